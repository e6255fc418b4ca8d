//! The parts of a pattern that Jing 20220510 refuses or misreads.
//!
//! Where a class leaves out several items, Jing on today's Java overlooks escapes among them, so that `[^\s,]` takes a
//! space: `relaxng/escape-in-negated-class` and `relaxng/negated-categories`. It also lacks many [blocks](super::blocks).

use super::blocks::is_unportable_block;
use crate::pattern::syntax::{Atom, Branches, Class, Escape, Item, Set};
use crate::pattern::{CharSet, print};

/// Every character is in just one of these categories.
const MAJOR_CATEGORIES: [&str; 7] = ["L", "M", "N", "P", "S", "Z", "C"];

fn is_misread_block(escape: &Escape) -> bool {
    // Jing has this one right.
    is_unportable_block(escape) && escape.property.as_deref() != Some("IsPrivateUse")
}

fn has_misread_block(class: &Class) -> bool {
    class.items.iter().any(|item| matches!(item, Item::Escape(escape) if is_misread_block(escape)))
        || class.except.as_deref().is_some_and(has_misread_block)
}

/// The class with ranges for those blocks. `None` if that leaves it or its subtraction with no item, as a block of
/// surrogates can.
fn with_blocks_as_ranges(class: &Class) -> Option<Class> {
    let as_ranges = |item: &Item| match item {
        Item::Escape(escape) if is_misread_block(escape) => print::items(&escape.chars),
        other => vec![other.clone()],
    };
    let items: Vec<_> = class.items.iter().flat_map(as_ranges).collect();
    let except = match &class.except {
        Some(except) => Some(Box::new(with_blocks_as_ranges(except)?)),
        None => None,
    };
    (!items.is_empty()).then(|| Class { is_negated: class.is_negated, except, ..Class::of(items) })
}

fn has_escape_among_others(class: &Class) -> bool {
    class.items.len() > 1 && class.items.iter().any(|item| matches!(item, Item::Escape(_)))
}

/// Whether the class negates or subtracts several items of which one is an escape.
fn is_misread(class: &Class) -> bool {
    let mut subtracted = std::iter::successors(class.except.as_deref(), |inner| inner.except.as_deref());
    (class.is_negated && has_escape_among_others(class)) || subtracted.any(has_escape_among_others)
}

/// The major categories that none of the escapes names, if each of them names one.
fn other_categories(escapes: &[Escape]) -> Option<Vec<Item>> {
    let names = escapes.iter().map(|escape| {
        escape.property.as_deref().filter(|name| escape.letter == 'p' && MAJOR_CATEGORIES.contains(name))
    });
    let names: Vec<_> = names.collect::<Option<_>>()?;
    let category = |name: &str| {
        Some(Item::Escape(Escape { letter: 'p', property: Some(name.into()), chars: CharSet::property(name)? }))
    };
    MAJOR_CATEGORIES.into_iter().filter(|name| !names.contains(name)).map(category).collect()
}

/// A negated class as the complement of its escapes, less its other items: `[^\s,]` as `[\S-[,]]`. That is far shorter
/// than ranges if an escape is a category.
fn without_negation(class: &Class) -> Option<Class> {
    if !class.is_negated || class.except.is_some() {
        return None;
    }
    let mut escapes = Vec::new();
    let mut others = Vec::new();
    for item in class.items.iter().cloned() {
        match item {
            Item::Escape(escape) => escapes.push(escape),
            other => others.push(other),
        }
    }
    // The other categories are preferred to a `\P`, which libxml2 would misread in the same schema.
    let complement = match (other_categories(&escapes), &escapes[..]) {
        (Some(categories), _) if !categories.is_empty() => categories,
        (_, [only]) => vec![Item::Escape(only.opposite())],
        _ => return None,
    };
    Some(Class { except: (!others.is_empty()).then(|| Box::new(Class::of(others))), ..Class::of(complement) })
}

fn respelled(set: &Set) -> Option<Set> {
    match set {
        Set::Escape(escape) if is_misread_block(escape) => Some(print::set(&escape.chars)),
        Set::Class(class) if has_misread_block(class) => {
            let ranges = with_blocks_as_ranges(class).map_or_else(|| print::set(&class.chars()), Set::Class);
            // Ranges are several items, so an escape may now stand among others.
            Some(respelled(&ranges).unwrap_or(ranges))
        }
        Set::Class(class) if is_misread(class) => {
            Some(without_negation(class).map_or_else(|| print::set(&class.chars()), Set::Class))
        }
        _ => None,
    }
}

/// Whether the pattern names a block that Jing lacks, or gives other characters.
pub(in crate::pattern) fn has_unknown_block(tree: &mut Branches) -> bool {
    let mut is_found = false;
    tree.for_each_piece(&mut |piece| {
        is_found |= match &piece.atom {
            Atom::Set(Set::Escape(escape)) => is_misread_block(escape),
            Atom::Set(Set::Class(class)) => has_misread_block(class),
            _ => false,
        };
    });
    is_found
}

/// Says whether anything changed.
pub(in crate::pattern) fn respell(tree: &mut Branches) -> bool {
    let mut has_changed = false;
    tree.for_each_piece(&mut |piece| {
        if let Atom::Set(set) = &mut piece.atom
            && let Some(new) = respelled(set)
        {
            *set = new;
            has_changed = true;
        }
    });
    has_changed
}

#[cfg(test)]
mod tests {
    use crate::Pattern;

    #[test]
    fn an_escape_is_left_out_alone_or_not_at_all() {
        let for_jing = |source| Pattern::new(source).unwrap().for_jing();
        assert_eq!(for_jing(r"[^\s,]+").as_deref(), Some(r"[\S-[,]]+"));
        assert_eq!(for_jing(r"[ -#-[\s!]]").as_deref(), Some(r##"["#]"##));
        assert_eq!(for_jing(r"[^\s][\s,][^ab]"), None);
    }

    #[test]
    fn categories_and_blocks_are_respelled_with_the_same_characters() {
        for (source, respelled) in [
            (r"[^\p{C}\p{Z}]", r"[\p{L}\p{M}\p{N}\p{P}\p{S}]"),
            (r"[^\p{L},]", r"[\p{M}\p{N}\p{P}\p{S}\p{Z}\p{C}-[,]]"),
            (r"\p{IsCyrillicSupplement}", "[Ԁ-ԯ]"),
            (r"[^\s\p{IsCyrillicSupplement}]", r"[\S-[Ԁ-ԯ]]"),
            (r"[a-c-[\p{IsLowSurrogates}]]", "[a-c]"),
        ] {
            let pattern = Pattern::new(source).unwrap();
            assert_eq!(pattern.for_jing().as_deref(), Some(respelled));
            let outside = |pattern: &Pattern| pattern.regex.leaves()[0].complement();
            assert_eq!(outside(&pattern), outside(&Pattern::new(respelled).unwrap()), "{source}");
        }
    }
}
