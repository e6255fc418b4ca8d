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
mod parts;
mod shapes;
mod stretches;
mod symmetry;
mod table;
mod undecided;
mod values;
mod wildcards;
mod witness;
mod words;

use std::collections::VecDeque;
use std::rc::Rc;

use hedgerow_automata::{Budget, OrderedMap, Symbol, TermId, budgets};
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

/// What it costs to bring one rival into a question.
const STEPS_FOR_A_RIVAL: usize = 8;

/// The first left rule that a question was asked for, with that rule's rivals. `None` if the caller asked it.
type About = Option<(RuleId, Rc<[RuleId]>)>;

#[derive(Default)]
struct Answer {
    about: About,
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
    tables: FxHashMap<(Vec<TermId>, Vec<TermId>, bool), Rc<Table>>,
    values: values::KnownValues,
    routes: FxHashMap<ExprId, Rc<Routes>>,
    marks: FxHashMap<TermId, Rc<pairing::Marks>>,
    /// Whether two attribute leaves plainly have no value in common.
    disjoint: FxHashMap<(Symbol, Symbol), bool>,
    directories: FxHashMap<TermId, Rc<pairing::Directory>>,
    /// For whole models, and whether the caller asked about them, the questions about their alternatives.
    asked: FxHashMap<(Question, bool), Rc<[usize]>>,
    /// For a rule that is known to have the language of others, the first of them.
    twins: FxHashMap<Symbol, Symbol>,
    budget: Budget,
    is_hasty: bool,
    /// The names of the children of each alternative of a rival, if those alone choose among many.
    vocabularies: Option<FxHashMap<TermId, Vec<Atom>>>,
    /// How many more questions may fail before the search ends.
    failures_left: usize,
}

/// The `xsi:` attributes lie outside a comparison, but for `type` and `nil` where both grammars speak of them.
fn ignored_attributes(engine: &Engine, grammars: [&Grammar; 2]) -> Vec<Atom> {
    let speaks = |grammar: &Grammar, local| {
        grammar.origin.interprets_xsi || grammar.name_sets().any(|set| set.listed().any(|name| name.is(XSI, local)))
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
            values: values::KnownValues::default(),
            routes: FxHashMap::default(),
            marks: FxHashMap::default(),
            disjoint: FxHashMap::default(),
            directories: FxHashMap::default(),
            asked: FxHashMap::default(),
            twins: FxHashMap::default(),
            budget: Budget::new(budgets::COMPARISON),
            is_hasty: false,
            vocabularies: None,
            failures_left: usize::MAX,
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

    /// Whether the left grammar can be proved to lie within the right one by holding each alternative only against those
    /// that have the same children. That succeeds where hundreds of types have lost the `xsi:type` that told them apart.
    pub fn is_included_by_likeness(self) -> bool {
        Self { vocabularies: Some(FxHashMap::default()), ..self.hasty() }.documents(0).is_included()
    }

    /// Whether no steps are left for a further search.
    pub fn is_exhausted(&mut self) -> bool {
        self.budget.spend(1).is_err()
    }

    /// Makes the search stop once it knows of this many differences, which then need not be the smallest.
    pub fn stopping_after(self, differences: usize) -> Self {
        Self { failures_left: differences, ..self }
    }

    /// Looks for up to `limit` contents that match the left expression and not the right one.
    pub fn models(&mut self, left: ExprId, right: ExprId, limit: usize) -> Findings {
        if self.engine.compile(self.left, Side::Left, left) == self.engine.compile(self.right, self.right_side, right) {
            return Findings::default();
        }
        let roots = self.ask_by_alternatives(left, &[vec![right]], None);
        loop {
            // A hasty search may have left some of these unanswered.
            let reached = self.reached(&roots);
            self.queue = reached.iter().copied().filter(|&index| self.questions[index].is_open).collect();
            if self.queue.is_empty() || reached.iter().any(|&index| self.has_ended_at(index)) {
                return self.findings(&roots, &reached, limit);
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
        (self.is_hasty || self.failures_left == 0) && self.questions[index].failure.is_some()
    }

    fn ask(&mut self, question: Question, about: &About) -> usize {
        self.questions.get_index_of(&question).unwrap_or_else(|| {
            let mut answer = Answer { about: about.clone(), is_open: true, ..Answer::default() };
            answer.front.add(Outcome { profile: full(question.rivals.len()), ..self.smallest(question.expr) });
            self.questions.insert_full(question, answer).0
        })
    }

    fn ask_about(&mut self, rule: RuleId, groups: &[Vec<RuleId>]) -> Rc<[usize]> {
        let contents = |group: &Vec<RuleId>| group.iter().map(|&rival| self.right[rival].content).collect();
        let about = Some((rule, groups.concat().into()));
        self.ask_by_alternatives(self.left[rule].content, &groups.iter().map(contents).collect_vec(), about)
    }

    /// The questions about a model and its groups of rivals, one for each of its alternatives.
    fn ask_by_alternatives(&mut self, expr: ExprId, groups: &[Vec<ExprId>], about: About) -> Rc<[usize]> {
        let model = self.engine.compile(self.left, Side::Left, expr);
        _ = self.budget.spend(groups.iter().map(Vec::len).sum::<usize>() * STEPS_FOR_A_RIVAL);
        let whole = Question { expr, model, rivals: groups.iter().map(|group| self.any_rival(group)).collect() };
        let is_root = about.is_none();
        let key = (whole, is_root);
        if let Some(known) = self.asked.get(&key) {
            return known.clone();
        }
        let mut pairings =
            self.pairings(&key.0, groups, is_root && self.is_hasty).unwrap_or_else(|| vec![key.0.clone()]);
        pairings.retain(|question| !is_root || question.rivals != [question.model]);
        let questions = pairings.into_iter().map(|pairing| self.ask(pairing, &about)).collect();
        self.asked.entry(key).or_insert(questions).clone()
    }

    fn any_rival(&mut self, models: &[ExprId]) -> TermId {
        match models.iter().map(|&model| self.engine.compile(self.right, self.right_side, model)).collect_vec() {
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
        let letters = self.letters(&table);
        // Running out shows in the answer.
        _ = self.budget.spend(self.engine.terms.take_work());
        let (front, undecided) = self.budget.share(budgets::COMPARISON_OF_A_MODEL, |budget| {
            let mut content = content::Content::new(&mut self.engine, &table, letters, &mut self.values, budget);
            content.is_hasty = self.is_hasty;
            content.profiles(model, &rivals)
        });
        let answer = &mut self.questions[index];
        let is_settled = undecided.is_none() && front.outcomes.iter().all(|outcome| outcome.profile.is_full());
        if !is_settled && !table.assumed.is_empty() {
            let is_sure = |outcome: &&Outcome| outcome.profile.is_clear() && !table.is_assumed_in(&outcome.word);
            if let Some(failure) = front.outcomes.iter().find(is_sure).filter(|_| self.is_hasty) {
                answer.failure = Some(failure.clone());
                return;
            }
            (answer.is_thorough, answer.is_open, answer.table) = (true, true, None);
            return self.answer(index);
        }
        answer.undecided = undecided;
        let mut shrunk = false;
        for outcome in front.outcomes {
            if !outcome.profile.is_clear() {
                shrunk |= answer.front.add(outcome);
            } else if answer.failure.as_ref().is_none_or(|known| outcome.cost < known.cost) {
                let is_new = answer.failure.replace(outcome).is_none();
                self.failures_left = self.failures_left.saturating_sub(is_new.into());
            }
        }
        for asker in if shrunk { answer.askers.clone() } else { Vec::new() } {
            if !std::mem::replace(&mut self.questions[asker].is_open, true) {
                self.queue.push_back(asker);
            }
        }
    }
}
