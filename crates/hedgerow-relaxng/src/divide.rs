//! Divides one grammar into the modules of its source. Every name is defined once, so no `include` overrides anything.

use std::sync::Arc;

use hedgerow_format::{Modules, NOTHING_LEFT, escape};
use hedgerow_grammar::schema::{Component, ComponentKind, Link, Module, NameClassKind, Pattern, PatternKind, Visit};
use itertools::Itertools;

use crate::context::Inclusion;

/// One module for each of `modules`, with the definitions that came from it. `names` are those of their files.
pub(crate) fn divided(mut whole: Module, modules: &Modules, names: &[String]) -> Vec<(Module, Inclusion)> {
    let further = if modules.count() > 1 && has_namespaces(&mut whole) {
        Inclusion::WithoutInheritance
    } else {
        Inclusion::Never
    };
    let PatternKind::Grammar(components) = &mut whole.body.kind else { return vec![(whole, Inclusion::Never)] };
    let mut members = (0..modules.count()).map(|_| Vec::new()).collect_vec();
    for (module, name) in names.iter().enumerate() {
        let link = Link { href: escape(name), inherit: Some(Arc::default()) };
        let include = Component::from(ComponentKind::Include(link, Vec::new()));
        modules.parent(module).into_iter().for_each(|parent| members[parent].push(include.clone()));
    }
    let undivided = std::mem::take(components).into_iter().flat_map(|component| within_one_module(component, modules));
    undivided.for_each(|component| members[modules.at(component.span)].push(component));
    let mut header = std::mem::take(&mut whole.header);
    let mut footer = whole.body.take_annotations();
    let module = |(index, mut members): (usize, Vec<Component>)| {
        if index > 0 {
            header = take_header(&mut members);
        }
        // The first module takes the header and the last comments. One that has no member says so in its own.
        if members.is_empty() && !header.iter().any(|comment| comment.contains(NOTHING_LEFT)) {
            header.push(NOTHING_LEFT.into());
        }
        let body = Pattern::from(PatternKind::Grammar(members)).annotated(std::mem::take(&mut footer));
        Module { header: std::mem::take(&mut header), body, ..whole.clone() }
    };
    members
        .into_iter()
        .enumerate()
        .map(module)
        .zip([Inclusion::Never].into_iter().chain(std::iter::repeat(further)))
        .collect()
}

/// The member as it can stand in one module. A `div` that has definitions of several gives way to its members.
fn within_one_module(mut member: Component, modules: &Modules) -> Vec<Component> {
    let ComponentKind::Div(inner) = &mut member.kind else { return vec![member] };
    *inner = std::mem::take(inner).into_iter().flat_map(|inner| within_one_module(inner, modules)).collect();
    if inner.iter().all(|inner| modules.at(inner.span) == modules.at(member.span)) {
        return vec![member];
    }
    // Its annotations stay, on a `div` that is empty.
    let inner = std::mem::take(inner);
    [member].into_iter().chain(inner).collect()
}

/// Flattening puts a module's members in a `div`, with its header as the comments of that. This undoes it.
fn take_header(members: &mut Vec<Component>) -> Vec<String> {
    let first = members.iter().position(|member| !matches!(member.kind, ComponentKind::Include(..)));
    let is_plain = |member: &Component| !member.annotations().has_markup() && member.annotations().below.is_empty();
    let Some(first) = first.filter(|&first| is_plain(&members[first])) else { return Vec::new() };
    let ComponentKind::Div(inner) = &mut members[first].kind else { return Vec::new() };
    let (inner, annotations) = (std::mem::take(inner), members[first].take_annotations());
    members.splice(first..=first, inner);
    [annotations.comments, annotations.trailing].concat()
}

/// Whether any element is in a namespace, which a module would then have as its default and pass down.
fn has_namespaces(whole: &mut Module) -> bool {
    let mut found = false;
    Visit::Pattern(&mut whole.body).walk(&mut |visit| {
        if let Visit::Pattern(Pattern { kind: PatternKind::Element(names, _), .. }) = visit {
            found |= matches!(&names.kind, NameClassKind::Name(Some(namespace), _) if !namespace.is_empty());
        }
    });
    found
}
