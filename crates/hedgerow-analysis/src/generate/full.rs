//! Makes a document that has every optional part once.
//!
//! In `order = (note?, (cash | card), (item | gift)*)`, an `order` gets a `note`, an `item` and a `gift`. Of `cash` and
//! `card` it can have only one, and takes the one that shows more. An element inside another of its kind has only what
//! is required, which ends all recursion.
//!
//! To do that in every element can make a vast document, so there are coarser [`Scope`]s in which a part counts as shown.
//! Elements are filled breadth first, so a part is shown at the nearest place to the root that can have it.

use std::cmp::Reverse;

use hedgerow_datatypes::Builtin;
use hedgerow_grammar::{Expr, ExprId, Grammar, Has, RuleId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::generator::Generator;
use super::plain::Plainness;
use super::tree::{Piece, Tree, Value};

/// Nothing optional is added below this depth, since parsers refuse very deep documents.
pub const DEEPEST: usize = 60;
/// An element keeps its optional text beside no more children than this. Text beside children cannot be indented.
const MOST_CHILDREN_BESIDE_TEXT: usize = 4;

/// Where each optional part stands once.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scope {
    /// In each element that may have it.
    Element,
    /// In the first element of each type. Later ones have only what is required, or what no earlier one could show.
    Type,
    /// As with `Type` for attributes, but an optional element stands once in the whole document.
    Document,
}

/// Whether optional parts may refer to IDs.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum References {
    Wanted,
    /// For a document that has nothing for them to point at.
    Avoided,
}

/// How full a document is to be.
#[derive(Clone, Copy)]
pub(super) struct Extent {
    pub scope: Scope,
    /// Once it has so many elements, it gets only what is required.
    pub limit: usize,
    pub references: References,
}

/// A document, and whether some optional part was left out of it for the limits alone.
pub(super) struct Full {
    pub tree: Tree,
    pub is_too_large: bool,
    pub is_too_deep: bool,
}

enum Slot {
    Ready(Piece),
    Child(usize),
}

/// An element. It gets its slots when its turn comes.
struct Node {
    rule: RuleId,
    parent: Option<usize>,
    depth: usize,
    /// Whether it has only what is required.
    is_minimal: bool,
    slots: Vec<Slot>,
}

/// Whether a choice will be made again in the same element.
#[derive(Clone, Copy, PartialEq)]
enum Rounds {
    One,
    Several,
}

struct Filler<'f, 'a> {
    grammar: &'a Grammar,
    plainness: &'f Plainness,
    generator: &'f mut Generator<'a>,
    extent: Extent,
    nodes: Vec<Node>,
    /// The number of the node that is being filled.
    current: usize,
    /// For each type, the parts that have nothing more to show in it. Under [`Scope::Element`], it is for one element.
    spent: FxHashMap<ExprId, FxHashSet<ExprId>>,
    /// The elements and attributes that the document has anywhere.
    shown: FxHashSet<ExprId>,
    is_too_large: bool,
    is_too_deep: bool,
}

/// The document from this root.
pub(super) fn full(generator: &mut Generator<'_>, plainness: &Plainness, root: ExprId, extent: Extent) -> Option<Full> {
    let grammar = generator.grammar;
    let nodes =
        vec![Node { rule: grammar.rule_of(root)?, parent: None, depth: 0, is_minimal: false, slots: Vec::new() }];
    generator.begin();
    let (spent, shown, is_too_large, is_too_deep) = Default::default();
    let mut filler =
        Filler { grammar, plainness, generator, extent, nodes, current: 0, spent, shown, is_too_large, is_too_deep };
    while let Some(node) = filler.nodes.get(filler.current) {
        let (rule, content) = (node.rule, grammar[node.rule].content);
        if extent.scope == Scope::Element {
            filler.spent.clear();
        }
        let name = filler.generator.name(grammar.label(rule))?;
        filler.generator.enter(rule, name);
        filler.fill(content, Rounds::One)?;
        filler.current += 1;
    }
    Some(Full { tree: filler.tree(0)?, is_too_large: filler.is_too_large, is_too_deep: filler.is_too_deep })
}

impl Filler<'_, '_> {
    fn spent(&mut self) -> &mut FxHashSet<ExprId> {
        self.spent.entry(self.grammar[self.nodes[self.current].rule].content).or_default()
    }

    /// Whether references are to be avoided, and even the smallest match of this element or attribute has one.
    fn is_avoided(&mut self, leaf: ExprId) -> bool {
        let refers = |value: &Value| value.builtin() == Some(Builtin::IdRef);
        let has_one = |piece| match piece {
            Piece::Attribute(_, value) | Piece::Text(value) => refers(&value),
            Piece::Element(mut tree) => tree.values().into_iter().any(|value| refers(value)),
        };
        self.extent.references == References::Avoided && self.generator.on_trial(leaf).into_iter().any(has_one)
    }

    /// Whether the part has an element or an attribute that is still to be shown here.
    fn has_more(&mut self, id: ExprId) -> bool {
        let grammar = self.grammar;
        if !grammar.has(id, Has::ELEMENTS | Has::ATTRIBUTES) || self.generator.costs[id.index()].is_none() {
            return false;
        }
        if self.plainness.is_shunned(id) || self.spent().contains(&id) {
            return false;
        }
        let has_more = match grammar[id] {
            Expr::Element(_) | Expr::Attribute(..) if self.is_avoided(id) => false,
            Expr::Element(_) => self.extent.scope != Scope::Document || !self.shown.contains(&id),
            Expr::Attribute(..) => true,
            _ => grammar.operands(id).iter().any(|&part| self.has_more(part)),
        };
        if !has_more {
            self.spent().insert(id);
        }
        has_more
    }

    /// Whether to take a part that is not required.
    fn wants(&mut self, id: ExprId) -> bool {
        let Node { is_minimal, depth, .. } = self.nodes[self.current];
        if is_minimal || !self.has_more(id) {
            return false;
        }
        if !self.grammar.has(id, Has::ELEMENTS) {
            return true;
        }
        let room = self.extent.limit.saturating_sub(self.nodes.len()) as u64;
        let is_too_large = self.generator.costs[id.index()].is_none_or(|cost| cost.max(1) > room);
        self.is_too_large |= is_too_large;
        self.is_too_deep |= depth >= DEEPEST;
        !is_too_large && depth < DEEPEST
    }

    /// How many elements and attributes the part has that are not yet shown, with those directly in these elements.
    fn novelty(&self, part: ExprId) -> usize {
        let new = |id: ExprId| {
            let leaves = self.grammar.leaves(id, Has::ELEMENTS | Has::ATTRIBUTES).into_iter();
            leaves.filter(|&leaf| !self.shown.contains(&leaf) && !self.plainness.is_shunned(leaf))
        };
        let inside = |leaf| self.grammar.rule_of(leaf).map_or(0, |rule| new(self.grammar[rule].content).count());
        new(part).map(|leaf| 1 + inside(leaf)).sum()
    }

    /// The alternative that shows most, or else the plainest.
    fn pick(&mut self, parts: &[ExprId], rounds: Rounds) -> Option<ExprId> {
        // Where there are more rounds, each gets its turn.
        let wanted = parts.iter().copied().filter(|&part| self.wants(part));
        let wanted: Vec<_> = wanted.take(if rounds == Rounds::One { usize::MAX } else { 1 }).collect();
        // Of several that are equally good, this takes the first, where `max_by_key` would take the last.
        let best = match wanted[..] {
            [only] => Some(only),
            _ => wanted.into_iter().min_by_key(|&part| Reverse(self.novelty(part))),
        };
        best.or_else(|| self.generator.cheapest(parts))
    }

    /// Adds a match of the part to the current element.
    fn fill(&mut self, id: ExprId, rounds: Rounds) -> Option<()> {
        let grammar = self.grammar;
        self.generator.spend(1)?;
        // Shared definitions can make a model vast, so what has nothing to add is not even entered.
        if grammar.nullable(id) && !self.generator.is_only_text_at_least(id) && !self.wants(id) {
            return Some(());
        }
        let is_leaf = !grammar.has(id, Has::ELEMENTS | Has::ATTRIBUTES) || matches!(grammar[id], Expr::Attribute(..));
        if is_leaf || self.plainness.is_wild(id) {
            self.spent().insert(id);
            self.shown.insert(id);
            let pieces = self.generator.smallest(id)?;
            self.nodes[self.current].slots.extend(pieces.into_iter().map(Slot::Ready));
            return Some(());
        }
        match &grammar[id] {
            Expr::Element(rule) => {
                self.spent().insert(id);
                self.shown.insert(id);
                let parent = &self.nodes[self.current];
                let mut around = std::iter::successors(Some(parent), |inner| Some(&self.nodes[inner.parent?]));
                let is_minimal = parent.is_minimal || around.any(|outer| outer.rule == *rule);
                let (depth, child) = (parent.depth + 1, self.nodes.len());
                self.nodes.push(Node { rule: *rule, parent: Some(self.current), depth, is_minimal, slots: Vec::new() });
                self.nodes[self.current].slots.push(Slot::Child(child));
            }
            Expr::Choice(parts) => {
                let part = self.pick(parts, rounds)?;
                self.fill(part, rounds)?;
            }
            Expr::Repeat(body, occurs) if occurs.min == 0 && self.generator.is_second_id(*body) => {}
            Expr::Repeat(body, occurs) => {
                let rounds = if occurs.max == Some(1) { rounds } else { Rounds::Several };
                let needed = if grammar.nullable(*body) { 0 } else { occurs.min };
                let mut done = 0;
                let has_room = |done| occurs.max.is_none_or(|max| done < max);
                // One round of mixed content is for its text.
                if self.generator.is_only_text_at_least(*body) && has_room(1) {
                    let pieces = self.generator.smallest(*body)?;
                    self.nodes[self.current].slots.extend(pieces.into_iter().map(Slot::Ready));
                    done += 1;
                }
                while done < needed || (has_room(done) && self.wants(*body)) {
                    let before = self.spent().len();
                    self.fill(*body, rounds)?;
                    done += 1;
                    // What is left in the body did not fit, and will not in another round.
                    if done >= needed && self.spent().len() == before {
                        break;
                    }
                }
                if done == 0 && self.generator.is_only_text_at_least(*body) {
                    self.fill(*body, rounds)?;
                }
            }
            _ => {
                self.generator.note_default(id);
                grammar.operands(id).iter().try_for_each(|&part| self.fill(part, rounds))?;
            }
        }
        Some(())
    }

    fn tree(&mut self, number: usize) -> Option<Tree> {
        let name = self.generator.name(self.grammar.label(self.nodes[number].rule))?;
        let slots = std::mem::take(&mut self.nodes[number].slots);
        let piece = |slot| match slot {
            Slot::Ready(piece) => Some(piece),
            Slot::Child(child) => self.tree(child).map(Piece::Element),
        };
        let pieces = slots.into_iter().map(piece).collect::<Option<_>>()?;
        let mut tree = Tree { name, pieces };
        tree.drop_repeated_attributes();
        let is_short = tree.children().count() <= MOST_CHILDREN_BESIDE_TEXT
            && tree.children().all(|child| child.children().next().is_none());
        tree.keep_free_texts(usize::from(is_short));
        Some(tree)
    }
}
