//! What a document says about other files: which schema it follows, and what it includes.

mod hints;
mod pointer;
mod selecting;
mod xinclude;

pub use hints::{Head, Hint};
pub use xinclude::parse_with_inclusions;
