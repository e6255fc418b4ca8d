//! What the standard functions take and give, as far as it matters for making conversions explicit.

/// What kind of items a value has.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Nodes,
    Boolean,
    Number,
    Text,
    /// The values of nodes, held as strings. They would become numbers beside a number.
    Untyped,
    /// Values of the built-in type with this name, such as dates.
    Other(String),
    /// There are no items.
    Nothing,
}

impl Kind {
    /// That of the values of a built-in type.
    pub fn of_type(local: &str) -> Kind {
        use hedgerow_datatypes::Builtin;
        match Builtin::named(local).map(Builtin::primitive) {
            Some(Builtin::Boolean) => Kind::Boolean,
            Some(Builtin::Decimal | Builtin::Float | Builtin::Double) => Kind::Number,
            Some(Builtin::String | Builtin::AnyUri) => Kind::Text,
            _ => Kind::Other(local.into()),
        }
    }
}

/// How many items a value can have.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Count {
    One,
    Optional,
    Many,
}

/// What a function makes of an argument.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Parameter {
    /// One string.
    Text,
    /// One number, or none.
    Number,
    /// One number, for which anything will do.
    Convertible,
    /// A truth value.
    Truth,
    /// One node, or none.
    Node,
    /// The items as they are.
    Items,
    /// The values of the items.
    Values,
    /// The values of the items, with nodes as numbers.
    Numbers,
    /// Values that have their type already, such as a date.
    Typed,
}

/// What a function gives.
#[derive(Clone, Debug)]
pub(super) enum Returns {
    Fixed(Kind, Count),
    /// This many items of the kind of its first argument.
    AsFirst(Count),
}

/// The parameters of a function, of which the last may repeat, and its result.
pub(super) fn signature(function: &str) -> Option<(&'static [Parameter], Returns)> {
    use Parameter::*;
    let one = |kind| Returns::Fixed(kind, Count::One);
    Some(match function {
        "true" | "false" | "not" | "boolean" => (&[Truth], one(Kind::Boolean)),
        "exists" | "empty" => (&[Items], one(Kind::Boolean)),
        "contains" | "starts-with" | "ends-with" | "matches" | "lang" => (&[Text], one(Kind::Boolean)),
        "count" | "position" | "last" => (&[Items], one(Kind::Number)),
        "string-length" => (&[Text], one(Kind::Number)),
        "number" => (&[Convertible], one(Kind::Number)),
        "floor" | "ceiling" | "round" | "abs" => (&[Number], Returns::AsFirst(Count::Optional)),
        "sum" => (&[Numbers], Returns::AsFirst(Count::One)),
        "min" | "max" | "avg" => (&[Numbers], Returns::AsFirst(Count::Optional)),
        "string" | "concat" | "normalize-space" | "upper-case" | "lower-case" | "translate" | "replace"
        | "substring-before" | "substring-after" | "system-property" => (&[Text], one(Kind::Text)),
        "substring" => (&[Text, Number], one(Kind::Text)),
        "format-number" => (&[Number, Text], one(Kind::Text)),
        "string-join" => (&[Values, Text], one(Kind::Text)),
        "tokenize" => (&[Text], Returns::Fixed(Kind::Text, Count::Many)),
        "name" | "local-name" | "namespace-uri" | "generate-id" => (&[Node], one(Kind::Text)),
        "distinct-values" => (&[Values], Returns::AsFirst(Count::Many)),
        "reverse" => (&[Items], Returns::AsFirst(Count::Many)),
        "subsequence" => (&[Items, Number], Returns::AsFirst(Count::Many)),
        "current" => (&[Items], one(Kind::Nodes)),
        "id" | "key" | "document" => (&[Items], Returns::Fixed(Kind::Nodes, Count::Many)),
        "current-date" => (&[Items], one(Kind::Other("date".into()))),
        "current-dateTime" => (&[Items], one(Kind::Other("dateTime".into()))),
        "year-from-date"
        | "month-from-date"
        | "day-from-date"
        | "year-from-dateTime"
        | "month-from-dateTime"
        | "day-from-dateTime"
        | "hours-from-dateTime"
        | "hours-from-time" => (&[Typed], Returns::Fixed(Kind::Number, Count::Optional)),
        _ => return None,
    })
}
