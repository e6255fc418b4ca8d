//! Widens the models for which no exact deterministic form was found.
//!
//! There are three ways, from the tightest to the loosest:
//!
//! 1. The orbit construction, with edges added to the automaton until it succeeds.
//! 2. Where the automaton is too large, a chain that has each element once, such as `a, b?, (c | d)*`.
//! 3. The elements in any order: `(a | b | c | d)*`.
//!
//! Each is then narrowed again, as far as it stays deterministic, to what its source required first, last or at all.

use hedgerow_automata::budgets;
use hedgerow_grammar::{ExprId, Grammar, Has, LossKind, Memo};
use itertools::Itertools;

use super::{Accuracy, Determinizer, Offender, any_order};
use crate::Suspect;

/// A validator compiles a chain of optional elements in time that grows with the square of their number.
const LONGEST_CHAIN: usize = 300;
/// How often one expression is widened. A widened run may collide with its neighbours, so one attempt is not enough.
const ATTEMPTS: usize = 4;
/// How many element names a message lists.
const MOST_NAMES: usize = 4;

impl Determinizer {
    /// A deterministic model that includes this one, and equals it if that can be done. Adds a suspect for each part
    /// that had to be widened. Attributes and text must have been taken out of the model.
    pub fn determinize_or_widen(&mut self, grammar: &mut Grammar, id: ExprId, suspects: &mut Vec<Suspect>) -> ExprId {
        self.widen(grammar, id, suspects, &mut Memo::default())
    }

    /// Whether [`Determinizer::determinize_or_widen`] manages with automata alone, and needs neither of the coarser ways.
    pub(crate) fn widens_within_budget(&mut self, grammar: &mut Grammar, id: ExprId) -> bool {
        let mut suspects = Vec::new();
        self.determinize_or_widen(grammar, id, &mut suspects);
        suspects.iter().all(|suspect| suspect.kind != LossKind::Budget)
    }

    /// Narrows `wide`, a deterministic model that includes `source`, if it may be empty and `source` may not.
    pub(crate) fn without_added_emptiness(&mut self, grammar: &mut Grammar, wide: ExprId, source: ExprId) -> ExprId {
        if !grammar.nullable(wide) || grammar.nullable(source) {
            return wide;
        }
        let term = self.engine.term(grammar, wide);
        self.with_requirements(grammar, source, term).unwrap_or(wide)
    }

    fn widen(
        &mut self,
        grammar: &mut Grammar,
        original: ExprId,
        suspects: &mut Vec<Suspect>,
        memo: &mut Memo,
    ) -> ExprId {
        let id = self.determinize_exactly(grammar, original);
        if !self.needs_rewriting(grammar, id) {
            return id;
        }
        if let Some(&known) = memo.get(&id) {
            return known;
        }
        // The inner parts go first, so that as little as possible is widened. Once they are deterministic, the
        // conflicts between them may have an exact cure.
        let mut result = grammar.map_parts(id, |grammar, part| self.widen(grammar, part, suspects, memo));
        result = self.determinize_exactly(grammar, result);
        for attempt in 1..=ATTEMPTS {
            // The last attempt takes the whole expression, which has no neighbours left to collide with.
            let is_last = attempt == ATTEMPTS;
            let offender = match self.offender(grammar, result) {
                Some(offender) if !is_last => offender,
                _ if self.needs_rewriting(grammar, result) => Offender::whole(result),
                _ => break,
            };
            let part = offender.part;
            let names = some_names(grammar, part);
            let (form, kind, message) = match self.by_automaton(grammar, part, Accuracy::Superset) {
                Ok(form) => (
                    form,
                    LossKind::NondeterministicContent,
                    format!("no deterministic model allows just this order of {names}"),
                ),
                Err(_) => (
                    if is_last { any_order(grammar, part) } else { self.coarse_form(grammar, part) },
                    LossKind::Budget,
                    format!("a deterministic model for this order of {names} is too large"),
                ),
            };
            suspects.push(Suspect::new(kind, grammar.span(original), message));
            let replaced = offender.replace(grammar, result, form);
            result = self.determinize_exactly(grammar, replaced);
        }
        memo.insert(id, result);
        result
    }

    /// A superset of a part whose automaton is too large: a chain of its elements, or else those in any order.
    fn coarse_form(&mut self, grammar: &mut Grammar, part: ExprId) -> ExprId {
        let any = any_order(grammar, part);
        if grammar.has(part, Has::ATTRIBUTES | Has::TEXT | Has::DATA) {
            return any;
        }
        let source = self.engine.term(grammar, part);
        let chain = self.budget.share(budgets::DETERMINIZE_A_PART, |budget| self.engine.terms.chain(source, budget));
        let chain = chain.ok().filter(|&chain| self.engine.terms.size(chain) <= LONGEST_CHAIN);
        let chain = chain.and_then(|chain| {
            self.with_requirements(grammar, part, chain).or_else(|| self.as_expression(grammar, part, chain))
        });
        // To accept empty content where the source did not is a loss that the loosest form avoids.
        chain.filter(|&chain| grammar.nullable(chain) == grammar.nullable(part)).unwrap_or_else(|| {
            let wide = self.engine.term(grammar, any);
            self.with_requirements(grammar, part, wide).unwrap_or(any)
        })
    }
}

/// The first few element names of a model, for a message.
fn some_names(grammar: &Grammar, model: ExprId) -> String {
    let names = grammar.children(model).into_iter().map(|rule| format!("`{}`", grammar.label(rule)));
    names.unique().take(MOST_NAMES).join(", ")
}
