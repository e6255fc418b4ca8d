//! The classes that look at siblings. Each test reads two words of one model side by side, with the same labels.

use hedgerow_analysis::Engine;
use hedgerow_automata::{Symbol, TermId, budgets};
use hedgerow_grammar::{Budget, Exhausted, ExprId, Grammar, Has, Memo, OrderedMap, RuleId};
use itertools::Itertools;

use super::answer::{Answer, Model, Reason, both, place};
use crate::Class;
use crate::combine::Splitter;
use crate::competition::{by_label, map_units, symbol};

/// Two words, position by position.
type Words = Vec<(Symbol, Symbol)>;

pub(super) fn test(grammar: &mut Grammar, contested: &[Model], class: Class) -> Answer {
    let engine = &mut Engine::new(&[grammar]);
    let budget = &mut Budget::new(budgets::SIBLING_CLASS);
    let mut answer = Answer::Yes;
    for &(owner, model) in contested {
        let found = map_units(grammar, model, &mut |grammar, unit| match budget
            .share(budgets::SIBLING_CLASS_OF_A_MODEL, |budget| in_model(grammar, engine, unit, class, budget))
        {
            Ok(Some(words)) => Err(words),
            outcome => {
                answer = if outcome.is_err() { Answer::Unknown } else { answer.clone() };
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

fn in_model(
    grammar: &mut Grammar,
    engine: &mut Engine,
    model: ExprId,
    class: Class,
    budget: &mut Budget,
) -> Result<Option<Words>, Exhausted> {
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
                if found.is_some() { Err(Exhausted) } else { Ok(children) }
            },
        );
        finished.map(drop).or_else(|exhausted| found.as_ref().map(drop).ok_or(exhausted))?;
    }
    Ok(found)
}

fn in_term(
    grammar: &Grammar,
    engine: &mut Engine,
    term: TermId,
    class: Class,
    budget: &mut Budget,
) -> Result<Option<Words>, Exhausted> {
    let terms = &mut engine.terms;
    let classes = terms.classes(&[term]);
    let class_of = |rule| classes.iter().position(|class| class.binary_search(&symbol(rule)).is_ok());
    let groups = by_label(grammar, terms.symbols(&[term]).into_iter().filter_map(Engine::rule));
    let rivals = groups
        .iter()
        .flat_map(|group| group.iter().copied().cartesian_product(group.iter().copied()))
        .filter(|(a, b)| a != b);
    let rivals = rivals.unique_by(|&(a, b)| (class_of(a), class_of(b))).map(|(a, b)| (symbol(a), symbol(b)));
    let moves = rivals
        .chain(classes.iter().map(|class| (class[0], class[0])))
        .map(|(a, b)| (a, b, terms.one_of([a]), terms.one_of([b])))
        .collect_vec();
    let mut seen = OrderedMap::from_iter([((term, term, false), (0, (0, 0)))]);
    terms.take_work();
    for index in 0.. {
        let Some((&(ours, theirs, parted), _)) = seen.get_index(index) else { break };
        if parted && (class == Class::Rcg || (terms.nullable(ours) && terms.nullable(theirs))) {
            let path = std::iter::successors(Some(index), |&at| Some(seen[at].0)).take_while(|&at| at > 0);
            return Ok(Some(path.map(|at| seen[at].1).collect_vec().into_iter().rev().collect()));
        }
        for &(a, b, left, right) in moves.iter().filter(|step| step.0 == step.1 || !parted || class == Class::Urcg) {
            let next = (terms.derive(ours, left), terms.derive(theirs, right), parted || a != b);
            if next.0 != TermId::FAIL && next.1 != TermId::FAIL {
                seen.entry(next).or_insert((index, (a, b)));
            }
        }
        budget.spend(moves.len() + terms.take_work())?;
    }
    Ok(None)
}

fn reason(grammar: &Grammar, owner: Option<RuleId>, class: Class, words: &Words) -> Reason {
    let rules = words
        .iter()
        .filter(|pair| pair.0 != pair.1)
        .take(1)
        .flat_map(|pair| [pair.0, pair.1])
        .filter_map(Engine::rule)
        .collect_vec();
    let spell = |side: usize| {
        let name = |pair: &(Symbol, Symbol)| match Engine::rule([pair.0, pair.1][side]) {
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
        examples: vec![spell(0), spell(1)],
    }
}
