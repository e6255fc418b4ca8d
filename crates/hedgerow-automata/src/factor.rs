//! Sequences kept as lists, so that alternatives can share their common ending.
//!
//! `(a, c) | (b, c)` becomes `(a | b), c`. An expression that is read off an automaton would otherwise repeat what
//! follows a state once for each way to reach it.

use crate::{Occurs, OrderedMap, Term, TermId, Terms};

/// The choice between sequences, with common endings written once. It is deterministic if the plain choice is.
pub(crate) fn factored_choice(terms: &mut Terms, alternatives: Vec<Vec<TermId>>) -> Vec<TermId> {
    let mut by_ending = OrderedMap::<Option<TermId>, Vec<Vec<TermId>>>::default();
    for alternative in alternatives {
        by_ending.entry(alternative.last().copied()).or_default().push(alternative);
    }
    let mut merged: Vec<_> = by_ending.into_values().map(|group| share_ending(terms, group)).collect();
    if merged.len() == 1 {
        return merged.swap_remove(0);
    }
    let members: Vec<_> = merged.into_iter().map(|items| finish(terms, &items)).collect();
    vec![terms.choice(members)]
}

/// The choice between sequences that all end in the same item, or are all empty.
fn share_ending(terms: &mut Terms, mut group: Vec<Vec<TermId>>) -> Vec<TermId> {
    if group.len() == 1 || group[0].is_empty() {
        return group.swap_remove(0);
    }
    let common =
        |other: &Vec<TermId>| group[0].iter().rev().zip(other.iter().rev()).take_while(|(a, b)| a == b).count();
    let shared = group.iter().map(common).min().unwrap_or(0);
    let ending = group[0][group[0].len() - shared..].to_vec();
    group.iter_mut().for_each(|items| items.truncate(items.len() - shared));
    let mut items = factored_choice(terms, group);
    items.extend(ending);
    items
}

/// The sequence as a term, with `x, x*` written `x+`.
pub(crate) fn finish(terms: &mut Terms, items: &[TermId]) -> TermId {
    let mut done: Vec<TermId> = Vec::new();
    for &item in items {
        let mut pieces = terms.sequence(item);
        if let Term::Repeat(body, Occurs::STAR) = terms[item] {
            let once = terms.sequence(body);
            if done.ends_with(&once) {
                done.truncate(done.len() - once.len());
                pieces = vec![terms.repeat(body, Occurs::PLUS)];
            }
        }
        done.extend(pieces);
    }
    terms.seq_all(done)
}
