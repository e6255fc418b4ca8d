//! The syntax of XSD's regular expressions (XML Schema part 2, appendix F), and the breaches of it that are harmless.

use hedgerow_automata::Occurs;

use super::syntax::{Atom, Branches, Character, Class, Escape, Item, Piece, Set};
use super::{Case, CharSet, advice, case_variants};

/// How deep groups and subtractions may nest. Everything that walks a pattern recurses.
const DEEPEST: usize = 100;

/// A breach of the syntax that leaves the meaning clear.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Flaw {
    NeedlessEscape(char),
    /// A `]` or `}` that closes nothing.
    BareCloser(char),
    /// A `-` that is neither first nor last in its class, and makes no range.
    InnerHyphen,
}

impl std::fmt::Display for Flaw {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Flaw::NeedlessEscape(' ') => out.write_str("a space may not have a backslash before it"),
            Flaw::NeedlessEscape(value) => write!(out, "`{value}` may not have a backslash before it"),
            Flaw::BareCloser(value) => write!(out, "a `{value}` that stands for itself must be written `\\{value}`"),
            Flaw::InnerHyphen => out.write_str("a hyphen in the middle of a class must be written `\\-`"),
        }
    }
}

/// The tree and its flaws.
///
/// Every hyphen that stands for itself in a class comes out escaped. XSD allows a bare one at either end, as in `[-+]`,
/// but Jing 20220510 refuses it: `relaxng/hyphen-in-class`.
pub(super) fn parse(source: &str) -> Result<(Branches, Vec<Flaw>), String> {
    let mut parser = Parser { rest: source, flaws: Vec::new(), own_escape: |_| None };
    let branches = parser.branches(0)?;
    if !parser.rest.is_empty() {
        return Err(r"the pattern has a `)` that closes nothing; write `\)` for the character".into());
    }
    Ok((branches, parser.flaws))
}

/// The ranges of an escape with this small letter, where they differ from those of XSD 1.0.
type OwnEscape = fn(char) -> Option<&'static [(char, char)]>;

/// Passes over the character, escape or class with which `rest` starts, and gives the ranges of what it matches.
///
/// This is the part of the syntax that XPath's regular expressions share. They add the escape `\$`.
pub fn leading_set(rest: &mut &str, case: Case, own_escape: OwnEscape) -> Result<Vec<(char, char)>, String> {
    let mut parser = Parser { rest, flaws: Vec::new(), own_escape };
    let first = parser.next().ok_or("the pattern ends too soon")?;
    let set = parser.set(first, 0)?;
    let is_breach = |flaw: &&Flaw| !matches!(flaw, Flaw::InnerHyphen | Flaw::NeedlessEscape('$'));
    if let Some(flaw) = parser.flaws.iter().find(is_breach) {
        return Err(format!("in a pattern, {flaw}"));
    }
    *rest = parser.rest;
    Ok(match set {
        Set::Single(Character { value, .. }) => case_variants(value, value, case),
        Set::Class(class) => class.chars_in(case).ranges().to_vec(),
        _ => set.chars().ranges().to_vec(),
    })
}

struct Parser<'a> {
    rest: &'a str,
    flaws: Vec<Flaw>,
    own_escape: OwnEscape,
}

fn deeper(depth: usize) -> Result<usize, String> {
    if depth < DEEPEST { Ok(depth + 1) } else { Err(format!("the pattern nests deeper than the limit of {DEEPEST}")) }
}

fn unclosed(opener: char) -> String {
    format!("the pattern has a `{opener}` that is never closed; write `\\{opener}` for the character")
}

impl Parser<'_> {
    fn next(&mut self) -> Option<char> {
        let character = self.rest.chars().next()?;
        self.rest = &self.rest[character.len_utf8()..];
        Some(character)
    }

    fn eat(&mut self, expected: char) -> bool {
        self.rest.starts_with(expected) && self.next().is_some()
    }

    fn branches(&mut self, depth: usize) -> Result<Branches, String> {
        let depth = deeper(depth)?;
        let mut branches = Vec::new();
        loop {
            let mut pieces = Vec::new();
            while !self.rest.starts_with(['|', ')'])
                && let Some(first) = self.next()
            {
                let atom = self.atom(first, depth)?;
                pieces.push(self.quantified(atom)?);
            }
            branches.push(pieces);
            if !self.eat('|') {
                return Ok(Branches(branches));
            }
        }
    }

    fn atom(&mut self, first: char, depth: usize) -> Result<Atom, String> {
        match first {
            '(' if self.rest.starts_with('?') => Err(advice::special_group(self.rest)),
            '(' => {
                let inside = self.branches(depth)?;
                if self.eat(')') { Ok(Atom::Group(inside)) } else { Err(unclosed('(')) }
            }
            _ => self.set(first, depth).map(Atom::Set),
        }
    }

    fn set(&mut self, first: char, depth: usize) -> Result<Set, String> {
        Ok(match first {
            '[' => Set::Class(self.class(depth)?),
            '.' => Set::Dot,
            // Elsewhere these mean the edge of a word, so the backslash may be no mere slip.
            '\\' if self.rest.starts_with(['<', '>']) => return Err(advice::unknown_escape(self.rest)),
            '\\' => match self.set_escape()? {
                Some(escape) => Set::Escape(escape),
                None => Set::Single(self.single_escape()?),
            },
            '?' | '*' | '+' | '{' => {
                return Err(format!(
                    "the pattern has a `{first}` with nothing to repeat; write `\\{first}` for the character"
                ));
            }
            ']' | '}' => {
                self.flaws.push(Flaw::BareCloser(first));
                Set::Single(Character::alone(first))
            }
            value => Set::Single(Character { value, is_escaped: false }),
        })
    }

    fn quantified(&mut self, atom: Atom) -> Result<Piece, String> {
        let start = self.rest;
        let occurs = match start.chars().next() {
            Some('?') => Occurs::OPTIONAL,
            Some('*') => Occurs::STAR,
            Some('+') => Occurs::PLUS,
            // This stops at the `}`, which is then passed like the one character of any other quantifier.
            Some('{') => {
                let (inside, _) = start[1..].split_once('}').ok_or_else(|| unclosed('{'))?;
                self.rest = &start[1 + inside.len()..];
                counts(inside)?
            }
            _ => return Ok(Piece::new(atom, Occurs::ONCE)),
        };
        self.next();
        let quantifier = start[..start.len() - self.rest.len()].to_owned();
        match self.rest.chars().next() {
            Some(second @ ('?' | '*' | '+' | '{')) => Err(advice::second_quantifier(&quantifier, second)),
            _ => Ok(Piece { atom, occurs, quantifier }),
        }
    }

    /// Reads on from after the `[`.
    fn class(&mut self, depth: usize) -> Result<Class, String> {
        let depth = deeper(depth)?;
        let is_negated = self.eat('^');
        let mut items = Vec::new();
        while !ends_items(self.rest) {
            items.push(self.item(items.is_empty())?);
        }
        if items.is_empty() {
            return Err(r"the pattern has a class with nothing in it; write `\[` and `\]` for the brackets".into());
        }
        let is_subtraction = self.eat('-') && self.eat('[');
        let except = if is_subtraction { Some(Box::new(self.class(depth)?)) } else { None };
        match self.next() {
            Some(']') => Ok(Class { is_negated, items, except }),
            Some(_) => Err("in a pattern, a subtraction must come last in its class, as in `[a-z0-9-[aeiou]]`".into()),
            None => Err(unclosed('[')),
        }
    }

    fn item(&mut self, is_first: bool) -> Result<Item, String> {
        const UNCLEAR_HYPHENS: &str =
            r"the pattern has `--` in a class, which may or may not be part of a range; write `\-` for a hyphen";
        if self.eat('-') {
            if self.rest.strip_prefix('-').is_some_and(|after| !after.starts_with(['[', ']'])) {
                return Err(UNCLEAR_HYPHENS.into());
            }
            if !is_first && !ends_items(self.rest) {
                self.flaws.push(Flaw::InnerHyphen);
            }
            return Ok(Item::Single(Character::in_class('-')));
        }
        let low = match self.member()? {
            Item::Single(low) => low,
            escape => return Ok(escape),
        };
        // If no range follows, the hyphen is read again as an item of its own.
        let before_hyphen = self.rest;
        if !ends_items(self.rest) && self.eat('-') && !ends_items(self.rest) {
            if self.rest.starts_with('-') {
                // Only a range that runs upwards is a second reading.
                if low.value < '-' {
                    return Err(UNCLEAR_HYPHENS.into());
                }
            } else if let Item::Single(high) = self.member()? {
                if low.value > high.value {
                    return Err(format!("the pattern has the range `{low}-{high}`, which runs backwards"));
                }
                return Ok(Item::Range(low, high));
            }
        }
        self.rest = before_hyphen;
        Ok(Item::Single(low))
    }

    /// A character or an escape in a class.
    fn member(&mut self) -> Result<Item, String> {
        Ok(match self.next().ok_or_else(|| unclosed('['))? {
            '[' => return Err(r"the pattern has a `[` inside a class; write `\[` for the character".into()),
            '\\' => match self.set_escape()? {
                Some(escape) => Item::Escape(escape),
                None => Item::Single(self.single_escape()?),
            },
            value => Item::Single(Character { value, is_escaped: false }),
        })
    }

    /// Reads on from after a backslash, if it starts an escape for many characters.
    fn set_escape(&mut self) -> Result<Option<Escape>, String> {
        let Some(letter) = self.rest.chars().next() else { return Ok(None) };
        let own = (self.own_escape)(letter.to_ascii_lowercase()).map(|ranges| CharSet::of(ranges.iter().copied()));
        let own = own.map(|set| if letter.is_ascii_uppercase() { set.complement() } else { set });
        if let Some(chars) = own.or_else(|| CharSet::escape(letter)) {
            self.next();
            return Ok(Some(Escape { letter, property: None, chars }));
        }
        if !matches!(letter, 'p' | 'P') {
            return Ok(None);
        }
        let braced = self.rest[1..].strip_prefix('{').and_then(|inside| inside.split_once('}'));
        let (name, rest) = braced
            .ok_or_else(|| format!("in a pattern, `\\{letter}` needs a name in braces, as in `\\{letter}{{Lu}}`"))?;
        self.rest = rest;
        let chars = CharSet::property(name).ok_or_else(|| advice::unknown_property(name))?;
        let chars = if letter == 'P' { chars.complement() } else { chars };
        Ok(Some(Escape { letter, property: Some(name.into()), chars }))
    }

    /// Reads on from after a backslash.
    fn single_escape(&mut self) -> Result<Character, String> {
        let start = self.rest;
        let value = match self.next().ok_or(r"the pattern ends in a backslash; write `\\` for the character")? {
            'n' => '\n',
            'r' => '\r',
            't' => '\t',
            value if r"\|.?*+(){}-[]^".contains(value) => value,
            value if value.is_ascii_alphanumeric() => return Err(advice::unknown_escape(start)),
            value => {
                self.flaws.push(Flaw::NeedlessEscape(value));
                return Ok(Character { value, is_escaped: false });
            }
        };
        Ok(Character { value, is_escaped: true })
    }
}

fn ends_items(rest: &str) -> bool {
    rest.starts_with(']') || rest.starts_with("-[")
}

/// Reads what stands between the braces of a quantifier.
pub fn counts(inside: &str) -> Result<Occurs, String> {
    let number = |digits: &str| {
        let is_number = !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit());
        // A count beyond 64 bits is as good as any other that no text can reach.
        is_number.then(|| digits.parse().unwrap_or(u64::MAX)).ok_or_else(|| advice::wrong_counts(inside))
    };
    let (min, max) = inside.split_once(',').unwrap_or((inside, inside));
    let min = number(min)?;
    let max = if max.is_empty() { None } else { Some(number(max)?) };
    if max.is_some_and(|max| max < min) {
        return Err(format!("the pattern has the counts `{{{inside}}}`, of which the smaller must come first"));
    }
    Ok(Occurs::new(min, max))
}
