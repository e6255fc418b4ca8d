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

use hedgerow_grammar::{Diagnostic, Exhausted, Grammar, stack};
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

pub(crate) fn write<T>(
    work: &mut Rewriting,
    target: &Target,
    judge: impl FnOnce(&mut Rewriting) -> T,
) -> Result<(Vec<OutputFile>, T), Exhausted> {
    let plan = fit::fit(work, target)?;
    let fitted = work.grammar.clone();
    fit::apply_process_contents(work, target.process_contents);
    let (judgement, files) = stack::join(|| judge(work), || print::print(&build::build(&fitted, &plan), target));
    Ok((files, judgement))
}
