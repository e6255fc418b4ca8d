//! From a fitted grammar to the model. Only roots are global: an element or attribute of another namespace is declared
//! locally, inside a group in that namespace's document.

mod assertions;
mod attributes;
mod builder;
mod documents;
mod doubts;
mod naming;
mod particles;
mod simple;
mod types;

use hedgerow_format::Target;
use hedgerow_grammar::RuleId;

use super::fit::Plan;
use super::model::{Item, Schema, Term};
use super::workarounds::limits::{drop_idle_repeats, shield_lone_wildcard, shield_wildcards};
use builder::{Builder, Source};

fn components(plan: &Plan) -> Builder<'_> {
    let mut builder = Builder::new(&plan.grammar, plan);
    builder.share_conditions();
    builder.declare_roots();
    for next in 0.. {
        let Some((source, wanted)) = builder.wanted.get_index(next) else { break };
        builder.define(&source.clone(), wanted.variant.key, &wanted.home.clone());
    }
    respell_for_libxml2(&mut builder.schema);
    builder
}

/// Gives the models that libxml2 would refuse or misread an equal form.
fn respell_for_libxml2(schema: &mut Schema) {
    if !schema.is_xsd11() {
        schema.groups.iter_mut().for_each(|group| shield_lone_wildcard(&mut group.model));
        schema.change_particles(|particle| {
            if let Term::Model(compositor, members) = &mut particle.term {
                shield_wildcards(*compositor, members);
            }
        });
    }
    schema.change_particles(|particle| _ = drop_idle_repeats(particle));
}

pub(crate) fn build(plan: &Plan, target: &Target) -> Schema {
    let mut builder = components(plan);
    naming::assign(&mut builder);
    documents::arrange(builder, target)
}

/// The rules whose types xmlschema would refuse.
pub(crate) fn doubted_rules(plan: &Plan) -> Vec<RuleId> {
    let Builder { schema, wanted, .. } = components(plan);
    let doubted = wanted.iter().filter_map(|(source, wanted)| match (source, wanted.variant.key) {
        (Source::Type(rule), Item::Complex(id)) => doubts::is_doubted(&schema, schema[id].particle()?).then_some(*rule),
        _ => None,
    });
    doubted.collect()
}
