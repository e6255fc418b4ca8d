//! Prints rules. Each has a pattern of its own, since only the first rule of a pattern that matches an element is
//! tried.

use std::sync::Arc;

use hedgerow_conditions::context::Rule;
use hedgerow_conditions::{Dialect, Printer, sentence};
use hedgerow_grammar::Prefixes;
use hedgerow_xml::Layout;
use itertools::Itertools;

use super::markup::{declaration, document, element, text_element};
use crate::model::Binding;

const XSD: &str = "http://www.w3.org/2001/XMLSchema";

/// The prefixes of the stylesheets that processors make of a schema. Our own must not clash with them.
const TAKEN: [&str; 8] = ["xsl", "axsl", "sch", "iso", "svrl", "schold", "xs", "xsd"];

/// Prefixes that clash with none of those. `hints` are the ones to prefer, and `fixed` have their namespaces already.
pub(super) fn free_prefixes(hints: &[(Arc<str>, Arc<str>)], fixed: &[(&str, &str)]) -> Prefixes {
    let mut prefixes = Prefixes::new(hints.iter().cloned());
    fixed.iter().for_each(|(prefix, namespace)| prefixes.reserve(prefix, namespace));
    // No namespace starts with a space, so this keeps each prefix from all of them.
    TAKEN.iter().for_each(|prefix| prefixes.reserve(prefix, &format!(" {prefix}")));
    prefixes
}

/// The schema for these rules. `hints` are the prefixes to prefer, and `file_name` is that of the schema it goes with.
pub(super) fn write(
    rules: &[Rule],
    dialect: Dialect,
    hints: &[(Arc<str>, Arc<str>)],
    file_name: &str,
    layout: Layout,
) -> String {
    let mut prefixes = free_prefixes(hints, &[]);
    // The sentences come first, because the printer then borrows the prefixes.
    let sentences = |rule: &Rule| {
        rule.conditions.iter().map(|condition| sentence(&rule.names(), condition, &mut prefixes)).collect_vec()
    };
    let sentences = rules.iter().map(sentences).collect_vec();
    let mut printer = Printer::new(dialect, &mut prefixes);
    let mut patterns = Vec::new();
    for (rule, sentences) in rules.iter().zip(sentences) {
        let written = element("rule").with("context", printer.pattern(&rule.context));
        let asserts = rule.conditions.iter().zip(sentences);
        let asserts =
            asserts.map(|(condition, sentence)| text_element("assert", sentence).with("test", printer.test(condition)));
        patterns.push(element("pattern").holding([written.holding(asserts)]));
    }
    let Printer { namespaces, constants, .. } = printer;
    let declarations = namespaces.iter().map(|namespace| declaration(&prefixes.get(namespace), namespace));
    // Only XPath 2.0 has casts, which name their types with the prefix `xs`.
    let binding = (dialect == Dialect::Xslt2).then_some(Binding::Xslt2);
    let declarations = declarations.chain(binding.map(|_| declaration("xs", XSD)));
    let root = binding.into_iter().fold(element("schema"), |root, own| root.with("queryBinding", own.name()));
    let constants = constants
        .into_iter()
        .zip(1..)
        .map(|(value, number)| element("let").with("name", format!("text{number}")).with("value", value));
    let title = text_element("title", format!("What {file_name} cannot say"));
    document(root.holding([title].into_iter().chain(declarations).chain(constants).chain(patterns)), layout)
}
