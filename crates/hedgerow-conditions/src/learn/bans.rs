//! Rules out the kinds of child and the values of attributes that no exact word has. Later clauses need not tell those
//! from the rest, which makes them much shorter.

use itertools::Itertools;

use super::brevity::Ruler;
use super::facts::{Fact, conditions};
use super::presence::Presence;
use super::puzzle::{Puzzle, Sort};
use crate::Condition;
use crate::apply::Refiner;

/// The clauses against such items, which are banned and leave the wide model.
pub(super) fn bans(puzzle: &mut Puzzle, refiner: &mut Refiner, ruler: &mut Ruler) -> Vec<Condition> {
    let Puzzle { alphabet, grammar, exact, wide } = puzzle;
    let [allowed, possible] = [*exact, *wide].map(|model| alphabet.items_in(grammar, model));
    let presence = Presence::of(alphabet, grammar, *wide);
    let unwanted = possible.difference(&allowed).filter(|&item| alphabet.items[item].sort != Sort::Value);
    // What has a name of its own stands in the way of nothing.
    let unwanted = unwanted.filter(|&item| allowed.ones().any(|other| alphabet.are_related(item, other))).collect_vec();
    let mut clauses = Vec::new();
    for group in unwanted.chunk_by(|&one, &other| alphabet.are_related(one, other)).collect_vec() {
        let refused = Fact::AtMost(alphabet.set(group.iter().copied()), 0);
        let values = alphabet.set((0..alphabet.items.len()).filter(|&item| alphabet.are_related(item, group[0])));
        // Of an attribute that is always there, it is plainer to say what it must be.
        let is_required = alphabet.items[group[0]].sort == Sort::Attribute
            && alphabet.is_countable(group[0])
            && presence.has(&[Fact::AtMost(values.clone(), 0)]) == Some(false);
        let fact = if is_required { Fact::AtLeast(&values & &allowed, 1) } else { refused.clone() };
        let ban = Condition::all(conditions(&[fact], &|items, is_beside| alphabet.real(items, is_beside)));
        let numbered = Condition::all(conditions(&[refused], &|items, _| alphabet.numbered(items)));
        if let Some(pieces) = ruler.cut(ban)
            && let Ok(rest) = refiner.restrict(grammar, *wide, &numbered)
        {
            *wide = rest;
            alphabet.banned.extend(group);
            clauses.extend(pieces);
        }
    }
    clauses
}
