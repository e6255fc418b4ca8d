//! Steps of fitting that more than one target takes.

mod counters;
mod ids;
mod interleave;
mod literals;
mod locations;
mod msv;
mod names;
mod notes;
mod parts;
mod shared;
mod size;
mod text;
mod unnamed;
mod values;

pub(crate) use counters::unroll_counters;
pub(crate) use ids::settle_ids;
pub(crate) use interleave::write_out_interleaves;
pub(crate) use literals::{fit_literals, holds_facet, holds_value};
pub(crate) use locations::allow_schema_locations;
pub(crate) use msv::fit_for_msv;
pub(crate) use names::{check_names, entity_by_pattern, is_entity_value};
pub(crate) use notes::{note_defaults, note_entities, note_foreign_annotations, note_one_file};
pub(crate) use parts::{Fitted, each_part};
pub(crate) use shared::{share_in_shapes, with_shared_lists};
pub(crate) use size::bound_size;
pub(crate) use text::{optional_text, text_as_values};
pub(crate) use unnamed::drop_names;
pub(crate) use values::fit_value;
