//! What `simplify` does to a grammar that has been fitted to a DTD. A named definition is a parameter entity here.
//!
//! For the smallest form, aliases and entities that are used once are written out, and each repeated part gets an entity.
//! The aim is fewer words, but a reference is as long as several short names. So if that would make the text longer,
//! the aim is fewer characters. Rounds go on while they save any, so a second run changes nothing.

mod comments;
mod entities;
mod share;

use hedgerow_format::Target;
use hedgerow_grammar::{Budget, Expr, ExprId, Grammar, Memo, OrderedMap, budgets};

use crate::print::print;
use entities::{Measure, Shapes, change_declarations, entity, references};
use share::Lists;

/// A round that saves something makes room for less each time. Real DTDs take up to five.
const MOST_ROUNDS: usize = 16;

/// `unfitted` is the grammar as it was before fitting, with all the entities of the source.
pub(crate) fn simplify(grammar: &mut Grammar, shapes: &mut Shapes, unfitted: &Grammar, target: &Target) {
    let fitted = target.simplification.is_some_and(|how| how.is_smallest).then(|| (grammar.clone(), shapes.clone()));
    comments::rehome(grammar, shapes, unfitted);
    let Some(fitted) = fitted else { return };
    // The printer writes references out where libxml2 would refuse so many, so only it knows what was saved.
    let length = |grammar: &Grammar, shapes: &Shapes| {
        print(grammar, shapes, target).iter().map(|file| file.text.len()).sum::<usize>()
    };
    let plain = length(grammar, shapes);
    let mut shrunk = [Measure::WORDS, Measure::CHARACTERS].into_iter().map(|measure| {
        let (mut grammar, mut shapes) = fitted.clone();
        shrink(&mut grammar, &mut shapes, measure);
        comments::rehome(&mut grammar, &shapes, unfitted);
        (grammar, shapes)
    });
    if let Some(shorter) = shrunk.find(|(grammar, shapes)| length(grammar, shapes) < plain) {
        (*grammar, *shapes) = shorter;
    }
}

fn shrink(grammar: &mut Grammar, shapes: &mut Shapes, measure: Measure) {
    let budget = &mut Budget::new(budgets::SHARED_PARTS);
    let mut size = measure.of_all(grammar, shapes);
    for _ in 0..MOST_ROUNDS {
        let mut trial = shapes.clone();
        inline(grammar, &mut trial);
        for which in [Lists::Attributes, Lists::Enumerations, Lists::Sequences, Lists::Choices] {
            share::share(grammar, &mut trial, which, measure, budget);
        }
        inline(grammar, &mut trial);
        let smaller = measure.of_all(grammar, &trial);
        if smaller >= size {
            break;
        }
        (*shapes, size) = (trial, smaller);
    }
    // The printer looks there for who uses an entity.
    for (&rule, shape) in shapes.iter() {
        grammar[rule].content = shape.model(grammar);
    }
}

/// Writes out the entities that are used once, and those that stand for one name, one keyword or one other entity.
fn inline(grammar: &mut Grammar, shapes: &mut Shapes) {
    let mut goes = references(grammar, shapes);
    goes.retain(|&id, count| {
        let Some((note, text)) = entity(grammar, id) else { return false };
        let is_one_word = match grammar[text] {
            Expr::Element(rule) => grammar.label(rule).single().is_some(),
            Expr::Text | Expr::Data(_) => true,
            _ => entity(grammar, text).is_some(),
        };
        // What is said of an alias would be true of none of its users in particular.
        *count == 1 || (is_one_word && !comments::has_remarks(&grammar[note].annotations))
    });
    fn written_out(grammar: &mut Grammar, id: ExprId, goes: &OrderedMap<ExprId, usize>, memo: &mut Memo) -> ExprId {
        if let Some(&known) = memo.get(&id) {
            return known;
        }
        let new = match entity(grammar, id).filter(|_| goes.contains_key(&id)) {
            Some((_, text)) => written_out(grammar, text, goes, memo),
            None => grammar.map_parts(id, |grammar, part| written_out(grammar, part, goes, memo)),
        };
        *memo.entry(id).or_insert(new)
    }
    let memo = &mut Memo::default();
    change_declarations(grammar, shapes, |grammar, id| written_out(grammar, id, &goes, memo));
}
