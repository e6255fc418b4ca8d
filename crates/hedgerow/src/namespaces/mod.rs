//! Comparing two versions whose namespaces differ.
//!
//! If a release has a new namespace, no old document is valid any more, and that is all that a plain comparison sees.
//! So one version is moved to the other's namespaces in memory (`joining`, `moving`), the two are compared, and the
//! witnesses are spelled back (`respelling`). That happens up to twice:
//!
//! 1. for the moves that the user names. The whole comparison is then that of the moved versions.
//! 2. for those that are found (`finding`). Only the change log is taken from there, and each move is an entry of it.

mod entries;
mod finding;
mod joining;
mod moving;
mod respelling;
mod vocabulary;

use std::sync::Arc;

use hedgerow_grammar::{Diagnostic, Name, NamespaceMap, OrderedSet, Span, quoted};
use itertools::Itertools;

use crate::compare::Detail;
use crate::{Comparison, Error, ErrorKind, MovedNamespace, Schema, Syntax};
use finding::{FIXED, Move};
use respelling::Respeller;
use vocabulary::Vocabulary;

/// Both versions, each moved as far as it must be.
struct Joined<'a> {
    originals: [&'a Schema; 2],
    maps: [NamespaceMap; 2],
    /// `None` for a version in which nothing moves.
    moved: [Option<Schema>; 2],
}

impl<'a> Joined<'a> {
    fn new(originals: [&'a Schema; 2], maps: [NamespaceMap; 2]) -> Result<Self, Error> {
        let moved = |side: usize| (!maps[side].targets.is_empty()).then(|| originals[side].moved(&maps[side]));
        Ok(Self { moved: [moved(0).transpose()?, moved(1).transpose()?], originals, maps })
    }

    fn versions(&self) -> [&Schema; 2] {
        [0, 1].map(|side| self.moved[side].as_ref().unwrap_or(self.originals[side]))
    }

    /// Spells each witness in the namespaces of the version that accepts it. One that this version then rejects goes.
    fn respell(&self, comparison: &mut Comparison) -> Result<(), Error> {
        let differences = [&mut comparison.only_old, &mut comparison.only_new];
        for (side, differences) in differences.into_iter().enumerate().filter(|entry| self.moved[entry.0].is_some()) {
            let mut respeller = Respeller::new(self.originals[side], &self.maps[side])?;
            differences.retain_mut(|one| respeller.respelled(&one.document).map(|text| one.document = text).is_some());
            for change in &mut comparison.changes {
                let witness = if side == 0 { &mut change.only_old } else { &mut change.only_new };
                *witness = witness.as_deref().and_then(|document| respeller.respelled(document));
            }
        }
        // An example is spelled for the old version, unless only the new one takes it.
        for example in comparison.changes.iter_mut().map(|change| &mut change.example) {
            let Some(document) = example.take() else { continue };
            for side in [0, 1] {
                let is_taken = example.is_none() && self.versions()[side].first_problem(&document)?.is_none();
                if is_taken {
                    *example = Respeller::new(self.originals[side], &self.maps[side])?.respelled(&document);
                }
            }
        }
        Ok(())
    }
}

fn vocabularies([old, new]: [&Schema; 2]) -> Result<[Vocabulary; 2], Error> {
    Ok([Vocabulary::of(old.grammar()?), Vocabulary::of(new.grammar()?)])
}

/// Two attributes of either version that the maps would give one name.
fn clash([old, new]: [&Schema; 2], maps: &[NamespaceMap; 2]) -> Result<Option<[Name; 2]>, Error> {
    Ok(joining::clash(old.grammar()?, &maps[0]).or(joining::clash(new.grammar()?, &maps[1])))
}

impl Schema {
    /// Every namespace that it or its rules mention.
    pub(crate) fn namespaces(&self) -> Result<OrderedSet<Arc<str>>, Error> {
        let mut namespaces = Vocabulary::of(self.grammar()?).namespaces();
        namespaces.extend(self.rule_sets().flat_map(|set| set.namespaces.iter().map(|binding| binding.1.clone())));
        // Rules alone take any name, and need no prefix for one in no namespace.
        namespaces.extend((self.syntax == Syntax::Sch).then(Arc::default));
        Ok(namespaces)
    }

    /// Fails unless a user can map this namespace of the version. A typing error would otherwise go unnoticed.
    fn check_mappable(&self, namespace: &str, version: &str) -> Result<(), Error> {
        let known = self.namespaces()?;
        let problem = match namespace {
            _ if FIXED.contains(&namespace) => format!("the namespace {} is fixed, and cannot move", quoted(namespace)),
            _ if known.contains(namespace) => return Ok(()),
            "" => format!("the {version} version has no names outside a namespace"),
            _ => format!("the {version} version has no namespace {}", quoted(namespace)),
        };
        let own = known.iter().map(|known| &**known).filter(|known| !known.is_empty() && !FIXED.contains(known));
        let help = match own.map(quoted).join(", ") {
            list if list.is_empty() => "it has none at all; for no namespace, leave that side empty".into(),
            list => format!("it has {list}"),
        };
        Err(Error::at(ErrorKind::Usage, Diagnostic::new(Span::NONE, problem).help(help), Arc::default()))
    }
}

/// Compares the versions with the `given` namespaces treated as one, and with any others that moved in the change log.
pub(crate) fn compare(versions: [&Schema; 2], given: &[(String, String)], limit: usize) -> Result<Comparison, Error> {
    if given.is_empty() {
        return with_found_moves(versions, &[], limit);
    }
    for (old, new) in given {
        versions[0].check_mappable(old, "old")?;
        versions[1].check_mappable(new, "new")?;
    }
    let moves = given.iter().unique().map(|(old, new)| [old.as_str().into(), new.as_str().into()]).collect_vec();
    let maps = joining::maps(&moves, vocabularies(versions)?.each_ref());
    if let Some(names) = clash(versions, &maps)? {
        let [first, second] = names.map(|name| quoted(format_args!("{{{}}}{}", name.namespace, name.local)));
        let message =
            format!("these namespaces cannot be one, since an element has the attributes {first} and {second}");
        return Err(Error::new(ErrorKind::Usage, message));
    }
    let settled = moves.iter().map(|pair| maps[0].namespace(&pair[0])).collect_vec();
    let joined = Joined::new(versions, maps)?;
    let mut comparison = with_found_moves(joined.versions(), &settled, limit)?;
    joined.respell(&mut comparison)?;
    comparison.namespaces.splice(0..0, moves.iter().map(|[old, new]| MovedNamespace::given(old, new)));
    Ok(comparison)
}

/// The moves that are found and can be made. Those from a namespace that is `settled` are not looked for.
fn found_moves(versions: [&Schema; 2], words: [&Vocabulary; 2], settled: &[Arc<str>]) -> Result<Vec<Move>, Error> {
    let are_rules_alone = versions.iter().all(|schema| schema.syntax == Syntax::Sch);
    let mut moves = if are_rules_alone { finding::moves_of_rules(versions) } else { finding::moves(words) };
    moves.retain(|pair| !settled.contains(&pair[0]) || pair[0].is_empty());
    // Where a DTD leaves the namespace to the document, its grammar has none only for want of a better.
    let is_open = |side: usize, pair: &Move| pair[side].is_empty() && !versions[side].assumptions().is_empty();
    moves.retain(|pair| !is_open(0, pair) && !is_open(1, pair));
    while let Some(names) = clash(versions, &joining::maps(&moves, words))? {
        // The last move that has a part in it goes. There is one, since without a move the two names would differ.
        let has_part =
            |pair: &Move| names.iter().any(|name| !name.namespace.is_empty() && pair.contains(&name.namespace));
        moves.remove(moves.iter().rposition(has_part).unwrap_or(0));
    }
    Ok(moves)
}

fn with_found_moves(versions: [&Schema; 2], settled: &[Arc<str>], limit: usize) -> Result<Comparison, Error> {
    let [old, new] = versions;
    let words = vocabularies(versions)?;
    let moves = found_moves(versions, words.each_ref(), settled)?;
    if moves.is_empty() {
        return old.compare_as_they_are(new, limit, Detail::ChangeLog);
    }
    let plain = old.compare_as_they_are(new, limit, Detail::Relation)?;
    // A wildcard may still take the old names. Then no document has to move, and the log should not pretend so.
    if plain.new_includes_old == Some(true) {
        return old.compare_as_they_are(new, limit, Detail::ChangeLog);
    }
    let joined = Joined::new(versions, joining::maps(&moves, words.each_ref()))?;
    let [moved_old, moved_new] = joined.versions();
    let mut log = moved_old.compare_as_they_are(moved_new, 1, Detail::ChangeLog)?;
    joined.respell(&mut log)?;
    let mut changes = entries::of_moves(&moves, versions, words.each_ref(), &plain)?;
    changes.append(&mut log.changes);
    changes.sort_by_key(|change| change.section());
    Ok(Comparison {
        namespaces: moves.iter().map(|[old, new]| MovedNamespace::found(old, new)).collect(),
        changes,
        has_all_changes: log.has_all_changes,
        notes: log.notes,
        rule_notes: log.rule_notes,
        coverage: log.coverage,
        ..plain
    })
}
