//! Eager matching as an ordinary automaton.
//!
//! A repetition takes all that it can, and a union its first branch that succeeds. So `a*, a` matches nothing, and in
//! `(a, b) | a` the choice depends on what is still to come. The expression is compiled to a program whose branches ask
//! whether a part succeeds on the rest of the children. An automaton that reads from the right knows that for every point of
//! the program. With its states guessed, the program runs from the left without going back, and that is made deterministic.

use std::rc::Rc;

use hedgerow_automata::{Dfa, Symbol, TermId, Terms};
use hedgerow_grammar::{Budget, Exhausted, Occurs, OrderedSet};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::model::{Letter, Model};

/// The most leaves in an expression that is made from an automaton.
const LARGEST_TERM: usize = 5_000;

/// Children that the expression cannot tell apart, by number, and those that each letter matches.
pub(super) struct Classes<'a> {
    pub count: usize,
    pub of: &'a dyn Fn(Letter) -> Vec<usize>,
}

/// An expression over pairs of a letter and the class of the child that it matches.
pub(super) struct Ordinary {
    pub terms: Terms,
    pub term: TermId,
    pub symbols: OrderedSet<(Letter, usize)>,
}

#[derive(Clone, Copy)]
enum Point {
    Fail,
    /// Succeeds, whatever is left.
    Succeed,
    /// Succeeds if nothing is left.
    End,
    Read(Letter, usize),
    /// Goes on at the second point if the first succeeds from here, and else at the third.
    Branch([usize; 3]),
}

/// The numbers of the three points that every program starts with.
const FAIL: usize = 0;
const SUCCEED: usize = 1;
const END: usize = 2;

struct Program<'a> {
    points: Vec<Point>,
    compiled: FxHashMap<(*const Model<Letter>, usize, usize), usize>,
    budget: &'a mut Budget,
}

impl Program<'_> {
    fn add(&mut self, point: Point) -> usize {
        self.points.push(point);
        self.points.len() - 1
    }

    /// The point that matches the model. It goes on at `moved` if that took a child, and else at `stayed`.
    fn compile(&mut self, model: &Rc<Model<Letter>>, moved: usize, stayed: usize) -> Result<usize, Exhausted> {
        let key = (Rc::as_ptr(model), moved, stayed);
        if let Some(&known) = self.compiled.get(&key) {
            return Ok(known);
        }
        self.budget.spend(10)?;
        let point = match &**model {
            Model::Leaf(letter) => self.add(Point::Read(*letter, moved)),
            Model::Named(.., body) => self.compile(body, moved, stayed)?,
            Model::Sequence(parts) => {
                // From the last part to the first. Once any part has taken a child, the whole has.
                let rest =
                    |(moved, stayed), part| Ok((self.compile(part, moved, moved)?, self.compile(part, moved, stayed)?));
                parts.iter().rev().try_fold((moved, stayed), rest)?.1
            }
            Model::Union(parts) => {
                parts.iter().rev().try_fold(FAIL, |other, part| self.attempt(part, moved, stayed, other))?
            }
            Model::Repeat(body, Occurs::OPTIONAL) => self.attempt(body, moved, stayed, stayed)?,
            Model::Repeat(body, occurs) => {
                // A round that takes nothing is the last.
                // This point refers to itself through the body, so it is filled in afterwards.
                let again = self.add(Point::Fail);
                let test = self.compile(body, SUCCEED, FAIL)?;
                let round = self.compile(body, again, FAIL)?;
                self.points[again] = Point::Branch([test, round, moved]);
                if occurs.min == 0 {
                    self.add(Point::Branch([test, round, stayed]))
                } else {
                    self.compile(body, again, stayed)?
                }
            }
        };
        Ok(*self.compiled.entry(key).or_insert(point))
    }

    /// The same, going on at `otherwise` if the model fails.
    fn attempt(
        &mut self,
        model: &Rc<Model<Letter>>,
        moved: usize,
        stayed: usize,
        otherwise: usize,
    ) -> Result<usize, Exhausted> {
        let branch = [self.compile(model, SUCCEED, SUCCEED)?, self.compile(model, moved, stayed)?, otherwise];
        Ok(self.add(Point::Branch(branch)))
    }
}

/// For each point, whether it succeeds on what is left.
type Lookahead = Vec<bool>;

/// The lookahead before a child that these letters match, or with none, at the end.
fn lookahead(points: &[Point], next: Option<(&dyn Fn(Letter) -> bool, &Lookahead)>) -> Lookahead {
    fn succeeds(at: usize, points: &[Point], known: &mut [Option<bool>]) -> bool {
        let (None, Point::Branch([test, yes, no])) = (known[at], points[at]) else { return known[at] == Some(true) };
        let taken = if succeeds(test, points, known) { yes } else { no };
        let answer = succeeds(taken, points, known);
        *known[at].insert(answer)
    }
    let at_once = |point: &Point| match *point {
        Point::Fail => Some(false),
        Point::Succeed => Some(true),
        Point::End => Some(next.is_none()),
        Point::Read(letter, then) => Some(next.is_some_and(|(matches, after)| after[then] && matches(letter))),
        Point::Branch(_) => None,
    };
    let known = &mut points.iter().map(at_once).collect_vec();
    (0..points.len()).map(|at| succeeds(at, points, known)).collect()
}

fn as_written(model: &Model<Letter>, classes: &Classes<'_>, out: &mut Ordinary) -> TermId {
    let mut all = |parts: &[Rc<Model<Letter>>]| parts.iter().map(|part| as_written(part, classes, out)).collect_vec();
    match model {
        Model::Named(.., body) => as_written(body, classes, out),
        Model::Leaf(letter) => {
            let symbols =
                (classes.of)(*letter).into_iter().map(|class| out.symbols.insert_full((*letter, class)).0 as Symbol);
            out.terms.one_of(symbols)
        }
        Model::Sequence(parts) => {
            let parts = all(parts);
            out.terms.seq_all(parts)
        }
        Model::Union(parts) => {
            let parts = all(parts);
            out.terms.choice(parts)
        }
        Model::Repeat(body, occurs) => {
            let body = as_written(body, classes, out);
            out.terms.repeat(body, *occurs)
        }
    }
}

/// The automaton for what the model matches eagerly. Each of the `symbols` is a class of its own.
fn automaton(
    model: &Rc<Model<Letter>>,
    classes: &Classes<'_>,
    symbols: &OrderedSet<(Letter, usize)>,
    budget: &mut Budget,
) -> Result<Dfa, Exhausted> {
    let mut program =
        Program { points: vec![Point::Fail, Point::Succeed, Point::End], compiled: FxHashMap::default(), budget };
    let start = program.compile(model, END, END)?;
    let points = &program.points;
    // From the right: each state says which points succeed on the children that are still to come.
    let (backward, lookaheads) = Dfa::explore(Vec::new(), lookahead(points, None), budget, |after, budget| {
        budget.spend(classes.count * points.len() / 4)?;
        let before = |class| (class, lookahead(points, Some((&|letter| symbols.contains(&(letter, class)), after))));
        Ok((false, (0..classes.count).map(before).collect()))
    })?;
    let incoming = backward.incoming();
    // From the left: each state is a set of guesses, each a point with a state of that first automaton.
    let first =
        (0..lookaheads.len()).filter(|&state| lookaheads[state][start]).map(|state| (start, state)).collect_vec();
    let each_alone = (0..symbols.len() as Symbol).map(|symbol| vec![symbol]).collect();
    let forward = Dfa::explore(each_alone, first, budget, |guesses, budget| {
        let mut moves = Vec::new();
        let mut may_end = false;
        for &(mut at, state) in guesses {
            while let Point::Branch([test, yes, no]) = points[at] {
                budget.spend(1)?;
                at = if lookaheads[state][test] { yes } else { no };
            }
            may_end |= at == END;
            let Point::Read(letter, then) = points[at] else { continue };
            budget.spend(incoming[state].len())?;
            moves.extend(
                incoming[state]
                    .iter()
                    .filter_map(|&(class, later)| Some((symbols.get_index_of(&(letter, class))?, (then, later)))),
            );
        }
        let by_symbol = moves.into_iter().sorted().dedup().chunk_by(|one| one.0);
        Ok((may_end, by_symbol.into_iter().map(|(symbol, moves)| (symbol, moves.map(|one| one.1).collect())).collect()))
    });
    forward?.0.minimize(budget)
}

/// An ordinary expression for what the model matches eagerly, unless the model itself is one.
pub(super) fn ordinary(
    model: &Rc<Model<Letter>>,
    classes: &Classes<'_>,
    budget: &mut Budget,
) -> Result<Option<Ordinary>, Exhausted> {
    let mut out = Ordinary { terms: Terms::default(), term: TermId::FAIL, symbols: OrderedSet::default() };
    let written = as_written(model, classes, &mut out);
    let eager = automaton(model, classes, &out.symbols, budget)?;
    // Eager matching only ever takes words away. So it is enough to follow the written expression.
    let mut pairs = OrderedSet::from_iter([(written, Some(0))]);
    for next in 0.. {
        let Some(&(term, state)) = pairs.get_index(next) else { return Ok(None) };
        let state = state.map(|state: usize| &eager.states[state]);
        if out.terms.nullable(term) && !state.is_some_and(|state| state.accepting) {
            break;
        }
        for symbol in out.terms.first_symbols(&[term]) {
            let letter = out.terms.one_of([symbol]);
            pairs.insert((
                out.terms.derive(term, letter),
                state.and_then(|state| state.target(eager.classes.iter().position(|class| class.contains(&symbol))?)),
            ));
            budget.spend(1 + out.terms.take_work() + eager.classes.len() / 8)?;
        }
    }
    out.term = eager.term(&mut out.terms, LARGEST_TERM, budget)?;
    Ok(Some(out))
}
