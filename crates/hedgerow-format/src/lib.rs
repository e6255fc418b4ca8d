//! What every syntax of schemas has in common: the [`Format`] trait, files and catalogs, and the steps of reading and
//! of fitting that several syntaxes take. Each family of syntaxes is a crate of its own above this one.
//!
//! This crate is internal to Hedgerow and knows no command line. Use the `hedgerow` crate for a stable API.

mod alteration;
mod assumption;
pub mod cases;
pub mod documents;
mod embedded;
mod files;
pub mod fitting;
mod format;
mod layout;
mod modules;
mod orphaned_rules;
pub mod reading;
pub mod rules;
mod settings;
mod simplification;
pub mod subset;
mod target;
pub mod text;
mod xpath_test;

pub use alteration::Alteration;
pub use embedded::{
    DROPPED_RULES, Embedded, ISO_SCHEMATRON, Part, Subject, Subjects, XSLT, is_schematron, mentions_schematron,
    needs_context, rule_markup,
};
pub use files::{
    Access, Entities, Files, LARGEST_FILE, MOST_FILES, Mark, ReadFailure, Resolver, Signature, escape, join, normalize,
    path_of_url, relative_folder,
};
pub use format::{
    Assumption, Draft, Edit, Edited, Format, Narrowed, NotEdited, Read, ReadOptions, Rewrites, TradeOff, Unfit, Written,
};
pub use layout::{NotLaidOut, lay_out_xml};
pub use modules::{Modules, NOTHING_LEFT};
pub use orphaned_rules::orphaned_rules;
pub use settings::Settings;
pub use simplification::{Simplification, Strip};
pub use target::{OutputFile, Target};
pub use xpath_test::{TestRole, XPathTest};
