//! Models of children.

use hedgerow_grammar::{Expr, ExprId, Name, NameSet, Occurs, RuleId};
use itertools::Itertools;

use super::{Builder, Source};
use crate::xsd::model::{Home, Particle, Term};

/// The `namespace` value of a wildcard, and the file that it must stand in for `##other` to mean the right thing.
/// An open set must leave out the empty namespace, or nothing.
pub(super) fn wildcard(names: &NameSet) -> (String, Option<Home>) {
    match (names.is_open(), names.namespaces()) {
        (true, []) => ("##any".into(), None),
        (true, [.., last]) => ("##other".into(), Some(last.clone())),
        (false, listed) => {
            (listed.iter().map(|namespace| if namespace.is_empty() { "##local" } else { namespace }).join(" "), None)
        }
    }
}

fn one_or_choice(mut terms: Vec<Term>) -> Term {
    if terms.len() == 1 {
        terms.swap_remove(0)
    } else {
        Term::Model("choice", terms.into_iter().map(Particle::from).collect())
    }
}

impl Builder<'_> {
    /// The file in which the elements of this model can be declared.
    fn home_of_model(&self, id: ExprId) -> Home {
        let rules = self.grammar.children(id).into_iter().filter(|rule| !self.roots.contains(rule));
        let names = rules.flat_map(|rule| self.grammar.label(rule).listed()).collect_vec();
        if names.iter().any(|name| name.namespace == self.main && !name.namespace.is_empty()) {
            self.main.clone()
        } else {
            self.home_of(names)
        }
    }

    pub(super) fn particle(&mut self, id: ExprId, home: &Home) -> Particle {
        let grammar = self.grammar;
        let is_named = matches!(grammar[id], Expr::Noted(note, _) if grammar[note].name.is_some());
        let is_foreign_all =
            |builder: &Self| matches!(grammar[id], Expr::Interleave(_)) && builder.home_of_model(id) != *home;
        if let Some(known) = self.wanted.get_index_of(&Source::Group(id)) {
            return Term::Group(known).into();
        }
        if !is_named && !is_foreign_all(self) {
            return self.particle_here(id, home);
        }
        let name = |builder: &Self| match grammar[id] {
            Expr::Noted(note, _) => (grammar[note].name.clone().unwrap_or_default(), true, grammar[note].span),
            _ => (format!("{}.all", builder.owner).into(), false, grammar.span(id)),
        };
        Term::Group(self.component(Source::Group(id), self.home_of_model(id), name)).into()
    }

    /// The particle written in place, even if it could be a group.
    pub(super) fn particle_here(&mut self, id: ExprId, home: &Home) -> Particle {
        let grammar = self.grammar;
        let mut model = |compositor, parts: &[ExprId]| {
            let mut particles = Vec::new();
            for &part in parts {
                match self.particle(part, home) {
                    Particle { term: Term::Model(same, inner), occurs: Occurs::ONCE, remarks }
                        if same == compositor && remarks.is_empty() =>
                    {
                        particles.extend(inner)
                    }
                    particle => particles.push(particle),
                }
            }
            Term::Model(compositor, particles).into()
        };
        match &grammar[id] {
            Expr::Seq(parts) => model("sequence", parts),
            Expr::Choice(parts) => model("choice", parts),
            Expr::Interleave(parts) => model("all", parts),
            Expr::Repeat(body, occurs) => match self.particle(*body, home) {
                once if once.occurs == Occurs::ONCE => Particle { occurs: *occurs, ..once },
                counted => Particle { occurs: *occurs, ..Term::Model("sequence", vec![counted]).into() },
            },
            Expr::Noted(note, inner) => {
                let mut particle = self.particle(*inner, home);
                particle.remarks.push(grammar[*note].annotations.clone());
                particle
            }
            Expr::Element(rule) => {
                let label = grammar.label(*rule);
                let mut terms = label.listed().map(|name| self.element(*rule, Some(name), home)).collect_vec();
                if label.is_wildcard() {
                    terms.push(self.element(*rule, None, home));
                    terms.extend(
                        (label.is_open() && label.covers("") && !label.namespaces().is_empty())
                            .then(|| Term::Any("##local".into())),
                    );
                }
                one_or_choice(terms).into()
            }
            _ => Term::Model("sequence", Vec::new()).into(),
        }
    }

    /// One name of a rule, or with no name, its wildcard.
    pub(super) fn element(&mut self, rule: RuleId, name: Option<&Name>, home: &Home) -> Term {
        let grammar = self.grammar;
        let needed = match name {
            Some(name) if self.roots.contains(&rule) => return Term::Global(name.clone()),
            Some(name) => Some(name.namespace.clone()).filter(|namespace| !namespace.is_empty()),
            None => wildcard(grammar.label(rule)).1,
        };
        match (needed.filter(|needed| needed != home), name) {
            (None, Some(name)) => Term::Element(self.declaration(rule, name)),
            (None, None) => Term::Any(wildcard(grammar.label(rule)).0),
            (Some(needed), _) => {
                let stem = match name {
                    Some(name) if grammar.label(rule).single().is_none() => name.local.clone(),
                    Some(_) => grammar[rule].name.clone(),
                    None => "other.element".into(),
                };
                Term::Group(self.component(Source::ForeignElement(rule, name.cloned()), needed, |_| {
                    (stem, false, grammar[rule].span)
                }))
            }
        }
    }
}
