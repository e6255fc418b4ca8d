//! `xs:all` stands only at the top of a type. In XSD 1.0 it holds only elements, each at most once. In XSD 1.1 it holds
//! elements and wildcards, each with any count.

use hedgerow_grammar::{Expr, ExprId, Grammar, Has, LossKind, NameSet, Occurs, OrderedMap, RuleId};
use hedgerow_rewrite::{Suspect, is_choice_of_elements};
use itertools::Itertools;

use crate::workarounds::counts::LARGEST_COUNT;

/// The most leaves of a model that is made an `xs:all` of XSD 1.1. Counting its elements takes quadratic time.
const MOST_LEAVES: usize = 2_000;

/// Whether an `xs:all` of these rules can be written. Its members cannot be groups, so all that are declared locally
/// must be of one document's namespace, or of none.
fn fits_one_file(grammar: &Grammar, rules: impl Iterator<Item = RuleId>) -> bool {
    let roots = grammar.children(grammar.start);
    let local = rules.filter(|rule| !roots.contains(rule)).filter_map(|rule| grammar.label(rule).single());
    local.map(|name| &name.namespace).filter(|namespace| !namespace.is_empty()).all_equal()
}

/// Adds the members to `found`, each with whether it is required. Gives `None` unless the model is an interleave of
/// elements that occur at most once.
fn members(grammar: &Grammar, id: ExprId, is_required: bool, found: &mut OrderedMap<RuleId, bool>) -> Option<()> {
    match &grammar[id] {
        Expr::Element(rule) => found.insert(*rule, is_required).is_none().then_some(()),
        // `(a & b)?` is not `a? & b?`, but `(a? & b?)?` is.
        Expr::Repeat(body, Occurs::OPTIONAL) if grammar.size(*body) == 1 || grammar.nullable(*body) => {
            members(grammar, *body, false, found)
        }
        Expr::Interleave(_) | Expr::Noted(..) => {
            grammar.operands(id).iter().try_for_each(|&part| members(grammar, part, is_required, found))
        }
        _ => None,
    }
}

/// The interleave of these members, if it can be written as an `xs:all` of XSD 1.0.
fn all_of(grammar: &mut Grammar, members: OrderedMap<RuleId, bool>) -> Option<ExprId> {
    let member = |(&rule, &is_required): (&RuleId, &bool)| {
        let element = grammar.element(rule);
        if is_required { element } else { grammar.optional(element) }
    };
    let parts = members.iter().map(member).collect_vec();
    let are_named = members.keys().all(|&rule| grammar.label(rule).single().is_some());
    (are_named && fits_one_file(grammar, members.keys().copied())).then(|| grammar.interleave(parts))
}

/// The model as an `xs:all`, if it is one.
pub(super) fn as_written(grammar: &mut Grammar, model: ExprId) -> Option<ExprId> {
    // The `xs:all` as a whole may be optional.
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
        // An element is required only if every branch requires it.
        Expr::Choice(_) => found.extend(
            parts
                .iter()
                .flat_map(|part| part.keys())
                .map(|&rule| (rule, parts.iter().all(|part| part.get(&rule) == Some(&true)))),
        ),
        // In a sequence or an interleave, an element in two parts could occur twice.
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

/// The fewest and the most elements of each rule that the model can have.
fn counts(grammar: &Grammar, id: ExprId) -> OrderedMap<RuleId, Occurs> {
    const NEVER: Occurs = Occurs::new(0, Some(0));
    let parts = grammar.operands(id).iter().map(|&part| counts(grammar, part)).collect_vec();
    let total = |rule: &RuleId| {
        let each = parts.iter().map(|part| part.get(rule).copied().unwrap_or(NEVER));
        match grammar[id] {
            Expr::Choice(_) => each.reduce(Occurs::hull).unwrap_or(NEVER),
            Expr::Repeat(_, occurs) => each.fold(NEVER, Occurs::plus).times(occurs),
            _ => each.fold(NEVER, Occurs::plus),
        }
    };
    let own = grammar.rule_of(id).map(|rule| (rule, Occurs::ONCE));
    parts.iter().flat_map(|part| part.keys()).unique().map(|rule| (*rule, total(rule))).chain(own).collect()
}

/// The least `xs:all` of XSD 1.1 that includes the model, if its elements can stand in one.
pub(super) fn counted(grammar: &mut Grammar, model: ExprId) -> Option<(ExprId, Suspect)> {
    let found = (grammar.size(model) <= MOST_LEAVES).then(|| counts(grammar, model))?;
    let labels = found.keys().map(|&rule| grammar.label(rule)).collect_vec();
    // A member is one name, or a wildcard that no other member competes with.
    let are_apart =
        |wildcard: usize| (0..labels.len()).all(|other| other == wildcard || !labels[wildcard].overlaps(labels[other]));
    let is_member =
        |(index, label): (usize, &&NameSet)| label.single().is_some() || label.is_wildcard() && are_apart(index);
    let is_countable = |occurs: &Occurs| occurs.max.unwrap_or(occurs.min) <= LARGEST_COUNT;
    let is_writable = labels.iter().enumerate().all(is_member)
        && found.values().all(is_countable)
        && fits_one_file(grammar, found.keys().copied());
    if !is_writable {
        return None;
    }
    let member = |(rule, occurs)| {
        let element = grammar.element(rule);
        grammar.repeat(element, occurs)
    };
    let members = found.into_iter().map(member).collect_vec();
    let message = "the interleave became an `xs:all`, whose members cannot depend on each other";
    Some((grammar.interleave(members), Suspect::new(LossKind::Interleave, grammar.span(model), message)))
}

/// Whether the model is an interleave, or a choice of models of which one is, and so is best begun as an `xs:all`.
pub(super) fn is_unordered(grammar: &Grammar, model: ExprId) -> bool {
    match grammar[model] {
        Expr::Interleave(_) => true,
        Expr::Noted(..) | Expr::Choice(_) | Expr::Repeat(_, Occurs::OPTIONAL) => {
            grammar.has(model, Has::INTERLEAVE)
                && grammar.operands(model).iter().any(|&part| is_unordered(grammar, part))
        }
        _ => false,
    }
}

/// Whether the model is an interleave of single elements, and of choices of any number of them, and so is an `xs:all`.
pub(super) fn has_plain_members(grammar: &Grammar, model: ExprId) -> bool {
    match &grammar[grammar.peel(model)] {
        _ if grammar.size(model) > MOST_LEAVES => false,
        Expr::Interleave(parts) => parts.iter().all(|&part| has_plain_members(grammar, part)),
        Expr::Repeat(body, Occurs::STAR) => is_choice_of_elements(grammar, *body),
        _ => grammar.size(model) == 1,
    }
}
