//! The counterexamples of two abstract models: the words that only the wide one has, and that no clause rules out yet.
//!
//! They are kept in a [`Diagram`] where that is small. A wide interleave or a high counter has too many states for
//! one. Then the wide model itself is cut down by each clause, and is compared with the exact one each time.

use hedgerow_analysis::compare::{Token, Words};
use hedgerow_automata::Exhausted;
use hedgerow_grammar::{ExprId, budgets};

use super::alphabet::{Sort, letter_named};
use super::diagram::{Diagram, Keep, WordSet};
use super::facts::{Cube, Fact, conditions};
use super::matcher::Matcher;
use super::problem::{Pair, Problem};
use crate::Condition;

/// Some of the counterexamples.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Subset {
    InDiagram(WordSet),
    /// The words of this model that the exact one does not have.
    OfModel(ExprId),
}

/// Makes and searches subsets of the counterexamples of one pair of models.
pub(super) struct Counterexamples {
    exact: ExprId,
    diagram: Option<Diagram>,
    words: Option<Box<Words>>,
    pub all: Subset,
}

impl Counterexamples {
    pub fn of(problem: &mut Problem<'_>, models: &Pair) -> Self {
        let by_models = Self { exact: models.exact, diagram: None, words: None, all: Subset::OfModel(models.wide) };
        Self::in_diagram(problem, models, budgets::COUNTEREXAMPLE_DIAGRAM).unwrap_or(by_models)
    }

    /// `None` if their diagram takes more steps than these.
    pub fn in_diagram(problem: &mut Problem<'_>, &Pair { exact, wide, .. }: &Pair, steps: u64) -> Option<Self> {
        let letters = problem.letters(wide);
        let Problem { alphabet, grammar, refiner, .. } = problem;
        let build = |budget: &mut _| Diagram::of_difference(alphabet, grammar, [wide, exact], &letters, budget);
        let (diagram, set) = refiner.budget().share(steps, build).ok()?;
        Some(Self { exact, diagram: Some(diagram), words: None, all: Subset::InDiagram(set) })
    }

    fn diagram(&mut self) -> &mut Diagram {
        self.diagram.as_mut().expect("only a diagram makes subsets in it")
    }

    /// Those that have all the facts of the cube, or the others.
    pub fn filtered(
        &mut self,
        problem: &mut Problem<'_>,
        subset: Subset,
        cube: &[Fact],
        keep: Keep,
    ) -> Result<Subset, Exhausted> {
        let Problem { alphabet, grammar, refiner, .. } = problem;
        match subset {
            Subset::InDiagram(set) => {
                let matcher = Matcher::new(alphabet, cube);
                let filter = |budget: &mut _| self.diagram().filtered(set, &matcher, keep, budget);
                refiner.budget().share(budgets::COUNTEREXAMPLE_DIAGRAM, filter).map(Subset::InDiagram)
            }
            Subset::OfModel(model) => {
                let has_all = Condition::all(conditions(cube, &|letters, _| alphabet.abstract_tests(letters)));
                let condition = if keep == Keep::Matching { has_all } else { !has_all };
                refiner.restrict(grammar, model, &condition).map(Subset::OfModel)
            }
        }
    }

    /// The letters of a shortest one, unless there is none.
    pub fn shortest(&mut self, problem: &mut Problem<'_>, subset: Subset) -> Result<Option<Vec<usize>>, Exhausted> {
        let Problem { alphabet, grammar, refiner, .. } = problem;
        let model = match subset {
            Subset::InDiagram(set) => return Ok(self.diagram().shortest(set)),
            Subset::OfModel(model) => model,
        };
        let words = self.words.get_or_insert_with(|| Box::new(Words::new(grammar)));
        let search = |budget: &mut _| words.difference(grammar, model, self.exact, budget);
        let tokens = refiner.budget().share(budgets::NEXT_COUNTEREXAMPLE, search).or(Err(Exhausted))?;
        let letter = |token: &Token| match token {
            Token::Attribute(names) => letter_named(names),
            Token::Child(rule) => letter_named(grammar.label(*rule)),
            Token::Text => alphabet.of_sort(Sort::Text).minimum(),
        };
        Ok(tokens.map(|tokens| tokens.iter().filter_map(letter).collect()))
    }

    /// Whether each counterexample that has the cube has one of the others too. The word is one that has the cube.
    /// Out of budget the answer is no, since to keep a needless cube does no harm.
    pub fn are_covered(
        &mut self,
        problem: &mut Problem<'_>,
        (cube, word): &(Cube, Vec<usize>),
        others: &[&Cube],
    ) -> bool {
        let mut word = word.clone();
        let mut uncovered = None;
        // Only a cube that is needed for the next word is taken away, and most often there is none for the first.
        while let Some(other) = others.iter().find(|other| Matcher::new(&problem.alphabet, other).matches(&word)) {
            let own = uncovered.map_or_else(|| self.filtered(problem, self.all, cube, Keep::Matching), Ok);
            let Ok(rest) = own.and_then(|own| self.filtered(problem, own, other, Keep::Others)) else { break };
            match self.shortest(problem, rest) {
                Ok(None) => return true,
                Ok(Some(next)) if problem.refiner.budget().spend(others.len()).is_ok() => word = next,
                _ => break,
            }
            uncovered = Some(rest);
        }
        false
    }
}
