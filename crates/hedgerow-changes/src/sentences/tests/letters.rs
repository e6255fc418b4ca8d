//! Small random content models over letters, and the lists of their words.

use std::collections::BTreeSet;

use fastrand::Rng;
use hedgerow_grammar::{Name, Occurs};
use itertools::Itertools;

/// No content that a claim depends on is longer, since a model has at most three leaves.
const LONGEST: usize = 6;
const COUNTS: [Occurs; 4] = [Occurs::OPTIONAL, Occurs::STAR, Occurs::PLUS, Occurs::new(0, Some(2))];

/// A model over letters: `a` to `c` are children, `x` to `z` attributes, and `T` is text. `C` is `c` in another
/// namespace, and `v` and `w` are children that only a wildcard matches.
#[derive(Clone, Debug, PartialEq)]
pub enum Model {
    Empty,
    Letter(char),
    Seq(Box<[Model; 2]>),
    Choice(Box<[Model; 2]>),
    Interleave(Box<[Model; 2]>),
    Repeat(Box<Model>, Occurs),
}

use Model::*;

pub fn name_of(letter: char) -> Name {
    match letter {
        'C' => Name::new("urn:moved", "c"),
        'v' | 'w' => Name::new(format!("urn:{letter}"), "any"),
        _ => Name::new("", letter.to_string()),
    }
}

fn shuffles(first: &str, second: &str) -> Vec<String> {
    if first.is_empty() || second.is_empty() {
        return vec![format!("{first}{second}")];
    }
    let led_by = |one: &str, other| {
        shuffles(&one[1..], other).into_iter().map(|rest| format!("{}{rest}", &one[..1])).collect_vec()
    };
    [led_by(first, second), led_by(second, first)].concat()
}

/// Which words are listed: those up to a length, or those that are left of one word if some of its letters are struck out.
#[derive(Clone, Copy)]
pub enum Limit<'a> {
    Short,
    Within(&'a str),
}

impl Limit<'_> {
    fn longest(self) -> usize {
        if let Limit::Within(whole) = self { whole.len() } else { LONGEST }
    }

    fn joined(self, all: &[BTreeSet<String>; 2], join: fn(&str, &str) -> Vec<String>) -> BTreeSet<String> {
        let pairs = all[0]
            .iter()
            .cartesian_product(&all[1])
            .filter(|(first, second)| first.len() + second.len() <= self.longest());
        let is_listed = |word: &String| match self {
            Limit::Short => true,
            Limit::Within(whole) => {
                word.chars().try_fold(whole, |rest, letter| Some(rest.split_once(letter)?.1)).is_some()
            }
        };
        pairs.flat_map(|(first, second)| join(first, second)).filter(is_listed).collect()
    }
}

impl Model {
    pub fn random(rng: &mut Rng, leaves: usize) -> Self {
        let inner = if leaves == 1 {
            Letter(rng.choice("aabbccT".chars().collect_vec()).unwrap())
        } else {
            let first = rng.usize(1..leaves);
            let parts = Box::new([Self::random(rng, first), Self::random(rng, leaves - first)]);
            [Seq, Seq, Choice, Choice, Interleave][rng.usize(..5)](parts)
        };
        if rng.bool() { inner } else { Repeat(Box::new(inner), COUNTS[rng.usize(..COUNTS.len())]) }
    }

    /// The model with one part edited.
    pub fn edited(&self, rng: &mut Rng) -> Self {
        match (self.clone(), rng.usize(..6)) {
            (Repeat(body, _), 0) => *body,
            (Repeat(body, _), 1) => Repeat(body, COUNTS[rng.usize(..COUNTS.len())]),
            (Repeat(body, count), _) => Repeat(Box::new(body.edited(rng)), count),
            (Seq(parts) | Choice(parts) | Interleave(parts), 0) => parts[rng.usize(..2)].clone(),
            (Seq(parts) | Choice(parts) | Interleave(parts), 1 | 2) => [Seq, Choice, Interleave][rng.usize(..3)](parts),
            (mut whole @ (Seq(_) | Choice(_) | Interleave(_)), way) => {
                let (Seq(parts) | Choice(parts) | Interleave(parts)) = &mut whole else { unreachable!() };
                let at = rng.usize(..2);
                if way == 3 {
                    parts.reverse()
                } else {
                    parts[at] = parts[at].edited(rng)
                }
                whole
            }
            (Letter('c'), 0) => Letter('C'),
            _ => Self::random(rng, 1),
        }
    }

    pub fn is_unbounded(&self) -> bool {
        match self {
            Empty | Letter(_) => false,
            Seq(parts) | Choice(parts) | Interleave(parts) => parts.iter().any(Self::is_unbounded),
            Repeat(body, count) => count.max.is_none() || body.is_unbounded(),
        }
    }

    pub fn words(&self, limit: Limit<'_>) -> BTreeSet<String> {
        let in_order = |first: &str, second: &str| vec![format!("{first}{second}")];
        let of_both = |parts: &[Model; 2]| parts.each_ref().map(|part| part.words(limit));
        match self {
            Empty => [String::new()].into(),
            Letter('T') => [String::new(), "T".into()].into(),
            Letter(letter) => [letter.to_string()].into(),
            Seq(parts) => limit.joined(&of_both(parts), in_order),
            Interleave(parts) => limit.joined(&of_both(parts), shuffles),
            Choice(parts) => of_both(parts).into_iter().flatten().collect(),
            Repeat(body, count) => {
                let body = body.words(limit);
                let mut all = if count.min == 0 { Empty.words(limit) } else { BTreeSet::new() };
                // Only the words that a round has newly made can make further ones.
                let mut fresh = Empty.words(limit);
                for _ in 0..count.max.map_or(limit.longest(), |max| max as usize) {
                    fresh = limit.joined(&[fresh, body.clone()], in_order);
                    fresh.retain(|word| all.insert(word.clone()));
                }
                all
            }
        }
    }
}
