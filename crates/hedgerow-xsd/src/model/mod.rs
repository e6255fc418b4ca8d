//! An XSD as it is written. The reader makes this model, the checker judges it, edits change it, fitting builds it, and
//! one printer prints it.
//!
//! Components live in flat tables and refer to each other by id, so an edit can move or rename one without a look at
//! its users. Whatever a document's defaults settle (`form`, `block`, `final`) is stored settled, and the printer works
//! out what must be spelled. So this declaration, in a document for `urn:x` with qualified elements:
//!
//! ```xml
//! <xs:element name="size" minOccurs="0"><xs:simpleType>...</xs:simpleType></xs:element>
//! ```
//!
//! is an optional [`Particle`] for an [`Element`] named `{urn:x}size`, whose type is a [`SimpleType`] without a name.

mod declarations;
mod ids;
mod meta;
mod schema;
mod types;
mod walk;
mod xsd11;

pub(crate) use declarations::{
    Attribute, AttributeGroup, AttributeItem, AttributeUse, Attributes, Compositor, Element, Group, Key, KeyCategory,
    Namespaces, Notation, Particle, Term, Usage, ValueConstraint, Wildcard, WildcardKind,
};
pub(crate) use ids::{
    AttributeGroupId, AttributeId, Builtin11, ComplexId, DocumentId, ElementId, GroupId, Item, KeyId, SimpleId, Type,
    UseId,
};
pub(crate) use meta::{Annotation, DerivationMethods, Literal, Meta, XSD, xs};
pub(crate) use schema::{Document, Link, Relation, Schema};
pub(crate) use types::{ComplexType, Content, Derivation, Facet, FacetKind, OpenContent, SimpleBody, SimpleType};
pub use xsd11::Version;
pub(crate) use xsd11::{Alternative, Assertion, NameConstraint, Test, VERSIONING};
