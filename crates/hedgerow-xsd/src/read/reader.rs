//! Reads whole documents: their links, their redefinitions, and the names of their components.

use std::sync::Arc;

use hedgerow_grammar::{Name, Span};
use rustc_hash::{FxHashMap, FxHashSet};

use super::element::SchemaElement;
use super::names::GlobalNames;
use super::overrides::Overrides;
use super::source::{LINKS, Source, is_link};
use crate::findings::{Findings, Read, Remedy};
use crate::model::{
    Attribute, AttributeGroup, Attributes, ComplexId, ComplexType, DerivationMethods, Document, DocumentId, Element,
    Group, Item, KeyId, Link, Meta, Notation, Particle, Relation, Schema, SimpleBody, SimpleType, Type, Version, XSD,
};

/// The elements that define a global component.
const GLOBALS: &[&str] = &["simpleType", "complexType", "group", "attributeGroup", "element", "attribute", "notation"];

/// A schema that is being read, with what must wait until all of it has been.
pub(super) struct Reader<'a> {
    pub schema: Schema,
    pub findings: &'a mut Findings,
    pub names: GlobalNames<'a>,
    /// The document that is being read.
    pub document: DocumentId,
    /// Each `keyref`, to be resolved once all keys are known.
    pub key_references: Vec<(KeyId, SchemaElement<'a>)>,
    /// Each `ref` to a key (XSD 1.1), with the place of the element declaration that has it.
    pub referenced_keys: Vec<(Span, SchemaElement<'a>)>,
    /// Each complex type, with the root of the document that gives it its defaults.
    pub types_of_documents: Vec<(ComplexId, SchemaElement<'a>)>,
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
            names: GlobalNames::default(),
            document: Schema::MAIN,
            key_references: Vec::new(),
            referenced_keys: Vec::new(),
            types_of_documents: Vec::new(),
            sources,
            redefinition: None,
            visible: FxHashSet::default(),
        }
    }

    /// Reads all documents.
    pub fn schema(mut self) -> Read<Schema> {
        // First every global component gets its name and its id.
        let mut globals = Vec::new();
        let overrides = Overrides::of(self.sources);
        for source in self.sources {
            self.document = self.schema.add(Self::document_of(source)?);
            self.declare_globals(&overrides, &mut globals)?;
        }
        // A redefinition takes over a name, so all must be known before any reference is resolved.
        let mut replaced = FxHashMap::default();
        for document in self.inner_first() {
            self.document = document;
            self.read_links(&mut globals, &mut replaced)?;
        }
        // Redefinitions were added last, and are read with the rest of their document.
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

    /// The `schema` element of the document that is being read.
    pub fn root(&self) -> SchemaElement<'a> {
        SchemaElement::root(&self.sources[self.document.0])
    }

    /// The document without its links and components.
    fn document_of(source: &Source) -> Read<Document> {
        let root = SchemaElement::root(source);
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
    fn placeholder(&mut self, node: SchemaElement<'a>) -> Read<(Item, Name)> {
        let name = node.name()?;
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
                is_inheritable: false,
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

    /// Gives each global component of the current document a placeholder, and adds it to the `globals` that are to be
    /// read.
    fn declare_globals(
        &mut self,
        overrides: &Overrides<'a>,
        globals: &mut Vec<(DocumentId, Item, SchemaElement<'a>)>,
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
    pub fn declare(&mut self, item: Item, name: Name, node: SchemaElement<'a>) -> Read<bool> {
        let local = name.local.clone();
        let &mut (first, earlier) = self.names.0.entry((item.space(), name)).or_insert((item, node));
        if first == item {
            return Ok(true);
        }
        let error = node.error(format!("the {} `{local}` is defined twice", item.space()));
        let error = error.related(earlier.span(), "first defined here");
        let is_copy = earlier.element.write() == node.element.write();
        let came_by_one_import = earlier.source.entry == node.source.entry;
        // A validator may leave out a second import of one namespace, and most do. So two definitions that came by
        // different imports break no rule.
        match (came_by_one_import, is_copy) {
            (false, true) => {}
            (false, false) => self.findings.warnings.push(error.help("the one that was imported first counts")),
            // A copy of a key belongs to another element, so it cannot just be left out.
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

    /// Reads the links of the current document. Each redefinition is added to `globals`, and to `replaced` with the
    /// component that it replaces.
    fn read_links(
        &mut self,
        globals: &mut Vec<(DocumentId, Item, SchemaElement<'a>)>,
        replaced: &mut FxHashMap<Item, Item>,
    ) -> Read<()> {
        let source = &self.sources[self.document.0];
        self.visible.extend([source.target.clone(), XSD.into()].map(|namespace| (self.document, namespace)));
        for (node, to) in SchemaElement::root(source).all(LINKS).zip(&source.links) {
            let namespace: Arc<str> = node.get("namespace").unwrap_or_default().into();
            let relation = match node.kind() {
                "import" if namespace != source.target => {
                    self.visible.insert((self.document, namespace.clone()));
                    Relation::Import(namespace)
                }
                // The file is missing, and there has been a warning.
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
                // An override has been applied already, and what is left of it is an include.
                _ => Relation::Include,
            };
            self.schema[self.document].links.push(Link { meta: node.meta(), relation, to: to.map(DocumentId) });
        }
        Ok(())
    }

    /// Whether the markup stands in this document, or in one that it includes.
    fn is_within(&self, node: SchemaElement<'a>, document: Option<usize>) -> bool {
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

    /// Gives the name to a redefinition in a link that leads `to` a source. Gives the new component and the old one.
    /// `earlier` has the same for the redefinitions before it in that link.
    fn redefine(&mut self, node: SchemaElement<'a>, earlier: &[(Item, Item)], to: Option<usize>) -> Read<(Item, Item)> {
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
    pub fn resolve(&mut self, node: SchemaElement<'a>, attribute: &str, name: Name, space: &'static str) -> Read<Item> {
        let namespace = name.namespace.clone();
        let item = self.names.find(space, name, node, attribute)?;
        // The first reference to a namespace that the document does not import adds the import.
        if self.visible.insert((self.document, namespace.clone())) {
            let what =
                if namespace.is_empty() { "components in no namespace".into() } else { format!("`{namespace}`") };
            let error =
                node.error_in(attribute, format!("a document that refers to {what} needs an `import` for that"));
            // What overrides a component has the imports of its own document.
            let written_in = self.document_with(node);
            if written_in == self.document || !self.visible.contains(&(written_in, namespace.clone())) {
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
    pub fn referenced(&mut self, node: SchemaElement<'a>, attribute: &str, space: &'static str) -> Read<Option<Item>> {
        let Some(text) = node.get(attribute) else { return Ok(None) };
        self.resolve(node, attribute, node.expand(attribute, text)?, space).map(Some)
    }

    /// The document in which the markup stands. For an override, that is not the one that gets the component.
    pub fn document_with(&self, node: SchemaElement<'a>) -> DocumentId {
        let index = self.sources.iter().position(|source| std::ptr::eq(source, node.source));
        DocumentId(index.expect("every node stands in one of the sources"))
    }

    /// The component that a reference means. Inside a redefinition, its own name means what it replaces.
    pub fn original_of(&self, item: Item) -> Item {
        let is_namesake = |new: Item| new.space() == item.space() && self.schema.name(new) == self.schema.name(item);
        self.redefinition.filter(|pair| is_namesake(pair.0)).map_or(item, |pair| pair.1)
    }

    /// Reads a nested declaration or type, in which the name of a redefinition means the redefinition again.
    pub fn outside_redefinition<T>(&mut self, read: impl FnOnce(&mut Self) -> T) -> T {
        let redefinition = self.redefinition.take();
        let result = read(self);
        self.redefinition = redefinition;
        result
    }
}
