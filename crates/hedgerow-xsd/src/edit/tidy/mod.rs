//! Edits that change no document's validity. Types that `xsi:type` can see keep their names and derivations.

mod groups;
mod included;
mod smallest;
mod strip;

use hedgerow_format::Simplification;
use hedgerow_grammar::LossKind;
use hedgerow_rewrite::Cause;

pub(super) use groups::{merge_equal_groups, write_groups_out};
pub(super) use smallest::TypeNames;
pub(super) use strip::strip;

use super::editor::{Editing, Editor};

/// Makes the schema smaller. Says whether content models have taken shapes that validators may not like.
pub(super) fn simplify(editor: &mut Editor, how: Simplification, type_names: TypeNames) -> Editing<bool> {
    groups::drop_idle_nesting(&mut editor.schema);
    let has_fewer_values = included::drop_included(&mut editor.schema)?;
    let smallest = if how.is_smallest { smallest::smallest(&editor.schema, type_names)? } else { None };
    let is_reshaped = smallest.is_some();
    smallest.into_iter().for_each(|schema| editor.schema = schema);
    // These edits are meant to be exact. With a cause, they are not taken on trust.
    if has_fewer_values || is_reshaped {
        editor.causes.push(Cause::general(LossKind::CompetingTypes, "the schema was made smaller"));
    }
    Ok(is_reshaped)
}
