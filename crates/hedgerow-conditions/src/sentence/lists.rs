//! Names and values in a message. No list is ever cut short: a long one is named by its definition. Where it has none,
//! Schematron names the one member that the document has, or takes the list from its variable.

use hedgerow_datatypes::{Builtin, Strings};
use hedgerow_grammar::{Name, NameSet};
use itertools::Itertools;

use super::writer::{Piece, Writer};
use crate::condition::NodeKind;
use crate::definitions::Members;
use crate::words::{listed, quoted};
use crate::xpath::{required_start, text_of};
use crate::{Axis, Condition};

/// A list of up to this many characters is spelled out, even if it has a name.
const SHORT_LIST: usize = 60;
/// Schematron takes a longer list than this from its variable, or names the member that the document has.
const LONG_LIST: usize = 90;

const NO_NAMESPACE: &str = "those without a namespace";

/// Whether a list is meant as "one of these" or as "all these".
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Number {
    One,
    All,
}

fn length(list: &[Name]) -> usize {
    list.iter().map(|name| name.local.len() + "``, ".len()).sum()
}

fn spelled_value(text: &str) -> String {
    if text.is_empty() { "the empty string".into() } else { quoted(text) }
}

/// The single values that a test lists, with their type, if it asks for nothing else.
fn listed_values(test: &Condition) -> Option<Vec<(Builtin, Name)>> {
    test.disjuncts().iter().map(|one| text_of(one).map(|(builtin, text)| (builtin, Name::new("", text)))).collect()
}

/// Whether it asks about nothing but its node's string.
pub(super) fn is_value(condition: &Condition) -> bool {
    condition.constant().is_none() && condition.atoms().iter().all(|atom| matches!(atom, Condition::Value(_)))
}

impl Writer<'_, '_> {
    fn is_long(&self, list: &[Name]) -> bool {
        length(list) > if self.is_brief { SHORT_LIST / 2 } else { LONG_LIST }
    }

    /// An element gets a prefix only if it is from another namespace than the one that the message is about.
    fn spelled(&mut self, list: &[Name], members: Members) -> Vec<String> {
        let show = |name: &Name| match members {
            Members::Attributes if name.namespace.is_empty() => quoted(&format!("@{}", name.local)),
            Members::Attributes => quoted(&format!("@{}:{}", self.printer.prefix(&name.namespace), name.local)),
            Members::Elements if name.namespace == self.home => quoted(&name.local),
            Members::Elements if name.namespace.is_empty() => format!("{} (in no namespace)", quoted(&name.local)),
            Members::Elements => quoted(&format!("{}:{}", self.printer.prefix(&name.namespace), name.local)),
            Members::Values => spelled_value(&name.local),
        };
        list.iter().map(show).collect()
    }

    /// The list by its definitions, if it is long and has any.
    fn described(&mut self, list: &[Name], members: Members, number: Number) -> Option<Vec<String>> {
        let description = self.definitions.describe(Some(list).filter(|list| length(list) > SHORT_LIST)?, members)?;
        let noun = match number {
            Number::One => ["an element", "an attribute", "a value"][members as usize],
            Number::All => "those",
        };
        let mut words =
            format!("{noun} of {}", listed(description.definitions.iter().map(|one| quoted(one)).collect(), "or"));
        if !description.less.is_empty() {
            words += &format!(" (except {})", listed(self.spelled(&description.less, members), "and"));
        }
        let phrases = [self.spelled(&description.more, members), vec![words]].concat();
        Some(phrases).filter(|phrases| !self.is_brief || phrases.concat().len() <= SHORT_LIST)
    }

    /// The words for the list that a variable holds.
    fn of_variable(&mut self, reference: &str, members: Members, number: Number) -> String {
        let list = self.slot(Piece::ValueOf(self.printer.list_as_text(reference)));
        let noun = ["elements", "attributes", "values"][members as usize];
        format!("{}the {noun} `{list}`", if number == Number::One { "one of " } else { "" })
    }

    /// Phrases that together name the members.
    fn name_list(&mut self, list: &[Name], kind: NodeKind, number: Number) -> Vec<String> {
        let members = Members::from(kind);
        self.described(list, members, number).unwrap_or_else(|| {
            let (named, rest) =
                if self.is_long(list) { self.printer.name_lists(list, kind) } else { (Vec::new(), list.to_vec()) };
            let mut phrases = self.spelled(&rest, members);
            for list in named {
                let mut words = self.of_variable(&list.reference, members, number);
                if !list.namespace.is_empty() && (kind == NodeKind::Attribute || list.namespace != self.home) {
                    words += &format!(" with the prefix `{}`", self.printer.prefix(&list.namespace));
                }
                phrases.push(words);
            }
            phrases
        })
    }

    /// A phrase for each listed name, and one for the wildcard if there is one.
    pub(super) fn names(&mut self, names: &NameSet, kind: NodeKind, number: Number) -> Vec<String> {
        let (own, refused): (Vec<_>, Vec<_>) = names.mentioned().iter().cloned().partition(|name| names.contains(name));
        let mut all = self.name_list(&own, kind, number);
        if names.is_wildcard() {
            let mark = if kind == NodeKind::Attribute { "@" } else { "" };
            let namespaces = names.namespaces().iter().filter(|&namespace| **namespace != *hedgerow_xml::XSI);
            let show = |namespace: &std::sync::Arc<str>| match &**namespace {
                "" => if names.is_open() { NO_NAMESPACE } else { "no namespace" }.into(),
                _ => quoted(&format!("{mark}{}:*", self.printer.prefix(namespace))),
            };
            let mut namespaces = namespaces.map(show).collect_vec();
            let mut refused = self.name_list(&refused, kind, Number::All);
            let mut words = String::from(if kind == NodeKind::Attribute { "an attribute" } else { "an element" });
            match names.is_open() {
                true if namespaces == [NO_NAMESPACE] => words += " in any namespace",
                true => refused.append(&mut namespaces),
                false => words += &format!(" in {}", listed(namespaces, "or")),
            }
            if !refused.is_empty() {
                words += &format!(" other than {}", listed(refused, "and"));
            }
            all.push(words);
        }
        all
    }

    /// What a string is if it passes the test.
    pub(super) fn value(&mut self, test: &Condition) -> String {
        match test {
            Condition::All(parts) => {
                let (refused, demanded): (Vec<_>, Vec<_>) = parts.iter().cloned().partition(Condition::has_negation);
                let demanded = demanded.iter().map(|part| self.value(part)).join(" that is also ");
                match Some(!Condition::all(refused)).filter(|refused| refused.constant().is_none()) {
                    None => demanded,
                    Some(refused) if demanded.is_empty() => self.other_than(&refused),
                    Some(refused) => format!("{demanded} that is not {}", self.value(&refused)),
                }
            }
            Condition::Not(inner) => self.other_than(inner),
            _ => {
                let (texts, others): (Vec<_>, Vec<_>) = test.disjuncts().iter().partition(|one| text_of(one).is_some());
                let texts = listed_values(&Condition::Any(texts.into_iter().cloned().collect())).unwrap_or_default();
                let mut phrases = self.value_list(&texts);
                phrases.extend(others.into_iter().map(|other| self.typed_value(other)));
                listed(phrases.into_iter().unique().collect(), "or")
            }
        }
    }

    fn other_than(&mut self, test: &Condition) -> String {
        let value = self.value(test);
        format!(
            "a value other than {}",
            value.strip_prefix("a value ").map_or(value.clone(), |rest| format!("one {rest}"))
        )
    }

    fn typed_value(&mut self, test: &Condition) -> String {
        let Condition::Value(datatype) = test else { return self.value(test) };
        match (datatype.literal(), required_start(datatype)) {
            (Some(literal), _) => quoted(literal.text()),
            (_, Some(start)) => format!("a value that starts with {}", quoted(&start)),
            _ => format!("a value of type {}", Strings::from((**datatype).clone())),
        }
    }

    fn value_list(&mut self, values: &[(Builtin, Name)]) -> Vec<String> {
        let list = values.iter().map(|value| value.1.clone()).collect_vec();
        self.described(&list, Members::Values, Number::One).unwrap_or_else(|| {
            let mut texts = list.iter().map(|name| &*name.local).collect_vec();
            let builtin = values.iter().map(|value| value.0).all_equal_value().ok().filter(|_| self.is_long(&list));
            // A variable's members are shown with spaces between them, so none may have a space.
            let builtin = builtin.filter(|_| !texts.iter().any(|text| text.contains(char::is_whitespace)));
            let reference = builtin.and_then(|builtin| self.printer.value_list(builtin, &mut texts));
            let mut phrases = texts.into_iter().unique().map(spelled_value).collect_vec();
            phrases.extend(reference.map(|list| self.of_variable(&list, Members::Values, Number::One)));
            phrases
        })
    }

    /// For something that the element is known to have when the assertion fails, and that would take a long list: the
    /// very name or value that the document has.
    pub(super) fn found(&mut self, present: &Condition) -> Option<String> {
        self.printer.variables.as_ref()?;
        let Condition::Has(axis @ (Axis::Attribute | Axis::Child), test) = present else { return None };
        let (words, list, members) = match test.conjuncts() {
            [Condition::Named(names)] if self.is_long(names.mentioned()) => {
                let name = format!("name({})", self.printer.first(*axis, test));
                let mark = if *axis == Axis::Attribute { "@" } else { "" };
                let list = if names.is_wildcard() { Vec::new() } else { names.mentioned().to_vec() };
                (format!("`{mark}{}`", self.slot(Piece::ValueOf(name))), list, axis.node_kind().into())
            }
            [attribute @ Condition::Named(names), values] if *axis == Axis::Attribute && names.single().is_some() => {
                let list = listed_values(values)?.into_iter().map(|value| value.1).collect_vec();
                let path =
                    Some(&list).filter(|list| self.is_long(list)).map(|_| self.printer.first(*axis, attribute))?;
                let name = self.spelled(names.mentioned(), Members::Attributes).concat();
                (format!("{name} set to `{}`", self.slot(Piece::ValueOf(path))), list, Members::Values)
            }
            _ => return None,
        };
        Some(
            match self
                .definitions
                .describe(&list, members)
                .filter(|description| description.more.is_empty() && !self.is_brief)
            {
                Some(own) => {
                    format!("{words} (of {})", listed(own.definitions.iter().map(|one| quoted(one)).collect(), "or"))
                }
                None => words,
            },
        )
    }
}
