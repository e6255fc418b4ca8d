//! A schema of RELAX NG as it was written, and what the rest of Hedgerow may ask of it.

use hedgerow_format::subset::Subset;
use hedgerow_format::{Embedded, Narrowed, Read, Written, is_schematron, rule_markup};
use hedgerow_grammar::schema::{Component, ComponentKind, Module, Node, PatternKind, Schema, Visit};
use hedgerow_grammar::{Diagnostic, lower};
use itertools::Itertools;

pub(crate) struct Modules(pub Schema);

impl Modules {
    /// The flattened schema, or the first module if the modules do not fit together.
    fn as_one(&self) -> Module {
        self.0.flatten().map_or_else(|_| self.0.modules[0].clone(), |module| module.into_owned())
    }
}

impl Written for Modules {
    fn embedded(&self) -> Vec<Embedded> {
        crate::embedded::embedded(self.as_one(), &self.0.modules)
    }

    /// Only the first module is looked at, since nothing can override what that has.
    fn plainly_embeds_rules(&self) -> bool {
        matches!(&self.0.modules[0].body.kind, PatternKind::Grammar(members) if members.iter().any(has_rules))
    }

    fn patterns(&self) -> Option<usize> {
        let mut count = 0;
        Visit::Pattern(&mut self.as_one().body).walk(&mut |visit| {
            count += usize::from(matches!(visit, Visit::Pattern(one) if !matches!(one.kind, PatternKind::Grammar(_))));
        });
        Some(count)
    }

    fn narrowed(&self, subset: &Subset<'_>) -> Option<Result<Narrowed, Diagnostic>> {
        Some(crate::subset::narrow(&self.0, subset).map(|(schema, stays)| {
            // Any breach is one of the source, and has been reported.
            let read = Read { grammar: lower(&schema, &mut Vec::new()), written: Some(Box::new(Modules(schema))) };
            Narrowed { read, stays, notes: Vec::new() }
        }))
    }

    /// Those that combine count as one.
    fn definitions(&self) -> Option<usize> {
        let mut module = self.as_one();
        let mut names = Vec::new();
        Visit::Pattern(&mut module.body).walk(&mut |visit| {
            if let Visit::Component(Node { kind: ComponentKind::Define(definition), .. }) = visit {
                names.extend(definition.name.clone());
            }
        });
        Some(names.into_iter().unique().count())
    }
}

/// Whether there is Schematron at one of the places where most schemas put it: on a definition, or on its pattern.
fn has_rules(member: &Component) -> bool {
    let is_rule = |annotation| rule_markup(annotation).iter().any(|markup| is_schematron(&markup.name.namespace));
    member.annotations().elements.iter().any(is_rule)
        || match &member.kind {
            ComponentKind::Define(definition) => definition.body.annotations().elements.iter().any(is_rule),
            ComponentKind::Div(members) | ComponentKind::Include(_, members) => members.iter().any(has_rules),
            ComponentKind::Annotation(annotation) => is_rule(annotation),
        }
}
