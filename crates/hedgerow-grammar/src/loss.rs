//! The kinds of difference between a schema and its conversion.

macro_rules! loss_kinds {
    ($($(#[$doc:meta])* $variant:ident $name:literal,)*) => {
        /// Why an output differs from its source.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        #[non_exhaustive]
        pub enum LossKind { $($(#[$doc])* $variant,)* }

        impl LossKind {
            /// Every kind.
            pub const ALL: &'static [LossKind] = &[$(LossKind::$variant,)*];

            /// The name by which reports and users know it.
            pub fn name(self) -> &'static str {
                match self { $(LossKind::$variant => $name,)* }
            }
        }
    };
}

loss_kinds! {
    /// Elements of one name had to share one type.
    CompetingTypes "competing-types",
    /// A content model has no deterministic form.
    NondeterministicContent "nondeterministic-content",
    /// An interleave could not be kept or expanded.
    Interleave "interleave",
    /// Attributes depend on each other, or on the children.
    AttributeChoice "attribute-choice",
    /// Text is allowed in some places of an element only.
    MixedContent "mixed-content",
    /// The target lacks such a wildcard.
    Wildcard "wildcard",
    /// More elements may be the root.
    Root "root",
    /// The root is a wildcard.
    RootWildcard "root-wildcard",
    /// The target lacks such a datatype.
    Datatype "datatype",
    /// A count is too large to write out.
    Counter "counter",
    /// A coarser form was used because a tighter one cost too much.
    Budget "budget",
    /// A DTD leaves a namespace to the document, and one had to be picked.
    Namespace "namespace",
    /// An assertion of XSD 1.1 says more than a grammar can.
    Assertion "assertion",
    /// A plain schema leaves out the types that an element can name with `xsi:type`.
    XsiType "xsi-type",
    /// A subset leaves out what its examples do not use, or what it was asked to drop.
    Subset "subset",
}

impl std::fmt::Display for LossKind {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str(self.name())
    }
}

impl std::str::FromStr for LossKind {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        Self::ALL
            .iter()
            .copied()
            .find(|kind| kind.name() == name)
            .ok_or_else(|| format!("`{name}` is not a kind of loss"))
    }
}

/// Which way an output differs from its source.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Direction {
    /// The output accepts documents that the source rejects.
    Wider,
    /// The output rejects documents that the source accepts.
    Narrower,
}

impl Direction {
    /// The name that reports use.
    pub fn name(self) -> &'static str {
        if self == Direction::Wider { "wider" } else { "narrower" }
    }
}
