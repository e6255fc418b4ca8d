//! Documents that include others, by XInclude and XPointer.

mod pointer;
mod query;
mod selecting;
mod xinclude;

pub use xinclude::parse_with_inclusions;
