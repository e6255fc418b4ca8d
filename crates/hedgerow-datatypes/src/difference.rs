//! Inclusion between sets of strings: by rule, then by likely examples, then by automata.

use hedgerow_automata::{Budget, Dfa, Terms, budgets};
use itertools::Itertools;

use crate::formula::Formula;
use crate::machine::Machine;
use crate::strings::Set;
use crate::translate::Approximation;
use crate::{Builtin, Datatype, Detached, Regular, Strings, Whitespace};

/// What each range of characters costs when a machine is set up.
const STEPS_FOR_A_RANGE: usize = 3;
/// What each member of a union costs when it is made a formula.
const STEPS_FOR_A_MEMBER: usize = 20;
/// Edge cases are only a short cut, so they are tried for this many members of a union.
const MOST_MEMBERS_TRIED: usize = 16;
/// How many strings of an approximating automaton are checked against the sets themselves.
const MOST_CANDIDATES: usize = 8;
/// Two unions with more pairs of members are not plainly disjoint, since the test is meant to be cheap.
const MOST_PAIRS: usize = 100_000;

/// Whether one set has a string that another lacks.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Difference {
    /// It has none: proved.
    None,
    /// It has this one: checked against both sets.
    Example(String),
    /// Neither could be shown.
    Unknown,
}

impl Strings {
    /// Looks for a string of this set that is not in the other.
    pub fn difference(&self, other: &Strings) -> Difference {
        self.difference_within(other, &mut Budget::new(budgets::VALUE_INCLUSION))
    }

    /// The same for one of many questions, which have one budget between them.
    pub fn difference_within(&self, other: &Strings, budget: &mut Budget) -> Difference {
        budget.share(budgets::VALUE_INCLUSION, |budget| self.find_difference(other, budget))
    }

    fn find_difference(&self, other: &Strings, budget: &mut Budget) -> Difference {
        if self == other || other.is_universal() {
            return Difference::None;
        }
        if self.mentions_entities() || other.mentions_entities() {
            return self.difference_with_entities(other, budget);
        }
        // First by rule: the hierarchy of types and their facets settle most members.
        let unsettled = self.members().iter().filter(|member| !other.plainly_includes(member, budget)).collect_vec();
        // Then by example: an ordinary value reads best, and one at the edge of either set is the next best guess.
        let near_other = std::cell::LazyCell::new(|| other.edge_cases());
        let is_example =
            |member: &Strings, text: &String| member.contains(text, &Detached) && !other.contains(text, &Detached);
        let mut likely =
            unsettled.iter().filter_map(|member| member.likely().into_iter().find(|text| is_example(member, text)));
        let at_edges = || {
            let mut candidates = unsettled.iter().filter(|member| member.token().is_none()).take(MOST_MEMBERS_TRIED);
            candidates.find_map(|member| {
                let is_fit = |text: &&String| is_example(member, text) && !member.reads_as_huge_year(text);
                member.edge_cases().iter().chain(&*near_other).find(is_fit).cloned()
            })
        };
        // A token may have any space around it, which other types count. An automaton would have to count along.
        let padded = || {
            let (member, token) = unsettled.iter().find_map(|member| Some((member, member.token()?)))?;
            Some(other.padded_past_limits(token)?).filter(|text| is_example(member, text))
        };
        if let Some(text) = likely.next().or_else(at_edges).or_else(padded) {
            return Difference::Example(text);
        }
        // Last by automata: one for each member, but one for all enumerated tokens together.
        let mut result = Difference::None;
        let (tokens, others): (Vec<Strings>, Vec<Strings>) =
            unsettled.into_iter().cloned().partition(|member| member.token().is_some());
        for part in others.into_iter().chain((!tokens.is_empty()).then(|| Strings::union(tokens))) {
            match part.difference_by_automaton(other, budget) {
                Difference::None => {}
                Difference::Unknown => result = Difference::Unknown,
                example => return example,
            }
        }
        result
    }

    /// A string of the set, or that it has none.
    pub fn example(&self) -> Difference {
        self.difference(&Strings::union([]))
    }

    /// Whether the other set is proved to be part of this one.
    pub fn includes(&self, other: &Strings) -> bool {
        self.includes_within(other, &mut Budget::new(budgets::VALUE_INCLUSION))
    }

    /// The same for one of many questions, which have one budget between them.
    pub fn includes_within(&self, other: &Strings, budget: &mut Budget) -> bool {
        other.difference_within(self, budget) == Difference::None
    }

    /// Whether enumerated values alone show that no string is in both sets.
    pub fn plainly_disjoint(&self, other: &Strings) -> bool {
        if let Some((ours, theirs)) = self.listed().zip(other.listed()).filter(|(ours, theirs)| ours.0 == theirs.0) {
            let (few, many) = if ours.1.len() < theirs.1.len() { (ours.1, theirs.1) } else { (theirs.1, ours.1) };
            let few = few.into_iter().sorted_unstable().collect_vec();
            return many.iter().all(|text| few.binary_search(text).is_err());
        }
        let lacks = |one: &Datatype, other: &Datatype| {
            let ours = one.builtin;
            let theirs = other.builtin;
            // The text stands for all spellings of the value if the other type cannot tell them apart.
            let is_typical = match ours.whitespace() {
                Whitespace::Preserve => true,
                whitespace if ours.is_textual() => whitespace <= theirs.whitespace(),
                _ => ours == theirs && !other.has_patterns(),
            };
            one.literal.as_ref().is_some_and(|literal| is_typical && !other.accepts(&literal.text, &Detached))
        };
        let are_apart =
            |(a, b): (&Strings, &Strings)| a.atom().zip(b.atom()).is_some_and(|(a, b)| lacks(a, b) || lacks(b, a));
        self.members().len() * other.members().len() <= MOST_PAIRS
            && self.members().iter().cartesian_product(other.members()).all(are_apart)
    }

    /// Whether the structure of the two sets shows that this one includes the member.
    fn plainly_includes(&self, member: &Strings, budget: &mut Budget) -> bool {
        match (&*self.0, &*member.0) {
            _ if self == member => true,
            (Set::Union(union), _) => {
                member.token().is_some_and(|token| union.tokens.contains(token))
                    || union.others.iter().any(|other| other.plainly_includes(member, budget))
            }
            (Set::Except(base, except), Set::Except(inner, more)) => {
                base.includes_within(inner, budget) && more.includes_within(except, budget)
            }
            (_, Set::Except(base, _)) => base.members().iter().all(|member| self.plainly_includes(member, budget)),
            (_, Set::Atom(atom)) if atom.builtin == Builtin::String && atom.literal.is_some() => {
                atom.literal.iter().all(|literal| self.contains(&literal.text, &Detached))
            }
            (Set::Atom(ours), Set::Atom(theirs)) => ours.plainly_includes(theirs),
            (Set::List(ours), Set::List(theirs)) => model_includes(ours, theirs, budget),
            _ => false,
        }
    }

    fn difference_by_automaton(&self, other: &Strings, budget: &mut Budget) -> Difference {
        if let Set::Except(base, except) = &*self.0 {
            // (A - B) - C is A - (B | C).
            return base.difference_within(&Strings::union([other.clone(), except.clone()]), budget);
        }
        if budget.spend(other.members().len() * STEPS_FOR_A_MEMBER).is_err() {
            return Difference::Unknown;
        }
        // The formula errs towards too many differences. So finding none is a proof, but each that is found must be
        // checked.
        let ours = Formula::of(self, Approximation::Over, None);
        let formula = Formula::All(vec![ours, !Formula::of(other, Approximation::Under, self.atom())]);
        let ranges = formula.regexes().into_iter().flat_map(|regex| regex.leaves()).map(|set| set.ranges().len());
        if budget.spend(STEPS_FOR_A_RANGE * ranges.sum::<usize>()).is_err() {
            return Difference::Unknown;
        }
        let (candidates, finished) = Machine::new(&formula).examples(MOST_CANDIDATES, budget);
        match candidates.iter().find(|text| self.contains(text, &Detached) && !other.contains(text, &Detached)) {
            Some(text) => Difference::Example(text.clone()),
            None if candidates.is_empty() && finished.is_ok() => Difference::None,
            None => Difference::Unknown,
        }
    }
}

/// Inclusion of lists with each kind of item as a symbol, which holds whatever the items are.
fn model_includes(big: &Regular<Strings>, small: &Regular<Strings>, budget: &mut Budget) -> bool {
    if let Regular::Repeat(body, occurs) = big
        && let Regular::Leaf(item) = &**body
    {
        return occurs.includes(small.length())
            && small.leaves().into_iter().all(|leaf| item.includes_within(leaf, budget));
    }
    let kinds = small.leaves().into_iter().unique().collect_vec();
    let terms = &mut Terms::default();
    let mut term = |model: &Regular<Strings>, fits: &mut dyn FnMut(&Strings, &Strings) -> bool| {
        model.term(terms, &mut |terms, item| {
            terms.one_of(kinds.iter().positions(|kind| fits(item, kind)).map(|kind| kind as u32))
        })
    };
    let pair = [term(small, &mut Strings::eq), term(big, &mut |item, kind| item.includes_within(kind, budget))];
    let product = budget.share(budgets::VALUE_INCLUSION / 10, |budget| Dfa::product(terms, &pair, budget));
    product.is_ok_and(|(_, states)| states.iter().all(|state| !terms.nullable(state[0]) || terms.nullable(state[1])))
}
