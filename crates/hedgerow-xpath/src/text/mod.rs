//! The functions on strings that have a small language or a standard of their own.

mod normalize;
mod picture;
mod regex;
mod regex_syntax;
mod uri;

pub use normalize::normalize_unicode;
pub use picture::format_number;
pub use regex::Regex;
pub use uri::{encode_for_uri, escape_html_uri, iri_to_uri, resolve_uri};
