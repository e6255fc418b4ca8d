//! What is known of a pattern's language, through the references in it.

use hedgerow_grammar::schema::Operator;
use rustc_hash::FxHashMap;

use super::model::{Kind, Model, PatternId};
use super::usage::Usage;

/// What stands in a pattern. The insides of elements and attributes do not count.
#[derive(Clone, Copy, Default)]
pub struct Contents {
    /// Whether it matches with no attribute and no child.
    pub is_nullable: bool,
    pub has_attributes: bool,
    /// Elements, text or values.
    pub has_children: bool,
}

#[derive(Default)]
pub struct Facts(FxHashMap<PatternId, Contents>);

impl Facts {
    pub fn of(&mut self, model: &Model, id: PatternId) -> Contents {
        if let Some(&known) = self.0.get(&id) {
            return known;
        }
        let none = Contents::default();
        let contents = match model[id].kind {
            Kind::Ref(definition) => self.of(model, model[definition].body),
            Kind::Repeat(body, occurs) => {
                let body = self.of(model, body);
                Contents { is_nullable: body.is_nullable || occurs.min == 0, ..body }
            }
            Kind::Mixed(body) => Contents { has_children: true, ..self.of(model, body) },
            Kind::Join(operator, ref members) => {
                let all = members.iter().map(|&member| self.of(model, member));
                let joined = all.reduce(|a, b| Contents {
                    is_nullable: match operator {
                        Operator::Choice => a.is_nullable || b.is_nullable,
                        Operator::Group | Operator::Interleave => a.is_nullable && b.is_nullable,
                    },
                    has_attributes: a.has_attributes || b.has_attributes,
                    has_children: a.has_children || b.has_children,
                });
                joined.expect("a join has members")
            }
            Kind::Attribute(..) => Contents { has_attributes: true, ..none },
            Kind::Empty => Contents { is_nullable: true, ..none },
            Kind::Text => Contents { is_nullable: true, has_children: true, ..none },
            Kind::NotAllowed => none,
            Kind::Element(..) | Kind::List(_) | Kind::Except(_) | Kind::Value(_) | Kind::Chars => {
                Contents { has_children: true, ..none }
            }
        };
        *self.0.entry(id).or_insert(contents)
    }
}

/// For each pattern in use, whether anything matches it. An element that must hold itself for ever is impossible too, so
/// this works from the leaves outwards: each pattern waits for as many of its parts as it needs.
pub fn possible(model: &Model, usage: &Usage) -> Vec<bool> {
    let mut waits_for = vec![0; model.node_count()];
    let mut waiting = vec![Vec::new(); model.node_count()];
    let mut found = Vec::new();
    for &id in &usage.patterns {
        let needed = match &model[id].kind {
            Kind::Ref(definition) => std::slice::from_ref(&model[*definition].body),
            Kind::Repeat(_, occurs) if occurs.min == 0 => &[],
            Kind::Except(parts) => &parts[..1],
            _ => model.parts(id),
        };
        needed.iter().for_each(|part| waiting[part.0].push(id));
        waits_for[id.0] = match model[id].kind {
            Kind::NotAllowed | Kind::Join(Operator::Choice, _) => 1,
            Kind::Value(value) => model.leaves[value].datatype.iter().filter(|one| one.is_contradictory()).count(),
            _ => needed.len(),
        };
        found.extend((waits_for[id.0] == 0).then_some(id));
    }
    while let Some(id) = found.pop() {
        for &whole in &waiting[id.0] {
            if waits_for[whole.0] == 1 {
                found.push(whole);
            }
            waits_for[whole.0] = waits_for[whole.0].saturating_sub(1);
        }
    }
    waits_for.into_iter().map(|count| count == 0).collect()
}
