//! XML itself: encodings, names, DTD declarations, a streaming parser, and a small tree with its writer.
//!
//! One parser serves documents and schemas alike, so both get the same encodings, entities, limits and messages.
//!
//! This crate is internal to Hedgerow. It knows no schema language but the DTD's syntax, and opens no file.

mod advice;
mod decode;
pub mod dtd;
mod encoding;
mod file_id;
pub mod limits;
pub mod markup;
mod name;
pub mod parser;
mod prolog;
mod reference;
mod storage;
mod tree;
mod write;

pub use advice::XmlAdvice;
pub use decode::{DecodeError, decode, is_xml_char};
pub use encoding::Encoding;
pub use file_id::FileId;
pub use name::{
    Name, XML, XMLNS, XSI, are_equal, is_name, is_name_char, is_name_start, is_name_token, is_nc_name, leading_name,
    namespace_in,
};
pub use storage::Storage;
pub use tree::{Attribute, Bindings, Document, Element, Node};
pub use write::{Layout, comment, escape_attribute, escape_text};
