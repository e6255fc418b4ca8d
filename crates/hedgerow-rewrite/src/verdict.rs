//! The losses of a result, and the verdict that follows from them.

use hedgerow_grammar::{Direction, LossKind, Span};

/// How the language of a result stands to that of its source.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Fidelity {
    /// Proved: both accept the same documents.
    Exact,
    /// The result accepts all that the source does, and more.
    Wider,
    /// The source accepts all that the result does, and more.
    Narrower,
    /// Each accepts something that the other rejects. Or the result rejects a valid document, and could not be proved
    /// to accept no other.
    Different,
    /// No valid document is rejected, but exactness was neither proved nor refuted.
    Unproven,
}

impl Fidelity {
    /// The name that reports use.
    pub fn name(self) -> &'static str {
        match self {
            Fidelity::Exact => "exact",
            Fidelity::Wider => "wider",
            Fidelity::Narrower => "narrower",
            Fidelity::Different => "different",
            Fidelity::Unproven => "unproven",
        }
    }

    /// What it says, in a sentence for people. The wording may change.
    pub fn meaning(self) -> &'static str {
        match self {
            Fidelity::Exact => "the output accepts the same documents as the source",
            Fidelity::Wider => "the output accepts every valid document, and some others",
            Fidelity::Narrower => "the output rejects some valid documents",
            Fidelity::Different => "the output rejects some valid documents, and accepts some others",
            Fidelity::Unproven => "the output accepts every valid document, and may accept others",
        }
    }
}

impl std::fmt::Display for Fidelity {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str(self.name())
    }
}

/// One difference between a source and its result.
#[derive(Clone, Debug)]
pub struct Loss {
    /// Why the result differs.
    pub kind: LossKind,
    /// Whether the result accepts more here, or less.
    pub direction: Direction,
    /// The element in which it shows.
    pub element: Option<String>,
    /// Where, in the source.
    pub span: Span,
    /// What could not be said.
    pub message: String,
    /// A document that shows it.
    pub witness: Option<String>,
    /// Whether a document is known that shows it, even if that is withheld.
    pub is_confirmed: bool,
}

/// The verdict, with the losses in the order of the source.
#[derive(Clone, Debug)]
pub struct Proof {
    /// The verdict.
    pub fidelity: Fidelity,
    /// The losses.
    pub losses: Vec<Loss>,
    /// The kind of each suspect that was left unexamined, as enough of its kind were confirmed.
    pub unexamined: Vec<LossKind>,
}

impl Proof {
    /// The proof with further losses.
    pub fn and(self, more: impl IntoIterator<Item = Loss>) -> Proof {
        Proof { unexamined: self.unexamined, ..verdict(self.losses.into_iter().chain(more).collect()) }
    }
}

impl Default for Proof {
    /// The proof that nothing changed.
    fn default() -> Self {
        verdict(Vec::new())
    }
}

/// The proof that these losses amount to.
pub(crate) fn verdict(mut losses: Vec<Loss>) -> Proof {
    losses.sort_by_key(|loss| (loss.span, loss.kind));
    // A widening counts only once it is confirmed. A narrowing counts even if it is not, since a verdict must never
    // promise that all valid documents are kept when that is in doubt.
    let widens = losses.iter().any(|loss| loss.direction == Direction::Wider && loss.is_confirmed);
    let fidelity = match (widens, losses.iter().any(|loss| loss.direction == Direction::Narrower)) {
        (true, true) => Fidelity::Different,
        // `narrower` promises that the result accepts nothing new.
        (false, true) if losses.iter().any(|loss| loss.direction == Direction::Wider) => Fidelity::Different,
        (true, false) => Fidelity::Wider,
        (false, true) => Fidelity::Narrower,
        (false, false) if losses.is_empty() => Fidelity::Exact,
        (false, false) => Fidelity::Unproven,
    };
    Proof { fidelity, losses, unexamined: Vec::new() }
}
