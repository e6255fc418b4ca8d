//! The strings that a simple type takes, and the value that each has (XSD 1.0 part 2).

use std::cmp::Ordering;
use std::rc::Rc;

use hedgerow_datatypes::{Builtin, Context, Datatype, Detached, Whitespace, tokens};
use hedgerow_grammar::Occurs;
use itertools::Itertools;
use rustc_hash::FxHashSet;

use crate::model::{Builtin11, Facet, FacetKind, SimpleId, Type};

/// How the values of a type are made.
#[derive(Clone)]
pub(crate) enum Variety<'a> {
    /// The built-in list types count as atomic, since a datatype covers them.
    Atomic(Box<Datatype>),
    /// The item, the length, and a token type that carries the list's patterns.
    List(Rc<ValueSpace<'a>>, Occurs, Box<Datatype>),
    Union(Union<'a>),
}

#[derive(Clone)]
pub(crate) struct Union<'a> {
    /// The members as they are written.
    pub written: Vec<Rc<ValueSpace<'a>>>,
    /// The member types: those, with each union that has no facets replaced by its own members.
    pub members: Vec<Rc<ValueSpace<'a>>>,
    /// The union that this one restricts. In XSD 1.0, its facets do not follow it into another union.
    pub unrestricted: Option<Rc<ValueSpace<'a>>>,
}

/// A value, as datatypes that have just that one.
#[derive(Clone)]
pub(crate) enum Value {
    Atom(Box<Datatype>),
    List(Vec<Value>),
}

impl Value {
    /// Whether the two are one value. Those of different primitive types never are.
    pub fn equals(&self, other: &Value) -> bool {
        match (self, other) {
            (Value::Atom(ours), Value::Atom(theirs)) => {
                ours.builtin().primitive() == theirs.builtin().primitive()
                    && order(ours, theirs) == Some(Ordering::Equal)
            }
            (Value::List(ours), Value::List(theirs)) => {
                ours.len() == theirs.len() && ours.iter().zip(theirs).all(|(ours, theirs)| ours.equals(theirs))
            }
            _ => false,
        }
    }

    /// Its normalized text.
    pub fn text(&self) -> String {
        match self {
            Value::Atom(atom) => atom.literal().map(|literal| literal.text().into()).unwrap_or_default(),
            Value::List(items) => items.iter().map(Value::text).join(" "),
        }
    }
}

/// How the values of two datatypes that each have just one stand to each other.
pub(super) fn order(ours: &Datatype, theirs: &Datatype) -> Option<Ordering> {
    ours.literal()?.compare(theirs.literal()?)
}

/// The values that the `enumeration` facets of one restriction list.
pub(crate) struct Enumeration<'a> {
    pub values: Vec<(&'a Facet, Value)>,
    /// Those that are strings, which is most, for a quick look-up.
    strings: FxHashSet<String>,
}

impl<'a> Enumeration<'a> {
    pub(super) fn new(values: Vec<(&'a Facet, Value)>) -> Self {
        let strings = values.iter().filter_map(|(_, value)| Self::as_string(value)).collect();
        Self { values, strings }
    }

    fn as_string(value: &Value) -> Option<String> {
        matches!(value, Value::Atom(atom) if atom.builtin().primitive() == Builtin::String).then(|| value.text())
    }

    fn contains(&self, value: &Value) -> bool {
        match Self::as_string(value) {
            Some(text) => self.strings.contains(&text),
            None => self.values.iter().any(|listed| listed.1.equals(value)),
        }
    }
}

/// A facet in force that has one value.
#[derive(Clone)]
pub(super) struct Limit<'a> {
    pub kind: FacetKind,
    pub value: Datatype,
    /// None if it is built in.
    pub facet: Option<&'a Facet>,
}

/// A simple type, or the simple content of a complex one, with all that it inherits.
#[derive(Clone)]
pub(crate) struct ValueSpace<'a> {
    /// The type that it belongs to.
    pub kind: Type,
    /// The type at which its line of restrictions starts: a built-in one, a list or a union.
    pub origin: Type,
    /// The type that it belongs to, unless this space has been changed since, as the member of a restricted union is.
    pub definition: Option<SimpleId>,
    /// Its base, if it adds no facet.
    pub same_as: Option<Rc<ValueSpace<'a>>>,
    pub variety: Variety<'a>,
    pub enumeration: Option<Rc<Enumeration<'a>>>,
    /// Its `assertion` facets, and those of its bases.
    pub assertions: Vec<&'a Facet>,
    /// The bounds and enumerated values, its bases' too, that only XSD 1.1 has. Their facets are not in force.
    pub xsd11_facets: Vec<&'a Facet>,
    /// Whether it rests on `precisionDecimal`, and is read as a `double` without its digits and scale.
    pub is_precision_decimal: bool,
    /// The bounds, lengths and digits in force, against which a restriction's are checked.
    pub(super) limits: Vec<Limit<'a>>,
}

/// The pattern of the dates or times of a type that have a zone, or that have none.
pub(crate) fn zone_pattern(builtin: Builtin, has_zone: bool) -> &'static str {
    match builtin {
        _ if has_zone => r".*(Z|[+\-]\d\d:\d\d)",
        // After the date, if there is one, only a zone has a `Z` or a sign.
        Builtin::DateTime | Builtin::Time => r"([^T]*T)?[^TZ+\-]*",
        // Without a time, only a zone has a colon.
        _ => "[^:Z]*",
    }
}

impl<'a> ValueSpace<'a> {
    pub(super) fn new(kind: Type, variety: Variety<'a>) -> Self {
        Self {
            kind,
            origin: kind,
            definition: None,
            same_as: None,
            variety,
            enumeration: None,
            assertions: Vec::new(),
            xsd11_facets: Vec::new(),
            is_precision_decimal: false,
            limits: Vec::new(),
        }
    }

    /// The space of a type that only XSD 1.1 has, in terms of those of XSD 1.0.
    pub(super) fn builtin11(kind: Builtin11) -> Self {
        let (builtin, pattern) = match kind {
            Builtin11::Error => return Self::union(Type::Builtin11(kind), []),
            Builtin11::AnyAtomic => (Builtin::String, None),
            Builtin11::PrecisionDecimal => (Builtin::Double, None),
            Builtin11::DateTimeStamp => {
                (Builtin::DateTime, Some((zone_pattern(Builtin::DateTime, true), "with a time zone")))
            }
            Builtin11::DayTimeDuration => (Builtin::Duration, Some(("[^YM]*(T.*)?", "no years and no months"))),
            Builtin11::YearMonthDuration => (Builtin::Duration, Some(("[^DT]*", "only years and months"))),
        };
        let mut datatype = Datatype::from(builtin);
        if let Some((pattern, meaning)) = pattern {
            datatype.restrict_by(pattern, Some(meaning)).expect("these patterns are well formed");
        }
        Self {
            is_precision_decimal: kind == Builtin11::PrecisionDecimal,
            ..Self::new(Type::Builtin11(kind), Variety::Atomic(Box::new(datatype)))
        }
    }

    /// The space of a built-in type, with the facets by which the specification derives it.
    pub(super) fn builtin(kind: Type, builtin: Builtin) -> Self {
        let (least, greatest) = builtin.integer_range();
        let built_in = [
            (FacetKind::MinInclusive, least),
            (FacetKind::MaxInclusive, greatest),
            (FacetKind::FractionDigits, builtin.derives_from(Builtin::Integer).then_some(0)),
            (FacetKind::MinLength, builtin.item().map(|_| 1)),
        ];
        let limit = |(kind, number): (FacetKind, Option<i128>)| {
            Some(Limit {
                kind,
                value: Datatype::value(Builtin::Integer, &number?.to_string(), &Detached).ok()?,
                facet: None,
            })
        };
        let limits = built_in.into_iter().filter_map(limit).collect();
        Self { limits, ..Self::new(kind, Variety::Atomic(Box::new(builtin.into()))) }
    }

    pub(super) fn union(kind: Type, of: impl IntoIterator<Item = Rc<ValueSpace<'a>>>) -> Self {
        let written = of.into_iter().collect_vec();
        let members = written.iter().flat_map(|member| match &member.variety {
            Variety::Union(inner) if inner.unrestricted.is_none() => &inner.members[..],
            _ => std::slice::from_ref(member),
        });
        let members = members.unique_by(|member| member.kind).cloned().collect();
        Self::new(kind, Variety::Union(Union { written, members, unrestricted: None }))
    }

    /// The space as a member of a union in XSD 1.0.
    pub(super) fn unrestricted(self: &Rc<Self>) -> &Rc<Self> {
        if let Variety::Union(Union { unrestricted: Some(open), .. }) = &self.variety { open } else { self }
    }

    /// Its datatype, if it is atomic.
    pub fn datatype(&self) -> Option<&Datatype> {
        if let Variety::Atomic(datatype) = &self.variety { Some(datatype) } else { None }
    }

    pub fn whitespace(&self) -> Whitespace {
        match &self.variety {
            Variety::Atomic(datatype) => datatype.builtin().whitespace(),
            Variety::List(..) => Whitespace::Collapse,
            // Each member normalizes for itself.
            Variety::Union(_) => Whitespace::Preserve,
        }
    }

    /// Whether any of its values is a list.
    pub fn has_lists(&self) -> bool {
        match &self.variety {
            Variety::Atomic(datatype) => datatype.builtin().item().is_some(),
            Variety::List(..) => true,
            Variety::Union(union) => union.members.iter().any(|member| member.has_lists()),
        }
    }

    /// Whether it is `ID`, or restricts that.
    pub fn is_id(&self) -> bool {
        self.datatype().is_some_and(|datatype| datatype.builtin() == Builtin::Id)
    }

    /// The built-in type in which its single values are written. A name is just its token, and reads better as one.
    pub fn literal_type(datatype: &Datatype) -> Builtin {
        match datatype.builtin() {
            kept @ (Builtin::Id | Builtin::IdRef) => kept,
            name if name.derives_from(Builtin::Token) || name == Builtin::Entities => Builtin::Token,
            other => other,
        }
    }

    /// The value of the text, if the type takes it.
    pub fn value(&self, text: &str, context: &dyn Context) -> Option<Value> {
        let value = match &self.variety {
            Variety::Atomic(datatype) if datatype.accepts(text, context) => {
                Value::Atom(Box::new(Datatype::value(Self::literal_type(datatype), text, context).ok()?))
            }
            Variety::List(item, length, spelling) if spelling.accepts(text, context) => {
                let items: Vec<_> = tokens(text).map(|token| item.value(token, context)).collect::<Option<_>>()?;
                let count = items.len() as u64;
                length.includes(Occurs::new(count, Some(count))).then_some(Value::List(items))?
            }
            // The first member that takes the text gives the value, even if the enumeration then refuses that.
            Variety::Union(union) => union.members.iter().find_map(|member| member.value(text, context))?,
            _ => return None,
        };
        self.enumeration.as_ref().is_none_or(|listed| listed.contains(&value)).then_some(value)
    }
}
