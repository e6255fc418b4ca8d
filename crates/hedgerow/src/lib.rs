//! Converts, compares and rewrites XML schemas: RELAX NG in both syntaxes, XSD, DTD, a tree-grammar notation, and the
//! older languages TREX, RELAX Core, XDuce and DSD.
//!
//! Every conversion comes with a verdict. If the target cannot say what the source says, the output is a little wider,
//! and each difference is a [`Loss`] with its place and a document that shows it.
//!
//! ```
//! use hedgerow::{Fidelity, LossKind, Schema, Syntax};
//!
//! let badge = Schema::parse("element badge { attribute icon { text } | element drawing { text } }", Syntax::Rnc)?;
//! let xsd = badge.convert(Syntax::Xsd)?;
//! assert!(xsd.text().contains(r#"<xs:element name="badge""#));
//! assert_eq!(xsd.report().fidelity, Fidelity::Wider);
//!
//! let loss = &xsd.report().losses[0];
//! assert_eq!(loss.kind, LossKind::AttributeChoice);
//! assert_eq!(loss.witness.as_deref(), Some("<badge/>"));
//! assert!(!badge.validate("<badge/>")?.is_valid());
//! # Ok::<(), hedgerow::Error>(())
//! ```
//!
//! Start at [`Schema`]. The command line's dependencies are behind the default feature `cli`, so a library depends on
//! this crate with `default-features = false`.

mod advice;
mod assumed;
mod beyond_grammar;
mod broken_ids;
mod changes;
mod checking;
mod classify;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod compare;
mod compare_options;
mod comparison_json;
mod declined;
mod diagnostic;
mod disk;
mod embedded_rules;
mod error;
mod example_format;
mod formatting;
mod gate;
mod graphs;
mod hints;
mod infer;
mod job;
mod load;
mod markdown;
mod moved_namespace;
mod named;
mod namespaces;
mod options;
mod output;
mod passes;
mod problems;
mod read_back;
mod release_notes;
mod report;
mod roots;
mod rule_changes;
mod rules;
mod samples;
mod simplify;
mod syntax;
mod transform;
mod untyped;
mod validate;
mod witness_layout;
mod witnesses;

pub use changes::{Change, Mark, Section, Subject};
pub use classify::{Class, Classification, Conflict, Definition, DeterministicForm, Reason};
pub use compare::{Comparison, Difference, Relation};
pub use compare_options::CompareOptions;
pub use diagnostic::{Diagnostic, Location};
pub use disk::write_files;
pub use error::{Error, ErrorKind};
pub use formatting::{FormatOptions, Formatted};
pub use gate::{Baseline, Gate, Requirement};
pub use hedgerow_changes::ChangeKind;
pub use hedgerow_format::Strip;
pub use hedgerow_grammar::{Direction, LossKind};
pub use hedgerow_rewrite::Fidelity;
pub use hedgerow_schematron::model::Severity;
pub use hedgerow_xsd::ProcessContents;
pub use infer::Inference;
pub use load::{FileSystem, Resolver, Schema, local_path};
pub use moved_namespace::MovedNamespace;
pub use options::{Binding, LoadOptions, OutputOptions, ValidateOptions};
pub use output::{Output, OutputFile, Simplified, Summary};
pub use passes::Pass;
pub use problems::{FailedAssertion, Finding, Problem, TypedElement, Validation};
pub use report::{Loss, Report};
pub use samples::{Cover, Sample};
pub use simplify::{Example, SimplifyOptions};
pub use syntax::Syntax;
pub use witness_layout::Witness;
