//! The translation of XSD 1.1's tests to a grammar, and their cancelling in a comparison, against the evaluator.

use fastrand::Rng;
use hedgerow::{Fidelity, OutputOptions, Relation, Schema, Syntax};

use super::random_xsd::Blueprint;
use super::seeds;
use crate::support::accepts;

fn load(text: &str) -> Schema {
    Schema::parse(text, Syntax::Xsd11).unwrap_or_else(|error| panic!("{error}\n{text}"))
}

#[test]
fn a_translated_test_means_what_the_evaluator_says() {
    let (mut exact, mut all, mut verdicts) = (0, 0, [0; 2]);
    for seed in seeds(60) {
        let rng = &mut Rng::with_seed(seed);
        let blueprint = Blueprint::new(rng, false);
        let text = blueprint.text();
        let source = load(&text);
        let mut options = OutputOptions::from(Syntax::Rtg);
        options.read_back = false;
        let output = source.convert(options).unwrap_or_else(|error| panic!("seed {seed}: {error}\n{text}"));
        let (result, is_exact) = (output.schema().unwrap(), output.report().fidelity == Fidelity::Exact);
        for document in (0..40).map(|_| blueprint.document(rng)) {
            let (was_valid, is_valid) = (accepts(&source, &document), accepts(&result, &document));
            assert!(
                was_valid == is_valid || is_valid && !is_exact,
                "seed {seed}: valid: {was_valid}\n{document}\n{text}"
            );
            verdicts[usize::from(was_valid)] += usize::from(is_exact);
        }
        (exact, all) = (exact + usize::from(is_exact), all + 1);
    }
    assert!(2 * exact > all && verdicts.iter().all(|&count| count > 5 * all), "{exact} of {all}, {verdicts:?}");
}

#[test]
fn a_schema_equals_itself_whatever_its_tests_are() {
    for seed in seeds(20) {
        let text = Blueprint::new(&mut Rng::with_seed(seed), true).text();
        let respelled = text.replace("xs:", "s:").replace("xmlns:xs=", "xmlns:s=");
        let comparison = load(&text).compare(&load(&respelled)).unwrap();
        assert_eq!((comparison.relation, comparison.changes), (Relation::Equal, Vec::new()), "seed {seed}: {text}");
    }
}

#[test]
fn what_a_comparison_says_of_declined_tests_is_true() {
    let (mut inclusions, mut witnesses, mut all) = (0, 0, 0);
    for seed in seeds(16) {
        let rng = &mut Rng::with_seed(seed);
        let before = Blueprint::new(rng, true);
        let blueprints = [before.edited(rng), before];
        let texts = blueprints.each_ref().map(Blueprint::text);
        let schemas = texts.each_ref().map(|text| load(text));
        let found = schemas[0].compare(&schemas[1]).unwrap();
        let sides = [(found.new_includes_old, &found.only_old), (found.old_includes_new, &found.only_new)];
        for (side, (is_included, differences)) in sides.into_iter().enumerate() {
            let is_only_here =
                |document: &str| accepts(&schemas[side], document) && !accepts(&schemas[1 - side], document);
            let of_changes =
                found.changes.iter().filter_map(|change| [&change.only_old, &change.only_new][side].as_ref());
            for document in differences.iter().map(|difference| &difference.document).chain(of_changes) {
                assert!(is_only_here(document), "seed {seed}, side {side}: {document}\n{texts:#?}");
                witnesses += 1;
            }
            if is_included == Some(true) {
                let lost = (0..60).map(|_| blueprints[side].document(rng)).find(|document| is_only_here(document));
                assert_eq!(lost, None, "seed {seed}, side {side}: {texts:#?}");
                inclusions += 1;
            }
        }
        all += 1;
    }
    assert!(inclusions > all / 2 && witnesses > all / 4, "{inclusions} and {witnesses} of {all}");
}
