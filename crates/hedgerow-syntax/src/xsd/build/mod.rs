//! From a fitted grammar to the model. Only roots are global: an element or attribute of another namespace is declared
//! locally, inside a group in that namespace's document.

mod assertions;
mod attributes;
mod builder;
mod documents;
mod naming;
mod particles;
mod simple;
mod types;

use super::fit::Plan;
use super::model::Schema;

/// `stem` is the name of the main file, after which the others are named.
pub(super) fn build(plan: &Plan, stem: &str) -> Schema {
    let mut builder = builder::Builder::new(&plan.grammar, plan);
    builder.share_conditions();
    builder.declare_roots();
    for next in 0.. {
        let Some((source, wanted)) = builder.wanted.get_index(next) else { break };
        builder.define(&source.clone(), wanted.variant.key, &wanted.home.clone());
    }
    naming::assign(&mut builder);
    documents::arrange(builder, stem)
}
