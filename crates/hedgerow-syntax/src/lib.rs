//! The syntaxes. Each is a folder that implements [`Format`] and knows no other, and has one row in [`Syntax`]'s table.
//! Files, catalogs and the steps of reading and fitting that several take lie below them all.
//!
//! This crate is internal to Hedgerow and knows no command line. Use the `hedgerow` crate for a stable API.

#[cfg(test)]
mod cases;
pub mod documents;
mod dsd;
mod dtd;
mod example;
mod files;
mod fitting;
mod format;
mod module_names;
mod modules;
mod reading;
mod relaxcore;
mod relaxng;
mod rtg;
pub mod schematron;
mod settings;
mod table;
mod target;
mod text;
mod trex;
mod xduce;
mod xsd;

pub use files::{
    Access, Entities, Files, LARGEST_FILE, MOST_FILES, Mark, Resolver, Signature, path_of_url, way_between,
};
pub use format::{Assumption, Draft, Edit, Edited, Format, Read, ReadOptions, Rewrites, Unfit, Written};
pub use modules::Modules;
pub use settings::Settings;
pub use table::{DtdOptions, ProcessContents, RelaxCoreOptions, Syntax, XsdOptions};
pub use target::{OutputFile, Target};
