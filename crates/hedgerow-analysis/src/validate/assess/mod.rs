//! Evaluates the assertions and alternatives of an XSD 1.1 as the document streams by.
//!
//! The grammar judges structure and values; this follows along and knows each element's type. In
//! `<order kind="rush"><line qty="2"/></order>`, the alternatives of `order` are tried on its start tag, and the validator
//! goes on with the content of the selected type. If that type has an assertion such as `sum(line/@qty) le 10`, the
//! element is copied into a tree, with `qty` as an integer. At its end tag the assertion is evaluated and the tree is
//! let go. Nothing is kept outside such an element.

mod alternatives;
mod assessor;
mod judge;
mod values;
mod xerces;

pub(super) use assessor::Assessor;
