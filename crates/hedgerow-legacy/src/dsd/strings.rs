//! String types, as values or as a pattern of XSD.

use std::rc::Rc;

use hedgerow_datatypes::{Builtin, Datatype, Detached, Strings, Whitespace};
use hedgerow_format::reading::{Expansions, Markup, Outcome};
use hedgerow_grammar::{ExprId, Grammar, Span};
use itertools::Itertools;

use super::symbols::{Item, Symbols};

const EXPRESSIONS: &str = "StringType Sequence Union Intersection Complement Optional ZeroOrMore OneOrMore Repeat Empty String CharSet CharRange AnyChar";
/// String types that each name the next twice would double without end.
const LONGEST_PATTERN: usize = 100_000;
/// A pattern that matches no string.
const NOTHING: &str = r"[^\s\S]";

#[derive(Clone)]
struct Spelling {
    pattern: Rc<str>,
    /// Whether a count can follow it without brackets.
    is_atom: bool,
    /// Its strings, if it just lists them.
    listed: Option<Rc<[String]>>,
}

impl Spelling {
    fn of(pattern: String, is_atom: bool) -> Self {
        Self { pattern: pattern.into(), is_atom, listed: None }
    }

    fn atom(&self) -> String {
        if self.is_atom { self.pattern.to_string() } else { format!("({})", self.pattern) }
    }
}

fn escaped(character: char) -> String {
    match character {
        '\n' | '\r' | '\t' => character.escape_default().to_string(),
        _ if r"\|.-^?*+{}()[]".contains(character) => format!("\\{character}"),
        _ => character.into(),
    }
}

fn datatype(at: Markup<'_>, pattern: &str) -> Outcome<Datatype> {
    let mut datatype = Datatype::from(Builtin::String);
    datatype.restrict("pattern", pattern).map_err(|message| at.problem(message))?;
    Ok(datatype)
}

fn character(markup: Markup<'_>, attribute: &str) -> Outcome<char> {
    markup
        .verbatim(attribute)?
        .chars()
        .exactly_one()
        .map_err(|_| markup.problem(format!("`{attribute}` must be one character")))
}

fn sequence(parts: Vec<Spelling>) -> Spelling {
    let member = |part: &Spelling| if part.pattern.contains('|') { part.atom() } else { part.pattern.to_string() };
    parts.iter().exactly_one().cloned().unwrap_or_else(|_| Spelling::of(parts.iter().map(member).collect(), false))
}

fn union(parts: &[Spelling]) -> Spelling {
    let lists: Option<Vec<_>> = parts.iter().map(|part| part.listed.as_deref()).collect();
    let pattern = if parts.is_empty() { NOTHING.into() } else { parts.iter().map(|part| &part.pattern).join("|") };
    Spelling { listed: lists.map(|lists| lists.concat().into()), ..Spelling::of(pattern, false) }
}

/// An intersection or a complement, by way of an automaton.
fn combined(markup: Markup<'_>, parts: &[Spelling]) -> Outcome<Spelling> {
    let sets: Vec<_> = parts.iter().map(|part| datatype(markup, &part.pattern).map(Strings::from)).try_collect()?;
    let all = sets.into_iter().reduce(Strings::intersect).unwrap_or(Strings::any());
    let set = if markup.name() == "Complement" { Strings::any().except(all) } else { all };
    let too_large = || markup.problem("a pattern for just these strings would be past the limit of its length");
    Ok(Spelling::of(set.pattern(Whitespace::Preserve).ok_or_else(too_large)?, false))
}

pub(super) struct StringTypes<'a> {
    symbols: &'a Symbols<'a>,
    expansions: Expansions<Span, Spelling>,
}

impl<'a> StringTypes<'a> {
    pub fn new(symbols: &'a Symbols<'a>) -> Self {
        Self { symbols, expansions: Expansions::default() }
    }

    /// The strings of these expressions in a row. With none, every string.
    pub fn value(&mut self, grammar: &mut Grammar, items: &[Item<'a>]) -> Outcome<ExprId> {
        let Some(at) = items.first().map(|first| first.markup) else { return Ok(ExprId::TEXT) };
        let spelling = sequence(self.all(items)?);
        // A union of plain strings reads better as an enumeration, and more targets can say one.
        if let Some(texts) = spelling.listed {
            let values: Vec<_> = texts.iter().map(|text| Self::one(grammar, at, text)).try_collect()?;
            return Ok(grammar.choice(values));
        }
        let datatype = datatype(at, &spelling.pattern)?;
        let value = if Strings::from(datatype.clone()).includes(&Strings::any()) {
            ExprId::TEXT
        } else {
            grammar.data(datatype)
        };
        Ok(grammar.at(value, at.span()))
    }

    pub fn one(grammar: &mut Grammar, at: Markup<'_>, text: &str) -> Outcome<ExprId> {
        Ok(grammar.data(Datatype::value(Builtin::String, text, &Detached).map_err(|message| at.problem(message))?))
    }

    fn all(&mut self, items: &[Item<'a>]) -> Outcome<Vec<Spelling>> {
        items.iter().map(|&item| self.spelling(item)).collect()
    }

    fn definition(&mut self, definition: Item<'a>, used_at: Span) -> Outcome<Spelling> {
        let span = definition.markup.span();
        if let Some(known) = self.expansions.open(span, self.symbols.ids[&span], used_at)? {
            return Ok(known);
        }
        let spelling = sequence(self.all(&self.symbols.children(definition)?)?);
        Ok(self.expansions.close(spelling))
    }

    fn spelling(&mut self, item: Item<'a>) -> Outcome<Spelling> {
        let markup = item.markup;
        self.expansions.descend(markup.span())?;
        let parts = self.all(&self.symbols.children(item)?)?;
        let counted = |parts, count: &str| Spelling::of(sequence(parts).atom() + count, false);
        let spelling = match markup.name() {
            "StringType" => match self.symbols.referred(item, "StringTypeDef")? {
                Some(definition) => self.definition(definition, markup.span())?,
                None if parts.is_empty() => Spelling::of(r"[\s\S]*".into(), false),
                None => sequence(parts),
            },
            "Sequence" | "Empty" => sequence(parts),
            "Union" => union(&parts),
            "Intersection" => combined(markup, &parts)?,
            "Complement" => combined(markup, &[sequence(parts)])?,
            "Optional" => counted(parts, "?"),
            "ZeroOrMore" => counted(parts, "*"),
            "OneOrMore" => counted(parts, "+"),
            "Repeat" => {
                let count: u32 =
                    markup.required("Value")?.parse().map_err(|_| markup.problem("`Value` must be a count"))?;
                counted(parts, &format!("{{{count}}}"))
            }
            "String" => {
                let text = markup.verbatim("Value")?;
                Spelling {
                    listed: Some([text.into()].into()),
                    ..Spelling::of(text.chars().map(escaped).collect(), text.chars().count() == 1)
                }
            }
            "CharSet" if markup.verbatim("Value")?.is_empty() => Spelling::of(NOTHING.into(), true),
            "CharSet" => Spelling::of(format!("[{}]", markup.verbatim("Value")?.chars().map(escaped).join("")), true),
            "CharRange" => match (character(markup, "Start")?, character(markup, "End")?) {
                (start, end) if start > end => Spelling::of(NOTHING.into(), true),
                (start, end) => Spelling::of(format!("[{}-{}]", escaped(start), escaped(end)), true),
            },
            "AnyChar" => Spelling::of(r"[\s\S]".into(), true),
            _ => return Err(markup.unexpected("a string type", EXPRESSIONS)),
        };
        self.expansions.ascend();
        if spelling.pattern.len() > LONGEST_PATTERN {
            return Err(
                markup.problem(format!("this string type expands past the limit of {LONGEST_PATTERN} characters"))
            );
        }
        Ok(spelling)
    }
}
