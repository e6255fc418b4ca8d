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

use hedgerow_format::Target;
use hedgerow_grammar::RuleId;

use super::fit::Plan;
use super::model::{Item, Schema};
use super::workarounds::libxml2;
use super::workarounds::xmlschema::refused_models::is_refused;
use builder::{Builder, Source};

fn components(plan: &Plan) -> Builder<'_> {
    let mut builder = Builder::new(&plan.grammar, plan);
    builder.share_conditions();
    builder.declare_roots();
    for next in 0.. {
        let Some((source, wanted)) = builder.wanted.get_index(next) else { break };
        builder.define(&source.clone(), wanted.variant.key, &wanted.home.clone());
    }
    libxml2::respell_models(&mut builder.schema);
    builder
}

pub(crate) fn build(plan: &Plan, target: &Target) -> Schema {
    let mut builder = components(plan);
    naming::assign(&mut builder);
    documents::arrange(builder, target)
}

/// The rules whose types xmlschema would refuse.
pub(crate) fn rules_refused_by_xmlschema(plan: &Plan) -> Vec<RuleId> {
    let Builder { schema, wanted, .. } = components(plan);
    let refused = wanted.iter().filter_map(|(source, wanted)| match (source, wanted.variant.key) {
        (Source::Type(rule), Item::Complex(id)) => is_refused(&schema, schema[id].particle()?).then_some(*rule),
        _ => None,
    });
    refused.collect()
}
