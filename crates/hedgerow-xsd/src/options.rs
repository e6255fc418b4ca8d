//! The options of XSD output.

/// How to write an XSD.
#[derive(Clone, Copy, Debug, Default)]
pub struct XsdOptions {
    /// Whether to declare globally every element that can be.
    pub global_elements: bool,
    /// Whether to add hints for xjc.
    pub jaxb: bool,
    /// Whether a subset keeps all that a lax wildcard looks up.
    pub keep_lax_wildcards: bool,
    /// Whether an inferred schema gets no roots beside those of its examples.
    pub keep_roots: bool,
    /// How new wildcards treat what they match.
    pub process_contents: ProcessContents,
    /// Whether, in place of skipping, a wildcard is lax where that checks more and loses no document.
    pub chooses_lax_wildcards: bool,
    /// Whether the Schematron beside the XSD, if there is any, can test datatypes.
    pub rules_test_datatypes: bool,
    /// Whether the documents for the XML and XLink namespaces may have groups of our own.
    pub attribute_groups: AttributeGroups,
}

/// When an XSD has attribute groups in the XML or the XLink namespace. They let each element have its own values, but
/// are missing once the usual schema for that namespace has been read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum AttributeGroups {
    /// Only as a trade-off, where they alone make the result exact.
    #[default]
    Offered,
    /// Never.
    Refused,
    /// Wherever the attributes are used.
    Written,
}

/// How the wildcards of an XSD treat the elements that they match.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ProcessContents {
    /// They are not validated. Only this keeps every valid document.
    #[default]
    Skip,
    /// They are validated if they have a global declaration.
    Lax,
    /// They must have a global declaration.
    Strict,
}

impl ProcessContents {
    /// Whether it checks less. The variants are declared from the weakest to the strictest.
    pub(crate) fn is_weaker_than(self, other: Self) -> bool {
        (self as u8) < other as u8
    }

    pub(crate) fn weaker(self, other: Self) -> Self {
        if self.is_weaker_than(other) { self } else { other }
    }

    /// The value of `processContents`.
    pub fn name(self) -> &'static str {
        match self {
            ProcessContents::Skip => "skip",
            ProcessContents::Lax => "lax",
            ProcessContents::Strict => "strict",
        }
    }
}

impl std::str::FromStr for ProcessContents {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        [Self::Skip, Self::Lax, Self::Strict]
            .into_iter()
            .find(|mode| mode.name() == name)
            .ok_or_else(|| format!("`{name}` is not one of skip, lax and strict"))
    }
}
