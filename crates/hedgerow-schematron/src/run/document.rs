//! A document in memory, with the place of each node.

use std::sync::Arc;

use hedgerow_xml::dtd::Dtd;
use hedgerow_xml::parser::{self, At, Handler, Position, Scope, Tag};
use hedgerow_xpath::{NodeId, NodeKind, Tree};

/// A document that rules can look at.
pub struct Document {
    pub(super) tree: Arc<Tree>,
    /// By the index of the node.
    positions: Vec<Position>,
}

/// Gives the documents that rules ask for.
pub trait Library {
    /// The document at `href`, as seen from the URI `base`, or why there is none.
    fn load(&self, href: &str, base: &str) -> Result<Arc<Document>, String>;
}

impl Document {
    /// The document whose events `parse` sends to its handler.
    pub fn read(
        uri: String,
        parse: impl FnOnce(&mut Builder) -> Result<(), parser::Error>,
    ) -> Result<Document, parser::Error> {
        let mut builder = Builder { tree: Tree::new(), positions: vec![Position::default()] };
        builder.tree.uri = uri;
        parse(&mut builder)?;
        Ok(Document { tree: builder.tree.into(), positions: builder.positions })
    }

    /// How many elements start before the one that this node is, or is in. For the document node, that is none.
    pub fn element_number(&self, node: NodeId) -> usize {
        let is_element = |node: &NodeId| self.tree.kind(*node) == NodeKind::Element;
        let own = self.tree.ancestors_or_self(node).find(is_element);
        own.and_then(|own| self.tree.nodes().filter(is_element).position(|other| other == own)).unwrap_or(0)
    }

    /// Where a node starts.
    pub(super) fn position(&self, node: NodeId) -> Position {
        self.positions[node.index()]
    }
}

/// The handler that builds a [`Document`].
pub struct Builder {
    tree: Tree,
    positions: Vec<Position>,
}

impl Builder {
    /// Places the node that an event has added. A further piece of text adds none.
    fn place(&mut self, at: At<'_>) {
        self.positions.resize_with(self.tree.node_count(), || at.position());
    }
}

impl Handler for Builder {
    fn start(&mut self, tag: &Tag<'_>, at: At<'_>) -> Result<(), String> {
        self.tree.start(tag, at)?;
        // The tree has the attributes after their element, in this order. One that the DTD supplies stands at the tag.
        let start = at.position();
        let of_attribute = |offset| if offset == 0 { start } else { at.plus(offset).position() };
        self.positions.push(start);
        self.positions.extend(tag.attributes().map(|attribute| of_attribute(attribute.offset)));
        Ok(())
    }

    fn text(&mut self, text: &str, scope: &Scope, at: At<'_>) {
        self.tree.text(text, scope, at);
        self.place(at);
    }

    fn end(&mut self, scope: &Scope, at: At<'_>) {
        self.tree.end(scope, at);
    }

    fn doctype(&mut self, text: &str, dtd: &Dtd, at: At<'_>) {
        self.tree.doctype(text, dtd, at);
    }

    fn comment(&mut self, text: &str, at: At<'_>) {
        self.tree.comment(text, at);
        self.place(at);
    }

    fn instruction(&mut self, text: &str, at: At<'_>) {
        self.tree.instruction(text, at);
        self.place(at);
    }
}
