//! Whether one particle restricts another (XSD 1.0 part 1, section 3.9.6).
//!
//! The rule is about shapes, not languages. Both sides first lose their pointless groups, and the head of a substitution
//! group becomes a choice. Then each part of the restriction must find a part of the base that it restricts, in order.
//! So `(a, c?)` restricts `(a, b?, c*)`, but `(b | a)` does not restrict `(a | b)`.

use std::rc::Rc;

use hedgerow_grammar::{Budget, Diagnostic, Occurs, Span, budgets};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::shape::{Kind, Shape};
use crate::components::Components;
use crate::findings::Findings;
use crate::model::{Compositor, DerivationMethods, ElementId, GroupId, Particle, Term, Type};

/// Why a particle is no restriction. Most are passed over on the way to a match, so they are put in words late.
enum Why {
    Exhausted,
    Counts(Occurs, Occurs),
    Element(ElementId, &'static str),
    Shapes(&'static str),
    /// Nothing in the base is even of its name.
    Unmatched(Option<ElementId>),
    Missing(Span),
}

type Verdict = Result<(), (Span, Why)>;

pub(super) struct Restrictions<'a> {
    components: &'a Components<'a>,
    groups: FxHashMap<GroupId, Shape>,
    heads: FxHashMap<ElementId, Option<Shape>>,
    budget: Budget,
}

fn counts(ours: Occurs, base: Occurs, span: Span) -> Verdict {
    if base.includes(ours) { Ok(()) } else { Err((span, Why::Counts(ours, base))) }
}

impl<'a> Restrictions<'a> {
    pub fn new(components: &'a Components<'a>) -> Self {
        Self { components, groups: FxHashMap::default(), heads: FxHashMap::default(), budget: Budget::new(0) }
    }

    fn shape(&mut self, particle: &Particle) -> Shape {
        let span = particle.meta.span;
        let once = match &particle.term {
            Term::Element(id) => Shape::leaf(Kind::Element(*id), span),
            Term::Any(wildcard) => Shape::leaf(Kind::Any(Rc::new(wildcard.clone())), span),
            Term::Model(compositor, _) => {
                Shape::model(*compositor, particle.parts().map(|part| self.shape(part)).collect_vec(), span)
            }
            Term::Group(id) => self.groups.get(id).cloned().unwrap_or_else(|| {
                let shape = self.shape(&self.components.schema[*id].model);
                self.groups.entry(*id).or_insert(shape).clone()
            }),
        };
        Shape { occurs: particle.occurs, ..once }
    }

    fn whole(&mut self, parts: &[&Particle], span: Span) -> Shape {
        match parts {
            [only] => self.shape(only),
            _ => Shape::model(Compositor::Sequence, parts.iter().map(|part| self.shape(part)).collect_vec(), span),
        }
    }

    /// Whether these particles in turn can match no element at all.
    pub fn is_emptiable(&mut self, parts: &[&Particle]) -> bool {
        self.whole(parts, Span::NONE).is_emptiable()
    }

    /// Why the one content is no restriction of the other, if it is none.
    pub fn objection(
        &mut self,
        ours: &[&Particle],
        is_mixed: bool,
        base: &[&Particle],
        span: Span,
        findings: &mut Findings,
    ) -> Option<Diagnostic> {
        let ours = self.whole(ours, span);
        let base = self.whole(base, span);
        self.budget = Budget::new(budgets::PARTICLE_RESTRICTION);
        let (place, why) = match (ours.is_empty(), base.is_emptiable()) {
            // Mixed content always has a particle, if only an empty sequence.
            (true, true) if !is_mixed || base.is_empty() => return None,
            (true, false) => (span, Why::Missing(base.span)),
            _ => self.restricts(&ours, &base, true).err()?,
        };
        let name = |id: ElementId| &self.components.schema[id].name.local;
        let range = |occurs: Occurs| {
            format!("{} to {}", occurs.min, occurs.max.map_or("unbounded".into(), |max| max.to_string()))
        };
        let reason = match why {
            Why::Exhausted => {
                findings
                    .warnings
                    .push(Diagnostic::new(span, "this restriction is too large to check against its base"));
                return None;
            }
            Why::Counts(ours, base) => {
                format!("this occurs {} times, and the base allows {}", range(ours), range(base))
            }
            Why::Element(id, what) => format!("the element `{}` {what}", name(id)),
            Why::Shapes(what) => what.into(),
            Why::Unmatched(Some(id)) => format!("the base has no element `{}` at this place", name(id)),
            Why::Unmatched(None) => "the base has nothing like this at this place".into(),
            Why::Missing(_) => "it leaves out something that the base requires".into(),
        };
        let problem = Diagnostic::new(place.or(span), format!("this does not restrict its base: {reason}"));
        Some(if let Why::Missing(missing) = why { problem.related(missing, "required here") } else { problem })
    }

    /// The shape as a choice of substitutes, if it is an element that has any.
    fn expanded(&mut self, shape: &Shape) -> Option<Shape> {
        let Kind::Element(head) = shape.kind else { return None };
        let choice = self.heads.entry(head).or_insert_with(|| {
            let members = self.components.substitution_group(head);
            let leaves = members.iter().map(|&member| Shape::leaf(Kind::Element(member), Span::NONE));
            (members.len() > 1).then(|| Shape::model(Compositor::Choice, leaves, Span::NONE))
        });
        Some(Shape { occurs: shape.occurs, span: shape.span, ..choice.clone()? })
    }

    /// Without `with_counts`, a wildcard in the base takes any number.
    fn restricts(&mut self, ours: &Shape, base: &Shape, with_counts: bool) -> Verdict {
        let ours = ours.peeled();
        let base = base.peeled();
        let span = ours.span;
        self.budget.spend(1).map_err(|_| (span, Why::Exhausted))?;
        let schema = self.components.schema;
        let own_counts = || if with_counts { counts(ours.occurs, base.occurs, span) } else { Ok(()) };
        let shapes = |what| Err((span, Why::Shapes(what)));
        if ours.is_empty() && !base.is_emptiable() {
            return Err((span, Why::Missing(base.span)));
        }
        let substitutes = self.expanded(ours);
        if let Some(Shape { kind: Kind::Model(_, members), .. }) = self.expanded(base) {
            return self.among_substitutes(substitutes.as_ref().unwrap_or(ours), &members, base.occurs);
        }
        match (&substitutes.as_ref().unwrap_or(ours).kind, &base.kind) {
            (&Kind::Element(own), &Kind::Element(old)) => self.same_element(own, old, ours.occurs, base.occurs, span),
            (&Kind::Element(own), Kind::Any(wildcard)) if wildcard.namespaces.names().contains(&schema[own].name) => {
                own_counts()
            }
            (&Kind::Element(own), Kind::Any(_)) => Err((span, Why::Unmatched(Some(own)))),
            (Kind::Element(_), Kind::Model(compositor, parts)) => {
                counts(Occurs::ONCE, base.occurs, span)?;
                self.in_order(std::slice::from_ref(ours), parts, *compositor, span)
            }
            (Kind::Any(own), Kind::Any(old)) if !own.namespaces.names().minus(&old.namespaces.names()).is_empty() => {
                shapes("this wildcard allows more namespaces than the base's")
            }
            (Kind::Any(own), Kind::Any(old)) if own.mode.is_weaker_than(old.mode) && base.span != Span::NONE => {
                shapes("this wildcard checks less than the base's")
            }
            (Kind::Any(_), Kind::Any(_)) => own_counts(),
            // The head is among its substitutes, and must not be expanded again.
            (Kind::Model(_, members), Kind::Any(wildcard)) if substitutes.is_some() => {
                let names = wildcard.namespaces.names();
                let outside = members.iter().find_map(|member| match member.kind {
                    Kind::Element(own) if !names.contains(&schema[own].name) => Some(own),
                    _ => None,
                });
                outside.map_or_else(own_counts, |own| Err((span, Why::Unmatched(Some(own)))))
            }
            (Kind::Model(_, parts), Kind::Any(_)) => {
                parts.iter().try_for_each(|part| self.restricts(part, base, false))?;
                if with_counts { counts(ours.total(), base.occurs, span) } else { Ok(()) }
            }
            (Kind::Model(own, parts), Kind::Model(old, bases)) => match (own, old) {
                _ if own == old => own_counts().and_then(|()| self.in_order(parts, bases, *old, span)),
                (Compositor::Sequence, Compositor::All) => {
                    own_counts().and_then(|()| self.in_any_order(parts, bases, span))
                }
                (Compositor::Sequence, _) => {
                    let length = parts.len() as u64;
                    counts(Occurs::new(length, Some(length)).times(ours.occurs), base.occurs, span)?;
                    parts.iter().try_for_each(|part| self.first_match(part, bases.iter()).map(drop))
                }
                (Compositor::Choice, _) => shapes("a choice can restrict only a choice or a wildcard"),
                _ => shapes("an `all` can restrict only an `all` or a wildcard"),
            },
            (Kind::Any(_) | Kind::Model(..), _) => Err((span, Why::Unmatched(None))),
        }
    }

    /// Against the head of a substitution group, whose members have no order.
    fn among_substitutes(&mut self, ours: &Shape, members: &[Shape], occurs: Occurs) -> Verdict {
        let (parts, total) = match &ours.kind {
            Kind::Element(_) => {
                counts(Occurs::ONCE, occurs, ours.span)?;
                return self.member_of(ours, members);
            }
            Kind::Model(Compositor::Choice, parts) => (parts, ours.occurs),
            Kind::Model(Compositor::Sequence, parts) => {
                (parts, Occurs::new(parts.len() as u64, Some(parts.len() as u64)).times(ours.occurs))
            }
            _ => return Err((ours.span, Why::Unmatched(None))),
        };
        counts(total, occurs, ours.span)?;
        parts.iter().try_for_each(|part| self.member_of(part, members))
    }

    fn member_of(&mut self, ours: &Shape, members: &[Shape]) -> Verdict {
        let schema = self.components.schema;
        let Kind::Element(own) = ours.peeled().kind else { return self.first_match(ours, members.iter()).map(drop) };
        self.budget.spend(members.len() / 8).map_err(|_| (ours.span, Why::Exhausted))?;
        let namesake = members.iter().find_map(|member| match member.kind {
            Kind::Element(old) if schema[old].name == schema[own].name => Some(old),
            _ => None,
        });
        let old = namesake.ok_or((ours.span, Why::Unmatched(Some(own))))?;
        self.same_element(own, old, ours.peeled().occurs, Occurs::ONCE, ours.span)
    }

    fn same_element(&self, own: ElementId, old: ElementId, occurs: Occurs, allowed: Occurs, span: Span) -> Verdict {
        let schema = self.components.schema;
        let fixed = |id: ElementId| {
            let value = &schema[id].constraint.as_ref().filter(|constraint| constraint.is_fixed)?.value;
            let complex = self.components.complex(schema.element_type(id));
            complex.space().unwrap_or(self.components.space(Type::AnySimple)).value(&value.text, value)
        };
        if schema[own].name != schema[old].name {
            return Err((span, Why::Unmatched(Some(own))));
        }
        counts(occurs, allowed, span)?;
        let what = match () {
            _ if own == old => return Ok(()),
            _ if schema[own].is_nillable && !schema[old].is_nillable => "is nillable, and the base's is not",
            _ if fixed(old).is_some_and(|old| !fixed(own).is_some_and(|own| own.equals(&old))) => {
                "must keep the base's fixed value"
            }
            _ if !schema[own].keys.is_empty() => "has keys that the base's has not",
            _ if schema[old].blocked.without(schema[own].blocked) != DerivationMethods::NONE => {
                "must block all that the base's does"
            }
            _ if !self.components.derives(
                schema.element_type(own),
                schema.element_type(old),
                DerivationMethods::EXTENSION,
            ) =>
            {
                "must have the type of the base's, or one that restricts that"
            }
            _ => return Ok(()),
        };
        Err((span, Why::Element(own, what)))
    }

    /// The position of the first of these that the part restricts, or else the most telling reason why there is none.
    fn first_match<'s>(&mut self, part: &Shape, bases: impl Iterator<Item = &'s Shape>) -> Result<usize, (Span, Why)> {
        let own = if let Kind::Element(id) = part.peeled().kind { Some(id) } else { None };
        let mut best = (part.span, Why::Unmatched(own));
        for (index, base) in bases.enumerate() {
            match self.restricts(part, base, true) {
                Ok(()) => return Ok(index),
                Err(out @ (_, Why::Exhausted)) => return Err(out),
                Err((_, Why::Unmatched(_))) => {}
                Err(telling) => best = telling,
            }
        }
        Err(best)
    }

    fn in_order(&mut self, parts: &[Shape], mut bases: &[Shape], compositor: Compositor, span: Span) -> Verdict {
        let may_skip = |base: &Shape| compositor == Compositor::Choice || base.is_emptiable();
        for part in parts {
            let index = self.first_match(part, bases.iter().take_while_inclusive(|base| may_skip(base)))?;
            // A head is itself a choice, from which more can be taken.
            let stays = compositor == Compositor::Choice && self.expanded(bases[index].peeled()).is_some();
            bases = &bases[index + usize::from(!stays)..];
        }
        bases.iter().find(|base| !may_skip(base)).map_or(Ok(()), |missing| Err((span, Why::Missing(missing.span))))
    }

    fn in_any_order(&mut self, parts: &[Shape], bases: &[Shape], span: Span) -> Verdict {
        let mut left = bases.to_vec();
        for part in parts {
            let index = self.first_match(part, left.iter())?;
            left.remove(index);
        }
        self.in_order(&[], &left, Compositor::All, span)
    }
}
