//! A quick way to see that a test concerns nothing in a model: a Bloom filter of names, with one bit for each.

use hedgerow_datatypes::stable_hash;
use hedgerow_grammar::{Expr, ExprId, Grammar, Has, NameSet};
use rustc_hash::FxHashMap;

use crate::Condition;

/// Some nodes, and perhaps more: names may share a bit.
#[derive(Clone, Copy)]
pub(super) struct NameFilter(u128);

impl NameFilter {
    pub const ALL: Self = Self(u128::MAX);
    const NONE: Self = Self(0);
    const TEXT: Self = Self(1);

    fn of_names(names: &NameSet) -> Self {
        if names.is_wildcard() {
            return Self::ALL;
        }
        // The usual hashes differ between machines of 32 and 64 bits, and with them would the steps that are saved.
        names
            .mentioned()
            .iter()
            .map(|name| Self(2 << (stable_hash(name.local.bytes()) % 127)))
            .fold(Self::NONE, Self::or)
    }

    /// The nodes that may pass the test.
    pub fn of_test(test: &Condition) -> Self {
        match test {
            Condition::Named(names) => Self::of_names(names),
            Condition::IsText => Self::TEXT,
            Condition::All(parts) => Self(parts.iter().fold(u128::MAX, |all, part| all & Self::of_test(part).0)),
            Condition::Any(parts) => parts.iter().map(Self::of_test).fold(Self::NONE, Self::or),
            Condition::Kind(_, test) => Self::of_test(test),
            _ => Self::ALL,
        }
    }

    /// The attributes, children and text that the model allows.
    pub fn of_model(grammar: &Grammar, model: ExprId, known: &mut FxHashMap<ExprId, Self>) -> Self {
        if let Some(&filter) = known.get(&model) {
            return filter;
        }
        let filter = match (&grammar[model], grammar.operands(model)) {
            (Expr::Attribute(names, _), _) => Self::of_names(&grammar[*names]),
            (Expr::Element(rule), _) => Self::of_names(grammar.label(*rule)),
            _ if !grammar.has(model, Has::ATTRIBUTES | Has::ELEMENTS) => Self::TEXT,
            (_, parts) => parts.iter().map(|&part| Self::of_model(grammar, part, known)).fold(Self::NONE, Self::or),
        };
        *known.entry(model).or_insert(filter)
    }

    pub fn or(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    /// Whether some node may be in both. Only a "no" is certain.
    pub fn may_overlap(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }
}

#[cfg(test)]
mod tests {
    use hedgerow_grammar::Name;

    use super::*;

    #[test]
    fn a_test_concerns_only_models_that_have_its_names() {
        let named = |local| NameSet::from(Name::new("", local));
        let mut grammar = Grammar::default();
        let [id, any] = [named("id"), NameSet::any()].map(|names| {
            let names = grammar.names(names);
            grammar.attribute(names, ExprId::TEXT)
        });
        let concerns = |test: Condition, model| {
            NameFilter::of_test(&test).may_overlap(NameFilter::of_model(&grammar, model, &mut FxHashMap::default()))
        };
        assert!(concerns(Condition::named(named("id")), id));
        assert!(concerns(Condition::named(named("key")), any));
        assert!(concerns(!Condition::named(named("key")), id));
        assert!(concerns(Condition::IsText, ExprId::TEXT));
        assert!(!concerns(Condition::named(named("key")), id));
        assert!(!concerns(Condition::IsText, id));
    }
}
