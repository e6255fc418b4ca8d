//! Attributes, their groups and their wildcard.

use hedgerow_grammar::{Expr, ExprId, Grammar, Name, NameSet, Span};
use hedgerow_rewrite::separate::{attribute_uses, last_attribute_use};
use hedgerow_xml::XSI;
use itertools::Itertools;

use super::builder::{Builder, Home, PreferredName, Presence, Source, add_documentation};
use super::particles::wildcard;
use crate::fit::can_default;
use crate::model::{
    Attribute, AttributeGroupId, AttributeItem, AttributeUse, Attributes, Item, Literal, Meta, Type, Usage,
    ValueConstraint, Wildcard,
};
use crate::options::ProcessContents;

/// The `xsi:` attributes that a wildcard leaves out by name, which no schema may do.
fn excluded_xsi(names: &NameSet) -> NameSet {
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
        self.attributes(list, Presence::AsWritten, home, &mut attributes);
        if let Some(names) = last_attribute_use(grammar, list)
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
        let declaration = Attribute {
            meta: Meta::default(),
            name: name.clone(),
            is_global: false,
            kind,
            constraint: None,
            is_inheritable: false,
        };
        let attribute = self.schema.add(declaration);
        AttributeItem::Use(self.schema.add(AttributeUse { meta, attribute, usage, constraint, is_inheritable: None }))
    }

    /// Whether a use of an attribute of this namespace must stand in that namespace's document. One in no namespace, or
    /// a reference to a global attribute, can stand anywhere.
    fn is_declared_at_home(&self, namespace: &str) -> bool {
        !namespace.is_empty() && !self.plan.standard_attributes.covers(namespace)
    }

    /// Keeps a name out of a wildcard of XSD 1.0, by declaring it with a type that has no values.
    pub(super) fn excluded(&mut self, name: &Name, home: &Home) -> AttributeItem {
        if !name.namespace.is_empty() && name.namespace != *home {
            let preferred = |_: &Self| PreferredName::made_up(format!("no.{}", name.local), Span::NONE);
            return reference(self.attribute_group(
                Source::ExcludedAttribute(name.clone()),
                name.namespace.clone(),
                preferred,
            ));
        }
        let never = self.impossible();
        self.declare(name, never, Usage::Optional, None, Meta::default())
    }

    /// Adds a list of attributes to `out`. A definition of the source becomes a group.
    pub(super) fn attributes(&mut self, id: ExprId, presence: Presence, home: &Home, out: &mut Attributes) {
        let grammar = self.grammar;
        match &grammar[id] {
            Expr::Noted(note, _) if grammar[*note].name.is_some() => {
                // A group that requires nothing is the same where it is optional.
                let source = Source::Attributes(id, if grammar.nullable(id) { Presence::AsWritten } else { presence });
                if let Some(Item::AttributeGroup(known)) = self.known(&source) {
                    return out.items.push(reference(known));
                }
                // The group stands in the document of its attributes' namespace, if they have one in common.
                let shared = shared_namespace(grammar, id).filter(|namespace| self.is_declared_at_home(namespace));
                let home = shared.unwrap_or(&self.main).clone();
                let preferred = |_: &Self| PreferredName::of_note(&grammar[*note]);
                out.items.push(reference(self.attribute_group(source, home, preferred)));
            }
            Expr::Repeat(inner, _) => self.attributes(*inner, Presence::Optional, home, out),
            _ if grammar.size(id) == 1 && !holds_group(grammar, id) => self.attribute(id, presence, home, out),
            _ => grammar.operands(id).iter().for_each(|&part| self.attributes(part, presence, home, out)),
        }
    }

    /// One attribute, or a group for it if it must be declared in another document.
    fn attribute(&mut self, id: ExprId, presence: Presence, home: &Home, out: &mut Attributes) {
        let grammar = self.grammar;
        let Some(attribute) = attribute_uses(grammar, id).pop() else { return };
        let names = &grammar[attribute.names];
        let needed = names.single().map_or_else(
            || wildcard(names, self.plan.version).1,
            |name| Some(name.namespace.clone()).filter(|namespace| self.is_declared_at_home(namespace)),
        );
        let Some(needed) = needed.filter(|needed| needed != home) else {
            return self.attribute_here(id, presence, out);
        };
        let stem = names.single().map_or("other.attributes".into(), |name| name.local.clone());
        let preferred = |_: &Self| PreferredName::made_up(stem, grammar.span(id));
        out.items.push(reference(self.attribute_group(Source::ForeignAttribute(id, presence), needed, preferred)));
    }

    /// One attribute, declared in place.
    pub(super) fn attribute_here(&mut self, id: ExprId, presence: Presence, out: &mut Attributes) {
        let grammar = self.grammar;
        for attribute in attribute_uses(grammar, id) {
            let Some(name) = grammar[attribute.names].single() else {
                let namespaces = wildcard(
                    &grammar[attribute.names].union(&excluded_xsi(&grammar[attribute.names])),
                    self.plan.version,
                )
                .0;
                out.wildcard = Some((Meta::default(), Wildcard { namespaces, mode: ProcessContents::Skip }));
                continue;
            };
            let usage = if attribute.is_required && presence == Presence::AsWritten {
                Usage::Required
            } else {
                Usage::Optional
            };
            // The fitter has left a note for each default that is dropped by a test or for its value.
            let default = attribute.default_value(grammar).filter(|_| usage == Usage::Optional);
            let default = default
                .filter(|&text| !self.plan.assertions.noticed_defaults.contains(&(attribute.names, text.into())));
            let default = default.filter(|text| can_default(&self.values.strings(grammar, attribute.value), text));
            let standard = &self.plan.standard_attributes;
            let default = default.filter(|text| standard.allows_default(name, text));
            let constraint = default.map(|text| ValueConstraint { is_fixed: false, value: Literal::new(text) });
            let mut meta = Meta::default();
            attribute.notes.iter().for_each(|&note| add_documentation(&mut meta, &grammar[note].annotations));
            if standard.covers(&name.namespace) {
                let fixed = standard.fixed(grammar, name, attribute.value);
                let constraint =
                    fixed.map(|text| ValueConstraint { is_fixed: true, value: Literal::new(text) }).or(constraint);
                let attribute = self.global_attribute(name);
                let reference = AttributeUse { meta, attribute, usage, constraint, is_inheritable: None };
                out.items.push(AttributeItem::Use(self.schema.add(reference)));
                continue;
            }
            let kind = self.attribute_type(name, attribute.value);
            out.items.push(self.declare(name, kind, usage, constraint, meta));
        }
    }
}

/// The namespace of all attributes that the list names, if they have one in common.
fn shared_namespace(grammar: &Grammar, list: ExprId) -> Option<&Home> {
    if has_plain_name(grammar, list) {
        return None;
    }
    let names = attribute_uses(grammar, list).into_iter().flat_map(|attribute| grammar[attribute.names].listed());
    names.map(|name| &name.namespace).all_equal_value().ok()
}

/// Whether the list names an attribute without a namespace. Most do so at once.
fn has_plain_name(grammar: &Grammar, list: ExprId) -> bool {
    match grammar[list] {
        Expr::Attribute(names, _) => grammar[names].listed().any(|name| name.namespace.is_empty()),
        _ => grammar.operands(list).iter().any(|&part| has_plain_name(grammar, part)),
    }
}

/// Whether the expression is, or has in it, a definition with a name.
fn holds_group(grammar: &Grammar, id: ExprId) -> bool {
    matches!(grammar[id], Expr::Noted(note, _) if grammar[note].name.is_some())
        || grammar.operands(id).iter().any(|&part| holds_group(grammar, part))
}
