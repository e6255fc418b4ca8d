//! libxml2 2.9.14 backtracks only between sets that it sees to overlap, so it rejects `cy` under `[^a]x|[^b]y`:
//! `patterns/hidden-overlap`. It sees an overlap rightly between classes that are not negated, so the sets become such.

use super::conflicts;
use crate::pattern::print;
use crate::pattern::syntax::{Atom, Branches, Class, Item, Set};

pub(super) fn respell(tree: &mut Branches) {
    let mut found = conflicts::find(tree).into_iter();
    tree.for_each_piece(&mut |piece| {
        if found.next().is_some_and(|conflicts_of_piece| conflicts_of_piece.is_hidden)
            && let Atom::Set(set) = &mut piece.atom
            && let Some(class) = as_positive_class(set)
        {
            *set = Set::Class(class);
        }
    });
}

fn as_positive_class(set: &Set) -> Option<Class> {
    let all_but = |items| Class { except: Some(Box::new(Class::of(items))), ..print::everything() };
    match set {
        Set::Escape(escape) if escape.letter == 'P' => Some(all_but(vec![Item::Escape(escape.opposite())])),
        Set::Escape(escape) => Some(Class::of(vec![Item::Escape(escape.clone())])),
        Set::Class(class) if class.is_negated => {
            let subtracted = class.except.iter().flat_map(|except| &except.items);
            Some(all_but(class.items.iter().chain(subtracted).cloned().collect()))
        }
        _ => None,
    }
}
