//! The versions of XPath.

use std::sync::Arc;

use hedgerow_grammar::{Grammar, RuleId};
use hedgerow_xpath::Version;
use itertools::Itertools;

/// Which XPath conditions must be written in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    /// XPath 1.0, as Schematron has it with XSLT 1.0. It has neither datatypes nor patterns.
    XPath1,
    /// XPath 2.0, as XSD 1.1 has it.
    XPath2,
    /// XPath 2.0, as Schematron has it with XSLT 2.0. Xerces never sees it, so it needs none of the workarounds for that.
    Xslt2,
}

impl Dialect {
    /// The version in which the evaluator runs it.
    pub(crate) fn version(self) -> Version {
        if self == Dialect::XPath1 { Version::XPath1 } else { Version::XPath2 }
    }

    /// The namespace of element names without a prefix, in conditions on this grammar. It is the commonest one, if the
    /// dialect can have a default and no name is without a namespace.
    pub fn default_namespace(self, grammar: &Grammar) -> Arc<str> {
        let labels = (0..grammar.rule_count() as u32).map(|rule| grammar.label(RuleId(rule)));
        let counts = labels
            .flat_map(|label| label.mentioned())
            .unique()
            .map(|name| &name.namespace)
            .sorted()
            .dedup_with_count()
            .collect_vec();
        let can_have_one = self == Dialect::XPath2 && counts.iter().all(|entry| !entry.1.is_empty());
        counts.into_iter().max().filter(|_| can_have_one).map(|entry| entry.1.clone()).unwrap_or_default()
    }

    /// A string literal for the text. XPath 1.0 cannot escape a quote, so text with both kinds takes a `concat`.
    pub fn quoted(self, text: &str) -> String {
        match self {
            _ if !text.contains('\'') => format!("'{text}'"),
            _ if !text.contains('"') => format!("\"{text}\""),
            Dialect::XPath2 | Dialect::Xslt2 => format!("'{}'", text.replace('\'', "''")),
            Dialect::XPath1 => {
                format!("concat({})", text.split('\'').map(|part| format!("'{part}'")).join(", \"'\", "))
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_quotes_stay_text() {
        assert_eq!(Dialect::XPath1.quoted("it's"), "\"it's\"");
        assert_eq!(Dialect::XPath1.quoted("\"it's\""), r#"concat('"it', "'", 's"')"#);
        assert_eq!(Dialect::XPath2.quoted("\"it's\""), r#"'"it''s"'"#);
    }
}
