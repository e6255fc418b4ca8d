//! Schematron rules: which of them count for a schema, and running them on documents.

mod asked;
mod loading;

pub(crate) use asked::Asked;
