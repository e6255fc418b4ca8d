//! A module that several external references name becomes one definition, which is named after its file.
//!
//! If it refers to nothing outside itself, it is defined in the outermost grammar, and each grammar on the way down
//! passes it on with `name = parent name`. Otherwise its meaning depends on the grammar around it, and it is defined there.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Component, ComponentKind, Definition, Namespace, Pattern, PatternKind, Schema, Visit};
use crate::{Namer, OrderedMap};

/// A module, and the namespace that it inherits.
pub(super) type Instance = (usize, Namespace);

/// A definition that stands for a module.
struct Added {
    name: Arc<str>,
    body: Pattern,
    /// Whether it refers to nothing outside itself.
    is_closed: bool,
}

pub(super) struct Shared {
    /// The name that each module with several references would like.
    stems: FxHashMap<usize, String>,
    namer: Namer,
    /// For each open grammar, from the outermost, what it gains.
    open: Vec<OrderedMap<Instance, Added>>,
}

/// Whether a reference leads out of the construct, which stands within this many grammars of its own module.
/// Those to `shared` modules that are closed do not count.
fn reaches_out(mut visit: Visit<'_>, grammars: usize, shared: &[&Arc<str>]) -> bool {
    let inside = match &visit {
        Visit::Pattern(Pattern { kind: PatternKind::Ref(name), .. }) => {
            return grammars == 0 && !shared.contains(&name);
        }
        Visit::Pattern(Pattern { kind: PatternKind::ParentRef(name), .. }) => {
            return grammars <= 1 && !shared.contains(&name);
        }
        Visit::Pattern(Pattern { kind: PatternKind::Grammar(_), .. }) => grammars + 1,
        _ => grammars,
    };
    visit.children().into_iter().any(|child| reaches_out(child, inside, shared))
}

impl Shared {
    pub fn of(schema: &Schema) -> Self {
        let mut namer = Namer::default();
        let stems = schema.modules.iter().flat_map(|module| &module.externals);
        let mut counts = OrderedMap::<usize, (usize, &str)>::default();
        stems.for_each(|(module, stem)| counts.entry(*module).or_insert((0, stem)).0 += 1);
        let stems: FxHashMap<_, _> = counts
            .into_iter()
            .filter(|(_, entry)| entry.0 > 1)
            .map(|(module, entry)| (module, entry.1.into()))
            .collect();
        // The new names must differ from every name that is defined or referred to anywhere.
        for module in schema.modules.iter().filter(|_| !stems.is_empty()) {
            Visit::Pattern(&mut module.body.clone()).walk(&mut |visit| match visit {
                Visit::Component(Component {
                    kind: ComponentKind::Define(Definition { name: Some(name), .. }),
                    ..
                })
                | Visit::Pattern(Pattern { kind: PatternKind::Ref(name) | PatternKind::ParentRef(name), .. }) => {
                    namer.take(name);
                }
                _ => {}
            });
        }
        Self { stems, namer, open: Vec::new() }
    }

    /// Whether any module has several external references.
    pub fn is_needed(&self) -> bool {
        !self.stems.is_empty()
    }

    /// Begins a grammar, which lasts until [`Shared::leave`].
    pub fn enter(&mut self) {
        self.open.push(OrderedMap::default());
    }

    /// The definitions that the innermost grammar has gained.
    pub fn leave(&mut self) -> impl Iterator<Item = Component> + use<> {
        self.open.pop().expect("a grammar was entered").into_values().map(|Added { name, body, .. }| {
            let span = body.span;
            Component::new(ComponentKind::Define(Definition { name: Some(name), combine: None, body }), span)
        })
    }

    /// The name by which the innermost grammar knows the module, if that has been defined for it.
    pub fn reference(&mut self, instance: &Instance) -> Option<Arc<str>> {
        if let Some(own) = self.open.last()?.get(instance) {
            return Some(own.name.clone());
        }
        let outermost = self.open[0].get(instance).filter(|added| added.is_closed)?;
        let name = outermost.name.clone();
        let body = Pattern::new(PatternKind::ParentRef(name.clone()), outermost.body.span);
        for inner in &mut self.open[1..] {
            inner.entry(instance.clone()).or_insert_with(|| Added {
                name: name.clone(),
                body: body.clone(),
                is_closed: true,
            });
        }
        Some(name)
    }

    /// What is to stand in the place of the first reference to a module that has this pattern.
    pub fn define(&mut self, instance: Instance, mut body: Pattern) -> Pattern {
        let Some(stem) = self.stems.get(&instance.0) else { return body };
        let name = self.namer.claim(stem);
        let reference = Pattern::new(PatternKind::Ref(name.clone()), body.span);
        let closed: Vec<_> = self.open[0].values().filter(|added| added.is_closed).map(|added| &added.name).collect();
        let is_closed = !reaches_out(Visit::Pattern(&mut body), 0, &closed);
        let home = if is_closed { 0 } else { self.open.len() - 1 };
        self.open[home].insert(instance.clone(), Added { name, body, is_closed });
        // This passes the name on through the grammars between its home and the reference.
        self.reference(&instance);
        reference
    }
}
