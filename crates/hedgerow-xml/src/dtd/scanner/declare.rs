//! Enters a parsed declaration in the DTD, with its literals expanded.

use super::{NOT_IN_SUBSET, Scanner, parameter_reference};
use crate::dtd::declaration::{Declaration, EntityValue};
use crate::dtd::{
    AttributeType, Attributes, Entity, ExternalId, FileOffset, NestedEntity, Presence, Problem, Replacement,
};
use crate::name::collapse_spaces;
use crate::reference::{Reference, reference};

impl Scanner<'_> {
    /// The identifiers, less a public one with a forbidden character. That is reported, and if there is no system
    /// identifier it becomes that.
    pub(super) fn checked(&mut self, id: ExternalId, place: FileOffset) -> ExternalId {
        let is_allowed =
            |character: &char| character.is_ascii_alphanumeric() || " \n-'()+,./:=?;!*#@$_%".contains(*character);
        let Some(forbidden) =
            id.public.iter().flat_map(|public| public.chars()).find(|character| !is_allowed(character))
        else {
            return id;
        };
        self.malformed(place, format!("a public identifier cannot hold {forbidden:?}"));
        ExternalId { public: None, system: id.system.or(id.public) }
    }

    /// Appends the replacement text of an entity with this literal. Parameter entities and character references are
    /// expanded now; references to general entities stay until the entity is used (section 4.5 of XML 1.0). Gives the
    /// entities that were expanded, each with its part of the text.
    fn entity_value(
        &mut self,
        mut literal: &str,
        place: FileOffset,
        value: &mut String,
    ) -> Result<Vec<NestedEntity>, Problem> {
        let mut nested = Vec::new();
        while let Some(at) = memchr::memchr2(b'%', b'&', literal.as_bytes()) {
            value.push_str(&literal[..at]);
            literal = &literal[at..];
            let mut length = 1;
            if let Some(name) = parameter_reference(literal) {
                if self.is_in_internal_subset() {
                    self.malformed(place, NOT_IN_SUBSET);
                }
                let frame = self.open(name, place)?;
                let start = value.len();
                self.entity_value(&frame.text[frame.at..], place, value)?;
                nested.extend((start < value.len()).then_some((frame.entity, start..value.len())));
                self.expansion.leave();
                length = name.len() + 2;
            } else if literal.starts_with("&#") {
                let found = reference(literal).map_err(|message| Problem::new(place, message))?;
                if let Reference::Character(character) = found.0 {
                    value.push(character);
                }
                length = found.1;
            } else {
                if literal.starts_with('%') {
                    self.malformed(place, "a `%` must start a reference; write `&#37;` for the character itself");
                } else if let Err(why) = reference(literal) {
                    self.malformed(place, why);
                }
                value.push_str(&literal[..1]);
            }
            literal = &literal[length..];
        }
        value.push_str(literal);
        Ok(nested)
    }

    /// Normalizes the default values, and records whether each definition is external.
    fn complete_attributes(&mut self, list: &mut [Attributes]) -> Result<(), Problem> {
        for part in list {
            let definition = match part {
                Attributes::One(definition) => definition,
                Attributes::Named(_, parts) => {
                    self.complete_attributes(parts)?;
                    continue;
                }
            };
            definition.is_external = !self.is_in_internal_subset();
            if let Presence::Default(value) | Presence::Fixed(value) = &mut definition.presence {
                let raw = std::mem::take(value);
                let place = definition.place;
                self.expansion
                    .attribute_value(&raw, &self.dtd.entities, value)
                    .map_err(|message| Problem::new(place, message))?;
                if definition.kind != AttributeType::Keyword("CDATA") {
                    *value = collapse_spaces(value);
                }
            }
        }
        Ok(())
    }

    /// Enters a declaration in the DTD, with the comments since the last one.
    pub(super) fn declare(&mut self, declaration: Declaration<'_>, place: FileOffset) -> Result<(), Problem> {
        let comments = std::mem::take(&mut self.comments);
        self.dtd.comments.heading.get_or_insert_with(|| comments.clone());
        let is_external = !self.is_in_internal_subset();
        if let Declaration::Entity { name, .. } | Declaration::Notation(name, _) = declaration
            && name.contains(':')
        {
            self.malformed(place, format!("the name `{name}` may not have a colon"));
        }
        match declaration {
            Declaration::Element(name, model) => {
                let element = self.dtd.elements.entry(name.into()).or_default();
                if element.model.is_some() {
                    let message = format!("the element `{name}` is declared again; the first declaration counts");
                    self.invalid(place, message);
                } else {
                    element.model = Some(model);
                    element.place = place;
                    element.is_external = is_external;
                    element.comments.extend(comments);
                }
            }
            Declaration::Attributes(name, mut list) => {
                self.complete_attributes(&mut list)?;
                let element = self.dtd.elements.entry(name.into()).or_default();
                element.attributes.extend(list);
                element.comments.extend(comments);
            }
            Declaration::Entity { name, parameter, value } => {
                // The first declaration of an entity counts, and a later one is no error: that is how DTDs are
                // customized.
                if (if parameter { &self.dtd.parameters } else { &self.dtd.entities }).contains_key(name) {
                    return Ok(());
                }
                let mut nested = Vec::new();
                let replacement = match value {
                    EntityValue::External(id, None) => Replacement::External(self.checked(id, place)),
                    EntityValue::External(id, Some(notation)) => {
                        if parameter {
                            self.malformed(place, "a parameter entity cannot have `NDATA`");
                        }
                        Replacement::Unparsed(self.checked(id, place), notation.into())
                    }
                    EntityValue::Literal(literal) => {
                        let mut value = String::new();
                        nested = self.entity_value(literal, place, &mut value)?;
                        Replacement::Text(value.into())
                    }
                };
                let entities = if parameter { &mut self.dtd.parameters } else { &mut self.dtd.entities };
                entities.insert(name.into(), Entity { replacement, place, is_external, comments, nested });
            }
            Declaration::Notation(name, _) if self.dtd.notations.contains_key(name) => {
                self.invalid(place, format!("the notation `{name}` is declared again; the first declaration counts"));
            }
            Declaration::Notation(name, id) => {
                let id = self.checked(id, place);
                self.dtd.notations.insert(name.into(), id);
                self.dtd.comments.notations.insert(name.into(), comments);
            }
        }
        Ok(())
    }
}
