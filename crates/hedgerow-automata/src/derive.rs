//! Brzozowski derivatives: what is left of a term after a letter.

use itertools::Itertools;

use crate::terms::{Derivative, NARROW_CHOICE};
use crate::{Symbol, Term, TermId, TermList, Terms};

/// How often the members of a wide choice are simply asked in turn, before it pays to index them by symbol.
const READS_IN_TURN: usize = 8;

fn share_a_symbol(a: &[Symbol], b: &[Symbol]) -> bool {
    let (small, large) = if a.len() < b.len() { (a, b) } else { (b, a) };
    small.iter().any(|symbol| large.binary_search(symbol).is_ok())
}

impl Derivative {
    /// Whether it reads the letter, or else rules symbols out.
    fn reads(self) -> bool {
        matches!(self, Derivative::Ordered | Derivative::Unordered)
    }
}

impl Terms {
    /// What is left after reading a letter, made by [`Terms::one_of`], at the front.
    pub fn derive(&mut self, id: TermId, letter: TermId) -> TermId {
        self.derivative(id, letter, Derivative::Ordered)
    }

    /// What is left after reading an unordered letter.
    pub fn derive_unordered(&mut self, id: TermId, letter: TermId) -> TermId {
        self.derivative(id, letter, Derivative::Unordered)
    }

    /// The words that have none of the letter's unordered symbols.
    pub fn forbid(&mut self, id: TermId, letter: TermId) -> TermId {
        self.derivative(id, letter, Derivative::Forbid)
    }

    /// The words that have no unordered symbol at all.
    pub fn close(&mut self, id: TermId) -> TermId {
        self.derivative(id, TermId::FAIL, Derivative::Close)
    }

    /// Any of the four derivatives.
    #[inline]
    fn derivative(&mut self, id: TermId, letter: TermId, kind: Derivative) -> TermId {
        let facts = self.facts(id);
        let has_such_symbols = if kind == Derivative::Ordered { facts.ordered } else { facts.unordered };
        // The term has nothing that the letter could match: it cannot read it, and forbidding it changes nothing.
        if !has_such_symbols || kind != Derivative::Close && !facts.next.may_meet(self.facts(letter).next) {
            return if kind.reads() { TermId::FAIL } else { id };
        }
        self.derivative_with_work(id, letter, kind)
    }

    /// The derivative of a term that may have one of the letter's symbols. Most parts do not, and cost no call of this.
    #[inline(never)]
    fn derivative_with_work(&mut self, id: TermId, letter: TermId, kind: Derivative) -> TermId {
        // A leaf is quicker to work out again than to look up.
        let hit = match &self[id] {
            Term::OneOf(symbols) => Some(share_a_symbol(symbols, self.symbols_of(letter))),
            Term::Unordered(symbol) => Some(self.symbols_of(letter).binary_search(symbol).is_ok()),
            _ => None,
        };
        match (hit, kind) {
            (Some(true), Derivative::Ordered | Derivative::Unordered) => return TermId::EMPTY,
            (Some(false), Derivative::Forbid) => return id,
            (Some(_), _) => return TermId::FAIL,
            (None, _) => {}
        }
        if let Some(&known) = self.derivatives.get(&(id, letter, kind)) {
            return known;
        }
        let parts = self.readers(id, letter, kind).unwrap_or_else(|| self.parts(id));
        self.count_work(1 + parts.len() / 2);
        let result = if kind.reads() {
            self.read(id, &parts, letter, kind)
        } else {
            let new: TermList = parts.iter().map(|&part| self.derivative(part, letter, kind)).collect();
            if new == parts { id } else { self.rebuild(&self[id].clone(), new) }
        };
        self.derivatives.insert((id, letter, kind), result);
        result
    }

    /// The members of a wide choice that can read the letter, once it has been read often enough to index them.
    fn readers(&mut self, id: TermId, letter: TermId, kind: Derivative) -> Option<TermList> {
        let members = match (&self[id], kind) {
            (Term::Choice(members), Derivative::Ordered | Derivative::Unordered) if members.len() > NARROW_CHOICE => {
                members.clone()
            }
            _ => return None,
        };
        let reads = self.wide_choices.entry((id, kind)).or_default();
        reads.count += 1;
        if reads.count <= READS_IN_TURN {
            return None;
        } else if reads.members_by_symbol.is_none() {
            let indexed = self.indexed(&members, kind);
            self.wide_choices.entry((id, kind)).or_default().members_by_symbol = Some(indexed);
        }
        let indexed = self.wide_choices[&(id, kind)].members_by_symbol.as_ref()?;
        let of_symbol = |&symbol: &Symbol| {
            let start = indexed.partition_point(|entry| entry.0 < symbol);
            indexed[start..].iter().take_while(move |entry| entry.0 == symbol).map(|entry| entry.1)
        };
        Some(self.symbols_of(letter).iter().flat_map(of_symbol).sorted_unstable().dedup().collect())
    }

    /// Each symbol that a member can read, with that member.
    fn indexed(&mut self, members: &[TermId], kind: Derivative) -> Vec<(Symbol, TermId)> {
        let mut indexed = Vec::new();
        for &member in members {
            if kind == Derivative::Ordered {
                let leaves = self.first_leaves_as_work(&[member]);
                indexed
                    .extend(leaves.into_iter().flat_map(|leaf| self.symbols_of(leaf)).map(|&symbol| (symbol, member)));
            } else {
                indexed.extend(self.unordered_symbols(&[member]).into_iter().map(|symbol| (symbol, member)));
            }
        }
        self.count_work(indexed.len() / 4);
        indexed.sort_unstable();
        indexed
    }

    /// The derivative of an operator, whose `parts` are those that may read the letter.
    fn read(&mut self, id: TermId, parts: &[TermId], letter: TermId, kind: Derivative) -> TermId {
        let mut alternatives = TermList::new();
        match self[id] {
            Term::Seq(first, rest) => {
                let after = self.derivative(first, letter, kind);
                alternatives.push(self.seq(after, rest));
                // An unordered symbol can be read from the rest while the first part is still to come.
                if kind == Derivative::Unordered {
                    let after = self.derivative(rest, letter, kind);
                    alternatives.push(self.seq(first, after));
                } else if self.nullable(first) {
                    alternatives.push(self.derivative(rest, letter, kind));
                }
            }
            Term::Choice(_) => alternatives.extend(parts.iter().map(|&part| self.derivative(part, letter, kind))),
            Term::Interleave(_) => {
                // Equal members are neighbours, and give the same result.
                for (index, &part) in parts.iter().enumerate().dedup_by(|a, b| a.1 == b.1) {
                    let after = self.derivative(part, letter, kind);
                    if after == part {
                        alternatives.push(id);
                    } else if after != TermId::FAIL {
                        let members = parts[..index].iter().chain([&after]).chain(&parts[index + 1..]).copied();
                        alternatives.push(self.interleave(members));
                    }
                }
            }
            Term::Repeat(body, occurs) => {
                let after = self.derivative(body, letter, kind);
                if after != TermId::FAIL {
                    let again = self.repeat(body, occurs.after_one());
                    alternatives.push(self.seq(after, again));
                }
            }
            _ => {}
        }
        alternatives.retain(|alternative| *alternative != TermId::FAIL);
        if let [only] = alternatives[..] { only } else { self.choice(alternatives) }
    }
}
