//! The rule that tells Make and Ninja which files a result came from.

use std::path::{Path, PathBuf};

use itertools::Itertools;

/// The path as Make and Ninja read it back.
fn escaped(path: &Path) -> String {
    let name = path.to_string_lossy();
    let mut out = String::new();
    for (at, character) in name.char_indices() {
        // After the letter of a drive, both tools take a colon as it is.
        let is_drive = character == ':' && at == 1 && name[2..].starts_with('\\');
        if " #:".contains(character) && !is_drive {
            // Backslashes just before an escape must be doubled, or they would escape that.
            let backslashes = name[..at].len() - name[..at].trim_end_matches('\\').len();
            out.push_str(&"\\".repeat(backslashes + 1));
        } else if character == '$' {
            out.push('$');
        }
        out.push(character);
    }
    out
}

/// The rule for `target`. Each input but the first also gets an empty rule, so that deleting a module is no error.
pub fn rule(target: &Path, inputs: &[PathBuf]) -> String {
    let files = inputs.iter().filter(|input| input.is_file()).map(|input| escaped(input)).unique().collect_vec();
    let empty_rules = files.iter().skip(1).map(|file| format!("{file}:\n")).join("");
    format!("{}: {}\n{empty_rules}", escaped(target), files.join(" \\\n  "))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_are_escaped_for_make_and_ninja() {
        let names = ["a b#c$d", "c:d/m", r"a\ b", r"C:\x"].map(|name| escaped(Path::new(name)));
        assert_eq!(names, [r"a\ b\#c$$d", r"c\:d/m", r"a\\\ b", r"C:\x"]);
    }
}
