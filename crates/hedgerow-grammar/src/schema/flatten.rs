//! Puts a schema's modules into one, with overridden definitions removed.

use std::borrow::Cow;
use std::sync::Arc;

use super::shared::{Instance, Shared};
use super::{Component, ComponentKind, Definition, Link, Module, Namespace, Pattern, PatternKind, Schema, Visit};
use crate::{DEEPEST, Diagnostic, OrderedMap, Span};

/// The constructs in all modules, counted once for each use. Modules that each include the next twice double at each
/// level.
const MOST_CONSTRUCTS: usize = 2_000_000;

/// The names that an `include` overrides, each with its place and with whether the included grammar has it.
type Overrides = OrderedMap<Option<Arc<str>>, (Span, bool)>;

impl Schema {
    /// The schema as a single module.
    pub fn flatten(&self) -> Result<Cow<'_, Module>, Diagnostic> {
        let first = &self.modules[0];
        if first.links.is_empty() {
            return Ok(Cow::Borrowed(first));
        }
        let mut inliner = Inliner { schema: self, constructs: 0, shared: Shared::of(self) };
        let mut body = inliner.module(&(0, None), 0)?;
        // A shared module becomes a definition, and a definition needs a grammar to stand in.
        if inliner.shared.is_needed() && !matches!(body.kind, PatternKind::Grammar(_)) {
            let span = body.span;
            let start = ComponentKind::Define(Definition { name: None, combine: None, body });
            body = Pattern::new(PatternKind::Grammar(vec![Component::new(start, span)]), span);
        }
        inliner.resolve(Visit::Pattern(&mut body), 0)?;
        // What a further module inherits depends on who refers to it, so it cannot be declared for the whole. Nor is its
        // default namespace that of the whole.
        let prefixes = self.modules.iter().enumerate().flat_map(|(index, module)| {
            let holds_for_all = move |(prefix, namespace): &&(Arc<str>, Namespace)| {
                index == 0 || (namespace.is_some() && !prefix.is_empty())
            };
            module.prefixes.iter().filter(holds_for_all).cloned()
        });
        let libraries = self.modules.iter().flat_map(|module| module.libraries.iter().cloned()).collect();
        let mut whole = Module {
            header: first.header.clone(),
            prefixes: prefixes.collect(),
            libraries,
            ..Module::new(first.file, body)
        };
        make_root_namespace_the_default(&mut whole);
        Ok(Cow::Owned(whole))
    }
}

/// Each module had a default namespace of its own. The whole gets that of its root, whose vocabulary then needs no prefix.
fn make_root_namespace_the_default(whole: &mut Module) {
    let Some(root) = whole.root_namespace() else { return };
    // Nothing is passed down to a whole schema. Only one whose root could inherit a namespace is left able to.
    if root.is_some() {
        let settle = |namespace: &mut Namespace| _ = namespace.get_or_insert_default();
        Visit::Pattern(&mut whole.body).walk(&mut |visit| visit.namespace().into_iter().for_each(settle));
        whole.prefixes.iter_mut().for_each(|(_, namespace)| settle(namespace));
    }
    whole.prefixes.retain(|(prefix, _)| !prefix.is_empty());
    whole.prefixes.insert(0, (Arc::default(), root));
}

struct Inliner<'a> {
    schema: &'a Schema,
    constructs: usize,
    shared: Shared,
}

impl Inliner<'_> {
    /// Counts one construct against the limits.
    fn count(&mut self, span: Span, depth: usize) -> Result<(), Diagnostic> {
        self.constructs += 1;
        let problem = match () {
            _ if self.constructs > MOST_CONSTRUCTS => format!("expand past the limit of {MOST_CONSTRUCTS} constructs"),
            _ if depth > DEEPEST => format!("nest deeper than the limit of {DEEPEST}"),
            _ => return Ok(()),
        };
        Err(Diagnostic::new(span, format!("the modules {problem}")))
    }

    /// The pattern of a module with what it includes. Each external reference that is left has the number of its module
    /// for an address.
    fn module(&mut self, (index, inherit): &Instance, depth: usize) -> Result<Pattern, Diagnostic> {
        let module = &self.schema.modules[*index];
        let mut body = module.body.clone();
        self.include(Visit::Pattern(&mut body), module, inherit, depth)?;
        if *index > 0 {
            body.annotations_mut().comments.splice(0..0, module.header.iter().cloned());
        }
        Ok(body)
    }

    /// Replaces each `include` inside the construct by a `div`, and fills in the inherited namespace.
    fn include(
        &mut self,
        mut visit: Visit<'_>,
        module: &Module,
        inherit: &Namespace,
        depth: usize,
    ) -> Result<(), Diagnostic> {
        let span = visit.parts().0;
        self.count(span, depth)?;
        if let Some(namespace @ None) = visit.namespace() {
            namespace.clone_from(inherit);
        }
        visit.children().into_iter().try_for_each(|child| self.include(child, module, inherit, depth + 1))?;
        match visit {
            Visit::Pattern(Pattern { kind: PatternKind::External(link), .. }) => {
                // An `href` means something only in its own module, which `resolve` will no longer know.
                link.href = module.links[&link.href].to_string();
            }
            Visit::Component(Component { kind, .. }) => {
                if let ComponentKind::Include(Link { href, inherit }, overriding) = kind {
                    let body = self.module(&(module.links[&*href], inherit.clone()), depth + 1)?;
                    *kind = ComponentKind::Div(included(body, std::mem::take(overriding), href, span)?);
                }
            }
            _ => {}
        }
        Ok(())
    }

    /// Puts its pattern, or a reference to that, in the place of each external reference.
    fn resolve(&mut self, mut visit: Visit<'_>, depth: usize) -> Result<(), Diagnostic> {
        if depth > DEEPEST {
            return self.count(visit.parts().0, depth);
        }
        let is_grammar = matches!(visit, Visit::Pattern(Pattern { kind: PatternKind::Grammar(_), .. }));
        if is_grammar {
            self.shared.enter();
        }
        visit.children().into_iter().try_for_each(|child| self.resolve(child, depth + 1))?;
        let Visit::Pattern(pattern) = visit else { return Ok(()) };
        match &mut pattern.kind {
            PatternKind::Grammar(members) => members.extend(self.shared.leave()),
            PatternKind::External(link) => {
                let instance = (link.href.parse().unwrap_or_default(), link.inherit.clone());
                let body = match self.shared.reference(&instance) {
                    Some(name) => Pattern::new(PatternKind::Ref(name), pattern.span),
                    None => {
                        let mut body = self.module(&instance, depth + 1)?;
                        self.resolve(Visit::Pattern(&mut body), depth + 1)?;
                        self.shared.define(instance, body)
                    }
                };
                *pattern = body.annotated(pattern.take_annotations());
            }
            _ => {}
        }
        Ok(())
    }
}

/// The members that stand for an `include`: the grammar `body` less what is overridden, and then the overriding ones.
fn included(
    mut body: Pattern,
    mut overriding: Vec<Component>,
    href: &str,
    span: Span,
) -> Result<Vec<Component>, Diagnostic> {
    let annotations = body.take_annotations();
    let PatternKind::Grammar(mut members) = body.kind else {
        let error = Diagnostic::new(span, format!("`{href}` is included, but is not a grammar"));
        return Err(error.help("refer to a lone pattern with `external`"));
    };
    let mut overrides = Overrides::default();
    let mut kept = Vec::new();
    retain_definitions(&mut overriding, &mut |name, span| {
        overrides.insert(name.clone(), (span, false));
        true
    });
    retain_definitions(&mut members, &mut |name, _| {
        let overridden = overrides.get_mut(name).map(|entry| entry.1 = true).is_some();
        kept.extend(name.clone().filter(|_| !overridden));
        !overridden
    });
    if let Some((name, (span, _))) = overrides.iter().find(|(_, entry)| !entry.1) {
        let name = name.as_deref().unwrap_or("start");
        let error = Diagnostic::new(*span, format!("`{href}` has no `{name}` to override"));
        return Err(error.suggest(name, kept.iter().map(|name| &**name)));
    }
    overriding.insert(0, Component::new(ComponentKind::Div(members), body.span).annotated(annotations));
    Ok(overriding)
}

/// Keeps the definitions for which `keep` is true, also inside each `div`.
fn retain_definitions(members: &mut Vec<Component>, keep: &mut impl FnMut(&Option<Arc<str>>, Span) -> bool) {
    members.retain_mut(|member| match &mut member.kind {
        ComponentKind::Define(definition) => keep(&definition.name, member.span),
        ComponentKind::Div(inner) => {
            retain_definitions(inner, keep);
            true
        }
        _ => true,
    });
}
