//! Warns of a model whose groups nest deeper than libxml2 2.9.14 reads; see `shared/nested-copies`.
//!
//! Counters are written out within that limit. But an author's `(a, (a, (a, ...)?)?)?` has no flatter form that is
//! deterministic, so it stays as it is.

use hedgerow_grammar::{Diagnostic, Expr, ExprId, Grammar, OrderedMap, RuleId};
use hedgerow_rewrite::separate::Shape;
use rustc_hash::FxHashMap;

/// The most levels of parentheses that libxml2 2.9.14 reads. Later versions read 256.
const DEEPEST_GROUP: usize = 128;

/// The levels of parentheses that any spelling of the model has.
fn levels(grammar: &Grammar, id: ExprId, known: &mut FxHashMap<ExprId, usize>) -> usize {
    if let Some(&count) = known.get(&id) {
        return count;
    }
    let inside = grammar.operands(id).iter().map(|&part| {
        // A named choice joins the choice around it without parentheses.
        let is_joined = matches!((&grammar[id], &grammar[grammar.peel(part)]), (Expr::Choice(_), Expr::Choice(_)));
        levels(grammar, part, known) - usize::from(is_joined)
    });
    let count = inside.max().unwrap_or(0) + usize::from(matches!(grammar[id], Expr::Seq(_) | Expr::Choice(_)));
    known.insert(id, count);
    count
}

/// A warning at each element whose model is too deep.
pub(crate) fn models_too_deep(grammar: &Grammar, shapes: &OrderedMap<RuleId, Shape>) -> Vec<Diagnostic> {
    let known = &mut FxHashMap::default();
    let too_deep = shapes.iter().filter(|(_, shape)| {
        grammar.depth(shape.children) > DEEPEST_GROUP && levels(grammar, shape.children, known) > DEEPEST_GROUP
    });
    let warning = |(&rule, _): (&RuleId, _)| {
        let message = format!("the groups of this model nest deeper than {DEEPEST_GROUP}, which libxml2 may refuse");
        Diagnostic::new(grammar[rule].span, message).help("it reads them with its option `XML_PARSE_HUGE`")
    };
    too_deep.map(warning).collect()
}
