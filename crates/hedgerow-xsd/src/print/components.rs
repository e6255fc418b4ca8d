//! The markup of each kind of component.

use hedgerow_datatypes::Builtin;
use hedgerow_grammar::Name;
use hedgerow_xml::Node;
use itertools::Itertools;

use super::markup::{Printer, Tag};
use crate::model::{
    AttributeId, AttributeItem, AttributeUse, Attributes, ComplexType, Content, DerivationMethods, Element, Facet,
    FacetKind, Item, Key, KeyCategory, NameConstraint, Namespaces, OpenContent, Particle, SimpleBody, SimpleType, Term,
    Type, Usage, ValueConstraint, Wildcard, XSD,
};
use crate::options::ProcessContents;

/// An element with a `name`, if there is one.
fn named(local: &str, name: Option<&Name>) -> Tag {
    let mut tag = Tag::new(local);
    tag.set_if("name", name.map(|name| &*name.local));
    tag
}

fn key_word(key: &Key) -> &'static str {
    match key.role {
        KeyCategory::Unique => "unique",
        KeyCategory::Key => "key",
        KeyCategory::Reference(_) => "keyref",
    }
}

impl<'a> Printer<'a> {
    /// A component where it is defined.
    pub(super) fn item(&mut self, item: Item, out: &mut Vec<Node>) {
        let schema = self.schema;
        let tag = match item {
            Item::Element(id) => self.element(&schema[id]),
            Item::Attribute(id) => self.attribute(id, None),
            Item::Simple(id) => self.simple_type(&schema[id], Type::Simple(id)),
            Item::Complex(id) => self.complex_type(&schema[id], Type::Complex(id)),
            Item::Key(id) => self.key(&schema[id]),
            Item::Annotation(id) => return self.annotation(&schema[id], out),
            Item::Group(id) => {
                let mut tag = named("group", Some(&schema[id].name));
                self.particle(&schema[id].model, &mut tag.element.children);
                tag
            }
            Item::AttributeGroup(id) => {
                let mut tag = named("attributeGroup", Some(&schema[id].name));
                self.attributes(&schema[id].attributes, &mut tag.element.children);
                tag
            }
            Item::Notation(id) => {
                let mut tag = named("notation", Some(&schema[id].name));
                tag.set_if("public", schema[id].public.as_deref());
                tag.set_if("system", schema[id].system.as_deref());
                tag
            }
        };
        self.put(tag, schema.meta(item), out);
    }

    /// Names the type in an attribute, or else, if it is anonymous, writes it inside the element.
    fn typed(&mut self, tag: &mut Tag, attribute: &str, kind: Type) {
        match (self.schema.type_name(kind), kind.item()) {
            (Some(name), _) => self.refer(tag, attribute, &name),
            (None, item) => item.into_iter().for_each(|item| self.item(item, &mut tag.element.children)),
        }
    }

    /// The attribute for a `default` or a `fixed`, which the caller adds last. It is made first, since the prefixes in
    /// a value are not free to choose, while those of references are.
    fn constrain(
        &self,
        tag: &mut Tag,
        constraint: Option<&ValueConstraint>,
        kind: Type,
    ) -> Option<hedgerow_xml::Attribute> {
        let ValueConstraint { is_fixed, value } = constraint?;
        if self.schema.rests_on(kind, Builtin::is_qualified) {
            tag.keep_namespaces(value);
        }
        Some(hedgerow_xml::Attribute::new(Name::new("", if *is_fixed { "fixed" } else { "default" }), &value.text))
    }

    fn element(&mut self, element: &'a Element) -> Tag {
        let document = self.document;
        let mut tag = named("element", Some(&element.name));
        // An element without a type has that of its head, which says how to read its default.
        let kind = element.kind.or(element.head().map(|head| self.schema.element_type(head))).unwrap_or(Type::Any);
        let constraint = self.constrain(&mut tag, element.constraint.as_ref(), kind);
        element.kind.into_iter().for_each(|kind| self.typed(&mut tag, "type", kind));
        let schema = self.schema;
        let heads = element
            .heads
            .iter()
            .copied()
            .map(|head| self.spell(&mut tag, &schema[head].name.namespace, &schema[head].name.local))
            .join(" ");
        tag.set_if("substitutionGroup", Some(heads).filter(|heads| !heads.is_empty()));
        if element.is_global {
            tag.set_flag("abstract", element.is_abstract);
            tag.set_methods("final", element.finals, document.finals, DerivationMethods::OF_COMPLEX);
        } else {
            self.qualify(&mut tag, &element.name, document.qualifies_elements);
        }
        tag.set_methods("block", element.blocked, document.blocked, DerivationMethods::OF_ELEMENT);
        tag.set_flag("nillable", element.is_nillable);
        tag.element.attributes.extend(constraint);
        for alternative in &element.alternatives {
            let mut own = Tag::new("alternative");
            alternative.test.iter().for_each(|test| self.set_test(&mut own, test));
            self.typed(&mut own, "type", alternative.kind);
            self.put(own, &alternative.meta, &mut tag.element.children);
        }
        element.keys.iter().for_each(|&key| self.item(Item::Key(key), &mut tag.element.children));
        for key in element.referenced_keys.iter().map(|&key| &schema[key]) {
            tag.element.children.push(self.reference(key_word(key), &key.name).finish().into());
        }
        tag
    }

    /// Says the namespace of a local name, unless the document's default does. Only XSD 1.1 can have one of another
    /// namespace than the document's.
    fn qualify(&self, tag: &mut Tag, name: &Name, by_default: bool) {
        let is_qualified = !name.namespace.is_empty();
        if is_qualified && name.namespace != self.document.target {
            tag.set("targetNamespace", &*name.namespace);
        } else if is_qualified != by_default && !self.document.target.is_empty() {
            tag.set("form", if is_qualified { "qualified" } else { "unqualified" });
        }
    }

    fn key(&mut self, key: &'a Key) -> Tag {
        let mut tag = named(key_word(key), Some(&key.name));
        if let KeyCategory::Reference(target) = key.role {
            self.refer(&mut tag, "refer", &self.schema[target].name);
        }
        for (index, (meta, path, _)) in key.paths.iter().enumerate() {
            let mut step = Tag::new(if index == 0 { "selector" } else { "field" });
            step.keep_prefixes(&path.text, &path.scope);
            step.set("xpath", &path.text);
            self.put(step, meta, &mut tag.element.children);
        }
        tag
    }

    fn wildcard(&mut self, local: &str, wildcard: &Wildcard) -> Tag {
        let mut tag = Tag::new(local);
        match &wildcard.namespaces {
            Namespaces::Any => {}
            Namespaces::Other(_) => tag.set("namespace", "##other"),
            Namespaces::Listed(listed) => {
                tag.set("namespace", listed.iter().map(|namespace| self.namespace_word(namespace)).join(" "))
            }
            Namespaces::Xsd11(names) => {
                let NameConstraint { written, defined, excludes_siblings } = &**names;
                let listed = written.namespaces().iter().map(|namespace| self.namespace_word(namespace)).join(" ");
                let attribute = if written.is_open() { "notNamespace" } else { "namespace" };
                tag.set_if(attribute, Some(listed).filter(|listed| !(written.is_open() && listed.is_empty())));
                // A name in no namespace needs the default namespace to be none. It goes first, so that no other takes
                // that.
                let excluded = written.mentioned().iter().sorted_by_key(|name| !self.is_unprefixed(&name.namespace));
                let mut words = excluded.map(|name| self.spell(&mut tag, &name.namespace, &name.local)).collect_vec();
                words.extend(defined.as_ref().map(|_| "##defined".into()));
                words.extend(excludes_siblings.then(|| "##definedSibling".into()));
                tag.set_if("notQName", (!words.is_empty()).then(|| words.join(" ")));
            }
        }
        tag.set_if("processContents", (wildcard.mode != ProcessContents::Strict).then_some(wildcard.mode.name()));
        tag
    }

    fn reference(&mut self, local: &str, name: &Name) -> Tag {
        let mut tag = Tag::new(local);
        self.refer(&mut tag, "ref", name);
        tag
    }

    pub(super) fn particle(&mut self, particle: &'a Particle, out: &mut Vec<Node>) {
        let schema = self.schema;
        let mut meta = &particle.meta;
        let mut tag = match &particle.term {
            Term::Element(id) if schema[*id].is_global => self.reference("element", &schema[*id].name),
            Term::Element(id) => {
                // A local declaration and its particle are one element, with the annotation of the declaration.
                meta = &schema[*id].meta;
                self.element(&schema[*id])
            }
            Term::Group(id) => self.reference("group", &schema[*id].name),
            Term::Any(wildcard) => self.wildcard("any", wildcard),
            Term::Model(compositor, parts) => {
                let mut tag = Tag::new(compositor.name());
                parts.iter().for_each(|part| self.particle(part, &mut tag.element.children));
                tag
            }
        };
        tag.set_counts(particle.occurs);
        self.put(tag, meta, out);
    }

    /// A global attribute where it is defined, or any attribute as it is used.
    fn attribute(&mut self, id: AttributeId, usage: Option<&'a AttributeUse>) -> Tag {
        let attribute = &self.schema[id];
        let is_reference = attribute.is_global && usage.is_some();
        let mut tag = named("attribute", Some(&attribute.name).filter(|_| !is_reference));
        let constraint = usage.map_or(&attribute.constraint, |usage| &usage.constraint);
        let constraint = self.constrain(&mut tag, constraint.as_ref(), attribute.kind);
        if is_reference {
            self.refer(&mut tag, "ref", &attribute.name);
        } else if attribute.kind != Type::AnySimple {
            self.typed(&mut tag, "type", attribute.kind);
        }
        if !attribute.is_global {
            self.qualify(&mut tag, &attribute.name, self.document.qualifies_attributes);
        }
        let is_inheritable = usage.and_then(|usage| usage.is_inheritable).unwrap_or(attribute.is_inheritable);
        // A reference says so only where it differs from the declaration.
        if self.schema.inheritable.contains(&id) && is_inheritable != (is_reference && attribute.is_inheritable) {
            tag.set("inheritable", if is_inheritable { "true" } else { "false" });
        }
        match usage.map(|usage| usage.usage) {
            Some(Usage::Required) => tag.set("use", "required"),
            Some(Usage::Prohibited) => tag.set("use", "prohibited"),
            _ => {}
        }
        tag.element.attributes.extend(constraint);
        tag
    }

    pub(super) fn attributes(&mut self, attributes: &'a Attributes, out: &mut Vec<Node>) {
        let schema = self.schema;
        for item in &attributes.items {
            let (tag, meta) = match item {
                AttributeItem::Use(id) => {
                    (self.attribute(schema[*id].attribute, Some(&schema[*id])), &schema[*id].meta)
                }
                AttributeItem::Group(meta, id) => (self.reference("attributeGroup", &schema[*id].name), &**meta),
            };
            self.put(tag, meta, out);
        }
        if let Some((meta, wildcard)) = &attributes.wildcard {
            let tag = self.wildcard("anyAttribute", wildcard);
            self.put(tag, meta, out);
        }
    }

    fn facets(&mut self, facets: &'a [Facet], owner: Type, out: &mut Vec<Node>) {
        let has_qualified_names = !facets.is_empty() && self.schema.rests_on(owner, Builtin::is_qualified);
        for facet in facets {
            let mut tag = Tag::new(facet.kind.name());
            match facet.kind {
                FacetKind::Assertion => {
                    self.set_xpath(&mut tag, &facet.value);
                    // The test sees no elements, so its default namespace can only matter for the names of types.
                    tag.set_if("xpathDefaultNamespace", (facet.value.default_namespace() == XSD).then_some(XSD));
                }
                kind => {
                    if has_qualified_names && kind == FacetKind::Enumeration {
                        tag.keep_namespaces(&facet.value);
                    }
                    tag.set("value", &facet.value.text);
                }
            }
            tag.set_flag("fixed", facet.is_fixed);
            self.put(tag, &facet.meta, out);
        }
    }

    fn simple_type(&mut self, simple: &'a SimpleType, kind: Type) -> Tag {
        let mut tag = named("simpleType", simple.name.as_ref());
        if simple.name.is_some() && simple.finals != self.document.finals {
            let finals = if simple.finals == DerivationMethods::OF_TYPES {
                "#all".into()
            } else {
                // A simple type of XSD 1.0 has no word for extension.
                let words =
                    if self.schema.is_xsd11() { DerivationMethods::OF_TYPES } else { DerivationMethods::OF_SIMPLE };
                (simple.finals & words).to_string()
            };
            tag.set("final", finals);
        }
        let step = match &simple.body {
            SimpleBody::Restriction(base, facets) => {
                let mut step = Tag::new("restriction");
                self.typed(&mut step, "base", *base);
                self.facets(facets, kind, &mut step.element.children);
                step
            }
            SimpleBody::List(item) => {
                let mut step = Tag::new("list");
                self.typed(&mut step, "itemType", *item);
                step
            }
            SimpleBody::Union(members) => self.union(members),
        };
        self.put(step, &simple.step, &mut tag.element.children);
        tag
    }

    /// The order of the members counts, and those in `memberTypes` come first. So a named member after an anonymous one
    /// is wrapped in an anonymous restriction.
    fn union(&mut self, members: &[Type]) -> Tag {
        let mut tag = Tag::new("union");
        let leading = members.iter().map_while(|&member| self.schema.type_name(member)).collect_vec();
        // A name in no namespace needs the default namespace to be none. It is spelled first, so that no other takes
        // that, and the order is restored afterwards.
        let by_need = leading.iter().enumerate().sorted_by_key(|(_, name)| !self.is_unprefixed(&name.namespace));
        let spelled =
            by_need.map(|(index, name)| (index, self.spell(&mut tag, &name.namespace, &name.local))).collect_vec();
        tag.set_if(
            "memberTypes",
            (!leading.is_empty()).then(|| spelled.into_iter().sorted().map(|entry| entry.1).join(" ")),
        );
        for &member in &members[leading.len()..] {
            if self.schema.is_anonymous(member) {
                self.typed(&mut tag, "", member);
            } else {
                let mut step = Tag::new("restriction");
                self.typed(&mut step, "base", member);
                tag.element.children.push(Tag::new("simpleType").finish().holding([step.finish()]).into());
            }
        }
        tag
    }

    fn open_content(&mut self, open: &'a OpenContent, out: &mut Vec<Node>) {
        let mut tag = Tag::new("openContent");
        // `interleave` is the default.
        tag.set_if("mode", open.wildcard.as_ref().map_or(Some("none"), |_| open.is_suffix.then_some("suffix")));
        if let Some((meta, wildcard)) = &open.wildcard {
            let any = self.wildcard("any", wildcard);
            self.put(any, meta, &mut tag.element.children);
        }
        self.put(tag, &open.meta, out);
    }

    fn complex_type(&mut self, complex: &'a ComplexType, kind: Type) -> Tag {
        let mut tag = named("complexType", complex.name.as_ref());
        if complex.name.is_some() {
            tag.set_flag("abstract", complex.is_abstract);
            tag.set_methods("final", complex.finals, self.document.finals, DerivationMethods::OF_COMPLEX);
            tag.set_methods("block", complex.blocked, self.document.blocked, DerivationMethods::OF_COMPLEX);
        }
        tag.set_flag("mixed", complex.is_mixed);
        // The body stands in the `extension` or `restriction` if there is one, or else in the type itself.
        let mut body = Vec::new();
        complex.open_content.iter().for_each(|open| self.open_content(open, &mut body));
        match &complex.content {
            Content::Elements(particle) => particle.iter().for_each(|particle| self.particle(particle, &mut body)),
            Content::Simple(start, facets) => {
                start.iter().for_each(|&start| self.item(Item::Simple(start), &mut body));
                self.facets(facets, kind, &mut body);
            }
        }
        self.attributes(&complex.attributes, &mut body);
        for assertion in &complex.assertions {
            let mut own = Tag::new("assert");
            self.set_test(&mut own, &assertion.test);
            self.put(own, &assertion.meta, &mut body);
        }
        let Some(derivation) = &complex.derivation else {
            tag.element.children = body;
            return tag;
        };
        let mut step = Tag::new(&derivation.method.to_string());
        self.typed(&mut step, "base", derivation.base);
        step.element.children = body;
        let mut wrapper =
            Tag::new(if matches!(complex.content, Content::Simple(..)) { "simpleContent" } else { "complexContent" });
        self.put(step, &derivation.step, &mut wrapper.element.children);
        self.put(wrapper, &derivation.wrapper, &mut tag.element.children);
        tag
    }
}
