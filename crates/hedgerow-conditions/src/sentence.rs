//! A condition in words that the author of a document understands.

use hedgerow_grammar::{NameSet, Occurs, Prefixes};
use itertools::Itertools;

use crate::words::{listed, quoted};
use crate::{Amount, Axis, Condition, Count};

/// The sentence for a condition on the elements of these names.
pub fn sentence(elements: &NameSet, condition: &Condition, prefixes: &mut Prefixes) -> String {
    let subject = elements.single().map_or("this element".into(), |name| quoted(&name.local));
    let mut speaker = Speaker { prefixes };
    format!("{subject} {}", condition.conjuncts().iter().map(|clause| speaker.rule(clause)).join(", and "))
}

struct Speaker<'a> {
    prefixes: &'a mut Prefixes,
}

fn number(count: u64) -> String {
    ["no", "one", "two", "three"].get(count as usize).map_or_else(|| count.to_string(), |&word| word.into())
}

/// Bare names go before the others, or they would read as further values of those.
fn is_qualified(thing: &impl AsRef<str>) -> bool {
    thing.as_ref().contains(' ')
}

fn is_value(condition: &Condition) -> bool {
    condition.atoms().iter().all(|atom| matches!(atom, Condition::Value(_)))
}

impl Speaker<'_> {
    /// What an element must do.
    fn rule(&mut self, clause: &Condition) -> String {
        if let Condition::Named(names) = clause {
            return format!("cannot be the root; that must be {}", listed(self.names(names, false), "or"));
        }
        let (refusals, demands): (Vec<_>, Vec<_>) =
            clause.disjuncts().iter().cloned().partition(|part| matches!(part, Condition::Not(_)));
        let present = refusals.into_iter().map(|part| self.thing(&!part)).collect_vec();
        let wanted = self.thing(&Condition::any(demands.clone()));
        let verb = if wanted.starts_with("at most") { "may have" } else { "needs" };
        match (&present[..], demands.is_empty()) {
            ([], true) => "cannot be here".into(),
            ([], false) => format!("{verb} {wanted}"),
            ([only], true) => format!("cannot have {only}"),
            ([first, others @ ..], true) => format!("cannot have {first} if it has {}", others.join(" and ")),
            _ => format!("{verb} {wanted} if it has {}", present.join(" and ")),
        }
    }

    /// What an element has if the condition holds.
    fn thing(&mut self, condition: &Condition) -> String {
        match condition {
            _ if is_value(condition) && condition.constant().is_none() => {
                format!("content that is {}", self.value(condition))
            }
            Condition::All(parts) => parts.iter().map(|part| self.thing(part)).join(" and "),
            Condition::Any(parts) => {
                listed(parts.iter().flat_map(|part| self.things(part)).sorted_by_key(is_qualified).collect(), "or")
            }
            Condition::Not(inner) if matches!(**inner, Condition::Has(..) | Condition::Inside(_)) => {
                format!("no {}", self.thing(inner).trim_start_matches("an "))
            }
            Condition::Not(inner) => format!("other than {}", self.thing(inner)),
            Condition::Count(count) => self.count(count),
            _ => listed(self.things(condition), "or"),
        }
    }

    /// The same, as alternatives.
    fn things(&mut self, condition: &Condition) -> Vec<String> {
        let (axis, test) = match condition {
            Condition::Has(axis, test) => (*axis, test),
            Condition::Named(names) => return self.names(names, false),
            Condition::IsText => return vec!["text".into()],
            Condition::Inside(sets) => {
                return vec![format!("{} further down", listed(self.names(&sets[1], false), "or"))];
            }
            _ => return vec![self.thing(condition)],
        };
        let nodes = self.nodes(test, axis == Axis::Attribute);
        let place = match axis {
            Axis::Nth(0) => "as its first child".into(),
            Axis::Nth(before) => format!("as child number {}", u32::from(before) + 1),
            Axis::NthLast(0) => "as its last child".into(),
            Axis::NthLast(after) => format!("as its last child but {}", number(after.into())),
            Axis::Descendant => "anywhere inside".into(),
            Axis::Following => "after it".into(),
            Axis::Preceding => "before it".into(),
            Axis::Next => "right after it".into(),
            Axis::Previous => "right before it".into(),
            _ => return nodes,
        };
        vec![format!("{} {place}", listed(nodes, "or"))]
    }

    fn count(&mut self, Count { attributes, children, amount }: &Count) -> String {
        let nodes = [self.nodes(attributes, true), self.nodes(children, false)].concat();
        let amount = match *amount {
            Amount::Even => return format!("an even number of {}", listed(nodes, "and")),
            Amount::Within(Occurs { min, max: None }) => format!("at least {}", number(min)),
            Amount::Within(Occurs { min: 0, max: Some(max) }) => format!("at most {}", number(max)),
            Amount::Within(Occurs { min, max: Some(max) }) if min == max => format!("exactly {}", number(min)),
            Amount::Within(Occurs { min, max: Some(max) }) => format!("{} to {}", number(min), number(max)),
        };
        match &nodes[..] {
            [only] => format!("{amount} {}", only.trim_start_matches("an ")),
            _ => format!("{amount} of {}", listed(nodes, "and")),
        }
    }

    /// The attributes or children that pass a test, as alternatives.
    fn nodes(&mut self, test: &Condition, are_attributes: bool) -> Vec<String> {
        let mut nodes = Vec::new();
        for node in test.disjuncts() {
            let (names, rest) = match node.conjuncts() {
                [Condition::IsText] => (vec!["text".into()], &[][..]),
                [Condition::Named(names), rest @ ..] => (self.names(names, are_attributes), rest),
                [kinds @ Condition::Any(_), rest @ ..] => (self.nodes(kinds, are_attributes), rest),
                all => (self.names(&NameSet::any(), are_attributes), all),
            };
            if rest.is_empty() {
                nodes.extend(names);
                continue;
            }
            let rest = Condition::all(rest.to_vec());
            let quality = if are_attributes { format!("set to {}", self.value(&rest)) } else { self.quality(&rest) };
            nodes.push(format!("{} {quality}", listed(names, "or")));
        }
        nodes.sort_by_key(is_qualified);
        nodes
    }

    /// What sets some elements apart.
    fn quality(&mut self, test: &Condition) -> String {
        match test {
            _ if is_value(test) => format!("that is {}", self.value(test)),
            Condition::All(parts) => parts.iter().map(|part| self.quality(part)).join(" and "),
            Condition::Any(parts) => {
                if let [Condition::Not(premise), rest @ ..] = &parts[..]
                    && let Condition::Named(names) = &**premise
                    && !names.is_open()
                {
                    let rest = self.quality(&Condition::any(rest.to_vec()));
                    return format!("(if it is {}, one {rest})", listed(self.names(names, false), "or"));
                }
                parts.iter().map(|part| self.quality(part)).join(" or ")
            }
            Condition::Named(names) => format!("that is {}", listed(self.names(names, false), "or")),
            Condition::Has(Axis::Preceding, other) => format!("after {}", listed(self.nodes(other, false), "or")),
            Condition::Has(Axis::Following, other) => format!("before {}", listed(self.nodes(other, false), "or")),
            Condition::Not(inner) => match &**inner {
                Condition::Named(names) if names.is_open() => {
                    self.quality(&Condition::named(NameSet::any().minus(names)))
                }
                Condition::Has(..) | Condition::Inside(_) | Condition::Count(_) => {
                    format!("without {}", self.thing(inner).trim_start_matches("an "))
                }
                _ => format!("other than one {}", self.quality(inner)),
            },
            _ => format!("with {}", self.thing(test)),
        }
    }

    fn value(&mut self, test: &Condition) -> String {
        match test {
            Condition::All(parts) => parts.iter().map(|part| self.value(part)).join(" and "),
            Condition::Any(parts) => listed(parts.iter().map(|part| self.value(part)).collect(), "or"),
            Condition::Not(inner) => format!("anything but {}", self.value(inner)),
            Condition::Value(datatype) => match datatype.literal() {
                Some(literal) => quoted(literal.text()),
                None => format!("a value of type {}", hedgerow_datatypes::Strings::from((**datatype).clone())),
            },
            other => self.thing(other),
        }
    }

    fn names(&mut self, names: &NameSet, are_attributes: bool) -> Vec<String> {
        let mut shown = |is_listed: bool| {
            let all = names.mentioned().iter().filter(|name| names.contains(name) == is_listed);
            let show = |name: &hedgerow_grammar::Name| match are_attributes && !name.namespace.is_empty() {
                true => quoted(&format!("{}:{}", self.prefixes.get(&name.namespace), name.local)),
                false => quoted(&name.local),
            };
            all.map(show).collect_vec()
        };
        let mut all = shown(true);
        let refused = shown(false);
        if names.is_wildcard() {
            let namespaces = names.namespaces().iter().filter(|&namespace| **namespace != *hedgerow_xml::XSI);
            let namespaces = namespaces
                .map(|namespace| if namespace.is_empty() { "no namespace".into() } else { namespace.to_string() })
                .collect_vec();
            let mut words = String::from(if are_attributes { "an attribute" } else { "an element" });
            if !namespaces.is_empty() {
                words +=
                    &format!(" {} {}", if names.is_open() { "that is not in" } else { "in" }, listed(namespaces, "or"));
            }
            if !refused.is_empty() {
                words += &format!(" other than {}", listed(refused, "and"));
            }
            all.push(words);
        }
        all
    }
}
