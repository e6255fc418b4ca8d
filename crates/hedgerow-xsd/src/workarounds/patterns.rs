//! Xerces 2.12.2 and libxml2 2.9.14 each refuse or misread some correct patterns.
//!
//! libxml2 does not take `[\--9]` for a range, for example (`xsd/range-from-an-escape`). The datatypes crate knows each
//! such fault, and an equal pattern that avoids it.

use hedgerow_datatypes::Pattern;

use crate::edit::editor::Editor;
use crate::model::{Facet, FacetKind};

/// Replaces each pattern that a validator would refuse or misread by an equal one.
pub(super) fn respell(editor: &mut Editor, facets: &mut [Facet]) {
    for facet in facets.iter_mut().filter(|facet| facet.kind == FacetKind::Pattern) {
        if let Some(portable) = Pattern::new(&facet.value.text).ok().and_then(|pattern| pattern.for_xsd()) {
            editor.repaired(
                facet.value.span,
                "one of them refuses or misreads this pattern, so it is spelled another way",
            );
            facet.value.text = portable;
        }
    }
}
