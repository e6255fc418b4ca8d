//! What the parser takes with which Xerces 2.12.2 reads the test of an alternative when no feature is turned on.

use hedgerow_xml::is_name_char;
use nom::branch::alt;
use nom::bytes::complete::{tag, take_while, take_while1};
use nom::character::complete::char;
use nom::combinator::{all_consuming, fail, opt, value, verify};
use nom::multi::many1_count;
use nom::number::complete::recognize_float;
use nom::sequence::{delimited, preceded};
use nom::{IResult, Parser};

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

/// Whether the small parser takes the test.
pub(super) fn is_parsed(test: &str) -> bool {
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
