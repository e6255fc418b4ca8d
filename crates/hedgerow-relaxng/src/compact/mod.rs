//! The compact syntax.

mod annotations;
mod comments;
mod layout;
mod lex;
mod parse;
mod print;

pub(crate) use layout::NOTATION;
pub(crate) use parse::parse;
pub(crate) use print::print;
