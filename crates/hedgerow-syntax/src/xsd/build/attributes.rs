//! Attributes, their groups and their wildcard.

use hedgerow_datatypes::{Builtin, Detached};
use hedgerow_grammar::{Expr, ExprId, Grammar, Name, Span};
use hedgerow_rewrite::separate::{AttributeUse, attribute_uses};
use hedgerow_xml::XSI;
use itertools::Itertools;

use super::particles::wildcard;
use super::{Builder, Source};
use crate::xsd::model::{AttributeItem, Facet, Home, Simple, TypeName};

impl Builder<'_> {
    /// The attributes, and then what keeps single names out of the wildcard, which the fitter has put last.
    pub(super) fn attributes_of_type(&mut self, list: ExprId, home: &Home) -> Vec<AttributeItem> {
        let (grammar, mut items) = (self.grammar, self.attributes(list, true, home));
        let last = if let Expr::Seq(parts) = &grammar[list] { parts[parts.len() - 1] } else { list };
        if let Some(names) =
            attribute_uses(grammar, last).pop().map(|last| &grammar[last.names]).filter(|names| names.is_wildcard())
        {
            let declared = attribute_uses(grammar, list)
                .into_iter()
                .filter_map(|attribute| grammar[attribute.names].single())
                .collect_vec();
            let excluded = names.mentioned().iter().filter(|name| !declared.contains(name) && *name.namespace != *XSI);
            let wildcard = items.pop();
            items.extend(excluded.map(|name| self.excluded(name, home)).chain(wildcard));
        }
        items
    }

    pub(super) fn excluded(&mut self, name: &Name, home: &Home) -> AttributeItem {
        if !name.namespace.is_empty() && name.namespace != *home {
            let wanted = |_: &Self| (format!("no.{}", name.local).into(), false, Span::NONE);
            return AttributeItem::Group(self.component(
                Source::ExcludedAttribute(name.clone()),
                name.namespace.clone(),
                wanted,
            ));
        }
        let never = Simple::Restriction(
            Box::new(Simple::Named(TypeName::Builtin(Builtin::String))),
            vec![Facet::new("pattern", r"[^\s\S]")],
        );
        AttributeItem::Attribute {
            name: name.clone(),
            kind: never,
            is_required: false,
            default: None,
            remarks: Vec::new(),
        }
    }

    pub(super) fn attributes(&mut self, id: ExprId, is_required: bool, home: &Home) -> Vec<AttributeItem> {
        let grammar = self.grammar;
        match &grammar[id] {
            Expr::Noted(note, _) if grammar[*note].name.is_some() => {
                let source = Source::Attributes(id, is_required || grammar.nullable(id));
                let known = self.wanted.get_index_of(&source);
                vec![AttributeItem::Group(known.unwrap_or_else(|| {
                    let names =
                        attribute_uses(grammar, id).into_iter().flat_map(|attribute| grammar[attribute.names].listed());
                    let home = names
                        .map(|name| &name.namespace)
                        .all_equal_value()
                        .ok()
                        .filter(|namespace| !namespace.is_empty())
                        .unwrap_or(&self.main)
                        .clone();
                    self.component(source, home, |_| {
                        (grammar[*note].name.clone().unwrap_or_default(), true, grammar[*note].span)
                    })
                }))]
            }
            Expr::Repeat(inner, _) => self.attributes(*inner, false, home),
            _ if grammar.size(id) == 1 && !holds_group(grammar, id) => self.attribute(id, is_required, home),
            _ => grammar.operands(id).iter().flat_map(|&part| self.attributes(part, is_required, home)).collect(),
        }
    }

    /// One attribute, or a group for it if it must be declared in another file.
    fn attribute(&mut self, id: ExprId, is_required: bool, home: &Home) -> Vec<AttributeItem> {
        let grammar = self.grammar;
        let Some(attribute) = attribute_uses(grammar, id).pop() else { return Vec::new() };
        let names = &grammar[attribute.names];
        let needed = names.single().map_or_else(
            || wildcard(names).1,
            |name| Some(name.namespace.clone()).filter(|namespace| !namespace.is_empty()),
        );
        let Some(needed) = needed.filter(|needed| needed != home) else { return self.attribute_here(id, is_required) };
        let stem = names.single().map_or("other.attributes".into(), |name| name.local.clone());
        vec![AttributeItem::Group(
            self.component(Source::ForeignAttribute(id, is_required), needed, |_| (stem, false, grammar.span(id))),
        )]
    }

    /// One attribute, declared in place.
    pub(super) fn attribute_here(&mut self, id: ExprId, is_required: bool) -> Vec<AttributeItem> {
        let grammar = self.grammar;
        let declare = |attribute: AttributeUse| {
            let Some(name) = grammar[attribute.names].single() else {
                return AttributeItem::Any(wildcard(&grammar[attribute.names]).0);
            };
            let is_required = is_required && attribute.is_required;
            let default = attribute
                .default_value(grammar)
                .filter(|value| !is_required && self.is_default(attribute.value, value))
                .map(str::to_owned);
            let remarks = attribute.notes.iter().map(|&note| grammar[note].annotations.clone()).collect();
            AttributeItem::Attribute {
                name: name.clone(),
                kind: self.simple(attribute.value),
                is_required,
                default,
                remarks,
            }
        };
        attribute_uses(grammar, id).into_iter().map(declare).collect()
    }

    /// A default must be valid, must mean the same in any document, and cannot be an ID.
    fn is_default(&mut self, kind: ExprId, value: &str) -> bool {
        let strings = self.values.strings(self.grammar, kind);
        let is_barred = |builtin: Builtin| {
            builtin.is_qualified() || matches!(builtin, Builtin::Id | Builtin::Entity | Builtin::Entities)
        };
        strings.contains(value, &Detached) && !strings.datatypes().iter().any(|datatype| is_barred(datatype.builtin()))
    }
}

fn holds_group(grammar: &Grammar, id: ExprId) -> bool {
    matches!(grammar[id], Expr::Noted(note, _) if grammar[note].name.is_some())
        || grammar.operands(id).iter().any(|&part| holds_group(grammar, part))
}
