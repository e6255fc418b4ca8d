//! Names, as the fifth edition of XML 1.0 and Namespaces in XML define them.

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use itertools::Itertools;

/// The namespace of the `xml` prefix.
pub const XML: &str = "http://www.w3.org/XML/1998/namespace";
/// The namespace of namespace declarations.
pub const XMLNS: &str = "http://www.w3.org/2000/xmlns/";
/// The namespace of `xsi:type` and its kin.
pub const XSI: &str = "http://www.w3.org/2001/XMLSchema-instance";

/// An expanded name.
#[derive(Clone, Debug, Eq)]
pub struct Name {
    /// The local part.
    pub local: Arc<str>,
    /// The namespace, or `""` for none.
    pub namespace: Arc<str>,
}

impl PartialEq for Name {
    fn eq(&self, other: &Self) -> bool {
        are_equal(&self.local, &other.local) && are_equal(&self.namespace, &other.namespace)
    }
}

/// By the local part, and then by the namespace.
impl Ord for Name {
    fn cmp(&self, other: &Self) -> Ordering {
        compare(&self.local, &other.local).then_with(|| compare(&self.namespace, &other.namespace))
    }
}

impl PartialOrd for Name {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// As `cmp`, but with no call of `memcmp` where the texts are shared or differ in their first byte, as most do.
fn compare(ours: &str, theirs: &str) -> Ordering {
    if std::ptr::eq(ours, theirs) {
        return Ordering::Equal;
    }
    ours.bytes().next().cmp(&theirs.bytes().next()).then_with(|| ours.cmp(theirs))
}

impl Hash for Name {
    fn hash<H: Hasher>(&self, state: &mut H) {
        Self::hash_parts(&self.namespace, &self.local, state);
    }
}

impl Name {
    /// The name with these parts.
    pub fn new(namespace: impl Into<Arc<str>>, local: impl Into<Arc<str>>) -> Self {
        Self { namespace: namespace.into(), local: local.into() }
    }

    /// Gives the hasher what the name with these parts would.
    pub fn hash_parts(namespace: &str, local: &str, state: &mut impl Hasher) {
        // Namespaces are long and few, so their length tells them apart well enough, and costs nothing to hash.
        (local, namespace.len()).hash(state);
    }

    /// Whether this is the name with these parts.
    pub fn is(&self, namespace: &str, local: &str) -> bool {
        *self.local == *local && *self.namespace == *namespace
    }
}

/// Whether a name may start with the character. The colon counts.
#[inline]
pub fn is_name_start(character: char) -> bool {
    matches!(character, 'a'..='z' | 'A'..='Z' | '_' | ':' | '\u{C0}'..='\u{D6}' | '\u{D8}'..='\u{F6}'
        | '\u{F8}'..='\u{2FF}' | '\u{370}'..='\u{37D}' | '\u{37F}'..='\u{1FFF}' | '\u{200C}'..='\u{200D}'
        | '\u{2070}'..='\u{218F}' | '\u{2C00}'..='\u{2FEF}' | '\u{3001}'..='\u{D7FF}' | '\u{F900}'..='\u{FDCF}'
        | '\u{FDF0}'..='\u{FFFD}' | '\u{10000}'..='\u{EFFFF}')
}

/// Whether a name may hold the character. The colon counts.
#[inline]
pub fn is_name_char(character: char) -> bool {
    character.is_ascii_alphanumeric()
        || is_name_start(character)
        || matches!(character, '-' | '.' | '0'..='9' | '\u{B7}' | '\u{300}'..='\u{36F}' | '\u{203F}'..='\u{2040}')
}

/// Whether the text is one or more name characters.
pub fn is_name_token(text: &str) -> bool {
    !text.is_empty() && leading_name_token(text).len() == text.len()
}

/// Whether the text is a name.
pub fn is_name(text: &str) -> bool {
    text.starts_with(is_name_start) && is_name_token(text)
}

/// Whether the text is a name without a colon.
pub fn is_nc_name(text: &str) -> bool {
    is_name(text) && !text.contains(':')
}

/// The name at the start of the text, which is empty if there is none.
pub fn leading_name(text: &str) -> &str {
    if text.starts_with(is_name_start) { leading_name_token(text) } else { "" }
}

/// The name characters at the start of the text.
fn leading_name_token(text: &str) -> &str {
    static ASCII: [bool; 256] = {
        let mut table = [false; 256];
        let mut byte = 0_u8;
        while byte < 128 {
            table[byte as usize] = byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b':' | b'-' | b'.');
            byte += 1;
        }
        table
    };
    // Nearly all names are ASCII. Only one that goes on with another character is scanned again, by characters.
    let mut end = text.bytes().position(|byte| !ASCII[byte as usize]).unwrap_or(text.len());
    if text.as_bytes().get(end).is_some_and(|byte| !byte.is_ascii()) {
        end = text.find(|character| !is_name_char(character)).unwrap_or(text.len());
    }
    &text[..end]
}

/// The text without its leading whitespace. Decoding has refused the other control characters, so any byte up to the
/// space is whitespace.
pub(crate) fn skip_space(text: &str) -> &str {
    &text[text.bytes().position(|byte| byte > b' ').unwrap_or(text.len())..]
}

/// The value of an attribute that is not CDATA: its words, with one space between them.
pub(crate) fn collapse_spaces(value: &str) -> String {
    value.split(' ').filter(|word| !word.is_empty()).join(" ")
}

/// As `==`, but quick for the empty prefix and the empty namespace, on which `memcmp` can be very slow.
pub fn are_equal(ours: &str, theirs: &str) -> bool {
    ours.len() == theirs.len() && (ours.is_empty() || std::ptr::eq(ours, theirs) || ours == theirs)
}

/// The namespace of a prefix, where later bindings hide earlier ones.
pub fn namespace_in<'a>(bindings: &'a [(Arc<str>, Arc<str>)], prefix: &str) -> Option<&'a str> {
    match bindings.iter().rfind(|binding| are_equal(&binding.0, prefix)) {
        Some(binding) => Some(&binding.1),
        None if prefix == "xml" => Some(XML),
        None => prefix.is_empty().then_some(""),
    }
}
