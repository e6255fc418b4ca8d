//! The grammar of the four declarations, on flat text.

use nom::branch::alt;
use nom::bytes::complete::{tag, take_till, take_while1};
use nom::character::complete::{char, multispace0, multispace1, one_of};
use nom::combinator::{cut, opt, value, verify};
use nom::multi::{many0_count, separated_list1};
use nom::sequence::{delimited, preceded, terminated};
use nom::{IResult, Parser};

use super::flat::Flat;
use super::{AttributeDefinition, AttributeType, Attributes, ExternalId, Particle, Presence, Problem};
use crate::{is_name_char, is_name_start, limits};

/// A markup declaration as it is written.
pub(super) enum Declaration<'a> {
    Element(&'a str, Particle),
    /// Default values are still as written.
    Attributes(&'a str, Vec<Attributes>),
    Entity {
        name: &'a str,
        parameter: bool,
        value: EntityValue<'a>,
    },
    Notation(&'a str, ExternalId),
}

pub(super) enum EntityValue<'a> {
    Literal(&'a str),
    /// With the notation after `NDATA`, if there is one.
    External(ExternalId, Option<&'a str>),
}

/// The parser's error: what it wanted at the start of `rest`. An empty `what` in a failure means too deep a nesting.
pub(super) struct Expected<'a> {
    rest: &'a str,
    what: &'static str,
}

impl<'a> nom::error::ParseError<&'a str> for Expected<'a> {
    fn from_error_kind(rest: &'a str, _: nom::error::ErrorKind) -> Self {
        Self { rest, what: "" }
    }

    fn append(_: &'a str, _: nom::error::ErrorKind, other: Self) -> Self {
        other
    }
}

type Parsed<'a, T> = IResult<&'a str, T, Expected<'a>>;

/// Makes a mismatch of the parser final, and says `what` was wanted.
fn expect<'a, T>(
    what: &'static str,
    mut parser: impl Parser<&'a str, Output = T, Error = Expected<'a>>,
) -> impl FnMut(&'a str) -> Parsed<'a, T> {
    move |rest| match parser.parse(rest) {
        Err(nom::Err::Error(_)) => Err(nom::Err::Failure(Expected { rest: rest.trim_start(), what })),
        other => other,
    }
}

fn name(input: &str) -> Parsed<'_, &str> {
    verify(take_while1(is_name_char), |name: &str| name.starts_with(is_name_start)).parse(input)
}

fn spaced_name(input: &str) -> Parsed<'_, &str> {
    expect("a name", preceded(multispace1, name))(input)
}

fn literal(input: &str) -> Parsed<'_, &str> {
    let (input, quote) = one_of("\"'")(input)?;
    terminated(take_till(|character| character == quote), char(quote)).parse(input)
}

/// `SYSTEM` or `PUBLIC` with their literals. A notation needs no system identifier, so other callers must check for
/// one.
pub(super) fn external_id(input: &str) -> Parsed<'_, ExternalId> {
    let quoted = || preceded(multispace1, literal).map(str::to_owned);
    let system = preceded(tag("SYSTEM"), quoted()).map(|system| ExternalId { public: None, system: Some(system) });
    let public = preceded(tag("PUBLIC"), (quoted(), opt(quoted())))
        .map(|(public, system)| ExternalId { public: Some(public), system });
    alt((system, public)).parse(input)
}

/// Parses one declaration, from `<!` to `>`.
pub(super) fn parse(flat: &Flat) -> Result<Declaration<'_>, Problem> {
    let element = (spaced_name, expect("a content model", preceded(multispace1, |input| model(flat, input))));
    let notation = (spaced_name, expect("`SYSTEM` or `PUBLIC`", preceded(multispace1, external_id)));
    let declaration = alt((
        preceded(tag("<!ELEMENT"), element).map(|(name, model)| Declaration::Element(name, model)),
        preceded(tag("<!ATTLIST"), (spaced_name, |input| attributes(flat, input)))
            .map(|(name, all)| Declaration::Attributes(name, all)),
        preceded(tag("<!ENTITY"), cut(entity)),
        preceded(tag("<!NOTATION"), notation).map(|(name, id)| Declaration::Notation(name, id)),
    ));
    let mut whole = terminated(
        expect("ELEMENT, ATTLIST, ENTITY or NOTATION", declaration),
        expect("`>`", (multispace0, char('>'))),
    );
    let Expected { rest, what } = match whole.parse(&flat.text) {
        Ok((_, declaration)) => return Ok(declaration),
        Err(nom::Err::Error(error) | nom::Err::Failure(error)) => error,
        Err(nom::Err::Incomplete(_)) => Expected { rest: "", what: "more" },
    };
    let found: String = rest.chars().take_while(|&character| character > ' ').take(20).collect();
    let message = if what.is_empty() {
        format!("the content model nests deeper than the limit of {}", limits::SCHEMA_NESTING)
    } else if is_sgml(&flat.text, &found) {
        format!("this is an SGML DTD, not an XML DTD: XML has no `{found}` here")
    } else {
        format!("expected {what}, found `{found}`")
    };
    Err(Problem::new(flat.place(rest), message))
}

/// Whether the unexpected token is one that only SGML has: tag omission, a comment inside a declaration, an `&` group,
/// an inclusion or exclusion, or one of its keywords.
fn is_sgml(declaration: &str, found: &str) -> bool {
    let keyword = found.trim_end_matches('>');
    let in_element = declaration.starts_with("<!ELEMENT");
    found.starts_with("--")
        || [
            "CDATA",
            "SDATA",
            "RCDATA",
            "NUMBER",
            "NUMBERS",
            "NAME",
            "NAMES",
            "NUTOKEN",
            "#CURRENT",
            "<!SGML",
            "<!SHORTREF",
        ]
        .contains(&keyword)
        || (in_element
            && (["-", "O", "o"].contains(&found) || ["&", "+(", "-("].iter().any(|start| found.starts_with(start))))
}

fn entity(input: &str) -> Parsed<'_, Declaration<'_>> {
    let notation = opt(preceded((multispace1, tag("NDATA")), spaced_name));
    let external = (verify(external_id, |id| id.system.is_some()), notation)
        .map(|(id, notation)| EntityValue::External(id, notation));
    let value = preceded(multispace1, alt((literal.map(EntityValue::Literal), external)));
    (opt((multispace1, char('%'))), spaced_name, expect("a quoted value, or `SYSTEM` or `PUBLIC` with a file", value))
        .map(|(percent, name, value)| Declaration::Entity { name, parameter: percent.is_some(), value })
        .parse(input)
}

fn model<'a>(flat: &'a Flat, input: &'a str) -> Parsed<'a, Particle> {
    // A content model must be in parentheses, even if it is one name.
    let group = verify(|input| particle(flat, input, 0), |_| input.starts_with('('));
    let (rest, model) =
        alt((value(Particle::Empty, tag("EMPTY")), value(Particle::Any, tag("ANY")), group)).parse(input)?;
    // `particle` takes `#PCDATA` anywhere, so that a misplaced one gets a message of its own.
    if model.leaves().contains(&&Particle::Text) && !mixed(input).is_ok_and(|parsed| parsed.0.len() == rest.len()) {
        flat.report_malformed(input, "`#PCDATA` must stand alone, or first in a starred choice of names");
    }
    Ok((rest, with_names(flat, input, rest, model)))
}

/// The only forms that a model with text may have.
fn mixed(input: &str) -> Parsed<'_, ()> {
    let names = many0_count((multispace0, char('|'), multispace0, name));
    let (rest, count) =
        delimited((char('('), multispace0, tag("#PCDATA")), names, (multispace0, char(')'))).parse(input)?;
    verify(opt((multispace0, char('*'))), |star| star.is_some() || count == 0).map(drop).parse(rest)
}

/// The particle that was read between `from` and `to`, under the name of each entity whose text is just that.
fn with_names(flat: &Flat, from: &str, to: &str, particle: Particle) -> Particle {
    let mut items = Vec::new();
    flat.push_named(&mut items, (flat.offset(from)..flat.offset(to), particle), |name, run| named(name, run, None));
    items.pop().expect("the particle was just pushed").1
}

/// The members of a group, which has shown this separator so far.
fn joined(mut parts: Vec<Particle>, separator: Option<char>) -> Particle {
    match parts.len() {
        1 => parts.swap_remove(0),
        _ if separator == Some('|') => Particle::Choice(parts),
        _ => Particle::Seq(parts),
    }
}

fn named(name: std::sync::Arc<str>, run: Vec<Particle>, separator: Option<char>) -> Particle {
    Particle::Named(name, Box::new(joined(run, separator)))
}

fn particle<'a>(flat: &'a Flat, input: &'a str, depth: usize) -> Parsed<'a, Particle> {
    let group = preceded(char('('), |input| members(flat, input, depth + 1));
    let (rest, atom) =
        alt((value(Particle::Text, tag("#PCDATA")), name.map(|name| Particle::Name(name.into())), group))
            .parse(input)?;
    // The space that ends an entity's text may stand before the suffix. `+(` is no suffix, but an inclusion of SGML.
    Ok(match opt(preceded(multispace0, terminated(one_of("?*+"), nom::combinator::not(char('('))))).parse(rest)? {
        (after, Some(suffix)) => {
            if rest.len() > after.len() + 1 && !flat.follows_entity(rest.trim_start()) {
                flat.report_malformed(rest, "there may be no space before `?`, `*` or `+`");
            }
            (after, Particle::Repeat(Box::new(with_names(flat, input, rest, atom)), suffix))
        }
        _ => (rest, atom),
    })
}

/// The members of a group, from after its `(` through its `)`.
fn members<'a>(flat: &'a Flat, mut input: &'a str, depth: usize) -> Parsed<'a, Particle> {
    if depth > limits::SCHEMA_NESTING {
        return Err(nom::Err::Failure(Expected { rest: input, what: "" }));
    }
    let mut items = Vec::new();
    let mut separator = None;
    loop {
        let start = input.trim_start();
        let (rest, member) = expect("a name or `(`", |input| particle(flat, input, depth))(start)?;

        flat.push_named(&mut items, (flat.offset(start)..flat.offset(rest), member), |name, run| {
            named(name, run, separator)
        });
        // The first separator decides whether the group is a sequence or a choice.
        let (what, allowed) = match separator {
            None => ("`,`, `|` or `)`", ",|)"),
            Some('|') => ("`|` or `)`", "|)"),
            Some(_) => ("`,` or `)`", ",)"),
        };
        match expect(what, preceded(multispace0, one_of(allowed)))(rest)? {
            (rest, ')') => return Ok((rest, joined(items.into_iter().map(|item| item.1).collect(), separator))),
            (rest, found) => (input, separator) = (rest, Some(found)),
        }
    }
}

fn attributes<'a>(flat: &'a Flat, mut input: &'a str) -> Parsed<'a, Vec<Attributes>> {
    let mut items = Vec::new();
    while let (rest, Some(name)) = opt(preceded(multispace1, name)).parse(input)? {
        let start = input.trim_start();
        let type_start = rest.trim_start();
        let (rest, kind) = expect("an attribute type", preceded(multispace1, attribute_type))(rest)?;
        if type_start.starts_with("NOTATION(") {
            flat.report_malformed(type_start, "there must be a space after `NOTATION`");
        }
        let named_values = match &kind {
            AttributeType::Enumeration(tokens) => named_values(flat, type_start, tokens),
            _ => None,
        };
        let type_entity = flat.entity_at(flat.offset(type_start)..flat.offset(rest));
        let (rest, presence) =
            expect("#REQUIRED, #IMPLIED, #FIXED or a quoted default", preceded(multispace1, presence))(rest)?;
        let definition = AttributeDefinition {
            name: name.into(),
            kind,
            type_entity,
            named_values,
            presence,
            place: flat.place(start),
            // The scanner knows better, and corrects this.
            is_external: false,
        };
        flat.push_named(
            &mut items,
            (flat.offset(start)..flat.offset(rest), Attributes::One(definition)),
            Attributes::Named,
        );
        input = rest;
    }
    Ok((input, items.into_iter().map(|item| item.1).collect()))
}

/// The tokens of the enumeration that starts `text`, under the names of the entities that cover some of them, if any does.
fn named_values(flat: &Flat, mut text: &str, tokens: &[String]) -> Option<Particle> {
    let mut items = Vec::new();
    for token in tokens {
        text = text.trim_start_matches(|character| !is_name_char(character));
        let range = flat.offset(text)..flat.offset(text) + token.len();
        flat.push_named(&mut items, (range, Particle::Name(token.clone())), |name, run| named(name, run, Some('|')));
        text = &text[token.len()..];
    }
    let parts: Vec<Particle> = items.into_iter().map(|item| item.1).collect();
    parts.iter().any(|part| part.name().is_none()).then(|| joined(parts, Some('|')))
}

fn attribute_type(input: &str) -> Parsed<'_, AttributeType> {
    const KEYWORDS: [&str; 8] = ["CDATA", "ID", "IDREF", "IDREFS", "ENTITY", "ENTITIES", "NMTOKEN", "NMTOKENS"];
    let tokens = || {
        let token =
            delimited(multispace0, expect("a name token", take_while1(is_name_char)), multispace0).map(str::to_owned);
        delimited(char('('), separated_list1(char('|'), token), expect("`|` or `)`", char(')')))
    };
    alt((
        name.map_opt(|name| KEYWORDS.into_iter().find(|&keyword| keyword == name)).map(AttributeType::Keyword),
        preceded((tag("NOTATION"), multispace0), tokens()).map(AttributeType::Notation),
        tokens().map(AttributeType::Enumeration),
    ))
    .parse(input)
}

fn presence(input: &str) -> Parsed<'_, Presence> {
    alt((
        value(Presence::Required, tag("#REQUIRED")),
        value(Presence::Implied, tag("#IMPLIED")),
        preceded((tag("#FIXED"), multispace1), literal).map(|text| Presence::Fixed(text.into())),
        literal.map(|text| Presence::Default(text.into())),
    ))
    .parse(input)
}
