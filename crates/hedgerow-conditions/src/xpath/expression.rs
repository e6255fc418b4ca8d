//! Printed expressions, which get parentheses where they are joined.

use itertools::Itertools;

/// How tightly an expression holds together, which decides where it needs parentheses.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Binding {
    Or,
    And,
    Union,
    Tight,
}

pub(super) struct Expression(pub String, pub Binding);

pub(super) fn tight(text: String) -> Expression {
    Expression(text, Binding::Tight)
}

pub(super) fn joined(mut parts: Vec<Expression>, binding: Binding) -> Expression {
    let (word, none) = if binding == Binding::Or { (" or ", "false()") } else { (" and ", "true()") };
    // Parentheses around `and` or a union say nothing, but help a reader.
    let wrapped =
        |Expression(text, own)| if own == binding || own == Binding::Tight { text } else { format!("({text})") };
    match parts.len() {
        0 => tight(none.into()),
        1 => parts.swap_remove(0),
        _ => Expression(parts.into_iter().map(wrapped).join(word), binding),
    }
}

pub(super) fn negated(inner: Expression) -> Expression {
    tight(format!("not({})", inner.0))
}
