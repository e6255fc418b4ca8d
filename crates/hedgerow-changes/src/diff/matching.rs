//! Finds which members of two lists belong together: first those that are written alike, then those that share a name.

use std::collections::VecDeque;

use hedgerow_grammar::{ExprId, Grammar, components};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::shapes::Shapes;
use crate::items::{Depth, Item, is_value, items};
use crate::pair::{Pair, SIDES};

/// The positions of some members of each list. One side has none if the other's were added or removed.
pub(super) type Group = Pair<Vec<usize>>;

/// Pairs the members of equal shape. Also gives those that are left.
fn by_shape([old, new]: Pair<Vec<usize>>) -> (Vec<Group>, Group) {
    // A common prefix and suffix are paired first, so that of two equal members the one that came or went is left.
    let first = old.iter().zip(&new).take_while(|(a, b)| a == b).count();
    let last = old[first..].iter().rev().zip(new[first..].iter().rev()).take_while(|(a, b)| a == b).count();
    let ends = (0..first).map(|at| [at, at]).chain((1..=last).map(|back| [old.len() - back, new.len() - back]));
    let mut pairs = ends.collect_vec();
    let mut waiting = FxHashMap::<usize, VecDeque<usize>>::default();
    (first..new.len() - last).for_each(|at| waiting.entry(new[at]).or_default().push_back(at));
    let mut left = Vec::new();
    for (at, shape) in old.iter().enumerate().take(old.len() - last).skip(first) {
        match waiting.get_mut(shape).and_then(VecDeque::pop_front) {
            Some(other) => pairs.push([at, other]),
            None => left.push(at),
        }
    }
    let groups = pairs.into_iter().map(|pair| pair.map(|at| vec![at])).collect();
    (groups, [left, waiting.into_values().flatten().sorted().collect()])
}

/// Splits a group into those whose members are linked by the items that they share with the other side.
fn by_items(grammar: &Grammar, members: Pair<&[ExprId]>, group: &Group, depth: Depth) -> Vec<Group> {
    let places = SIDES.into_iter().flat_map(|side| group[side].iter().map(move |&at| (side, at))).collect_vec();
    let mut keys = places.iter().map(|&(side, at)| items(grammar, members[side][at], depth)).collect_vec();
    // A datatype may take the place of any values.
    let are_values = places.iter().all(|&(side, at)| is_value(grammar, members[side][at]));
    if are_values && keys.iter().any(|keys| keys.contains(&Item::Datatype) || keys.contains(&Item::Text)) {
        keys.iter_mut().for_each(|keys| _ = keys.insert(Item::Datatype));
    }
    // An item that only one side has links nothing.
    let mut sides = FxHashMap::<&Item, Pair<bool>>::default();
    for (&(side, _), keys) in places.iter().zip(&keys) {
        keys.iter().for_each(|key| sides.entry(key).or_default()[side] = true);
    }
    let shared = keys.iter().map(|keys| keys.iter().filter(|key| sides[key] == [true; 2]));
    let group = |component: Vec<usize>| {
        SIDES.map(|side| {
            component.iter().map(|&at| places[at]).filter(|place| place.0 == side).map(|place| place.1).collect()
        })
    };
    components(shared).into_iter().map(group).collect()
}

/// Divides the members of both lists into groups of counterparts. Each member is in one group.
pub(super) fn groups(grammar: &Grammar, shapes: &mut Shapes, members: Pair<&[ExprId]>) -> Vec<Group> {
    let (mut groups, left) =
        by_shape(members.map(|all| all.iter().map(|&member| shapes.of(grammar, member)).collect()));
    if left.iter().any(Vec::is_empty) {
        groups.extend(left[0].iter().map(|&at| [vec![at], Vec::new()]));
        groups.extend(left[1].iter().map(|&at| [Vec::new(), vec![at]]));
        return groups;
    }
    for group in by_items(grammar, members, &left, Depth::Through) {
        // Definitions that hold the same names can still be told apart by their own.
        let is_inseparable = group.iter().all(|side| side.len() > 1);
        let finer = is_inseparable.then(|| by_items(grammar, members, &group, Depth::Own));
        let finer = finer.filter(|finer| finer.iter().any(|group| group.iter().all(|side| !side.is_empty())));
        groups.extend(finer.unwrap_or(vec![group]));
    }
    groups
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn of_two_equal_members_the_one_that_went_is_left() {
        let (groups, left) = by_shape([vec![7, 8, 7], vec![8, 7]]);
        assert_eq!(groups, [[vec![2], vec![1]], [vec![1], vec![0]]]);
        assert_eq!(left, [vec![0], vec![]]);
    }
}
