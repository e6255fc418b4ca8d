//! Respells the parts of a pattern that Xerces or libxml2 refuse or misread, and no others.
//! Jing has a step of its own. Each file names its entries in the tables of `tests/outside/workarounds`.
//!
//! Each step keeps the language. Each rule was found by running both validators on random patterns.

mod blocks;
mod conflicts;
mod counts;
mod jing;
mod loops;
mod overlaps;
mod sets;

pub(super) use jing::{has_unknown_block as has_block_unknown_to_jing, respell as respell_for_jing};

use super::syntax::Branches;

/// Respells the tree for Xerces and libxml2.
pub(super) fn respell(tree: &mut Branches) {
    // Each step can make work for those after it, and none for those before it.
    sets::respell(tree);
    counts::respell(tree);
    overlaps::respell(tree);
    loops::respell(tree);
}

#[cfg(test)]
mod tests {
    use crate::{Builtin, Datatype, Detached, Difference, Pattern, Strings, Whitespace};

    fn for_xsd(source: &str) -> Option<String> {
        Pattern::new(source).unwrap().for_xsd()
    }

    fn strings(source: &str) -> Strings {
        let mut datatype = Datatype::from(Builtin::String);
        datatype.restrict("pattern", source).unwrap();
        datatype.into()
    }

    fn assert_equal(source: &str, respelled: &str) {
        for (one, other) in [(source, respelled), (respelled, source)] {
            assert_eq!(strings(one).except(strings(other)).example(), Difference::None, "{source} as {respelled}");
        }
    }

    #[test]
    fn safe_spellings_are_kept() {
        for source in [
            r"(\d{1,3}\.){3}\d{1,3}",
            r"[a-z]{1,8}(-[a-z0-9]{1,8})*",
            r"[^:]*:\P{Lu}\p{IsGreek}",
            r"[\i-[:]][\c-[:]]*",
            r"[+-\-]|(ab*)*|",
            r".{1,200}x",
        ] {
            assert_eq!(for_xsd(source), None, "{source}");
        }
    }

    #[test]
    fn what_a_validator_misreads_is_respelled() {
        for (source, respelled) in [
            (r"\p{IsCyrillicSupplement}+", "[Ԁ-ԯ]+"),
            (r"[a\p{IsCyrillicSupplement}]", "[aԀ-ԯ]"),
            (r"[\p{IsLowSurrogates}^a]", r"[\^a]"),
            (r"[\t-x]", r"[\t\n\r -x]"),
            (r"[\--9]", r"[\-.-9]"),
            (r"[\P{Lu}]", r"\P{Lu}"),
            (r"[\P{Lu}^-b]", r"([\^_-b]|[\s\S-[\p{Lu}]])"),
            (r"[^A\P{Lu}]", r"[\p{Lu}-[A]]"),
            ("[a-z-[^b-d]]", "[b-d]"),
            ("[a-z-[b-y-[c]]]", "[acz]"),
            ("(a(bc)*)*", "(a(bc)*())*"),
            ("(ab)+|c", "(ab)+()|c"),
            ("[^a]x|[^b]y", r"[\s\S-[a]]x|[\s\S-[b]]y"),
            (r"\dx|\wy", r"[\d]x|[\w]y"),
            (r"\d{2}|\d{4}", r"\d\d|\d\d\d\d"),
            ("(a?){2}", "(a?)(a?)"),
            ("(a+){1}b", "(a+)b"),
            ("(b+){1,3}c", "(b+)((b+)(b+)?)?c"),
            ("(a?){5000000000,}", "(a?)*"),
        ] {
            assert_eq!(for_xsd(source).as_deref(), Some(respelled), "{source}");
            assert_eq!(for_xsd(respelled), None, "{respelled}");
            assert_equal(source, respelled);
        }
    }

    fn random_pattern(rng: &mut fastrand::Rng, depth: usize) -> String {
        const SETS: [&str; 8] = ["a", "b", "[^a]", r"[\t-a]", r"[^b-[^a-c]]", r"[\P{IsGreek}^]", r"\S", "()"];
        const QUANTIFIERS: [&str; 9] = ["", "", "?", "*", "+", "{0}", "{2}", "{0,2}", "{2,}"];
        let atom = match rng.usize(..3) {
            0 if depth > 0 => format!("({}{})", random_pattern(rng, depth - 1), random_pattern(rng, depth - 1)),
            1 if depth > 0 => format!("({}|{})", random_pattern(rng, depth - 1), random_pattern(rng, depth - 1)),
            _ => SETS[rng.usize(..SETS.len())].into(),
        };
        atom + QUANTIFIERS[rng.usize(..QUANTIFIERS.len())]
    }

    #[test]
    fn respelling_keeps_the_language() {
        let mut rng = fastrand::Rng::with_seed(1);
        let sources = (0..300).map(|_| random_pattern(&mut rng, 2));
        let respelled =
            sources.filter_map(|source| for_xsd(&source).map(|respelled| assert_equal(&source, &respelled)));
        assert!(respelled.count() > 100);
    }

    #[test]
    fn our_own_patterns_need_no_respelling() {
        let none = Datatype::value(Builtin::Token, "none", &Detached).unwrap();
        let pattern =
            Strings::from(Datatype::from(Builtin::Token)).except(none.into()).pattern(Whitespace::Collapse).unwrap();
        assert_eq!(for_xsd(&pattern), None, "{pattern}");
    }

    #[test]
    fn huge_counts_are_reported() {
        for (source, is_huge) in [("a{0,2147483647}", false), ("(a{2147483648,})?", true), ("(a?){5000000000,}", false)]
        {
            assert_eq!(Pattern::new(source).unwrap().has_huge_count(), is_huge, "{source}");
        }
    }

    #[test]
    fn respelling_is_bounded() {
        let nested = format!("{}a?{}", "(".repeat(90), "){2}".repeat(90));
        let wide = r"\w{9}|\W{9}|".repeat(2_000);
        for source in [nested, wide] {
            assert!(for_xsd(&source).is_some_and(|respelled| respelled.len() < 2 * source.len() + 3_000));
        }
    }
}
