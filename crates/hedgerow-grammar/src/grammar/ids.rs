//! The ids by which the parts of a grammar refer to each other. Each is an index into a table of its grammar.

macro_rules! ids {
    ($($(#[$doc:meta])* $name:ident,)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub struct $name(pub u32);

        impl $name {
            /// The id as an index into a side table.
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }
    )*};
}

ids! {
    /// An expression.
    ExprId,
    /// A rule, and so a nonterminal.
    RuleId,
    /// A set of names.
    NamesId,
    /// A note.
    NoteId,
}

impl ExprId {
    /// Matches nothing.
    pub const NOT_ALLOWED: Self = Self(0);
    /// Matches empty content.
    pub const EMPTY: Self = Self(1);
    /// Matches any text.
    pub const TEXT: Self = Self(2);
    /// Matches text that is not blank.
    pub const CHARS: Self = Self(3);
}
