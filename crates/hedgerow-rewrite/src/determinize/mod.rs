//! Makes content models deterministic, changing the smallest part that offends.
//!
//! Cheap rewrites that keep names come first, then the minimal automaton and the orbit construction. Only if the
//! whole model has no deterministic form is the smallest part without one widened. It then keeps what it can of what that
//! part required first, last or at all.

mod duplicates;

use hedgerow_analysis::{Determinism, Engine};
use hedgerow_automata::{Dfa, NoForm, TermId, budgets};
use hedgerow_grammar::{Budget, Exhausted, Expr, ExprId, Grammar, Has, LossKind, Memo, Occurs};
use itertools::Itertools;
use rustc_hash::FxHashMap;

pub use duplicates::is_choice_of_elements;
pub(crate) use duplicates::without_duplicates;

use crate::lift::Lift;
use crate::separate::{Attributes, mixed};
use crate::{Class, Rewriting, Suspect, tighten};

/// A deterministic form may have this many leaves more than twice its source, counting a choice of elements as one.
const GROWTH: usize = 1_500;
/// And this many more with every choice written out, which is what validators compile.
const EXPANDED_GROWTH: usize = 6_000;
/// A validator compiles a chain of optional elements in time that grows with the square of their number.
const LONGEST_CHAIN: usize = 300;
/// Xerces checks each pair of a model's elements in each state. It takes about a second for this many.
const PAIRS_IN_A_SECOND: u64 = 1_500_000_000;

/// Rewrites the models of one grammar. Each rule counts as a name of its own.
pub struct Determinizer {
    engine: Engine,
    test: Determinism,
    budget: Budget,
    /// Whether an interleave of elements must go too.
    expands_interleave: bool,
    /// How many more pairs of elements than its source a form may give a validator to check.
    most_pairs: u64,
    exact: Memo,
    /// What the automaton gave for each part, without widening and with it.
    forms: FxHashMap<(ExprId, bool), Result<ExprId, Exhausted>>,
    named: FxHashMap<TermId, ExprId>,
}

impl Determinizer {
    /// A determinizer for this grammar and its extensions.
    pub fn new(grammar: &Grammar, expands_interleave: bool) -> Self {
        let engine = Engine::new(&[grammar]);
        let test = Determinism::by_rule();
        Self {
            engine,
            test,
            budget: Budget::new(budgets::DETERMINIZE),
            expands_interleave,
            most_pairs: u64::MAX,
            exact: Memo::default(),
            forms: FxHashMap::default(),
            named: FxHashMap::default(),
        }
    }

    /// Refuses the forms that would take Xerces more than about this long to load. They are counted, not timed.
    pub fn for_xerces(self, seconds: u64) -> Self {
        Self { most_pairs: seconds * PAIRS_IN_A_SECOND, ..self }
    }

    fn pairs(&mut self, grammar: &Grammar, id: ExprId) -> u64 {
        (self.size(grammar, id) as u64).saturating_mul((grammar.size(id) as u64).saturating_pow(2))
    }

    /// Whether the model still needs work.
    pub fn offends(&mut self, grammar: &Grammar, id: ExprId) -> bool {
        (self.expands_interleave && grammar.has(id, Has::INTERLEAVE)) || self.test.conflict(grammar, id).is_some()
    }

    /// How many leaves the model has, counting a choice of elements as one.
    pub fn size(&mut self, grammar: &Grammar, id: ExprId) -> usize {
        let term = self.engine.term(grammar, id);
        self.engine.terms.size(term)
    }

    /// An equal model that is deterministic as far as that can be done.
    pub fn exactly(&mut self, grammar: &mut Grammar, id: ExprId) -> ExprId {
        if !self.offends(grammar, id) {
            return id;
        }
        if let Some(&known) = self.exact.get(&id) {
            return known;
        }
        let tidied = without_duplicates(grammar, id);
        let mut result = grammar.map_parts(tidied, |grammar, part| self.exactly(grammar, part));
        while let Some(better) = self.offender(grammar, result).and_then(|(part, window)| {
            let form = self.by_automaton(grammar, part, false).ok()?;
            Some(replace_window(grammar, result, window, form))
        }) {
            if std::mem::replace(&mut result, better) == better {
                break;
            }
        }
        if matches!(grammar[result], Expr::Seq(_)) && self.offends(grammar, result) {
            result = self.by_automaton(grammar, result, false).unwrap_or(result);
        }
        self.exact.insert(id, result);
        result
    }

    /// The part to rebuild: in a sequence, the shortest run that ends at the first offence; otherwise the whole.
    fn offender(&mut self, grammar: &mut Grammar, id: ExprId) -> Option<(ExprId, Option<std::ops::Range<usize>>)> {
        if !self.offends(grammar, id) || matches!(grammar[id], Expr::Noted(..)) {
            return None;
        }
        let Expr::Seq(parts) = grammar[id].clone() else { return Some((id, None)) };
        self.budget.spend(parts.len() * 20).ok()?;
        let mut offends = |range: std::ops::Range<usize>| {
            let run = grammar.seq(parts[range].iter().copied());
            self.offends(grammar, run)
        };
        let positions = (0..parts.len()).collect_vec();
        let end = positions.partition_point(|&last| !offends(0..last + 1)) + 1;
        let start = positions[..end].partition_point(|&first| offends(first..end)) - 1;
        Some((grammar.seq(parts[start..end].iter().copied()), Some(start..end)))
    }

    /// A deterministic form of a part that holds only elements. With `may_widen`, one of a little more.
    fn by_automaton(&mut self, grammar: &mut Grammar, part: ExprId, may_widen: bool) -> Result<ExprId, Exhausted> {
        if let Some(&known) = self.forms.get(&(part, may_widen)) {
            return known;
        }
        let form = self.new_form(grammar, part, may_widen);
        *self.forms.entry((part, may_widen)).or_insert(form)
    }

    fn new_form(&mut self, grammar: &mut Grammar, part: ExprId, may_widen: bool) -> Result<ExprId, Exhausted> {
        if grammar.has(part, Has::ATTRIBUTES | Has::TEXT | Has::DATA) {
            return Err(Exhausted);
        }
        let term = self.engine.term(grammar, part);
        let most = self.most_leaves(term);
        let terms = &mut self.engine.terms;
        let form = self.budget.share(budgets::DETERMINIZE_A_PART, |budget| {
            let dfa = Dfa::of(terms, term, budget)?;
            if may_widen {
                dfa.deterministic_superset(terms, most, budget)
            } else {
                dfa.deterministic_term(terms, most, budget).or(Err(Exhausted))
            }
        })?;
        let tighter = may_widen.then(|| self.with_demands(grammar, part, form)).flatten();
        tighter.or_else(|| self.written(grammar, part, form)).ok_or(Exhausted)
    }

    fn most_leaves(&self, source: TermId) -> usize {
        self.engine.terms.size(source).saturating_mul(2).saturating_add(GROWTH)
    }

    /// The tightest form between a part and a wider one that keeps a demand which that has lost.
    fn with_demands(&mut self, grammar: &mut Grammar, part: ExprId, wide: TermId) -> Option<ExprId> {
        let source = self.engine.term(grammar, part);
        let most = self.most_leaves(wide);
        let forms = self
            .budget
            .share(budgets::DETERMINIZE_A_PART, |budget| self.engine.terms.with_demands(wide, source, most, budget));
        forms.into_iter().rev().find_map(|form| self.written(grammar, part, form))
    }

    /// A deterministic model that was widened from `source`, and is no longer empty if that was not.
    pub(crate) fn tightened(&mut self, grammar: &mut Grammar, wide: ExprId, source: ExprId) -> ExprId {
        if !grammar.nullable(wide) || grammar.nullable(source) {
            return wide;
        }
        let term = self.engine.term(grammar, wide);
        self.with_demands(grammar, source, term).unwrap_or(wide)
    }

    /// A form of a part whose automaton is too large: a chain of its elements, or else those in any order.
    fn coarse_form(&mut self, grammar: &mut Grammar, part: ExprId) -> ExprId {
        let any = any_order(grammar, part);
        if grammar.has(part, Has::ATTRIBUTES | Has::TEXT | Has::DATA) {
            return any;
        }
        let source = self.engine.term(grammar, part);
        let chain = self.budget.share(budgets::DETERMINIZE_A_PART, |budget| self.engine.terms.chain(source, budget));
        let chain = chain.ok().filter(|&chain| self.engine.terms.size(chain) <= LONGEST_CHAIN);
        let chain = chain
            .and_then(|chain| self.with_demands(grammar, part, chain).or_else(|| self.written(grammar, part, chain)));
        chain.filter(|&chain| grammar.nullable(chain) == grammar.nullable(part)).unwrap_or_else(|| {
            let wide = self.engine.term(grammar, any);
            self.with_demands(grammar, part, wide).unwrap_or(any)
        })
    }

    /// The form of a part as an expression, unless that is too much for readers or validators.
    fn written(&mut self, grammar: &mut Grammar, part: ExprId, form: TermId) -> Option<ExprId> {
        let test = &mut self.test;
        let expands = self.expands_interleave;
        let reusable = |id| !(expands && grammar.has(id, Has::INTERLEAVE)) && test.conflict(grammar, id).is_none();
        let mut lift = Lift::new(&mut self.engine, grammar, &[part], reusable);
        lift.name_repeated_leaves(&self.engine, form);
        lift.named = std::mem::take(&mut self.named);
        let result = lift.expr(&self.engine, grammar, form);
        self.named = lift.named;
        let is_tolerable = grammar.size(result) <= grammar.size(part).saturating_mul(4).saturating_add(EXPANDED_GROWTH);
        let is_quick = self.pairs(grammar, result).saturating_sub(self.pairs(grammar, part)) <= self.most_pairs;
        (is_tolerable && is_quick && !self.offends(grammar, result)).then(|| grammar.at(result, grammar.span(part)))
    }

    /// Whether the language of a model of elements is proved to have no deterministic form.
    pub(crate) fn is_hopeless(&mut self, grammar: &Grammar, id: ExprId) -> bool {
        let term = self.engine.term(grammar, id);
        let terms = &mut self.engine.terms;
        self.budget.share(budgets::DETERMINIZE_A_PART, |budget| {
            Dfa::of(terms, term, budget)
                .is_ok_and(|dfa| dfa.deterministic_term(terms, usize::MAX, budget) == Err(NoForm::Impossible))
        })
    }

    /// A deterministic model that includes this one, in which elements offend only among themselves.
    pub fn surely(&mut self, grammar: &mut Grammar, id: ExprId, suspects: &mut Vec<Suspect>) -> ExprId {
        self.widen(grammar, id, suspects, &mut Memo::default())
    }

    /// Whether [`Determinizer::surely`] does without its last resort.
    pub(crate) fn keeps_some_order(&mut self, grammar: &mut Grammar, id: ExprId) -> bool {
        let mut suspects = Vec::new();
        self.surely(grammar, id, &mut suspects);
        suspects.iter().all(|suspect| suspect.kind != LossKind::Budget)
    }

    fn widen(
        &mut self,
        grammar: &mut Grammar,
        original: ExprId,
        suspects: &mut Vec<Suspect>,
        memo: &mut Memo,
    ) -> ExprId {
        let id = self.exactly(grammar, original);
        if !self.offends(grammar, id) {
            return id;
        }
        if let Some(&known) = memo.get(&id) {
            return known;
        }
        let mut result = grammar.map_parts(id, |grammar, part| self.widen(grammar, part, suspects, memo));
        result = self.exactly(grammar, result);
        // One run of a sequence is tried first. If its neighbours then offend, the whole has its turn.
        for is_last_try in [false, false, false, true] {
            let offender = self.offender(grammar, result).filter(|_| !is_last_try);
            let Some((part, window)) = offender.or(self.offends(grammar, result).then_some((result, None))) else {
                break;
            };
            let names = grammar
                .children(part)
                .into_iter()
                .map(|rule| format!("`{}`", grammar.label(rule)))
                .unique()
                .take(4)
                .join(", ");
            let (form, kind, message) = match self.by_automaton(grammar, part, true) {
                Ok(form) => (
                    form,
                    LossKind::NondeterministicContent,
                    format!("no deterministic model allows just this order of {names}"),
                ),
                Err(_) => (
                    if is_last_try { any_order(grammar, part) } else { self.coarse_form(grammar, part) },
                    LossKind::Budget,
                    format!("a deterministic model for this order of {names} is too large"),
                ),
            };
            suspects.push(Suspect::new(kind, grammar.span(original), message));
            let replaced = replace_window(grammar, result, window, form);
            result = self.exactly(grammar, replaced);
        }
        memo.insert(id, result);
        result
    }
}

fn replace_window(
    grammar: &mut Grammar,
    whole: ExprId,
    window: Option<std::ops::Range<usize>>,
    part: ExprId,
) -> ExprId {
    let Some(window) = window else { return part };
    let mut parts = grammar.operands(whole).to_vec();
    parts.splice(window, [part]);
    grammar.rebuild(whole, &parts)
}

/// The last resort: the part's elements in any order.
pub fn any_order(grammar: &mut Grammar, part: ExprId) -> ExprId {
    let any = grammar.any_of(grammar.children(part));
    grammar.repeat(any, if grammar.nullable(part) { Occurs::STAR } else { Occurs::PLUS })
}

/// The pass: makes every model deterministic over labels, and widens where it must.
pub fn determinize(work: &mut Rewriting) -> Result<(), Exhausted> {
    // Restrained competition is enough, unless widening brings competitors together.
    for class in [Class::Rcg, Class::Stg] {
        let mut test = Determinism::new(&work.grammar);
        if work
            .grammar
            .owners()
            .into_iter()
            .all(|owner| test.conflict(&work.grammar, work.grammar.model(owner)).is_none())
        {
            break;
        }
        tighten(work, class)?;
        let mut determinizer = Determinizer::new(&work.grammar, false);
        let mut attributes = Attributes::default();
        for owner in work.grammar.owners() {
            let model = work.grammar.model(owner);
            let exact = determinizer.exactly(&mut work.grammar, model);
            work.widen(owner, exact, Vec::new());
            if determinizer.offends(&work.grammar, exact) {
                let mut shape = attributes.separate(work, owner);
                mixed(work, owner, &mut shape);
                let mut suspects = Vec::new();
                shape.children = determinizer.surely(&mut work.grammar, shape.children, &mut suspects);
                shape.commit(work, owner, suspects);
            }
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use hedgerow_grammar::{Name, Rule};

    use super::*;

    #[test]
    fn a_form_that_is_slower_to_load_than_allowed_is_refused() {
        let grammar = &mut Grammar::default();
        let [a, b] = ["a", "b"].map(|local| {
            let names = grammar.names(Name::new("", local).into());
            let rule = grammar.add_rule(Rule::new(local, names, ExprId::EMPTY));
            grammar.element(rule)
        });
        // As `(a, b) | (b, a)` it is longer.
        let model = grammar.interleave([a, b]);
        let mut still_offends = |seconds| {
            let mut determinizer = Determinizer::new(grammar, true).for_xerces(seconds);
            let result = determinizer.exactly(grammar, model);
            determinizer.offends(grammar, result)
        };
        assert!(still_offends(0));
        assert!(!still_offends(1));
    }
}
