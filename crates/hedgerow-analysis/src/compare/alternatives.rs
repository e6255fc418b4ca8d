//! Alternatives that their attributes tell apart, as `xsi:type` does, are compared each with its own kind.
//! Otherwise the children of all of them would be rivals of each other.

use std::rc::Rc;

use hedgerow_automata::{Symbol, Term, TermId};
use hedgerow_grammar::{Expr, ExprId, Grammar, Has};
use itertools::Itertools;

use super::Search;
use super::pairing::{Directory, Marks, Pairing};
use crate::Side;

const MOST_ALTERNATIVES: usize = 100_000;

fn choices(grammar: &Grammar, id: ExprId) -> Option<&[ExprId]> {
    match &grammar[grammar.peel(id)] {
        Expr::Choice(parts) if grammar.has(id, Has::ATTRIBUTES) => Some(parts),
        _ => None,
    }
}

fn alternatives(grammar: &Grammar, id: ExprId, found: &mut Vec<ExprId>) {
    match choices(grammar, id).filter(|_| found.len() < MOST_ALTERNATIVES) {
        Some(parts) => parts.iter().for_each(|&part| alternatives(grammar, part, found)),
        None => found.push(id),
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

    fn marked(&mut self, grammar: &Grammar, side: Side, contents: &[ExprId]) -> Vec<(ExprId, Rc<Marks>)> {
        let mut found = Vec::new();
        contents.iter().for_each(|&content| alternatives(grammar, content, &mut found));
        // Running out shows in the next answer.
        _ = self.budget.spend(found.len());
        let mark = |id| {
            let term = self.engine.compile(grammar, side, id);
            (id, self.marks(term))
        };
        found.into_iter().map(mark).collect()
    }

    fn directory(&mut self, contents: &[ExprId]) -> Rc<Directory> {
        if let Some(known) = self.directories.get(contents) {
            return known.clone();
        }
        let alternatives = self.marked(self.right, self.right_side, contents);
        let directory = Rc::new(Directory::new(&self.engine, alternatives));
        self.directories.entry(contents.to_vec()).or_insert(directory).clone()
    }

    fn compatible(&mut self, ours: &Marks, theirs: &Directory) -> Option<Vec<ExprId>> {
        let candidates = theirs.candidates(&self.engine, ours);
        self.budget.spend(1 + candidates.len()).ok()?;
        let candidates = candidates.into_iter().map(|index| &theirs.alternatives[index]);
        Some(candidates.filter(|rival| !self.exclude_each_other(ours, &rival.1)).map(|rival| rival.0).collect())
    }

    /// The question taken apart, if it has alternatives and the budget lasts.
    pub(super) fn pairings(&mut self, (content, groups): &Pairing) -> Option<Vec<Pairing>> {
        let is_single = |group: &Vec<ExprId>| matches!(group[..], [only] if choices(self.right, only).is_none());
        if choices(self.left, *content).is_none() && groups.iter().all(is_single) {
            return None;
        }
        let theirs = groups.iter().map(|group| self.directory(group)).collect_vec();
        let ours = self.marked(self.left, Side::Left, &[*content]);
        let pair = |(id, marks): (ExprId, Rc<Marks>)| {
            Some((id, theirs.iter().map(|group| self.compatible(&marks, group)).collect::<Option<_>>()?))
        };
        ours.into_iter().map(pair).collect()
    }
}
