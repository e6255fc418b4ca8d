//! The table of formats. Each family of them is a crate, which cannot name another.

use std::path::Path;

use hedgerow_format::{Format, Signature};
use itertools::Itertools;

macro_rules! table {
    (
        written { $($(#[$doc:meta])* $variant:ident => $format:expr,)* }
        only read { $($(#[$read_doc:meta])* $read:ident => $reader:expr,)* }
    ) => {
        /// A way to write a schema.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Syntax { $($(#[$doc])* $variant,)* $($(#[$read_doc])* $read,)* }

        impl Syntax {
            /// Every syntax that is both read and written.
            pub const ALL: &'static [Syntax] = &[$(Syntax::$variant,)*];
            /// Those, and the ones that are only read.
            pub const READABLE: &'static [Syntax] = &[$(Syntax::$variant,)* $(Syntax::$read,)*];
        }

        impl From<Syntax> for &'static dyn Format {
            fn from(syntax: Syntax) -> Self {
                match syntax { $(Syntax::$variant => &$format,)* $(Syntax::$read => &$reader,)* }
            }
        }
    };
}

table! {
    written {
        /// RELAX NG, compact syntax.
        Rnc => hedgerow_relaxng::RelaxNg::Compact,
        /// RELAX NG, XML syntax.
        Rng => hedgerow_relaxng::RelaxNg::Xml,
        /// W3C XML Schema 1.0. A schema that says that it needs 1.1, or uses that, is read as [`Syntax::Xsd11`].
        Xsd => hedgerow_xsd::Xsd(hedgerow_xsd::Version::Xsd10),
        /// An XML DTD.
        Dtd => hedgerow_dtd::Dtd,
        /// Hedgerow's tree-grammar notation.
        Rtg => hedgerow_relaxng::Rtg,
        /// W3C XML Schema 1.1.
        Xsd11 => hedgerow_xsd::Xsd(hedgerow_xsd::Version::Xsd11),
        /// TREX.
        Trex => hedgerow_legacy::Trex,
        /// RELAX Core.
        Rlx => hedgerow_legacy::RelaxCore,
        /// The types of XDuce.
        Xduce => hedgerow_legacy::Xduce,
    }
    only read {
        /// DSD 1.0, which is only read.
        Dsd => hedgerow_legacy::Dsd,
        /// An example document, from which a schema is inferred. No extension stands for this.
        Xml => crate::example_format::Example,
        /// The schemas inside a WSDL 1.1 or 2.0 file. Once read, they are a [`Syntax::Xsd`] or a [`Syntax::Xsd11`].
        Wsdl => hedgerow_xsd::Wsdl,
        /// ISO Schematron, or Schematron 1.5. It has rules and no grammar, so it cannot be converted.
        Sch => hedgerow_schematron::Schematron,
    }
}

/// The signatures of all syntaxes, by which a file in another than the expected one is recognised.
pub(crate) fn signatures() -> Vec<Signature> {
    Syntax::READABLE.iter().map(|syntax| syntax.format().signature()).collect()
}

impl Syntax {
    fn format(self) -> &'static dyn Format {
        self.into()
    }

    /// The extension of its files, which is its name but for XSD 1.1 and XDuce.
    pub fn extension(self) -> &'static str {
        self.format().extension()
    }

    /// Its name.
    pub fn name(self) -> &'static str {
        self.format().signature().name
    }

    /// The syntax that a file's extension names, in any case.
    pub fn of_path(path: &Path) -> Option<Syntax> {
        let extension = path.extension()?;
        let is_named = |syntax: &Syntax| {
            [syntax.name(), syntax.extension()].iter().any(|name| extension.eq_ignore_ascii_case(name))
        };
        Self::READABLE.iter().copied().find(is_named).filter(|syntax| syntax.format().is_known_by_extension())
    }

    /// Whether Schematron can be written beside a schema in it, for what that cannot say.
    pub fn takes_schematron(self) -> bool {
        self.format().takes_rules()
    }

    /// Whether a module of its own family that is no whole schema can be written in it.
    pub fn writes_lone_modules(self) -> bool {
        self.format().writes_lone_modules()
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
        let known = Self::READABLE.iter().copied().find(|syntax| syntax.name().eq_ignore_ascii_case(name));
        known.ok_or_else(|| format!("`{name}` is not one of {}", Self::READABLE.iter().join(", ")))
    }
}
