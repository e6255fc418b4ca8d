//! The exit codes.

use crate::ErrorKind;

/// How a command ended. The numbers are the exit codes.
#[derive(Clone, Copy, PartialEq, PartialOrd, Eq, Ord)]
pub enum Status {
    Done = 0,
    No = 1,
    Wrong = 2,
    Undecided = 3,
    OurBug = 4,
}

impl From<ErrorKind> for Status {
    fn from(kind: ErrorKind) -> Self {
        match kind {
            ErrorKind::Budget => Status::Undecided,
            ErrorKind::Internal => Status::OurBug,
            _ => Status::Wrong,
        }
    }
}
