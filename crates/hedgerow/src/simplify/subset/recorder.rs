//! Notes the names in a document as it streams past to the validator.

use hedgerow_grammar::Name;
use hedgerow_xml::XSI;
use hedgerow_xml::dtd::Dtd;
use hedgerow_xml::parser::{At, Handler, Scope, Tag};

/// One element.
pub(super) struct Record {
    pub name: Name,
    /// What its `xsi:type` names.
    pub named_type: Option<Name>,
    pub attributes: Vec<Name>,
    pub has_children: bool,
    /// Whether it has text, a comment or a processing instruction.
    pub is_filled: bool,
}

/// Hands every event on.
pub(super) struct Recorder<'a> {
    next: &'a mut dyn Handler,
    /// The elements in document order.
    records: &'a mut Vec<Record>,
    /// The indexes of those that are open.
    open: Vec<usize>,
}

impl<'a> Recorder<'a> {
    pub fn new(next: &'a mut dyn Handler, records: &'a mut Vec<Record>) -> Self {
        Self { next, records, open: Vec::new() }
    }

    fn fill(&mut self) {
        self.open.last().into_iter().for_each(|&index| self.records[index].is_filled = true);
    }
}

impl Handler for Recorder<'_> {
    fn start(&mut self, tag: &Tag<'_>, at: At<'_>) -> Result<(), String> {
        let named_type = tag.get(XSI, "type").map(|value| {
            let (prefix, local) = value.trim().split_once(':').unwrap_or(("", value.trim()));
            Name::new(tag.scope.namespace(prefix).unwrap_or_default(), local)
        });
        self.open.last().into_iter().for_each(|&parent| self.records[parent].has_children = true);
        self.open.push(self.records.len());
        self.records.push(Record {
            name: Name::new(tag.namespace, tag.local),
            named_type,
            attributes: tag.attributes().map(|attribute| Name::new(attribute.namespace, attribute.local)).collect(),
            has_children: false,
            is_filled: false,
        });
        self.next.start(tag, at)
    }

    fn text(&mut self, text: &str, scope: &Scope, at: At<'_>) {
        self.fill();
        self.next.text(text, scope, at);
    }

    fn end(&mut self, scope: &Scope, at: At<'_>) {
        self.open.pop();
        self.next.end(scope, at);
    }

    fn invalid(&mut self, message: String, at: At<'_>) {
        self.next.invalid(message, at);
    }

    fn doctype(&mut self, text: &str, dtd: &Dtd, at: At<'_>) {
        self.next.doctype(text, dtd, at);
    }

    fn comment(&mut self, text: &str, at: At<'_>) {
        self.fill();
        self.next.comment(text, at);
    }

    fn instruction(&mut self, text: &str, at: At<'_>) {
        self.fill();
        self.next.instruction(text, at);
    }
}
