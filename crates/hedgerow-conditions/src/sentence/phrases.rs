//! The phrases of a message: what an element has, and what sets some children apart from others.
//!
//! A negation inside a negation is turned round. "No `item` without `@id`" is said as "each `item` has `@id`".

use hedgerow_grammar::{NameSet, Occurs};
use itertools::Itertools;

use super::lists::{Number, is_value};
use super::writer::Writer;
use crate::condition::NodeKind;
use crate::words::{listed, quoted};
use crate::{Amount, Axis, Condition, Count, Fit, Kind};

/// How a phrase joins on to the words before it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Form {
    /// After the subject of the sentence: "needs each `a` to have `@id`".
    Main,
    /// After a name: "with `@id`".
    Relative,
    /// After "to" or "must": "have `@id`".
    Infinitive,
}

impl Form {
    fn pick(self, relative: &'static str, infinitive: &'static str) -> &'static str {
        if self == Form::Relative { relative } else { infinitive }
    }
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

/// Alternatives in one phrase. Where one has an "or" of its own, commas set them apart.
fn either(phrases: Vec<String>) -> String {
    let is_nested = phrases.iter().dropping_back(1).any(is_qualified);
    if is_nested { phrases.join(", or ") } else { listed(phrases, "or") }
}

fn bare(noun: &str) -> &str {
    noun.trim_start_matches("an ").trim_start_matches("a ")
}

/// Whether it asks for a node that lacks something.
pub(super) fn is_of_lack(condition: &Condition) -> bool {
    matches!(condition, Condition::Has(_, test) if test.disjuncts().len() == 1 && test.has_negation())
}

fn kind_names(kind: &Kind) -> String {
    listed(kind.names.iter().map(|name| quoted(name)).collect(), "or")
}

/// The words for where on an axis a node is, with a space before them.
fn place(axis: Axis) -> String {
    match axis {
        Axis::Nth(0) => " as its first child".into(),
        Axis::Nth(before) => format!(" as child number {}", u32::from(before) + 1),
        Axis::NthLast(0) => " as its last child".into(),
        Axis::NthLast(after) => format!(" as its last child but {}", number(after.into())),
        Axis::Descendant => " anywhere inside".into(),
        Axis::Following => " after it".into(),
        Axis::Preceding => " before it".into(),
        Axis::Next => " right after it".into(),
        Axis::Previous => " right before it".into(),
        Axis::Parent => " as its parent".into(),
        Axis::Ancestor => " around it".into(),
        Axis::Attribute | Axis::Child => String::new(),
    }
}

impl Writer<'_, '_> {
    /// What an element has if the condition holds, or for a kind, what it is.
    pub(super) fn noun(&mut self, condition: &Condition) -> String {
        match condition {
            Condition::Kind(kind, test) => {
                let summary = kind
                    .summary
                    .as_ref()
                    .filter(|_| !self.is_brief)
                    .map(|summary| format!(" ({summary})"))
                    .unwrap_or_default();
                format!("of the kind {}{summary}, with {}", kind_names(kind), self.noun(test))
            }
            _ if is_value(condition) => format!("content that is {}", self.value(condition)),
            Condition::All(parts) => parts.iter().map(|part| self.noun(part)).join(" and "),
            Condition::Any(parts) => {
                let (values, mut parts): (Vec<_>, Vec<_>) = parts.iter().cloned().partition(is_value);
                parts.extend((!values.is_empty()).then(|| Condition::any(values)));
                either(parts.iter().flat_map(|part| self.nouns(part)).sorted_by_key(is_qualified).collect())
            }
            Condition::Not(inner) => match &**inner {
                Condition::All(parts) => self.noun(&Condition::Any(parts.iter().map(|one| !one.clone()).collect())),
                Condition::Any(parts) => self.noun(&Condition::All(parts.iter().map(|one| !one.clone()).collect())),
                Condition::Kind(_, test) => self.noun(&!(**test).clone()),
                Condition::Count(count) => format!("other than {}", self.count(count)),
                _ => match self.universal(inner, Form::Relative) {
                    Some(universal) => format!("content {universal}"),
                    None => self.none_of(inner),
                },
            },
            Condition::Count(count) => self.count(count),
            _ => either(self.nouns(condition)),
        }
    }

    /// "no text or element".
    fn none_of(&mut self, refused: &Condition) -> String {
        format!("no {}", either(self.nouns(refused).iter().map(|noun| bare(noun).into()).collect()))
    }

    /// Like [`Self::noun`], as a list of alternatives, so that the caller can join them with others.
    fn nouns(&mut self, condition: &Condition) -> Vec<String> {
        match condition {
            Condition::Has(axis @ (Axis::Attribute | Axis::Child), test) => {
                self.nodes(test, axis.node_kind(), Number::One)
            }
            Condition::Has(axis, test) => {
                let nodes = either(self.nodes(test, NodeKind::Element, Number::One));
                // After a qualifier, the place would seem to be that of the last thing that it names.
                let comma = if test.names_and_rest().1.is_empty() || **test == Condition::IsText { "" } else { "," };
                vec![format!("{nodes}{comma}{}", place(*axis))]
            }
            Condition::Named(names) => self.names(names, NodeKind::Element, Number::One),
            Condition::IsText => vec!["text".into()],
            Condition::Inside(inside) => {
                let wanted = either(self.nodes(&inside.1, NodeKind::Element, Number::One));
                let barred = self.names(&NameSet::any().minus(&inside.0), NodeKind::Element, Number::One);
                vec![format!("{wanted} further down (leaving aside what is inside {})", listed(barred, "or"))]
            }
            Condition::Enclosed(_) => vec!["certain ancestors".into()],
            _ => vec![self.noun(condition)],
        }
    }

    fn count(&mut self, Count { attributes, children, amount }: &Count) -> String {
        let nodes = [(attributes, NodeKind::Attribute), (children, NodeKind::Element)];
        let nodes = nodes.map(|(test, kind)| self.nodes(test, kind, Number::All)).concat();
        let amount = match *amount {
            Amount::Even => return format!("an even number of {}", listed(nodes, "and")),
            Amount::Within(Occurs { min, max: None }) => format!("at least {}", number(min)),
            Amount::Within(Occurs { min: 0, max: Some(max) }) => format!("at most {}", number(max)),
            Amount::Within(Occurs { min, max: Some(max) }) if min == max => format!("exactly {}", number(min)),
            Amount::Within(Occurs { min, max: Some(max) }) => format!("{} to {}", number(min), number(max)),
        };
        match &nodes[..] {
            [only] if !only.starts_with("th") => format!("{amount} {}", bare(only)),
            // Else "at most one of `a` and `b`" would seem to allow two of `a`.
            _ if *children != Condition::FALSE => format!("{amount} of {}, counted together", listed(nodes, "and")),
            _ => format!("{amount} of {}", listed(nodes, "and")),
        }
    }

    /// The attributes or children that pass a test, as alternatives.
    fn nodes(&mut self, test: &Condition, kind: NodeKind, number: Number) -> Vec<String> {
        let mut nodes = Vec::new();
        for node in test.disjuncts() {
            let (names, rest) = match node.conjuncts() {
                [Condition::IsText] => (vec!["text".into()], &[][..]),
                [alternatives @ Condition::Any(all), rest @ ..]
                | [Condition::Named(_), alternatives @ Condition::Any(all), rest @ ..]
                    if node.names_and_rest().0 == NameSet::any()
                        && all.iter().all(|one| one.names_and_rest().0 != NameSet::any()) =>
                {
                    (self.nodes(alternatives, kind, number), rest)
                }
                _ => (self.names(&node.names_and_rest().0, kind, number), node.names_and_rest().1),
            };
            match Condition::all(rest.to_vec()) {
                rest if rest == Condition::TRUE => nodes.extend(names),
                rest if kind == NodeKind::Attribute => {
                    nodes.push(format!("{} set to {}", listed(names, "or"), self.value(&rest)));
                }
                rest => nodes.push(format!("{} {}", listed(names, "or"), self.qualifier(&rest, Form::Relative))),
            }
        }
        nodes.sort_by_key(is_qualified);
        nodes
    }

    /// That the element has no such node, said by what each node must be. `None` unless it asks for a node that lacks
    /// something.
    pub(super) fn universal(&mut self, refused: &Condition, form: Form) -> Option<String> {
        let Condition::Has(axis, test) = refused else { return None };
        let (names, rest) = test.names_and_rest();
        let others = NameSet::any().minus(&names);
        if rest.is_empty() && *axis == Axis::Child && names.is_open() && !others.is_empty() {
            let allowed = listed(self.names(&others, NodeKind::Element, Number::One), "or");
            return Some(match form {
                Form::Main => format!("needs each child element to be {allowed}"),
                _ => format!("{} each child element is {allowed}", form.pick("in which", "be one in which")),
            });
        }
        let (lacking, having): (Vec<_>, Vec<_>) = rest.iter().cloned().partition(Condition::has_negation);
        let demand = Some(!Condition::all(lacking)).filter(|_| is_of_lack(refused))?;
        let node = Condition::all([Condition::named(names)].into_iter().chain(having));
        let node = either(self.nodes(&node, axis.node_kind(), Number::One));
        let (node, place) = (bare(&node), place(*axis));
        Some(match (axis, form) {
            (Axis::Attribute, Form::Main) => format!("can have {node} only as {}", self.value(&demand)),
            (Axis::Attribute, _) => {
                format!("{} {node}, if any, is {}", form.pick("whose", "be one whose"), self.value(&demand))
            }
            (_, Form::Main) => format!("needs each {node}{place} to {}", self.qualifier(&demand, Form::Infinitive)),
            _ => {
                let start = form.pick("where", "be one where");
                format!("{start} each {node}{place} is one {}", self.qualifier(&demand, Form::Relative))
            }
        })
    }

    /// The words after a name that set some elements of that name apart, such as "with `@id`" or "after `title`".
    fn qualifier(&mut self, test: &Condition, form: Form) -> String {
        let is = form.pick("that is", "be");
        match test {
            Condition::Kind(kind, _) => {
                let likeness = if kind.fit == Fit::Exact { "of the kind" } else { "like" };
                format!("{}{likeness} {}", form.pick("", "be "), kind_names(kind))
            }
            _ if is_value(test) => format!("{is} {}", self.value(test)),
            Condition::All(parts) => {
                let is_place = |part: &Condition| matches!(part, Condition::Has(axis, _) if axis.is_sideways());
                let is_choice = |part: &Condition| part.disjuncts().len() > 1;
                let mut words = String::new();
                for part in parts.iter().sorted_by_key(|part| (is_place(part), is_choice(part), part.has_negation())) {
                    // "With `@id` after `title`" needs no "and".
                    let is_attached = is_place(part) && form == Form::Relative && !words.contains(" or ");
                    words += if words.is_empty() {
                        ""
                    } else if is_attached {
                        " "
                    } else {
                        " and "
                    };
                    words += if is_choice(part) { "either " } else { "" };
                    words += &self.qualifier(part, form);
                }
                words
            }
            Condition::Any(parts) => parts.iter().map(|part| self.qualifier(part, form)).join(" or "),
            Condition::Named(names) if names.is_open() && *names != NameSet::any() => {
                let others = self.names(&NameSet::any().minus(names), NodeKind::Element, Number::One);
                format!("{} {}", form.pick("that is not", "be other than"), listed(others, "or"))
            }
            Condition::Named(names) => {
                format!("{is} {}", listed(self.names(names, NodeKind::Element, Number::One), "or"))
            }
            Condition::IsText => format!("{is} text"),
            Condition::Has(axis @ (Axis::Preceding | Axis::Following | Axis::Previous | Axis::Next), other) => {
                let side = match axis {
                    Axis::Preceding => "after",
                    Axis::Following => "before",
                    Axis::Previous => "right after",
                    _ => "right before",
                };
                format!(
                    "{}{side} {}",
                    form.pick("", "come "),
                    either(self.nodes(other, NodeKind::Element, Number::One))
                )
            }
            Condition::Not(inner) => self.denial(inner, form),
            _ => format!("{} {}", form.pick("with", "have"), self.noun(test)),
        }
    }

    /// Like [`Self::qualifier`], for the elements that fail the test.
    fn denial(&mut self, test: &Condition, form: Form) -> String {
        let denied = |parts: &[Condition]| parts.iter().map(|part| !part.clone()).collect_vec();
        match test {
            Condition::Kind(kind, _) => {
                let likeness = if kind.fit == Fit::Exact { "of another kind than" } else { "unlike" };
                format!("{}{likeness} {}", form.pick("", "be "), kind_names(kind))
            }
            Condition::All(parts) => self.qualifier(&Condition::Any(denied(parts)), form),
            Condition::Any(parts) => self.qualifier(&Condition::All(denied(parts)), form),
            Condition::Named(names) => self.qualifier(&Condition::named(NameSet::any().minus(names)), form),
            Condition::IsText => format!("{} an element", form.pick("that is", "be")),
            Condition::Count(count) => format!("{} other than {}", form.pick("with", "have"), self.count(count)),
            _ => self
                .universal(test, form)
                .unwrap_or_else(|| format!("{} {}", form.pick("with", "have"), self.none_of(test))),
        }
    }
}
