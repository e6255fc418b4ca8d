//! Jing refuses a schema in which an ID type does not follow from the names of an element and an attribute alone
//! (section 4 of RELAX NG DTD Compatibility), and RELAX Core has a like rule. Such an ID becomes a plain name.

use hedgerow_datatypes::{Builtin, Datatype};
use hedgerow_grammar::{Expr, ExprId, Grammar, Has, Memo, NamesId, RuleId};
use hedgerow_rewrite::Rewriting;
use hedgerow_rewrite::ids::without_ids;
use hedgerow_rewrite::references::Targets;
use itertools::Itertools;
use rustc_hash::FxHashMap;

fn id_type(grammar: &Grammar, value: ExprId) -> Option<Builtin> {
    let Expr::Data(datatype) = &grammar[grammar.peel(value)] else { return None };
    Some(Datatype::builtin(datatype))
        .filter(|builtin| matches!(builtin, Builtin::Id | Builtin::IdRef | Builtin::IdRefs))
}

fn attributes(grammar: &Grammar, rule: RuleId) -> impl Iterator<Item = (NamesId, Option<Builtin>)> {
    let leaves = grammar.leaves(grammar[rule].content, Has::ATTRIBUTES).into_iter();
    leaves.filter_map(|leaf| {
        if let Expr::Attribute(names, value) = grammar[leaf] { Some((names, id_type(grammar, value))) } else { None }
    })
}

/// The attribute names that may keep their ID type wherever they have one.
fn consistent(grammar: &Grammar) -> Vec<NamesId> {
    let uses = grammar
        .reachable()
        .into_iter()
        .flat_map(|rule| attributes(grammar, rule).map(move |(names, kind)| (grammar[rule].label, names, kind)))
        .collect_vec();
    let typed = uses.iter().filter(|entry| entry.2.is_some()).into_group_map_by(|entry| entry.1);
    let is_consistent = |names: NamesId| {
        let kinds: FxHashMap<_, _> = typed[&names].iter().map(|entry| (entry.0, entry.2)).collect();
        let classes = kinds.keys().filter(|&&label| grammar[label].single().is_none()).collect_vec();
        let clashes = |&(label, other, kind): &(NamesId, NamesId, Option<Builtin>)| {
            let is_met = |(&typed, &wanted): (&NamesId, &Option<Builtin>)| {
                wanted != kind && grammar[typed].overlaps(&grammar[label])
            };
            (other == names || grammar[other].single().is_none() && grammar[other].overlaps(&grammar[names]))
                && if grammar[label].single().is_some() && classes.is_empty() {
                    kinds.get(&label).is_some_and(|&wanted| wanted != kind)
                } else {
                    kinds.iter().any(is_met)
                }
        };
        grammar[names].single().is_some()
            && classes.iter().all(|&&label| !grammar[label].is_wildcard())
            && !uses.iter().any(clashes)
    };
    typed.keys().copied().filter(|&names| is_consistent(names)).collect()
}

/// `syntax` is the name of the target, for the note.
pub fn settle_ids(work: &mut Rewriting, syntax: &str) {
    let grammar = &mut work.grammar;
    let memo = &mut Memo::default();
    let mut changed = false;
    if !grammar.exprs().any(|(id, _)| id_type(grammar, id).is_some()) {
        return;
    }
    let kept = consistent(grammar);
    let targets = Targets::of(grammar);
    grammar.map_models(|grammar, model| {
        let fitted = grammar.rewrite(model, memo, &mut |grammar, id| match grammar[id] {
            Expr::Attribute(names, value) if kept.contains(&names) && id_type(grammar, value).is_some() => Some(id),
            Expr::Data(_) | Expr::Except(..) => Some(without_ids(grammar, id, true)),
            _ => None,
        });
        changed |= fitted != model;
        fitted
    });
    targets.release(grammar);
    work.notes.extend(changed.then(|| format!("some IDs and references became plain names: {syntax} checks them only where the names of the element and the attribute settle the type")));
}
