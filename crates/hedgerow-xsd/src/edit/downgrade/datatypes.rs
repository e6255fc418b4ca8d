//! The built-in types and the facets that XSD 1.1 adds, as restrictions of those that 1.0 has.

use hedgerow_datatypes::Builtin;
use hedgerow_grammar::{Diagnostic, LossKind};
use itertools::Itertools;

use crate::components::{Components, zone_pattern};
use crate::edit::editor::{Editing, Editor, owners};
use crate::model::{Builtin11, Facet, FacetKind, Item, Literal, Meta, Schema, SimpleBody, SimpleType, Type};

pub(super) fn replace(editor: &mut Editor) -> Editing<()> {
    ensure_values_exist(&Components::of(&editor.schema)?)?;
    time_zones(editor)?;
    let components = Components::of(&editor.schema)?;
    let has_uris = components.all.iter().any(|&item| names_type(&editor.schema, item, Type::Builtin(Builtin::AnyUri)));
    let first_uses = Builtin11::ALL.iter().filter_map(|&(builtin, _)| {
        let user = components.all.iter().find(|&&item| names_type(&editor.schema, item, Type::Builtin11(builtin)))?;
        Some((builtin, *user, needs_name(&components, Type::Builtin11(builtin))))
    });
    let first_uses = first_uses.collect_vec();
    let of_uris = components.globals.iter().filter_map(|item| item.as_type());
    let of_uris =
        of_uris.filter(|&kind| editor.schema.lineage(kind).contains(&Type::Builtin(Builtin::AnyUri))).collect_vec();
    let is_id = |id| editor.schema.rests_on(editor.schema.element_type(id), |builtin| builtin == Builtin::Id);
    let has_id_elements = components.elements().any(is_id);
    drop(components);
    if has_id_elements {
        editor.note("in XSD 1.0 no two IDs may be equal, not even those of one element and its children".into());
    }
    if has_uris {
        replace_type(&mut editor.schema, Type::Builtin(Builtin::AnyUri), Type::Builtin(Builtin::Token));
        for kind in of_uris {
            let span = editor.schema.meta(kind.item().expect("it is global")).span;
            let message = "this type now derives from `token`, so `xsi:type` can name it in the place of a string";
            editor.may_widen(LossKind::Datatype, kind, span, message);
            // Its own values are as before, so it is no cause for the elements that have it.
            editor.causes.last_mut().expect("it was just added").elements.clear();
        }
        editor.note("`anyURI` became `token`: XSD 1.1 takes any string for a URI, and XSD 1.0 does not".into());
    }
    for (builtin, user, needs_name) in first_uses {
        let instead = equivalent(&mut editor.schema, builtin);
        let mut message = (instead == Type::AnySimple)
            .then(|| "XSD 1.0 has no `anyAtomicType`, so this is `anySimpleType`".to_owned());
        if let Some(item) = instead.item().filter(|_| needs_name) {
            let (_, document) = owners(&editor.schema)[&user];
            editor.publish(item, document, builtin.name());
            let name = builtin.name();
            message =
                Some(format!("XSD 1.0 has no `{name}`, so a type of that name was added, which `xsi:type` can name"));
        }
        replace_type(&mut editor.schema, Type::Builtin11(builtin), instead);
        if let Some(message) = message {
            editor.may_widen(LossKind::Datatype, instead, editor.schema.meta(user).span, message);
        }
    }
    Ok(())
}

/// No restriction of a type of XSD 1.0 has `+INF` or the year 0000. That takes a union, from which nothing could derive
/// as it did before.
fn ensure_values_exist(components: &Components<'_>) -> Editing<()> {
    let schema = components.schema;
    for &item in &components.all {
        if names_type(schema, item, Type::Builtin11(Builtin11::PrecisionDecimal)) {
            return Err(Diagnostic::new(schema.meta(item).span, "XSD 1.0 has no `precisionDecimal`"));
        }
        let space = item.as_type().and_then(|kind| components.complex(kind).space());
        if let Some(facet) = space.and_then(|space| space.xsd11_facets.first()) {
            return Err(Diagnostic::new(facet.meta.span, format!("XSD 1.0 has no value `{}`", facet.value.text)));
        }
    }
    Ok(())
}

/// Whether the component itself names this type. An alternative that names `error` selects no type, and does not count.
fn names_type(schema: &Schema, item: Item, wanted: Type) -> bool {
    match item {
        Item::Element(id) => schema[id].kind == Some(wanted) || schema.selectable_types(id).contains(&wanted),
        Item::Attribute(id) => schema[id].kind == wanted,
        Item::Simple(id) => schema[id].body.types().contains(&wanted),
        Item::Complex(id) => schema[id].base().0 == wanted,
        _ => false,
    }
}

fn replace_type(schema: &mut Schema, old: Type, new: Type) {
    let replace = |kind: &mut Type| *kind = if *kind == old { new } else { *kind };
    schema.change_types(replace);
    if old != Type::Builtin11(Builtin11::Error) {
        let alternatives = schema.elements.iter_mut().flat_map(|element| &mut element.alternatives);
        alternatives.for_each(|alternative| replace(&mut alternative.kind));
    }
}

/// Whether all uses of a built-in type must be of one type. Otherwise each gets its own, without a name, which is exact:
/// a new name would be one more that `xsi:type` can give.
fn needs_name(components: &Components<'_>, builtin: Type) -> bool {
    let schema = components.schema;
    let elements = components.elements().filter(|&id| names_type(schema, Item::Element(id), builtin)).collect_vec();
    let can_be_named = !components.substitutable_types(builtin, Default::default()).is_empty();
    // A union prints its members without a name last, so a named one after this would have to be wrapped.
    let is_early_member = |item: &Item| matches!(item, Item::Simple(id) if schema[*id].body.types().iter().rev().skip(1).contains(&builtin));
    components.all.iter().any(is_early_member)
        || components.complex_types().any(|id| schema[id].base().0 == builtin)
        || (can_be_named && !elements.is_empty())
        || !elements.iter().map(|&id| &schema[id].name).all_unique()
        || elements.iter().any(|&id| components.is_head(id) || !schema[id].alternatives.is_empty())
}

/// A pattern facet, after a comment that says what it is for.
fn pattern(text: &str, comment: &str) -> Facet {
    let meta = Meta { comments: vec![format!(" {comment} ")], ..Meta::default() };
    Facet { meta, ..Facet::new(FacetKind::Pattern, Literal::new(text)) }
}

/// A type of XSD 1.0 with the values of one that XSD 1.1 has built in.
fn equivalent(schema: &mut Schema, builtin: Builtin11) -> Type {
    let (base, text) = match builtin {
        Builtin11::AnyAtomic => return Type::AnySimple,
        Builtin11::PrecisionDecimal => unreachable!("a schema that uses it is made anew"),
        Builtin11::Error => (Builtin::String, r"[^\s\S]"),
        Builtin11::DateTimeStamp => (Builtin::DateTime, zone_pattern(Builtin::DateTime, true)),
        Builtin11::DayTimeDuration => (Builtin::Duration, "[^YM]*(T.*)?"),
        Builtin11::YearMonthDuration => (Builtin::Duration, "[^DT]*"),
    };
    let facet = pattern(text, &format!("the `{}` of XSD 1.1", builtin.name()));
    Type::Simple(schema.add(SimpleType::from(SimpleBody::Restriction(Type::Builtin(base), vec![facet]))))
}

/// Makes `explicitTimezone` a pattern.
fn time_zones(editor: &mut Editor) -> Editing<()> {
    let before = editor.schema.clone();
    let components = Components::of(&before)?;
    for kind in components.all.iter().filter_map(|item| item.as_type()) {
        let Some(space) = components.complex(kind).space() else { continue };
        let Some(facets) = editor.schema.facets_mut(kind) else { continue };
        let Some(zone) = facets.extract_if(.., |facet| facet.kind == FacetKind::ExplicitTimezone).last() else {
            continue;
        };
        let builtin = space.datatype().map_or(Builtin::DateTime, |datatype| datatype.builtin());
        let mut facet = match zone.value.text.trim() {
            "required" => pattern(zone_pattern(builtin, true), "with a time zone"),
            "prohibited" => pattern(zone_pattern(builtin, false), "without a time zone"),
            _ => continue,
        };
        facet.meta = Meta { comments: [zone.meta.comments.clone(), facet.meta.comments].concat(), ..zone.meta };
        // The patterns of one restriction are alternatives, so beside another this one needs a step of its own.
        match kind {
            _ if facets.iter().all(|own| own.kind != FacetKind::Pattern) => facets.push(facet),
            Type::Simple(id) => {
                let base = before[id].body.types()[0];
                let step = editor.schema.add(SimpleType::from(SimpleBody::Restriction(base, vec![facet])));
                editor.schema[id].body.types_mut()[0] = Type::Simple(step);
            }
            _ => editor.may_widen(LossKind::Datatype, kind, facet.meta.span, "XSD 1.0 has no `explicitTimezone`"),
        }
    }
    Ok(())
}
