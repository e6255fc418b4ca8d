//! The validity constraints of XML 1.0 on declarations, as opposed to those on a document.

use itertools::Itertools;

use super::{AttributeDefinition, AttributeType, Dtd, ElementType, FileOffset, Particle, Problem, Replacement};
use crate::{is_name, is_name_token};

/// Whether a normalized value has the form that its type asks for.
fn fits(kind: &AttributeType, value: &str) -> bool {
    match kind {
        AttributeType::Keyword("CDATA") => true,
        AttributeType::Keyword("NMTOKEN") => is_name_token(value),
        AttributeType::Keyword("NMTOKENS") => value.split(' ').all(is_name_token),
        AttributeType::Keyword("IDREFS" | "ENTITIES") => value.split(' ').all(is_name),
        AttributeType::Keyword(_) => is_name(value),
        AttributeType::Enumeration(tokens) | AttributeType::Notation(tokens) => {
            tokens.iter().any(|token| token == value)
        }
    }
}

struct Checker<'a> {
    dtd: &'a Dtd,
    found: Vec<Problem>,
}

impl Checker<'_> {
    fn report(&mut self, place: FileOffset, message: String) {
        self.found.push(Problem::new(place, message));
    }

    fn notation(&mut self, name: &str, place: FileOffset) {
        // A part that was not read may declare it.
        if self.dtd.unread.is_none() && !self.dtd.notations.contains_key(name) {
            self.report(place, format!("the notation `{name}` is not declared"));
        }
    }

    fn attribute(&mut self, attribute: &AttributeDefinition) {
        let AttributeDefinition { name, kind, place, .. } = attribute;
        if let AttributeType::Enumeration(tokens) | AttributeType::Notation(tokens) = kind
            && let Some(token) = tokens.iter().duplicates().next()
        {
            self.report(*place, format!("the attribute `{name}` lists `{token}` twice"));
        }
        if let AttributeType::Notation(names) = kind {
            names.iter().for_each(|notation| self.notation(notation, *place));
        }
        match attribute.value() {
            Some(_) if *kind == AttributeType::Keyword("ID") => {
                self.report(*place, format!("the ID `{name}` must be #IMPLIED or #REQUIRED"));
            }
            Some(value) if !fits(kind, value) => {
                self.report(*place, format!("the default `{value}` is no value of the attribute `{name}`"));
            }
            _ => {}
        }
    }

    fn element(&mut self, name: &str, element: &ElementType) {
        let leaves = element.model.as_ref().map(Particle::leaves).unwrap_or_default();
        let names = leaves.iter().filter_map(|leaf| leaf.name());
        if leaves.contains(&&Particle::Text)
            && let Some(child) = names.duplicates().next()
        {
            self.report(element.place, format!("the mixed content of `{name}` lists `{child}` twice"));
        }
        let attributes = element.binding_attributes();
        attributes.iter().for_each(|attribute| self.attribute(attribute));
        let mut ids = attributes.iter().filter(|attribute| attribute.kind == AttributeType::Keyword("ID"));
        if let Some((first, second)) = ids.next_tuple() {
            let message = format!("`{name}` can have only one ID, but has `{}` and `{}`", first.name, second.name);
            self.report(second.place, message);
        }
        let notations = attributes.iter().filter(|attribute| matches!(attribute.kind, AttributeType::Notation(_)));
        match (&leaves[..], &notations.collect_vec()[..]) {
            (_, [_, second, ..]) => self.report(second.place, format!("`{name}` can have only one NOTATION attribute")),
            ([Particle::Empty], [only]) => {
                self.report(only.place, format!("`{name}` is EMPTY, so it cannot have a NOTATION attribute"));
            }
            _ => {}
        }
    }
}

/// The breaches that show only once all declarations are read.
pub(super) fn check(dtd: &Dtd) -> Vec<Problem> {
    let mut checker = Checker { dtd, found: Vec::new() };
    dtd.elements.iter().for_each(|(name, element)| checker.element(name, element));
    for entity in dtd.entities.values() {
        if let Replacement::Unparsed(_, notation) = &entity.replacement {
            checker.notation(notation, entity.place);
        }
    }
    checker.found
}
