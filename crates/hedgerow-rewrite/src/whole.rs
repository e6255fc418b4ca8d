//! Proofs about two whole grammars, where there is no record of the steps between them.
//!
//! An edit of a schema as it is written changes no grammar, and so cannot record models as a pass does. It only names
//! its [`Cause`]s. The result is then compared with the source in both directions, and each difference is put down to
//! the cause that lists its element, or else to the first cause. A difference with no cause at all means that the edit
//! did something that it did not intend.
//!
//! # Example
//!
//! Let an edit turn `list[item, item?]` into `list[item+]`, and give the cause that a count was dropped. The search
//! finds no document that only the source accepts. In the other direction it finds
//! `<list><item/><item/><item/></list>`, and the validator agrees. So the verdict is `wider`, with one loss that has
//! the cause's kind and message, and this witness. Without the cause there would be no verdict. Had the result been
//! `list[item?, item]`, it would be `exact` with or without it.

use hedgerow_analysis::generate::{Generator, Spelling};
use hedgerow_analysis::validate::Validator;
use hedgerow_grammar::{Alphabet, Direction, Grammar, LossKind, RuleId, Span, stack};
use itertools::Itertools;

use crate::differences::{Difference, differences};
use crate::proof::{is_undeclared_typed_root, root_names, unchecked_assertions};
use crate::verdict::{Loss, Proof, verdict};

/// How many differences in each direction get a witness.
const MOST_LOSSES: usize = 100;

/// An edit that may have changed the language.
#[derive(Clone, Debug)]
pub struct Cause {
    /// The kind of loss that it would be.
    pub kind: LossKind,
    /// Where, in the source.
    pub span: Span,
    /// What could not be said.
    pub message: String,
    /// The places of the source's elements in which it would show.
    pub elements: Vec<Span>,
}

impl Cause {
    /// A cause that has no place of its own.
    pub fn general(kind: LossKind, message: impl Into<String>) -> Self {
        Self { kind, span: Span::NONE, message: message.into(), elements: Vec::new() }
    }

    /// The loss that this cause explains. It lies at `place` if the cause has no place of its own.
    fn loss(&self, direction: Direction, element: Option<String>, place: Span, witness: Option<String>) -> Loss {
        let is_confirmed = witness.is_some();
        let message = self.message.clone();
        Loss { kind: self.kind, direction, element, span: self.span.or(place), message, witness, is_confirmed }
    }
}

/// Whether two grammars accept the same documents.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Equality {
    /// They do.
    Proved,
    /// They do not: only the wider one accepts this document.
    Refuted(Direction, String),
    /// Neither could be shown.
    Open,
}

/// What a search in one direction found.
struct OneWay {
    direction: Direction,
    found: Vec<Difference>,
    /// Whether it left anything undecided.
    is_open: bool,
}

/// Up to `limit` differences in each direction, searched for on two threads.
fn both_ways(source: &Grammar, result: &Grammar, limit: usize) -> [OneWay; 2] {
    let one_way = |direction, more, less| {
        let (found, _, open) = differences(more, less, limit);
        OneWay { direction, found, is_open: open.is_some() }
    };
    stack::join(|| one_way(Direction::Wider, result, source), || one_way(Direction::Narrower, source, result)).into()
}

/// Compares two reduced grammars. The direction of a refutation is that from `expected` to `found`.
pub fn equality(expected: &Grammar, found: &Grammar) -> Equality {
    let ways = both_ways(expected, found, 1);
    let is_open = ways.iter().any(|way| way.is_open);
    let refutation = ways.into_iter().find_map(|mut way| Some((way.direction, way.found.pop()?.document)));
    match refutation {
        Some((direction, document)) => Equality::Refuted(direction, document),
        None if is_open => Equality::Open,
        None => Equality::Proved,
    }
}

/// The verdict on a result, with each difference put down to one of the causes. `None` if there is a difference and no
/// cause for it.
pub fn prove_whole(source: &Grammar, result: &Grammar, causes: &[Cause]) -> Option<Proof> {
    let (of_roots, causes): (Vec<_>, Vec<_>) = causes.iter().partition(|cause| cause.kind == LossKind::Root);
    let mut losses = Vec::new();
    let mut result = std::borrow::Cow::Borrowed(result);
    if let Some(cause) = of_roots.first() {
        // Further roots are one loss, and must not hide the others.
        let names = root_names(source);
        let roots = result.children(result.start).into_iter();
        let (kept, further): (Vec<_>, Vec<_>) = roots.partition(|&rule| result.label(rule).overlaps(&names));
        if !further.is_empty() {
            losses.push(cause.loss(Direction::Wider, None, Span::NONE, root_witness(source, &result, &further)));
            result.to_mut().start = result.to_mut().any_of(kept);
        }
    }
    for OneWay { direction, found, is_open } in both_ways(source, &result, MOST_LOSSES) {
        // A loss without a witness makes the verdict `unproven`.
        if found.is_empty() && is_open {
            let general = Cause::general(LossKind::Budget, "the result could not be compared with its source");
            // It is put down to the first edit that has a place. A general cause is no sign that anything was changed.
            let suspect = causes.iter().copied().find(|cause| cause.span != Span::NONE);
            losses.push(suspect.unwrap_or(&general).loss(Direction::Wider, None, Span::NONE, None));
        }
        for difference in found {
            // Causes know places in the source, which is the side that rejects a widening's witness.
            let place = if direction == Direction::Wider { difference.rejected_at } else { difference.accepted_at };
            let cause = causes.iter().find(|cause| cause.elements.contains(&place)).or(causes.first())?;
            losses.push(cause.loss(direction, difference.element, place, Some(difference.document)));
        }
    }
    // A result that has unchecked assertions of its own has kept those of the source.
    losses.extend(unchecked_assertions(source).filter(|_| result.origin.gaps.unchecked.is_empty()));
    let distinct = losses.into_iter().unique_by(|loss| (loss.kind, loss.direction, loss.span, loss.message.clone()));
    Some(verdict(distinct.collect()))
}

/// A small document that has one of the result's further roots.
fn root_witness(source: &Grammar, result: &Grammar, further: &[RuleId]) -> Option<String> {
    let mut generator = Generator::new(result, Alphabet::new(result.name_sets()));
    let elements = further.iter().filter_map(|&rule| generator.element_of(rule));
    let smallest_first = elements.sorted_by_key(|element| generator.costs[element.index()]).collect_vec();
    let spelling = Spelling::new(&[source, result]);
    let roots = root_names(source);
    let mut before = Validator::new(source);
    let mut after = Validator::new(result);
    smallest_first.into_iter().find_map(|element| {
        generator.begin();
        let text = spelling.compact(
            &Generator::root(generator.smallest(element)?)
                .filter(|root| !is_undeclared_typed_root(source, &roots, root))?,
        );
        (after.matches_grammar(&text) && !before.matches_grammar(&text)).then_some(text)
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Fidelity;
    use crate::testing::grammar;

    const SOURCE: &str = "list[item, item?]";
    const THREE_ITEMS: &str = "<list><item/><item/><item/></list>";

    #[test]
    fn a_difference_is_put_down_to_the_cause() {
        let cause = Cause::general(LossKind::Counter, "the count was dropped");
        let proof = prove_whole(&grammar(SOURCE), &grammar("list[item+]"), &[cause]).unwrap();
        assert_eq!(proof.fidelity, Fidelity::Wider);
        let losses = proof.losses.iter().map(|loss| (loss.kind, loss.witness.as_deref())).collect_vec();
        assert_eq!(losses, [(LossKind::Counter, Some(THREE_ITEMS))]);
    }

    #[test]
    fn without_a_cause_only_an_equal_result_has_a_verdict() {
        let fidelity = |result| prove_whole(&grammar(SOURCE), &grammar(result), &[]).map(|proof| proof.fidelity);
        assert_eq!(fidelity("list[item+]"), None);
        assert_eq!(fidelity("list[item?, item]"), Some(Fidelity::Exact));
    }

    #[test]
    fn a_refutation_says_which_way_the_grammars_differ() {
        let [few, many] = [SOURCE, "list[item+]"].map(grammar);
        assert_eq!(equality(&few, &many), Equality::Refuted(Direction::Wider, THREE_ITEMS.into()));
        assert_eq!(equality(&many, &few), Equality::Refuted(Direction::Narrower, THREE_ITEMS.into()));
    }
}
