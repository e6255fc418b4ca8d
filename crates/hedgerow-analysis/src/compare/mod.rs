//! Inclusion of one grammar in another, with smallest counterexamples.
//!
//! An element that follows a rule of the left grammar may be accepted by several rules of the right one, and what the
//! right grammar allows around it depends on which. To determinize the right grammar first would take a rule for every
//! set of rules. This search, an antichain algorithm, builds only the sets that occur, and keeps only the least.
//!
//! - A *question* pairs a model of the left grammar with its *rivals*: the groups of right rules that can have the same
//!   name in the same place.
//! - The *profile* of a tree is the set of rivals that accept it. A tree that fewer rivals accept is the better part of
//!   a counterexample, so only the least profiles matter.
//! - The *answer* to a question is those profiles, each with its smallest tree.
//!
//! Every question starts with the answer "all rivals", and is asked again whenever the answer of a child shrinks. An
//! empty profile is a counterexample whatever surrounds it, so it is recorded where it arises and not passed up. That
//! keeps the differences independent of each other.
//!
//! # Example
//!
//! ```text
//! left:   shop[item, item]                     item = item[isbn | track]
//! right:  shop[(book, book) | (disc, disc)]    book = item[isbn]    disc = item[track]
//! ```
//!
//! The question about `item` has the rivals `book` and `disc`. At first it is taken that both accept every `item`, and
//! then the right `shop` accepts all that the left one does. But its answer comes out as two profiles: `{book}`, for an
//! item with an `isbn`, and `{disc}`. So `shop` is asked again, now over two *letters*, one for each profile. A word
//! that has one of each is accepted by no rival, and gives the counterexample:
//!
//! ```xml
//! <shop><item><isbn/></item><item><track/></item></shop>
//! ```
//!
//! # The files
//!
//! | Step | Files |
//! |---|---|
//! | One question for each alternative of a model | `alternatives`, `pairing` |
//! | The letters of a question, from the answers of its children | `letters`, `table` |
//! | Skipping what the shapes of the terms settle | `content`, `shapes` |
//! | Cutting a model into independent parts | `parts`, `wildcards`, `segments` |
//! | Searching the product of what is left | `explore`, `values`, and the shortcuts `leap` and `symmetry` |
//! | Building documents | `witness` |

mod alternatives;
mod content;
mod explore;
mod findings;
mod front;
mod leap;
mod letters;
mod pairing;
mod parts;
mod segments;
mod shapes;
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
use front::{Front, NODE_COST, Outcome, Word, full};
use pairing::Question;
use table::ChildTable;

/// What it costs to bring one rival into a question.
const STEPS_FOR_A_RIVAL: usize = 8;

/// The first left rule that a question was asked for, with that rule's rivals. `None` if the caller asked it.
type About = Option<(RuleId, Rc<[RuleId]>)>;

/// What a search is after.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Goal {
    /// One counterexample, however large.
    Any,
    /// The smallest counterexample of each question, until so many more questions have failed.
    Smallest { failures_left: usize },
}

/// What is known of one question so far.
#[derive(Default)]
struct Answer {
    about: About,
    /// The least profiles that are not empty, each with its cheapest word.
    front: Front,
    /// The cheapest word that no rival accepts.
    failure: Option<Outcome>,
    undecided: Option<Undecided>,
    table: Option<Rc<ChildTable>>,
    /// The questions that have this one as a child.
    askers: Vec<usize>,
    /// Whether it is yet to be asked, or to be asked again.
    is_open: bool,
    /// Whether it asks about all children, even those that a rival is known to accept.
    is_thorough: bool,
}

/// A search for what the left grammar accepts and the right one does not. It keeps its answers between calls.
pub struct Search<'a> {
    left: &'a Grammar,
    right: &'a Grammar,
    /// `Left` if both grammars are one, so that equal models compile to one term.
    right_side: Side,
    engine: Engine,
    /// Makes documents of the left grammar.
    pub generator: Generator<'a>,
    questions: OrderedMap<Question, Answer>,
    queue: VecDeque<usize>,
    /// The table for the leaves of a model and of its rivals, and for whether the question is thorough.
    tables: FxHashMap<(Vec<TermId>, Vec<TermId>, bool), Rc<ChildTable>>,
    values: values::KnownValues,
    routes: FxHashMap<ExprId, Rc<Routes>>,
    summaries: FxHashMap<TermId, Rc<pairing::AttributeSummary>>,
    /// Whether two attribute leaves plainly have no value in common.
    disjoint: FxHashMap<(Symbol, Symbol), bool>,
    /// For the model of a group of rivals, its alternatives.
    alternative_indexes: FxHashMap<TermId, Rc<pairing::AlternativeIndex>>,
    /// For whole models, and whether the caller asked about them, the questions about their alternatives.
    asked: FxHashMap<(Question, bool), Rc<[usize]>>,
    /// For a rule that is known to have the language of others, the first of them.
    representatives: FxHashMap<Symbol, Symbol>,
    budget: Budget,
    /// The most that one asking of a question may take of it.
    steps_for_a_model: u64,
    goal: Goal,
    /// The names of the children of each alternative of a rival, in a search that pairs alternatives by those.
    child_names_of: Option<FxHashMap<TermId, Vec<Atom>>>,
}

/// The attributes that a comparison leaves out: those of `xsi:`, except `type` and `nil` where both grammars speak of
/// them.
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
            summaries: FxHashMap::default(),
            disjoint: FxHashMap::default(),
            alternative_indexes: FxHashMap::default(),
            asked: FxHashMap::default(),
            representatives: FxHashMap::default(),
            budget: Budget::new(budgets::COMPARISON),
            steps_for_a_model: budgets::COMPARISON_OF_A_MODEL,
            goal: Goal::Smallest { failures_left: usize::MAX },
            child_names_of: None,
        }
    }

    /// Makes the `xsi:` attributes count like any other. Call it before the first search.
    pub fn count_all_attributes(&mut self) {
        self.engine.ignore_attributes(Vec::new());
    }

    /// Looks for up to `limit` documents that only the left grammar accepts.
    pub fn documents(&mut self, limit: usize) -> Findings {
        self.find_equivalent_rules();
        self.models(self.left.start, self.right.start, limit)
    }

    /// Finds the rules that are equal by their shape. Two versions of a schema share most, and those need no question.
    fn find_equivalent_rules(&mut self) {
        let mut groups = OrderedMap::<_, Vec<_>>::default();
        for (grammar, side) in [(self.left, Side::Left), (self.right, self.right_side)] {
            for rule in grammar.reachable() {
                groups
                    .entry(grammar.label(rule))
                    .or_default()
                    .push((Engine::symbol(side, rule), self.engine.compile(grammar, side, grammar[rule].content)));
            }
        }
        for class in crate::equivalent_by_shape(&mut self.engine.terms, groups.into_values().collect()) {
            self.representatives.extend(class.iter().map(|&symbol| (symbol, class[0])));
        }
    }

    /// Whether the two rules are known to have one language.
    fn are_equivalent(&self, left: RuleId, right: RuleId) -> bool {
        let first = |symbol| self.representatives.get(&symbol).copied().unwrap_or(symbol);
        first(Engine::symbol(Side::Left, left)) == first(Engine::symbol(self.right_side, right))
    }

    /// Makes each search stop at its first counterexample, which then need not be the smallest.
    pub fn stopping_at_first(self) -> Self {
        Self { goal: Goal::Any, ..self }
    }

    /// Whether the left grammar can be proved to lie within the right one by holding each alternative only against those
    /// that have the same children. That succeeds where hundreds of types have lost the `xsi:type` that told them apart.
    pub fn is_included_by_child_names(self) -> bool {
        Self { child_names_of: Some(FxHashMap::default()), ..self.stopping_at_first() }.documents(0).is_included()
    }

    /// Leaves a model undecided once it has taken this many steps.
    pub fn with_steps_for_a_model(self, steps_for_a_model: u64) -> Self {
        Self { steps_for_a_model, ..self }
    }

    /// Whether no steps are left for a further search.
    pub fn is_exhausted(&mut self) -> bool {
        self.budget.spend(1).is_err()
    }

    /// Makes the search stop once it knows of this many differences, which then need not be the smallest.
    pub fn stopping_after(self, differences: usize) -> Self {
        Self { goal: Goal::Smallest { failures_left: differences }, ..self }
    }

    /// Looks for up to `limit` contents that match the left expression and not the right one.
    pub fn models(&mut self, left: ExprId, right: ExprId, limit: usize) -> Findings {
        if self.engine.compile(self.left, Side::Left, left) == self.engine.compile(self.right, self.right_side, right) {
            return Findings::default();
        }
        let roots = self.ask_by_alternatives(left, &[vec![right]], None);
        loop {
            // Answers are kept between calls, and an earlier search that stopped early may have left some of these
            // open.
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

    /// Whether the search is to stop, given the answer to this question.
    fn has_ended_at(&self, index: usize) -> bool {
        matches!(self.goal, Goal::Any | Goal::Smallest { failures_left: 0 }) && self.questions[index].failure.is_some()
    }

    /// The number of a question. A new one starts with the answer that all rivals accept its smallest tree.
    fn ask(&mut self, question: Question, about: &About) -> usize {
        self.questions.get_index_of(&question).unwrap_or_else(|| {
            let mut answer = Answer { about: about.clone(), is_open: true, ..Answer::default() };
            answer.front.add(Outcome { profile: full(question.rivals.len()), ..self.smallest(question.expr) });
            self.questions.insert_full(question, answer).0
        })
    }

    /// The questions about the content of a left rule and these groups of right rules.
    fn ask_about(&mut self, rule: RuleId, groups: &[Vec<RuleId>]) -> Rc<[usize]> {
        let contents = |group: &Vec<RuleId>| group.iter().map(|&rival| self.right[rival].content).collect();
        let about = Some((rule, groups.concat().into()));
        self.ask_by_alternatives(self.left[rule].content, &groups.iter().map(contents).collect_vec(), about)
    }

    /// The questions about a model and its groups of rivals, one for each of its alternatives.
    fn ask_by_alternatives(&mut self, expr: ExprId, groups: &[Vec<ExprId>], about: About) -> Rc<[usize]> {
        let model = self.engine.compile(self.left, Side::Left, expr);
        // Running out shows in the answer.
        _ = self.budget.spend(groups.iter().map(Vec::len).sum::<usize>() * STEPS_FOR_A_RIVAL);
        let whole = Question { expr, model, rivals: groups.iter().map(|group| self.any_rival(group)).collect() };
        let is_root = about.is_none();
        let key = (whole, is_root);
        if let Some(known) = self.asked.get(&key) {
            return known.clone();
        }
        let wants_any = is_root && self.goal == Goal::Any;
        let mut pairings = self.pairings(&key.0, groups, wants_any).unwrap_or_else(|| vec![key.0.clone()]);
        // No answer of the caller's own question is passed up, so an alternative that the rival has too needs none.
        pairings.retain(|question| !is_root || question.rivals != [question.model]);
        let questions = pairings.into_iter().map(|pairing| self.ask(pairing, &about)).collect();
        self.asked.entry(key).or_insert(questions).clone()
    }

    /// The choice of these right models.
    fn any_rival(&mut self, models: &[ExprId]) -> TermId {
        match models.iter().map(|&model| self.engine.compile(self.right, self.right_side, model)).collect_vec() {
            terms if terms.len() == 1 => terms[0],
            terms => self.engine.terms.choice(terms),
        }
    }

    /// The smallest match of a left model, with a profile that the caller is to fill in.
    fn smallest(&self, model: ExprId) -> Outcome {
        Outcome { profile: full(0), cost: self.least_cost(model), word: Rc::new(Word::Smallest(model)) }
    }

    /// The cost of that match.
    fn least_cost(&self, model: ExprId) -> u64 {
        self.generator.costs[model.index()].unwrap_or(u64::MAX).saturating_mul(NODE_COST)
    }

    fn question(&self, index: usize) -> &Question {
        self.questions.get_index(index).expect("questions are never removed").0
    }

    /// Asks a question with what is known of its children so far, and queues those that depend on it if it has shrunk.
    fn answer(&mut self, index: usize) {
        if !std::mem::take(&mut self.questions[index].is_open) {
            return;
        }
        let Question { model, rivals, .. } = self.question(index).clone();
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
        let (front, undecided) = self.budget.share(self.steps_for_a_model, |budget| {
            let mut content = content::ModelSearch::new(&mut self.engine, &table, letters, &mut self.values, budget);
            content.takes_any_word = self.goal == Goal::Any;
            content.profiles(model, &rivals)
        });
        let answer = &mut self.questions[index];
        let is_settled = undecided.is_none() && front.outcomes.iter().all(|outcome| outcome.profile.is_full());
        // Children whose rule a rival also has were taken to be accepted by that rival alone. If all rivals accept
        // every word even so, that is final. If not, it may be due to the assumption, and the question is asked again
        // without it.
        if !is_settled && !table.assumed.is_empty() {
            let is_sure = |outcome: &&Outcome| outcome.profile.is_clear() && !table.is_assumed_in(&outcome.word);
            if let Some(failure) = front.outcomes.iter().find(is_sure).filter(|_| self.goal == Goal::Any) {
                answer.failure = Some(failure.clone());
                return;
            }
            answer.is_thorough = true;
            answer.is_open = true;
            answer.table = None;
            return self.answer(index);
        }
        answer.undecided = undecided;
        let mut shrunk = false;
        for outcome in front.outcomes {
            if !outcome.profile.is_clear() {
                shrunk |= answer.front.add(outcome);
            } else if answer.failure.as_ref().is_none_or(|known| outcome.cost < known.cost) {
                let is_new = answer.failure.replace(outcome).is_none();
                if is_new && let Goal::Smallest { failures_left } = &mut self.goal {
                    *failures_left = failures_left.saturating_sub(1);
                }
            }
        }
        if shrunk {
            for asker in answer.askers.clone() {
                if !self.questions[asker].is_open {
                    self.questions[asker].is_open = true;
                    self.queue.push_back(asker);
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use hedgerow_grammar::{Name, Rule};

    use super::*;
    use crate::generate::Spelling;

    fn element(grammar: &mut Grammar, name: &str, content: ExprId) -> ExprId {
        let label = grammar.names(Name::new("", name).into());
        let rule = grammar.add_rule(Rule::new(name, label, content));
        grammar.element(rule)
    }

    /// A grammar whose `shop` has the content that `model` makes of `isbn` and `track`.
    fn shop(model: impl FnOnce(&mut Grammar, [ExprId; 2]) -> ExprId) -> Grammar {
        let mut grammar = Grammar::default();
        let leaves = ["isbn", "track"].map(|name| element(&mut grammar, name, ExprId::EMPTY));
        let content = model(&mut grammar, leaves);
        grammar.start = element(&mut grammar, "shop", content);
        grammar
    }

    #[test]
    fn the_example_needs_one_item_of_each_profile() {
        let left = shop(|grammar, leaves| {
            let either = grammar.choice(leaves);
            let item = element(grammar, "item", either);
            grammar.seq([item, item])
        });
        let right = shop(|grammar, leaves| {
            let pairs = leaves.map(|leaf| {
                let item = element(grammar, "item", leaf);
                grammar.seq([item, item])
            });
            grammar.choice(pairs)
        });
        let mut findings = Search::new(&left, &right).documents(10);
        assert_eq!(findings.count, 1);
        let tree = Generator::root(findings.counterexamples.remove(0).pieces).unwrap();
        assert_eq!(Spelling::new(&[&left]).compact(&tree), "<shop><item><isbn/></item><item><track/></item></shop>");
        assert!(Search::new(&right, &left).documents(10).is_included());
    }
}
