//! A document in memory, for schemas, annotations and output.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::dtd::Loader;
use crate::name::namespace_in;
use crate::parser::{self, At, Handler, Scope, Tag};
use crate::{FileId, Name, limits};

/// Pairs of prefix and namespace, outermost first. The empty prefix is the default namespace.
pub type Bindings = Arc<[(Arc<str>, Arc<str>)]>;

/// An attribute.
#[derive(Clone, Debug)]
pub struct Attribute {
    /// Its name.
    pub name: Name,
    /// Its value.
    pub value: String,
    /// Where its name stands in the source.
    pub range: Range<usize>,
}

/// An element.
#[derive(Clone, Debug)]
pub struct Element {
    /// Its name.
    pub name: Name,
    /// Its attributes, less namespace declarations.
    pub attributes: Vec<Attribute>,
    /// Its content.
    pub children: Vec<Node>,
    /// The namespace declarations in scope. The writer adds any that the names need.
    pub bindings: Bindings,
    /// Comments for the writer to put after it, on its last line. The parser leaves all comments among the children.
    pub trailing: Vec<String>,
    /// The file that it was read from, or [`FileId::NONE`].
    pub file: FileId,
    /// Where `<` and its name stand in the source.
    pub range: Range<usize>,
}

/// A piece of content.
#[derive(Clone, Debug)]
pub enum Node {
    /// An element.
    Element(Element),
    /// Text.
    Text(String),
    /// A comment.
    Comment(String),
}

/// A root element with the comments around it.
#[derive(Clone, Debug)]
pub struct Document {
    /// The comments before the root.
    pub before: Vec<String>,
    /// The root.
    pub root: Element,
    /// The comments after the root.
    pub after: Vec<String>,
}

impl From<Element> for Node {
    fn from(element: Element) -> Node {
        Node::Element(element)
    }
}

impl Node {
    /// The element, if this is one.
    pub fn element(&self) -> Option<&Element> {
        if let Node::Element(element) = self { Some(element) } else { None }
    }
}

impl Attribute {
    /// An attribute that comes from no source.
    pub fn new(name: Name, value: impl Into<String>) -> Self {
        Self { name, value: value.into(), range: 0..0 }
    }
}

impl Element {
    /// An empty element that comes from no source.
    pub fn new(name: Name) -> Self {
        let (attributes, children, bindings, trailing) = Default::default();
        Self { name, attributes, children, bindings, trailing, file: FileId::NONE, range: 0..0 }
    }

    /// Removes the comments in it, at any depth.
    pub fn drop_comments(&mut self) {
        self.children.retain(|child| !matches!(child, Node::Comment(_)));
        self.elements_mut().for_each(Element::drop_comments);
    }

    /// The element with an attribute in no namespace set.
    pub fn with(mut self, local: &str, value: impl Into<String>) -> Self {
        self.remove(local);
        self.attributes.push(Attribute::new(Name::new(Arc::default(), local), value));
        self
    }

    /// Removes an attribute in no namespace.
    pub fn remove(&mut self, local: &str) {
        self.attributes.retain(|attribute| !attribute.name.is("", local));
    }

    /// The element with more content.
    pub fn holding(mut self, children: impl IntoIterator<Item = impl Into<Node>>) -> Self {
        self.children.extend(children.into_iter().map(Into::into));
        self
    }

    /// The attribute with this name.
    pub fn attribute(&self, namespace: &str, local: &str) -> Option<&Attribute> {
        self.attributes.iter().find(|attribute| attribute.name.is(namespace, local))
    }

    /// The value of an attribute in no namespace.
    pub fn get(&self, local: &str) -> Option<&str> {
        self.attribute("", local).map(|attribute| attribute.value.as_str())
    }

    /// The child elements.
    pub fn elements(&self) -> impl Iterator<Item = &Element> + Clone {
        self.children.iter().filter_map(Node::element)
    }

    /// The element and all inside it, in the order of their start tags.
    pub fn in_document_order(&self) -> Vec<&Element> {
        let (mut all, mut pending) = (Vec::new(), vec![self]);
        while let Some(element) = pending.pop() {
            all.push(element);
            pending.extend(element.children.iter().rev().filter_map(Node::element));
        }
        all
    }

    /// The child elements, to change.
    pub fn elements_mut(&mut self) -> impl Iterator<Item = &mut Element> {
        self.children.iter_mut().filter_map(|node| if let Node::Element(element) = node { Some(element) } else { None })
    }

    /// All text inside, at any depth.
    pub fn text(&self) -> String {
        let piece = |node: &Node| match node {
            Node::Element(element) => element.text(),
            Node::Text(text) => text.clone(),
            Node::Comment(_) => String::new(),
        };
        self.children.iter().map(piece).collect()
    }

    /// The namespace of a prefix; for the empty prefix, the default namespace or `""`.
    pub fn namespace(&self, prefix: &str) -> Option<&str> {
        namespace_in(&self.bindings, prefix)
    }
}

impl Document {
    /// Parses decoded text, which is file number `file` to the loader.
    pub fn parse(text: &str, file: FileId, loader: &mut dyn Loader) -> Result<Document, parser::Error> {
        Builder::default().build(text, file, loader)
    }

    /// The same, where an instruction `<?target data?>` inside the root is an element `?target` that holds the data.
    pub fn parse_with_instructions(
        text: &str,
        file: FileId,
        loader: &mut dyn Loader,
    ) -> Result<Document, parser::Error> {
        Builder { keeps_instructions: true, ..Builder::default() }.build(text, file, loader)
    }
}

/// Builds the tree from the parser's events.
#[derive(Default)]
struct Builder {
    file: FileId,
    keeps_instructions: bool,
    open: Vec<Element>,
    root: Option<Element>,
    before: Vec<String>,
    after: Vec<String>,
    /// Every namespace and local name so far. A schema repeats a few of them, so their memory is shared.
    strings: FxHashSet<Arc<str>>,
}

impl Builder {
    fn build(mut self, text: &str, file: FileId, loader: &mut dyn Loader) -> Result<Document, parser::Error> {
        self.file = file;
        parser::parse_text(text, file, loader, &mut self)?;
        let root = self.root.expect("a parse that succeeds has seen the end of the root");
        Ok(Document { before: self.before, root, after: self.after })
    }

    fn name(&mut self, namespace: &str, local: &str) -> Name {
        let mut shared = |text: &str| {
            self.strings.get(text).cloned().unwrap_or_else(|| {
                let text = Arc::<str>::from(text);
                self.strings.insert(text.clone());
                text
            })
        };
        Name { namespace: shared(namespace), local: shared(local) }
    }
}

impl Handler for Builder {
    fn start(&mut self, tag: &Tag<'_>, at: At<'_>) -> Result<(), String> {
        // Trees are walked by recursion, so they get a far lower limit than streamed documents.
        if self.open.len() >= limits::SCHEMA_NESTING {
            return Err(format!("elements nest deeper than the limit of {}", limits::SCHEMA_NESTING));
        }
        let range = |start: usize, length: usize| at.plus(start).offset()..at.plus(start + length).offset();
        let attributes = tag.attributes().map(|attribute| Attribute {
            name: self.name(attribute.namespace, attribute.local),
            value: attribute.value.into(),
            // An attribute that the DTD has supplied stands nowhere, so it points at the tag's `<`.
            range: if attribute.offset == 0 { range(0, 1) } else { range(attribute.offset, attribute.written.len()) },
        });
        let attributes = attributes.collect();
        // Declarations are only ever appended. So an element with as many as its parent has none of its own, and can
        // share the parent's list.
        let inherited =
            self.open.last().map(|parent| &parent.bindings).filter(|outer| outer.len() == tag.scope.bindings().len());
        let bindings = inherited.cloned().unwrap_or_else(|| tag.scope.bindings().into());
        let name = self.name(tag.namespace, tag.local);
        self.open.push(Element {
            name,
            attributes,
            children: Vec::new(),
            bindings,
            trailing: Vec::new(),
            file: self.file,
            range: range(0, 1 + tag.written.len()),
        });
        Ok(())
    }

    fn text(&mut self, text: &str, _: &Scope, _: At<'_>) {
        let parent = self.open.last_mut().expect("the parser reports no text outside the root");
        match parent.children.last_mut() {
            Some(Node::Text(earlier)) => earlier.push_str(text),
            _ => parent.children.push(Node::Text(text.into())),
        }
    }

    fn end(&mut self, _: &Scope, _: At<'_>) {
        let element = self.open.pop().expect("the parser ends only elements that it has started");
        match self.open.last_mut() {
            Some(parent) => parent.children.push(Node::Element(element)),
            None => self.root = Some(element),
        }
    }

    fn instruction(&mut self, text: &str, at: At<'_>) {
        let Some(parent) = self.open.last_mut().filter(|_| self.keeps_instructions) else { return };
        let (target, data) = text.split_once(char::is_whitespace).unwrap_or((text, ""));
        let range = at.offset()..at.plus(2 + target.len()).offset();
        let element = Element { file: self.file, range, ..Element::new(Name::new("", format!("?{target}"))) };
        parent.children.push(element.holding([Node::Text(data.into())]).into());
    }

    fn comment(&mut self, text: &str, _: At<'_>) {
        match self.open.last_mut() {
            Some(parent) => parent.children.push(Node::Comment(text.into())),
            None if self.root.is_none() => self.before.push(text.into()),
            None => self.after.push(text.into()),
        }
    }
}
