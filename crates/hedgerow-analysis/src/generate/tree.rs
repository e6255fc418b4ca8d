//! A generated document.

use hedgerow_datatypes::{Builtin, Detached, Strings};
use hedgerow_grammar::Name;
use hedgerow_xml::{Element, Node};
use rustc_hash::FxHashSet;

/// An element.
#[derive(Clone, Debug)]
pub struct Tree {
    /// Its name.
    pub name: Name,
    /// Its attributes and its content.
    pub pieces: Vec<Piece>,
}

/// An attribute or a piece of content.
#[derive(Clone, Debug)]
pub enum Piece {
    /// An attribute.
    Attribute(Name, Value),
    /// Text.
    Text(Value),
    /// A child.
    Element(Tree),
}

/// A string, with the set from which it was drawn.
#[derive(Clone, Debug)]
pub struct Value {
    /// The string.
    pub text: String,
    /// The set.
    pub from: Strings,
}

/// A value in a tree.
pub(super) struct NamedValue<'t> {
    pub element: &'t Name,
    /// The name of its attribute, or for text, that of the element again.
    pub own: &'t Name,
    pub value: &'t mut Value,
}

impl Value {
    /// The built-in type as which it is read.
    pub fn builtin(&self) -> Option<Builtin> {
        self.from.builtin_for(&self.text, &Detached)
    }
}

impl From<&Element> for Tree {
    /// Nothing is known of the types of its values.
    fn from(element: &Element) -> Self {
        let value = |text: &String| Value { text: text.clone(), from: Strings::any() };
        let attributes = element.attributes.iter().map(|one| Piece::Attribute(one.name.clone(), value(&one.value)));
        let content = element.children.iter().filter_map(|node| match node {
            Node::Element(child) => Some(Piece::Element(child.into())),
            Node::Text(text) => Some(Piece::Text(value(text))),
            Node::Comment(_) => None,
        });
        Self { name: element.name.clone(), pieces: attributes.chain(content).collect() }
    }
}

impl Tree {
    /// The elements directly in it.
    pub(super) fn children(&self) -> impl Iterator<Item = &Tree> {
        self.pieces.iter().filter_map(|piece| if let Piece::Element(child) = piece { Some(child) } else { None })
    }

    /// Keeps the first attribute of each name. A repetition may have given one twice.
    pub(super) fn drop_repeated_attributes(&mut self) {
        let mut seen = FxHashSet::default();
        self.pieces.retain(|piece| !matches!(piece, Piece::Attribute(name, _) if !seen.insert(name.clone())));
    }

    /// Keeps no more than so many of the texts that could be any text, and so may be left out.
    pub(super) fn keep_free_texts(&mut self, most: usize) {
        let mut room = 0..most;
        self.pieces
            .retain(|piece| !matches!(piece, Piece::Text(text) if text.from.is_universal() && room.next().is_none()));
    }

    /// Every value in the tree, in document order.
    pub fn values(&mut self) -> Vec<&mut Value> {
        self.named_values().into_iter().map(|named| named.value).collect()
    }

    /// The same, with the names under which they stand.
    pub(super) fn named_values(&mut self) -> Vec<NamedValue<'_>> {
        let mut values = Vec::new();
        let mut open = vec![(&self.name, self.pieces.iter_mut())];
        while let Some((element, pieces)) = open.last_mut() {
            let element = *element;
            match pieces.next() {
                Some(Piece::Attribute(name, value)) => values.push(NamedValue { element, own: name, value }),
                Some(Piece::Text(value)) => values.push(NamedValue { element, own: element, value }),
                Some(Piece::Element(child)) => open.push((&child.name, child.pieces.iter_mut())),
                None => drop(open.pop()),
            }
        }
        values
    }
}
