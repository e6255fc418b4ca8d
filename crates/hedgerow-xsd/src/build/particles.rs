//! Models of children.

use hedgerow_grammar::{Expr, ExprId, Name, NameSet, Occurs, RuleId};
use itertools::Itertools;

use super::builder::{Builder, Home, PreferredName, Source, add_documentation};
use crate::model::{Compositor, Item, Namespaces, Particle, Term, Version, Wildcard};
use crate::options::ProcessContents;

/// The namespaces of a wildcard, and the document that it must stand in for `##other` to mean the right thing.
/// In XSD 1.0, an open set must leave out the empty namespace, or nothing.
pub(super) fn wildcard(names: &NameSet, version: Version) -> (Namespaces, Option<Home>) {
    match (names.is_open(), names.namespaces()) {
        _ if version == Version::Xsd11 => (Namespaces::exactly(names), None),
        (true, []) => (Namespaces::Any, None),
        (true, [.., last]) => (Namespaces::Other(last.clone()), Some(last.clone())),
        (false, listed) => (Namespaces::Listed(listed.to_vec()), None),
    }
}

fn one_or_choice(mut terms: Vec<Term>) -> Term {
    if terms.len() == 1 {
        terms.swap_remove(0)
    } else {
        Term::Model(Compositor::Choice, terms.into_iter().map(Particle::from).collect())
    }
}

impl Builder<'_> {
    /// The document in which the elements of this model can be declared.
    fn home_of_model(&self, id: ExprId) -> Home {
        let rules = self.grammar.children(id).into_iter().filter(|rule| !self.roots.contains(rule));
        let names = rules.flat_map(|rule| self.grammar.label(rule).listed()).collect_vec();
        if names.iter().any(|name| name.namespace == self.main && !name.namespace.is_empty()) {
            self.main.clone()
        } else {
            self.home_of(names)
        }
    }

    /// The particle for a model in the document `home`. A definition of the source becomes a group.
    pub(super) fn particle(&mut self, id: ExprId, home: &Home) -> Particle {
        let grammar = self.grammar;
        let is_named = matches!(grammar[id], Expr::Noted(note, _) if grammar[note].name.is_some());
        // An `xs:all` cannot hold groups, so one with elements of another namespace moves to that document as a whole.
        let is_foreign_all =
            |builder: &Self| matches!(grammar[id], Expr::Interleave(_)) && builder.home_of_model(id) != *home;
        if let Some(Item::Group(known)) = self.known(&Source::Group(id)) {
            return Term::Group(known).into();
        }
        if !is_named && !is_foreign_all(self) {
            return self.particle_here(id, home);
        }
        let name = |builder: &Self| match grammar[id] {
            Expr::Noted(note, _) => PreferredName::of_note(&grammar[note]),
            _ => PreferredName::made_up(format!("{}.all", builder.owner), grammar.span(id)),
        };
        Term::Group(self.group(Source::Group(id), self.home_of_model(id), name)).into()
    }

    /// The particle written in place, even if it could be a group.
    pub(super) fn particle_here(&mut self, id: ExprId, home: &Home) -> Particle {
        let grammar = self.grammar;
        let mut model = |compositor, parts: &[ExprId]| {
            let mut particles = Vec::new();
            for &part in parts {
                match self.particle(part, home) {
                    // A sequence directly in a sequence says nothing, and so for the others.
                    Particle { term: Term::Model(same, inner), occurs: Occurs::ONCE, meta }
                        if same == compositor && meta.is_bare() =>
                    {
                        particles.extend(inner)
                    }
                    particle => particles.push(particle),
                }
            }
            Term::Model(compositor, particles).into()
        };
        match &grammar[id] {
            Expr::Seq(parts) => model(Compositor::Sequence, parts),
            Expr::Choice(parts) => model(Compositor::Choice, parts),
            Expr::Interleave(parts) => model(Compositor::All, parts),
            Expr::Repeat(body, occurs) => match self.particle(*body, home) {
                once if once.occurs == Occurs::ONCE => Particle { occurs: *occurs, ..once },
                counted => Particle { occurs: *occurs, ..Term::Model(Compositor::Sequence, vec![counted]).into() },
            },
            Expr::Noted(note, inner) => {
                let mut particle = self.particle(*inner, home);
                let meta = match particle.term {
                    Term::Element(id) if !self.schema[id].is_global => &mut self.schema[id].meta,
                    _ => &mut particle.meta,
                };
                add_documentation(meta, &grammar[*note].annotations);
                particle
            }
            Expr::Element(rule) => {
                let label = grammar.label(*rule);
                let mut terms = label.listed().map(|name| self.element(*rule, Some(name), home)).collect_vec();
                if label.is_wildcard() {
                    terms.push(self.element(*rule, None, home));
                    // `##other` also leaves out the names in no namespace, so those need a second wildcard.
                    let is_other = label.is_open() && !label.namespaces().is_empty() && !self.schema.is_xsd11();
                    if is_other && label.covers("") {
                        terms.push(self.any(*rule, Namespaces::Listed(vec![Home::default()])));
                    }
                }
                one_or_choice(terms).into()
            }
            // Nothing else is left in a fitted model of children but the empty one.
            _ => Term::Model(Compositor::Sequence, Vec::new()).into(),
        }
    }

    fn any(&self, rule: RuleId, namespaces: Namespaces) -> Term {
        let mode = if self.plan.lax.contains(&rule) { ProcessContents::Lax } else { self.plan.process_contents };
        Term::Any(Wildcard { namespaces, mode })
    }

    /// The term for one name of a rule, or with no name, for its wildcard.
    pub(super) fn element(&mut self, rule: RuleId, name: Option<&Name>, home: &Home) -> Term {
        let grammar = self.grammar;
        // The document that it must stand in, if that matters.
        let needed = match name {
            Some(name) if self.roots.contains(&rule) => return Term::Element(self.globals[name]),
            Some(name) => Some(name.namespace.clone()).filter(|namespace| !namespace.is_empty()),
            None => wildcard(grammar.label(rule), self.plan.version).1,
        };
        match (needed.filter(|needed| needed != home), name) {
            (None, Some(name)) => {
                let element = self.declaration(rule, name);
                Term::Element(self.schema.add(element))
            }
            (None, None) => self.any(rule, wildcard(grammar.label(rule), self.plan.version).0),
            (Some(needed), _) => {
                let stem = match name {
                    Some(name) if grammar.label(rule).single().is_none() => name.local.clone(),
                    Some(_) => grammar[rule].name.clone(),
                    None => "other.element".into(),
                };
                Term::Group(self.group(Source::ForeignElement(rule, name.cloned()), needed, |_| {
                    PreferredName::made_up(stem, grammar[rule].span)
                }))
            }
        }
    }
}
