//! W3C XML Schema 1.0.

mod build;
mod copy;
mod fit;
mod jaxb;
mod model;
mod print;
mod read;
mod repair;
mod trim;

use hedgerow_grammar::{Diagnostic, Exhausted, Grammar};
use hedgerow_rewrite::Rewriting;

pub(crate) use copy::transcribe;
pub(crate) use read::Documents;

use crate::files::Files;
use crate::{OutputFile, Target};

pub(crate) const XSD: &str = "http://www.w3.org/2001/XMLSchema";

pub(crate) fn read(files: &mut Files<'_>, file: u32) -> Result<(Documents, Grammar), Diagnostic> {
    let documents = Documents::read(files, file)?;
    let components = read::Components::new(&documents)?;
    let grammar = read::lower(&components)?;
    files.warnings.extend(repair::warnings(&components)?);
    Ok((documents, grammar))
}

pub(crate) fn write(work: &mut Rewriting, target: &Target) -> Result<Vec<OutputFile>, Exhausted> {
    let plan = fit::fit(work, target)?;
    let files = print::print(&build::build(&work.grammar, &plan), target);
    fit::apply_process_contents(work, target.process_contents);
    Ok(files)
}
