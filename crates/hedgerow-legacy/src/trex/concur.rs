//! `concur`, whose operands all match the same content, at every depth.
//!
//! While a schema is lowered, each is a placeholder element. Once every rule has its content, it becomes the
//! intersection of its operands.

use std::sync::Arc;

use hedgerow_format::reading::{Outcome, distinct_attributes, nameless_element, repeat_wildcards};
use hedgerow_grammar::{Budget, Diagnostic, Expr, ExprId, Grammar, Has, Memo, NameSet, RuleId, Span, budgets};
use hedgerow_rewrite::Product;
use rustc_hash::FxHashMap;

/// The operands for each placeholder.
#[derive(Default)]
pub(super) struct Concurrences(FxHashMap<ExprId, Vec<ExprId>>);

struct Resolver<'a> {
    operands: &'a FxHashMap<ExprId, Vec<ExprId>>,
    product: Product,
    budget: Budget,
    resolved: Memo,
    distinct: Memo,
    unchecked: Vec<(Span, String)>,
}

fn too_large(span: Span) -> Diagnostic {
    Diagnostic::new(span, "the intersection that `concur` asks for is past the limit of its step budget")
}

impl Resolver<'_> {
    /// The model with an intersection for each placeholder, and with no attribute that could match twice.
    fn model(&mut self, grammar: &mut Grammar, model: ExprId, span: Span) -> Outcome<ExprId> {
        let mut placeholders = if self.operands.is_empty() { Vec::new() } else { grammar.leaves(model, Has::ELEMENTS) };
        placeholders.retain(|leaf| self.operands.contains_key(leaf));
        for &placeholder in &placeholders {
            if !self.resolved.contains_key(&placeholder) {
                let all = self.intersection(grammar, placeholder)?;
                self.resolved.insert(placeholder, all);
            }
        }
        let model =
            if placeholders.is_empty() { model } else { grammar.map_elements(model, &mut self.resolved, |_, _| None) };
        distinct_attributes(grammar, model, &mut self.distinct, span)
    }

    fn intersection(&mut self, grammar: &mut Grammar, placeholder: ExprId) -> Outcome<ExprId> {
        let span = grammar.span(placeholder);
        let mut all = None;
        for &operand in &self.operands[&placeholder] {
            let next = self.model(grammar, operand, span)?;
            let next = repeat_wildcards(grammar, next, &mut Memo::default(), &mut self.unchecked);
            let both = all.map(|so_far| self.product.meet(grammar, so_far, next, &mut self.budget));
            all = Some(both.unwrap_or(Ok(next)).map_err(|_| too_large(span))?);
        }
        Ok(all.unwrap_or(ExprId::NOT_ALLOWED))
    }
}

impl Concurrences {
    pub fn add(&mut self, grammar: &mut Grammar, operands: Vec<ExprId>, span: Span) -> ExprId {
        let rule = nameless_element(grammar, NameSet::any(), None, span);
        let placeholder = grammar.element(rule);
        self.0.insert(placeholder, operands);
        placeholder
    }

    /// Puts the intersections in their places, and leaves no attribute that could match twice. Gives the same grammar
    /// with its wildcards as they were, if any had to be repeated.
    pub fn resolve(&self, grammar: &mut Grammar, whole: Span) -> Outcome<Option<Grammar>> {
        let mut resolver = Resolver {
            operands: &self.0,
            product: Product::new(grammar),
            budget: Budget::new(budgets::TREX_CONCUR),
            resolved: Memo::default(),
            distinct: Memo::default(),
            unchecked: Vec::new(),
        };
        let repeated = &mut Memo::default();
        let mut exact_models = Vec::new();
        for owner in (0..grammar.rule_count() as u32).map(|rule| Some(RuleId(rule))).chain([None]) {
            let span = owner.map_or(whole, |rule| grammar[rule].span);
            // TREX lets a wildcard match just one attribute. The rest of Hedgerow needs it repeated, which widens.
            let model = resolver.model(grammar, grammar.model(owner), span)?;
            let wider = if owner.is_some() {
                repeat_wildcards(grammar, model, repeated, &mut resolver.unchecked)
            } else {
                model
            };
            exact_models.extend((wider != model).then_some((owner, model)));
            grammar.set_model(owner, wider);
        }
        let first = self.0.keys().min().map_or(whole, |&placeholder| grammar.span(placeholder));
        // Intersecting elements made a rule for each pair of them, whose contents are still to be intersected.
        resolver.product.complete(grammar, &mut resolver.budget).map_err(|_| too_large(first))?;
        grammar.start = roots(grammar, grammar.start, &mut Memo::default());
        let for_validation = (!exact_models.is_empty()).then(|| {
            let mut exact = grammar.clone();
            exact_models.iter().for_each(|&(owner, model)| exact.set_model(owner, model));
            exact
        });
        Arc::make_mut(&mut grammar.origin).gaps.unchecked = resolver.unchecked;
        Ok(for_validation)
    }
}

/// The elements that alone match a pattern, as a document's root must.
fn roots(grammar: &mut Grammar, id: ExprId, memo: &mut Memo) -> ExprId {
    if let Some(&known) = memo.get(&id) {
        return known;
    }
    let parts: Vec<_> = grammar.alone_in(id).into_iter().map(|part| roots(grammar, part, memo)).collect();
    let result = match grammar[id] {
        Expr::Element(_) => id,
        Expr::Noted(_, inner) if parts == [inner] => id,
        _ => grammar.choice(parts),
    };
    *memo.entry(id).or_insert(result)
}
