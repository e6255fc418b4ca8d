//! Whole documents that one grammar accepts and another rejects, each checked by the validator.

use hedgerow_analysis::compare::{Findings, Search, Undecided};
use hedgerow_analysis::generate::{Generator, Spelling, WitnessMender};
use hedgerow_analysis::validate::Validator;
use hedgerow_grammar::{Grammar, RuleId, Span, budgets};
use rustc_hash::FxHashSet;

/// One element may differ in several contexts, and is listed once. So this many are asked for.
const FINDINGS_FOR_A_DIFFERENCE: usize = 4;

/// One such document.
#[derive(Clone, Debug)]
pub struct Difference {
    /// The document.
    pub document: String,
    /// The element in which the grammars differ, unless they already do in the root's name.
    pub element: Option<String>,
    /// That element's place in the accepting grammar.
    pub accepted_at: Span,
    /// That element's place in the rejecting grammar.
    pub rejected_at: Span,
    /// What the validator says against it.
    pub objection: String,
}

/// A question that was left open, and the rule in which it came up.
type Open = (Undecided, Option<RuleId>);

/// The differences that are listed, how many more there are, and what was left open.
type Differences = (Vec<Difference>, usize, Option<Open>);

/// Up to `limit` independent differences, the smallest first; how many more there are; and what was left open.
pub fn differences(accepting: &Grammar, rejecting: &Grammar, limit: usize) -> Differences {
    differences_with_owners(accepting, rejecting, limit).0
}

/// The same, with each rule of `accepting` in which the search found a difference, beyond the limit too. `None` stands
/// for the start.
pub fn differences_with_owners(
    accepting: &Grammar,
    rejecting: &Grammar,
    limit: usize,
) -> (Differences, Vec<Option<RuleId>>) {
    let mut findings = Search::new(accepting, rejecting).documents(limit.saturating_mul(FINDINGS_FOR_A_DIFFERENCE));
    let owners = std::mem::take(&mut findings.owners);
    let is_open = findings.count == 0 && matches!(findings.undecided, Some((Undecided::Budget, _)));
    // Where the budget ran out with nothing found, a cheaper search may still prove inclusion.
    if findings.is_included() || (is_open && Search::new(accepting, rejecting).is_included_by_child_names()) {
        return ((Vec::new(), 0, None), owners);
    }
    (confirmed(findings, accepting, rejecting, limit), owners)
}

/// A valid document that conditions reject, if one can be found. To find none proves nothing.
pub(crate) fn lost_document(source: &Grammar, conditioned: &Grammar) -> Option<String> {
    let mut search = Search::new(source, conditioned).with_steps_for_a_model(budgets::SECOND_CHECK_OF_A_MODEL);
    let findings = Some(search.documents(FINDINGS_FOR_A_DIFFERENCE)).filter(|findings| findings.count > 0)?;
    Some(confirmed(findings, source, conditioned, 1).0.pop()?.document)
}

/// What [`differences`] gives, from those of the findings that the validator bears out.
fn confirmed(mut findings: Findings, accepting: &Grammar, rejecting: &Grammar, limit: usize) -> Differences {
    let mut ours = Validator::new(accepting);
    let mut theirs = Validator::new(rejecting);
    let spelling = Spelling::new(&[rejecting, accepting]);
    let mut mender = WitnessMender::new(accepting);
    let mut found = Vec::new();
    let mut seen = FxHashSet::default();
    let unbuilt = findings.count - findings.counterexamples.len();
    for counterexample in findings.counterexamples {
        let rule = counterexample.element.as_ref().map(|element| element.1);
        let tree = Generator::root(counterexample.pieces);
        let document = tree.as_ref().map(|tree| spelling.compact(tree)).filter(|text| ours.matches_grammar(text));
        let Some((objection, document)) = document.and_then(|document| Some((theirs.objection(&document)?, document)))
        else {
            // The validator does not bear the counterexample out, so it proves nothing either way.
            findings.undecided.get_or_insert((Undecided::Budget, rule));
            continue;
        };
        let accepted_at = rule.map_or_else(|| accepting.span(accepting.start), |rule| accepting[rule].span);
        let rejected_at = counterexample
            .rivals
            .first()
            .map_or_else(|| rejecting.span(rejecting.start), |&rival| rejecting[rival].span);
        let element = counterexample.element.map(|element| element.0.local.to_string());
        if !seen.insert((accepted_at, rejected_at)) {
            continue;
        }
        // The search knows nothing of IDs and keys, so a document that will be listed may need a cure for them.
        let invalid = tree.filter(|_| found.len() < limit && !ours.is_valid(&document));
        let mended = invalid.and_then(|tree| mender.mended(&tree, &spelling, &mut theirs));
        let mended = mended.and_then(|document| Some((theirs.objection(&document)?, document)));
        let (objection, document) = mended.unwrap_or((objection, document));
        found.push(Difference { document, element, accepted_at, rejected_at, objection });
    }
    let unlisted = unbuilt + found.len().saturating_sub(limit);
    found.truncate(limit);
    (found, unlisted, findings.undecided)
}
