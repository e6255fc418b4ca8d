//! From a fitted grammar to the model. Only roots are global: an element or attribute of another namespace is declared
//! locally, inside a group in that namespace's document. The attributes of the XML and XLink namespaces are global too.

mod alternatives;
mod assertions;
mod attributes;
mod base_names;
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

/// Makes all components. They have no documents yet, and their names may still clash.
fn build_components(plan: &Plan) -> Builder<'_> {
    let mut builder = Builder::new(&plan.grammar, plan);
    builder.share_conditions();
    builder.declare_roots();
    // Defining a component may ask for further ones, which are added at the end.
    for next in 0.. {
        let Some((source, component)) = builder.components.get_index(next) else { break };
        builder.define(&source.clone(), component.variant.key, &component.home.clone());
    }
    libxml2::respell_models(&mut builder.schema);
    builder
}

/// The schema for a fitted grammar.
pub(crate) fn build(plan: &Plan, target: &Target) -> Schema {
    let mut builder = build_components(plan);
    naming::assign(&mut builder);
    documents::arrange(builder, target)
}

/// The rules whose types xmlschema would refuse.
pub(crate) fn rules_refused_by_xmlschema(plan: &Plan) -> Vec<RuleId> {
    let Builder { schema, components, .. } = build_components(plan);
    let refused = components.iter().filter_map(|(source, component)| match (source, component.variant.key) {
        (Source::Type(rule), Item::Complex(id)) => is_refused(&schema, schema[id].particle()?).then_some(*rule),
        _ => None,
    });
    refused.collect()
}
