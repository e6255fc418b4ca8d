//! xmlschema 4.3.2 cannot refer to a component whose name has a combining mark, as most words of Thai or Hindi do
//! (`xsd11/combining-mark-in-a-name`). Nor does it load a test that has such a name (`xsd11/combining-mark-in-a-test`).

use hedgerow_conditions::Condition;
use hedgerow_datatypes::{Builtin, Datatype, Detached};

/// Whether the condition asks for such a name, and so cannot be an assertion.
pub(crate) fn has_marks(condition: &Condition) -> bool {
    condition.names().any(|name| !name.local.is_ascii() && without_marks(&name.local) != *name.local)
}

/// The name with `_` for each character that is no letter, digit or punctuation of names.
pub(crate) fn without_marks(name: &str) -> String {
    // The standard library does not know Unicode's categories, but patterns do.
    let mut plain = Datatype::from(Builtin::String);
    plain.restrict("pattern", r"[\p{L}\p{N}._\-]").expect("the pattern is well formed");
    name.chars()
        .map(|character| if plain.accepts(&character.to_string(), &Detached) { character } else { '_' })
        .collect()
}
