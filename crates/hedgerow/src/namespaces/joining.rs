//! Decides which version is moved where, so that namespaces which are to be one have one name in both.
//!
//! Mostly the old version moves to the new namespaces. But names in no namespace cannot move, since unqualified
//! attributes and local elements would have to stay behind. So then the new version moves to no namespace. It also
//! moves where one namespace was split in two, which must come together again.

use std::sync::Arc;

use hedgerow_grammar::{Expr, Grammar, Has, Name, NamespaceMap, OrderedMap, OrderedSet};
use itertools::Itertools;

use super::finding::Move;
use super::vocabulary::Vocabulary;

/// Namespaces that are to be one: those of the old version, and those of the new.
type Group = [OrderedSet<Arc<str>>; 2];

fn groups(moves: &[Move]) -> Vec<Group> {
    let mut groups: Vec<Group> = Vec::new();
    for pair in moves {
        let mut joined: Group = pair.clone().map(|namespace| OrderedSet::from_iter([namespace]));
        for other in groups.extract_if(.., |group| group[0].contains(&pair[0]) || group[1].contains(&pair[1])) {
            joined.iter_mut().zip(other).for_each(|(ours, theirs)| *ours = theirs.union(ours).cloned().collect());
        }
        groups.push(joined);
    }
    groups
}

/// What moves in the old version, and what in the new.
pub(super) fn maps(moves: &[Move], vocabularies: [&Vocabulary; 2]) -> [NamespaceMap; 2] {
    let mut moves = moves.to_vec();
    // Names that the old version has in a target already are one with those that arrive, unless they move on.
    let is_staying =
        |to: &&Arc<str>| vocabularies[0].words.contains_key(*to) && moves.iter().all(|pair| pair[0] != **to);
    let staying = moves.iter().map(|pair| &pair[1]).filter(is_staying).cloned().collect_vec();
    moves.extend(staying.into_iter().map(|namespace| [namespace.clone(), namespace]));
    let mut maps = vocabularies.map(|vocabulary| NamespaceMap {
        targets: OrderedMap::default(),
        inhabited: vocabulary.words.keys().cloned().collect(),
    });
    for group in groups(&moves) {
        let target = group.iter().flatten().find(|namespace| namespace.is_empty()).unwrap_or(&group[1][0]);
        for (map, namespaces) in maps.iter_mut().zip(&group) {
            let moving = namespaces.iter().filter(|&namespace| namespace != target);
            map.targets.extend(moving.map(|namespace| (namespace.clone(), target.clone())));
        }
    }
    maps
}

/// Two attributes of one element that the map would give one name. No document could then have both.
pub(super) fn clash(grammar: &Grammar, map: &NamespaceMap) -> Option<[Name; 2]> {
    let has_company = |target| map.sources(target).filter(|source| map.inhabited.contains(*source)).count() > 1;
    if !map.targets.values().any(has_company) {
        return None;
    }
    grammar.reachable().into_iter().find_map(|rule| {
        let mut seen = OrderedMap::<Name, &Name>::default();
        let attributes = grammar.leaves(grammar[rule].content, Has::ATTRIBUTES).into_iter();
        let sets =
            attributes.filter_map(|id| if let Expr::Attribute(names, _) = grammar[id] { Some(names) } else { None });
        sets.flat_map(|names| grammar[names].listed()).find_map(|name| {
            let first = *seen.entry(map.name(name)).or_insert(name);
            (first != name).then(|| [first.clone(), name.clone()])
        })
    })
}
