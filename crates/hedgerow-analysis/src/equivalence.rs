//! Finds rules that are equal by their shape, within one grammar or across two.
//!
//! This is partition refinement: rules stay together while their models are equal with each child read as its class.

use hedgerow_automata::{Budget, Exhausted, OrderedMap, Symbol, Term, TermId, Terms, budgets};
use rustc_hash::FxHashMap;

/// Splits groups of rules, each given as its symbol and its content, into classes of two or more that are certain to
/// have one language. The rules of a group must have one label. Past the budget no class is found.
pub fn equivalent_by_shape(terms: &mut Terms, groups: Vec<Vec<(Symbol, TermId)>>) -> Vec<Vec<Symbol>> {
    let classes = refine(terms, groups, &mut Budget::new(budgets::EQUAL_RULES)).unwrap_or_default();
    classes.into_iter().map(|class| class.into_iter().map(|rule| rule.0).collect()).collect()
}

fn refine(
    terms: &mut Terms,
    mut classes: Vec<Vec<(Symbol, TermId)>>,
    budget: &mut Budget,
) -> Result<Vec<Vec<(Symbol, TermId)>>, Exhausted> {
    let done = &mut FxHashMap::default();
    loop {
        // A rule that is alone in its class stands for itself.
        classes.retain(|class| class.len() > 1);
        let first: FxHashMap<_, _> =
            classes.iter().flat_map(|class| class.iter().map(|rule| (rule.0, class[0].0))).collect();
        let mut refined = OrderedMap::<(usize, TermId), Vec<_>>::default();
        done.clear();
        let as_classes = &mut |terms: &mut Terms, part: TermId| match terms[part].clone() {
            _ if !terms.has_ordered(part) => Some(part),
            Term::OneOf(symbols) => {
                Some(terms.one_of(symbols.iter().map(|symbol| *first.get(symbol).unwrap_or(symbol))))
            }
            _ => None,
        };
        for (index, &rule) in
            classes.iter().enumerate().flat_map(|(index, class)| class.iter().map(move |rule| (index, rule)))
        {
            refined.entry((index, terms.substitute(rule.1, done, as_classes))).or_default().push(rule);
            budget.spend(4 + terms.take_work())?;
        }
        // Classes only ever split, so the same number means that none did.
        if refined.len() == classes.len() {
            return Ok(classes);
        }
        classes = refined.into_values().collect();
    }
}
