//! Divides one grammar into the modules of its source. Every name is defined once, so no `include` overrides anything.

use std::sync::Arc;

use hedgerow_format::{Modules, NOTHING_LEFT, escape};
use hedgerow_grammar::schema::{Component, ComponentKind, Link, Module, Pattern, PatternKind};
use itertools::Itertools;

/// One module for each of `modules`, with the definitions that came from it. `names` are those of their files.
pub(crate) fn divided(mut whole: Module, modules: &Modules, names: &[String]) -> Vec<Module> {
    let PatternKind::Grammar(components) = &mut whole.body.kind else { return vec![whole] };
    let mut members = (0..modules.count()).map(|_| Vec::new()).collect_vec();
    for (module, name) in names.iter().enumerate() {
        let link = Link { href: escape(name), inherit: Some(Arc::default()) };
        let include = Component::from(ComponentKind::Include(link, Vec::new()));
        modules.parent(module).into_iter().for_each(|parent| members[parent].push(include.clone()));
    }
    std::mem::take(components).into_iter().for_each(|component| members[modules.at(component.span)].push(component));
    let mut header = std::mem::take(&mut whole.header);
    let mut footer = whole.body.take_annotations();
    let module = |members: Vec<Component>| {
        // The first module takes the header and the last comments. One that has no member says so in its own.
        header.extend(members.is_empty().then(|| NOTHING_LEFT.into()));
        let body = Pattern::from(PatternKind::Grammar(members)).annotated(std::mem::take(&mut footer));
        Module { header: std::mem::take(&mut header), body, ..whole.clone() }
    };
    members.into_iter().map(module).collect()
}
