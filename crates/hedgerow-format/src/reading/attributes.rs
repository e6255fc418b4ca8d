//! Attributes where RELAX NG, and so a grammar, would not have them: twice in a group, or in a group that is repeated.
//!
//! An element has an attribute once at most, so such a model is split by whether it is there:
//!
//! ```text
//! (@k, a | b)*    is    b*  |  @k, b*, a, b*
//! ```

use hedgerow_grammar::{
    Budget, Diagnostic, Exhausted, Expr, ExprId, Grammar, Has, Memo, Name, NameSet, Occurs, Span, budgets,
};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::markup::Outcome;

/// A value of the attribute, and what else a match that has it must be.
type Use = (ExprId, ExprId);

/// Splits expressions into the matches that have the attribute `name`, and those that do not.
struct Split<'a> {
    name: Name,
    budget: &'a mut Budget,
    /// The results of [`Split::without`] so far.
    without_attribute: Memo,
    uses: FxHashMap<ExprId, Vec<Use>>,
}

impl Split<'_> {
    /// The matches that do not have the attribute.
    fn without(&mut self, grammar: &mut Grammar, id: ExprId) -> ExprId {
        grammar.map_leaves(id, Has::ATTRIBUTES, &mut self.without_attribute, &mut |grammar, leaf| {
            let Expr::Attribute(names, value) = grammar[leaf] else { return leaf };
            let rest = grammar.names(grammar[names].minus(&self.name.clone().into()));
            grammar.attribute(rest, value)
        })
    }

    /// The matches that have the attribute, with one entry for each place at which it can be matched.
    fn with(&mut self, grammar: &mut Grammar, id: ExprId) -> Result<Vec<Use>, Exhausted> {
        if let Some(known) = self.uses.get(&id) {
            return Ok(known.clone());
        }
        let without_attribute = self.without(grammar, id);
        let mut uses = Vec::new();
        if let Expr::Attribute(_, value) = grammar[id] {
            // If taking the name away has changed the leaf, the leaf can match that name.
            uses.extend((without_attribute != id).then_some((value, ExprId::EMPTY)));
        }
        let parts = if without_attribute == id { Vec::new() } else { grammar.operands(id).to_vec() };
        let others = parts.iter().map(|&part| self.without(grammar, part)).collect_vec();
        for (at, &part) in parts.iter().enumerate() {
            for (value, rest) in self.with(grammar, part)? {
                self.budget.spend(10 + parts.len())?;
                let rest = match grammar[id] {
                    // This part has the attribute, so no other part of the group does.
                    Expr::Seq(_) | Expr::Interleave(_) => {
                        grammar.rebuild(id, &[&others[..at], &[rest], &others[at + 1..]].concat())
                    }
                    // One round has the attribute, and any number before and after it do not.
                    Expr::Repeat(_, occurs) if occurs.repeats() => {
                        let around = grammar.repeat(others[at], Occurs::STAR);
                        if rest == ExprId::EMPTY { around } else { grammar.seq([around, rest, around]) }
                    }
                    _ => rest,
                };
                uses.push((value, rest));
            }
        }
        Ok(self.uses.entry(id).or_insert(uses).clone())
    }
}

fn names_in(grammar: &Grammar, id: ExprId) -> impl Iterator<Item = &NameSet> {
    let leaves = grammar.leaves(id, Has::ATTRIBUTES).into_iter();
    leaves.filter_map(|leaf| if let Expr::Attribute(names, _) = grammar[leaf] { Some(&grammar[names]) } else { None })
}

/// A group in the expression that has attributes.
fn group_in(grammar: &Grammar, id: ExprId) -> Option<ExprId> {
    let mut seen = rustc_hash::FxHashSet::default();
    let mut pending = vec![id];
    while let Some(id) = pending.pop() {
        match grammar[id] {
            _ if !grammar.has(id, Has::ATTRIBUTES) || !seen.insert(id) => {}
            Expr::Seq(_) | Expr::Interleave(_) => return Some(id),
            _ => pending.extend(grammar.operands(id)),
        }
    }
    None
}

/// An attribute name that two parts of this group can match, or that stands in a group inside this repetition.
fn name_matched_twice(grammar: &Grammar, id: ExprId) -> Option<Name> {
    match &grammar[id] {
        Expr::Seq(parts) | Expr::Interleave(parts) => {
            let sets = parts.iter().map(|&part| NameSet::union_all(names_in(grammar, part).cloned())).collect_vec();
            let wildcards = sets.iter().filter(|set| set.is_wildcard()).collect_vec();
            let twice = sets.iter().flat_map(NameSet::listed).duplicates().next();
            let mut listed = sets.iter().flat_map(|set| set.listed().map(move |name| (set, name)));
            let is_matched = |(own, name): &(&NameSet, &Name)| {
                wildcards.iter().any(|other| !std::ptr::eq(*own, *other) && other.contains(name))
            };
            twice.or_else(|| Some(listed.find(is_matched)?.1)).cloned()
        }
        Expr::Repeat(body, occurs) if occurs.repeats() => {
            names_in(grammar, group_in(grammar, *body)?).flat_map(NameSet::listed).next().cloned()
        }
        _ => None,
    }
}

/// Rewrites the parts first, and then splits the node itself by one name after another until none is left.
fn distinct(grammar: &mut Grammar, id: ExprId, memo: &mut Memo, budget: &mut Budget) -> Result<ExprId, Exhausted> {
    if let Some(known) = memo.get(&id).or((!grammar.has(id, Has::ATTRIBUTES)).then_some(&id)) {
        return Ok(*known);
    }
    let parts = grammar.operands(id).to_vec();
    let parts: Vec<_> = parts.into_iter().map(|part| distinct(grammar, part, memo, budget)).try_collect()?;
    let mut result = if parts.is_empty() || parts == grammar.operands(id) { id } else { grammar.rebuild(id, &parts) };
    if let Some(name) = name_matched_twice(grammar, result) {
        budget.spend(grammar.size(result))?;
        // Attributes have no order, so the others of a group are not copied into each alternative.
        let is_group = !matches!(grammar[result], Expr::Repeat(..));
        let is_involved = |&part: &ExprId| !is_group || names_in(grammar, part).any(|names| names.contains(&name));
        let mut aside = grammar.operands(result).to_vec();
        // Children do have an order. If one part with children is split, all parts with children must go with it.
        let have_children = aside.iter().filter(|part| is_involved(part)).any(|&part| grammar.has(part, Has::CHILDREN));
        let involved = aside
            .extract_if(.., |part| is_involved(part) || (have_children && grammar.has(*part, Has::CHILDREN)))
            .collect_vec();
        let whole = grammar.rebuild(result, &involved);
        let names = grammar.names(name.clone().into());
        let mut split = Split { name, budget, without_attribute: Memo::default(), uses: FxHashMap::default() };
        let mut alternatives = vec![split.without(grammar, whole)];
        for (value, rest) in split.with(grammar, whole)? {
            let attribute = grammar.attribute(names, value);
            alternatives.push(grammar.seq([attribute, rest]));
        }
        aside.insert(0, grammar.choice(alternatives));
        let joined = if is_group { grammar.rebuild(result, &aside) } else { aside[0] };
        result = distinct(grammar, joined, memo, budget)?;
    }
    Ok(*memo.entry(id).or_insert(result))
}

/// The model in a form in which no name can be matched twice.
pub fn distinct_attributes(grammar: &mut Grammar, model: ExprId, memo: &mut Memo, span: Span) -> Outcome<ExprId> {
    distinct(grammar, model, memo, &mut Budget::new(budgets::DISTINCT_ATTRIBUTES)).map_err(|_| {
        Diagnostic::new(
            span,
            "so many attributes stand twice in a group, or in one that is repeated, that the model is past the limit",
        )
    })
}

/// The model with `+` on each attribute wildcard that is not yet repeated, as a grammar demands. The source allows just
/// one such attribute, so a line for each is added to `unchecked`.
pub fn repeat_wildcards(
    grammar: &mut Grammar,
    model: ExprId,
    memo: &mut Memo,
    unchecked: &mut Vec<(Span, String)>,
) -> ExprId {
    grammar.rewrite(model, memo, &mut |grammar, id| match grammar[id] {
        _ if !grammar.has(id, Has::ATTRIBUTES) => Some(id),
        Expr::Repeat(_, occurs) if occurs.repeats() => Some(id),
        Expr::Attribute(names, _) if grammar[names].is_wildcard() => {
            unchecked
                .push((grammar.span(id), "outside `validate`, that this wildcard matches just one attribute".into()));
            Some(grammar.repeat(id, Occurs::PLUS))
        }
        Expr::Attribute(..) => Some(id),
        _ => None,
    })
}
