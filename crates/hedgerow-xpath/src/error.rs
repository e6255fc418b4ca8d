//! What goes wrong in compiling or evaluating an expression.

use std::fmt::{self, Display, Formatter};

use hedgerow_automata::Exhausted;

/// The specifications' code for an implementation's limit that was passed.
const EXHAUSTED: &str = "XPDY0130";

/// A static or a dynamic error.
#[derive(Clone, Debug, PartialEq)]
pub struct Error {
    /// The code that the specifications give it, such as `XPTY0004`.
    pub code: &'static str,
    /// A sentence for the author of the expression.
    pub message: String,
}

impl Error {
    /// The error with this code.
    #[cold]
    pub fn new(code: &'static str, message: impl Into<String>) -> Self {
        Self { code, message: message.into() }
    }

    /// The error of an evaluation that ran out of its budget.
    pub fn exhausted() -> Self {
        Self::new(EXHAUSTED, "the evaluation takes more steps than the limit allows")
    }

    /// The error of an evaluation that passed another limit.
    pub(crate) fn past_limit(message: String) -> Self {
        Self::new(EXHAUSTED, message)
    }

    /// Whether a budget ran out, so that nothing is known of the expression's value.
    pub fn is_exhausted(&self) -> bool {
        self.code == EXHAUSTED
    }
}

impl From<Exhausted> for Error {
    fn from(_: Exhausted) -> Self {
        Self::exhausted()
    }
}

impl Display for Error {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        out.write_str(&self.message)
    }
}

impl std::error::Error for Error {}

/// A text as a message quotes it: in backticks, on one line, and cut short.
pub(crate) fn quoted(text: &str) -> String {
    const LONGEST: usize = 60;
    let mut characters = text.chars().map(|character| if character.is_control() { ' ' } else { character });
    let start: String = characters.by_ref().take(LONGEST).collect();
    match characters.next() {
        _ if text.is_empty() => "the empty string".into(),
        Some(_) => format!("`{start}...`"),
        None => format!("`{start}`"),
    }
}
