//! Intersection and difference of values, written as simply as can be proved right.

use hedgerow_datatypes::{Builtin, Datatype, Detached, Strings};
use hedgerow_grammar::{Budget, Exhausted, Expr, ExprId, Grammar, Has, Values};
use itertools::Itertools;

use crate::ids::with_shared_demands;

/// The steps that one question about two sets costs at least, for trying their likely examples.
const QUESTION_STEPS: usize = 500;
/// For so many members, it pays to ask first whether their text alone decides.
const MANY_TOKENS: usize = 16;

/// The value that is empty or whitespace.
pub fn blank(grammar: &mut Grammar) -> ExprId {
    Datatype::value(Builtin::Token, "", &Detached).map_or(ExprId::EMPTY, |blank| grammar.data(blank))
}

/// The alternatives of a value expression, each a datatype, a list or an exception.
pub fn members(grammar: &mut Grammar, id: ExprId) -> Vec<ExprId> {
    if grammar.has(id, Has::TEXT) {
        let string = grammar.data(Builtin::String.into());
        let blank = blank(grammar);
        return vec![if grammar.nullable(id) { string } else { grammar.except(string, blank) }];
    }
    let mut members = grammar.leaves(id, Has::DATA);
    members.extend(grammar.nullable(id).then(|| blank(grammar)));
    members
}

/// Whether all or none of the member's strings are in the set, if either can be shown.
fn is_inside(
    grammar: &Grammar,
    values: &mut Values,
    member: ExprId,
    set: &Strings,
    budget: &mut Budget,
) -> Option<bool> {
    // A listed value is settled by its own text, unless its other spellings, with blanks around it, could be judged
    // differently.
    if let Expr::Data(datatype) = &grammar[member]
        && let Some(literal) = datatype.literal()
        && !set.mentions_entities()
        && (datatype.builtin() == Builtin::String
            || (datatype.builtin().derives_from(Builtin::Token) && set.ignores_whitespace()))
    {
        return Some(set.contains(literal.text(), &Detached));
    }
    let strings = values.strings(grammar, member);
    if strings.plainly_disjoint(set) {
        return Some(false);
    }
    budget.spend(QUESTION_STEPS).ok()?;
    if set.includes_within(&strings, budget) {
        Some(true)
    } else {
        Strings::union([]).includes_within(&strings.intersect(set.clone()), budget).then_some(false)
    }
}

/// Whether these members, if they reject a token, also reject it with any blanks around it.
fn reject_padded_tokens_too(grammar: &Grammar, values: &mut Values, members: &[ExprId], budget: &mut Budget) -> bool {
    let mut unbroken = Datatype::from(Builtin::String);
    // The pattern is fixed and well formed.
    _ = unbroken.restrict("pattern", r"\S*");
    let unbroken = Strings::from(unbroken);
    members.iter().all(|&member| {
        let strings = values.strings(grammar, member);
        !strings.mentions_entities() && (strings.ignores_whitespace() || unbroken.includes_within(&strings, budget))
    })
}

/// The strings of `a` that are in `b`, and those that are not. Past the budget they are as right, but less simple.
pub fn divide(
    grammar: &mut Grammar,
    values: &mut Values,
    a: ExprId,
    b: ExprId,
    budget: &mut Budget,
) -> (ExprId, ExprId) {
    let set = values.strings(grammar, b);
    let theirs = members(grammar, b);
    let mut inside = Vec::new();
    let mut outside = Vec::new();
    let ours = members(grammar, a);
    let is_text_enough = ours.len() >= MANY_TOKENS
        && !set.ignores_whitespace()
        && reject_padded_tokens_too(grammar, values, &theirs, budget);
    for member in ours {
        let is_lacking = is_text_enough
            && matches!(&grammar[member], Expr::Data(datatype) if datatype.builtin().derives_from(Builtin::Token)
                && datatype.literal().is_some_and(|literal| !set.contains(literal.text(), &Detached)));
        match if is_lacking { Some(false) } else { is_inside(grammar, values, member, &set, budget) } {
            Some(true) => inside.push(member),
            Some(false) => outside.push(member),
            None => {
                // The member lies partly in `b`, or that could not be ruled out. So it is held against each member of
                // `b`, and those that may meet it become its exceptions.
                let own = values.strings(grammar, member);
                let meeting = theirs
                    .iter()
                    .map(|&other| (other, is_inside(grammar, values, other, &own, budget)))
                    .filter(|other| other.1 != Some(false));
                let meeting = meeting.collect_vec();
                inside.extend(
                    meeting
                        .iter()
                        .map(|&(other, within)| if within.is_some() { other } else { overlap(grammar, member, other) }),
                );
                let except = grammar.choice(meeting.iter().map(|other| other.0));
                outside.push(match grammar[member] {
                    Expr::Except(base, earlier) => {
                        let all = grammar.choice([earlier, except]);
                        grammar.except(base, all)
                    }
                    _ => grammar.except(member, except),
                });
            }
        }
    }
    // A set that was not cut stays the expression that it was, with its names.
    match (inside.is_empty(), outside.is_empty()) {
        (_, true) => (a, ExprId::NOT_ALLOWED),
        (true, _) => (ExprId::NOT_ALLOWED, a),
        _ => (grammar.choice(inside), grammar.choice(outside)),
    }
}

/// The strings in both, as one datatype if they differ only in their facets.
fn overlap(grammar: &mut Grammar, a: ExprId, b: ExprId) -> ExprId {
    if let (Expr::Data(ours), Expr::Data(theirs)) = (&grammar[a], &grammar[b])
        && ours.builtin() == theirs.builtin()
        && ours.literal().or(theirs.literal()).is_none()
    {
        let mut both = Datatype::clone(ours);
        if theirs.facets().iter().all(|(facet, value)| both.restrict(facet, value).is_ok()) {
            return grammar.data(both);
        }
    }
    grammar.both(a, b)
}

/// Splits the union of the sets into the parts that they tell apart. Each comes with the sets that hold it.
pub fn regions(
    grammar: &mut Grammar,
    sets: &[ExprId],
    budget: &mut Budget,
) -> Result<Vec<(Vec<usize>, ExprId)>, Exhausted> {
    let values = &mut Values::default();
    let mut regions = Vec::<(Vec<usize>, ExprId)>::new();
    for (index, &set) in sets.iter().enumerate().filter(|set| *set.1 != ExprId::NOT_ALLOWED) {
        // Each set cuts every region so far in two, and what is left of it is a new region.
        let mut fresh = set;
        for (holders, region) in std::mem::take(&mut regions) {
            let (inside, outside) =
                if region == set { (set, ExprId::NOT_ALLOWED) } else { divide(grammar, values, region, set, budget) };
            budget.spend(1)?;
            if inside != ExprId::NOT_ALLOWED {
                fresh = divide(grammar, values, fresh, region, budget).1;
            }
            regions.extend([([&holders[..], &[index]].concat(), inside), (holders, outside)]);
        }
        regions.push((vec![index], fresh));
        regions.retain(|region| region.1 != ExprId::NOT_ALLOWED);
    }
    // A region may have been cut from an ID, though some of its sets take the same strings as plain names.
    for (holders, region) in &mut regions {
        *region = with_shared_demands(grammar, *region, &holders.iter().map(|&holder| sets[holder]).collect_vec());
    }
    Ok(regions)
}
