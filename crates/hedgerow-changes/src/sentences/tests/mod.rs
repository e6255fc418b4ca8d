//! Holds every kind of sentence against enumeration, on seeded random pairs of small schemas.

mod letters;
mod oracle;
mod spec;

use std::cell::Cell;
use std::collections::BTreeSet;

use fastrand::Rng;
use itertools::Itertools;

use super::explain::explanations;
use super::proof::{Evidence, Scope};
use super::site::Site;
use crate::items::{Sort, Thing};
use crate::pair::{Pair, SIDES};
use crate::sentence::Sentence;
use crate::trials::WitnessSearch;
use crate::versions::{Versions, XsiAttributes, body};
use crate::{candidates, consequences, diff};
use letters::name_of;
use oracle::Oracle;
use spec::Spec;

/// Random schemas, each with an edited copy. `HEDGEROW_SEEDS=20` makes twenty times as many.
fn pairs(count: u64) -> impl Iterator<Item = Pair<Spec>> {
    let factor: u64 = std::env::var("HEDGEROW_SEEDS").map_or(1, |factor| factor.parse().unwrap());
    (0..count * factor).map(Rng::with_seed).map(|mut rng| {
        let old = Spec::random(&mut rng);
        let new = (0..rng.usize(1..=3)).fold(old.clone(), |spec, _| spec.edited(&mut rng));
        if rng.bool() { [old, new] } else { [new, old] }
    })
}

/// The names of the variants of `Sentence`, read from its source, so that no list can fall behind.
fn kinds_of_sentence() -> BTreeSet<String> {
    let source = include_str!("../../sentence.rs");
    let lines = source.lines().skip_while(|line| !line.contains("enum Sentence")).take_while(|line| *line != "}");
    lines
        .filter_map(|line| line.strip_prefix("    "))
        .filter(|line| line.starts_with(char::is_uppercase))
        .map(first_word)
        .collect()
}

fn first_word(text: &str) -> String {
    text.chars().take_while(char::is_ascii_alphabetic).collect()
}

#[test]
fn every_sentence_of_a_change_log_is_true_and_every_kind_is_met() {
    let mut met = BTreeSet::new();
    for specs in pairs(800) {
        let grammars = specs.each_ref().map(Spec::grammar);
        let oracle = Oracle::new(specs.each_ref());
        let mut versions = Versions::new(grammars.each_ref());
        let (pairings, _) = diff::pairings(&mut versions);
        let candidates = candidates::candidates(&versions, &pairings, [true; 2]);
        let mut search = WitnessSearch::new(versions, &pairings, [true; 2]);
        let shown = consequences::with_effects(&mut search, &pairings, candidates);
        for explanation in explanations(&mut search, &pairings, shown) {
            // A default is no change if the attribute is required, but whatever has an effect must be listed.
            assert!(!explanation.proved.is_empty() || explanation.candidate.change.aside.is_some(), "{specs:?}");
            for sentence in explanation.proved.iter().map(|proved| proved.sentence()) {
                assert!(oracle.holds(&search.versions, sentence), "{sentence:?} is false of {specs:?}");
                met.insert(first_word(&format!("{sentence:?}")));
            }
        }
    }
    // That one is said only where a search runs out of steps. The next test has it.
    met.insert("Edited".into());
    assert_eq!(met, kinds_of_sentence());
}

/// Every sentence on the structure of content that names one or two of the things.
fn sentences_on_structure() -> Vec<Sentence> {
    let thing =
        |letter| Thing { sort: if letter < 'x' { Sort::Element } else { Sort::Attribute }, name: name_of(letter) };
    let mut all = Vec::new();
    for side in SIDES {
        all.extend([Sentence::Empty { side }, Sentence::Text { side }, Sentence::Nil { side }]);
        for (letter, is_required, has_wildcard) in itertools::iproduct!("abcx".chars(), [false, true], [false, true]) {
            let required = Vec::from_iter(is_required.then(|| thing(letter)));
            all.push(Sentence::Presence { thing: thing(letter), side, required, has_wildcard });
        }
    }
    for things in "abcxy".chars().map(thing).permutations(2) {
        all.extend(SIDES.map(|side| Sentence::OneOf { things: things.clone(), side }));
        all.extend(SIDES.map(|side| Sentence::Needs { things: things.clone().try_into().unwrap(), side }));
        all.extend([Sentence::Exclusive { things: things.clone() }, Sentence::Combinable { things: things.clone() }]);
        if things.iter().all(|thing| thing.sort == Sort::Element) {
            all.extend(Sentence::fixed_order(things.clone()));
            all.push(Sentence::FreeOrder { things });
        }
    }
    all
}

#[test]
fn a_sentence_on_structure_is_proved_just_when_it_is_true() {
    let sentences = sentences_on_structure();
    for specs in pairs(150) {
        let grammars = specs.each_ref().map(Spec::grammar);
        let oracle = Oracle::new(specs.each_ref());
        let mut versions = Versions::new(grammars.each_ref());
        let pair = versions.starts.map(|start| *versions.grammar.operands(start).first().unwrap_or(&start));
        let whole = pair.map(|root| versions.grammar.peel(body(&versions.grammar, root)));
        let content = whole.map(|id| versions.without(XsiAttributes::TypeAndNil, id));
        let steps = Cell::new(0);
        let scope = Scope::new(&versions, Site { pair: Some(pair), whole, content }, &steps);
        for sentence in
            sentences.iter().chain((specs[0] != specs[1]).then_some(&Sentence::Edited).filter(|_| whole[0] != whole[1]))
        {
            let is_proved = scope.prove(sentence.clone(), &Evidence::default()).is_some();
            assert_eq!(is_proved, oracle.holds(&versions, sentence), "{sentence:?} of {specs:?}");
        }
    }
}
