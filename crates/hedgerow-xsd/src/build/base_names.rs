//! The name of an abstract type that holds the conditions which several types share.
//!
//! If they are all about what one definition of the source declares, and all those types use it, the type is named for that, as
//! `db.linking.attributes.rules` is. Otherwise it is named for what the first of them says.

use hedgerow_conditions::{Condition, Identifiers};
use hedgerow_grammar::{Expr, ExprId, Grammar, Has, Name, NameSet, OrderedSet, RuleId};
use itertools::Itertools;
use rustc_hash::FxHashMap;

/// What an expression has of some names.
#[derive(Clone, Default)]
struct Found<'a> {
    /// The indexes of those that it declares.
    names: Vec<usize>,
    /// The definitions in it that declare them all, the innermost first.
    definitions: Vec<&'a str>,
}

/// Looks for the definitions that have all of some names.
struct Search<'a> {
    grammar: &'a Grammar,
    wanted: OrderedSet<&'a Name>,
    known: FxHashMap<ExprId, Found<'a>>,
}

impl<'a> Search<'a> {
    fn visit(&mut self, id: ExprId) -> Found<'a> {
        let grammar = self.grammar;
        if !grammar.has(id, Has::ATTRIBUTES | Has::ELEMENTS) {
            return Found::default();
        } else if let Some(known) = self.known.get(&id) {
            return known.clone();
        }
        let mut found = Found::default();
        let names = match grammar[id] {
            Expr::Attribute(names, _) => Some(&grammar[names]),
            Expr::Element(rule) => Some(grammar.label(rule)),
            _ => None,
        };
        found
            .names
            .extend(names.into_iter().flat_map(NameSet::listed).filter_map(|name| self.wanted.get_index_of(name)));
        for &part in grammar.operands(id) {
            let Found { names, definitions } = self.visit(part);
            found.names.extend(names);
            found.definitions.extend(definitions);
        }
        found.names.sort_unstable();
        found.names.dedup();
        if let Expr::Noted(note, _) = grammar[id] {
            let has_all = !found.names.is_empty() && found.names.len() == self.wanted.len();
            found.definitions.extend(grammar[note].name.as_deref().filter(|_| has_all));
        }
        found.definitions = found.definitions.into_iter().unique().collect();
        self.known.entry(id).or_insert(found).clone()
    }
}

/// The name for a type with these conditions, and the suffix that it gets if that is taken. The `users` are the rules
/// that have them.
pub(super) fn name(
    grammar: &Grammar,
    users: impl Iterator<Item = RuleId>,
    conditions: &[Condition],
) -> (String, String) {
    let wanted = conditions.iter().flat_map(Condition::names).collect();
    let mut search = Search { grammar, wanted, known: FxHashMap::default() };
    let common = users.map(|user| search.visit(grammar[user].content).definitions).reduce(|mut common, own| {
        common.retain(|definition| own.contains(definition));
        common
    });
    // The joined conditions of one assertion are told apart by the last, since the commonest come first.
    let telling = conditions.first().and_then(|first| first.conjuncts().last()).cloned().unwrap_or(Condition::TRUE);
    let words = Identifiers::default().of(&NameSet::any(), &telling);
    match common.unwrap_or_default().first() {
        Some(definition) => (format!("{definition}.rules"), format!(".{words}")),
        None => (format!("rules.{words}"), String::new()),
    }
}
