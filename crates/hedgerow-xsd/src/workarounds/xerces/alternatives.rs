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

use hedgerow_conditions::Dialect;
use hedgerow_grammar::Diagnostic;
use hedgerow_xml::is_name_char;
use itertools::Itertools;
use nom::branch::alt;
use nom::bytes::complete::{tag, take_while, take_while1};
use nom::character::complete::char;
use nom::combinator::{all_consuming, fail, opt, value, verify};
use nom::multi::many1_count;
use nom::number::complete::recognize_float;
use nom::sequence::{delimited, preceded};
use nom::{IResult, Parser};

use crate::edit::editor::Editor;
use crate::model::Item;

/// The feature that turns the full processor on.
const FEATURE: &str = "http://apache.org/xml/features/validation/cta-full-xpath-checking";

/// The comment before the tests that [`for_full_processor`] makes.
pub(crate) const WHY_REPEATED: &str = "Again for Xerces with cta-full-xpath-checking, whose xs:token() fails on blanks. Without it, Xerces stops at the line break.";

/// The comment before the test that [`is_present`] makes.
pub(crate) const WHY_COMPARED: &str =
    "The attribute is there. Xerces would take a bare name for false if the value is empty.";

/// How deep parentheses are followed. A test that nests deeper is taken to need the feature.
const MAX_DEPTH: usize = 64;

/// Whether the small parser takes this as a prefix or a local name.
pub(crate) fn reads_name(name: &str) -> bool {
    name.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_')
        && name.is_ascii()
        && !["and", "or", "cast", "as"].contains(&name)
}

/// Whether the small parser can be given this text. It knows only Latin-1, and keeps a doubled quote double.
pub(crate) fn reads_text(text: &str) -> bool {
    text.chars().all(is_latin1) && !(text.contains('\'') && text.contains('"'))
}

fn is_latin1(character: char) -> bool {
    u8::try_from(character).is_ok()
}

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

/// An edit keeps the tests of its source, so it warns if one of those needs the feature.
pub(crate) fn warn_of_full_xpath(editor: &mut Editor) {
    let schema = &editor.schema;
    let declared = schema.globals().into_iter().flat_map(|global| schema.inside(global.1).declared);
    let elements = declared.filter_map(|item| if let Item::Element(id) = item { Some(id) } else { None });
    let tests = elements.flat_map(|id| &schema[id].alternatives).filter_map(|one| Some(&one.test.as_ref()?.xpath));
    let refused = tests.filter(|test| !is_parsed(&test.text)).map(|test| test.span).sorted().dedup().collect_vec();
    let Some(&first) = refused.first() else { return };
    let which = match refused.len() {
        1 => "this alternative's test".into(),
        count => format!("the tests of {count} alternatives, of which this is the first,"),
    };
    let message = format!("Xerces takes {which} only with its feature `{FEATURE}` turned on");
    editor.warnings.push(Diagnostic::new(first, message));
}

/// Whether the small parser takes the test.
fn is_parsed(test: &str) -> bool {
    let line = test.trim().lines().next().unwrap_or_default();
    all_consuming((|input| disjunction(input, 0), take_while(|next| next == ' '))).parse(line).is_ok()
}

type Parsed<'a> = IResult<&'a str, ()>;

fn spaced<'a, T>(
    token: impl Parser<&'a str, Output = T, Error = nom::error::Error<&'a str>>,
) -> impl Parser<&'a str, Output = (), Error = nom::error::Error<&'a str>> {
    (take_while(|next| next == ' '), token).map(drop)
}

fn word(is_wanted: impl Fn(&str) -> bool) -> impl FnMut(&str) -> Parsed<'_> {
    move |input| {
        spaced(verify(take_while1(|next| is_name_char(next) && next != ':'), |word: &str| is_wanted(word))).parse(input)
    }
}

fn keyword(wanted: &str) -> impl FnMut(&str) -> Parsed<'_> {
    word(move |word| word == wanted)
}

fn disjunction(input: &str, depth: usize) -> Parsed<'_> {
    let operand = |input| boolean(input, depth);
    let conjunction = |input| value((), (operand, opt((keyword("and"), operand)))).parse(input);
    value((), (conjunction, opt((keyword("or"), conjunction)))).parse(input)
}

fn boolean(input: &str, depth: usize) -> Parsed<'_> {
    if depth > MAX_DEPTH {
        return fail().parse(input);
    }
    let prefix = || (word(reads_name), char(':'));
    let nested = delimited(spaced(char('(')), |input| disjunction(input, depth + 1), spaced(char(')')));
    let constructor = || value((), (prefix(), word(reads_name), spaced(char('(')), simple, spaced(char(')'))));
    let target = || (keyword("cast"), keyword("as"), prefix(), word(reads_name), opt(spaced(char('?'))));
    let cast = || value((), (simple, opt(target())));
    let comparison = || spaced(alt((tag("!="), tag("<="), tag(">="), tag("="), tag("<"), tag(">"))));
    alt((
        preceded(opt((prefix(), keyword("not"))), nested),
        value((), (constructor(), opt((comparison(), alt((constructor(), cast())))))),
        value((), (cast(), opt((comparison(), cast())))),
    ))
    .parse(input)
}

/// An attribute, a string that is not empty, or a number without a sign.
fn simple(input: &str) -> Parsed<'_> {
    let string = |quote| {
        let text = take_while1(move |next| next != quote && is_latin1(next));
        spaced(many1_count(delimited(char(quote), text, char(quote))))
    };
    let attribute = value((), (spaced(char('@')), word(reads_name), opt((char(':'), word(reads_name)))));
    let number = spaced(verify(recognize_float, |number: &str| !number.starts_with(['+', '-'])));
    alt((attribute, string('\''), string('"'), number)).parse(input)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_small_parser_takes_all_that_we_write() {
        let tokens = ["card", "", "it's", "a \"b\"", "é"].map(String::from);
        let tests = tokens.iter().map(|token| has_token("@p:by", token));
        for test in tests.chain([for_full_processor("@by", &tokens), is_present("@by")]) {
            assert!(is_parsed(&test), "{test}");
        }
    }

    #[test]
    fn the_small_parser_takes_less_than_the_subset() {
        let taken = [
            "@k='x'",
            "(@k = 'x' or @k = 'y') or @order = 'z'",
            "@a and @b or @c and fn:not(@d > 1.5e3)",
            "@k cast as xs:int? >= 1",
            "xs:int('1') = @k",
        ];
        let refused = [
            "@k eq 'x'",
            "@k = 'x' or @k = 'y' or @k = 'z'",
            "not(@k)",
            "@k = ('x', 'y')",
            "@k = ''",
            "@k = 'ж'",
            "@or",
            "@k > -1",
            "@k = xs:int('1')",
            "@k[normalize-space() = 'x']",
        ];
        assert_eq!(taken.into_iter().find(|test| !is_parsed(test)), None);
        assert_eq!(refused.into_iter().find(|test| is_parsed(test)), None);
    }
}
