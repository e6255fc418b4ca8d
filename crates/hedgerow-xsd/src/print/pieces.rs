//! Prints a piece of a schema alone, by which to find those that say the same wherever they stand.

use std::sync::Arc;

use hedgerow_xml::Node;

use super::markup::Printer;
use crate::model::{AttributeItem, Attributes, Document, Item, Particle, Schema, xs};

#[derive(Clone, Copy)]
pub(crate) enum Piece<'a> {
    Particle(&'a Particle),
    /// A particle without its count and its annotation.
    Term(&'a Particle),
    Attribute(&'a AttributeItem),
    /// A type without its name.
    Type(Item),
}

/// The piece with its comments, in a document for this namespace that has no defaults and no prefixes of its own.
pub(crate) fn piece(schema: &Schema, namespace: &Arc<str>, piece: Piece<'_>) -> String {
    let document = Document { target: namespace.clone(), ..Document::default() };
    let (bare, list);
    let mut printer = Printer::new(schema, &document);
    // Otherwise the first test would leave its default namespace to the root.
    printer.xpath_namespace = Some(Arc::default());
    let mut nodes = Vec::new();
    match piece {
        Piece::Particle(particle) => printer.particle(particle, &mut nodes),
        Piece::Term(particle) => {
            bare = particle.term.clone().into();
            printer.particle(&bare, &mut nodes);
        }
        Piece::Attribute(item) => {
            list = Attributes { items: vec![item.clone()], ..Attributes::default() };
            printer.attributes(&list, &mut nodes);
        }
        Piece::Type(item) => {
            printer.item(item, &mut nodes);
            if let Some(Node::Element(element)) = nodes.last_mut() {
                element.remove("name");
            }
        }
    }
    xs("schema").holding(nodes).write()
}
