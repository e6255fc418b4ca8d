//! Writes down nodes for SVRL: the path to one, and a copy of one.

use std::fmt::Write;
use std::sync::Arc;

use hedgerow_xml::{Name, XML, escape_attribute, escape_text};
use hedgerow_xpath::{NodeId, NodeKind, Tree};
use itertools::Itertools;
use rustc_hash::FxHashMap;

/// The most steps in a path. Deeper nodes are counted from the root, or a report could be quadratic in its document.
const MOST_STEPS: usize = 200;

/// Writes paths in XPath 1.0 to the nodes of one tree.
pub(super) struct Paths<'a> {
    tree: &'a Tree,
    prefixes: &'a [(Arc<str>, Arc<str>)],
    /// The place of a node among its siblings of the same kind and name. All siblings are counted at once.
    ordinals: FxHashMap<NodeId, usize>,
    /// Every attribute, once a node is too deep.
    attributes: Option<Vec<NodeId>>,
}

impl<'a> Paths<'a> {
    pub fn new(tree: &'a Tree, prefixes: &'a [(Arc<str>, Arc<str>)]) -> Self {
        Self { tree, prefixes, ordinals: FxHashMap::default(), attributes: None }
    }

    pub fn to(&mut self, node: NodeId) -> String {
        let tree = self.tree;
        let steps =
            tree.ancestors_or_self(node).take_while(|&step| step != NodeId::DOCUMENT).take(MOST_STEPS).collect_vec();
        let mut path = String::new();
        for &step in steps.iter().rev() {
            if path.is_empty() && tree.parent(step) != Some(NodeId::DOCUMENT) {
                let is_attribute = |&other: &NodeId| tree.kind(other) == NodeKind::Attribute;
                let attributes = self.attributes.get_or_insert_with(|| tree.nodes().filter(is_attribute).collect());
                _ = write!(
                    path,
                    "/descendant::node()[{}]",
                    step.index() - attributes.partition_point(|&other| other < step)
                );
                continue;
            }
            let name = tree.name(step).map(|name| self.name_test(&name.expanded)).unwrap_or_default();
            _ = match tree.kind(step) {
                NodeKind::Attribute => write!(path, "/@{name}"),
                NodeKind::Text => write!(path, "/text()[{}]", self.ordinal(step)),
                NodeKind::Comment => write!(path, "/comment()[{}]", self.ordinal(step)),
                NodeKind::Instruction => write!(path, "/processing-instruction('{name}')[{}]", self.ordinal(step)),
                _ => write!(path, "/{name}[{}]", self.ordinal(step)),
            };
        }
        if path.is_empty() { "/".into() } else { path }
    }

    fn name_test(&self, Name { namespace, local }: &Name) -> String {
        let prefix = self.prefixes.iter().find(|binding| binding.1 == *namespace).map(|binding| &*binding.0);
        match prefix.or((**namespace == *XML).then_some("xml")) {
            _ if namespace.is_empty() => local.to_string(),
            Some(prefix) => format!("{prefix}:{local}"),
            None => {
                let namespace = hedgerow_conditions::Dialect::XPath1.quoted(namespace);
                format!("*[local-name()='{local}' and namespace-uri()={namespace}]")
            }
        }
    }

    fn ordinal(&mut self, node: NodeId) -> usize {
        let tree = self.tree;
        if !self.ordinals.contains_key(&node) {
            let mut counts = FxHashMap::<_, usize>::default();
            for sibling in tree.children(tree.parent(node).unwrap_or(NodeId::DOCUMENT)) {
                let count =
                    counts.entry((tree.kind(sibling), tree.name(sibling).map(|name| &name.expanded))).or_default();
                *count += 1;
                self.ordinals.insert(sibling, *count);
            }
        }
        self.ordinals[&node]
    }
}

/// Appends a node as XML, for a place with no default namespace. An attribute by itself is given by its value.
pub(super) fn write_copy(tree: &Tree, top: NodeId, out: &mut String) {
    enum Task {
        Write(NodeId),
        Close(NodeId),
    }
    let written = |node| tree.name(node).map_or("", |name| &name.written);
    let mut tasks = vec![Task::Write(top)];
    while let Some(task) = tasks.pop() {
        let node = match task {
            Task::Write(node) => node,
            Task::Close(node) => {
                out.extend(["</", written(node), ">"]);
                continue;
            }
        };
        match tree.kind(node) {
            NodeKind::Document => {}
            NodeKind::Element => {
                out.extend(["<", written(node)]);
                let outer = tree.parent(node).filter(|_| node != top).map_or(&[][..], |parent| tree.bindings(parent));
                let own = tree.bindings(node);
                for (prefix, namespace) in
                    own.strip_prefix(outer).unwrap_or(own).iter().rev().unique_by(|binding| &binding.0)
                {
                    write_attribute(format!("xmlns:{prefix}").trim_end_matches(':'), namespace, out);
                }
                tree.attributes(node)
                    .for_each(|attribute| write_attribute(written(attribute), &tree.string_value(attribute), out));
                out.push('>');
                tasks.push(Task::Close(node));
            }
            NodeKind::Comment => out.extend(["<!--", &tree.string_value(node), "-->"]),
            NodeKind::Instruction => out.extend(["<?", written(node), " ", &tree.string_value(node), "?>"]),
            _ => escape_text(&tree.string_value(node), out),
        }
        tasks.extend(tree.children(node).collect_vec().into_iter().rev().map(Task::Write));
    }
}

pub(super) fn write_attribute(name: &str, value: &str, out: &mut String) {
    out.extend([" ", name, "=\""]);
    escape_attribute(value, out);
    out.push('"');
}
