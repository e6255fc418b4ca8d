//! Brzozowski derivatives: what is left of a term after a letter.

use itertools::Itertools;

use crate::terms::{NARROW_CHOICE, Step};
use crate::{Symbol, Term, TermId, Terms};

/// How often the members of a wide choice are simply asked in turn.
const READS_IN_TURN: usize = 8;

fn share_a_symbol(a: &[Symbol], b: &[Symbol]) -> bool {
    let (small, large) = if a.len() < b.len() { (a, b) } else { (b, a) };
    small.iter().any(|symbol| large.binary_search(symbol).is_ok())
}

impl Terms {
    /// What is left after reading a letter, made by [`Terms::one_of`], at the front.
    pub fn derive(&mut self, id: TermId, letter: TermId) -> TermId {
        self.step(id, letter, Step::Ordered)
    }

    /// What is left after reading an unordered letter.
    pub fn derive_unordered(&mut self, id: TermId, letter: TermId) -> TermId {
        self.step(id, letter, Step::Unordered)
    }

    /// The words that have none of the letter's unordered symbols.
    pub fn forbid(&mut self, id: TermId, letter: TermId) -> TermId {
        self.step(id, letter, Step::Forbid)
    }

    /// The words that have no unordered symbol at all.
    pub fn close(&mut self, id: TermId) -> TermId {
        self.step(id, TermId::FAIL, Step::Close)
    }

    fn step(&mut self, id: TermId, letter: TermId, step: Step) -> TermId {
        let facts = self.facts(id);
        let reads = matches!(step, Step::Ordered | Step::Unordered);
        let has_kind = if step == Step::Ordered { facts.ordered } else { facts.unordered };
        if !has_kind || step != Step::Close && !facts.next.may_meet(self.facts(letter).next) {
            return if reads { TermId::FAIL } else { id };
        }
        let hit = match &self[id] {
            Term::OneOf(symbols) => Some(share_a_symbol(symbols, self.symbols_of(letter))),
            Term::Unordered(symbol) => Some(self.symbols_of(letter).binary_search(symbol).is_ok()),
            _ => None,
        };
        match (hit, step) {
            (Some(true), Step::Ordered | Step::Unordered) => return TermId::EMPTY,
            (Some(false), Step::Forbid) => return id,
            (Some(_), _) => return TermId::FAIL,
            (None, _) => {}
        }
        if let Some(&known) = self.steps.get(&(id, letter, step)) {
            return known;
        }
        let parts = self.readers(id, letter, step).unwrap_or_else(|| self.parts(id));
        self.count_work(1 + parts.len() / 2);
        let result = if reads {
            self.read(id, &parts, letter, step)
        } else {
            let new = parts.iter().map(|&part| self.step(part, letter, step)).collect_vec();
            if new == parts { id } else { self.rebuild(&self[id].clone(), new) }
        };
        self.steps.insert((id, letter, step), result);
        result
    }

    /// The members of a wide choice that can read the letter, once it has been read often enough to file them.
    fn readers(&mut self, id: TermId, letter: TermId, step: Step) -> Option<Vec<TermId>> {
        let members = match (&self[id], step) {
            (Term::Choice(members), Step::Ordered | Step::Unordered) if members.len() > NARROW_CHOICE => {
                members.clone()
            }
            _ => return None,
        };
        let reads = self.wide_choices.entry((id, step)).or_default();
        reads.count += 1;
        if reads.count <= READS_IN_TURN {
            return None;
        } else if reads.members_by_symbol.is_none() {
            let filed = self.filed(&members, step);
            self.wide_choices.entry((id, step)).or_default().members_by_symbol = Some(filed);
        }
        let filed = self.wide_choices[&(id, step)].members_by_symbol.as_ref()?;
        let of_symbol = |&symbol: &Symbol| {
            let start = filed.partition_point(|entry| entry.0 < symbol);
            filed[start..].iter().take_while(move |entry| entry.0 == symbol).map(|entry| entry.1)
        };
        Some(self.symbols_of(letter).iter().flat_map(of_symbol).sorted_unstable().dedup().collect())
    }

    /// Each symbol that a member can read, with that member.
    fn filed(&mut self, members: &[TermId], step: Step) -> Vec<(Symbol, TermId)> {
        let mut filed = Vec::new();
        for &member in members {
            if step == Step::Ordered {
                let leaves = self.first_leaves_as_work(&[member]);
                filed.extend(leaves.into_iter().flat_map(|leaf| self.symbols_of(leaf)).map(|&symbol| (symbol, member)));
            } else {
                filed.extend(self.unordered_symbols(&[member]).into_iter().map(|symbol| (symbol, member)));
            }
        }
        self.count_work(filed.len() / 4);
        filed.sort_unstable();
        filed
    }

    fn read(&mut self, id: TermId, parts: &[TermId], letter: TermId, step: Step) -> TermId {
        let mut ways = Vec::new();
        match self[id] {
            Term::Seq(first, rest) => {
                let after = self.step(first, letter, step);
                ways.push(self.seq(after, rest));
                if step == Step::Unordered {
                    let after = self.step(rest, letter, step);
                    ways.push(self.seq(first, after));
                } else if self.nullable(first) {
                    ways.push(self.step(rest, letter, step));
                }
            }
            Term::Choice(_) => ways.extend(parts.iter().map(|&part| self.step(part, letter, step))),
            Term::Interleave(_) => {
                for (index, &part) in parts.iter().enumerate().dedup_by(|a, b| a.1 == b.1) {
                    let after = self.step(part, letter, step);
                    if after == part {
                        ways.push(id);
                    } else if after != TermId::FAIL {
                        let mut members = parts.to_vec();
                        members[index] = after;
                        ways.push(self.interleave(members));
                    }
                }
            }
            Term::Repeat(body, occurs) => {
                let after = self.step(body, letter, step);
                if after != TermId::FAIL {
                    let again = self.repeat(body, occurs.after_one());
                    ways.push(self.seq(after, again));
                }
            }
            _ => {}
        }
        ways.retain(|&way| way != TermId::FAIL);
        if let [only] = ways[..] { only } else { self.choice(ways) }
    }
}
