//! Holds a document's markup against the vocabulary, and takes out what has no meaning: indentation, what is marked as
//! for another version of XSD, and attributes without effect.

use hedgerow_datatypes::{Builtin, Datatype, Detached, is_blank};
use hedgerow_grammar::{Diagnostic, FileId, Span};
use hedgerow_xml::{Attribute, Element, Node, XML, is_nc_name};
use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::versions::is_for_another_version;
use super::vocabulary::{MarkupRule, XSD11_WORDS, rule};
use crate::findings::{Findings, Read, Remedy};
use crate::model::{Version, XSD};

/// Checks a `schema` element and all that is in it.
pub(super) fn check(root: &mut Element, file: FileId, version: Version, findings: &mut Findings) -> Read<()> {
    // A whole document that is ruled out still counts as one for its namespace, with nothing in it.
    if version == Version::Xsd11 && is_for_another_version(root, version) {
        root.children.clear();
        root.attributes.retain(|attribute| attribute.name.is("", "targetNamespace"));
    }
    MarkupCheck { file, version, findings, ids: FxHashSet::default() }.element("", root)
}

/// Whether the text is a value of the built-in type.
pub(super) fn is_a(builtin: Builtin, text: &str) -> bool {
    Datatype::from(builtin).accepts(text, &Detached)
}

fn listing(names: &[&str]) -> String {
    names.iter().map(|name| format!("`{name}`")).join(" or ")
}

/// Explains a word of XSD 1.1 in a schema that is read as XSD 1.0. Without `vc:` attributes around it, the word would
/// have changed the version.
fn too_new(problem: Diagnostic) -> Diagnostic {
    problem
        .help("the `vc:` attributes around it say that it is for XSD 1.0 too")
        .advise(hedgerow_grammar::Advice::ReadAsVersion { syntax: "xsd11", title: "XSD 1.1" })
}

struct MarkupCheck<'a> {
    file: FileId,
    version: Version,
    findings: &'a mut Findings,
    /// The `id` attributes so far, which must differ within a document.
    ids: FxHashSet<String>,
}

impl MarkupCheck<'_> {
    fn span(&self, element: &Element) -> Span {
        Span::new(self.file, element.range.clone())
    }

    fn is_too_new(&self, word: &str) -> bool {
        self.version == Version::Xsd10 && XSD11_WORDS.contains(&word)
    }

    fn element(&mut self, parent: &str, element: &mut Element) -> Read<()> {
        let name = element.name.local.clone();
        let rule = rule(parent, element, self.version);
        let mut kept = Vec::with_capacity(element.attributes.len());
        for attribute in std::mem::take(&mut element.attributes) {
            if self.keeps_attribute(&name, &rule, &attribute)? {
                kept.push(attribute);
            }
        }
        element.attributes = kept;
        if let Some(missing) = rule.required.iter().find(|required| element.get(required).is_none()) {
            let or_ref = if rule.adjective == "a local " { " or `ref`" } else { "" };
            return Err(Diagnostic::new(
                self.span(element),
                format!("`{name}` needs the attribute `{missing}`{or_ref}"),
            ));
        }
        // `documentation` and `appinfo` may hold anything.
        if parent == "annotation" {
            return Ok(());
        }
        self.drop_idle_content(element)?;
        self.order(element, &rule)?;
        element.elements_mut().try_for_each(|child| self.element(&name, child))
    }

    /// Checks an attribute. A faulty one without effect is a breach and is dropped; any other is an error.
    fn keeps_attribute(&mut self, owner: &str, rule: &MarkupRule, attribute: &Attribute) -> Read<bool> {
        let name = &*attribute.name.local;
        let value = attribute.value.trim();
        let problem = |message: String| Diagnostic::new(Span::new(self.file, attribute.range.clone()), message);
        let misplaced = || problem(format!("{}`{owner}` cannot have `{name}`", rule.adjective));
        let flaw = match (&*attribute.name.namespace, name) {
            (XSD, _) => return Err(problem(format!("the attribute `{name}` must be written without a prefix"))),
            (XML, "lang") if !is_a(Builtin::Language, value) => {
                problem(format!("`{value}` is not a language tag, such as `en-US`"))
            }
            // Attributes of other namespaces may stand anywhere.
            (namespace, _) if !namespace.is_empty() => return Ok(true),
            (_, "id") if matches!(owner, "documentation" | "appinfo") => misplaced(),
            (_, "id") if !is_nc_name(value) => problem(format!("the id `{value}` is not a name without a colon")),
            (_, "id") if !self.ids.insert(value.into()) => problem(format!("the id `{value}` is already in use")),
            (_, "id") => return Ok(true),
            _ if self.is_too_new(name) => return Err(too_new(problem(format!("`{name}` is XSD 1.1")))),
            _ if rule.idle.contains(&name) => misplaced(),
            _ if rule.required.contains(&name) || rule.optional.contains(&name) => match name {
                "source" | "system" if !is_a(Builtin::AnyUri, value) => problem(format!("`{value}` is not a URI")),
                _ => return Ok(true),
            },
            _ => {
                let error = misplaced().suggest(name, rule.required.iter().chain(rule.optional).copied());
                // An unknown attribute may be a misspelling that changes the meaning, except in an annotation.
                if !matches!(owner, "annotation" | "documentation" | "appinfo") {
                    return Err(error);
                }
                error
            }
        };
        self.findings.ignored(flaw, Remedy::None);
        Ok(false)
    }

    /// Takes out indentation, and the children that are marked as for another version.
    fn drop_idle_content(&mut self, element: &mut Element) -> Read<()> {
        let is_text = |node: &Node| matches!(node, Node::Text(text) if !is_blank(text));
        if element.children.iter().any(is_text) {
            let error = Diagnostic::new(self.span(element), format!("`{}` cannot hold text", element.name.local));
            return Err(error.help("text for people goes in `documentation`, inside an `annotation`"));
        }
        element.children.retain(|node| match node {
            Node::Text(_) => false,
            Node::Element(child) if is_for_another_version(child, self.version) => {
                let message = "this is marked as for another version than XSD 1.0, and is skipped";
                let warning = Diagnostic::new(self.span(child), message)
                    .advise(hedgerow_grammar::Advice::ReadAsVersion { syntax: "xsd11", title: "XSD 1.1" });
                self.findings.warnings.extend((self.version == Version::Xsd10).then_some(warning));
                false
            }
            _ => true,
        });
        Ok(())
    }

    /// Checks which children there are, how many, and in what order.
    fn order(&mut self, element: &Element, rule: &MarkupRule) -> Read<()> {
        let owner = &*element.name.local;
        // The first child in each slot.
        let mut filled: Vec<Option<&Element>> = vec![None; rule.slots.len()];
        let mut previous: Option<&Element> = None;
        for child in element.elements() {
            let name = &*child.name.local;
            let problem = |message: String| Diagnostic::new(Span::new(self.file, child.range.clone()), message);
            if *child.name.namespace != *XSD {
                let error = problem(format!("`{name}` is not in XSD's namespace"));
                return Err(error.help("other markup goes in `appinfo`, inside an `annotation`"));
            }
            // An annotation has no slot. It comes first, but may stand anywhere among global components.
            if name == "annotation" && owner != "annotation" {
                if let Some(earlier) =
                    previous.replace(child).filter(|_| !matches!(owner, "schema" | "redefine" | "override"))
                {
                    let message = match &*earlier.name.local {
                        "annotation" => format!("`{owner}` can have only one `annotation`"),
                        other => format!("`annotation` must come before `{other}`"),
                    };
                    self.findings.repairable(problem(message), Remedy::None);
                }
                continue;
            }
            if self.is_too_new(name) {
                return Err(too_new(problem(format!("`{name}` is XSD 1.1"))));
            }
            let Some(index) = rule.slots.iter().position(|slot| slot.names.contains(&name)) else {
                let known = rule.slots.iter().flat_map(|slot| slot.names).copied();
                return Err(problem(format!("{}`{owner}` cannot hold `{name}`", rule.adjective)).suggest(name, known));
            };
            if let Some(first) = filled[index].filter(|_| !rule.slots[index].repeats) {
                let error = problem(format!("`{owner}` can hold only one {}", listing(rule.slots[index].names)));
                return Err(error.related(self.span(first), "the first"));
            }
            // The order of the slots means nothing, so a child out of order is only a breach.
            if let Some(later) = filled[index + 1..].iter().flatten().next() {
                self.findings
                    .repairable(problem(format!("`{name}` must come before `{}`", later.name.local)), Remedy::None);
            }
            filled[index].get_or_insert(child);
            previous = Some(child);
        }
        if let Some((slot, _)) =
            rule.slots.iter().zip(&filled).find(|(slot, first)| slot.is_required && first.is_none())
        {
            return Err(Diagnostic::new(self.span(element), format!("`{owner}` must hold {}", listing(slot.names))));
        }
        // The slots cannot say that `simpleContent` or `complexContent` must be the only child.
        let is_content = |child: &&&Element| matches!(&*child.name.local, "simpleContent" | "complexContent");
        match (filled.iter().flatten().find(is_content), filled.iter().flatten().find(|child| !is_content(child))) {
            (Some(content), Some(other)) => {
                let message = format!("`{}` cannot stand beside `{}`", other.name.local, content.name.local);
                Err(Diagnostic::new(self.span(other), message).help("move it into the `extension` or `restriction`"))
            }
            _ => Ok(()),
        }
    }
}
