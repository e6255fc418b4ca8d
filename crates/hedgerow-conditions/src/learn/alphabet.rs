//! Two models of one element, over a small alphabet of their own that has only what tells them apart.
//!
//! A letter of that alphabet is an attribute with a class of its values, some kinds of child, text, or a class of
//! values of the content. No two letters overlap, so the models become plain regular expressions. They live in an
//! abstract grammar, where a letter's name is its number. This file also turns sets of letters back into tests on
//! documents.

use std::cell::RefCell;
use std::cmp::Reverse;

use fixedbitset::FixedBitSet;
use hedgerow_grammar::{Expr, ExprId, Grammar, Name, NameSet, OrderedMap};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::tidy::tidied;
use crate::{Axis, Condition};

/// How many characters more it may take to name the children that are meant, which is plainer than to name the others.
const BONUS_FOR_NAMING: usize = 24;

/// A set of letters.
pub(super) type Letters = FixedBitSet;

/// What a letter stands for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Sort {
    Attribute,
    Child,
    /// Text that is not blank. Where the content can be a value, only text among elements.
    Text,
    /// The value of content that has no elements.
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

/// The attributes or children that have certain names, divided into classes by tests.
pub(super) struct Partition {
    pub names: NameSet,
    pub tests: Vec<Condition>,
    /// For each class, the answer of its nodes to each test.
    pub classes: Vec<Vec<bool>>,
}

pub(super) struct Letter {
    pub sort: Sort,
    /// The nodes that it stands for, as pairs of indices: a partition, and a class in that.
    pub classes: Vec<(usize, usize)>,
}

/// The tests for a set of letters.
pub(super) struct NodeTests {
    pub attributes: Condition,
    pub children: Condition,
    /// What holds of the element itself if it has one of the letters that are neither attributes nor children.
    pub own: Condition,
}

/// From where a test looks for letters.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum SeenFrom {
    /// From the element whose content they are.
    Parent,
    /// From one of its child elements.
    Sibling,
}

/// The number of a partition, with the classes that are chosen and those that are banned.
type ChosenClasses = (usize, [Vec<usize>; 2]);

#[derive(Default)]
pub(super) struct Alphabet {
    pub partitions: Vec<Partition>,
    pub letters: Vec<Letter>,
    /// The letters that a clause of their own rules out, so that no other clause needs to tell them from the rest.
    pub banned: Vec<usize>,
    /// The letters of each [`Sort`].
    sorts: [Letters; 4],
    /// The tests so far. Most clauses of a model have the same few.
    tests: RefCell<FxHashMap<ChosenClasses, Condition>>,
}

/// An exact and a wide model, as expressions of an abstract grammar.
pub(super) struct AbstractModels {
    pub alphabet: Alphabet,
    pub grammar: Grammar,
    pub exact: ExprId,
    pub wide: ExprId,
}

/// The name of a letter in the abstract grammar.
pub(super) fn name_of(letter: usize) -> Name {
    Name::new("", letter.to_string())
}

pub(super) fn letter_named(names: &NameSet) -> Option<usize> {
    names.single()?.local.parse().ok()
}

fn shorter(first: Condition, second: Condition) -> Condition {
    if second.length() < first.length() { second } else { first }
}

impl Partition {
    /// A test that the chosen classes pass and the others fail. Banned classes may do either.
    fn test_for(&self, chosen: &[usize], banned: &[usize]) -> Condition {
        let others =
            (0..self.classes.len()).filter(|class| !chosen.contains(class) && !banned.contains(class)).collect_vec();
        shorter(tidied(self.cover(chosen, &others)), tidied(!self.cover(&others, chosen)))
    }

    /// A disjunction of cubes that all wanted classes pass and no unwanted one does. It is found greedily, as in
    /// two-level logic minimization.
    fn cover(&self, wanted: &[usize], unwanted: &[usize]) -> Condition {
        let agree = |tests: &[usize], a: usize, b: usize| {
            tests.iter().all(|&test| self.classes[a][test] == self.classes[b][test])
        };
        // A cube is a class and some tests. It covers every class that gives the same answers to those tests.
        let mut cubes = Vec::<(usize, Vec<usize>)>::new();
        for &class in wanted {
            if cubes.iter().any(|(sample, tests)| agree(tests, *sample, class)) {
                continue;
            }
            // Best is a single test that this class passes and every unwanted one fails.
            let is_enough =
                |&test: &usize| self.classes[class][test] && unwanted.iter().all(|&other| !self.classes[other][test]);
            if let Some(test) = (0..self.tests.len()).filter(is_enough).min_by_key(|&test| self.tests[test].length()) {
                cubes.push((class, vec![test]));
                continue;
            }
            // Else start with all tests, and drop each that is not needed. Those that the class fails are tried first,
            // as there are most of them, and long ones before short ones.
            let mut tests = (0..self.tests.len()).collect_vec();
            for test in (0..self.tests.len())
                .sorted_by_key(|&test| (self.classes[class][test], Reverse(self.tests[test].length())))
            {
                let fewer = tests.iter().copied().filter(|&other| other != test).collect_vec();
                if !unwanted.iter().any(|&other| agree(&fewer, class, other)) {
                    tests = fewer;
                }
            }
            cubes.push((class, tests));
        }
        Condition::any(cubes.into_iter().map(|(class, tests)| {
            let (passed, failed): (Vec<_>, Vec<_>) = tests.into_iter().partition(|&test| self.classes[class][test]);
            let failed = Condition::any(failed.into_iter().map(|test| self.tests[test].clone()));
            Condition::all(passed.into_iter().map(|test| self.tests[test].clone()).chain([!failed]))
        }))
    }
}

impl Alphabet {
    pub fn set(&self, members: impl IntoIterator<Item = usize>) -> Letters {
        let mut set = Letters::with_capacity(self.letters.len());
        set.extend(members);
        set
    }

    /// To be called once it has all its letters.
    pub fn finish(&mut self) {
        self.sorts = [Sort::Attribute, Sort::Child, Sort::Text, Sort::Value]
            .map(|sort| self.set(self.letters.iter().positions(|letter| letter.sort == sort)));
    }

    pub fn of_sort(&self, sort: Sort) -> &Letters {
        &self.sorts[sort as usize]
    }

    pub fn is_text(&self, letter: usize) -> bool {
        self.letters[letter].sort == Sort::Text
    }

    /// The letter, if this expression of the abstract grammar is one.
    pub fn letter_of(&self, grammar: &Grammar, leaf: ExprId) -> Option<usize> {
        match grammar[leaf] {
            Expr::Attribute(names, _) => letter_named(&grammar[names]),
            Expr::Element(rule) => letter_named(grammar.label(rule)),
            Expr::Chars => self.of_sort(Sort::Text).minimum(),
            _ => None,
        }
    }

    /// For each attribute with a single name and several classes of values, the letters of those classes.
    pub fn attributes_with_classes(&self) -> Vec<Letters> {
        let singles = self.of_sort(Sort::Attribute).ones().filter(|&letter| self.is_countable(letter)).collect_vec();
        let attributes = singles.chunk_by(|&one, &other| self.are_related(one, other));
        attributes.filter(|classes| classes.len() > 1).map(|classes| self.set(classes.iter().copied())).collect()
    }

    /// Whether the test for these classes of one attribute lists the values that it must not have.
    pub fn is_negated(&self, classes: &Letters) -> bool {
        let test = self.test(classes.ones(), Sort::Attribute);
        matches!(test.conjuncts(), [Condition::Named(_), Condition::Not(_)])
    }

    /// Whether a word shows how many nodes of this letter there are. It does not for text, or for attributes of a
    /// wildcard.
    pub fn is_countable(&self, letter: usize) -> bool {
        let letter = &self.letters[letter];
        letter.sort == Sort::Child
            || (letter.sort == Sort::Attribute && !self.partitions[letter.classes[0].0].names.is_wildcard())
    }

    /// Whether two letters are classes of the same names, such as two values of one attribute.
    pub fn are_related(&self, one: usize, other: usize) -> bool {
        self.letters[one].classes.iter().any(|ours| self.letters[other].classes.iter().any(|theirs| ours.0 == theirs.0))
    }

    /// Whether the set has each of its attributes with all values that are not banned, so that a name is enough to test
    /// it.
    pub fn is_whole(&self, letters: &Letters) -> bool {
        let is_left_out = |other: usize| !letters.contains(other) && !self.banned.contains(&other);
        // The classes of one attribute are neighbours.
        let neighbours = |letter: usize| {
            let is_related = move |&other: &usize| self.are_related(letter, other);
            (0..letter).rev().take_while(is_related).chain((letter..self.letters.len()).take_while(is_related))
        };
        !letters.intersection(self.of_sort(Sort::Attribute)).flat_map(neighbours).any(is_left_out)
    }

    /// The tests for the letters in the abstract grammar, where a value is an attribute.
    pub fn abstract_tests(&self, letters: &Letters) -> NodeTests {
        let named = |sorts: &[Sort]| {
            Condition::named(
                letters.ones().filter(|&letter| sorts.contains(&self.letters[letter].sort)).map(name_of).collect(),
            )
        };
        let text = if letters.ones().any(|letter| self.letters[letter].sort == Sort::Text) {
            Condition::IsText
        } else {
            Condition::FALSE
        };
        NodeTests {
            attributes: named(&[Sort::Attribute, Sort::Value]),
            children: Condition::any([named(&[Sort::Child]), text]),
            own: Condition::FALSE,
        }
    }

    /// The test that a node of a document passes if it is one of those letters that have this sort.
    fn test(&self, letters: impl Iterator<Item = usize>, sort: Sort) -> Condition {
        let mut classes = OrderedMap::<usize, Vec<usize>>::default();
        let letters = letters.filter(|&letter| self.letters[letter].sort == sort && !self.banned.contains(&letter));
        for &(partition, class) in letters.flat_map(|letter| &self.letters[letter].classes) {
            classes.entry(partition).or_default().push(class);
        }
        classes.sort_keys();
        // Names whose classes come to the same test share it: `(a | b)[@x]`.
        let mut names = OrderedMap::<Condition, Vec<NameSet>>::default();
        for (partition, chosen) in classes {
            let banned = self
                .banned
                .iter()
                .flat_map(|&letter| &self.letters[letter].classes)
                .filter(|class| class.0 == partition);
            let banned = banned.map(|class| class.1).collect_vec();
            let mut tests = self.tests.borrow_mut();
            let own = &self.partitions[partition];
            let test = tests
                .entry((partition, [chosen, banned]))
                .or_insert_with_key(|(_, [chosen, banned])| own.test_for(chosen, banned));
            names.entry(test.clone()).or_default().push(own.names.clone());
        }
        Condition::any(names.into_iter().map(|(test, names)| match sort {
            Sort::Value => test,
            _ => Condition::all([Condition::named(NameSet::union_all(names)), test]),
        }))
    }

    /// The tests for the letters in documents.
    pub fn concrete_tests(&self, letters: &Letters, seen_from: SeenFrom) -> NodeTests {
        let has = |sort| !letters.is_disjoint(self.of_sort(sort));
        let mut children = self.test(letters.ones(), Sort::Child);
        if has(Sort::Child) {
            // No other children can be there, so it may be shorter to say which are not meant.
            let by_others = Condition::all([Condition::any_name(), !self.test(letters.zeroes(), Sort::Child)]);
            if by_others.length() + BONUS_FOR_NAMING < children.length() {
                children = by_others;
            }
        }
        let may_have_elements = !self.of_sort(Sort::Child).is_clear();
        let has_elements =
            Condition::all([may_have_elements.into(), Condition::has(Axis::Child, Condition::any_name())]);
        let mut own = Condition::all([!has_elements.clone(), self.test(letters.ones(), Sort::Value)]);
        // Where the content can be a value, text is a letter only among elements. From a sibling that goes without
        // saying.
        if has(Sort::Text) && (seen_from == SeenFrom::Sibling || self.of_sort(Sort::Value).is_clear()) {
            children = Condition::any([children, Condition::IsText]);
        } else if has(Sort::Text) {
            own = Condition::any([own, Condition::all([has_elements, Condition::has(Axis::Child, Condition::IsText)])]);
        }
        NodeTests { attributes: self.test(letters.ones(), Sort::Attribute), children, own }
    }
}
