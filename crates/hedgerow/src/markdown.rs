//! Writes a user's text in Markdown, so that it stays whole and stays text.

use hedgerow_grammar::{MessagePart, message_parts};
use itertools::Itertools;

fn longest_run_of_backticks(text: &str) -> usize {
    text.split(|character| character != '`').map(str::len).max().unwrap_or(0)
}

/// Any text as inline code, on one line. A control character is spelled as XML would refer to it.
pub(crate) fn code(text: &str) -> String {
    if text.is_empty() {
        // Markdown has no empty code.
        return "*(empty)*".into();
    }
    let visible = |character: char| match character.is_control() && character != '\t' {
        true => format!("&#{};", u32::from(character)),
        false => character.to_string(),
    };
    let text = text.chars().map(visible).join("");
    // The fence must be longer than any run of backticks inside. Markdown strips one space at each end unless all are
    // spaces, so spaces can keep a backtick or a space of the text's own away from the fence.
    let longest = longest_run_of_backticks(&text);
    let fence = "`".repeat(longest + 1);
    let is_stripped = text.starts_with(' ') && text.ends_with(' ') && text.contains(|character| character != ' ');
    let space = if longest > 0 || is_stripped { " " } else { "" };
    format!("{fence}{space}{text}{space}{fence}")
}

fn words(text: &str) -> String {
    let escaped = |character: char| match character {
        _ if character.is_control() => " ".into(),
        _ if character.is_ascii_punctuation() && !",.:;-'()".contains(character) => format!("\\{character}"),
        _ => character.to_string(),
    };
    text.chars().map(escaped).join("")
}

/// A message, in which what is quoted is code and the rest is text.
pub(crate) fn sentence(message: &str) -> String {
    let written = |part| match part {
        MessagePart::Words(text) => words(text),
        MessagePart::Quoted(text) => code(text),
    };
    message_parts(message).into_iter().map(written).join("")
}

/// The lines of a block of XML.
pub(crate) fn xml_block(text: &str) -> Vec<String> {
    let fence = "`".repeat(longest_run_of_backticks(text).max(2) + 1);
    let lines = text.trim_end_matches('\n').split('\n').map(str::to_owned);
    [format!("{fence}xml")].into_iter().chain(lines).chain([fence]).collect()
}

/// Lines that are folded away under a summary, which is HTML and so must not hold a user's text.
pub(crate) fn folded(summary: &str, lines: Vec<String>) -> Vec<String> {
    // Markdown is read inside HTML only after a blank line.
    let opening = [format!("<details><summary>{summary}</summary>"), String::new()];
    opening.into_iter().chain(lines).chain([String::new(), "</details>".into()]).collect()
}

#[cfg(test)]
mod tests {
    use hedgerow_grammar::quoted;

    use super::*;

    #[test]
    fn text_stays_text() {
        assert_eq!(code("a``b\n# c"), "``` a``b&#10;# c ```");
        assert_eq!([code(" "), code(" a "), code(" a")], ["` `", "`  a  `", "` a`"]);
        assert_eq!(sentence("value `<b>` and <i>*x*</i> `"), r"value `<b>` and \<i\>\*x\*\<\/i\> \`");
        assert_eq!(sentence(&format!("value {} added", quoted("run `make` now"))), "value `` run `make` now `` added");
    }

    #[test]
    fn a_block_is_not_ended_by_its_text() {
        assert_eq!(xml_block("<a>\n```\n</a>"), ["````xml", "<a>", "```", "</a>", "````"]);
    }
}
