//! Prints the model, one file for each document. It decides nothing but prefixes, file names, and what can be left to a
//! default.

mod components;
mod markup;
mod pieces;

use hedgerow_format::{OutputFile, Target, escape};
use hedgerow_xml::{Attribute, Element, Name, Node};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::model::{DerivationMethods, DocumentId, Item, Link, Relation, Schema, VERSIONING};
use markup::{Printer, Tag};
pub(crate) use pieces::{Piece, piece};

/// The files of the schema, the main one first.
pub(crate) fn print(schema: &Schema, target: &Target) -> Vec<OutputFile> {
    let documents = schema.live_documents().into_iter().sorted().collect_vec();
    let names = target.file_names(documents[1..].iter().map(|&id| &schema[id].stem), "xsd");
    let names: FxHashMap<DocumentId, String> = documents.iter().copied().zip(names).collect();
    let file = |id: &DocumentId| {
        let document = &schema[*id];
        let root = Printer::new(schema, document).root(&names);
        let xml =
            hedgerow_xml::Document { before: document.meta.comments.clone(), root, after: document.after.clone() };
        OutputFile { name: names[id].clone(), text: xml.write(target.layout) }
    };
    documents.iter().map(file).collect()
}

/// The markup of one component of a document, by which to find those that are written alike.
pub(crate) fn component(schema: &Schema, document: DocumentId, item: Item) -> Option<Element> {
    let mut nodes = Vec::new();
    Printer::new(schema, &schema[document]).item(item, &mut nodes);
    nodes.into_iter().find_map(|node| if let Node::Element(element) = node { Some(element) } else { None })
}

impl<'a> Printer<'a> {
    /// The `schema` element. `names` has the file name of each document.
    fn root(mut self, names: &FxHashMap<DocumentId, String>) -> Element {
        let document = self.document;
        let mut tag = Tag::new("schema");
        tag.set_if(
            "targetNamespace",
            (!document.is_chameleon && !document.target.is_empty()).then_some(&*document.target),
        );
        tag.set_if("elementFormDefault", document.qualifies_elements.then_some("qualified"));
        tag.set_if("attributeFormDefault", document.qualifies_attributes.then_some("qualified"));
        tag.set_methods("blockDefault", document.blocked, DerivationMethods::NONE, DerivationMethods::OF_ELEMENT);
        tag.set_methods("finalDefault", document.finals, DerivationMethods::NONE, DerivationMethods::OF_TYPES);
        tag.set_if("version", document.version.as_deref());
        if self.schema.is_xsd11() {
            // The root declares `vc` itself, so the XML writer need not invent a prefix.
            self.binding(&VERSIONING.into(), &[]);
            tag.element.attributes.push(Attribute::new(Name::new(VERSIONING, "minVersion"), "1.1"));
        }
        document.links.iter().for_each(|link| self.link(link, names, &mut tag.element.children));
        document.items.iter().for_each(|&item| self.item(item, &mut tag.element.children));
        // The default namespace of tests and the prefixes are known only now that all has been printed.
        let xpath_namespace = self.xpath_namespace.as_ref().filter(|namespace| !namespace.is_empty());
        tag.set_if("xpathDefaultNamespace", xpath_namespace.map(|namespace| self.namespace_word(namespace)));
        let root = self.with_meta(tag, &document.meta);
        Element { bindings: self.prefixes.into(), ..root }
    }

    fn link(&mut self, link: &'a Link, names: &FxHashMap<DocumentId, String>, out: &mut Vec<Node>) {
        let mut tag = Tag::new(match link.relation {
            Relation::Include => "include",
            Relation::Import(_) => "import",
            Relation::Redefine(_) => "redefine",
        });
        tag.set_if(
            "namespace",
            link.imported().filter(|namespace| !namespace.is_empty()).map(|namespace| &**namespace),
        );
        tag.set_if("schemaLocation", link.to.map(|to| escape(&names[&to])));
        link.redefinitions().iter().for_each(|pair| self.item(pair.0, &mut tag.element.children));
        self.put(tag, &link.meta, out);
    }
}

#[cfg(test)]
mod tests {
    use hedgerow_datatypes::Builtin;

    use super::*;
    use crate::model::{Document, SimpleBody, SimpleType, Type, Version};

    #[test]
    fn a_simple_type_is_final_for_extension_only_in_xsd11() {
        for (version, expected) in [(Version::Xsd10, "list"), (Version::Xsd11, "extension list")] {
            let mut schema = Schema { version, ..Schema::default() };
            let document = schema.add(Document::default());
            let simple = schema.add(SimpleType {
                name: Some(Name::new("", "T")),
                finals: DerivationMethods::EXTENSION | DerivationMethods::LIST,
                ..SimpleBody::Restriction(Type::Builtin(Builtin::Int), Vec::new()).into()
            });
            assert_eq!(component(&schema, document, Item::Simple(simple)).unwrap().get("final"), Some(expected));
        }
    }
}
