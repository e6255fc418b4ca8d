//! Compares two sequences, choices or interleaves, member by member.

use hedgerow_grammar::{Expr, ExprId, Grammar, Has, Name, OrderedMap, components};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Differ;
use super::list::{List, Operator, counted};
use super::matching::{Group, groups};
use crate::edit::{Difference, Edit, Proposal, START, described_by};
use crate::items::{Depth, Item, Sort, Thing, is_definition, items, named_type};
use crate::pair::{Pair, SIDES};
use crate::sentence::{Part, PartRole, Sentence};
use crate::versions::{body, identity};
use crate::{ChangeKind, proposals};

/// More members than this that come or go at once are one edit.
const MAX_UNMATCHED_MEMBERS: usize = 8;

/// The names of elements and attributes, sorted by their local part.
fn names(grammar: &Grammar, id: ExprId) -> Vec<Name> {
    let name = |item| if let Item::Element(name) | Item::Attribute(name) = item { Some(name) } else { None };
    items(grammar, id, Depth::Through).into_iter().filter_map(name).sorted_by_key(|name| name.local.clone()).collect()
}

impl Differ<'_, '_> {
    /// The edits of the members that only one list has, then those within counterparts, then that of their order.
    pub(super) fn lists(&mut self, lists: Pair<List>) -> Vec<Edit> {
        let members = lists.each_ref().map(|list| &list.members[..]);
        if self.budget.spend(members[0].len() + members[1].len()).is_err() {
            return Vec::new();
        }
        let groups = groups(&self.versions.grammar, &mut self.shapes, members);
        // One group is the two lists again, so comparing it would make no progress.
        if groups.len() == 1 && members.iter().all(|all| !all.is_empty()) && members.iter().any(|all| all.len() > 1) {
            return self.inseparable(lists);
        }
        let (mut matched, unmatched): (Vec<_>, Vec<_>) =
            groups.into_iter().partition(|group| group.iter().all(|side| !side.is_empty()));
        matched.sort();
        let mut edits = self.unmatched_members(&lists, unmatched);
        for group in &matched {
            let parts = SIDES.map(|side| lists[side].part(&mut self.versions.grammar, &group[side]));
            let inner = self.diff(parts);
            edits.extend(self.in_lists(inner, &lists, group));
        }
        edits.extend(self.arrangement(&lists, matched));
        edits
    }

    /// The edits of a group of members, as edits of the whole lists.
    fn in_lists(&mut self, edits: Vec<Edit>, lists: &Pair<List>, group: &Group) -> Vec<Edit> {
        let steps = lists.iter().filter(|list| list.operator != Operator::Choice).map(|list| list.members.len());
        if self.budget.spend(edits.len() * steps.sum::<usize>() / 4).is_err() {
            return Vec::new();
        }
        let grammar = &mut self.versions.grammar;
        edits.into_iter().map(|edit| edit.within(|side, part| lists[side].with(grammar, &group[side], part))).collect()
    }

    /// Compares lists whose members all hang together. They may fall apart once the definitions that only one side has
    /// are written out.
    fn inseparable(&mut self, lists: Pair<List>) -> Vec<Edit> {
        let grammar = &mut self.versions.grammar;
        let wholes = lists.each_ref().map(|list| list.whole(grammar));
        let opened = SIDES.map(|side| {
            let theirs = items(self.grammar(), wholes[1 - side], Depth::Own);
            let open = |&member: &ExprId| match identity(self.grammar(), member).map(Item::Definition) {
                Some(name) if is_definition(self.grammar(), member) && !theirs.contains(&name) => {
                    self.plain(body(self.grammar(), member))
                }
                _ => member,
            };
            let members = lists[side].members.iter().map(open).collect_vec();
            lists[side].operator.join(&mut self.versions.grammar, members)
        });
        if opened == wholes { self.replaced(wholes) } else { self.diff(opened) }
    }

    /// The edit that adds or removes a member, which is on `side`.
    pub(super) fn unmatched_member(&self, member: ExprId, side: usize, operator: Operator) -> Edit {
        let grammar = self.grammar();
        // If the member is a definition that the other version leaves empty, it is that definition which has changed.
        let mut definition = None;
        let mut named = member;
        loop {
            let inner = counted(grammar, named).0;
            if !(is_definition(grammar, inner) && self.versions.is_empty_in(1 - side, inner)) {
                break;
            }
            definition = Some(inner);
            named = body(grammar, inner);
        }
        let is_required = operator != Operator::Choice && !grammar.nullable(member);
        let mut parts = [operator.neutral(); 2];
        parts[side] = member;
        let scope = definition.map(|_| parts.map(|part| if part == member { named } else { part }));
        let mut edit = Edit { definition, scope, ..Edit::replacing(proposals::presence(grammar, named, side), parts) };
        // What is optional takes nothing from the side that lacks it.
        if !is_required {
            edit.differences[1 - side] = Difference::NONE;
        }
        edit
    }

    /// The edits for the members that have no counterpart.
    fn unmatched_members(&mut self, lists: &Pair<List>, unmatched: Vec<Group>) -> Vec<Edit> {
        let mut all = SIDES.map(|side| unmatched.iter().flat_map(|group| &group[side]).copied().sorted().collect_vec());
        if let Some(edit) = self.other_namespace(lists, &all) {
            return self.in_lists(vec![edit], lists, &all);
        }
        let mut edits = self.other_datatype(lists, &mut all);
        for (side, list) in lists.iter().enumerate() {
            for positions in self.bundles(list, &all[side]) {
                let member = list.part(&mut self.versions.grammar, &positions);
                let mut group = Group::default();
                group[side] = positions;
                let is_side_effect = self.link_impossible(member, side);
                let edit = Edit { is_side_effect, ..self.unmatched_member(member, side, list.operator) };
                edits.extend(self.in_lists(vec![edit], lists, &group));
            }
        }
        edits
    }

    /// Pairs each element of a member with its namesake on the other side, if that matches nothing. Says whether there
    /// was one: the member is then missing there only as a side effect.
    fn link_impossible(&mut self, member: ExprId, side: usize) -> bool {
        let elements = self.grammar().leaves(member, Has::ELEMENTS).into_iter();
        let pairs = elements.filter_map(|own| Some([own, self.versions.impossible_in(1 - side, own)?])).collect_vec();
        pairs.iter().for_each(|pair| self.link([pair[side], pair[1 - side]]));
        !pairs.is_empty()
    }

    /// Groups the members that come or go as one edit: those that share a name, or all of very many.
    fn bundles(&self, list: &List, unmatched: &[usize]) -> Vec<Vec<usize>> {
        let grammar = self.grammar();
        // Roots and types are kept apart, as most of them follow from other edits.
        if self.here == START || unmatched.iter().any(|&at| named_type(grammar, list.members[at]).is_some()) {
            return unmatched.iter().map(|&at| vec![at]).collect();
        } else if unmatched.len() > MAX_UNMATCHED_MEMBERS {
            return vec![unmatched.into()];
        }
        let linked = components(unmatched.iter().map(|&at| names(grammar, list.members[at])));
        linked.into_iter().map(|members| members.into_iter().map(|at| unmatched[at]).sorted().collect()).collect()
    }

    /// One edit for the values that are spelled as before, but in another datatype. Those are taken out of `unmatched`.
    fn other_datatype(&mut self, lists: &Pair<List>, unmatched: &mut Group) -> Vec<Edit> {
        let grammar = &mut self.versions.grammar;
        let value = |side: usize, at: usize| match &grammar[lists[side].members[at]] {
            Expr::Data(value) => Some((value.literal()?.text(), lists[side].members[at])),
            _ => None,
        };
        let [old, new] =
            SIDES.map(|side| unmatched[side].iter().filter_map(|&at| value(side, at)).collect::<OrderedMap<_, _>>());
        let Some(values) = old.iter().find_map(|(text, &before)| Some([before, *new.get(text)?])) else {
            return Vec::new();
        };
        let is_kept = |(text, _): (&str, _)| old.contains_key(text) && new.contains_key(text);
        let kept =
            SIDES.map(|side| unmatched[side].extract_if(.., |at| value(side, *at).is_some_and(is_kept)).collect_vec());
        let words = described_by(Sentence::Replaced { parts: values.map(Part::Values), role: PartRole::Enumeration });
        let parts = SIDES.map(|side| lists[side].part(grammar, &kept[side]));
        self.in_lists(vec![Edit::replacing(words, parts)], lists, &kept)
    }

    /// One edit, if most names that went have come back in another namespace.
    fn other_namespace(&mut self, lists: &Pair<List>, unmatched: &Group) -> Option<Edit> {
        unmatched.iter().all(|side| !side.is_empty()).then_some(())?;
        let grammar = &mut self.versions.grammar;
        let parts = SIDES.map(|side| lists[side].part(grammar, &unmatched[side]));
        let [old, new] = parts.map(|part| proposals::things(grammar, part));
        let namesakes: FxHashMap<_, _> =
            new.iter().map(|thing| ((thing.sort, &thing.name.local), &thing.name)).collect();
        let (mut sentences, mut moved) = (Vec::new(), FxHashSet::default());
        for thing in &old {
            if let Some(&name) = namesakes.get(&(thing.sort, &thing.name.local)).filter(|name| ***name != thing.name) {
                sentences.push(Sentence::Moved { thing: thing.clone(), namespace: name.namespace.clone() });
                moved.extend([&thing.name, name]);
            }
        }
        (2 * sentences.len() > old.len().max(new.len())).then_some(())?;
        let others = parts.into_iter().flat_map(|part| items(grammar, part, Depth::Through));
        let others = others.filter(|item| item.thing().is_some_and(|thing| !moved.contains(&thing.name)));
        Some(Edit::replacing((ChangeKind::NamespaceChanged, Proposal { sentences, ..proposals::about(others) }), parts))
    }

    /// The edit, if there is one, of the order or the operator of the members that both lists have.
    fn arrangement(&mut self, lists: &Pair<List>, mut matched: Vec<Group>) -> Option<Edit> {
        let grammar = &mut self.versions.grammar;
        let operators = lists.each_ref().map(|list| list.operator);
        // Attributes have no order, and are joined alike by a sequence and an interleave.
        if !operators.contains(&Operator::Choice) {
            matched.retain(|group| group[0].iter().any(|&at| grammar.has(lists[0].members[at], Has::CHILDREN)));
        }
        // The groups are sorted by their old positions, so a descent in the new ones is a change of order.
        let swapped = matched.iter().tuple_windows().filter(|(first, second)| first[1] > second[1]).collect_vec();
        let is_rejoined = operators[0] != operators[1] && matched.len() > 1;
        // A member is known by the first thing that it names, since its own parts may well be in an order or a choice.
        let first_thing = |group: &Group| {
            let things = group[1].iter().flat_map(|&at| proposals::things(grammar, lists[1].members[at]));
            things.min_by_key(|thing| thing.sort == Sort::Attribute)
        };
        let (kind, sentences, others) = if operators == [Operator::Seq; 2] && !swapped.is_empty() {
            let in_order = |&(first, second): &(&Group, &Group)| Some(vec![first_thing(second)?, first_thing(first)?]);
            let sentences = swapped.iter().filter_map(in_order).flat_map(Sentence::fixed_order).collect();
            (ChangeKind::OrderChanged, sentences, SIDES.map(|side| reordered(grammar, &lists[side], &matched, side)))
        } else if is_rejoined {
            let things: Vec<Thing> = matched.iter().sorted_by_key(|group| &group[1]).filter_map(first_thing).collect();
            let sentences = match operators {
                [_, Operator::Choice] => vec![Sentence::Exclusive { things }],
                [Operator::Choice, _] => vec![Sentence::Combinable { things }],
                [_, Operator::Seq] => Sentence::fixed_order(things).into(),
                _ => vec![Sentence::FreeOrder { things }],
            };
            let others = SIDES.map(|side| operators[1 - side].join(grammar, lists[side].members.iter().copied()));
            (sentences[0].kind(), sentences, others)
        } else {
            return None;
        };
        let words = (kind, Proposal { sentences, ..Proposal::default() });
        Some(Edit::between(words, lists.each_ref().map(|list| list.whole(grammar)), others))
    }
}

/// One side's list, with its matched members in the order that the other side has them.
fn reordered(grammar: &mut Grammar, list: &List, matched: &[Group], side: usize) -> ExprId {
    let slots = matched.iter().flat_map(|group| &group[side]).sorted();
    let movers = matched.iter().sorted_by_key(|group| &group[1 - side]).flat_map(|group| &group[side]);
    let mut members = list.members.clone();
    slots.zip(movers).for_each(|(&slot, &mover)| members[slot] = list.members[mover]);
    list.operator.join(grammar, members)
}
