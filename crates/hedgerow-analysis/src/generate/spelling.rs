//! How a generated document is spelled as XML.

use std::sync::Arc;

use hedgerow_datatypes::{Builtin, Datatype, standard_prefix, tokens};
use hedgerow_grammar::{Expr, Grammar, OrderedSet, Origin, Prefixes};
use hedgerow_xml::{Attribute, Document, Element, Layout, Node, XML, is_nc_name};
use itertools::Itertools;

use super::declared::Declarer;
use super::tree::{Piece, Tree, Value};

/// Which elements are written without a prefix.
#[derive(Clone, Copy)]
enum Unprefixed<'n> {
    /// All that can be. Each declares its namespace as the default if that of its parent is another.
    All,
    /// Those in this namespace, which the root declares as the default. It declares a prefix for each other.
    In(&'n str),
}

/// The prefixes with which documents are written.
#[derive(Clone, Debug, Default)]
pub struct Spelling {
    /// The prefixes that the schemas use, with their namespaces.
    hints: Vec<(Arc<str>, Arc<str>)>,
    /// Whether elements must use the hinted prefixes, as under a DTD.
    fixed: bool,
    /// That DTD, if it says where namespaces are declared.
    dtd: Option<Arc<Origin>>,
    /// The namespaces of the qualified names that values may be.
    in_values: OrderedSet<Arc<str>>,
    /// Whether each namespace is declared once, on the root.
    declares_once: bool,
}

impl Spelling {
    /// A spelling for documents of these grammars. It follows the last of them that fixes its prefixes.
    pub fn new(grammars: &[&Grammar]) -> Self {
        let fixing = grammars.iter().rfind(|grammar| grammar.origin.fixes_prefixes());
        let hints = fixing.into_iter().chain(grammars).flat_map(|grammar| grammar.origin.prefixes.iter().cloned());
        let literals = grammars.iter().flat_map(|grammar| grammar.exprs()).filter_map(|(_, expr)| match expr {
            Expr::Data(datatype) => datatype.literal()?.qualified(),
            _ => None,
        });
        let hints = if fixing.is_some() { hints.unique_by(|hint| hint.1.clone()).collect() } else { hints.collect() };
        let in_values: OrderedSet<_> = literals.map(|name| name.0.into()).collect();
        // Respelling for a DTD would not follow the prefixes inside values.
        let dtd = fixing.filter(|_| in_values.is_empty()).map(|grammar| grammar.origin.clone());
        Self { hints, fixed: fixing.is_some(), dtd, in_values, declares_once: false }
    }

    /// A spelling that declares each namespace once, on the root and with the schema's prefix. A DTD has its own say.
    pub(super) fn plain(grammar: &Grammar) -> Self {
        let mut spelling = Self::new(&[grammar]);
        spelling.declares_once = !spelling.fixed;
        if grammar.origin.prefixes_default_namespace {
            spelling.hints.retain(|hint| !hint.0.is_empty());
        }
        spelling
    }

    /// Whether something in the tree could not be written if this namespace were the default and had no prefix.
    fn needs_prefix(tree: &Tree, namespace: &str) -> bool {
        tree.name.namespace.is_empty()
            || tree.pieces.iter().any(|piece| match piece {
                Piece::Element(child) => Self::needs_prefix(child, namespace),
                Piece::Attribute(name, _) if *name.namespace == *namespace => true,
                Piece::Attribute(_, value) | Piece::Text(value) => Self::is_name_in_no_namespace(value),
            })
    }

    fn is_name_in_no_namespace(value: &Value) -> bool {
        let is_bare = |datatype: &Datatype| {
            datatype.literal().and_then(|one| one.qualified()).is_some_and(|name| name.0.is_empty())
        };
        !value.text.contains(':')
            && value.builtin().is_some_and(Builtin::is_qualified)
            && value.from.datatypes().into_iter().any(is_bare)
    }

    /// The root's namespace is the default, unless the schema has only a prefix for it or the document needs one.
    fn unprefixed<'t>(&self, tree: &'t Tree) -> Unprefixed<'t> {
        if !self.declares_once {
            return if self.avoids_default(tree) { Unprefixed::In("") } else { Unprefixed::All };
        }
        let namespace = &*tree.name.namespace;
        let mut prefixes = self.hints.iter().filter(|hint| *hint.1 == *namespace).peekable();
        let is_default = prefixes.peek().is_none() || prefixes.any(|hint| hint.0.is_empty());
        Unprefixed::In(if is_default && namespace != XML && !Self::needs_prefix(tree, namespace) {
            namespace
        } else {
            ""
        })
    }

    /// A qualified name in no namespace can only be written where there is no default one. Under a DTD, which may
    /// demand that default, only a document that has such a value does without it.
    fn avoids_default(&self, tree: &Tree) -> bool {
        let is_unprefixed_name =
            |value: &Value| value.builtin().is_some_and(Builtin::is_qualified) && !value.text.contains(':');
        let has_one = |piece: &Piece| match piece {
            Piece::Attribute(_, value) | Piece::Text(value) => is_unprefixed_name(value),
            Piece::Element(child) => self.avoids_default(child),
        };
        self.in_values.contains("") && (!self.fixed || tree.pieces.iter().any(has_one))
    }

    /// Whether the document can have the prefixes that a DTD fixes.
    pub fn keeps_prefixes(&self, tree: &Tree) -> bool {
        let has_default = self.hints.iter().any(|hint| hint.0.is_empty() && !hint.1.is_empty());
        !(self.fixed && has_default && self.avoids_default(tree))
    }

    /// A tree as an XML element. The prefixes and the unparsed entities that it needs are collected on the way.
    fn element(
        &self,
        tree: &Tree,
        bare: Unprefixed<'_>,
        prefixes: &mut Prefixes,
        entities: &mut OrderedSet<String>,
    ) -> Element {
        let mut element = Element::new(tree.name.clone());
        let namespace = &tree.name.namespace;
        let has_prefix = self.hints.iter().any(|(prefix, hinted)| hinted == namespace && !prefix.is_empty());
        let is_prefixed = !namespace.is_empty()
            && ((self.fixed && has_prefix)
                || matches!(bare, Unprefixed::In(default) if *default != **namespace)
                || **namespace == *XML);
        // Values make do with the default namespace where no prefix is to be declared for it, as under a DTD.
        let unprefixed = match bare {
            Unprefixed::In(default) if self.declares_once => default,
            _ if self.fixed && !is_prefixed => namespace,
            _ => "",
        };
        if is_prefixed {
            prefixes.get(namespace);
        } else {
            element.bindings = Arc::new([(Arc::default(), namespace.clone())]);
        }
        for piece in &tree.pieces {
            match piece {
                Piece::Attribute(name, value) => {
                    if !name.namespace.is_empty() {
                        prefixes.get(&name.namespace);
                    }
                    element
                        .attributes
                        .push(Attribute::new(name.clone(), self.text(value, unprefixed, prefixes, entities)));
                }
                Piece::Text(value) if value.text.is_empty() => {}
                Piece::Text(value) => {
                    element.children.push(Node::Text(self.text(value, unprefixed, prefixes, entities)))
                }
                Piece::Element(child) => element.children.push(self.element(child, bare, prefixes, entities).into()),
            }
        }
        element
    }

    /// A value as it is written. Its qualified names come with standard prefixes, which become those of the document.
    fn text(
        &self,
        value: &Value,
        unprefixed: &str,
        prefixes: &mut Prefixes,
        entities: &mut OrderedSet<String>,
    ) -> String {
        if value.from.needs_entities_for(&value.text) {
            entities.extend(tokens(&value.text).filter(|word| is_nc_name(word)).map(str::to_owned));
        }
        let mut text = value.text.clone();
        for namespace in self.in_values.iter().filter(|namespace| !namespace.is_empty() && value.text.contains(':')) {
            let standard = standard_prefix(namespace) + ":";
            if text.contains(&standard) {
                let prefix =
                    if **namespace == *unprefixed { String::new() } else { format!("{}:", prefixes.get(namespace)) };
                text = text.replace(&standard, &prefix);
            }
        }
        text
    }

    /// The root element, and the DOCTYPE that its `ENTITY` values need.
    fn root(&self, tree: &Tree) -> (Element, String) {
        let mut prefixes = Prefixes::new(self.hints.iter().cloned());
        let mut entities = OrderedSet::default();
        let mut root = self.element(tree, self.unprefixed(tree), &mut prefixes, &mut entities);
        let declared = prefixes.chosen().map(|(prefix, namespace)| (prefix.clone(), namespace.clone()));
        root.bindings = root.bindings.iter().cloned().chain(declared).collect();
        if let Some(mut declarer) = self.dtd.as_deref().and_then(Declarer::new) {
            declarer.respell(&mut root);
        }
        if entities.is_empty() {
            return (root, String::new());
        }
        let entities = entities.iter().map(|name| format!("<!ENTITY {name} SYSTEM \"{name}.png\" NDATA png>")).join("");
        // The DOCTYPE needs the root's name with the prefix that the writer gives it.
        let written = Element { children: Vec::new(), ..root.clone() }.write();
        let name = written[1..].split([' ', '/']).next().unwrap_or_default();
        (root, format!("<!DOCTYPE {name} [<!NOTATION png SYSTEM \"image/png\">{entities}]>"))
    }

    /// The document on one line, with no whitespace added.
    pub fn compact(&self, tree: &Tree) -> String {
        let (root, doctype) = self.root(tree);
        doctype + &root.write()
    }

    /// The document as an indented file.
    pub fn indented(&self, tree: &Tree) -> String {
        let (root, doctype) = self.root(tree);
        let text = Document { before: Vec::new(), root, after: Vec::new() }.write(Layout::default());
        if doctype.is_empty() { text } else { text.replacen('\n', &format!("\n{doctype}\n"), 1) }
    }
}
