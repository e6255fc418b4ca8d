//! Reads an `assert` or a `report`, with its message and all that it refers to.

use hedgerow_grammar::Diagnostic;
use hedgerow_xml::{Element, Node, XML};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::expressions::Expressions;
use super::markup::{Outcome, Tag, children, required, span, span_of, tag, token, unexpected};
use super::xslt;
use crate::model::{Assertion, AssertionKind, Detail, Message, Piece, Severity, Style};

/// The `diagnostic` or the `property` elements of a schema, by their ids.
struct Listed<'a> {
    /// The name of their wrapper, which is also that of the attribute that refers to them.
    plural: &'static str,
    singular: &'static str,
    by_id: FxHashMap<&'a str, &'a Element>,
}

impl<'a> Listed<'a> {
    fn of(schema: &'a Element, plural: &'static str, singular: &'static str) -> Outcome<Self> {
        let mut by_id = FxHashMap::default();
        for element in children(schema, plural).flat_map(|list| children(list, singular)) {
            by_id.entry(required(element, "id")?.trim()).or_insert(element);
        }
        Ok(Self { plural, singular, by_id })
    }

    fn named_by(&self, assertion: &Element, expressions: &mut Expressions<'_>) -> Outcome<Vec<Detail>> {
        let detail = |id: &str| {
            let element = self.by_id.get(id).ok_or_else(|| {
                Diagnostic::new(span_of(assertion, self.plural), format!("there is no {} `{id}`", self.singular))
                    .suggest(id, self.by_id.keys().copied())
            })?;
            Ok(Detail {
                id: id.into(),
                role: token(element, "role"),
                scheme: token(element, "scheme"),
                language: element.attribute(XML, "lang").map(|language| language.value.clone()),
                message: message(element, expressions)?,
            })
        };
        assertion.get(self.plural).unwrap_or_default().split_whitespace().map(detail).try_collect()
    }
}

/// Reads the assertions of one schema.
pub(super) struct Assertions<'a> {
    diagnostics: Listed<'a>,
    properties: Listed<'a>,
}

impl<'a> Assertions<'a> {
    pub fn of(schema: &'a Element) -> Outcome<Self> {
        let diagnostics = Listed::of(schema, "diagnostics", "diagnostic")?;
        Ok(Self { diagnostics, properties: Listed::of(schema, "properties", "property")? })
    }

    /// `rules` are the rule that it fires for, and then those that this extends on the way to it.
    pub fn read(
        &self,
        element: &Element,
        rules: &[&Element],
        variables_in_scope: usize,
        expressions: &mut Expressions<'_>,
    ) -> Outcome<Assertion> {
        let outwards = || [element].into_iter().chain(rules.iter().rev().copied());
        let subject = outwards().find(|holder| holder.get("subject").is_some());
        expressions.count(element, element.attributes.iter().map(|attribute| attribute.value.len()).sum())?;
        Ok(Assertion {
            kind: if tag(element) == Tag::Sch("assert") { AssertionKind::Assert } else { AssertionKind::Report },
            test: expressions.required(element, "test")?,
            variables_in_scope,
            id: element.get("id").map(String::from),
            role: token(element, "role"),
            flag: token(element, "flag"),
            see: outwards().find_map(|holder| token(holder, "see")),
            severity: outwards().find_map(severity).unwrap_or(Severity::Error),
            subject: subject.map(|holder| expressions.required(holder, "subject")).transpose()?,
            message: message(element, expressions)?,
            diagnostics: self.diagnostics.named_by(element, expressions)?,
            properties: self.properties.named_by(element, expressions)?,
            span: span(element),
        })
    }
}

/// The mildest that the element's `severity`, `role` and `flag` say. The standard leaves the words to the author, and
/// these are the ones in use.
fn severity(element: &Element) -> Option<Severity> {
    const WORDS: [(Severity, &[&str]); 3] = [
        (Severity::Information, &["info", "information", "informational"]),
        (Severity::Warning, &["warn", "warning", "caution", "nonfatal"]),
        (Severity::Error, &["error", "fatal"]),
    ];
    let values = ["severity", "role", "flag"].map(|attribute| element.get(attribute).unwrap_or_default());
    let is_said = |word: &&str| {
        values.iter().flat_map(|value| value.split_whitespace()).any(|own| own.eq_ignore_ascii_case(word))
    };
    WORDS.iter().find(|(_, words)| words.iter().any(is_said)).map(|(severity, _)| *severity)
}

fn message(element: &Element, expressions: &mut Expressions<'_>) -> Outcome<Message> {
    let mut pieces = Vec::new();
    add_content(element, expressions, &mut pieces)?;
    Ok(Message(pieces))
}

fn add_content(parent: &Element, expressions: &mut Expressions<'_>, pieces: &mut Vec<Piece>) -> Outcome<()> {
    for node in &parent.children {
        match node {
            Node::Text(text) => {
                expressions.count(parent, text.len())?;
                pieces.push(Piece::Text(text.clone()));
            }
            Node::Element(child) => add_element(child, parent, expressions, pieces)?,
            Node::Comment(_) => {}
        }
    }
    Ok(())
}

fn add_element(
    element: &Element,
    parent: &Element,
    expressions: &mut Expressions<'_>,
    pieces: &mut Vec<Piece>,
) -> Outcome<()> {
    expressions.count(element, 0)?;
    let mut styled = |style, attribute| {
        pieces.push(Piece::Start(style, element.get(attribute).map(String::from)));
        add_content(element, expressions, pieces).map(|()| Piece::End(style))
    };
    let last = match tag(element) {
        Tag::Sch("emph") => styled(Style::Emph, "class")?,
        Tag::Sch("span") => styled(Style::Span, "class")?,
        Tag::Sch("dir") => styled(Style::Dir, "value")?,
        // Processors give the value of the path, so rules that want a name write `path="name(..)"`.
        Tag::Sch("name") => expressions.optional(element, "path")?.map_or(Piece::Name, Piece::Value),
        Tag::Sch("value-of") => Piece::Value(expressions.required(element, "select")?),
        Tag::Xsl("copy-of") => Piece::Copy(expressions.required(element, "select")?),
        Tag::Xsl(_) => Piece::Value(xslt::instruction(element, parent, expressions)?),
        Tag::Foreign | Tag::Sch("p") => return add_content(element, expressions, pieces),
        _ => return Err(unexpected(element, parent)),
    };
    pieces.push(last);
    Ok(())
}
