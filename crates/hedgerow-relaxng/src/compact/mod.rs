//! The compact syntax.

mod annotations;
mod comments;
mod lex;
mod parse;
mod print;

pub(crate) use parse::parse;
pub(crate) use print::print;
