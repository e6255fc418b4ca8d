//! Particles as the rule for restrictions sees them: with groups written out, and without those that the specification
//! calls pointless.

use std::rc::Rc;

use hedgerow_grammar::{Occurs, Span};

use crate::model::{Compositor, ElementId, Wildcard};

/// The most members that a pointless group hands up to its parent. A longer one stays nested, so that a model which
/// doubles at each level stays small.
const LONGEST_SPLICED: usize = 10_000;
/// The count of what does not occur.
const NEVER: Occurs = Occurs::new(0, Some(0));

/// The term of a [`Shape`].
#[derive(Clone)]
pub(super) enum ShapeTerm {
    Element(ElementId),
    Any(Rc<Wildcard>),
    Model(Compositor, Rc<[Shape]>),
}

/// A particle without pointless groups.
#[derive(Clone)]
pub(super) struct Shape {
    pub kind: ShapeTerm,
    pub occurs: Occurs,
    /// How many elements one occurrence of it can have.
    pub per_occurrence: Occurs,
    /// Whether it was written with just one part. An empty group beside that part counts as a second, as it does in
    /// Xerces.
    pub is_wrapper: bool,
    pub span: Span,
}

impl Shape {
    pub fn leaf(kind: ShapeTerm, span: Span) -> Self {
        Self { kind, occurs: Occurs::ONCE, per_occurrence: Occurs::ONCE, is_wrapper: false, span }
    }

    /// A model group that occurs once.
    pub fn model(compositor: Compositor, parts: impl IntoIterator<Item = Shape>, span: Span) -> Self {
        let mut kept = Vec::new();
        let mut written = 0;
        for part in parts {
            written += usize::from(part.occurs.max != Some(0));
            match &part.kind {
                // A group that occurs once is pointless in one of its own kind, and an empty one anywhere.
                ShapeTerm::Model(inner, members) if part.occurs == Occurs::ONCE && members.len() <= LONGEST_SPLICED => {
                    if *inner == compositor {
                        kept.extend_from_slice(members);
                    } else if !part.is_empty() {
                        kept.push(part);
                    }
                }
                _ => kept.push(part),
            }
        }
        let totals = kept.iter().map(Shape::total);
        let per_occurrence = totals.reduce(if compositor == Compositor::Choice { Occurs::hull } else { Occurs::plus });
        Self {
            kind: ShapeTerm::Model(compositor, kept.into()),
            occurs: Occurs::ONCE,
            per_occurrence: per_occurrence.unwrap_or(NEVER),
            is_wrapper: written <= 1,
            span,
        }
    }

    /// The shape without the groups around it that occur once and hold one thing.
    pub fn peeled(&self) -> &Self {
        match &self.kind {
            ShapeTerm::Model(_, parts) if self.is_wrapper && self.occurs == Occurs::ONCE && parts.len() == 1 => {
                parts[0].peeled()
            }
            _ => self,
        }
    }

    /// How many elements it can have in all: its *effective total range*.
    pub fn total(&self) -> Occurs {
        self.per_occurrence.times(self.occurs)
    }

    /// Whether it can have no element at all.
    pub fn is_empty(&self) -> bool {
        self.total().max == Some(0)
    }

    /// Whether it can do without any.
    pub fn is_emptiable(&self) -> bool {
        self.total().min == 0
    }
}
