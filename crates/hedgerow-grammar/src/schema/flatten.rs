//! Puts a schema's modules into one, with overridden definitions removed.

use std::borrow::Cow;
use std::sync::Arc;

use super::{Component, ComponentKind, Link, Module, Pattern, PatternKind, Schema, Visit};
use crate::{DEEPEST, Diagnostic, OrderedMap, Span};

/// Modules that each use the next twice would double without end.
const MOST_CONSTRUCTS: usize = 2_000_000;

type Overrides = OrderedMap<Option<Arc<str>>, (Span, bool)>;

impl Schema {
    /// The schema as a single module.
    pub fn flatten(&self) -> Result<Cow<'_, Module>, Diagnostic> {
        let first = &self.modules[0];
        if first.links.is_empty() {
            return Ok(Cow::Borrowed(first));
        }
        let body = Inliner { schema: self, constructs: 0 }.module(0, &None, 0)?;
        let prefixes = self.modules.iter().enumerate().flat_map(|(index, module)| {
            module.prefixes.iter().filter(move |(_, namespace)| index == 0 || namespace.is_some()).cloned()
        });
        let libraries = self.modules.iter().flat_map(|module| module.libraries.iter().cloned()).collect();
        Ok(Cow::Owned(Module {
            header: first.header.clone(),
            prefixes: prefixes.collect(),
            libraries,
            ..Module::new(first.file, body)
        }))
    }
}

struct Inliner<'a> {
    schema: &'a Schema,
    constructs: usize,
}

impl Inliner<'_> {
    fn module(&mut self, index: usize, inherit: &super::Namespace, depth: usize) -> Result<Pattern, Diagnostic> {
        let mut body = self.schema.modules[index].body.clone();
        self.inline(Visit::Pattern(&mut body), index, inherit, depth)?;
        Ok(body)
    }

    fn inline(
        &mut self,
        mut visit: Visit<'_>,
        index: usize,
        inherit: &super::Namespace,
        depth: usize,
    ) -> Result<(), Diagnostic> {
        let span = visit.parts().0;
        self.constructs += 1;
        if self.constructs > MOST_CONSTRUCTS {
            return Err(Diagnostic::new(
                span,
                format!("the modules expand past the limit of {MOST_CONSTRUCTS} constructs"),
            ));
        }
        if depth > DEEPEST {
            return Err(Diagnostic::new(span, format!("the modules nest deeper than the limit of {DEEPEST}")));
        }
        if let Some(namespace @ None) = visit.namespace() {
            namespace.clone_from(inherit);
        }
        visit.children().into_iter().try_for_each(|child| self.inline(child, index, inherit, depth + 1))?;
        let Some(Link { href, inherit }) = visit.link().cloned() else { return Ok(()) };
        let target = self.schema.modules[index].links[&href];
        let mut body = self.module(target, &inherit, depth + 1)?;
        body.annotations_mut().comments.splice(0..0, self.schema.modules[target].header.iter().cloned());
        match visit {
            Visit::Pattern(pattern) => *pattern = body.annotated(pattern.take_annotations()),
            Visit::Component(Component { kind, .. }) => {
                if let ComponentKind::Include(_, overriding) = kind {
                    *kind = ComponentKind::Div(included(body, std::mem::take(overriding), &href, span)?);
                }
            }
            _ => {}
        }
        Ok(())
    }
}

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
    let (mut overrides, mut kept) = (Overrides::default(), Vec::new());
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
