//! Xerces 2.12.2 for XSD 1.1 has two readers for the test of an alternative, and what we write must suit both.
//!
//! With no feature turned on, it has a small parser of its own, which takes even less than the subset of XPath that
//! every validator must (`xsd11/alternative-beyond-the-subset`): it has no `normalize-space()`, and an `or` has just two
//! operands. But a cast to `xs:token` collapses blanks there, as it should. So each value gets a test of its own:
//!
//! ```text
//! xs:token(@by) = xs:token('card')
//! ```
//!
//! That is all that a validator needs. With the feature `cta-full-xpath-checking`, though, Xerces takes a full
//! processor, in which the cast is an error on `by=" card "` (`xsd11/cast-of-a-value-with-blanks`). That processor needs
//! `normalize-space()`, and so a further alternative. The small parser stops at the first line break, and the first line
//! never holds:
//!
//! ```text
//! 0 = 1
//! or @by[normalize-space() = 'card']
//! ```

mod edited;
mod small_parser;

use hedgerow_conditions::Dialect;
use itertools::Itertools;

pub(crate) use edited::respell_or_warn;
pub(crate) use small_parser::{reads_name, reads_text};

/// The comment before the tests that [`for_full_processor`] makes.
pub(crate) const WHY_REPEATED: &str = "a test that starts with `0 = 1` repeats earlier ones for Xerces with cta-full-xpath-checking, whose xs:token() fails on blanks. Without that feature, Xerces stops at the line break.";

/// The comment before the test that [`is_present`] makes.
pub(crate) const WHY_COMPARED: &str =
    "an attribute equals itself if it is there. Xerces takes a bare name for false if the value is empty.";

/// The test that an attribute, such as `@by`, has this token for its value.
pub(crate) fn has_token(attribute: &str, token: &str) -> String {
    // The small parser refuses an empty literal, and the cast makes one of a blank.
    let literal = Dialect::XPath2.quoted(if token.is_empty() { " " } else { token });
    format!("xs:token({attribute}) = xs:token({literal})")
}

/// The test that an attribute has one of these tokens, for the full processor alone.
pub(crate) fn for_full_processor(attribute: &str, tokens: &[String]) -> String {
    let list = tokens.iter().map(|token| Dialect::XPath2.quoted(token)).join(", ");
    let list = if tokens.len() == 1 { list } else { format!("({list})") };
    format!("0 = 1\nor {attribute}[normalize-space() = {list}]")
}

/// The test that an attribute is there. For the small parser, `@link` alone is false on `link=""`
/// (`xsd11/empty-attribute-in-an-alternative`).
pub(crate) fn is_present(attribute: &str) -> String {
    format!("{attribute} = {attribute}")
}

#[cfg(test)]
mod tests {
    use super::small_parser::is_parsed;
    use super::*;

    #[test]
    fn the_small_parser_takes_all_that_we_write() {
        let tokens = ["card", "", "it's", "a \"b\"", "é"].map(String::from);
        let tests = tokens.iter().map(|token| has_token("@p:by", token));
        for test in tests.chain([for_full_processor("@by", &tokens), is_present("@by")]) {
            assert!(is_parsed(&test), "{test}");
        }
    }
}
