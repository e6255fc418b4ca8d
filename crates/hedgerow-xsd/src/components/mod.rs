//! What the model means in the specification's terms: the values of each simple type, the whole content and all the
//! attributes of each complex type, and what may stand for what. The checker, the lowering and the edits all read this.

mod complex;
mod cycles;
mod derivation;
mod facets;
mod leaves;
mod resolved;
mod tests_in_use;
mod value_space;
mod written_tests;
mod xsd11_values;

pub(crate) use complex::{AttributeSet, Complex, ContentType, Open};
pub(crate) use leaves::Leaves;
pub(crate) use resolved::Components;
pub(crate) use tests_in_use::{named_by_tests, names_one_of};
pub(crate) use value_space::{Value, ValueSpace, Variety, zone_pattern};
pub(crate) use written_tests::{Compiler, Holder, WrittenTest};
