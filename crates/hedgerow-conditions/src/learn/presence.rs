//! A quick answer to the commonest question about a model: whether some word has certain letters, and lacks others.
//!
//! A *demand* is a set of letters of which the word must have one. One pass from the leaves up finds, for each part of
//! the model, which sets of demands its words can meet. Order plays no part, so no automaton is needed.

use hedgerow_grammar::{Expr, ExprId, Grammar, OrderedMap};

use super::alphabet::{Alphabet, Letters, Sort, letter_named};
use super::facts::Fact;

/// Six demands have 64 subsets, one for each bit of [`Outcomes`].
const MAX_DEMANDS: usize = 6;

/// A set of sets of demands. Bit `n` says that a word meets just the demands that are the bits of `n`.
type Outcomes = u64;
const NONE_MET: Outcomes = 1;

/// The sets of demands among the outcomes: the positions of the bits that are set.
fn members(outcomes: Outcomes) -> impl Iterator<Item = u32> {
    let rests = std::iter::successors(Some(outcomes), |rest| Some(rest & rest.wrapping_sub(1)));
    rests.take_while(|&rest| rest != 0).map(u64::trailing_zeros)
}

/// The outcomes of two words that are joined: each union of one set of ours and one of theirs.
fn together(ours: Outcomes, theirs: Outcomes) -> Outcomes {
    members(ours).flat_map(|one| members(theirs).map(move |other| 1 << (one | other))).fold(0, |all, one| all | one)
}

/// A part of a model. Its own parts are given by their indices in [`Presence`].
enum Unordered {
    Letter(usize),
    Any(Vec<usize>),
    All(Vec<usize>),
    /// `rounds` is capped at the number of demands, since further rounds can meet no more of them.
    Repeat {
        body: usize,
        is_optional: bool,
        rounds: u64,
    },
}

/// An abstract model without its order. Each node comes after its parts, so the whole model is the last.
pub(super) struct Presence(OrderedMap<ExprId, Unordered>);

impl Presence {
    pub fn of(alphabet: &Alphabet, grammar: &Grammar, model: ExprId) -> Self {
        let mut presence = Self(OrderedMap::default());
        presence.add(grammar, model, alphabet.of_sort(Sort::Text).minimum());
        presence
    }

    fn add(&mut self, grammar: &Grammar, model: ExprId, text: Option<usize>) -> usize {
        if let Some(known) = self.0.get_index_of(&model) {
            return known;
        }
        let operands = if model == ExprId::TEXT { &[ExprId::CHARS] } else { grammar.operands(model) };
        let parts: Vec<usize> = operands.iter().map(|&part| self.add(grammar, part, text)).collect();
        let letter = |letter: Option<usize>| letter.map_or(Unordered::All(Vec::new()), Unordered::Letter);
        let node = match grammar[model] {
            Expr::Attribute(names, _) => letter(letter_named(&grammar[names])),
            Expr::Element(rule) => letter(letter_named(grammar.label(rule))),
            Expr::Chars => letter(text),
            Expr::Text => Unordered::Repeat { body: parts[0], is_optional: true, rounds: 1 },
            Expr::Repeat(_, occurs) => Unordered::Repeat {
                body: parts[0],
                is_optional: occurs.min == 0,
                rounds: occurs.max.unwrap_or(u64::MAX).min(MAX_DEMANDS as u64),
            },
            Expr::Choice(_) | Expr::NotAllowed => Unordered::Any(parts),
            _ => Unordered::All(parts),
        };
        self.0.insert_full(model, node).0
    }

    /// About how many steps one question takes.
    pub fn cost(&self) -> usize {
        self.0.len() / 16
    }

    /// Whether some word has all these facts. `None` if they are about more than presence, or demand too much.
    pub fn has(&self, facts: &[Fact]) -> Option<bool> {
        let mut demanded = Vec::<&Letters>::new();
        let mut refused = Vec::<&Letters>::new();
        for fact in facts {
            match fact {
                Fact::AtLeast(letters, 1) if demanded.len() < MAX_DEMANDS => demanded.push(letters),
                Fact::AtMost(letters, 0) => refused.push(letters),
                _ => return None,
            }
        }
        let mut found = Vec::<Outcomes>::with_capacity(self.0.len());
        for node in self.0.values() {
            found.push(match *node {
                // A refused letter has no outcome at all, so no word that needs it has one.
                Unordered::Letter(letter) if refused.iter().any(|letters| letters[letter]) => 0,
                Unordered::Letter(letter) => {
                    1 << demanded.iter().rev().fold(0, |met, letters| met << 1 | u32::from(letters[letter]))
                }
                Unordered::Any(ref parts) => parts.iter().fold(0, |all, &part| all | found[part]),
                Unordered::All(ref parts) => parts.iter().fold(NONE_MET, |all, &part| together(all, found[part])),
                Unordered::Repeat { body, is_optional, rounds } => {
                    let repeated = (1..rounds).fold(found[body], |all, _| together(all, found[body]));
                    if is_optional { repeated | NONE_MET } else { repeated }
                }
            });
        }
        let all_met = (1 << demanded.len()) - 1;
        Some(found.last()? >> all_met & 1 == 1)
    }
}
