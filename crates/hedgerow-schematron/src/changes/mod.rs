//! What changed between two versions of some rules, and what can be proved of its effect.
//!
//! The unit is a [`Check`]: one assertion with its context and all that it depends on. Checks that mean the same cancel
//! out, whatever their layout, their prefixes and their place. The others are paired by their ids, or else by what they
//! still have in common, and what is left was added or removed.
//!
//! A new check rejects nothing new if an old one covers it. If that is so for all of them, the new rules
//! accept all that the old ones do.

mod check;
mod goal;
mod logic;
mod meaning;
mod words;

use std::hash::Hash;

use hedgerow_grammar::{NameSet, OrderedMap};
use itertools::Itertools;

pub use check::{Check, Checks};
pub use goal::{Aim, cure};
pub use words::{shortened, title};

/// One check that was added, removed or changed. Each pair has the old version first.
pub struct Edit<'c, 'a> {
    /// The check in each version that has it.
    pub checks: [Option<&'c Check<'a>>; 2],
    /// What happened, in words.
    pub message: String,
    /// For each version, whether it may accept a document that the other's check rejects. Only a "no" is proved.
    pub may_accept_more: [bool; 2],
}

/// How two versions of some rules differ.
pub struct Edits<'c, 'a> {
    /// Each edit, in the order of the new version, and then what it lacks.
    pub all: Vec<Edit<'c, 'a>>,
    /// Why the two may differ beyond that.
    pub doubt: Option<String>,
}

/// Checks that agree in this are the same.
fn identity<'c>(check: &'c Check<'_>) -> impl Hash + Eq + Clone + use<'c> {
    let Check { nodes, demand, wording, values, assertion, .. } = check;
    (nodes, demand, wording, values, assertion.severity, words::labels(check), check.relies_on_xpath1())
}

/// The checks that are not yet paired, and those that are.
struct Pairing<'c, 'a> {
    old: Vec<&'c Check<'a>>,
    /// Each with its partner, once it has one.
    new: Vec<(&'c Check<'a>, Option<&'c Check<'a>>)>,
}

impl<'c, 'a> Pairing<'c, 'a> {
    /// Pairs the checks that are the only ones on their sides with a key.
    fn by<K: Hash + Eq>(&mut self, key: impl Fn(&'c Check<'a>) -> Option<K>) {
        let mut sides = OrderedMap::<K, [Vec<usize>; 2]>::default();
        let old = self.old.iter().enumerate().map(|(index, check)| (0, index, *check));
        let new =
            self.new.iter().enumerate().filter(|(_, pair)| pair.1.is_none()).map(|(index, pair)| (1, index, pair.0));
        for (side, index, check) in old.chain(new) {
            key(check).into_iter().for_each(|key| sides.entry(key).or_default()[side].push(index));
        }
        let mut is_paired = vec![false; self.old.len()];
        for [old, new] in sides.into_values() {
            if let (&[old], &[new]) = (&old[..], &new[..]) {
                self.new[new].1 = Some(self.old[old]);
                is_paired[old] = true;
            }
        }
        self.old = self.old.iter().zip(is_paired).filter(|one| !one.1).map(|one| *one.0).collect();
    }
}

/// The edits from the old checks to the new. `elements` are those that each version's documents can have.
pub fn edits<'c, 'a>(versions: [&'c Checks<'a>; 2], elements: [&NameSet; 2]) -> Edits<'c, 'a> {
    let [old, new] = versions.map(|checks| {
        let mut known = OrderedMap::<_, Vec<_>>::default();
        checks.all.iter().for_each(|check| known.entry(identity(check)).or_default().push(check));
        known
    });
    let places =
        |checks: &[&'c Check<'a>]| checks.iter().map(|check| check.reads_from()).sorted().dedup().collect_vec();
    let reads_elsewhere = new
        .iter()
        .find(|(key, ours)| old.get(*key).is_some_and(|theirs| places(ours) != places(theirs)))
        .map(|one| one.1[0]);
    let doubt = match reads_elsewhere {
        Some(check) => {
            Some(format!("the {} reads other files, which may differ between the versions", title(check.assertion)))
        }
        None => (versions[0].idle != versions[1].idle)
            .then(|| "a Schematron rule without assertions changed, and its context may raise an error".into()),
    };
    let mut pairing = Pairing {
        old: old.iter().filter(|one| !new.contains_key(one.0)).map(|one| one.1[0]).collect(),
        new: new.iter().filter(|one| !old.contains_key(one.0)).map(|one| (one.1[0], None)).collect(),
    };
    let context = |check: &'c Check<'a>| check.nodes.contexts.iter().map(|context| &context.expr).collect_vec();
    let wording = |check: &'c Check<'a>| Some(&check.wording).filter(|wording| !wording.is_empty());
    pairing.by(|check| check.id());
    pairing.by(|check| Some((check.id()?, context(check))));
    pairing.by(|check| Some((context(check), &check.demand.expr)));
    pairing.by(|check| Some((context(check), wording(check)?)));
    pairing.by(|check| Some((&check.demand.expr, wording(check)?)));
    pairing.by(|check| Some((&check.rule.context.text, &check.assertion.test.text)));
    pairing.by(|check| check.id().is_none().then(|| context(check)));

    let edit = |checks: [Option<&'c Check<'a>>; 2], message| {
        let may_accept_more = [0, 1].map(|side| {
            let is_new = |theirs: &Check<'_>| !versions[side].all.iter().any(|ours| ours.covers(theirs));
            checks[1 - side].is_some_and(|theirs| theirs.may_reject(elements[side]) && is_new(theirs))
        });
        Edit { checks, message, may_accept_more }
    };
    let present = pairing.new.into_iter().map(|(new, old)| {
        edit([old, Some(new)], old.map_or_else(|| words::whole(new, "added"), |old| words::differences(old, new)))
    });
    let removed = pairing.old.into_iter().map(|old| edit([Some(old), None], words::whole(old, "removed")));
    Edits { all: present.chain(removed).collect(), doubt }
}
