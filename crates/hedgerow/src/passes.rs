//! The passes by name, and what each changed.

use std::collections::HashSet;

use hedgerow_grammar::{Exhausted, Grammar, RuleId};
use hedgerow_rewrite::{Class, Rewriting, determinize, disambiguate, merge, normalize, tighten};
use itertools::Itertools;

/// One step of [`Schema::rewrite`](crate::Schema::rewrite).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Pass {
    /// One definition for each element and one for its content, with named models written out. Exact.
    Nf1,
    /// Drops what is unreachable or impossible. Exact.
    Reduce,
    /// Merges equivalent and interchangeable elements. Exact.
    Merge,
    /// Makes every content model deterministic, and widens where it must.
    Determinize,
    /// Gives every document one typing. Exact.
    Disambiguate,
    /// To generalized restrained competition. Exact.
    Grcg,
    /// To the least grammar with unambiguous restrained competition that includes the input.
    Urcg,
    /// To the least one with restrained competition.
    Rcg,
    /// To the least single-type one, as XSD needs.
    Stg,
    /// To the least local one, as a DTD needs.
    Ltg,
}

impl Pass {
    /// Every pass.
    pub const ALL: &'static [Pass] = &[
        Pass::Nf1,
        Pass::Reduce,
        Pass::Merge,
        Pass::Determinize,
        Pass::Disambiguate,
        Pass::Grcg,
        Pass::Urcg,
        Pass::Rcg,
        Pass::Stg,
        Pass::Ltg,
    ];

    /// Runs the pass, and says what it changed, if anything.
    pub(crate) fn run(self, work: &mut Rewriting) -> Result<Option<String>, Exhausted> {
        let before = work.grammar.clone();
        match self {
            Pass::Nf1 => normalize(&mut work.grammar),
            Pass::Reduce => work.grammar.reduce(),
            Pass::Merge => merge(work),
            Pass::Determinize => determinize(work)?,
            Pass::Disambiguate => disambiguate(work)?,
            Pass::Grcg => tighten(work, Class::Grcg)?,
            Pass::Urcg => tighten(work, Class::Urcg)?,
            Pass::Rcg => tighten(work, Class::Rcg)?,
            Pass::Stg => tighten(work, Class::Stg)?,
            Pass::Ltg => tighten(work, Class::Ltg)?,
        }
        Ok(changes(&before, &work.grammar))
    }
}

/// What a pass has added, removed and changed, in one line. Rules are never renumbered, so `after` has those of
/// `before`.
fn changes(before: &Grammar, after: &Grammar) -> Option<String> {
    const MOST_NAMES: usize = 8;
    let [old, new] = [before, after].map(|grammar| grammar.reachable().into_iter().sorted().collect_vec());
    // A pass may make a rule anew under its old name.
    let only = |ours: &[RuleId], theirs: &[RuleId]| {
        let names: HashSet<_> = theirs.iter().map(|&rule| &after[rule].name).collect();
        ours.iter().copied().filter(|&rule| !names.contains(&after[rule].name)).collect_vec()
    };
    let changed = new
        .iter()
        .copied()
        .filter(|&rule| old.binary_search(&rule).is_ok() && before[rule].content != after[rule].content)
        .collect_vec();
    let listed = |(verb, rules): (&str, Vec<RuleId>)| {
        let more =
            if rules.len() > MOST_NAMES { format!(" and {} more", rules.len() - MOST_NAMES) } else { String::new() };
        (!rules.is_empty()).then(|| {
            format!("{verb} {}{more}", rules.iter().take(MOST_NAMES).map(|&rule| &after[rule].name).join(", "))
        })
    };
    let parts = [("added", only(&new, &old)), ("removed", only(&old, &new)), ("changed", changed)]
        .into_iter()
        .filter_map(listed);
    let text = parts.chain((before.start != after.start).then(|| "changed the start".into())).join("; ");
    let text = if text.is_empty() && old != new { "made some definitions anew".into() } else { text };
    (!text.is_empty()).then(|| format!("{text} ({} to {} elements)", old.len(), new.len()))
}

impl std::fmt::Display for Pass {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str(&format!("{self:?}").to_lowercase())
    }
}

impl std::str::FromStr for Pass {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        Self::ALL
            .iter()
            .copied()
            .find(|pass| pass.to_string() == name)
            .ok_or_else(|| format!("`{name}` is not one of {}", Self::ALL.iter().join(", ")))
    }
}
