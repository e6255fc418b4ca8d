//! Makes content models deterministic, as XSD's Unique Particle Attribution and a DTD's rule for content models demand.
//!
//! A model is deterministic if each child can match only one of its leaves, without looking ahead. Some languages have
//! no such model, and others only a very long one. Whatever is rebuilt loses the author's named groups, so the idea is
//! to change the smallest part that is at fault, by the mildest means that works:
//!
//! 1. Rewrites that keep names: drop a repeated alternative, or a loop directly inside a loop (`duplicates`).
//! 2. The minimal automaton of the part, and from it an equal expression by the orbit construction of Brüggemann-Klein
//!    and Wood. This finds a deterministic form whenever there is one of a tolerable size.
//! 3. A wider model, with a [`Suspect`](crate::Suspect) for the proof to examine (`widen`).
//!
//! [`Determinizer::determinize_exactly`] takes the first two steps, and [`Determinizer::determinize_or_widen`] all three.
//!
//! # Example
//!
//! ```text
//! title, para?, para, (a | b)*, a, (a | b)
//! ```
//!
//! The first conflict is that a `para` after `title` can match two leaves. The shortest run that has this conflict is
//! `para?, para`, and its automaton gives `para, para?`. The next such run is `(a | b)*, a`, which gives `(b*, a)+`:
//!
//! ```text
//! title, para, para?, (b*, a)+, (a | b)
//! ```
//!
//! Now the last two parts conflict. They say that the last child but one is an `a`, which no deterministic model can
//! say. The whole sequence has no such model either, so this is where `exactly` ends. Widening then replaces those two
//! parts and no others, and records one suspect:
//!
//! ```text
//! title, para, para?, b*, a, (b | a)*
//! ```

mod duplicates;
mod widen;
mod xerces;

use std::ops::Range;

use hedgerow_analysis::{Determinism, Engine};
use hedgerow_automata::{Dfa, NoForm, TermId, budgets};
use hedgerow_grammar::{Budget, Exhausted, Expr, ExprId, Grammar, Has, Memo, Occurs};
use itertools::Itertools;
use rustc_hash::FxHashMap;

pub use duplicates::is_choice_of_elements;
pub(crate) use duplicates::without_duplicates;

use crate::lift::Lift;
use crate::separate::{Attributes, mixed};
use crate::{Class, Rewriting, tighten};

/// A deterministic form may have this many leaves more than twice its source, counting a choice of elements as one.
const GROWTH: usize = 1_500;
/// With every choice written out, which is what validators compile, it may have this many more than four times its
/// source.
const EXPANDED_GROWTH: usize = 6_000;

/// What becomes of an interleave of elements, which some targets lack.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Interleaves {
    /// It stays, if it is deterministic.
    Keep,
    /// It is written out as a choice of orders.
    Expand,
}

/// How a deterministic form may differ from its source.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Accuracy {
    Exact,
    Superset,
}

/// The part of an expression that is to be rebuilt.
struct Offender {
    part: ExprId,
    /// The members of a sequence that make up the part. With none, it is the whole expression.
    run: Option<Range<usize>>,
}

impl Offender {
    fn whole(part: ExprId) -> Self {
        Self { part, run: None }
    }

    /// The expression in which this was found, with `form` in its place.
    fn replace(self, grammar: &mut Grammar, whole: ExprId, form: ExprId) -> ExprId {
        let Some(run) = self.run else { return form };
        let mut parts = grammar.operands(whole).to_vec();
        parts.splice(run, [form]);
        grammar.rebuild(whole, &parts)
    }
}

/// Rewrites the models of one grammar. Each rule counts as a name of its own, so competing rules must have been dealt
/// with before.
pub struct Determinizer {
    engine: Engine,
    test: Determinism,
    budget: Budget,
    interleaves: Interleaves,
    /// How many more pairs of elements than its source a form may give a validator to check.
    most_pairs: u64,
    /// The results of [`Determinizer::determinize_exactly`].
    exact: Memo,
    /// What the automaton gave for each part, without widening and with it.
    forms: FxHashMap<(ExprId, Accuracy), Result<ExprId, Exhausted>>,
    /// The definitions that were made for long choices which a form repeats. All models share them.
    named: FxHashMap<TermId, ExprId>,
}

impl Determinizer {
    /// A determinizer for this grammar and its extensions, which leaves a deterministic interleave as it is.
    pub fn keeping_interleaves(grammar: &Grammar) -> Self {
        Self::with(grammar, Interleaves::Keep)
    }

    /// A determinizer for a target that has no interleave: `a & b` becomes `(a, b) | (b, a)`.
    pub fn expanding_interleaves(grammar: &Grammar) -> Self {
        Self::with(grammar, Interleaves::Expand)
    }

    fn with(grammar: &Grammar, interleaves: Interleaves) -> Self {
        let engine = Engine::new(&[grammar]);
        let test = Determinism::by_rule();
        Self {
            engine,
            test,
            budget: Budget::new(budgets::DETERMINIZE),
            interleaves,
            most_pairs: u64::MAX,
            exact: Memo::default(),
            forms: FxHashMap::default(),
            named: FxHashMap::default(),
        }
    }

    /// Refuses each form that would take Xerces more than about this much longer to load than its source.
    pub fn for_xerces(self, seconds: u64) -> Self {
        Self { most_pairs: xerces::pairs_checked_in(seconds), ..self }
    }

    fn pairs(&mut self, grammar: &Grammar, id: ExprId) -> u64 {
        // The automaton has about one state for each leaf, where a choice of elements counts as one leaf.
        xerces::pairs_to_check(self.size(grammar, id), grammar.size(id))
    }

    /// Whether the model still needs work: it is not deterministic, or it has an interleave that must go.
    pub fn needs_rewriting(&mut self, grammar: &Grammar, id: ExprId) -> bool {
        let expands = self.interleaves == Interleaves::Expand;
        (expands && grammar.has(id, Has::INTERLEAVE)) || self.test.conflict(grammar, id).is_some()
    }

    /// How many leaves the model has, counting a choice of elements as one.
    pub fn size(&mut self, grammar: &Grammar, id: ExprId) -> usize {
        let term = self.engine.term(grammar, id);
        self.engine.terms.size(term)
    }

    /// An equal model that is deterministic as far as that can be done. [`Determinizer::needs_rewriting`] tells whether it is.
    pub fn determinize_exactly(&mut self, grammar: &mut Grammar, id: ExprId) -> ExprId {
        if !self.needs_rewriting(grammar, id) {
            return id;
        }
        if let Some(&known) = self.exact.get(&id) {
            return known;
        }
        let tidied = without_duplicates(grammar, id);
        let mut result = grammar.map_parts(tidied, |grammar, part| self.determinize_exactly(grammar, part));
        // What is left are conflicts between the parts. They are cured from the left, until one has no exact cure.
        while let Some(offender) = self.offender(grammar, result) {
            let Ok(form) = self.by_automaton(grammar, offender.part, Accuracy::Exact) else { break };
            let better = offender.replace(grammar, result, form);
            if better == result {
                break;
            }
            result = better;
        }
        // A sequence can have a deterministic form though one of its runs has none.
        if matches!(grammar[result], Expr::Seq(_)) && self.needs_rewriting(grammar, result) {
            result = self.by_automaton(grammar, result, Accuracy::Exact).unwrap_or(result);
        }
        self.exact.insert(id, result);
        result
    }

    /// The part to rebuild: in a sequence, the shortest run that ends at the first conflict; otherwise the whole. There
    /// is none in a named group, whose body is the part to look at, or once the budget is spent.
    fn offender(&mut self, grammar: &mut Grammar, id: ExprId) -> Option<Offender> {
        if !self.needs_rewriting(grammar, id) || matches!(grammar[id], Expr::Noted(..)) {
            return None;
        }
        let Expr::Seq(parts) = grammar[id].clone() else { return Some(Offender::whole(id)) };
        self.budget.spend(parts.len() * 20).ok()?;
        let mut offends = |range: Range<usize>| {
            let run = grammar.seq(parts[range].iter().copied());
            self.needs_rewriting(grammar, run)
        };
        // Two binary searches: for the shortest prefix that offends, and then for its shortest suffix that still does.
        let positions = (0..parts.len()).collect_vec();
        let end = positions.partition_point(|&last| !offends(0..last + 1)) + 1;
        let start = positions[..end].partition_point(|&first| offends(first..end)) - 1;
        Some(Offender { part: grammar.seq(parts[start..end].iter().copied()), run: Some(start..end) })
    }

    /// A deterministic form of a part. It fails if the part holds anything but elements, or if no form is found.
    fn by_automaton(&mut self, grammar: &mut Grammar, part: ExprId, accuracy: Accuracy) -> Result<ExprId, Exhausted> {
        if let Some(&known) = self.forms.get(&(part, accuracy)) {
            return known;
        }
        let form = self.new_form(grammar, part, accuracy);
        *self.forms.entry((part, accuracy)).or_insert(form)
    }

    fn new_form(&mut self, grammar: &mut Grammar, part: ExprId, accuracy: Accuracy) -> Result<ExprId, Exhausted> {
        if grammar.has(part, Has::ATTRIBUTES | Has::TEXT | Has::DATA) {
            return Err(Exhausted);
        }
        let term = self.engine.term(grammar, part);
        let most = self.most_leaves(term);
        let terms = &mut self.engine.terms;
        let form = self.budget.share(budgets::DETERMINIZE_A_PART, |budget| {
            let dfa = Dfa::of(terms, term, budget)?;
            match accuracy {
                Accuracy::Exact => dfa.deterministic_term(terms, most, budget).or(Err(Exhausted)),
                Accuracy::Superset => dfa.deterministic_superset(terms, most, budget),
            }
        })?;
        let tighter = (accuracy == Accuracy::Superset).then(|| self.with_requirements(grammar, part, form)).flatten();
        tighter.or_else(|| self.as_expression(grammar, part, form)).ok_or(Exhausted)
    }

    /// How many leaves a deterministic form of the term may have.
    fn most_leaves(&self, source: TermId) -> usize {
        self.engine.terms.size(source).saturating_mul(2).saturating_add(GROWTH)
    }

    /// The tightest deterministic form between a part and its superset `wide` that requires some element first, last or
    /// anywhere, as the part did and `wide` does not.
    fn with_requirements(&mut self, grammar: &mut Grammar, part: ExprId, wide: TermId) -> Option<ExprId> {
        let source = self.engine.term(grammar, part);
        let most = self.most_leaves(wide);
        let forms = self.budget.share(budgets::DETERMINIZE_A_PART, |budget| {
            self.engine.terms.with_requirements(wide, source, most, budget)
        });
        // Each form is tighter than the one before, and may be too long.
        forms.into_iter().rev().find_map(|form| self.as_expression(grammar, part, form))
    }

    /// The `form` of a part as an expression, unless that is too much for readers or validators.
    fn as_expression(&mut self, grammar: &mut Grammar, part: ExprId, form: TermId) -> Option<ExprId> {
        let test = &mut self.test;
        let expands = self.interleaves == Interleaves::Expand;
        // A named group of the source may stand in the result only if it is not itself at fault.
        let reusable = |id| !(expands && grammar.has(id, Has::INTERLEAVE)) && test.conflict(grammar, id).is_none();
        let mut lift = Lift::new(&mut self.engine, grammar, &[part], reusable);
        lift.name_repeated_leaves(&self.engine, form);
        lift.named = std::mem::take(&mut self.named);
        let result = lift.expr(&self.engine, grammar, form);
        self.named = lift.named;
        let is_tolerable = grammar.size(result) <= grammar.size(part).saturating_mul(4).saturating_add(EXPANDED_GROWTH);
        let is_quick = self.pairs(grammar, result).saturating_sub(self.pairs(grammar, part)) <= self.most_pairs;
        (is_tolerable && is_quick && !self.needs_rewriting(grammar, result))
            .then(|| grammar.at(result, grammar.span(part)))
    }

    /// Whether the language of a model of elements is proved to have no deterministic form.
    pub(crate) fn has_no_deterministic_form(&mut self, grammar: &Grammar, id: ExprId) -> bool {
        let term = self.engine.term(grammar, id);
        let terms = &mut self.engine.terms;
        self.budget.share(budgets::DETERMINIZE_A_PART, |budget| {
            Dfa::of(terms, term, budget)
                .is_ok_and(|dfa| dfa.deterministic_term(terms, usize::MAX, budget) == Err(NoForm::Impossible))
        })
    }
}

/// The last resort: the part's elements in any order and number, and at least one unless the part may be empty.
pub fn any_order(grammar: &mut Grammar, part: ExprId) -> ExprId {
    let any = grammar.any_of(grammar.children(part));
    grammar.repeat(any, if grammar.nullable(part) { Occurs::STAR } else { Occurs::PLUS })
}

/// The pass: makes every model deterministic over element names, and widens where it must.
pub fn determinize(work: &mut Rewriting) -> Result<(), Exhausted> {
    // The determinizer tells rules apart and not names, so competitors must be merged first. Restrained competition
    // merges the fewest. If widening then brings competitors together, a second round makes the grammar single-type.
    for class in [Class::Rcg, Class::Stg] {
        let mut test = Determinism::new(&work.grammar);
        let grammar = &work.grammar;
        if grammar.owners().into_iter().all(|owner| test.conflict(grammar, grammar.model(owner)).is_none()) {
            break;
        }
        tighten(work, class)?;
        let mut determinizer = Determinizer::keeping_interleaves(&work.grammar);
        let mut attributes = Attributes::default();
        for owner in work.grammar.owners() {
            let model = work.grammar.model(owner);
            let exact = determinizer.determinize_exactly(&mut work.grammar, model);
            work.widen(owner, exact, Vec::new());
            if determinizer.needs_rewriting(&work.grammar, exact) {
                // Only a model of elements can be widened, so attributes and text are set apart first.
                let mut shape = attributes.separate(work, owner);
                mixed(work, owner, &mut shape);
                let mut suspects = Vec::new();
                shape.children = determinizer.determinize_or_widen(&mut work.grammar, shape.children, &mut suspects);
                shape.commit(work, owner, suspects);
            }
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use hedgerow_grammar::{LossKind, Span};

    use super::*;
    use crate::testing::{self, show};

    const EXAMPLE: &str = "title, para?, para, (a | b)*, a, (a | b)";

    fn exactly(text: &str) -> String {
        let grammar = &mut Grammar::default();
        let model = testing::model(grammar, text);
        let result = Determinizer::keeping_interleaves(grammar).determinize_exactly(grammar, model);
        show(grammar, result)
    }

    #[test]
    fn the_example_is_cured_exactly_up_to_its_last_conflict() {
        assert_eq!(exactly("para?, para"), "para, para?");
        assert_eq!(exactly("(a | b)*, a"), "(b*, a)+");
        assert_eq!(exactly(EXAMPLE), "title, para, para?, (b*, a)+, (a | b)");
    }

    #[test]
    fn the_example_is_widened_only_in_its_last_two_parts() {
        let grammar = &mut Grammar::default();
        let model = testing::model(grammar, EXAMPLE);
        let mut determinizer = Determinizer::keeping_interleaves(grammar);
        assert!(determinizer.has_no_deterministic_form(grammar, model));
        let mut suspects = Vec::new();
        let result = determinizer.determinize_or_widen(grammar, model, &mut suspects);
        assert_eq!(show(grammar, result), "title, para, para?, b*, a, (b | a)*");
        assert!(!determinizer.needs_rewriting(grammar, result));
        assert_eq!(suspects.iter().map(|suspect| suspect.kind).collect_vec(), [LossKind::NondeterministicContent]);
    }

    #[test]
    fn a_named_group_beside_a_conflict_keeps_its_name() {
        let grammar = &mut Grammar::default();
        let [head, rest] = ["title, subtitle?", "para?, para"].map(|text| testing::model(grammar, text));
        let head = grammar.define("head", Span::NONE, head);
        let model = grammar.seq([head, rest]);
        let result = Determinizer::keeping_interleaves(grammar).determinize_exactly(grammar, model);
        assert_ne!(result, model);
        assert_eq!(grammar.operands(result)[0], head);
    }

    #[test]
    fn an_interleave_is_written_out_only_for_a_target_that_lacks_it() {
        let grammar = &mut Grammar::default();
        let model = testing::model(grammar, "a & b");
        assert_eq!(Determinizer::keeping_interleaves(grammar).determinize_exactly(grammar, model), model);
        let expanded = Determinizer::expanding_interleaves(grammar).determinize_exactly(grammar, model);
        assert_eq!(show(grammar, expanded), "(a, b) | (b, a)");
    }

    #[test]
    fn a_form_that_is_slower_to_load_than_allowed_is_refused() {
        let grammar = &mut Grammar::default();
        // As `(a, b) | (b, a)` it is longer.
        let model = testing::model(grammar, "a & b");
        let mut still_offends = |seconds| {
            let mut determinizer = Determinizer::expanding_interleaves(grammar).for_xerces(seconds);
            let result = determinizer.determinize_exactly(grammar, model);
            determinizer.needs_rewriting(grammar, result)
        };
        assert!(still_offends(0));
        assert!(!still_offends(1));
    }
}
