//! Hints for xjc, which gives up where two members of one type would get the same Java name.

use hedgerow_grammar::{Name, OrderedSet};
use hedgerow_xml::{Attribute, Element};
use itertools::Itertools;

use super::model::*;
use super::print::xs;

pub(super) const JAXB: &str = "http://java.sun.com/xml/ns/jaxb";

/// What must be named by hand.
#[derive(Default)]
pub(super) struct Hints {
    /// The attributes that clash somewhere. Each is renamed everywhere, so that it has one name in all classes.
    attributes: OrderedSet<Name>,
    /// The types whose children must become one list.
    lists: OrderedSet<ComponentId>,
}

fn attribute_names<'a>(model: &'a Model, items: &'a [AttributeItem], names: &mut Vec<&'a Name>) {
    for item in items {
        match item {
            AttributeItem::Attribute { name, .. } => names.push(name),
            AttributeItem::Group(id) => {
                if let Body::Attributes(inner) = &model.components[*id].body {
                    attribute_names(model, inner, names);
                }
            }
            AttributeItem::Any(_) => {}
        }
    }
}

/// The children of each property in turn. Whatever repeats is one property.
fn child_keys(model: &Model, particle: &Particle) -> Vec<String> {
    let keys = match &particle.term {
        Term::Element(ElementDeclaration { name, .. }) | Term::Global(name) => vec![code_name(&name.local)],
        Term::Any(_) => vec!["any".into()],
        Term::Model(_, parts) => parts.iter().flat_map(|part| child_keys(model, part)).collect(),
        Term::Group(id) => match &model.components[*id].body {
            Body::Group(inner) => child_keys(model, inner),
            _ => Vec::new(),
        },
    };
    if particle.occurs.max == Some(1) { keys } else { keys.into_iter().unique().collect() }
}

impl Hints {
    pub fn new(model: &Model) -> Self {
        let mut hints = Self::default();
        for (id, component) in model.components.iter().enumerate() {
            let Body::Complex(items, content) = &component.body else { continue };
            let mut taken = match content {
                Content::Simple(_) => vec!["value".into()],
                Content::Elements { is_mixed: true, .. } => vec!["content".into()],
                Content::Elements { particle, .. } => child_keys(model, particle),
                _ => Vec::new(),
            };
            if !taken.iter().all_unique() {
                hints.lists.insert(id);
                taken = vec!["content".into()];
            }
            let mut names = Vec::new();
            attribute_names(model, items, &mut names);
            for name in names.into_iter().sorted_by_key(|name| !name.namespace.is_empty()) {
                hints.attributes.extend(taken.contains(&code_name(&name.local)).then(|| name.clone()));
                taken.push(code_name(&name.local));
            }
        }
        hints
    }

    /// The mark that makes xjc read the hints of a file.
    pub fn version() -> Attribute {
        Attribute::new(Name::new(JAXB, "version"), "2.1")
    }

    pub fn mark_attribute(&self, name: &Name, declaration: &mut Element) {
        if let Some(index) = self.attributes.get_index_of(name) {
            let key = code_name(&name.local);
            let earlier = self.attributes.iter().take(index).filter(|other| code_name(&other.local) == key).count();
            let number = if earlier == 0 { String::new() } else { (earlier + 1).to_string() };
            name_property(declaration, format!("{key}Attribute{number}"));
        }
    }

    pub fn mark_model(&self, owner: ComponentId, model: &mut Element) {
        if self.lists.contains(&owner) {
            name_property(model, "content".into());
        }
    }
}

fn name_property(element: &mut Element, name: String) {
    let hint = xs("appinfo").holding([Element::new(Name::new(JAXB, "property")).with("name", name)]);
    if element.elements().next().is_none_or(|first| *first.name.local != *"annotation") {
        element.children.insert(0, xs("annotation").into());
    }
    if let Some(annotation) = element.elements_mut().next() {
        annotation.children.push(hint.into());
    }
}
