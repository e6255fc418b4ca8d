//! The scheme `xpointer()`, whose data is XPath 1.0.
//!
//! A path may look anywhere in its document, so that is read twice. The first pass builds a tree, on which the path is
//! evaluated. The second passes on the parser's own events for the selected nodes, so that they keep their places.

use std::ops::Range;
use std::sync::Arc;

use hedgerow_automata::Budget;
use hedgerow_datatypes::Builtin;
use hedgerow_xml::parser::{self, At, Handler, Tag};
use hedgerow_xpath::{
    Annotation, Atomic, Evaluator, ExprId, Host, Item, NodeId, NodeKind, Program, SchemaType, Scope, Tree, TreeId,
    TypedValue, Version, syntax,
};

/// Nodes in document order, none inside another, which one pass can therefore give. Each is a range of events.
pub(super) type Run = Vec<Range<usize>>;

/// Why a path gives nothing to include.
#[derive(Debug)]
pub(super) enum Refusal {
    /// It cannot be evaluated, for this reason.
    Failed(String),
    /// It selects an attribute or a namespace, which XInclude forbids.
    Attribute,
}

/// A compiled path.
pub(super) struct Query {
    program: Program,
    path: ExprId,
}

/// A tree that knows which event has made each node.
pub(super) struct NumberedTree {
    tree: Tree,
    first_events: Vec<usize>,
    events: usize,
}

impl Query {
    pub fn new(text: &str, namespaces: &[(Arc<str>, Arc<str>)]) -> Result<Self, String> {
        let written = syntax::parse(text).map_err(|error| error.message)?;
        let scope = Scope {
            namespaces,
            default_namespace: "",
            variables: &[],
            version: Version::XPath1,
            host: Host::Xsd,
            base_uri: "",
        };
        let mut program = Program::new();
        let path = program.expression(&written, &scope).map_err(|error| error.message)?;
        Ok(Self { program, path })
    }

    /// The selected nodes. One that lies inside an earlier one is included again, and so starts a new run.
    pub fn select(&self, document: &NumberedTree, budget: &mut Budget) -> Result<Vec<Run>, Refusal> {
        let tree = &document.tree;
        let mut runs: Vec<Run> = Vec::new();
        let mut previous: Option<NodeId> = None;
        for selected in self.nodes(tree, budget)? {
            let nodes = match tree.kind(selected) {
                NodeKind::Attribute | NodeKind::Namespace => return Err(Refusal::Attribute),
                NodeKind::Document => tree.children(selected).collect(),
                _ => vec![selected],
            };
            for node in nodes {
                let follows =
                    previous.replace(node).is_some_and(|previous| previous < node && !tree.contains(previous, node));
                match runs.last_mut() {
                    Some(run) if follows => run.push(document.events_of(node)),
                    _ => runs.push(vec![document.events_of(node)]),
                }
            }
        }
        Ok(runs)
    }

    fn nodes(&self, tree: &Tree, budget: &mut Budget) -> Result<Vec<NodeId>, Refusal> {
        let mut evaluator = Evaluator::new(&self.program, tree, budget.clone());
        let items = evaluator.evaluate(self.path);
        *budget = evaluator.into_budget();
        let node = |item: &Item| match item {
            Item::Node(node) if node.tree == TreeId::MAIN => Ok(node.id),
            // Only the nodes of namespaces are kept in another tree.
            Item::Node(_) => Err(Refusal::Attribute),
            Item::Atomic(value) => Err(Refusal::Failed(format!("it gives {}, and not nodes", value.described()))),
        };
        items.map_err(|error| Refusal::Failed(error.message))?.iter().map(node).collect()
    }
}

impl NumberedTree {
    pub fn new() -> Self {
        Self { tree: Tree::new(), first_events: Vec::new(), events: 0 }
    }

    /// Notes the nodes that the last event has made.
    fn count(&mut self) {
        self.first_events.resize(self.tree.node_count(), self.events);
        self.events += 1;
    }

    /// The event at which a node starts, or all those of a text, which may come in pieces.
    fn events_of(&self, node: NodeId) -> Range<usize> {
        let first = self.first_events[node.index()];
        let next = self.first_events.get(node.index() + 1).copied().unwrap_or(self.events);
        first..if self.tree.kind(node) == NodeKind::Text { next } else { first + 1 }
    }
}

impl Handler for NumberedTree {
    fn start(&mut self, tag: &Tag<'_>, at: At<'_>) -> Result<(), String> {
        self.tree.start(tag, at)?;
        // As for a bare ID, an attribute named `id` needs no declaration to be one.
        let mut attributes = self.tree.nodes().rev().take(tag.attributes().count());
        let is_id = |&node: &NodeId| self.tree.name(node).is_some_and(|name| name.expanded.is("", "id"));
        if let Some(id) = attributes.find(is_id) {
            let value = TypedValue::Values(vec![Atomic::String(self.tree.string_value(id), Builtin::Id)]);
            self.tree.annotate(id, Annotation { kind: SchemaType::Atomic(Builtin::Id.into()), value });
        }
        self.count();
        Ok(())
    }

    fn text(&mut self, text: &str, scope: &parser::Scope, at: At<'_>) {
        self.tree.text(text, scope, at);
        self.count();
    }

    fn end(&mut self, scope: &parser::Scope, at: At<'_>) {
        self.tree.end(scope, at);
    }

    fn comment(&mut self, text: &str, at: At<'_>) {
        self.tree.comment(text, at);
        self.count();
    }

    fn instruction(&mut self, text: &str, at: At<'_>) {
        self.tree.instruction(text, at);
        self.count();
    }
}
