//! Inclusion of one grammar in another, with smallest counterexamples.
//!
//! A *question* pairs a rule of the left grammar with its *rivals*: the groups of right rules that can have the same
//! name in the same place. Its answer is the set of least *profiles*, where the profile of a tree is the set of rivals
//! that accept it. Every question starts with the answer "all rivals", and is asked again whenever the answer of a
//! child shrinks. An empty profile is a counterexample whatever surrounds it, so it is recorded where it arises and
//! not passed up. That keeps the differences independent of each other.

mod alternatives;
mod content;
mod explore;
mod findings;
mod front;
mod leap;
mod letters;
mod pairing;
mod stretches;
mod table;
mod undecided;
mod witness;
mod words;

use std::collections::VecDeque;
use std::rc::Rc;

use hedgerow_automata::{Budget, OrderedMap, Symbol, TermId};
use hedgerow_grammar::{Atom, ExprId, Grammar, RuleId};
use hedgerow_xml::XSI;
use itertools::Itertools;
use rustc_hash::FxHashMap;

pub use findings::{Counterexample, Findings};
pub use undecided::Undecided;
pub use words::{Token, Words};

use crate::generate::{Generator, Routes};
use crate::{Engine, Side};
use front::{Front, NODE, Outcome, Word, full};
use pairing::Question;
use table::Table;

/// The steps for one question, and for all questions of one search.
const QUESTION_STEPS: u64 = 4_000_000;
const SEARCH_STEPS: u64 = 60_000_000;

#[derive(Default)]
struct Answer {
    /// The first left rule that it was asked for, with that rule's rivals. `None` if the caller asked it.
    about: Option<(RuleId, Vec<RuleId>)>,
    front: Front,
    failure: Option<Outcome>,
    undecided: Option<Undecided>,
    table: Option<Rc<Table>>,
    askers: Vec<usize>,
    is_open: bool,
    /// Whether it asks after children even where their own rivals are known.
    is_thorough: bool,
}

/// A search for what the left grammar accepts and the right one does not. It keeps its answers between calls.
pub struct Search<'a> {
    left: &'a Grammar,
    right: &'a Grammar,
    right_side: Side,
    engine: Engine,
    /// Makes documents of the left grammar.
    pub generator: Generator<'a>,
    questions: OrderedMap<Question, Answer>,
    queue: VecDeque<usize>,
    tables: FxHashMap<(Vec<TermId>, Vec<TermId>), Rc<Table>>,
    values: content::KnownValues,
    routes: FxHashMap<ExprId, Rc<Routes>>,
    marks: FxHashMap<TermId, Rc<pairing::Marks>>,
    /// Whether two attribute leaves plainly have no value in common.
    disjoint: FxHashMap<(Symbol, Symbol), bool>,
    directories: FxHashMap<TermId, Rc<pairing::Directory>>,
    /// For the whole contents of a rule and its rivals, the questions about their alternatives.
    asked: FxHashMap<Question, Rc<[usize]>>,
    /// For a rule that is known to have the language of others, the first of them.
    twins: FxHashMap<Symbol, Symbol>,
    budget: Budget,
    is_hasty: bool,
}

/// The `xsi:` attributes lie outside a comparison, but for `type` and `nil` where both grammars speak of them.
fn ignored_attributes(engine: &Engine, grammars: [&Grammar; 2]) -> Vec<Atom> {
    let speaks = |grammar: &Grammar, local| {
        grammar.origin.is_xsd || grammar.name_sets().any(|set| set.listed().any(|name| name.is(XSI, local)))
    };
    let counts = |atom| {
        let name = engine.alphabet.name(atom);
        name.is_some_and(|name| {
            ["type", "nil"]
                .iter()
                .any(|local| *name.local == **local && grammars.iter().all(|grammar| speaks(grammar, local)))
        })
    };
    (0..engine.alphabet.count() as Atom).filter(|&atom| engine.alphabet.is_xsi(atom) && !counts(atom)).collect()
}

impl<'a> Search<'a> {
    /// A search between two reduced grammars, which may be one and the same.
    pub fn new(left: &'a Grammar, right: &'a Grammar) -> Self {
        let mut engine = Engine::new(&[left, right]);
        engine.ignore_attributes(ignored_attributes(&engine, [left, right]));
        Self {
            left,
            right,
            right_side: if std::ptr::eq(left, right) { Side::Left } else { Side::Right },
            generator: Generator::new(left, engine.alphabet.clone()),
            engine,
            questions: OrderedMap::default(),
            queue: VecDeque::new(),
            tables: FxHashMap::default(),
            values: content::KnownValues::default(),
            routes: FxHashMap::default(),
            marks: FxHashMap::default(),
            disjoint: FxHashMap::default(),
            directories: FxHashMap::default(),
            asked: FxHashMap::default(),
            twins: FxHashMap::default(),
            budget: Budget::new(SEARCH_STEPS),
            is_hasty: false,
        }
    }

    /// Makes the `xsi:` attributes count like any other. Call it before the first search.
    pub fn count_all_attributes(&mut self) {
        self.engine.ignore_attributes(Vec::new());
    }

    /// Looks for up to `limit` documents that only the left grammar accepts.
    pub fn documents(&mut self, limit: usize) -> Findings {
        self.find_twins();
        self.models(self.left.start, self.right.start, limit)
    }

    fn find_twins(&mut self) {
        let mut groups = OrderedMap::<_, Vec<_>>::default();
        for (grammar, side) in [(self.left, Side::Left), (self.right, self.right_side)] {
            for rule in grammar.reachable() {
                groups
                    .entry(grammar.label(rule))
                    .or_default()
                    .push((Engine::symbol(side, rule), self.engine.compile(grammar, side, grammar[rule].content)));
            }
        }
        for class in crate::twins(&mut self.engine.terms, groups.into_values().collect()) {
            self.twins.extend(class.iter().map(|&symbol| (symbol, class[0])));
        }
    }

    /// Whether the two rules are known to have one language.
    fn are_twins(&self, left: RuleId, right: RuleId) -> bool {
        let first = |symbol| self.twins.get(&symbol).copied().unwrap_or(symbol);
        first(Engine::symbol(Side::Left, left)) == first(Engine::symbol(self.right_side, right))
    }

    /// Makes each search stop at its first counterexample, which then need not be the smallest.
    pub fn hasty(self) -> Self {
        Self { is_hasty: true, ..self }
    }

    /// Looks for up to `limit` contents that match the left expression and not the right one.
    pub fn models(&mut self, left: ExprId, right: ExprId, limit: usize) -> Findings {
        let model = self.engine.compile(self.left, Side::Left, left);
        let rival = self.engine.compile(self.right, self.right_side, right);
        if model == rival {
            return Findings::default();
        }
        let root = self.ask(Question { expr: left, model, rivals: vec![rival] }, None);
        loop {
            // A hasty search may have left some of these unanswered.
            let reached = self.reached(root);
            self.queue = reached.iter().copied().filter(|&index| self.questions[index].is_open).collect();
            if self.queue.is_empty() || reached.iter().any(|&index| self.has_ended_at(index)) {
                return self.findings(&reached, limit);
            }
            while let Some(index) = self.queue.pop_front() {
                self.answer(index);
                if self.has_ended_at(index) {
                    break;
                }
            }
        }
    }

    fn has_ended_at(&self, index: usize) -> bool {
        self.is_hasty && self.questions[index].failure.is_some()
    }

    fn ask(&mut self, question: Question, about: Option<(RuleId, Vec<RuleId>)>) -> usize {
        self.questions.get_index_of(&question).unwrap_or_else(|| {
            let mut answer = Answer { about, is_open: true, ..Answer::default() };
            answer.front.add(Outcome { profile: full(question.rivals.len()), ..self.smallest(question.expr) });
            self.questions.insert_full(question, answer).0
        })
    }

    /// The questions about a rule and its groups of rivals, one for each of its alternatives.
    fn ask_about(&mut self, rule: RuleId, groups: Vec<Vec<RuleId>>) -> Rc<[usize]> {
        let expr = self.left[rule].content;
        let model = self.engine.compile(self.left, Side::Left, expr);
        let whole = Question { expr, model, rivals: groups.iter().map(|group| self.content_of(group)).collect() };
        if let Some(known) = self.asked.get(&whole) {
            return known.clone();
        }
        let pairings = self.pairings(&whole, &groups).unwrap_or_else(|| vec![whole.clone()]);
        let questions = pairings.into_iter().map(|pairing| self.ask(pairing, Some((rule, groups.concat())))).collect();
        self.asked.entry(whole).or_insert(questions).clone()
    }

    fn content_of(&mut self, rivals: &[RuleId]) -> TermId {
        let compile = |&rival: &RuleId| self.engine.compile(self.right, self.right_side, self.right[rival].content);
        match rivals.iter().map(compile).collect_vec() {
            terms if terms.len() == 1 => terms[0],
            terms => self.engine.terms.choice(terms),
        }
    }

    fn smallest(&self, model: ExprId) -> Outcome {
        let cost = self.generator.costs[model.index()].unwrap_or(u64::MAX);
        Outcome { profile: full(0), cost: cost.saturating_mul(NODE), word: Rc::new(Word::Smallest(model)) }
    }

    fn left_model(&self, index: usize) -> ExprId {
        self.questions.get_index(index).map_or(ExprId::NOT_ALLOWED, |entry| entry.0.expr)
    }

    fn answer(&mut self, index: usize) {
        if !std::mem::take(&mut self.questions[index].is_open) {
            return;
        }
        let Some(Question { model, rivals, .. }) = self.questions.get_index(index).map(|entry| entry.0.clone()) else {
            return;
        };
        if rivals.iter().all(|&rival| rival == model) {
            return;
        }
        if self.budget.spend(1).is_err() {
            self.questions[index].undecided = Some(Undecided::Budget);
            return;
        }
        let table = self.table_of(index, model, &rivals);
        let letters = self.letters(&table, self.questions[index].is_thorough);
        let (front, undecided) = self.budget.share(QUESTION_STEPS, |budget| {
            content::Content::new(&mut self.engine, &table, letters, &mut self.values, budget).profiles(model, &rivals)
        });
        let answer = &mut self.questions[index];
        let is_settled = undecided.is_none() && front.outcomes.iter().all(|outcome| outcome.profile.is_full());
        if !is_settled && !answer.is_thorough && table.children.iter().any(|child| child.asked(false) != child.question)
        {
            (answer.is_thorough, answer.is_open) = (true, true);
            self.subscribe(index, &table);
            return self.answer(index);
        }
        answer.undecided = undecided;
        let mut shrunk = false;
        for outcome in front.outcomes {
            if !outcome.profile.is_clear() {
                shrunk |= answer.front.add(outcome);
            } else if answer.failure.as_ref().is_none_or(|known| outcome.cost < known.cost) {
                answer.failure = Some(outcome);
            }
        }
        for asker in if shrunk { answer.askers.clone() } else { Vec::new() } {
            if !std::mem::replace(&mut self.questions[asker].is_open, true) {
                self.queue.push_back(asker);
            }
        }
    }
}
