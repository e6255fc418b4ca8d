//! xmlschema 4.3.2 cannot refer to a component whose name has a combining mark, as most words of Thai or Hindi do
//! (`xsd11/combining-mark-in-a-name`).

use hedgerow_datatypes::{Builtin, Datatype, Detached};

/// The name with `_` for each character that is no letter, digit or punctuation of names.
pub(crate) fn without_marks(name: &str) -> String {
    // The standard library does not know Unicode's categories, but patterns do.
    let mut plain = Datatype::from(Builtin::String);
    plain.restrict("pattern", r"[\p{L}\p{N}._\-]").expect("the pattern is well formed");
    name.chars()
        .map(|character| if plain.accepts(&character.to_string(), &Detached) { character } else { '_' })
        .collect()
}
