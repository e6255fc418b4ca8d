//! A pattern as its author spelled it. Displaying the tree gives that spelling back, with its flaws mended.

use std::fmt::{self, Display, Formatter};

use hedgerow_automata::Occurs;
use itertools::Itertools;

use super::{Case, CharSet, Regex, case_variants};

/// A whole pattern, or the inside of a group.
#[derive(Clone)]
pub(super) struct Branches(pub Vec<Vec<Piece>>);

#[derive(Clone)]
pub(super) struct Piece {
    pub atom: Atom,
    pub occurs: Occurs,
    /// How `occurs` is spelled.
    pub quantifier: String,
}

#[derive(Clone)]
pub(super) enum Atom {
    Set(Set),
    Group(Branches),
}

/// An atom that matches one character.
#[derive(Clone, PartialEq)]
pub(super) enum Set {
    Single(Character),
    Dot,
    Escape(Escape),
    Class(Class),
}

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Character {
    pub value: char,
    pub is_escaped: bool,
}

/// An escape for many characters, such as `\d` or `\p{Lu}`.
#[derive(Clone, PartialEq)]
pub(super) struct Escape {
    pub letter: char,
    /// The name in braces after `\p` or `\P`.
    pub property: Option<String>,
    pub chars: CharSet,
}

#[derive(Clone, PartialEq)]
pub(super) struct Class {
    pub is_negated: bool,
    pub items: Vec<Item>,
    pub except: Option<Box<Class>>,
}

#[derive(Clone, PartialEq)]
pub(super) enum Item {
    Single(Character),
    Range(Character, Character),
    Escape(Escape),
}

impl Branches {
    pub fn regex(&self) -> Regex {
        fn unless_single(mut parts: Vec<Regex>, join: fn(Vec<Regex>) -> Regex) -> Regex {
            if parts.len() == 1 { parts.swap_remove(0) } else { join(parts) }
        }
        let branch = |pieces: &Vec<Piece>| unless_single(pieces.iter().map(Piece::regex).collect(), Regex::Seq);
        unless_single(self.0.iter().map(branch).collect(), Regex::Choice)
    }

    pub fn may_be_empty(&self) -> bool {
        let may_be_empty = |piece: &Piece| {
            piece.occurs.min == 0 || matches!(&piece.atom, Atom::Group(inside) if inside.may_be_empty())
        };
        self.0.iter().any(|pieces| pieces.iter().all(may_be_empty))
    }

    /// Visits every piece from left to right, a group after its inside.
    pub fn for_each_piece(&mut self, visit: &mut impl FnMut(&mut Piece)) {
        for piece in self.0.iter_mut().flatten() {
            if let Atom::Group(inside) = &mut piece.atom {
                inside.for_each_piece(visit);
            }
            visit(piece);
        }
    }
}

impl Piece {
    pub fn new(atom: Atom, occurs: Occurs) -> Self {
        Self { atom, occurs, quantifier: occurs.to_string() }
    }

    /// Whether the quantifier is in braces.
    pub fn is_counted(&self) -> bool {
        self.quantifier.starts_with('{')
    }

    fn regex(&self) -> Regex {
        let atom = match &self.atom {
            Atom::Set(set) => Regex::Leaf(set.chars()),
            Atom::Group(inside) => inside.regex(),
        };
        if self.quantifier.is_empty() { atom } else { Regex::Repeat(Box::new(atom), self.occurs) }
    }
}

impl Set {
    pub fn chars(&self) -> CharSet {
        match self {
            Set::Single(character) => CharSet::single(character.value),
            Set::Dot => CharSet::dot(),
            Set::Escape(escape) => escape.chars.clone(),
            Set::Class(class) => class.chars(),
        }
    }
}

impl Escape {
    /// `\p` for `\P`, `\D` for `\d`, and so on.
    pub fn opposite(&self) -> Self {
        let letter = self.letter;
        let letter =
            if letter.is_ascii_uppercase() { letter.to_ascii_lowercase() } else { letter.to_ascii_uppercase() };
        Self { letter, property: self.property.clone(), chars: self.chars.complement() }
    }
}

impl Class {
    /// The class of these items. A caret that comes to the front is escaped, so that it does not negate the class.
    pub fn of(mut items: Vec<Item>) -> Self {
        let caret = Character::in_class('^');
        match items.first() {
            Some(Item::Single(first)) if first.value == '^' => items[0] = Item::Single(caret),
            Some(&Item::Range(low, high)) if low.value == '^' => {
                let rest = (high.value > '^').then_some(Item::Range(Character::in_class('_'), high));
                items.splice(..1, [Item::Single(caret)].into_iter().chain(rest));
            }
            _ => {}
        }
        Self { is_negated: false, items, except: None }
    }

    pub fn chars(&self) -> CharSet {
        self.chars_in(Case::Sensitive)
    }

    /// Case bears on characters and ranges before they are negated or subtracted, and never on an escape.
    pub fn chars_in(&self, case: Case) -> CharSet {
        let mut ranges = Vec::new();
        for item in &self.items {
            match item {
                Item::Single(one) => ranges.extend(case_variants(one.value, one.value, case)),
                Item::Range(low, high) => ranges.extend(case_variants(low.value, high.value, case)),
                Item::Escape(escape) => ranges.extend(escape.chars.ranges()),
            }
        }
        let listed = CharSet::of(ranges);
        let base = if self.is_negated { listed.complement() } else { listed };
        match &self.except {
            Some(except) => base.minus(&except.chars_in(case)),
            None => base,
        }
    }
}

impl Character {
    /// Escaped only if it must be, inside a class.
    pub fn in_class(value: char) -> Self {
        Self { value, is_escaped: "\\[]-^\t\n\r".contains(value) }
    }

    /// Escaped only if it must be, outside a class.
    pub fn alone(value: char) -> Self {
        Self { value, is_escaped: ".\\?*+{}()|[]\t\n\r".contains(value) }
    }
}

impl Display for Branches {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        self.0.iter().map(|pieces| pieces.iter().format("")).format("|").fmt(out)
    }
}

impl Display for Piece {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        match &self.atom {
            Atom::Set(set) => write!(out, "{set}{}", self.quantifier),
            Atom::Group(inside) => write!(out, "({inside}){}", self.quantifier),
        }
    }
}

impl Display for Set {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Set::Single(character) => character.fmt(out),
            Set::Dot => out.write_str("."),
            Set::Escape(escape) => escape.fmt(out),
            Set::Class(class) => class.fmt(out),
        }
    }
}

impl Display for Character {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        match self.value {
            value if !self.is_escaped => value.fmt(out),
            '\n' => out.write_str(r"\n"),
            '\r' => out.write_str(r"\r"),
            '\t' => out.write_str(r"\t"),
            value => write!(out, "\\{value}"),
        }
    }
}

impl Display for Escape {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        write!(out, "\\{}", self.letter)?;
        self.property.iter().try_for_each(|name| write!(out, "{{{name}}}"))
    }
}

impl Display for Class {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        write!(out, "[{}{}", if self.is_negated { "^" } else { "" }, self.items.iter().format(""))?;
        self.except.iter().try_for_each(|except| write!(out, "-{except}"))?;
        out.write_str("]")
    }
}

impl Display for Item {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Item::Single(one) => one.fmt(out),
            Item::Range(low, high) => write!(out, "{low}-{high}"),
            Item::Escape(escape) => escape.fmt(out),
        }
    }
}
