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
mod newer;
mod schema;
mod types;
mod walk;

pub(crate) use declarations::{
    Attribute, AttributeGroup, AttributeItem, AttributeUse, Attributes, Compositor, Constraint, Element, Group, Key,
    Namespaces, Notation, Particle, Role, Term, Usage, Wildcard,
};
pub(crate) use ids::{
    AttributeGroupId, AttributeId, ComplexId, DocumentId, ElementId, GroupId, Item, KeyId, Newer, SimpleId, Type, UseId,
};
pub(crate) use meta::{Annotation, Literal, Meta, Ways, XSD, xs};
pub use newer::Version;
pub(crate) use newer::{Alternative, Assertion, Names, Test, VERSIONING};
pub(crate) use schema::{Document, Link, Relation, Schema};
pub(crate) use types::{ComplexType, Content, Derivation, Facet, FacetKind, OpenContent, SimpleBody, SimpleType};
