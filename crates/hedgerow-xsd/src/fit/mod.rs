//! Fits a grammar to XSD, one limit to a file. Afterwards every model has a shape that XSD can spell.

mod all;
mod alternatives;
mod assertions;
mod attributes;
mod exceptions;
mod literals;
mod roots;
mod wildcards;
mod xsi;

use hedgerow_analysis::Determinism;
use hedgerow_grammar::{Exhausted, ExprId, Grammar, Has, LossKind, Memo, OrderedMap, RuleId, Span};
use hedgerow_rewrite::ids::{has_demands, without_rivalled_ids};
use hedgerow_rewrite::references::{self, Targets};
use hedgerow_rewrite::separate::{Attributes, Shape, expand_interleaves, free_interleaves, mixed, relax_interleaves};
use hedgerow_rewrite::{Determinizer, Rewriting, Suspect};
use rustc_hash::FxHashMap;

pub(crate) use exceptions::as_assertion;
pub(crate) use literals::{can_default, check_namespaces};
pub(crate) use xsi::InstanceTypes;

use crate::model::Version;
use crate::options::{ProcessContents, XsdOptions};
use crate::workarounds::counts::fit_counter;
use crate::workarounds::xmlschema::many_assertions::join_if_many;
use crate::workarounds::xmlschema::plainer_models::PlainerModels;
use alternatives::Alternatives;
use assertions::Assertions;
use wildcards::{apply_process_contents, is_wildcard};

/// About how long Xerces may take over the exact form of one model.
const SECONDS_TO_LOAD: u64 = 3;
/// Rules may be unable to say a long order that the schema gives up, and they are asked for to be exact.
const SECONDS_TO_LOAD_WITH_RULES: u64 = 30;

/// What the builder needs beside the grammar.
pub(crate) struct Plan {
    /// The shape of each rule that gets a type.
    pub shapes: OrderedMap<RuleId, Shape>,
    pub instance_types: InstanceTypes,
    pub process_contents: ProcessContents,
    pub version: Version,
    pub alternatives: Alternatives,
    pub assertions: Assertions,
    /// The grammar that is to be printed.
    pub grammar: Grammar,
}

/// Also gives what the result accepts, if assertions or alternatives make that less than the grammar of `work` does.
/// `refused_rules` gives the rules of a plan in XSD 1.1 whose models must be plainer.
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
    let source = (version == Version::Xsd11).then(|| work.grammar.clone());
    let mut plainer = PlainerModels::default();
    let mut plan = loop {
        let before = source.is_some().then(|| work.clone());
        let plan = structure(work, options, version, has_rules, &plainer)?;
        match before.filter(|_| plainer.simplify(refused_rules(&plan))) {
            Some(before) => *work = before,
            None => break plan,
        }
    };
    let Plan { grammar, alternatives, instance_types, process_contents, assertions, .. } = &mut plan;
    *assertions =
        source.map(|source| Assertions::find(&source, grammar, alternatives, instance_types)).unwrap_or_default();
    let conditioned = assertions.apply(grammar, alternatives, |marked| {
        let mut marked = Rewriting::new(marked);
        apply_process_contents(&mut marked, *process_contents, &instance_types.untyped);
        marked.grammar
    });
    assertions.drop_noticed_defaults(work);
    join_if_many(&mut assertions.of_rule, grammar);
    apply_process_contents(work, *process_contents, &instance_types.untyped);
    Ok((plan, conditioned))
}

/// The plan, but for its assertions.
fn structure(
    work: &mut Rewriting,
    options: XsdOptions,
    version: Version,
    has_rules: bool,
    plainer: &PlainerModels,
) -> Result<Plan, Exhausted> {
    let targets = Targets::of(&work.grammar);
    wildcards::split_labels(&mut work.grammar);
    let (instance_types, alternatives) = xsi::tighten(work, version)?;
    let mut wildcards = wildcards::Wildcards::widen_all(work, version);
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

    let mut attributes = Attributes::default();
    let special = &mut attributes::Special::default();
    let mut shapes = OrderedMap::default();
    let determinizer = Determinizer::new(&work.grammar, true);
    let mut children = Children {
        determinizer: determinizer.for_xerces(if has_rules { SECONDS_TO_LOAD_WITH_RULES } else { SECONDS_TO_LOAD }),
        test: Determinism::new(&work.grammar),
        done: FxHashMap::default(),
        version,
        has_rules,
    };
    for rule in work.grammar.reachable() {
        if is_wildcard(&work.grammar, rule) || alternatives.0.contains_key(&rule) {
            continue;
        }
        let owner = Some(rule);
        let mut shape = attributes.separate(work, owner);
        attributes::fit(work, rule, &mut shape, version, special);
        mixed(work, owner, &mut shape);
        hedgerow_format::fitting::bound_size(work, owner, &mut shape);
        plainer.apply(work, rule, &mut shape, &mut children.determinizer);
        for (model, suspects) in children.steps(&mut work.grammar, &mut wildcards, shape.children) {
            shape.children = model;
            shape.commit(work, owner, suspects);
        }
        shapes.insert(rule, shape);
    }
    if has_demands(&work.grammar) && change_all(&mut work.grammar, &mut shapes, without_rivalled_ids) {
        work.notes.insert("where an ID or a reference shares a union with other names, it became a plain name".into());
    }
    if targets.are_lost_in(&work.grammar) || targets.may_lie_below(&work.grammar, &wildcards.skipped) {
        change_all(&mut work.grammar, &mut shapes, references::plain);
        work.notes.insert(references::NOTE.into());
    }
    work.seal();
    alternatives.join(&mut work.grammar);
    if options.global_elements {
        roots::add_unambiguous(work);
    }
    literals::note_defaults(work, shapes.values().map(|shape| shape.attributes));
    let grammar = work.grammar.clone();
    let process_contents = options.process_contents;
    let assertions = Assertions::default();
    Ok(Plan { shapes, instance_types, process_contents, version, alternatives, assertions, grammar })
}

/// Changes every model, and its shape alike. Says whether any is different.
fn change_all(
    grammar: &mut Grammar,
    shapes: &mut OrderedMap<RuleId, Shape>,
    change: fn(&mut Grammar, ExprId, &mut Memo) -> ExprId,
) -> bool {
    let memo = &mut Memo::default();
    grammar.map_models(|grammar, model| change(grammar, model, memo));
    for part in shapes.values_mut().flat_map(|shape| [&mut shape.attributes, &mut shape.children]) {
        *part = change(grammar, *part, memo);
    }
    memo.iter().any(|(before, after)| before != after)
}

/// Models that each include the one before, with what each may have lost.
type Steps = Vec<(ExprId, Vec<Suspect>)>;

/// Makes models of children deterministic and free of interleaves.
struct Children {
    determinizer: Determinizer,
    test: Determinism,
    done: FxHashMap<ExprId, Steps>,
    version: Version,
    /// Whether Schematron will say the rest, which is briefest where no orders are written out.
    has_rules: bool,
}

impl Children {
    fn steps(&mut self, grammar: &mut Grammar, wildcards: &mut wildcards::Wildcards, model: ExprId) -> Steps {
        if !grammar.has(model, Has::ELEMENTS) {
            return demand_nothing(grammar, model);
        }
        if let Some(known) = self.done.get(&model) {
            return known.clone();
        }
        let mut steps = Steps::new();
        let mut current = model;
        loop {
            let mut further = self.deterministic(grammar, current);
            let result = further.last().map_or(current, |step| step.0);
            // Rules count as distinct names above, so only a wildcard can still compete.
            let Some(absorbed) = self
                .test
                .conflict(grammar, result)
                .and_then(|atom| wildcards.absorb(grammar, current, &self.test.alphabet.example(atom, 0)))
            else {
                steps.append(&mut further);
                break;
            };
            steps.push((
                absorbed,
                vec![Suspect::new(
                    LossKind::Wildcard,
                    Span::NONE,
                    "a wildcard competes with other elements here, and had to absorb them",
                )],
            ));
            current = absorbed;
        }
        self.done.entry(model).or_insert(steps).clone()
    }

    fn deterministic(&mut self, grammar: &mut Grammar, mut model: ExprId) -> Steps {
        let mut steps = Steps::new();
        let mut suspects = Vec::new();
        if grammar.has(model, Has::INTERLEAVE) && self.version == Version::Xsd11 {
            let all = all::is_unordered(grammar, model).then(|| all::counted(grammar, model)).flatten();
            let is_all = all.is_some() && all::has_plain_members(grammar, model);
            let exact = all::as_written(grammar, model);
            if let Some(exact) =
                exact.or_else(|| (!is_all).then(|| expand_interleaves(grammar, &mut self.determinizer, model))?)
            {
                return vec![(exact, Vec::new())];
            } else if let Some((all, suspect)) = all {
                return vec![(all, vec![suspect])];
            }
            steps.push(free_interleaves(grammar, &mut self.determinizer, model));
            model = steps[0].0;
        } else if grammar.has(model, Has::INTERLEAVE) {
            if let Some(exact) =
                all::as_written(grammar, model).or_else(|| expand_interleaves(grammar, &mut self.determinizer, model))
            {
                return vec![(exact, Vec::new())];
            }
            if let Some((all, suspect)) = all::widened(grammar, model) {
                return vec![(all, vec![suspect])];
            }
            let relax = if self.has_rules { free_interleaves } else { relax_interleaves };
            steps.push(relax(grammar, &mut self.determinizer, model));
            model = steps[0].0;
        }
        steps.push((self.determinizer.surely(grammar, model, &mut suspects), suspects));
        steps
    }
}

/// Text alone is a string, which may be blank.
fn demand_nothing(grammar: &Grammar, value: ExprId) -> Steps {
    let is_demanded = grammar.has(value, Has::TEXT) && !grammar.nullable(value);
    Vec::from_iter(
        is_demanded
            .then(|| (ExprId::TEXT, vec![Suspect::new(LossKind::MixedContent, Span::NONE, "text cannot be demanded")])),
    )
}
