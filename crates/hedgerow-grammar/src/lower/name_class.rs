//! From a name class to its set, with the constraints of section 4.16 of RELAX NG.

use crate::schema::{NameClass, NameClassKind};
use crate::{Diagnostic, Name, NameSet};

/// What a name class names.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum NameOf {
    Element,
    Attribute,
}

pub(super) fn lower(class: &NameClass, owner: NameOf) -> Result<NameSet, Diagnostic> {
    let of_attribute = owner == NameOf::Attribute;
    let set = |class| lower(class, owner);
    let less = |whole: NameSet, except: &Option<Box<NameClass>>| match except {
        Some(except) => Ok(whole.minus(&lower(except, owner)?)),
        None => Ok(whole),
    };
    class.check_exception()?;
    match &class.kind {
        // RELAX NG spells this namespace without the slash that Namespaces in XML gives it, so both are refused.
        NameClassKind::Name(namespace, _) | NameClassKind::In(namespace, _)
            if of_attribute
                && namespace
                    .as_deref()
                    .is_some_and(|uri| uri.trim_end_matches('/') == "http://www.w3.org/2000/xmlns") =>
        {
            Err(Diagnostic::new(class.span, "a namespace declaration is not an attribute"))
        }
        NameClassKind::Name(namespace, local) => {
            let name = Name::new(namespace.clone().unwrap_or_default(), local.clone());
            if of_attribute && name.is("", "xmlns") {
                return Err(Diagnostic::new(class.span, "`xmlns` is a namespace declaration, not an attribute"));
            }
            Ok(name.into())
        }
        NameClassKind::Any(except) => less(NameSet::any(), except),
        NameClassKind::In(namespace, except) => less(NameSet::namespace(namespace.clone().unwrap_or_default()), except),
        NameClassKind::Choice(parts) => Ok(NameSet::union_all(parts.iter().map(set).collect::<Result<Vec<_>, _>>()?)),
    }
}

impl NameClass {
    /// The names that it matches, or none if it is incorrect.
    pub fn names(&self) -> NameSet {
        lower(self, NameOf::Element).unwrap_or_default()
    }

    /// Checks that a wildcard's exception holds no wildcard as wide as itself.
    pub fn check_exception(&self) -> Result<(), Diagnostic> {
        let (NameClassKind::Any(Some(except)) | NameClassKind::In(_, Some(except))) = &self.kind else { return Ok(()) };
        let mut pending = vec![&**except];
        while let Some(inner) = pending.pop() {
            match (&inner.kind, &self.kind) {
                (NameClassKind::Choice(parts), _) => pending.extend(parts),
                (NameClassKind::Any(_), _) | (NameClassKind::In(..), NameClassKind::In(..)) => {
                    return Err(Diagnostic::new(
                        inner.span,
                        "a wildcard cannot be an exception to one that is no wider",
                    ));
                }
                _ => {}
            }
        }
        Ok(())
    }
}
