//! What a parser or a printer must know of the surroundings of a construct.

/// Whose name it is. Without a prefix, an element's name is in the default namespace, and an attribute's in none.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum NameOf {
    Element,
    Attribute,
}

/// What holds a list of definitions. An `include` may hold no further one, even inside a `div`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum MembersOf {
    Grammar,
    Include,
}

/// Whether another module may include this one, and pass a namespace down to it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Inclusion {
    /// The module was made from a grammar, so what it would inherit is the empty namespace.
    Never,
    /// The same, but a module that has a default namespace may include it. So it declares its own, even the empty one.
    WithoutInheritance,
    /// The module is a copy. It keeps what it inherits, and all its author's prefixes.
    Possible,
}
