//! Wraps what stands alone in an annotation in the rule and the pattern that Schematron needs around it.

use hedgerow_conditions::context::Contexts;
use hedgerow_conditions::{Axis, Condition, Dialect, Printer};
use hedgerow_format::{Part, Subjects, needs_context};
use hedgerow_grammar::{Diagnostic, Grammar, NameSet, OrderedMap, Prefixes, RuleId, Span};
use hedgerow_xml::{Element, Node};
use itertools::Itertools;

use super::expressions::uses_variable;
use super::prefixes::Namespaces;
use super::unit::{Unit, is, span};
use crate::markup::element;

const NAMESAKES: &str = "it is not checked where nothing tells its element from another of the same name";

/// Writes the contexts for one grammar.
struct Finder<'a> {
    contexts: Contexts<'a>,
    /// The rules that the start reaches, by their place.
    rules: OrderedMap<Span, Vec<RuleId>>,
    prefixes: Prefixes,
}

/// Leaves no assertion without a rule, no rule without a context, and no rule without a pattern.
pub(super) fn complete(
    units: &mut [Unit],
    grammar: Option<&Grammar>,
    namespaces: &mut Namespaces,
    problems: &mut Vec<Diagnostic>,
    warnings: &mut Vec<Diagnostic>,
) {
    let mut finder = None;
    for unit in units {
        wrap(&mut unit.parts);
        for pattern in unit.parts.iter_mut().filter(|part| is(part, "pattern") && needs_context(part)) {
            let finder = grammar.map(|grammar| finder.get_or_insert_with(|| Finder::new(grammar, namespaces)));
            let (context, doubt) = finder.map(|finder| finder.context(&unit.subjects, namespaces)).unwrap_or_default();
            pattern.children.retain_mut(|node| {
                let Node::Element(rule) = node else { return true };
                if !(is(rule, "rule") && needs_context(rule)) {
                    return true;
                }
                let at = span(rule);
                let said =
                    |why: &str| Diagnostic::new(at, format!("this Schematron assertion has no `context`; {why}"));
                let help = "put it in a `rule` with a `context`";
                if unit.subjects.all.is_empty() && doubt.is_none() {
                    problems.push(said("it annotates no element or attribute").help(help));
                } else if let Some(why) =
                    doubt.or(context.is_empty().then_some("no valid document has what it annotates"))
                {
                    warnings.push(said(why).help(help));
                }
                rule.attributes.extend(element("rule").with("context", &context).attributes);
                !context.is_empty()
            });
        }
        // A pattern that has lost its only rule stays if a phase may name it.
        unit.parts.retain(|part| !(is(part, "pattern") && part.children.is_empty() && part.attributes.is_empty()));
    }
}

/// An element that stands where the first of its children does.
fn around(local: &str, children: Vec<Element>) -> Element {
    Element { file: children[0].file, range: children[0].range.clone(), ..element(local) }.holding(children)
}

/// Gives the assertions of a unit one rule, and each rule a pattern of its own, since in a pattern only one rule fires.
fn wrap(parts: &mut Vec<Element>) {
    let is_assertion = |part: &Element| ["assert", "report", "extends"].iter().any(|local| is(part, local));
    let assertions = parts.extract_if(.., |part| is_assertion(part)).collect_vec();
    if !assertions.is_empty() {
        // A `let` beside an assertion is evaluated at the same node. It stays global too if another rule needs it.
        let variables = parts.iter().filter(|part| is(part, "let")).cloned().collect_vec();
        let mut users = parts.iter().filter(|part| !is(part, "let")).cloned().collect_vec();
        let mut needed = Vec::new();
        for variable in variables.iter().rev() {
            if users.iter().any(|user| uses_variable(user, variable.get("name").unwrap_or_default())) {
                needed.push(span(variable));
                users.push(variable.clone());
            }
        }
        parts.retain(|part| !is(part, "let") || needed.contains(&span(part)));
        let mut rule = around("rule", assertions);
        rule.children.splice(0..0, variables.into_iter().map(Node::from));
        parts.push(rule);
    }
    for part in parts {
        if is(part, "rule") {
            *part = around("pattern", vec![part.clone()]);
        } else if is(part, "pattern") {
            let loose = super::iso::take(part, is_assertion);
            part.children.extend((!loose.is_empty()).then(|| around("rule", loose).into()));
        }
    }
}

impl<'a> Finder<'a> {
    fn new(grammar: &'a Grammar, namespaces: &Namespaces) -> Self {
        let mut rules = OrderedMap::<Span, Vec<RuleId>>::default();
        grammar.reachable().into_iter().for_each(|rule| rules.entry(grammar[rule].span).or_default().push(rule));
        // The prefixes that are bound come first, so that none of them is chosen for another namespace.
        let bound = namespaces.pairs().map(|(prefix, namespace)| (prefix.into(), namespace.into()));
        let hints = bound.chain(grammar.origin.prefixes.iter().cloned()).unique_by(|hint| hint.0.clone());
        Self { contexts: Contexts::new(grammar), rules, prefixes: Prefixes::new(hints) }
    }

    /// The XSLT pattern for these nodes, which is empty if there are none, and why it may not be just right.
    fn context(&mut self, subjects: &Subjects, namespaces: &mut Namespaces) -> (String, Option<&'static str>) {
        let mut by_part = OrderedMap::<&Part, Vec<RuleId>>::default();
        for subject in &subjects.all {
            by_part.entry(&subject.part).or_default().extend(self.rules.get(&subject.element).into_iter().flatten());
        }
        let mut doubt = subjects.doubt;
        let mut printer = Printer::new(Dialect::XPath1, &mut self.prefixes);
        let mut patterns = Vec::new();
        for (part, rules) in by_part {
            let context = self.contexts.of(&rules);
            doubt = doubt.or((!context.is_complete).then_some(NAMESAKES));
            for one in context.condition.disjuncts() {
                let child = |names: &NameSet| {
                    Condition::all([Condition::named(names.clone()), Condition::has(Axis::Parent, one.clone())])
                };
                patterns.extend(match part {
                    Part::Whole => vec![printer.pattern(one)],
                    Part::Children(names) => vec![printer.pattern(&child(names))],
                    Part::Attributes(names) => printer.attribute_patterns(one, names),
                });
            }
        }
        let Printer { namespaces: used, constants, .. } = printer;
        used.iter().for_each(|namespace| _ = namespaces.bind(&self.prefixes.get(namespace), namespace));
        // The printer keeps strings with braces out of tests, but a pattern can have no variable.
        let inlined =
            |text: String, (index, constant): (usize, &String)| text.replace(&format!("$text{}", index + 1), constant);
        (constants.iter().enumerate().rev().fold(patterns.into_iter().unique().join(" | "), inlined), doubt)
    }
}
