//! Simplifies an XSD as it is written. Its types keep their names and derivations, since `xsi:type` can see them.

use hedgerow_grammar::{Expr, Grammar, Name, OrderedSet};
use hedgerow_xml::Element;
use rustc_hash::{FxHashMap, FxHashSet};

use super::read::{Components, Node, Type, descendants, space_of};

/// An element of a document, by its file and its offset.
type Place = (u32, usize);

pub(super) struct Trim {
    dropped: FxHashSet<Place>,
    /// References to a group that has an earlier twin, with the twin's name.
    redirected: FxHashMap<Place, String>,
}

fn place(node: Node<'_>) -> Place {
    (node.doc.file, node.element.range.start)
}

impl Trim {
    /// `None` if the documents are too entangled to trim: if one is redefined, or included in several namespaces.
    pub fn new(components: &Components<'_>, grammar: &Grammar) -> Option<Trim> {
        let docs = &components.documents.0;
        if docs.iter().any(|doc| {
            Node::root(doc).child(&["redefine"]).is_some()
                || docs.iter().filter(|other| other.file == doc.file).count() > 1
        }) {
            return None;
        }
        let selectable = grammar.exprs_in_use().into_iter().filter_map(|id| match &grammar[id] {
            Expr::Data(datatype) => datatype
                .literal()?
                .qualified()
                .and_then(|(namespace, local)| components.globals.get(&("type", Name::new(namespace, local)))),
            _ => None,
        });
        let mut used: OrderedSet<Node<'_>> = components
            .all("element")
            .chain(components.all("attribute"))
            .map(|global| global.1)
            .chain(selectable.copied())
            .collect();
        let (mut redirected, mut twins) = (FxHashMap::default(), FxHashMap::default());
        // A group that declares a type in place is not the same as its copy.
        let can_merge = |group: Node<'_>| {
            descendants(group).iter().all(|inner| inner.kind() != "complexType" && inner.kind() != "simpleType")
        };
        for (_, group) in
            components.all("group").chain(components.all("attributeGroup")).filter(|global| can_merge(global.1))
        {
            twins.entry((group.doc.file, group.element.clone().with("name", "").write())).or_insert(group);
        }
        for next in 0.. {
            let Some(&global) = used.get_index(next) else { break };
            for node in descendants(global) {
                for attribute in ["type", "base", "itemType", "memberTypes"] {
                    used.extend(
                        components
                            .types(node, attribute)
                            .ok()?
                            .into_iter()
                            .filter_map(|kind| if let Type::Defined(node) = kind { Some(node) } else { None })
                            .filter(|node| node.is_global()),
                    );
                }
                if let Some(target) =
                    space_of(node.kind()).and_then(|space| components.referenced(node, "ref", space).ok()?)
                {
                    let twin = twins
                        .get(&(target.doc.file, target.element.clone().with("name", "").write()))
                        .copied()
                        .unwrap_or(target);
                    redirected
                        .extend((twin != target).then(|| (place(node), twin.get("name").unwrap_or_default().into())));
                    used.insert(twin);
                }
            }
        }
        Some(Trim {
            dropped: components
                .globals
                .values()
                .filter(|node| !used.contains(*node))
                .map(|&node| place(node))
                .collect(),
            redirected,
        })
    }

    pub fn apply(&self, element: &mut Element, file: u32) {
        if let (Some(twin), Some(old)) = (self.redirected.get(&(file, element.range.start)), element.get("ref")) {
            let new = format!("{}{twin}", &old[..old.find(':').map_or(0, |colon| colon + 1)]);
            *element = element.clone().with("ref", new);
        }
        let compositor = element.name.local.clone();
        for node in std::mem::take(&mut element.children) {
            match node {
                hedgerow_xml::Node::Element(child) if self.dropped.contains(&(file, child.range.start)) => {}
                hedgerow_xml::Node::Element(mut child) if *child.name.local != *"annotation" => {
                    self.apply(&mut child, file);
                    // A sequence in a sequence, or a choice in a choice, says nothing. An empty one does.
                    let first = child.elements().next().map(|first| &*first.name.local);
                    if child.name.local == compositor
                        && child.attributes.is_empty()
                        && first.is_some_and(|first| first != "annotation")
                    {
                        element.children.append(&mut child.children);
                    } else {
                        element.children.push(child.into());
                    }
                }
                other => element.children.push(other),
            }
        }
    }
}
