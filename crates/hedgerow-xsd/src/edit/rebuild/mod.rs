//! The means to build one type from the parts of others. Repairs and the change of version both use them.

mod bodies;
mod round;
mod transplant;

pub(super) use round::{Looseness, Memory, Round};
