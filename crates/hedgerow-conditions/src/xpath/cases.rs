//! A test can mean different things for the different types that a node may have. This tells those types apart again,
//! by what a grammar can see.
//!
//! Let `c` have the type `P`, and let `Q` extend that by an attribute `k` with a default. Then `c/@k` never holds for
//! `P` and always does for `Q`, and becomes "has a `c` whose `xsi:type` is `Q`".

use hedgerow_datatypes::{Builtin, Context, Datatype};
use hedgerow_grammar::{Name, NameSet, OrderedMap};
use hedgerow_xml::XSI;
use itertools::Itertools;

use super::outcome::Outcome;
use super::typing::{ElementTyping, Reading, SimpleTyping};
use crate::{Axis, Condition};

/// The outcome for a value of a simple type, given that for each way to read one. `None` if the members of a union
/// differ, and cannot be told apart.
pub(super) fn by_member(typing: &SimpleTyping, test: impl Fn(Reading) -> Option<Outcome>) -> Option<Outcome> {
    let mut members = typing.members.iter().rev();
    let Some(last) = members.next() else { return Some(false.into()) };
    members.try_fold(test(last.reading)?, |later, member| match test(member.reading)? {
        own if own == later => Some(later),
        own => Outcome::from(member.takes.clone()?).choose(own, later).bounded(),
    })
}

/// The outcome for an element, given that for each of its types. `None` if two types differ, and neither the element's
/// name nor its `xsi:type` tells which it has.
pub(super) fn by_type<'a>(
    typings: &[(NameSet, &'a ElementTyping)],
    mut test: impl FnMut(&'a ElementTyping) -> Option<Outcome>,
) -> Option<Outcome> {
    let outcomes: Vec<_> = typings.iter().map(|one| test(one.1)).collect::<Option<_>>()?;
    if outcomes.iter().all_equal() {
        // With no type there is no such element, so any outcome is right.
        return Some(outcomes.into_iter().next().unwrap_or(false.into()));
    }
    let mut by_names = OrderedMap::<&NameSet, Vec<_>>::default();
    for ((names, typing), outcome) in typings.iter().zip(&outcomes) {
        by_names.entry(names).or_default().push((*typing, outcome));
    }
    let mut cases = OrderedMap::<Outcome, Vec<NameSet>>::default();
    for (names, types) in by_names {
        cases.entry(by_xsi_type(&types)?).or_default().push(names.clone());
    }
    let mut seen = NameSet::default();
    let mut whole = Outcome::from(false);
    for (outcome, sets) in cases {
        let names = NameSet::union_all(sets);
        if seen.overlaps(&names) {
            return None;
        }
        seen = seen.union(&names);
        whole = whole.either(Outcome::from(Condition::named(names)).and(outcome)).bounded()?;
    }
    Some(whole)
}

/// The outcome for elements of one name.
fn by_xsi_type(types: &[(&ElementTyping, &Outcome)]) -> Option<Outcome> {
    let declared = types.iter().filter(|one| one.0.is_declared).map(|one| one.1);
    let usual = declared.dedup().at_most_one().ok()?.unwrap_or(types.first()?.1);
    let mut by_name = OrderedMap::<&Name, &Outcome>::default();
    for (name, outcome) in types.iter().filter_map(|&(typing, outcome)| Some((typing.name.as_ref()?, outcome))) {
        if *by_name.entry(name).or_insert(outcome) != outcome {
            return None;
        }
    }
    let mut unusual = OrderedMap::<&Outcome, Vec<Condition>>::default();
    for (name, outcome) in by_name.into_iter().filter(|entry| entry.1 != usual) {
        let value = Datatype::value(Builtin::QName, &name.local, &DefaultNamespace(&name.namespace)).ok()?;
        unusual.entry(outcome).or_default().push(value.into());
    }
    unusual.into_iter().try_fold(usual.clone(), |others, (outcome, values)| {
        let attribute = Condition::all([Condition::named(Name::new(XSI, "type").into()), Condition::any(values)]);
        Outcome::from(Condition::has(Axis::Attribute, attribute)).choose(outcome.clone(), others).bounded()
    })
}

/// A context that binds no prefix but the empty one.
struct DefaultNamespace<'a>(&'a str);

impl Context for DefaultNamespace<'_> {
    fn namespace(&self, prefix: &str) -> Option<&str> {
        prefix.is_empty().then_some(self.0)
    }
}
