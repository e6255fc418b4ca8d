//! A schema of RELAX NG as it was written, and what the rest of Hedgerow may ask of it.

use hedgerow_format::{Embedded, Written};
use hedgerow_grammar::schema::{ComponentKind, Module, Node, Schema, Visit};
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
