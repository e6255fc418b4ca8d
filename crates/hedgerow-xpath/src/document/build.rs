//! Builds a [`Tree`], from the parser's events or by hand.

use std::sync::Arc;

use hedgerow_xml::dtd::{AttributeType, Dtd};
use hedgerow_xml::parser::{At, Handler, Scope, Tag};

use super::annotation::Annotation;
use super::names::{NameId, NodeKind};
use super::tree::{Identity, NONE, NodeId, Record, Tree};

/// The most nodes that a parsed document may have. Each takes about 50 bytes.
const MAX_NODES: usize = 200_000_000;

impl Default for Tree {
    fn default() -> Self {
        Self::new()
    }
}

impl Tree {
    /// A tree that has only its document node.
    pub fn new() -> Self {
        let mut tree = Self {
            uri: String::new(),
            records: Vec::new(),
            names: Default::default(),
            by_name: Vec::new(),
            parents_by_name: Vec::new(),
            texts: Vec::new(),
            blanks: Default::default(),
            scopes: Vec::new(),
            annotations: Default::default(),
            identities: Default::default(),
            open: Vec::new(),
            unfinished_text: String::new(),
        };
        tree.clear();
        tree
    }

    /// Takes out all nodes but the document node, and keeps their memory for the next ones.
    pub fn clear(&mut self) {
        for record in self.records.drain(..).filter(|record| record.name != NameId::NONE) {
            self.by_name[record.name.0 as usize].clear();
            self.parents_by_name[record.name.0 as usize].clear();
        }
        self.texts.clear();
        self.blanks.clear();
        self.scopes.clear();
        self.annotations.clear();
        self.unfinished_text.clear();
        self.open = vec![(0, NONE)];
        self.records.push(Record {
            kind: NodeKind::Document,
            name: NameId::NONE,
            spelling: NONE,
            parent: NONE,
            previous_sibling: NONE,
            end: NONE,
            value: NONE,
        });
    }

    /// Adds a node without children to the innermost open one.
    fn push(&mut self, kind: NodeKind, name: Option<(&str, &str)>, value: usize) -> NodeId {
        let id = NodeId(self.records.len() as u32);
        let spelling = name.map_or(NONE, |(namespace, written)| self.names.intern(kind, namespace, written));
        let name = self.names.spellings.get(spelling as usize).map_or(NameId::NONE, |name| name.id);
        let (parent, last_child) = self.open.last_mut().expect("the document node stays open");
        if name != NameId::NONE {
            for (index, node) in [(&mut self.by_name, id), (&mut self.parents_by_name, NodeId(*parent))] {
                index.resize_with(self.names.ids.len(), Vec::new);
                index[name.0 as usize].push(node);
            }
        }
        let is_child = !matches!(kind, NodeKind::Attribute | NodeKind::Namespace);
        let previous_sibling = if is_child { std::mem::replace(last_child, id.0) } else { NONE };
        let (parent, end, value) = (*parent, id.0 + 1, value as u32);
        self.records.push(Record { kind, name, spelling, parent, previous_sibling, end, value });
        id
    }

    /// Adds a node that has a text of its own.
    pub(crate) fn leaf(&mut self, kind: NodeKind, name: Option<(&str, &str)>, text: &str) -> NodeId {
        self.finish_text();
        self.texts.push(text.into());
        self.push(kind, name, self.texts.len() - 1)
    }

    pub(crate) fn finish_text(&mut self) {
        let text = self.unfinished_text.as_str();
        if text.is_empty() {
            return;
        }
        if !hedgerow_datatypes::is_blank(text) {
            self.texts.push(text.into());
        } else if let Some(known) = self.blanks.get(text) {
            self.texts.push(known.clone());
        } else {
            self.texts.push(text.into());
            self.blanks.extend(self.texts.last().cloned());
        }
        self.unfinished_text.clear();
    }

    /// Opens an element. `written` is its name with any prefix, and `bindings` are the namespaces in scope on it.
    pub fn start_element(&mut self, namespace: &str, written: &str, bindings: &[(Arc<str>, Arc<str>)]) -> NodeId {
        self.finish_text();
        // Few elements declare anything, so most share the list of their parent or of the element before.
        let parent = self.open.last().map_or(NONE, |open| self.records[open.0 as usize].value) as usize;
        let is_same = |&scope: &usize| self.scopes.get(scope).is_some_and(|known| **known == *bindings);
        let scope = [parent, self.scopes.len().wrapping_sub(1)].into_iter().find(is_same).unwrap_or_else(|| {
            self.scopes.push(bindings.into());
            self.scopes.len() - 1
        });
        let id = self.push(NodeKind::Element, Some((namespace, written)), scope);
        self.records[id.index()].end = NONE;
        self.open.push((id.0, NONE));
        id
    }

    /// Whether the innermost open node has no child yet, and so can still take attributes.
    pub(crate) fn takes_attributes(&self) -> bool {
        self.open.last().is_some_and(|&(_, last_child)| last_child == NONE)
    }

    /// Adds an attribute to the open element, which must have no child yet.
    pub fn attribute(&mut self, namespace: &str, written: &str, value: &str) -> NodeId {
        assert!(self.takes_attributes(), "attributes come before children");
        self.leaf(NodeKind::Attribute, Some((namespace, written)), value)
    }

    /// Adds text to the open element. Pieces that follow each other become one node.
    pub fn add_text(&mut self, text: &str) {
        if self.unfinished_text.is_empty() && !text.is_empty() {
            self.push(NodeKind::Text, None, self.texts.len());
        }
        self.unfinished_text.push_str(text);
    }

    /// Closes the innermost open element, and gives it.
    pub fn end_element(&mut self) -> NodeId {
        self.finish_text();
        assert!(self.open.len() > 1, "an element is open");
        let (element, _) = self.open.pop().expect("an element is open");
        self.records[element as usize].end = self.records.len() as u32;
        NodeId(element)
    }

    /// Gives a node its type and its typed value.
    pub fn annotate(&mut self, node: NodeId, annotation: Annotation) {
        self.annotations.insert(node, annotation);
    }
}

impl Handler for Tree {
    fn start(&mut self, tag: &Tag<'_>, _: At<'_>) -> Result<(), String> {
        if self.records.len() > MAX_NODES {
            return Err(format!("rules can run on a document of up to the limit of {MAX_NODES} nodes"));
        }
        self.start_element(tag.namespace, tag.written, tag.scope.bindings());
        for attribute in tag.attributes() {
            self.attribute(attribute.namespace, attribute.written, attribute.value);
        }
        Ok(())
    }

    fn text(&mut self, text: &str, _: &Scope, _: At<'_>) {
        self.add_text(text);
    }

    fn end(&mut self, _: &Scope, _: At<'_>) {
        self.end_element();
    }

    fn doctype(&mut self, _: &str, dtd: &Dtd, _: At<'_>) {
        for (element, declared) in &dtd.elements {
            for attribute in declared.binding_attributes() {
                let identity = match attribute.kind {
                    AttributeType::Keyword("ID") => Identity::Id,
                    AttributeType::Keyword("IDREF" | "IDREFS") => Identity::Reference,
                    _ => continue,
                };
                self.identities.insert((element.as_str().into(), attribute.name.as_str().into()), identity);
            }
        }
    }

    fn comment(&mut self, text: &str, _: At<'_>) {
        self.leaf(NodeKind::Comment, None, text);
    }

    fn instruction(&mut self, text: &str, _: At<'_>) {
        let (target, data) = text.split_once(hedgerow_datatypes::is_space).unwrap_or((text, ""));
        self.leaf(NodeKind::Instruction, Some(("", target)), data.trim_start_matches(hedgerow_datatypes::is_space));
    }
}
