//! XSD sets no limit on `minOccurs` and `maxOccurs`, but validators do.
//!
//! - The Xerces in JDK 17 refuses a count over 5,000 (`xsd/count-on-a-group`), unless it is that of an element or a
//!   wildcard that is alone in a sequence (`xsd/count-beside-a-sibling`).
//! - Xerces 2.12.2 writes a counted group out, so nested counts multiply until it is out of memory (`xsd/nested-counts`).
//! - libxml2 2.9.14 refuses a count of more than 30 bits (`xsd/count-past-30-bits`).

use hedgerow_format::fitting::Fitted;
use hedgerow_grammar::{Expr, ExprId, Grammar, Has, LossKind, Occurs};
use hedgerow_rewrite::Cause;

use crate::edit::editor::Editor;
use crate::model::{Compositor, Particle, Term};

/// The largest count that the Xerces in the JDK takes on any particle.
pub(crate) const LARGEST_COUNT: u64 = 5_000;
/// The largest that validators take on an element or a wildcard that is alone in a sequence, which is libxml2's limit.
const LARGEST_LONE_COUNT: u64 = (1 << 30) - 1;
/// The most leaves that a counted group of a grammar may come to when written out. Xerces makes a state of each.
const LARGEST_GROUP: u64 = 2_000;

/// How many leaves a model has once its counts are written out. Past [`LARGEST_GROUP`], this is only a lower bound.
fn leaves_written_out(grammar: &Grammar, id: ExprId) -> u64 {
    if !grammar.has(id, Has::COUNTER) || grammar.size(id) as u64 > LARGEST_GROUP {
        return grammar.size(id) as u64;
    }
    // `a{3,}` is written out as `a, a, a+`.
    let times = if let Expr::Repeat(_, occurs) = grammar[id] { occurs.max.unwrap_or(occurs.min).max(1) } else { 1 };
    let of_parts = grammar.operands(id).iter().map(|&part| leaves_written_out(grammar, part));
    of_parts.fold(0, u64::saturating_add).saturating_mul(times)
}

/// For a part of a grammar's model: takes the numbers off a repetition of elements that is too large.
pub(crate) fn fit_counter(grammar: &mut Grammar, id: ExprId) -> Fitted {
    match grammar[id] {
        Expr::Repeat(body, occurs) if occurs.is_counter() && grammar.has(body, Has::ELEMENTS) => {
            let most = if grammar.rule_of(body).is_some() { LARGEST_COUNT } else { LARGEST_GROUP };
            if leaves_written_out(grammar, id) <= most {
                return id.into();
            }
            let kept = occurs.without_counter();
            let message = format!("the count {occurs} is too large for validators, and became {kept}");
            Fitted { expr: grammar.repeat(body, kept), loss: Some((LossKind::Counter, message)) }
        }
        _ => id.into(),
    }
}

/// For a schema: puts an element or a wildcard with a large count in a sequence of its own, and takes the upper limit
/// off any particle for which that is not enough.
pub(super) fn repair(editor: &mut Editor) {
    let is_xsd11 = editor.schema.is_xsd11();
    let mut wrapped = Vec::new();
    let mut widened = Vec::new();
    editor.schema.change_particles(|particle| {
        let occurs = particle.occurs;
        let is_leaf = matches!(particle.term, Term::Element(_) | Term::Any(_));
        let most = if is_leaf { LARGEST_LONE_COUNT } else { LARGEST_COUNT };
        if occurs.max.is_some_and(|max| max > most) || occurs.min > LARGEST_LONE_COUNT {
            particle.occurs = Occurs::new(if occurs.min > most { 1 } else { occurs.min }, None);
            widened.push((particle.meta.span, occurs, particle.occurs));
        }
        if let Term::Model(compositor, parts) = &mut particle.term
            && (*compositor == Compositor::Choice || parts.len() > 1)
            // An `all` cannot hold a sequence. Only in XSD 1.1 can its members have counts.
            && !(is_xsd11 && *compositor == Compositor::All)
        {
            // No maximum is `None`, which is less than any number.
            for part in parts.iter_mut().filter(|part| part.occurs.max > Some(LARGEST_COUNT)) {
                wrapped.push(part.meta.span);
                *part = Particle::sequence(vec![part.clone()]);
            }
        }
    });
    for span in wrapped {
        editor.repaired(
            span,
            format!("Xerces takes a count over {LARGEST_COUNT} only alone in a sequence, so this is in one now"),
        );
    }
    for (span, old, new) in widened {
        editor.repaired(span, "this count is too large for them, and has no upper limit now");
        let message = format!("the count {old} is too large for validators, and became {new}");
        editor.causes.push(Cause { span, ..Cause::general(LossKind::Counter, message) });
    }
}
