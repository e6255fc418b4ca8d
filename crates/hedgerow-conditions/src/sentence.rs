//! A condition in words that the author of a document understands.

use hedgerow_grammar::{NameSet, Occurs, Prefixes};
use itertools::Itertools;

use crate::condition::NodeKind;
use crate::words::{listed, quoted};
use crate::{Amount, Axis, Condition, Count};

/// The sentence for a condition on the elements of these names, such as "`link` needs `href` if it has `rel`".
pub fn sentence(elements: &NameSet, condition: &Condition, prefixes: &mut Prefixes) -> String {
    let subject = elements.single().map_or("this element".into(), |name| quoted(&name.local));
    let mut writer = SentenceWriter { prefixes };
    format!("{subject} {}", condition.conjuncts().iter().map(|clause| writer.rule(clause)).join(", and "))
}

struct SentenceWriter<'a> {
    prefixes: &'a mut Prefixes,
}

/// Small numbers as words.
fn number(count: u64) -> String {
    ["no", "one", "two", "three"].get(count as usize).map_or_else(|| count.to_string(), |&word| word.into())
}

/// Whether a phrase is more than a name. Bare names go first in a list: after "`a` set to `x`", an "or `b`" would read
/// as a further value.
fn is_qualified(phrase: &impl AsRef<str>) -> bool {
    phrase.as_ref().contains(' ')
}

/// Whether it asks about nothing but its node's string.
fn is_value(condition: &Condition) -> bool {
    condition.atoms().iter().all(|atom| matches!(atom, Condition::Value(_)))
}

impl SentenceWriter<'_> {
    /// What an element must do, as the predicate of a sentence.
    fn rule(&mut self, clause: &Condition) -> String {
        if let Condition::Named(names) = clause {
            return format!("cannot be the root; that must be {}", listed(self.names(names, NodeKind::Element), "or"));
        }
        // `not(a) or b` is said as "needs b if it has a".
        let (refusals, demands): (Vec<_>, Vec<_>) =
            clause.disjuncts().iter().cloned().partition(|part| matches!(part, Condition::Not(_)));
        let present = refusals.into_iter().map(|part| self.noun_phrase(&!part)).collect_vec();
        let wanted = self.noun_phrase(&Condition::any(demands.clone()));
        let verb = if wanted.starts_with("at most") { "may have" } else { "needs" };
        match (&present[..], demands.is_empty()) {
            ([], true) => "cannot be here".into(),
            ([], false) => format!("{verb} {wanted}"),
            ([only], true) => format!("cannot have {only}"),
            ([first, others @ ..], true) => format!("cannot have {first} if it has {}", others.join(" and ")),
            _ => format!("{verb} {wanted} if it has {}", present.join(" and ")),
        }
    }

    /// What an element has if the condition holds, as a noun phrase.
    fn noun_phrase(&mut self, condition: &Condition) -> String {
        match condition {
            _ if is_value(condition) && condition.constant().is_none() => {
                format!("content that is {}", self.value(condition))
            }
            Condition::All(parts) => parts.iter().map(|part| self.noun_phrase(part)).join(" and "),
            Condition::Any(parts) => listed(
                parts.iter().flat_map(|part| self.noun_phrases(part)).sorted_by_key(is_qualified).collect(),
                "or",
            ),
            Condition::Not(inner) if matches!(**inner, Condition::Has(..) | Condition::Inside(_)) => {
                format!("no {}", self.noun_phrase(inner).trim_start_matches("an "))
            }
            Condition::Not(inner) => format!("other than {}", self.noun_phrase(inner)),
            Condition::Count(count) => self.count(count),
            _ => listed(self.noun_phrases(condition), "or"),
        }
    }

    /// The same as a list of alternatives, so that the caller can join them with others.
    fn noun_phrases(&mut self, condition: &Condition) -> Vec<String> {
        let (axis, test) = match condition {
            Condition::Has(axis, test) => (*axis, test),
            Condition::Named(names) => return self.names(names, NodeKind::Element),
            Condition::IsText => return vec!["text".into()],
            Condition::Inside(inside) => {
                let wanted = listed(self.nodes(&inside.1, NodeKind::Element), "or");
                let barred = listed(self.names(&NameSet::any().minus(&inside.0), NodeKind::Element), "or");
                return vec![format!("{wanted} further down (leaving aside what is inside {barred})")];
            }
            _ => return vec![self.noun_phrase(condition)],
        };
        let nodes = self.nodes(test, axis.node_kind());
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
        let nodes = [self.nodes(attributes, NodeKind::Attribute), self.nodes(children, NodeKind::Element)].concat();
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
    fn nodes(&mut self, test: &Condition, kind: NodeKind) -> Vec<String> {
        let mut nodes = Vec::new();
        for node in test.disjuncts() {
            let (names, rest) = match node.conjuncts() {
                [Condition::IsText] => (vec!["text".into()], &[][..]),
                [Condition::Named(names), rest @ ..] => (self.names(names, kind), rest),
                [alternatives @ Condition::Any(_), rest @ ..] => (self.nodes(alternatives, kind), rest),
                all => (self.names(&NameSet::any(), kind), all),
            };
            if rest.is_empty() {
                nodes.extend(names);
                continue;
            }
            let rest = Condition::all(rest.to_vec());
            let qualifier = if kind == NodeKind::Attribute {
                format!("set to {}", self.value(&rest))
            } else {
                self.qualifier(&rest)
            };
            nodes.push(format!("{} {qualifier}", listed(names, "or")));
        }
        nodes.sort_by_key(is_qualified);
        nodes
    }

    /// The words after a name that set some elements of that name apart, such as "with `id`" or "after `title`".
    fn qualifier(&mut self, test: &Condition) -> String {
        match test {
            _ if is_value(test) => format!("that is {}", self.value(test)),
            Condition::All(parts) => parts.iter().map(|part| self.qualifier(part)).join(" and "),
            Condition::Any(parts) => {
                // An implication whose premise is a name.
                if let [Condition::Not(premise), rest @ ..] = &parts[..]
                    && let Condition::Named(names) = &**premise
                    && !names.is_open()
                {
                    let rest = self.qualifier(&Condition::any(rest.to_vec()));
                    return format!("(if it is {}, one {rest})", listed(self.names(names, NodeKind::Element), "or"));
                }
                parts.iter().map(|part| self.qualifier(part)).join(" or ")
            }
            Condition::Named(names) => format!("that is {}", listed(self.names(names, NodeKind::Element), "or")),
            Condition::Has(Axis::Preceding, other) => {
                format!("after {}", listed(self.nodes(other, NodeKind::Element), "or"))
            }
            Condition::Has(Axis::Following, other) => {
                format!("before {}", listed(self.nodes(other, NodeKind::Element), "or"))
            }
            Condition::Not(inner) => match &**inner {
                Condition::Named(names) if names.is_open() => {
                    self.qualifier(&Condition::named(NameSet::any().minus(names)))
                }
                Condition::Has(..) | Condition::Inside(_) | Condition::Count(_) => {
                    format!("without {}", self.noun_phrase(inner).trim_start_matches("an "))
                }
                _ => format!("other than one {}", self.qualifier(inner)),
            },
            _ => format!("with {}", self.noun_phrase(test)),
        }
    }

    /// What a string is if it passes the test.
    fn value(&mut self, test: &Condition) -> String {
        match test {
            Condition::All(parts) => parts.iter().map(|part| self.value(part)).join(" and "),
            Condition::Any(parts) => listed(parts.iter().map(|part| self.value(part)).collect(), "or"),
            Condition::Not(inner) => format!("anything but {}", self.value(inner)),
            Condition::Value(datatype) => match datatype.literal() {
                Some(literal) => quoted(literal.text()),
                None => format!("a value of type {}", hedgerow_datatypes::Strings::from((**datatype).clone())),
            },
            other => self.noun_phrase(other),
        }
    }

    /// A phrase for each listed name, and one for the wildcard if there is one.
    fn names(&mut self, names: &NameSet, kind: NodeKind) -> Vec<String> {
        let mut shown = |is_listed: bool| {
            let all = names.mentioned().iter().filter(|name| names.contains(name) == is_listed);
            // Only attributes get a prefix: `lang` and `xml:lang` are often both there.
            let show = |name: &hedgerow_grammar::Name| match kind == NodeKind::Attribute && !name.namespace.is_empty() {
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
            let mut words = String::from(if kind == NodeKind::Attribute { "an attribute" } else { "an element" });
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
