//! The profiles of a set of strings among its rivals.
//!
//! To try every subset of the rivals would be exponential. The search starts with any string of the set. For each rival
//! that accepts it, it then asks for a string that this rival rejects, and goes on so from each new string.

use std::rc::Rc;

use fixedbitset::FixedBitSet;
use hedgerow_automata::{Budget, OrderedSet, Symbol, TermId};
use hedgerow_datatypes::{Context, Detached, Difference, Strings, Undeclared};
use hedgerow_grammar::Atom;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::Undecided;
use super::front::{Front, profile};

/// For one set of values against several: a string for each least profile, and what was left open.
pub(super) type ValueFront = Rc<(Vec<(FixedBitSet, String)>, Option<Undecided>)>;

/// What one search has found out about values and attributes, which holds whatever the children are.
#[derive(Default)]
pub(super) struct KnownValues {
    /// For an attribute leaf and its rivals.
    pub fronts: FxHashMap<(Symbol, Vec<Symbol>), ValueFront>,
    /// For a model of attributes alone, and its rivals. Many elements have the same.
    pub of_attributes: FxHashMap<(TermId, Vec<TermId>), Front>,
    /// For an attribute wildcard and one of its names, the optional attribute that it allows.
    pub by_name: FxHashMap<(Symbol, Atom), TermId>,
    /// For two sets, a string that only the first has.
    differences: FxHashMap<(Strings, Strings), Difference>,
}

/// A string for each profile, where all the sets are lists of values of one type, or hold every string.
fn listed_front(values: &Strings, rivals: &[Strings]) -> Option<Vec<(FixedBitSet, String)>> {
    let (builtin, ours) = values.listed()?;
    let always = profile(rivals.len(), rivals.iter().positions(Strings::is_universal));
    let mut holders = FxHashMap::<_, Vec<_>>::default();
    for index in always.zeroes() {
        let (_, theirs) = rivals[index].listed().filter(|theirs| theirs.0 == builtin)?;
        theirs.into_iter().for_each(|text| holders.entry(text).or_default().push(index));
    }
    let kinds = ours.into_iter().unique_by(|text| holders.get(text));
    let with_profile = |text: &str| {
        let accepting = always.ones().chain(holders.get(text).into_iter().flatten().copied());
        (profile(rivals.len(), accepting), text.to_owned())
    };
    Some(kinds.map(with_profile).collect())
}

impl KnownValues {
    /// A string for each least profile that the values have among the rivals.
    pub fn front(&mut self, values: &Strings, rivals: &[Strings], budget: &mut Budget) -> ValueFront {
        if let Some(found) = listed_front(values, rivals) {
            return Rc::new((found, None));
        }
        let mut found = Vec::<(FixedBitSet, String)>::new();
        let mut undecided = None;
        // Each entry is a set of rivals to avoid. A string with a new least profile avoids one rival of each known one.
        let mut pending = OrderedSet::from_iter([Vec::<usize>::new()]);
        for next in 0.. {
            let Some(avoid) = pending.get_index(next).cloned() else { break };
            if budget.spend(20).is_err() {
                undecided = Some(Undecided::Budget);
                break;
            }
            let avoids = |known: &&(FixedBitSet, String)| avoid.iter().all(|&rival| !known.0[rival]);
            if !found.iter().any(|known| avoids(&known)) {
                let avoided = Strings::union(avoid.iter().map(|&rival| rivals[rival].clone()));
                let known = self.differences.entry((values.clone(), avoided.clone()));
                match known.or_insert_with(|| values.difference_within(&avoided, budget)).clone() {
                    Difference::None => {}
                    Difference::Unknown => undecided = Some(Undecided::Datatype(values.clone(), avoided)),
                    Difference::Example(text) => {
                        // The text may be an example only where no entity is declared.
                        let is_detached = values.contains(&text, &Detached) && !avoided.contains(&text, &Detached);
                        let context: &dyn Context = if is_detached { &Detached } else { &Undeclared };
                        let holders = rivals.iter().positions(|rival| rival.contains(&text, context));
                        found.push((profile(rivals.len(), holders), text));
                    }
                }
            }
            let further = found.iter().find(avoids).into_iter().flat_map(|known| known.0.ones());
            pending.extend(further.map(|rival| avoid.iter().copied().chain([rival]).sorted().collect()));
        }
        Rc::new((found, undecided))
    }
}
