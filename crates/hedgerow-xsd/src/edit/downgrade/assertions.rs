//! XSD 1.0 has no assertions. Those of a simple type become facets where that is exact: `$value le 9` is a `maxInclusive`.
//! The others are dropped. Each leaves a comment with its test and its documentation, for the reader's sake.

use hedgerow_datatypes::Whitespace;
use hedgerow_grammar::{Expr, LossKind, RuleId, Span};
use itertools::Itertools;
use rustc_hash::FxHashSet;

use crate::components::Components;
use crate::edit::editor::{Editing, Editor};
use crate::lower::{Extent, lower_types};
use crate::model::{Facet, FacetKind, Item, Literal, Meta, Schema, SimpleBody, SimpleId, SimpleType, Type};

/// The comments that stand for an assertion: those before it, and one for itself.
fn comments(meta: &Meta, test: &Literal) -> Vec<String> {
    let documentation = meta.notes().map(|note| note.text()).filter(|text| !text.trim().is_empty());
    let said = documentation.map(|text| format!(" ({})", Whitespace::Collapse.apply(&text))).join("");
    let own = format!(" Asserted in XSD 1.1: {}{said} ", Whitespace::Collapse.apply(&test.text));
    meta.comments.iter().cloned().chain([own]).collect()
}

/// For each simple type where that can be done, the facets that say just what its assertions do.
fn equivalent_facets(components: &Components<'_>) -> Vec<(SimpleId, Vec<Facet>)> {
    let schema = components.schema;
    let facets_of = |kind: Type| schema.facets(kind).iter().map(|facet| facet.kind);
    // The facets of a derived type were chosen for the base as it is, and might not restrict a tighter one.
    let restricted = components.all.iter().filter_map(|item| item.as_type());
    let restricted = restricted.filter(|&kind| facets_of(kind).any(|facet| facet != FacetKind::Assertion));
    let bases: FxHashSet<Type> =
        restricted.flat_map(|kind| schema.types_within(kind)).flat_map(|base| schema.lineage(base)).collect();
    let asserting = components.all.iter().filter_map(|item| if let Item::Simple(id) = item { Some(*id) } else { None });
    let asserting = asserting.filter(|&id| {
        facets_of(Type::Simple(id)).contains(&FacetKind::Assertion) && !bases.contains(&Type::Simple(id))
    });
    let asserting = asserting.collect_vec();
    let (grammar, rules) =
        lower_types(components, &asserting.iter().map(|&id| (Type::Simple(id), Extent::Whole)).collect_vec());
    let facets = |id: SimpleId, rule: RuleId| {
        let old = components.space(Type::Simple(id)).datatype()?;
        let Expr::Data(new) = &grammar[grammar.peel(grammar[rule].content)] else { return None };
        // No restriction may change a facet that is fixed.
        if schema.lineage(Type::Simple(id)).flat_map(|kind| schema.facets(kind)).any(|facet| facet.is_fixed) {
            return None;
        }
        let known = old.facets();
        let added = new.facets().into_iter().filter(|facet| !known.contains(facet));
        let added = added.map(|(name, value)| Some(Facet::new(FacetKind::named(name)?, Literal::new(value))));
        (new.builtin() == old.builtin() && new.literal().is_none()).then(|| added.collect::<Option<Vec<_>>>())?
    };
    asserting.into_iter().zip(rules).filter_map(|(id, rule)| Some((id, facets(id, rule)?))).collect()
}

/// Restricts the type by further facets. Those that could clash with one that it has get a step of their own.
fn restrict(schema: &mut Schema, id: SimpleId, added: Vec<Facet>) {
    for facet in added {
        let SimpleBody::Restriction(base, facets) = schema[id].body.clone() else {
            unreachable!("only a restriction has assertions")
        };
        let is_rival = |own: &Facet| {
            own.kind == facet.kind
                || (own.kind.is_length() && facet.kind.is_length())
                || own.kind.bounds_same_end_as(facet.kind)
        };
        schema[id].body = if facets.iter().any(is_rival) {
            let inner = schema.add(SimpleType::from(SimpleBody::Restriction(base, facets)));
            SimpleBody::Restriction(Type::Simple(inner), vec![facet])
        } else {
            SimpleBody::Restriction(base, facets.into_iter().chain([facet]).collect())
        };
    }
}

/// `unchecked` has the places of the tests that the source's grammar lacks. The proof reports those by itself.
pub(super) fn drop_all(editor: &mut Editor, unchecked: &[(Span, String)]) -> Editing<()> {
    let components = Components::of(&editor.schema)?;
    let types = components.all.iter().filter_map(|item| item.as_type()).collect_vec();
    let equivalents = equivalent_facets(&components);
    drop(components);
    for kind in types {
        let schema = &mut editor.schema;
        let facets = schema.facets_mut(kind).into_iter();
        let facets = facets.flat_map(|facets| facets.extract_if(.., |facet| facet.kind == FacetKind::Assertion));
        let mut dropped = facets.map(|facet| (facet.meta, facet.value)).collect_vec();
        if let Type::Complex(id) = kind {
            dropped.extend(schema[id].assertions.drain(..).map(|assertion| (assertion.meta, assertion.test.xpath)));
        }
        let owner = schema.meta_mut(kind.item().expect("the schema defines it"));
        owner.trailing.extend(dropped.iter().flat_map(|(meta, test)| comments(meta, test)));
        for (meta, test) in dropped {
            editor.may_widen(LossKind::Assertion, kind, meta.span, "XSD 1.0 has no assertions");
            if unchecked.iter().any(|(span, _)| *span == test.span) {
                // It can make a difference only in another type that inherits it, so any other cause goes first.
                editor.causes.last_mut().expect("it was just added").elements.clear();
            }
        }
    }
    equivalents.into_iter().for_each(|(id, facets)| restrict(&mut editor.schema, id, facets));
    Ok(())
}
