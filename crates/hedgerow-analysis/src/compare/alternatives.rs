//! Alternatives that their attributes tell apart, as `xsi:type` does, are compared each with its own kind.
//! Otherwise the children of all of them would be rivals of each other.

use std::rc::Rc;

use hedgerow_automata::{Symbol, Term, TermId};
use hedgerow_grammar::{Expr, ExprId, Grammar, Has, RuleId};
use itertools::Itertools;

use super::Search;
use super::pairing::{Marks, Pairing};
use crate::Side;

fn alternatives(grammar: &Grammar, id: ExprId, found: &mut Vec<ExprId>) {
    match &grammar[grammar.peel(id)] {
        Expr::Choice(parts) if grammar.has(id, Has::ATTRIBUTES) && found.len() < 10_000 => {
            parts.iter().for_each(|&part| alternatives(grammar, part, found))
        }
        _ => found.push(id),
    }
}

impl Search<'_> {
    fn marks(&mut self, term: TermId) -> Rc<Marks> {
        let terms = &self.engine.terms;
        let required = || {
            terms
                .factors(term)
                .into_iter()
                .filter_map(|factor| if let Term::Unordered(symbol) = terms[factor] { Some(symbol) } else { None })
        };
        self.marks
            .entry(term)
            .or_insert_with(|| {
                Rc::new(Marks { required: required().collect(), possible: terms.unordered_symbols(&[term]) })
            })
            .clone()
    }

    /// Whether one side requires an attribute that the other plainly cannot have.
    fn exclude_each_other(&mut self, ours: &Marks, theirs: &Marks) -> bool {
        let engine = &self.engine;
        let disjoint = &mut self.disjoint;
        let mut may_match = |required: Symbol, other: Symbol| {
            engine
                .attribute_atoms(required)
                .iter()
                .any(|atom| engine.attribute_atoms(other).binary_search(atom).is_ok())
                && !*disjoint.entry((required, other)).or_insert_with(|| {
                    engine.strings(required).zip(engine.strings(other)).is_some_and(|(a, b)| a.plainly_disjoint(b))
                })
        };
        let mut looks = 0;
        let mut lacks = |a: &Marks, b: &Marks| {
            a.required
                .iter()
                .any(|&required| !b.possible.iter().inspect(|_| looks += 1).any(|&other| may_match(required, other)))
        };
        let is_excluded = lacks(ours, theirs) || lacks(theirs, ours);
        // Running out shows in the next answer.
        _ = self.budget.spend(looks / 2);
        is_excluded
    }

    pub(super) fn pairings(&mut self, rule: RuleId, groups: &[Vec<RuleId>]) -> Vec<Pairing> {
        let left = self.left;
        let right = self.right;
        let mut ours = Vec::new();
        alternatives(left, left[rule].content, &mut ours);
        let contents = |group: &Vec<RuleId>| {
            let mut found = Vec::new();
            group.iter().for_each(|&rival| alternatives(right, right[rival].content, &mut found));
            found
        };
        let theirs = groups.iter().map(contents).collect_vec();
        if ours.len() == 1 && theirs.iter().all(|group| group.len() == 1) {
            return vec![(ours[0], theirs)];
        }
        if self.budget.spend(ours.len() * theirs.iter().map(Vec::len).sum::<usize>()).is_err() {
            let whole = |group: &Vec<RuleId>| group.iter().map(|&rival| right[rival].content).collect();
            return vec![(left[rule].content, groups.iter().map(whole).collect())];
        }
        let mut marked = |grammar, side, &id: &ExprId| {
            let term = self.engine.compile(grammar, side, id);
            (id, self.marks(term))
        };
        let ours = ours.iter().map(|id| marked(left, Side::Left, id)).collect_vec();
        let side = if std::ptr::eq(left, right) { Side::Left } else { Side::Right };
        let theirs =
            theirs.iter().map(|group| group.iter().map(|id| marked(right, side, id)).collect_vec()).collect_vec();
        let mut compatible = |marks: &Marks, group: &Vec<(ExprId, Rc<Marks>)>| {
            group.iter().filter(|rival| !self.exclude_each_other(marks, &rival.1)).map(|rival| rival.0).collect()
        };
        ours.iter().map(|(id, marks)| (*id, theirs.iter().map(|group| compatible(marks, group)).collect())).collect()
    }
}
