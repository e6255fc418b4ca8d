//! What an evaluation can ask of a node: the accessors of the data model, and node tests.

use std::sync::Arc;

use hedgerow_xml::XML;
use itertools::Itertools;

use super::evaluator::Evaluator;
use crate::atomic::{Atomic, AtomicType};
use crate::document::{Annotation, NameId, NodeId, NodeKind, NodeName, SchemaType, Tree, TypedValue};
use crate::error::Error;
use crate::program::{NameFilter, Symbol, Test};
use crate::sequence::{Item, Node, Sequence, TreeId};

impl Evaluator<'_> {
    pub(crate) fn kind(&self, node: Node) -> NodeKind {
        self.tree(node.tree).kind(node.id)
    }

    pub(crate) fn name(&self, node: Node) -> Option<&NodeName> {
        self.tree(node.tree).name(node.id)
    }

    pub(crate) fn parent(&self, node: Node) -> Option<Node> {
        let loaded = &self.trees[node.tree.0 as usize];
        loaded.owner.or_else(|| loaded.tree.parent(node.id).filter(|_| node.id != loaded.root).map(|id| node.with(id)))
    }

    /// The node and its ancestors, from the inside out.
    pub(crate) fn lineage(&self, node: Node) -> impl Iterator<Item = Node> {
        std::iter::successors(Some(node), |&node| self.parent(node))
    }

    pub(crate) fn root(&self, node: Node) -> Node {
        let loaded = &self.trees[node.tree.0 as usize];
        loaded.owner.map_or(node.with(loaded.root), |owner| self.root(owner))
    }

    /// The root, where it must be a document.
    pub(super) fn document_root(&self, node: Node) -> Result<Node, Error> {
        Some(self.root(node)).filter(|&root| self.kind(root) == NodeKind::Document).ok_or_else(|| {
            Error::new("XPDY0050", "`/` leads to the document, but here there is only an element without a parent")
        })
    }

    fn is_confined_root(&self, node: Node) -> bool {
        self.is_confined && node.tree == TreeId::MAIN && node.id == self.trees[0].root
    }

    pub(crate) fn annotation(&self, node: Node) -> Option<&Annotation> {
        self.tree(node.tree).annotation(node.id).filter(|_| !self.is_confined_root(node))
    }

    pub(crate) fn is_nilled(&self, node: Node) -> bool {
        self.annotation(node).is_some_and(|annotation| matches!(annotation.value, TypedValue::Nilled))
    }

    fn type_of(&self, node: Node) -> SchemaType {
        match (self.annotation(node), self.kind(node)) {
            (Some(annotation), _) => annotation.kind,
            (None, NodeKind::Element) if self.is_confined => SchemaType::Any,
            (None, NodeKind::Element) => SchemaType::Untyped,
            (None, _) => SchemaType::Atomic(AtomicType::Untyped),
        }
    }

    /// An item as `string` gives it.
    pub fn string(&mut self, item: &Item) -> Result<Arc<str>, Error> {
        let &node = match item {
            Item::Atomic(value) => return Ok(value.to_text()),
            Item::Node(node) => node,
        };
        let tree = self.tree(node.tree);
        let (text, size) = (tree.string_value(node.id), tree.size(node.id));
        // Only a text that is joined from several nodes takes new memory.
        self.spend(size + if size > 2 { text.len() } else { 0 })?;
        Ok(text)
    }

    /// Adds the typed value of an item to `values`.
    pub(super) fn atomize(&mut self, item: &Item, values: &mut Sequence) -> Result<(), Error> {
        let &Item::Node(node) = item else {
            values.push(item.clone());
            return Ok(());
        };
        match self.annotation(node).map(|annotation| &annotation.value) {
            Some(TypedValue::Values(typed)) => {
                let typed = typed.iter().cloned().collect();
                return self.extend(values, typed);
            }
            Some(TypedValue::Nilled) => {}
            Some(TypedValue::ElementOnly) => {
                let name = self.name(node).map_or("", |name| &name.written);
                return Err(Error::new("FOTY0012", format!("`{name}` has no value, since it may hold only elements")));
            }
            Some(TypedValue::Untyped) | None => {
                let is_string =
                    matches!(self.kind(node), NodeKind::Comment | NodeKind::Instruction | NodeKind::Namespace);
                let text = self.string(item)?;
                values.push(if is_string { Atomic::string(text) } else { Atomic::Untyped(text) });
            }
        }
        Ok(())
    }

    /// The name that a symbol of the program is in this tree, if any node has it.
    #[inline]
    pub(super) fn name_in(&mut self, tree: TreeId, symbol: Symbol) -> Option<NameId> {
        let known = self.trees[tree.0 as usize].names.get(symbol.0 as usize).copied().flatten();
        known.unwrap_or_else(|| self.look_up_name(tree, symbol))
    }

    #[cold]
    fn look_up_name(&mut self, tree: TreeId, symbol: Symbol) -> Option<NameId> {
        let (loaded, index) = (&mut self.trees[tree.0 as usize], symbol.0 as usize);
        if loaded.names.len() <= index {
            loaded.names.resize(index + 1, None);
        }
        *loaded.names[index].insert(loaded.tree.find_name(&self.program.symbols[index]))
    }

    pub(super) fn passes(&mut self, test: &Test, node: Node) -> bool {
        let has_name = match &test.name {
            NameFilter::Any => true,
            &NameFilter::Exact(symbol) => {
                self.name_in(node.tree, symbol) == Some(self.tree(node.tree).name_id(node.id))
            }
            NameFilter::Namespace(wanted) => self.name(node).is_some_and(|name| name.expanded.namespace == *wanted),
            NameFilter::Local(wanted) => self.name(node).is_some_and(|name| name.expanded.local == *wanted),
        };
        let has_type =
            |(kind, may_be_nil)| self.type_of(node).derives_from(kind) && (may_be_nil || !self.is_nilled(node));
        has_name
            && test.kind.is_none_or(|kind| kind == self.kind(node))
            && test.of_type.is_none_or(has_type)
            && test.root.as_ref().is_none_or(|test| self.only_element(node).is_some_and(|root| self.passes(test, root)))
    }

    /// The root element of a document that has no other, and no text beside it.
    fn only_element(&self, document: Node) -> Option<Node> {
        let tree = self.tree(document.tree);
        let content =
            tree.children(document.id).filter(|&child| matches!(tree.kind(child), NodeKind::Element | NodeKind::Text));
        content.exactly_one().ok().map(|only| document.with(only))
    }

    /// Each prefix that is in scope on an element, once, with its namespace.
    pub(crate) fn in_scope(&self, element: Node) -> Vec<(Arc<str>, Arc<str>)> {
        let declared = self.tree(element.tree).bindings(element.id).iter().rev().cloned();
        let all = declared.chain([("xml".into(), XML.into())]).unique_by(|binding| binding.0.clone());
        // `xmlns=""` takes the default namespace away.
        all.filter(|binding| !binding.1.is_empty()).sorted().collect()
    }

    /// The tree that holds the namespace nodes of an element. Few expressions ask for them, so they are made on demand.
    pub(super) fn namespace_tree(&mut self, element: Node) -> Result<TreeId, Error> {
        if let Some(&known) = self.memory.namespaces.get(&element) {
            return Ok(known);
        }
        let mut tree = Tree::new();
        for (prefix, namespace) in self.in_scope(element) {
            self.spend(100)?;
            tree.leaf(NodeKind::Namespace, Some(("", &*prefix)).filter(|_| !prefix.is_empty()), &namespace);
        }
        let tree = self.add_tree(tree.into(), NodeId::DOCUMENT, Some(element));
        self.memory.namespaces.insert(element, tree);
        Ok(tree)
    }
}
