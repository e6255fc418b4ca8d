//! The XML syntax.

mod print;
mod read;

pub(crate) use print::print;
pub(crate) use read::{check_library, read};
