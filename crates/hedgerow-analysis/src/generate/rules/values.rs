//! Guesses at a value that makes a test hold.

use fastrand::Rng;
use hedgerow_datatypes::{Detached, tokens};
use itertools::Itertools;

use super::clues::Clues;
use crate::generate::keys::fresh::variants;
use crate::generate::tree::Value;

/// How many guesses are made for one that the value's type takes.
const GUESSES: usize = 30;
/// No string is made longer than this for the sake of a number in a test.
const LONGEST: usize = 2000;

/// What the guesses are made from.
pub(super) struct Material<'a> {
    pub clues: &'a Clues,
    /// The two sides of each comparison that is false.
    pub operands: &'a [[String; 2]],
    /// The values that the test may hold this one against.
    pub neighbours: Vec<String>,
}

pub(super) fn pick<'a, T>(items: &'a [T], rng: &mut Rng) -> Option<&'a T> {
    // A `u32` is drawn, since a `usize` would differ between machines.
    items.get(rng.u32(..items.len().max(1) as u32) as usize)
}

impl Material<'_> {
    /// Another string of the value's set.
    pub fn guess(&self, old: &Value, rng: &mut Rng) -> Option<String> {
        let mut guesses = (0..GUESSES).filter_map(|_| self.any_guess(old, rng));
        guesses.find(|text| *text != old.text && old.from.contains(text, &Detached))
    }

    fn any_guess(&self, old: &Value, rng: &mut Rng) -> Option<String> {
        let text = &old.text;
        match rng.u32(..16) {
            0..=3 => self.known(rng),
            4 | 5 => nudged(&self.known(rng)?, rng),
            6 | 7 => {
                // If the value is a term of either side, their difference is what it lacks.
                let [left, right] = pick(self.operands, rng)?;
                let gap =
                    (left.parse::<f64>().ok()? - right.parse::<f64>().ok()?) * if rng.bool() { 1.0 } else { -1.0 };
                Some(number(text.trim().parse::<f64>().ok()? + gap + f64::from(*pick(&[0, 0, 1, -1], rng)?)))
            }
            8 => Some(rng.i32(-2..12).to_string()),
            9 => Some(number(self.constant(rng)?.parse::<f64>().ok()? * f64::from(rng.u32(1..20)))),
            10 => pick(&self.clues.patterns, rng)?.sample(rng),
            11 => self.with_constant(text, rng),
            12 => self.resized(text, rng),
            13 => self.relisted(old, rng),
            14 => nudged(text, rng),
            _ => varied(old, rng),
        }
    }

    fn constant(&self, rng: &mut Rng) -> Option<&String> {
        self.clues.constants.get_index(rng.u32(..self.clues.constants.len().max(1) as u32) as usize)
    }

    /// A string that the test has, or that it meets in the document.
    fn known(&self, rng: &mut Rng) -> Option<String> {
        match rng.u32(..3) {
            0 => pick(pick(self.operands, rng)?, rng).cloned(),
            1 => pick(&self.neighbours, rng).cloned(),
            _ => self.constant(rng).cloned(),
        }
    }

    /// The text with a known string at its start or its end, for `starts-with` and its kin, or in another case.
    fn with_constant(&self, text: &str, rng: &mut Rng) -> Option<String> {
        let part = self.known(rng).unwrap_or_default();
        let kept = text.chars().count().saturating_sub(part.chars().count());
        let joined = match rng.u32(..6) {
            0 => part + text,
            1 => text.to_owned() + &part,
            2 => part.chars().chain(text.chars().skip(part.chars().count())).collect(),
            3 => text.chars().take(kept).chain(part.chars()).collect(),
            4 => text.to_uppercase(),
            _ => text.to_lowercase(),
        };
        (joined.len() <= LONGEST).then_some(joined)
    }

    /// The text repeated or cut to about a length that the test has.
    fn resized(&self, text: &str, rng: &mut Rng) -> Option<String> {
        let length = self.known(rng)?.parse::<usize>().ok().filter(|&length| length <= LONGEST)?;
        let length = length.checked_add_signed(*pick(&[0, 0, 1, -1], rng)?)?;
        Some(if text.is_empty() { "x" } else { text }.chars().cycle().take(length).collect())
    }

    /// The text as a list, with one item more, less or changed, or in order.
    fn relisted(&self, old: &Value, rng: &mut Rng) -> Option<String> {
        let mut items = tokens(&old.text).map(str::to_owned).collect_vec();
        let at = rng.u32(..items.len().max(1) as u32) as usize;
        let sampled = varied(old, rng).and_then(|list| Some(tokens(&list).last()?.to_owned()));
        let new = if rng.bool() { sampled } else { self.known(rng) };
        match rng.u32(..4) {
            0 => items.push(new?),
            1 if !items.is_empty() => drop(items.remove(at)),
            2 => *items.get_mut(at)? = new?,
            _ => items.sort(),
        }
        Some(items.join(" "))
    }
}

/// Any string of the value's set.
fn varied(old: &Value, rng: &mut Rng) -> Option<String> {
    variants(&old.from, rng.fork()).take(1 + rng.u32(..24) as usize).last()
}

/// A number as a decimal, without the noise of binary fractions.
fn number(value: f64) -> String {
    format!("{value:.8}").trim_end_matches('0').trim_end_matches('.').to_owned()
}

/// A value next to this one: a number that is a little more or less, or a date or a code with one number in it moved.
fn nudged(text: &str, rng: &mut Rng) -> Option<String> {
    let step = *pick(&[1, -1, 1, -1, 2, -2, 7, -7], rng)?;
    if let Ok(value) = text.parse::<f64>() {
        let scale = if rng.u32(..4) == 0 { 0.1 } else { 1.0 };
        return Some(number(value + scale * step as f64));
    }
    let runs = text.char_indices().chunk_by(|character| character.1.is_ascii_digit());
    let numbers =
        runs.into_iter().filter(|run| run.0).filter_map(|(_, mut run)| Some((run.next()?.0, 1 + run.count())));
    let &(start, width) = pick(&numbers.collect_vec(), rng)?;
    let moved = text[start..start + width].parse::<u64>().ok()?.checked_add_signed(step)?;
    Some(format!("{}{moved:0width$}{}", &text[..start], &text[start + width..]))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_and_dates_have_neighbours() {
        assert_eq!([number(0.1 + 0.2), number(100.0), number(-2.5)], ["0.3", "100", "-2.5"]);
        let near = (0..200).filter_map(|seed| nudged("2024-05-09", &mut Rng::with_seed(seed))).collect_vec();
        assert!(["2024-05-10", "2024-04-09", "2025-05-09"].iter().all(|date| near.iter().any(|one| one == date)));
    }
}
