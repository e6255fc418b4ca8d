//! Answers the learner's commonest question: whether some word of a model has all the facts of a cube.
//!
//! One pass from the leaves up finds the best [`Outcome`]s that the words of each part can have. It builds no automaton,
//! so a wide interleave or a high counter costs no more than a sequence does. Parts without a letter of the cube are
//! skipped.

use std::ops::Range;

use hedgerow_automata::{Budget, Exhausted};
use hedgerow_grammar::{Expr, ExprId, Grammar, Occurs, OrderedMap};
use smallvec::smallvec;

use super::alphabet::{Alphabet, Letters};
use super::matcher::{Join, Matcher, Outcome, Outcomes};

/// A part of a model. Its own parts are given by their indices in the [`Outline`].
enum Shape {
    Letter(usize),
    Any(Vec<usize>),
    All(Vec<usize>, Join),
    Repeat(usize, Occurs),
}

struct Part {
    shape: Shape,
    letters: Letters,
}

/// The parts of some abstract models, each with the letters that occur in it.
#[derive(Default)]
pub(super) struct Outline {
    parts: OrderedMap<ExprId, Part>,
    /// For each part, the number of the last question that reached it, and its outcomes for that question.
    answers: Vec<(usize, Range<usize>)>,
    questions: usize,
}

/// The work on one question.
struct Question<'a> {
    parts: &'a OrderedMap<ExprId, Part>,
    answers: &'a mut [(usize, Range<usize>)],
    number: usize,
    matcher: &'a Matcher<'a>,
    /// The outcomes of all parts so far, one part after the other.
    outcomes: Vec<Outcome>,
    budget: &'a mut Budget,
}

impl Outline {
    /// The index of the model, which is added if it is new.
    fn index(&mut self, alphabet: &Alphabet, grammar: &Grammar, model: ExprId) -> usize {
        if let Some(known) = self.parts.get_index_of(&model) {
            return known;
        }
        let operands = if model == ExprId::TEXT { &[ExprId::CHARS] } else { grammar.operands(model) };
        let parts: Vec<usize> = operands.iter().map(|&part| self.index(alphabet, grammar, part)).collect();
        let mut letters = alphabet.set([]);
        parts.iter().for_each(|&part| letters.union_with(&self.parts[part].letters));
        let shape = match (alphabet.letter_of(grammar, model), &grammar[model]) {
            (Some(letter), _) => {
                letters.insert(letter);
                Shape::Letter(letter)
            }
            (_, Expr::Text) => Shape::Repeat(parts[0], Occurs::STAR),
            (_, Expr::Repeat(_, occurs)) => Shape::Repeat(parts[0], *occurs),
            (_, Expr::Choice(_) | Expr::NotAllowed) => Shape::Any(parts),
            (_, Expr::Interleave(_)) => Shape::All(parts, Join::Shuffled),
            _ => Shape::All(parts, Join::InOrder),
        };
        self.answers.push((0, 0..0));
        self.parts.insert_full(model, Part { shape, letters }).0
    }

    /// The letters that occur in the model.
    pub fn letters(&mut self, alphabet: &Alphabet, grammar: &Grammar, model: ExprId) -> &Letters {
        let index = self.index(alphabet, grammar, model);
        &self.parts[index].letters
    }

    /// Whether some word of the model matches.
    pub fn has_match(
        &mut self,
        grammar: &Grammar,
        model: ExprId,
        matcher: &Matcher<'_>,
        budget: &mut Budget,
    ) -> Result<bool, Exhausted> {
        if model == ExprId::NOT_ALLOWED {
            return Ok(false);
        }
        let whole = self.index(matcher.alphabet, grammar, model);
        self.questions += 1;
        let Self { parts, answers, questions } = self;
        let outcomes = vec![Outcome::EMPTY];
        let mut question = Question { parts, answers, number: *questions, matcher, outcomes, budget };
        let found = question.of_part(whole)?;
        Ok(question.outcomes[found].iter().any(|outcome| matcher.is_match(outcome)))
    }
}

impl Question<'_> {
    /// Where the outcomes are of any part that changes nothing, such as one without a letter of the cube.
    const IDLE: Range<usize> = 0..1;

    /// Where the best outcomes of the part's words are.
    fn of_part(&mut self, index: usize) -> Result<Range<usize>, Exhausted> {
        let Part { shape, letters } = &self.parts[index];
        if self.answers[index].0 == self.number {
            return Ok(self.answers[index].1.clone());
        } else if letters.is_disjoint(&self.matcher.letters) {
            return Ok(Self::IDLE);
        }
        let mut best = Outcomes::new();
        match shape {
            Shape::Letter(letter) => {
                best.extend(self.matcher.of_letter(*letter));
                // A child of an interleave can divide a text, so that it is both before and after the anchor.
                if self.matcher.alphabet.is_text(*letter) {
                    best = self.repeated(best, Occurs::PLUS)?;
                }
            }
            Shape::Any(parts) => {
                for &part in parts {
                    let found = self.of_part(part)?;
                    self.outcomes[found].iter().for_each(|outcome| _ = outcome.add_to(&mut best));
                }
                self.budget.spend(1 + parts.len() * best.len() / 8)?;
            }
            Shape::All(parts, join) => {
                best.push(Outcome::EMPTY);
                self.budget.spend(1 + parts.len() / 4)?;
                for &part in parts {
                    let found = self.of_part(part)?;
                    match (&mut best[..], &self.outcomes[found.clone()]) {
                        _ if found == Self::IDLE => continue,
                        // By far the commonest case, which needs no new list.
                        ([ours], [theirs]) => match self.matcher.joined(ours, theirs, *join) {
                            Some(joined) => *ours = joined,
                            None => best.clear(),
                        },
                        (ours, theirs) => best = product(self.matcher, ours, theirs, *join, self.budget)?,
                    }
                    if best.is_empty() {
                        break;
                    }
                }
            }
            Shape::Repeat(body, occurs) => {
                let found = self.of_part(*body)?;
                best = self.repeated(self.outcomes[found].into(), *occurs)?;
            }
        }
        let mut found = Self::IDLE;
        if best[..] != [Outcome::EMPTY] {
            found = self.outcomes.len()..self.outcomes.len() + best.len();
            self.outcomes.extend(best);
        }
        self.answers[index] = (self.number, found.clone());
        Ok(found)
    }

    fn repeated(&mut self, mut once: Outcomes, occurs: Occurs) -> Result<Outcomes, Exhausted> {
        let required = if occurs.min == 0 { None } else { Some(self.power(once.clone(), occurs.min)?) };
        let optional = match occurs.max {
            Some(max) => {
                Outcome::EMPTY.add_to(&mut once);
                self.power(once, max - occurs.min)?
            }
            None => self.star(once)?,
        };
        match required {
            Some(required) => product(self.matcher, &required, &optional, Join::InOrder, self.budget),
            None => Ok(optional),
        }
    }

    /// The outcomes of any number of words in a row.
    fn star(&mut self, once: Outcomes) -> Result<Outcomes, Exhausted> {
        // Words that cost nothing and stay in one phase may as well all be taken. Else each subset would be tried.
        let mut words = Outcomes::new();
        for outcome in once {
            match words.iter_mut().find(|known| known.is_free_beside(&outcome)) {
                Some(known) => *known = self.matcher.joined(known, &outcome, Join::InOrder).unwrap_or(*known),
                None => words.push(outcome),
            }
        }
        let mut best = smallvec![Outcome::EMPTY];
        let mut newest = best.clone();
        while !newest.is_empty() {
            newest = product(self.matcher, &newest, &words, Join::InOrder, self.budget)?;
            self.budget.spend(newest.len() * best.len() / 8)?;
            newest.retain(|outcome| outcome.add_to(&mut best));
        }
        Ok(best)
    }

    /// The outcomes of so many words in a row, by repeated squaring.
    fn power(&mut self, mut base: Outcomes, mut times: u64) -> Result<Outcomes, Exhausted> {
        let mut result = smallvec![Outcome::EMPTY];
        while times > 1 {
            let mut square = product(self.matcher, &base, &base, Join::InOrder, self.budget)?;
            square.sort_unstable();
            // Then any number of words have the outcomes of one.
            if square == base {
                break;
            }
            if times % 2 == 1 {
                result = product(self.matcher, &result, &base, Join::InOrder, self.budget)?;
            }
            (base, times) = (square, times / 2);
        }
        match times {
            0 => Ok(result),
            _ if result[..] == [Outcome::EMPTY] => Ok(base),
            _ => product(self.matcher, &result, &base, Join::InOrder, self.budget),
        }
    }
}

/// The best outcomes of one of our pieces joined to one of theirs.
fn product(
    matcher: &Matcher<'_>,
    ours: &[Outcome],
    theirs: &[Outcome],
    join: Join,
    budget: &mut Budget,
) -> Result<Outcomes, Exhausted> {
    let mut best = Outcomes::new();
    for one in ours {
        budget.spend(1 + theirs.len() * (4 + best.len()) / 8)?;
        let joined = theirs.iter().filter_map(|other| matcher.joined(one, other, join));
        joined.for_each(|outcome| _ = outcome.add_to(&mut best));
    }
    Ok(best)
}
