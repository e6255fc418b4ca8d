//! The rules for a whole content model: where `all` may stand, Element Declarations Consistent, and Unique Particle
//! Attribution.
//!
//! For the last two, the particles become a grammar in which each rule is one declaration or one wildcard.

use std::sync::Arc;

use hedgerow_analysis::Determinism;
use hedgerow_grammar::{
    Diagnostic, ExprId, Grammar, Name, NameSet, Note, Occurs, OrderedMap, OrderedSet, Rule, RuleId, Span,
};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::components::Components;
use crate::findings::{Findings, Remedy};
use crate::model::{Compositor, ElementId, GroupId, Item, Particle, Schema, Term, Type, Version, Wildcard};

/// What a rule stands for.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Leaf {
    /// The element alone, without its substitutes.
    Element(ElementId),
    Any(Wildcard),
}

/// Where a particle stands in a content model.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Position {
    WholeContent,
    /// Inside another particle, or beside one.
    Nested,
}

/// The content models of a schema, as expressions over declarations and wildcards.
pub(crate) struct Models<'a> {
    components: &'a Components<'a>,
    pub grammar: Grammar,
    /// Whether an element wins over a wildcard, and so does not compete with it.
    pub(super) ranks_wildcards: bool,
    /// In the order of their rules.
    pub leaves: OrderedMap<Leaf, ExprId>,
    pub groups: FxHashMap<GroupId, ExprId>,
    /// The substitution group of each head that has one.
    pub heads: FxHashMap<ElementId, ExprId>,
    /// Where an `all` stands wrongly in each group, when the group does not stand alone.
    nested_alls: FxHashMap<GroupId, Option<Span>>,
}

impl<'a> Models<'a> {
    pub fn new(components: &'a Components<'a>) -> Self {
        Self {
            components,
            grammar: Grammar::default(),
            ranks_wildcards: components.schema.is_xsd11(),
            leaves: OrderedMap::default(),
            groups: FxHashMap::default(),
            heads: FxHashMap::default(),
            nested_alls: FxHashMap::default(),
        }
    }

    /// In XSD 1.1 a wildcard competes only with other wildcards. So each gets names that no element has: one for each
    /// of the schema's namespaces that it covers, and one for all the others.
    fn apart_from_elements(schema: &Schema, names: &NameSet) -> NameSet {
        let of_types = schema.complex_types.iter().filter_map(|kind| kind.particle());
        let mut namespaces = OrderedSet::from_iter([" other".into()]);
        for model in of_types.chain(schema.groups.iter().map(|group| &group.model)) {
            model.each(&mut |part| {
                if let Term::Any(wildcard) = &part.term {
                    namespaces.extend(wildcard.namespaces.names().namespaces().iter().cloned());
                }
            });
        }
        namespaces
            .into_iter()
            .filter(|namespace: &Arc<str>| names.covers(namespace))
            .map(|namespace| Name::new(namespace, "*"))
            .collect()
    }

    /// The expression for one declaration or wildcard. It is the same each time.
    pub fn leaf(&mut self, leaf: Leaf) -> ExprId {
        let schema = self.components.schema;
        *self.leaves.entry(leaf).or_insert_with_key(|leaf| {
            let label = self.grammar.names(match leaf {
                Leaf::Element(id) => schema[*id].name.clone().into(),
                Leaf::Any(wildcard) if self.ranks_wildcards => {
                    Self::apart_from_elements(schema, &wildcard.namespaces.names())
                }
                Leaf::Any(wildcard) => wildcard.namespaces.names(),
            });
            let rule = self.grammar.add_rule(Rule::new("", label, ExprId::EMPTY));
            self.grammar.element(rule)
        })
    }

    pub fn leaf_of(&self, rule: RuleId) -> Option<&Leaf> {
        self.leaves.get_index(rule.index()).map(|entry| entry.0)
    }

    /// The particles in turn.
    pub fn model(&mut self, parts: &[&Particle]) -> ExprId {
        let is_all = self.components.schema.is_one_all(parts);
        let parts = parts.iter().map(|part| self.particle(part)).collect_vec();
        if is_all { self.grammar.interleave(parts) } else { self.grammar.seq(parts) }
    }

    fn particle(&mut self, particle: &Particle) -> ExprId {
        let schema = self.components.schema;
        let term = match &particle.term {
            Term::Element(id) if self.components.is_head(*id) => self.heads.get(id).copied().unwrap_or_else(|| {
                let members = self.components.substitution_group(*id).into_iter();
                let members = members.map(|member| self.leaf(Leaf::Element(member))).collect_vec();
                let any = self.grammar.choice(members);
                *self.heads.entry(*id).or_insert(self.grammar.define(schema[*id].name.local.clone(), Span::NONE, any))
            }),
            Term::Element(id) => self.leaf(Leaf::Element(*id)),
            Term::Any(wildcard) => self.leaf(Leaf::Any(wildcard.clone())),
            Term::Group(id) => self.groups.get(id).copied().unwrap_or_else(|| {
                let model = self.particle(&schema[*id].model);
                *self.groups.entry(*id).or_insert(self.grammar.define(
                    schema[*id].name.local.clone(),
                    Span::NONE,
                    model,
                ))
            }),
            Term::Model(compositor, _) => {
                let parts = particle.parts().map(|part| self.particle(part)).collect_vec();
                match compositor {
                    Compositor::Sequence => self.grammar.seq(parts),
                    Compositor::Choice => self.grammar.choice(parts),
                    Compositor::All => self.grammar.interleave(parts),
                }
            }
        };
        // A note of its own keeps each particle apart from its twins.
        let note = self.grammar.add_note(Note::default());
        let apart = self.grammar.noted(note, term);
        self.grammar.repeat(apart, particle.occurs)
    }

    /// The declarations of the model that have one name and differ in their type or their alternatives, name by name.
    pub fn inconsistent(&self, model: ExprId) -> Vec<Vec<ElementId>> {
        let schema = self.components.schema;
        let mut by_name = OrderedMap::<_, Vec<ElementId>>::default();
        for rule in self.grammar.children(model) {
            if let Some(&Leaf::Element(id)) = self.leaf_of(rule) {
                by_name.entry(self.grammar[rule].label).or_default().push(id);
            }
        }
        by_name.into_values().filter(|all| all.iter().any(|&id| !schema.have_one_type_table(all[0], id))).collect()
    }

    /// The place of an `all` that is not the whole content, that repeats, or that has a member which it cannot have.
    pub fn misplaced_all(&mut self, particle: &Particle, position: Position) -> Option<Span> {
        let schema = self.components.schema;
        let position = if particle.occurs.repeats() { Position::Nested } else { position };
        match particle.term {
            Term::Model(Compositor::All, _) if position == Position::Nested => Some(particle.meta.span),
            Term::Model(Compositor::All, _) => {
                let is_allowed = |part: &&Particle| match (schema.version, &part.term) {
                    (Version::Xsd10, term) => matches!(term, Term::Element(_)) && !part.occurs.repeats(),
                    (Version::Xsd11, Term::Element(_) | Term::Any(_)) => true,
                    (Version::Xsd11, Term::Group(_)) => schema.is_all(part) && part.occurs == Occurs::ONCE,
                    (Version::Xsd11, Term::Model(..)) => false,
                };
                particle.parts().find(|part| !is_allowed(part)).map(|part| part.meta.span)
            }
            Term::Group(id) if schema[id].model.is_all() => {
                // If the group itself is what stands wrongly, the reference is to blame.
                let inner = self.misplaced_all(&schema[id].model, position)?;
                Some(if position == Position::WholeContent { inner } else { particle.meta.span })
            }
            Term::Group(id) => self.nested_alls.get(&id).copied().unwrap_or_else(|| {
                let found = self.misplaced_all(&schema[id].model, Position::Nested);
                *self.nested_alls.entry(id).or_insert(found)
            }),
            _ => particle.parts().find_map(|part| self.misplaced_all(part, Position::Nested)),
        }
    }

    /// Reports the first of the three rules that each type breaks.
    pub(super) fn check(&mut self, findings: &mut Findings) {
        let components = self.components;
        let schema = components.schema;
        let all = match schema.is_xsd11() {
            true => {
                "`all` must be the whole content of a type or of another `all`, cannot repeat, and holds no other model"
            }
            false => "`all` must be the whole content of a type, and neither it nor its elements may repeat",
        };
        let types = components.complex_types().map(|id| (id, components.complex(Type::Complex(id)).parts()));
        let types =
            types.filter(|entry| !entry.1.is_empty()).map(|(id, parts)| (id, parts, self.model(parts))).collect_vec();
        let mut test = Determinism::new(&self.grammar);
        for (id, parts, model) in types {
            let span = schema[id].meta.span;
            let is_whole = parts.len() == 1 || schema.is_one_all(parts);
            let position = if is_whole { Position::WholeContent } else { Position::Nested };
            let problem = if let Some(place) = parts.iter().find_map(|part| self.misplaced_all(part, position)) {
                Diagnostic::new(place.or(span), all).related(span, "in this type")
            } else if let Some(namesakes) = self.inconsistent(model).first() {
                let name = &schema[namesakes[0]].name.local;
                let message = format!(
                    "this type breaks Element Declarations Consistent: its elements `{name}` have different types"
                );
                let other = namesakes.iter().find(|&&id| !schema.have_one_type_table(namesakes[0], id));
                let kinds = namesakes.first().into_iter().chain(other).zip(["one", "the other"]);
                kinds.fold(Diagnostic::new(span, message), |problem, (&id, label)| {
                    problem.related(schema[id].meta.span, label)
                })
            } else if let Some(atom) = test.conflict(&self.grammar, model) {
                let name = test
                    .alphabet
                    .name(atom)
                    .filter(|name| *name.local != *"*")
                    .map_or("a wildcard's names".into(), |name| format!("`{}`", name.local));
                Diagnostic::new(
                    span,
                    format!("this type breaks Unique Particle Attribution: two particles compete for {name}"),
                )
            } else {
                continue;
            };
            findings.repairable(problem, Remedy::Rebuild(id));
        }
        // A group that some type uses has been judged there.
        for &item in &components.all {
            if let Item::Group(id) = item
                && !self.groups.contains_key(&id)
                && let Some(place) = self.misplaced_all(&schema[id].model, Position::WholeContent)
            {
                findings.repairable(Diagnostic::new(place, all), Remedy::RewriteGroup);
            }
        }
    }
}
