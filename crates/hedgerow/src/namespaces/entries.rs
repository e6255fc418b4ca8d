//! The entry of the change log for a namespace that moved.

use hedgerow_grammar::{FileId, Span};
use hedgerow_xml::{Attribute, XSI};
use itertools::Itertools;

use super::finding::Move;
use super::vocabulary::{NameKind, Vocabulary};
use crate::moved_namespace::in_words;
use crate::rule_changes::{parsed, shrunk};
use crate::{Change, ChangeKind, Comparison, Difference, Error, Location, Mark, Schema};

/// For how many of a namespace's names a document is tried.
const TRIES: usize = 5;

/// The first element, attribute or `xsi:type` in the namespace. Any attribute may be in none, so those do not count.
fn first_in(document: &str, namespace: &str) -> Option<Mark> {
    let root = parsed(document)?;
    for (number, element) in root.in_document_order().into_iter().enumerate() {
        let names_type = |attribute: &Attribute| {
            let prefix = attribute.value.split_once(':').map_or("", |parts| parts.0);
            attribute.name.is(XSI, "type") && element.namespace(prefix) == Some(namespace)
        };
        let is_in = |attribute: &&Attribute| *attribute.name.namespace == *namespace || names_type(attribute);
        let attribute = element.attributes.iter().find(is_in).filter(|_| !namespace.is_empty());
        if *element.name.namespace == *namespace {
            return Some(Mark { element: number, attribute: None });
        } else if let Some(attribute) = attribute {
            return Some(Mark { element: number, attribute: Some(attribute.name.local.to_string()) });
        }
    }
    None
}

/// A small document with a name in the first namespace, which only the first schema accepts. `known` are some that it alone does.
fn witness(
    [accepting, rejecting]: [&Schema; 2],
    words: &Vocabulary,
    [namespace, other]: [&str; 2],
    known: &[Difference],
) -> Result<Option<String>, Error> {
    let is_witness = |document: &str| {
        first_in(document, namespace).is_some()
            && accepting.validate(document).is_ok_and(|validation| validation.is_valid())
            && rejecting.first_problem(document).is_ok_and(|problem| problem.is_some())
    };
    let mut known = known.iter().map(|difference| &difference.document);
    if let Some(document) = known.clone().find(|document| is_witness(document)) {
        return Ok(Some(document.clone()));
    }
    let mut sampler = accepting.sampler(0)?;
    let targets = words.words.get(namespace).into_iter().flatten().sorted_by_key(|(word, _)| word.0);
    let mut samples = targets.take(TRIES).filter_map(|(_, &target)| sampler.document_with(target, 0));
    // A namespace that only other values have shows in a declaration. And rules alone accept all that they are not about, so
    // their witness has the other version's namespace.
    let declares = |document: &&String| [namespace, other].iter().any(|one| document.contains(&format!("=\"{one}\"")));
    Ok(samples.find_map(|sample| shrunk(&sample, is_witness)).or_else(|| known.find(declares).cloned()))
}

/// What tells a move from another between the same namespaces. Local elements and attributes may follow their schema
/// into a namespace or stay in none, so there it matters which names have moved.
fn extent([from, to]: &Move, [old, new]: [&Vocabulary; 2]) -> String {
    if !from.is_empty() && !to.is_empty() {
        return String::new();
    }
    let moved = old.words_in(from).filter(|word| word.0 != NameKind::Value && new.has(to, word));
    let names = moved.map(|(kind, local)| format!("{}{local}", if *kind == NameKind::Attribute { "@" } else { "" }));
    names.sorted().join(" ")
}

/// One entry for each move. `plain` compares the versions as they are.
pub(super) fn of_moves(
    moves: &[Move],
    [old, new]: [&Schema; 2],
    words: [&Vocabulary; 2],
    plain: &Comparison,
) -> Result<Vec<Change>, Error> {
    // A namespace stands where its first name does.
    let place = |schema: &Schema, words: &Vocabulary, namespace: &str| {
        let grammar = schema.grammar().ok()?;
        let spans = words.words.get(namespace).into_iter().flat_map(|words| words.values());
        let span = spans.map(|&id| grammar.rule_of(id).map_or(grammar.span(id), |rule| grammar[rule].span)).min();
        Location::of(&schema.sources, span.unwrap_or_default().or(Span::new(FileId::MAIN, 0..0)))
    };
    let entry = |pair: &Move| {
        let [from, to] = pair;
        let only_old = witness([old, new], words[0], [from, to], &plain.only_old)?;
        let only_new = witness([new, old], words[1], [to, from], &plain.only_new)?;
        let message = format!("names moved from {} to {}", in_words(from), in_words(to));
        let detail = format!("-> {to} {}", extent(pair, words));
        Ok(Change {
            is_breaking: only_old.is_some().then_some(true),
            old: place(old, words[0], from),
            new: place(new, words[1], to),
            only_old_mark: only_old.as_deref().and_then(|document| first_in(document, from)),
            only_new_mark: only_new.as_deref().and_then(|document| first_in(document, to)),
            only_old,
            only_new,
            ..Change::about(ChangeKind::NamespaceChanged, "start".into(), message, from, &detail)
        })
    };
    moves.iter().map(entry).collect()
}
