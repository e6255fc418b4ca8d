//! Steps of fitting that more than one target takes.
//!
//! To fit a grammar is to change it into one that the target can say. A step that may change the language records the
//! losses that it suspects in the [`Rewriting`](hedgerow_rewrite::Rewriting), and the proof later finds out which are real.

mod counters;
mod interleave;
mod locations;
mod names;
mod notes;
mod parts;
mod shared;
mod strip;
mod text;
mod unnamed;
mod values;
mod workarounds;

pub use counters::{OptionalCopies, unroll_counters};
pub use interleave::write_out_interleaves;
pub use locations::allow_schema_locations;
pub use names::check_names;
pub use notes::{note_defaults, note_entities, note_foreign_annotations, note_one_file};
pub use parts::{Fitted, each_part};
pub use shared::{share_in_shapes, with_shared_lists};
pub use strip::strip;
pub use text::{optional_text, text_as_values};
pub use unnamed::drop_names;
pub use values::fit_value;
pub use workarounds::entities::{entity_by_pattern, is_entity_value};
pub use workarounds::ids::{conflicting_id, settle_ids};
pub use workarounds::literals::{fit_literals, holds_facet, holds_value};
pub use workarounds::size::bound_size;
