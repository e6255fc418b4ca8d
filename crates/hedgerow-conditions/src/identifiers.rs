//! Ids for assertions and patterns, by which a build can count or filter findings.
//!
//! An id is made of the words of its own condition, as in `link-needs-href-with-rel`, and never of its position. So it
//! stays when the schema changes elsewhere.

use hedgerow_grammar::{NameSet, Occurs};
use itertools::Itertools;
use rustc_hash::FxHashSet;

use crate::{Amount, Condition};

/// The most words for what an element must or must not have, and for when that is so.
const MAX_WORDS: usize = 2;

/// Hands out ids that differ from each other. Each is an `NCName`.
#[derive(Default)]
pub struct Identifiers {
    taken: FxHashSet<String>,
}

impl Identifiers {
    /// The id of a condition on the elements of these names.
    pub fn of(&mut self, elements: &NameSet, condition: &Condition) -> String {
        let subject = elements.single().map(|name| name.local.to_string());
        let words = subject.into_iter().chain(words(condition)).join("-");
        self.distinct(words, || mentions(condition).join(" "))
    }

    /// The id of a pattern for the elements of these names, whose first condition is this one.
    pub fn of_pattern(&mut self, elements: &NameSet, first: &Condition) -> String {
        let subject = match elements.single() {
            Some(name) => name.local.to_string(),
            None => words(first).into_iter().skip(1).take(1).join(""),
        };
        self.distinct(format!("{subject}-rules").trim_start_matches('-').into(), || mentions(first).join(" "))
    }

    /// The plain id if it is free. Else it gets a digest of the details, and only equal details are numbered.
    fn distinct(&mut self, plain: String, details: impl Fn() -> String) -> String {
        let with_digest = std::iter::once_with(|| format!("{plain}-{:04x}", digest(&details())));
        let numbered = (2..).map(|number| format!("{plain}-{:04x}-{number}", digest(&details())));
        let mut candidates = [plain.clone()].into_iter().chain(with_digest).chain(numbered);
        candidates.find(|id| self.taken.insert(id.clone())).expect("there is no last number")
    }
}

/// A hash that is the same on every machine and in every release.
fn digest(text: &str) -> u16 {
    text.bytes().fold(0, |hash: u16, byte| hash.wrapping_mul(31).wrapping_add(byte.into()))
}

/// A verb, what it is about, and when.
fn words(condition: &Condition) -> Vec<String> {
    let clause = condition.conjuncts().first().unwrap_or(condition);
    let (refusals, demands) = clause.refusals_and_demands();
    let refusals = refusals.into_iter().map(|part| !part).collect_vec();
    let leading = |parts: &[Condition]| {
        // One word for each alternative says more than two for the first.
        let heads = parts.iter().flat_map(heads).collect_vec();
        let all = if heads.len() > 1 { heads } else { parts.iter().flat_map(mentions).collect() };
        let mut words = all.into_iter().filter(|word| is_plain(word)).unique().collect_vec();
        // What follows "other" are its exceptions, and "not" needs the word after it.
        let other = words.iter().position(|word| word == "other").map(|position| position + 1);
        let extra = usize::from(words.get(MAX_WORDS - 1).is_some_and(|word| word == "not"));
        words.truncate(other.unwrap_or(usize::MAX).min(MAX_WORDS + extra));
        words
    };
    let (verb, objects, premises) = match (&demands[..], &refusals[..]) {
        ([Condition::Named(_)], []) => return vec!["root".into()],
        ([Condition::Count(count)], _) if matches!(count.amount, Amount::Within(Occurs { min: 0, .. })) => {
            ("limits", leading(&demands), leading(&refusals))
        }
        ([], [first, others @ ..]) => ("excludes", leading(std::slice::from_ref(first)), leading(others)),
        _ => ("needs", leading(&demands), leading(&refusals)),
    };
    let with = (!premises.is_empty()).then(|| "with".to_string());
    let objects = if objects.is_empty() { vec!["content".into()] } else { objects };
    [verb.to_string()].into_iter().chain(objects).chain(with).chain(premises).collect()
}

/// Whether a value can be part of an id.
fn is_plain(word: &str) -> bool {
    !word.is_empty() && word.chars().all(|one| one.is_ascii_alphanumeric() || "-_.".contains(one))
}

/// The name of each attribute or child that the condition asks about, without what it asks of them.
fn heads(condition: &Condition) -> Vec<String> {
    match condition {
        Condition::All(parts) => parts.iter().take(1).flat_map(heads).collect(),
        Condition::Any(parts) => parts.iter().flat_map(heads).collect(),
        Condition::Not(inner) | Condition::Has(_, inner) => heads(inner),
        Condition::Count(count) => [heads(&count.attributes), heads(&count.children)].concat(),
        Condition::Named(names) if names.is_wildcard() => vec!["other".into()],
        other => mentions(other),
    }
}

/// The kinds, names and values that a condition mentions, in its order.
fn mentions(condition: &Condition) -> Vec<String> {
    match condition {
        Condition::All(parts) | Condition::Any(parts) => parts.iter().flat_map(mentions).collect(),
        Condition::Has(_, inner) => mentions(inner),
        Condition::Not(inner) => [vec!["not".into()], mentions(inner)].concat(),
        Condition::Named(names) if names.is_wildcard() => {
            [vec!["other".into()], mentions(&Condition::Named(names.mentioned().iter().cloned().collect()))].concat()
        }
        Condition::Kind(kind, _) => kind.names.iter().map(|name| name.to_string()).collect(),
        Condition::Named(names) => names.mentioned().iter().map(|name| name.local.to_string()).collect(),
        Condition::IsText => vec!["text".into()],
        Condition::Value(datatype) => {
            vec![datatype.literal().map_or(datatype.builtin().name(), |literal| literal.text()).into()]
        }
        Condition::Count(count) => [mentions(&count.attributes), mentions(&count.children)].concat(),
        Condition::Inside(inside) => mentions(&inside.1),
        Condition::Enclosed(tests) => mentions(&tests[1]),
    }
}

#[cfg(test)]
mod tests {
    use hedgerow_grammar::Name;

    use super::*;
    use crate::Axis;

    fn attribute(local: &str, value: Condition) -> Condition {
        Condition::has(Axis::Attribute, Condition::all([Condition::named(Name::new("", local).into()), value]))
    }

    #[test]
    fn an_id_is_made_of_its_own_words() {
        let link = &Name::new("", "link").into();
        let [href, rel] = ["href", "rel"].map(|name| attribute(name, Condition::TRUE));
        let ids = &mut Identifiers::default();
        assert_eq!(ids.of(link, &Condition::any([!rel.clone(), href.clone()])), "link-needs-href-with-rel");
        assert_eq!(ids.of(&NameSet::any(), &Condition::any([!rel, !href])), "excludes-rel-with-href");
    }

    #[test]
    fn ids_differ_and_are_names_whatever_the_values() {
        let ids = &mut Identifiers::default();
        let mut id = |value| ids.of(&NameSet::any(), &attribute("k", Condition::token(value)));
        let [first, second, third] = ["a b", "<c>", "<c>"].map(&mut id);
        assert_eq!(first, "needs-k");
        assert!(second.starts_with("needs-k-") && is_plain(&second));
        assert_eq!(third, second + "-2");
    }
}
