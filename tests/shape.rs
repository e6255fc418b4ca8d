//! The shape of the source: which files may import from which.

mod imports;
mod tokens;

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::path::Path;

use crate::support::project;
use imports::{Imports, Sources, imports};

/// The files of the library whose root is in this folder.
fn sources(root: &Path) -> Sources {
    let mut sources = Sources::new();
    let mut pending = vec![root.to_owned()];
    while let Some(path) = pending.pop() {
        if path.is_dir() {
            pending.extend(path.read_dir().unwrap().map(|entry| entry.unwrap().path()));
        } else if path.extension().is_some_and(|extension| extension == "rs") && path != root.join("main.rs") {
            let name = path.strip_prefix(root).unwrap().to_string_lossy().replace('\\', "/");
            sources.insert(name, std::fs::read_to_string(&path).unwrap());
        }
    }
    sources
}

/// A shortest way from the file back to itself, which is named at both ends.
fn circle_through<'a>(imports: &'a Imports, start: &'a str) -> Option<Vec<&'a str>> {
    let mut seen = BTreeSet::new();
    let mut ways = VecDeque::from([vec![start]]);
    while let Some(way) = ways.pop_front() {
        for next in imports[way[way.len() - 1]].iter().filter(|&next| seen.insert(next)) {
            let longer = [&way[..], &[next.as_str()]].concat();
            if next == start {
                return Some(longer);
            }
            ways.push_back(longer);
        }
    }
    None
}

/// Enough circles to show each file that is in one.
fn circles(sources: &Sources) -> Vec<String> {
    let imports = imports(sources);
    let mut found: Vec<Vec<&str>> = Vec::new();
    for file in imports.keys() {
        if !found.iter().flatten().any(|shown| shown == file) {
            found.extend(circle_through(&imports, file));
        }
    }
    found.iter().map(|circle| circle.join(" -> ")).collect()
}

#[test]
fn no_files_import_each_other_in_a_circle() {
    let roots: Vec<_> = project("crates").read_dir().unwrap().map(|entry| entry.unwrap().path().join("src")).collect();
    assert!(roots.iter().any(|root| root.ends_with("hedgerow/src")));
    let found: BTreeMap<_, _> =
        roots.iter().map(|root| (root, circles(&sources(root)))).filter(|(_, circles)| !circles.is_empty()).collect();
    assert!(found.is_empty(), "circles of imports: {found:#?}");
}

/// The compiler keeps a crate from naming what its manifest does not list, so it is enough to check the manifests.
#[test]
fn only_the_top_crate_depends_on_a_family_of_syntaxes() {
    let families = ["dtd", "legacy", "relaxng", "schematron", "xsd"].map(|name| format!("hedgerow-{name}"));
    let crates = project("crates").read_dir().unwrap().map(|entry| entry.unwrap().path()).filter(|path| path.is_dir());
    for folder in crates {
        let manifest = std::fs::read_to_string(folder.join("Cargo.toml")).unwrap();
        let is_dependency = |family: &&String| manifest.lines().any(|line| line.starts_with(*family));
        let expected = if folder.ends_with("hedgerow") { families.len() } else { 0 };
        assert_eq!(families.iter().filter(is_dependency).count(), expected, "{}", folder.display());
    }
}

/// Whether the text has a word such as `--from` or `-C` at its start, or after a space, a quote or a backtick.
fn names_a_flag(text: &str) -> bool {
    let is_long = |word: &str| word.strip_prefix("--").is_some_and(|name| name.starts_with(char::is_alphabetic));
    // A short one counts only in backticks, since `-a` could be many things.
    let is_short = |quoted: &str| matches!(quoted.as_bytes(), [b'-', letter] if letter.is_ascii_alphabetic());
    text.split([' ', '"', '`']).any(is_long)
        || text.split('`').skip(1).filter_map(|rest| rest.split(' ').next()).any(is_short)
}

/// They give `Advice` instead, which the top crate puts into words.
#[test]
fn only_the_top_crate_names_a_flag() {
    let crates = project("crates").read_dir().unwrap().map(|entry| entry.unwrap().path());
    let mut found = Vec::new();
    for folder in crates.filter(|folder| folder.is_dir() && !folder.ends_with("hedgerow")) {
        for (name, text) in sources(&folder.join("src")) {
            let flags = tokens::strings(&text).into_iter().filter(|string| names_a_flag(string));
            found.extend(flags.map(|string| format!("{}/src/{name}: {string}", folder.display())));
        }
    }
    assert!(found.is_empty(), "{found:#?}");
}

#[test]
fn a_flag_is_found_only_in_a_string() {
    let has_flag = |source| tokens::strings(source).into_iter().any(names_a_flag);
    for source in [r#"f('"', "try `--from xsd`")"#, r#"f("--exact")"#, r##"f(r#"name it with `-C`"#)"##] {
        assert!(has_flag(source), "{source}");
    }
    for source in [r#"// "--from""#, r#"f("<!--a-->", "may not hold `--`", "[a-z]", "`-1`")"#, "a --b"] {
        assert!(!has_flag(source), "{source}");
    }
}

fn made_up(files: &[(&str, &str)]) -> Sources {
    files.iter().map(|&(name, text)| (name.into(), text.into())).collect()
}

#[test]
fn a_circle_is_found_however_it_is_written() {
    let circles_with = |last: &str| {
        circles(&made_up(&[
            ("lib.rs", "mod a; mod b; pub use a::A;"),
            ("a.rs", "use crate::b::{self, B}; pub struct A(B);"),
            ("b/mod.rs", "mod c; pub struct B(c::C);"),
            ("b/c.rs", last),
        ]))
    };
    for closing in [
        "use crate::A;",
        "use super::super::{a::{A as Other}};",
        "use crate::a::*;",
        "use crate::a; fn f<'x>() { g('\"'); println!(\"{}\", a::A); }",
    ] {
        assert_eq!(circles_with(closing), ["a.rs -> b/mod.rs -> b/c.rs -> a.rs"], "{closing}");
    }
    for harmless in [
        "// use crate::A;",
        "/* crate::A */ const S: &str = \"\\\" crate::A\";",
        "const S: &str = r#\"\" crate::A\"#;",
        "pub(in crate::b) struct C;",
        "#[cfg(test)] mod tests { use crate::A; }",
    ] {
        assert_eq!(circles_with(harmless), [""; 0], "{harmless}");
    }
}
