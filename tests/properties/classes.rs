//! The class tests against their definitions, on all short words of each model.

use std::collections::BTreeSet;

use hedgerow::{Class, Fidelity, Pass, Syntax};
use itertools::Itertools;

use super::model::{Grammar, Item, Model, Tree};
use super::{beyond, grammars, verdicts};
use crate::support::rtg;

const LONGEST: usize = 6;
type Words = Vec<Vec<usize>>;

fn words(model: &Model, rules: &BTreeSet<usize>) -> Words {
    let all =
        (0..=LONGEST).flat_map(|length| itertools::repeat_n(rules.iter().copied(), length).multi_cartesian_product());
    all.filter(|word| model.matches(None, &word.iter().map(|&rule| Item::Rules([rule].into())).collect_vec())).collect()
}

/// The words of the start and of each rule of the reduced grammar.
fn reduced(grammar: &Grammar) -> Vec<(Option<usize>, Words)> {
    let mut possible = BTreeSet::new();
    for _ in &grammar.rules {
        possible = grammar.rules.iter().positions(|rule| !words(&rule.1, &possible).is_empty()).collect();
    }
    let mut models =
        vec![(None, grammar.roots.iter().filter(|root| possible.contains(root)).map(|&root| vec![root]).collect_vec())];
    while let Some(rule) =
        models.iter().flat_map(|model| model.1.concat()).find(|&rule| models.iter().all(|model| model.0 != Some(rule)))
    {
        models.push((Some(rule), words(&grammar.rules[rule].1, &possible)));
    }
    models
}

fn classes_by_definition(grammar: &Grammar) -> Vec<Class> {
    let models = reduced(grammar);
    let label = |rule: &usize| grammar.rules[*rule].0;
    let used = |words: &Words| words.concat().into_iter().unique().collect_vec();
    // Competitors never stand in one context, whatever the class takes a context to be.
    let decides = |context: &dyn Fn(&[usize], usize) -> String| {
        let places = |words: &Words| {
            words
                .iter()
                .flat_map(|word| (0..word.len()).map(|at| ((context(word, at), label(&word[at])), word[at])))
                .unique()
                .collect_vec()
        };
        models.iter().all(|model| places(&model.1).into_iter().map(|place| place.0).all_unique())
    };
    let marks = models.iter().filter_map(|(rule, words)| Some((label(rule.as_ref()?), words)));
    let marks = marks.flat_map(|(label, words)| {
        used(words)
            .into_iter()
            .map(Some)
            .chain(words.contains(&Vec::new()).then_some(None))
            .map(move |mark| (label, mark))
    });
    let tests = [
        (Class::Ltg, models.iter().filter_map(|model| model.0.as_ref()).map(label).all_unique()),
        (Class::Stg, decides(&|_, _| String::new())),
        (Class::Rcg, decides(&|word, at| format!("{:?}", &word[..at]))),
        (Class::Urcg, decides(&|word, at| format!("{at}{}", word.iter().map(label).join("")))),
        (Class::Grcg, decides(&|word, at| format!("{:?}{:?}", &word[..at], &word[at + 1..]))),
        (Class::Usg, marks.into_iter().all_unique()),
        (Class::Rtg, true),
    ];
    tests.into_iter().filter(|test| test.1).map(|test| test.0).collect()
}

#[test]
fn classes_and_ambiguity_follow_their_definitions() {
    let trees = Tree::all(5, false);
    let mut seen = Vec::new();
    for (grammar, _) in grammars(100, false) {
        let found = rtg(&grammar.rtg()).classify().unwrap();
        assert_eq!(found.classes, classes_by_definition(&grammar), "{}", grammar.rtg());
        match &found.ambiguity {
            Some(why) => assert!(grammar.typings(&Tree::parse(&why.examples[0])) > 1, "{}{why:?}", grammar.rtg()),
            None => assert!(
                found.ambiguous == Some(false) && trees.iter().all(|tree| grammar.typings(tree) <= 1),
                "{}",
                grammar.rtg()
            ),
        }
        seen.push(found.classes[0]);
    }
    assert!(seen.iter().unique().count() >= 5);
}

#[test]
fn a_tighter_class_gives_a_wider_language_and_is_exact_just_for_its_languages() {
    for (grammar, _) in grammars(50, false) {
        let schema = rtg(&grammar.rtg());
        let Ok(outputs) = [Pass::Ltg, Pass::Stg, Pass::Rcg, Pass::Urcg]
            .iter()
            .map(|&pass| schema.rewrite(&[pass], Syntax::Rtg))
            .collect::<Result<Vec<_>, _>>()
        else {
            continue;
        };
        for (wider, narrower) in outputs.iter().map(|output| verdicts(output.text(), Syntax::Rtg)).tuple_windows() {
            assert_eq!(beyond(&narrower, &wider), None, "{}", grammar.rtg());
        }
        let first_exact = outputs.iter().position(|output| output.report().fidelity == Fidelity::Exact).unwrap_or(4);
        assert_eq!(
            schema.classify().unwrap().language,
            Some([Class::Ltg, Class::Stg, Class::Rcg, Class::Urcg, Class::Rtg][first_exact]),
            "{}",
            grammar.rtg()
        );
        // A grammar that is in a class already is its own least one.
        let written = classes_by_definition(&grammar);
        assert!(
            [Class::Ltg, Class::Stg, Class::Rcg, Class::Urcg]
                .iter()
                .zip(&outputs)
                .all(|(class, output)| !written.contains(class) || output.report().fidelity == Fidelity::Exact)
        );
    }
}
