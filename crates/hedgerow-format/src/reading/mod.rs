//! Steps of reading that more than one syntax takes, where a reader builds its grammar directly.

mod attributes;
mod documents;
mod expansions;
mod facets;
mod markup;

pub use attributes::{distinct_attributes, repeat_wildcards};
pub use documents::Documents;
pub use expansions::{Expansions, nameless_element};
pub use facets::{Datatypes, is_facet};
pub use markup::{Markup, Outcome};
