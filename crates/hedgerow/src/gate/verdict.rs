//! What is required of a new version, and whether it holds.

/// How a new version must stand to the old one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Requirement {
    /// Both accept the same documents.
    Equal,
    /// The new one accepts all that the old one does.
    Wider,
    /// The old one accepts all that the new one does.
    Narrower,
}

impl Requirement {
    /// Every requirement.
    pub const ALL: &'static [Requirement] = &[Requirement::Equal, Requirement::Wider, Requirement::Narrower];

    /// The name that the command and JSON use.
    pub fn name(self) -> &'static str {
        match self {
            Requirement::Equal => "equal",
            Requirement::Wider => "wider",
            Requirement::Narrower => "narrower",
        }
    }

    /// The versions that must have no document of their own: 0 for the old one, and 1 for the new.
    pub(crate) fn sides(self) -> &'static [usize] {
        match self {
            Requirement::Equal => &[0, 1],
            Requirement::Wider => &[0],
            Requirement::Narrower => &[1],
        }
    }
}

impl std::str::FromStr for Requirement {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let known = Self::ALL.iter().copied().find(|requirement| requirement.name() == name);
        known.ok_or_else(|| format!("`{name}` is not a requirement; there are `equal`, `wider` and `narrower`"))
    }
}

/// Whether a new version meets a requirement.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Gate {
    /// What was required.
    pub requirement: Requirement,
    /// Whether it holds, apart from what a baseline lists. `None` if that was not decided.
    pub is_met: Option<bool>,
    /// Whether there was a baseline.
    pub has_baseline: bool,
    /// With a baseline, a sentence for each thing that stands in the way: a change that it lacks, or a doubt.
    pub obstacles: Vec<String>,
}

impl Gate {
    /// The answer in words.
    pub fn summary(&self) -> String {
        let answer = match (self.is_met, self.has_baseline) {
            (Some(true), true) => "holds, apart from the changes in the baseline",
            (Some(true), false) => "holds",
            (Some(false), true) => "does not hold, even with the baseline",
            (Some(false), false) => "does not hold",
            (None, _) => "could not be decided",
        };
        format!("the requirement `{}` {answer}", self.requirement.name())
    }
}
