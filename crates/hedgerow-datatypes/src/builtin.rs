//! The built-in types: their hierarchy, whitespace and lexical spaces.

use std::borrow::Cow;
use std::sync::OnceLock;

use itertools::Itertools;

use crate::Pattern;

macro_rules! builtins {
    ($($variant:ident $name:literal < $base:ident,)*) => {
        /// A built-in type of XSD 1.0.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub enum Builtin { $(#[doc = concat!("`xs:", $name, "`")] $variant,)* }

        impl Builtin {
            /// Every built-in type.
            pub const ALL: &[Builtin] = &[$(Builtin::$variant,)*];

            /// The type's name in the XSD namespace.
            pub fn name(self) -> &'static str {
                match self { $(Builtin::$variant => $name,)* }
            }

            /// The type that this one restricts, or itself if it is primitive or a list.
            pub fn base(self) -> Builtin {
                match self { $(Builtin::$variant => Builtin::$base,)* }
            }
        }
    };
}

// The order matters: the string types up to `token`, the ordered types and the calendar types are each tested as a range.
builtins! {
    String "string" < String,
    NormalizedString "normalizedString" < String,
    Token "token" < NormalizedString,
    Language "language" < Token,
    NmToken "NMTOKEN" < Token,
    Name "Name" < Token,
    NcName "NCName" < Name,
    Id "ID" < NcName,
    IdRef "IDREF" < NcName,
    Entity "ENTITY" < NcName,
    NmTokens "NMTOKENS" < NmTokens,
    IdRefs "IDREFS" < IdRefs,
    Entities "ENTITIES" < Entities,
    Boolean "boolean" < Boolean,
    Decimal "decimal" < Decimal,
    Integer "integer" < Decimal,
    NonPositiveInteger "nonPositiveInteger" < Integer,
    NegativeInteger "negativeInteger" < NonPositiveInteger,
    Long "long" < Integer,
    Int "int" < Long,
    Short "short" < Int,
    Byte "byte" < Short,
    NonNegativeInteger "nonNegativeInteger" < Integer,
    PositiveInteger "positiveInteger" < NonNegativeInteger,
    UnsignedLong "unsignedLong" < NonNegativeInteger,
    UnsignedInt "unsignedInt" < UnsignedLong,
    UnsignedShort "unsignedShort" < UnsignedInt,
    UnsignedByte "unsignedByte" < UnsignedShort,
    Float "float" < Float,
    Double "double" < Double,
    Duration "duration" < Duration,
    DateTime "dateTime" < DateTime,
    Time "time" < Time,
    Date "date" < Date,
    GYearMonth "gYearMonth" < GYearMonth,
    GYear "gYear" < GYear,
    GMonthDay "gMonthDay" < GMonthDay,
    GDay "gDay" < GDay,
    GMonth "gMonth" < GMonth,
    HexBinary "hexBinary" < HexBinary,
    Base64Binary "base64Binary" < Base64Binary,
    AnyUri "anyURI" < AnyUri,
    QName "QName" < QName,
    Notation "NOTATION" < Notation,
}

/// What a type does with whitespace before it looks at a string.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Whitespace {
    /// Nothing.
    Preserve,
    /// Tabs and line ends become spaces.
    Replace,
    /// Runs become one space, and the ends are trimmed.
    Collapse,
}

/// Whether XML counts the character as whitespace.
pub fn is_space(character: char) -> bool {
    matches!(character, ' ' | '\t' | '\n' | '\r')
}

/// Whether the text is whitespace alone, or empty.
pub fn is_blank(text: &str) -> bool {
    text.bytes().all(|byte| is_space(byte as char))
}

/// The parts of the text between whitespace.
pub fn tokens(text: &str) -> impl Iterator<Item = &str> {
    text.split(is_space).filter(|token| !token.is_empty())
}

impl Whitespace {
    /// The normalized text.
    pub fn apply(self, text: &str) -> Cow<'_, str> {
        if self == Whitespace::Preserve || text.bytes().all(|byte| byte > b' ') {
            return text.into();
        }
        if self == Whitespace::Replace { text.replace(is_space, " ").into() } else { tokens(text).join(" ").into() }
    }
}

impl Builtin {
    /// The type with this name.
    pub fn named(name: &str) -> Option<Builtin> {
        Self::ALL.iter().copied().find(|builtin| builtin.name() == name)
    }

    /// The top of this type's hierarchy.
    pub fn primitive(self) -> Builtin {
        if self.base() == self { self } else { self.base().primitive() }
    }

    /// Whether this is `ancestor`, or restricts it.
    pub fn derives_from(self, ancestor: Builtin) -> bool {
        self == ancestor || (self.base() != self && self.base().derives_from(ancestor))
    }

    /// What the type does with whitespace.
    pub fn whitespace(self) -> Whitespace {
        match self {
            Builtin::String => Whitespace::Preserve,
            Builtin::NormalizedString => Whitespace::Replace,
            _ => Whitespace::Collapse,
        }
    }

    /// The type of the items, if this is a list.
    pub fn item(self) -> Option<Builtin> {
        match self {
            Builtin::NmTokens => Some(Builtin::NmToken),
            Builtin::IdRefs => Some(Builtin::IdRef),
            Builtin::Entities => Some(Builtin::Entity),
            _ => None,
        }
    }

    /// Whether a value is its normalized text.
    pub(crate) fn is_textual(self) -> bool {
        self.item().is_some() || matches!(self.primitive(), Builtin::String | Builtin::AnyUri)
    }

    /// Whether a value depends on the namespace declarations around it.
    pub fn is_qualified(self) -> bool {
        matches!(self, Builtin::QName | Builtin::Notation)
    }

    /// The pattern that its collapsed strings match, unless it takes any.
    pub fn spelling(self) -> Option<&'static str> {
        self.lexical().map(Pattern::source)
    }

    /// Whether the normalized text spells a value, but for an integer type's range.
    pub fn is_spelled(self, text: &str) -> bool {
        self.lexical().is_none_or(|pattern| pattern.matches(text))
    }

    /// Whether it takes bounds.
    pub fn is_ordered(self) -> bool {
        (Builtin::Decimal..=Builtin::GMonth).contains(&self)
    }

    /// The least and the greatest value of an integer type.
    pub fn integer_range(self) -> (Option<i128>, Option<i128>) {
        let signed = |bits: u32| (Some(-(1 << (bits - 1))), Some((1 << (bits - 1)) - 1));
        let unsigned = |bits: u32| (Some(0), Some((1 << bits) - 1));
        match self {
            Builtin::NonPositiveInteger => (None, Some(0)),
            Builtin::NegativeInteger => (None, Some(-1)),
            Builtin::NonNegativeInteger => (Some(0), None),
            Builtin::PositiveInteger => (Some(1), None),
            Builtin::Long => signed(64),
            Builtin::Int => signed(32),
            Builtin::Short => signed(16),
            Builtin::Byte => signed(8),
            Builtin::UnsignedLong => unsigned(64),
            Builtin::UnsignedInt => unsigned(32),
            Builtin::UnsignedShort => unsigned(16),
            Builtin::UnsignedByte => unsigned(8),
            _ => (None, None),
        }
    }

    /// The normalized strings that spell a value, but for an integer type's range. `None` stands for all strings.
    pub(crate) fn lexical(self) -> Option<&'static Pattern> {
        static PATTERNS: [OnceLock<Option<Pattern>>; Builtin::ALL.len()] = [const { OnceLock::new() }; _];
        match self {
            // Types that are spelled alike share one pattern, and so one automaton.
            Builtin::Id | Builtin::IdRef | Builtin::Entity => Builtin::NcName.lexical(),
            Builtin::Entities => Builtin::IdRefs.lexical(),
            _ if self.base().derives_from(Builtin::Integer) => Builtin::Integer.lexical(),
            _ => PATTERNS[self as usize]
                .get_or_init(|| self.lexical_source().map(|source| Pattern::known(&source)))
                .as_ref(),
        }
    }

    fn lexical_source(self) -> Option<String> {
        const NC_NAME: &str = r"[\i-[:]][\c-[:]]*";
        const DECIMAL: &str = r"[+\-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)";
        const YEAR: &str = r"-?([1-9][0-9]{3,}|0([1-9][0-9]{2}|0([1-9][0-9]|0[1-9])))";
        // Two digits that make a multiple of four, other than 00.
        const FOURTH: &str = r"(0[48]|[2468][048]|[13579][26])";
        const MONTH: &str = r"(0[1-9]|1[0-2])";
        const DAY_OF_MONTH: &str =
            r"((0[1-9]|1[0-2])-(0[1-9]|1[0-9]|2[0-8])|(0[13-9]|1[0-2])-(29|30)|(0[13578]|1[02])-31)";
        const TIME: &str = r"(([01][0-9]|2[0-3]):[0-5][0-9]:[0-5][0-9](\.[0-9]+)?|24:00:00(\.0+)?)";
        const ZONE: &str = r"(Z|[+\-]((0[0-9]|1[0-3]):[0-5][0-9]|14:00))?";
        const URI_CHAR: &str = r"([^%#]|%[0-9A-Fa-f]{2})";
        const BASE64: &str = r"[A-Za-z0-9+/] ?";
        // Every fourth year, but of the centuries only every fourth.
        let leap_year = format!("-?(([1-9][0-9]*)?([0-9]{{2}}{FOURTH}|{FOURTH}00)|[1-9][0-9]*0000)");
        let date = format!("({YEAR}-{DAY_OF_MONTH}|{leap_year}-02-29)");
        Some(match self {
            Builtin::Language => "[a-zA-Z]{1,8}(-[a-zA-Z0-9]{1,8})*".into(),
            Builtin::NmToken => r"\c+".into(),
            Builtin::NmTokens => r"\c+( \c+)*".into(),
            Builtin::Name => r"\i\c*".into(),
            Builtin::NcName => NC_NAME.into(),
            Builtin::IdRefs => format!("{NC_NAME}( {NC_NAME})*"),
            Builtin::QName | Builtin::Notation => format!("{NC_NAME}(:{NC_NAME})?"),
            Builtin::Boolean => "true|false|1|0".into(),
            Builtin::Decimal => DECIMAL.into(),
            Builtin::Integer => r"[+\-]?[0-9]+".into(),
            Builtin::Float | Builtin::Double => format!(r"{DECIMAL}([eE][+\-]?[0-9]+)?|-?INF|NaN"),
            Builtin::Duration => {
                let seconds = r"([0-9]+(\.[0-9]+)?|\.[0-9]+)S";
                let time = format!("T([0-9]+H([0-9]+M)?({seconds})?|[0-9]+M({seconds})?|{seconds})");
                format!("-?P(([0-9]+Y([0-9]+M)?([0-9]+D)?|[0-9]+M([0-9]+D)?|[0-9]+D)({time})?|{time})")
            }
            Builtin::DateTime => format!("{date}T{TIME}{ZONE}"),
            Builtin::Time => format!("{TIME}{ZONE}"),
            Builtin::Date => format!("{date}{ZONE}"),
            Builtin::GYearMonth => format!("{YEAR}-{MONTH}{ZONE}"),
            Builtin::GYear => format!("{YEAR}{ZONE}"),
            Builtin::GMonthDay => format!("--({DAY_OF_MONTH}|02-29){ZONE}"),
            Builtin::GDay => format!("---(0[1-9]|[12][0-9]|3[01]){ZONE}"),
            Builtin::GMonth => format!("--{MONTH}{ZONE}"),
            Builtin::HexBinary => "([0-9A-Fa-f]{2})*".into(),
            Builtin::Base64Binary => {
                // Before the padding, the bits that are left over must be zero.
                format!("(({BASE64}){{4}})*(({BASE64}){{2}}[AEIMQUYcgkosw048] ?=|{BASE64}[AQgw] ?= ?=)?")
            }
            Builtin::AnyUri => {
                // Without a scheme, the first segment may have no colon.
                let relative = format!(r"([^%#:/?]|%[0-9A-Fa-f]{{2}})*([/?]{URI_CHAR}*)?");
                format!(r"([A-Za-z][A-Za-z0-9+.\-]*:{URI_CHAR}+|{relative})(#{URI_CHAR}*)?")
            }
            _ => return None,
        })
    }
}
