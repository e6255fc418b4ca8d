//! The operations. They refer to each other by id, and equal ones are stored once.

use std::sync::Arc;

use hedgerow_xml::Name;

use super::types::{Test, Type};
use crate::atomic::{Arithmetic, AtomicType};
use crate::syntax::{Axis, Binder, Comparison, Sign};

/// A compiled expression.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ExprId(pub(super) u32);

/// A variable that is declared outside any expression.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct VariableId(pub(crate) u32);

/// A function that a schema defines.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct FunctionId(pub(crate) u32);

/// The namespaces and the base address where an expression stands, for the few operations that need them as they run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ScopeId(pub u32);

/// The language that an expression is part of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Host {
    /// XSD 1.1 or XPointer, which have XPath 2.0 and no more.
    Xsd,
    /// XSLT, as Schematron's bindings use it. It adds `current`, `key`, `document` and other functions, and what real
    /// rules use of XPath 3.
    Xslt,
}

/// How values are converted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Version {
    /// XPath 1.0 compatibility mode: the first item stands for a sequence, and anything becomes a string or a number.
    XPath1,
    /// XPath 2.0, where a value of the wrong type is an error.
    XPath2,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum SetOperator {
    Intersect,
    Except,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct AxisStep {
    pub axis: Axis,
    /// Whether it is `//@name`: a step to the attributes of all descendants too. XPath has no axis for that.
    pub is_deep: bool,
    pub test: Test,
    pub predicates: Vec<ExprId>,
}

impl AxisStep {
    /// A step without predicates.
    pub fn new(axis: Axis, test: Test) -> Self {
        Self { axis, is_deep: false, test, predicates: Vec::new() }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Cast {
    pub value: ExprId,
    pub target: AtomicType,
    /// Whether the empty sequence passes.
    pub is_optional: bool,
    /// If a string may become a qualified name, where its prefix is looked up.
    pub scope: Option<ScopeId>,
}

/// The node that a constructor makes. A name comes with its spelling.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Construction {
    Document,
    Element(Name, Arc<str>),
    Attribute(Name, Arc<str>),
    Text { separator: Arc<str>, version: Version },
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Op {
    /// An index of the program's constants.
    Constant(u32),
    /// `.`
    Here,
    /// The `/` that starts a path.
    Root,
    /// `current()`
    Current,
    /// `position()`
    Position,
    /// `last()`
    Last,
    Variable(VariableId),
    /// A parameter, or the variable of a clause, by how many others were bound before it in its function or expression.
    Local(u32),
    /// The host decides what becomes of an error in an operand.
    Or(Host, Vec<ExprId>),
    And(Host, Vec<ExprId>),
    Not(ExprId),
    /// The effective boolean value.
    Boolean(ExprId),
    Exists(ExprId),
    If([ExprId; 3]),
    /// A clause: its kind, its variable as a [`Op::Local`], that variable's value, and the body.
    Bind(Binder, u32, ExprId, ExprId),
    General(Comparison, Version, ExprId, ExprId),
    Value(Comparison, ExprId, ExprId),
    /// `is`, `<<` or `>>`, which compare places in the document.
    Order(Comparison, ExprId, ExprId),
    Arithmetic(Arithmetic, Version, ExprId, ExprId),
    Sign(Sign, Version, ExprId),
    Range(Version, ExprId, ExprId),
    Sequence(Vec<ExprId>),
    Union(Vec<ExprId>),
    Set(SetOperator, ExprId, ExprId),
    /// `concat` and `||`.
    Concatenate(Version, Vec<ExprId>),
    /// A step from the context item.
    Step(AxisStep),
    /// `a/b`
    Path(ExprId, ExprId),
    /// `a ! b`
    Map(ExprId, ExprId),
    /// `a[b]`, where `a` is no axis step.
    Filter(ExprId, ExprId),
    InstanceOf(ExprId, Type),
    Treat(ExprId, Type),
    Coerce(ExprId, Type, Version),
    Cast(Cast),
    Castable(Cast),
    /// A call of a built-in function, by its index in the library.
    Call {
        function: u32,
        arguments: Vec<ExprId>,
        version: Version,
        scope: Option<ScopeId>,
    },
    /// A call of a function that a schema defines.
    Invoke(FunctionId, Vec<ExprId>),
    Construct(Construction, ExprId),
    /// A whole expression, as a caller holds it.
    Entry(ExprId, Version),
    /// An expression whose value is kept for as long as it cannot change. See `dependence.rs`.
    Cached(ExprId),
}

/// How an operation evaluates one of its operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    /// At most once, with the same context item.
    Once,
    /// With this local variable bound, perhaps many times.
    Body(u32),
    /// With each item of some sequence as the context item.
    Refocused,
}

impl Op {
    pub(super) fn operands(&mut self) -> Vec<(&mut ExprId, Role)> {
        let once = |id| (id, Role::Once);
        match self {
            Op::Constant(_) | Op::Here | Op::Root | Op::Current | Op::Position | Op::Last => Vec::new(),
            Op::Variable(_) | Op::Local(_) => Vec::new(),
            Op::Or(_, all) | Op::And(_, all) | Op::Sequence(all) | Op::Union(all) | Op::Concatenate(_, all) => {
                all.iter_mut().map(once).collect()
            }
            Op::Call { arguments, .. } | Op::Invoke(_, arguments) => arguments.iter_mut().map(once).collect(),
            Op::If(all) => all.iter_mut().map(once).collect(),
            Op::Not(only)
            | Op::Boolean(only)
            | Op::Exists(only)
            | Op::Sign(_, _, only)
            | Op::InstanceOf(only, _)
            | Op::Treat(only, _)
            | Op::Coerce(only, ..)
            | Op::Cast(Cast { value: only, .. })
            | Op::Castable(Cast { value: only, .. })
            | Op::Construct(_, only)
            | Op::Entry(only, _)
            | Op::Cached(only) => vec![once(only)],
            Op::General(_, _, left, right)
            | Op::Value(_, left, right)
            | Op::Order(_, left, right)
            | Op::Arithmetic(_, _, left, right)
            | Op::Range(_, left, right)
            | Op::Set(_, left, right) => vec![once(left), once(right)],
            Op::Bind(_, local, value, body) => vec![once(value), (body, Role::Body(*local))],
            Op::Path(left, right) | Op::Map(left, right) | Op::Filter(left, right) => {
                vec![once(left), (right, Role::Refocused)]
            }
            Op::Step(step) => step.predicates.iter_mut().map(|id| (id, Role::Refocused)).collect(),
        }
    }
}
