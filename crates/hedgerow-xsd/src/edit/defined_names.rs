//! `notQName="##defined"` excludes the names of the schema's global declarations, so its meaning shifts when an edit drops
//! one, or makes one local or global. A wildcard for which that matters gets the old names as a list instead.

use hedgerow_grammar::NameSet;

use crate::model::{Item, NameConstraint, Namespaces, Schema, WildcardKind};

pub(super) fn keep_meaning(schema: &mut Schema) {
    let globals = schema.globals();
    let names_of = |is_meant: fn(&Item) -> bool| -> NameSet {
        globals.iter().map(|global| global.1).filter(is_meant).filter_map(|item| schema.name(item).cloned()).collect()
    };
    let elements = names_of(|item| matches!(item, Item::Element(_)));
    let attributes = names_of(|item| matches!(item, Item::Attribute(_)));
    schema.change_wildcards(|kind, wildcard| {
        let Namespaces::Xsd11(constraint) = &mut wildcard.namespaces else { return };
        let NameConstraint { written, defined, .. } = &mut **constraint;
        let Some(old) = defined.take() else { return };
        let now = if kind == WildcardKind::Element { &elements } else { &attributes };
        if written.minus(&old) == written.minus(now) {
            *defined = Some(now.clone());
        } else {
            *written = written.minus(&old);
        }
    });
}
