//! What a schema declares beside its language: defaults, IDs and keys.

use std::sync::Arc;

use hedgerow_datatypes::Builtin;
use hedgerow_grammar::{Expr, ExprId, Grammar, Has, NameSet, OrderedMap, Role};
use rustc_hash::FxHashSet;

use crate::items::named_type;
use crate::versions::role;

/// What a value is to the rules for IDs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum IdRole {
    Id,
    Reference,
}

/// What is declared of one attribute, or of an element's text.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Declared {
    pub default: Option<Arc<str>>,
    pub role: Option<IdRole>,
}

/// By the names of an attribute, or by `None` for the text.
pub(crate) type Declarations = OrderedMap<Option<NameSet>, Declared>;

/// The declarations of some content, without the parts that `is_skipped` names and those that need `xsi:type`.
pub(crate) fn declarations(grammar: &Grammar, id: ExprId, is_skipped: impl Fn(ExprId) -> bool) -> Declarations {
    let mut found = Declarations::default();
    let mut seen = FxHashSet::default();
    // Each part comes with the attribute that it is a value of, and with the default that a note around it gives.
    let mut pending = vec![(id, None, None)];
    while let Some((id, attribute, mut default)) = pending.pop() {
        let is_aside =
            || is_skipped(id) || named_type(grammar, id).is_some() || role(grammar, id) == Some(&Role::Wildcard);
        if !grammar.has(id, Has::ATTRIBUTES | Has::DATA | Has::TEXT) || is_aside() || !seen.insert((id, attribute)) {
            continue;
        }
        let place = || attribute.map(|names| NameSet::clone(&grammar[names]));
        match &grammar[id] {
            Expr::Attribute(names, value) => {
                let declared = found.entry(Some(grammar[*names].clone())).or_default();
                declared.default = declared.default.take().or(default.map(Arc::from));
                pending.push((*value, Some(*names), None));
            }
            Expr::Text | Expr::Chars => _ = found.entry(place()).or_default(),
            Expr::Data(datatype) => {
                let own = match datatype.builtin() {
                    Builtin::Id => Some(IdRole::Id),
                    Builtin::IdRef | Builtin::IdRefs => Some(IdRole::Reference),
                    _ => None,
                };
                let declared = found.entry(place()).or_default();
                declared.role = declared.role.into_iter().chain(own).min();
            }
            Expr::List(inner) | Expr::Except(inner, _) => pending.push((*inner, attribute, None)),
            _ => {
                default = grammar.annotations(id).and_then(|notes| notes.default_value()).or(default);
                pending.extend(grammar.operands(id).iter().rev().map(|&part| (part, attribute, default)));
            }
        }
    }
    found
}
