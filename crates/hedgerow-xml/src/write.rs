//! Writes a tree as XML. Whatever the text holds, it stays text.

use std::sync::Arc;

use crate::name::{are_equal, namespace_in};
use crate::{Document, Element, Name, Node, XML};

/// How output is laid out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Layout {
    /// Spaces for each level.
    pub indent: usize,
    /// The width at which lines wrap where they can.
    pub width: usize,
}

impl Default for Layout {
    fn default() -> Self {
        Self { indent: 2, width: 100 }
    }
}

fn escape(mut text: &str, in_attribute: bool, out: &mut String) {
    let special =
        |byte: u8| matches!(byte, b'&' | b'<' | b'>' | b'\r') || (in_attribute && matches!(byte, b'"' | b'\n' | b'\t'));
    while let Some(at) = text.bytes().position(special) {
        out.push_str(&text[..at]);
        out.push_str(match text.as_bytes()[at] {
            b'&' => "&amp;",
            b'<' => "&lt;",
            b'>' => "&gt;",
            b'"' => "&quot;",
            b'\t' => "&#9;",
            b'\n' => "&#10;",
            _ => "&#13;",
        });
        text = &text[at + 1..];
    }
    out.push_str(text);
}

/// Appends text as the content of an element.
pub fn escape_text(text: &str, out: &mut String) {
    escape(text, false, out);
}

/// Appends text as the value of an attribute in double quotes.
pub fn escape_attribute(text: &str, out: &mut String) {
    escape(text, true, out);
}

/// The text as a comment, with spaces between any hyphens that would end it.
pub fn comment(text: &str) -> String {
    let text = text.replace("--", "- -").replace("--", "- -");
    format!("<!--{text}{}-->", if text.ends_with('-') { " " } else { "" })
}

#[derive(Clone, Copy)]
enum Prefix {
    None,
    Xml,
    /// That of the binding with this index.
    Bound(usize),
}

impl Prefix {
    fn text(self, bindings: &[(Arc<str>, Arc<str>)]) -> &str {
        match self {
            Prefix::None => "",
            Prefix::Xml => "xml",
            Prefix::Bound(index) => &bindings[index].0,
        }
    }
}

fn push_name(prefix: &str, local: &str, out: &mut String) {
    out.push_str(prefix);
    if !prefix.is_empty() && !local.is_empty() {
        out.push(':');
    }
    out.push_str(local);
}

fn new_line(column: usize, out: &mut String) {
    const SPACES: &str = "                                ";
    out.push('\n');
    (0..column / SPACES.len()).for_each(|_| out.push_str(SPACES));
    out.push_str(&SPACES[..column % SPACES.len()]);
}

struct Writer {
    out: String,
    layout: Layout,
    bindings: Vec<(Arc<str>, Arc<str>)>,
}

impl Document {
    /// The document as UTF-8 text, indented wherever an element holds no text.
    pub fn write(&self, layout: Layout) -> String {
        let mut writer =
            Writer { out: "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n".into(), layout, bindings: Vec::new() };
        writer.out.extend(self.before.iter().map(|text| comment(text) + "\n"));
        writer.element(&self.root, Some(0));
        writer.out.push('\n');
        writer.out.extend(self.after.iter().map(|text| comment(text) + "\n"));
        writer.out
    }
}

impl Element {
    /// The element as XML, with no whitespace added.
    pub fn write(&self) -> String {
        let mut writer = Writer { out: String::new(), layout: Layout::default(), bindings: Vec::new() };
        writer.element(self, None);
        writer.out
    }
}

impl Writer {
    /// A prefix for the name's namespace, declared now if none is in scope.
    fn prefix(&mut self, name: &Name, is_attribute: bool) -> Prefix {
        let resolves =
            |prefix: &str| namespace_in(&self.bindings, prefix).is_some_and(|own| are_equal(own, &name.namespace));
        if if is_attribute { name.namespace.is_empty() } else { resolves("") } {
            return Prefix::None;
        }
        if *name.namespace == *XML {
            return Prefix::Xml;
        }
        let is_fit = |(prefix, namespace): &(Arc<str>, Arc<str>)| {
            *namespace == name.namespace && !prefix.is_empty() && resolves(prefix)
        };
        if let Some(index) = self.bindings.iter().position(is_fit) {
            return Prefix::Bound(index);
        }
        let unused =
            (1..).map(|number| format!("ns{number}")).find(|prefix| namespace_in(&self.bindings, prefix).is_none());
        let prefix: Arc<str> = unused.filter(|_| !name.namespace.is_empty()).unwrap_or_default().into();
        self.bindings.push((prefix, name.namespace.clone()));
        Prefix::Bound(self.bindings.len() - 1)
    }

    /// `depth` is `None` where whitespace would be content.
    fn element(&mut self, element: &Element, depth: Option<usize>) {
        let outer = self.bindings.len();
        for (prefix, namespace) in element.bindings.iter() {
            if element.namespace(prefix) == Some(namespace) && namespace_in(&self.bindings, prefix) != Some(namespace) {
                self.bindings.push((prefix.clone(), namespace.clone()));
            }
        }
        let prefix = self.prefix(&element.name, false);
        let prefixes: Vec<_> = element.attributes.iter().map(|attribute| self.prefix(&attribute.name, true)).collect();
        let Self { out, layout, bindings } = self;
        let declared = &bindings[outer..];
        let is_last = |index: usize| declared[index + 1..].iter().all(|later| later.0 != declared[index].0);
        let declarations = (0..declared.len())
            .filter(|&index| is_last(index))
            .map(|index| ("xmlns", &*declared[index].0, &*declared[index].1));
        let attributes = prefixes
            .iter()
            .zip(&element.attributes)
            .map(|(prefix, one)| (prefix.text(bindings), &*one.name.local, &*one.value));

        let margin = depth.map(|depth| depth * layout.indent);
        let mut line_start = out.len().saturating_sub(margin.unwrap_or(0));
        out.push('<');
        push_name(prefix.text(bindings), &element.name.local, out);
        let hanging = out.len() - line_start;
        for (index, (prefix, local, value)) in declarations.chain(attributes).enumerate() {
            let end = out.len() - line_start + prefix.len() + local.len() + value.len() + 6;
            if index > 0 && depth.is_some() && end > layout.width {
                line_start = out.len() + 1;
                new_line(hanging, out);
            }
            out.push(' ');
            push_name(prefix, local, out);
            out.push_str("=\"");
            escape_attribute(value, out);
            out.push('"');
        }
        if element.children.is_empty() {
            self.out.push_str("/>");
        } else {
            self.out.push('>');
            self.content(element, depth.filter(|_| !element.children.iter().any(|node| matches!(node, Node::Text(_)))));
            self.out.push_str("</");
            push_name(prefix.text(&self.bindings), &element.name.local, &mut self.out);
            self.out.push('>');
        }
        self.bindings.truncate(outer);
    }

    fn content(&mut self, element: &Element, depth: Option<usize>) {
        for child in &element.children {
            depth.into_iter().for_each(|depth| new_line((depth + 1) * self.layout.indent, &mut self.out));
            match child {
                Node::Element(child) => self.element(child, depth.map(|depth| depth + 1)),
                Node::Text(text) => escape_text(text, &mut self.out),
                Node::Comment(text) => self.out.push_str(&comment(text)),
            }
        }
        depth.into_iter().for_each(|depth| new_line(depth * self.layout.indent, &mut self.out));
    }
}
