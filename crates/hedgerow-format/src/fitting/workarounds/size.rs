//! Keeps models within the size that validators can compile.
//!
//! Xerces 2.12.2 writes out every reference to a group, so it runs out of memory on a short schema whose groups each
//! name the next one twice: `shared/doubling-groups`.

use hedgerow_grammar::{ExprId, Grammar, Has, LossKind, OrderedSet, RuleId, Span};
use hedgerow_rewrite::separate::{Shape, any_order};
use hedgerow_rewrite::{Rewriting, Suspect};

/// How many leaves a model may gain when its groups are written out, beyond four times its size as it is printed.
const MOST_GROWTH: usize = 4_000;

/// Lets the children of a model come in any order, as a loss, if the model swells too much once it is written out.
pub fn bound_size(work: &mut Rewriting, owner: Option<RuleId>, shape: &mut Shape) {
    let grammar = &mut work.grammar;
    let size = grammar.size(shape.children);
    // The first test spares small models the walk of the last.
    if size > MOST_GROWTH
        && grammar.has(shape.children, Has::ELEMENTS)
        && size > MOST_GROWTH + 4 * written_size(grammar, shape.children)
    {
        shape.children = any_order(grammar, shape.children);
        let message = "the model is too large for validators once its groups are written out, so its elements may now come in any order";
        shape.commit(work, owner, vec![Suspect::new(LossKind::Budget, Span::NONE, message)]);
    }
}

/// How many operands the expression has, counting each shared part once.
fn written_size(grammar: &Grammar, id: ExprId) -> usize {
    let mut seen = OrderedSet::from_iter([id]);
    let mut total = 0;
    for next in 0.. {
        let Some(&part) = seen.get_index(next) else { break };
        total += grammar.operands(part).len();
        seen.extend(grammar.operands(part));
    }
    total
}
