//! Changes to the elements and attributes of a draft, after each of which the grammar still accepts it.

use std::collections::VecDeque;
use std::rc::Rc;

use hedgerow_automata::TermId;
use hedgerow_datatypes::{Detached, is_blank};
use hedgerow_grammar::{Expr, ExprId, Grammar, Has, KeyRoute, Name, NameSet, RuleId};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::children::{Change, Edit, mend};
use super::draft::{Draft, DraftElement, Item};
use crate::engine::Engine;
use crate::generate::generator::Generator;
use crate::generate::routes::Routes;
use crate::generate::tree::{Piece, Tree, Value};
use crate::validate::automaton::{Automaton, DEAD, Event, StateId};

/// Nothing is added below this depth, since parsers refuse very deep documents.
const DEEPEST: usize = 100;

/// Whether a descendant that is there already will do.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Descendant {
    OldOrNew,
    New,
}

fn attributes_among(pieces: &[Piece]) -> Vec<(Name, Value)> {
    let attribute = |piece: &Piece| {
        if let Piece::Attribute(name, value) = piece { Some((name.clone(), value.clone())) } else { None }
    };
    pieces.iter().filter_map(attribute).collect()
}

/// Edits the draft of one document at a time.
pub(super) struct DraftEditor<'a> {
    grammar: &'a Grammar,
    automaton: Automaton<'a>,
    children: FxHashMap<RuleId, Rc<[RuleId]>>,
    /// The results of [`Self::chain`] for a rule and a route.
    chains: FxHashMap<(RuleId, &'a KeyRoute), Option<Rc<[RuleId]>>>,
    pub draft: Draft,
}

impl<'a> DraftEditor<'a> {
    pub fn new(grammar: &'a Grammar) -> Self {
        let automaton = Automaton::new(grammar);
        Self {
            grammar,
            automaton,
            children: FxHashMap::default(),
            chains: FxHashMap::default(),
            draft: Draft::default(),
        }
    }

    /// Starts on a new document. `None` means that the grammar does not accept it.
    pub fn begin(&mut self, tree: Tree) -> Option<()> {
        if self.automaton.is_heavy() {
            self.automaton.renew(&mut []);
        }
        self.draft = Draft::default();
        let start = self.automaton.start();
        let letter = self.rules_at(start, &tree);
        let rule = self.first_rule(letter)?;
        self.adopt(tree, rule, None).map(drop)
    }

    /// As a letter, the rules that a child follows in this state. Only an XSD has keys, and there the name decides,
    /// unless assertions have cut the declaration into pieces.
    fn rules_at(&mut self, state: StateId, child: &Tree) -> TermId {
        let atom = self.automaton.engine.alphabet.atom(&child.name.namespace, &child.name.local);
        let opened = self.automaton.step(state, Event::Open(atom));
        if self.automaton.threads(opened).len() <= 1 {
            return self.automaton.rules_where(opened, |_, _| true);
        }
        let mut state = self.read_attributes(opened, &attributes_among(&child.pieces));
        let mut text = String::new();
        for piece in &child.pieces {
            match piece {
                Piece::Attribute(..) => {}
                Piece::Text(value) => text += &value.text,
                Piece::Element(inner) => {
                    if !is_blank(&std::mem::take(&mut text)) {
                        state = self.automaton.step(state, Event::Read(self.automaton.text));
                    }
                    let letter = self.rules_at(state, inner);
                    state = self.automaton.step(state, Event::Read(letter));
                }
            }
        }
        let values = self.automaton.facts(state).values.clone();
        let typed = self.automaton.letter_for(&values, &text, &Detached);
        self.automaton.complete_with(state, &text, typed)
    }

    fn first_rule(&self, letter: TermId) -> Option<RuleId> {
        self.automaton.engine.terms.first_symbols(&[letter]).into_iter().find_map(Engine::rule)
    }

    fn after_attributes(&mut self, rule: RuleId, attributes: &[(Name, Value)]) -> StateId {
        let entered = self.automaton.enter(vec![rule]);
        self.read_attributes(entered, attributes)
    }

    fn read_attributes(&mut self, mut state: StateId, attributes: &[(Name, Value)]) -> StateId {
        for (name, value) in attributes {
            let atom = self.automaton.engine.alphabet.atom(&name.namespace, &name.local);
            let candidates = self.automaton.attributes(state, atom);
            let letter = self.automaton.letter_for(&candidates, &value.text, &Detached);
            state = self.automaton.step(state, Event::Attribute(letter));
        }
        self.automaton.step(state, Event::EndAttributes)
    }

    /// Adds a tree to the draft, and gives its number.
    fn adopt(&mut self, tree: Tree, rule: RuleId, parent: Option<usize>) -> Option<usize> {
        let element = self.draft.nodes.len();
        self.draft.nodes.push(DraftElement {
            name: tree.name,
            rule,
            parent,
            attributes: Vec::new(),
            content: Vec::new(),
            is_simple: false,
            is_dropped: false,
        });
        self.fill(element, tree.pieces)?;
        Some(element)
    }

    /// Replaces the element's attributes and content.
    fn fill(&mut self, element: usize, pieces: Vec<Piece>) -> Option<()> {
        let attributes = attributes_among(&pieces);
        let mut state = self.after_attributes(self.draft.nodes[element].rule, &attributes);
        let is_simple = self.automaton.simple_type(state).is_some();
        let mut content = Vec::new();
        for piece in pieces {
            match piece {
                Piece::Attribute(..) => {}
                Piece::Text(value) => content.push(Item::Text(value)),
                Piece::Element(child) => {
                    let letter = self.rules_at(state, &child);
                    let rule = self.first_rule(letter)?;
                    state = self.automaton.step(state, Event::Read(letter));
                    content.push(Item::Child(self.adopt(child, rule, Some(element))?));
                }
            }
        }
        self.draft.nodes[element].attributes = attributes;
        self.draft.nodes[element].is_simple = is_simple;
        self.draft.set_content(element, content);
        Some(())
    }

    /// The state in which the element's content starts.
    fn entered(&mut self, element: usize) -> StateId {
        let DraftElement { rule, attributes, .. } = &self.draft.nodes[element];
        self.after_attributes(*rule, &attributes.clone())
    }

    /// Sets the element's attributes, if its content can stay as it is under them.
    fn set_attributes(&mut self, element: usize, attributes: Vec<(Name, Value)>) -> Option<()> {
        let state = self.after_attributes(self.draft.nodes[element].rule, &attributes);
        (state != DEAD && state == self.entered(element)).then(|| self.draft.nodes[element].attributes = attributes)
    }

    /// The rule's attributes that list one of the names.
    fn attribute_leaves(&self, rule: RuleId, names: &NameSet) -> Vec<ExprId> {
        let grammar = self.grammar;
        let mut leaves = grammar.leaves(grammar[rule].content, Has::ATTRIBUTES);
        leaves.retain(|&leaf| match grammar[leaf] {
            Expr::Attribute(own, _) => grammar[own].listed().any(|name| names.contains(name)),
            _ => false,
        });
        leaves
    }

    /// Gives the element an attribute with one of the names, unless it has one.
    pub fn add_attribute(&mut self, element: usize, names: &NameSet, generator: &mut Generator<'_>) -> Option<()> {
        let present = self.draft.nodes[element].attributes.clone();
        if present.iter().any(|attribute| names.contains(&attribute.0)) {
            return Some(());
        }
        self.attribute_leaves(self.draft.nodes[element].rule, names).into_iter().find_map(|leaf| {
            let Piece::Attribute(name, value) = generator.smallest(leaf)?.pop()? else { return None };
            self.set_attributes(element, present.iter().cloned().chain([(name, value)]).collect())
        })
    }

    pub fn drop_attribute(&mut self, element: usize, at: usize) -> Option<()> {
        let others = self.draft.nodes[element].attributes.iter().enumerate().filter(|other| other.0 != at);
        self.set_attributes(element, others.map(|other| other.1.clone()).collect())
    }

    /// Makes the element anew with simple content, as `xsi:type` may allow where its declared type has none.
    pub fn make_simple(&mut self, element: usize, generator: &mut Generator<'_>) -> Option<()> {
        let grammar = self.grammar;
        let toward_data = |&id: &ExprId| {
            let parts = if grammar.is_one_value(id) { &[] } else { grammar.operands(id) };
            parts.iter().copied().find(|&part| grammar.has(part, Has::DATA) && generator.costs[part.index()].is_some())
        };
        let content = Some(grammar[self.draft.nodes[element].rule].content).filter(|&id| grammar.has(id, Has::DATA));
        let route = std::iter::successors(content, toward_data).collect_vec();
        self.fill(element, generator.along(&route, None)?)
    }

    /// Edits the children to meet the demand. Text between them, which no model of an XSD needs, is lost.
    fn edit(&mut self, element: usize, change: Change, generator: &mut Generator<'_>) -> Option<()> {
        let children = self.draft.children(element).collect_vec();
        let rules = children.iter().map(|&child| self.draft.nodes[child].rule).collect_vec();
        let entered = self.entered(element);
        let model = self.automaton.terms(entered).pop().unwrap_or(TermId::FAIL);
        let edits = mend(&mut self.automaton.engine, model, &rules, change)?;
        let child = |edit| match edit {
            Edit::Keep(at) => Some(children[at]),
            Edit::Add(rule) => {
                let tree = Generator::root(generator.smallest(generator.element_of(rule)?)?)?;
                self.adopt(tree, rule, Some(element))
            }
        };
        let content = edits.into_iter().map(child).map(|child| child.map(Item::Child)).collect::<Option<_>>()?;
        self.draft.set_content(element, content);
        Some(())
    }

    /// Takes the element out, if its parent can do without.
    pub fn drop_element(&mut self, element: usize, generator: &mut Generator<'_>) -> Option<()> {
        let parent = self.draft.nodes[element].parent?;
        let at = self.draft.children(parent).position(|child| child == element)?;
        self.edit(parent, Change::Without(at), generator)
    }

    /// Takes out the element, or else the nearest one around it that can go.
    pub fn drop_around(&mut self, element: usize, generator: &mut Generator<'_>) -> Option<()> {
        self.draft.lineage(element).collect_vec().into_iter().find_map(|outer| self.drop_element(outer, generator))
    }

    fn children_of(&mut self, rule: RuleId) -> Rc<[RuleId]> {
        let grammar = self.grammar;
        self.children.entry(rule).or_insert_with(|| grammar.children(grammar[rule].content).into()).clone()
    }

    /// The rules of a shortest line of descendants by which the route leads from one rule to a wanted one.
    fn chain(&mut self, from: RuleId, route: &KeyRoute, is_wanted: &dyn Fn(RuleId) -> bool) -> Option<Rc<[RuleId]>> {
        // Breadth first over pairs of a rule and the number of the route's steps that have been taken.
        let start = (from, 0);
        let mut above = FxHashMap::default();
        let mut queue = VecDeque::from([start]);
        while let Some(here @ (rule, taken)) = queue.pop_front() {
            let has_attribute = |names| !self.attribute_leaves(rule, names).is_empty();
            if taken == route.steps.len() && is_wanted(rule) && route.attribute.as_ref().is_none_or(has_attribute) {
                let line = std::iter::successors(Some(here), |inner| above.get(inner).copied());
                return Some(
                    line.take_while(|&step| step != start).map(|step| step.0).collect_vec().into_iter().rev().collect(),
                );
            }
            for &child in self.children_of(rule).iter().filter(|&&child| !self.grammar.label(child).is_wildcard()) {
                let is_step = route.steps.get(taken).is_some_and(|step| step.overlaps(self.grammar.label(child)));
                // A child is the next step, or after `.//` it is passed over before the first.
                let onward = [is_step.then_some(taken + 1), (route.is_deep && taken == 0).then_some(0)];
                for next in onward.into_iter().flatten().map(|taken| (child, taken)) {
                    if next != start && !above.contains_key(&next) {
                        above.insert(next, here);
                        queue.push_back(next);
                    }
                }
            }
        }
        None
    }

    /// Makes the route lead from the element to a node, adding elements and an attribute as needed.
    pub fn graft(
        &mut self,
        element: usize,
        route: &'a KeyRoute,
        wanted: Descendant,
        generator: &mut Generator<'_>,
    ) -> Option<()> {
        let rule = self.draft.nodes[element].rule;
        if !self.chains.contains_key(&(rule, route)) {
            let chain = self.chain(rule, route, &|_| true);
            self.chains.insert((rule, route), chain);
        }
        let chain = self.chains[&(rule, route)].clone()?;
        let end = self.grow(element, &chain, wanted, generator)?;
        route.attribute.as_ref().map_or(Some(()), |names| self.add_attribute(end, names, generator))
    }

    /// Gives the element a new descendant that follows a wanted rule.
    pub fn graft_rule(
        &mut self,
        element: usize,
        is_wanted: &dyn Fn(RuleId) -> bool,
        generator: &mut Generator<'_>,
    ) -> Option<()> {
        let anywhere = KeyRoute { is_deep: true, steps: Vec::new(), attribute: None };
        let chain = self.chain(self.draft.nodes[element].rule, &anywhere, is_wanted)?;
        self.grow(element, &chain, Descendant::New, generator).map(drop)
    }

    /// Makes a line of descendants with the rules of the `chain`, and gives the last of them.
    fn grow(
        &mut self,
        element: usize,
        chain: &[RuleId],
        wanted: Descendant,
        generator: &mut Generator<'_>,
    ) -> Option<usize> {
        let Some((&rule, rest)) = chain.split_first() else {
            return (wanted == Descendant::OldOrNew).then_some(element);
        };
        if self.draft.lineage(element).count() + chain.len() > DEEPEST {
            return None;
        }
        let last_of_rule = |draft: &Draft, first: usize| {
            draft.children(element).rfind(|&child| child >= first && draft.nodes[child].rule == rule)
        };
        // A child that is there already is used if the rest of the chain can grow in it.
        if let Some(end) = last_of_rule(&self.draft, 0).and_then(|child| self.grow(child, rest, wanted, generator)) {
            return Some(end);
        }
        let first_new = self.draft.nodes.len();
        if self.edit(element, Change::With(rule), generator).is_none() {
            // Its `xsi:type` or `xsi:nil` may rule the child out. To start over must not cost a document its keys.
            if wanted == Descendant::New && self.draft.children(element).next().is_some() {
                return None;
            }
            let routes = Routes::within_model(
                self.grammar,
                &generator.costs,
                self.grammar[self.draft.nodes[element].rule].content,
            );
            self.fill(element, generator.along(&routes.route(generator.element_of(rule)?)?, None)?)?;
        }
        self.grow(last_of_rule(&self.draft, first_new)?, rest, Descendant::OldOrNew, generator)
    }
}
