//! Whether one particle restricts another (XSD 1.0 part 1, section 3.9.6).
//!
//! The rule is about shapes, not languages. Both sides first lose their pointless groups, and the head of a substitution
//! group becomes a choice. Then each part of the restriction must find a part of the base that it restricts, in order.
//! So `(a, c?)` restricts `(a, b?, c*)`, but `(b | a)` does not restrict `(a | b)`.

use std::rc::Rc;

use hedgerow_grammar::{Budget, Diagnostic, Occurs, Span, budgets};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::shape::{Shape, ShapeTerm};
use crate::components::Components;
use crate::findings::Findings;
use crate::model::{Compositor, DerivationMethods, ElementId, GroupId, Particle, Term, Type};

/// Why a particle is no restriction. Most are passed over on the way to a match, so they are put in words late.
enum Mismatch {
    /// The budget ran out, so it is not known.
    Exhausted,
    /// Its own counts, and those of the base.
    Counts(Occurs, Occurs),
    /// The base has an element of its name, but the declarations differ as this says.
    Element(ElementId, &'static str),
    /// A term of its kind cannot restrict that of the base, as this says.
    Shapes(&'static str),
    /// Nothing in the base is even of its name.
    Unmatched(Option<ElementId>),
    /// It leaves out the required particle of the base at this place.
    Missing(Span),
}

/// Whether to compare counts with those of a wildcard in the base.
#[derive(Clone, Copy, PartialEq)]
enum WildcardCounts {
    Checked,
    /// For the members of a group, whose total is compared instead.
    Ignored,
}

/// For a mismatch, also its place in the restriction.
type Outcome = Result<(), (Span, Mismatch)>;

/// Checks restrictions, and remembers the shapes that many of them share.
pub(super) struct Restrictions<'a> {
    components: &'a Components<'a>,
    groups: FxHashMap<GroupId, Shape>,
    /// Each element as the choice of its substitution group, if it has substitutes.
    heads: FxHashMap<ElementId, Option<Shape>>,
    budget: Budget,
}

fn occurs_within(ours: Occurs, base: Occurs, span: Span) -> Outcome {
    if base.includes(ours) { Ok(()) } else { Err((span, Mismatch::Counts(ours, base))) }
}

impl<'a> Restrictions<'a> {
    pub fn new(components: &'a Components<'a>) -> Self {
        Self { components, groups: FxHashMap::default(), heads: FxHashMap::default(), budget: Budget::new(0) }
    }

    fn shape(&mut self, particle: &Particle) -> Shape {
        let span = particle.meta.span;
        let once = match &particle.term {
            Term::Element(id) => Shape::leaf(ShapeTerm::Element(*id), span),
            Term::Any(wildcard) => Shape::leaf(ShapeTerm::Any(Rc::new(wildcard.clone())), span),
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

    /// The shape of some particles in turn, as an extension has them.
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
        let has_particle = is_mixed || !ours.is_empty();
        let ours = self.whole(ours, span);
        let base = self.whole(base, span);
        self.budget = Budget::new(budgets::PARTICLE_RESTRICTION);
        let (place, mismatch) = match (ours.is_empty(), base.is_emptiable()) {
            // Only content without any particle restricts whatever can be empty. Mixed content always has one, if only
            // an empty sequence, and so has a sequence that holds an empty one.
            (true, true) if !has_particle || base.is_empty() => return None,
            (true, false) => (span, Mismatch::Missing(base.span)),
            _ => self.restricts(&ours, &base, WildcardCounts::Checked).err()?,
        };
        let name = |id: ElementId| &self.components.schema[id].name.local;
        let range = |occurs: Occurs| {
            format!("{} to {}", occurs.min, occurs.max.map_or("unbounded".into(), |max| max.to_string()))
        };
        let reason = match mismatch {
            Mismatch::Exhausted => {
                findings
                    .warnings
                    .push(Diagnostic::new(span, "this restriction is too large to check against its base"));
                return None;
            }
            Mismatch::Counts(ours, base) => {
                format!("this occurs {} times, and the base allows {}", range(ours), range(base))
            }
            Mismatch::Element(id, what) => format!("the element `{}` {what}", name(id)),
            Mismatch::Shapes(what) => what.into(),
            Mismatch::Unmatched(Some(id)) => format!("the base has no element `{}` at this place", name(id)),
            Mismatch::Unmatched(None) => "the base has nothing like this at this place".into(),
            Mismatch::Missing(_) => "it leaves out something that the base requires".into(),
        };
        let problem = Diagnostic::new(place.or(span), format!("this does not restrict its base: {reason}"));
        Some(if let Mismatch::Missing(missing) = mismatch {
            problem.related(missing, "required here")
        } else {
            problem
        })
    }

    /// The shape as a choice of substitutes, if it is an element that has any.
    fn expanded(&mut self, shape: &Shape) -> Option<Shape> {
        let ShapeTerm::Element(head) = shape.kind else { return None };
        let choice = self.heads.entry(head).or_insert_with(|| {
            let members = self.components.substitution_group(head);
            let leaves = members.iter().map(|&member| Shape::leaf(ShapeTerm::Element(member), Span::NONE));
            (members.len() > 1).then(|| Shape::model(Compositor::Choice, leaves, Span::NONE))
        });
        Some(Shape { occurs: shape.occurs, span: shape.span, ..choice.clone()? })
    }

    /// Whether one shape restricts another. The comments give the specification's name for each case.
    fn restricts(&mut self, ours: &Shape, base: &Shape, counts: WildcardCounts) -> Outcome {
        let ours = ours.peeled();
        let base = base.peeled();
        let span = ours.span;
        self.budget.spend(1).map_err(|_| (span, Mismatch::Exhausted))?;
        let schema = self.components.schema;
        let check_occurs =
            || if counts == WildcardCounts::Checked { occurs_within(ours.occurs, base.occurs, span) } else { Ok(()) };
        let shapes = |what| Err((span, Mismatch::Shapes(what)));
        if ours.is_empty() && !base.is_emptiable() {
            return Err((span, Mismatch::Missing(base.span)));
        }
        let substitutes = self.expanded(ours);
        if let Some(Shape { kind: ShapeTerm::Model(_, members), .. }) = self.expanded(base) {
            return self.among_substitutes(substitutes.as_ref().unwrap_or(ours), &members, base.occurs);
        }
        match (&substitutes.as_ref().unwrap_or(ours).kind, &base.kind) {
            // NameAndTypeOK.
            (&ShapeTerm::Element(own), &ShapeTerm::Element(old)) => {
                self.same_element(own, old, ours.occurs, base.occurs, span)
            }
            // NSCompat.
            (&ShapeTerm::Element(own), ShapeTerm::Any(wildcard))
                if wildcard.namespaces.names().contains(&schema[own].name) =>
            {
                check_occurs()
            }
            (&ShapeTerm::Element(own), ShapeTerm::Any(_)) => Err((span, Mismatch::Unmatched(Some(own)))),
            // RecurseAsIfGroup.
            (ShapeTerm::Element(_), ShapeTerm::Model(compositor, parts)) => {
                occurs_within(Occurs::ONCE, base.occurs, span)?;
                self.in_order(std::slice::from_ref(ours), parts, *compositor, span)
            }
            // NSSubset. The wildcard of `anyType`, which has no place, may also be restricted by one that checks less.
            (ShapeTerm::Any(own), ShapeTerm::Any(old))
                if !own.namespaces.names().minus(&old.namespaces.names()).is_empty() =>
            {
                shapes("this wildcard allows more namespaces than the base's")
            }
            (ShapeTerm::Any(own), ShapeTerm::Any(old))
                if own.mode.is_weaker_than(old.mode) && base.span != Span::NONE =>
            {
                shapes("this wildcard checks less than the base's")
            }
            (ShapeTerm::Any(_), ShapeTerm::Any(_)) => check_occurs(),
            // The head is among its substitutes, and must not be expanded again.
            (ShapeTerm::Model(_, members), ShapeTerm::Any(wildcard)) if substitutes.is_some() => {
                let names = wildcard.namespaces.names();
                let outside = members.iter().find_map(|member| match member.kind {
                    ShapeTerm::Element(own) if !names.contains(&schema[own].name) => Some(own),
                    _ => None,
                });
                outside.map_or_else(check_occurs, |own| Err((span, Mismatch::Unmatched(Some(own)))))
            }
            // NSRecurseCheckCardinality.
            (ShapeTerm::Model(_, parts), ShapeTerm::Any(_)) => {
                parts.iter().try_for_each(|part| self.restricts(part, base, WildcardCounts::Ignored))?;
                if counts == WildcardCounts::Checked { occurs_within(ours.total(), base.occurs, span) } else { Ok(()) }
            }
            (ShapeTerm::Model(own, parts), ShapeTerm::Model(old, bases)) => match (own, old) {
                // Recurse, or for choices RecurseLax.
                _ if own == old => check_occurs().and_then(|()| self.in_order(parts, bases, *old, span)),
                // RecurseUnordered.
                (Compositor::Sequence, Compositor::All) => {
                    check_occurs().and_then(|()| self.in_any_order(parts, bases, span))
                }
                // MapAndSum: each member of the sequence takes one round of the choice.
                (Compositor::Sequence, _) => {
                    let length = parts.len() as u64;
                    occurs_within(Occurs::new(length, Some(length)).times(ours.occurs), base.occurs, span)?;
                    parts.iter().try_for_each(|part| self.first_match(part, bases.iter()).map(drop))
                }
                (Compositor::Choice, _) => shapes("a choice can restrict only a choice or a wildcard"),
                _ => shapes("an `all` can restrict only an `all` or a wildcard"),
            },
            (ShapeTerm::Any(_) | ShapeTerm::Model(..), _) => Err((span, Mismatch::Unmatched(None))),
        }
    }

    /// Against the head of a substitution group, whose members have no order.
    fn among_substitutes(&mut self, ours: &Shape, members: &[Shape], occurs: Occurs) -> Outcome {
        let (parts, total) = match &ours.kind {
            ShapeTerm::Element(_) => {
                occurs_within(Occurs::ONCE, occurs, ours.span)?;
                return self.member_of(ours, members);
            }
            ShapeTerm::Model(Compositor::Choice, parts) => (parts, ours.occurs),
            ShapeTerm::Model(Compositor::Sequence, parts) => {
                (parts, Occurs::new(parts.len() as u64, Some(parts.len() as u64)).times(ours.occurs))
            }
            _ => return Err((ours.span, Mismatch::Unmatched(None))),
        };
        occurs_within(total, occurs, ours.span)?;
        parts.iter().try_for_each(|part| self.member_of(part, members))
    }

    /// Whether the shape restricts one of the members of a substitution group.
    fn member_of(&mut self, ours: &Shape, members: &[Shape]) -> Outcome {
        let schema = self.components.schema;
        let ShapeTerm::Element(own) = ours.peeled().kind else {
            return self.first_match(ours, members.iter()).map(drop);
        };
        // To compare names is much cheaper than a step.
        self.budget.spend(members.len() / 8).map_err(|_| (ours.span, Mismatch::Exhausted))?;
        let namesake = members.iter().find_map(|member| match member.kind {
            ShapeTerm::Element(old) if schema[old].name == schema[own].name => Some(old),
            _ => None,
        });
        let old = namesake.ok_or((ours.span, Mismatch::Unmatched(Some(own))))?;
        self.same_element(own, old, ours.peeled().occurs, Occurs::ONCE, ours.span)
    }

    /// Whether the declaration `own` restricts `old`, with these counts.
    fn same_element(&self, own: ElementId, old: ElementId, occurs: Occurs, allowed: Occurs, span: Span) -> Outcome {
        let schema = self.components.schema;
        let fixed = |id: ElementId| {
            let value = &schema[id].constraint.as_ref().filter(|constraint| constraint.is_fixed)?.value;
            let complex = self.components.complex(schema.element_type(id));
            complex.space().unwrap_or(self.components.space(Type::AnySimple)).value(&value.text, value)
        };
        if schema[own].name != schema[old].name {
            return Err((span, Mismatch::Unmatched(Some(own))));
        }
        occurs_within(occurs, allowed, span)?;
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
        Err((span, Mismatch::Element(own, what)))
    }

    /// The position of the first of these that the part restricts. If there is none, the mismatch with one of its name
    /// is the one to report.
    fn first_match<'s>(
        &mut self,
        part: &Shape,
        bases: impl Iterator<Item = &'s Shape>,
    ) -> Result<usize, (Span, Mismatch)> {
        let own = if let ShapeTerm::Element(id) = part.peeled().kind { Some(id) } else { None };
        let mut best = (part.span, Mismatch::Unmatched(own));
        for (index, base) in bases.enumerate() {
            match self.restricts(part, base, WildcardCounts::Checked) {
                Ok(()) => return Ok(index),
                Err(out @ (_, Mismatch::Exhausted)) => return Err(out),
                Err((_, Mismatch::Unmatched(_))) => {}
                Err(specific) => best = specific,
            }
        }
        Err(best)
    }

    /// Matches each part with a later one of the `bases`. Those that are passed over must be emptiable, except in a
    /// choice.
    fn in_order(&mut self, parts: &[Shape], mut bases: &[Shape], compositor: Compositor, span: Span) -> Outcome {
        let may_skip = |base: &Shape| compositor == Compositor::Choice || base.is_emptiable();
        for part in parts {
            let index = self.first_match(part, bases.iter().take_while_inclusive(|base| may_skip(base)))?;
            // A head is itself a choice, from which more can be taken.
            let stays = compositor == Compositor::Choice && self.expanded(bases[index].peeled()).is_some();
            bases = &bases[index + usize::from(!stays)..];
        }
        bases.iter().find(|base| !may_skip(base)).map_or(Ok(()), |missing| Err((span, Mismatch::Missing(missing.span))))
    }

    /// Matches each part with another member of an `all`. Those that are left must be emptiable.
    fn in_any_order(&mut self, parts: &[Shape], bases: &[Shape], span: Span) -> Outcome {
        let mut left = bases.to_vec();
        for part in parts {
            let index = self.first_match(part, left.iter())?;
            left.remove(index);
        }
        self.in_order(&[], &left, Compositor::All, span)
    }
}
