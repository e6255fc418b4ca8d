//! The store of all that was compiled for one schema.

use std::sync::{Arc, OnceLock};

use hedgerow_xml::{Bindings, Name};
use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::dependence::{Dependence, Reach, Yield};
use super::op::{AxisStep, ExprId, FunctionId, Op, Role, ScopeId, VariableId};
use super::types::{Symbol, Test};
use crate::document::NodeKind;
use crate::error::Error;
use crate::sequence::Sequence;
use crate::syntax::{Axis, Binder, Expr};
use crate::text::Regex;

/// A compiled pattern, such as the context of a rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct PatternId(pub(crate) u32);

/// For how long a variable keeps its value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extent {
    /// For the whole document. It is evaluated at the document node, when it is first needed.
    Document,
    /// Until the focus moves. It is evaluated at the focus, when it is first needed.
    Focus,
    /// Until the caller sets another.
    Given,
}

#[derive(Debug)]
pub(crate) struct Variable {
    pub extent: Extent,
    pub value: Option<ExprId>,
}

/// What an expression may need of its scope as it runs.
#[derive(Debug, PartialEq, Eq, Hash)]
pub(crate) struct Statics {
    pub namespaces: Bindings,
    pub base_uri: Arc<str>,
}

/// How a step of a pattern stands to the one before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Link {
    /// `/`
    Parent,
    /// `//`
    Ancestor,
}

#[derive(Debug)]
pub(crate) struct PatternStep {
    pub link: Link,
    pub axis: Axis,
    pub test: Test,
    /// Predicates that need no position, and so can be evaluated on the node alone.
    pub predicates: Vec<ExprId>,
    /// If a predicate needs one: all siblings that the step selects, as an expression on any of them.
    pub among_siblings: Option<ExprId>,
}

/// One side of a `|` in a pattern.
#[derive(Debug)]
pub(crate) struct Alternative {
    /// The nodes from which the steps start, in document order, unless they may start anywhere.
    pub start: Option<ExprId>,
    pub steps: Vec<PatternStep>,
}

/// A pattern and its flags, with the engine for them once it is needed.
type LazyRegex = (Arc<str>, Arc<str>, OnceLock<Result<Regex, Error>>);

/// The compiled expressions, patterns, variables, functions and keys of one schema. Many threads can run it at once.
#[derive(Debug, Default)]
pub struct Program {
    ops: IndexMap<Op, (Dependence, Yield), FxBuildHasher>,
    /// Each with the syntax that it was made from.
    pub(crate) constants: IndexMap<Expr, Sequence, FxBuildHasher>,
    pub(crate) symbols: IndexSet<(NodeKind, Name), FxBuildHasher>,
    pub(crate) scopes: IndexSet<Statics, FxBuildHasher>,
    pub(crate) variables: Vec<Variable>,
    /// The body of each function, by its name and arity.
    pub(crate) functions: IndexMap<(Name, usize), Option<ExprId>, FxBuildHasher>,
    pub(crate) patterns: Vec<Vec<Alternative>>,
    /// The declarations of each key: the nodes that it finds, and the values by which it finds them.
    pub(crate) keys: IndexMap<Name, Vec<(PatternId, ExprId)>, FxBuildHasher>,
    /// For each call whose regular expression is a literal.
    pub(crate) regexes: FxHashMap<ExprId, LazyRegex>,
}

impl Program {
    /// An empty program.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a variable. Expressions can use it before it is defined.
    pub fn declare_variable(&mut self, extent: Extent) -> VariableId {
        self.variables.push(Variable { extent, value: None });
        VariableId(self.variables.len() as u32 - 1)
    }

    /// Gives a variable its value.
    pub fn define_variable(&mut self, variable: VariableId, value: ExprId) {
        self.variables[variable.0 as usize].value = Some(value);
    }

    /// Adds a function, or finds the one that has this name and arity. Expressions can call it before it is defined.
    pub fn declare_function(&mut self, name: Name, arity: usize) -> FunctionId {
        FunctionId(self.functions.insert_full((name, arity), None).0 as u32)
    }

    /// Adds a declaration of a key, as `xsl:key` does. Those of one name count together.
    pub fn define_key(&mut self, name: Name, nodes: PatternId, values: ExprId) {
        self.keys.entry(name).or_default().push((nodes, values));
    }

    pub(crate) fn op(&self, id: ExprId) -> &Op {
        self.ops.get_index(id.0 as usize).expect("an id belongs to its program").0
    }

    pub(crate) fn dependence(&self, id: ExprId) -> Dependence {
        self.ops[id.0 as usize].0
    }

    pub(crate) fn yields(&self, id: ExprId) -> Yield {
        self.ops[id.0 as usize].1
    }

    pub(crate) fn yields_nodes(&self, id: ExprId) -> bool {
        self.yields(id) == Yield::Nodes
    }

    /// Whether a predicate can be evaluated on an item without knowing where that stands among the others.
    pub(crate) fn ignores_position(&self, predicate: ExprId) -> bool {
        self.yields(predicate) != Yield::Unknown && !self.dependence(predicate).is_positional
    }

    pub(crate) fn constant(&self, id: ExprId) -> Option<&Sequence> {
        if let Op::Constant(index) = *self.op(id) { Some(&self.constants[index as usize]) } else { None }
    }

    /// The number, if the predicate is one such as `[1]`.
    pub(crate) fn literal_position(&self, predicate: ExprId) -> Option<usize> {
        let [only] = &**self.constant(predicate)? else { return None };
        usize::try_from(only.atomic()?.as_i64()?).ok()
    }

    pub(crate) fn symbol(&mut self, kind: NodeKind, name: Name) -> Symbol {
        Symbol(self.symbols.insert_full((kind, name)).0 as u32)
    }

    pub(crate) fn statics(&self, scope: ScopeId) -> &Statics {
        &self.scopes[scope.0 as usize]
    }

    /// Adds an operation that is not a call of a built-in function.
    pub(crate) fn add(&mut self, op: Op) -> ExprId {
        let yields = self.yield_of(&op);
        self.add_yielding(op, yields)
    }

    /// Adds an operation, and marks those of its operands that are worth keeping.
    pub(crate) fn add_yielding(&mut self, mut op: Op, yields: Yield) -> ExprId {
        let mut whole = self.own_dependence(&op);
        for (&mut operand, role) in op.operands() {
            let part = self.dependence(operand);
            whole = whole.and(match role {
                Role::Once => part,
                Role::Body(local) => Dependence { first_local: part.first_local.filter(|&used| used < local), ..part },
                Role::Refocused => part.refocused(),
            });
        }
        // `../..` reaches two levels up, although its first step reaches only one.
        if let Op::Path(left, right) = op
            && let (Some(levels), Reach::Ancestor(more)) = (self.levels_up(left), self.dependence(right).reach)
        {
            whole.reach = Reach::Ancestor(levels + more);
        }
        for (operand, role) in op.operands() {
            let is_covered = role == Role::Once && whole.is_pure() && whole.reach >= self.dependence(*operand).reach;
            if !is_covered {
                *operand = self.cached(*operand);
            }
        }
        ExprId(self.ops.insert_full(op, (whole, yields)).0 as u32)
    }

    /// The expression, marked to be kept if its value lasts and takes work to compute.
    pub(crate) fn cached(&mut self, id: ExprId) -> ExprId {
        let is_cheap = matches!(*self.op(id), Op::Constant(_) | Op::Root | Op::Variable(_) | Op::Cached(_));
        if is_cheap || self.levels_up(id).is_some() || !self.dependence(id).is_lasting() {
            return id;
        }
        ExprId(self.ops.insert_full(Op::Cached(id), self.ops[id.0 as usize]).0 as u32)
    }

    /// Whether the expression is only steps without predicates. Then it cannot fail, and stays in its document.
    pub(crate) fn is_plain_path(&self, id: ExprId) -> bool {
        match *self.op(id) {
            Op::Step(ref step) => step.predicates.is_empty() && step.axis != Axis::Namespace,
            Op::Path(left, right) => self.is_plain_path(right) && self.is_plain_path(left),
            _ => false,
        }
    }

    /// The number of steps, if the expression is `..`, `../..` and so on.
    fn levels_up(&self, id: ExprId) -> Option<u32> {
        match self.op(id) {
            Op::Step(AxisStep { axis: Axis::Parent, test, predicates, .. }) => {
                (*test == Test::ANY && predicates.is_empty()).then_some(1)
            }
            &Op::Path(left, right) => Some(self.levels_up(right)? + self.levels_up(left)?),
            _ => None,
        }
    }

    /// What the operation depends on apart from its operands.
    fn own_dependence(&self, op: &Op) -> Dependence {
        let volatile = Dependence { is_volatile: true, ..Dependence::NONE };
        match op {
            Op::Step(AxisStep { axis: Axis::Parent | Axis::Ancestor, .. }) => Dependence::reaching(Reach::Ancestor(1)),
            Op::Here | Op::Step(_) => Dependence::reaching(Reach::ITEM),
            Op::Root => Dependence::reaching(Reach::Root),
            Op::Position => Dependence { is_positional: true, ..Dependence::NONE },
            Op::Last => Dependence { is_positional: true, needs_size: true, ..Dependence::NONE },
            Op::Current | Op::Construct(..) | Op::Invoke(..) => volatile,
            Op::Variable(variable) if self.variables[variable.0 as usize].extent != Extent::Document => volatile,
            &Op::Local(local) => Dependence { first_local: Some(local), ..Dependence::NONE },
            _ => Dependence::NONE,
        }
    }

    fn yield_of(&self, op: &Op) -> Yield {
        match *op {
            Op::Or(..) | Op::And(..) | Op::Not(_) | Op::Boolean(_) | Op::Exists(_) | Op::General(..) => Yield::Boolean,
            Op::InstanceOf(..) | Op::Castable(_) | Op::Bind(Binder::Some | Binder::Every, ..) => Yield::Boolean,
            Op::Root | Op::Step(_) | Op::Union(_) | Op::Set(..) | Op::Construct(..) => Yield::Nodes,
            // A comparison of values gives no boolean for an empty operand.
            Op::Value(..) | Op::Order(..) | Op::Concatenate(..) => Yield::NoNumbers,
            Op::Filter(base, _) if self.yields(base) == Yield::Nodes => Yield::Nodes,
            Op::Path(_, last) | Op::Map(_, last) | Op::Bind(_, _, _, last) => match self.yields(last) {
                Yield::Boolean => Yield::NoNumbers,
                other => other,
            },
            Op::If([_, then, otherwise]) if self.yields(then) == self.yields(otherwise) => self.yields(then),
            _ => Yield::Unknown,
        }
    }
}
