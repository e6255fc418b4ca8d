//! Documentation and foreign markup, before a construct and after it.

use hedgerow_format::text::{Doc, bracketed, dedent};
use hedgerow_grammar::{Annotations, Name};
use hedgerow_xml::{Attribute, Element, Node};
use itertools::Itertools;
use pretty::DocAllocator;

use super::printer::{Binding, Printed, Printer, identifier, quoted};
use crate::context::NameOf;

/// The text of documentation that `##` can hold.
fn plain_documentation(element: &Element) -> Option<String> {
    let is_plain = Annotations::is_documentation(element)
        && element.attributes.is_empty()
        && element.children.iter().all(|child| matches!(child, Node::Text(_)));
    is_plain.then(|| element.text()).map(|text| if text.starts_with(['\n', ' ']) { dedent(&text) } else { text })
}

impl<'a> Printer<'a> {
    pub(super) fn annotation_name(&mut self, name: &Name) -> String {
        // As with an attribute, a plain name is in no namespace. After a prefix, a keyword needs no backslash.
        self.names
            .qualify(&Some(name.namespace.clone()), &identifier(&name.local), NameOf::Attribute)
            .replace(":\\", ":")
    }

    pub(super) fn annotation_attributes(&mut self, attributes: &[Attribute]) -> Vec<Doc<'a>> {
        attributes
            .iter()
            .map(|attribute| {
                self.arena.text(format!("{} = {}", self.annotation_name(&attribute.name), quoted(&attribute.value)))
            })
            .collect()
    }

    pub(super) fn square(&self, items: Vec<Doc<'a>>) -> Doc<'a> {
        if items.is_empty() {
            self.text("[]")
        } else {
            bracketed("[", self.arena.intersperse(items, self.arena.line()), "]", self.layout)
        }
    }

    pub(super) fn annotation_element(&mut self, element: &Element) -> Doc<'a> {
        let name = self.annotation_name(&element.name);
        let mut items = self.annotation_attributes(&element.attributes);
        for child in &element.children {
            items.push(match child {
                Node::Element(child) => self.annotation_element(child),
                Node::Text(text) => {
                    let lines = text
                        .split_inclusive('\n')
                        .map(|line| self.text(quoted(line)))
                        .pad_using(1, |_| self.text("\"\""));
                    self.arena.intersperse(lines, self.text(" ~").append(self.arena.line()))
                }
                Node::Comment(comment) => self.open_lines(&[dedent(comment)]),
            });
        }
        self.text(name).append(" ").append(self.square(items))
    }

    /// What stands before a construct: comments, documentation, and the rest in brackets.
    pub(super) fn leading(&mut self, annotations: &Annotations) -> Doc<'a> {
        // `##` must come before the brackets, so it can hold only the leading elements.
        let documentation = annotations.elements.iter().map_while(plain_documentation).collect_vec();
        let mut items = self.annotation_attributes(&annotations.attributes);
        items
            .extend(annotations.elements[documentation.len()..].iter().map(|element| self.annotation_element(element)));
        let comments = self
            .arena
            .intersperse(annotations.comments.iter().map(|comment| self.lines("#", comment)), self.arena.hardline());
        let documentation =
            self.arena.intersperse(documentation.iter().map(|text| self.lines("##", text)), self.arena.hardline());
        comments.append(documentation).append(if items.is_empty() {
            self.arena.nil()
        } else {
            self.square(items).append(self.arena.line())
        })
    }

    pub(super) fn annotate(&mut self, mut printed: Printed<'a>, annotations: &Annotations) -> Printed<'a> {
        if annotations.is_empty() {
            return printed;
        }
        // Without parentheses, the annotations would belong to the first or the last operand.
        if !annotations.attributes.is_empty() || !annotations.elements.is_empty() {
            printed = self.at_least(Binding::Primary, printed);
        } else if !annotations.following.is_empty() {
            printed = self.at_least(Binding::Suffixed, printed);
        }
        for element in &annotations.following {
            let line = self.trailing(&std::mem::take(&mut printed.trailing)).append(self.arena.line());
            printed.doc = printed.doc.append(line).append(">> ").append(self.annotation_element(element).nest(3));
        }
        printed.trailing.add(annotations);
        Printed { doc: self.leading(annotations).append(printed.doc).group(), ..printed }
    }
}
