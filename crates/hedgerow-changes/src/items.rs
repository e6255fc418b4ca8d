//! What an expression is made of, in terms that can be compared across versions: names, values and definitions.

use std::sync::Arc;

use hedgerow_grammar::{Expr, ExprId, Grammar, Has, Name, NameSet, OrderedSet, Role};
use hedgerow_xml::XSI;

use crate::versions::{Identity, identity, role};

/// One thing that an expression mentions. Parts of two versions that share items are likely to be counterparts.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Item {
    Element(Name),
    Attribute(Name),
    AnyElement,
    AnyAttribute,
    Text,
    /// One value. Equal ones of both versions are one expression.
    Value(ExprId),
    /// Any other set of values.
    Datatype,
    Definition(Identity),
    /// An alternative that this value of `xsi:type` chooses.
    NamedType(Name),
}

impl Item {
    pub fn thing(&self) -> Option<Thing> {
        match self {
            Item::Element(name) => Some(Thing { sort: Sort::Element, name: name.clone() }),
            Item::Attribute(name) => Some(Thing { sort: Sort::Attribute, name: name.clone() }),
            _ => None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Sort {
    Element,
    Attribute,
}

impl Sort {
    pub fn noun(self) -> &'static str {
        if self == Sort::Element { "element" } else { "attribute" }
    }

    pub fn leaves(self) -> Has {
        if self == Sort::Element { Has::ELEMENTS } else { Has::ATTRIBUTES }
    }
}

/// A child or an attribute, known by its name.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Thing {
    pub sort: Sort,
    pub name: Name,
}

/// The value, if the expression is the `xsi:` attribute of this name.
pub(crate) fn xsi_value(grammar: &Grammar, id: ExprId, local: &str) -> Option<ExprId> {
    let Expr::Attribute(names, value) = grammar[id] else { return None };
    grammar[names].single()?.is(XSI, local).then_some(value)
}

/// The type, if the expression is content that starts with an `xsi:type` attribute that names one.
pub(crate) fn named_type(grammar: &Grammar, id: ExprId) -> Option<Name> {
    let first = if let Expr::Seq(parts) = &grammar[id] { parts[0] } else { id };
    let Expr::Data(value) = &grammar[xsi_value(grammar, first, "type")?] else { return None };
    let (namespace, local) = value.literal()?.qualified()?;
    Some(Name::new(Arc::from(namespace), local))
}

/// Whether it is a named definition, and more than the expansion of a wildcard.
pub(crate) fn is_definition(grammar: &Grammar, id: ExprId) -> bool {
    matches!(grammar[id], Expr::Noted(..)) && identity(grammar, id).is_some()
}

/// Whether it is text or data, with no element or attribute.
pub(crate) fn is_value(grammar: &Grammar, id: ExprId) -> bool {
    !grammar.has(id, Has::ELEMENTS | Has::ATTRIBUTES) && grammar.has(id, Has::DATA | Has::TEXT)
}

/// The items that the expression itself is. An operator is none.
fn own_items(grammar: &Grammar, id: ExprId) -> Vec<Item> {
    let named = |names: &NameSet, one: fn(Name) -> Item, any| {
        names.listed().cloned().map(one).chain(names.is_wildcard().then_some(any)).collect()
    };
    if let Some(name) = named_type(grammar, id) {
        return vec![Item::NamedType(name)];
    }
    match &grammar[id] {
        Expr::Element(rule) => named(grammar.label(*rule), Item::Element, Item::AnyElement),
        Expr::Attribute(names, _) => named(&grammar[*names], Item::Attribute, Item::AnyAttribute),
        Expr::Text | Expr::Chars => vec![Item::Text],
        Expr::Data(datatype) if datatype.literal().is_some() => vec![Item::Value(id)],
        Expr::Data(_) | Expr::List(_) | Expr::Except(..) => vec![Item::Datatype],
        _ if role(grammar, id) == Some(&Role::Wildcard) => {
            vec![if grammar.has(id, Has::ELEMENTS) { Item::AnyElement } else { Item::AnyAttribute }]
        }
        _ => Vec::from_iter(identity(grammar, id).map(Item::Definition)),
    }
}

/// How far to look for items.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Depth {
    /// A definition is one item, and is not entered.
    Own,
    /// A definition is an item, and what it holds counts too.
    Through,
}

/// The parts of an expression that are items, from left to right, each with its items. Elements are not entered.
pub(crate) fn parts_with_items(grammar: &Grammar, id: ExprId, depth: Depth) -> Vec<(ExprId, Vec<Item>)> {
    let mut seen = rustc_hash::FxHashSet::default();
    let mut pending = vec![id];
    let mut found = Vec::new();
    while let Some(id) = pending.pop() {
        if seen.insert(id) {
            let items = own_items(grammar, id);
            if items.is_empty() || (depth == Depth::Through && is_definition(grammar, id)) {
                pending.extend(grammar.operands(id).iter().rev());
            }
            found.extend((!items.is_empty()).then_some((id, items)));
        }
    }
    found
}

pub(crate) fn items(grammar: &Grammar, id: ExprId, depth: Depth) -> OrderedSet<Item> {
    parts_with_items(grammar, id, depth).into_iter().flat_map(|part| part.1).collect()
}
