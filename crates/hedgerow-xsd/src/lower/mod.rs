//! From components to a grammar. `xsi:type` and `xsi:nil` become ordinary attributes that choose the content.

mod assertions;
mod assessment;
mod attributes;
mod complex;
mod elements;
mod keys;
mod lowering;
mod origin;
mod precedence;
mod simple;
mod typing;

use std::sync::Arc;

use hedgerow_grammar::{Gaps, Grammar, Name, NameSet, Origin, Rule, RuleId};
use itertools::Itertools;

pub(crate) use lowering::Instances;

use super::components::Components;
use super::model::{ElementId, Type};
use super::options::ProcessContents;

/// The grammar in which every global element may be the root. It is not yet reduced.
pub(crate) fn lower(components: &Components<'_>, instances: Instances) -> Grammar {
    lower_from(components, instances, &components.global_elements().collect_vec())
}

/// The same with these roots.
pub(crate) fn lower_from(components: &Components<'_>, instances: Instances, roots: &[ElementId]) -> Grammar {
    let mut lowering = lowering::Lowering::new(components, instances);
    let mut roots = roots.iter().map(|&id| lowering.element(id)).collect_vec();
    if instances == Instances::All {
        // A root needs no declaration if it names its type.
        roots.push(lowering.wildcard(NameSet::any(), ProcessContents::Strict));
    }
    lowering.grammar.start = lowering.grammar.choice(roots);
    lowering.fill_rules();
    // Assertions cut rules into pieces, which come after these, and must get the keys of the whole.
    let declared_rules = lowering.grammar.rule_count();
    let has_costly_conditions = !lowering.leaves_tests_to_validator() && lowering.apply_conditions();
    let assessment = lowering.assessment().map(Arc::new);
    let keys = Arc::new(lowering.keys(declared_rules));
    let unchecked = lowering.unchecked.into_iter().sorted().collect();
    let gaps = Gaps { unchecked, has_costly_conditions, ..Gaps::default() };
    lowering.grammar.origin = Arc::new(Origin { assessment, ..origin::origin(components, instances, keys, gaps) });
    lowering.grammar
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
