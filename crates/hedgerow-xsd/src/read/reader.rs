//! Reads whole documents: their links, their redefinitions, and the names of their components.

use std::sync::Arc;

use hedgerow_grammar::{Name, Span};
use rustc_hash::{FxHashMap, FxHashSet};

use super::names::NameConstraint;
use super::node::Node;
use super::overrides::Overrides;
use super::source::{LINKS, Source, is_link};
use crate::findings::{Findings, Read, Remedy};
use crate::model::{
    Attribute, AttributeGroup, Attributes, ComplexId, ComplexType, DerivationMethods, Document, DocumentId, Element,
    Group, Item, KeyId, Link, Meta, Notation, Particle, Relation, Schema, SimpleBody, SimpleType, Type, Version, XSD,
};

const GLOBALS: &[&str] = &["simpleType", "complexType", "group", "attributeGroup", "element", "attribute", "notation"];

pub(super) struct Reader<'a> {
    pub schema: Schema,
    pub findings: &'a mut Findings,
    pub names: NameConstraint<'a>,
    /// The document that is being read.
    pub document: DocumentId,
    /// Each `keyref`, to be resolved once all keys are known.
    pub key_references: Vec<(KeyId, Node<'a>)>,
    /// Each `ref` to a key, with the element that has it, by its place.
    pub referenced_keys: Vec<(Span, Node<'a>)>,
    /// Each complex type, with the root of the document that gives it its defaults.
    pub types_of_documents: Vec<(ComplexId, Node<'a>)>,
    sources: &'a [Source],
    /// The redefinition that is being read, with what it replaces.
    redefinition: Option<(Item, Item)>,
    /// The namespaces that each document may refer to.
    visible: FxHashSet<(DocumentId, Arc<str>)>,
}

impl<'a> Reader<'a> {
    pub fn new(sources: &'a [Source], version: Version, findings: &'a mut Findings) -> Self {
        Self {
            schema: Schema { version, ..Schema::default() },
            findings,
            names: NameConstraint::default(),
            document: Schema::MAIN,
            key_references: Vec::new(),
            referenced_keys: Vec::new(),
            types_of_documents: Vec::new(),
            sources,
            redefinition: None,
            visible: FxHashSet::default(),
        }
    }

    pub fn schema(mut self) -> Read<Schema> {
        let mut globals = Vec::new();
        let overrides = Overrides::of(self.sources);
        for source in self.sources {
            self.document = self.schema.add(Self::document_of(source)?);
            self.declare_globals(&overrides, &mut globals)?;
        }
        let mut replaced = FxHashMap::default();
        for document in self.inner_first() {
            self.document = document;
            self.read_links(&mut globals, &mut replaced)?;
        }
        globals.sort_by_key(|global| global.0);
        for (document, item, node) in globals {
            self.document = document;
            self.redefinition = replaced.get(&item).map(|&old| (item, old));
            self.read_global(item, node)?;
        }
        self.resolve_key_references()?;
        self.settle_open_content()?;
        Ok(self.schema)
    }

    /// That of the document that is being read.
    pub fn root(&self) -> Node<'a> {
        Node::root(&self.sources[self.document.0])
    }

    fn document_of(source: &Source) -> Read<Document> {
        let root = Node::root(source);
        Ok(Document {
            meta: Meta { comments: source.xml.before.clone(), ..root.meta_alone() },
            after: source.xml.after.clone(),
            stem: source.stem.clone(),
            target: source.target.clone(),
            is_chameleon: source.is_chameleon,
            prefixes: root.element.bindings.to_vec(),
            version: root.get("version").map(String::from),
            qualifies_elements: root.is_qualified("elementFormDefault")?.unwrap_or(false),
            qualifies_attributes: root.is_qualified("attributeFormDefault")?.unwrap_or(false),
            blocked: root.methods("blockDefault", DerivationMethods::OF_ELEMENT)?.unwrap_or_default(),
            finals: root.methods("finalDefault", DerivationMethods::OF_TYPES)?.unwrap_or_default(),
            links: Vec::new(),
            items: Vec::new(),
        })
    }

    /// A component that has its name and no more, so that others can refer to it before it is read.
    fn placeholder(&mut self, node: Node<'a>) -> Read<(Item, Name)> {
        let name = node.name(true)?;
        let own = name.clone();
        let meta = Meta::at(node.span());
        let schema = &mut self.schema;
        let item = match node.kind() {
            "element" => Item::Element(schema.add(Element { meta, is_global: true, ..Element::new(name) })),
            "attribute" => Item::Attribute(schema.add(Attribute {
                meta,
                name,
                is_global: true,
                kind: Type::AnySimple,
                constraint: None,
            })),
            "simpleType" => {
                Item::Simple(schema.add(SimpleType { meta, name: Some(name), ..SimpleBody::Union(Vec::new()).into() }))
            }
            "complexType" => {
                Item::Complex(schema.add(ComplexType { meta, name: Some(name), ..ComplexType::default() }))
            }
            "group" => Item::Group(schema.add(Group { meta, name, model: Particle::sequence(Vec::new()) })),
            "attributeGroup" => {
                Item::AttributeGroup(schema.add(AttributeGroup { meta, name, attributes: Attributes::default() }))
            }
            _ => Item::Notation(schema.add(Notation { meta, name, public: None, system: None })),
        };
        Ok((item, own))
    }

    fn declare_globals(
        &mut self,
        overrides: &Overrides<'a>,
        globals: &mut Vec<(DocumentId, Item, Node<'a>)>,
    ) -> Read<()> {
        for (index, node) in self.root().children().enumerate() {
            let item = match node.kind() {
                "annotation" if index == 0 => {
                    node.add_to(&mut self.schema[self.document].meta);
                    continue;
                }
                "annotation" => Item::Annotation(self.schema.add(node.annotation())),
                _ if is_link(node.element) => continue,
                "defaultOpenContent" => continue,
                _ => {
                    let node = overrides.apply(self.document.0, node);
                    let (item, name) = self.placeholder(node)?;
                    if !self.declare(item, name, node)? {
                        continue;
                    }
                    globals.push((self.document, item, node));
                    item
                }
            };
            self.schema[self.document].items.push(item);
        }
        Ok(())
    }

    /// Gives a name to a component. Says `false` if an earlier one has it and stands for both.
    pub fn declare(&mut self, item: Item, name: Name, node: Node<'a>) -> Read<bool> {
        let local = name.local.clone();
        let &mut (first, earlier) = self.names.0.entry((item.space(), name)).or_insert((item, node));
        if first == item {
            return Ok(true);
        }
        let error = node.error(format!("the {} `{local}` is defined twice", item.space()));
        let error = error.related(earlier.span(), "first defined here");
        let is_copy = earlier.element.write() == node.element.write();
        // A validator may leave out a second import of one namespace, and most do.
        match (earlier.source.entry == node.source.entry, is_copy) {
            (false, true) => {}
            (false, false) => self.findings.warnings.push(error.help("the one that was imported first counts")),
            (true, true) if !matches!(item, Item::Key(_)) => self.findings.ignored(error, Remedy::None),
            (true, _) => return Err(error),
        }
        Ok(false)
    }

    /// The documents, each after those that it links to, which is the order in which redefinitions take effect.
    fn inner_first(&self) -> Vec<DocumentId> {
        let mut graph = petgraph::graph::DiGraph::<(), (), usize>::default();
        self.sources.iter().for_each(|_| _ = graph.add_node(()));
        for (from, source) in self.sources.iter().enumerate() {
            graph.extend_with_edges(source.links.iter().flatten().map(|&to| (from, to)));
        }
        let mut walk = petgraph::visit::DfsPostOrder::empty(&graph);
        let mut order = Vec::new();
        for start in graph.node_indices() {
            walk.move_to(start);
            order.extend(std::iter::from_fn(|| walk.next(&graph)).map(|node| DocumentId(node.index())));
        }
        order
    }

    fn read_links(
        &mut self,
        globals: &mut Vec<(DocumentId, Item, Node<'a>)>,
        replaced: &mut FxHashMap<Item, Item>,
    ) -> Read<()> {
        let source = &self.sources[self.document.0];
        self.visible.extend([source.target.clone(), XSD.into()].map(|namespace| (self.document, namespace)));
        for (node, to) in Node::root(source).all(LINKS).zip(&source.links) {
            let namespace: Arc<str> = node.get("namespace").unwrap_or_default().into();
            let relation = match node.kind() {
                "import" if namespace != source.target => {
                    self.visible.insert((self.document, namespace.clone()));
                    Relation::Import(namespace)
                }
                _ if to.is_none() => continue,
                "redefine" => {
                    let mut pairs = Vec::new();
                    for child in node.all(GLOBALS) {
                        let (new, old) = self.redefine(child, &pairs, *to)?;
                        globals.push((self.document, new, child));
                        replaced.insert(new, old);
                        pairs.push((new, old));
                    }
                    Relation::Redefine(pairs)
                }
                _ => Relation::Include,
            };
            self.schema[self.document].links.push(Link { meta: node.meta(), relation, to: to.map(DocumentId) });
        }
        Ok(())
    }

    /// Whether the markup stands in this document, or in one that it includes.
    fn is_within(&self, node: Node<'a>, document: Option<usize>) -> bool {
        let mut seen = hedgerow_grammar::OrderedSet::from_iter(document);
        for next in 0.. {
            let Some(source) = seen.get_index(next).map(|&index| &self.sources[index]) else { break };
            if std::ptr::eq(source, node.source) {
                return true;
            }
            seen.extend(source.links.iter().flatten().filter(|&&to| self.sources[to].target == source.target));
        }
        false
    }

    fn redefine(&mut self, node: Node<'a>, earlier: &[(Item, Item)], to: Option<usize>) -> Read<(Item, Item)> {
        let (new, name) = self.placeholder(node)?;
        let what = format!("{} `{}`", new.space(), name.local);
        match self.names.0.insert((new.space(), name), (new, node)) {
            Some((old, _)) if earlier.iter().any(|pair| pair.0 == old) => {
                Err(node.error(format!("the {what} is redefined twice")))
            }
            Some((old, first)) if first.kind() == node.kind() && self.is_within(first, to) => Ok((new, old)),
            Some((_, other)) if other.kind() == node.kind() => {
                Err(node.error(format!("the {what} is defined twice")).related(other.span(), "also defined here"))
            }
            _ => Err(node.error(format!("the document has no {what} of this kind to redefine"))),
        }
    }

    /// The component that a name in an attribute of the node means.
    pub fn resolve(&mut self, node: Node<'a>, attribute: &str, name: Name, space: &'static str) -> Read<Item> {
        let namespace = name.namespace.clone();
        let item = self.names.find(space, name, node, attribute)?;
        if self.visible.insert((self.document, namespace.clone())) {
            let what =
                if namespace.is_empty() { "components in no namespace".into() } else { format!("`{namespace}`") };
            let error =
                node.error_in(attribute, format!("a document that refers to {what} needs an `import` for that"));
            // What overrides a component has the imports of its own document.
            if !self.visible.contains(&(self.document_with(node), namespace.clone()))
                || self.document_with(node) == self.document
            {
                self.findings.repairable(error, Remedy::None);
            }
            let to = self.sources.iter().position(|source| source.target == namespace).map(DocumentId);
            self.schema[self.document].links.push(Link {
                meta: Meta::at(Span::NONE),
                relation: Relation::Import(namespace),
                to,
            });
        }
        Ok(item)
    }

    /// The component that an attribute of the node names, if it has that attribute.
    pub fn referenced(&mut self, node: Node<'a>, attribute: &str, space: &'static str) -> Read<Option<Item>> {
        let Some(text) = node.get(attribute) else { return Ok(None) };
        self.resolve(node, attribute, node.expand(attribute, text)?, space).map(Some)
    }

    pub fn document_with(&self, node: Node<'a>) -> DocumentId {
        DocumentId(self.sources.iter().position(|source| std::ptr::eq(source, node.source)).unwrap_or_default())
    }

    /// Inside a redefinition, its own name means what it replaces.
    pub fn original_of(&self, item: Item) -> Item {
        let is_namesake = |new: Item| new.space() == item.space() && self.schema.name(new) == self.schema.name(item);
        self.redefinition.filter(|pair| is_namesake(pair.0)).map_or(item, |pair| pair.1)
    }

    /// Reads what is inside an element, where a redefinition's name means the redefinition.
    pub fn outside_redefinition<T>(&mut self, read: impl FnOnce(&mut Self) -> T) -> T {
        let redefinition = self.redefinition.take();
        let result = read(self);
        self.redefinition = redefinition;
        result
    }
}
