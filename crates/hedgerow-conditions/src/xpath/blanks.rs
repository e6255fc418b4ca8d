//! Finds where a condition asks for the string of an attribute with its blanks as they were written.

use std::sync::Arc;

use hedgerow_datatypes::{Builtin, Datatype};
use hedgerow_grammar::NameSet;

use crate::{Axis, Condition};

/// Whose attribute a condition asks about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Depth {
    /// That of its element.
    Own,
    /// That of a descendant.
    Below,
}

/// Each datatype that the condition tests attributes for and to which blanks matter, with the names of those.
pub fn tests_of_blanks(condition: &Condition) -> Vec<(Depth, NameSet, Arc<Datatype>)> {
    let is_own = |test: &Condition| {
        condition.atoms().into_iter().any(|atom| match atom {
            Condition::Has(Axis::Attribute, own) => std::ptr::eq(&**own, test),
            Condition::Count(count) => std::ptr::eq(&count.attributes, test),
            _ => false,
        })
    };
    let keeps_blanks = |atom: &Condition| match atom {
        Condition::Value(datatype) if datatype.builtin() == Builtin::String => Some(datatype.clone()),
        _ => None,
    };
    let mut found = Vec::new();
    for (_, test) in condition.steps().into_iter().filter(|step| step.0 == Axis::Attribute) {
        if test.atoms().into_iter().all(|atom| keeps_blanks(atom).is_none()) {
            continue;
        }
        let depth = if is_own(test) { Depth::Own } else { Depth::Below };
        for names in test.partition(&NameSet::any()) {
            let of_value = test.for_names(&names);
            found.extend(of_value.atoms().into_iter().filter_map(keeps_blanks).map(|one| (depth, names.clone(), one)));
        }
    }
    found
}
