//! Conditions as XPath, in both directions. What is printed here reads back as a condition with the same meaning.

mod blanks;
mod cases;
mod comparisons;
mod constants;
mod counts;
mod dialect;
mod expression;
mod items;
mod operands;
mod outcome;
mod paths;
mod patterns;
mod print;
mod print_lists;
mod print_names;
#[cfg(test)]
pub(crate) mod properties;
mod read;
mod read_lists;
mod reader;
mod scope;
mod sight;
mod typing;
mod values;
mod variables;
mod workarounds;

pub use blanks::{Depth, tests_of_blanks};
pub use dialect::Dialect;
pub use patterns::{regex_for_xerces, with_end_mark};
pub use print::Printer;
pub use reader::Reader;
pub use scope::Scope;
pub use sight::Sight;
pub use typing::{AttributeTyping, ContentTyping, ElementTyping, Member, Reading, SimpleTyping, Typed, Typings};
pub use values::{can_test, exception_test, members_test};
pub(crate) use values::{prefix_tests, required_start, text_of, value_test};
pub use variables::{Variable, Variables};
pub use workarounds::{END_MARK, remarks_on};
