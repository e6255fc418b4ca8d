//! Alternatives that their attributes tell apart, as `xsi:type` does, are compared each with its own kind.
//! Otherwise the children of all of them would be rivals of each other.

use std::rc::Rc;

use hedgerow_automata::{Symbol, Term, TermId};
use hedgerow_grammar::{Atom, Expr, ExprId, Grammar, Has};
use itertools::Itertools;

use super::Search;
use super::pairing::{AlternativeIndex, AttributeSummary, Question};
use crate::Side;

/// Nested choices are opened until there are this many alternatives.
const MOST_ALTERNATIVES: usize = 100_000;
/// Up to this many compatible alternatives all stay rivals, even where the names of children could choose among them.
const FEW_ALTERNATIVES: usize = 8;

/// The members of a choice that has attributes, with the optional attributes that stand beside all of them.
fn choices(grammar: &Grammar, id: ExprId) -> Option<(&[ExprId], Vec<ExprId>)> {
    let is_optional_attribute = |&part: &ExprId| grammar.nullable(part) && !grammar.has(part, Has::CHILDREN);
    match &grammar[grammar.peel(id)] {
        _ if !grammar.has(id, Has::ATTRIBUTES) => None,
        Expr::Choice(parts) => Some((parts, Vec::new())),
        Expr::Seq(parts) | Expr::Interleave(parts) => {
            let main = parts.iter().filter(|part| !is_optional_attribute(part)).exactly_one().ok()?;
            let (members, mut beside) = choices(grammar, *main)?;
            beside.extend(parts.iter().copied().filter(is_optional_attribute));
            Some((members, beside))
        }
        _ => None,
    }
}

impl Search<'_> {
    /// The attributes that a term requires, and those that it allows.
    fn attribute_summary(&mut self, term: TermId) -> Rc<AttributeSummary> {
        let terms = &self.engine.terms;
        let required = || {
            terms
                .factors(term)
                .into_iter()
                .filter_map(|factor| if let Term::Unordered(symbol) = terms[factor] { Some(symbol) } else { None })
        };
        self.summaries
            .entry(term)
            .or_insert_with(|| {
                Rc::new(AttributeSummary { required: required().collect(), possible: terms.unordered_symbols(&[term]) })
            })
            .clone()
    }

    /// Whether one side requires an attribute that the other plainly cannot have.
    fn exclude_each_other(&mut self, ours: &AttributeSummary, theirs: &AttributeSummary) -> bool {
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
        let mut lacks = |a: &AttributeSummary, b: &AttributeSummary| {
            a.required
                .iter()
                .any(|&required| !b.possible.iter().inspect(|_| looks += 1).any(|&other| may_match(required, other)))
        };
        let is_excluded = lacks(ours, theirs) || lacks(theirs, ours);
        // Running out shows in the next answer.
        _ = self.budget.spend(looks / 2);
        is_excluded
    }

    /// Each alternative of a model, as its own expression and as a term that has what stands beside it too.
    fn alternatives(&mut self, grammar: &Grammar, side: Side, model: ExprId) -> Vec<(ExprId, TermId)> {
        let mut found = Vec::new();
        let mut pending = vec![(model, TermId::EMPTY)];
        while let Some((id, shared)) = pending.pop() {
            match choices(grammar, id).filter(|_| found.len() + pending.len() < MOST_ALTERNATIVES) {
                Some((members, beside)) => {
                    let beside = beside.into_iter().map(|part| self.engine.compile(grammar, side, part)).collect_vec();
                    let shared = self.engine.terms.interleave(beside.into_iter().chain([shared]));
                    pending.extend(members.iter().rev().map(|&member| (member, shared)));
                }
                None => {
                    let own = self.engine.compile(grammar, side, id);
                    found.push((id, self.engine.terms.interleave([shared, own])));
                }
            }
        }
        // Running out shows in the next answer.
        _ = self.budget.spend(found.len());
        found
    }

    /// The alternatives of a group of rivals, whose choice is the term `whole`.
    fn index_of_alternatives(&mut self, group: &[ExprId], whole: TermId) -> Rc<AlternativeIndex> {
        if let Some(known) = self.alternative_indexes.get(&whole) {
            return known.clone();
        }
        let mut summarized = Vec::new();
        for &rival in group {
            let alternatives = self.alternatives(self.right, self.right_side, rival);
            for &(expr, term) in &alternatives {
                if let Some(names) = self.child_names(self.right, self.right_side, expr) {
                    self.child_names_of.get_or_insert_default().insert(term, names);
                }
            }
            summarized.extend(alternatives.into_iter().map(|(_, term)| (term, self.attribute_summary(term))));
        }
        let index = Rc::new(AlternativeIndex::new(&self.engine, summarized));
        self.alternative_indexes.entry(whole).or_insert(index).clone()
    }

    /// The names of an alternative's children, if this search goes by those.
    fn child_names(&mut self, grammar: &Grammar, side: Side, alternative: ExprId) -> Option<Vec<Atom>> {
        self.child_names_of.as_ref()?;
        let labels =
            grammar.children(alternative).into_iter().map(|rule| self.engine.atoms(grammar, side, grammar[rule].label));
        Some(labels.filter_map(|atoms| atoms.first().copied()).sorted().dedup().collect())
    }

    /// The choice of the rival alternatives that can have these attributes, unless the budget has run out.
    fn compatible(
        &mut self,
        ours: &AttributeSummary,
        names: Option<&Vec<Atom>>,
        theirs: &AlternativeIndex,
    ) -> Option<TermId> {
        let candidates = theirs.candidates(&self.engine, ours);
        self.budget.spend(1 + candidates.len()).ok()?;
        let candidates = candidates.into_iter().map(|index| &theirs.alternatives[index]);
        let left = candidates.filter(|rival| !self.exclude_each_other(ours, &rival.1)).map(|rival| rival.0);
        let mut left = left.collect_vec();
        // Leaving rivals out can only make inclusion fail, so a proof stays sound. A counterexample would not be.
        if let Some(known) = self.child_names_of.as_ref().filter(|_| left.len() > FEW_ALTERNATIVES) {
            left.retain(|term| known.get(term) == names);
        }
        Some(self.engine.terms.choice(left))
    }

    /// One question for each alternative of the left model, against the rival alternatives that are compatible with it.
    /// `None` if neither side has alternatives, or if the budget runs out.
    ///
    /// Where the caller `wants_any` difference, a model whose distinguishing attribute is optional is first asked about
    /// without that attribute, since it then has few rivals.
    pub(super) fn pairings(
        &mut self,
        whole: &Question,
        groups: &[Vec<ExprId>],
        wants_any: bool,
    ) -> Option<Vec<Question>> {
        let is_single = |group: &Vec<ExprId>| matches!(group[..], [only] if choices(self.right, only).is_none());
        if choices(self.left, whole.expr).is_none() && groups.iter().all(is_single) {
            return None;
        }
        let theirs = groups
            .iter()
            .zip(&whole.rivals)
            .map(|(group, &term)| self.index_of_alternatives(group, term))
            .collect_vec();
        let ours = self.alternatives(self.left, Side::Left, whole.expr);
        let mut questions = Vec::new();
        for (expr, model) in ours {
            let untagged =
                theirs.first().filter(|_| wants_any).and_then(|theirs| theirs.untagged(&mut self.engine, model));
            let attributes = self.attribute_summary(untagged.unwrap_or(model));
            let names = self.child_names(self.left, Side::Left, expr);
            let rivals = theirs
                .iter()
                .map(|group| self.compatible(&attributes, names.as_ref(), group))
                .collect::<Option<_>>()?;
            questions.push(Question { expr, model: untagged.unwrap_or(model), rivals });
            // That was only a shortcut to a counterexample. The proof still needs the whole alternative.
            questions.extend(untagged.map(|_| Question { expr, model, rivals: whole.rivals.clone() }));
        }
        Some(questions)
    }
}
