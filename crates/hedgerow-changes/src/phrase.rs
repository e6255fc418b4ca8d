//! The words for one proved sentence, in parts, so that phrases which differ only in a name can be said at once.
//!
//! "element `a` added" and "element `b` added" become "elements `a` and `b` added". "element `x`: text removed" and
//! "element `y`: text removed" become "elements `x` and `y`: text removed".

use std::fmt::Display;
use std::hash::Hash;

use hedgerow_grammar::{OrderedMap, quoted};
use itertools::Itertools;

use crate::kind::ChangeKind;

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Phrase {
    /// The local element that it is about, if it is not about the definition itself.
    pub element: Option<String>,
    /// The attribute whose values it is about.
    pub attribute: Option<String>,
    pub before: String,
    /// What `name` is the name of. Without a noun, the name is not printed.
    pub noun: Option<&'static str>,
    pub name: String,
    pub after: String,
    /// What happened, in terms that do not change with the wording.
    pub key: String,
    /// For each version, whether it is a reason why that accepts a document which the other rejects.
    pub explains: [bool; 2],
    /// Whether it holds of the schema as a whole, as that a global element or a type was added.
    pub is_of_schema: bool,
    /// The kind of the edit, if this tells one of its effects and not the edit itself.
    pub effect_of: Option<ChangeKind>,
}

/// "elements `a`, `b` and `c`"
pub(crate) fn listed(noun: &str, names: impl Iterator<Item = String>) -> Option<String> {
    match &names.unique().collect_vec()[..] {
        [] => None,
        [only] => Some(format!("{noun} {only}")),
        [first @ .., last] => Some(format!("{noun}s {} and {last}", first.join(", "))),
    }
}

impl Phrase {
    pub fn plain(words: impl Into<String>) -> Self {
        Self { after: words.into(), ..Self::default() }
    }

    pub fn about(noun: &'static str, name: &str) -> Self {
        Self { noun: Some(noun), name: name.into(), ..Self::default() }
    }

    /// With these words after the name.
    pub fn then(self, words: impl Display) -> Self {
        Self { after: format!(" {words}"), ..self }
    }

    pub fn keyed(self, key: &str, detail: impl Display) -> Self {
        Self { key: key.into(), ..self }.detailed(detail)
    }

    pub fn detailed(self, detail: impl Display) -> Self {
        let detail = detail.to_string();
        if detail.is_empty() { self } else { Self { key: format!("{} {detail}", self.key), ..self } }
    }

    pub fn of_schema(self) -> Self {
        Self { is_of_schema: true, ..self }
    }

    /// The name of what it is about.
    pub fn subject<'a>(&'a self, definition: &'a str) -> &'a str {
        let own = (self.noun.is_some() || !self.name.is_empty()).then_some(&*self.name);
        own.or(self.attribute.as_deref()).or(self.element.as_deref()).unwrap_or(definition)
    }

    /// Such as "Order/line/@unit value kg: removed".
    pub fn id(&self, definition: &str) -> String {
        let element = self.element.iter().map(|name| format!("/{name}"));
        let path = element.chain(self.attribute.iter().map(|name| format!("/@{name}"))).join("");
        let definition = if self.is_of_schema { "" } else { definition };
        let place = format!("{definition}{path}");
        let words = [&*place, self.noun.unwrap_or_default(), &*self.name].into_iter();
        format!("{}: {}", words.filter(|word| !word.is_empty()).join(" "), self.key)
    }
}

/// The values for each key, in the order in which the keys first come.
fn grouped<K: Hash + Eq, V>(pairs: impl IntoIterator<Item = (K, V)>) -> OrderedMap<K, Vec<V>> {
    let mut groups = OrderedMap::<K, Vec<V>>::default();
    pairs.into_iter().for_each(|(key, value)| groups.entry(key).or_default().push(value));
    groups
}

/// Puts the names of elements or attributes before the clauses that are about them: once for all that share a clause, and
/// once for all clauses about the same ones. Clauses about none come first, or they would seem to be about those before.
fn led_by<K: Hash + Eq>(
    noun: &str,
    clauses: impl Iterator<Item = (K, Option<impl Display>, String)>,
) -> Vec<(K, String)> {
    let names = grouped(clauses.map(|(key, name, clause)| ((key, name.is_some(), clause), name)));
    let with_lead =
        |((key, _, clause), names): (_, Vec<_>)| ((key, listed(noun, names.into_iter().flatten().map(quoted))), clause);
    let led = |((key, lead), clauses): ((K, Option<String>), Vec<String>)| {
        (key, lead.into_iter().chain([clauses.join("; ")]).join(": "))
    };
    grouped(names.into_iter().map(with_lead)).into_iter().sorted_by_key(|group| group.0.1.is_some()).map(led).collect()
}

/// All the phrases as one message.
pub(crate) fn message<'a>(phrases: impl IntoIterator<Item = &'a Phrase>) -> String {
    let shape = |one: &'a Phrase| {
        ((one.element.as_deref(), one.attribute.as_deref(), &one.before, one.noun, &one.after), &one.name)
    };
    let clauses = grouped(phrases.into_iter().map(shape)).into_iter().map(|(shape, names)| {
        let (element, attribute, before, noun, after) = shape;
        let names = noun.and_then(|noun| listed(noun, names.into_iter().map(quoted))).unwrap_or_default();
        (element, attribute, format!("{before}{names}{after}"))
    });
    let clauses = led_by("attribute", clauses).into_iter().map(|(element, clause)| ((), element, clause));
    led_by("element", clauses).into_iter().map(|clause| clause.1).join("; ")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn phrases_that_differ_in_a_name_are_said_at_once() {
        let added = |name| Phrase::about("element", name).then("added");
        let inside = |name: &str| Phrase { element: Some(name.into()), ..Phrase::plain("text removed") };
        assert_eq!(
            message(&[added("a"), inside("x"), added("b"), inside("y"), added("c")]),
            "elements `a`, `b` and `c` added; elements `x` and `y`: text removed"
        );
    }

    #[test]
    fn an_id_has_the_place_and_no_words() {
        let phrase = Phrase::about("value", "kg").then("is gone").keyed("removed", "");
        let phrase = Phrase { element: Some("line".into()), attribute: Some("unit".into()), ..phrase };
        assert_eq!(phrase.id("Order"), "Order/line/@unit value kg: removed");
    }
}
