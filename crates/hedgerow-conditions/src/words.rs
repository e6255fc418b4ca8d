//! Lists and values in a sentence.

/// The most members of a list that are named. A longer list ends in "and 5 others".
const MAX_LISTED: usize = 12;

/// A name or a value in backticks, or a word for the empty string.
pub(crate) fn quoted(text: &str) -> String {
    if text.is_empty() { "nothing".into() } else { format!("`{text}`") }
}

/// "a, b or c".
pub(crate) fn listed(mut items: Vec<String>, conjunction: &str) -> String {
    if items.len() > MAX_LISTED {
        let more = items.split_off(MAX_LISTED - 2).len();
        items.push(format!("{more} others"));
    }
    match items.pop() {
        Some(last) if !items.is_empty() => format!("{} {conjunction} {last}", items.join(", ")),
        last => last.unwrap_or_default(),
    }
}
