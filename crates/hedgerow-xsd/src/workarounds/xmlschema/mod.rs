//! The faults of xmlschema, the validator in Python. They are worked around only in XSD 1.1, which has few other
//! validators.

pub(crate) mod many_assertions;
pub(crate) mod names;
pub(crate) mod plainer_models;
pub(crate) mod refused_models;
