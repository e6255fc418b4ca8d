//! A witness as people read it: indented, with the part that matters marked.
//!
//! ```text
//! <order><item id="x"/><p>a <b/></p></order>      <order>
//!                                                   <item id="x"/><!-- HERE: attribute id -->
//!                                                   <p>a <b/></p>
//!                                                 </order>
//! ```
//!
//! Line breaks are added only inside tags, and between the children of an element that has no text. No grammar minds
//! those. An assertion or a rule can, so where a schema has any, the indented witness is validated again. All else is
//! copied as it is spelled, since a DTD minds prefixes and where they are declared.

use std::ops::Range;

use hedgerow_xml::{Element, Node, comment};

use crate::rule_changes::parsed;
use crate::{Change, Comparison, Mark, Schema};

/// A start tag that is longer than this has each attribute on a line of its own.
const LONGEST_TAG: usize = 80;
const INDENT: &str = "  ";

/// A document that shows a change, laid out for reading.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Witness {
    /// What it shows: `Now rejected`, `Now accepted` or `Example`.
    pub label: &'static str,
    /// The document. It is indented unless that would change what a version says of it.
    pub text: String,
    /// The bytes of the text that matter: an attribute, a start tag, or a whole element that holds no other.
    pub marked: Option<Range<usize>>,
    /// Where a comment can point to those bytes, and the comment.
    pointer: Option<(usize, String)>,
}

/// Whether white space and comments may be added to a witness.
#[derive(Clone, Copy, PartialEq)]
enum Spacing {
    Free,
    /// A test would see them.
    AsItIs,
}

/// Copies a document, with line breaks.
struct Copier<'a> {
    /// What is left to copy starts at `next`.
    document: &'a str,
    next: usize,
    mark: Option<&'a Mark>,
    /// How many elements have started.
    count: usize,
    witness: Witness,
}

impl Copier<'_> {
    fn copy_to(&mut self, end: usize) -> Option<()> {
        self.witness.text.push_str(self.document.get(self.next..end)?);
        self.next = end;
        Some(())
    }

    fn find(&self, pattern: &str, from: usize) -> Option<usize> {
        Some(from + self.document.get(from..)?.find(pattern)?)
    }

    fn new_line(&mut self, depth: Option<usize>) {
        self.witness.text.extend(depth.map(|depth| format!("\n{}", INDENT.repeat(depth))));
    }

    /// Copies a start tag, and gives the place in the copy of the `wanted` attribute.
    fn start_tag(&mut self, element: &Element, depth: Option<usize>, wanted: Option<&str>) -> Option<Range<usize>> {
        // Our own writer made the document, so no value holds a `>` or a double quote.
        let end = self.find(">", element.range.end)? + 1;
        let tag = &self.document[self.next..end];
        let is_long = tag.len() > LONGEST_TAG && tag.matches('"').count() > 2;
        let mut found = 0..0;
        self.copy_to(element.range.end)?;
        while let Some(open) = self.find("\"", self.next).filter(|&open| open < end) {
            let name = self.document[self.next..open].trim().trim_end_matches('=');
            match depth.filter(|_| is_long) {
                Some(depth) => self.new_line(Some(depth + 2)),
                None => self.witness.text.push(' '),
            }
            let start = self.witness.text.len();
            self.next = self.find(name, self.next)?;
            self.copy_to(self.find("\"", open + 1)? + 1)?;
            let (prefix, local) = name.split_once(':').unwrap_or(("", name));
            if Some(local) == wanted && prefix != "xmlns" && found.is_empty() {
                found = start..self.witness.text.len();
            }
        }
        self.copy_to(end)?;
        Some(found)
    }

    /// `depth` is `None` where white space would be content.
    fn element(&mut self, element: &Element, depth: Option<usize>) -> Option<()> {
        let mark = self.mark.filter(|mark| mark.element == self.count);
        self.count += 1;
        let start = self.witness.text.len();
        let wanted = mark.and_then(|mark| mark.attribute.as_deref());
        let attribute = self.start_tag(element, depth, wanted)?;
        let mut marked_end = self.witness.text.len();
        if !self.witness.text.ends_with("/>") {
            let has_children = element.elements().next().is_some();
            let has_text = element.children.iter().any(|node| !matches!(node, Node::Element(_)));
            let depth = depth.filter(|_| has_children && !has_text);
            for child in element.elements() {
                self.copy_to(child.range.start)?;
                self.new_line(depth.map(|depth| depth + 1));
                self.element(child, depth.map(|depth| depth + 1))?;
            }
            self.copy_to(self.find("</", self.next)?)?;
            self.new_line(depth);
            self.copy_to(self.find(">", self.next)? + 1)?;
            // A comment must stay out of an element that is to be empty, or to hold one value.
            if !has_children {
                marked_end = self.witness.text.len();
            }
        }
        if mark.is_some() {
            let (marked, words) = if attribute.is_empty() {
                (start..marked_end, format!(" HERE: element {} ", element.name.local))
            } else {
                let name = self.witness.text[attribute.clone()].split('=').next().unwrap_or_default();
                (attribute, format!(" HERE: attribute {name} "))
            };
            self.witness.marked = Some(marked);
            self.witness.pointer = Some((marked_end, comment(&words)));
        }
        Some(())
    }
}

impl Witness {
    fn new(label: &'static str, document: &str, mark: Option<&Mark>, spacing: Spacing) -> Self {
        let plain = |text: &str| Witness { label, text: text.into(), marked: None, pointer: None };
        let laid_out = || {
            let root = parsed(document)?;
            let depth = (spacing == Spacing::Free).then_some(0);
            let mut copier = Copier { document, next: 0, mark, count: 0, witness: plain("") };
            // A DOCTYPE before the root, and a comment after it, each get a line.
            copier.copy_to(root.range.start)?;
            copier.new_line(depth.filter(|_| document[..root.range.start].ends_with('>')));
            copier.element(&root, depth)?;
            copier.new_line(depth.filter(|_| document[copier.next..].starts_with('<')));
            copier.copy_to(document.len())?;
            Some(Witness { pointer: copier.witness.pointer.filter(|_| spacing == Spacing::Free), ..copier.witness })
        };
        laid_out().unwrap_or_else(|| plain(document))
    }

    /// The text with a comment after the part that matters. `None` if nothing is marked, or no comment may be added.
    pub(crate) fn with_pointer(&self) -> Option<String> {
        let (at, pointer) = self.pointer.as_ref()?;
        Some([&self.text[..*at], pointer, &self.text[*at..]].concat())
    }
}

impl Change {
    fn documents(&self) -> impl Iterator<Item = (&'static str, &str, Option<&Mark>)> {
        let all = [
            ("Now rejected", &self.only_old, &self.only_old_mark),
            ("Now accepted", &self.only_new, &self.only_new_mark),
            ("Example", &self.example, &self.example_mark),
        ];
        all.into_iter().filter_map(|(label, document, mark)| Some((label, document.as_deref()?, mark.as_ref())))
    }

    /// Its documents, laid out for reading.
    pub fn witnesses(&self) -> Vec<Witness> {
        let spacing = if self.keeps_spacing { Spacing::AsItIs } else { Spacing::Free };
        self.documents().map(|(label, document, mark)| Witness::new(label, document, mark, spacing)).collect()
    }
}

impl Comparison {
    /// Finds the entries whose witnesses a test would judge otherwise once they are laid out.
    pub(crate) fn check_layouts(&mut self, versions: [&Schema; 2]) {
        let has_tests = |schema: &&Schema| schema.has_tests() || schema.rule_sets().next().is_some();
        for schema in versions.into_iter().filter(has_tests) {
            let verdict = |document: &str| schema.validate(document).ok().map(|validation| validation.is_valid());
            for change in &mut self.changes {
                let is_spoiled = change.documents().any(|(label, document, mark)| {
                    let witness = Witness::new(label, document, mark, Spacing::Free);
                    let forms = witness.with_pointer().into_iter().chain([witness.text]);
                    forms.filter(|form| form != document).any(|form| verdict(&form) != verdict(document))
                });
                change.keeps_spacing |= is_spoiled;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shown(document: &str, element: usize, attribute: Option<&str>) -> (String, String) {
        let mark = Mark { element, attribute: attribute.map(Into::into) };
        let witness = Witness::new("", document, Some(&mark), Spacing::Free);
        (witness.with_pointer().unwrap(), witness.text[witness.marked.unwrap()].into())
    }

    #[test]
    fn only_elements_without_text_are_indented() {
        let (text, marked) = shown(r#"<a><b id="é"/><p>x<i><j/></i></p><c> </c></a>"#, 1, Some("id"));
        assert_eq!(text, "<a>\n  <b id=\"é\"/><!-- HERE: attribute id -->\n  <p>x<i><j/></i></p>\n  <c> </c>\n</a>");
        assert_eq!(marked, r#"id="é""#);
    }

    #[test]
    fn a_comment_stays_out_of_a_value() {
        let (text, marked) = shown("<a><b>1</b></a><!-- end -->", 1, Some("absent"));
        assert_eq!(text, "<a>\n  <b>1</b><!-- HERE: element b -->\n</a>\n<!-- end -->");
        assert_eq!(marked, "<b>1</b>");
    }

    #[test]
    fn a_long_tag_has_a_line_for_each_attribute() {
        let long = "x".repeat(LONGEST_TAG);
        let (text, marked) = shown(&format!(r#"<!DOCTYPE a []><a xmlns:k="{long}" k:k=" = "/>"#), 0, Some("k"));
        assert_eq!(
            text,
            format!("<!DOCTYPE a []>\n<a\n    xmlns:k=\"{long}\"\n    k:k=\" = \"/><!-- HERE: attribute k:k -->")
        );
        assert_eq!(marked, r#"k:k=" = ""#);
    }
}
