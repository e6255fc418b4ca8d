//! The typed values of XPath 2.0 as XPath 1.0 can hold them, and the forms in which a test reads them.

use hedgerow_datatypes::Builtin;
use hedgerow_format::rules::build::{any, compare, constant, number, path, text};
use hedgerow_xpath::syntax::{Axis, Comparison, Expr, NameTest, NodeTest, Selection, Step};

/// A double holds any number of this many decimal digits.
pub(super) const EXACT_DIGITS: usize = 15;
/// An integer without bounds is trusted up to this length, which leaves room to add to it.
const TRUSTED_DIGITS: usize = 13;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    /// The value of a node without a type, which is a number beside a number and otherwise a string.
    Untyped,
    Text,
    Truth,
    /// An integer of at most this many digits.
    Integer(usize),
    /// A number that can be compared, but not reckoned with.
    Fraction,
}

/// At most one value.
pub(super) struct Single {
    pub expr: Expr,
    pub kind: Kind,
    /// The test that it is there.
    pub is_there: Expr,
    /// The test that it is too long for a double.
    pub is_long: Expr,
}

impl Single {
    pub fn new(expr: Expr, kind: Kind) -> Self {
        Self { expr, kind, is_there: constant(true), is_long: constant(false) }
    }
}

pub(super) fn call<const N: usize>(function: &str, arguments: [Expr; N]) -> Expr {
    Expr::call(function, arguments)
}

pub(super) fn equals(left: Expr, right: Expr) -> Expr {
    compare(left, Comparison::Equal, right)
}

/// Whether the expression gives nodes, by its form.
pub(super) fn is_nodes(expr: &Expr) -> bool {
    match expr {
        Expr::Path(steps) => match &steps[steps.len() - 1].selection {
            Selection::Of(last) => is_nodes(last),
            _ => true,
        },
        other => matches!(other, Expr::Here | Expr::Union(_)) || other.arguments("current").is_some(),
    }
}

/// For values that may be many, their nodes and how each is read: `a/xs:int(.)` is `a` and `xs:int(.)`.
pub(super) fn as_each(expr: &Expr) -> Option<(Expr, Expr)> {
    match expr {
        _ if is_nodes(expr) => Some((expr.clone(), Expr::Here)),
        Expr::Path(steps) => match steps.split_last()? {
            (Step { selection: Selection::Of(reading), predicates }, nodes @ [_, ..]) if predicates.is_empty() => {
                Some((path(nodes.to_vec()), reading.clone()))
            }
            _ => None,
        },
        _ => None,
    }
}

/// The parts of `(node, 'default')[1]`.
pub(super) fn as_defaulted(expr: &Expr) -> Option<(&Expr, &str)> {
    let Expr::Path(steps) = expr else { return None };
    let [Step { selection: Selection::Of(Expr::Sequence(both)), predicates }] = &steps[..] else { return None };
    let [node, Expr::Text(default)] = &both[..] else { return None };
    (*predicates == [number(1)]).then_some((node, default))
}

pub(super) const TRUE: [&str; 2] = ["true", "1"];
pub(super) const FALSE: [&str; 2] = ["false", "0"];

pub(super) fn is_one_of(value: &Expr, words: [&str; 2]) -> Expr {
    any(words.map(|word| equals(call("normalize-space", [value.clone()]), text(word))))
}

pub(super) fn is_one_node(expr: &Expr) -> bool {
    let is_one =
        |step: &Step| matches!(step.selection, Selection::Along(Axis::Attribute, NodeTest::Name(NameTest::Name(_))));
    *expr == Expr::Here || matches!(expr, Expr::Path(steps) if steps.iter().all(is_one))
}

/// A text as a value of a built-in type, which it is known to be.
pub(super) fn cast(value: Single, type_name: &str) -> Option<Single> {
    let target = Builtin::named(type_name);
    if !matches!(value.kind, Kind::Untyped | Kind::Text) {
        let is_kept =
            matches!((value.kind, type_name), (Kind::Integer(_), "integer" | "decimal") | (Kind::Fraction, "decimal"));
        return is_kept.then_some(value);
    }
    let collapsed = call("normalize-space", [value.expr.clone()]);
    let is_longer = |digits| compare(call("string-length", [collapsed.clone()]), Comparison::Greater, number(digits));
    let as_number = call("number", [call("translate", [value.expr.clone(), text("+"), text("")])]);
    let (expr, kind, is_long) = match target {
        None if type_name == "untypedAtomic" => (value.expr, Kind::Untyped, None),
        Some(Builtin::String) => (value.expr, Kind::Text, None),
        Some(Builtin::NormalizedString) => {
            (call("translate", [value.expr, text("\t\n\r"), text("   ")]), Kind::Text, None)
        }
        Some(Builtin::Token) => (collapsed.clone(), Kind::Text, None),
        Some(Builtin::Boolean) => (is_one_of(&value.expr, TRUE), Kind::Truth, None),
        Some(Builtin::Decimal) => (as_number, Kind::Fraction, Some(is_longer(EXACT_DIGITS))),
        Some(own) if own.derives_from(Builtin::Integer) => match own.integer_range() {
            (Some(_), Some(most)) if most.to_string().len() <= TRUSTED_DIGITS => {
                (as_number, Kind::Integer(most.to_string().len()), None)
            }
            _ => (as_number, Kind::Integer(TRUSTED_DIGITS), Some(is_longer(TRUSTED_DIGITS))),
        },
        _ => return None,
    };
    Some(Single { expr, kind, is_there: value.is_there, is_long: is_long.unwrap_or(constant(false)) })
}
