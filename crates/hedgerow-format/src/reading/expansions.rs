//! Definitions that are written out at their first use, within the limits.

use std::hash::Hash;
use std::sync::Arc;

use hedgerow_grammar::{DEEPEST, Diagnostic, ExprId, Grammar, NameSet, OrderedMap, Rule, RuleId, Span};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::markup::Outcome;

/// The constructs that one reader may expand in all. A definition can be expanded once for each context in which it is
/// used, so a small schema can ask for exponentially many.
const MOST_CONSTRUCTS: usize = 2_000_000;

/// Remembers what each definition, known by a key `K`, has expanded to, and finds definitions that refer to themselves.
///
/// A reader calls [`open`](Self::open) at each reference. If that gives no value, the reader expands the definition's
/// body and hands the result to [`close`](Self::close).
pub struct Expansions<K, V = ExprId> {
    done: FxHashMap<K, V>,
    /// Those in progress, from the outermost, each with its name.
    open: OrderedMap<K, String>,
    depth: usize,
    constructs: usize,
}

impl<K, V> Default for Expansions<K, V> {
    fn default() -> Self {
        Self { done: FxHashMap::default(), open: OrderedMap::default(), depth: 0, constructs: 0 }
    }
}

impl<K: Hash + Eq, V: Clone> Expansions<K, V> {
    /// Whether the definition is being expanded now, so that a reference to it would be circular.
    pub fn is_open(&self, key: &K) -> bool {
        self.open.contains_key(key)
    }

    /// What the definition stands for, if that is known. Otherwise it is in progress until [`Expansions::close`].
    pub fn open(&mut self, key: K, name: &str, used_at: Span) -> Outcome<Option<V>> {
        if let Some(first) = self.open.get_index_of(&key) {
            let cycle = self.open[first..].values().map(String::as_str).chain([name]).join(" -> ");
            return Err(Diagnostic::new(
                used_at,
                format!("a definition refers to itself with no element between: {cycle}"),
            ));
        }
        let known = self.done.get(&key).cloned();
        if known.is_none() {
            self.open.insert(key, name.into());
        }
        Ok(known)
    }

    /// Ends the innermost expansion in progress, remembers its result, and gives that back.
    pub fn close(&mut self, value: V) -> V {
        self.done.extend(self.open.pop().map(|(key, _)| (key, value.clone())));
        value
    }

    /// Counts a construct, which is around all that follow until [`Expansions::ascend`].
    pub fn descend(&mut self, span: Span) -> Outcome<()> {
        self.depth += 1;
        self.constructs += 1;
        let problem = match () {
            _ if self.depth > DEEPEST => {
                format!("patterns and their references nest deeper than the limit of {DEEPEST}")
            }
            _ if self.constructs > MOST_CONSTRUCTS => {
                format!("the schema expands past the limit of {MOST_CONSTRUCTS} constructs")
            }
            _ => return Ok(()),
        };
        Err(Diagnostic::new(span, problem))
    }

    /// Leaves the construct that [`Expansions::descend`] entered last.
    pub fn ascend(&mut self) {
        self.depth -= 1;
    }
}

/// A rule whose content is yet to come. It is named after the element or definition around it.
pub fn nameless_element(grammar: &mut Grammar, names: NameSet, owner: Option<&str>, span: Span) -> RuleId {
    let stem = names.stem();
    let name: Arc<str> = owner.map_or(stem.into(), |owner| format!("{stem}.in.{owner}").into());
    let label = grammar.names(names);
    grammar.add_rule(Rule { span, ..Rule::new(name, label, ExprId::NOT_ALLOWED) })
}
