//! XSD as a source: what is correct, what documents may say of their types, and XSD to XSD.

mod alternatives;
mod checks;
mod edits;
mod instances;
mod literals;
mod repairs;
mod smallest;
mod standard_attributes;
mod translated_tests;
mod versions;
mod written_assertions;
mod wsdl;
mod xsd11_edits;
