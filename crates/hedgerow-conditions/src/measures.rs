//! How long a condition is to write, and how dear to apply. These estimates decide between equivalent forms and orders.

use crate::{Axis, Condition};

impl Condition {
    /// A measure of how many names it asks for: two for each name, far more for a wildcard, and one less where a value
    /// is tested too.
    pub(crate) fn width(&self) -> usize {
        let of_atom = |atom: &Condition| match atom {
            Condition::Named(names) => 2 * names.mentioned().len() + if names.is_wildcard() { 1_000 } else { 0 },
            _ => 0,
        };
        let of_step = |(_, test): (Axis, &Condition)| {
            test.atoms().into_iter().map(of_atom).sum::<usize>().saturating_sub(test.is_of_value().into())
        };
        self.steps().into_iter().map(of_step).sum()
    }

    /// A key that is greater for a condition that is likely to cost more to make a grammar of. Order costs most, then
    /// datatypes, then many names.
    pub(crate) fn weight(&self) -> impl Ord + use<> {
        let steps = self.steps();
        let of_order =
            steps.iter().filter(|step| step.0.is_sideways() || matches!(step.0, Axis::Nth(_) | Axis::NthLast(_)));
        let atoms = steps.iter().flat_map(|step| step.1.atoms());
        let of_types = atoms.filter(|atom| matches!(atom, Condition::Value(datatype) if datatype.literal().is_none()));
        (of_order.count(), of_types.count(), self.width(), self.length())
    }

    /// About how many characters it takes as XPath. The figures are the rough lengths of what the printer adds. They
    /// decide between equivalent forms, so changing one changes what is written.
    pub(crate) fn length(&self) -> usize {
        match self {
            Condition::All(parts) | Condition::Any(parts) => parts.iter().map(|part| part.length() + 4).sum(),
            Condition::Not(inner) => inner.length() + 5,
            Condition::Named(names) => {
                let listed: usize = names.mentioned().iter().map(|name| name.local.len() + 5).sum();
                listed + 16 * names.namespaces().len() + if names.is_wildcard() && listed > 0 { 24 } else { 1 }
            }
            Condition::Kind(_, test) => test.length(),
            Condition::IsText => 25,
            Condition::Enclosed(tests) => 24 + tests.iter().map(Self::length).sum::<usize>(),
            Condition::Inside(inside) => 32 + Self::named(inside.0.clone()).length() + 2 * inside.1.length(),
            Condition::Value(datatype) => match datatype.literal() {
                Some(literal) => literal.text().len() + 4,
                None => 45 + datatype.facets().iter().map(|facet| facet.1.len() + 40).sum::<usize>(),
            },
            Condition::Has(axis, test) => test.length() + if axis.is_sideways() { 22 } else { 2 },
            Condition::Count(count) => count.attributes.length() + count.children.length() + 12,
        }
    }
}
