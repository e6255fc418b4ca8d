//! Names and entities as the validators of XSD and RELAX NG know them.

use hedgerow_datatypes::{Builtin, Datatype, Strings};
use hedgerow_grammar::{Diagnostic, Grammar, LossKind, NameSet, is_portable_name};

use super::Fitted;

/// Refuses a name that XML has allowed only since its fifth edition, which neither language refers to.
pub fn check_names(grammar: &Grammar) -> Result<(), Diagnostic> {
    fn too_new(set: &NameSet) -> Option<&str> {
        set.mentioned().iter().map(|name| &*name.local).find(|local| !is_portable_name(local))
    }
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

/// Validators look such a value up as they load the schema, where no entity is declared.
pub fn is_entity_value(datatype: &Datatype) -> bool {
    datatype.builtin().is_entity() && datatype.literal().is_some()
}

/// The one entity, with a pattern in the place of its value.
pub fn entity_by_pattern(grammar: &mut Grammar, datatype: &Datatype) -> Fitted {
    let mut patterned = Datatype::from(datatype.builtin());
    let pattern = Strings::from(datatype.rebased(Builtin::Token)).pattern(true);
    let is_exact = pattern.is_some_and(|pattern| patterned.restrict_by(&pattern, Some(&datatype.in_words())).is_ok());
    let loss = (!is_exact).then(|| (LossKind::Datatype, "the name of this entity is too long for a pattern".into()));
    Fitted { expr: grammar.data(patterned), loss }
}
