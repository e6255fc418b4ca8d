//! A grammar is ambiguous when its product with itself has a document that uses a pair of two different rules.

use std::convert::Infallible;

use hedgerow_analysis::generate::{Generator, Spelling};
use hedgerow_grammar::{Alphabet, Budget, ExprId, Grammar, Has, budgets};

use super::answer::{Answer, Model, Reason, both, place};
use crate::combine::Product;
use crate::competition::{Labels, map_units};

/// Whether each document has just one typing. Only the `contested` models can give it two.
pub(super) fn test(mut grammar: Grammar, labels: &Labels, contested: &[Model]) -> Answer {
    let mut product = Product::new(&grammar);
    let budget = &mut Budget::new(budgets::AMBIGUITY);
    let mut answer = Answer::Yes;
    // Most ambiguous grammars show it early, so look after the first model, and then ever more rarely.
    let mut done = 0;
    let mut batch = 1;
    while done < contested.len() {
        let models = &contested[done..contested.len().min(done + batch)];
        (done, batch) = (done + batch, batch * 4);
        let mut is_complete = true;
        let mut square = |grammar: &mut Grammar, unit| -> Result<ExprId, Infallible> {
            let squared = product.meet(grammar, unit, unit, budget);
            is_complete &= squared.is_ok();
            Ok(squared.unwrap_or(unit))
        };
        let mut squared = Vec::new();
        for &(owner, model) in models {
            let Ok(model) = map_units(&mut grammar, model, &mut square);
            squared.push((owner, model));
        }
        // A pair that costs too much is left empty. The others can still show an ambiguity.
        while product.complete(&mut grammar, budget).is_err() {
            is_complete = false;
        }
        if !is_complete {
            answer = Answer::Unknown;
        }
        let costs = grammar.costs();
        let memo = &mut Default::default();
        for (owner, model) in squared {
            // A pair that accepts no tree shows nothing. Any pair that is left types some element in two ways.
            let model = grammar.map_leaves(model, Has::ELEMENTS, memo, &mut |_, leaf| {
                if costs[leaf.index()].is_some() { leaf } else { ExprId::NOT_ALLOWED }
            });
            let Some((pair, (a, b))) =
                grammar.children(model).into_iter().find_map(|rule| Some((rule, product.pair_of(rule)?)))
            else {
                continue;
            };
            // The generator needs a way from the root to the pair.
            grammar.set_model(owner, model);
            let element = grammar.element(pair);
            let document = Generator::new(&grammar, Alphabet::new(grammar.name_sets())).document_with(element, None);
            let a = labels.original(a);
            let b = labels.original(b);
            let message = format!("{} can type the same element {}", both(&grammar, a, b), place(&grammar, owner));
            return Answer::No(Reason {
                message,
                rules: vec![a, b],
                examples: Vec::from_iter(document.map(|tree| Spelling::new(&[&grammar]).compact(&tree))),
            });
        }
    }
    answer
}
