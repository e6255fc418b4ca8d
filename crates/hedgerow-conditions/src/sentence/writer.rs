//! What writing one message needs.

use std::sync::Arc;

use hedgerow_grammar::NameSet;
use itertools::Itertools;

use crate::{Definitions, Printer};

/// Stands before and after the number of a slot in a text. No name or value has it, since XML has no such character.
const MARK: char = '\0';

/// A part of a message.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Piece {
    /// These words.
    Text(String),
    /// The name of the element.
    Name,
    /// The value of this expression.
    ValueOf(String),
}

pub(super) struct Writer<'w, 'p> {
    /// If it has variables, the message is for Schematron, and may have slots.
    pub printer: &'w mut Printer<'p>,
    pub definitions: &'w Definitions<'w>,
    /// The namespace of the elements that are named without a prefix.
    pub home: Arc<str>,
    /// Whether to leave out what is only helpful, and to take even short lists from the document or a variable.
    pub is_brief: bool,
    slots: Vec<Piece>,
}

impl<'w, 'p> Writer<'w, 'p> {
    /// For a message about the elements of these names.
    pub fn new(elements: &NameSet, printer: &'w mut Printer<'p>, definitions: &'w Definitions<'w>) -> Self {
        let own = elements.listed().map(|name| &name.namespace).all_equal_value();
        let home = own.map_or_else(|_| definitions.main_namespace(), Arc::clone);
        Self { printer, definitions, home, is_brief: false, slots: Vec::new() }
    }

    /// Text that stands for the piece until the message is whole.
    pub fn slot(&mut self, piece: Piece) -> String {
        self.slots.push(piece);
        format!("{MARK}{}{MARK}", self.slots.len() - 1)
    }

    /// The text with its slots filled.
    pub fn pieces(&self, text: &str) -> Vec<Piece> {
        let piece = |(position, part): (usize, &str)| {
            let slot = part.parse().ok().filter(|_| position % 2 == 1).and_then(|number: usize| self.slots.get(number));
            slot.cloned().unwrap_or_else(|| Piece::Text(part.into()))
        };
        text.split(MARK).enumerate().filter(|part| !part.1.is_empty()).map(piece).collect()
    }
}
