//! Random changes to a document, near an element that fails a test and among the names that the test has.
//!
//! A change keeps the document in the grammar where that is cheap to see to. The caller checks.

use fastrand::Rng;
use hedgerow_automata::TermId;
use hedgerow_grammar::{Expr, ExprId, Has, NameSet, OrderedSet, RuleId};
use itertools::Itertools;

use super::clues::Clues;
use super::values::{Material, pick};
use crate::generate::generator::{Generator, Variation};
use crate::generate::keys::children::{Change, Edit, mend};
use crate::generate::places::{Place, children};
use crate::generate::tree::{Piece, Tree};
use crate::validate::automaton::Automaton;

/// Makes one change to a copy of a document.
pub(super) struct Editor<'e, 'a> {
    pub root: Tree,
    pub places: &'e [Place],
    pub generator: &'e mut Generator<'a>,
    pub automaton: &'e mut Automaton<'a>,
    pub rng: &'e mut Rng,
}

fn mentions(names: &OrderedSet<String>, set: &NameSet) -> bool {
    set.listed().any(|name| names.contains(&*name.local))
}

impl Editor<'_, '_> {
    fn element(&mut self, number: usize) -> &mut Tree {
        self.places[number].element(&mut self.root)
    }

    /// One of the items, and nearly always one of the `preferred` if there are any.
    fn choose<T: Clone>(&mut self, items: Vec<T>, is_preferred: impl Fn(&T) -> bool) -> Option<T> {
        let preferred = items.iter().filter(|item| is_preferred(item)).cloned().collect_vec();
        let among = if preferred.is_empty() || self.rng.u32(..10) == 0 { items } else { preferred };
        pick(&among, self.rng).cloned()
    }

    /// Changes something that the test at this element may see. `None` means that the drawn change was not possible.
    pub fn change(&mut self, at: usize, clues: &Clues, operands: &[[String; 2]]) -> Option<()> {
        let is_wide = clues.looks_outside && self.rng.bool();
        let region = if is_wide { 0..self.places.len() } else { at..self.places[at].end };
        let named = region.clone().filter(|&number| clues.elements.contains(&*self.element(number).name.local));
        let named = named.collect_vec();
        if self.rng.u32(..100) < 55 {
            return self.set_value(at, region, &named, clues, operands);
        }
        // Structure changes at the element itself, at one that the test names, or now and then at any.
        let lineage =
            std::iter::successors(self.places[at].parent.filter(|_| is_wide), |&inner| self.places[inner].parent);
        let relevant = named.iter().copied().chain(lineage).collect_vec();
        let number = match self.rng.u32(..10) {
            0 => *pick(&region.collect_vec(), self.rng)?,
            1..=5 => at,
            _ => *pick(&relevant, self.rng).unwrap_or(&at),
        };
        match self.rng.u32(..16) {
            0..=3 => self.add_attribute(number, clues),
            4 | 5 => self.drop_attribute(number, clues),
            6..=9 => self.add_child(number, clues),
            10..=12 => {
                let child = self.choose(self.children(number), |child| named.contains(child))?;
                self.drop_element(child)
            }
            13 => self.swap_children(number),
            _ => self.make_anew(number),
        }
    }

    fn set_value(
        &mut self,
        at: usize,
        region: std::ops::Range<usize>,
        named: &[usize],
        clues: &Clues,
        operands: &[[String; 2]],
    ) -> Option<()> {
        // Each value's element and piece, its text, and whether the test names it.
        let mut values = Vec::new();
        for number in region {
            for (index, piece) in self.element(number).pieces.iter().enumerate() {
                values.extend(match piece {
                    Piece::Attribute(name, value) => {
                        Some((number, index, value.text.clone(), clues.attributes.contains(&*name.local)))
                    }
                    Piece::Text(value) => {
                        Some((number, index, value.text.clone(), number == at || named.contains(&number)))
                    }
                    Piece::Element(_) => None,
                });
            }
        }
        let neighbours = values.iter().filter(|value| value.3).map(|value| value.2.clone()).collect();
        let (number, index, ..) = self.choose(values, |value| value.3)?;
        let rng = &mut self.rng.fork();
        let (Piece::Attribute(_, value) | Piece::Text(value)) = &mut self.element(number).pieces[index] else {
            return None;
        };
        value.text = Material { clues, operands, neighbours }.guess(value, rng)?;
        Some(())
    }

    /// A small random match of the expression.
    fn generate(&mut self, id: ExprId) -> Option<Vec<Piece>> {
        let fuel = self.rng.u64(..8);
        self.generator.variation =
            Some(Variation { rng: self.rng.fork(), fuel, at_random: true, wants_ids: false, spent: None });
        self.generator.begin();
        self.generator.smallest(id)
    }

    fn content(&self, number: usize) -> Option<ExprId> {
        Some(self.generator.grammar[self.places[number].rule?].content)
    }

    fn make_anew(&mut self, number: usize) -> Option<()> {
        let pieces = self.generate(self.generator.element_of(self.places[number].rule?)?)?;
        self.element(number).pieces = Generator::root(pieces)?.pieces;
        Some(())
    }

    fn add_attribute(&mut self, number: usize, clues: &Clues) -> Option<()> {
        let grammar = self.generator.grammar;
        let is_named = |&leaf: &ExprId| matches!(grammar[leaf], Expr::Attribute(names, _) if mentions(&clues.attributes, &grammar[names]));
        let leaf = self.choose(grammar.leaves(self.content(number)?, Has::ATTRIBUTES), is_named)?;
        let Piece::Attribute(name, value) = self.generate(leaf)?.pop()? else { return None };
        let pieces = &mut self.element(number).pieces;
        pieces.retain(|piece| !matches!(piece, Piece::Attribute(old, _) if *old == name));
        pieces.insert(0, Piece::Attribute(name, value));
        Some(())
    }

    fn drop_attribute(&mut self, number: usize, clues: &Clues) -> Option<()> {
        let attributes = self.element(number).pieces.iter().enumerate().filter_map(|(index, piece)| match piece {
            Piece::Attribute(name, _) => Some((index, clues.attributes.contains(&*name.local))),
            _ => None,
        });
        let attributes = attributes.collect();
        let (index, _) = self.choose(attributes, |attribute| attribute.1)?;
        self.element(number).pieces.remove(index);
        Some(())
    }

    fn children(&self, number: usize) -> Vec<usize> {
        children(self.places, number)
    }

    fn add_child(&mut self, number: usize, clues: &Clues) -> Option<()> {
        let grammar = self.generator.grammar;
        let rules = grammar.children(self.content(number)?);
        let rule = self.choose(rules, |&rule| mentions(&clues.elements, grammar.label(rule)))?;
        self.edit_children(number, Change::With(rule))
    }

    /// Takes an element out of its parent, with whatever cannot stay without it.
    pub fn drop_element(&mut self, number: usize) -> Option<()> {
        let parent = self.places[number].parent?;
        let index = self.children(parent).into_iter().position(|child| child == number)?;
        self.edit_children(parent, Change::Without(index))
    }

    fn edit_children(&mut self, number: usize, change: Change) -> Option<()> {
        let children = self.children(number);
        let rules: Vec<RuleId> = children.iter().map(|&child| self.places[child].rule).collect::<Option<_>>()?;
        let entered = self.automaton.enter(vec![self.places[number].rule?]);
        let entered = self.automaton.excuse_attributes(entered);
        let model = self.automaton.terms(entered).pop().unwrap_or(TermId::FAIL);
        let mut content = Vec::new();
        for edit in mend(&mut self.automaton.engine, model, &rules, change)? {
            match edit {
                Edit::Keep(index) => content.push(Piece::Element(self.element(children[index]).clone())),
                Edit::Add(rule) => content.extend(self.generate(self.generator.element_of(rule)?)?),
            }
        }
        let pieces = &mut self.element(number).pieces;
        pieces.retain(|piece| !matches!(piece, Piece::Element(_)));
        pieces.extend(content);
        Some(())
    }

    fn swap_children(&mut self, number: usize) -> Option<()> {
        let children = self.children(number);
        let mut index = || self.places[*pick(&children, self.rng)?].path.last().copied();
        let (one, other) = (index()?, index()?);
        self.element(number).pieces.swap(one, other);
        (one != other).then_some(())
    }
}
