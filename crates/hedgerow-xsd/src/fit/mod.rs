//! Fits a grammar to XSD. Afterwards every model has a shape that XSD can spell, and `build` decides nothing that could
//! change the language.
//!
//! Each file deals with one limit of XSD. A step that may change the language says so to the [`Rewriting`] by a
//! [`Suspect`], and the proof later finds out whether it did. In XSD 1.1, assertions then take back what they can of
//! the widening.

mod all;
mod alternatives;
mod assertions;
mod attributes;
mod blanks;
mod children;
mod exceptions;
mod lax;
mod literals;
mod roots;
mod standard_attributes;
mod variant_names;
mod wildcards;
mod xsi;

use hedgerow_conditions::Dialect;
use hedgerow_grammar::{Exhausted, ExprId, Grammar, Has, Memo, Name, NameSet, OrderedMap, OrderedSet, RuleId};
use hedgerow_rewrite::Rewriting;
use hedgerow_rewrite::ids::{has_demands, without_ambiguous_ids};
use hedgerow_rewrite::references::{self, Targets};
use hedgerow_rewrite::separate::{Attributes, Shape, mixed};
use rustc_hash::FxHashSet;

pub(crate) use alternatives::Selector;
pub(crate) use exceptions::as_assertion;
pub(crate) use literals::{can_default, check_namespaces};
pub(crate) use standard_attributes::{StandardAttributes, one_type_loss, usual_names};
pub(crate) use xsi::InstanceTypes;

use crate::model::Version;
use crate::options::{AttributeGroups, ProcessContents, XsdOptions};
use crate::workarounds::counts::fit_counter;
use crate::workarounds::xmlschema::many_assertions::join_if_many;
use crate::workarounds::xmlschema::plainer_models::PlainerModels;
use alternatives::Alternatives;
use assertions::Assertions;
use children::ChildrenFitter;
use lax::{Absorbed, Globals, Roots};
use standard_attributes::Lookup;
use wildcards::{apply_process_contents, is_wildcard};

/// A fitted grammar, with what the builder needs beside it.
pub(crate) struct Plan {
    /// The shape of each rule that gets a type.
    pub shapes: OrderedMap<RuleId, Shape>,
    pub instance_types: InstanceTypes,
    pub standard_attributes: StandardAttributes,
    pub process_contents: ProcessContents,
    /// The wildcards that are lax although the others skip.
    pub lax: FxHashSet<RuleId>,
    /// The names of the declared elements that wildcards had to absorb.
    absorbed: NameSet,
    /// The rules whose order of children may have been widened.
    widened: OrderedSet<RuleId>,
    /// Whether some rule that was to keep more of its order has got another model for that.
    has_other_order: bool,
    pub version: Version,
    pub alternatives: Alternatives,
    pub assertions: Assertions,
    pub plainer_models: PlainerModels,
    /// The grammar that is to be printed.
    pub grammar: Grammar,
}

impl Plan {
    /// Finds the assertions. Gives what the plan accepts with them and its alternatives, unless it has neither.
    fn find_assertions(&mut self, source: &Grammar) -> Option<Grammar> {
        // Below a lax wildcard, the conditions build on what the global elements check.
        let mut looking_up = Rewriting::new(self.grammar.clone());
        apply_process_contents(&mut looking_up, ProcessContents::Skip, &self.lax, &FxHashSet::default());
        self.assertions = Assertions::find(source, &looking_up.grammar, &self.alternatives, &self.instance_types);
        self.assertions.apply(&self.grammar, &self.alternatives, |marked| {
            let mut marked = Rewriting::new(marked);
            apply_process_contents(&mut marked, self.process_contents, &self.lax, &self.instance_types.untyped);
            marked.grammar
        })
    }
}

/// What earlier attempts at fitting one grammar have shown.
#[derive(Default)]
struct Lessons {
    plainer: PlainerModels,
    absorbed: Absorbed,
    /// The rules of XSD 1.1 that get the model which they would have beside Schematron. It keeps more of their order.
    ordered: OrderedSet<RuleId>,
}

/// Fits the grammar of `work`. Also gives what the result accepts, if assertions or alternatives make that less than
/// the fitted grammar does.
///
/// `has_rules` says whether Schematron will stand beside the schema. `refused_rules` gives the rules of a plan in XSD
/// 1.1 whose models xmlschema would refuse; it is passed in because only the builder can tell.
pub(crate) fn fit(
    work: &mut Rewriting,
    options: XsdOptions,
    version: Version,
    has_rules: bool,
    refused_rules: fn(&Plan) -> Vec<RuleId>,
) -> Result<(Plan, Option<Grammar>), Exhausted> {
    hedgerow_format::fitting::note_entities(work);
    hedgerow_format::fitting::note_foreign_annotations(work);
    roots::drop_wildcards(work);
    let mut lessons = Lessons::default();
    // A plan for the grammar as it is in `work`, but for its assertions. Each further round gives some rule a plainer
    // form, of which there are only two, or saves further names from being absorbed.
    let settled = |work: &mut Rewriting, lessons: &mut Lessons| loop {
        let before = (version == Version::Xsd11 || has_rules).then(|| work.clone());
        let plan = structure(work, options, version, has_rules, lessons)?;
        let Some(before) = before else { return Ok(plan) };
        if lessons.absorbed.add(&before.grammar, &plan.absorbed) {
            // The rules will have other numbers, so what was known of them is found anew.
            (lessons.plainer, lessons.ordered) = Default::default();
        } else if version == Version::Xsd10 || !lessons.plainer.simplify(refused_rules(&plan)) {
            return Ok::<_, Exhausted>(plan);
        }
        *work = before;
    };
    // Assertions are learned from the difference between this and the fitted grammar.
    let unfitted = (version == Version::Xsd11).then(|| work.clone());
    let mut plan = settled(work, &mut lessons)?;
    let mut conditioned = None;
    if let Some(mut other_work) = unfitted {
        let source = other_work.grammar.clone();
        conditioned = plan.find_assertions(&source);
        // Where assertions cannot say all that a model has given up, they may do better with the model of XSD 1.0.
        // That doubles the work, so it is tried only if nothing else keeps them from being complete.
        lessons.ordered = plan.assertions.incomplete.clone();
        if !lessons.ordered.is_empty()
            && lessons.ordered.is_subset(&plan.widened)
            && let Ok(mut other) = settled(&mut other_work, &mut lessons)
            && other.has_other_order
        {
            let accepted = other.find_assertions(&source);
            if other.assertions.incomplete.len() < plan.assertions.incomplete.len() {
                (plan, conditioned, *work) = (other, accepted, other_work);
            }
        }
    }
    let Plan { grammar, instance_types, process_contents, lax, assertions, .. } = &mut plan;
    assertions.drop_noticed_defaults(work);
    assertions.are_joined = join_if_many(&mut assertions.of_rule, grammar);
    // The plan keeps its wildcards, to be printed. The proof must see what they mean.
    apply_process_contents(work, *process_contents, lax, &instance_types.untyped);
    // The record has lax wildcards as ones that skip, so a result with any is proved as a whole, as one with conditions is.
    let conditioned = conditioned.or_else(|| (!lax.is_empty()).then(|| work.grammar.clone()));
    Ok((plan, conditioned))
}

/// The plan, but for its assertions.
fn structure(
    work: &mut Rewriting,
    options: XsdOptions,
    version: Version,
    has_rules: bool,
    Lessons { plainer, absorbed, ordered }: &Lessons,
) -> Result<Plan, Exhausted> {
    // First the steps that concern the whole grammar: one type for each name in a model, and wildcards, values and
    // counts that XSD can say.
    let targets = Targets::of(&work.grammar);
    wildcards::split_labels(&mut work.grammar);
    let of_rules = if options.rules_test_datatypes { Dialect::Xslt2 } else { Dialect::XPath1 };
    let conditions = if version == Version::Xsd11 { Some(Dialect::XPath2) } else { has_rules.then_some(of_rules) };
    // A lax wildcard also looks up attributes, and the types that `xsi:type` names. An XSD's own are not all kept.
    let may_be_lax = options.chooses_lax_wildcards
        && !work.grammar.origin.interprets_xsi
        && lax::has_wildcards(&work.grammar)
        && !work.grammar.name_sets().any(|names| names.has_type_or_nil())
        && StandardAttributes::of(work, version, None).allow_lax_wildcards(&work.grammar, conditions);
    // An element that a wildcard of XSD 1.0 absorbs can be checked only as a global one.
    let keeps_absorbed = version == Version::Xsd11 || may_be_lax && has_rules;
    if may_be_lax && has_rules {
        absorbed.add_globals(work, Roots::ToldByRules);
    } else {
        absorbed.split_wildcards(&mut work.grammar);
        if may_be_lax && options.global_elements {
            absorbed.add_globals(work, Roots::KeepTheirTypes);
        }
    }
    let globals = may_be_lax.then(|| Globals::of(&work.grammar, version, options));
    let (instance_types, alternatives) = xsi::tighten(work, version)?;
    let mut wildcards = wildcards::Wildcards::widen_all(work, version, globals);
    hedgerow_format::fitting::text_as_values(work);
    hedgerow_format::fitting::each_part(work, |grammar, id| {
        hedgerow_format::fitting::fit_value(grammar, id, |grammar| {
            version == Version::Xsd11 && as_assertion(grammar, id).is_some()
        })
    });
    hedgerow_format::fitting::each_part(work, |grammar, id| match grammar.has(id, Has::ELEMENTS) {
        true => fit_counter(grammar, id),
        false => hedgerow_format::fitting::fit_literals(grammar, id),
    });

    // Then each rule is divided into attributes and children, and each of the two is fitted.
    let mut standard_attributes = match options.attribute_groups {
        AttributeGroups::Written => StandardAttributes::default(),
        _ => StandardAttributes::of(work, version, conditions),
    };
    let mut attributes = Attributes::default();
    let wildcards_and_ids = &mut attributes::WildcardsAndIds::default();
    let mut shapes = OrderedMap::default();
    let mut children = ChildrenFitter::new(&work.grammar, version, has_rules);
    let mut in_order = (!ordered.is_empty()).then(|| ChildrenFitter::new(&work.grammar, Version::Xsd10, true));
    let (mut widened, mut has_other_order) = (OrderedSet::default(), false);
    for rule in work.grammar.reachable() {
        // A wildcard has no type, and a rule with alternatives has those of its variants.
        if is_wildcard(&work.grammar, rule) || alternatives.0.contains_key(&rule) {
            continue;
        }
        let owner = Some(rule);
        let mut shape = attributes.separate(work, owner);
        attributes::fit(work, rule, &mut shape, version, &standard_attributes, wildcards_and_ids);
        mixed(work, owner, &mut shape);
        hedgerow_format::fitting::bound_size(work, owner, &mut shape);
        plainer.apply(work, rule, &mut shape, &mut children.determinizer);
        let mut widenings = children.widenings(&mut work.grammar, &mut wildcards, shape.children);
        if let Some(in_order) = in_order.as_mut().filter(|_| ordered.contains(&rule)) {
            let usual = widenings.last().map(|step| step.0);
            widenings = in_order.widenings(&mut work.grammar, &mut wildcards, shape.children);
            has_other_order |= widenings.last().map(|step| step.0) != usual;
        }
        widened.extend(widenings.iter().any(|step| !step.1.is_empty()).then_some(rule));
        for (model, suspects) in widenings {
            shape.children = model;
            shape.commit(work, owner, suspects);
        }
        shapes.insert(rule, shape);
    }
    let lax = wildcards.lax(&work.grammar);
    let is_lax =
        !lax.is_empty() || options.process_contents != ProcessContents::Skip || !instance_types.untyped.is_empty();
    standard_attributes.unify(work, &mut shapes, if is_lax { Lookup::BelowWildcards } else { Lookup::Never });
    let globals = &mut standard_attributes.globals;
    // A validator checks IDs and references, which the grammar does not. Where fitting has changed which values are
    // IDs, it could reject a valid document, so those become plain names.
    if has_demands(&work.grammar) && change_all(&mut work.grammar, &mut shapes, globals, without_ambiguous_ids) {
        work.notes.insert("where an ID or a reference shares a union with other names, it became a plain name".into());
    }
    if targets.are_lost_in(&work.grammar) || targets.may_lie_below(&work.grammar, &wildcards.skipped) {
        change_all(&mut work.grammar, &mut shapes, globals, references::plain);
        work.notes.insert(references::NOTE.into());
    }
    work.seal();
    alternatives.join(&mut work.grammar);
    if options.global_elements {
        roots::add_unambiguous(work);
    } else if work.grammar.origin.is_inferred && !options.keep_roots {
        roots::add_foreign(work);
    }
    literals::note_defaults(work, shapes.values().map(|shape| shape.attributes), &standard_attributes);
    let grammar = work.grammar.clone();
    let process_contents = options.process_contents;
    let assertions = Assertions::default();
    let absorbed = if keeps_absorbed { wildcards.absorbed } else { NameSet::default() };
    Ok(Plan {
        shapes,
        instance_types,
        standard_attributes,
        process_contents,
        lax,
        absorbed,
        widened,
        has_other_order,
        version,
        alternatives,
        assertions,
        plainer_models: plainer.clone(),
        grammar,
    })
}

/// Changes every model, and its shape alike. Says whether any is different.
fn change_all(
    grammar: &mut Grammar,
    shapes: &mut OrderedMap<RuleId, Shape>,
    global_attributes: &mut OrderedMap<Name, ExprId>,
    change: fn(&mut Grammar, ExprId, &mut Memo) -> ExprId,
) -> bool {
    let memo = &mut Memo::default();
    grammar.map_models(|grammar, model| change(grammar, model, memo));
    let parts = shapes.values_mut().flat_map(|shape| [&mut shape.attributes, &mut shape.children]);
    for part in parts.chain(global_attributes.values_mut()) {
        *part = change(grammar, *part, memo);
    }
    memo.iter().any(|(before, after)| before != after)
}
