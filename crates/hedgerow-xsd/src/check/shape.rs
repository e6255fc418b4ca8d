//! Particles as the rule for restrictions sees them.

use std::rc::Rc;

use hedgerow_grammar::{Occurs, Span};

use crate::model::{Compositor, ElementId, Wildcard};

/// A longer model stays nested, so that one which doubles at each level stays small.
const LONGEST_SPLICED: usize = 10_000;
const NEVER: Occurs = Occurs::new(0, Some(0));

#[derive(Clone)]
pub(super) enum Kind {
    Element(ElementId),
    Any(Rc<Wildcard>),
    Model(Compositor, Rc<[Shape]>),
}

/// A particle without pointless groups.
#[derive(Clone)]
pub(super) struct Shape {
    pub kind: Kind,
    pub occurs: Occurs,
    /// How many elements one round of it can have.
    pub round: Occurs,
    /// Whether it was written with just one part. To Xerces, an empty group beside that counts.
    pub is_wrapper: bool,
    pub span: Span,
}

impl Shape {
    pub fn leaf(kind: Kind, span: Span) -> Self {
        Self { kind, occurs: Occurs::ONCE, round: Occurs::ONCE, is_wrapper: false, span }
    }

    pub fn model(compositor: Compositor, parts: impl IntoIterator<Item = Shape>, span: Span) -> Self {
        let mut kept = Vec::new();
        let mut written = 0;
        for part in parts {
            written += usize::from(part.occurs.max != Some(0));
            match &part.kind {
                Kind::Model(inner, members) if part.occurs == Occurs::ONCE && members.len() <= LONGEST_SPLICED => {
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
        let round = totals.reduce(if compositor == Compositor::Choice { Occurs::hull } else { Occurs::plus });
        Self {
            kind: Kind::Model(compositor, kept.into()),
            occurs: Occurs::ONCE,
            round: round.unwrap_or(NEVER),
            is_wrapper: written <= 1,
            span,
        }
    }

    /// The shape without the groups around it that occur once and hold one thing.
    pub fn peeled(&self) -> &Self {
        match &self.kind {
            Kind::Model(_, parts) if self.is_wrapper && self.occurs == Occurs::ONCE && parts.len() == 1 => {
                parts[0].peeled()
            }
            _ => self,
        }
    }

    pub fn total(&self) -> Occurs {
        self.round.times(self.occurs)
    }

    pub fn is_empty(&self) -> bool {
        self.total().max == Some(0)
    }

    pub fn is_emptiable(&self) -> bool {
        self.total().min == 0
    }
}
