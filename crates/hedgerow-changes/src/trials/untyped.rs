//! Rules out `xsi:type` in the elements that only one version has.
//!
//! When `PositiveMoney` gives way to `NonNegativeMoney`, their `amount` elements are not paired. Only
//! `<amount xsi:type="PositiveDecimal">` is lost, and that must not pass for a change that plain documents show.

use hedgerow_grammar::{ExprId, Rule, RuleId};

use super::WitnessSearch;
use crate::versions::XsiAttributes;

impl WitnessSearch<'_> {
    /// The content with each unpaired element, at any depth, replaced by a copy that has no `xsi:type`.
    pub(super) fn with_untyped_children(&mut self, side: usize, content: ExprId) -> ExprId {
        let mut waiting = Vec::new();
        let whole = self.with_copies(side, content, &mut waiting);
        while let Some(copy) = waiting.pop() {
            let typed = self.versions.grammar[copy].content;
            let plain = self.versions.without(XsiAttributes::Type, typed);
            // An element of an abstract type has no other content.
            let own = if plain == ExprId::NOT_ALLOWED { typed } else { plain };
            self.versions.grammar[copy].content = self.with_copies(side, own, &mut waiting);
        }
        whole
    }

    /// A copy that is new still has the content of its original, and joins those that are `waiting`.
    fn with_copies(&mut self, side: usize, content: ExprId, waiting: &mut Vec<RuleId>) -> ExprId {
        let paired = &self.partners[side];
        self.versions.grammar.map_elements(content, &mut self.untyped[side], |grammar, rule| {
            (!paired.contains_key(&grammar.element(rule))).then(|| {
                let copy = grammar.add_rule(Rule::clone(&grammar[rule]));
                waiting.push(copy);
                grammar.element(copy)
            })
        })
    }
}
