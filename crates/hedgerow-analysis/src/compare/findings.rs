//! What a search reports.

use hedgerow_grammar::{Name, RuleId};

use super::Undecided;
use crate::generate::Piece;

/// What a search found.
#[derive(Debug, Default)]
pub struct Findings {
    /// Independent counterexamples, the smallest first.
    pub counterexamples: Vec<Counterexample>,
    /// How many there are, with those beyond the limit.
    pub count: usize,
    /// The left rule in which each of them lies. `None` stands for the model that was asked about.
    pub owners: Vec<Option<RuleId>>,
    /// What was left open, and in which rule.
    pub undecided: Option<(Undecided, Option<RuleId>)>,
}

impl Findings {
    /// Whether inclusion is proved.
    pub fn is_included(&self) -> bool {
        self.count == 0 && self.undecided.is_none()
    }
}

/// Content that only the left side accepts.
#[derive(Clone, Debug)]
pub struct Counterexample {
    /// The content of the model that was asked about; for whole grammars, the root element.
    pub pieces: Vec<Piece>,
    /// The element in which the sides differ, and its left rule. `None` if they differ in the model itself.
    pub element: Option<(Name, RuleId)>,
    /// The right rules that could stand for that element.
    pub rivals: Vec<RuleId>,
    /// The left rule of a child there whose content was chosen so that only some of its rivals accept it.
    pub deciding_child: Option<RuleId>,
}
