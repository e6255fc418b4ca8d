//! Names for shared parts, made of the words in them and around them.

use itertools::Itertools;

use crate::identifier;

/// The most members or owners that a name lists in full.
const FEW: usize = 3;
/// The longest name, without its kind, that is taken while a shorter one may be free.
const SHORT: usize = 32;
/// The fewest owners of a part that is called `common`.
const MANY: usize = 8;
/// The words with which authors say what kind of definition a name is for. They say nothing of what is in it.
const KINDS: [&str; 14] = [
    "att",
    "attlist",
    "attrib",
    "attributes",
    "attrs",
    "atts",
    "choice",
    "class",
    "content",
    "elements",
    "group",
    "mix",
    "model",
    "sequence",
];

/// A name such as `id.lang.attributes`, `aria.attributes` or `common.attributes`, for which `is_free` holds.
///
/// `members` are the names or values in the part, `owners` the elements or definitions that use it, and `kind` the last
/// word of the name. No number is ever added: a name that is taken gets more words. The first part that many owners use
/// is called `common`, so parts should be named in the order of their importance.
pub fn name_from_content(
    members: &[impl AsRef<str>],
    owners: &[impl AsRef<str>],
    kind: &str,
    mut is_free: impl FnMut(&str) -> bool,
) -> String {
    let is_spelled_out = |names: usize, words: &[String]| names == words.len() && (1..=FEW).contains(&names);
    let (member_count, members) = (members.iter().map(AsRef::as_ref).unique().count(), stems(members, kind));
    let owners = stems(owners, kind);
    let first = |words: &[String], count: usize| {
        let rest = (words.len() > count).then_some("etc");
        words.iter().take(count).map(String::as_str).chain(rest).join(".")
    };
    let mut wanted = Vec::new();
    wanted.extend(is_spelled_out(member_count, &members).then(|| members.join(".")));
    wanted.extend(shared_word(&members));
    wanted.extend((1..FEW).contains(&owners.len()).then(|| owners.join(".")));
    wanted.extend(shared_word(&owners));
    wanted.extend((owners.len() >= MANY && members.len() > FEW).then(|| "common".into()));
    wanted.extend([2, 1, 3].map(|count| first(&members, count)));
    // What is left tells parts with the same first members apart by where they are used.
    let lead = members.first().map_or(String::new(), |member| format!("{member}."));
    wanted.extend(owners.iter().take(MANY).map(|owner| format!("{owner}.{lead}").trim_end_matches('.').to_owned()));
    wanted.extend((FEW + 1..=members.len().min(MANY)).map(|count| first(&members, count)));
    wanted.retain(|stem| !stem.is_empty());
    // A stable sort: the short ones stay in their order, and the long ones follow by length.
    wanted.sort_by_key(|stem| stem.len().max(SHORT));
    let last = wanted.first().cloned().unwrap_or_else(|| "shared".into());
    let others = (0..).map(|times| format!("{}{last}", "other.".repeat(times)));
    let mut names = wanted.into_iter().chain(others).map(|stem| identifier(&format!("{stem}.{kind}")));
    names.find(|name| is_free(name)).expect("only so many names are taken")
}

/// The distinct names that can be a part of a name, without a prefix or the kind: `xml:lang` gives `lang`. A value that
/// is a number or a sentence gives none.
fn stems(names: &[impl AsRef<str>], kind: &str) -> Vec<String> {
    let stem = |name: &str| {
        let local = name.rsplit(':').next().unwrap_or(name);
        let stem = identifier(local.strip_suffix(kind).and_then(|stem| stem.strip_suffix('.')).unwrap_or(local));
        let is_kind = |parts: &(&str, &str)| KINDS.iter().any(|kind| kind.eq_ignore_ascii_case(parts.1));
        let stem = stem.rsplit_once('.').filter(is_kind).map_or(&*stem, |parts| parts.0);
        let stem = stem.split('.').filter(|word| !word.is_empty() && *word != "etc").join(".");
        (stem.starts_with(char::is_alphabetic) && stem.len() <= 2 * SHORT).then_some(stem)
    };
    names.iter().filter_map(|name| stem(name.as_ref())).unique().collect()
}

/// The first words or else the last word of at least two thirds of the names: `aria` for `aria-label` and `aria-hidden`.
fn shared_word(names: &[String]) -> Option<String> {
    let words = names.iter().map(|name| words(name)).collect_vec();
    let most = |picked: Vec<&[&str]>| {
        let counts = picked.iter().copied().counts();
        let word = picked.into_iter().find(|word| counts[word] > 1 && 3 * counts[word] >= 2 * names.len())?;
        // A prefix such as `db` says nothing by itself.
        Some(word.join(".")).filter(|word| word.len() > 2 && !KINDS.iter().any(|kind| kind.eq_ignore_ascii_case(word)))
    };
    let leading = |count: usize| most(words.iter().filter_map(|words| words.get(..count)).collect());
    leading(2).or_else(|| leading(1)).or_else(|| most(words.iter().filter_map(|it| it.rchunks(1).next()).collect()))
}

/// The name cut at its punctuation, and before each capital that follows a small letter.
fn words(name: &str) -> Vec<&str> {
    let mut words = Vec::new();
    for mut rest in name.split(['.', '-', '_']).filter(|word| !word.is_empty()) {
        let is_hump = |(one, next): &((usize, char), (usize, char))| one.1.is_lowercase() && next.1.is_uppercase();
        while let Some((_, (at, _))) = rest.char_indices().tuple_windows().find(is_hump) {
            words.push(&rest[..at]);
            rest = &rest[at..];
        }
        words.push(rest);
    }
    words
}

#[cfg(test)]
mod tests {
    use super::*;

    fn name(members: &str, owners: &str, taken: &[&str]) -> String {
        let (members, owners) = (members.split_whitespace().collect_vec(), owners.split_whitespace().collect_vec());
        name_from_content(&members, &owners, "attributes", |name| !taken.contains(&name))
    }

    #[test]
    fn a_name_says_what_is_in_the_part_or_who_uses_it() {
        assert_eq!(name("id xml:lang", "a b c", &[]), "id.lang.attributes");
        assert_eq!(name("aria-label aria-hidden aria-busy role", "a b c", &[]), "aria.attributes");
        assert_eq!(name("core.attrib i18n.attrib", "a b c", &[]), "core.i18n.attributes");
        assert_eq!(name("a-atts b-atts c-atts d-atts", "x y z", &[]), "a-atts.b-atts.etc.attributes");
        assert_eq!(name("id lang dir class", "td th", &[]), "td.th.attributes");
        assert_eq!(name("id lang dir class", "orderedList simpleList itemList", &[]), "List.attributes");
        assert_eq!(name("id lang dir class", "a b c d e f g h", &[]), "common.attributes");
        assert_eq!(name("id lang dir class", "a b c d e f g h", &["common.attributes"]), "id.lang.etc.attributes");
    }

    #[test]
    fn a_name_is_never_a_number() {
        assert_eq!(name("1 2 3", "level", &[]), "level.attributes");
        assert_eq!(name("1 2 3", "", &["shared.attributes"]), "other.shared.attributes");
        assert_eq!(name("id", "a b c", &["id.attributes"]), "a.id.attributes");
    }
}
