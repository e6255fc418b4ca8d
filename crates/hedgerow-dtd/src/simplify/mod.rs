//! What `simplify` does to a grammar that has been fitted to a DTD. A named definition is a parameter entity here.
//!
//! For the smallest form, aliases and entities that are used once are written out, and each repeated part gets an entity.
//! Size is counted in characters, since a reference is as long as several short names. Rounds go on while they save any,
//! so a second run changes nothing.

mod comments;
mod entities;
mod share;

use hedgerow_format::Target;
use hedgerow_grammar::{Budget, Expr, ExprId, Grammar, Memo, OrderedMap, budgets};

use crate::print::print;
use entities::{Shapes, change_declarations, entity, references, total_length};
use share::Lists;

/// A round that saves something makes room for less each time. Real DTDs take up to five.
const MOST_ROUNDS: usize = 16;

/// `unfitted` is the grammar as it was before fitting, with all the entities of the source.
pub(crate) fn simplify(grammar: &mut Grammar, shapes: &mut Shapes, unfitted: &Grammar, target: &Target) {
    let mut plain = (grammar.clone(), shapes.clone());
    comments::rehome(&mut plain.0, shapes, unfitted);
    if target.simplification.is_some_and(|how| how.is_smallest) {
        shrink(grammar, shapes);
        comments::rehome(grammar, shapes, unfitted);
        // The printer writes references out where libxml2 would refuse so many, so only it knows what was saved.
        let length = |grammar, shapes| print(grammar, shapes, target).iter().map(|file| file.text.len()).sum::<usize>();
        if length(grammar, shapes) < length(&plain.0, &plain.1) {
            return;
        }
    }
    (*grammar, *shapes) = plain;
}

fn shrink(grammar: &mut Grammar, shapes: &mut Shapes) {
    let budget = &mut Budget::new(budgets::SHARED_PARTS);
    let mut size = total_length(grammar, shapes);
    for _ in 0..MOST_ROUNDS {
        let mut trial = shapes.clone();
        inline(grammar, &mut trial);
        for which in [Lists::Attributes, Lists::Enumerations, Lists::Sequences, Lists::Choices] {
            share::share(grammar, &mut trial, which, budget);
        }
        inline(grammar, &mut trial);
        let smaller = total_length(grammar, &trial);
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
