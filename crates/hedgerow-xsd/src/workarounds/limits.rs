//! What Xerces or libxml2 cannot load, though the specification allows it.

use hedgerow_datatypes::{Builtin, Datatype, Detached, Pattern, Whitespace};

use crate::model::{Compositor, Particle, Term};

/// The Xerces in the JDK refuses a model that counts further.
pub(crate) const LARGEST_COUNT: u64 = 5_000;
/// libxml2 refuses any count past this.
pub(crate) const LARGEST_LONE_COUNT: u64 = (1 << 30) - 1;

/// An equal pattern, if validators would refuse or misread this one.
pub(crate) fn respelled(pattern: &str) -> Option<String> {
    Pattern::new(pattern).ok()?.for_xsd()
}

/// The value without its sign, if it is of a type on which libxml2 takes none.
pub(crate) fn without_sign(builtin: Builtin, text: &str) -> Option<String> {
    let digits = text.trim().strip_prefix(['+', '-'])?;
    builtin.derives_from(Builtin::UnsignedLong).then(|| digits.into())
}

/// After a wildcard that repeats, libxml2 goes back to where it started, and so to the other ways from there. It then
/// misreads the model, or takes it for ambiguous. So this puts each such member in a repeated sequence, which starts at a
/// place of its own, unless no other way leads from its start. Says whether there was any.
pub(crate) fn shield_wildcards(compositor: Compositor, members: &mut [Particle]) -> bool {
    shield(compositor, members, is_wildcard)
}

/// The same for other terms that libxml2 treats so: the heads of substitution groups.
pub(crate) fn shield(compositor: Compositor, members: &mut [Particle], goes_back: impl Fn(&Term) -> bool) -> bool {
    let is_last_alone = match &*members {
        // What repeats can go on from its end.
        [.., before, _] => compositor == Compositor::Sequence && ends_for_good(before),
        _ => true,
    };
    let exposed = members.len().saturating_sub(usize::from(is_last_alone));
    shield_each(&mut members[..exposed], goes_back)
}

/// The same for the only member of a named group, which starts wherever the group is used.
pub(crate) fn shield_lone_wildcard(group: &mut Particle) {
    if let Term::Model(_, members) = &mut group.term
        && members.len() == 1
    {
        shield_each(members, is_wildcard);
    }
}

fn is_wildcard(term: &Term) -> bool {
    matches!(term, Term::Any(_))
}

/// Whether no way leads on from the particle's end but to what follows it.
pub(crate) fn ends_for_good(particle: &Particle) -> bool {
    !particle.occurs.repeats() && !matches!(particle.term, Term::Group(_) | Term::Model(Compositor::Sequence, _))
}

fn shield_each(members: &mut [Particle], goes_back: impl Fn(&Term) -> bool) -> bool {
    let mut has_any = false;
    for member in members.iter_mut().filter(|member| member.occurs.repeats() && goes_back(&member.term)) {
        repeat_by_sequence(member);
        has_any = true;
    }
    has_any
}

/// Has a sequence around the particle's term repeat in its place.
pub(crate) fn repeat_by_sequence(particle: &mut Particle) {
    particle.term = Term::Model(Compositor::Sequence, vec![particle.term.clone().into()]);
}

/// libxml2 takes `(a+ | (b, c)+)+` for ambiguous. This drops the repetition of such a group, which says nothing, and says
/// whether there was any.
pub(crate) fn drop_idle_repeats(particle: &mut Particle) -> bool {
    let is_endless = |member: &Particle| member.occurs.max.is_none();
    let (None, Term::Model(Compositor::Choice, members)) = (particle.occurs.max, &mut particle.term) else {
        return false;
    };
    let mut has_any = false;
    if members.iter().filter(|member| is_endless(member)).count() > 1 {
        for member in members.iter_mut().filter(|member| is_endless(member) && member.occurs.min <= 1) {
            if matches!(member.term, Term::Model(..) | Term::Group(_)) {
                member.occurs.max = Some(1);
                has_any = true;
            }
        }
    }
    has_any
}

/// How validators take a target namespace.
#[derive(PartialEq, Eq)]
pub(crate) enum Namespace {
    Sound,
    /// A scheme alone, as `DAV:`. That is a URI today, but not to Xerces.
    Bare,
    NoUri,
}

pub(crate) fn judge_namespace(namespace: &str) -> Namespace {
    let is_uri = |text: &str| Datatype::from(Builtin::AnyUri).accepts(text, &Detached);
    match () {
        _ if Whitespace::Collapse.apply(namespace) != namespace => Namespace::NoUri,
        _ if is_uri(namespace) => Namespace::Sound,
        _ if namespace.ends_with(':') && is_uri(&format!("{namespace}x")) => Namespace::Bare,
        _ => Namespace::NoUri,
    }
}

/// What to say of a [`Namespace::Bare`].
pub(crate) fn bare_namespace(namespace: &str) -> String {
    format!("Xerces loads no XSD for the namespace `{namespace}`, which it does not take for a URI")
}
