//! Every construction, held against plain enumeration of words and against Glushkov's test.

use std::collections::BTreeSet;

use fastrand::Rng;
use hedgerow_automata::{Budget, Dfa, NoForm, Occurs, Term, TermId, Terms};
use itertools::Itertools;

const LONGEST: usize = 5;
type Words = BTreeSet<Vec<u32>>;

fn concatenate(a: &Words, b: &Words) -> Words {
    let pairs = a.iter().cartesian_product(b).filter(|(x, y)| x.len() + y.len() <= LONGEST);
    pairs.map(|(x, y)| [&x[..], y].concat()).collect()
}

fn shuffles(a: &[u32], b: &[u32]) -> Vec<Vec<u32>> {
    if a.is_empty() || b.is_empty() {
        return vec![[a, b].concat()];
    }
    let led_by = |x: &[u32], y| shuffles(&x[1..], y).into_iter().map(|rest| [&x[..1], &rest].concat()).collect_vec();
    [led_by(a, b), led_by(b, a)].concat()
}

/// A random term, with its short words computed apart from it.
fn random(terms: &mut Terms, rng: &mut Rng, depth: u32) -> (TermId, Words) {
    if depth == 0 {
        let symbol = rng.u32(0..3);
        return (terms.one_of([symbol]), Words::from([vec![symbol]]));
    }
    let (a, of_a) = random(terms, rng, depth - 1);
    let other_depth = rng.u32(0..depth);
    let (b, of_b) = random(terms, rng, other_depth);
    match rng.u32(0..11) {
        0..=3 => (terms.seq(a, b), concatenate(&of_a, &of_b)),
        4..=6 => (terms.choice([a, b]), &of_a | &of_b),
        7 => {
            let pairs = of_a.iter().cartesian_product(&of_b).filter(|(x, y)| x.len() + y.len() <= LONGEST);
            (terms.interleave([a, b]), pairs.flat_map(|(x, y)| shuffles(x, y)).collect())
        }
        _ => {
            let counts =
                [Occurs::STAR, Occurs::PLUS, Occurs::OPTIONAL, Occurs::new(2, Some(3)), Occurs::new(0, Some(2))];
            let occurs = counts[rng.usize(..counts.len())];
            let powers = std::iter::successors(Some(Words::from([vec![]])), |power| Some(concatenate(power, &of_a)));
            let rounds = powers.take(occurs.max.unwrap_or(LONGEST as u64) as usize + 1).skip(occurs.min as usize);
            (terms.repeat(a, occurs), rounds.flatten().collect())
        }
    }
}

fn words(terms: &mut Terms, term: TermId) -> Words {
    let mut found = Words::new();
    let mut pending = vec![(Vec::new(), term)];
    while let Some((word, left)) = pending.pop() {
        for symbol in (0..3).filter(|_| word.len() < LONGEST && left != TermId::FAIL) {
            let letter = terms.one_of([symbol]);
            pending.push(([&word[..], &[symbol]].concat(), terms.derive(left, letter)));
        }
        found.extend(terms.nullable(left).then_some(word));
    }
    found
}

#[derive(Default)]
struct Glushkov {
    labels: Vec<u32>,
    follow: Vec<Vec<usize>>,
}

impl Glushkov {
    fn first_and_last(&mut self, terms: &Terms, term: TermId) -> (Vec<usize>, Vec<usize>) {
        let parts = terms.parts(term).into_iter().map(|part| self.first_and_last(terms, part)).collect_vec();
        let mut link = |from: &[usize], to: &[usize]| from.iter().for_each(|&p| self.follow[p].extend(to));
        match &terms[term] {
            Term::OneOf(symbols) => {
                let positions = (self.labels.len()..).take(symbols.len()).collect_vec();
                self.labels.extend(symbols.iter());
                self.follow.resize(self.labels.len(), Vec::new());
                (positions.clone(), positions)
            }
            Term::Seq(a, b) => {
                link(&parts[0].1, &parts[1].0);
                let unless =
                    |required: TermId, ends: &[usize]| if terms.nullable(required) { ends.to_vec() } else { vec![] };
                (
                    [parts[0].0.clone(), unless(*a, &parts[1].0)].concat(),
                    [parts[1].1.clone(), unless(*b, &parts[0].1)].concat(),
                )
            }
            Term::Repeat(_, occurs) => {
                assert!(!occurs.is_counter());
                link(&parts[0].1, &parts[0].0);
                parts[0].clone()
            }
            Term::Interleave(_) => panic!("an interleave is left"),
            _ => (parts.iter().flat_map(|p| p.0.clone()).collect(), parts.iter().flat_map(|p| p.1.clone()).collect()),
        }
    }

    fn is_deterministic(terms: &Terms, term: TermId) -> bool {
        let mut automaton = Glushkov::default();
        let first = automaton.first_and_last(terms, term).0;
        automaton
            .follow
            .iter()
            .chain([&first])
            .all(|set| set.iter().unique().map(|&p| automaton.labels[p]).all_unique())
    }
}

fn plenty() -> Budget {
    Budget::new(5_000_000)
}

#[test]
fn every_construction_agrees_with_enumeration() {
    let mut exact = 0;
    let mut widened = 0;
    for seed in 0..1500 {
        let terms = &mut Terms::default();
        let (term, expected) = random(terms, &mut Rng::with_seed(seed), 4);
        assert_eq!(words(terms, term), expected, "derivatives, seed {seed}");
        let Ok(dfa) = Dfa::of(terms, term, &mut Budget::new(20_000)) else { continue };
        if let Ok(any) = dfa.term(terms, 2000, &mut plenty()) {
            assert_eq!(words(terms, any), expected, "expression, seed {seed}");
        }
        match dfa.deterministic_term(terms, 2000, &mut plenty()) {
            Ok(form) => {
                assert!(Glushkov::is_deterministic(terms, form), "seed {seed}");
                assert_eq!(words(terms, form), expected, "deterministic form, seed {seed}");
                exact += 1;
            }
            Err(NoForm::Impossible) => {
                let Ok(wider) = dfa.deterministic_superset(terms, 2000, &mut plenty()) else { continue };
                assert!(Glushkov::is_deterministic(terms, wider), "seed {seed}");
                assert!(words(terms, wider).is_superset(&expected), "widening, seed {seed}");
                widened += 1;
            }
            Err(NoForm::TooLarge) => {}
        }
    }
    assert!(exact > 1000 && widened > 50, "{exact} exact, {widened} widened");
}

#[test]
fn a_language_with_a_deterministic_expression_is_never_called_impossible() {
    let mut checked = 0;
    for seed in 0..3000 {
        let terms = &mut Terms::default();
        let (term, _) = random(terms, &mut Rng::with_seed(seed), 4);
        let mut plain = true;
        terms.substitute(term, &mut Default::default(), &mut |terms, part| {
            plain &= !matches!(terms[part], Term::Interleave(_) | Term::Repeat(_, Occurs { max: Some(_), .. }));
            plain &= !matches!(terms[part], Term::Repeat(_, Occurs { min: 2.., .. }));
            None
        });
        if plain && Glushkov::is_deterministic(terms, term) {
            let dfa = Dfa::of(terms, term, &mut plenty()).unwrap();
            assert!(dfa.deterministic_term(terms, 2000, &mut plenty()).is_ok(), "seed {seed}");
            checked += 1;
        }
    }
    assert!(checked > 300);
}

#[test]
fn a_run_of_optional_symbols_stays_linear() {
    let terms = &mut Terms::default();
    let optional = (0..40).map(|symbol| {
        let leaf = terms.one_of([symbol]);
        terms.repeat(leaf, Occurs::OPTIONAL)
    });
    let optional = optional.collect_vec();
    let term = terms.seq_all(optional);
    let form = Dfa::of(terms, term, &mut plenty()).unwrap().deterministic_term(terms, 1000, &mut plenty()).unwrap();
    assert_eq!(terms.size(form), 40);
}
