//! The namespaces of TREX.

pub(super) const TREX: &str = "http://www.thaiopensource.com/trex";

/// The namespaces under which XSD's datatypes are read. MSV 2009.1 takes only the first two, so the first is written:
/// `trex/datatype-namespace`.
pub(super) const DATATYPES: [&str; 3] = [
    "http://www.w3.org/2001/XMLSchema-datatypes",
    "http://www.w3.org/2000/10/XMLSchema",
    "http://www.w3.org/2001/XMLSchema",
];
