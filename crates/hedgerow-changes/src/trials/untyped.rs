//! Rules out `xsi:type` in the children of a type that was replaced.
//!
//! When `PositiveMoney` gives way to `NonNegativeMoney`, their `amount` elements are not compared. Only
//! `<amount xsi:type="PositiveDecimal">` is lost, and that must not pass for a change that plain documents show.

use hedgerow_grammar::{ExprId, Grammar, Memo, Rule, RuleId};

use super::WitnessSearch;
use crate::versions::XsiAttributes;

/// A copy of an element. It still has the content of its original, and joins those that are `waiting`.
fn copied(grammar: &mut Grammar, rule: RuleId, waiting: &mut Vec<RuleId>) -> ExprId {
    let copy = grammar.add_rule(Rule::clone(&grammar[rule]));
    waiting.push(copy);
    grammar.element(copy)
}

impl WitnessSearch<'_> {
    /// The content with each child, and each unpaired element below those, replaced by a copy that has no `xsi:type`.
    pub(super) fn with_untyped_children(&mut self, side: usize, content: ExprId) -> ExprId {
        let mut waiting = Vec::new();
        // A child may be paired because its type is used elsewhere too, so all are copied.
        let copy = |grammar: &mut Grammar, rule| Some(copied(grammar, rule, &mut waiting));
        let whole = self.versions.grammar.map_elements(content, &mut Memo::default(), copy);
        while let Some(copy) = waiting.pop() {
            let typed = self.versions.grammar[copy].content;
            let plain = self.versions.without(XsiAttributes::Type, typed);
            // An element of an abstract type has no other content.
            let own = if plain == ExprId::NOT_ALLOWED { typed } else { plain };
            self.versions.grammar[copy].content = self.with_copies(side, own, &mut waiting);
        }
        whole
    }

    fn with_copies(&mut self, side: usize, content: ExprId, waiting: &mut Vec<RuleId>) -> ExprId {
        let paired = &self.partners[side];
        self.versions.grammar.map_elements(content, &mut self.untyped[side], |grammar, rule| {
            (!paired.contains_key(&grammar.element(rule))).then(|| copied(grammar, rule, waiting))
        })
    }
}
