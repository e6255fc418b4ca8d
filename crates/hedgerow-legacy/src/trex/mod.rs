//! TREX, the forerunner of RELAX NG. It has intersection and fewer restrictions, and takes its datatypes from XSD.

mod concur;
mod datatypes;
mod lower;
mod names;
mod print;
mod scope;
mod simple_types;
#[cfg(test)]
mod tests;
mod vocabulary;

use hedgerow_format::fitting::{self, OptionalCopies, each_part};
use hedgerow_format::reading::{Documents, Markup};
use hedgerow_format::{Draft, Files, Format, Mark, Read, ReadOptions, Signature, Target, Unfit, Written};
use hedgerow_grammar::{Diagnostic, FileId, Grammar, Has};
use hedgerow_rewrite::Rewriting;
use hedgerow_rewrite::ids::{has_demands, ids_and_references_as_names};
use hedgerow_rewrite::separate::join_wildcards;

use crate::workarounds::fit_for_msv;

/// Tree Regular Expressions for XML, in `.trex` files.
pub struct Trex;

/// The grammar in which a wildcard may match just one attribute. Only validation can follow that, so the main grammar
/// has such wildcards repeated.
struct WithSingleWildcards(Grammar);

impl Written for WithSingleWildcards {
    fn grammar_for_validation(&self) -> Option<Grammar> {
        Some(self.0.clone())
    }
}

impl Format for Trex {
    fn signature(&self) -> Signature {
        Signature { name: "trex", description: "in TREX", mark: Mark::Root(vocabulary::TREX, None) }
    }

    fn read(&self, files: &mut Files<'_>, file: FileId, _: &ReadOptions) -> Result<Read, Diagnostic> {
        let parse = |files: &mut Files<'_>, file| {
            // TREX may also be written in no namespace. The root's name must then show that it is a pattern.
            let in_no_namespace = Signature { mark: Mark::Root("", None), ..self.signature() };
            let is_pattern = |document: &hedgerow_xml::Document| lower::is_pattern(&document.root.name.local);
            files
                .xml(file, &self.signature())
                .or_else(|error| files.xml(file, &in_no_namespace).ok().filter(is_pattern).ok_or(error))
        };
        let link = |markup: Markup<'_>| (markup.name() == "include").then(|| markup.required("href").map(String::from));
        let (grammar, for_validation) = lower::lower(&Documents::load(files, file, &parse, link)?)?;
        Ok(Read {
            grammar: Ok(grammar),
            written: for_validation.map(|grammar| Box::new(WithSingleWildcards(grammar)) as _),
        })
    }

    fn fit(&self, work: &mut Rewriting, target: &Target) -> Result<Draft, Unfit> {
        fitting::check_names(&work.grammar).map_err(Unfit::Impossible)?;
        fitting::note_entities(work);
        fitting::note_foreign_annotations(work);
        fitting::note_defaults(work);
        fitting::note_one_file(work, target);
        fitting::allow_schema_locations(&mut work.grammar);
        join_wildcards(work);
        fitting::optional_text(work);
        each_part(work, |grammar, id| fitting::fit_value(grammar, id, |_| false));
        each_part(work, fit_for_msv);
        if has_demands(&work.grammar) {
            work.notes.insert("IDs and references became plain names: TREX does not check them".into());
            each_part(work, |grammar, id| {
                if grammar.has(id, Has::DATA) { ids_and_references_as_names(grammar, id) } else { id }.into()
            });
        }
        each_part(work, |grammar, id| {
            // A count of values is the length of a list, which a facet can say.
            if grammar.has(id, Has::ELEMENTS) {
                fitting::unroll_counters(grammar, id, OptionalCopies::InARow)
            } else {
                id.into()
            }
        });
        let fitted = fitting::with_shared_lists(&work.grammar, target);
        let target = target.clone();
        Ok(Draft::new(move || vec![target.main_file(print::print(&fitted, &target))]))
    }
}
