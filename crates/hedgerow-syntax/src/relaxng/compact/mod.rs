//! The compact syntax.

mod annotations;
mod comments;
mod lex;
mod parse;
mod print;

pub(super) use parse::parse;
pub(super) use print::print;

const KEYWORDS: [&str; 19] = [
    "attribute",
    "default",
    "datatypes",
    "div",
    "element",
    "empty",
    "external",
    "grammar",
    "include",
    "inherit",
    "list",
    "mixed",
    "namespace",
    "notAllowed",
    "parent",
    "start",
    "string",
    "text",
    "token",
];
