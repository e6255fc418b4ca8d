//! The part of XPath that selectors and fields use (XSD 1.0 part 1, section 3.11.6).
//!
//! `.//p:item/@id | code` has two alternatives. The first starts at any depth, takes one step to a child, and ends at an
//! attribute.

use hedgerow_xml::{Name, is_name_char, is_name_start};
use nom::branch::alt;
use nom::bytes::complete::{tag, take_while};
use nom::character::complete::{multispace0, satisfy};
use nom::combinator::{opt, recognize};
use nom::multi::separated_list1;
use nom::sequence::{delimited, preceded, terminated};
use nom::{IResult, Parser};

use crate::name_set::NameSet;

/// One alternative of a path.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct KeyRoute {
    /// Whether it starts with `.//`.
    pub is_deep: bool,
    /// The names of the children on the way. Steps that stay in place are left out.
    pub steps: Vec<NameSet>,
    /// The names of the attribute at its end, if it has one.
    pub attribute: Option<NameSet>,
}

/// A selector or a field.
#[derive(Clone, Debug)]
pub struct KeyPath {
    /// As it was written.
    pub text: String,
    /// Its alternatives.
    pub routes: Vec<KeyRoute>,
}

/// A prefix and a local name, where `None` stands for no prefix and for `*`.
type NameTest<'a> = (Option<&'a str>, Option<&'a str>);

enum PathStep<'a> {
    Here,
    Child(NameTest<'a>),
    Attribute(NameTest<'a>),
}

/// A token, with any whitespace around it.
fn sign<'a>(text: &'static str) -> impl Parser<&'a str, Output = &'a str, Error = nom::error::Error<&'a str>> {
    delimited(multispace0, tag(text), multispace0)
}

fn name(input: &str) -> IResult<&str, &str> {
    let first = satisfy(|character| character != ':' && is_name_start(character));
    recognize((first, take_while(|character| character != ':' && is_name_char(character)))).parse(input)
}

fn name_test(input: &str) -> IResult<&str, NameTest<'_>> {
    let local = alt((tag("*").map(|_| None), name.map(Some)));
    delimited(multispace0, (opt(terminated(name, tag(":"))), local), multispace0).parse(input)
}

fn step(input: &str) -> IResult<&str, PathStep<'_>> {
    let axis = |name| preceded(sign(name), sign("::"));
    alt((
        sign(".").map(|_| PathStep::Here),
        preceded(alt((sign("@"), axis("attribute"))), name_test).map(PathStep::Attribute),
        preceded(opt(axis("child")), name_test).map(PathStep::Child),
    ))
    .parse(input)
}

impl KeyPath {
    /// Parses a path, or says what is wrong with it. Only a field may end at an attribute.
    pub fn parse<'a>(text: &str, is_field: bool, namespace: impl Fn(&str) -> Option<&'a str>) -> Result<Self, String> {
        let route = (opt((sign("."), sign("//"))), separated_list1(sign("/"), step));
        let written = match separated_list1(sign("|"), route).parse(text) {
            Ok(("", written)) => written,
            Ok((rest, _)) => return Err(format!("this path is not of the simple kind that XSD allows, at `{rest}`")),
            Err(_) => return Err("a path must start with a name, `*`, `.` or `.//`".into()),
        };
        let names = |(prefix, local): NameTest<'_>| {
            let bound = |prefix| namespace(prefix).ok_or_else(|| format!("the prefix `{prefix}` is not declared"));
            Ok::<_, String>(match (prefix.map(bound).transpose()?, local) {
                (namespace, Some(local)) => Name::new(namespace.unwrap_or_default(), local).into(),
                (Some(namespace), None) => NameSet::namespace(namespace.into()),
                (None, None) => NameSet::any(),
            })
        };
        let mut routes = Vec::new();
        for (deep, steps) in written {
            let mut route = KeyRoute { is_deep: deep.is_some(), steps: Vec::new(), attribute: None };
            for step in steps {
                match step {
                    _ if route.attribute.is_some() => return Err("an attribute must be the last step of a path".into()),
                    PathStep::Here => {}
                    PathStep::Child(name_test) => route.steps.push(names(name_test)?),
                    PathStep::Attribute(name_test) if is_field => route.attribute = Some(names(name_test)?),
                    PathStep::Attribute(_) => return Err("a selector selects elements, not attributes".into()),
                }
            }
            routes.push(route);
        }
        Ok(Self { text: text.into(), routes })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(text: &str, is_field: bool) -> Result<KeyPath, String> {
        KeyPath::parse(text, is_field, |prefix| (prefix == "p").then_some("urn:p"))
    }

    #[test]
    fn spellings_of_one_path_are_equal() {
        let routes = |text| parse(text, true).unwrap().routes;
        assert_eq!(routes(".//p:item/@id | code"), routes(". // child::p:item / . / attribute :: id|./code"));
        assert_eq!(routes("p:*")[0].steps, [NameSet::namespace("urn:p".into())]);
    }

    #[test]
    fn other_paths_are_refused() {
        for text in ["", "/a", "//a", "a//b", "..", "a[1]", "q:a", "@a/b", "a|", "self::a", "p: a", "a/"] {
            assert!(parse(text, true).is_err(), "{text}");
        }
        assert!(parse("@a", false).is_err());
    }
}
