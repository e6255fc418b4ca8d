//! RELAX Core. A label is a nonterminal, and a role is a condition on a start tag. A module has one namespace, and allows
//! every attribute that it does not declare.

mod fit;
mod lower;
mod print;
mod roles;
mod symbols;
#[cfg(test)]
mod tests;
mod values;

use hedgerow_format::reading::{Documents, Markup};
use hedgerow_format::{Draft, Files, Format, Mark, Read, ReadOptions, Signature, Target, Unfit};
use hedgerow_grammar::{Diagnostic, FileId};
use hedgerow_rewrite::Rewriting;

/// Modules of RELAX Core, in `.rlx` files.
pub struct RelaxCore;

/// How to read RELAX Core.
#[derive(Clone, Copy, Debug, Default)]
pub struct RelaxCoreOptions {
    /// Whether an attribute that is not declared is forbidden, as most authors meant it to be.
    pub closed_attributes: bool,
}

impl Format for RelaxCore {
    fn signature(&self) -> Signature {
        Signature {
            name: "rlx",
            description: "a module of RELAX Core",
            mark: Mark::Root(print::RELAX_CORE, Some("module")),
        }
    }

    fn read(&self, files: &mut Files<'_>, file: FileId, options: &ReadOptions) -> Result<Read, Diagnostic> {
        let RelaxCoreOptions { closed_attributes } = options.settings.get();
        let link = |markup: Markup<'_>| {
            (markup.name() == "include").then(|| markup.required("moduleLocation").map(String::from))
        };
        let documents = Documents::load(files, file, &|files, file| files.xml(file, &self.signature()), link)?;
        lower::lower(&documents, closed_attributes, &mut files.warnings).map(Read::from)
    }

    fn fit(&self, work: &mut Rewriting, target: &Target) -> Result<Draft, Unfit> {
        hedgerow_format::fitting::check_names(&work.grammar).map_err(Unfit::Impossible)?;
        hedgerow_format::fitting::note_one_file(work, target);
        let mut module = fit::fit(work);
        let shapes = module.elements.values_mut().flat_map(|element| &mut element.shapes);
        hedgerow_format::fitting::share_in_shapes(&mut module.grammar, shapes, target);
        let target = target.clone();
        Ok(Draft::new(move || vec![target.main_file(print::print(&module, &target))]))
    }
}
