//! A condition as a boolean formula over numbered atoms.

use itertools::Itertools;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Formula {
    /// The atom has this answer.
    Literal(usize, bool),
    All(Vec<Formula>),
    Any(Vec<Formula>),
}

impl Formula {
    pub fn constant(&self) -> Option<bool> {
        match self {
            Formula::All(parts) if parts.is_empty() => Some(true),
            Formula::Any(parts) if parts.is_empty() => Some(false),
            _ => None,
        }
    }

    /// All of the parts, or any of them.
    pub fn join(is_all: bool, parts: impl IntoIterator<Item = Formula>) -> Formula {
        let mut open = Vec::new();
        for part in parts {
            match part.constant() {
                Some(value) if value == is_all => {}
                Some(_) => return part,
                None => open.push(part),
            }
        }
        match open.len() {
            1 => open.swap_remove(0),
            _ if is_all => Formula::All(open),
            _ => Formula::Any(open),
        }
    }

    /// Its atoms, in order.
    pub fn atoms(&self) -> Vec<usize> {
        match self {
            Formula::Literal(atom, _) => vec![*atom],
            Formula::All(parts) | Formula::Any(parts) => parts.iter().flat_map(Formula::atoms).unique().collect(),
        }
    }

    /// What is left once some atoms have their answers.
    pub fn given(&self, answer: &impl Fn(usize) -> Option<bool>) -> Formula {
        match self {
            Formula::Literal(atom, wanted) => answer(*atom).map_or(self.clone(), |one| Self::join(one == *wanted, [])),
            Formula::All(parts) => Self::join(true, parts.iter().map(|part| part.given(answer))),
            Formula::Any(parts) => Self::join(false, parts.iter().map(|part| part.given(answer))),
        }
    }
}
