//! The tree-grammar notation. It can say all that a grammar can, so nothing is fitted and nothing is lost.

mod comments;
mod layout;
mod parse;
mod print;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use hedgerow_format::fitting::{
    allow_schema_locations, note_entities, note_foreign_annotations, note_one_file, with_shared_lists,
};
use hedgerow_format::{Draft, Files, Format, Mark, NotLaidOut, Read, ReadOptions, Signature, Target, Unfit};
use hedgerow_grammar::{Annotations, Diagnostic, Expr, FileId, Grammar, Memo, Note, Style, lower, raise};
use hedgerow_rewrite::Rewriting;
use hedgerow_xml::Layout;

pub(crate) use layout::NOTATION;

use crate::simplify::{Elements, Request, simplify};

/// Hedgerow's own notation for regular tree grammars, in `.rtg` files.
pub struct Rtg;

impl Format for Rtg {
    fn signature(&self) -> Signature {
        let mark = Mark::Text(|head, text| !head.starts_with('<') && text.contains("start ") && text.contains(" -> "));
        Signature { name: "rtg", description: "in the tree-grammar notation", mark }
    }

    fn read(&self, files: &mut Files<'_>, file: FileId, _: &ReadOptions) -> Result<Read, Diagnostic> {
        let parsed = parse::parse(&files.text(file), file);
        let schema = parsed.map_err(|error| files.misnamed(file, &self.signature()).unwrap_or(error))?;
        lower(&schema, &mut files.breaches).map(Read::from)
    }

    fn fit(&self, work: &mut Rewriting, target: &Target) -> Result<Draft, Unfit> {
        // The notation is read by the rules of RELAX NG.
        crate::fit::check_attribute_names(&work.grammar).map_err(Unfit::Impossible)?;
        note_entities(work);
        note_foreign_annotations(work);
        allow_schema_locations(&mut work.grammar);
        hedgerow_rewrite::separate::join_wildcards(work);
        keep_only_defaults(&mut work.grammar);
        note_one_file(work, target);
        let fitted = with_shared_lists(&work.grammar, target);
        let target = target.clone();
        Ok(Draft::new(move || {
            let mut module = raise(&fitted, Rtg.style(&target));
            if let Some(how) = target.simplification {
                let request =
                    Request { how, elements: Elements::Defined, with_chosen_roots: None, with_settled_ids: None };
                module = simplify(module, request).expect("only chosen roots can fail");
            }
            vec![target.main_file(print::print(module, &target))]
        }))
    }

    fn lay_out(&self, files: &mut Files<'_>, file: FileId, layout: Layout) -> Result<String, NotLaidOut> {
        let text = files.text(file);
        parse::parse(&text, file).map_err(|error| files.misnamed(file, &self.signature()).unwrap_or(error))?;
        NOTATION.lay_out(&text, layout)
    }

    fn style(&self, target: &Target) -> Style {
        Style { every_element: true, ..target.style() }
    }
}

/// Inside a model the notation has a place for a default value, and for no other annotation.
fn keep_only_defaults(grammar: &mut Grammar) {
    let memo = &mut Memo::default();
    grammar.map_models(|grammar, model| {
        grammar.rewrite_up(model, memo, &mut |grammar, id| match grammar[id] {
            Expr::Noted(note, inner) if grammar[note].name.is_none() => match grammar[note].annotations.default_value()
            {
                Some(value) if matches!(grammar[inner], Expr::Attribute(..)) => {
                    let note = grammar
                        .add_note(Note { annotations: Arc::new(Annotations::with_default(value)), ..Note::default() });
                    grammar.noted(note, inner)
                }
                _ => inner,
            },
            _ => id,
        })
    });
}
