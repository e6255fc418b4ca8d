//! libxml2 2.9.14 takes `(a+ | (b, c)+)+` for ambiguous (`xsd/group-repeated-in-a-repeated-choice`), and also
//! `((a, b) | (c, d)+)+`.
//!
//! In a choice that repeats without a bound, the repetition of a member says nothing. So `(a+ | (b, c))+` is written.

use hedgerow_grammar::Occurs;

use crate::model::{Compositor, Particle, Term};

fn is_group(member: &Particle) -> bool {
    matches!(member.term, Term::Model(..) | Term::Group(_))
}

/// If the particle is such a choice, lets its groups occur at most once. Says whether that changed any.
pub(crate) fn drop_idle_repeats(particle: &mut Particle) -> bool {
    let is_unbounded = |member: &Particle| member.occurs.max.is_none();
    let (None, Term::Model(Compositor::Choice, members)) = (particle.occurs.max, &mut particle.term) else {
        return false;
    };
    // The fault takes two members that repeat, or a sequence and then a group that repeats at least once.
    let may_be_sequence = |member: &Particle| match &member.term {
        Term::Model(compositor, parts) => *compositor == Compositor::Sequence && parts.len() > 1,
        term => matches!(term, Term::Group(_)),
    };
    let mut after_sequence = members.iter().skip_while(|member| !may_be_sequence(member)).skip(1);
    let follows_sequence = after_sequence.any(|member| member.occurs == Occurs::PLUS && is_group(member));
    if !follows_sequence && members.iter().filter(|member| is_unbounded(member)).count() < 2 {
        return false;
    }
    let mut has_changed = false;
    // A minimum of two or more does say something.
    for member in members.iter_mut().filter(|member| is_unbounded(member) && member.occurs.min <= 1) {
        if is_group(member) {
            member.occurs.max = Some(1);
            has_changed = true;
        }
    }
    has_changed
}
