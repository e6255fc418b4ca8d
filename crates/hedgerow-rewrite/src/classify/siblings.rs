//! The classes that look at siblings. Each test reads two words of one model side by side, with the same labels.
//!
//! The two words *diverge* where they first have different rules for one label. A grammar is no RCG if two prefixes can
//! diverge. It is no URCG if two whole words can, and no GRCG if two whole words can differ in just that one place.

use hedgerow_analysis::Engine;
use hedgerow_automata::{Symbol, TermId, budgets};
use hedgerow_grammar::{Budget, Exhausted, ExprId, Grammar, Has, Memo, OrderedMap, RuleId};
use itertools::Itertools;

use super::answer::{Answer, Model, Reason, both, place};
use crate::Class;
use crate::combine::Splitter;
use crate::competition::{by_label, map_units, symbol};

/// Two words, position by position.
type WordPair = Vec<(Symbol, Symbol)>;

/// Whether the grammar is in the class, which is RCG, URCG or GRCG.
pub(super) fn test(grammar: &mut Grammar, contested: &[Model], class: Class) -> Answer {
    let engine = &mut Engine::new(&[grammar]);
    let budget = &mut Budget::new(budgets::SIBLING_CLASS);
    let mut answer = Answer::Yes;
    for &(owner, model) in contested {
        // No unit is changed. An `Err` carries the two words out of the walk.
        let found = map_units(grammar, model, &mut |grammar, unit| match budget
            .share(budgets::SIBLING_CLASS_OF_A_MODEL, |budget| in_model(grammar, engine, unit, class, budget))
        {
            Ok(Some(words)) => Err(words),
            Ok(None) => Ok(unit),
            Err(Exhausted) => {
                answer = Answer::Unknown;
                Ok(unit)
            }
        });
        if let Err(words) = found {
            // The whole model gives the children around the unit too, if it is not too large.
            let whole = budget
                .share(budgets::SIBLING_CLASS_OF_A_MODEL, |budget| in_model(grammar, engine, model, class, budget));
            return Answer::No(reason(grammar, owner, class, &whole.ok().flatten().unwrap_or(words)));
        }
    }
    answer
}

/// Two words of the model that keep it out of the class, if there are any.
fn in_model(
    grammar: &mut Grammar,
    engine: &mut Engine,
    model: ExprId,
    class: Class,
    budget: &mut Budget,
) -> Result<Option<WordPair>, Exhausted> {
    let ignored = if class == Class::Grcg { Has::ATTRIBUTES } else { Has::ATTRIBUTES | Has::TEXT | Has::DATA };
    let children = grammar.without(model, ignored, &mut Memo::default());
    let term = engine.term(grammar, children);
    let mut found = in_term(grammar, engine, term, class, budget)?;
    if class == Class::Grcg && found.is_some() && grammar.has(model, Has::ATTRIBUTES) {
        // For this class the two words must also have the same attributes.
        let whole = engine.term(grammar, model);
        found = None;
        let finished = Splitter { grammar, engine, budget }.map_children(
            whole,
            &mut |Splitter { grammar, engine, budget }, children| {
                found = in_term(grammar, engine, children, class, budget)?;
                // The error only ends the walk over the sets of attributes.
                if found.is_some() { Err(Exhausted) } else { Ok(children) }
            },
        );
        if found.is_none() {
            finished?;
        }
    }
    Ok(found)
}

/// The same for a model of children, by a breadth-first search over pairs of derivatives, so that the words are short.
fn in_term(
    grammar: &Grammar,
    engine: &mut Engine,
    term: TermId,
    class: Class,
    budget: &mut Budget,
) -> Result<Option<WordPair>, Exhausted> {
    let terms = &mut engine.terms;
    let classes = terms.classes(&[term]);
    let class_of = |rule| classes.iter().position(|class| class.binary_search(&symbol(rule)).is_ok());
    let groups = by_label(grammar, terms.symbols(&[term]).into_iter().filter_map(Engine::rule));
    let rivals = groups
        .iter()
        .flat_map(|group| group.iter().copied().cartesian_product(group.iter().copied()))
        .filter(|(a, b)| a != b);
    // Symbols of one class have the same derivatives, so one pair of competitors serves for each pair of classes.
    let rivals = rivals.unique_by(|&(a, b)| (class_of(a), class_of(b))).map(|(a, b)| (symbol(a), symbol(b)));
    let moves = rivals
        .chain(classes.iter().map(|class| (class[0], class[0])))
        .map(|(a, b)| (a, b, terms.one_of([a]), terms.one_of([b])))
        .collect_vec();
    // A state is what is left after each word, and whether they have diverged. It maps to the state before it and the
    // pair of symbols between the two.
    let mut seen = OrderedMap::from_iter([((term, term, false), (0, (0, 0)))]);
    terms.take_work();
    for index in 0.. {
        let Some((&(ours, theirs, has_diverged), _)) = seen.get_index(index) else { break };
        if has_diverged && (class == Class::Rcg || (terms.nullable(ours) && terms.nullable(theirs))) {
            let path = std::iter::successors(Some(index), |&at| Some(seen[at].0)).take_while(|&at| at > 0);
            return Ok(Some(path.map(|at| seen[at].1).collect_vec().into_iter().rev().collect()));
        }
        // Only for URCG may the words differ again once they have diverged.
        for &(a, b, left, right) in
            moves.iter().filter(|step| step.0 == step.1 || !has_diverged || class == Class::Urcg)
        {
            let next = (terms.derive(ours, left), terms.derive(theirs, right), has_diverged || a != b);
            if next.0 != TermId::FAIL && next.1 != TermId::FAIL {
                seen.entry(next).or_insert((index, (a, b)));
            }
        }
        budget.spend(moves.len() + terms.take_work())?;
    }
    Ok(None)
}

/// Words the failure. In the examples, a rule's name in brackets marks where the two words differ.
fn reason(grammar: &Grammar, owner: Option<RuleId>, class: Class, words: &WordPair) -> Reason {
    let rules = words
        .iter()
        .filter(|pair| pair.0 != pair.1)
        .take(1)
        .flat_map(|pair| [pair.0, pair.1])
        .filter_map(Engine::rule)
        .collect_vec();
    let spell = |side: fn(&(Symbol, Symbol)) -> Symbol| {
        let name = |pair: &(Symbol, Symbol)| match Engine::rule(side(pair)) {
            Some(rule) if pair.0 != pair.1 => format!("[{}]", grammar[rule].name),
            Some(rule) => grammar.label(rule).to_string(),
            None => "text".into(),
        };
        words.iter().map(name).join(", ")
    };
    let when = match class {
        Class::Rcg => "after the same children",
        Class::Urcg => "at the same place among children with the same names",
        _ => "between the same children",
    };
    Reason {
        message: format!("{} can both stand {} {when}", both(grammar, rules[0], rules[1]), place(grammar, owner)),
        rules,
        examples: vec![spell(|pair| pair.0), spell(|pair| pair.1)],
    }
}
