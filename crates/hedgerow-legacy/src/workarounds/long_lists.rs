//! MSV 2009.1 makes a chain of the members of a list, and recurses along it until its stack overflows:
//! `trex/long-choice` and `relaxcore/long-choice`. It joins a list inside a list to the same chain, so the parts of a long
//! list become definitions.

use hedgerow_format::fitting::each_part;
use hedgerow_grammar::{Expr, ExprId, Grammar, Has};
use hedgerow_rewrite::Rewriting;
use itertools::Itertools;

/// MSV gets through a list of this length with Java's default stack.
const LONGEST_FLAT: usize = 2_000;
/// The length of the parts into which a longer one is cut.
const MEMBERS_IN_A_PART: usize = 100;

/// Cuts each choice or sequence of elements that is too long into named parts.
pub(crate) fn divide_long_lists(work: &mut Rewriting) {
    if work.grammar.exprs().any(|(id, _)| is_too_long(&work.grammar, id)) {
        each_part(work, |grammar, id| divided(grammar, id).into());
    }
}

fn is_too_long(grammar: &Grammar, id: ExprId) -> bool {
    matches!(&grammar[id], Expr::Choice(members) | Expr::Seq(members) if members.len() > LONGEST_FLAT)
        && grammar.has(id, Has::ELEMENTS)
}

fn divided(grammar: &mut Grammar, id: ExprId) -> ExprId {
    if !is_too_long(grammar, id) {
        return id;
    }
    let span = grammar.span(id);
    let join = match grammar[id] {
        Expr::Choice(_) => |grammar: &mut Grammar, members: Vec<ExprId>| grammar.choice(members),
        _ => |grammar: &mut Grammar, members: Vec<ExprId>| grammar.seq(members),
    };
    let mut members = grammar.operands(id).to_vec();
    while members.len() > LONGEST_FLAT {
        let named = |part: &[ExprId]| {
            let part = join(grammar, part.into());
            grammar.define("part", span, part)
        };
        members = members.chunks(MEMBERS_IN_A_PART).map(named).collect_vec();
    }
    let whole = join(grammar, members);
    grammar.at(whole, span)
}
