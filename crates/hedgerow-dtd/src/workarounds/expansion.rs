//! Keeps the use of parameter entities within what parsers take.
//!
//! libxml2 2.14.6 counts the text that references bring in, and 20 more for each. Once that passes a million, it may be at most
//! five times what has been read. A declaration that would pass this has its references written out instead.
//! The entry is `dtd/entity-amplification`.

use rustc_hash::FxHashMap;

/// libxml2's million, less a margin, since its versions count differently.
const ALWAYS_ALLOWED: usize = 900_000;
/// libxml2's factor of five, less a margin.
const MOST_AMPLIFICATION: usize = 4;
/// What libxml2 counts for a reference, beyond its text.
const COST_OF_A_REFERENCE: usize = 20;

/// Keeps libxml2's count for a DTD that is being printed.
#[derive(Default)]
pub(crate) struct Expansion {
    /// The text of each entity, with no references left in it.
    texts: FxHashMap<String, String>,
    /// What the references so far have cost.
    spent: usize,
}

impl Expansion {
    /// The text in pieces, each with what it stands for if it is a reference. Any other `%` has been escaped.
    fn pieces<'a>(&'a self, text: &'a str) -> impl Iterator<Item = (&'a str, Option<&'a str>)> {
        let mut rest = text;
        std::iter::from_fn(move || {
            let end = if rest.starts_with('%') { rest.find(';').map(|at| at + 1) } else { rest.find('%') };
            let (piece, after) = rest.split_at(end.unwrap_or(rest.len()));
            rest = after;
            (!piece.is_empty()).then(|| (piece, self.texts.get(piece).map(String::as_str)))
        })
    }

    fn written_out(&self, text: &str, only: impl Fn(&str) -> bool) -> String {
        self.pieces(text).map(|(piece, full)| full.filter(|full| only(full)).unwrap_or(piece)).collect()
    }

    /// The text of a declaration that follows `written` bytes, with as many of its references as may stay.
    pub fn afford(&mut self, text: &str, written: usize) -> String {
        let cost: usize = self.pieces(text).filter_map(|piece| Some(piece.1?.len() + COST_OF_A_REFERENCE)).sum();
        if self.spent + cost > ALWAYS_ALLOWED.max(MOST_AMPLIFICATION * written) {
            return self.written_out(text, |_| true);
        }
        self.spent += cost;
        text.into()
    }

    /// The literal that gives the entity with this reference its text.
    pub fn declare(&mut self, reference: &str, text: &str, written: usize) -> String {
        // Inside a literal, the character references of another entity's text would be replaced too early.
        let text = self.written_out(text, |full| full.contains("&#"));
        let literal = self.afford(&text, written).replace("&#", "&#38;#");
        self.texts.insert(reference.into(), self.written_out(&text, |_| true));
        literal
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn references_are_written_out_only_past_the_allowance() {
        let mut expansion = Expansion::default();
        expansion.declare("%long;", &"a".repeat(500_000), 0);
        assert_eq!(expansion.afford("(%long;)", 0), "(%long;)");
        assert_eq!(expansion.afford("(%long;)", 0).len(), 500_002);
        assert_eq!(expansion.afford("(%long;)", 500_000), "(%long;)");
    }

    #[test]
    fn a_character_reference_is_escaped_just_once() {
        let mut expansion = Expansion::default();
        assert_eq!(expansion.declare("%inner;", "k CDATA '&#10;'", 0), "k CDATA '&#38;#10;'");
        assert_eq!(expansion.declare("%outer;", "%inner; l CDATA ''", 0), "k CDATA '&#38;#10;' l CDATA ''");
    }
}
