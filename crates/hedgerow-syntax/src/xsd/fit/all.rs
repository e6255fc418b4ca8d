//! `xs:all` stands only at the top of a type, and holds only elements, each at most once.

use hedgerow_grammar::{Expr, ExprId, Grammar, LossKind, Occurs, OrderedMap, RuleId};
use hedgerow_rewrite::Suspect;
use itertools::Itertools;

/// Its members are declared in place, so all that need a declaration must fit in one file.
fn fits_one_file(grammar: &Grammar, rules: impl Iterator<Item = RuleId> + Clone) -> bool {
    let roots = grammar.children(grammar.start);
    let local = rules.clone().filter(|rule| !roots.contains(rule)).filter_map(|rule| grammar.label(rule).single());
    rules.into_iter().all(|rule| grammar.label(rule).single().is_some())
        && local.map(|name| &name.namespace).filter(|namespace| !namespace.is_empty()).all_equal()
}

/// The members with whether each is required, if the model is an interleave of elements that occur at most once.
fn members(grammar: &Grammar, id: ExprId, is_required: bool, found: &mut OrderedMap<RuleId, bool>) -> Option<()> {
    match &grammar[id] {
        Expr::Element(rule) => found.insert(*rule, is_required).is_none().then_some(()),
        Expr::Repeat(body, Occurs::OPTIONAL) if grammar.size(*body) == 1 || grammar.nullable(*body) => {
            members(grammar, *body, false, found)
        }
        Expr::Interleave(_) | Expr::Noted(..) => {
            grammar.operands(id).iter().try_for_each(|&part| members(grammar, part, is_required, found))
        }
        _ => None,
    }
}

fn all_of(grammar: &mut Grammar, members: OrderedMap<RuleId, bool>) -> Option<ExprId> {
    let member = |(&rule, &is_required): (&RuleId, &bool)| {
        let element = grammar.element(rule);
        if is_required { element } else { grammar.optional(element) }
    };
    let parts = members.iter().map(member).collect_vec();
    fits_one_file(grammar, members.keys().copied()).then(|| grammar.interleave(parts))
}

/// The model as an `xs:all`, if it is one.
pub(super) fn as_written(grammar: &mut Grammar, model: ExprId) -> Option<ExprId> {
    let (body, occurs) = if let Expr::Repeat(body, Occurs::OPTIONAL) = grammar[grammar.peel(model)] {
        (body, Occurs::OPTIONAL)
    } else {
        (model, Occurs::ONCE)
    };
    let mut found = OrderedMap::default();
    members(grammar, body, true, &mut found)?;
    let mut all = all_of(grammar, found)?;
    if let Expr::Noted(note, _) = grammar[body] {
        all = grammar.noted(note, all);
    }
    Some(grammar.repeat(all, occurs))
}

/// The elements with whether each is required, unless one can occur twice.
fn at_most_once(grammar: &Grammar, id: ExprId) -> Option<OrderedMap<RuleId, bool>> {
    let mut parts: Vec<_> =
        grammar.operands(id).iter().map(|&part| at_most_once(grammar, part)).collect::<Option<_>>()?;
    let mut found = OrderedMap::default();
    match grammar[id] {
        Expr::Element(rule) => _ = found.insert(rule, true),
        Expr::Repeat(_, Occurs::OPTIONAL) => found.extend(parts.pop()?.into_keys().map(|rule| (rule, false))),
        Expr::Repeat(..) => return None,
        Expr::Choice(_) => found.extend(
            parts
                .iter()
                .flat_map(|part| part.keys())
                .map(|&rule| (rule, parts.iter().all(|part| part.get(&rule) == Some(&true)))),
        ),
        _ => parts
            .into_iter()
            .flatten()
            .try_for_each(|(rule, is_required)| found.insert(rule, is_required).is_none().then_some(()))?,
    }
    Some(found)
}

/// The least `xs:all` that includes the model, if there is one.
pub(super) fn widened(grammar: &mut Grammar, model: ExprId) -> Option<(ExprId, Suspect)> {
    let found = at_most_once(grammar, model)?;
    let all = all_of(grammar, found)?;
    let message = "the interleave has too many orders to write out, and became an `xs:all`, whose members cannot depend on each other";
    Some((all, Suspect::new(LossKind::Interleave, grammar.span(model), message)))
}
