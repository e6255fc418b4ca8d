//! Gives a definition to what is written more than once: a whole pattern, a run of a group, or some members of a choice,
//! an interleave or a list of attributes. A definition that says the same already is used first.

use hedgerow_grammar::schema::{Operator, PatternKind};
use hedgerow_grammar::sharing::{Costs, List, Order, share};
use hedgerow_grammar::{Budget, OrderedSet, budgets};
use itertools::{Either, Itertools};
use rustc_hash::FxHashMap;

use super::facts::Facts;
use super::model::{DefinitionId, Kind, Memo, Model, PatternId};
use super::usage::{Usage, sizes};

/// A new name is one more thing for a reader to learn, so it must save more than its own line.
const COSTS: Costs = Costs { definition: 2, reference: 1 };
/// A parameter counts as a pattern for each so many bytes.
const BYTES_OF_A_PATTERN: usize = 16;

/// For each pattern in use, how much there is to read in it.
fn weights(model: &Model, usage: &Usage) -> Vec<usize> {
    sizes(model, usage, |id| match model[id].kind {
        Kind::Value(value) => match &model.leaves[value].written.kind {
            PatternKind::Data(_, parameters) => {
                parameters.iter().map(|parameter| 1 + parameter.kind.1.len() / BYTES_OF_A_PATTERN).sum()
            }
            _ => 0,
        },
        _ => 0,
    })
}

/// The definition of each pattern that is all of one. A definition with documentation or rules is left out, since they
/// would come to be said of other things too.
fn defined_patterns(model: &Model, usage: &Usage) -> FxHashMap<PatternId, DefinitionId> {
    let reusable = usage.definitions[1..].iter().filter(|&&id| !model.leaves[model[id].notes].has_markup());
    // Of several, the first is inserted last.
    reusable.rev().map(|&id| (model[id].body, id)).collect()
}

/// Puts a reference in the place of each pattern that has a definition here, except in that definition itself.
pub fn refer(model: &mut Model, definitions: &FxHashMap<PatternId, DefinitionId>) {
    struct Referring<'a>(&'a FxHashMap<PatternId, DefinitionId>, Memo);
    impl Referring<'_> {
        fn pattern(&mut self, model: &mut Model, id: PatternId) -> PatternId {
            match self.0.get(&id) {
                Some(&definition) => model.bare(Kind::Ref(definition)),
                None => self.parts(model, id),
            }
        }

        fn parts(&mut self, model: &mut Model, id: PatternId) -> PatternId {
            if let Some(&known) = self.1.get(&id) {
                return known;
            }
            // An exception must follow a datatype, and not a reference to one.
            let mut is_base = matches!(model[id].kind, Kind::Except(_));
            let result = model.map_parts(id, |model, part| {
                if std::mem::take(&mut is_base) { self.parts(model, part) } else { self.pattern(model, part) }
            });
            *self.1.entry(id).or_insert(result)
        }
    }
    let mut referring = Referring(definitions, Memo::default());
    let all = Usage::of(model).definitions.into_iter().chain(definitions.values().copied());
    for id in all.sorted().dedup() {
        let body = model[id].body;
        // An assertion on a definition would be about all that share its element.
        let is_own = definitions.get(&body) == Some(&id) || model.leaves.are_bound_to_place(model[id].notes);
        model[id].body = if is_own { referring.parts(model, body) } else { referring.pattern(model, body) };
    }
}

/// An element that is written in place, and also has a definition, becomes a reference to that.
pub fn reuse_elements(model: &mut Model) {
    let mut definitions = defined_patterns(model, &Usage::of(model));
    definitions.retain(|&body, _| model.is_element(body));
    refer(model, &definitions);
}

pub fn share_whole_patterns(model: &mut Model) {
    let usage = Usage::of(model);
    let (weights, defined) = (weights(model, &usage), defined_patterns(model, &usage));
    let mut chosen = FxHashMap::default();
    // How often each pattern is written once those around it have their definitions. They come first here.
    let mut written = vec![0; model.node_count()];
    usage.definitions.iter().for_each(|&definition| written[model[definition].body.0] += 1);
    for &id in usage.patterns.iter().rev() {
        let (weight, times) = (weights[id.0], written[id.0]);
        let definition = match defined.get(&id) {
            // That two values are both `xsd:int`, or both `"yes" | "no"`, does not make one's name fit the other.
            Some(&definition) if times > 1 && weight > COSTS.reference + 1 => Some(definition),
            None if times * weight > COSTS.definition + weight + times * COSTS.reference => Some(model.define(id)),
            _ => None,
        };
        chosen.extend(definition.map(|definition| (id, definition)));
        model.parts(id).iter().for_each(|part| written[part.0] += if definition.is_some() { 1 } else { times });
    }
    refer(model, &chosen);
}

/// The members of joins that can be shared with each other.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Family {
    /// Those of a group or an interleave that have only attributes. Their order does not matter.
    Attributes,
    /// All the others of a join with this operator.
    Joined(Operator),
}

pub fn share_parts_of_lists(model: &mut Model) {
    let mut budget = Budget::new(budgets::SHARED_PARTS);
    let joined = [Operator::Choice, Operator::Group, Operator::Interleave].map(Family::Joined);
    for family in [Family::Attributes].into_iter().chain(joined) {
        share_within(model, family, &mut budget);
    }
}

/// The members of a join that are of the family, and the others.
fn split(model: &Model, facts: &mut Facts, id: PatternId, family: Family) -> (Vec<PatternId>, Vec<PatternId>) {
    let Kind::Join(operator, ref members) = model[id].kind else { return Default::default() };
    members.iter().partition_map(|&member| {
        let contents = facts.of(model, member);
        let is_attribute = operator != Operator::Choice && contents.has_attributes && !contents.has_children;
        let own = if is_attribute { Family::Attributes } else { Family::Joined(operator) };
        if own == family { Either::Left(member) } else { Either::Right(member) }
    })
}

fn share_within(model: &mut Model, family: Family, budget: &mut Budget) {
    let usage = Usage::of(model);
    let (weights, defined, facts) = (weights(model, &usage), defined_patterns(model, &usage), &mut Facts::default());
    let mut members = OrderedSet::default();
    let (mut joins, mut lists) = (Vec::new(), Vec::new());
    for &id in &usage.patterns {
        let (own, others) = split(model, facts, id, family);
        if own.len() > 1 {
            let definition = defined.get(&id).filter(|_| others.is_empty() && model.if_bare(id).is_some());
            let reference = definition.map(|&definition| model.bare(Kind::Ref(definition)));
            let mut number = |member| members.insert_full(member).0;
            lists.push(List { members: own.into_iter().map(&mut number).collect(), reference: reference.map(number) });
            joins.push((id, others));
        }
    }
    let weight = |member: &PatternId| if matches!(model[*member].kind, Kind::Ref(_)) { 1 } else { weights[member.0] };
    let (operator, order) = match family {
        Family::Attributes => (Operator::Group, Order::Free),
        Family::Joined(Operator::Group) => (Operator::Group, Order::Kept),
        Family::Joined(operator) => (operator, Order::Free),
    };
    let shared = share(lists.clone(), &members.iter().map(weight).collect_vec(), order, COSTS, budget);

    let nothing = model.bare(Kind::NotAllowed);
    let added = shared.definitions.iter().map(|_| model.define(nothing)).collect_vec();
    let references = added.iter().map(|&definition| model.bare(Kind::Ref(definition))).collect_vec();
    let patterns = |list: &Vec<usize>| {
        list.iter().map(|&one| shared.definition(one).map_or_else(|| members[one], |new| references[new])).collect_vec()
    };
    let mut replacements = Memo::default();
    for (((id, others), new), old) in joins.into_iter().zip(&shared.lists).zip(lists) {
        if let Kind::Join(operator, ref written) = model[id].kind
            && *new != old.members
        {
            // The family comes together at the front, unless the author began with the others.
            let halves =
                if others.first() == written.first() { [others, patterns(new)] } else { [patterns(new), others] };
            let join = model.join(operator, halves.concat());
            replacements.insert(id, model.annotated(join, model[id].notes));
        }
    }
    let memo = &mut Memo::default();
    for id in usage.definitions {
        model[id].body = replaced(model, model[id].body, &replacements, memo);
    }
    // A new definition may be just the join that is replaced by a reference to it, so only its members are looked up.
    for (definition, list) in added.into_iter().zip(&shared.definitions) {
        let members = patterns(list).into_iter().map(|member| replaced(model, member, &replacements, memo)).collect();
        model[definition].body = model.join(operator, members);
    }
}

/// The pattern with the replacements made at any depth, also inside a replacement.
fn replaced(model: &mut Model, id: PatternId, replacements: &Memo, memo: &mut Memo) -> PatternId {
    if let Some(&known) = memo.get(&id) {
        return known;
    }
    let own = replacements.get(&id).copied().unwrap_or(id);
    let result = model.map_parts(own, |model, part| replaced(model, part, replacements, memo));
    *memo.entry(id).or_insert(result)
}
