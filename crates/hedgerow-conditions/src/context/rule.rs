//! Conditions with their context.

use hedgerow_datatypes::Whitespace;
use hedgerow_grammar::NameSet;

use crate::{Axis, Condition};

/// Conditions on all elements of a context.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Rule {
    /// Which elements the rule is for. It asks for their names, and for the names and features of their ancestors.
    pub context: Condition,
    /// What those elements must meet.
    pub conditions: Vec<Condition>,
}

/// The tests of attributes that a condition has, also those of ancestors.
fn attribute_tests(condition: &Condition) -> Vec<&Condition> {
    let mut found = Vec::new();
    for atom in condition.atoms() {
        match atom {
            Condition::Enclosed(tests) => found.extend(tests.iter().flat_map(attribute_tests)),
            Condition::Has(Axis::Parent | Axis::Ancestor, test) => found.extend(attribute_tests(test)),
            _ => found.extend(atom.steps().into_iter().filter(|step| step.0 == Axis::Attribute).map(|step| step.1)),
        }
    }
    found
}

impl Rule {
    /// What it asks of the value of an attribute with this name, in each place where it asks about attributes.
    fn tests_of(&self, name: &NameSet) -> impl Iterator<Item = Condition> {
        self.conditions.iter().chain([&self.context]).flat_map(attribute_tests).map(|test| test.for_names(name))
    }

    /// Whether it may tell an attribute with this name and this value from one that is absent.
    pub fn notices_default(&self, name: &NameSet, value: &str) -> bool {
        self.tests_of(name).any(|test| test.holds_of(value))
    }

    /// Whether it may tell values of this attribute apart that differ only in their blanks.
    pub fn notices_blanks(&self, name: &NameSet) -> bool {
        let sees_blanks = |atom: &Condition| matches!(atom, Condition::Value(datatype) if datatype.builtin().whitespace() != Whitespace::Collapse);
        self.tests_of(name).any(|test| test.atoms().into_iter().any(sees_blanks))
    }

    /// The names that its elements can have.
    pub fn names(&self) -> NameSet {
        NameSet::union_all(self.context.disjuncts().iter().map(|one| match one.conjuncts().first() {
            Some(Condition::Named(names)) => names.clone(),
            _ => NameSet::any(),
        }))
    }
}
