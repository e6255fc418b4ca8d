//! A schema of RELAX NG as it was written, and what the rest of Hedgerow may ask of it.

use hedgerow_format::{Embedded, Written};
use hedgerow_grammar::Name;
use hedgerow_grammar::schema::{ComponentKind, Module, NameClassKind, Node, PatternKind, Schema, Visit};
use itertools::Itertools;

pub(crate) struct Modules(pub Schema);

/// Adds the foreign elements of a construct and of all inside it. `owner` is the name of the element around it.
fn embedded(mut visit: Visit<'_>, mut owner: Option<Name>, found: &mut Vec<Embedded>) {
    let mut markup = Vec::new();
    match &visit {
        Visit::Component(Node { kind: ComponentKind::Annotation(element), .. }) => markup.push(element.clone()),
        Visit::Pattern(Node { kind: PatternKind::Element(names, _), .. }) => {
            owner = match &names.kind {
                NameClassKind::Name(namespace, local) => {
                    Some(Name::new(namespace.clone().unwrap_or_default(), local.clone()))
                }
                _ => None,
            };
        }
        _ => {}
    }
    markup.extend(visit.parts().1.iter().flat_map(|own| own.elements.iter().chain(&own.following)).cloned());
    found.extend(markup.into_iter().map(|markup| Embedded { markup, owner: owner.clone() }));
    visit.children().into_iter().for_each(|child| embedded(child, owner.clone(), found));
}

impl Modules {
    /// The flattened schema, or the first module if the modules do not fit together.
    fn as_one(&self) -> Module {
        self.0.flatten().map_or_else(|_| self.0.modules[0].clone(), |module| module.into_owned())
    }
}

impl Written for Modules {
    fn embedded(&self) -> Vec<Embedded> {
        let mut found = Vec::new();
        embedded(Visit::Pattern(&mut self.as_one().body), None, &mut found);
        found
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
