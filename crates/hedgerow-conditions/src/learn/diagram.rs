//! A set of words as a decision diagram, from which a cube can be taken away at a cost that does not grow with the
//! number of cubes before it.
//!
//! Each inner node asks whether the word has one attribute, and each leaf is the minimal automaton of the children that
//! go with the answers so far. An attribute that a path does not ask about is absent, as in a zero-suppressed diagram.
//! Nodes are interned, so equal sets have equal ids. The words that `@a?, x?` has and `@a | x` does not are:
//!
//! ```text
//! has @a?  yes: x
//!          no:  the empty word
//! ```

use std::cmp::Reverse;

use hedgerow_automata::{Budget, Dfa, Exhausted, OrderedMap, OrderedSet, State, Symbol, Term, TermId, Terms, budgets};
use hedgerow_grammar::{Expr, ExprId, Grammar, Occurs};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::alphabet::{Alphabet, Letters, Sort};
use super::matcher::{Matcher, Outcome};

/// A set of words in a [`Diagram`].
pub(super) type WordSet = usize;

/// No diagram is tried for an interleave of more members than this.
const WIDEST_INTERLEAVE: usize = 8;

/// The set without any word.
const NONE: WordSet = 0;

#[derive(PartialEq, Eq, Hash)]
enum Node {
    /// The words without the attribute of this level, and those with it.
    Attribute { level: usize, without: WordSet, with: WordSet },
    /// The words that an automaton accepts, whose edges are letters.
    Children(Vec<State>),
}

/// Which words of a set stay.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Keep {
    Matching,
    Others,
}

/// Sets of words over one alphabet.
pub(super) struct Diagram {
    /// The letters that have no place in the order, as they are asked about from the top down.
    levels: Vec<usize>,
    /// For each level and for the leaves, the letters from there on down.
    below: Vec<Letters>,
    /// Each node with the length of its shortest word.
    nodes: OrderedMap<Node, usize>,
}

/// The work of one [`Diagram::filtered`].
struct Filter<'a> {
    matcher: &'a Matcher<'a>,
    keep: Keep,
    /// For each level, the demands that can still be met from there on.
    open: Vec<u64>,
    /// The first level from which on no letter matters.
    end: usize,
    /// The sets of outcomes that the start of a word can have, numbered.
    states: OrderedSet<Vec<Outcome>>,
    moves: FxHashMap<(usize, usize), usize>,
    done: FxHashMap<(WordSet, usize), WordSet>,
}

impl Filter<'_> {
    fn after(&mut self, state: usize, letter: usize) -> usize {
        if !self.matcher.letters[letter] {
            return state;
        }
        let next = || self.states.insert_full(self.matcher.after(&self.states[state], letter)).0;
        *self.moves.entry((state, letter)).or_insert_with(next)
    }

    fn is_kept(&self, state: usize) -> bool {
        self.states[state].iter().any(|outcome| self.matcher.is_match(outcome)) == (self.keep == Keep::Matching)
    }
}

/// An abstract model as a term whose symbols are its letters.
fn term(
    alphabet: &Alphabet,
    grammar: &Grammar,
    model: ExprId,
    terms: &mut Terms,
    done: &mut FxHashMap<ExprId, TermId>,
) -> TermId {
    if let Some(&known) = done.get(&model) {
        return known;
    }
    let operands = if model == ExprId::TEXT { &[ExprId::CHARS] } else { grammar.operands(model) };
    let parts = operands.iter().map(|&part| term(alphabet, grammar, part, terms, done)).collect_vec();
    let found = match (alphabet.letter_of(grammar, model), &grammar[model]) {
        (Some(letter), Expr::Attribute(..)) => terms.unordered(letter as Symbol),
        (Some(letter), leaf) => {
            let one = terms.one_of([letter as Symbol]);
            if matches!(leaf, Expr::Chars) { terms.repeat(one, Occurs::PLUS) } else { one }
        }
        (_, Expr::Text) => terms.repeat(parts[0], Occurs::STAR),
        (_, Expr::Repeat(_, occurs)) => terms.repeat(parts[0], *occurs),
        (_, Expr::Choice(_) | Expr::NotAllowed) => terms.choice(parts),
        (_, Expr::Interleave(_)) => terms.interleave(parts),
        _ => terms.seq_all(parts),
    };
    *done.entry(model).or_insert(found)
}

/// Whether it is an interleave whose automaton plainly has too many states. Each member doubles them, but for a star.
fn is_wide_interleave(terms: &Terms, term: TermId) -> bool {
    let doubles =
        |&&member: &&TermId| terms.has_ordered(member) && !matches!(terms[member], Term::Repeat(_, Occurs::STAR));
    matches!(&terms[term], Term::Interleave(members) if members.iter().filter(doubles).count() > WIDEST_INTERLEAVE)
}

impl Diagram {
    /// A diagram, and in it the words that only the first model has. `letters` are those of that model.
    pub fn of_difference(
        alphabet: &Alphabet,
        grammar: &Grammar,
        models: [ExprId; 2],
        letters: &Letters,
        budget: &mut Budget,
    ) -> Result<(Self, WordSet), Exhausted> {
        let is_unordered = |&letter: &usize| matches!(alphabet.letters[letter].sort, Sort::Attribute | Sort::Value);
        // An attribute with many classes of values most often selects the others, so asking it first keeps few paths.
        let classes = |&letter: &usize| alphabet.partitions[alphabet.letters[letter].classes[0].0].classes.len();
        let levels = letters.ones().filter(is_unordered).sorted_by_key(|one| Reverse(classes(one))).collect_vec();
        let mut below = vec![letters.clone()];
        for &letter in &levels {
            let mut rest = below[below.len() - 1].clone();
            rest.remove(letter);
            below.push(rest);
        }
        let nodes = OrderedMap::from_iter([(Node::Children(vec![State::default()]), usize::MAX)]);
        let mut diagram = Self { levels, below, nodes };
        let (terms, done) = (&mut Terms::default(), &mut FxHashMap::default());
        let both = models.map(|model| term(alphabet, grammar, model, terms, done));
        if done.values().any(|&part| is_wide_interleave(terms, part)) {
            return Err(Exhausted);
        }
        let set = diagram.difference(terms, both, 0, &mut FxHashMap::default(), budget)?;
        Ok((diagram, set))
    }

    /// The words that only the first term has. Neither has an attribute above the level.
    fn difference(
        &mut self,
        terms: &mut Terms,
        both: [TermId; 2],
        level: usize,
        done: &mut FxHashMap<[TermId; 2], WordSet>,
        budget: &mut Budget,
    ) -> Result<WordSet, Exhausted> {
        if both[0] == TermId::FAIL || both[0] == both[1] {
            return Ok(NONE);
        } else if let Some(&known) = done.get(&both) {
            return Ok(known);
        }
        budget.spend(1 + terms.take_work())?;
        let set = if terms.has_unordered(both[0]) {
            let letter = terms.one_of([self.levels[level] as Symbol]);
            let [without, with] = [both, both.map(|one| terms.derive_unordered(one, letter))]
                .map(|both| both.map(|one| terms.forbid(one, letter)));
            let without = self.difference(terms, without, level + 1, done, budget)?;
            let with = self.difference(terms, with, level + 1, done, budget)?;
            self.attribute(level, without, with)
        } else {
            let start = both.map(|one| terms.close(one));
            let expand = |both: &[TermId; 2], budget: &mut Budget| {
                let mut moves = Vec::new();
                // Once the same is left of both, no word can tell them apart.
                for symbol in if both[0] == both[1] { Vec::new() } else { terms.first_symbols(&both[..1]) } {
                    let letter = terms.one_of([symbol]);
                    moves.push((symbol as usize, both.map(|one| terms.derive(one, letter))));
                    budget.spend(terms.take_work())?;
                }
                Ok((terms.nullable(both[0]) && !terms.nullable(both[1]), moves))
            };
            let explore = |budget: &mut _| Dfa::explore(Vec::new(), start, budget, expand);
            let (automaton, _) = budget.share(budgets::DIAGRAM_LEAF, explore)?;
            self.children(&automaton, budget)?
        };
        Ok(*done.entry(both).or_insert(set))
    }

    fn attribute(&mut self, level: usize, without: WordSet, with: WordSet) -> WordSet {
        if with == NONE {
            return without;
        }
        let length = self.nodes[without].min(self.nodes[with] + 1);
        self.nodes.insert_full(Node::Attribute { level, without, with }, length).0
    }

    fn children(&mut self, automaton: &Dfa, budget: &mut Budget) -> Result<WordSet, Exhausted> {
        let states = automaton.minimize(budget)?.states;
        let Some(shortest) = shortest_accepted(&states) else { return Ok(NONE) };
        Ok(self.nodes.insert_full(Node::Children(states), shortest.len()).0)
    }

    fn node(&self, set: WordSet) -> &Node {
        self.nodes.get_index(set).expect("a set is used only with the diagram that made it").0
    }

    /// A shortest word of the set, unless it has none.
    pub fn shortest(&self, mut set: WordSet) -> Option<Vec<usize>> {
        let mut word = Vec::new();
        loop {
            match *self.node(set) {
                Node::Attribute { without, with, .. } if self.nodes[without] <= self.nodes[with] => set = without,
                Node::Attribute { level, with, .. } => {
                    word.push(self.levels[level]);
                    set = with;
                }
                Node::Children(ref states) => return Some([word, shortest_accepted(states)?].concat()),
            }
        }
    }

    /// The words of the set that match a cube, or the others.
    pub fn filtered(
        &mut self,
        set: WordSet,
        matcher: &Matcher<'_>,
        keep: Keep,
        budget: &mut Budget,
    ) -> Result<WordSet, Exhausted> {
        let mut filter = Filter {
            matcher,
            keep,
            open: self.below.iter().map(|letters| matcher.demands_met_by(letters)).collect(),
            end: self.below.partition_point(|letters| !letters.is_disjoint(&matcher.letters)),
            states: OrderedSet::from_iter([vec![Outcome::EMPTY]]),
            moves: FxHashMap::default(),
            done: FxHashMap::default(),
        };
        self.filter(set, 0, &mut filter, budget)
    }

    /// Filters the rests of the words whose starts have led to this state of the filter.
    fn filter(
        &mut self,
        set: WordSet,
        state: usize,
        filter: &mut Filter<'_>,
        budget: &mut Budget,
    ) -> Result<WordSet, Exhausted> {
        let level = if let Node::Attribute { level, .. } = self.node(set) { *level } else { self.levels.len() };
        let is_open = |outcome| filter.matcher.lacks_only(outcome, filter.open[level]);
        if set == NONE || level >= filter.end || !filter.states[state].iter().any(is_open) {
            return Ok(if filter.is_kept(state) { set } else { NONE });
        } else if let Some(&known) = filter.done.get(&(set, state)) {
            return Ok(known);
        }
        budget.spend(2)?;
        let result = match *self.node(set) {
            Node::Attribute { without, with, .. } => {
                let next = filter.after(state, self.levels[level]);
                let without = self.filter(without, state, filter, budget)?;
                let with = self.filter(with, next, filter, budget)?;
                self.attribute(level, without, with)
            }
            Node::Children(ref states) => {
                let expand = |&(own, state): &(usize, usize), budget: &mut Budget| {
                    budget.spend(states[own].edges.len() * filter.states[state].len() / 2)?;
                    let is_accepting = states[own].accepting && filter.is_kept(state);
                    let edges = states[own].edges.iter();
                    Ok((is_accepting, edges.map(|&(letter, to)| (letter, (to, filter.after(state, letter)))).collect()))
                };
                let (automaton, _) = Dfa::explore(Vec::new(), (0, state), budget, expand)?;
                self.children(&automaton, budget)?
            }
        };
        Ok(*filter.done.entry((set, state)).or_insert(result))
    }
}

/// A shortest word of an automaton whose states are numbered breadth first.
fn shortest_accepted(states: &[State]) -> Option<Vec<usize>> {
    let mut end = states.iter().position(|state| state.accepting)?;
    // The first edge into a state is the one by which the search found it.
    let mut found_by = vec![None; end + 1];
    for (from, state) in states[..end].iter().enumerate() {
        for &(letter, to) in state.edges.iter().filter(|edge| edge.1 <= end) {
            found_by[to].get_or_insert((from, letter));
        }
    }
    let mut word = Vec::new();
    while let Some((from, letter)) = found_by[end].filter(|_| end > 0) {
        word.push(letter);
        end = from;
    }
    word.reverse();
    Some(word)
}
