//! `override`: a component takes the place of its namesake in another document, and in all that this includes.

use hedgerow_grammar::OrderedSet;
use rustc_hash::FxHashMap;

use super::element::SchemaElement;
use super::source::{Source, is_link};

/// The markup that stands for a global component, by the number of its document, its symbol space and its name.
pub(super) struct Overrides<'a>(FxHashMap<(usize, &'a str, &'a str), SchemaElement<'a>>);

/// Simple and complex types share a symbol space, so either may override the other.
fn key(document: usize, node: SchemaElement<'_>) -> (usize, &str, &str) {
    (document, if node.kind().ends_with("Type") { "type" } else { node.kind() }, node.get("name").unwrap_or_default())
}

/// The links of a document that keep its namespace, each with where it leads.
fn inclusions(source: &Source) -> impl Iterator<Item = (SchemaElement<'_>, usize)> {
    let links = SchemaElement::root(source).children().filter(|child| is_link(child.element)).zip(&source.links);
    links.filter(|link| link.0.kind() != "import").filter_map(|(node, &to)| Some((node, to?)))
}

impl<'a> Overrides<'a> {
    /// Finds all overrides. The sources come outermost first, and the outermost override of a name wins.
    pub fn of(sources: &'a [Source]) -> Self {
        let mut replacements = FxHashMap::default();
        for (link, to) in sources.iter().flat_map(inclusions).filter(|link| link.0.kind() == "override") {
            // An override reaches every document that its target includes, at any depth.
            let mut reached = OrderedSet::from_iter([to]);
            for next in 0.. {
                let Some(&document) = reached.get_index(next) else { break };
                reached.extend(inclusions(&sources[document]).map(|link| link.1));
                for node in link.children().filter(|child| child.kind() != "annotation") {
                    replacements.entry(key(document, node)).or_insert(node);
                }
            }
        }
        Self(replacements)
    }

    /// The markup that counts for a global component of a document.
    pub fn apply(&self, document: usize, node: SchemaElement<'a>) -> SchemaElement<'a> {
        self.0.get(&key(document, node)).copied().unwrap_or(node)
    }
}
