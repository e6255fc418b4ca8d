//! The check of one document, as its callers drive it.

use std::rc::Rc;

use hedgerow_datatypes::{Context, Strings};
use hedgerow_grammar::RuleId;
use hedgerow_xml::parser::Position;

use super::index::Index;
use super::row::{Breach, Content, Row, Written};
use super::selection::Selection;
use super::tables::Tables;

/// For each element, call `start`, then `attributes` if they are wanted, and after its children, `content` if that is
/// wanted, and `end`.
pub(crate) struct Checker<'i, 'a> {
    index: &'i Index<'a>,
    selection: Selection<'i, 'a>,
    tables: Tables<'a>,
    /// How many open elements are skipped, or inside a skipped one. No path sees them.
    skipped: usize,
    /// Every row so far, if the caller puts a list here.
    pub log: Option<Vec<Rc<Row>>>,
}

impl<'i, 'a> Checker<'i, 'a> {
    pub fn new(index: &'i Index<'a>) -> Self {
        Self {
            index,
            selection: Selection::new(index),
            tables: Tables::new(&index.keys.constraints),
            skipped: 0,
            log: None,
        }
    }

    /// Starts an element, which the caller numbers, and which follows one of the rules.
    pub fn start(
        &mut self,
        element: usize,
        namespace: &str,
        local: &str,
        rules: impl IntoIterator<Item = RuleId>,
        position: &dyn Fn() -> Position,
    ) {
        match rules.into_iter().find_map(|rule| self.index.keys.declarations.get(&rule.0)) {
            Some(declaration) if self.skipped == 0 => {
                self.tables.start(element, &declaration.constraints);
                self.selection.start(element, namespace, local, declaration, position);
            }
            // An element that has no declaration was matched by a wildcard that skips it, or is invalid.
            _ => self.skipped += 1,
        }
    }

    /// How often a node has counted for one more of the nested scopes or rows of a constraint.
    pub fn overlaps(&self) -> usize {
        self.selection.overlaps
    }

    /// Whether a field may match an attribute of the element that has just started.
    pub fn wants_attributes(&self) -> bool {
        self.skipped == 0 && self.selection.wants_attributes()
    }

    /// Takes the attributes. `strings_of` gives the values of the type of one, unless it is invalid.
    pub fn attributes(
        &mut self,
        written: &[Written<'_>],
        context: &dyn Context,
        strings_of: &mut dyn FnMut(usize) -> Option<Strings>,
    ) {
        self.selection.attributes(written, context, strings_of);
    }

    /// Whether a field matches the innermost open element itself.
    pub fn wants_content(&self) -> bool {
        self.skipped == 0 && self.selection.wants_content()
    }

    pub fn content(&mut self, content: &Content<'_>, context: &dyn Context) {
        self.selection.content(content, context);
    }

    /// Ends the innermost open element. Its rows are judged, and then its scopes are closed.
    pub fn end(&mut self) {
        if self.skipped > 0 {
            self.skipped -= 1;
            return;
        }
        let declared = self.selection.end(|row| {
            let row = Rc::new(row);
            self.tables.add(&row);
            if let Some(log) = &mut self.log {
                log.push(row);
            }
        });
        self.tables.end(declared);
    }

    /// The breaches since the last call.
    pub fn take_breaches(&mut self) -> Vec<Breach> {
        std::mem::take(&mut self.tables.breaches)
    }
}
