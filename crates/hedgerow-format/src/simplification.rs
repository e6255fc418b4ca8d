//! What `simplify` asks of a format.

/// How far to simplify.
#[derive(Clone, Copy, Debug, Default)]
pub struct Simplification {
    /// Whether definitions may come and go for the sake of size. Otherwise none is added, and those in use keep their names.
    pub is_smallest: bool,
    /// What to leave out besides.
    pub strip: Option<Strip>,
    /// Whether global declarations stay global, also where the user has chosen other roots.
    pub keeps_global: bool,
}

/// What `simplify` leaves out of a schema. Neither changes which documents are valid, or the default values that they get.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Strip {
    /// What is only for people: documentation and comments.
    Documentation,
    /// That, and all foreign markup, such as Schematron rules and an XSD's `appinfo`.
    Annotations,
}

impl std::str::FromStr for Strip {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        match name {
            "documentation" => Ok(Self::Documentation),
            "annotations" => Ok(Self::Annotations),
            _ => Err(format!("`{name}` is not one of documentation and annotations")),
        }
    }
}
