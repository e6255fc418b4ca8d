//! Seeded properties: the product against plain enumeration of words and trees.
//!
//! `HEDGEROW_SEEDS=20` runs twenty times as many cases.

mod annotated;
mod classes;
mod formatting;
mod languages;
mod model;
mod random_rnc;
mod random_schemas;
mod random_xsd;
mod smallest;
mod subsets;
mod translation;

use std::path::Path;
use std::sync::LazyLock;

use fastrand::Rng;
use hedgerow::{Output, Syntax};
use hedgerow_analysis::validate::Validator;
use hedgerow_format::{Access, Files, Format, Resolver};

use model::{Grammar, Tree};

static TREES: LazyLock<Vec<(Tree, String)>> = LazyLock::new(|| {
    let plain = Tree::all(5, false).into_iter().filter(|tree| tree.size() == 5);
    Tree::all(4, true).into_iter().chain(plain).map(|tree| (tree.clone(), tree.xml())).collect()
});

/// The seeds for so many cases, or for more if that is asked for.
fn seeds(count: usize) -> std::ops::Range<u64> {
    0..count as u64 * std::env::var("HEDGEROW_SEEDS").map_or(1, |factor| factor.parse().unwrap())
}

/// Random grammars that accept something, each with its source of further randomness.
fn grammars(count: usize, is_rich: bool) -> impl Iterator<Item = (Grammar, Rng)> {
    let all = (0..).map(Rng::with_seed).map(move |mut rng| (Grammar::random(&mut rng, is_rich), rng));
    all.filter(|(grammar, _)| TREES.iter().filter(|tree| grammar.accepts(&tree.0)).nth(1).is_some())
        .take(seeds(count).count())
}

/// For each of the trees, whether the grammar accepts it by brute force.
fn truth(grammar: &Grammar) -> Vec<bool> {
    TREES.iter().map(|tree| grammar.accepts(&tree.0)).collect()
}

struct OneFile<'a>(&'a str);

impl Resolver for OneFile<'_> {
    fn read(&self, _: &Path) -> std::io::Result<Vec<u8>> {
        Ok(self.0.into())
    }
}

/// For each of the trees, whether the product's validator accepts it. One validator serves them all, for speed.
fn verdicts(text: &str, syntax: Syntax) -> Vec<bool> {
    let resolver = OneFile(text);
    let access = Access::default();
    let mut files = Files::new(&resolver, &access, Vec::new());
    let file = files.open_first(Path::new("schema")).unwrap();
    let read = <&dyn Format>::from(syntax).read(&mut files, file, &Default::default());
    let mut grammar = read.and_then(|read| read.grammar).unwrap_or_else(|error| panic!("{}\n{text}", error.message));
    grammar.reduce();
    let mut validator = Validator::new(&grammar);
    TREES.iter().map(|tree| validator.matches_grammar(&tree.1)).collect()
}

/// The first tree that is in `ours` and not in `theirs`.
fn beyond(ours: &[bool], theirs: &[bool]) -> Option<&'static str> {
    ours.iter().zip(theirs).position(|(&ours, &theirs)| ours && !theirs).map(|index| TREES[index].1.as_str())
}

/// Checks that the output keeps every valid tree, and that its verdict and witnesses are true. Says whether it is exact.
fn check(output: &Output, syntax: Syntax, expected: &[bool], is_valid: impl Fn(&str) -> bool, about: &str) -> bool {
    let found = verdicts(output.text(), syntax);
    let report = output.report();
    let about = format!("{about}\n{}\n{report:#?}", output.text());
    assert_eq!(beyond(expected, &found), None, "a valid tree is lost\n{about}");
    let is_exact = report.fidelity == hedgerow::Fidelity::Exact;
    assert!(is_exact || report.fidelity == hedgerow::Fidelity::Wider, "{about}");
    assert_eq!(beyond(&found, expected).filter(|_| is_exact), None, "called exact\n{about}");
    for witness in report.losses.iter().filter_map(|loss| loss.witness.as_ref()) {
        assert!(
            !is_valid(witness) && crate::support::accepts(&output.schema().unwrap(), witness),
            "false witness {witness}\n{about}"
        );
    }
    is_exact
}
