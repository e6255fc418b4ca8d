//! Makes one definition of several that say the same, annotations and all.
//!
//! Definitions may refer to each other in circles, as `a = element e { a* }` and `b = element e { b* }` do. So all that
//! could be equal start out in one class, and a class is split while its members' patterns differ, with each reference read
//! as its class. What stays together is equal.

use std::cmp::Reverse;

use hedgerow_grammar::schema::Operator;
use hedgerow_grammar::{Budget, OrderedMap, budgets};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::model::{DefinitionId, Kind, Memo, Model, Node, PatternId};
use super::usage::Usage;

/// For each definition of a class, the one that stands for all.
type Classes = FxHashMap<DefinitionId, DefinitionId>;

/// The name that has the most references stays, or else the first.
pub fn merge_equal_definitions(model: &mut Model) {
    let usage = Usage::of(model);
    // A leaf or an alias is so small that its name is worth more than a merge would save.
    let is_large = |&id: &DefinitionId| {
        let body = model[id].body;
        let inner = if let Kind::Repeat(inner, _) = model[body].kind { inner } else { body };
        !model.parts(inner).is_empty()
    };
    let candidates = usage.definitions[1..].iter().copied().filter(is_large);
    let candidates = candidates.sorted_by_key(|&id| (model[id].name.is_none(), Reverse(usage.references(id))));
    let Some(classes) = refine(model, candidates.collect()) else { return };
    let memo = &mut Memo::default();
    for id in usage.definitions {
        model[id].body = model.rewrite(model[id].body, memo, &mut |model, part| redirected(model, part, &classes));
    }
}

/// `None` if no definitions are equal, or if the budget runs out.
fn refine(model: &mut Model, candidates: Vec<DefinitionId>) -> Option<Classes> {
    let mut budget = Budget::new(budgets::EQUAL_DEFINITIONS);
    let mut classes = vec![candidates];
    loop {
        classes.retain(|class| class.len() > 1);
        let firsts: Classes = classes.iter().flat_map(|class| class.iter().map(|&id| (id, class[0]))).collect();
        let memo = &mut Memo::default();
        let mut refined = OrderedMap::<_, Vec<_>>::default();
        for &id in classes.iter().flatten() {
            let shape = model.rewrite(model[id].body, memo, &mut |model, part| {
                let part = redirected(model, part, &firsts);
                sorted(model, part)
            });
            refined.entry((firsts[&id], model[id].notes, shape)).or_default().push(id);
        }
        budget.spend(memo.len()).ok()?;
        // Classes only ever split, so the same number means that none did.
        if refined.len() == classes.len() {
            return Some(firsts).filter(|firsts| !firsts.is_empty());
        }
        classes = refined.into_values().collect();
    }
}

fn redirected(model: &mut Model, id: PatternId, classes: &Classes) -> PatternId {
    match model[id] {
        Node { kind: Kind::Ref(target), notes } => {
            model.noted(Kind::Ref(*classes.get(&target).unwrap_or(&target)), notes)
        }
        _ => id,
    }
}

/// One order for the members of a choice or an interleave.
fn sorted(model: &mut Model, id: PatternId) -> PatternId {
    match model[id].clone() {
        Node { kind: Kind::Join(operator, members), notes } if operator != Operator::Group => {
            model.noted(Kind::Join(operator, members.iter().copied().sorted().collect()), notes)
        }
        _ => id,
    }
}
