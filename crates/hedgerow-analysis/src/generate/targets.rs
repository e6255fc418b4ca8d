//! Gives a document one more ID, for references that have nothing to point at.
//!
//! In `<trade><partyReference href="x"/></trade>`, no element may have an ID. But `trade` may hold a `party`, which has
//! one. So a `party` is put in where the content model allows it. An attribute on an element that is there already
//! would have been the smaller change, and such changes are offered first.

use std::collections::VecDeque;

use hedgerow_datatypes::Builtin;
use hedgerow_grammar::{ExprId, Grammar, Has, RuleId};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::generator::Generator;
use super::keys::children::{Change, Edit, mend};
use super::places::{Place, children};
use super::plain::may_have;
use super::routes::Routes;
use super::tree::{Piece, Tree};
use crate::validate::automaton::Automaton;

/// Something that brings an ID to the element with this number.
#[derive(Clone, Copy)]
pub(super) enum Addition {
    Attribute(usize, ExprId),
    Child(usize, RuleId),
}

/// Where the IDs of a grammar are.
pub(super) struct Targets<'a> {
    grammar: &'a Grammar,
    automaton: Automaton<'a>,
    /// For each rule, those that may hold it.
    pub parents: FxHashMap<RuleId, Vec<RuleId>>,
    /// For each rule with an ID in or below it: how many levels down the nearest is, and its attribute or element.
    nearest: FxHashMap<RuleId, (usize, ExprId)>,
    /// For each of those that was needed, a small element that has this ID.
    bearers: FxHashMap<RuleId, Option<Tree>>,
}

fn id_attributes(grammar: &Grammar, rule: RuleId) -> impl Iterator<Item = ExprId> {
    grammar
        .leaves(grammar[rule].content, Has::ATTRIBUTES)
        .into_iter()
        .filter(|&leaf| may_have(grammar, leaf, &[Builtin::Id]))
}

impl<'a> Targets<'a> {
    pub fn new(generator: &mut Generator<'a>) -> Self {
        let grammar = generator.grammar;
        let mut parents = FxHashMap::<_, Vec<_>>::default();
        let mut nearest = FxHashMap::default();
        let mut queue = VecDeque::new();
        for rule in grammar.reachable() {
            let content = grammar[rule].content;
            grammar.children(content).into_iter().for_each(|child| parents.entry(child).or_default().push(rule));
            // Any element of `anyType` could name the type `ID`. Only one that is an ID without more ado counts.
            let may_be_id =
                grammar.leaves(content, Has::DATA).into_iter().any(|leaf| may_have(grammar, leaf, &[Builtin::Id]));
            let as_text = generator.element_of(rule).filter(|_| may_be_id).filter(|&element| {
                generator.begin();
                let smallest = generator.smallest(element).and_then(Generator::root);
                smallest.is_some_and(|mut tree| tree.values().iter().any(|one| one.builtin() == Some(Builtin::Id)))
            });
            if let Some(leaf) = id_attributes(grammar, rule).next().or(as_text) {
                nearest.insert(rule, (0, leaf));
                queue.push_back(rule);
            }
        }
        // Breadth first, upwards from the elements that have an ID themselves.
        while let Some(rule) = queue.pop_front() {
            let (levels, leaf) = nearest[&rule];
            for &parent in parents.get(&rule).into_iter().flatten() {
                nearest.entry(parent).or_insert_with(|| {
                    queue.push_back(parent);
                    (levels + 1, leaf)
                });
            }
        }
        Self { grammar, automaton: Automaton::new(grammar), parents, nearest, bearers: FxHashMap::default() }
    }

    /// What could be added to a document whose places have their rules, the smallest first.
    pub fn additions(&self, places: &[Place], generator: &Generator<'_>) -> Vec<Addition> {
        let grammar = self.grammar;
        let mut ranked = Vec::new();
        for (number, rule) in places.iter().enumerate().filter_map(|(number, place)| Some((number, place.rule?))) {
            ranked.extend(id_attributes(grammar, rule).map(|leaf| (0, Addition::Attribute(number, leaf))));
            for leaf in grammar.leaves(grammar[rule].content, Has::ELEMENTS) {
                let Some((child, cost)) = grammar.rule_of(leaf).zip(generator.costs[leaf.index()]) else { continue };
                let size = self.nearest.get(&child).map(|nearest| cost.saturating_add(nearest.0 as u64));
                ranked.extend(size.map(|size| (size, Addition::Child(number, child))));
            }
        }
        ranked.into_iter().sorted_by_key(|entry| entry.0).map(|entry| entry.1).collect()
    }

    /// A small element of the rule with an ID in or below it.
    fn bearer(&mut self, rule: RuleId, generator: &mut Generator<'_>) -> Option<Tree> {
        let leaf = self.nearest.get(&rule)?.1;
        let make = || {
            let routes = Routes::at_any_depth(generator.grammar, &generator.costs, generator.element_of(rule)?);
            Generator::root(generator.along(&routes.route(leaf)?, None)?)
        };
        self.bearers.entry(rule).or_insert_with(make).clone()
    }

    /// The document with the addition. The grammar may reject it, since attributes and children can exclude each other.
    pub fn added(
        &mut self,
        mut root: Tree,
        places: &[Place],
        addition: Addition,
        generator: &mut Generator<'_>,
    ) -> Option<Tree> {
        generator.begin();
        match addition {
            Addition::Attribute(number, leaf) => {
                let Piece::Attribute(name, value) = generator.smallest(leaf)?.pop()? else { return None };
                let pieces = &mut places[number].element(&mut root).pieces;
                if pieces.iter().any(|piece| matches!(piece, Piece::Attribute(old, _) if *old == name)) {
                    return None;
                }
                pieces.insert(0, Piece::Attribute(name, value));
            }
            Addition::Child(number, wanted) => {
                let old = children(places, number);
                let rules: Vec<RuleId> = old.iter().map(|&child| places[child].rule).collect::<Option<_>>()?;
                let entered = self.automaton.enter(vec![places[number].rule?]);
                let entered = self.automaton.excuse_attributes(entered);
                let model = self.automaton.terms(entered).pop()?;
                let edits = mend(&mut self.automaton.engine, model, &rules, Change::With(wanted))?;
                // The children that are there may be the point of the document, so all must stay.
                if edits.iter().filter(|edit| matches!(edit, Edit::Keep(_))).count() < old.len() {
                    return None;
                }
                let pieces = &mut places[number].element(&mut root).pieces;
                // From the last to the first, so that the indexes of the earlier children stay as they are.
                let mut at = pieces.len();
                for edit in edits.into_iter().rev() {
                    match edit {
                        Edit::Keep(index) => at = *places[old[index]].path.last()?,
                        Edit::Add(rule) if rule == wanted => {
                            pieces.insert(at, Piece::Element(self.bearer(rule, generator)?));
                        }
                        Edit::Add(rule) => pieces.insert(at, generator.smallest(generator.element_of(rule)?)?.pop()?),
                    }
                }
            }
        }
        Some(root)
    }
}
