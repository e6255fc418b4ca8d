//! Steps of fitting that more than one target takes.

mod counters;
mod locations;
mod names;
mod notes;
mod parts;
mod shared;
mod size;

pub(crate) use counters::unroll_counters;
pub(crate) use locations::allow_schema_locations;
pub(crate) use names::{check_names, entity_by_pattern, is_entity_value};
pub(crate) use notes::{note_entities, note_foreign_annotations};
pub(crate) use parts::{Fitted, each_part};
pub(crate) use shared::{share_in_shapes, with_shared_lists};
pub(crate) use size::bound_size;
