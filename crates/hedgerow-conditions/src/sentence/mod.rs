//! A condition in words that the author of a document understands.
//!
//! The clause `not(@rel) or @href` becomes "If `link` has `@rel`, it needs `@href`." What a clause refuses is its
//! premise, and what it demands is its conclusion. Where it only refuses, one refusal is the conclusion: "If `a` has
//! `@b`, it cannot have `c`."

mod lists;
mod phrases;
mod writer;

use hedgerow_grammar::{NameSet, Prefixes};
use itertools::Itertools;

use crate::condition::NodeKind;
use crate::words::{listed, quoted};
use crate::{Condition, Definitions, Dialect, Printer};
use lists::Number;
use phrases::Form;
pub use writer::Piece;
use writer::Writer;

/// A message of more characters than this is written again, briefly.
const LONG_MESSAGE: usize = 180;

/// Which of the elements of some names a condition is about.
#[derive(Clone, Copy)]
pub enum Subject<'a> {
    /// All that stand where it is asked.
    Element,
    /// Those for which an alternative has chosen a type, which may have a name. Others may well break it.
    OfType(Option<&'a str>),
}

/// The sentences for a condition on the elements of these names. A long list is named by its definition, if it has one.
pub fn sentence(
    (elements, subject): (&NameSet, Subject<'_>),
    condition: &Condition,
    prefixes: &mut Prefixes,
    definitions: &Definitions<'_>,
) -> String {
    let name = elements.single().map(|name| quoted(&name.local));
    let subject = match (subject, name) {
        (Subject::Element, name) => name.unwrap_or("this element".into()),
        (Subject::OfType(own), name) => {
            let own = own.map_or("this type".into(), |own| format!("the type {}", quoted(own)));
            format!("{} of {own}", name.unwrap_or("an element".into()))
        }
    };
    Writer::new(elements, &mut Printer::new(Dialect::XPath2, prefixes), definitions).sentences(&subject, condition)
}

/// The same as a message of Schematron, which can ask the document for the element's name and for what is wrong.
pub fn message(
    elements: &NameSet,
    condition: &Condition,
    printer: &mut Printer<'_>,
    definitions: &Definitions<'_>,
) -> Vec<Piece> {
    let mut writer = Writer::new(elements, printer, definitions);
    let subject = quoted(&writer.slot(Piece::Name));
    let mut text = writer.sentences(&subject, condition);
    if text.chars().count() > LONG_MESSAGE {
        writer.is_brief = true;
        text = writer.sentences(&subject, condition);
    }
    writer.pieces(&text)
}

impl Writer<'_, '_> {
    fn sentences(&mut self, subject: &str, condition: &Condition) -> String {
        let sentence = |clause| {
            let (premises, conclusion) = self.clause(clause);
            match &premises[..] {
                // A subject starts with a backtick or with one of our own words.
                [] => format!("{}{} {conclusion}.", subject[..1].to_uppercase(), &subject[1..]),
                _ => format!("If {subject} {}, it {conclusion}.", self.premise(&premises)),
            }
        };
        condition.conjuncts().iter().map(sentence).join(" ")
    }

    /// What is so where the clause applies, and what the element must then do.
    fn clause(&mut self, clause: &Condition) -> (Vec<Condition>, String) {
        if let Condition::Named(names) = clause {
            let roots = listed(self.names(names, NodeKind::Element, Number::One), "or");
            return (Vec::new(), format!("cannot be the root; that must be {roots}"));
        }
        let (refusals, demands) = clause.refusals_and_demands();
        let mut premises = refusals.into_iter().map(|part| !part).collect_vec();
        if !demands.is_empty() {
            return (premises, self.demand(&Condition::any(demands)));
        }
        // To refuse something for what it lacks is to demand that, so such a refusal reads best as the conclusion.
        let weight =
            |part: &Condition| (phrases::is_of_lack(part), !matches!(part, Condition::Kind(..)), part.length());
        let Some(main) = premises.iter().map(weight).position_max() else {
            return (premises, "cannot be here".into());
        };
        let refused = premises.remove(main);
        (premises, self.refusal(&refused))
    }

    /// "is a `K` and has `a` and `b`".
    fn premise(&mut self, parts: &[Condition]) -> String {
        let (kinds, others): (Vec<_>, Vec<_>) = parts.iter().partition(|part| matches!(part, Condition::Kind(..)));
        let mut verbs = kinds.into_iter().map(|kind| format!("is {}", self.noun(kind))).collect_vec();
        let nouns = others.into_iter().map(|part| self.found(part).unwrap_or_else(|| self.noun(part))).collect_vec();
        // A plain "and" after a phrase with words of its own would seem to go on with that phrase.
        let joint = if nouns.iter().dropping_back(1).any(|noun| noun.contains(' ')) { ", and also " } else { " and " };
        verbs.extend((!nouns.is_empty()).then(|| format!("has {}", nouns.join(joint))));
        verbs.join(" and ")
    }

    fn demand(&mut self, demand: &Condition) -> String {
        match (demand, self.noun(demand)) {
            (Condition::Kind(..), noun) => format!("must be {noun}"),
            (_, noun) if noun.starts_with("at most") => format!("may have {noun}"),
            (_, noun) if noun.starts_with("no ") => format!("must have {noun}"),
            (_, noun) => format!("needs {noun}"),
        }
    }

    fn refusal(&mut self, refused: &Condition) -> String {
        if let Condition::Kind(..) = refused {
            return format!("cannot be {}", self.noun(refused));
        } else if let Some(found) = self.found(refused) {
            return format!("cannot have {found}");
        }
        // Each alternative that lacks something gets a demand of its own.
        if let Condition::Has(axis, test) = refused
            && test.disjuncts().len() > 1
            && test.has_negation()
        {
            let (lacking, plain): (Vec<_>, Vec<_>) =
                test.disjuncts().iter().cloned().partition(Condition::has_negation);
            let parts = [Condition::any(plain)].into_iter().chain(lacking).map(|test| Condition::has(*axis, test));
            return parts.filter(|part| part.constant().is_none()).map(|part| self.refusal(&part)).join(", and ");
        }
        self.universal(refused, Form::Main).unwrap_or_else(|| format!("cannot have {}", self.noun(refused)))
    }
}
