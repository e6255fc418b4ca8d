//! The namespace of a module's root, found from what is written.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::{Component, ComponentKind, Module, NameClassKind, Namespace, Pattern, PatternKind};
use crate::OrderedMap;

/// The definitions of one grammar that have not been followed yet, and the index of the grammar around it.
struct Scope<'a> {
    definitions: FxHashMap<Option<&'a str>, Vec<&'a Pattern>>,
    parent: Option<usize>,
}

impl<'a> Scope<'a> {
    fn add(&mut self, members: &'a [Component]) {
        for member in members {
            match &member.kind {
                ComponentKind::Define(one) => self.definitions.entry(one.name.as_deref()).or_default().push(&one.body),
                ComponentKind::Div(inner) | ComponentKind::Include(_, inner) => self.add(inner),
                ComponentKind::Annotation(_) => {}
            }
        }
    }
}

impl Module {
    /// The namespace of the elements that can be the root, if the module shows any. Of several, it is the module's own
    /// default namespace, or else the one that has the most roots.
    pub fn root_namespace(&self) -> Option<Namespace> {
        let counts = self.roots_by_namespace();
        let default = self.prefixes.iter().find(|(prefix, _)| prefix.is_empty()).map(|(_, namespace)| namespace);
        let best = counts.into_iter().min_by_key(|&(namespace, count)| Reverse((Some(namespace) == default, count)));
        best.map(|(namespace, _)| namespace.clone())
    }

    fn roots_by_namespace(&self) -> OrderedMap<&Namespace, usize> {
        let mut counts = OrderedMap::default();
        let mut scopes = Vec::<Scope<'_>>::new();
        let mut pending = vec![(&self.body, None::<usize>)];
        while let Some((pattern, scope)) = pending.pop() {
            let (name, home) = match &pattern.kind {
                PatternKind::Element(names, _) => {
                    if let NameClassKind::Name(namespace, _) = &names.kind {
                        *counts.entry(namespace).or_default() += 1;
                    }
                    continue;
                }
                PatternKind::Join(_, parts) => {
                    pending.extend(parts.iter().rev().map(|part| (part, scope)));
                    continue;
                }
                PatternKind::Grammar(members) => {
                    let mut inner = Scope { definitions: FxHashMap::default(), parent: scope };
                    inner.add(members);
                    scopes.push(inner);
                    (None, Some(scopes.len() - 1))
                }
                PatternKind::Ref(name) => (Some(&**name), scope),
                PatternKind::ParentRef(name) => (Some(&**name), scope.and_then(|scope| scopes[scope].parent)),
                _ => continue,
            };
            // A definition is taken out when it is followed, so a cycle ends.
            let bodies = home.and_then(|home| scopes[home].definitions.remove(&name));
            pending.extend(bodies.into_iter().flatten().rev().map(|body| (body, home)));
        }
        counts
    }
}
