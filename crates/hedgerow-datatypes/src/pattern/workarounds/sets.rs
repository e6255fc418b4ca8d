//! Classes and escapes that are misread wherever they stand.
//!
//! libxml2 2.9.14 and 2.14.6 misread a range that starts with an escape (`patterns/range-from-escape`), a `\P` in a
//! class (`patterns/complement-in-class`), and a subtraction that is negated or nested (`patterns/negated-subtraction`).

use hedgerow_automata::Occurs;

use super::blocks::is_unportable_block;
use crate::pattern::syntax::{Atom, Branches, Class, Escape, Item, Piece, Set};
use crate::pattern::{CharSet, print};

pub(super) fn respell(tree: &mut Branches) {
    tree.for_each_piece(&mut |piece| match &mut piece.atom {
        Atom::Set(Set::Escape(escape)) if is_unportable_block(escape) => {
            piece.atom = Atom::Set(print::set(&escape.chars))
        }
        Atom::Set(Set::Class(class)) => {
            spell_out_items(class);
            if !is_read_rightly(class) {
                piece.atom =
                    without_opposite_properties(class).unwrap_or_else(|| Atom::Set(print::set(&class.chars())));
            }
        }
        _ => {}
    });
}

fn spell_out_items(class: &mut Class) {
    let spelled_out = |item| match item {
        // libxml2 takes the two ends of such a range, and nothing between them.
        Item::Range(low, high) if low.is_escaped => print::items(&CharSet::range(low.value, high.value)),
        Item::Escape(escape) if is_unportable_block(&escape) => print::items(&escape.chars),
        item => vec![item],
    };
    let items = std::mem::take(&mut class.items).into_iter().flat_map(spelled_out).collect();
    // A caret may have come to the front, where it would negate a class that is not negated yet.
    class.items = if class.is_negated { items } else { Class::of(items).items };
    if let Some(except) = &mut class.except {
        spell_out_items(except);
    }
}

fn opposite_property(item: &Item) -> Option<&Escape> {
    match item {
        Item::Escape(escape) if escape.letter == 'P' => Some(escape),
        _ => None,
    }
}

/// In a class libxml2 reads `\P` as `\p`, and it subtracts every item of every inner class, negated or not.
fn is_read_rightly(class: &Class) -> bool {
    !class.items.is_empty()
        && class.items.iter().all(|item| opposite_property(item).is_none())
        && class
            .except
            .as_ref()
            .is_none_or(|except| !except.is_negated && except.except.is_none() && is_read_rightly(except))
}

/// Moves each `\P` out of the class where that is possible, since a category in ranges is very long.
fn without_opposite_properties(class: &Class) -> Option<Atom> {
    if class.except.is_some() || class.items.is_empty() {
        return None;
    }
    let opposites: Vec<_> = class.items.iter().filter_map(opposite_property).collect();
    let others: Vec<_> = class.items.iter().filter(|item| opposite_property(item).is_none()).cloned().collect();
    let others = (!others.is_empty()).then(|| Class::of(others));
    if class.is_negated {
        // `[^A\P{Lu}]` is `[\p{Lu}-[A]]`. Two of them would need an intersection, which patterns lack.
        let [only] = opposites[..] else { return None };
        let property = Class::of(vec![Item::Escape(only.opposite())]);
        return Some(Atom::Set(Set::Class(Class { except: others.map(Box::new), ..property })));
    }
    // `[a\P{Lu}]` is `([a]|\P{Lu})`.
    let sets = others.map(Set::Class).into_iter().chain(opposites.into_iter().cloned().map(Set::Escape));
    let mut atoms: Vec<_> = sets.map(Atom::Set).collect();
    if atoms.len() == 1 {
        return atoms.pop();
    }
    Some(Atom::Group(Branches(atoms.into_iter().map(|atom| vec![Piece::new(atom, Occurs::ONCE)]).collect())))
}
