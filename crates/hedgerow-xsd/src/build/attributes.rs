//! Attributes, their groups and their wildcard.

use hedgerow_grammar::{Expr, ExprId, Grammar, Name, NameSet, Span};
use hedgerow_rewrite::separate::attribute_uses;
use hedgerow_xml::XSI;
use itertools::Itertools;

use super::builder::{Builder, Home, Source, document};
use super::particles::wildcard;
use crate::fit::can_default;
use crate::model::{
    Attribute, AttributeGroupId, AttributeItem, AttributeUse, Attributes, Item, Literal, Meta, Type, Usage,
    ValueConstraint, Wildcard,
};
use crate::options::ProcessContents;

/// The `xsi:` attributes that a wildcard leaves out by name, which no schema may do.
fn xsi(names: &NameSet) -> NameSet {
    names.mentioned().iter().filter(|name| *name.namespace == *XSI).cloned().collect()
}

fn reference(group: AttributeGroupId) -> AttributeItem {
    AttributeItem::Group(Box::default(), group)
}

impl Builder<'_> {
    /// The attributes, and in XSD 1.0 what keeps single names out of the wildcard, which the fitter has put last.
    pub(super) fn attributes_of_type(&mut self, list: ExprId, home: &Home) -> Attributes {
        let grammar = self.grammar;
        let mut attributes = Attributes::default();
        self.attributes(list, true, home, &mut attributes);
        let last = if let Expr::Seq(parts) = &grammar[list] { parts[parts.len() - 1] } else { list };
        if let Some(names) = attribute_uses(grammar, last)
            .pop()
            .map(|last| &grammar[last.names])
            .filter(|names| names.is_wildcard() && !self.schema.is_xsd11())
        {
            let uses = attribute_uses(grammar, list);
            let declared = uses.iter().filter_map(|attribute| grammar[attribute.names].single()).collect_vec();
            let excluded = names.mentioned().iter().filter(|name| !declared.contains(name) && *name.namespace != *XSI);
            attributes.items.extend(excluded.map(|name| self.excluded(name, home)));
        }
        attributes
    }

    fn declare(
        &mut self,
        name: &Name,
        kind: Type,
        usage: Usage,
        constraint: Option<ValueConstraint>,
        meta: Meta,
    ) -> AttributeItem {
        let declaration =
            Attribute { meta: Meta::default(), name: name.clone(), is_global: false, kind, constraint: None };
        let attribute = self.schema.add(declaration);
        AttributeItem::Use(self.schema.add(AttributeUse { meta, attribute, usage, constraint }))
    }

    pub(super) fn excluded(&mut self, name: &Name, home: &Home) -> AttributeItem {
        if !name.namespace.is_empty() && name.namespace != *home {
            let wish = |_: &Self| (format!("no.{}", name.local).into(), false, Span::NONE);
            return reference(self.attribute_group(
                Source::ExcludedAttribute(name.clone()),
                name.namespace.clone(),
                wish,
            ));
        }
        let never = self.impossible();
        self.declare(name, never, Usage::Optional, None, Meta::default())
    }

    pub(super) fn attributes(&mut self, id: ExprId, is_required: bool, home: &Home, out: &mut Attributes) {
        let grammar = self.grammar;
        match &grammar[id] {
            Expr::Noted(note, _) if grammar[*note].name.is_some() => {
                let source = Source::Attributes(id, is_required || grammar.nullable(id));
                if let Some(Item::AttributeGroup(known)) = self.known(&source) {
                    return out.items.push(reference(known));
                }
                let names =
                    attribute_uses(grammar, id).into_iter().flat_map(|attribute| grammar[attribute.names].listed());
                let shared = names.map(|name| &name.namespace).all_equal_value().ok();
                let home = shared.filter(|namespace| !namespace.is_empty()).unwrap_or(&self.main).clone();
                let wish = |_: &Self| (grammar[*note].name.clone().unwrap_or_default(), true, grammar[*note].span);
                out.items.push(reference(self.attribute_group(source, home, wish)));
            }
            Expr::Repeat(inner, _) => self.attributes(*inner, false, home, out),
            _ if grammar.size(id) == 1 && !holds_group(grammar, id) => self.attribute(id, is_required, home, out),
            _ => grammar.operands(id).iter().for_each(|&part| self.attributes(part, is_required, home, out)),
        }
    }

    /// One attribute, or a group for it if it must be declared in another document.
    fn attribute(&mut self, id: ExprId, is_required: bool, home: &Home, out: &mut Attributes) {
        let grammar = self.grammar;
        let Some(attribute) = attribute_uses(grammar, id).pop() else { return };
        let names = &grammar[attribute.names];
        let needed = names.single().map_or_else(
            || wildcard(names, self.plan.version).1,
            |name| Some(name.namespace.clone()).filter(|namespace| !namespace.is_empty()),
        );
        let Some(needed) = needed.filter(|needed| needed != home) else {
            return self.attribute_here(id, is_required, out);
        };
        let stem = names.single().map_or("other.attributes".into(), |name| name.local.clone());
        let wish = |_: &Self| (stem, false, grammar.span(id));
        out.items.push(reference(self.attribute_group(Source::ForeignAttribute(id, is_required), needed, wish)));
    }

    /// One attribute, declared in place.
    pub(super) fn attribute_here(&mut self, id: ExprId, is_required: bool, out: &mut Attributes) {
        let grammar = self.grammar;
        for attribute in attribute_uses(grammar, id) {
            let Some(name) = grammar[attribute.names].single() else {
                let namespaces =
                    wildcard(&grammar[attribute.names].union(&xsi(&grammar[attribute.names])), self.plan.version).0;
                out.wildcard = Some((Meta::default(), Wildcard { namespaces, mode: ProcessContents::Skip }));
                continue;
            };
            let usage = if is_required && attribute.is_required { Usage::Required } else { Usage::Optional };
            let default = attribute.default_value(grammar).filter(|_| usage == Usage::Optional);
            let default = default
                .filter(|&text| !self.plan.assertions.noticed_defaults.contains(&(attribute.names, text.into())));
            let default = default.filter(|text| can_default(&self.values.strings(grammar, attribute.value), text));
            let constraint = default.map(|text| ValueConstraint { is_fixed: false, value: Literal::new(text) });
            let mut meta = Meta::default();
            attribute.notes.iter().for_each(|&note| document(&mut meta, &grammar[note].annotations));
            let kind = self.simple(attribute.value);
            out.items.push(self.declare(name, kind, usage, constraint, meta));
        }
    }
}

fn holds_group(grammar: &Grammar, id: ExprId) -> bool {
    matches!(grammar[id], Expr::Noted(note, _) if grammar[note].name.is_some())
        || grammar.operands(id).iter().any(|&part| holds_group(grammar, part))
}
