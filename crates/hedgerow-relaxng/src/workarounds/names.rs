//! Names in a copy that XML has allowed only since its fifth edition, such as `ሀ`.
//!
//! Jing 20220510 refuses them even where no document could have them: `relaxng/newer-name`.

use std::sync::Arc;

use hedgerow_grammar::schema::{ComponentKind, Definition, Module, NameClassKind, Node, PatternKind, Visit};
use hedgerow_grammar::{Diagnostic, Namer, OrderedMap, Span, is_portable_name};

/// The name that the construct defines or refers to.
fn definition_name<'a>(visit: &'a mut Visit<'_>) -> Option<&'a mut Arc<str>> {
    match visit {
        Visit::Component(Node { kind: ComponentKind::Define(Definition { name, .. }), .. }) => name.as_mut(),
        Visit::Pattern(Node { kind: PatternKind::Ref(name) | PatternKind::ParentRef(name), .. }) => Some(name),
        _ => None,
    }
}

fn walk(modules: &mut [Module], mut each: impl FnMut(Span, &mut Visit<'_>)) {
    for module in modules {
        Visit::Pattern(&mut module.body).walk(&mut |visit| each(visit.parts().0, visit));
    }
}

fn too_new_message(name: &str) -> String {
    format!("`{name}` is a name only since the fifth edition of XML")
}

/// Gives such definitions other names, alike in all modules, with a warning for each.
pub(super) fn rename_definitions(modules: &mut [Module]) -> Vec<Diagnostic> {
    let mut first_places = OrderedMap::default();
    walk(modules, |span, visit| {
        if let Some(name) = definition_name(visit).filter(|name| !is_portable_name(name)) {
            first_places.entry(name.clone()).or_insert(span);
        }
    });
    if first_places.is_empty() {
        return Vec::new();
    }
    // The names that stay are taken first, so that no new one equals any of them.
    let mut namer = Namer::default();
    walk(modules, |_, visit| {
        _ = definition_name(visit).filter(|name| is_portable_name(name)).map(|name| namer.claim(name))
    });
    let new_names: OrderedMap<_, _> = first_places.keys().map(|name| (name.clone(), namer.claim(name))).collect();
    walk(modules, |_, visit| {
        if let Some(name) = definition_name(visit)
            && let Some(new) = new_names.get(name)
        {
            *name = new.clone();
        }
    });
    let warning = |(name, &span): (&Arc<str>, &Span)| {
        Diagnostic::new(span, format!("{}, so for Jing it becomes `{}`", too_new_message(name), new_names[name]))
    };
    first_places.iter().map(warning).collect()
}

/// A warning for each such name that is left: of an element or an attribute, or of a definition in a lone module.
pub(super) fn too_new(modules: &mut [Module]) -> Vec<Diagnostic> {
    let mut warnings = Vec::new();
    walk(modules, |span, visit| {
        let name = match visit {
            Visit::NameClass(Node { kind: NameClassKind::Name(_, local), .. }) => Some(local),
            _ => definition_name(visit),
        };
        if let Some(name) = name.filter(|name| !is_portable_name(name)) {
            warnings.push(Diagnostic::new(span, format!("{}, so Jing will refuse it", too_new_message(name))));
        }
    });
    warnings
}
