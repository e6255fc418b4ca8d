//! Two models of one element, in an alphabet of their own that has only what tells them apart.
//!
//! An *item* of that alphabet is an attribute with some of its values, some kinds of child, text, or some values of the
//! content. No two items overlap, so the models become plain regular expressions, in a small grammar where an item's
//! name is its number.

use fixedbitset::FixedBitSet;
use hedgerow_grammar::{Expr, ExprId, Grammar, Has, Name, NameSet, OrderedMap};
use itertools::Itertools;

use crate::{Axis, Condition};

/// How many characters more it may take to name the children that are meant, which is plainer than to name the others.
const WORTH_OF_NAMES: usize = 24;

/// A set of items.
pub(super) type Items = FixedBitSet;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Sort {
    Attribute,
    Child,
    /// Text that is not blank. Where the content can be a value, only text among elements.
    Text,
    /// Content without elements.
    Value,
}

/// What may tell the kinds of a child apart.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Detail {
    /// The values of its attributes.
    Attributes,
    /// All that it has.
    Content,
}

/// Nodes that have some names, cut into cells by tests.
pub(super) struct Family {
    pub names: NameSet,
    pub tests: Vec<Condition>,
    /// The answers that the nodes of each cell give.
    pub cells: Vec<Vec<bool>>,
}

pub(super) struct Item {
    pub sort: Sort,
    /// Pairs of family and cell.
    pub cells: Vec<(usize, usize)>,
}

/// A set of items in the terms of conditions.
pub(super) struct Spelled {
    pub attributes: Condition,
    pub children: Condition,
    /// What holds of the element itself if it has one of the other items.
    pub own: Condition,
}

pub(super) struct Alphabet {
    pub families: Vec<Family>,
    pub items: Vec<Item>,
    /// The items that a clause of their own rules out, so that no other needs to tell them apart.
    pub banned: Vec<usize>,
}

pub(super) struct Puzzle {
    pub alphabet: Alphabet,
    pub grammar: Grammar,
    pub exact: ExprId,
    pub wide: ExprId,
}

pub(super) fn name_of(item: usize) -> Name {
    Name::new("", item.to_string())
}

pub(super) fn item_named(names: &NameSet) -> Option<usize> {
    names.single()?.local.parse().ok()
}

fn shorter(first: Condition, second: Condition) -> Condition {
    if second.length() < first.length() { second } else { first }
}

impl Family {
    /// A test that the chosen cells pass, and that the others fail unless they are banned.
    fn test_for(&self, chosen: &[usize], banned: &[usize]) -> Condition {
        let others =
            (0..self.cells.len()).filter(|cell| !chosen.contains(cell) && !banned.contains(cell)).collect_vec();
        shorter(self.cover(chosen, &others), !self.cover(&others, chosen))
    }

    fn cover(&self, wanted: &[usize], unwanted: &[usize]) -> Condition {
        let agree =
            |tests: &[usize], a: usize, b: usize| tests.iter().all(|&test| self.cells[a][test] == self.cells[b][test]);
        let mut cubes = Vec::<(usize, Vec<usize>)>::new();
        for &cell in wanted {
            if cubes.iter().any(|(sample, tests)| agree(tests, *sample, cell)) {
                continue;
            }
            let is_enough =
                |&test: &usize| self.cells[cell][test] && unwanted.iter().all(|&other| !self.cells[other][test]);
            if let Some(test) = (0..self.tests.len()).filter(is_enough).min_by_key(|&test| self.tests[test].length()) {
                cubes.push((cell, vec![test]));
                continue;
            }
            // What the cell fails is dropped first, as there is most of it.
            let mut tests = (0..self.tests.len()).collect_vec();
            for test in (0..self.tests.len())
                .sorted_by_key(|&test| (self.cells[cell][test], usize::MAX - self.tests[test].length()))
            {
                let fewer = tests.iter().copied().filter(|&other| other != test).collect_vec();
                if !unwanted.iter().any(|&other| agree(&fewer, cell, other)) {
                    tests = fewer;
                }
            }
            cubes.push((cell, tests));
        }
        Condition::any(cubes.into_iter().map(|(cell, tests)| {
            let (passed, failed): (Vec<_>, Vec<_>) = tests.into_iter().partition(|&test| self.cells[cell][test]);
            let failed = Condition::any(failed.into_iter().map(|test| self.tests[test].clone()));
            Condition::all(passed.into_iter().map(|test| self.tests[test].clone()).chain([!failed]))
        }))
    }
}

impl Alphabet {
    pub fn set(&self, members: impl IntoIterator<Item = usize>) -> Items {
        let mut set = Items::with_capacity(self.items.len());
        set.extend(members);
        set
    }

    pub fn of_sort(&self, sort: Sort) -> Items {
        self.set(self.items.iter().positions(|item| item.sort == sort))
    }

    /// The attributes, values and children that a model of the puzzle's grammar has.
    pub fn items_in(&self, grammar: &Grammar, model: ExprId) -> Items {
        let names =
            grammar.leaves(model, Has::ATTRIBUTES | Has::ELEMENTS).into_iter().filter_map(|leaf| match grammar[leaf] {
                Expr::Attribute(names, _) => Some(&grammar[names]),
                Expr::Element(rule) => Some(grammar.label(rule)),
                _ => None,
            });
        self.set(names.filter_map(item_named))
    }

    /// Whether the number of nodes of this item is known from a word.
    pub fn is_countable(&self, item: usize) -> bool {
        let item = &self.items[item];
        item.sort == Sort::Child
            || (item.sort == Sort::Attribute && !self.families[item.cells[0].0].names.is_wildcard())
    }

    pub fn are_related(&self, one: usize, other: usize) -> bool {
        self.items[one].cells.iter().any(|ours| self.items[other].cells.iter().any(|theirs| ours.0 == theirs.0))
    }

    /// Whether the items have each of their attributes with all its values.
    pub fn is_whole(&self, items: &Items) -> bool {
        let is_left_out = |other: usize| {
            self.items[other].sort == Sort::Attribute
                && !self.banned.contains(&other)
                && items.ones().any(|item| self.are_related(item, other))
        };
        !items.zeroes().any(is_left_out)
    }

    /// The items as the puzzle's own grammar has them, where a value is an attribute.
    pub fn numbered(&self, items: &Items) -> Spelled {
        let named = |sorts: &[Sort]| {
            Condition::named(items.ones().filter(|&item| sorts.contains(&self.items[item].sort)).map(name_of).collect())
        };
        let text = if items.ones().any(|item| self.items[item].sort == Sort::Text) {
            Condition::IsText
        } else {
            Condition::FALSE
        };
        Spelled {
            attributes: named(&[Sort::Attribute, Sort::Value]),
            children: Condition::any([named(&[Sort::Child]), text]),
            own: Condition::FALSE,
        }
    }

    fn test(&self, items: impl Iterator<Item = usize>, sort: Sort) -> Condition {
        let mut cells = OrderedMap::<usize, Vec<usize>>::default();
        let items = items.filter(|&item| self.items[item].sort == sort && !self.banned.contains(&item));
        for &(family, cell) in items.flat_map(|item| &self.items[item].cells) {
            cells.entry(family).or_default().push(cell);
        }
        cells.sort_keys();
        let mut names = OrderedMap::<Condition, Vec<NameSet>>::default();
        for (family, chosen) in cells {
            let banned = self.banned.iter().flat_map(|&item| &self.items[item].cells).filter(|cell| cell.0 == family);
            let banned = banned.map(|cell| cell.1).collect_vec();
            let family = &self.families[family];
            names.entry(family.test_for(&chosen, &banned)).or_default().push(family.names.clone());
        }
        Condition::any(names.into_iter().map(|(test, names)| match sort {
            Sort::Value => test,
            _ => Condition::all([Condition::named(NameSet::union_all(names)), test]),
        }))
    }

    /// The items as documents have them. With `is_beside`, they are looked for from a child element.
    pub fn real(&self, items: &Items, is_beside: bool) -> Spelled {
        let has = |sort| !items.is_disjoint(&self.of_sort(sort));
        let mut children = self.test(items.ones(), Sort::Child);
        if has(Sort::Child) {
            // No other children can be there, so it may be shorter to say which are not meant.
            let by_others = Condition::all([Condition::any_name(), !self.test(items.zeroes(), Sort::Child)]);
            if by_others.length() + WORTH_OF_NAMES < children.length() {
                children = by_others;
            }
        }
        let may_have_elements = !self.of_sort(Sort::Child).is_clear();
        let has_elements =
            Condition::all([may_have_elements.into(), Condition::has(Axis::Child, Condition::any_name())]);
        let mut own = Condition::all([!has_elements.clone(), self.test(items.ones(), Sort::Value)]);
        if has(Sort::Text) && (is_beside || self.of_sort(Sort::Value).is_clear()) {
            children = Condition::any([children, Condition::IsText]);
        } else if has(Sort::Text) {
            own = Condition::any([own, Condition::all([has_elements, Condition::has(Axis::Child, Condition::IsText)])]);
        }
        Spelled { attributes: self.test(items.ones(), Sort::Attribute), children, own }
    }
}
