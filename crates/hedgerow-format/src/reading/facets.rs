//! The datatypes of XSD and their facets, also by the names that they had in the drafts of 2000.

use hedgerow_datatypes::{Builtin, Datatype, Whitespace};
use hedgerow_grammar::{Expr, ExprId, Grammar, Occurs, Span, Values};
use itertools::Itertools;

use super::markup::{Markup, Outcome};

/// The types that were renamed after the drafts, each with its later self.
const DRAFT_TYPES: [(&str, Builtin); 8] = [
    ("uriReference", Builtin::AnyUri),
    ("timeInstant", Builtin::DateTime),
    ("timeDuration", Builtin::Duration),
    ("CDATA", Builtin::NormalizedString),
    ("month", Builtin::GYearMonth),
    ("year", Builtin::GYear),
    ("recurringDate", Builtin::GMonthDay),
    ("recurringDay", Builtin::GDay),
];
/// The types of the drafts that no later type stands for.
const DROPPED_TYPES: [&str; 3] = ["recurringDuration", "timePeriod", "century"];

/// The names of all facets, with spaces between them. The last five are only in the drafts.
const FACETS: &str = "enumeration pattern length minLength maxLength minInclusive maxInclusive minExclusive maxExclusive \
    totalDigits fractionDigits whiteSpace precision scale encoding period duration";

/// Whether the element has the name of a facet, in XSD or in its drafts.
pub fn is_facet(markup: Markup<'_>) -> bool {
    FACETS.split(' ').any(|known| known == markup.name())
}

/// Builds values, and remembers the types that it had to read as strings.
#[derive(Default)]
pub struct Datatypes {
    /// The place and the name of each type that was read as a string.
    pub unknown: Vec<(Span, String)>,
}

fn facets_named<'a>(facets: &[Markup<'a>], name: &str) -> Vec<Markup<'a>> {
    facets.iter().copied().filter(|facet| facet.name() == name).collect()
}

/// The patterns of one restriction are alternatives.
fn with_patterns(mut datatype: Datatype, facets: &[Markup<'_>]) -> Outcome<Datatype> {
    let patterns = facets_named(facets, "pattern");
    let texts: Vec<_> = patterns.iter().map(|pattern| pattern.verbatim("value")).try_collect()?;
    // Each is checked alone first, so that none can close a bracket of another.
    for (pattern, text) in patterns.iter().zip(&texts) {
        Datatype::from(Builtin::String).restrict("pattern", text).map_err(|message| pattern.problem(message))?;
    }
    if let Some(first) = patterns.first() {
        datatype.restrict("pattern", &texts.join("|")).map_err(|message| first.problem(message))?;
    }
    Ok(datatype)
}

/// The values of an atomic type that meet the facets.
fn atomic(grammar: &mut Grammar, mut datatype: Datatype, facets: &[Markup<'_>]) -> Outcome<ExprId> {
    for &facet in facets {
        let name = match facet.name() {
            // Several of either are alternatives, so they are taken together below.
            "enumeration" | "pattern" => continue,
            // This facet has chosen the type already.
            "encoding" if matches!(datatype.builtin(), Builtin::HexBinary | Builtin::Base64Binary) => continue,
            "whiteSpace" => {
                let words = [
                    ("preserve", Whitespace::Preserve),
                    ("replace", Whitespace::Replace),
                    ("collapse", Whitespace::Collapse),
                ];
                facet.keyword("value", &words)?.into_iter().for_each(|whitespace| datatype.normalize(whitespace));
                continue;
            }
            "precision" => "totalDigits",
            "scale" => "fractionDigits",
            _ if !is_facet(facet) => return Err(facet.unexpected("a facet", FACETS)),
            name => name,
        };
        datatype.restrict(name, facet.required("value")?).map_err(|message| facet.problem(message))?;
    }
    let datatype = with_patterns(datatype, facets)?;
    let enumerations = facets_named(facets, "enumeration");
    if enumerations.is_empty() {
        return Ok(grammar.data(datatype));
    }
    let mut values = Vec::new();
    for facet in enumerations {
        let text = facet.verbatim("value")?;
        let value = Datatype::value(datatype.builtin(), text, &facet).map_err(|message| facet.problem(message))?;
        // A value that the other facets rule out is dropped.
        values.extend(datatype.accepts(text, &facet).then(|| grammar.data(value)));
    }
    let values = grammar.choice(values);
    // A pattern is about spellings, of which a number has many.
    if datatype.has_patterns() && datatype.builtin().primitive() != Builtin::String {
        let spelled = grammar.data(datatype);
        return Ok(grammar.both(values, spelled));
    }
    Ok(values)
}

/// The count of a list's items, narrowed by `length`, `minLength` or `maxLength`.
fn list_length(mut occurs: Occurs, facet: Markup<'_>) -> Outcome<Occurs> {
    let text = facet.required("value")?;
    let count: u64 = text.parse().map_err(|_| facet.problem(format!("`{text}` is not a length")))?;
    if facet.name() != "maxLength" {
        occurs.min = occurs.min.max(count);
    }
    if facet.name() != "minLength" {
        occurs.max = Some(occurs.max.map_or(count, |max| max.min(count)));
    }
    Ok(occurs)
}

impl Datatypes {
    /// Any string, in the place of a type that Hedgerow does not have.
    pub fn unknown(&mut self, grammar: &mut Grammar, span: Span, name: String) -> ExprId {
        self.unknown.push((span, name));
        grammar.data(Builtin::String.into())
    }

    /// The built-in type of this name, with the facets.
    pub fn builtin(
        &mut self,
        grammar: &mut Grammar,
        at: Markup<'_>,
        name: &str,
        facets: &[Markup<'_>],
    ) -> Outcome<ExprId> {
        let draft = || DRAFT_TYPES.iter().find(|draft| draft.0 == name).map(|draft| draft.1);
        let builtin = match Builtin::named(name).or_else(draft) {
            Some(builtin) => builtin,
            None if name == "binary" => {
                let words = [("hex", Builtin::HexBinary), ("base64", Builtin::Base64Binary)];
                let encoding =
                    facets_named(facets, "encoding").pop().map(|facet| facet.keyword("value", &words)).transpose()?;
                encoding.flatten().ok_or_else(|| at.problem("`binary` needs the facet `encoding`"))?
            }
            None if DROPPED_TYPES.contains(&name) => {
                return Ok(self.unknown(grammar, at.span(), format!("`{name}` of the drafts of XSD")));
            }
            None => {
                let known = Builtin::ALL.iter().map(|builtin| builtin.name());
                return Err(at.problem(format!("there is no datatype `{name}`")).suggest(name, known));
            }
        };
        atomic(grammar, builtin.into(), facets)
    }

    /// Any type, with further facets.
    pub fn restricted(grammar: &mut Grammar, mut base: ExprId, facets: &[Markup<'_>]) -> Outcome<ExprId> {
        if let Expr::Data(datatype) = &grammar[base]
            && datatype.literal().is_none()
        {
            return atomic(grammar, Datatype::clone(datatype), facets);
        }
        let strings = Values::default().strings(grammar, base);
        // A list, a union or an enumeration has no datatype to put a facet on. But if it ignores whitespace, a facet
        // about its text can go on `token`, and the two can be intersected.
        let mut on_text = Vec::new();
        for &facet in facets {
            let is_textual = || strings.datatypes().iter().all(|kind| kind.builtin().primitive() == Builtin::String);
            match (facet.name(), &grammar[base]) {
                ("length" | "minLength" | "maxLength", &Expr::List(tokens)) => {
                    let (item, occurs) = if let Expr::Repeat(item, occurs) = grammar[tokens] {
                        (item, occurs)
                    } else {
                        (tokens, Occurs::ONCE)
                    };
                    let occurs = list_length(occurs, facet)?;
                    let tokens = if occurs.max.is_some_and(|max| max < occurs.min) {
                        ExprId::NOT_ALLOWED
                    } else {
                        grammar.repeat(item, occurs)
                    };
                    base = grammar.list(tokens);
                }
                ("pattern", _) if strings.ignores_whitespace() => on_text.push(facet),
                ("enumeration", _) if strings.ignores_whitespace() && is_textual() => on_text.push(facet),
                (name, _) => {
                    return Err(
                        facet.problem(format!("Hedgerow cannot apply `{name}` to this list, union or enumeration"))
                    );
                }
            }
        }
        if on_text.is_empty() {
            return Ok(base);
        }
        let token = atomic(grammar, Builtin::Token.into(), &on_text)?;
        Ok(grammar.both(base, token))
    }
}
