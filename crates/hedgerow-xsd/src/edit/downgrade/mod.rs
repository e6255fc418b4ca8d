//! From XSD 1.1 to 1.0, by changing only the components that use 1.1.
//!
//! Each step here says one construct of 1.1 in the words of 1.0, as closely as that can be done on the spot. None minds
//! the rules that 1.0 has for a whole type: a wildcard may now compete with an element, or an `all` may still have counts.
//! That is what the [repairs](super::repair) are for, which follow, and which take only those types through the grammar.
//! They also replace alternatives, since the type that takes their place must be one of 1.0. So this type
//!
//! ```text
//! openContent interleave ##other;  sequence(head, link*);  assert "count(link) le @max"
//! ```
//!
//! becomes `sequence(other*, head, other*, (link, other*)*)`, with one loss for the assertion. Its name, its base, its
//! annotations and the keys of its elements are not touched.

mod all_groups;
mod assertions;
mod datatypes;
mod foreign_locals;
mod keys;
mod open_content;
mod substitutions;
mod wildcards;

use hedgerow_grammar::{Diagnostic, Grammar, LossKind, is_portable_name};
use hedgerow_rewrite::Cause;

use super::editor::{Editing, Editor};
use crate::components::Components;
use crate::model::{Schema, Version};

/// `source` is the grammar of the schema, as it was read.
pub(super) fn downgrade(editor: &mut Editor, source: &Grammar) -> Editing<()> {
    ensure_portable_names(&editor.schema)?;
    editor.new_version = Some(Version::Xsd10);
    // It comes before the causes of the steps, and so gets each difference that none of them accounts for.
    editor.causes.push(Cause::general(LossKind::Datatype, "XSD 1.0 reads this otherwise than XSD 1.1"));
    assertions::drop_all(editor, &source.origin.gaps.unchecked)?;
    datatypes::replace(editor)?;
    // These come before the steps that copy declarations, so that no copy has a second head or a reference to a key.
    substitutions::keep_first_heads(editor)?;
    keys::declare_referenced(editor)?;
    foreign_locals::move_home(editor)?;
    all_groups::join(editor)?;
    open_content::write_out(editor)?;
    // Open content has just become wildcards of XSD 1.1.
    wildcards::restate(editor)?;
    editor.schema.inheritable.clear();
    editor.schema.version = Version::Xsd10;
    Ok(())
}

/// XSD 1.1 has the names of XML's fifth edition, and the validators of 1.0 have those of the fourth.
fn ensure_portable_names(schema: &Schema) -> Editing<()> {
    let all = Components::of(schema)?.all;
    let named = all.into_iter().filter_map(|item| Some((&schema.name(item)?.local, schema.meta(item).span)));
    match named.into_iter().find(|(name, _)| !is_portable_name(name)) {
        Some((name, span)) => Err(Diagnostic::new(span, format!("the validators of XSD 1.0 refuse the name `{name}`"))),
        None => Ok(()),
    }
}
