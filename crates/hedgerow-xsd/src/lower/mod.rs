//! From components to a grammar. `xsi:type` and `xsi:nil` become ordinary attributes that choose the content.

mod assertions;
mod assessment;
mod attributes;
mod classes;
mod complex;
mod elements;
mod facts;
mod finishing;
mod keys;
mod lowering;
mod origin;
mod precedence;
mod simple;
mod stated;
mod typing;

use std::sync::Arc;

use hedgerow_grammar::{Grammar, Name, Rule, RuleId};
use itertools::Itertools;

pub(crate) use classes::with_classes;
pub(crate) use facts::canonical;
pub(crate) use lowering::Instances;

use super::components::Components;
use super::model::{ElementId, Type};

/// The grammar in which every global element may be the root. It is not yet reduced.
pub(crate) fn lower(components: &Components<'_>, instances: Instances) -> Grammar {
    lower_from(components, instances, &components.global_elements().collect_vec())
}

/// The same with these roots.
pub(crate) fn lower_from(components: &Components<'_>, instances: Instances, roots: &[ElementId]) -> Grammar {
    let mut lowering = lowering::Lowering::new(components, instances);
    lowering.lower_roots(roots);
    lowering.finish()
}

/// How much of a type is meant.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Extent {
    /// Its child elements alone.
    Children,
    /// Those, its text and its attributes.
    Whole,
}

/// A reduced grammar with one rule for each of these types, in their order.
pub(crate) fn lower_types(components: &Components<'_>, types: &[(Type, Extent)]) -> (Grammar, Vec<RuleId>) {
    let mut lowering = lowering::Lowering::new(components, Instances::InVerdict);
    let label = lowering.grammar.names(Name::new("", "type").into());
    let mut rules = Vec::new();
    for &(kind, extent) in types {
        let lowered = lowering.complex(kind);
        let content = if extent == Extent::Whole { lowered.whole } else { lowered.children };
        rules.push(lowering.grammar.add_rule(Rule::new("", label, content)));
    }
    lowering.fill_rules();
    let mut grammar = lowering.grammar;
    grammar.start = grammar.any_of(rules.iter().copied());
    Arc::make_mut(&mut grammar.origin).interprets_xsi = true;
    hedgerow_rewrite::prune(&mut grammar);
    (grammar, rules)
}
