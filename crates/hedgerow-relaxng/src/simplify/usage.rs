//! What a model's text would hold: the definitions that the start reaches, their patterns, and how often each is referred to.

use itertools::Itertools;

use super::model::{DefinitionId, Kind, Model, PatternId};

pub struct Usage {
    /// In the order of their ids, so the start is first.
    pub definitions: Vec<DefinitionId>,
    /// In the order of their ids, so parts come before the whole.
    pub patterns: Vec<PatternId>,
    references: Vec<usize>,
}

impl Usage {
    pub fn of(model: &Model) -> Self {
        let mut is_met = vec![false; model.node_count()];
        let mut definitions = vec![DefinitionId::START];
        let mut pending = vec![model[DefinitionId::START].body];
        while let Some(id) = pending.pop() {
            if !std::mem::replace(&mut is_met[id.0], true) {
                pending.extend(model.parts(id));
                if let Kind::Ref(definition) = model[id].kind {
                    definitions.push(definition);
                    pending.push(model[definition].body);
                }
            }
        }
        let definitions = definitions.into_iter().sorted().dedup().collect_vec();
        let patterns = is_met.into_iter().positions(|is_met| is_met).map(PatternId).collect_vec();
        let (mut written, mut references) = (vec![0; model.node_count()], vec![0; model.definitions.len()]);
        definitions.iter().for_each(|&definition| written[model[definition].body.0] += 1);
        for &id in patterns.iter().rev() {
            model.parts(id).iter().for_each(|part| written[part.0] += written[id.0]);
            if let Kind::Ref(definition) = model[id].kind {
                references[definition.0] += written[id.0];
            }
        }
        Self { definitions, patterns, references }
    }

    pub fn references(&self, definition: DefinitionId) -> usize {
        self.references[definition.0]
    }

    /// The definitions, elements, attributes, references and values of the text. Operators do not count.
    pub fn size(&self, model: &Model) -> usize {
        let sizes = sizes(model, self, |_| 0);
        self.definitions.iter().map(|&definition| 1 + sizes[model[definition].body.0]).sum()
    }
}

/// For each pattern in use, its share of [`Usage::size`], with `extra` added for each pattern in it.
pub fn sizes(model: &Model, usage: &Usage, extra: impl Fn(PatternId) -> usize) -> Vec<usize> {
    let mut sizes = vec![0; model.node_count()];
    for &id in &usage.patterns {
        let parts: usize = model.parts(id).iter().map(|part| sizes[part.0]).sum();
        sizes[id.0] = extra(id)
            + match model[id].kind {
                // The XML syntax leaves this value out.
                Kind::Attribute(_, value) if model.if_bare(value) == Some(&Kind::Text) => 1,
                Kind::Join(..) | Kind::Repeat(..) | Kind::Mixed(_) | Kind::Except(_) => parts,
                _ => 1 + parts,
            };
    }
    sizes
}
