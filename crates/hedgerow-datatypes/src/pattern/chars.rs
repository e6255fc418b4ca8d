//! Sets of characters, and those that a pattern's escapes stand for.

use std::sync::{Arc, LazyLock};

use itertools::Itertools;
use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, HirKind};
use unicode_blocks::UnicodeBlock;

use super::name_chars;

/// Characters in the order in which examples should use them.
pub(super) const PREFERRED: &str = "xa1bcdefghijklmnopqrstuvwyzXABCDEFGHIJKLMNOPQRSTUVWYZ023456789-._:/#%+@,";

/// Examples choose among this many members of a set.
const MOST_PREFERRED: usize = 10;

/// The general categories of Unicode that XSD allows in `\p{...}`.
const CATEGORIES: &str =
    "L Lu Ll Lt Lm Lo M Mn Mc Me N Nd Nl No P Pc Pd Ps Pe Pi Pf Po Z Zs Zl Zp S Sm Sc Sk So C Cc Cf Co Cn";

/// A set of characters, as sorted ranges.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct CharSet(Arc<[(char, char)]>);

static INITIAL: LazyLock<CharSet> = LazyLock::new(|| CharSet::of_codes(name_chars::INITIAL));
static NAME: LazyLock<CharSet> = LazyLock::new(|| INITIAL.union(&CharSet::of_codes(name_chars::LATER)));
static DIGIT: LazyLock<CharSet> = LazyLock::new(|| CharSet::from_unicode(r"\p{Nd}").unwrap_or_default());
static WORD: LazyLock<CharSet> = LazyLock::new(|| CharSet::from_unicode(r"[^\p{P}\p{Z}\p{C}]").unwrap_or_default());

/// Whether the character is a digit, a combining mark or the like, with which no name may start.
pub fn may_only_follow_in_name(character: char) -> bool {
    let mut not_above = name_chars::LATER.iter().take_while(|range| range.0 <= character as u32);
    not_above.any(|range| character as u32 <= range.1)
}

/// Whether a letter that a pattern names stands for its other cases too, as it does under XPath's flag `i`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Case {
    /// It stands for itself alone.
    Sensitive,
    /// It stands for every case of itself.
    Insensitive,
}

/// The ranges of the characters that these two, and those between them, stand for.
pub fn case_variants(low: char, high: char, case: Case) -> Vec<(char, char)> {
    if case == Case::Sensitive {
        return vec![(low, high)];
    }
    let mut class = CharSet::range(low, high).class();
    class.case_fold_simple();
    CharSet::from_class(&class).ranges().to_vec()
}

fn blocks() -> impl Iterator<Item = UnicodeBlock> {
    // Every block starts at a multiple of 16.
    let starts = (0..0x110000).step_by(16).filter_map(char::from_u32);
    starts.filter_map(unicode_blocks::find_unicode_block).dedup_by(|a, b| a.start() == b.start())
}

impl CharSet {
    pub fn single(character: char) -> Self {
        Self::range(character, character)
    }

    pub fn range(low: char, high: char) -> Self {
        Self(Arc::new([(low, high)]))
    }

    pub fn of(ranges: impl IntoIterator<Item = (char, char)>) -> Self {
        Self::from_class(&ClassUnicode::new(ranges.into_iter().map(|(low, high)| ClassUnicodeRange::new(low, high))))
    }

    pub(super) fn of_codes(ranges: &[(u32, u32)]) -> Self {
        Self::of(ranges.iter().filter_map(|&(low, high)| char::from_u32(low).zip(char::from_u32(high))))
    }

    /// Every character that XML allows.
    pub fn xml() -> Self {
        Self::of_codes(&[(9, 10), (13, 13), (0x20, 0xD7FF), (0xE000, 0xFFFD), (0x10000, 0x10FFFF)])
    }

    /// `.`
    pub fn dot() -> Self {
        Self::of([('\n', '\n'), ('\r', '\r')]).complement()
    }

    fn from_class(class: &ClassUnicode) -> Self {
        Self(class.iter().map(|range| (range.start(), range.end())).collect())
    }

    fn class(&self) -> ClassUnicode {
        ClassUnicode::new(self.0.iter().map(|&(low, high)| ClassUnicodeRange::new(low, high)))
    }

    fn from_unicode(class: &str) -> Option<Self> {
        match regex_syntax::parse(class).ok()?.kind() {
            HirKind::Class(Class::Unicode(class)) => Some(Self::from_class(class)),
            // The parser gives a category of one character, such as `Zl`, as a literal.
            HirKind::Literal(literal) => str::from_utf8(&literal.0).ok()?.chars().next().map(Self::single),
            _ => None,
        }
    }

    /// The set that a backslash and this letter stand for.
    pub fn escape(letter: char) -> Option<Self> {
        let set = match letter.to_ascii_lowercase() {
            's' => Self::of([('\t', '\n'), ('\r', '\r'), (' ', ' ')]),
            'i' => INITIAL.clone(),
            'c' => NAME.clone(),
            'd' => DIGIT.clone(),
            'w' => WORD.clone(),
            _ => return None,
        };
        Some(if letter.is_ascii_uppercase() { set.complement() } else { set })
    }

    /// The category or block that `\p{name}` stands for.
    pub fn property(name: &str) -> Option<Self> {
        match name.strip_prefix("Is") {
            Some(block) => Self::block(block),
            None if CATEGORIES.split(' ').contains(&name) => Self::from_unicode(&format!(r"\p{{{name}}}")),
            None => None,
        }
    }

    /// The names to suggest in place of one that [`CharSet::property`] does not know.
    pub fn property_names() -> impl Iterator<Item = String> {
        let renamed = ["IsGreek", "IsCombiningMarksforSymbols", "IsPrivateUse"];
        let current = blocks().map(|block| format!("Is{}", block.name().replace(' ', "")));
        CATEGORIES.split(' ').chain(renamed).map(String::from).chain(current)
    }

    fn block(name: &str) -> Option<Self> {
        // XSD 1.0 has the blocks of Unicode 3.1. These have since changed their name or their extent.
        let old: &[(u32, u32)] = match name {
            "Greek" => &[(0x370, 0x3FF)],
            "CombiningMarksforSymbols" => &[(0x20D0, 0x20FF)],
            "PrivateUse" => &[(0xE000, 0xF8FF), (0xF0000, 0xFFFFD), (0x100000, 0x10FFFD)],
            "CJKUnifiedIdeographsExtensionA" => &[(0x3400, 0x4DB5)],
            "HangulSyllables" => &[(0xAC00, 0xD7A3)],
            "ArabicPresentationForms-B" => &[(0xFE70, 0xFEFE)],
            "Specials" => &[(0xFEFF, 0xFEFF), (0xFFF0, 0xFFFD)],
            "HighSurrogates" | "HighPrivateUseSurrogates" | "LowSurrogates" => &[],
            _ => {
                let block = blocks().find(|block| block.name().chars().filter(|&c| c != ' ').eq(name.chars()))?;
                &[(block.start(), block.end())]
            }
        };
        Some(Self::of_codes(old))
    }

    pub fn ranges(&self) -> &[(char, char)] {
        &self.0
    }

    pub fn contains(&self, character: char) -> bool {
        self.0.get(self.0.partition_point(|range| range.1 < character)).is_some_and(|range| range.0 <= character)
    }

    pub fn union(&self, other: &Self) -> Self {
        Self::of(self.0.iter().chain(other.0.iter()).copied())
    }

    pub fn minus(&self, other: &Self) -> Self {
        let mut class = self.class();
        class.difference(&other.class());
        Self::from_class(&class)
    }

    pub fn overlaps(&self, other: &Self) -> bool {
        self.0.iter().any(|&(low, high)| {
            other.0.get(other.0.partition_point(|range| range.1 < low)).is_some_and(|range| range.0 <= high)
        })
    }

    /// The characters that XML allows, and that are not in the set.
    pub fn complement(&self) -> Self {
        Self::xml().minus(self)
    }

    /// The first few members that read well in an example, or failing that, one that XML allows.
    pub fn preferred(&self) -> Vec<char> {
        // All preferred characters are ASCII, so one bit for each answers without a search.
        let ascii = self.0.iter().take_while(|range| range.0.is_ascii());
        let bits = |&(low, high): &(char, char)| u128::MAX << low as u32 & u128::MAX >> (127 - (high as u32).min(127));
        let members = ascii.map(bits).fold(0, |all, own| all | own);
        let found = PREFERRED.bytes().filter(|byte| members >> byte & 1 == 1).take(MOST_PREFERRED);
        let found = found.map(char::from).collect_vec();
        if !found.is_empty() {
            return found;
        }
        // Validators put these in the same category, which they do not for a character that is unassigned.
        if let Some(agreed) =
            "\u{200E}\u{E000}\u{3000}".chars().find(|&character| self.contains(character) && !self.contains('\u{4E00}'))
        {
            return vec![agreed];
        }
        let allowed = self.minus(&self.minus(&Self::xml()));
        let mut members = allowed.0.iter().flat_map(|&(low, high)| (low..=high).take(40));
        let first = members.clone().next();
        // Unicode has moved several signs of Latin-1 between categories, so validators disagree on them.
        members
            .find(|character| {
                !character.is_control() && !character.is_whitespace() && !('\u{A1}'..='\u{BF}').contains(character)
            })
            .or(first)
            .into_iter()
            .collect()
    }
}
