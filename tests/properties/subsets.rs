//! Subsets of random schemas: each loads, accepts its examples, lies within its source, and is no larger.

use std::collections::HashMap;

use fastrand::Rng;
use hedgerow::{Example, Fidelity, LoadOptions, LossKind, Relation, Schema, SimplifyOptions, Syntax};

use super::random_schemas::{self, ATTRIBUTES, ELEMENTS};
use super::seeds;
use crate::support::accepts;

/// Sampled examples or dropped names, or `None` if the schema has no document.
fn request(source: &Schema, rng: &mut Rng) -> Option<(SimplifyOptions, Vec<String>)> {
    let mut how = SimplifyOptions::default();
    how.keep_global = rng.bool();
    let mut documents = source.sample(6, rng.u64(..)).unwrap();
    documents.sort_by_key(String::len);
    let first = rng.usize(..3).min(documents.len().checked_sub(1)?);
    let mut documents: Vec<String> = documents.drain(first..).take(rng.usize(1..4)).collect();
    if rng.u8(..3) == 0 {
        let names = ELEMENTS.iter().chain(&ATTRIBUTES).filter(|name| {
            let spellings = [format!("<{name} "), format!("<{name}>"), format!("<{name}/"), format!(" {name}=")];
            documents.iter().any(|document| spellings.iter().any(|spelling| document.contains(spelling)))
        });
        how.drop = rng.choose_multiple(names.map(|name| name.to_string()), 2);
        documents.clear();
    }
    how.examples = documents.iter().map(|document| Example::document("example.xml", document)).collect();
    Some((how, documents))
}

/// The schema with these roots, if it is correct and has them.
fn load(text: &str, syntax: Syntax, roots: &[&str]) -> Option<Schema> {
    let mut options = LoadOptions::default();
    (options.syntax, options.ignore_system_catalogs) = (Some(syntax), true);
    options.roots = roots.iter().map(|root| root.to_string()).collect();
    let files = HashMap::from([("schema".into(), text)]);
    Schema::load_with("schema", &files, &options).ok().filter(|schema| schema.breaches().is_empty())
}

/// Tells whether the subset is narrower than its source.
fn check(text: &str, syntax: Syntax, rng: &mut Rng) -> bool {
    let roots: &[&str] = if rng.u8(..4) == 0 { &["a", "e"][..rng.usize(1..=2)] } else { &[] };
    let Some(source) = load(text, syntax, roots) else { return false };
    let Some((how, examples)) = request(&source, rng) else { return false };
    let about = format!("{text}\n{examples:#?}\nroots {roots:?}, drop {:?}, keep_global {}", how.drop, how.keep_global);
    let simplified = match source.simplify_with(&how, source.syntax()) {
        // Only a wildcard has that name.
        Err(error) if error.diagnostic().message().ends_with(" to drop") => return false,
        outcome => outcome.unwrap_or_else(|error| panic!("{error}\n{about}")),
    };
    let (output, report) = (&simplified.output, simplified.output.report());
    let about = format!("{about}\n{}\n{report:#?}", output.text());
    let subset = output.schema().unwrap();
    assert!(subset.breaches().is_empty(), "{about}");
    assert!(examples.iter().all(|example| accepts(&subset, example)), "{about}");
    assert!(!report.notes.iter().any(|note| note.contains("made anew")), "{about}");
    // What must be repaired for validators may widen, in a subset as in the whole schema.
    if !output.warnings().is_empty() {
        return false;
    } else if report.losses.iter().any(|loss| loss.kind == LossKind::Root) {
        assert!(report.losses.iter().all(|loss| matches!(loss.kind, LossKind::Root | LossKind::Subset)), "{about}");
        assert!(!roots.is_empty(), "{about}");
        return true;
    }
    // Samples also keep IDs, keys and assertions, which a comparison leaves aside.
    for document in subset.sample(6, 0).unwrap() {
        assert!(accepts(&source, &document), "the source rejects {document}\n{about}");
    }
    let relation = source.compare(&subset).unwrap().relation;
    let is = |expected| relation == expected || relation == Relation::Unknown;
    match &report.losses[..] {
        [] => assert!(report.fidelity == Fidelity::Exact && is(Relation::Equal), "{about}"),
        [loss] => {
            assert_eq!((loss.kind, report.fidelity), (LossKind::Subset, Fidelity::Narrower), "{about}");
            assert!(is(Relation::Narrower), "{about}");
            let witness = loss.witness.as_ref();
            assert!(witness.is_none_or(|one| accepts(&source, one) && !accepts(&subset, one)), "{about}");
        }
        _ => panic!("{about}"),
    }
    if matches!(syntax, Syntax::Xsd | Syntax::Xsd11) {
        let size = |text: &str| text.matches("<xs:").count();
        let whole = source.convert(source.syntax()).unwrap();
        assert!(size(output.text()) <= size(whole.text()), "{about}");
    } else {
        assert!(simplified.after.patterns <= simplified.before.patterns, "{about}");
    }
    report.losses.first().is_some_and(|loss| loss.witness.is_some())
}

fn check_many(syntax: Syntax, count: usize, schema: impl Fn(&mut Rng) -> String) {
    let is_narrower = |&seed: &u64| {
        let rng = &mut Rng::with_seed(seed);
        check(&schema(rng), syntax, rng)
    };
    let narrower = seeds(count).filter(is_narrower).count();
    assert!(narrower > seeds(count).count() / 4, "only {narrower} were narrower");
}

#[test]
fn subsets_of_relax_ng() {
    check_many(Syntax::Rnc, 60, random_schemas::relax_ng);
}

#[test]
fn subsets_of_grammars() {
    let as_rtg = |rng: &mut Rng| {
        let schema = Schema::parse(&random_schemas::relax_ng(rng), Syntax::Rnc);
        schema.and_then(|schema| schema.convert(Syntax::Rtg)).map(|output| output.text().to_owned()).unwrap_or_default()
    };
    check_many(Syntax::Rtg, 30, as_rtg);
}

#[test]
fn subsets_of_dtds() {
    check_many(Syntax::Dtd, 60, random_schemas::dtd);
}

#[test]
fn subsets_of_xsds() {
    check_many(Syntax::Xsd, 40, |rng| random_schemas::xsd(rng, false));
}

#[test]
fn subsets_of_xsds_with_the_constructs_of_1_1() {
    check_many(Syntax::Xsd11, 20, |rng| random_schemas::xsd(rng, true));
}

#[test]
fn the_subset_of_an_xsd_for_a_root_loses_at_most_what_names_a_type() {
    let mut with_untyped = 0;
    for seed in seeds(40) {
        let text = random_schemas::xsd(&mut Rng::with_seed(seed), false);
        let Some(source) = load(&text, Syntax::Xsd, &["c"]) else { continue };
        let output = source.simplify(Syntax::Xsd).unwrap_or_else(|error| panic!("{error}\n{text}")).output;
        let about = format!("{text}\n{}\n{:#?}", output.text(), output.report());
        assert!(!output.report().notes.iter().any(|note| note.contains("made anew")), "{about}");
        let loses_types = output.report().losses.iter().any(|loss| loss.kind == LossKind::XsiType);
        with_untyped += usize::from(loses_types);
        let subset = output.schema().unwrap();
        // An ID below a wildcard that has come to skip is no longer seen.
        let mut options = hedgerow::ValidateOptions::default();
        options.ignore_ids = true;
        for document in source.sample(6, seed).unwrap() {
            let is_accepted = subset.validate_reader(document.as_bytes(), &options).unwrap().is_valid();
            assert!(is_accepted || (loses_types && document.contains(":type=")), "{document}\n{about}");
        }
    }
    assert!(with_untyped > 0);
}
