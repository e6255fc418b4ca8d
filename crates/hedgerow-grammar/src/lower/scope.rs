//! The definitions of one grammar, with those of one name combined.

use std::sync::Arc;

use crate::schema::{Component, ComponentKind, Operator, Pattern};
use crate::{Annotations, Diagnostic, ExprId, OrderedMap, Span};

/// One `grammar` pattern. `parent` is the index of the one around it.
pub(super) struct Scope<'a> {
    /// By name; `None` is the start.
    pub definitions: OrderedMap<Option<&'a str>, Combined<'a>>,
    pub parent: Option<usize>,
}

/// All definitions of one name, to be joined by `operator`.
#[derive(Default)]
pub(super) struct Combined<'a> {
    pub name: Option<Arc<str>>,
    pub parts: Vec<(&'a Component, &'a Pattern)>,
    pub operator: Option<Operator>,
    pub progress: Progress,
    /// The one part that may have no `combine`.
    without_combine: Option<Span>,
}

/// How far a definition has been lowered.
#[derive(Clone, Copy, Default)]
pub(super) enum Progress {
    #[default]
    Waiting,
    /// With its place on the stack of definitions being expanded.
    Expanding(usize),
    Done(ExprId),
}

impl<'a> Scope<'a> {
    /// Foreign markup between the definitions goes to `loose`.
    pub fn new(
        components: &'a [Component],
        parent: Option<usize>,
        loose: &mut Annotations,
    ) -> Result<Self, Diagnostic> {
        let mut scope = Scope { definitions: OrderedMap::default(), parent };
        scope.add(components, loose)?;
        Ok(scope)
    }

    fn add(&mut self, components: &'a [Component], loose: &mut Annotations) -> Result<(), Diagnostic> {
        for component in components {
            let definition = match &component.kind {
                ComponentKind::Define(definition) => definition,
                ComponentKind::Div(members) | ComponentKind::Include(_, members) => {
                    self.add(members, loose)?;
                    continue;
                }
                ComponentKind::Annotation(element) => {
                    loose.following.push(element.clone());
                    continue;
                }
            };
            let name = definition.name.as_deref();
            let combined = self.definitions.entry(name).or_default();
            let error =
                |problem: &str| Diagnostic::new(component.span, format!("`{}` {problem}", name.unwrap_or("start")));
            match definition.combine {
                Some(operator) if *combined.operator.get_or_insert(operator) != operator => {
                    return Err(error("is combined both by choice and by interleave")
                        .related(combined.parts[0].0.span, "first defined here"));
                }
                Some(_) => {}
                None => {
                    if let Some(first) = combined.without_combine.replace(component.span) {
                        let advice = "to add to a definition, combine with `|=` or `&=` (in XML, `combine`)";
                        return Err(error("is defined twice").related(first, "first defined here").help(advice));
                    }
                }
            }
            combined.name.clone_from(&definition.name);
            combined.parts.push((component, &definition.body));
        }
        Ok(())
    }
}
