//! Regular conditions on strings.

use std::sync::Arc;

use crate::pattern::Regex;
use crate::{Regular, Whitespace};

/// Regular expressions under Boolean operators, normalization and lists. A [`Machine`](crate::machine::Machine) runs
/// it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Formula {
    Matches(Arc<Regex>),
    All(Vec<Formula>),
    Any(Vec<Formula>),
    Not(Box<Formula>),
    /// The formula holds for the normalized string.
    Normalized(Whitespace, Box<Formula>),
    /// The tokens of the string match the expression.
    List(Box<Regular<Formula>>),
}

impl std::ops::Not for Formula {
    type Output = Formula;

    fn not(self) -> Formula {
        Formula::Not(Box::new(self))
    }
}

impl Formula {
    /// The formula for a pattern of this crate's own writing.
    pub fn known(source: &str) -> Formula {
        Formula::Matches(Regex::known(source))
    }

    pub fn regexes(&self) -> Vec<&Regex> {
        match self {
            Formula::Matches(regex) => vec![regex],
            Formula::All(parts) | Formula::Any(parts) => parts.iter().flat_map(Formula::regexes).collect(),
            Formula::Not(inner) | Formula::Normalized(_, inner) => inner.regexes(),
            Formula::List(model) => model.leaves().into_iter().flat_map(Formula::regexes).collect(),
        }
    }
}
