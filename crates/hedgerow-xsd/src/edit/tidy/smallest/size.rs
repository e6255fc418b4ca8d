//! How large a part of a schema is when it is printed, without its annotations.

use crate::model::{AttributeItem, Content, Item, Particle, Schema, Term, Type};

/// The size of some XML elements that stand side by side.
#[derive(Clone, Copy, Default)]
pub(super) struct Size {
    /// An empty element takes one, and any other two more than its content.
    pub lines: usize,
    /// How deep they nest.
    pub levels: usize,
}

impl std::iter::Sum for Size {
    fn sum<I: Iterator<Item = Size>>(sizes: I) -> Size {
        sizes.fold(Size::default(), |a, b| Size { lines: a.lines + b.lines, levels: a.levels.max(b.levels) })
    }
}

/// The size of an element with this content.
fn holding(content: impl IntoIterator<Item = Size>) -> Size {
    let Size { lines, levels } = content.into_iter().sum();
    Size { lines: if lines == 0 { 1 } else { lines + 2 }, levels: levels + 1 }
}

fn empty_elements(count: usize) -> Size {
    Size { lines: count, levels: count.min(1) }
}

pub(super) fn of_schema(schema: &Schema) -> usize {
    schema.globals().into_iter().map(|global| of_item(schema, global.1).lines).sum()
}

/// A type where it is used. One with a name takes no room there.
fn of_type(schema: &Schema, kind: Type) -> Size {
    kind.item().filter(|&item| !schema.is_global(item)).map(|item| of_item(schema, item)).unwrap_or_default()
}

pub(super) fn of_particle(schema: &Schema, particle: &Particle) -> Size {
    match &particle.term {
        Term::Element(id) if !schema[*id].is_global => of_item(schema, Item::Element(*id)),
        Term::Model(_, parts) => holding(parts.iter().map(|part| of_particle(schema, part))),
        _ => holding([]),
    }
}

pub(super) fn of_attribute(schema: &Schema, item: &AttributeItem) -> Size {
    match item {
        AttributeItem::Use(id) if !schema[schema[*id].attribute].is_global => {
            of_item(schema, Item::Attribute(schema[*id].attribute))
        }
        _ => holding([]),
    }
}

pub(super) fn of_item(schema: &Schema, item: Item) -> Size {
    let mut content = Vec::from_iter(schema.particle_of(item).map(|particle| of_particle(schema, particle)));
    if let Some(attributes) = schema.attributes_of(item) {
        content.extend(attributes.items.iter().map(|item| of_attribute(schema, item)));
        content.push(empty_elements(attributes.wildcard.iter().count()));
    }
    content.extend(item.as_type().map(|kind| empty_elements(schema.facets(kind).len())));
    match item {
        Item::Element(id) => {
            let element = &schema[id];
            content.extend(element.kind.map(|kind| of_type(schema, kind)));
            content.extend(element.alternatives.iter().map(|one| holding([of_type(schema, one.kind)])));
            content.extend(element.keys.iter().map(|&key| holding([empty_elements(schema[key].paths.len())])));
        }
        Item::Attribute(id) => content.push(of_type(schema, schema[id].kind)),
        Item::Simple(id) => {
            content.extend(schema[id].body.types().iter().map(|&kind| of_type(schema, kind)));
            return holding([holding(content)]);
        }
        Item::Complex(id) => {
            let complex = &schema[id];
            content.push(empty_elements(complex.assertions.len()));
            content.extend(complex.open_content.as_ref().map(|_| holding([holding([])])));
            if let Content::Simple(Some(start), _) = complex.content {
                content.push(of_type(schema, Type::Simple(start)));
            }
            if complex.derivation.is_some() {
                return holding([holding([holding(content)])]);
            }
        }
        _ => {}
    }
    holding(content)
}
