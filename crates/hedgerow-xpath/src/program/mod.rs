//! Compiled expressions: the operations that the compiler makes and the evaluator runs.

mod dependence;
mod op;
mod store;
mod types;

pub(crate) use dependence::{Reach, Yield};
pub(crate) use op::{AxisStep, Cast, Construction, Op, ScopeId, SetOperator};
pub use op::{ExprId, FunctionId, Host, VariableId, Version};
pub(crate) use store::{Alternative, Link, PatternStep, Statics};
pub use store::{Extent, PatternId, Program};
pub(crate) use types::{ItemKind, NameFilter, Symbol, Test, Type};
