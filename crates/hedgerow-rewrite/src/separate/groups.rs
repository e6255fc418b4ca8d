//! The groups of attributes that can stay whole when several lists become one.
//!
//! Of `common, a` and `extended`, where `extended = common, b`, the second must be opened, since it shares names with
//! `common`. That leaves `common` twice, `a` and `b`.

use std::collections::BinaryHeap;

use hedgerow_grammar::{Expr, ExprId, Grammar, NamesId, OrderedMap};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::attribute_uses;

/// Whether an item of a list is a named group or holds several attributes, and so is no lone attribute.
pub(super) fn is_group(grammar: &Grammar, item: ExprId) -> bool {
    match grammar[item] {
        Expr::Noted(note, inner) => grammar[note].name.is_some() || is_group(grammar, inner),
        Expr::Repeat(inner, _) => is_group(grammar, inner),
        Expr::Attribute(..) => false,
        _ => true,
    }
}

fn items_of<'a>(grammar: &'a Grammar, list: &'a ExprId) -> &'a [ExprId] {
    match &grammar[*list] {
        Expr::Seq(items) => items,
        Expr::Empty => &[],
        _ => std::slice::from_ref(list),
    }
}

/// The items that opening a group gives.
fn members(grammar: &Grammar, group: ExprId) -> impl DoubleEndedIterator<Item = ExprId> {
    grammar.operands(group).iter().flat_map(|inner| items_of(grammar, inner)).copied()
}

/// The distinct items of some lists.
#[derive(Default)]
struct Items {
    /// In how many of the lists each stands.
    counts: FxHashMap<ExprId, usize>,
    /// How many of them have each name.
    holders: FxHashMap<NamesId, usize>,
    /// The groups that may yet be opened, with their names. A larger one goes first, since it may hold a smaller one.
    groups: BinaryHeap<(usize, usize, ExprId, Vec<NamesId>)>,
}

impl Items {
    /// Counts an item that stands in so many more `lists`.
    fn add(&mut self, grammar: &Grammar, item: ExprId, lists: usize) {
        let count = self.counts.entry(item).or_default();
        if std::mem::replace(count, *count + lists) == 0 {
            let names = attribute_uses(grammar, item).into_iter().map(|attribute| attribute.names).collect_vec();
            names.iter().for_each(|&names| *self.holders.entry(names).or_default() += 1);
            if is_group(grammar, item) {
                self.groups.push((grammar.size(item), grammar.depth(item), item, names));
            }
        }
    }
}

/// The items of the lists in order, each with the number of lists that have it. Groups are opened until none shares a
/// name with a different item.
pub(super) fn open_colliding_groups(grammar: &Grammar, lists: &[ExprId]) -> OrderedMap<ExprId, usize> {
    let written = lists.iter().flat_map(|list| items_of(grammar, list)).copied().collect_vec();
    let mut items = Items::default();
    written.iter().for_each(|&item| items.add(grammar, item, 1));
    let wildcards = items.holders.keys().map(|&names| &grammar[names]).filter(|set| set.is_wildcard()).collect_vec();
    let is_under_wildcard =
        |names: NamesId| grammar[names].single().is_some_and(|name| wildcards.iter().any(|set| set.contains(name)));
    let mut opened = FxHashSet::default();
    while let Some((.., group, names)) = items.groups.pop() {
        if names.iter().any(|names| items.holders[names] > 1 || is_under_wildcard(*names)) {
            names.into_iter().for_each(|names| *items.holders.entry(names).or_default() -= 1);
            let lists = items.counts[&group];
            members(grammar, group).for_each(|member| items.add(grammar, member, lists));
            opened.insert(group);
        }
    }
    // Groups were opened by size. This walk puts what is left back into the author's order.
    let mut found = OrderedMap::default();
    let mut seen = FxHashSet::default();
    let mut pending = written.into_iter().rev().collect_vec();
    while let Some(item) = pending.pop() {
        if !opened.contains(&item) {
            found.insert(item, items.counts[&item]);
        } else if seen.insert(item) {
            pending.extend(members(grammar, item).rev());
        }
    }
    found
}

#[cfg(test)]
mod tests {
    use hedgerow_grammar::{Name, Span};

    use super::*;

    #[test]
    fn only_the_larger_group_is_opened() {
        let grammar = &mut Grammar::default();
        let [a, b, c, d] = ["a", "b", "c", "d"].map(|local| {
            let names = grammar.names(Name::new("", local).into());
            grammar.attribute(names, ExprId::TEXT)
        });
        let mut group = |name: &str, parts: [ExprId; 2]| {
            let list = grammar.seq(parts);
            grammar.define(name, Span::NONE, list)
        };
        let common = group("common", [c, d]);
        let extended = group("extended", [common, b]);
        let first = grammar.seq([common, a]);
        let items = open_colliding_groups(grammar, &[first, extended]);
        assert_eq!(items.into_iter().collect_vec(), [(common, 2), (a, 1), (b, 1)]);
    }
}
