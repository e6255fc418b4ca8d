//! What a user could choose so that a file can be read.

/// A choice of the user's that would get past an error. The error's message does not mention it, since only the caller
/// knows by what means its users choose.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum XmlAdvice {
    /// Name the encoding of files that declare none.
    NameEncoding,
    /// Allow external entities to be read.
    AllowExternalEntities,
}
