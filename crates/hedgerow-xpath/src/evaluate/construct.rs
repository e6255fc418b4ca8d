//! Makes new nodes, as XSLT's instructions do (XSLT 2.0, 5.7).

use super::evaluator::Evaluator;
use crate::document::{NodeId, NodeKind, Tree};
use crate::error::Error;
use crate::program::{Construction, Version};
use crate::sequence::{Item, Node, Sequence};

/// The steps that a new tree costs. It is kept to the end of the evaluation, so this bounds the memory.
const STEPS_OF_A_TREE: usize = 1_000;
/// The same for each node that is copied into it.
const STEPS_OF_A_COPY: usize = 50;

impl Evaluator<'_> {
    /// The text of an attribute or a text node that is made of these items. Text nodes that meet get no separator.
    pub(super) fn simple_content(
        &mut self,
        items: &[Item],
        separator: &str,
        version: Version,
    ) -> Result<String, Error> {
        let items = if version == Version::XPath1 { &items[..items.len().min(1)] } else { items };
        let (mut text, mut is_first, mut follows_text) = (String::new(), true, false);
        for item in items {
            let is_text = item.node().is_some_and(|node| self.kind(node) == NodeKind::Text);
            for value in self.atomized(item.clone().into())?.iter().filter_map(Item::atomic) {
                let piece = value.to_text();
                if is_text && piece.is_empty() {
                    continue;
                }
                self.spend_on_text(text.len(), separator.len() + piece.len())?;
                text.push_str(if is_first || (is_text && follows_text) { "" } else { separator });
                text.push_str(&piece);
                (is_first, follows_text) = (false, is_text);
            }
        }
        Ok(text)
    }

    pub(super) fn construct(&mut self, construction: &Construction, content: &[Item]) -> Result<Sequence, Error> {
        self.spend(STEPS_OF_A_TREE)?;
        let mut tree = Tree::new();
        let root = match construction {
            Construction::Document => {
                self.fill(&mut tree, content, NodeKind::Document)?;
                tree.finish_text();
                NodeId::DOCUMENT
            }
            Construction::Element(name, written) => {
                let prefix = written.split_once(':').map_or("", |parts| parts.0);
                tree.start_element(&name.namespace, written, &[(prefix.into(), name.namespace.clone())]);
                self.fill(&mut tree, content, NodeKind::Element)?;
                tree.end_element()
            }
            Construction::Attribute(name, written) => {
                tree.attribute(&name.namespace, written, &self.simple_content(content, " ", Version::XPath2)?)
            }
            Construction::Text { separator, version } => {
                tree.leaf(NodeKind::Text, None, &self.simple_content(content, separator, *version)?)
            }
        };
        Ok(Node { tree: self.add_tree(tree.into(), root, None), id: root }.into())
    }

    /// Adds copies of the items to the open node. Values that meet are joined with a space.
    fn fill(&mut self, tree: &mut Tree, content: &[Item], open: NodeKind) -> Result<(), Error> {
        let mut follows_value = false;
        for item in content {
            let takes_attributes = open == NodeKind::Element && tree.takes_attributes();
            match *item {
                Item::Atomic(ref value) => {
                    let text = value.to_text();
                    self.spend(STEPS_OF_A_COPY + text.len())?;
                    tree.add_text(if follows_value { " " } else { "" });
                    tree.add_text(&text);
                }
                Item::Node(node) if self.kind(node) == NodeKind::Attribute && !takes_attributes => {
                    return Err(Error::new("XTDE0410", "an attribute can stand only at the start of an element"));
                }
                Item::Node(node) => self.copy(tree, node)?,
            }
            follows_value = item.atomic().is_some();
        }
        Ok(())
    }

    fn copy(&mut self, copy: &mut Tree, top: Node) -> Result<(), Error> {
        let length = self.string(&top.into())?.len();
        self.spend(length + STEPS_OF_A_COPY * self.tree(top.tree).size(top.id))?;
        let (source, mut open) = (self.tree(top.tree), Vec::new());
        for node in source.subtree(top.id) {
            while open.pop_if(|&mut element| !source.contains(element, node)).is_some() {
                copy.end_element();
            }
            let name = source.name(node).map(|name| (&*name.expanded.namespace, &*name.written));
            match (source.kind(node), name) {
                (NodeKind::Document | NodeKind::Namespace, _) => {}
                (NodeKind::Element, Some((namespace, written))) => {
                    copy.start_element(namespace, written, source.bindings(node));
                    open.push(node);
                }
                (NodeKind::Text, _) => copy.add_text(&source.string_value(node)),
                (kind, _) => _ = copy.leaf(kind, name, &source.string_value(node)),
            }
        }
        open.iter().for_each(|_| _ = copy.end_element());
        Ok(())
    }
}
