//! Reads elements, attributes, particles and keys.

use hedgerow_datatypes::tokens;
use hedgerow_grammar::{KeyPath, Occurs};
use hedgerow_xml::{XSI, namespace_in};
use itertools::Itertools;

use super::node::Node;
use super::reader::Reader;
use super::xsd11::key_path;
use crate::findings::{Read, Remedy};
use crate::model::{
    Attribute, AttributeItem, AttributeUse, Attributes, Compositor, DerivationMethods, Element, Item, Key, KeyCategory,
    KeyId, Meta, Particle, Term, Type, Usage, ValueConstraint,
};

pub(super) const MODELS: &[&str] = &["group", "all", "choice", "sequence"];
const PARTICLES: &[&str] = &["element", "group", "choice", "sequence", "any"];

fn constraint(node: Node<'_>) -> Read<Option<ValueConstraint>> {
    match (node.literal("default"), node.literal("fixed")) {
        (Some(_), Some(_)) => Err(node.error(format!("`{}` cannot have both `default` and `fixed`", node.kind()))),
        (default, fixed) => {
            let is_fixed = fixed.is_some();
            Ok(default.or(fixed).map(|value| ValueConstraint { is_fixed, value }))
        }
    }
}

impl<'a> Reader<'a> {
    /// Fills in a global component.
    pub(super) fn read_global(&mut self, item: Item, node: Node<'a>) -> Read<()> {
        match item {
            Item::Element(id) => self.schema[id] = self.element(node, true)?,
            Item::Attribute(id) => {
                self.schema[id] =
                    Attribute { meta: node.meta(), constraint: constraint(node)?, ..self.attribute(node, true)? };
                self.schema.inheritable.extend(node.is_true("inheritable")?.then_some(id));
            }
            Item::Simple(id) => self.schema[id] = self.simple_type(node, true)?,
            Item::Complex(id) => {
                self.schema[id] = self.complex_type(node, true)?;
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
                    self.schema[id].model = self.particle(model)?.into_body(true);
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

    fn element(&mut self, node: Node<'a>, is_global: bool) -> Read<Element> {
        let document = &self.schema[self.document];
        let is_qualified = is_global || node.is_qualified("form")?.unwrap_or(document.qualifies_elements);
        let blocked = node.methods("block", DerivationMethods::OF_ELEMENT)?.unwrap_or(document.blocked);
        let finals = node
            .methods("final", DerivationMethods::OF_COMPLEX)?
            .unwrap_or(document.finals & DerivationMethods::OF_COMPLEX);
        let group = node.get("substitutionGroup");
        let names =
            if self.schema.is_xsd11() { group.into_iter().flat_map(tokens).collect() } else { Vec::from_iter(group) };
        let head = |text| self.resolve(node, "substitutionGroup", node.expand("substitutionGroup", text)?, "element");
        let heads: Vec<_> = names.into_iter().map(head).try_collect()?;
        let (borrowed, keys): (Vec<_>, Vec<_>) =
            node.all(&["unique", "key", "keyref"]).partition(|key| key.get("ref").is_some());
        self.referenced_keys.extend(borrowed.into_iter().map(|key| (node.span(), key)));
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

    fn key(&mut self, node: Node<'a>) -> Read<Option<KeyId>> {
        let mut problems = Vec::new();
        let path = |step: Node<'a>| {
            let text = key_path(step);
            let parsed = KeyPath::parse(&text.text, step.kind() == "field", |prefix| namespace_in(&text.scope, prefix));
            let path = parsed.unwrap_or_else(|message| {
                problems.push(step.error_in("xpath", message));
                KeyPath { text: text.text.clone(), routes: Vec::new() }
            });
            (step.meta(), text, path)
        };
        let paths = node.all(&["selector"]).chain(node.all(&["field"])).map(path).collect();
        let name = node.name(true)?;
        let role = if node.kind() == "key" { KeyCategory::Key } else { KeyCategory::Unique };
        let id = self.schema.add(Key { meta: node.meta(), name: name.clone(), role, paths });
        for problem in problems {
            let reading = "this key, and any that refers to it, is ignored and left out of any XSD that is written";
            self.findings.breach(problem, reading, Remedy::mend(move |schema| _ = schema.drop_key(id)));
        }
        if node.kind() == "keyref" {
            self.schema[id].role = KeyCategory::Reference(id);
            self.key_references.push((id, node));
        }
        Ok(self.declare(Item::Key(id), name, node)?.then_some(id))
    }

    pub(super) fn resolve_key_references(&mut self) -> Read<()> {
        for (id, node) in std::mem::take(&mut self.key_references) {
            self.document = self.document_with(node);
            let Some(Item::Key(key)) = self.referenced(node, "refer", "key")? else { continue };
            let target = &self.schema[key];
            let counts = [&self.schema[id], target].map(|key| key.paths.len() - 1);
            if matches!(target.role, KeyCategory::Reference(_)) {
                return Err(node.error_in("refer", "a `keyref` must refer to a `key` or a `unique`, not to a `keyref`"));
            } else if counts[0] != counts[1] {
                let error = node.error(format!(
                    "a `keyref` needs as many fields as its key, but has {} for {}",
                    counts[0], counts[1]
                ));
                return Err(error.related(target.meta.span, "the key"));
            }
            self.schema[id].role = KeyCategory::Reference(key);
        }
        for (place, node) in std::mem::take(&mut self.referenced_keys) {
            self.document = self.document_with(node);
            let Some(Item::Key(key)) = self.referenced(node, "ref", "key")? else { continue };
            let borrowers = self.schema.elements.iter_mut().filter(|element| element.meta.span == place);
            borrowers.for_each(|element| element.referenced_keys.push(key));
        }
        Ok(())
    }

    pub(super) fn particle(&mut self, node: Node<'a>) -> Read<Particle> {
        let occurs = node.occurs()?;
        let mut meta = node.meta();
        let space = if node.kind() == "group" { "group" } else { "element" };
        let term = match (self.referenced(node, "ref", space)?.map(|item| self.original_of(item)), node.kind()) {
            (Some(Item::Group(id)), _) => Term::Group(id),
            (Some(Item::Element(id)), _) => Term::Element(id),
            (_, "element") => {
                meta = Meta::at(node.span());
                let element = self.element(node, false)?;
                Term::Element(self.schema.add(element))
            }
            (_, "any") => Term::Any(self.wildcard(node)?),
            (_, kind) => {
                let compositors = [Compositor::Choice, Compositor::All];
                let compositor =
                    compositors.into_iter().find(|known| known.name() == kind).unwrap_or(Compositor::Sequence);
                if compositor == Compositor::All && occurs == Occurs::new(0, Some(0)) && !self.schema.is_xsd11() {
                    self.findings.ignored(node.error_in("maxOccurs", "`all` must have `maxOccurs` 1"), Remedy::None);
                    return Ok(Particle { meta, occurs, term: Term::Model(Compositor::Sequence, Vec::new()) });
                }
                Term::Model(compositor, node.all(PARTICLES).map(|part| self.particle(part)).try_collect()?)
            }
        };
        Ok(Particle { meta, occurs, term })
    }

    /// The declaration, less what a local one leaves to its use.
    fn attribute(&mut self, node: Node<'a>, is_global: bool) -> Read<Attribute> {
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
        Ok(Attribute { meta: Meta::at(node.span()), name, is_global, kind, constraint: None })
    }

    fn attribute_item(&mut self, node: Node<'a>) -> Read<AttributeItem> {
        let space = if node.kind() == "attribute" { "attribute" } else { "attribute group" };
        let attribute = match self.referenced(node, "ref", space)?.map(|item| self.original_of(item)) {
            Some(Item::AttributeGroup(id)) => return Ok(AttributeItem::Group(Box::new(node.meta()), id)),
            Some(Item::Attribute(id)) => id,
            _ => {
                let declaration = self.attribute(node, false)?;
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
        Ok(AttributeItem::Use(self.schema.add(AttributeUse { meta: node.meta(), attribute, usage, constraint })))
    }

    /// The attributes that stand directly in the node.
    pub(super) fn attributes(&mut self, node: Node<'a>) -> Read<Attributes> {
        let wildcard =
            node.child(&["anyAttribute"]).map(|any| self.wildcard(any).map(|wildcard| (any.meta(), wildcard)));
        let items = node
            .all(&["attribute", "attributeGroup"])
            .filter(|&item| !self.takes_instance_attribute(item))
            .collect_vec();
        Ok(Attributes {
            items: items.into_iter().map(|item| self.attribute_item(item)).try_collect()?,
            wildcard: wildcard.transpose()?,
        })
    }
}
