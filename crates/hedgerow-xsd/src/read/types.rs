//! Reads simple and complex types.

use hedgerow_datatypes::{Pattern, tokens};
use itertools::Itertools;

use super::declarations::{MODELS, Scope};
use super::element::SchemaElement;
use super::reader::Reader;
use super::xsd11::facet_test;
use crate::findings::{Read, Remedy};
use crate::model::{
    Builtin11, ComplexType, Content, Derivation, DerivationMethods, Facet, FacetKind, SimpleBody, SimpleType, Type, XSD,
};

impl<'a> Reader<'a> {
    /// The type that a name in an attribute of the node refers to.
    fn named_type(&mut self, node: SchemaElement<'a>, attribute: &str, text: &str) -> Read<Type> {
        let name = node.expand(attribute, text)?;
        let of_xsd11 = || Builtin11::named(&name.local).filter(|_| self.schema.is_xsd11()).map(Type::Builtin11);
        if let Some(builtin) = Type::builtin(&name.local).or_else(of_xsd11).filter(|_| *name.namespace == *XSD) {
            return Ok(builtin);
        }
        let item = self.resolve(node, attribute, name, "type")?;
        // A redefined type must derive from its original, and can refer to that in no other way.
        let item = if attribute == "base" { self.original_of(item) } else { item };
        Ok(item.as_type().expect("only types are in the symbol space of types"))
    }

    /// Reads an anonymous `simpleType` or `complexType`.
    fn inner_type(&mut self, node: SchemaElement<'a>) -> Read<Type> {
        Ok(if node.kind() == "simpleType" {
            let simple = self.outside_redefinition(|reader| reader.simple_type(node, Scope::Local))?;
            Type::Simple(self.schema.add(simple))
        } else {
            let complex = self.complex_type(node, Scope::Local)?;
            let id = self.schema.add(complex);
            self.types_of_documents.push((id, self.root()));
            Type::Complex(id)
        })
    }

    /// The type that an attribute of the node names, or else the one that it holds.
    pub(super) fn one_type(&mut self, node: SchemaElement<'a>, attribute: &str) -> Read<Option<Type>> {
        match (node.get(attribute), node.child(&["simpleType", "complexType"])) {
            (Some(_), Some(inner)) => {
                Err(inner.error(format!("`{}` cannot have both `{attribute}` and a type inside it", node.kind())))
            }
            (Some(text), None) => self.named_type(node, attribute, text).map(Some),
            (None, inner) => inner.map(|inner| self.inner_type(inner)).transpose(),
        }
    }

    fn must_be_simple(&self, kind: Type, node: SchemaElement<'a>, attribute: &str) -> Read<Type> {
        let message = || format!("{} is a complex type, but a simple one is needed here", self.schema.describe(kind));
        if kind.is_simple() { Ok(kind) } else { Err(node.error_in(attribute, message())) }
    }

    pub(super) fn one_simple_type(&mut self, node: SchemaElement<'a>, attribute: &str) -> Read<Option<Type>> {
        self.one_type(node, attribute)?.map(|kind| self.must_be_simple(kind, node, attribute)).transpose()
    }

    /// The facets in a `restriction`.
    fn facets(&mut self, step: SchemaElement<'a>) -> Read<Vec<Facet>> {
        let mut facets = Vec::new();
        for (node, kind) in step.children().filter_map(|node| Some((node, FacetKind::named(node.kind())?))) {
            // An `assertion` has a `test` where the others have a `value`.
            let mut value = node.literal("value").or_else(|| facet_test(node)).unwrap_or_default();
            if kind == FacetKind::Pattern {
                // Some validators take patterns with small mistakes, so schemas that are in use have them.
                let (pattern, flaw) =
                    Pattern::mended(&value.text).map_err(|message| node.error_in("value", message))?;
                if let Some(message) = flaw {
                    // XSD 1.1 allows a bare hyphen inside a class, which is the one flaw that `new` lets pass.
                    let is_allowed = self.schema.is_xsd11() && Pattern::new(&value.text).is_ok();
                    value.text = pattern.source().into();
                    let reading = format!("it is read, and written, as `{}`", value.text);
                    if !is_allowed {
                        self.findings.breach(node.error_in("value", message), &reading, Remedy::None);
                    }
                }
            }
            facets.push(Facet { meta: node.meta(), kind, value, is_fixed: node.is_true("fixed")? });
        }
        Ok(facets)
    }

    pub(super) fn simple_type(&mut self, node: SchemaElement<'a>, scope: Scope) -> Read<SimpleType> {
        let step = node.child(&["restriction", "list", "union"]).expect("the check of the markup demands one");
        let lacks = |attribute| step.error(format!("`{}` needs `{attribute}` or a simple type inside it", step.kind()));
        let body = match step.kind() {
            "list" => SimpleBody::List(self.one_simple_type(step, "itemType")?.ok_or_else(|| lacks("itemType"))?),
            "union" => {
                let mut members = Vec::new();
                for text in tokens(step.get("memberTypes").unwrap_or_default()) {
                    let member = self.named_type(step, "memberTypes", text)?;
                    members.push(self.must_be_simple(member, step, "memberTypes")?);
                }
                let inner: Vec<_> = step.all(&["simpleType"]).map(|inner| self.inner_type(inner)).try_collect()?;
                members.extend(inner);
                SimpleBody::Union(Some(members).filter(|all| !all.is_empty()).ok_or_else(|| lacks("memberTypes"))?)
            }
            _ => {
                let base = self.one_simple_type(step, "base")?.ok_or_else(|| lacks("base"))?;
                SimpleBody::Restriction(base, self.facets(step)?)
            }
        };
        // `#all` also forbids extension, for which a simple type of XSD 1.0 has no word.
        let has_extension = self.schema.is_xsd11() || node.get("final") == Some("#all");
        let own = node
            .methods("final", if has_extension { DerivationMethods::OF_TYPES } else { DerivationMethods::OF_SIMPLE })?;
        Ok(SimpleType {
            meta: node.meta(),
            name: (scope == Scope::Global).then(|| node.name()).transpose()?,
            finals: own.unwrap_or(if scope == Scope::Global {
                self.schema[self.document].finals
            } else {
                DerivationMethods::NONE
            }),
            step: step.meta(),
            body,
        })
    }

    pub(super) fn complex_type(&mut self, node: SchemaElement<'a>, scope: Scope) -> Read<ComplexType> {
        let wrapper = node.child(&["simpleContent", "complexContent"]);
        // Without a derivation, the content and the attributes stand in the type itself.
        let step = wrapper.and_then(|wrapper| wrapper.child(&["extension", "restriction"])).unwrap_or(node);
        let mut derivation = None;
        if let Some(wrapper) = wrapper {
            let base = self.named_type(step, "base", step.get("base").unwrap_or_default())?;
            let method =
                if step.kind() == "extension" { DerivationMethods::EXTENSION } else { DerivationMethods::RESTRICTION };
            derivation = Some(Box::new(Derivation { wrapper: wrapper.meta(), step: step.meta(), method, base }));
        }
        let content = if wrapper.is_some_and(|wrapper| wrapper.kind() == "simpleContent") {
            let start = step.child(&["simpleType"]).map(|inner| self.inner_type(inner)).transpose()?;
            Content::Simple(if let Some(Type::Simple(id)) = start { Some(id) } else { None }, self.facets(step)?)
        } else {
            Content::Elements(step.child(MODELS).map(|model| self.particle(model)).transpose()?)
        };
        let mut attributes = self.attributes(step)?;
        attributes.items.extend(self.default_attributes(node)?);
        let document = &self.schema[self.document];
        // Nothing can derive from an anonymous type or be substituted for it, so the defaults leave it alone.
        let own_or_default = |attribute, by_default: DerivationMethods| {
            let by_default = if scope == Scope::Global {
                by_default & DerivationMethods::OF_COMPLEX
            } else {
                DerivationMethods::NONE
            };
            node.methods(attribute, DerivationMethods::OF_COMPLEX).map(|own| own.unwrap_or(by_default))
        };
        // `mixed` on `complexContent` wins over that on the type.
        let is_mixed = wrapper.unwrap_or(node).boolean("mixed")?.unwrap_or(node.is_true("mixed")?);
        Ok(ComplexType {
            meta: node.meta(),
            name: (scope == Scope::Global).then(|| node.name()).transpose()?,
            is_abstract: node.is_true("abstract")?,
            is_mixed: is_mixed && matches!(content, Content::Elements(_)),
            blocked: own_or_default("block", document.blocked)?,
            finals: own_or_default("final", document.finals)?,
            derivation,
            content,
            open_content: step.child(&["openContent"]).map(|open| self.open_content(open)).transpose()?,
            attributes,
            assertions: self.assertions(step),
        })
    }
}
