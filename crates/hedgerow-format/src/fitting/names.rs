//! Names as XSD and RELAX NG know them, which is by the editions of XML before the fifth.

use hedgerow_grammar::{Diagnostic, Grammar, NameSet, is_portable_name};

/// Refuses a name that XML has allowed only since its fifth edition, which neither language refers to.
pub fn check_names(grammar: &Grammar) -> Result<(), Diagnostic> {
    fn too_new(set: &NameSet) -> Option<&str> {
        set.mentioned().iter().map(|name| &*name.local).find(|local| !is_portable_name(local))
    }
    // Finding the names that are in use takes a walk, which nearly every grammar can be spared.
    if grammar.name_sets().all(|set| too_new(set).is_none()) {
        return Ok(());
    }
    for (names, span) in grammar.names_in_use() {
        if let Some(name) = too_new(names) {
            let message =
                format!("`{name}` is a name only since the fifth edition of XML, so validators would refuse it");
            return Err(Diagnostic::new(span, message).help("of the standard syntaxes, only a DTD can have it"));
        }
    }
    Ok(())
}
