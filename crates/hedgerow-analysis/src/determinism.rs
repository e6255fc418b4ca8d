//! Whether a content model is deterministic, in time linear in its shared size.
//!
//! Glushkov's test needs a position for each leaf, which named definitions multiply. Three sets of names for each
//! expression decide the same, and can be kept from model to model. Attributes and text count as empty.

use std::rc::Rc;

use fixedbitset::FixedBitSet;
use hedgerow_grammar::{Alphabet, Atom, Expr, ExprId, ExprMap, Grammar, Has, Occurs, RuleId};
use itertools::Itertools;
use smallvec::SmallVec;

/// A sorted set of names. Most are empty or are those of one part, and then need no memory of their own.
#[derive(Clone, Default)]
struct Atoms(Option<Rc<[Atom]>>);

impl std::ops::Deref for Atoms {
    type Target = [Atom];

    fn deref(&self) -> &[Atom] {
        self.0.as_deref().unwrap_or_default()
    }
}

impl FromIterator<Atom> for Atoms {
    fn from_iter<I: IntoIterator<Item = Atom>>(atoms: I) -> Self {
        Self::from(atoms.into_iter().collect_vec())
    }
}

impl From<Vec<Atom>> for Atoms {
    fn from(mut atoms: Vec<Atom>) -> Self {
        // They mostly come in sorted runs, which a stable sort only merges.
        atoms.sort();
        atoms.dedup();
        Self((!atoms.is_empty()).then(|| atoms.into()))
    }
}

impl Atoms {
    fn union<'a>(sets: impl Iterator<Item = &'a Atoms> + Clone) -> Self {
        if let Ok(only) = sets.clone().filter(|set| !set.is_empty()).at_most_one() {
            return only.cloned().unwrap_or_default();
        }
        let mut all = Vec::with_capacity(sets.clone().map(|set| set.len()).sum());
        sets.for_each(|set| all.extend_from_slice(set));
        all.into()
    }
}

/// What the test needs to know of one expression.
#[derive(Clone, Default)]
struct NameSets {
    nullable: bool,
    /// The names that a match can start with, sorted like the other two sets.
    first: Atoms,
    /// What may still be read after a whole match.
    follow: Atoms,
    /// The part of `follow` that is read by leaves other than the first ones.
    inner_follow: Atoms,
    /// A name that two leaves can match at one point.
    conflict: Option<Atom>,
}

/// The test, with its memory of one grammar's expressions.
pub struct Determinism {
    /// The atoms in which conflicts are given.
    pub alphabet: Alphabet,
    by_rule: bool,
    ends: ExprMap<NameSets>,
}

/// The sorted atoms as members of a bit set. The greatest comes first, so that the set grows just once.
fn bits(atoms: &[Atom]) -> impl Iterator<Item = usize> {
    atoms.iter().rev().map(|&atom| atom as usize)
}

/// The least atom that occurs more than once.
fn twice(atoms: impl Iterator<Item = Atom>) -> Option<Atom> {
    atoms.sorted_unstable().tuple_windows().find(|(a, b)| a == b).map(|pair| pair.0)
}

impl Determinism {
    /// The test for this grammar, and for any extension of it whose names are unions of its own.
    pub fn new(grammar: &Grammar) -> Self {
        Self { alphabet: Alphabet::new(grammar.name_sets()), by_rule: false, ends: ExprMap::default() }
    }

    /// The test with each rule as a name of its own. A conflict is then the number of a rule.
    pub fn by_rule() -> Self {
        Self { alphabet: Alphabet::new([]), by_rule: true, ends: ExprMap::default() }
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
        if let Some(known) = self.ends.get(id) {
            return known.clone();
        }
        let mut parts: SmallVec<[_; 2]> = grammar.operands(id).iter().map(|&part| self.ends(grammar, part)).collect();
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
        let first = Atoms::union(parts.iter().map(|part| &part.first));
        // The union is smaller than the sum just when two alternatives start with one name.
        let has_overlap = first.len() < parts.iter().map(|part| part.first.len()).sum();
        NameSets {
            nullable: parts.iter().any(|part| part.nullable),
            first,
            follow: Atoms::union(parts.iter().map(|part| &part.follow)),
            inner_follow: Atoms::union(parts.iter().map(|part| &part.inner_follow)),
            conflict: has_overlap.then(|| twice(parts.iter().flat_map(|part| part.first.iter().copied()))).flatten(),
        }
    }

    fn sequence(parts: &[NameSets]) -> NameSets {
        // Most often the other parts are attributes, and the sets can be shared.
        if let Ok(only) = parts.iter().filter(|part| !part.first.is_empty()).exactly_one() {
            return only.clone();
        }
        let mut first = FixedBitSet::new();
        let mut follow = FixedBitSet::new();
        let mut is_first_part = true;
        let mut inner_follow = Vec::new();
        let mut nullable = true;
        let mut conflict = None;
        for part in parts.iter().filter(|part| !part.first.is_empty()) {
            // A part must not start with a name that the parts before it could still read.
            let clashes = |&atom: &Atom| follow.contains(atom as usize) || (nullable && first.contains(atom as usize));
            conflict = conflict.or_else(|| part.first.iter().copied().find(clashes));
            // Once a required part has been read, nothing before it can go on.
            if !part.nullable {
                (follow, inner_follow) = Default::default();
            } else if !is_first_part {
                follow.extend(bits(&part.first));
                inner_follow.extend(part.first.iter().filter(|_| !nullable));
            }
            follow.extend(bits(&part.follow));
            inner_follow.extend(if nullable { &part.inner_follow } else { &part.follow }.iter());
            first.extend(bits(if nullable { &part.first } else { &[] }));
            is_first_part = false;
            nullable &= part.nullable;
        }
        NameSets {
            nullable,
            first: first.ones().map(|bit| bit as Atom).collect(),
            follow: follow.ones().map(|bit| bit as Atom).collect(),
            inner_follow: inner_follow.into(),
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
                body.follow = Atoms::union([&body.follow, &body.first].into_iter());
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
            follow: any.follow.iter().chain(skipped).copied().collect(),
            // Any two members can be under way at once, so they may share no name at all.
            conflict: twice(members.iter().flat_map(names)),
            ..any
        }
    }
}
