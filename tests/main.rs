//! End-to-end tests, in one binary so that they link once.

mod changes;
mod commands;
mod conditions;
mod copies;
mod docs;
mod documents;
mod dtd;
mod errors;
mod files;
mod hard;
mod ids;
mod infer;
mod keys;
mod large;
mod older;
mod pipelines;
mod properties;
mod readable;
mod regressions;
mod schematron;
mod shape;
mod snapshots;
mod stored;
mod support;
mod validators;
mod xsd;
