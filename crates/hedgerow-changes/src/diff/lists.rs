//! Two sequences, choices or interleaves, member by member.

use hedgerow_grammar::{Expr, ExprId, Grammar, Has, Name};
use itertools::Itertools;

use super::matching::{Group, groups};
use super::{Differ, Edit, Probe, counted};
use crate::items::{Depth, Item, is_definition, items, named_type};
use crate::versions::{Pair, SIDES, body, identity};
use crate::{ChangeKind, words};

/// More members than this that come or go at once are one edit.
const MOST_LONE_MEMBERS: usize = 8;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Operator {
    Seq,
    Choice,
    Interleave,
}

impl Operator {
    fn join(self, grammar: &mut Grammar, members: impl IntoIterator<Item = ExprId>) -> ExprId {
        match self {
            Operator::Seq => grammar.seq(members),
            Operator::Choice => grammar.choice(members),
            Operator::Interleave => grammar.interleave(members),
        }
    }

    /// The member that changes nothing.
    fn neutral(self) -> ExprId {
        if self == Operator::Choice { ExprId::NOT_ALLOWED } else { ExprId::EMPTY }
    }
}

#[derive(Clone)]
pub(super) struct List {
    pub operator: Operator,
    pub members: Vec<ExprId>,
}

impl List {
    pub fn of(grammar: &Grammar, id: ExprId) -> Option<Self> {
        let operator = match grammar[id] {
            Expr::Seq(_) if named_type(grammar, id).is_none() => Operator::Seq,
            Expr::Choice(_) => Operator::Choice,
            Expr::Interleave(_) => Operator::Interleave,
            _ => return None,
        };
        Some(Self { operator, members: grammar.operands(id).to_vec() })
    }

    /// The expression as a list of this kind, if need be as its only member.
    pub fn around(grammar: &Grammar, id: ExprId, operator: Operator) -> Self {
        let members = || Vec::from_iter((id != operator.neutral()).then_some(id));
        Self::of(grammar, id)
            .filter(|list| list.operator == operator)
            .unwrap_or_else(|| Self { operator, members: members() })
    }

    fn whole(&self, grammar: &mut Grammar) -> ExprId {
        self.operator.join(grammar, self.members.iter().copied())
    }

    fn part(&self, grammar: &mut Grammar, positions: &[usize]) -> ExprId {
        self.operator.join(grammar, positions.iter().map(|&at| self.members[at]))
    }

    /// The list with one part in the place of some members, or at its end. Of a choice, that part is all that matters.
    fn with(&self, grammar: &mut Grammar, positions: &[usize], part: ExprId) -> ExprId {
        if self.operator == Operator::Choice {
            return part;
        }
        let others = self.members.iter().enumerate().filter(|(at, _)| positions.binary_search(at).is_err());
        let mut members = others.map(|(_, &member)| member).collect_vec();
        members.insert(positions.first().copied().unwrap_or(members.len()), part);
        self.operator.join(grammar, members)
    }
}

/// The names of elements and attributes, sorted by their local part.
fn names(grammar: &Grammar, id: ExprId) -> Vec<Name> {
    let name = |item| if let Item::Element(name) | Item::Attribute(name) = item { Some(name) } else { None };
    items(grammar, id, Depth::Through).into_iter().filter_map(name).sorted_by_key(|name| name.local.clone()).collect()
}

impl Differ<'_, '_> {
    pub(super) fn lists(&mut self, lists: Pair<List>) -> Vec<Edit> {
        let members = lists.each_ref().map(|list| &list.members[..]);
        if self.budget.spend(members[0].len() + members[1].len()).is_err() {
            return Vec::new();
        }
        let groups = groups(&self.versions.grammar, &mut self.shapes, members);
        if groups.len() == 1 && members.iter().all(|all| !all.is_empty()) && members.iter().any(|all| all.len() > 1) {
            return self.tangled(lists);
        }
        let (mut matched, lone): (Vec<_>, Vec<_>) =
            groups.into_iter().partition(|group| group.iter().all(|side| !side.is_empty()));
        matched.sort();
        let mut edits = self.lone_members(&lists, lone);
        for group in &matched {
            let parts = SIDES.map(|side| lists[side].part(&mut self.versions.grammar, &group[side]));
            let inner = self.diff(parts);
            edits.extend(self.in_lists(inner, &lists, group));
        }
        edits.extend(self.arrangement(&lists, matched));
        edits
    }

    fn in_lists(&mut self, edits: Vec<Edit>, lists: &Pair<List>, group: &Group) -> Vec<Edit> {
        let steps = lists.iter().filter(|list| list.operator != Operator::Choice).map(|list| list.members.len());
        if self.budget.spend(edits.len() * steps.sum::<usize>() / 4).is_err() {
            return Vec::new();
        }
        let grammar = &mut self.versions.grammar;
        edits.into_iter().map(|edit| edit.within(|side, part| lists[side].with(grammar, &group[side], part))).collect()
    }

    /// Lists whose members all hang together. They may fall apart once the definitions of only one side are written out.
    fn tangled(&mut self, lists: Pair<List>) -> Vec<Edit> {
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

    /// The edit that adds or removes a member. It belongs to a definition which the other version leaves empty.
    pub(super) fn lone_member(&self, member: ExprId, side: usize, operator: Operator) -> Edit {
        let grammar = self.grammar();
        let mut home = None;
        let mut named = member;
        loop {
            let inner = counted(grammar, named).0;
            if !(is_definition(grammar, inner) && self.versions.is_hollow_in(1 - side, inner)) {
                break;
            }
            home = Some(inner);
            named = body(grammar, inner);
        }
        let is_required = operator != Operator::Choice && !grammar.nullable(member);
        let mut parts = [operator.neutral(); 2];
        parts[side] = member;
        let mut edit = Edit { home, ..Edit::replacing(words::presence(grammar, named, side, is_required), parts) };
        if !is_required {
            edit.probes[1 - side] = Probe { more: ExprId::NOT_ALLOWED, less: ExprId::NOT_ALLOWED };
        }
        edit
    }

    fn lone_members(&mut self, lists: &Pair<List>, lone: Vec<Group>) -> Vec<Edit> {
        let all = SIDES.map(|side| lone.iter().flat_map(|group| &group[side]).copied().sorted().collect_vec());
        if let Some(edit) = self.other_namespace(lists, &all) {
            return self.in_lists(vec![edit], lists, &all);
        }
        let mut edits = Vec::new();
        for (side, list) in lists.iter().enumerate() {
            // Roots and types are kept apart, as most of them follow from other edits.
            let is_implied = |&at: &usize| self.here == 0 || named_type(self.grammar(), list.members[at]).is_some();
            let is_one = all[side].len() > MOST_LONE_MEMBERS && !all[side].iter().any(is_implied);
            for positions in all[side].chunks(if is_one { usize::MAX } else { 1 }) {
                let member = list.part(&mut self.versions.grammar, positions);
                let mut group = Group::default();
                group[side] = positions.into();
                let edit = self.lone_member(member, side, list.operator);
                edits.extend(self.in_lists(vec![edit], lists, &group));
            }
        }
        edits
    }

    /// One edit, if most names that went have come back in another namespace.
    fn other_namespace(&mut self, lists: &Pair<List>, lone: &Group) -> Option<Edit> {
        lone.iter().all(|side| !side.is_empty()).then_some(())?;
        let grammar = &mut self.versions.grammar;
        let parts = SIDES.map(|side| lists[side].part(grammar, &lone[side]));
        let [old, new] = parts.map(|part| names(grammar, part));
        let moved = old.iter().merge_join_by(&new, |a, b| a.local.cmp(&b.local)).filter_map(|pair| pair.both());
        let moved = moved.filter(|(a, b)| a.namespace != b.namespace).collect_vec();
        let (before, after) = moved.first().filter(|_| 2 * moved.len() > old.len().max(new.len()))?;
        let what = words::subject(grammar, parts[1]);
        let message = format!("namespace of {what} changed from `{}` to `{}`", before.namespace, after.namespace);
        Some(Edit::replacing((ChangeKind::NamespaceChanged, message), parts))
    }

    /// The edit of how the members that both lists have stand to each other.
    fn arrangement(&mut self, lists: &Pair<List>, mut matched: Vec<Group>) -> Option<Edit> {
        let grammar = &mut self.versions.grammar;
        let operators = lists.each_ref().map(|list| list.operator);
        if !operators.contains(&Operator::Choice) {
            matched.retain(|group| group[0].iter().any(|&at| grammar.has(lists[0].members[at], Has::CHILDREN)));
        }
        let mut neighbours = matched.iter().tuple_windows();
        let swapped = neighbours.find(|(first, second)| first[1] > second[1]);
        let is_rejoined = operators[0] != operators[1] && matched.len() > 1;
        let (words, others) = match (operators, swapped) {
            ([Operator::Seq, Operator::Seq], Some((first, second))) => {
                let [earlier, later] = [second, first].map(|group| lists[1].part(grammar, &group[1]));
                let [earlier, later] = [earlier, later].map(|part| words::subject(grammar, part));
                let message = format!("order changed: {earlier} now before {later}");
                (
                    (ChangeKind::OrderChanged, message),
                    SIDES.map(|side| reordered(grammar, &lists[side], &matched, side)),
                )
            }
            _ if is_rejoined => {
                let positions = matched.iter().flat_map(|group| &group[1]).copied().collect_vec();
                let part = lists[1].part(grammar, &positions);
                let what = words::subject(grammar, part);
                let words = match operators {
                    [_, Operator::Choice] => (ChangeKind::ContentChanged, format!("{what} now exclude each other")),
                    [Operator::Choice, _] => (ChangeKind::ContentChanged, format!("{what} now go together")),
                    [_, Operator::Seq] => {
                        (ChangeKind::OrderChanged, format!("order changed: {what} now in a fixed order"))
                    }
                    _ => (ChangeKind::OrderChanged, format!("order changed: {what} now in any order")),
                };
                (words, SIDES.map(|side| operators[1 - side].join(grammar, lists[side].members.iter().copied())))
            }
            _ => return None,
        };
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
