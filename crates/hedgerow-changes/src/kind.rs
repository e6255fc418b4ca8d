//! The sorts of change.

macro_rules! change_kinds {
    ($($(#[$doc:meta])* $variant:ident $name:literal,)*) => {
        /// What sort of change it is.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum ChangeKind { $($(#[$doc])* $variant,)* }

        impl ChangeKind {
            /// Every kind.
            pub const ALL: &'static [ChangeKind] = &[$(ChangeKind::$variant,)*];

            /// The name that JSON uses.
            pub fn name(self) -> &'static str {
                match self { $(ChangeKind::$variant => $name,)* }
            }
        }
    };
}

change_kinds! {
    /// An element may or must now stand here.
    ElementAdded "element-added",
    /// An element may no longer stand here.
    ElementRemoved "element-removed",
    /// There is a new attribute.
    AttributeAdded "attribute-added",
    /// An attribute is no longer allowed.
    AttributeRemoved "attribute-removed",
    /// An attribute was optional, and is required.
    AttributeRequired "attribute-required",
    /// An attribute was required, and is optional.
    AttributeOptional "attribute-optional",
    /// There is a new value.
    ValueAdded "value-added",
    /// A value is no longer allowed.
    ValueRemoved "value-removed",
    /// Text may now stand here.
    TextAdded "text-added",
    /// Text may no longer stand here.
    TextRemoved "text-removed",
    /// Something is now required, or may repeat less.
    CountNarrowed "count-narrowed",
    /// Something is now optional, or may repeat more.
    CountWidened "count-widened",
    /// A count is narrower at one end, and wider at the other.
    CountChanged "count-changed",
    /// The bounds, lengths or digits of a datatype allow less.
    RangeNarrowed "range-narrowed",
    /// They allow more.
    RangeWidened "range-widened",
    /// They allow other values.
    RangeChanged "range-changed",
    /// One type, pattern or definition stands in the place of another.
    TypeChanged "type-changed",
    /// `xsi:type` can name a further type.
    TypeAdded "type-added",
    /// `xsi:type` can no longer name a type.
    TypeRemoved "type-removed",
    /// A type has another name, which matters to `xsi:type`.
    TypeRenamed "type-renamed",
    /// A type derives from another one than before.
    BaseChanged "base-changed",
    /// The same parts come in another order.
    OrderChanged "order-changed",
    /// A further element may be the root.
    RootAdded "root-added",
    /// An element may no longer be the root.
    RootRemoved "root-removed",
    /// A wildcard was added or removed, or matches other names.
    WildcardChanged "wildcard-changed",
    /// The same names are in another namespace.
    NamespaceChanged "namespace-changed",
    /// There is a new assertion, of XSD or of Schematron.
    RuleAdded "rule-added",
    /// An assertion is gone.
    RuleRemoved "rule-removed",
    /// An assertion has another test, context, role or message, or something else that it depends on has changed.
    RuleChanged "rule-changed",
    /// The default of an attribute or an element was added or removed, or is another value.
    DefaultChanged "default-changed",
    /// A value has become an ID or a reference to one, or has ceased to be.
    IdChanged "id-changed",
    /// There is a new `key`, `keyref` or `unique`.
    KeyAdded "key-added",
    /// One is gone.
    KeyRemoved "key-removed",
    /// One demands something else.
    KeyChanged "key-changed",
    /// Any other change.
    ContentChanged "content-changed",
}

impl ChangeKind {
    /// Whether it is about what lies outside a verdict.
    pub(crate) fn is_beside_language(self) -> bool {
        matches!(self, Self::DefaultChanged | Self::IdChanged | Self::KeyAdded | Self::KeyRemoved | Self::KeyChanged)
    }
}

impl std::fmt::Display for ChangeKind {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str(self.name())
    }
}
