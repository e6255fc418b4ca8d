//! The XML syntax.

mod print;
mod read;

pub(super) use print::print;
pub(super) use read::{check_library, read};
