//! How a message quotes a user's text, and how a reader finds that text again.
//!
//! A name or a value stands between backticks. One that has backticks of its own gets a longer fence, of three at
//! least, with a space inside each end. So two backticks in a row are always the empty text.

use std::fmt::Display;

/// The length of the shortest fence around a text that has backticks.
const SHORTEST_FENCE: usize = 3;

/// The text in backticks, such that [`message_parts`] gives it back whole.
pub fn quoted(text: impl Display) -> String {
    let text = text.to_string();
    match text.split(|character| character != '`').map(str::len).max() {
        None | Some(0) => format!("`{text}`"),
        Some(longest) => {
            let fence = "`".repeat(SHORTEST_FENCE.max(longest + 1));
            format!("{fence} {text} {fence}")
        }
    }
}

/// A stretch of a message.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MessagePart<'a> {
    /// Words.
    Words(&'a str),
    /// What was [`quoted`], without its backticks.
    Quoted(&'a str),
}

/// The quoted text at the start, and what follows it.
fn leading_quote(text: &str) -> Option<(&str, &str)> {
    let inside = text.trim_start_matches('`');
    match &text[..text.len() - inside.len()] {
        "" => None,
        "`" => inside.split_once('`'),
        "``" => Some(("", inside)),
        fence => inside.strip_prefix(' ')?.split_once(&format!(" {fence}")),
    }
}

/// The length of the string at the start, as the validator writes a value: in double quotes, with backslash escapes.
fn leading_string(text: &str) -> Option<usize> {
    let mut characters = text.strip_prefix('"')?.char_indices();
    loop {
        match characters.next()? {
            (_, '\\') => _ = characters.next(),
            (at, '"') => return Some(at + 2),
            _ => {}
        }
    }
}

/// Takes a message apart. A backtick that nothing closes, or that stands in a string in double quotes, is a word.
pub fn message_parts(message: &str) -> Vec<MessagePart<'_>> {
    let mut parts = Vec::new();
    // The words that are not yet in `parts` begin at `start`.
    let (mut start, mut at) = (0, 0);
    while let Some(distance) = message[at..].find(['`', '"']) {
        at += distance;
        if let Some((text, rest)) = leading_quote(&message[at..]) {
            parts.extend([MessagePart::Words(&message[start..at]), MessagePart::Quoted(text)]);
            start = message.len() - rest.len();
            at = start;
        } else {
            at += leading_string(&message[at..]).unwrap_or(1);
        }
    }
    parts.push(MessagePart::Words(&message[start..]));
    parts.retain(|part| *part != MessagePart::Words(""));
    parts
}

#[cfg(test)]
mod tests {
    use super::MessagePart::{Quoted, Words};
    use super::*;

    #[test]
    fn any_text_comes_back_whole() {
        for text in ["a", "", " ", "`", "``", "run `make` now", "a`, `b", " ``` ", "\"", "a\nb", "`a"] {
            let message = format!("values {} and {} added", quoted(text), quoted(text));
            let expected = [Words("values "), Quoted(text), Words(" and "), Quoted(text), Words(" added")];
            assert_eq!(message_parts(&message), expected);
        }
    }

    #[test]
    fn other_backticks_are_words() {
        assert_eq!(message_parts("a ` b"), [Words("a ` b")]);
        assert_eq!(message_parts(r#""x\"`y" in `a`"#), [Words(r#""x\"`y" in "#), Quoted("a")]);
    }
}
