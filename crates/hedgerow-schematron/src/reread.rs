//! What is left to prove of printed rules, once they have been read again.
//!
//! Most conditions are read back just as they were written, and need no more proof. Only the others are made a grammar.

use hedgerow_conditions::context::{Rule, enforce};
use hedgerow_conditions::{Condition, Limits};
use hedgerow_grammar::Grammar;
use itertools::Itertools;

/// What shows that the printed files mean what they should, at less cost than a grammar of all their rules.
pub struct Obligations<'a> {
    /// What the printed schema must accept by itself.
    pub result: &'a Grammar,
    /// That result under the conditions that were read back in another form: as written, and as read. The two must be
    /// equal. `None` if there are no such conditions.
    pub changed: Option<[Grammar; 2]>,
}

/// The rule with only those conditions that the other one lacks.
fn beyond(rule: &Rule, other: &Rule) -> Rule {
    let has_same_context = rule.context.is_alike(&other.context);
    let is_shared = |ours: &Condition| has_same_context && other.conditions.iter().any(|theirs| ours.is_alike(theirs));
    let conditions = rule.conditions.iter().filter(|condition| !is_shared(condition)).cloned().collect();
    Rule { context: rule.context.clone(), conditions }
}

impl<'a> Obligations<'a> {
    /// What is to be proved, given the rules beside the result as they were written and as they were read. `None` if
    /// those cannot be paired, or cost too much.
    pub(super) fn of(result: &'a Grammar, written: &[Rule], read: &[Rule]) -> Option<Self> {
        if read.len() != written.len() {
            return None;
        }
        let changed = [(written, read), (read, written)].map(|(ours, theirs)| {
            let rules = ours.iter().zip(theirs).map(|(rule, other)| beyond(rule, other));
            rules.filter(|rule| !rule.conditions.is_empty()).collect_vec()
        });
        if changed.iter().all(Vec::is_empty) {
            return Some(Self { result, changed: None });
        }
        let [written, read] = changed.map(|rules| {
            let mut grammar = result.clone();
            enforce(&mut grammar, &rules, Limits::READING).is_empty().then_some(grammar)
        });
        Some(Self { result, changed: Some([written?, read?]) })
    }
}
