//! Steps of reading that more than one syntax takes, where a reader builds its grammar directly.

mod attributes;
mod documents;
mod expansions;
mod facets;
mod markup;

pub(crate) use attributes::{distinct_attributes, repeat_wildcards};
pub(crate) use documents::Documents;
pub(crate) use expansions::{Expansions, nameless_element};
pub(crate) use facets::{Datatypes, is_facet};
pub(crate) use markup::{Markup, Outcome};
