//! MSV 2009.1 refuses all text in an element unless, once the attributes are read, its content can start with text. So it
//! rejects `<a/>x` under `a, anyString`: `trex/late-text`. Such a content gets a branch that starts with text and matches
//! nothing.

use hedgerow_grammar::{Expr, ExprId, Grammar, Has};
use rustc_hash::FxHashMap;

/// Finds such contents, and remembers the answer for each part.
#[derive(Default)]
pub(crate) struct LateText(FxHashMap<ExprId, bool>);

impl LateText {
    /// Whether, with some attributes, it may be that the content has text but cannot start with it.
    pub fn is_in(&mut self, grammar: &Grammar, id: ExprId) -> bool {
        if !grammar.has(id, Has::TEXT) || !grammar.has(id, Has::ELEMENTS) {
            return false;
        } else if let Some(&known) = self.0.get(&id) {
            return known;
        }
        let parts = grammar.operands(id);
        let has_no_attributes = |part| !grammar.has(part, Has::ATTRIBUTES);
        let can_be_skipped =
            |part| !grammar.has(part, Has::CHILDREN) || (has_no_attributes(part) && grammar.nullable(part));
        // The parts that can have the first child: in a sequence, those up to the first that must have one.
        let leading = match grammar[id] {
            Expr::Seq(_) => parts.iter().position(|&part| !can_be_skipped(part)).map_or(parts.len(), |last| last + 1),
            _ => parts.len(),
        };
        let with_text = parts.iter().enumerate().filter(|entry| grammar.has(*entry.1, Has::TEXT));
        let (late, early): (Vec<_>, Vec<_>) =
            with_text.partition(|&(place, &part)| place >= leading || self.is_in(grammar, part));
        // An early part makes up for late ones only if no attribute can take it away.
        let are_parts_certain = has_no_attributes(id) || !matches!(grammar[id], Expr::Choice(_));
        let is_made_up_for = are_parts_certain && early.iter().any(|entry| has_no_attributes(*entry.1));
        let is_late = !late.is_empty() && !is_made_up_for;
        self.0.insert(id, is_late);
        is_late
    }
}
