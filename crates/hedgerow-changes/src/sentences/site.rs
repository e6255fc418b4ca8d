//! The content that the sentences of a change are about.

use hedgerow_grammar::{Expr, ExprId, Grammar, NamesId, NoteId, Span};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::edit::{Edit, Pairings, START};
use crate::pair::Pair;
use crate::trials::WitnessSearch;
use crate::versions::{Versions, XsiAttributes, body};

/// The expressions of one definition or element, in both versions.
#[derive(Clone, Copy)]
pub(super) struct Site {
    /// The definitions or elements themselves. `None` for the start.
    pub pair: Option<Pair>,
    /// All that they hold.
    pub whole: Pair,
    /// The same without what needs `xsi:type` or `xsi:nil`.
    pub content: Pair,
}

/// The parts that stand for one declaration. An assertion may have cut a type or an element into several, and what
/// holds of just one of them is not true of the declaration.
pub(super) struct Sites(FxHashMap<DeclarationKey, Vec<ExprId>>);

#[derive(PartialEq, Eq, Hash)]
enum DeclarationKey {
    Definition(NoteId),
    Element(Span, NamesId),
}

impl Sites {
    fn key(grammar: &Grammar, id: ExprId) -> Option<DeclarationKey> {
        match grammar[id] {
            Expr::Noted(note, _) if grammar[note].name.is_some() => Some(DeclarationKey::Definition(note)),
            Expr::Element(rule) if grammar[rule].span != Span::NONE => {
                Some(DeclarationKey::Element(grammar[rule].span, grammar[rule].label))
            }
            _ => None,
        }
    }

    pub fn new(search: &WitnessSearch<'_>) -> Self {
        let grammar = &search.versions.grammar;
        let mut parts = FxHashMap::<_, Vec<_>>::default();
        for (id, key) in grammar.exprs().filter_map(|(id, _)| Some((id, Self::key(grammar, id)?))) {
            parts.entry(key).or_default().extend(search.is_used(id).then_some(id));
        }
        Self(parts)
    }

    /// All that the declaration of this definition or element holds.
    fn content(&self, grammar: &mut Grammar, id: ExprId) -> ExprId {
        let others = Self::key(grammar, id).and_then(|key| self.0.get(&key)).into_iter().flatten().copied();
        let bodies = [id].into_iter().chain(others).map(|part| body(grammar, part)).collect_vec();
        grammar.choice(bodies)
    }

    /// The site of an edit in the pairing with this index.
    pub fn site(&self, versions: &mut Versions<'_>, pairings: &Pairings, pairing: usize, edit: &Edit) -> Site {
        let pair = (pairing != START || edit.scope.is_some()).then(|| pairings.pair(pairing));
        let declared = || pair.map(|pair| pair.map(|id| self.content(&mut versions.grammar, id)));
        let whole = edit.scope.or_else(declared).unwrap_or(versions.starts);
        let content = whole.map(|id| versions.without(XsiAttributes::TypeAndNil, id));
        // Where a version has no other content, the change is about what needs those attributes.
        let is_typed = content.contains(&ExprId::NOT_ALLOWED) && edit.scope.is_none();
        Site { pair, whole, content: if is_typed { whole } else { content } }
    }
}
