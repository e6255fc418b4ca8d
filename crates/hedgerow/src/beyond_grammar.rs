//! Warnings of what a schema demands and its grammar does not.

use std::collections::HashSet;

use hedgerow_format::Written;
use hedgerow_grammar::{Diagnostic, Grammar, Span};

/// How the warning ends for a demand that validation checks all the same.
const ONLY_IN_VALIDATION: &str = "is beyond a grammar, so only validation and samples mind it";

pub(crate) fn warnings(grammar: &Grammar, written: Option<&dyn Written>) -> Vec<Diagnostic> {
    let gaps = &grammar.origin.gaps.unchecked;
    let evaluated: HashSet<Span> =
        written.filter(|_| !gaps.is_empty()).into_iter().flat_map(Written::evaluated_in_validation).collect();
    let warning = |(span, what): &(Span, String)| {
        let end = if evaluated.contains(span) { ONLY_IN_VALIDATION } else { "is beyond a grammar, and is not checked" };
        Diagnostic::new(*span, format!("{what} {end}"))
    };
    gaps.iter().map(warning).collect()
}

/// Whether a warning with this message matters to someone who validates documents or asks for samples.
#[cfg(feature = "cli")]
pub(crate) fn bears_on_documents(message: &str) -> bool {
    !message.ends_with(ONLY_IN_VALIDATION)
}
