//! Plainer models for the rules whose own model xmlschema 4.3.2 [would refuse](super::refused_models).
//!
//! A refusal shows only once the schema is built. The rule then gets the next plainer form, and the grammar is fitted
//! again. Assertions say what they can of the difference.

use hedgerow_grammar::{Has, LossKind, Memo, RuleId};
use hedgerow_rewrite::separate::{Shape, free_interleaves};
use hedgerow_rewrite::{Determinizer, Rewriting, Suspect, any_order};
use rustc_hash::FxHashMap;

/// From the closest to the widest.
#[derive(Clone, Copy, PartialEq)]
enum Form {
    /// No named groups, and no orders of an interleave written out.
    Flat,
    /// One repeated choice.
    AnyOrder,
}

/// The form that each refused rule is to have.
#[derive(Clone, Default)]
pub(crate) struct PlainerModels(FxHashMap<RuleId, Form>);

impl PlainerModels {
    /// Takes each rule to its next form. Says whether any had one left, so that another try is of use.
    pub fn simplify(&mut self, rules: Vec<RuleId>) -> bool {
        let mut has_changed = false;
        for rule in rules {
            let next = if self.0.contains_key(&rule) { Form::AnyOrder } else { Form::Flat };
            has_changed |= self.0.insert(rule, next) != Some(next);
        }
        has_changed
    }

    /// The comment on the type of a rule, if that has a plainer form.
    pub fn remark(&self, rule: RuleId) -> Option<&'static str> {
        self.0.get(&rule).map(|form| match form {
            Form::Flat => "xmlschema would not load this model with its groups, so they are written out.",
            Form::AnyOrder => "xmlschema would not load a model of just the source's order, so this one allows any.",
        })
    }

    /// Gives the shape of a rule its plainer form, if it has one.
    pub fn apply(&self, work: &mut Rewriting, rule: RuleId, shape: &mut Shape, determinizer: &mut Determinizer) {
        let Some(form) = self.0.get(&rule) else { return };
        let grammar = &mut work.grammar;
        let span = grammar[rule].span;
        let flat = grammar.bare(shape.children, &mut Memo::default());
        let (model, suspects) = match form {
            Form::Flat if grammar.has(flat, Has::INTERLEAVE) => free_interleaves(grammar, determinizer, flat),
            Form::Flat => (flat, Vec::new()),
            Form::AnyOrder => {
                let message = "xmlschema would not load a model of just this order";
                (any_order(grammar, flat), vec![Suspect::new(LossKind::NondeterministicContent, span, message)])
            }
        };
        shape.children = model;
        shape.commit(work, Some(rule), suspects);
    }
}
