//! Definitions of one name that combine, in a copy.
//!
//! Jing 20220510 makes a chain of `x |= a  x |= b  ...` just as it does of `a | b | ...`, and its stack overflows alike:
//! `relaxng/many-combined`. Only a list can be [nested](super::long_lists), so the definitions become `x |= a | b | ...`.

use std::borrow::Cow;
use std::sync::Arc;

use hedgerow_grammar::Diagnostic;
use hedgerow_grammar::schema::{
    Component, ComponentKind, Definition, Module, Node, Operator, Pattern, PatternKind, Schema, Visit,
};
use rustc_hash::FxHashMap;

use super::long_lists::{MOST_CALLS, Nesting};

/// Gathering moves an author's definitions, so it has no margin such as [`MOST_CALLS`] leaves: it waits until Jing is more
/// likely to overflow than not.
const LIKELY_OVERFLOW: usize = 5_000;

/// The name of a definition, or `None` for the start.
type DefinedName = Option<Arc<str>>;

/// Gathers the definitions of each long chain, module by module, if Jing would not get through them as they are.
pub(super) fn gather_long_chains(schema: &mut Schema) -> Vec<Diagnostic> {
    let mut lengths = FxHashMap::<DefinedName, usize>::default();
    for module in &mut schema.modules {
        Visit::Pattern(&mut module.body).walk(&mut |visit| {
            if let Visit::Component(Node { kind: ComponentKind::Define(definition), .. }) = visit
                && definition.combine.is_some()
            {
                *lengths.entry(definition.name.clone()).or_default() += 1;
            }
        });
    }
    // A shorter list would not be nested anyway.
    lengths.retain(|_, length| *length > Nesting::LONGEST_NEVER_NESTED);
    if lengths.is_empty() || !overflows(schema, &lengths) {
        return Vec::new();
    }
    schema.modules.iter_mut().flat_map(|module| gather(module, &lengths)).collect()
}

/// Whether Jing goes too deep, and the chains are to blame for a quarter of that or more.
fn overflows(schema: &Schema, chains: &FxHashMap<DefinedName, usize>) -> bool {
    // The estimate below starts from the start, which a lone module may lack. A link takes up to two calls.
    if chains.values().any(|length| 2 * length > MOST_CALLS) {
        return true;
    }
    let Ok(mut whole) = schema.flatten().map(Cow::into_owned) else { return false };
    // The estimate knows only lists, so it sees a chain once that is gathered.
    let without_chains = Nesting::NONE.calls(&mut whole);
    gather(&mut whole, chains);
    let with_chains = Nesting::NONE.calls(&mut whole);
    with_chains > LIKELY_OVERFLOW && without_chains < with_chains - with_chains / 4
}

/// Makes one definition of those that each grammar of the module has for each of these names.
fn gather(module: &mut Module, chains: &FxHashMap<DefinedName, usize>) -> Vec<Diagnostic> {
    let mut warnings = Vec::new();
    Visit::Pattern(&mut module.body).walk(&mut |visit| {
        // Definitions inside an `include` override others, so they are gathered only among themselves.
        let (Visit::Pattern(Node { kind: PatternKind::Grammar(members), .. })
        | Visit::Component(Node { kind: ComponentKind::Include(_, members), .. })) = visit
        else {
            return;
        };
        let mut later_bodies = FxHashMap::<DefinedName, (Operator, Vec<Pattern>)>::default();
        retain_definitions(members, &mut |component| {
            let ComponentKind::Define(Definition { name, combine: Some(operator), body }) = &component.kind else {
                return true;
            };
            match later_bodies.get_mut(name) {
                Some((first_operator, bodies)) if first_operator == operator => {
                    bodies.push(body.clone().annotated(component.annotations().clone()));
                    return false;
                }
                None if chains.contains_key(name) => _ = later_bodies.insert(name.clone(), (*operator, Vec::new())),
                _ => {}
            }
            true
        });
        // Neither a choice nor an interleave has an order, so the later bodies can join the first.
        retain_definitions(members, &mut |component| {
            if let ComponentKind::Define(Definition { name, combine: Some(_), body }) = &mut component.kind
                && let Some((operator, mut bodies)) = later_bodies.remove(name).filter(|later| !later.1.is_empty())
            {
                bodies.insert(0, body.clone());
                let name = name.as_deref().unwrap_or("start");
                let message = format!("Jing's stack would overflow on the definitions of `{name}`, so they are joined");
                warnings.push(Diagnostic::new(component.span, message));
                *body = Pattern::join(operator, bodies, body.span);
            }
            true
        });
    });
    warnings
}

/// Calls `keep` on each member in order, also inside each `div`, and removes those that it refuses.
fn retain_definitions(members: &mut Vec<Component>, keep: &mut impl FnMut(&mut Component) -> bool) {
    members.retain_mut(|member| match &mut member.kind {
        ComponentKind::Div(inner) => {
            retain_definitions(inner, keep);
            true
        }
        _ => keep(member),
    });
}
