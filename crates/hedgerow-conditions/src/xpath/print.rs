//! Writes conditions as XPath, in forms that the validators evaluate alike. [`super::workarounds`] has the reasons for the odd
//! ones.

use std::sync::Arc;

use hedgerow_datatypes::Builtin;
use hedgerow_grammar::{NameSet, Occurs, OrderedSet, Prefixes};
use hedgerow_xml::XML;
use itertools::Itertools;

use super::dialect::Dialect;
use super::expression::{Binding, Expression, joined, negated, tight};
use super::values::{COLLAPSED, SEPARATOR, comparison, demands, sequence, string_for, text_of};
use super::variables::{Variables, first_of};
use crate::condition::NodeKind;
use crate::{Amount, Axis, Condition, Count};

/// Up to this many alternatives are written one by one. More are written as a union, a list or a complement.
pub(super) const MAX_SPELLED_OUT: usize = 3;

/// What the paths to some nodes are for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Purpose {
    /// To test whether there is such a node. `a/b` may then stand for `a[b]`.
    Existence,
    /// To count the nodes, so the paths must end at them.
    Counting,
}

/// Writes conditions, and remembers what they need declared.
pub struct Printer<'a> {
    pub(super) dialect: Dialect,
    prefixes: &'a mut Prefixes,
    /// The namespace of the element names that are written without a prefix.
    pub default_namespace: Arc<str>,
    /// The namespaces whose prefixes have been used.
    pub namespaces: OrderedSet<Arc<str>>,
    /// In Schematron, the expressions for which `$text1`, `$text2` and so on must stand. Processors of Schematron copy a
    /// test to where braces have a meaning, so text that has any is kept out of it.
    pub constants: OrderedSet<String>,
    /// In Schematron, the variables for long lists and for kinds. Without them, both are written out.
    pub variables: Option<Variables<'a>>,
}

impl<'a> Printer<'a> {
    /// A printer that takes its prefixes from these, where `xs` must be that of XSD.
    pub fn new(dialect: Dialect, prefixes: &'a mut Prefixes) -> Self {
        Self {
            dialect,
            prefixes,
            default_namespace: Arc::default(),
            namespaces: OrderedSet::default(),
            constants: OrderedSet::default(),
            variables: None,
        }
    }

    /// The condition as a test of an element.
    pub fn test(&mut self, condition: &Condition) -> String {
        match self.variables {
            Some(_) => self.expression(condition, NodeKind::Element).0,
            None => self.expression(&condition.without_kinds(), NodeKind::Element).0,
        }
    }

    /// The prefix of a namespace, for a message.
    pub(crate) fn prefix(&mut self, namespace: &str) -> Arc<str> {
        self.prefixes.get(namespace)
    }

    /// An XSLT pattern for the elements of a context, which asks only for their names and their ancestors.
    pub fn pattern(&mut self, context: &Condition) -> String {
        // XSLT 1.0 allows no variable in a pattern.
        let variables = self.variables.take();
        let pattern = context.disjuncts().iter().flat_map(|one| self.patterns(one)).join(" | ");
        self.variables = variables;
        pattern
    }

    /// The XSLT patterns for the attributes with these names, on the elements of one alternative of a context.
    pub fn attribute_patterns(&mut self, context: &Condition, names: &NameSet) -> Vec<String> {
        let steps = self.name_steps(names, Axis::Attribute);
        self.patterns(context).iter().cartesian_product(steps).map(|(owner, step)| format!("{owner}/{step}")).collect()
    }

    /// The patterns for one alternative of a context. A pattern has no parentheses, so each choice is multiplied out.
    fn patterns(&mut self, context: &Condition) -> Vec<String> {
        let is_root = !Condition::has(Axis::Parent, Condition::any_name());
        let mut above = vec![String::new()];
        let mut rest = Vec::new();
        for part in context.conjuncts() {
            match part {
                Condition::Has(Axis::Parent, parent) => {
                    above =
                        parent.disjuncts().iter().flat_map(|one| self.patterns(one)).map(|path| path + "/").collect();
                }
                _ if *part == is_root => above = vec!["/".into()],
                _ => rest.push(part.clone()),
            }
        }
        let (names, tests) = named(&Condition::all(rest));
        let predicate = self.predicate(&tests, NodeKind::Element);
        let mut steps = self.name_steps(&names, Axis::Parent);
        // Rather than repeat the predicate for each of many names.
        if steps.len() > MAX_SPELLED_OUT && !predicate.is_empty() {
            steps = vec![format!("*[{}]", self.name_test(&names, NodeKind::Element).0)];
        }
        above.iter().cartesian_product(steps).map(|(above, step)| format!("{above}{step}{predicate}")).collect()
    }

    /// A string literal, or a variable that stands for it.
    pub(super) fn quoted(&mut self, text: &str) -> String {
        let quoted = self.dialect.quoted(text);
        match self.dialect != Dialect::XPath2 && text.contains(['{', '}']) {
            true => format!("$text{}", self.constants.insert_full(quoted).0 + 1),
            false => quoted,
        }
    }

    /// The name with the prefix that it needs, which is remembered for the declarations.
    pub(super) fn qualified(&mut self, namespace: &str, local: &str, kind: NodeKind) -> String {
        if namespace.is_empty() || (kind == NodeKind::Element && *self.default_namespace == *namespace && local != "*")
        {
            return local.into();
        }
        self.namespaces.extend((namespace != XML).then(|| namespace.into()));
        format!("{}:{local}", self.prefixes.get(namespace))
    }

    /// The condition as a test of a node of this kind.
    fn expression(&mut self, condition: &Condition, kind: NodeKind) -> Expression {
        match condition {
            Condition::All(parts) => match parts.split_first() {
                // `self::a[@b]`, which is shorter than `self::a and @b`.
                Some((Condition::Named(names), rest)) if names.single().is_some() && kind == NodeKind::Element => {
                    let own = self.name_test(names, NodeKind::Element).0;
                    tight(own + &self.predicate(&Condition::all(rest.to_vec()), NodeKind::Element))
                }
                // The step that leads here already says that the node has a name.
                Some((Condition::Named(names), rest)) if *names == NameSet::any() => {
                    self.expression(&Condition::all(rest.to_vec()), kind)
                }
                _ => joined(parts.iter().map(|part| self.expression(part, kind)).collect(), Binding::And),
            },
            Condition::Any(parts) => self.disjunction(parts, kind),
            Condition::Not(inner) => match &**inner {
                Condition::Named(names) if names.is_open() => self.name_test(&NameSet::any().minus(names), kind),
                _ => negated(self.expression(inner, kind)),
            },
            Condition::Named(names) => self.name_test(names, kind),
            Condition::IsText => tight("self::text()[normalize-space()]".into()),
            Condition::Value(datatype) if text_of(condition).is_none() => {
                let parts = demands(datatype, self.dialect, &mut |text| self.quoted(text)).unwrap_or_default();
                joined(parts.into_iter().map(tight).collect(), Binding::And)
            }
            Condition::Value(_) => self.disjunction(std::slice::from_ref(condition), kind),
            Condition::Has(axis, test) => self.has(*axis, test),
            Condition::Count(count) => self.count(count),
            // Only the rule's own element can come here, since a predicate has its kinds written out.
            Condition::Kind(own, test) => {
                let value = self.expression(&test.without_kinds(), kind).0;
                tight(self.in_rule(value, &first_of(&own.names)))
            }
            Condition::Enclosed(tests) => {
                let [stop, wanted] =
                    [&!tests[0].clone(), &tests[1]].map(|test| self.expression(test, NodeKind::Element).0);
                tight(format!("ancestor::*[{stop}][1][{wanted}]"))
            }
            Condition::Inside(inside) => {
                // XPath 1.0 cannot follow a chain of any length, but it can count the descendants that are below a
                // barred name.
                let (passed, wanted) = &**inside;
                let [barred, wanted] = [&Condition::named(NameSet::any().minus(passed)), wanted].map(|test| {
                    let (names, rest) = named(test);
                    match &self.name_steps(&names, Axis::Descendant)[..] {
                        [only] => format!("{only}{}", self.predicate(&rest, NodeKind::Element)),
                        _ => format!("*{}", self.predicate(test, NodeKind::Element)),
                    }
                });
                tight(format!("count(.//{wanted}) > count(.//{barred}//{wanted})"))
            }
        }
    }

    /// That some node on the axis passes the test.
    fn has(&mut self, axis: Axis, test: &Condition) -> Expression {
        let mut parts = Vec::new();
        let mut rest = test.disjuncts().to_vec();
        // XPath 1.0 has no `except`. To have a child other than many names is shortest as a comparison of counts.
        rest.retain(|node| {
            let (Condition::Named(names), Dialect::XPath1) = (node, self.dialect) else { return true };
            let Some(others) = self.all_others(names, axis) else { return true };
            parts.push(tight(format!("count(*) > count({others})")));
            false
        });
        let paths = self.paths(axis, &Condition::Any(rest), Purpose::Existence);
        match paths.len() > MAX_SPELLED_OUT {
            true => parts.push(Expression(paths.join(" | "), Binding::Union)),
            false => parts.extend(paths.into_iter().map(tight)),
        }
        joined(parts, Binding::Or)
    }

    fn disjunction(&mut self, parts: &[Condition], kind: NodeKind) -> Expression {
        // `not(a) or not(b) or c` reads better as `not(a and b) or c`.
        let refused = parts.iter().take_while(|part| matches!(part, Condition::Not(_))).count();
        let refusals = parts[..refused].iter().map(|part| self.expression(&!part.clone(), kind)).collect_vec();
        let mut written = Vec::from_iter((refused > 0).then(|| negated(joined(refusals, Binding::And))));
        // Single values are gathered into one comparison with a list.
        for builtin in [Builtin::Token, Builtin::String] {
            let texts = parts.iter().filter_map(text_of).filter(|text| text.0 == builtin).map(|text| text.1);
            written.extend(self.one_of(builtin, texts.collect()));
        }
        let others = parts[refused..].iter().filter(|part| text_of(part).is_none());
        written.extend(others.map(|part| self.expression(part, kind)));
        joined(written, Binding::Or)
    }

    /// Tests of which one holds if the string is one of these.
    fn one_of(&mut self, builtin: Builtin, mut texts: Vec<&str>) -> Vec<Expression> {
        let string = string_for(builtin);
        let list = self.value_list(builtin, &mut texts);
        let mut tests = Vec::from_iter(list.map(|list| self.has_listed_value(builtin, &list)));
        if self.dialect != Dialect::XPath1 && !texts.is_empty() {
            let items = texts.drain(..).map(|text| self.quoted(text)).collect_vec();
            tests.push(format!("{string} = {}", sequence(&items)));
        } else if string == COLLAPSED && texts.len() > MAX_SPELLED_OUT {
            // XPath 1.0 has no sequences, so the list is one string, which is searched.
            let list =
                format!("{SEPARATOR}{}{SEPARATOR}", texts.extract_if(.., |text| !text.is_empty()).join(SEPARATOR));
            tests.push(format!("contains({}, concat('{SEPARATOR}', {string}, '{SEPARATOR}'))", self.quoted(&list)));
        }
        tests.extend(texts.into_iter().map(|text| format!("{string} = {}", self.quoted(text))));
        tests.into_iter().map(tight).collect()
    }

    fn count(&mut self, Count { attributes, children, amount }: &Count) -> Expression {
        let paths = [
            self.paths(Axis::Attribute, attributes, Purpose::Counting),
            self.paths(Axis::Child, children, Purpose::Counting),
        ];
        let count = format!("count({})", paths.concat().join(" | "));
        let bound = |operator, limit: u64| tight(format!("{count} {} {limit}", comparison(operator, self.dialect)));
        match *amount {
            Amount::Even => tight(format!("{count} mod 2 = 0")),
            Amount::Within(Occurs { min, max }) if max == Some(min) => bound("=", min),
            Amount::Within(Occurs { min, max }) => {
                let bounds = [(min > 0).then(|| bound(">=", min)), max.map(|max| bound("<=", max))];
                joined(bounds.into_iter().flatten().collect(), Binding::And)
            }
        }
    }

    pub(super) fn predicate(&mut self, test: &Condition, kind: NodeKind) -> String {
        // A variable of the rule is about the rule's element, so it means nothing at any other node.
        if *test == Condition::TRUE {
            String::new()
        } else {
            format!("[{}]", self.expression(&test.without_kinds(), kind).0)
        }
    }

    /// Paths that together select the nodes on the axis that pass the test.
    pub(super) fn paths(&mut self, axis: Axis, test: &Condition, purpose: Purpose) -> Vec<String> {
        let (texts, nodes): (Vec<_>, Vec<_>) =
            test.disjuncts().iter().cloned().partition(|one| *one == Condition::IsText);
        // Attributes and children get a path for each alternative. A longer axis is written once, with all of them in a
        // predicate.
        let is_direct = matches!(axis, Axis::Attribute | Axis::Child);
        let nodes = if is_direct || nodes.is_empty() { nodes } else { vec![Condition::any(nodes)] };
        let start = match axis {
            Axis::Attribute | Axis::Child | Axis::Nth(_) | Axis::NthLast(_) => "",
            Axis::Descendant => ".//",
            Axis::Following | Axis::Next => "following-sibling::",
            Axis::Preceding | Axis::Previous => "preceding-sibling::",
            Axis::Parent => "parent::",
            Axis::Ancestor => "ancestor::",
        };
        let position = match axis {
            Axis::Nth(before) => Some((usize::from(before) + 1).to_string()),
            Axis::NthLast(0) => Some("last()".into()),
            Axis::NthLast(after) => Some(format!("last() - {after}")),
            Axis::Next | Axis::Previous => Some("1".into()),
            _ => None,
        };
        let mut paths = Vec::new();
        for node in &nodes {
            let (names, tests) = named(node);
            if let Some((variable, rest)) = (axis == Axis::Child).then(|| self.children_of_a_kind(node)).flatten() {
                paths.push(variable + &self.onward(&rest, axis, purpose));
                continue;
            }
            let is_one_step = is_direct || !matches!(node, Condition::Any(_));
            // A position counts among all elements, so then the names must go into a predicate after it.
            let steps = if position.is_none() && is_one_step { self.name_steps(&names, axis) } else { Vec::new() };
            match &steps[..] {
                [step] => paths.push(format!("{start}{step}{}", self.onward(&tests, axis, purpose))),
                [_, ..] if is_direct && tests == Condition::TRUE => paths.extend(steps),
                [_, ..] if is_direct => {
                    paths.push(format!("({}){}", steps.join(" | "), self.onward(&tests, axis, purpose)))
                }
                _ => {
                    let position = position.as_ref().map(|position| format!("[{position}]")).unwrap_or_default();
                    let test = if *node == Condition::any_name() { &Condition::TRUE } else { node };
                    paths.push(format!("{start}*{position}{}", self.predicate(test, NodeKind::Element)));
                }
            }
        }
        paths.extend(texts.first().map(|_| format!("{start}text()[normalize-space()]")));
        paths
    }

    /// What follows a step for its further tests: a predicate, or `/b` where that says as much as `[b]`.
    fn onward(&mut self, tests: &Condition, axis: Axis, purpose: Purpose) -> String {
        if let Condition::Has(next, test) = tests
            && purpose == Purpose::Existence
            && *next != Axis::Descendant
            && let [only] = &self.paths(*next, &test.without_kinds(), Purpose::Existence)[..]
            && !only.starts_with('(')
        {
            return format!("/{only}");
        }
        self.predicate(tests, axis.node_kind())
    }
}

/// The names that a test asks for first, and the rest of it.
fn named(test: &Condition) -> (NameSet, Condition) {
    match test.conjuncts() {
        [Condition::Named(names), rest @ ..] => (names.clone(), Condition::all(rest.to_vec())),
        _ => (NameSet::any(), test.clone()),
    }
}
