//! XPath as it is written: the syntax tree, its parser and its printer.
//!
//! The grammar is that of XPath 2.0, with `let`, `||` and `!` of XPath 3. Names are kept as they are spelled, so one
//! tree serves the evaluator, the translation to a grammar, keys and XPointer.

mod lex;
mod parse;
mod print;
mod tree;
mod types;
mod visit;

pub use lex::SyntaxError;
pub use parse::{MAX_DEPTH, parse, parse_sequence_type};
pub use tree::{Axis, Binder, Comparison, Constructor, Expr, Operator, Selection, Sign, Step};
pub use types::{ItemType, KindTest, NameTest, NodeTest, Occurrence, QName, SequenceType, SingleType};
