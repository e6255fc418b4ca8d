//! What every printed element goes through: prefixes for its names, its `id`, its annotation and its comments.

use std::sync::Arc;

use hedgerow_grammar::{Name, Occurs, Prefixes};
use hedgerow_xml::{Attribute, Bindings, Element, Node, XML, is_name_char};
use rustc_hash::FxHashSet;

use crate::model::{Annotation, DerivationMethods, Document, Literal, Meta, Schema, Test, VERSIONING, XSD, xs};

type Binding = (Arc<str>, Arc<str>);

/// An element in the making, with the prefixes that its attributes rely on. The XML writer declares those that are not
/// in scope.
pub(super) struct Tag {
    pub element: Element,
    needs: Vec<Binding>,
}

impl Tag {
    pub fn new(local: &str) -> Self {
        Self { element: xs(local), needs: Vec::new() }
    }

    pub fn finish(self) -> Element {
        if self.needs.is_empty() { self.element } else { Element { bindings: self.needs.into(), ..self.element } }
    }

    pub fn set(&mut self, attribute: &str, value: impl Into<String>) {
        self.element.attributes.push(Attribute::new(Name::new(Arc::default(), attribute), value));
    }

    pub fn set_if(&mut self, attribute: &str, value: Option<impl Into<String>>) {
        value.into_iter().for_each(|value| self.set(attribute, value));
    }

    pub fn set_flag(&mut self, attribute: &str, is_true: bool) {
        self.set_if(attribute, is_true.then_some("true"));
    }

    /// Spells `block` or `final`, unless the default says the same.
    pub fn set_methods(
        &mut self,
        attribute: &str,
        ways: DerivationMethods,
        by_default: DerivationMethods,
        all: DerivationMethods,
    ) {
        if ways != by_default & all {
            self.set(attribute, if ways == all { "#all".into() } else { ways.to_string() });
        }
    }

    pub fn set_counts(&mut self, occurs: Occurs) {
        self.set_if("minOccurs", (occurs.min != 1).then(|| occurs.min.to_string()));
        let max = || occurs.max.map_or("unbounded".into(), |max| max.to_string());
        self.set_if("maxOccurs", (occurs.max != Some(1)).then(max));
    }

    /// Keeps the meaning of whatever looks like a prefix in the text.
    pub fn keep_prefixes(&mut self, text: &str, scope: &Bindings) {
        let words = text.split(|character| !is_name_char(character)).filter(|_| text.contains(':'));
        for prefix in words.flat_map(|word| word.rsplit(':').skip(1)).filter(|prefix| !prefix.is_empty()) {
            self.needs.extend(scope.iter().rfind(|binding| *binding.0 == *prefix).cloned());
        }
    }

    /// Spells a value. One of a type with qualified names also keeps its default namespace.
    pub fn set_value(&mut self, attribute: &str, literal: &Literal, is_qualified: bool) {
        if is_qualified {
            self.keep_prefixes(&literal.text, &literal.scope);
            if literal.text.split_whitespace().any(|word| !word.contains(':')) {
                self.needs
                    .push(literal.scope.iter().rfind(|binding| binding.0.is_empty()).cloned().unwrap_or_default());
            }
        }
        self.set(attribute, &literal.text);
    }
}

pub(super) struct Printer<'a> {
    pub schema: &'a Schema,
    pub document: &'a Document,
    /// The document's own, and those that had to be added.
    pub prefixes: Vec<Binding>,
    /// The default namespace that the root gives to XPath: that of the first test, unless keys need to have none.
    pub xpath_namespace: Option<Arc<str>>,
    /// An edit may have brought two constructs with one `id` together. The first keeps it.
    ids: FxHashSet<&'a str>,
}

impl<'a> Printer<'a> {
    pub fn new(schema: &'a Schema, document: &'a Document) -> Self {
        let mut printer = Self {
            schema,
            document,
            prefixes: document.prefixes.clone(),
            xpath_namespace: (!schema.keys.is_empty()).then(Arc::default),
            ids: FxHashSet::default(),
        };
        printer.binding(&XSD.into(), &[]);
        printer
    }

    /// A prefix for the namespace that agrees with those that an element already needs.
    pub fn binding(&mut self, namespace: &Arc<str>, needs: &[Binding]) -> Binding {
        let is_free = |binding: &&Binding| needs.iter().all(|need| need.0 != binding.0 || need.1 == binding.1);
        let known = self.prefixes.iter().filter(|binding| binding.1 == *namespace).filter(is_free);
        if let Some(binding) = known.min_by_key(|binding| !binding.0.is_empty()) {
            return binding.clone();
        }
        let elsewhere = self
            .schema
            .documents
            .iter()
            .flat_map(|document| &document.prefixes)
            .chain(&self.schema.spare_prefixes)
            .cloned();
        let mut prefixes =
            Prefixes::new([("xs".into(), XSD.into()), ("vc".into(), VERSIONING.into())].into_iter().chain(elsewhere));
        for (index, taken) in self.prefixes.iter().chain(needs).enumerate() {
            prefixes.reserve(&taken.0, &index.to_string());
        }
        let binding = (prefixes.get(namespace), namespace.clone());
        self.prefixes.push(binding.clone());
        binding
    }

    /// Whether names in this namespace are spelled as if they had none.
    pub fn is_unprefixed(&self, namespace: &str) -> bool {
        namespace.is_empty() || (self.document.is_chameleon && *namespace == *self.document.target)
    }

    /// The name as this element can spell it.
    pub fn spell(&mut self, tag: &mut Tag, namespace: &Arc<str>, local: &str) -> String {
        let binding = match &**namespace {
            XML => return format!("xml:{local}"),
            _ if self.is_unprefixed(namespace) => Binding::default(),
            _ => self.binding(namespace, &tag.needs),
        };
        let text = if binding.0.is_empty() { local.into() } else { format!("{}:{local}", binding.0) };
        tag.needs.push(binding);
        text
    }

    pub fn refer(&mut self, tag: &mut Tag, attribute: &str, name: &Name) {
        let text = self.spell(tag, &name.namespace, &name.local);
        tag.set(attribute, text);
    }

    pub fn namespace_word(&self, namespace: &str) -> String {
        match namespace {
            "" => "##local".into(),
            _ if *namespace == *self.document.target => "##targetNamespace".into(),
            _ => namespace.into(),
        }
    }

    /// Spells a test. The root declares its prefixes where it can.
    pub fn set_xpath(&mut self, tag: &mut Tag, xpath: &Literal) {
        tag.keep_prefixes(&xpath.text, &xpath.scope);
        for need in &tag.needs {
            if self.prefixes.iter().all(|known| known.0 != need.0) {
                self.prefixes.push(need.clone());
            }
        }
        tag.set("test", &xpath.text);
    }

    /// The same for a test that may name elements.
    pub fn set_test(&mut self, tag: &mut Tag, test: &Test) {
        self.set_xpath(tag, &test.xpath);
        let of_document = self.xpath_namespace.get_or_insert_with(|| test.default_namespace.clone());
        let own = (*of_document != test.default_namespace).then(|| self.namespace_word(&test.default_namespace));
        tag.set_if("xpathDefaultNamespace", own);
    }

    pub fn dressed(&mut self, mut tag: Tag, meta: &'a Meta) -> Element {
        tag.set_if("id", meta.id.as_deref().filter(|id| self.ids.insert(id)));
        for attribute in &meta.foreign {
            meta.scope.iter().for_each(|scope| tag.keep_prefixes(&attribute.value, scope));
            let namespace = &attribute.name.namespace;
            let written =
                meta.scope.iter().flat_map(|scope| scope.iter()).rfind(|own| own.1 == *namespace && !own.0.is_empty());
            tag.needs.extend(written.filter(|own| tag.needs.iter().all(|need| need.0 != own.0)).cloned());
            tag.element.attributes.push(attribute.clone());
        }
        if let Some(annotation) = &meta.annotation {
            let mut first = Vec::new();
            self.annotation(annotation, &mut first);
            tag.element.children.splice(..0, first);
        }
        tag.element.children.extend(meta.trailing.iter().cloned().map(Node::Comment));
        tag.finish()
    }

    /// Adds the element, after its comments.
    pub fn put(&mut self, tag: Tag, meta: &'a Meta, out: &mut Vec<Node>) {
        out.extend(meta.comments.iter().cloned().map(Node::Comment));
        out.push(self.dressed(tag, meta).into());
    }

    /// Has the root declare a prefix for markup that brings none along.
    fn declare(&mut self, markup: &Element) {
        let namespace = &markup.name.namespace;
        if !matches!(&**namespace, "" | XML) && markup.bindings.iter().all(|binding| binding.1 != *namespace) {
            self.binding(namespace, &[]);
        }
        markup.elements().for_each(|child| self.declare(child));
    }

    pub fn annotation(&mut self, annotation: &'a Annotation, out: &mut Vec<Node>) {
        let mut tag = Tag::new("annotation");
        annotation
            .parts
            .iter()
            .filter_map(Node::element)
            .flat_map(Element::elements)
            .for_each(|markup| self.declare(markup));
        tag.element.children = annotation.parts.clone();
        self.put(tag, &annotation.meta, out);
    }
}
