//! A type has at most one attribute wildcard, which takes any value. In XSD 1.0 it also has at most one ID.

use hedgerow_grammar::{Expr, ExprId, Has, LossKind, Memo, NameSet, RuleId};
use hedgerow_rewrite::ids::{holds_id, without_ids};
use hedgerow_rewrite::separate::{Shape, attribute_uses};
use hedgerow_rewrite::{Rewriting, Suspect};
use itertools::Itertools;

use crate::xsd::model::Version;

/// The least set of whole namespaces that `xs:anyAttribute` can name and that includes these.
fn expressible(names: &NameSet) -> NameSet {
    let hull = names.wildcard_hull();
    if !hull.is_open() {
        return hull;
    }
    // `##other` leaves out one namespace, and always the empty one.
    let kept = hull.namespaces().iter().take(2).filter(|_| !hull.covers(""));
    kept.fold(NameSet::any(), |set, namespace| set.minus(&NameSet::namespace(namespace.clone())))
}

pub(super) fn fit(work: &mut Rewriting, rule: RuleId, shape: &mut Shape, version: Version) {
    let grammar = &mut work.grammar;
    let (wildcards, named): (Vec<_>, Vec<_>) = attribute_uses(grammar, shape.attributes)
        .into_iter()
        .partition(|attribute| grammar[attribute.names].is_wildcard());
    let extra_ids = named
        .iter()
        .filter(|attribute| version == Version::V1_0 && holds_id(grammar, attribute.value))
        .skip(1)
        .map(|attribute| attribute.names)
        .collect_vec();
    if wildcards.is_empty() && extra_ids.is_empty() {
        return;
    }
    work.notes.extend(
        (!extra_ids.is_empty())
            .then(|| "where an element has several ID attributes, all but the first became plain names".into()),
    );
    let span = grammar
        .leaves(shape.attributes, Has::ATTRIBUTES)
        .into_iter()
        .find(|&leaf| matches!(grammar[leaf], Expr::Attribute(names, _) if grammar[names].is_wildcard()));
    let span = span.map(|leaf| grammar.span(leaf)).unwrap_or_default();
    let list =
        grammar.map_leaves(shape.attributes, Has::ATTRIBUTES, &mut Memo::default(), &mut |grammar, leaf| match grammar
            [leaf]
        {
            Expr::Attribute(names, _) if grammar[names].is_wildcard() => ExprId::EMPTY,
            Expr::Attribute(names, value) if extra_ids.contains(&names) => {
                let plain = without_ids(grammar, value, false);
                grammar.attribute(names, plain)
            }
            _ => leaf,
        });
    // A single name is kept out by declaring it with a type that has no values.
    let wanted = NameSet::union_all(wildcards.iter().map(|wildcard| grammar[wildcard.names].clone()));
    let kept_out = wanted
        .mentioned()
        .iter()
        .chain(named.iter().flat_map(|attribute| grammar[attribute.names].listed()))
        .cloned()
        .collect();
    let hull = if version == Version::V1_0 { expressible(&wanted) } else { wanted.wildcard_hull() };
    let wildcard = grammar.any_attributes(hull.minus(&kept_out));
    shape.attributes = grammar.seq([list, wildcard]);
    let message = match version {
        Version::V1_0 => {
            "an attribute wildcard can leave out only one namespace together with the empty one, and cannot restrict values"
        }
        Version::V1_1 => "an attribute wildcard cannot restrict values",
    };
    shape.commit(
        work,
        Some(rule),
        Vec::from_iter((!wildcards.is_empty()).then(|| Suspect::new(LossKind::Wildcard, span, message))),
    );
}
