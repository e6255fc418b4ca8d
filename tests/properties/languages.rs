//! Validation, comparison, passes, set operations and conversions, on grammars with every kind of construct.

use hedgerow::{Class, Direction, ErrorKind, Fidelity, Loss, LossKind, OutputOptions, Pass, Relation, Schema, Syntax};
use itertools::Itertools;

use super::model::Tree;
use super::{TREES, beyond, check, grammars, truth, verdicts};
use crate::support::rtg;

#[test]
fn the_validator_agrees_with_brute_force() {
    for (grammar, _) in grammars(150, true) {
        let expected = truth(&grammar);
        let found = verdicts(&grammar.rtg(), Syntax::Rtg);
        assert_eq!(beyond(&expected, &found).or(beyond(&found, &expected)), None, "{}", grammar.rtg());
    }
}

#[test]
fn samples_are_valid() {
    for (grammar, _) in grammars(60, true) {
        let schema = rtg(&grammar.rtg());
        let samples = schema.sample(3, 1).unwrap();
        let cover = schema.cover(1).unwrap();
        assert!(samples.len() == 3 && cover.missed.is_empty(), "{}", grammar.rtg());
        // Brute force is exponential in the number of children.
        let small = samples.iter().chain(&cover.documents).map(|text| Tree::parse(text)).filter(|tree| tree.size() < 9);
        small.for_each(|tree| assert!(grammar.accepts(&tree), "{}\n{}", tree.xml(), grammar.rtg()));
    }
}

#[test]
fn compare_finds_a_smallest_counterexample_just_when_there_is_one() {
    let mut relations = Vec::new();
    let (mut unexplained, mut unworded) = (0, 0);
    for (old, mut rng) in grammars(200, true) {
        let new = old.mutated(&mut rng);
        let found = rtg(&old.rtg()).compare(&rtg(&new.rtg())).unwrap();
        let about = format!("{}\n{}", old.rtg(), new.rtg());
        for (ours, theirs, differences) in [(&old, &new, &found.only_old), (&new, &old, &found.only_new)] {
            let smallest = TREES
                .iter()
                .filter(|tree| ours.accepts(&tree.0) && !theirs.accepts(&tree.0))
                .map(|tree| tree.0.size())
                .min();
            let trees = differences.iter().map(|difference| Tree::parse(&difference.document)).collect_vec();
            assert!(trees.iter().all(|tree| ours.accepts(tree) && !theirs.accepts(tree)), "{about}{found:#?}");
            assert!(
                smallest.is_none_or(|size| trees.first().is_some_and(|first| first.size() <= size)),
                "{smallest:?}\n{about}{found:#?}"
            );
        }
        for (ours, theirs, witnesses, differences) in [
            (&old, &new, found.changes.iter().filter_map(|one| one.only_old.as_ref()).collect_vec(), &found.only_old),
            (&new, &old, found.changes.iter().filter_map(|one| one.only_new.as_ref()).collect_vec(), &found.only_new),
        ] {
            let mut trees = witnesses.iter().map(|text| Tree::parse(text)).filter(|tree| tree.size() < 9);
            assert!(trees.all(|tree| ours.accepts(&tree) && !theirs.accepts(&tree)), "{about}{found:#?}");
            assert_eq!(witnesses.is_empty(), differences.is_empty(), "{about}{found:#?}");
        }
        // The validator is quoted where no sentence can be proved of an edit, under a definition such as `N1`, and where
        // no edit was found at all, under the name of an element.
        let quoting = found.changes.iter().filter(|change| change.message.contains("version says")).collect_vec();
        unworded += usize::from(!quoting.is_empty());
        unexplained += usize::from(quoting.iter().any(|change| !change.definition.starts_with('N')));
        relations.push(found.relation);
    }
    assert!(!relations.contains(&Relation::Unknown) && relations.iter().unique().count() == 4);
    assert!(unexplained * 20 < relations.len(), "no edit was found for {unexplained} differences");
    assert!(unworded * 10 < relations.len(), "no sentence was found for {unworded} differences");
}

#[test]
fn each_pass_keeps_or_contains_the_language_and_reaches_its_goal() {
    let mut runs = 0;
    let mut widened = 0;
    let mut refused = 0;
    for (grammar, _) in grammars(25, true).chain(grammars(15, false)) {
        let schema = rtg(&grammar.rtg());
        let expected = truth(&grammar);
        for &pass in Pass::ALL {
            let about = format!("{pass}\n{}", grammar.rtg());
            let Ok(output) =
                schema.rewrite(&[pass], Syntax::Rtg).inspect_err(|error| assert_eq!(error.kind(), ErrorKind::Budget))
            else {
                refused += 1;
                continue;
            };
            let is_exact = check(&output, Syntax::Rtg, &expected, |text| grammar.accepts(&Tree::parse(text)), &about);
            assert!(
                is_exact || matches!(pass, Pass::Determinize | Pass::Urcg | Pass::Rcg | Pass::Stg | Pass::Ltg),
                "{about}"
            );
            let found = output.schema().unwrap().classify().unwrap();
            let is_in = |class| found.excluded.iter().all(|entry| entry.0 != class);
            let is_reached = match pass {
                Pass::Determinize => found.nondeterministic_models == 0,
                Pass::Disambiguate => found.ambiguous != Some(true),
                Pass::Grcg => is_in(Class::Grcg),
                Pass::Urcg => is_in(Class::Urcg),
                Pass::Rcg => is_in(Class::Rcg),
                Pass::Stg => is_in(Class::Stg),
                Pass::Ltg => is_in(Class::Ltg),
                _ => true,
            };
            assert!(is_reached, "{about}\n{}\n{found:#?}", output.text());
            (runs, widened) = (runs + 1, widened + usize::from(!is_exact));
        }
    }
    assert!(widened * 20 > runs && refused * 50 < runs, "{runs} runs, {widened} widened, {refused} refused");
}

#[test]
fn simplify_is_exact_and_final() {
    for (grammar, _) in grammars(80, true) {
        let simplified = rtg(&grammar.rtg()).simplify(Syntax::Rtg).unwrap();
        assert!(check(
            &simplified.output,
            Syntax::Rtg,
            &truth(&grammar),
            |text| grammar.accepts(&Tree::parse(text)),
            &grammar.rtg()
        ));
        assert!(simplified.after.patterns <= simplified.before.patterns, "{}", grammar.rtg());
        assert_eq!(
            rtg(simplified.output.text()).simplify(Syntax::Rtg).unwrap().output.text(),
            simplified.output.text()
        );
    }
}

#[test]
fn set_operations_are_exact() {
    let mut runs = 0;
    let mut refused = 0;
    for (a, mut rng) in grammars(80, true) {
        let b = a.mutated(&mut rng);
        let first = rtg(&a.rtg());
        let second = rtg(&b.rtg());
        let pairs = truth(&a).into_iter().zip(truth(&b)).collect_vec();
        let operations = [
            (first.union(&second, Syntax::Rtg), (|a, b| a || b) as fn(bool, bool) -> bool),
            (first.intersect(&second, Syntax::Rtg), |a, b| a && b),
            (first.subtract(&second, Syntax::Rtg), |a, b| a && !b),
        ];
        for (index, (output, keeps)) in operations.into_iter().enumerate() {
            (runs, refused) = (runs + 1, refused + usize::from(output.is_err()));
            let expected = pairs.iter().map(|&(a, b)| keeps(a, b)).collect_vec();
            let about = format!("operation {index}\n{}\n{}", a.rtg(), b.rtg());
            output.iter().for_each(|output| assert!(check(output, Syntax::Rtg, &expected, |_| false, &about)));
        }
    }
    assert!(refused * 50 < runs);
}

#[test]
fn rules_are_proved_with_their_schema_and_never_lose_a_document() {
    let mut gained = 0;
    for (syntax, (grammar, _)) in [Syntax::Xsd, Syntax::Dtd].into_iter().cycle().zip(grammars(80, true)) {
        let source = rtg(&grammar.rtg());
        let mut options = OutputOptions::from(syntax);
        let alone = source.convert(options.clone()).unwrap().report().fidelity;
        options.schematron = Some("rules.sch".into());
        let output = source.convert(options).unwrap_or_else(|error| panic!("{error}\n{}", grammar.rtg()));
        let fidelity = output.report().fidelity;
        assert!(fidelity == alone || fidelity == Fidelity::Exact, "{}", grammar.rtg());
        for witness in output.report().losses.iter().filter_map(|loss| loss.witness.as_ref()) {
            assert!(!grammar.accepts(&Tree::parse(witness)), "{witness}\n{}", grammar.rtg());
        }
        gained += usize::from(fidelity != alone);
    }
    assert!(gained > 10, "{gained}");
}

#[test]
fn every_pair_of_syntaxes_gives_a_true_verdict() {
    for (number, (grammar, _)) in grammars(12, true).enumerate() {
        let start = rtg(&grammar.rtg());
        let expected = truth(&grammar);
        for &from in Syntax::ALL {
            let first = start.convert(from).unwrap();
            check(&first, from, &expected, |text| grammar.accepts(&Tree::parse(text)), &grammar.rtg());
            let source: Schema = first.schema().unwrap();
            let expected = verdicts(first.text(), from);
            assert!(source.warnings().is_empty(), "{:?}\n{}", source.warnings(), first.text());
            // The grammars take turns at the targets.
            for &to in Syntax::ALL.iter().skip(number % 3).step_by(3) {
                let output = source.convert(to).unwrap();
                // RELAX Core allows any attribute, and a DTD has no wildcards.
                if (from, to) == (Syntax::Rlx, Syntax::Dtd) {
                    let is_lost =
                        |loss: &Loss| loss.kind == LossKind::Wildcard && loss.direction == Direction::Narrower;
                    assert!(output.report().losses.iter().any(is_lost), "{}", first.text());
                    continue;
                }
                let is_exact =
                    check(&output, to, &expected, |text| crate::support::accepts(&source, text), first.text());
                assert!(is_exact || from != to, "{}", first.text());
                assert!(
                    from != Syntax::Rtg || to != from || output.text() == first.text(),
                    "{}\n{}",
                    first.text(),
                    output.text()
                );
                let relation = source.compare(&output.schema().unwrap()).unwrap().relation;
                assert_eq!(
                    relation,
                    if is_exact { Relation::Equal } else { Relation::Wider },
                    "{}\n{}",
                    first.text(),
                    output.text()
                );
            }
        }
    }
}
