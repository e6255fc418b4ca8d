//! Copies one grammar into another.

use std::sync::Arc;

use itertools::Itertools;

use super::{Expr, ExprId, Grammar, NamesId, Note, NoteId, Rule, RuleId};
use crate::{FileId, Span};

impl Grammar {
    /// Adds all of another grammar, whose files are numbered from `first_file` here, and gives the copy of each
    /// expression.
    pub fn import(&mut self, other: &Grammar, first_file: FileId) -> Vec<ExprId> {
        let shift = |span: Span| span.numbered_from(first_file);
        let first_rule = self.rules.len() as u32;
        let first_note = self.notes.len() as u32;
        let names: Vec<NamesId> = other.name_sets().map(|set| self.names(set.clone())).collect();
        self.notes.extend(other.notes.iter().map(|note| Note { span: shift(note.span), ..note.clone() }));
        // Each expression comes after its parts, so their copies are known by the time that it needs them.
        let mut copies: Vec<ExprId> = Vec::new();
        for (id, expr) in other.exprs() {
            let shape = match *expr {
                Expr::Element(rule) => Expr::Element(RuleId(rule.0 + first_rule)),
                Expr::Attribute(set, value) => Expr::Attribute(names[set.index()], value),
                Expr::Noted(note, inner) => Expr::Noted(NoteId(note.0 + first_note), inner),
                _ => expr.clone(),
            };
            let copy = self.assemble(shape, &other.parts(id).iter().map(|part| copies[part.index()]).collect_vec());
            copies.push(self.at(copy, shift(other.span(id))));
        }
        self.rules.extend(other.rules.iter().map(|rule| Rule {
            label: names[rule.label.index()],
            content: copies[rule.content.index()],
            span: shift(rule.span),
            merged_from: Vec::new(),
            ..rule.clone()
        }));
        let origin = Arc::make_mut(&mut self.origin);
        origin.prefixes.extend(other.origin.prefixes.iter().cloned());
        origin.gaps.unmodelled.extend(other.origin.gaps.unmodelled.iter().cloned());
        origin
            .gaps
            .unknown_datatypes
            .extend(other.origin.gaps.unknown_datatypes.iter().map(|(span, name)| (shift(*span), name.clone())));
        origin
            .gaps
            .unchecked
            .extend(other.origin.gaps.unchecked.iter().map(|(span, what)| (shift(*span), what.clone())));
        origin.idle_files.extend(other.origin.idle_files.iter().map(|file| file.numbered_from(first_file)));
        // These describe one source as it was read, and hold for no mixture of two.
        origin.keys = Arc::default();
        origin.assessment = None;
        origin.doctype.outline = None;
        origin.interprets_xsi |= other.origin.interprets_xsi;
        copies
    }
}
