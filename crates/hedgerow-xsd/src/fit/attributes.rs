//! A type has at most one attribute wildcard, which takes any value. In XSD 1.0 it also has at most one ID.

use hedgerow_grammar::{Expr, ExprId, Grammar, LossKind, Memo, NameSet, NamesId, RuleId};
use hedgerow_rewrite::ids::{holds_id, ids_as_names};
use hedgerow_rewrite::separate::{Shape, attribute_uses};
use hedgerow_rewrite::{Rewriting, Suspect};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::model::Version;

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

/// Remembers the wildcards and the IDs in each list of attributes. Most lists share large groups that have neither.
#[derive(Default)]
pub(super) struct WildcardsAndIds(FxHashMap<ExprId, Vec<(ExprId, NamesId)>>);

impl WildcardsAndIds {
    fn of(&mut self, grammar: &Grammar, list: ExprId) -> Vec<(ExprId, NamesId)> {
        if let Some(found) = self.0.get(&list) {
            return found.clone();
        }
        let found = match grammar[list] {
            Expr::Attribute(names, value) if grammar[names].is_wildcard() || holds_id(grammar, value) => {
                vec![(list, names)]
            }
            _ => grammar.operands(list).iter().flat_map(|&part| self.of(grammar, part)).collect(),
        };
        self.0.entry(list).or_insert(found).clone()
    }
}

/// Joins the attribute wildcards of a rule into one, which goes last. In XSD 1.0, also makes plain names of all IDs but
/// the first.
pub(super) fn fit(
    work: &mut Rewriting,
    rule: RuleId,
    shape: &mut Shape,
    version: Version,
    known: &mut WildcardsAndIds,
) {
    let grammar = &mut work.grammar;
    let (wildcards, ids): (Vec<_>, Vec<_>) =
        known.of(grammar, shape.attributes).into_iter().partition(|&(_, names)| grammar[names].is_wildcard());
    let extra_ids = ids.iter().filter(|_| version == Version::Xsd10).skip(1).map(|&(_, names)| names).collect_vec();
    if wildcards.is_empty() && extra_ids.is_empty() {
        return;
    }
    work.notes.extend(
        (!extra_ids.is_empty())
            .then(|| "where an element has several ID attributes, all but the first became plain names".into()),
    );
    let span = wildcards.first().map(|&(leaf, _)| grammar.span(leaf)).unwrap_or_default();
    // The list without its wildcards. A part with nothing to change stays the same, and so keeps its name.
    let list = grammar.rewrite(shape.attributes, &mut Memo::default(), &mut |grammar, part| match grammar[part] {
        Expr::Attribute(names, _) if grammar[names].is_wildcard() => Some(ExprId::EMPTY),
        Expr::Attribute(names, value) if extra_ids.contains(&names) => {
            let plain = ids_as_names(grammar, value);
            Some(grammar.attribute(names, plain))
        }
        Expr::Attribute(..) => Some(part),
        _ => known.of(grammar, part).is_empty().then_some(part),
    });
    let wanted = NameSet::union_all(wildcards.iter().map(|&(_, names)| grammar[names].clone()));
    let hull = if version == Version::Xsd10 { expressible(&wanted) } else { wanted.wildcard_hull() };
    // Single names can stay out of the wildcard. In XSD 1.0 the builder declares each with a type that has no values.
    let named = attribute_uses(grammar, list).into_iter().flat_map(|attribute| grammar[attribute.names].listed());
    let kept_out = wanted.mentioned().iter().chain(named).filter(|name| hull.contains(name)).cloned().collect();
    let wildcard = grammar.any_attributes(hull.minus(&kept_out));
    shape.attributes = grammar.seq([list, wildcard]);
    let message = match version {
        Version::Xsd10 => {
            "an attribute wildcard can leave out only one namespace together with the empty one, and cannot restrict values"
        }
        Version::Xsd11 => "an attribute wildcard cannot restrict values",
    };
    shape.commit(
        work,
        Some(rule),
        Vec::from_iter((!wildcards.is_empty()).then(|| Suspect::new(LossKind::Wildcard, span, message))),
    );
}
