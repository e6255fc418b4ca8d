//! Parses the expressions in attributes, with the parameters of an abstract pattern filled in.

use std::borrow::Cow;
use std::sync::Arc;

use hedgerow_grammar::{Budget, Diagnostic, Sources, Span, budgets};
use hedgerow_xml::{Element, is_name_char};
use hedgerow_xpath::syntax::{self, Expr, SequenceType, SyntaxError};
use rustc_hash::FxHashMap;

use super::includes::spend;
use super::markup::{Outcome, Tag, prefixes, required, span_of, tag};
use crate::model::XPath;

/// Reads the expressions of one schema.
pub(super) struct Expressions<'a> {
    sources: &'a Sources,
    /// The values of the parameters by their names, while an abstract pattern is instantiated.
    pub parameters: FxHashMap<&'a str, &'a str>,
    /// Generated rules repeat their tests, and an abstract rule is read once for each rule that extends it.
    parsed: FxHashMap<Arc<str>, Arc<Expr>>,
    budget: Budget,
}

impl<'a> Expressions<'a> {
    pub fn new(sources: &'a Sources) -> Self {
        let budget = Budget::new(budgets::RULE_EXPANSION);
        Self { sources, parameters: FxHashMap::default(), parsed: FxHashMap::default(), budget }
    }

    /// Counts an element that is read, perhaps not for the first time, with this many bytes of text.
    pub fn count(&mut self, element: &Element, bytes: usize) -> Outcome<()> {
        spend(&mut self.budget, bytes, element)
    }

    /// The expression in an attribute that the element must have.
    pub fn required(&mut self, element: &Element, attribute: &str) -> Outcome<XPath> {
        self.parse(required(element, attribute)?, element, attribute)
    }

    pub fn optional(&mut self, element: &Element, attribute: &str) -> Outcome<Option<XPath>> {
        element.get(attribute).map(|text| self.parse(text, element, attribute)).transpose()
    }

    /// Parses a text that is the value of this attribute, or a part of that.
    pub fn parse(&mut self, written: &str, element: &Element, attribute: &str) -> Outcome<XPath> {
        let text = self.filled_in(written, element)?;
        self.count(element, text.len())?;
        let span = span_of(element, attribute);
        let own_prefixes =
            if matches!(tag(element), Tag::Xsl(_)) { prefixes(element).cloned().collect() } else { Vec::new() };
        if let Some((text, expr)) = self.parsed.get_key_value(&*text) {
            return Ok(XPath { text: text.clone(), expr: expr.clone(), own_prefixes, span });
        }
        let expr = Arc::new(syntax::parse(&text).map_err(|error| self.worded(error, &text, element, attribute))?);
        let text = Arc::<str>::from(text);
        self.parsed.insert(text.clone(), expr.clone());
        Ok(XPath { text, expr, own_prefixes, span })
    }

    /// The type in the element's `as`.
    pub fn declared_type(&self, element: &Element) -> Outcome<Option<SequenceType>> {
        let parse = |text| syntax::parse_sequence_type(text).map_err(|error| self.worded(error, text, element, "as"));
        element.get("as").map(parse).transpose()
    }

    /// The text with its value in the place of each `$parameter`. That is a matter of text, so it holds in a string
    /// literal too, and a value gets no brackets.
    fn filled_in<'t>(&mut self, text: &'t str, element: &Element) -> Outcome<Cow<'t, str>> {
        let Some((start, rest)) = text.split_once('$').filter(|_| !self.parameters.is_empty()) else {
            return Ok(text.into());
        };
        let mut filled = String::from(start);
        for part in rest.split('$') {
            let (name, after) =
                part.split_at(part.find(|next| !is_name_char(next) || next == ':').unwrap_or(part.len()));
            match self.parameters.get(name) {
                Some(&value) => {
                    self.count(element, value.len())?;
                    filled.extend([value, after]);
                }
                None => filled.extend(["$", part]),
            }
        }
        Ok(filled.into())
    }

    fn worded(&self, error: SyntaxError, text: &str, element: &Element, attribute: &str) -> Diagnostic {
        let name = span_of(element, attribute);
        let message = format!("in `{attribute}`: {}", error.message);
        if element.get(attribute) != Some(text) {
            return Diagnostic::new(name, message).help(format!("the expression here is `{}`", text.trim()));
        }
        let source = self.sources.files.get(name.file.index()).map_or("", |file| &file.text);
        let offset = text.get(..error.offset).and_then(|before| offset_in_value(source, name.end as usize, before));
        Diagnostic::new(offset.map_or(name, |offset| Span::new(name.file, offset..offset)), message)
    }
}

/// Where the source goes on after `before`, which is the start of the value of the attribute whose name ends at `name_end`.
/// `None` if the two cannot be matched up, as when the value has an entity of the DTD in it.
fn offset_in_value(source: &str, name_end: usize, before: &str) -> Option<usize> {
    let mut rest = source.get(name_end..)?.trim_start().strip_prefix('=')?.trim_start().strip_prefix(['"', '\''])?;
    for character in before.chars() {
        let is_reference =
            ["&#", "&lt;", "&gt;", "&amp;", "&quot;", "&apos;"].iter().any(|start| rest.starts_with(start));
        rest = match character {
            _ if is_reference => rest.split_once(';')?.1,
            ' ' => rest.strip_prefix([' ', '\t', '\n'])?,
            _ => rest.strip_prefix(character)?,
        };
    }
    Some(source.len() - rest.len())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_place_in_a_value_is_found_past_references_and_line_breaks() {
        let source = "<a test = \"1 &lt;\n2 ) &own; x\"/>";
        assert_eq!(offset_in_value(source, 7, "1 < 2 "), source.find(')'));
        assert_eq!(offset_in_value(source, 7, "1 < 2 ) text "), None);
    }
}
