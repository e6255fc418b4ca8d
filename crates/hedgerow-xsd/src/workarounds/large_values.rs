//! XSD sets no limit on the value of a facet, but validators do.
//!
//! - libxml2 2.9.14 holds 24 digits of a decimal (`xsd/decimal-of-25-digits`).
//! - Xerces 2.12.2 holds a length, and each field of a date, in 32 bits (`xsd/length-past-32-bits`,
//!   `xsd/year-past-32-bits`).

use hedgerow_datatypes::Builtin;
use hedgerow_format::fitting::{holds_facet, holds_value};
use hedgerow_grammar::LossKind;
use itertools::Itertools;

use crate::edit::editor::Editor;
use crate::model::{Facet, FacetKind, Type, Version};

fn is_too_large(facet: &Facet, builtin: Builtin, version: Version) -> bool {
    let names_a_value = facet.kind.is_bound() || facet.kind == FacetKind::Enumeration;
    match facet.kind {
        FacetKind::Assertion | FacetKind::ExplicitTimezone | FacetKind::MinScale | FacetKind::MaxScale => false,
        // Only libxml2 limits the digits of a decimal, and it reads no XSD 1.1.
        _ if names_a_value && version == Version::Xsd11 && builtin.primitive() == Builtin::Decimal => false,
        FacetKind::Enumeration => !holds_value(builtin, &facet.value.text),
        kind => !holds_facet(builtin, kind.name(), &facet.value.text),
    }
}

/// Drops those of the facets of `owner` that are too large, which widens it.
pub(super) fn drop_facets(editor: &mut Editor, facets: &mut Vec<Facet>, owner: Type, builtin: Builtin) {
    let too_large = facets.iter().filter(|facet| is_too_large(facet, builtin, editor.schema.version));
    let too_large = too_large.map(|facet| (facet.kind, facet.meta.span)).unique_by(|entry| entry.0).collect_vec();
    for (kind, span) in too_large {
        // The patterns or values of one restriction are alternatives. To drop just one would narrow the type.
        facets.retain(|facet| facet.kind != kind);
        let message = format!("this `{}` is too large for validators, and was dropped", kind.name());
        editor.repaired(span, format!("this `{}` is too large for them, and was dropped", kind.name()));
        editor.may_widen(LossKind::Datatype, owner, span, message);
    }
}
