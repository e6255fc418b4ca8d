//! Expressions with their results. A result that starts with `!` is the code of an error.

mod functions;
mod limits;
mod operators;
mod paths;
mod support;
mod typed;
