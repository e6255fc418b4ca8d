//! Where a tightening may have widened.
//!
//! Read each new rule as the plain union of its members. If every model then still means what it did, the tightening
//! is exact, by induction on trees. If one means more, no old rule can stand in that context for the extra content.

use hedgerow_grammar::{Direction, ExprId, Grammar, LossKind, RuleId};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::Tightener;
use super::class::Class;
use crate::Suspect;
use crate::competition::symbol;
use crate::rewriting::{Change, Stage};

impl Tightener {
    /// The record of the pass that gave `output`, unless it is plainly exact.
    pub(super) fn stage(mut self, output: &Grammar, kind: LossKind) -> Option<Stage> {
        let mut grammar = output.clone();
        let mut changes = Vec::new();
        let mut known = FxHashMap::default();
        for (owner, before, after, children) in std::mem::take(&mut self.changed) {
            let mut unions = self.unions_that_may_widen(&grammar, before, children);
            // With siblings in the context, one union cannot be tried apart from the others.
            if self.class > Class::Stg {
                unions.truncate(1);
            }
            let suspect = |union| known.entry(union).or_insert_with(|| suspect(&mut grammar, kind, union)).clone();
            let suspects = unions.into_iter().map(suspect).collect_vec();
            if !suspects.is_empty() {
                changes.push(Change { owner, before, after, direction: Direction::Wider, suspects });
            }
        }
        if changes.is_empty() {
            return None;
        }
        // The proof must see each rule with its content from before the pass, or a widening deep down would be blamed
        // on every model above it.
        let old_rules = (0..self.unions.contents.len() as u32).map(RuleId);
        for rule in output.reachable().into_iter().chain(old_rules) {
            grammar[rule].content = self.unions.content(&mut grammar, rule);
        }
        Some(Stage { grammar, context: Some(output.clone()), changes })
    }

    /// Of the rules in a new model, the unions whose members differ, and did not all stand in just the same places of the old one.
    fn unions_that_may_widen(&mut self, grammar: &Grammar, before: ExprId, mut unions: Vec<RuleId>) -> Vec<RuleId> {
        let contents = &self.unions.contents;
        let differ = |members: &[RuleId]| !members.iter().map(|member| contents.get(member.index())).all_equal();
        // Rules are only ever added, so those of this pass have the highest numbers.
        unions.retain(|&rule| rule.index() >= contents.len() && differ(&grammar[rule].merged_from));
        if unions.is_empty() {
            return unions;
        }
        let term = self.engine.term(grammar, before);
        let terms = &self.engine.terms;
        let leaves = terms.leaves(&[term]);
        let places = |rule: &RuleId| {
            leaves.iter().positions(|&leaf| terms.symbols_of(leaf).binary_search(&symbol(*rule)).is_ok()).collect_vec()
        };
        // Where each leaf allows all members or none, as in `(book | disc)*`, the union says just what they did.
        unions.retain(|&rule| !grammar[rule].merged_from.iter().map(places).all_equal());
        unions
    }
}

/// The suspect for one union. To try it, the proof allows the union wherever one of its members stood.
fn suspect(grammar: &mut Grammar, kind: LossKind, union: RuleId) -> Suspect {
    const MOST_NAMES: usize = 4;
    let members = grammar[union].merged_from.clone();
    let names = members.iter().map(|&rule| format!("`{}`", grammar[rule].name)).unique().collect_vec();
    let more = if names.len() > MOST_NAMES { ", ..." } else { "" };
    let names =
        if names.len() > 1 { format!(" ({}{more})", names.iter().take(MOST_NAMES).join(", ")) } else { String::new() };
    let message = format!("{} kinds of element `{}`{names} had to share one type", members.len(), grammar.label(union));
    let parts = members.into_iter().map(|member| (grammar.element(member), grammar.any_of([member, union]))).collect();
    Suspect { parts, ..Suspect::new(kind, grammar[union].span, message) }
}
