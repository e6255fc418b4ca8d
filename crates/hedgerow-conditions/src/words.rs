//! Lists and values in a sentence.

/// The most members of a list that are named.
const LONGEST_LIST: usize = 12;

pub(crate) fn quoted(text: &str) -> String {
    if text.is_empty() { "nothing".into() } else { format!("`{text}`") }
}

/// "a, b or c".
pub(crate) fn listed(mut items: Vec<String>, conjunction: &str) -> String {
    if items.len() > LONGEST_LIST {
        let more = items.split_off(LONGEST_LIST - 2).len();
        items.push(format!("{more} others"));
    }
    match items.pop() {
        Some(last) if !items.is_empty() => format!("{} {conjunction} {last}", items.join(", ")),
        last => last.unwrap_or_default(),
    }
}
