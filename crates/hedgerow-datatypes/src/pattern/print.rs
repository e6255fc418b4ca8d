//! Writes an expression in the part of XSD's syntax that every validator reads alike.

use itertools::Itertools;

use super::{CharSet, Regex};

pub(crate) fn print(regex: &Regex) -> String {
    match regex {
        Regex::Leaf(set) => class(set),
        Regex::Seq(parts) => parts
            .iter()
            .map(|part| if matches!(part, Regex::Choice(_)) { grouped(part) } else { print(part) })
            .collect(),
        Regex::Choice(parts) if parts.is_empty() => class(&CharSet::default()),
        Regex::Choice(parts) => parts.iter().map(print).join("|"),
        Regex::Repeat(body, occurs) => format!("{}{occurs}", grouped(body)),
    }
}

fn grouped(regex: &Regex) -> String {
    match regex {
        Regex::Leaf(set) => class(set),
        Regex::Seq(parts) | Regex::Choice(parts) if parts.len() == 1 => grouped(&parts[0]),
        _ => format!("({})", print(regex)),
    }
}

fn escaped(character: char, special: &str) -> String {
    match character {
        '\n' => r"\n".into(),
        '\r' => r"\r".into(),
        '\t' => r"\t".into(),
        _ if special.contains(character) => format!("\\{character}"),
        _ => character.into(),
    }
}

fn members(set: &CharSet) -> String {
    let spell = |character| escaped(character, r"\[]-^");
    let range = |&(low, high): &(char, char)| match high as u32 - low as u32 {
        0 => spell(low),
        1 => spell(low) + &spell(high),
        _ => format!("{}-{}", spell(low), spell(high)),
    };
    set.ranges().iter().map(range).collect()
}

/// The shortest of the ways to write a set: plainly, negated, or as an escape with a few changes.
fn class(set: &CharSet) -> String {
    let (outside, set) = (set.complement(), set.complement().complement());
    match (set.ranges(), outside.ranges()) {
        (&[(low, high)], _) if low == high => return escaped(low, r".\?*+{}()|[]"),
        ([], _) => return r"[^\s\S]".into(),
        (_, []) => return r"[\s\S]".into(),
        _ => {}
    }
    let mut ways = vec![format!("[{}]", members(&set)), format!("[^{}]", members(&outside))];
    let escapes = if set.ranges().len().min(outside.ranges().len()) > 8 { "sSiIcCdDwW" } else { "sS" };
    for (letter, known) in escapes.chars().filter_map(|letter| Some((letter, CharSet::escape(letter)?))) {
        ways.push(match (members(&set.minus(&known)), members(&known.minus(&set))) {
            (more, less) if more.is_empty() && less.is_empty() => format!("\\{letter}"),
            (more, less) if less.is_empty() => format!("[\\{letter}{more}]"),
            (more, less) => format!("[\\{letter}{more}-[{less}]]"),
        });
    }
    ways.into_iter().min_by_key(String::len).unwrap_or_default()
}
