//! The namespaces of TREX.

pub(super) const TREX: &str = "http://www.thaiopensource.com/trex";

/// Those of XSD's datatypes. MSV takes the first two, and the first is written.
pub(super) const DATATYPES: [&str; 3] = [
    "http://www.w3.org/2001/XMLSchema-datatypes",
    "http://www.w3.org/2000/10/XMLSchema",
    "http://www.w3.org/2001/XMLSchema",
];
