//! Conditions as XPath, in both directions. What is printed here reads back as a condition with the same meaning.

mod comparisons;
mod dialect;
mod operands;
mod paths;
mod patterns;
mod print;
mod read;
mod reader;
mod scope;
mod values;
mod workarounds;

pub use dialect::Dialect;
pub use print::Printer;
pub use read::ParsedTest;
pub use reader::Reader;
pub use scope::Scope;
pub use values::exception_test;
pub(crate) use values::{prefix_tests, value_test};
