//! The values with which an attribute is used, and the one value that takes them all.

use hedgerow_conditions::{Dialect, can_test};
use hedgerow_datatypes::{Builtin, Datatype};
use hedgerow_grammar::{Expr, ExprId, Grammar, Has, OrderedSet, Values};
use hedgerow_rewrite::ids::ids_and_references_as_names;
use itertools::Itertools;

use crate::identity_role::{IdentityRole, identity_role};

/// The datatypes of a value that is nothing but a choice of them, where any text counts as a `string`.
pub(super) fn datatypes(grammar: &Grammar, value: ExprId) -> Option<Vec<Datatype>> {
    match &grammar[value] {
        Expr::Data(datatype) => Some(vec![Datatype::clone(datatype)]),
        Expr::Noted(..) | Expr::Choice(_) => grammar
            .operands(value)
            .iter()
            .map(|&part| datatypes(grammar, part))
            .collect::<Option<Vec<_>>>()
            .map(|all| all.concat()),
        _ => grammar.has(value, Has::TEXT).then(|| vec![Builtin::String.into()]),
    }
}

pub(super) fn takes_any_text(grammar: &Grammar, value: ExprId) -> bool {
    Values::default().strings(grammar, value).is_universal()
}

/// Whether a condition in the dialect can test each datatype of the value.
pub(super) fn is_testable(grammar: &Grammar, value: ExprId, dialect: Dialect) -> bool {
    let mut leaves = grammar.leaves(value, Has::DATA).into_iter().map(|leaf| &grammar[leaf]);
    leaves.all(|leaf| matches!(leaf, Expr::Data(datatype) if can_test(datatype, dialect)))
}

pub(super) fn is_one_token(grammar: &Grammar, value: ExprId) -> bool {
    let is_token = |only: &Datatype| only.literal().is_some() && only.builtin().derives_from(Builtin::Token);
    matches!(datatypes(grammar, value).as_deref(), Some([only]) if is_token(only))
}

/// Compares the values of attributes.
#[derive(Default)]
pub(super) struct Comparer(Values);

impl Comparer {
    fn includes(&mut self, grammar: &Grammar, wide: ExprId, narrow: ExprId) -> bool {
        wide == narrow || self.0.strings(grammar, wide).includes(&self.0.strings(grammar, narrow))
    }

    pub fn role(&mut self, grammar: &Grammar, value: ExprId) -> Option<IdentityRole> {
        let strings = self.0.strings(grammar, value);
        strings
            .datatypes()
            .iter()
            .map(|datatype| identity_role(datatype.builtin()))
            .max()
            .filter(|&role| role != IdentityRole::None)
    }

    /// Whether the two take the same strings, and demand the same of them as IDs or references.
    pub fn are_alike(&mut self, grammar: &Grammar, first: ExprId, second: ExprId) -> bool {
        self.role(grammar, first) == self.role(grammar, second)
            && self.includes(grammar, first, second)
            && self.includes(grammar, second, first)
    }

    /// The least value that includes all these, and demands no more than any of them.
    pub fn union(&mut self, grammar: &mut Grammar, values: &OrderedSet<ExprId>) -> ExprId {
        // Of values that mean the same, the shortest is written.
        let values = values.iter().copied().sorted_by_key(|&value| grammar.size(value)).collect_vec();
        if values.iter().all(|&value| self.are_alike(grammar, values[0], value)) {
            return values[0];
        }
        let plain = values.iter().map(|&value| ids_and_references_as_names(grammar, value)).collect_vec();
        let widest = plain.iter().find(|&&wide| plain.iter().all(|&narrow| self.includes(grammar, wide, narrow)));
        widest.copied().unwrap_or_else(|| grammar.choice(plain))
    }
}
