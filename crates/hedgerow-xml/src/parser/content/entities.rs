//! The DOCTYPE, and the references that it gives a meaning.

use super::{Consumed, Input, Parser, Stage};
use crate::XmlAdvice;
use crate::dtd::{self, Dtd, Entity, FileOffset, Problem, Replacement};
use crate::parser::Escape;
use crate::parser::handler::Handler;
use crate::parser::position::{At, Error};
use crate::parser::scope::Scope;
use crate::parser::validity::Trivia;
use crate::prolog::{Declaration, doctype_length, split_declaration};
use crate::reference::{Reference, reference};

/// An external entity is charged this many times less than its size, since a large document may be kept in such files.
const EXTERNAL_DISCOUNT: usize = 16;

impl<H: Handler> Parser<'_, H> {
    pub(super) fn doctype(&mut self, text: &str, at: At<'_>, input: Input) -> Consumed {
        // The DTD scanner cannot wait for more text, and must not load any file twice.
        if input == Input::Partial && doctype_length(text).is_none() {
            return Ok(None);
        }
        let file = self.file;
        // A problem in another file has no position in this one, so it is reported at the DOCTYPE.
        let placed = |problem: &Problem| match problem.place {
            FileOffset { file: own, offset } if own == file => {
                (problem.message.clone(), at.plus(if text.is_char_boundary(offset) { offset } else { 0 }))
            }
            _ => (format!("in the external DTD: {problem}"), at),
        };
        let fatal = |problem: &Problem| {
            let (message, at) = placed(problem);
            Error { advice: problem.advice, ..at.error(message) }
        };
        let read = dtd::read_doctype(text.into(), FileOffset { file, offset: 0 }, self.loader);
        let (dtd, length) = read.map_err(|problem| fatal(&problem))?;
        dtd.malformed.first().map_or(Ok(()), |problem| Err(fatal(problem)))?;
        if let Some(validity) = &mut self.validity {
            validity.root.clone_from(&dtd.root);
            dtd.invalid.iter().map(placed).for_each(|(message, at)| self.handler.invalid(message, at));
        }
        self.handler.doctype(&text[..length], &dtd, at);
        self.adopt(&dtd);
        self.stage = Stage::BeforeRoot;
        Ok(Some(length))
    }

    /// Takes the document's own DTD, with the entities that it may refer to.
    fn adopt(&mut self, dtd: &Dtd) {
        let Scope { dtd: own, given, is_standalone, .. } = &mut self.scope;
        *own = dtd.into();
        // The given DTD stands in for an external subset that was not read.
        for (name, entity) in given.iter().filter(|_| dtd.unread.is_some()).flat_map(|given| &given.entities) {
            // The given DTD's files are none of this loader's.
            let place = FileOffset { file: self.file, offset: 0 };
            own.entities.entry(name.clone()).or_insert_with(|| Entity { place, is_external: true, ..entity.clone() });
        }
        // A standalone document may not refer to a parsed entity that is declared externally.
        if *is_standalone {
            own.entities
                .retain(|_, entity| !entity.is_external || matches!(entity.replacement, Replacement::Unparsed(..)));
        }
    }

    pub(super) fn reference(&mut self, text: &str, at: At<'_>, input: Input) -> Consumed {
        let (found, length) = match reference(text) {
            // The reference may only be cut short.
            Err(_) if input == Input::Partial && !text.contains([';', '<', ' ', '\n']) => return Ok(None),
            other => other.map_err(|message| at.error(message))?,
        };
        match found {
            Reference::Character(character) | Reference::Predefined(character) => {
                // Any other character in element content is reported as text by the validator.
                if character <= ' ' {
                    self.check_trivia(Trivia::Escaped, at);
                    self.handler.escape(Escape::BlankReference);
                }
                self.handler.text(character.encode_utf8(&mut [0; 4]), &self.scope, at);
            }
            Reference::Entity(name) => self.entity(name, at)?,
        }
        Ok(Some(length))
    }

    /// The text of an external entity without its text declaration.
    fn past_declaration<'t>(&self, entity: &'t str) -> Result<&'t str, String> {
        let Some((settings, rest)) = split_declaration(entity) else { return Ok(entity) };
        match Declaration::of_entity(settings)?.version {
            Some(version) if version != "1.0" && !self.declares_later_version => {
                Err(format!("XML {version} cannot stand in XML 1.0"))
            }
            _ => Ok(rest),
        }
    }

    /// An error that comes from the loader's having skipped the file with this system identifier.
    fn skipped(&self, message: String, system: &str, at: At<'_>) -> Error {
        if self.loader.is_allowed_to_read() {
            at.error(format!("{message}, and `{system}` could not be read"))
        } else {
            Error { advice: Some(XmlAdvice::AllowExternalEntities), ..at.error(message) }
        }
    }

    /// Parses the replacement text of a general entity in the place of its reference.
    fn entity(&mut self, name: &str, mut at: At<'_>) -> Result<(), Error> {
        self.check_trivia(Trivia::Markup, at);
        self.handler.escape(Escape::EntityReference);
        let Some(entity) = self.scope.dtd.entities.get(name) else {
            let message = format!("the entity `{name}` is not declared");
            return Err(match &self.scope.dtd.unread {
                _ if self.scope.is_standalone => {
                    at.error(format!("{message} in the internal subset, and the document is standalone"))
                }
                Some(system) => self.skipped(format!("{message} in the internal subset"), system, at),
                None => at.error(message),
            });
        };
        let (text, size) = match &entity.replacement {
            Replacement::Text(text) => (text.clone(), text.len()),
            Replacement::Unparsed(..) => {
                return Err(at.error(format!("the unparsed entity `{name}` cannot stand in text")));
            }
            Replacement::External(id) => {
                let place = FileOffset { file: self.file, offset: at.offset() };
                let loaded = self.loader.load(id, entity.place.file, place);
                let loaded = loaded.map_err(|problem| Error { advice: problem.advice, ..at.error(problem.message) })?;
                let Some((_, text)) = loaded else {
                    let system = id.system.as_deref().unwrap_or_default();
                    return Err(self.skipped(format!("the entity `{name}` is external"), system, at));
                };
                let body =
                    self.past_declaration(&text).map_err(|why| at.error(format!("in the entity `{name}`: {why}")))?;
                (body.into(), text.len() / EXTERNAL_DISCOUNT)
            }
        };
        self.expansion.enter(name, size).map_err(|message| at.error(message))?;
        let before = std::mem::replace(&mut self.open_outside_entity, self.open.len());
        at.in_entity = true;
        self.run(&text, at, Input::Complete)?;
        if self.open.len() > self.open_outside_entity || self.in_cdata {
            return Err(at.error(format!("the entity `{name}` opens markup that it does not close")));
        }
        self.open_outside_entity = before;
        self.expansion.leave();
        Ok(())
    }
}
