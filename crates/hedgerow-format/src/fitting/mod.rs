//! Steps of fitting that more than one target takes.

mod counters;
mod ids;
mod interleave;
mod literals;
mod locations;
mod names;
mod notes;
mod parts;
mod shared;
mod size;
mod text;
mod unnamed;
mod values;

pub use counters::unroll_counters;
pub use ids::settle_ids;
pub use interleave::write_out_interleaves;
pub use literals::{fit_literals, holds_facet, holds_value};
pub use locations::allow_schema_locations;
pub use names::{check_names, entity_by_pattern, is_entity_value};
pub use notes::{note_defaults, note_entities, note_foreign_annotations, note_one_file};
pub use parts::{Fitted, each_part};
pub use shared::{share_in_shapes, with_shared_lists};
pub use size::bound_size;
pub use text::{optional_text, text_as_values};
pub use unnamed::drop_names;
pub use values::fit_value;
