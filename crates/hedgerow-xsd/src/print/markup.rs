//! What every printed element goes through: prefixes for its names, its `id`, its annotation and its comments.

use std::sync::Arc;

use hedgerow_grammar::{Name, Occurs, Prefixes};
use hedgerow_xml::{Attribute, Bindings, Element, Node, XML, is_name_char};
use rustc_hash::FxHashSet;

use crate::model::{Annotation, DerivationMethods, Document, Literal, Meta, Schema, Test, VERSIONING, XSD, xs};

/// A prefix and its namespace. The empty prefix is the default namespace.
type Binding = (Arc<str>, Arc<str>);

/// An element in the making, with the prefixes that its attributes rely on. The XML writer declares those that are not
/// in scope.
pub(super) struct Tag {
    pub element: Element,
    needs: Vec<Binding>,
}

impl Tag {
    /// An element of XSD's namespace.
    pub fn new(local: &str) -> Self {
        Self { element: xs(local), needs: Vec::new() }
    }

    pub fn finish(mut self) -> Element {
        if !self.needs.is_empty() {
            self.element.bindings = self.needs.into();
        }
        self.element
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

    /// Spells `block` or `final`, unless the document's default says the same. `all` is what `#all` means here.
    pub fn set_methods(
        &mut self,
        attribute: &str,
        methods: DerivationMethods,
        by_default: DerivationMethods,
        all: DerivationMethods,
    ) {
        if methods != by_default & all {
            self.set(attribute, if methods == all { "#all".into() } else { methods.to_string() });
        }
    }

    /// Spells `minOccurs` and `maxOccurs`, each unless it is 1.
    pub fn set_counts(&mut self, occurs: Occurs) {
        self.set_if("minOccurs", (occurs.min != 1).then(|| occurs.min.to_string()));
        let max = || occurs.max.map_or("unbounded".into(), |max| max.to_string());
        self.set_if("maxOccurs", (occurs.max != Some(1)).then(max));
    }

    /// Keeps the meaning that `scope` gives to whatever looks like a prefix in the text.
    pub fn keep_prefixes(&mut self, text: &str, scope: &Bindings) {
        let words = text.split(|character| !is_name_char(character)).filter(|_| text.contains(':'));
        // A colon is a character of names, so `child::p:a` is one word. All but its last part may be prefixes.
        for prefix in words.flat_map(|word| word.rsplit(':').skip(1)).filter(|prefix| !prefix.is_empty()) {
            self.needs.extend(scope.iter().rfind(|binding| *binding.0 == *prefix).cloned());
        }
    }

    /// Keeps the meaning of the qualified names in a value: their prefixes, and the default namespace if one has none.
    pub fn keep_namespaces(&mut self, literal: &Literal) {
        self.keep_prefixes(&literal.text, &literal.scope);
        if literal.text.split_whitespace().any(|word| !word.contains(':')) {
            self.needs.push(literal.scope.iter().rfind(|binding| binding.0.is_empty()).cloned().unwrap_or_default());
        }
    }
}

/// Prints one document.
pub(super) struct Printer<'a> {
    pub schema: &'a Schema,
    pub document: &'a Document,
    /// The prefixes that the root declares: the document's own, and those that had to be added.
    pub prefixes: Vec<Binding>,
    /// The default namespace that the root gives to XPath: that of the first test, unless keys need to have none.
    pub xpath_namespace: Option<Arc<str>>,
    /// An edit may have brought two constructs with one `id` together. The first keeps it.
    ids: FxHashSet<&'a str>,
    /// The remarks that the document has so far.
    remarks: FxHashSet<&'static str>,
}

impl<'a> Printer<'a> {
    pub fn new(schema: &'a Schema, document: &'a Document) -> Self {
        let mut printer = Self {
            schema,
            document,
            prefixes: document.prefixes.clone(),
            xpath_namespace: (!schema.keys.is_empty()).then(Arc::default),
            ids: FxHashSet::default(),
            remarks: FxHashSet::default(),
        };
        printer.binding(&XSD.into(), &[]);
        printer
    }

    /// A prefix for the namespace that agrees with those that an element already `needs`. The root declares it.
    pub fn binding(&mut self, namespace: &Arc<str>, needs: &[Binding]) -> Binding {
        let is_free = |binding: &&Binding| needs.iter().all(|need| need.0 != binding.0 || need.1 == binding.1);
        let mut known = self.prefixes.iter().filter(|binding| binding.1 == *namespace).filter(is_free);
        // The default namespace is best, since it makes the shortest names.
        if let Some(binding) = known.clone().find(|binding| binding.0.is_empty()).or_else(|| known.next()) {
            return binding.clone();
        }
        // A new prefix is, if it can be, the one that the schema has for the namespace elsewhere.
        let elsewhere = self
            .schema
            .documents
            .iter()
            .flat_map(|document| &document.prefixes)
            .chain(&self.schema.spare_prefixes)
            .cloned();
        let mut prefixes =
            Prefixes::new([("xs".into(), XSD.into()), ("vc".into(), VERSIONING.into())].into_iter().chain(elsewhere));
        // Only one prefix can be reserved for a namespace, so each gets a made-up one.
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

    /// The qualified name as this element can spell it. The element then needs its prefix.
    pub fn spell(&mut self, tag: &mut Tag, namespace: &Arc<str>, local: &str) -> String {
        let binding = match &**namespace {
            XML => return format!("xml:{local}"),
            _ if self.is_unprefixed(namespace) => Binding::default(),
            _ => self.binding(namespace, &tag.needs),
        };
        let text = if binding.0.is_empty() { local.into() } else { [&binding.0, ":", local].concat() };
        tag.needs.push(binding);
        text
    }

    /// Sets an attribute to the name of a component.
    pub fn refer(&mut self, tag: &mut Tag, attribute: &str, name: &Name) {
        let text = self.spell(tag, &name.namespace, &name.local);
        tag.set(attribute, text);
    }

    /// A namespace as a wildcard or `xpathDefaultNamespace` spells it.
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

    /// Finishes the element with its `id`, foreign attributes, annotation and closing comments.
    pub fn with_meta(&mut self, mut tag: Tag, meta: &'a Meta) -> Element {
        tag.set_if("id", meta.id.as_deref().filter(|id| self.ids.insert(id)));
        for attribute in &meta.foreign {
            meta.scope.iter().for_each(|scope| tag.keep_prefixes(&attribute.value, scope));
            // The attribute keeps the prefix that it was written with, unless the element needs that for another.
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
        let new = meta.remarks.iter().filter(|remark| self.remarks.insert(remark));
        out.extend(new.map(|remark| Node::Comment(format!(" Here and below: {remark} "))));
        out.push(self.with_meta(tag, meta).into());
    }

    /// Has the root declare prefixes for markup that we added to an annotation, such as hints for xjc.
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
