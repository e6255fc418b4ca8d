//! Spells an expression that has no author.

use hedgerow_automata::{Occurs, OrderedMap};

use super::syntax::{Atom, Branches, Character, Class, Escape, Item, Piece, Set};
use super::{CharSet, Regex};

pub(super) fn tree(regex: &Regex) -> Branches {
    Speller::default().branches(regex)
}

/// Remembers how each set is written. An expression that comes from an automaton has a few large sets many times.
#[derive(Default)]
struct Speller(OrderedMap<CharSet, Set>);

impl Speller {
    fn branches(&mut self, regex: &Regex) -> Branches {
        match regex {
            Regex::Choice(parts) if !parts.is_empty() => {
                Branches(parts.iter().flat_map(|part| self.branches(part).0).collect())
            }
            _ => Branches(vec![self.pieces(regex)]),
        }
    }

    fn pieces(&mut self, regex: &Regex) -> Vec<Piece> {
        match regex {
            Regex::Seq(parts) => parts.iter().flat_map(|part| self.pieces(part)).collect(),
            Regex::Repeat(body, occurs) => vec![Piece::new(self.atom(body), *occurs)],
            Regex::Leaf(_) | Regex::Choice(_) => vec![Piece::new(self.atom(regex), Occurs::ONCE)],
        }
    }

    fn atom(&mut self, regex: &Regex) -> Atom {
        match regex {
            Regex::Leaf(chars) => Atom::Set(self.0.entry(chars.clone()).or_insert_with_key(set).clone()),
            Regex::Choice(parts) if parts.is_empty() => Atom::Set(set(&CharSet::default())),
            Regex::Seq(parts) | Regex::Choice(parts) if parts.len() == 1 => self.atom(&parts[0]),
            _ => Atom::Group(self.branches(regex)),
        }
    }
}

/// The members that XML allows. No range starts with an escape, which libxml2 would misread.
pub(super) fn items(chars: &CharSet) -> Vec<Item> {
    let mut items = Vec::new();
    // The complement is taken within the characters of XML, so taking it twice drops all others.
    for &(low, high) in chars.complement().complement().ranges() {
        let mut members = (low..=high).map(Character::in_class).peekable();
        while let Some(escaped) = members.next_if(|member| member.is_escaped) {
            items.push(Item::Single(escaped));
        }
        let Some(first) = members.next() else { continue };
        // A range pays only from three characters on.
        match members.next_back() {
            Some(last) if members.next().is_some() => items.push(Item::Range(first, last)),
            last => items.extend([first].into_iter().chain(last).map(Item::Single)),
        }
    }
    items
}

fn escape(letter: char) -> Option<Escape> {
    Some(Escape { letter, property: None, chars: CharSet::escape(letter)? })
}

/// `[\s\S]`
pub(super) fn everything() -> Class {
    Class::of(['s', 'S'].into_iter().filter_map(escape).map(Item::Escape).collect())
}

/// The shortest of the ways to write a set: plainly, negated, or as an escape with a few changes.
pub(super) fn set(chars: &CharSet) -> Set {
    let outside = chars.complement();
    let inside = outside.complement();
    match (inside.ranges(), outside.ranges()) {
        (&[(low, high)], _) if low == high => return Set::Single(Character::alone(low)),
        ([], _) => return Set::Class(Class { is_negated: true, ..everything() }),
        (_, []) => return Set::Class(everything()),
        _ => {}
    }
    let mut alternatives = vec![
        Set::Class(Class::of(items(&inside))),
        Set::Class(Class { is_negated: true, ..Class::of(items(&outside)) }),
    ];
    // The large escapes are slow to compare with, and can shorten only a set of many ranges.
    let letters = if inside.ranges().len().min(outside.ranges().len()) > 8 { "sSiIcCdDwW" } else { "sS" };
    for escape in letters.chars().filter_map(escape) {
        let mut more = items(&inside.minus(&escape.chars));
        let less = items(&escape.chars.minus(&inside));
        alternatives.push(if more.is_empty() && less.is_empty() {
            Set::Escape(escape)
        } else {
            more.insert(0, Item::Escape(escape));
            Set::Class(Class { except: (!less.is_empty()).then(|| Box::new(Class::of(less))), ..Class::of(more) })
        });
    }
    alternatives.into_iter().min_by_key(|way| way.to_string().len()).unwrap_or(Set::Dot)
}
