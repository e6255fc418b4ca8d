//! Says once the attributes that several lists have alike.
//!
//! Attributes have no order, so those that stand in just the same lists can become one definition. With
//! `a = id?, lang?, dir?, x` and `b = id?, href, lang?, dir?`, both come to refer to `id.to.dir.attributes`.

use hedgerow_grammar::{Expr, ExprId, Grammar, Has, Memo, OrderedMap, OrderedSet, Span};
use hedgerow_rewrite::separate::{Shape, attribute_uses};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::target::Target;

/// A list is worth a name only if it has this many lines.
const LEAST_LINES: usize = 3;
/// And only if the name saves this many. A wildcard counts as so many, so it is named once it stands twice.
const LEAST_SAVED: usize = 6;
/// How many values of an enumeration take about a line.
const VALUES_IN_A_LINE: usize = 4;

/// Roughly how long a member of a list is, if it is one attribute or wildcard without a name of its own.
fn lines(grammar: &Grammar, id: ExprId) -> Option<usize> {
    match grammar[id] {
        Expr::Attribute(names, _) if grammar[names].is_wildcard() => Some(LEAST_SAVED),
        Expr::Attribute(_, value) if matches!(grammar[value], Expr::Choice(_)) => {
            Some(1 + grammar.operands(value).len() / VALUES_IN_A_LINE)
        }
        Expr::Attribute(..) => Some(1),
        Expr::Repeat(inner, _) => lines(grammar, inner),
        Expr::Noted(note, inner) if grammar[note].name.is_none() => {
            Some(lines(grammar, inner)? + grammar[note].annotations.elements.len())
        }
        _ => None,
    }
}

fn name_of(grammar: &Grammar, members: &[ExprId]) -> String {
    let uses = members.iter().flat_map(|&member| attribute_uses(grammar, member));
    let (wildcards, named): (Vec<_>, Vec<_>) = uses.map(|one| &grammar[one.names]).partition(|set| set.is_wildcard());
    match named.iter().map(|names| names.stem()).collect_vec()[..] {
        [] if wildcards.iter().all(|names| names.is_open() && names.namespaces().is_empty()) => "any.attributes".into(),
        [] => "other.attributes".into(),
        [only] if wildcards.is_empty() => format!("{only}.attribute"),
        [only] => format!("{only}.and.other.attributes"),
        [first, last] => format!("{first}.and.{last}.attributes"),
        [first, .., last] => format!("{first}.to.{last}.attributes"),
    }
}

/// What is to stand for each shared member of these lists: a definition for the first of a list, and nothing for the rest.
fn definitions(grammar: &mut Grammar, lists: &[ExprId], takes: impl Fn(&Grammar, ExprId) -> bool) -> Memo {
    // For each member, the lists that have it.
    let mut users = OrderedMap::<ExprId, Vec<ExprId>>::default();
    for &list in lists.iter().filter(|&&list| matches!(grammar[list], Expr::Seq(_) | Expr::Interleave(_))) {
        let members = grammar.operands(list).iter().filter(|&&member| grammar.has(member, Has::ATTRIBUTES));
        members.for_each(|&member| users.entry(member).or_default().push(list));
    }
    // For each set of lists, the members that stand in just those.
    let mut alike = OrderedMap::<Vec<ExprId>, Vec<ExprId>>::default();
    for (member, users) in users {
        if users.len() > 1 && lines(grammar, member).is_some() && takes(grammar, member) {
            alike.entry(users).or_default().push(member);
        }
    }
    let mut replacements = Memo::default();
    for (users, members) in alike {
        let lines: usize = members.iter().filter_map(|&member| lines(grammar, member)).sum();
        if lines >= LEAST_LINES && lines * (users.len() - 1) >= LEAST_SAVED {
            let list = grammar.seq(members.iter().copied());
            let place = members.iter().map(|&member| grammar.span(member)).min().unwrap_or(Span::NONE);
            replacements.extend(members.iter().map(|&member| (member, ExprId::EMPTY)));
            replacements.insert(members[0], grammar.define(name_of(grammar, &members), place, list));
        }
    }
    replacements
}

/// The models with their shared attributes named.
fn shared(grammar: &mut Grammar, models: &[ExprId], takes: impl Fn(&Grammar, ExprId) -> bool) -> Vec<ExprId> {
    // The models and all lists of attributes inside them, each once.
    let mut lists = OrderedSet::from_iter(models.iter().copied());
    for next in 0.. {
        let Some(&id) = lists.get_index(next) else { break };
        let holds_list = |part: &&ExprId| grammar.has(**part, Has::ATTRIBUTES) && grammar.size(**part) > 1;
        lists.extend(grammar.operands(id).iter().filter(holds_list));
    }
    // Elements that have the very same list each have it written out.
    let further = lists.iter().skip(models.iter().unique().count());
    let replacements = definitions(grammar, &models.iter().chain(further).copied().collect_vec(), takes);
    if replacements.is_empty() {
        return models.into();
    }
    let mut done = FxHashMap::default();
    // Parts are older than the expressions that hold them.
    for id in lists.into_iter().sorted() {
        let is_list = matches!(grammar[id], Expr::Seq(_) | Expr::Interleave(_));
        let named = grammar
            .map_parts(id, |_, part| *replacements.get(&part).filter(|_| is_list).or(done.get(&part)).unwrap_or(&part));
        done.insert(id, named);
    }
    models.iter().map(|model| done[model]).collect()
}

/// A copy of the grammar to print, in which the attributes that several lists have alike are one definition.
pub fn with_shared_lists(grammar: &Grammar, target: &Target) -> Grammar {
    let mut grammar = grammar.clone();
    if target.adds_definitions() {
        let rules = grammar.reachable();
        let models = rules.iter().map(|&rule| grammar[rule].content).collect_vec();
        for (rule, model) in rules.into_iter().zip(shared(&mut grammar, &models, |_, _| true)) {
            grammar[rule].content = model;
        }
    }
    grammar
}

/// The same for the plain lists of a fitted grammar. A wildcard stays where fitting has put it.
pub fn share_in_shapes<'a>(grammar: &mut Grammar, shapes: impl Iterator<Item = &'a mut Shape>, target: &Target) {
    // A schema that is simplified gets no definition, but one that changes its syntax must not be larger than a conversion
    // makes it. For the smallest form, the format has a search of its own.
    let is_converted = target.simplification.is_some_and(|how| !how.is_smallest) && !grammar.origin.is_as_spelled();
    let mut shapes = shapes.filter(|_| target.adds_definitions() || (is_converted && !target.is_nf1)).collect_vec();
    let lists = shapes.iter().map(|shape| shape.attributes).collect_vec();
    let is_named =
        |grammar: &Grammar, member| attribute_uses(grammar, member).iter().all(|one| !grammar[one.names].is_wildcard());
    for (shape, list) in shapes.iter_mut().zip(shared(grammar, &lists, is_named)) {
        shape.attributes = list;
    }
}
