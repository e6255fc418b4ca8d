//! Puts in the place of each reference to other markup what it stands for.
//!
//! `<include href="lib.sch#dates"/>` stands for the element with the id `dates`, and `<extends href="…"/>` for the
//! children of its target. `xsl:include` and `xsl:import` stand for the declarations of a stylesheet.

use std::collections::hash_map::Entry;

use hedgerow_format::{Files, Mark, Signature};
use hedgerow_grammar::{Budget, Diagnostic, FileId, budgets};
use hedgerow_xml::{Element, Name, Node, XML, limits};
use hedgerow_xpath::syntax::QName;
use rustc_hash::{FxHashMap, FxHashSet};

use super::markup::{Outcome, Tag, name, required, span, span_of, tag};
use super::settings::settings;

/// What a reference leads to may have any root.
const ANY_XML: Signature = Signature { name: "sch", description: "Schematron", mark: Mark::Text(|_, _| false) };

/// Resolves every `include`, `extends href`, `xsl:include` and `xsl:import` inside the element.
pub fn resolve_includes(root: &mut Element, files: &mut Files<'_>) -> Result<(), Diagnostic> {
    let budget = Budget::new(budgets::RULE_EXPANSION);
    Includes { files, libraries: FxHashMap::default(), open: Vec::new(), budget }.inside(root, 0)
}

struct Includes<'a, 'f> {
    files: &'a mut Files<'f>,
    /// The files that fragments are taken from. Each is parsed once.
    libraries: FxHashMap<FileId, Element>,
    /// The references that are being resolved, each as a file and a fragment.
    open: Vec<(FileId, String)>,
    budget: Budget,
}

fn is_reference(element: &Element) -> bool {
    match tag(element) {
        Tag::Sch("include") | Tag::Xsl("include" | "import") => true,
        Tag::Sch("extends") => element.get("href").is_some(),
        _ => false,
    }
}

/// The name that a node declares, with the number of parameters if it is a function.
fn declared(node: &Node) -> Option<(Name, Option<usize>)> {
    let element = node.element()?;
    let arity = match tag(element) {
        Tag::Xsl("function") => Some(element.elements().filter(|child| tag(child) == Tag::Xsl("param")).count()),
        Tag::Xsl("variable" | "param") | Tag::Sch("let") => None,
        _ => return None,
    };
    let QName { prefix, local } = name(element).ok()?;
    Some((Name::new(if prefix.is_empty() { "" } else { element.namespace(&prefix).unwrap_or(&prefix) }, local), arity))
}

fn with_id<'a>(element: &'a Element, id: &str) -> Option<&'a Element> {
    let has_it = ["", XML].iter().filter_map(|namespace| element.attribute(namespace, "id")).any(|own| own.value == id);
    if has_it { Some(element) } else { element.elements().find_map(|child| with_id(child, id)) }
}

impl Includes<'_, '_> {
    fn inside(&mut self, parent: &mut Element, depth: usize) -> Outcome<()> {
        let mut resolved = Vec::with_capacity(parent.children.len());
        self.add_all(std::mem::take(&mut parent.children), depth + 1, &mut resolved)?;
        parent.children = resolved;
        Ok(())
    }

    /// Adds siblings. An imported declaration gives way to one of the importer's own, or of a later import.
    fn add_all(&mut self, nodes: Vec<Node>, depth: usize, resolved: &mut Vec<Node>) -> Outcome<()> {
        let is_import = |node: &Node| node.element().is_some_and(|element| tag(element) == Tag::Xsl("import"));
        let (imports, own): (Vec<_>, Vec<_>) = nodes.into_iter().partition(is_import);
        let start = resolved.len();
        own.into_iter().try_for_each(|node| self.add(node, depth, resolved))?;
        for import in imports.into_iter().rev() {
            let stronger: FxHashSet<_> = resolved[start..].iter().filter_map(declared).collect();
            let mut imported = Vec::new();
            self.add(import, depth, &mut imported)?;
            imported.retain(|node| declared(node).is_none_or(|declared| !stronger.contains(&declared)));
            resolved.splice(start..start, imported);
        }
        Ok(())
    }

    /// Adds a node to `resolved`, or what it refers to.
    fn add(&mut self, node: Node, depth: usize, resolved: &mut Vec<Node>) -> Outcome<()> {
        let Node::Element(mut element) = node else {
            resolved.push(node);
            return Ok(());
        };
        if depth > limits::SCHEMA_NESTING {
            let message = format!("with its includes, this nests deeper than the limit of {}", limits::SCHEMA_NESTING);
            return Err(Diagnostic::new(span(&element), message));
        }
        let size = element.attributes.iter().map(|attribute| attribute.value.len()).sum::<usize>();
        let text = element.children.iter().map(|child| if let Node::Text(text) = child { text.len() } else { 0 });
        spend(&mut self.budget, size + text.sum::<usize>(), &element)?;
        if !is_reference(&element) {
            self.inside(&mut element, depth)?;
            resolved.push(element.into());
            return Ok(());
        }
        let target = self.enter(&element)?;
        let nodes = match (tag(&element), tag(&target)) {
            (Tag::Sch("include"), Tag::Sch("schema")) => {
                return Err(Diagnostic::new(span(&element), "`include` cannot take a whole `schema`")
                    .help("name one of its parts after a `#`, or take them all with `extends`"));
            }
            (Tag::Sch("include"), _) => vec![target.into()],
            (Tag::Sch(_), _) => target.children,
            // No instruction that calls a template is supported, so a stylesheet's templates cannot matter.
            (_, Tag::Xsl("stylesheet" | "transform")) => {
                let matters = |node: &Node| node.element().is_some_and(|child| tag(child) != Tag::Xsl("template"));
                let inherited: Vec<_> = settings(&target).cloned().collect();
                let mut nodes: Vec<_> = target.children.into_iter().filter(matters).collect();
                // The stylesheet's element goes away, so its declarations keep what it said of them.
                for node in &mut nodes {
                    if let Node::Element(child) = node
                        && matches!(tag(child), Tag::Xsl(_))
                    {
                        let missing = inherited.iter().filter(|setting| child.get(&setting.name.local).is_none());
                        child.attributes.extend(missing.cloned().collect::<Vec<_>>());
                    }
                }
                nodes
            }
            _ => return Err(Diagnostic::new(span_of(&element, "href"), "this is not an XSLT stylesheet")),
        };
        self.add_all(nodes, depth + 1, resolved)?;
        self.open.pop();
        Ok(())
    }

    /// The element that a reference leads to, which is from now on open.
    fn enter(&mut self, reference: &Element) -> Outcome<Element> {
        let (href, at) = (required(reference, "href")?.trim(), span_of(reference, "href"));
        let (address, fragment) = href.split_once('#').unwrap_or((href, ""));
        let base = if reference.file == FileId::NONE { FileId::MAIN } else { reference.file };
        let file = self.files.follow(address, base, at)?;
        let link = (file, fragment.to_owned());
        if self.open.contains(&link) {
            return Err(Diagnostic::new(at, format!("`{href}` includes itself")));
        }
        self.open.push(link);
        if fragment.is_empty() {
            spend(&mut self.budget, self.files.text(file).len(), reference)?;
            return Ok(self.files.xml(file, &ANY_XML)?.root);
        }
        let library = match self.libraries.entry(file) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => new.insert(self.files.xml(file, &ANY_XML)?.root),
        };
        let missing = || Diagnostic::new(at, format!("`{href}` leads to no element: none has the id `{fragment}`"));
        with_id(library, fragment).cloned().ok_or_else(missing)
    }
}

/// Counts one element with this many bytes of text against the budget for expanding a schema.
pub(super) fn spend(budget: &mut Budget, bytes: usize, element: &Element) -> Outcome<()> {
    /// About the memory that an element takes by itself.
    const ELEMENT: usize = 200;
    budget.spend(ELEMENT + bytes).map_err(|_| {
        let limit = budgets::RULE_EXPANSION >> 20;
        Diagnostic::new(span(element), format!("the rules expand to more than the limit of {limit} MiB"))
    })
}
