//! Writes a tree as XML. Whatever the text holds, it stays text.

use std::sync::Arc;

use smallvec::SmallVec;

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

/// For each byte, whether it is one of these.
const fn table_of(bytes: &[u8]) -> [bool; 256] {
    let mut table = [false; 256];
    let mut index = 0;
    while index < bytes.len() {
        table[bytes[index] as usize] = true;
        index += 1;
    }
    table
}

/// Appends the text, with a reference for each byte that `is_special`.
fn escape(mut text: &str, is_special: &[bool; 256], out: &mut String) {
    while let Some(at) = text.bytes().position(|byte| is_special[usize::from(byte)]) {
        out.push_str(&text[..at]);
        out.push_str(match text.as_bytes()[at] {
            b'&' => "&amp;",
            b'<' => "&lt;",
            b'>' => "&gt;",
            b'"' => "&quot;",
            b'\t' => "&#9;",
            b'\n' => "&#10;",
            b'\r' => "&#13;",
            other => unreachable!("byte {other} needs no escape"),
        });
        text = &text[at + 1..];
    }
    out.push_str(text);
}

/// Appends text as the content of an element.
pub fn escape_text(text: &str, out: &mut String) {
    // A parser would read a literal carriage return as a line feed.
    escape(text, &const { table_of(b"&<>\r") }, out);
}

/// Appends text as the value of an attribute in double quotes.
pub fn escape_attribute(text: &str, out: &mut String) {
    // A parser would read a literal tab or line end as a space.
    escape(text, &const { table_of(b"&<>\"\t\n\r") }, out);
}

/// The text as a comment, with spaces between any hyphens that would end it.
pub fn comment(text: &str) -> String {
    // One pass is not enough: it makes `- --` of `---`.
    let text = text.replace("--", "- -").replace("--", "- -");
    format!("<!--{text}{}-->", if text.ends_with('-') { " " } else { "" })
}

/// The prefix that a name is written with.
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

/// Appends `prefix:local`, or the one of them that is not empty. So `xmlns` with an empty prefix is just `xmlns`.
fn push_name(prefix: &str, local: &str, out: &mut String) {
    if !prefix.is_empty() {
        out.push_str(prefix);
        out.extend((!local.is_empty()).then_some(':'));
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
    /// The declarations that have been written on the open elements, outermost first.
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
    /// The prefix for an element's name. It needs none if it is in the default namespace.
    fn element_prefix(&mut self, name: &Name) -> Prefix {
        if self.is_bound("", &name.namespace) { Prefix::None } else { self.prefix(name) }
    }

    /// The prefix for an attribute's name. The default namespace does not apply to attributes.
    fn attribute_prefix(&mut self, name: &Name) -> Prefix {
        if name.namespace.is_empty() { Prefix::None } else { self.prefix(name) }
    }

    fn is_bound(&self, prefix: &str, namespace: &str) -> bool {
        namespace_in(&self.bindings, prefix).is_some_and(|own| are_equal(own, namespace))
    }

    /// A prefix for the name's namespace, declared now if none is in scope.
    fn prefix(&mut self, name: &Name) -> Prefix {
        if *name.namespace == *XML {
            return Prefix::Xml;
        }
        // A binding is of no use if a later one hides it.
        let is_fit = |(prefix, namespace): &(Arc<str>, Arc<str>)| {
            are_equal(namespace, &name.namespace) && !prefix.is_empty() && self.is_bound(prefix, namespace)
        };
        if let Some(index) = self.bindings.iter().position(is_fit) {
            return Prefix::Bound(index);
        }
        let prefix: Arc<str> = if name.namespace.is_empty() {
            // No prefix can stand for no namespace, so the default one is undeclared.
            Arc::default()
        } else {
            let mut candidates = (1..).map(|number| format!("ns{number}"));
            candidates
                .find(|prefix| namespace_in(&self.bindings, prefix).is_none())
                .expect("the numbers do not end")
                .into()
        };
        self.bindings.push((prefix, name.namespace.clone()));
        Prefix::Bound(self.bindings.len() - 1)
    }

    /// Writes an element that has `depth` elements around it. `depth` is `None` where added whitespace would be
    /// content.
    fn element(&mut self, element: &Element, depth: Option<usize>) {
        let outer = self.bindings.len();
        // Values may hold qualified names, so each binding in force at the element is declared, unless the output has
        // it.
        for (prefix, namespace) in element.bindings.iter() {
            if !self.is_bound(prefix, namespace) && element.namespace(prefix) == Some(namespace) {
                self.bindings.push((prefix.clone(), namespace.clone()));
            }
        }
        let prefix = self.element_prefix(&element.name);
        let prefixes: SmallVec<[_; 4]> =
            element.attributes.iter().map(|attribute| self.attribute_prefix(&attribute.name)).collect();
        let Self { out, layout, bindings } = self;
        let declared = &bindings[outer..];
        // The element's name may have had to undeclare a default namespace that the loop above has just declared.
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
        // Attributes that do not fit go on lines of their own, aligned with the first.
        let hanging = out.len() - line_start;
        for (index, (prefix, local, value)) in declarations.chain(attributes).enumerate() {
            // The 6 is for the space, the colon, `=`, two quotes and the `>`.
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
            // Below an element that has text, whitespace is content at any depth.
            self.content(element, depth.filter(|_| !element.children.iter().any(|node| matches!(node, Node::Text(_)))));
            self.out.push_str("</");
            push_name(prefix.text(&self.bindings), &element.name.local, &mut self.out);
            self.out.push('>');
        }
        let gap = if depth.is_some() { " " } else { "" };
        element.trailing.iter().for_each(|text| self.out.extend([gap, &comment(text)]));
        self.bindings.truncate(outer);
    }

    fn content(&mut self, element: &Element, depth: Option<usize>) {
        for child in &element.children {
            if let Some(depth) = depth {
                new_line((depth + 1) * self.layout.indent, &mut self.out);
            }
            match child {
                Node::Element(child) => self.element(child, depth.map(|depth| depth + 1)),
                Node::Text(text) => escape_text(text, &mut self.out),
                Node::Comment(text) => self.out.push_str(&comment(text)),
            }
        }
        if let Some(depth) = depth {
            new_line(depth * self.layout.indent, &mut self.out);
        }
    }
}
