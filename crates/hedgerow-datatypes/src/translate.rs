//! Sets of strings as regular conditions. Facets that are not regular, such as bounds on dates, are approximated.

use std::sync::Arc;

use hedgerow_automata::Occurs;

use crate::datatype::SIDES;
use crate::formula::Formula;
use crate::pattern::{CharSet, Regex};
use crate::strings::Set;
use crate::{Builtin, Datatype, Regular, Strings, Whitespace, decimal_forms};

/// Which way to err where a facet is not regular.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Approximation {
    /// The formula may accept strings that the set lacks.
    Over,
    /// The formula may reject strings that the set has.
    Under,
}

impl Formula {
    /// The set's condition. It need only be right for strings of the type `among`, if that is given.
    pub fn of(set: &Strings, approximation: Approximation, among: Option<&Datatype>) -> Formula {
        match &*set.0 {
            Set::Atom(datatype) => Self::of_datatype(datatype, approximation, among),
            Set::Union(union) => {
                // Enumerated tokens share one expression, so that the machine has one state for them all.
                let tokens: Vec<_> =
                    union.members.iter().filter_map(Strings::token).map(|text| Regex::literal(text)).collect();
                let tokens = (!tokens.is_empty()).then(|| Box::new(Formula::Matches(Arc::new(Regex::Choice(tokens)))));
                let others = union.others.iter().map(|member| Self::of(member, approximation, among));
                Formula::Any(
                    others.chain(tokens.map(|tokens| Formula::Normalized(Whitespace::Collapse, tokens))).collect(),
                )
            }
            Set::Except(base, except) => {
                // Excepting too much leaves too little, and the reverse.
                let opposite =
                    if approximation == Approximation::Over { Approximation::Under } else { Approximation::Over };
                Formula::All(vec![Self::of(base, approximation, among), !Self::of(except, opposite, among)])
            }
            Set::List(model) => Formula::List(Box::new(model.map(&mut |item| Self::of(item, approximation, None)))),
        }
    }

    fn of_datatype(datatype: &Datatype, approximation: Approximation, among: Option<&Datatype>) -> Formula {
        let builtin = datatype.builtin;
        let literal =
            datatype.literal.as_ref().map(|literal| Formula::Matches(Arc::new(Regex::literal(&literal.text))));
        let spellings = builtin.lexical().into_iter().chain(&datatype.patterns);
        let mut all: Vec<_> = spellings.map(|pattern| Formula::Matches(pattern.regex.clone())).collect();
        match Self::of_values(datatype) {
            _ if builtin.is_textual() && literal.is_some() => all = Vec::from_iter(literal),
            Some(conditions) => all.extend(conditions),
            // The facets are not regular. They may be ignored if that errs the right way, or if all of `among` passes
            // them.
            None if approximation == Approximation::Over
                || among.is_some_and(|among| datatype.has_values_of(among)) => {}
            // A name without a prefix is valid whatever namespaces are declared.
            None if builtin.is_qualified() && literal.is_none() => all.push(Formula::known("[^:]*")),
            // All that is certain is that a value matches its own spelling.
            None => all.push(literal.unwrap_or(Formula::Any(Vec::new()))),
        }
        let all = if all.len() == 1 { all.swap_remove(0) } else { Formula::All(all) };
        match builtin.whitespace() {
            Whitespace::Preserve => all,
            whitespace => Formula::Normalized(whitespace, Box::new(all)),
        }
    }

    /// The conditions that the facets on values set, if they are regular.
    fn of_values(datatype: &Datatype) -> Option<Vec<Formula>> {
        let builtin = datatype.builtin;
        let length = datatype.length;
        let mut all = Vec::new();
        if length != Occurs::STAR {
            all.push(match builtin {
                // Its length is that of the decoded bytes, and spaces may stand anywhere among the characters.
                Builtin::Base64Binary => return None,
                Builtin::HexBinary => Formula::known(&format!("(..){length}")),
                _ if builtin.item().is_some() => {
                    Formula::List(Box::new(Regular::Repeat(Box::new(Regular::Leaf(Formula::All(Vec::new()))), length)))
                }
                _ => Formula::Matches(Arc::new(Regex::Repeat(Box::new(Regex::Leaf(CharSet::xml())), length))),
            });
        }
        match (builtin.primitive(), &datatype.literal) {
            (Builtin::Boolean, Some(literal)) => {
                all.push(Formula::known(if matches!(&*literal.text, "true" | "1") { "true|1" } else { "false|0" }));
            }
            (Builtin::Decimal, Some(literal)) => all.push(decimal_forms::equal_and_greater(&literal.text)?.0),
            (Builtin::Decimal, None) => {
                for (bound, side) in datatype.range().into_iter().zip(SIDES) {
                    let Some(bound) = bound else { continue };
                    let (equal, greater) = decimal_forms::equal_and_greater(&bound.limit.text)?;
                    // A lower bound demands these numbers, and an upper bound forbids them. So `>=` serves an inclusive
                    // lower bound and an exclusive upper one.
                    let above =
                        if bound.inclusive == side.is_gt() { Formula::Any(vec![equal, greater]) } else { greater };
                    all.push(if side.is_gt() { above } else { !above });
                }
                if let Some(most) = datatype.total_digits {
                    all.push(decimal_forms::total_digits(most)?);
                }
                all.extend(datatype.fraction_digits.map(decimal_forms::fraction_digits));
            }
            (_, None) if datatype.bounds == [None, None] && !builtin.is_qualified() => {}
            _ => return None,
        }
        Some(all)
    }
}
