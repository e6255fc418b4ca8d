//! The types of XDuce 0.5, with the tail recursion and the subtagging that its papers have. Program text is skipped.

mod fit;
mod lex;
mod lower;
mod model;
mod parse;
mod print;
mod program;
mod recursion;
#[cfg(test)]
mod tests;
mod text;

use hedgerow_format::{Draft, Files, Format, Mark, Read, ReadOptions, Signature, Target, Unfit};
use hedgerow_grammar::{Diagnostic, FileId};
use hedgerow_rewrite::Rewriting;

/// The type definitions of an XDuce program, in `.q` files.
pub struct Xduce;

impl Format for Xduce {
    fn signature(&self) -> Signature {
        let has_type = |head: &str, text: &str| {
            !head.starts_with('<') && text.lines().any(|line| line.starts_with("type ") && line.contains('['))
        };
        Signature { name: "xduce", description: "in XDuce", mark: Mark::Text(has_type) }
    }

    fn extension(&self) -> &'static str {
        "q"
    }

    fn read(&self, files: &mut Files<'_>, file: FileId, options: &ReadOptions) -> Result<Read, Diagnostic> {
        let program = program::load(files, file, options, &self.signature())?;
        lower::lower(&program, &mut files.warnings).map(Read::from)
    }

    fn fit(&self, work: &mut Rewriting, target: &Target) -> Result<Draft, Unfit> {
        hedgerow_format::fitting::note_one_file(work, target);
        fit::fit(work);
        let fitted = hedgerow_format::fitting::with_shared_lists(&work.grammar, target);
        let target = target.clone();
        Ok(Draft::new(move || vec![target.main_file(print::print(&fitted, &target))]))
    }
}
