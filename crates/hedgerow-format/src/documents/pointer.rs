//! XPointers, as far as they can be followed in one pass: paths down the tree.
//!
//! ```text
//! intro                 is   //*[id intro]
//! element(intro/2)      is   //*[id intro]/*[2]
//! xmlns(d=urn:d) xpointer(//d:part[@role='draft']/node())
//! ```

use hedgerow_xml::{XML, is_name_char, is_nc_name};
use nom::branch::alt;
use nom::bytes::complete::{tag, take_till, take_while1};
use nom::character::complete::{char, usize};
use nom::combinator::{all_consuming, opt, value, verify};
use nom::multi::many0;
use nom::sequence::{delimited, preceded, separated_pair};
use nom::{IResult, Parser};

/// The steps in one pointer. Each may have to be tried on each element of the document.
const MOST_STEPS: usize = 100;

/// A namespace, or while it is being parsed a prefix, and a local name.
pub(super) type ExpandedName = (String, String);

/// What a step demands of an element beside its name.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Predicate {
    Any,
    /// Among the siblings that have the step's name, from 1.
    Position(usize),
    Id(String),
    Attribute(ExpandedName, String),
}

/// One step down from an element, or from the document.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct PathStep {
    /// Whether it goes to any depth.
    pub is_deep: bool,
    /// The name that the element must have, if any.
    pub name: Option<ExpandedName>,
    pub test: Predicate,
}

/// One part of an XPointer, as a path from the document down.
#[derive(Debug, PartialEq)]
pub(super) struct Pointer {
    pub steps: Vec<PathStep>,
    /// Whether it means the content of the elements that the steps reach.
    pub is_content: bool,
}

impl Pointer {
    /// Whether it can select only one element, so that the rest of the document need not be read.
    pub fn is_single(&self) -> bool {
        self.steps
            .iter()
            .all(|step| matches!((&step.test, step.is_deep), (Predicate::Id(_), _) | (Predicate::Position(_), false)))
    }
}

fn by_id(id: &str) -> PathStep {
    PathStep { is_deep: true, name: None, test: Predicate::Id(id.into()) }
}

fn word(input: &str) -> IResult<&str, &str> {
    verify(take_while1(|character| is_name_char(character) && character != ':'), is_nc_name).parse(input)
}

fn name(input: &str) -> IResult<&str, ExpandedName> {
    let prefixed = separated_pair(word, char(':'), word);
    alt((prefixed, word.map(|local| ("", local)))).map(|(prefix, local)| (prefix.into(), local.into())).parse(input)
}

fn literal(input: &str) -> IResult<&str, &str> {
    let between = |quote| delimited(char(quote), take_till(move |character| character == quote), char(quote));
    alt((between('\''), between('"'))).parse(input)
}

/// The data of `element()`.
fn child_sequence(input: &str) -> IResult<&str, Pointer> {
    let child = preceded(char('/'), usize).map(|position| PathStep {
        is_deep: false,
        name: None,
        test: Predicate::Position(position),
    });
    let (rest, (id, children)) = (opt(word), many0(child)).parse(input)?;
    Ok((rest, Pointer { steps: id.map(by_id).into_iter().chain(children).collect(), is_content: false }))
}

/// The data of `xpointer()`.
fn path(input: &str) -> IResult<&str, Pointer> {
    let attribute = separated_pair(preceded(char('@'), name), char('='), literal);
    let test =
        alt((usize.map(Predicate::Position), attribute.map(|(name, text)| Predicate::Attribute(name, text.into()))));
    let step = (
        alt((value(true, tag("//")), value(false, tag("/")))),
        alt((value(None, char('*')), name.map(Some))),
        opt(delimited(char('['), test, char(']'))),
    );
    let step = step.map(|(is_deep, name, test)| PathStep { is_deep, name, test: test.unwrap_or(Predicate::Any) });
    let to_elements = input.strip_suffix("/node()");
    let start = opt(delimited(tag("id("), literal, char(')')));
    let (rest, (id, steps)) = (start, many0(step)).parse(to_elements.unwrap_or(input))?;
    Ok((rest, Pointer { steps: id.map(by_id).into_iter().chain(steps).collect(), is_content: to_elements.is_some() }))
}

/// The scheme and the data of the first part, and the rest.
fn first_part(text: &str) -> Option<(&str, String, &str)> {
    let (scheme, rest) = text.split_once('(')?;
    let mut data = String::new();
    let mut depth = 0;
    let mut characters = rest.chars();
    loop {
        let mut character = characters.next()?;
        match character {
            // The circumflex escapes a parenthesis or itself.
            '^' => character = characters.next()?,
            ')' if depth == 0 => return Some((scheme, data, characters.as_str().trim_start())),
            ')' => depth -= 1,
            '(' => depth += 1,
            _ => {}
        }
        data.push(character);
    }
}

/// The pointer with a namespace in the place of each prefix. `None` if one is not bound.
fn with_namespaces(mut pointer: Pointer, bindings: &[ExpandedName]) -> Option<Pointer> {
    for PathStep { name, test, .. } in &mut pointer.steps {
        let attribute = if let Predicate::Attribute(name, _) = test { Some(name) } else { None };
        for (prefix, _) in name.iter_mut().chain(attribute).filter(|name| !name.0.is_empty()) {
            *prefix = bindings.iter().rfind(|binding| binding.0 == *prefix)?.1.clone();
        }
    }
    Some(pointer)
}

/// The parts of a pointer, of which the first that selects something counts. One that is not understood is `None`.
pub(super) fn parts(text: &str) -> Vec<Option<Pointer>> {
    let mut rest = text.trim();
    if is_nc_name(rest) {
        return vec![Some(Pointer { steps: vec![by_id(rest)], is_content: false })];
    }
    let mut bindings = vec![("xml".to_owned(), XML.to_owned())];
    let mut found = Vec::new();
    while let Some((scheme, data, after)) = first_part(rest) {
        rest = after;
        let parsed = match (scheme, data.split_once('=')) {
            ("xmlns", Some((prefix, namespace))) => {
                bindings.push((prefix.trim().into(), namespace.trim().into()));
                continue;
            }
            ("element", _) => all_consuming(child_sequence).parse(&data).ok(),
            ("xpointer" | "xpath1", _) => all_consuming(path).parse(data.trim()).ok(),
            _ => None,
        };
        let pointer = parsed.map(|parsed| parsed.1).filter(|pointer| (1..=MOST_STEPS).contains(&pointer.steps.len()));
        found.push(pointer.and_then(|pointer| with_namespaces(pointer, &bindings)));
    }
    // Text that is left over, or no part at all, counts as a part that is not understood.
    found.extend((!rest.is_empty() || found.is_empty()).then_some(None));
    found
}
