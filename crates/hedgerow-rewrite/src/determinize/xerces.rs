//! How long Xerces-J 2.12.2 takes to load a content model.
//!
//! To check Unique Particle Attribution, it tries each pair of a model's elements in each state of its automaton. So a
//! deterministic form that is only a few times as long as its source can take far longer to load. The time is
//! estimated from the size of the model and never measured, so that a result is the same on any machine.

/// Xerces checks about this many pairs in a second.
const PAIRS_IN_A_SECOND: u64 = 1_500_000_000;

/// How many pairs of elements Xerces checks in a model with so many states and so many element particles.
pub(super) fn pairs_to_check(states: usize, elements: usize) -> u64 {
    (states as u64).saturating_mul((elements as u64).saturating_pow(2))
}

/// How many pairs it checks in this time.
pub(super) fn pairs_checked_in(seconds: u64) -> u64 {
    seconds * PAIRS_IN_A_SECOND
}
