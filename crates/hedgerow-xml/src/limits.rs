//! Limits on XML input. Each is far above anything that real files need.

/// The bytes of text to which a DTD's parameter entities may expand in all.
pub const DTD_EXPANSION: usize = 128 << 20;
/// The bytes of text to which a document's entities may expand, beyond ten times the document's own size.
pub const ENTITY_EXPANSION: usize = 16 << 20;
/// How deep entities may refer to entities.
pub const ENTITY_DEPTH: usize = 100;
/// How deep the constructs of one schema file may nest.
pub const SCHEMA_NESTING: usize = 1000;
/// How deep the elements of a document may nest.
pub const DOCUMENT_NESTING: usize = 1_000_000;
/// The bytes in one tag, comment, processing instruction or DOCTYPE.
pub const MARKUP_SIZE: usize = 64 << 20;
