//! Whether a content model is deterministic, in time linear in its shared size.
//!
//! Glushkov's test needs a position for each leaf, which named definitions multiply. Three sets of names for each
//! expression decide the same, and can be kept from model to model. Attributes and text count as empty.

use std::rc::Rc;

use hedgerow_grammar::{Alphabet, Atom, Expr, ExprId, Grammar, Has, Occurs, RuleId};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

/// What the test needs to know of one expression.
#[derive(Clone, Default)]
struct NameSets {
    nullable: bool,
    /// The names that a match can start with, sorted like the other two sets.
    first: Rc<[Atom]>,
    /// What may still be read after a whole match.
    follow: Rc<[Atom]>,
    /// The part of `follow` that is read by leaves other than the first ones.
    inner_follow: Rc<[Atom]>,
    /// A name that two leaves can match at one point.
    conflict: Option<Atom>,
}

/// The test, with its memory of one grammar's expressions.
pub struct Determinism {
    /// The atoms in which conflicts are given.
    pub alphabet: Alphabet,
    by_rule: bool,
    ends: FxHashMap<ExprId, NameSets>,
}

fn sorted(atoms: impl IntoIterator<Item = Atom>) -> Rc<[Atom]> {
    let mut atoms = atoms.into_iter().collect_vec();
    atoms.sort_unstable();
    atoms.dedup();
    atoms.into()
}

/// The least atom that occurs more than once.
fn twice(atoms: impl Iterator<Item = Atom>) -> Option<Atom> {
    atoms.sorted_unstable().tuple_windows().find(|(a, b)| a == b).map(|pair| pair.0)
}

impl Determinism {
    /// The test for this grammar, and for any extension of it whose names are unions of its own.
    pub fn new(grammar: &Grammar) -> Self {
        Self { alphabet: Alphabet::new(grammar.name_sets()), by_rule: false, ends: FxHashMap::default() }
    }

    /// The test with each rule as a name of its own. A conflict is then the number of a rule.
    pub fn by_rule() -> Self {
        Self { alphabet: Alphabet::new([]), by_rule: true, ends: FxHashMap::default() }
    }

    fn atoms(&self, grammar: &Grammar, rule: RuleId) -> Vec<Atom> {
        if self.by_rule { vec![rule.0] } else { self.alphabet.atoms(grammar.label(rule)) }
    }

    /// A name that two leaves of the model can match at one point, if there is one.
    pub fn conflict(&mut self, grammar: &Grammar, model: ExprId) -> Option<Atom> {
        self.ends(grammar, model).conflict
    }

    fn ends(&mut self, grammar: &Grammar, id: ExprId) -> NameSets {
        if !grammar.has(id, Has::ELEMENTS) {
            return NameSets { nullable: true, ..NameSets::default() };
        }
        if let Some(known) = self.ends.get(&id) {
            return known.clone();
        }
        let mut parts = grammar.operands(id).iter().map(|&part| self.ends(grammar, part)).collect_vec();
        let inner_conflict = parts.iter().find_map(|part| part.conflict);
        let mut ends = match &grammar[id] {
            Expr::Element(rule) => NameSets { first: self.atoms(grammar, *rule).into(), ..NameSets::default() },
            Expr::Choice(_) => Self::choice(&parts),
            Expr::Seq(_) => Self::sequence(&parts),
            Expr::Repeat(_, occurs) => Self::repeat(parts.swap_remove(0), *occurs),
            Expr::Interleave(members) => self.interleave(grammar, members, &parts),
            _ => parts.swap_remove(0),
        };
        ends.conflict = inner_conflict.or(ends.conflict);
        self.ends.insert(id, ends.clone());
        ends
    }

    fn choice(parts: &[NameSets]) -> NameSets {
        let all = |set: fn(&NameSets) -> &Rc<[Atom]>| parts.iter().flat_map(move |part| set(part).iter().copied());
        let first = sorted(all(|part| &part.first));
        // The union is smaller than the sum just when two alternatives start with one name.
        let has_overlap = first.len() < parts.iter().map(|part| part.first.len()).sum();
        NameSets {
            nullable: parts.iter().any(|part| part.nullable),
            first,
            follow: sorted(all(|part| &part.follow)),
            inner_follow: sorted(all(|part| &part.inner_follow)),
            conflict: has_overlap.then(|| twice(all(|part| &part.first))).flatten(),
        }
    }

    fn sequence(parts: &[NameSets]) -> NameSets {
        // Most often the other parts are attributes, and the sets can be shared.
        if let Ok(only) = parts.iter().filter(|part| !part.first.is_empty()).exactly_one() {
            return only.clone();
        }
        let mut first = FxHashSet::default();
        let mut follow = FxHashSet::default();
        let mut inner_follow = Vec::new();
        let mut nullable = true;
        let mut conflict = None;
        for part in parts.iter().filter(|part| !part.first.is_empty()) {
            // A part must not start with a name that the parts before it could still read.
            let clashes = |atom: &Atom| follow.contains(atom) || (nullable && first.contains(atom));
            conflict = conflict.or_else(|| part.first.iter().copied().find(clashes));
            // Once a required part has been read, nothing before it can go on.
            if !part.nullable {
                (follow, inner_follow) = Default::default();
            } else if !first.is_empty() {
                follow.extend(part.first.iter().copied());
                inner_follow.extend(part.first.iter().filter(|_| !nullable));
            }
            follow.extend(part.follow.iter().copied());
            inner_follow.extend(if nullable { &part.inner_follow } else { &part.follow }.iter());
            first.extend(part.first.iter().copied().filter(|_| nullable));
            nullable &= part.nullable;
        }
        NameSets {
            nullable,
            first: sorted(first),
            follow: sorted(follow),
            inner_follow: sorted(inner_follow),
            conflict,
        }
    }

    fn repeat(mut body: NameSets, occurs: Occurs) -> NameSets {
        if occurs.repeats() {
            // A new round must not start with a name that could continue this one. Where the same leaf reads it either
            // way, as in `(a*)*`, that is no conflict, which is why `inner_follow` is kept apart.
            body.conflict = body.inner_follow.iter().copied().find(|atom| body.first.binary_search(atom).is_ok());
            // After `a{2}` the count says that no more `a` belongs to it.
            if body.nullable || occurs.max != Some(occurs.min) {
                body.follow = if body.follow.is_empty() {
                    body.first.clone()
                } else {
                    sorted(body.follow.iter().chain(&*body.first).copied())
                };
            }
        }
        NameSets { nullable: body.nullable || occurs.min == 0, ..body }
    }

    fn interleave(&self, grammar: &Grammar, members: &[ExprId], parts: &[NameSets]) -> NameSets {
        if let Ok(only) = parts.iter().filter(|part| !part.first.is_empty()).exactly_one() {
            return only.clone();
        }
        let names = |&member: &ExprId| {
            grammar.children(member).into_iter().flat_map(|rule| self.atoms(grammar, rule)).sorted().dedup()
        };
        let any = Self::choice(parts);
        // After a whole match, a member that was left out may still begin.
        let skipped = parts.iter().filter(|part| part.nullable).flat_map(|part| part.first.iter());
        NameSets {
            nullable: parts.iter().all(|part| part.nullable),
            follow: sorted(any.follow.iter().chain(skipped).copied()),
            // Any two members can be under way at once, so they may share no name at all.
            conflict: twice(members.iter().flat_map(names)),
            ..any
        }
    }
}
