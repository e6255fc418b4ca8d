//! Runs an automaton over a model, and gives the words that lead to each state in the model's own shape.
//!
//! For "has a `b`", with the states *no* and *yes*, the model `a, b?, c` leads to *no* by `a, c` and to *yes* by `a, b,
//! c`.

use std::rc::Rc;

use hedgerow_automata::{Exhausted, OrderedMap, OrderedSet};
use hedgerow_grammar::{Expr, ExprId, Grammar, Has, Memo, Occurs};
use itertools::Itertools;

use super::name_filter::NameFilter;
use super::refiner::{Answer, Atom, Parts, Refiner, WordsByState};
use super::sets::{is_set, product, renoted, starred_set};
use crate::Amount;

/// The most rounds of a counter that are written out. With more, the condition is not applied.
const MAX_ROUNDS: u64 = 64;

/// For each state, the alternatives that have been found to lead there.
pub(super) type AlternativesByState = OrderedMap<usize, Parts>;
pub(super) type Join = fn(&mut Grammar, ExprId, ExprId) -> ExprId;

fn in_order(grammar: &mut Grammar, first: ExprId, rest: ExprId) -> ExprId {
    grammar.seq([first, rest])
}

pub(super) fn in_any_order(grammar: &mut Grammar, first: ExprId, rest: ExprId) -> ExprId {
    product(grammar, &[first, rest])
}

/// Joins the alternatives of each state, and drops the states that no word leads to.
pub(super) fn joined_by_state(grammar: &mut Grammar, alternatives: AlternativesByState) -> WordsByState {
    let paths = alternatives.into_iter().map(|(state, alternatives)| (state, grammar.choice(alternatives)));
    Rc::new(paths.filter(|path| path.1 != ExprId::NOT_ALLOWED).collect())
}

fn only(state: usize, model: ExprId) -> WordsByState {
    Rc::new(OrderedMap::from_iter([(state, model)]))
}

impl Refiner {
    /// The words of the model that give the answer.
    pub(super) fn with_answer(
        &mut self,
        grammar: &mut Grammar,
        model: ExprId,
        wanted: Answer,
    ) -> Result<ExprId, Exhausted> {
        if let Some(Atom::Value(value)) = self.atoms[wanted.0] {
            return self.with_value(grammar, model, value, wanted.1);
        }
        if let Some(counted) = self.recounted(grammar, model, wanted)? {
            return Ok(counted);
        }
        let automaton = self.automaton(wanted.0)?;
        let paths = self.paths(grammar, wanted, model, 0)?;
        Ok(grammar.choice(paths.iter().filter(|path| automaton.answer(*path.0) == wanted.1).map(|path| *path.1)))
    }

    /// A shortcut for a count over a repetition in which each round counts once: only the bounds change. Under
    /// `count(a) <= 500`, `a*` becomes `a{0,500}`. `None` if the model is not of that shape.
    fn recounted(
        &mut self,
        grammar: &mut Grammar,
        model: ExprId,
        (atom, answer): Answer,
    ) -> Result<Option<ExprId>, Exhausted> {
        let (Some(Amount::Within(range)), &Expr::Repeat(body, occurs)) =
            (self.automaton(atom)?.amount, &grammar[model])
        else {
            return Ok(None);
        };
        if !is_set(grammar, body)
            || grammar.has(body, Has::TEXT)
            || self.with_class(grammar, atom, body, |class| class == 0)? != ExprId::NOT_ALLOWED
        {
            return Ok(None);
        }
        let fewer = range.min.checked_sub(1).map(|max| Occurs::new(0, Some(max)));
        let more = range.max.map(|max| Occurs::new(max.saturating_add(1), None));
        let ranges = if answer { [Some(range), None] } else { [fewer, more] };
        let common = ranges
            .into_iter()
            .flatten()
            .map(|range| Occurs::new(range.min.max(occurs.min), range.max.into_iter().chain(occurs.max).min()));
        let parts = common
            .filter(|range| range.max.is_none_or(|max| range.min <= max))
            .map(|range| grammar.repeat(body, range))
            .collect_vec();
        Ok(Some(grammar.choice(parts)))
    }

    /// The members of a choice of single nodes whose class passes the test.
    pub(super) fn with_class(
        &mut self,
        grammar: &mut Grammar,
        atom: usize,
        set: ExprId,
        test: impl Fn(usize) -> bool,
    ) -> Result<ExprId, Exhausted> {
        let mut memo = Memo::default();
        for leaf in grammar.leaves(set, Has::CHILDREN | Has::ATTRIBUTES) {
            let parts = self.classes(grammar, atom, leaf)?;
            memo.insert(leaf, grammar.choice(parts.iter().filter(|part| test(part.1)).map(|part| part.0)));
        }
        self.budget.spend(memo.len())?;
        Ok(grammar.rewrite(set, &mut memo, &mut |_, _| None))
    }

    /// Whether anything in the model can change the atom's state.
    pub(super) fn is_relevant(&mut self, grammar: &mut Grammar, atom: usize, model: ExprId) -> Result<bool, Exhausted> {
        if let Some(Atom::Automaton(automaton)) = &self.atoms[atom]
            && !automaton.concerns.may_overlap(NameFilter::of_model(grammar, model, &mut self.names))
        {
            return Ok(false);
        } else if let Some(&known) = self.relevant.get(&(atom, model)) {
            return Ok(known);
        }
        self.budget.spend(1)?;
        let automaton = self.automaton(atom)?;
        let reads_attributes = automaton.attributes.constant() != Some(false) && grammar.has(model, Has::ATTRIBUTES);
        let reads_children = automaton.propositions.iter().any(|proposition| proposition.constant() != Some(false))
            && grammar.has(model, Has::CHILDREN);
        let mut is_relevant = false;
        if reads_attributes || reads_children {
            let parts = Parts::from_slice(grammar.operands(model));
            is_relevant =
                parts.is_empty() && self.classes(grammar, atom, model)?.iter().any(|part| !automaton.ignores(part.1));
            for part in parts {
                is_relevant = is_relevant || self.is_relevant(grammar, atom, part)?;
            }
        }
        self.relevant.insert((atom, model), is_relevant);
        Ok(is_relevant)
    }

    /// For each state that the model's words lead to from `from`, those words. It leaves out the states from which the
    /// wanted answer can no longer be given.
    pub(super) fn paths(
        &mut self,
        grammar: &mut Grammar,
        wanted: Answer,
        model: ExprId,
        from: usize,
    ) -> Result<WordsByState, Exhausted> {
        let automaton = self.automaton(wanted.0)?;
        if !automaton.may_answer(from, wanted.1) || model == ExprId::NOT_ALLOWED {
            return Ok(WordsByState::default());
        } else if automaton.is_final(from) || !self.is_relevant(grammar, wanted.0, model)? {
            return Ok(only(from, model));
        } else if let Some(known) = self.paths.get(&(wanted, model, from)) {
            return Ok(known.clone());
        }
        self.budget.spend(8)?;
        let paths = match grammar[model].clone() {
            Expr::Noted(note, inner) => {
                let inner = self.paths(grammar, wanted, inner, from)?;
                Rc::new(inner.iter().map(|(&state, &path)| (state, renoted(grammar, model, note, path))).collect())
            }
            Expr::Choice(parts) => self.of_any(grammar, wanted, &parts, from)?,
            Expr::Text => self.of_any(grammar, wanted, &[ExprId::EMPTY, ExprId::CHARS], from)?,
            Expr::Seq(parts) => self.of_all(grammar, wanted, &parts, from, in_order)?,
            // A count does not depend on the order, so the members can be read one after another.
            Expr::Interleave(parts) if automaton.amount.is_some() => {
                self.of_all(grammar, wanted, &parts, from, in_any_order)?
            }
            Expr::Interleave(parts) => self.of_shuffle(grammar, wanted, &parts, from)?,
            Expr::Repeat(body, Occurs::OPTIONAL) => self.of_any(grammar, wanted, &[ExprId::EMPTY, body], from)?,
            Expr::Repeat(body, Occurs::STAR) => self.of_star(grammar, wanted, model, body, from)?,
            Expr::Repeat(body, occurs) if occurs.max.unwrap_or(occurs.min) <= MAX_ROUNDS => {
                // `a{1,3}` is written out as `a, (a, a?)?`.
                let optional = |rest, _| {
                    let again = grammar.seq([body, rest]);
                    grammar.optional(again)
                };
                let rest = match occurs.max {
                    Some(max) => (occurs.min..max).fold(ExprId::EMPTY, optional),
                    None => grammar.repeat(body, Occurs::STAR),
                };
                let rounds = std::iter::repeat_n(body, occurs.min as usize).chain([rest]).collect_vec();
                self.of_all(grammar, wanted, &rounds, from, in_order)?
            }
            Expr::Repeat(..) => return Err(Exhausted),
            // A leaf, which may fall into several classes.
            _ => {
                let mut alternatives = AlternativesByState::default();
                for &(part, class) in self.classes(grammar, wanted.0, model)?.iter() {
                    alternatives.entry(automaton.after(from, class)).or_default().push(part);
                }
                alternatives.retain(|&state, _| automaton.may_answer(state, wanted.1));
                joined_by_state(grammar, alternatives)
            }
        };
        Ok(self.paths.entry((wanted, model, from)).or_insert(paths).clone())
    }

    /// The words of a choice of these parts, by state.
    pub(super) fn of_any(
        &mut self,
        grammar: &mut Grammar,
        wanted: Answer,
        parts: &[ExprId],
        from: usize,
    ) -> Result<WordsByState, Exhausted> {
        let mut alternatives = AlternativesByState::default();
        for &part in parts {
            for (&state, &path) in self.paths(grammar, wanted, part, from)?.iter() {
                alternatives.entry(state).or_default().push(path);
            }
        }
        self.budget.spend(parts.len())?;
        Ok(joined_by_state(grammar, alternatives))
    }

    /// The words of all these parts, read one after another and put together by `join`, by state.
    pub(super) fn of_all(
        &mut self,
        grammar: &mut Grammar,
        wanted: Answer,
        parts: &[ExprId],
        from: usize,
        join: Join,
    ) -> Result<WordsByState, Exhausted> {
        let mut so_far = only(from, ExprId::EMPTY);
        for &part in parts {
            let mut alternatives = AlternativesByState::default();
            for (&middle, &before) in so_far.iter() {
                for (&state, &path) in self.paths(grammar, wanted, part, middle)?.iter() {
                    self.budget.spend(2 + parts.len() / 8)?;
                    alternatives.entry(state).or_default().push(join(grammar, before, path));
                }
            }
            so_far = joined_by_state(grammar, alternatives);
        }
        Ok(so_far)
    }

    /// The words of `model`, which is `body*`, by state.
    fn of_star(
        &mut self,
        grammar: &mut Grammar,
        wanted: Answer,
        model: ExprId,
        mut body: ExprId,
        from: usize,
    ) -> Result<WordsByState, Exhausted> {
        let automaton = self.automaton(wanted.0)?;
        let mut idle = ExprId::EMPTY;
        // Members that change no state are set aside and interleaved with the result, which keeps that small.
        if let Some(set) = starred_set(grammar, model) {
            let ignored = self.with_class(grammar, wanted.0, set, |class| automaton.ignores(class))?;
            idle = grammar.repeat(ignored, Occurs::STAR);
            body = self.with_class(grammar, wanted.0, set, |class| !automaton.ignores(class))?;
        }
        // Kleene's construction, over the states that rounds of the body can reach. `rounds[i][j]` has the words that
        // lead from the i-th state to the j-th.
        let mut states = OrderedSet::from_iter([from]);
        let mut rounds = Vec::<OrderedMap<usize, ExprId>>::new();
        while let Some(&state) = states.get_index(rounds.len()) {
            let paths = self.paths(grammar, wanted, body, state)?;
            rounds.push(paths.iter().map(|(&state, &path)| (states.insert_full(state).0, path)).collect());
        }
        // States are eliminated from the last to the first. What is left of the first row then leads only to ends.
        for middle in (0..rounds.len()).rev() {
            let again = rounds[middle].shift_remove(&middle).unwrap_or(ExprId::NOT_ALLOWED);
            let stay = grammar.repeat(again, Occurs::STAR);
            let mut onward = std::mem::take(&mut rounds[middle]);
            onward.values_mut().for_each(|path| *path = grammar.seq([stay, *path]));
            // To end in a state is to go to a twin of it, which is numbered past them all.
            onward.insert(states.len() + middle, stay);
            for earlier in &mut rounds[..middle] {
                let Some(before) = earlier.shift_remove(&middle) else { continue };
                self.budget.spend(4 * onward.len())?;
                for (&target, &path) in &onward {
                    let is_plus = before == again && path == stay;
                    let words = if is_plus { grammar.repeat(again, Occurs::PLUS) } else { grammar.seq([before, path]) };
                    let known = earlier.entry(target).or_insert(ExprId::NOT_ALLOWED);
                    *known = grammar.choice([*known, words]);
                }
            }
            rounds[middle] = onward;
        }
        let ends =
            rounds[0].iter().map(|(&twin, &path)| (states[twin - states.len()], in_any_order(grammar, idle, path)));
        Ok(Rc::new(ends.collect()))
    }
}
