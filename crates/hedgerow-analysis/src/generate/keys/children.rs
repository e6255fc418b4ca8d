//! The fewest edits that make a list of children match its model again, when one must be added or left out.
//!
//! Under `(head, (term, gloss)*)`, adding a `gloss` to `head` takes one further edit, a `term` before it. The search
//! reads the children from left to right. Keeping one and adding the wanted one are free; adding or leaving out any
//! other is an edit. All that can be reached with some number of edits is tried before one more.

use hedgerow_automata::TermId;
use hedgerow_grammar::RuleId;
use itertools::Itertools;
use rustc_hash::FxHashSet;

use crate::engine::{Engine, Side};

/// The search gives up after this many states, beyond those that reading the children takes.
const MOST_STEPS: usize = 5000;

/// One child of the result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::generate) enum Edit {
    /// The old one at this place.
    Keep(usize),
    Add(RuleId),
}

/// What must change.
#[derive(Clone, Copy)]
pub(in crate::generate) enum Change {
    /// One more child follows this rule.
    With(RuleId),
    /// The child at this place goes, and none like it comes.
    Without(usize),
}

/// A point of the search.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct EditState {
    /// How many of the old children have been kept or left out.
    read: usize,
    /// What is left of the model.
    left: TermId,
    /// Whether the demanded change has been made.
    is_met: bool,
}

struct EditSearch {
    /// Each state, with the place of the one before it and the child between them.
    steps: Vec<(EditState, usize, Option<Edit>)>,
    seen: FxHashSet<EditState>,
}

impl EditSearch {
    fn reach(&mut self, state: EditState, from: usize, edit: Option<Edit>) {
        if state.left != TermId::FAIL && self.seen.insert(state) {
            self.steps.push((state, from, edit));
        }
    }

    /// The children on the way to a state.
    fn edits(&self, last: usize) -> Vec<Edit> {
        let trail = std::iter::successors(Some(last), |&at| (at > 0).then(|| self.steps[at].1));
        let mut edits = trail.filter_map(|at| self.steps[at].2).collect_vec();
        edits.reverse();
        edits
    }
}

fn after(engine: &mut Engine, term: TermId, rule: RuleId) -> TermId {
    let letter = engine.terms.one_of([Engine::symbol(Side::Left, rule)]);
    engine.terms.derive(term, letter)
}

/// The new list of children, if the model allows one that meets the demand.
pub(in crate::generate) fn mend(
    engine: &mut Engine,
    model: TermId,
    children: &[RuleId],
    change: Change,
) -> Option<Vec<Edit>> {
    let concerned = match change {
        Change::With(rule) => rule,
        Change::Without(at) => children[at],
    };
    let mut search = EditSearch { steps: Vec::new(), seen: FxHashSet::default() };
    search.reach(EditState { read: 0, left: model, is_met: false }, 0, None);
    let mut first = 0;
    while first < search.steps.len() {
        // The states from `first` on have the same number of edits. First come all the free moves from them.
        let mut at = first;
        while let Some(&(state, ..)) = search.steps.get(at) {
            if state.is_met && state.read == children.len() && engine.terms.nullable(state.left) {
                return Some(search.edits(at));
            }
            match (change, children.get(state.read)) {
                (Change::Without(unwanted), _) if unwanted == state.read => {
                    search.reach(EditState { read: state.read + 1, is_met: true, ..state }, at, None);
                }
                (_, Some(&child)) => {
                    let left = after(engine, state.left, child);
                    search.reach(EditState { read: state.read + 1, left, ..state }, at, Some(Edit::Keep(state.read)));
                }
                (_, None) => {}
            }
            if matches!(change, Change::With(_)) && !state.is_met {
                let left = after(engine, state.left, concerned);
                search.reach(EditState { left, is_met: true, ..state }, at, Some(Edit::Add(concerned)));
            }
            at += 1;
        }
        // Then one edit more, which starts the next layer.
        for from in first..at {
            if search.steps.len() > MOST_STEPS + 2 * children.len() {
                return None;
            }
            let state = search.steps[from].0;
            for rule in engine.terms.first_symbols(&[state.left]).into_iter().filter_map(Engine::rule) {
                if rule != concerned {
                    search.reach(
                        EditState { left: after(engine, state.left, rule), ..state },
                        from,
                        Some(Edit::Add(rule)),
                    );
                }
            }
            // To trade a child for one like it would gain nothing.
            if children.get(state.read).is_some_and(|&child| child != concerned) {
                search.reach(EditState { read: state.read + 1, ..state }, from, None);
            }
        }
        first = at;
    }
    None
}

#[cfg(test)]
mod tests {
    use hedgerow_grammar::{ExprId, Grammar, Name, Occurs, Rule};

    use super::*;

    #[test]
    fn a_child_comes_and_goes_with_its_partner() {
        let mut grammar = Grammar::default();
        let [head, term, gloss] = ["head", "term", "gloss"].map(|name| {
            let label = grammar.names(Name::new("", name).into());
            grammar.add_rule(Rule::new(name, label, ExprId::EMPTY))
        });
        let [first, pair @ ..] = [head, term, gloss].map(|rule| grammar.element(rule));
        let pair = grammar.seq(pair);
        let pairs = grammar.repeat(pair, Occurs::STAR);
        let model = grammar.seq([first, pairs]);
        let engine = &mut Engine::new(&[&grammar]);
        let model = engine.term(&grammar, model);

        let added = mend(engine, model, &[head], Change::With(gloss));
        assert_eq!(added, Some(vec![Edit::Keep(0), Edit::Add(term), Edit::Add(gloss)]));
        assert_eq!(mend(engine, model, &[head, term, gloss], Change::Without(2)), Some(vec![Edit::Keep(0)]));
        assert_eq!(mend(engine, model, &[head], Change::Without(0)), None);
    }
}
