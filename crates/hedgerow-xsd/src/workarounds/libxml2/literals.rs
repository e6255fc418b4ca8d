//! libxml2 2.9.14 refuses two correct spellings of values.
//!
//! - It takes no sign on an `unsignedLong`, or on what derives from that (`xsd/sign-on-an-unsigned-number`).
//! - It looks for a notation without a prefix in no namespace, whatever the default namespace is
//!   (`xsd/notation-without-a-prefix`).

use std::sync::Arc;

use hedgerow_datatypes::{Builtin, Context};
use hedgerow_grammar::Prefixes;

use crate::edit::editor::Editor;
use crate::model::{Facet, FacetKind, Literal};

/// The warning for a value that has lost its sign.
pub(in crate::workarounds) const NO_SIGN: &str = "libxml2 takes no sign on an unsigned number, so this has none now";

/// The value without its sign, if it has one and is of an unsigned type. There a `-` can only stand before zero.
pub(crate) fn without_sign(builtin: Builtin, text: &str) -> Option<String> {
    let digits = text.trim().strip_prefix(['+', '-'])?;
    builtin.derives_from(Builtin::UnsignedLong).then(|| digits.into())
}

/// The name with a prefix, if it has its namespace by default.
fn with_prefix(name: &Literal) -> Option<Literal> {
    let default = name.namespace("").filter(|namespace| !namespace.is_empty() && !name.text.contains(':'))?;
    let prefix = Prefixes::new(name.scope.iter().cloned()).get(default);
    let text = format!("{prefix}:{}", name.text.trim());
    Some(Literal { text, scope: Arc::new([(prefix, default.into())]), span: name.span })
}

/// Gives the values in these facets of a `builtin` type a spelling that libxml2 takes.
pub(in crate::workarounds) fn respell(editor: &mut Editor, facets: &mut [Facet], builtin: Builtin) {
    for facet in facets.iter_mut().filter(|facet| facet.kind == FacetKind::Enumeration || facet.kind.is_bound()) {
        if builtin == Builtin::Notation
            && let Some(prefixed) = with_prefix(&facet.value)
        {
            editor.repaired(facet.value.span, "libxml2 finds this notation only by a prefix, so it has one now");
            facet.value = prefixed;
        } else if let Some(digits) = without_sign(builtin, &facet.value.text) {
            editor.repaired(facet.value.span, NO_SIGN);
            facet.value.text = digits;
        }
    }
}
