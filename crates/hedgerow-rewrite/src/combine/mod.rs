//! Union, intersection, difference and disambiguation. All are exact, and all work on rules of one grammar.

mod partition;
mod product;
mod split;
pub mod values;

use hedgerow_analysis::Engine;
use hedgerow_automata::{Dfa, Term, TermId, Terms, budgets};
use hedgerow_grammar::{Budget, Exhausted, ExprId, Grammar, Has, Occurs};
use itertools::Itertools;

pub use product::Product;
pub(crate) use split::{LARGEST_TERM, Splitter};

use crate::Rewriting;
use crate::lift::Lift;
use crate::references::{self, Targets};
use partition::Partition;

/// Makes the grammar accept also what the start `other` does.
pub fn union(grammar: &mut Grammar, other: ExprId) {
    grammar.start = grammar.choice([grammar.start, other]);
}

/// Makes the grammar accept only what the start `other` does too. Says whether IDREFs had to become plain names,
/// because some IDs did.
pub fn intersect(grammar: &mut Grammar, other: ExprId) -> Result<bool, Exhausted> {
    let ours = Targets::of(grammar);
    // `Targets` looks at what is reachable from the start, so each operand is the start in turn.
    let start = std::mem::replace(&mut grammar.start, other);
    let theirs = Targets::of(grammar);
    let mut product = Product::new(grammar);
    let budget = &mut Budget::new(budgets::SET_OPERATION);
    grammar.start = product.meet(grammar, start, other, budget)?;
    product.complete(grammar, budget)?;
    grammar.reduce();
    Ok(ours.release(grammar) || theirs.release(grammar))
}

/// Makes the grammar accept only what the start `other` does not. Says whether IDREFs had to become plain names.
pub fn subtract(grammar: &mut Grammar, other: ExprId) -> Result<bool, Exhausted> {
    let targets = Targets::of(grammar);
    let parts =
        Partition::new(grammar).run(grammar, vec![grammar.start, other], &mut Budget::new(budgets::SET_OPERATION))?;
    // The difference is the part that the first model accepts and the second does not.
    grammar.start = parts.into_iter().find(|part| part.0 == [0]).map_or(ExprId::NOT_ALLOWED, |part| part.1);
    grammar.reduce();
    Ok(targets.release(grammar))
}

/// Gives every document just one typing.
pub fn disambiguate(work: &mut Rewriting) -> Result<(), Exhausted> {
    work.seal();
    let grammar = &mut work.grammar;
    let targets = Targets::of(grammar);
    let mut partition = Partition::new(grammar);
    let parts = partition.run(grammar, vec![grammar.start], &mut Budget::new(budgets::SET_OPERATION))?;
    // A grammar that was unambiguous keeps its rules, and so its names.
    if partition.found_overlap() {
        grammar.start = grammar.choice(parts.into_iter().map(|part| part.1));
        grammar.reduce();
        work.notes.extend(targets.release(grammar).then(|| references::NOTE.into()));
    }
    Ok(())
}

/// How many members of an interleave each double the states of its automaton, as `a?` does if no other has an `a`.
fn doubling_members(terms: &Terms, term: TermId) -> usize {
    let Term::Interleave(members) = &terms[term] else { return 0 };
    let are_apart = members.iter().flat_map(|&member| terms.symbols(&[member])).all_unique();
    let doubles =
        |&&member: &&TermId| terms.size(member) == 1 && !matches!(terms[member], Term::Repeat(_, Occurs::STAR));
    members.iter().filter(|_| are_apart).filter(doubles).count()
}

/// An equal expression without interleaves, if one of a tolerable size can be found. It need not be deterministic.
pub fn without_interleave(grammar: &mut Grammar, id: ExprId) -> Result<ExprId, Exhausted> {
    /// The most leaves in the result for one set of attributes.
    const LARGEST: usize = 1_000;
    let engine = &mut Engine::new(&[grammar]);
    let budget = &mut Budget::new(budgets::WRITE_OUT_AN_INTERLEAVE);
    let term = engine.term(grammar, id);
    let expanded =
        Splitter { grammar, engine, budget }.map_children(term, &mut |Splitter { engine, budget, .. }, children| {
            if doubling_members(&engine.terms, children) > LARGEST.ilog2() as usize + 1 {
                return Err(Exhausted);
            }
            Dfa::of(&mut engine.terms, children, budget)?.term(&mut engine.terms, LARGEST, budget)
        })?;
    Ok(Lift::new(engine, grammar, &[id], |part| !grammar.has(part, Has::INTERLEAVE)).expr(engine, grammar, expanded))
}
