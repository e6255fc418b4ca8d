//! A type has at most one attribute wildcard, which takes any value. In XSD 1.0 it also has at most one ID.

use std::sync::Arc;

use hedgerow_grammar::{Expr, ExprId, Grammar, LossKind, Memo, Name, NameSet, NamesId, RuleId};
use hedgerow_rewrite::ids::{holds_id, ids_as_names};
use hedgerow_rewrite::separate::{Shape, attribute_uses};
use hedgerow_rewrite::{Rewriting, Suspect};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::standard_attributes::{StandardAttributes, shown};
use crate::model::Version;

/// The least set of whole namespaces that `xs:anyAttribute` can name and that includes these.
fn expressible(names: &NameSet, standard: &StandardAttributes) -> NameSet {
    let hull = names.wildcard_hull();
    if !hull.is_open() {
        return hull;
    }
    // `##other` leaves out one namespace, and always the empty one. It must stand in that namespace's document.
    let kept =
        hull.namespaces().iter().filter(|namespace| !standard.covers(namespace)).take(2).filter(|_| !hull.covers(""));
    kept.fold(NameSet::any(), |set, namespace| set.minus(&NameSet::namespace(namespace.clone())))
}

/// What an attribute is to this step.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Role {
    /// `xml:id`, which is an ID wherever the usual `xml.xsd` is loaded.
    UsualId,
    Id,
    Wildcard,
    /// It has a name, but only a wildcard can allow it.
    Undeclarable,
}

/// Remembers the wildcards and the IDs in each list of attributes. Most lists share large groups that have neither.
#[derive(Default)]
pub(super) struct WildcardsAndIds(FxHashMap<ExprId, Vec<(Role, ExprId, NamesId)>>);

impl WildcardsAndIds {
    fn of(&mut self, grammar: &Grammar, list: ExprId, standard: &StandardAttributes) -> Vec<(Role, ExprId, NamesId)> {
        if let Some(found) = self.0.get(&list) {
            return found.clone();
        }
        let found = match grammar[list] {
            Expr::Attribute(names, value) => {
                let role = match grammar[names].single() {
                    None if grammar[names].is_wildcard() => Some(Role::Wildcard),
                    Some(name) if standard.needs_wildcard(grammar, name, value) => Some(Role::Undeclarable),
                    Some(name) if standard.is_usual_id(name) => Some(Role::UsualId),
                    _ => holds_id(grammar, value).then_some(Role::Id),
                };
                Vec::from_iter(role.map(|role| (role, list, names)))
            }
            _ => grammar.operands(list).iter().flat_map(|&part| self.of(grammar, part, standard)).collect(),
        };
        self.0.entry(list).or_insert(found).clone()
    }
}

/// Joins the attribute wildcards of a rule into one, which goes last. In XSD 1.0, also makes plain names of all IDs but
/// one, which is `xml:id` or else the first.
pub(super) fn fit(
    work: &mut Rewriting,
    rule: RuleId,
    shape: &mut Shape,
    version: Version,
    standard: &StandardAttributes,
    known: &mut WildcardsAndIds,
) {
    let grammar = &mut work.grammar;
    let found = known.of(grammar, shape.attributes, standard).into_iter().sorted_by_key(|entry| entry.0);
    let (wildcards, ids): (Vec<_>, Vec<_>) = found.partition(|entry| entry.0 >= Role::Wildcard);
    let extra_ids = ids.iter().filter(|_| version == Version::Xsd10).skip(1).map(|entry| entry.2).collect_vec();
    if wildcards.is_empty() && extra_ids.is_empty() {
        return;
    }
    work.notes.extend((!extra_ids.is_empty()).then(|| match ids[0].0 {
        Role::UsualId => "where an element can have `xml:id`, its other ID attributes became plain names".into(),
        _ => "where an element has several ID attributes, all but the first became plain names".into(),
    }));
    // The list without its wildcards. A part with nothing to change stays the same, and so keeps its name.
    let list = grammar.rewrite(shape.attributes, &mut Memo::default(), &mut |grammar, part| match grammar[part] {
        Expr::Attribute(..) if wildcards.iter().any(|entry| entry.1 == part) => Some(ExprId::EMPTY),
        Expr::Attribute(names, value) if extra_ids.contains(&names) => {
            let plain = ids_as_names(grammar, value);
            Some(grammar.attribute(names, plain))
        }
        Expr::Attribute(..) => Some(part),
        _ => known.of(grammar, part, standard).is_empty().then_some(part),
    });
    let wanted = NameSet::union_all(wildcards.iter().map(|&(role, _, names)| match grammar[names].single() {
        Some(name) if role == Role::Undeclarable => NameSet::namespace(name.namespace.clone()),
        _ => grammar[names].clone(),
    }));
    let hull = if version == Version::Xsd10 { expressible(&wanted, standard) } else { wanted.wildcard_hull() };
    // Single names can stay out of the wildcard. In XSD 1.0 the builder declares each with a type that has no values,
    // which a reference to a global attribute cannot have.
    let can_stay_out = |name: &&Name| version == Version::Xsd11 || !standard.covers(&name.namespace);
    let unwanted = wanted.mentioned().iter().filter(|name| !wanted.contains(name)).filter(can_stay_out);
    let named = attribute_uses(grammar, list).into_iter().flat_map(|attribute| grammar[attribute.names].listed());
    let kept_out = unwanted.chain(named).filter(|name| hull.contains(name)).cloned().collect();
    let written = hull.minus(&kept_out);
    let suspect = wildcards.last().map(|&(role, leaf, names)| {
        let is_let_in = |namespace| written.minus(&wanted).overlaps(&NameSet::namespace(Arc::from(namespace)));
        let message = match version {
            _ if role == Role::Undeclarable => format!(
                "the global attributes of its namespace cannot say `{}`, so a wildcard for that namespace allows it",
                grammar[names].single().map(shown).unwrap_or_default()
            ),
            Version::Xsd10 if standard.namespaces().any(is_let_in) => {
                "an attribute wildcard cannot leave out just attributes of the XML or the XLink namespace".into()
            }
            Version::Xsd10 => {
                "an attribute wildcard can leave out only one namespace together with the empty one, and cannot restrict values".into()
            }
            Version::Xsd11 => "an attribute wildcard cannot restrict values".into(),
        };
        let leaf = if role == Role::Undeclarable { leaf } else { wildcards[0].1 };
        Suspect::new(LossKind::Wildcard, grammar.span(leaf), message)
    });
    let wildcard = grammar.any_attributes(written);
    shape.attributes = grammar.seq([list, wildcard]);
    shape.commit(work, Some(rule), Vec::from_iter(suspect));
}
