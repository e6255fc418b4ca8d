//! A first step before the search for counterexamples: bans the kinds of child and the values of attributes that only
//! the wide model has. Later clauses need not tell those from the rest, which makes them much shorter.

use itertools::Itertools;

use super::alphabet::Sort;
use super::facts::{Fact, conditions};
use super::length::LengthLimiter;
use super::problem::{Pair, Problem};
use crate::Condition;

/// The clauses against such letters. The letters are marked as banned, and are taken out of the wide model.
pub(super) fn bans(problem: &mut Problem<'_>, models: &mut Pair, ruler: &mut LengthLimiter) -> Vec<Condition> {
    let [allowed, possible] = [models.exact, models.wide].map(|model| problem.letters(model));
    let (alphabet, widest) = (&problem.alphabet, models.wide);
    let unwanted = possible.difference(&allowed).filter(|&letter| alphabet.letters[letter].sort != Sort::Value);
    // Only a letter that shares its name with an allowed one makes other tests longer. The rest are left to the search.
    let unwanted =
        unwanted.filter(|&letter| allowed.ones().any(|other| alphabet.are_related(letter, other))).collect_vec();
    let mut clauses = Vec::new();
    for group in unwanted.chunk_by(|&one, &other| alphabet.are_related(one, other)).collect_vec() {
        let alphabet = &problem.alphabet;
        let refused = Fact::AtMost(alphabet.set(group.iter().copied()), 0);
        let values = alphabet.set((0..alphabet.letters.len()).filter(|&letter| alphabet.are_related(letter, group[0])));
        // Of an attribute that is always there, it is plainer to say what it must be.
        let is_required = alphabet.letters[group[0]].sort == Sort::Attribute
            && alphabet.is_countable(group[0])
            && !alphabet.is_negated(&(&values & &allowed))
            && !problem.may_have(widest, &[Fact::AtMost(values.clone(), 0)]);
        let Problem { alphabet, grammar, refiner, .. } = problem;
        let fact = if is_required { Fact::AtLeast(&values & &allowed, 1) } else { refused.clone() };
        let ban =
            Condition::all(conditions(&[fact], &|letters, seen_from| alphabet.concrete_tests(letters, seen_from)));
        let abstract_ban = Condition::all(conditions(&[refused], &|letters, _| alphabet.abstract_tests(letters)));
        // Other clauses will rely on the ban, so it counts only if it can be written.
        if let Some(pieces) = ruler.cut(ban)
            && let Ok(rest) = refiner.restrict(grammar, models.wide, &abstract_ban)
        {
            models.wide = rest;
            alphabet.banned.extend(group);
            clauses.extend(pieces);
        }
    }
    clauses
}
