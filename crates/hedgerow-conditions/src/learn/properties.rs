//! The matcher, the outline and the diagram, against enumeration on random models and cubes.

use fastrand::Rng;
use hedgerow_automata::Budget;
use hedgerow_grammar::{Expr, ExprId, Grammar, NameSet, Occurs, Rule};
use itertools::Itertools;

use super::alphabet::{Alphabet, Letter, Letters, Partition, Sort, name_of};
use super::diagram::{Diagram, Keep};
use super::facts::{Cube, Fact};
use super::matcher::Matcher;
use super::outline::Outline;
use crate::Axis;

/// Two attributes, three kinds of child, and text.
const SORTS: [Sort; 6] = [Sort::Attribute, Sort::Attribute, Sort::Child, Sort::Child, Sort::Child, Sort::Text];
const CHILDREN: [usize; 3] = [2, 3, 4];
const TEXT: usize = 5;

type Word = Vec<usize>;

fn alphabet() -> Alphabet {
    let mut alphabet = Alphabet::default();
    for (number, sort) in SORTS.into_iter().enumerate() {
        let names = NameSet::from(name_of(number));
        alphabet.partitions.push(Partition { names, tests: Vec::new(), classes: vec![Vec::new()] });
        alphabet.letters.push(Letter { sort, classes: vec![(number, 0)] });
    }
    alphabet.finish();
    alphabet
}

fn leaves(grammar: &mut Grammar) -> Vec<ExprId> {
    let leaf = |letter: usize| {
        let names = grammar.names(name_of(letter).into());
        if SORTS[letter] == Sort::Attribute {
            return grammar.attribute(names, ExprId::TEXT);
        }
        let rule = grammar.add_rule(Rule::new("", names, ExprId::EMPTY));
        grammar.element(rule)
    };
    (0..TEXT).map(leaf).collect()
}

/// A model with few and short words, so that all can be listed. Each attribute occurs at most once in a word.
fn model(rng: &mut Rng, grammar: &mut Grammar, leaves: &[ExprId], attributes: &[usize], depth: u8) -> ExprId {
    if depth == 0 {
        let leaf = match attributes.first() {
            Some(&attribute) if rng.bool() => leaves[attribute],
            _ => leaves[CHILDREN[rng.usize(..3)]],
        };
        let may_repeat = matches!(grammar[leaf], Expr::Element(_)) && rng.u8(..6) == 0;
        return grammar.repeat(leaf, Occurs::new(rng.u64(..2), Some(1 + u64::from(may_repeat))));
    }
    let operator = rng.u8(..4);
    let halves = if operator == 0 { (attributes, attributes) } else { attributes.split_at(attributes.len() / 2) };
    let parts = [halves.0, halves.1].map(|attributes| model(rng, grammar, leaves, attributes, depth - 1));
    match operator {
        0 => grammar.choice(parts),
        1 => grammar.interleave(parts),
        _ => grammar.seq(parts),
    }
}

fn shuffles(ours: &[usize], theirs: &[usize]) -> Vec<Word> {
    if ours.is_empty() || theirs.is_empty() {
        return vec![[ours, theirs].concat()];
    }
    let starting = |first: &[usize], second: &[usize]| {
        shuffles(&first[1..], second).into_iter().map(|rest| [&first[..1], &rest].concat()).collect_vec()
    };
    [starting(ours, theirs), starting(theirs, ours)].concat()
}

/// All words of a model, each with its attributes first.
fn words(alphabet: &Alphabet, grammar: &Grammar, model: ExprId) -> Vec<Word> {
    let parts = grammar.operands(model).iter().map(|&part| words(alphabet, grammar, part)).collect_vec();
    let join = |ours: Vec<Word>, theirs: &Vec<Word>| {
        let pairs = ours.iter().cartesian_product(theirs);
        match grammar[model] {
            Expr::Interleave(_) => pairs.flat_map(|(one, other)| shuffles(one, other)).collect(),
            _ => pairs.map(|(one, other)| [&one[..], other].concat()).collect(),
        }
    };
    let all = match (alphabet.letter_of(grammar, model), &grammar[model]) {
        (Some(letter), _) => vec![vec![letter]],
        (_, Expr::Choice(_)) => parts.concat(),
        (_, Expr::Repeat(_, Occurs { min, max })) => (*min..=max.unwrap())
            .flat_map(|times| (0..times).fold(vec![Vec::new()], |so_far, _| join(so_far, &parts[0])))
            .collect(),
        _ => parts.iter().fold(vec![Vec::new()], join),
    };
    all.into_iter().update(|word| word.sort_by_key(|&letter| letter.min(CHILDREN[0]))).unique().collect()
}

fn cube(rng: &mut Rng, alphabet: &Alphabet) -> Cube {
    let some = |rng: &mut Rng, all: &[usize]| alphabet.set((0..2).map(|_| all[rng.usize(..all.len())]));
    let is_anchored = rng.bool();
    let mut cube = Vec::from_iter(is_anchored.then(|| Fact::Is(some(rng, &CHILDREN))));
    for _ in 0..rng.usize(1..4) {
        cube.push(match rng.u8(..if is_anchored { 9 } else { 3 }) {
            0 => Fact::AtLeast(some(rng, &[0, 1, 2, 3, 4]), rng.u64(1..4)),
            1 => Fact::AtMost(some(rng, &[0, 1, 2, 3, 4]), rng.u64(..3)),
            2 => Fact::Even(some(rng, &CHILDREN), rng.bool()),
            3 => Fact::At([Axis::Nth, Axis::NthLast][rng.usize(..2)](rng.u8(..3))),
            4..6 => Fact::Sibling([Axis::Previous, Axis::Next][rng.usize(..2)], some(rng, &CHILDREN), rng.bool()),
            _ => Fact::Sibling(
                [Axis::Preceding, Axis::Following][rng.usize(..2)],
                some(rng, &[2, 3, 4, TEXT]),
                rng.bool(),
            ),
        });
    }
    cube
}

/// Whether the word has all the facts, by their definitions.
fn has(word: &[usize], cube: &[Fact]) -> bool {
    let count = |part: &[usize], letters: &Letters| part.iter().filter(|&&letter| letters[letter]).count() as u64;
    let elements = |part: &[usize]| part.iter().copied().filter(|letter| CHILDREN.contains(letter)).collect_vec();
    let holds = |fact: &Fact, place: usize| {
        let (before, after) = (&word[..place], word.get(place + 1..).unwrap_or_default());
        match fact {
            Fact::AtLeast(letters, least) => count(word, letters) >= *least,
            Fact::AtMost(letters, most) => count(word, letters) <= *most,
            Fact::Even(letters, is_even) => (count(word, letters) % 2 == 0) == *is_even,
            Fact::Is(letters) => word.get(place).is_some_and(|&letter| letters[letter]),
            Fact::At(Axis::Nth(others)) => elements(before).len() == usize::from(*others),
            Fact::At(place) => *place == Axis::NthLast(elements(after).len() as u8),
            Fact::Sibling(axis, letters, is_there) => {
                let seen = match axis {
                    Axis::Preceding => before.to_vec(),
                    Axis::Following => after.to_vec(),
                    Axis::Previous => elements(before).into_iter().tail(1).collect(),
                    _ => elements(after).into_iter().take(1).collect(),
                };
                (count(&seen, letters) > 0) == *is_there
            }
        }
    };
    (0..=word.len()).any(|place| cube.iter().all(|fact| holds(fact, place)))
}

#[test]
fn a_matcher_agrees_with_the_definitions_of_the_facts() {
    let alphabet = &alphabet();
    let rng = &mut Rng::with_seed(1);
    let mut matches = 0;
    for _ in 0..20_000 {
        let cube = cube(rng, alphabet);
        let word = (0..2).filter(|_| rng.bool()).collect_vec();
        let word = [word, (0..rng.usize(..6)).map(|_| rng.usize(2..=TEXT)).collect()].concat();
        let is_match = Matcher::new(alphabet, &cube).matches(&word);
        assert_eq!(is_match, has(&word, &cube), "{word:?} {cube:?}");
        matches += usize::from(is_match);
    }
    assert!(matches > 2_000, "only {matches} words matched");
}

#[test]
fn an_outline_and_a_diagram_agree_with_enumeration() {
    let alphabet = &alphabet();
    let budget = &mut Budget::new(u64::MAX);
    for seed in 0..300 {
        let rng = &mut Rng::with_seed(seed);
        let grammar = &mut Grammar::default();
        let leaves = leaves(grammar);
        let both = [3, 2].map(|depth| model(rng, grammar, &leaves, &[0, 1], depth));
        let [ours, theirs] = both.map(|model| words(alphabet, grammar, model));
        let outline = &mut Outline::default();
        let letters = outline.letters(alphabet, grammar, both[0]).clone();
        let (mut diagram, mut set) = Diagram::of_difference(alphabet, grammar, both, &letters, budget).unwrap();
        let mut left = ours.iter().filter(|word| !theirs.contains(word)).collect_vec();
        for _ in 0..6 {
            let cube = cube(rng, alphabet);
            let matcher = Matcher::new(alphabet, &cube);
            let expected = ours.iter().any(|word| has(word, &cube));
            assert_eq!(outline.has_match(grammar, both[0], &matcher, budget), Ok(expected), "seed {seed}");

            let keep = if rng.u8(..4) == 0 { Keep::Matching } else { Keep::Others };
            set = diagram.filtered(set, &matcher, keep, budget).unwrap();
            left.retain(|word| has(word, &cube) == (keep == Keep::Matching));
            let shortest = diagram.shortest(set);
            assert_eq!(shortest.as_ref().map(Vec::len), left.iter().map(|word| word.len()).min(), "seed {seed}");
            assert!(shortest.is_none_or(|word| left.contains(&&word)), "seed {seed}");
        }
    }
}

#[test]
fn an_outline_counts_without_writing_a_repetition_out() {
    let alphabet = &alphabet();
    let grammar = &mut Grammar::default();
    let leaves = leaves(grammar);
    let pair = grammar.seq([leaves[2], leaves[2], leaves[3]]);
    let [bounded, open] = [Some(300), None].map(|max| grammar.repeat(pair, Occurs::new(5, max)));
    let may_have = |model, fact| {
        let cube = [fact];
        Outline::default().has_match(grammar, model, &Matcher::new(alphabet, &cube), &mut Budget::new(10_000)).unwrap()
    };
    let [twice, once] = [2, 3].map(|letter| alphabet.set([letter]));
    assert!(
        may_have(bounded, Fact::AtLeast(twice.clone(), 600)) && !may_have(bounded, Fact::AtLeast(twice.clone(), 601))
    );
    assert!(may_have(open, Fact::AtLeast(twice.clone(), 601)));
    assert!(may_have(open, Fact::AtMost(once.clone(), 5)) && !may_have(open, Fact::AtMost(once.clone(), 4)));
    assert!(may_have(open, Fact::Even(once, true)) && !may_have(open, Fact::Even(twice, false)));
}
