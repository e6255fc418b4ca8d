//! Runs an automaton over an interleave, without writing out its orders where that can be helped.
//!
//! Under "no `a` comes after another child", `a & b? & c?` is cut by its first child. After `a`, the order of `b` and
//! `c` no longer matters. After either of those, no order helps. That leaves `a, (b? & c?)`.

use std::rc::Rc;

use hedgerow_automata::Exhausted;
use hedgerow_grammar::{Expr, ExprId, Grammar, Has, Memo, Occurs};
use hedgerow_rewrite::without_interleave;
use itertools::Itertools;
use smallvec::smallvec;

use super::paths::{AlternativesByState, in_any_order, joined_by_state};
use super::refiner::{Answer, Refiner, WordsByState};
use super::sets::{is_set, product, starred_set};

/// An interleave of up to this many leaves is simply written out.
const NARROW: usize = 4;
/// The most leaves in a model that is cut by its first child.
const MAX_CUT_SIZE: usize = 2_000;

/// The model interleaved with any number of the members of a set, written without that operator: `a, b` and `x` give
/// `x*, a, x*, b, x*`.
fn with_starred_set(grammar: &mut Grammar, model: ExprId, set: ExprId) -> ExprId {
    let any = grammar.repeat(set, Occurs::STAR);
    let followed =
        grammar.rewrite(model, &mut Memo::default(), &mut |grammar, part| match starred_set(grammar, part) {
            _ if !grammar.has(part, Has::CHILDREN) => Some(part),
            Some(own) => {
                let both = grammar.choice([own, set]);
                Some(grammar.repeat(both, Occurs::STAR))
            }
            // Text can go on after a member.
            None if part == ExprId::CHARS => {
                let both = grammar.choice([part, set]);
                let more = grammar.repeat(both, Occurs::STAR);
                Some(grammar.seq([part, more]))
            }
            None => (is_set(grammar, part) && !grammar.has(part, Has::ATTRIBUTES | Has::TEXT))
                .then(|| grammar.seq([part, any])),
        });
    grammar.seq([any, followed])
}

/// The model's linear form: each set that a word can start with, and what may follow it. `None` if the model is large,
/// or has more than elements.
fn linear_form(grammar: &mut Grammar, model: ExprId) -> Option<Vec<(ExprId, ExprId)>> {
    if grammar.has(model, Has::ATTRIBUTES | Has::TEXT | Has::DATA) || grammar.size(model) > MAX_CUT_SIZE {
        return None;
    } else if is_set(grammar, model) {
        return Some(vec![(model, ExprId::EMPTY)]);
    }
    let parts = grammar.operands(model).to_vec();
    let mut found = Vec::new();
    for (index, &part) in parts.iter().enumerate() {
        for (set, after) in linear_form(grammar, part)? {
            let rest = match grammar[model] {
                Expr::Seq(_) => grammar.seq(replaced(&parts, index, after).split_off(index)),
                Expr::Interleave(_) => grammar.interleave(replaced(&parts, index, after)),
                Expr::Repeat(_, Occurs { min, max }) => {
                    let fewer = Occurs::new(min.saturating_sub(1), max.map(|max| max.saturating_sub(1)));
                    let again = grammar.repeat(part, fewer);
                    grammar.seq([after, again])
                }
                _ => after,
            };
            found.push((set, rest));
        }
        if matches!(grammar[model], Expr::Seq(_)) && !grammar.nullable(part) {
            break;
        }
    }
    Some(found)
}

fn replaced(parts: &[ExprId], index: usize, part: ExprId) -> Vec<ExprId> {
    let mut parts = parts.to_vec();
    parts[index] = part;
    parts
}

impl Refiner {
    /// The words of an interleave of these parts, by state.
    pub(super) fn of_shuffle(
        &mut self,
        grammar: &mut Grammar,
        wanted: Answer,
        parts: &[ExprId],
        from: usize,
    ) -> Result<WordsByState, Exhausted> {
        if self.commute(grammar, wanted.0, parts, from)? {
            return self.of_all(grammar, wanted, parts, from, in_any_order);
        }
        // Idle parts cannot change the state, free ones are starred sets, and only the bound ones need their orders
        // written out.
        let mut idle = Vec::new();
        let mut free = Vec::new();
        let mut bound = Vec::new();
        for &part in parts {
            match starred_set(grammar, part) {
                _ if !self.is_relevant(grammar, wanted.0, part)? => idle.push(part),
                Some(set) => free.push((part, set)),
                None => bound.push(part),
            }
        }
        let relevant = bound.iter().copied().chain(free.iter().map(|part| part.0)).collect_vec();
        let is_wide = bound.len() > 1 && bound.iter().map(|&part| grammar.size(part)).sum::<usize>() > NARROW;
        let unwritten = if is_wide { self.around_pivot(grammar, wanted, &relevant, from)? } else { None };
        let paths = match unwritten {
            Some(paths) => paths,
            None => {
                let mut core = grammar.interleave(bound.iter().copied());
                if bound.len() > 1 {
                    self.budget.spend(2_000 + grammar.name_sets().count())?;
                    core = without_interleave(grammar, core)?;
                }
                let set = grammar.choice(free.iter().map(|part| part.1));
                if set != ExprId::NOT_ALLOWED {
                    core = with_starred_set(grammar, core, set);
                }
                self.paths(grammar, wanted, core, from)?
            }
        };
        let idle = product(grammar, &idle);
        Ok(Rc::new(paths.iter().map(|(&state, &path)| (state, in_any_order(grammar, idle, path))).collect()))
    }

    /// Whether the order of the nodes of these models cannot matter, from a state on.
    fn commute(
        &mut self,
        grammar: &mut Grammar,
        atom: usize,
        parts: &[ExprId],
        from: usize,
    ) -> Result<bool, Exhausted> {
        let mut classes = Vec::new();
        for &part in parts {
            for leaf in grammar.leaves(part, Has::CHILDREN | Has::ATTRIBUTES) {
                self.budget.spend(1)?;
                classes.extend(self.classes(grammar, atom, leaf)?.iter().map(|piece| piece.1));
            }
        }
        Ok(self.automaton(atom)?.commute(&classes.into_iter().unique().collect_vec(), from))
    }

    /// The words by state, if the order matters only through one member, or only through which child comes first.
    fn around_pivot(
        &mut self,
        grammar: &mut Grammar,
        wanted: Answer,
        parts: &[ExprId],
        from: usize,
    ) -> Result<Option<WordsByState>, Exhausted> {
        let whole = grammar.interleave(parts.iter().copied());
        // If the other members commute, this one is split into its alternatives, each of which may be simpler.
        for index in 0..parts.len() {
            let cases = self.cases(grammar, wanted.0, parts[index])?;
            if cases.len() > 1 && self.commute(grammar, wanted.0, &replaced(parts, index, ExprId::EMPTY), from)? {
                let cases =
                    cases.into_iter().map(|case| grammar.interleave(replaced(parts, index, case))).collect_vec();
                return self.of_any(grammar, wanted, &cases, from).map(Some);
            }
        }
        // Else cut by the first child, which is enough if the order no longer matters after it.
        let Some(starts) = linear_form(grammar, whole) else { return Ok(None) };
        let mut alternatives =
            AlternativesByState::from_iter(grammar.nullable(whole).then(|| (from, smallvec![ExprId::EMPTY])));
        for (set, rest) in starts {
            for (&middle, &first) in self.paths(grammar, wanted, set, from)?.iter() {
                if !self.commute(grammar, wanted.0, &[rest], middle)? {
                    return Ok(None);
                }
                for (&state, &path) in self.paths(grammar, wanted, rest, middle)?.iter() {
                    alternatives.entry(state).or_default().push(grammar.seq([first, path]));
                }
            }
        }
        Ok(Some(joined_by_state(grammar, alternatives)))
    }

    /// The alternatives of a member. Those of a set are what the automaton notices, and what it does not.
    fn cases(&mut self, grammar: &mut Grammar, atom: usize, member: ExprId) -> Result<Vec<ExprId>, Exhausted> {
        let automaton = self.automaton(atom)?;
        let mut cases = match &grammar[grammar.peel(member)] {
            _ if is_set(grammar, member) => vec![
                self.with_class(grammar, atom, member, |class| automaton.ignores(class))?,
                self.with_class(grammar, atom, member, |class| !automaton.ignores(class))?,
            ],
            Expr::Choice(parts) => parts.to_vec(),
            _ => Vec::new(),
        };
        cases.retain(|&case| case != ExprId::NOT_ALLOWED);
        Ok(cases)
    }
}
