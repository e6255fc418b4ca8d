//! Takes the schemas out of a WSDL file (WSDL 1.1, section 2.2; WSDL 2.0 part 1, section 3.1).
//!
//! Each `xs:schema` in `types` becomes a schema document of its own, whose places are still those in the WSDL. Messages,
//! operations and bindings say nothing about what a valid element is, and are not read.

use std::sync::Arc;

use hedgerow_format::{Mark, Signature};
use hedgerow_grammar::{Diagnostic, FileId, Span};
use hedgerow_xml::{Document, Element, Name, Node};
use itertools::Itertools;

use super::source::is_link;
use crate::findings::{Findings, Remedy};
use crate::model::{XSD, xs};

/// The namespace of WSDL 1.1.
pub(super) const WSDL_11: &str = "http://schemas.xmlsoap.org/wsdl/";
const WSDL_20: &str = "http://www.w3.org/ns/wsdl";

/// How the files of WSDL 1.1 are known.
pub(crate) const WSDL_11_SIGNATURE: Signature =
    Signature { name: "wsdl", description: "a WSDL", mark: Mark::Root(WSDL_11, Some("definitions")) };
pub(super) const WSDL_20_SIGNATURE: Signature =
    Signature { mark: Mark::Root(WSDL_20, Some("description")), ..WSDL_11_SIGNATURE };

/// What one WSDL file has that bears on its schemas.
pub(super) struct Description {
    /// Its own target namespace.
    pub target: Arc<str>,
    /// Its `wsdl:import` and `wsdl:include` elements.
    pub links: Vec<Element>,
    /// The schemas in its `types`, whose markup has not been checked.
    pub schemas: Vec<Document>,
}

impl Description {
    pub fn of(wsdl: Document, file: FileId, findings: &mut Findings) -> Self {
        let Document { before: heading, root, .. } = wsdl;
        let target = root.get("targetNamespace").unwrap_or_default().trim().into();
        let mut description = Self { target, links: Vec::new(), schemas: Vec::new() };
        for child in root.children {
            match child {
                Node::Element(child) if child.name.namespace == root.name.namespace => match &*child.name.local {
                    "import" | "include" => description.links.push(child),
                    "types" => description.add_types(child, &heading, file, findings),
                    _ => {}
                },
                _ => {}
            }
        }
        description
    }

    /// `heading` has the comments that open the WSDL, such as its licence, which go with each schema.
    fn add_types(&mut self, types: Element, heading: &[String], file: FileId, findings: &mut Findings) {
        let mut comments = Vec::new();
        for child in types.children {
            let child = match child {
                Node::Element(child) => child,
                Node::Comment(text) => {
                    comments.push(text);
                    continue;
                }
                Node::Text(_) => continue,
            };
            let before = [heading, &std::mem::take(&mut comments)].concat();
            let mut root = match (&*child.name.namespace, &*child.name.local) {
                (XSD, "schema") => child,
                // WSDL 2.0 lets an import stand alone, which says the same as a schema with nothing else.
                (XSD, "import") => Element { range: child.range.clone(), ..xs("schema") }.holding([child]),
                (WSDL_11 | WSDL_20, "documentation") => continue,
                (namespace, local) => {
                    let warning = Diagnostic::new(
                        Span::new(file, child.range.clone()),
                        format!("`{local}` in the namespace `{namespace}` is not an XSD, and is skipped"),
                    );
                    findings.warnings.push(warning.help(format!("a schema is `schema` in the namespace {XSD}")));
                    continue;
                }
            };
            if !root.elements().any(|child| {
                is_link(child) && child.get("namespace") == Some(XSD) && child.get("schemaLocation").is_some()
            }) {
                replace_references_to_schema(&mut root, file, findings);
            }
            drop_unused_prefixes(&mut root, &types.bindings);
            self.schemas.push(Document { before, root, after: Vec::new() });
        }
    }
}

/// Whether a schema is there only to refer to files, as those are that JAX-WS and WCF generate. Such a one is not a
/// document of the result.
pub(super) fn is_list_of_files(schema: &Element) -> bool {
    // With a target namespace, it may lend that to what it includes. With an id, others may refer to it.
    let has_namespace = schema.get("targetNamespace").is_some();
    let names_file =
        |child: &Element| *child.name.local == *"import" || (*child.name.local == *"include" && !has_namespace);
    schema.get("id").is_none() && schema.elements().next().is_some() && schema.elements().all(names_file)
}

/// What stands for a namespace in the name of a file: its last part that is neither a version nor a word for a schema.
/// Its prefix would not do, since that is mostly `tns`, `s0` or `q1`.
pub(super) fn word_for(namespace: &str) -> &str {
    let parts = namespace.split(|character: char| !character.is_alphanumeric() && !"._-".contains(character));
    let is_version =
        |part: &str| part.trim_start_matches("ver").trim_start_matches(['v', 'V']).starts_with(char::is_numeric);
    let is_generic = |part: &str| ["", "wsdl", "xsd", "schema", "schemas"].contains(&part.to_lowercase().as_str());
    let mut words = parts.map(|part| part.trim_end_matches(".xsd").trim_end_matches(".wsdl").trim_matches('.'));
    // File systems take 255 bytes for a whole name.
    words.rfind(|word| !is_version(word) && !is_generic(word) && word.len() <= 100).unwrap_or("local")
}

/// .NET describes a `DataSet` by `<xs:element ref="xs:schema"/>`, which no validator has a declaration for. Each such
/// reference becomes a wildcard for XSD's namespace.
fn replace_references_to_schema(element: &mut Element, file: FileId, findings: &mut Findings) {
    let name = element.get("ref").map(|name| name.trim().split_once(':').unwrap_or(("", name.trim())));
    let refers_to_schema =
        name.is_some_and(|(prefix, local)| local == "schema" && element.namespace(prefix) == Some(XSD));
    if refers_to_schema && element.name.is(XSD, "element") {
        let problem = Diagnostic::new(Span::new(file, element.range.clone()), "the element `schema` is not defined");
        findings.breach(problem, "it is read, and written, as a wildcard for XSD's namespace", Remedy::None);
        element.remove("ref");
        *element = Element { name: Name::new(XSD, "any"), ..element.clone() }
            .with("namespace", XSD)
            .with("processContents", "skip");
    } else if !element.name.is(XSD, "annotation") {
        element.elements_mut().for_each(|child| replace_references_to_schema(child, file, findings));
    }
}

type Binding = (Arc<str>, Arc<str>);

/// Every element inherits the namespace declarations of the WSDL, which are mostly for bindings and policies. The root
/// and the annotations are written with all that they have in scope, so those that the schema does not use are taken
/// from them. All other elements keep theirs, by which their references are resolved.
fn drop_unused_prefixes(schema: &mut Element, inherited: &[Binding]) {
    let reads_default = schema.get("defaultAttributes").or(schema.get("xpathDefaultNamespace")).is_some();
    let is_unused = |binding: &&Binding| match &*binding.0 {
        "" => matches!(&*binding.1, WSDL_11 | WSDL_20) && !reads_default,
        prefix => !may_use(schema, &format!("{prefix}:"), &binding.1),
    };
    let unused = inherited.iter().filter(is_unused).cloned().collect_vec();
    undeclare(schema, &unused);
    undeclare_in_annotations(schema, &unused);
}

/// Whether the markup has a name in the namespace, or a value or a text that has the prefix, with its colon.
fn may_use(element: &Element, prefix: &str, namespace: &str) -> bool {
    *element.name.namespace == *namespace
        || element.attributes.iter().any(|own| *own.name.namespace == *namespace || own.value.contains(prefix))
        || element.children.iter().any(|child| match child {
            Node::Element(child) => may_use(child, prefix, namespace),
            Node::Text(text) => text.contains(prefix),
            Node::Comment(_) => false,
        })
}

/// Takes declarations out of the scope of one element, along with those that an inner one of the same prefix hides.
fn undeclare(element: &mut Element, unused: &[Binding]) {
    let in_force = element.bindings.iter().rev().unique_by(|binding| &binding.0).collect_vec();
    element.bindings = in_force.into_iter().rev().filter(|binding| !unused.contains(binding)).cloned().collect();
}

fn undeclare_in_annotations(element: &mut Element, unused: &[Binding]) {
    fn throughout(element: &mut Element, unused: &[Binding]) {
        undeclare(element, unused);
        element.elements_mut().for_each(|child| throughout(child, unused));
    }
    for child in element.elements_mut() {
        if child.name.is(XSD, "annotation") {
            throughout(child, unused)
        } else {
            undeclare_in_annotations(child, unused)
        }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_file_is_named_for_what_sets_its_namespace_apart() {
        for (namespace, word) in [
            ("", "local"),
            ("urn:example:units:1.0", "units"),
            ("http://example.org/ver10/media/wsdl/", "media"),
            ("http://example.org/Orders.xsd", "Orders"),
            ("http://schemas.example.org/2004/07/Shop.Models", "Shop.Models"),
            ("https://api.example.org/v2", "api.example.org"),
        ] {
            assert_eq!(super::word_for(namespace), word);
        }
    }
}
