//! The names of the syntaxes and of their options.

use std::path::Path;

/// A way to write a schema.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Syntax {
    /// RELAX NG, compact syntax.
    Rnc,
    /// RELAX NG, XML syntax.
    Rng,
    /// W3C XML Schema 1.0.
    Xsd,
    /// An XML DTD.
    Dtd,
    /// Hedgerow's tree-grammar notation.
    Rtg,
}

impl Syntax {
    /// Every syntax.
    pub const ALL: &'static [Syntax] = &[Syntax::Rnc, Syntax::Rng, Syntax::Xsd, Syntax::Dtd, Syntax::Rtg];

    /// Its name, which is also its extension.
    pub fn name(self) -> &'static str {
        match self {
            Syntax::Rnc => "rnc",
            Syntax::Rng => "rng",
            Syntax::Xsd => "xsd",
            Syntax::Dtd => "dtd",
            Syntax::Rtg => "rtg",
        }
    }

    /// The syntax that a file's extension names, in any case.
    pub fn of_path(path: &Path) -> Option<Syntax> {
        path.extension()?.to_str()?.parse().ok()
    }

    pub(crate) fn is_relax_ng(self) -> bool {
        matches!(self, Syntax::Rnc | Syntax::Rng)
    }
}

impl std::fmt::Display for Syntax {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str(self.name())
    }
}

impl std::str::FromStr for Syntax {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let known = Self::ALL.iter().copied().find(|syntax| syntax.name().eq_ignore_ascii_case(name));
        known.ok_or_else(|| format!("`{name}` is not one of rnc, rng, xsd, dtd and rtg"))
    }
}

/// How the wildcards of an XSD treat the elements that they match.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ProcessContents {
    /// They are not validated. Only this keeps every valid document.
    #[default]
    Skip,
    /// They are validated if they have a global declaration.
    Lax,
    /// They must have a global declaration.
    Strict,
}

impl ProcessContents {
    /// The value of `processContents`.
    pub fn name(self) -> &'static str {
        match self {
            ProcessContents::Skip => "skip",
            ProcessContents::Lax => "lax",
            ProcessContents::Strict => "strict",
        }
    }
}

impl std::str::FromStr for ProcessContents {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        [Self::Skip, Self::Lax, Self::Strict]
            .into_iter()
            .find(|mode| mode.name() == name)
            .ok_or_else(|| format!("`{name}` is not one of skip, lax and strict"))
    }
}
