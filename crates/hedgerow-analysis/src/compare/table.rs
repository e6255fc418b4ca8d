//! The children of one question, and the letters as which each side reads them.

use std::rc::Rc;

use hedgerow_automata::{Symbol, TermId};
use hedgerow_grammar::{Atom, RuleId};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::front::Word;

/// A child that the left model allows.
pub(super) struct Child {
    pub rule: RuleId,
    pub atom: Atom,
    /// The question that says which of `rivals` accept it. With none, `known_to_accept` is taken for the answer.
    pub question: Option<usize>,
    /// The places in `rivals` of those that hold this rule or an equal one. They are most often enough.
    pub known_to_accept: SmallVec<[usize; 2]>,
    /// Its class in the left model.
    pub left: Symbol,
    /// The classes of right rules that can have its name.
    pub rivals: SmallVec<[Symbol; 4]>,
}

/// The children of a question. Each symbol is the first of a class that no leaf on its side tells apart.
#[derive(Default)]
pub(super) struct ChildTable {
    pub children: Vec<Child>,
    pub left_class: FxHashMap<Symbol, Symbol>,
    pub right_class: FxHashMap<Symbol, Symbol>,
    /// The children that were not asked about, though more rivals may accept them than are known to.
    pub assumed: FxHashSet<RuleId>,
}

impl ChildTable {
    /// Whether the word has such a child, and so may be accepted by more rivals than it seems.
    pub fn is_assumed_in(&self, word: &Word) -> bool {
        match word {
            Word::Child(_, rule, _) => self.assumed.contains(rule),
            Word::Both(first, second) => self.is_assumed_in(first) || self.is_assumed_in(second),
            Word::Times(once, _) => self.is_assumed_in(once),
            _ => false,
        }
    }
}

/// A child or a piece of text, as each side reads it.
pub(super) struct Letter {
    /// Its symbol in the left model.
    pub symbol: Symbol,
    /// That symbol, as a letter to derive the model by.
    pub left: TermId,
    /// The symbols of the right rules that accept it, as a letter to derive the rivals by.
    pub right: TermId,
    pub cost: u64,
    pub word: Rc<Word>,
}
