//! Reads elements, attributes, particles and keys.

use hedgerow_datatypes::tokens;
use hedgerow_grammar::{KeyPath, Occurs};
use hedgerow_xml::XSI;
use itertools::Itertools;

use super::element::SchemaElement;
use super::key_paths::{self, PathOf};
use super::reader::Reader;
use super::xsd11::key_path;
use crate::findings::{Read, Remedy};
use crate::model::{
    Attribute, AttributeItem, AttributeUse, Attributes, Compositor, DerivationMethods, Element, Item, Key, KeyCategory,
    KeyId, Meta, Particle, Term, Type, Usage, ValueConstraint,
};

/// What can be the whole content model of a type or a group.
pub(super) const MODELS: &[&str] = &["group", "all", "choice", "sequence"];
/// What can stand in a model group.
const PARTICLES: &[&str] = &["element", "group", "choice", "sequence", "any"];

/// Where a declaration or a type stands.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Scope {
    /// At the top of a document.
    Global,
    /// Inside another component.
    Local,
}

/// The `default` or the `fixed` value.
fn constraint(node: SchemaElement<'_>) -> Read<Option<ValueConstraint>> {
    match (node.literal("default"), node.literal("fixed")) {
        (Some(_), Some(_)) => Err(node.error(format!("`{}` cannot have both `default` and `fixed`", node.kind()))),
        (default, fixed) => {
            let is_fixed = fixed.is_some();
            Ok(default.or(fixed).map(|value| ValueConstraint { is_fixed, value }))
        }
    }
}

impl<'a> Reader<'a> {
    /// Fills in the placeholder of a global component.
    pub(super) fn read_global(&mut self, item: Item, node: SchemaElement<'a>) -> Read<()> {
        match item {
            Item::Element(id) => self.schema[id] = self.element(node, Scope::Global)?,
            Item::Attribute(id) => {
                self.schema[id] = Attribute {
                    meta: node.meta(),
                    constraint: constraint(node)?,
                    ..self.attribute(node, Scope::Global)?
                };
                let is_inheritable = self.schema[id].is_inheritable;
                self.schema.inheritable.extend(is_inheritable.then_some(id));
            }
            Item::Simple(id) => self.schema[id] = self.simple_type(node, Scope::Global)?,
            Item::Complex(id) => {
                self.schema[id] = self.complex_type(node, Scope::Global)?;
                self.types_of_documents.push((id, self.root()));
            }
            Item::Group(id) => {
                self.schema[id].meta = node.meta();
                for model in node.all(MODELS) {
                    if let Some(count) = ["minOccurs", "maxOccurs"].into_iter().find(|count| model.get(count).is_some())
                    {
                        let error = model.error_in(count, format!("the model of a named group cannot have `{count}`"));
                        self.findings.repairable(error.help("counts go on the references to the group"), Remedy::None);
                    }
                    self.schema[id].model = self.particle(model)?.into_group_body();
                }
            }
            Item::AttributeGroup(id) => {
                self.schema[id].meta = node.meta();
                self.schema[id].attributes = self.attributes(node)?;
            }
            Item::Notation(id) => {
                let notation = &mut self.schema[id];
                notation.meta = node.meta();
                notation.public = node.get("public").map(String::from);
                notation.system = node.get("system").map(String::from);
                if notation.public.is_none() && notation.system.is_none() {
                    notation.public = Some(String::new());
                    let problem = node.error("`notation` needs the attribute `public` or `system`");
                    self.findings.breach(problem, "it is read, and written, with an empty `public`", Remedy::None);
                }
            }
            Item::Key(_) | Item::Annotation(_) => {}
        }
        Ok(())
    }

    fn element(&mut self, node: SchemaElement<'a>, scope: Scope) -> Read<Element> {
        let is_global = scope == Scope::Global;
        let document = &self.schema[self.document];
        let is_qualified = is_global || node.is_qualified("form")?.unwrap_or(document.qualifies_elements);
        let blocked = node.methods("block", DerivationMethods::OF_ELEMENT)?.unwrap_or(document.blocked);
        let finals = node
            .methods("final", DerivationMethods::OF_COMPLEX)?
            .unwrap_or(document.finals & DerivationMethods::OF_COMPLEX);
        // XSD 1.1 allows several heads. In XSD 1.0 a list is one faulty name.
        let group = node.get("substitutionGroup");
        let names =
            if self.schema.is_xsd11() { group.into_iter().flat_map(tokens).collect() } else { Vec::from_iter(group) };
        let head = |text| self.resolve(node, "substitutionGroup", node.expand("substitutionGroup", text)?, "element");
        let heads: Vec<_> = names.into_iter().map(head).try_collect()?;
        // A key with `ref` may name one that has not been read yet.
        let (references, keys): (Vec<_>, Vec<_>) =
            node.all(&["unique", "key", "keyref"]).partition(|key| key.get("ref").is_some());
        self.referenced_keys.extend(references.into_iter().map(|key| (node.span(), key)));
        Ok(Element {
            meta: node.meta(),
            name: self.local_name(node, is_qualified)?,
            is_global,
            kind: self.outside_redefinition(|reader| reader.one_type(node, "type"))?,
            heads: heads.into_iter().filter_map(Item::as_element).collect(),
            alternatives: self.alternatives(node)?,
            constraint: constraint(node)?,
            is_nillable: node.is_true("nillable")?,
            is_abstract: node.is_true("abstract")?,
            blocked,
            finals,
            keys: keys.into_iter().map(|key| self.key(key)).flatten_ok().try_collect()?,
            referenced_keys: Vec::new(),
        })
    }

    /// Reads a `unique`, a `key` or a `keyref`. Gives none if an earlier one of its name stands for it.
    fn key(&mut self, node: SchemaElement<'a>) -> Read<Option<KeyId>> {
        let mut problems = Vec::new();
        let path = |step: SchemaElement<'a>| {
            let text = key_path(step);
            let owner = if step.kind() == "field" { PathOf::Field } else { PathOf::Selector };
            let routes = key_paths::routes(&text.text, owner, &text.scope).unwrap_or_else(|message| {
                problems.push(step.error_in("xpath", message));
                Vec::new()
            });
            let path = KeyPath { text: text.text.clone(), routes };
            (step.meta(), text, path)
        };
        let paths = node.all(&["selector"]).chain(node.all(&["field"])).map(path).collect();
        let name = node.name()?;
        let role = if node.kind() == "key" { KeyCategory::Key } else { KeyCategory::Unique };
        let id = self.schema.add(Key { meta: node.meta(), name: name.clone(), role, paths });
        for problem in problems {
            let reading = "this key, and any that refers to it, is ignored and left out of any XSD that is written";
            self.findings.breach(problem, reading, Remedy::mend(move |schema| _ = schema.drop_key(id)));
        }
        if node.kind() == "keyref" {
            // It refers to itself until all keys are known.
            self.schema[id].role = KeyCategory::Reference(id);
            self.key_references.push((id, node));
        }
        Ok(self.declare(Item::Key(id), name, node)?.then_some(id))
    }

    /// Resolves `refer` and `ref` on keys. Keys stand inside element declarations, so they get no placeholders, and
    /// this must wait until all has been read.
    pub(super) fn resolve_key_references(&mut self) -> Read<()> {
        for (id, node) in std::mem::take(&mut self.key_references) {
            self.document = self.document_with(node);
            let Some(Item::Key(key)) = self.referenced(node, "refer", "key")? else { continue };
            let target = &self.schema[key];
            // The first path is the selector.
            let [fields, key_fields] = [&self.schema[id], target].map(|key| key.paths.len() - 1);
            if matches!(target.role, KeyCategory::Reference(_)) {
                return Err(node.error_in("refer", "a `keyref` must refer to a `key` or a `unique`, not to a `keyref`"));
            } else if fields != key_fields {
                let error = node
                    .error(format!("a `keyref` needs as many fields as its key, but has {fields} for {key_fields}"));
                return Err(error.related(target.meta.span, "the key"));
            }
            self.schema[id].role = KeyCategory::Reference(key);
        }
        for (place, node) in std::mem::take(&mut self.referenced_keys) {
            self.document = self.document_with(node);
            let Some(Item::Key(key)) = self.referenced(node, "ref", "key")? else { continue };
            let users = self.schema.elements.iter_mut().filter(|element| element.meta.span == place);
            for element in users {
                element.referenced_keys.push(key);
                // The reference has no place of its own in the model.
                element.meta.absorb_notes(&node.meta());
            }
        }
        Ok(())
    }

    pub(super) fn particle(&mut self, node: SchemaElement<'a>) -> Read<Particle> {
        let occurs = node.occurs()?;
        let mut meta = node.meta();
        let space = if node.kind() == "group" { "group" } else { "element" };
        let term = match (self.referenced(node, "ref", space)?.map(|item| self.original_of(item)), node.kind()) {
            (Some(Item::Group(id)), _) => Term::Group(id),
            (Some(Item::Element(id)), _) => Term::Element(id),
            (_, "element") => {
                // The annotation and the id go to the declaration.
                meta = Meta::at(node.span());
                let element = self.element(node, Scope::Local)?;
                Term::Element(self.schema.add(element))
            }
            (_, "any") => Term::Any(self.wildcard(node)?),
            (_, kind) => {
                let compositors = [Compositor::Choice, Compositor::All];
                let compositor =
                    compositors.into_iter().find(|known| known.name() == kind).unwrap_or(Compositor::Sequence);
                // Only XSD 1.1 allows this. It means the same as an absent sequence.
                if compositor == Compositor::All && occurs == Occurs::new(0, Some(0)) && !self.schema.is_xsd11() {
                    self.findings.ignored(node.error_in("maxOccurs", "`all` must have `maxOccurs` 1"), Remedy::None);
                    return Ok(Particle { meta, occurs, term: Term::Model(Compositor::Sequence, Vec::new()) });
                }
                Term::Model(compositor, node.all(PARTICLES).map(|part| self.particle(part)).try_collect()?)
            }
        };
        Ok(Particle { meta, occurs, term })
    }

    /// The declaration of an attribute. A local one leaves its annotation and its default to its use.
    fn attribute(&mut self, node: SchemaElement<'a>, scope: Scope) -> Read<Attribute> {
        let is_global = scope == Scope::Global;
        let by_default = self.schema[self.document].qualifies_attributes;
        let name = self.local_name(node, is_global || node.is_qualified("form")?.unwrap_or(by_default))?;
        if *name.local == *"xmlns" {
            return Err(node.error_in("name", "`xmlns` declares a namespace, and cannot be declared as an attribute"));
        } else if *name.namespace == *XSI {
            return Err(
                node.error("the `xsi:` attributes are built in, and no others can be declared in their namespace")
            );
        }
        let kind = self.outside_redefinition(|reader| reader.one_simple_type(node, "type"))?.unwrap_or(Type::AnySimple);
        let is_inheritable = node.is_true("inheritable")?;
        Ok(Attribute { meta: Meta::at(node.span()), name, is_global, kind, constraint: None, is_inheritable })
    }

    /// Reads the use of an attribute, or a reference to an attribute group.
    fn attribute_item(&mut self, node: SchemaElement<'a>) -> Read<AttributeItem> {
        let space = if node.kind() == "attribute" { "attribute" } else { "attribute group" };
        let attribute = match self.referenced(node, "ref", space)?.map(|item| self.original_of(item)) {
            Some(Item::AttributeGroup(id)) => return Ok(AttributeItem::Group(Box::new(node.meta()), id)),
            Some(Item::Attribute(id)) => id,
            _ => {
                let declaration = self.attribute(node, Scope::Local)?;
                self.schema.add(declaration)
            }
        };
        self.schema.inheritable.extend(node.is_true("inheritable")?.then_some(attribute));
        let usages = [("optional", Usage::Optional), ("required", Usage::Required), ("prohibited", Usage::Prohibited)];
        let usage = node.word("use", &usages)?.unwrap_or(Usage::Optional);
        let mut constraint = constraint(node)?;
        if constraint.take_if(|constraint| !constraint.is_fixed && usage != Usage::Optional).is_some() {
            self.findings
                .ignored(node.error_in("default", "only an optional attribute can have a `default`"), Remedy::None);
        }
        let is_inheritable = node.boolean("inheritable")?;
        let usage = AttributeUse { meta: node.meta(), attribute, usage, constraint, is_inheritable };
        Ok(AttributeItem::Use(self.schema.add(usage)))
    }

    /// The attributes that stand directly in the node.
    pub(super) fn attributes(&mut self, node: SchemaElement<'a>) -> Read<Attributes> {
        let wildcard =
            node.child(&["anyAttribute"]).map(|any| self.wildcard(any).map(|wildcard| (any.meta(), wildcard)));
        let mut required_xsi = Vec::new();
        let items = node.all(&["attribute", "attributeGroup"]);
        let items = items.filter(|&item| !self.skips_xsi_attribute(item, &mut required_xsi)).collect_vec();
        Ok(Attributes {
            required_xsi,
            items: items.into_iter().map(|item| self.attribute_item(item)).try_collect()?,
            wildcard: wildcard.transpose()?,
        })
    }
}
