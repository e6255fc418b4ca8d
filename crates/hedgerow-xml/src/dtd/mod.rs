//! The declarations of a DTD, with parameter entities expanded.
//!
//! A parameter entity is text, so each declaration is first flattened and then parsed. Where an entity turns out to
//! cover whole particles, attributes or a type, the result keeps its name.

mod declaration;
mod flat;
mod outline;
mod scanner;
#[cfg(test)]
mod tests;
mod validity;

use std::ops::Range;
use std::sync::Arc;

use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::FxBuildHasher;

use crate::{FileId, XmlAdvice};

pub(crate) use outline::Content;
pub use outline::{ElementOutline, Outline, declared_prefix};
pub(crate) use scanner::read_doctype;
pub use scanner::{read, read_doctype_of};

/// A place in one of the files that a [`Loader`] numbers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct FileOffset {
    /// The file's number.
    pub file: FileId,
    /// The offset in its text.
    pub offset: usize,
}

/// An error or a warning.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{message}")]
pub struct Problem {
    /// What is wrong.
    pub message: String,
    /// Where.
    pub place: FileOffset,
    /// What the user could choose to get past it.
    pub advice: Option<XmlAdvice>,
}

impl Problem {
    /// A problem that no choice of the user's would get past.
    pub fn new(place: FileOffset, message: impl Into<String>) -> Self {
        Self { message: message.into(), place, advice: None }
    }
}

/// The identifiers of an external entity or a notation.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ExternalId {
    /// The public identifier.
    pub public: Option<String>,
    /// The system identifier. Only a notation may lack it.
    pub system: Option<String>,
}

/// Gives the text of external entities. This crate opens no file, so its caller decides what may be read.
pub trait Loader {
    /// The number and the text of an entity that the file `base` declares, and that is used at `at`.
    /// `Ok(None)` skips it.
    fn load(&mut self, id: &ExternalId, base: FileId, at: FileOffset) -> Result<Option<(FileId, Arc<str>)>, Problem>;

    /// Whether the user lets it read entities at all. If so, one that it skips could not be read.
    fn is_allowed_to_read(&self) -> bool {
        true
    }
}

/// A loader that reads nothing.
#[derive(Clone, Copy, Debug)]
pub struct NoLoader;

impl Loader for NoLoader {
    fn load(&mut self, _: &ExternalId, _: FileId, _: FileOffset) -> Result<Option<(FileId, Arc<str>)>, Problem> {
        Ok(None)
    }

    fn is_allowed_to_read(&self) -> bool {
        false
    }
}

/// What an entity stands for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Replacement {
    /// This text.
    Text(Arc<str>),
    /// The text of a file.
    External(ExternalId),
    /// A file that is not XML, with its notation.
    Unparsed(ExternalId, String),
}

impl Replacement {
    /// The system identifier, if it is that of a file.
    pub fn system_mut(&mut self) -> Option<&mut String> {
        match self {
            Replacement::Text(_) => None,
            Replacement::External(id) | Replacement::Unparsed(id, _) => id.system.as_mut(),
        }
    }
}

/// A parameter entity in the literal of another, with the part of that one's text which it gave.
pub type NestedEntity = (Arc<str>, Range<usize>);

/// A general or a parameter entity.
#[derive(Clone, Debug)]
pub struct Entity {
    /// What it stands for.
    pub replacement: Replacement,
    /// Where it is declared.
    pub place: FileOffset,
    /// Whether that is in the external subset or in a parameter entity.
    pub is_external: bool,
    /// The comments before its declaration.
    pub comments: Vec<String>,
    /// The parameter entities that its literal refers to, each with the part of its text that came from there.
    pub nested: Vec<NestedEntity>,
}

/// Entities by name, in the order of their declarations.
pub type Entities = IndexMap<String, Entity, FxBuildHasher>;

/// A content model, or a part of one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Particle {
    /// `EMPTY`
    Empty,
    /// `ANY`
    Any,
    /// `#PCDATA`
    Text,
    /// An element.
    Name(String),
    /// `(a, b)`
    Seq(Vec<Particle>),
    /// `(a | b)`
    Choice(Vec<Particle>),
    /// A particle with `?`, `*` or `+`.
    Repeat(Box<Particle>, char),
    /// The whole of a parameter entity.
    Named(Arc<str>, Box<Particle>),
}

impl Particle {
    /// Its names and keywords, in order.
    pub fn leaves(&self) -> Vec<&Particle> {
        let mut found = Vec::new();
        let mut pending = vec![self];
        while let Some(particle) = pending.pop() {
            match particle {
                Particle::Seq(parts) | Particle::Choice(parts) => pending.extend(parts.iter().rev()),
                Particle::Repeat(inner, _) | Particle::Named(_, inner) => pending.push(inner),
                leaf => found.push(leaf),
            }
        }
        found
    }

    /// The element that it is, if it is one.
    pub fn name(&self) -> Option<&str> {
        if let Particle::Name(name) = self { Some(name) } else { None }
    }
}

/// The type of an attribute.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum AttributeType {
    /// `CDATA`, `ID`, `NMTOKENS` and so on.
    Keyword(&'static str),
    /// `(a | b)`
    Enumeration(Vec<String>),
    /// `NOTATION (a | b)`
    Notation(Vec<String>),
}

/// Whether an attribute must appear, and what it is if it does not.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Presence {
    /// `#REQUIRED`
    Required,
    /// `#IMPLIED`
    Implied,
    /// A default value.
    Default(String),
    /// `#FIXED`, with the value.
    Fixed(String),
}

/// One attribute of an attribute list.
#[derive(Clone, Debug)]
pub struct AttributeDefinition {
    /// The name, with its prefix.
    pub name: String,
    /// The type.
    pub kind: AttributeType,
    /// The parameter entity that gives the type.
    pub type_entity: Option<Arc<str>>,
    /// The values of an enumeration as a choice, if parameter entities give some of them.
    pub named_values: Option<Particle>,
    /// The default.
    pub presence: Presence,
    /// Where it is defined.
    pub place: FileOffset,
    /// Whether that is in the external subset or in a parameter entity.
    pub is_external: bool,
}

impl AttributeDefinition {
    /// Whether this definition of an `xmlns` attribute lets it name the namespace.
    pub fn admits_namespace(&self, namespace: &str) -> bool {
        match (&self.presence, &self.kind) {
            (Presence::Fixed(fixed), _) => fixed == namespace,
            (_, AttributeType::Enumeration(listed)) => listed.iter().any(|one| one == namespace.trim()),
            _ => true,
        }
    }

    /// The default or fixed value.
    pub fn value(&self) -> Option<&str> {
        if let Presence::Default(value) | Presence::Fixed(value) = &self.presence { Some(value) } else { None }
    }
}

/// A part of an attribute list.
#[derive(Clone, Debug)]
pub enum Attributes {
    /// One attribute.
    One(AttributeDefinition),
    /// The whole of a parameter entity.
    Named(Arc<str>, Vec<Attributes>),
}

impl Attributes {
    /// The attributes, in order.
    pub fn flatten(list: &[Attributes]) -> Vec<&AttributeDefinition> {
        let mut all = Vec::new();
        let mut pending = list.iter().rev().collect::<Vec<_>>();
        while let Some(part) = pending.pop() {
            match part {
                Attributes::One(definition) => all.push(definition),
                Attributes::Named(_, parts) => pending.extend(parts.iter().rev()),
            }
        }
        all
    }
}

/// All that a DTD says of one element.
#[derive(Clone, Debug, Default)]
pub struct ElementType {
    /// The content model, unless only attributes are declared.
    pub model: Option<Particle>,
    /// Every attribute list, joined. Of two attributes with one name, the first counts.
    pub attributes: Vec<Attributes>,
    /// Where the element is declared.
    pub place: FileOffset,
    /// Whether that is in the external subset or in a parameter entity.
    pub is_external: bool,
    /// The comments before its declarations.
    pub comments: Vec<String>,
}

impl ElementType {
    /// The attribute definitions that count. Of several with one name, XML 1.0 calls the first binding.
    pub fn binding_attributes(&self) -> Vec<&AttributeDefinition> {
        Attributes::flatten(&self.attributes).into_iter().unique_by(|attribute| &attribute.name).collect()
    }
}

/// The comments of a DTD that are not, or not only, about an element or an entity.
#[derive(Clone, Debug, Default)]
pub struct LooseComments {
    /// Those before the first declaration, which has them too. They often hold the licence.
    pub heading: Option<Vec<String>>,
    /// Those before each notation, by its name.
    pub notations: IndexMap<String, Vec<String>, FxBuildHasher>,
    /// Those after the last declaration.
    pub closing: Vec<String>,
}

/// A whole DTD.
#[derive(Clone, Debug, Default)]
pub struct Dtd {
    /// The elements, by their prefixed names.
    pub elements: IndexMap<String, ElementType, FxBuildHasher>,
    /// The general entities.
    pub entities: Entities,
    /// The parameter entities.
    pub parameters: Entities,
    /// The notations.
    pub notations: IndexMap<String, ExternalId, FxBuildHasher>,
    /// The comments that the elements and entities do not have.
    pub comments: LooseComments,
    /// The root that the DOCTYPE names, if it came from one.
    pub root: Option<String>,
    /// Where it is not well-formed, though its meaning is clear.
    pub malformed: Vec<Problem>,
    /// Where it breaks a validity constraint.
    pub invalid: Vec<Problem>,
    /// The system identifier of the first external part that was not read.
    pub unread: Option<String>,
}
