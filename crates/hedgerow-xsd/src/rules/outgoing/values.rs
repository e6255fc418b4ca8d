//! How the typed value of a node is had from its text.

use hedgerow_datatypes::Builtin;
use hedgerow_format::rules::Reason;
use hedgerow_format::rules::build::{choose, text, then};
use hedgerow_format::rules::names::builtin;
use hedgerow_xpath::syntax::{Binder, Expr, QName, SingleType};
use itertools::Itertools;

use crate::components::{ValueSpace, Variety};
use crate::model::{Builtin11, Schema, Type};

/// The way from a text to its value.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Reading {
    /// The value has no type in an assertion either.
    Untyped,
    /// A cast to the built-in type of this name.
    Atomic(&'static str),
    /// Each token is read so.
    List(Box<Reading>),
    /// The first of these built-in types that takes the text, or else the last reading.
    Union(Vec<&'static str>, Box<Reading>),
}

impl Reading {
    pub fn of(schema: &Schema, space: &ValueSpace<'_>) -> Result<Self, Reason> {
        let union = match &space.variety {
            _ if matches!(space.kind, Type::AnySimple | Type::Builtin11(Builtin11::AnyAtomic)) => {
                return Ok(Self::Untyped);
            }
            Variety::List(item, ..) => return Ok(Self::List(Box::new(Self::of(schema, item)?))),
            Variety::Atomic(datatype) => return Self::of_builtin(schema, datatype.builtin(), space),
            Variety::Union(union) => &union.members,
        };
        let readings: Vec<Self> = union.iter().map(|member| Self::of(schema, member)).try_collect()?;
        let Some((last, earlier)) = readings.split_last() else { return Ok(Self::Untyped) };
        if let Some(common) = earlier.iter().try_fold(last.clone(), Self::common) {
            return Ok(common);
        }
        // A cast knows nothing of facets, so it can pick the member only where those have none.
        let plain = |member: &ValueSpace<'_>| {
            let datatype = member.datatype().filter(|own| own.is_plain() && own.builtin().item().is_none())?;
            (member.enumeration.is_none() && member.assertions.is_empty()).then(|| datatype.builtin().name())
        };
        let names = union[..earlier.len()].iter().map(|member| plain(member)).collect::<Option<_>>();
        Ok(Self::Union(names.ok_or("facets decide which type a value of a union has")?, Box::new(last.clone())))
    }

    fn of_builtin(schema: &Schema, own: Builtin, space: &ValueSpace<'_>) -> Result<Self, Reason> {
        let durations = [Builtin11::DayTimeDuration, Builtin11::YearMonthDuration];
        Ok(match own {
            _ if own.is_qualified() || space.is_precision_decimal => {
                return Err("it reads a value to which no cast leads".into());
            }
            _ if own.item().is_some() => Self::List(Box::new(Self::Atomic("token"))),
            // Only the two narrower kinds of duration have an order.
            Builtin::Duration => {
                let is_base = |base: &Builtin11| schema.lineage(space.kind).any(|step| step == Type::Builtin11(*base));
                Self::Atomic(durations.into_iter().find(is_base).map_or("duration", Builtin11::name))
            }
            Builtin::AnyUri => Self::Atomic("token"),
            _ if own.derives_from(Builtin::Token) => Self::Atomic("token"),
            _ => Self::Atomic(own.name()),
        })
    }

    /// One reading that gives the values of both.
    pub fn common(self, other: &Self) -> Option<Self> {
        let derives = |reading: &Self, base| matches!(reading, Self::Atomic(name) if Builtin::named(name).is_some_and(|own| own.derives_from(base)));
        let base = [Builtin::Int, Builtin::Integer, Builtin::Decimal].into_iter();
        let mut shared = base.filter(|&base| derives(&self, base) && derives(other, base));
        if self == *other { Some(self) } else { shared.next().map(|base| Self::Atomic(base.name())) }
    }

    /// The value of at most one node or string.
    pub fn of_one(&self, item: Expr) -> Expr {
        let each = |items, name: &str, body: &dyn Fn(Expr) -> Expr| {
            let name = QName::from(name);
            Expr::Bind(Binder::For, name.clone(), Box::new(items), Box::new(body(Expr::Variable(name))))
        };
        match self {
            Self::Untyped => item,
            Self::Atomic(name) => Expr::Call(builtin(name), vec![item]),
            Self::List(reading) => {
                let tokens = Expr::call("tokenize", [Expr::call("normalize-space", [item]), text(" ")]);
                if **reading == Self::Atomic("token") {
                    tokens
                } else {
                    each(tokens, "token", &|token| reading.of_one(token))
                }
            }
            Self::Union(names, last) => each(item, "text", &|text| {
                names.iter().rfold(last.of_one(text.clone()), |otherwise, &name| {
                    let target = SingleType { name: builtin(name), is_optional: false };
                    choose(
                        Expr::Castable(Box::new(text.clone()), target),
                        Self::Atomic(name).of_one(text.clone()),
                        otherwise,
                    )
                })
            }),
        }
    }

    /// The values of any number of nodes.
    pub fn of_each(&self, nodes: Expr) -> Expr {
        then(nodes, self.of_one(Expr::Here))
    }
}
