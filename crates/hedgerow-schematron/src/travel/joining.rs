//! Makes one file of several Schematron schemas: our own conditions, the tests of an XSD, and the source's rules.

use hedgerow_format::ISO_SCHEMATRON;
use hedgerow_format::rules::focus::spell_out;
use hedgerow_grammar::Span;
use hedgerow_xml::{Element, Node};
use hedgerow_xpath::syntax::{Expr, parse};
use itertools::Itertools;

use super::explicit::Explicit;
use crate::markup::element;
use crate::model::{ALL_PATTERNS, Assertion, Binding, RuleSet};
use crate::{Gathered, merge};

const BINDING: &str = "queryBinding";

fn set(markup: &mut Element, attribute: &str, value: Option<&str>) {
    markup.attributes.retain(|own| !own.name.is("", attribute));
    markup.attributes.extend(value.into_iter().flat_map(|value| element("").with(attribute, value).attributes));
}

fn is(markup: &Element, local: &str) -> bool {
    markup.name.is(ISO_SCHEMATRON, local)
}

/// A test of XPath 1.0 that means the same in XPath 2.0.
pub(super) fn raised_test(test: &Expr) -> Option<String> {
    let mut test = test.clone();
    spell_out(&mut test);
    Some(Explicit::new(Binding::Xslt).test(&test).ok()?.to_string())
}

/// Rewrites the XPath 1.0 in the markup so that it means the same in XPath 2.0. `None` if some of it cannot be.
fn raise(markup: &mut Element, explicit: &mut Explicit) -> Option<()> {
    let local = if *markup.name.namespace == *ISO_SCHEMATRON { &*markup.name.local } else { "" };
    let attribute = match local {
        "assert" | "report" => "test",
        "rule" => "context",
        "let" => "value",
        "value-of" => "select",
        // Its value is a piece of text, which has no meaning of its own.
        "param" => return None,
        _ => "",
    };
    if let Some(text) = markup.get(attribute) {
        let mut expr = parse(text).ok()?;
        spell_out(&mut expr);
        let value = explicit.value(&if local == "value-of" { Expr::call("string", [expr]) } else { expr }).ok()?;
        if local == "let" {
            explicit.variables.push((markup.get("name")?.into(), value.kind, value.count));
        }
        markup.attributes.iter_mut().find(|own| own.name.is("", attribute))?.value = value.expr.to_string();
    }
    let outer = explicit.variables.len();
    markup.elements_mut().try_for_each(|child| raise(child, explicit))?;
    // The variables of a pattern are global.
    if is(markup, "rule") {
        explicit.variables.truncate(outer);
    }
    Some(())
}

/// The schemas as one, in the highest of their bindings, and at least in this one.
pub fn joined(mut schemas: Vec<(Element, Binding)>, least: Binding) -> Gathered {
    let binding = schemas.iter().map(|schema| schema.1).fold(least, Binding::max);
    for (schema, own) in &mut schemas {
        let mut raised = schema.clone();
        // One that cannot be raised keeps its binding, and the merge warns if that could matter.
        if *own == Binding::Xslt && binding != Binding::Xslt && raise(&mut raised, &mut Explicit::new(*own)).is_some() {
            (*schema, *own) = (raised, binding);
        }
        set(schema, BINDING, Some(own.name()));
    }
    let mut gathered = merge(schemas.into_iter().map(|schema| schema.0).collect());
    set(&mut gathered.root, BINDING, Some(binding.name()));
    gathered.is_binding_fixed = true;
    gathered
}

/// The markup of the rules, with the phase that was chosen as its default.
pub fn in_phase(rules: &RuleSet, phase: Option<&str>) -> Element {
    let mut markup = rules.markup.clone();
    if phase == Some(ALL_PATTERNS) || rules.phase(phase).is_some() {
        set(&mut markup, "defaultPhase", rules.phase(phase).map(|phase| &*phase.id));
    }
    markup
}

/// Takes these assertions of the rules out of their markup.
pub fn without(markup: &mut Element, rules: &RuleSet, gone: &[&Assertion]) {
    // An abstract rule or pattern has one element for several assertions.
    let all = rules.patterns.iter().flat_map(|pattern| &pattern.rules).flat_map(|rule| &rule.assertions);
    let written = all.map(|assertion| assertion.span).counts();
    let mut spans = gone.iter().map(|assertion| assertion.span).counts();
    spans.retain(|span, count| *span != Span::NONE && written[span] == *count);
    let keep = |parent: &mut Element, test: &dyn Fn(&Element) -> bool| {
        parent.children.retain(|child: &Node| child.element().is_none_or(test));
    };
    let is_idle = |rule: &Element| {
        is(rule, "rule") && !rule.elements().any(|part| ["assert", "report", "extends"].iter().any(|own| is(part, own)))
    };
    for pattern in markup.elements_mut().filter(|part| is(part, "pattern")) {
        for rule in pattern.elements_mut() {
            keep(rule, &|part| !spans.contains_key(&Span::new(part.file, part.range.clone())));
        }
        // A rule without assertions still keeps its nodes from the later rules, and must have one to be correct.
        let is_needed = |part: &Element| is(part, "rule") && (!is_idle(part) || part.get("abstract") == Some("true"));
        let end = pattern
            .children
            .iter()
            .rposition(|child| child.element().is_some_and(is_needed))
            .map_or(0, |last| last + 1);
        let mut tail = pattern.children.split_off(end);
        tail.retain(|child| !child.element().is_some_and(is_idle));
        for rule in pattern.elements_mut().filter(|part| is_idle(part)) {
            rule.children.push(element("assert").with("test", "true()").into());
        }
        pattern.children.extend(tail);
    }
    keep(markup, &|part| {
        !is(part, "pattern")
            || part.get("id").or(part.get("is-a")).is_some()
            || part.elements().any(|own| !is(own, "title"))
    });
}
