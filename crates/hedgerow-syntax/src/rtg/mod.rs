//! The tree-grammar notation. It can say all that a grammar can, so nothing is fitted and nothing is lost.

mod parse;
mod print;

use std::sync::Arc;

use hedgerow_grammar::{Annotations, Expr, Grammar, Memo, Note, raise};
use hedgerow_rewrite::Rewriting;

pub(crate) use parse::parse;

use crate::{OutputFile, Target};

pub(crate) fn write(work: &mut Rewriting, target: &Target) -> Vec<OutputFile> {
    crate::note_foreign_annotations(work);
    crate::relaxng::allow_schema_locations(&mut work.grammar);
    keep_only_defaults(&mut work.grammar);
    let module = raise(&work.grammar, target.style());
    vec![target.main_file(print::print(module, target))]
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
