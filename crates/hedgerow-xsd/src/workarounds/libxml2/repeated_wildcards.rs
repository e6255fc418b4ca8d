//! libxml2 2.9.14 misreads a wildcard that repeats (`xsd/wildcard-repeated-in-a-choice`).
//!
//! In its automaton, the loop of such a wildcard leads back to the state in which the wildcard starts, and so to every
//! other transition from that state. It thus reads `any+ | b` as if `any, b` were allowed too.
//!
//! A repeated sequence starts in a state of its own. So the wildcard is *shielded*: `any+` is written `(any)+`.

use hedgerow_grammar::Occurs;

use crate::model::{Compositor, Particle, Term};

/// Shields the wildcards among the members of a model group that need it. Says whether there was any.
pub(crate) fn shield_wildcards(compositor: Compositor, members: &mut [Particle]) -> bool {
    shield(compositor, members, is_wildcard)
}

/// The same for any terms whose loop `goes_back` to their start. Those of the heads of substitution groups do so too.
pub(crate) fn shield(compositor: Compositor, members: &mut [Particle], goes_back: impl Fn(&Term) -> bool) -> bool {
    // The last member needs no shield if no other transition leaves the state in which it starts.
    let last_starts_alone = match &*members {
        [.., before, _] => compositor == Compositor::Sequence && has_no_loop_at_end(before),
        _ => true,
    };
    let exposed = members.len().saturating_sub(usize::from(last_starts_alone));
    shield_each(&mut members[..exposed], goes_back)
}

/// Shields a wildcard that is the only member of a named group, since that starts wherever the group is used.
pub(super) fn shield_lone_wildcard(group: &mut Particle) {
    if let Term::Model(_, members) = &mut group.term
        && members.len() == 1
    {
        shield_each(members, is_wildcard);
    }
}

/// Gives a shield the comment that says why it is there.
pub(super) fn explain_shield(particle: &mut Particle) {
    if let Term::Model(Compositor::Sequence, members) = &particle.term
        && matches!(&members[..], [only] if is_wildcard(&only.term) && only.occurs == Occurs::ONCE)
        && particle.occurs.repeats()
    {
        particle.meta.remarks.push("libxml2 can misread a wildcard that repeats, so a sequence repeats it.");
    }
}

fn is_wildcard(term: &Term) -> bool {
    matches!(term, Term::Any(_))
}

/// Whether it is certain that only what follows the particle can be read from its last state. A sequence, in place or
/// by name, ends in the state of its last member, which may repeat.
pub(super) fn has_no_loop_at_end(particle: &Particle) -> bool {
    !particle.occurs.repeats() && !matches!(particle.term, Term::Group(_) | Term::Model(Compositor::Sequence, _))
}

fn shield_each(members: &mut [Particle], goes_back: impl Fn(&Term) -> bool) -> bool {
    let mut has_changed = false;
    for member in members.iter_mut().filter(|member| member.occurs.repeats() && goes_back(&member.term)) {
        repeat_by_sequence(member);
        has_changed = true;
    }
    has_changed
}

/// Puts the particle's term in a sequence, which then has the particle's counts.
pub(super) fn repeat_by_sequence(particle: &mut Particle) {
    particle.term = Term::Model(Compositor::Sequence, vec![particle.term.clone().into()]);
}
