//! Prints rules. Each has a pattern of its own, since only the first rule of a pattern that matches an element is
//! tried.

use std::sync::Arc;

use hedgerow_conditions::context::Rule;
use hedgerow_conditions::{Condition, Definitions, Dialect, Identifiers, Piece, Printer, Variable, Variables, message};
use hedgerow_grammar::Prefixes;
use hedgerow_xml::{Element, Layout, Node};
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

fn declared(Variable { name, value }: Variable) -> Element {
    element("let").with("name", name).with("value", value)
}

fn as_markup(piece: Piece) -> Node {
    match piece {
        Piece::Text(text) => Node::Text(text),
        Piece::Name => element("name").into(),
        Piece::ValueOf(select) => element("value-of").with("select", select).into(),
    }
}

/// The pattern for one rule.
fn pattern(rule: &Rule, printer: &mut Printer<'_>, definitions: &Definitions<'_>, ids: &mut Identifiers) -> Element {
    let names = rule.names();
    let id = ids.of_pattern(&names, rule.conditions.first().unwrap_or(&Condition::TRUE));
    let context = printer.pattern(&rule.context);
    let assert = |condition| {
        let assert = element("assert").with("id", ids.of(&names, condition)).with("test", printer.test(condition));
        assert.holding(message(&names, condition, printer, definitions).into_iter().map(as_markup))
    };
    let asserts = rule.conditions.iter().map(assert).collect_vec();
    let kinds = printer.variables.iter_mut().flat_map(Variables::end_rule).map(declared);
    element("pattern").with("id", id).holding([element("rule").with("context", context).holding(kinds.chain(asserts))])
}

/// The schema for these rules. `hints` are the prefixes to prefer, and `file_name` is that of the schema it goes with.
pub(super) fn write(
    rules: &[Rule],
    dialect: Dialect,
    definitions: &Definitions<'_>,
    hints: &[(Arc<str>, Arc<str>)],
    file_name: &str,
    layout: Layout,
) -> String {
    let mut prefixes = free_prefixes(hints, &[]);
    let mut printer = Printer::new(dialect, &mut prefixes);
    printer.variables = Some(Variables::new(definitions));
    let ids = &mut Identifiers::default();
    let patterns = rules.iter().map(|rule| pattern(rule, &mut printer, definitions, ids)).collect_vec();
    let Printer { namespaces, constants, variables, .. } = printer;
    let lists = variables.iter().flat_map(Variables::of_schema).map(declared).collect_vec();
    let declarations = namespaces.iter().map(|namespace| declaration(&prefixes.get(namespace), namespace));
    // Only XPath 2.0 has casts, which name their types with the prefix `xs`.
    let binding = (dialect == Dialect::Xslt2).then_some(Binding::Xslt2);
    let declarations = declarations.chain(binding.map(|_| declaration("xs", XSD)));
    let root = binding.into_iter().fold(element("schema"), |root, own| root.with("queryBinding", own.name()));
    let constants = constants
        .into_iter()
        .zip(1..)
        .map(|(value, number)| declared(Variable { name: format!("text{number}"), value }));
    let title = text_element("title", format!("What {file_name} cannot say"));
    document(
        root.holding([title].into_iter().chain(declarations).chain(constants).chain(lists).chain(patterns)),
        layout,
    )
}
