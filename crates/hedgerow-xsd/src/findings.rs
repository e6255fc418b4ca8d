//! What is wrong with a schema whose meaning is clear all the same. What leaves it unclear is an error instead.

use hedgerow_grammar::Diagnostic;

use super::model::{ComplexId, ElementId, Schema};

pub(crate) type Read<T> = Result<T, Diagnostic>;

/// What makes the schema correct.
pub(crate) enum Remedy {
    /// Nothing more: the model cannot hold the flaw, or every edit mends it.
    None,
    /// A small change that says how the flaw is read. It is made before anything else looks at the schema.
    Mend(Box<dyn FnOnce(&mut Schema)>),
    /// This type must be written another way.
    Rebuild(ComplexId),
    /// A group that no type uses has an `all` that must be written another way.
    RewriteGroup,
    /// The type of this member of a substitution group must come to derive from that of this head.
    FitToHead { member: ElementId, head: ElementId },
    /// An ID that XSD 1.0 does not allow here must become a plain name.
    DemoteId,
    /// Redefinitions must take the place of what they redefine.
    Dissolve,
    /// Only a schema made anew from the grammar will do.
    Anew,
}

pub(crate) struct Breach {
    pub diagnostic: Diagnostic,
    pub remedy: Remedy,
}

#[derive(Default)]
pub(crate) struct Findings {
    pub breaches: Vec<Breach>,
    /// What is amiss but breaks no rule.
    pub warnings: Vec<Diagnostic>,
}

impl Findings {
    /// Records a breach. `reading` says what Hedgerow makes of it.
    pub fn breach(&mut self, diagnostic: Diagnostic, reading: &str, remedy: Remedy) {
        let help = match &diagnostic.help {
            Some(advice) => format!("{advice}\n{reading}"),
            None => reading.into(),
        };
        self.breaches.push(Breach { diagnostic: diagnostic.help(help), remedy });
    }

    /// Records a breach by something that counts as absent.
    pub fn ignored(&mut self, diagnostic: Diagnostic, remedy: Remedy) {
        self.breach(diagnostic, "it is ignored, and left out of any XSD that is written", remedy);
    }

    /// Records a breach that is read as it stands.
    pub fn repairable(&mut self, diagnostic: Diagnostic, remedy: Remedy) {
        self.breach(diagnostic, "validators refuse such a schema; converting it to an XSD repairs it", remedy);
    }
}

impl Remedy {
    pub fn mend(change: impl FnOnce(&mut Schema) + 'static) -> Self {
        Remedy::Mend(Box::new(change))
    }
}
