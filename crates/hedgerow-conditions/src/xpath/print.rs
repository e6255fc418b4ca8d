//! Writes conditions as XPath, in the forms that both Xerces and xmlschema evaluate alike.

use std::sync::Arc;

use hedgerow_datatypes::Builtin;
use hedgerow_grammar::{Name, NameSet, Occurs, OrderedSet, Prefixes};
use hedgerow_xml::XML;
use itertools::Itertools;

use super::dialect::Dialect;
use super::values::{COLLAPSED, comparison, demands, sequence, string_for};
use crate::{Amount, Axis, Condition, Count};

/// Xerces shows an assertion the namespace declarations as attributes.
pub(super) const DECLARATION: &str = "^xmlns(:|$)";
/// What stands between the members of a long list in XPath 1.0. No collapsed string holds it.
pub(super) const SEPARATOR: &str = "  ";
const LONGEST_CHAIN: usize = 3;

/// How tightly an expression holds together.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Binding {
    Or,
    And,
    Union,
    Tight,
}

struct Expression(String, Binding);

fn tight(text: String) -> Expression {
    Expression(text, Binding::Tight)
}

fn joined(mut parts: Vec<Expression>, binding: Binding) -> Expression {
    let (word, none) = if binding == Binding::Or { (" or ", "false()") } else { (" and ", "true()") };
    // Parentheses around `and` or a union say nothing, but help a reader.
    let wrapped =
        |Expression(text, own)| if own == binding || own == Binding::Tight { text } else { format!("({text})") };
    match parts.len() {
        0 => tight(none.into()),
        1 => parts.swap_remove(0),
        _ => Expression(parts.into_iter().map(wrapped).join(word), binding),
    }
}

fn negated(inner: Expression) -> Expression {
    tight(format!("not({})", inner.0))
}

/// Writes conditions, and remembers what they need declared.
pub struct Printer<'a> {
    dialect: Dialect,
    prefixes: &'a mut Prefixes,
    /// That of the element names that are written without a prefix.
    pub default_namespace: Arc<str>,
    /// The namespaces whose prefixes have been used.
    pub namespaces: OrderedSet<Arc<str>>,
    /// In XPath 1.0, the expressions for which `$text1`, `$text2` and so on must stand. Processors of Schematron copy a
    /// test to where braces have a meaning, so text that has any is kept out of it.
    pub constants: OrderedSet<String>,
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
        }
    }

    /// The condition as a test of an element.
    pub fn test(&mut self, condition: &Condition) -> String {
        self.expression(condition, false).0
    }

    /// An XSLT pattern for the elements of a context, which asks only for their names and their ancestors.
    pub fn pattern(&mut self, context: &Condition) -> String {
        context.disjuncts().iter().flat_map(|one| self.patterns(one)).join(" | ")
    }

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
        let predicate = self.predicate(&tests, false);
        let mut steps = self.name_steps(&names, Axis::Parent);
        if steps.len() > LONGEST_CHAIN && !predicate.is_empty() {
            steps = vec![format!("*[{}]", self.name_test(&names, false).0)];
        }
        above.iter().cartesian_product(steps).map(|(above, step)| format!("{above}{step}{predicate}")).collect()
    }

    fn quoted(&mut self, text: &str) -> String {
        let quoted = self.dialect.quoted(text);
        match self.dialect == Dialect::XPath1 && text.contains(['{', '}']) {
            true => format!("$text{}", self.constants.insert_full(quoted).0 + 1),
            false => quoted,
        }
    }

    fn qualified(&mut self, namespace: &str, local: &str, is_attribute: bool) -> String {
        if namespace.is_empty() || (!is_attribute && *self.default_namespace == *namespace && local != "*") {
            return local.into();
        }
        self.namespaces.extend((namespace != XML).then(|| namespace.into()));
        format!("{}:{local}", self.prefixes.get(namespace))
    }

    fn expression(&mut self, condition: &Condition, is_attribute: bool) -> Expression {
        match condition {
            Condition::All(parts) => match parts.split_first() {
                Some((Condition::Named(names), rest)) if names.single().is_some() && !is_attribute => {
                    let own = self.name_test(names, false).0;
                    tight(own + &self.predicate(&Condition::all(rest.to_vec()), false))
                }
                Some((Condition::Named(names), rest)) if *names == NameSet::any() => {
                    self.expression(&Condition::all(rest.to_vec()), is_attribute)
                }
                _ => joined(parts.iter().map(|part| self.expression(part, is_attribute)).collect(), Binding::And),
            },
            Condition::Any(parts) => self.disjunction(parts, is_attribute),
            Condition::Not(inner) => match &**inner {
                Condition::Named(names) if names.is_open() => {
                    self.name_test(&NameSet::any().minus(names), is_attribute)
                }
                _ => negated(self.expression(inner, is_attribute)),
            },
            Condition::Named(names) => self.name_test(names, is_attribute),
            Condition::IsText => tight("self::text()[normalize-space()]".into()),
            Condition::Value(datatype) if text_of(condition).is_none() => {
                let parts = demands(datatype, self.dialect).unwrap_or_default();
                joined(parts.into_iter().map(tight).collect(), Binding::And)
            }
            Condition::Value(_) => self.disjunction(std::slice::from_ref(condition), is_attribute),
            Condition::Has(axis, test) => self.has(*axis, test),
            Condition::Count(count) => self.count(count),
            Condition::Enclosed(sets) => {
                let [passed, wanted] = sets.each_ref().map(|names| self.name_test(names, false).0);
                tight(format!("ancestor::*[not({passed})][1][{wanted}]"))
            }
            Condition::Inside(sets) => {
                let [passed, wanted] = &**sets;
                let [barred, wanted] = [&NameSet::any().minus(passed), wanted].map(|names| {
                    match &self.name_steps(names, Axis::Descendant)[..] {
                        [only] => only.clone(),
                        _ => format!("*[{}]", self.name_test(names, false).0),
                    }
                });
                tight(format!("count(.//{wanted}) > count(.//{barred}//{wanted})"))
            }
        }
    }

    fn has(&mut self, axis: Axis, test: &Condition) -> Expression {
        let mut parts = Vec::new();
        let mut rest = test.disjuncts().to_vec();
        rest.retain(|node| {
            let (Condition::Named(names), Dialect::XPath1) = (node, self.dialect) else { return true };
            self.all_others(names, axis)
                .map(|others| parts.push(tight(format!("count(*) > count({others})"))))
                .is_none()
        });
        let paths = self.paths(axis, &Condition::Any(rest), true);
        match paths.len() > LONGEST_CHAIN {
            true => parts.push(Expression(paths.join(" | "), Binding::Union)),
            false => parts.extend(paths.into_iter().map(tight)),
        }
        joined(parts, Binding::Or)
    }

    fn disjunction(&mut self, parts: &[Condition], is_attribute: bool) -> Expression {
        let refused = parts.iter().take_while(|part| matches!(part, Condition::Not(_))).count();
        let refusals = parts[..refused].iter().map(|part| self.expression(&!part.clone(), is_attribute)).collect_vec();
        let mut written = Vec::from_iter((refused > 0).then(|| negated(joined(refusals, Binding::And))));
        for builtin in [Builtin::Token, Builtin::String] {
            let texts = parts.iter().filter_map(text_of).filter(|text| text.0 == builtin).map(|text| text.1);
            written.extend(self.one_of(string_for(builtin), texts.collect()));
        }
        let others = parts[refused..].iter().filter(|part| text_of(part).is_none());
        written.extend(others.map(|part| self.expression(part, is_attribute)));
        joined(written, Binding::Or)
    }

    /// Tests of which one holds if the string is one of these.
    fn one_of(&mut self, string: &str, mut texts: Vec<&str>) -> Vec<Expression> {
        let mut tests = Vec::new();
        if self.dialect == Dialect::XPath2 && !texts.is_empty() {
            let items = texts.drain(..).map(|text| self.quoted(text)).collect_vec();
            tests.push(format!("{string} = {}", sequence(&items)));
        } else if string == COLLAPSED && texts.len() > LONGEST_CHAIN {
            let list =
                format!("{SEPARATOR}{}{SEPARATOR}", texts.extract_if(.., |text| !text.is_empty()).join(SEPARATOR));
            tests.push(format!("contains({}, concat('{SEPARATOR}', {string}, '{SEPARATOR}'))", self.quoted(&list)));
        }
        tests.extend(texts.into_iter().map(|text| format!("{string} = {}", self.quoted(text))));
        tests.into_iter().map(tight).collect()
    }

    fn count(&mut self, Count { attributes, children, amount }: &Count) -> Expression {
        let paths = [self.paths(Axis::Attribute, attributes, false), self.paths(Axis::Child, children, false)];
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

    fn predicate(&mut self, test: &Condition, is_attribute: bool) -> String {
        if *test == Condition::TRUE { String::new() } else { format!("[{}]", self.expression(test, is_attribute).0) }
    }

    /// Paths that have the nodes between them. With `may_go_on`, they may instead lead to what those nodes have.
    fn paths(&mut self, axis: Axis, test: &Condition, may_go_on: bool) -> Vec<String> {
        let (texts, nodes): (Vec<_>, Vec<_>) =
            test.disjuncts().iter().cloned().partition(|one| *one == Condition::IsText);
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
        let place = match axis {
            Axis::Nth(before) => Some((usize::from(before) + 1).to_string()),
            Axis::NthLast(0) => Some("last()".into()),
            Axis::NthLast(after) => Some(format!("last() - {after}")),
            Axis::Next | Axis::Previous => Some("1".into()),
            _ => None,
        };
        let mut paths = Vec::new();
        for node in &nodes {
            let (names, tests) = named(node);
            let is_one_step = is_direct || !matches!(node, Condition::Any(_));
            let steps = if place.is_none() && is_one_step { self.name_steps(&names, axis) } else { Vec::new() };
            match &steps[..] {
                [step] => paths.push(format!("{start}{step}{}", self.onward(&tests, axis, may_go_on))),
                [_, ..] if is_direct && tests == Condition::TRUE => paths.extend(steps),
                [_, ..] if is_direct => {
                    paths.push(format!("({}){}", steps.join(" | "), self.onward(&tests, axis, may_go_on)))
                }
                _ => {
                    let place = place.as_ref().map(|place| format!("[{place}]")).unwrap_or_default();
                    let test = if *node == Condition::any_name() { &Condition::TRUE } else { node };
                    paths.push(format!("{start}*{place}{}", self.predicate(test, false)));
                }
            }
        }
        paths.extend(texts.first().map(|_| format!("{start}text()[normalize-space()]")));
        paths
    }

    /// `/b` where that says as much as `[b]`.
    fn onward(&mut self, tests: &Condition, axis: Axis, may_go_on: bool) -> String {
        if let Condition::Has(next, test) = tests
            && may_go_on
            && *next != Axis::Descendant
            && let [only] = &self.paths(*next, test, true)[..]
            && !only.starts_with('(')
        {
            return format!("/{only}");
        }
        self.predicate(tests, axis == Axis::Attribute)
    }

    /// The union of the children that do not have these names, if those are many and can be listed.
    fn all_others(&mut self, names: &NameSet, axis: Axis) -> Option<String> {
        let others = NameSet::any().minus(names);
        (axis == Axis::Child && !others.is_wildcard() && others.mentioned().len() > LONGEST_CHAIN)
            .then(|| self.name_steps(&others, axis).join(" | "))
    }

    /// Steps that have these names between them.
    fn name_steps(&mut self, names: &NameSet, axis: Axis) -> Vec<String> {
        let is_attribute = axis == Axis::Attribute;
        let mark = if is_attribute { "@" } else { "" };
        let is_plain = !names.is_open() && !names.covers("") && names.listed().count() == names.mentioned().len();
        if is_plain {
            let listed = names.listed().map(|name| (&name.namespace, &*name.local));
            let all = listed.chain(names.namespaces().iter().map(|namespace| (namespace, "*")));
            return all
                .map(|(namespace, local)| format!("{mark}{}", self.qualified(namespace, local, is_attribute)))
                .collect();
        }
        let mut step = format!("{mark}*");
        if let Some(others) = self.all_others(names, axis).filter(|_| self.dialect == Dialect::XPath2) {
            return vec![format!("(* except ({others}))")];
        }
        if *names != NameSet::any() {
            step += &format!("[{}]", self.name_test(names, is_attribute).0);
        }
        if is_attribute && self.dialect == Dialect::XPath2 {
            step += &format!("[not(matches(name(), '{DECLARATION}'))]");
        }
        vec![step]
    }

    fn name_test(&mut self, names: &NameSet, is_attribute: bool) -> Expression {
        let mut of_names = |is_listed: bool| {
            let all = names.mentioned().iter().filter(|name| names.contains(name) == is_listed);
            all.map(|name| self.has_name(name, is_attribute)).collect_vec()
        };
        let mut listed = of_names(true);
        let mut refused = of_names(false);
        let mut namespaces =
            names.namespaces().iter().map(|namespace| self.is_in(namespace, is_attribute)).collect_vec();
        let mut wildcard = Vec::new();
        match names.is_open() {
            true => refused.append(&mut namespaces),
            false => wildcard.push(joined(namespaces, Binding::Or)),
        }
        wildcard.extend((!refused.is_empty()).then(|| negated(joined(refused, Binding::Or))));
        listed.extend(names.is_wildcard().then(|| joined(wildcard, Binding::And)));
        joined(listed, Binding::Or)
    }

    fn has_name(&mut self, name: &Name, is_attribute: bool) -> Expression {
        match &*name.namespace {
            _ if !is_attribute => tight(format!("self::{}", self.qualified(&name.namespace, &name.local, false))),
            "" | XML => tight(format!("name() = '{}'", self.qualified(&name.namespace, &name.local, true))),
            other => {
                Expression(format!("{} and local-name() = '{}'", self.is_in(other, true).0, name.local), Binding::And)
            }
        }
    }

    fn is_in(&mut self, namespace: &str, is_attribute: bool) -> Expression {
        tight(match namespace {
            // Xerces can do nothing else with the namespace of such a name.
            "" if self.dialect == Dialect::XPath2 => "string-length(namespace-uri()) = 0".into(),
            _ if is_attribute || namespace.is_empty() => format!("namespace-uri() = {}", self.quoted(namespace)),
            _ => format!("self::{}", self.qualified(namespace, "*", false)),
        })
    }
}

/// The names that a test asks for first, and the rest of it.
fn named(test: &Condition) -> (NameSet, Condition) {
    match test.conjuncts() {
        [Condition::Named(names), rest @ ..] => (names.clone(), Condition::all(rest.to_vec())),
        _ => (NameSet::any(), test.clone()),
    }
}

/// The text, if the condition is that the string is just that, with its blanks as they are or collapsed.
fn text_of(condition: &Condition) -> Option<(Builtin, &str)> {
    let Condition::Value(datatype) = condition else { return None };
    Some((datatype.builtin(), datatype.literal()?.text()))
        .filter(|text| matches!(text.0, Builtin::Token | Builtin::String))
}
