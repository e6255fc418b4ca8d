//! A condition as a boolean formula over numbered atoms.

use hedgerow_automata::OrderedSet;

/// Negations stand only at the atoms. An empty `All` is true, and an empty `Any` is false.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Formula {
    /// The atom has this answer.
    Literal(usize, bool),
    All(Vec<Formula>),
    Any(Vec<Formula>),
}

impl From<bool> for Formula {
    fn from(value: bool) -> Self {
        if value { Formula::All(Vec::new()) } else { Formula::Any(Vec::new()) }
    }
}

impl Formula {
    pub fn constant(&self) -> Option<bool> {
        match self {
            Formula::All(parts) if parts.is_empty() => Some(true),
            Formula::Any(parts) if parts.is_empty() => Some(false),
            _ => None,
        }
    }

    pub fn all(parts: impl IntoIterator<Item = Formula>) -> Formula {
        Self::join(Formula::All, parts)
    }

    pub fn any(parts: impl IntoIterator<Item = Formula>) -> Formula {
        Self::join(Formula::Any, parts)
    }

    /// The parts under a connective. A constant part is dropped if it is neutral, and otherwise decides the whole.
    fn join(connective: fn(Vec<Formula>) -> Formula, parts: impl IntoIterator<Item = Formula>) -> Formula {
        let neutral = connective(Vec::new()).constant();
        let mut open = Vec::new();
        for part in parts {
            match part.constant() {
                None => open.push(part),
                value if value == neutral => {}
                Some(_) => return part,
            }
        }
        match open.len() {
            1 => open.swap_remove(0),
            _ => connective(open),
        }
    }

    /// Its atoms, in order.
    pub fn atoms(&self) -> Vec<usize> {
        match self {
            Formula::Literal(atom, _) => vec![*atom],
            Formula::All(parts) | Formula::Any(parts) => {
                let atoms: OrderedSet<usize> = parts.iter().flat_map(Formula::atoms).collect();
                atoms.into_iter().collect()
            }
        }
    }

    /// What is left once some atoms have their answers.
    pub fn given(&self, answer: &impl Fn(usize) -> Option<bool>) -> Formula {
        match self {
            Formula::Literal(atom, wanted) => answer(*atom).map_or(self.clone(), |one| (one == *wanted).into()),
            Formula::All(parts) => Self::all(parts.iter().map(|part| part.given(answer))),
            Formula::Any(parts) => Self::any(parts.iter().map(|part| part.given(answer))),
        }
    }
}
