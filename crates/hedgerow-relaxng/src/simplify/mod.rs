//! Simplifies a schema as it was written, so that comments, annotations and spellings stay with their owners.
//!
//! ```text
//! source    start = map    map = element map { (oak | ash | elm)* }    elm = notAllowed
//!           oak = element oak { x, y, z, age, tag }    ash = element ash { x, y, z, age, tag, text }
//!
//! plain     The same without `elm`.
//!
//! smallest  start = element map { (element oak { oak.ash.attributes } | element ash { oak.ash.attributes, text })* }
//!           oak.ash.attributes = x, y, z, age, tag
//! ```
//!
//! The module is [gathered](gather) into a [model] of interned patterns. A few steps are repeated on that until none
//! changes anything, and it is [written](write) again. Each step keeps the language by construction. The caller
//! still compares the result with the source.

mod facts;
mod gather;
mod ids;
mod inclusion;
mod inline;
mod leaves;
mod merge;
mod model;
mod naming;
mod roots;
mod rules;
mod share;
mod strip;
mod tidy;
mod usage;
mod write;

use hedgerow_format::Simplification;
use hedgerow_grammar::schema::{Component, ComponentKind, Module, Pattern, PatternKind};
use hedgerow_grammar::{Annotations, Grammar};

use inclusion::Inclusion;
use model::{DefinitionId, Model, PatternId};
use usage::Usage;

/// One step can make room for another, so they are repeated while anything changes, but at most this often.
const MOST_ROUNDS: usize = 16;

/// What is to be done to a module.
#[derive(Clone, Copy)]
pub(crate) struct Request<'a> {
    pub how: Simplification,
    pub elements: Elements,
    /// The schema's grammar, if the user chose its roots.
    pub with_chosen_roots: Option<&'a Grammar>,
    /// The schema's grammar with plain names for the IDs that conflict, if any do.
    pub with_settled_ids: Option<&'a Grammar>,
}

/// Where a syntax lets an element stand.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Elements {
    Anywhere,
    /// Only as all of a definition. That is also the only place for documentation.
    Defined,
}

/// The module must be a whole, correct schema. `None` if the chosen roots cannot be found in it.
pub(crate) fn simplify(mut module: Module, request: Request<'_>) -> Option<Module> {
    request.how.strip.into_iter().for_each(|what| strip::strip(&mut module, what));
    let mut body = module.body;
    let source_rules = rules::markup_in(&mut body);
    let (was_grammar, span) = (matches!(body.kind, PatternKind::Grammar(_)), body.span);
    let annotations = if was_grammar { body.take_annotations() } else { Annotations::default() };
    let (mut model, elements) = gather::gather(body);
    if let Some(chosen) = request.with_chosen_roots {
        roots::choose(&mut model, &elements, chosen)?;
    }
    let inclusion = &mut Inclusion::default();
    if let Some(settled) = request.with_settled_ids {
        // The grammar has `xsd:ID` for `xsd:ID | notAllowed`, and so must the model.
        tidy::tidy(&mut model, inclusion);
        ids::settle(&mut model, settled);
    }
    if request.how.is_smallest {
        make_smallest(&mut model, request.elements, inclusion);
    } else {
        make_plain(&mut model, inclusion);
    }
    naming::name_definitions(&mut model);

    let mut body = Pattern::new(PatternKind::Grammar(write::members(&model)), span).annotated(annotations);
    let orphans = rules::orphans(&source_rules, &mut body);
    if let PatternKind::Grammar(members) = &mut body.kind {
        members.extend(orphans.into_iter().map(|markup| Component::from(ComponentKind::Annotation(markup))));
        // A schema that was one pattern stays one if it can.
        if let [Component { kind: ComponentKind::Define(start), .. }] = &members[..]
            && !was_grammar
        {
            body = start.body.clone();
        }
    }
    Some(Module { body, ..module })
}

/// The pattern of each definition in use.
type Bodies = Vec<(DefinitionId, PatternId)>;

fn bodies(model: &Model) -> Bodies {
    Usage::of(model).definitions.into_iter().map(|id| (id, model[id].body)).collect()
}

fn until_stable(model: &mut Model, mut round: impl FnMut(&mut Model)) {
    for _ in 0..MOST_ROUNDS {
        let before = bodies(model);
        round(model);
        if bodies(model) == before {
            break;
        }
    }
}

fn make_plain(model: &mut Model, inclusion: &mut Inclusion) {
    until_stable(model, |model| {
        tidy::tidy(model, inclusion);
        merge::merge_equal_definitions(model);
        share::reuse_elements(model);
    });
}

fn make_smallest(model: &mut Model, elements: Elements, inclusion: &mut Inclusion) {
    let (source, source_size) = (bodies(model), Usage::of(model).size(model));
    let may_move = |model: &Model, id: DefinitionId| {
        elements == Elements::Anywhere
            || !(model.is_element(model[id].body) || model.leaves[model[id].notes].has_markup())
    };
    tidy::tidy(model, inclusion);
    inline::inline_aliases(model);
    inline::inline_single_uses(model, |model, id, around| {
        may_move(model, id) && around.is_some_and(|it| naming::is_named_for(model, id, it))
    });
    // In each round, what is repeated is found before definitions are written out, so that it can take their names.
    until_stable(model, |model| {
        make_plain(model, inclusion);
        share::share_whole_patterns(model);
        share::share_parts_of_lists(model);
        inline::inline_aliases(model);
        inline::inline_single_uses(model, |model, id, _| may_move(model, id));
    });
    // A name for a long datatype shortens the text, but is one more definition. In a tiny schema nothing makes up for that.
    if Usage::of(model).size(model) > source_size {
        source.into_iter().for_each(|(id, body)| model[id].body = body);
        make_plain(model, inclusion);
    }
}
