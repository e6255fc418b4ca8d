//! A schema as one list of definitions over interned patterns.
//!
//! Unlike in a grammar, a pattern's annotations and its spelling are part of what it is. So two patterns have one id just
//! if either could be printed for the other, and a rewrite that looks only at ids can lose nothing that an author wrote.

use std::ops::{Index, IndexMut};
use std::rc::Rc;
use std::sync::Arc;

use hedgerow_grammar::schema::{Component, Operator};
use hedgerow_grammar::{Occurs, OrderedSet, Span};
use rustc_hash::FxHashMap;

use super::leaves::{LabelId, Leaves, NotesId, ValueId};

/// A pattern of a [`Model`]. Its parts have lower ids.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct PatternId(pub usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct DefinitionId(pub usize);

impl DefinitionId {
    pub const START: Self = Self(0);
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    Element(LabelId, PatternId),
    Attribute(LabelId, PatternId),
    Join(Operator, Rc<[PatternId]>),
    Repeat(PatternId, Occurs),
    List(PatternId),
    Mixed(PatternId),
    Except([PatternId; 2]),
    Ref(DefinitionId),
    /// A datatype or one value of it.
    Value(ValueId),
    Empty,
    Text,
    Chars,
    NotAllowed,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Node {
    pub kind: Kind,
    pub notes: NotesId,
}

pub struct Definition {
    /// The start has none. Nor has a new definition, until all are known and can be named.
    pub name: Option<Arc<str>>,
    pub body: PatternId,
    pub notes: NotesId,
    pub span: Span,
}

/// What stands in the grammar, in the author's order.
pub enum Member {
    Definition(DefinitionId),
    Div(NotesId, Span, Vec<Member>),
    /// Foreign markup.
    Annotation(Box<Component>),
}

/// Definitions are never removed. Those that the start does not reach are simply not written.
#[derive(Default)]
pub struct Model {
    nodes: OrderedSet<Node>,
    pub leaves: Leaves,
    pub definitions: Vec<Definition>,
    pub outline: Vec<Member>,
}

/// What a rewrite has made of each pattern so far.
pub type Memo = FxHashMap<PatternId, PatternId>;

impl Index<PatternId> for Model {
    type Output = Node;

    fn index(&self, id: PatternId) -> &Node {
        &self.nodes[id.0]
    }
}

impl Index<DefinitionId> for Model {
    type Output = Definition;

    fn index(&self, id: DefinitionId) -> &Definition {
        &self.definitions[id.0]
    }
}

impl IndexMut<DefinitionId> for Model {
    fn index_mut(&mut self, id: DefinitionId) -> &mut Definition {
        &mut self.definitions[id.0]
    }
}

impl Model {
    pub fn node_count(&self) -> usize {
        self.nodes.len()
    }

    pub fn noted(&mut self, kind: Kind, notes: NotesId) -> PatternId {
        PatternId(self.nodes.insert_full(Node { kind, notes }).0)
    }

    /// A pattern without annotations.
    pub fn bare(&mut self, kind: Kind) -> PatternId {
        self.noted(kind, NotesId::NONE)
    }

    /// What the pattern is, unless it has annotations. Only such a pattern may be taken apart.
    pub fn if_bare(&self, id: PatternId) -> Option<&Kind> {
        (self[id].notes == NotesId::NONE).then_some(&self[id].kind)
    }

    /// The pattern with these annotations before its own.
    pub fn annotated(&mut self, id: PatternId, outer: NotesId) -> PatternId {
        let Node { kind, notes } = self[id].clone();
        let notes = self.leaves.both(outer, notes);
        self.noted(kind, notes)
    }

    /// The members joined, or the only one by itself.
    pub fn join(&mut self, operator: Operator, members: Vec<PatternId>) -> PatternId {
        match members[..] {
            [] if operator == Operator::Choice => self.bare(Kind::NotAllowed),
            [] => self.bare(Kind::Empty),
            [only] => only,
            _ => self.bare(Kind::Join(operator, members.into())),
        }
    }

    /// Adds a definition that has no name yet, and no place in the outline.
    pub fn define(&mut self, body: PatternId) -> DefinitionId {
        self.definitions.push(Definition { name: None, body, notes: NotesId::NONE, span: Span::NONE });
        DefinitionId(self.definitions.len() - 1)
    }

    /// The patterns that are written directly inside one. A reference has none.
    pub fn parts(&self, id: PatternId) -> &[PatternId] {
        match &self[id].kind {
            Kind::Element(_, part)
            | Kind::Attribute(_, part)
            | Kind::Repeat(part, _)
            | Kind::List(part)
            | Kind::Mixed(part) => std::slice::from_ref(part),
            Kind::Join(_, parts) => parts,
            Kind::Except(parts) => parts,
            _ => &[],
        }
    }

    /// The pattern with other parts, and with the same annotations.
    pub fn map_parts(&mut self, id: PatternId, mut map: impl FnMut(&mut Self, PatternId) -> PatternId) -> PatternId {
        let Node { kind, notes } = self[id].clone();
        let kind = match kind {
            Kind::Element(label, content) => Kind::Element(label, map(self, content)),
            Kind::Attribute(label, value) => Kind::Attribute(label, map(self, value)),
            Kind::Repeat(body, occurs) => Kind::Repeat(map(self, body), occurs),
            Kind::List(tokens) => Kind::List(map(self, tokens)),
            Kind::Mixed(body) => Kind::Mixed(map(self, body)),
            Kind::Join(operator, members) => Kind::Join(operator, members.iter().map(|&one| map(self, one)).collect()),
            Kind::Except(parts) => Kind::Except(parts.map(|part| map(self, part))),
            _ => return id,
        };
        self.noted(kind, notes)
    }

    /// Rewrites a pattern from its leaves up. `step` sees each part once, after the parts inside it.
    pub fn rewrite(
        &mut self,
        id: PatternId,
        memo: &mut Memo,
        step: &mut impl FnMut(&mut Self, PatternId) -> PatternId,
    ) -> PatternId {
        if let Some(&known) = memo.get(&id) {
            return known;
        }
        let with_parts = self.map_parts(id, |model, part| model.rewrite(part, memo, step));
        let result = step(self, with_parts);
        *memo.entry(id).or_insert(result)
    }

    /// What a pattern stands for, through any references.
    pub fn resolved(&self, mut id: PatternId) -> PatternId {
        while let Kind::Ref(definition) = self[id].kind {
            id = self[definition].body;
        }
        id
    }

    pub fn is_element(&self, id: PatternId) -> bool {
        matches!(self[id].kind, Kind::Element(..))
    }
}
