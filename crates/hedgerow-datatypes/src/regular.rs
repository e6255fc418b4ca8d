//! Regular expressions as written, over characters or over the tokens of a list.

use hedgerow_automata::{Occurs, TermId, Terms};

/// A regular expression with leaves of type `L`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Regular<L> {
    /// One character or token.
    Leaf(L),
    /// The parts in order; the empty word if there are none.
    Seq(Vec<Regular<L>>),
    /// Any one of the parts; nothing if there are none.
    Choice(Vec<Regular<L>>),
    /// A repetition.
    Repeat(Box<Regular<L>>, Occurs),
}

impl<L> Regular<L> {
    pub(crate) fn parts(&self) -> &[Regular<L>] {
        match self {
            Regular::Leaf(_) => &[],
            Regular::Seq(parts) | Regular::Choice(parts) => parts,
            Regular::Repeat(body, _) => std::slice::from_ref(body),
        }
    }

    pub(crate) fn leaves(&self) -> Vec<&L> {
        match self {
            Regular::Leaf(leaf) => vec![leaf],
            _ => self.parts().iter().flat_map(Regular::leaves).collect(),
        }
    }

    pub(crate) fn map<M>(&self, change: &mut impl FnMut(&L) -> M) -> Regular<M> {
        match self {
            Regular::Leaf(leaf) => Regular::Leaf(change(leaf)),
            Regular::Seq(parts) => Regular::Seq(parts.iter().map(|part| part.map(change)).collect()),
            Regular::Choice(parts) => Regular::Choice(parts.iter().map(|part| part.map(change)).collect()),
            Regular::Repeat(body, occurs) => Regular::Repeat(Box::new(body.map(change)), *occurs),
        }
    }

    /// The shortest and the longest that a word can be.
    pub(crate) fn length(&self) -> Occurs {
        let lengths = self.parts().iter().map(Regular::length);
        let none = Occurs::new(0, Some(0));
        match self {
            Regular::Leaf(_) => Occurs::ONCE,
            Regular::Seq(_) => lengths.fold(none, Occurs::plus),
            Regular::Choice(_) => lengths.reduce(Occurs::hull).unwrap_or(Occurs::ONCE),
            Regular::Repeat(body, occurs) => body.length().times(*occurs),
        }
    }

    /// The expression as a term of the automata, with `leaf` for each leaf.
    pub(crate) fn term<'a>(&'a self, terms: &mut Terms, leaf: &mut impl FnMut(&mut Terms, &'a L) -> TermId) -> TermId {
        let parts: Vec<_> = self.parts().iter().map(|part| part.term(terms, leaf)).collect();
        match self {
            Regular::Leaf(one) => leaf(terms, one),
            Regular::Seq(_) => terms.seq_all(parts),
            Regular::Choice(_) => terms.choice(parts),
            Regular::Repeat(_, occurs) => terms.repeat(parts[0], *occurs),
        }
    }

    /// Appends the leaves of a random short word, unless it would be vast.
    pub(crate) fn random_word<'a>(&'a self, rng: &mut fastrand::Rng, word: &mut Vec<&'a L>) -> Option<()> {
        const LONGEST: usize = 10_000;
        // Until the word has this length, a repetition may take a few more rounds than it must.
        const SHORT: usize = 40;
        match self {
            Regular::Leaf(leaf) => word.push(leaf),
            Regular::Seq(parts) => parts.iter().try_for_each(|part| part.random_word(rng, word))?,
            Regular::Choice(parts) => {
                parts.get(rng.u32(..parts.len().max(1) as u32) as usize)?.random_word(rng, word)?
            }
            Regular::Repeat(body, occurs) => {
                // Empty rounds meet any minimum, and a vast number of them would never reach the limit on length.
                let fewest = if body.length().min == 0 { 0 } else { occurs.min };
                let most =
                    occurs.max.unwrap_or(u64::MAX).min(fewest.saturating_add(if word.len() < SHORT { 3 } else { 0 }));
                (0..rng.u64(fewest..=most)).try_for_each(|_| body.random_word(rng, word))?;
            }
        }
        (word.len() <= LONGEST).then_some(())
    }
}
