//! Facets and values of XSD's datatypes within what validators can load.

use hedgerow_datatypes::{Builtin, Datatype, Pattern, Strings, Whitespace};
use hedgerow_grammar::{Expr, ExprId, Grammar, Has, LossKind, Occurs};
use itertools::Itertools;

use super::entities::{entity_by_pattern, is_entity_value};
use crate::fitting::Fitted;

/// Xerces 2.12.2 holds lengths and counts in 32 bits: `shared/huge-length`.
const LARGEST_LENGTH: u64 = i32::MAX as u64;
/// libxml2 2.9.14 holds no more digits of a decimal: `shared/long-decimal`.
const MOST_DIGITS: usize = 24;
/// Xerces 2.12.2 holds each field of a date or a duration in 32 bits, so this many digits always fit: `shared/huge-year`.
const LONGEST_FIELD: usize = 9;

/// Whether validators can hold this value of the type.
pub fn holds_value(builtin: Builtin, text: &str) -> bool {
    let digits = |text: &str| text.trim_start_matches(['+', '-', '0']).bytes().filter(u8::is_ascii_digit).count();
    match builtin.primitive() {
        Builtin::Decimal => digits(text.trim()) <= MOST_DIGITS,
        Builtin::Float | Builtin::Double => true,
        // Dates, times and durations. A fraction of a second may have any length.
        other if other.is_ordered() => {
            let before_fraction = text.split('.').next().unwrap_or_default();
            before_fraction
                .split(|character: char| !character.is_ascii_digit())
                .all(|field| digits(field) <= LONGEST_FIELD)
        }
        _ => true,
    }
}

/// Whether validators can hold this facet of a type, other than an enumeration.
pub fn holds_facet(builtin: Builtin, facet: &str, text: &str) -> bool {
    match facet {
        "pattern" => Pattern::new(text).is_ok_and(|pattern| !pattern.has_huge_count()),
        "whiteSpace" => true,
        _ if facet.ends_with("clusive") => holds_value(builtin, text),
        _ => text.trim().trim_start_matches(['+', '-']).parse::<u64>().is_ok_and(|count| count <= LARGEST_LENGTH),
    }
}

/// The part with its values, facets and patterns in a form that Xerces and libxml2 can load. What has no such form is
/// dropped, as a loss.
pub fn fit_literals(grammar: &mut Grammar, id: ExprId) -> Fitted {
    match grammar[id].clone() {
        Expr::Data(datatype) if is_entity_value(&datatype) => {
            let (patterned, loss) = entity_by_pattern(&datatype);
            Fitted { expr: grammar.data(patterned), loss: loss.map(|message| (LossKind::Datatype, message)) }
        }
        Expr::Data(datatype) if !datatype.is_plain() => fit_datatype(grammar, id, &datatype),
        // A count of values is the length of a list.
        Expr::Repeat(item, occurs)
            if grammar.has(item, Has::DATA) && occurs.max.unwrap_or(occurs.min) > LARGEST_LENGTH =>
        {
            let kept = Occurs::new(occurs.min.min(LARGEST_LENGTH), None);
            let loss =
                (LossKind::Datatype, format!("the length {occurs} is too large for validators, and became {kept}"));
            Fitted { expr: grammar.repeat(item, kept), loss: Some(loss) }
        }
        // The pattern of a list stands inside its exception, where nothing may be widened.
        Expr::Except(base, outside) => {
            let fitted = grammar.rewrite(outside, &mut Default::default(), &mut |grammar, part| {
                matches!(grammar[part], Expr::Data(_))
                    .then(|| Some(fit_literals(grammar, part)).filter(|fitted| fitted.loss.is_none()))?
                    .map(|fitted| fitted.expr)
            });
            grammar.except(base, fitted).into()
        }
        _ => id.into(),
    }
}

fn fit_datatype(grammar: &mut Grammar, id: ExprId, datatype: &Datatype) -> Fitted {
    let builtin = datatype.builtin();
    let is_held = |(name, text): &(&str, String)| match datatype.pattern(text).filter(|_| *name == "pattern") {
        Some(pattern) => !pattern.has_huge_count(),
        None => holds_facet(builtin, name, text),
    };
    let (kept, mut dropped): (Vec<_>, Vec<_>) = datatype.facets().into_iter().partition(is_held);
    dropped.extend(
        datatype
            .literal()
            .filter(|value| !holds_value(builtin, value.text()))
            .map(|value| ("value", value.text().into())),
    );
    let for_xsd = |text: &str| datatype.pattern(text).and_then(Pattern::for_xsd);
    let respelled = kept.iter().map(|(name, text)| (*name == "pattern").then(|| for_xsd(text))?).collect_vec();
    if dropped.is_empty() && respelled.iter().all(Option::is_none) {
        return id.into();
    }
    // A facet cannot be taken out of a type, so the type is made anew.
    let mut fitted = Datatype::from(builtin);
    for ((name, text), respelled) in kept.iter().zip(&respelled) {
        // Each was a facet of this very type.
        _ = match *name {
            "pattern" => fitted.restrict_by(respelled.as_ref().unwrap_or(text), datatype.meaning_of(text)),
            _ => fitted.restrict(name, text),
        };
    }
    // The numbers within any bounds have a pattern, which can stand for what was dropped.
    if !dropped.is_empty()
        && builtin.primitive() == Builtin::Decimal
        && let Some(pattern) = Strings::from(datatype.clone()).pattern(Whitespace::Collapse)
        && fitted.restrict_by(&pattern, Some(&datatype.in_words())).is_ok()
    {
        dropped.clear();
    }
    let loss = dropped
        .first()
        .map(|(name, text)| (LossKind::Datatype, format!("the {name} {text} is too large for validators")));
    let expr = grammar.data(fitted);
    Fitted { expr: grammar.at(expr, grammar.span(id)), loss }
}
