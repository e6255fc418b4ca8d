//! Compiles and runs expressions on a small document.

use std::sync::Arc;

use hedgerow_automata::Budget;
use hedgerow_xml::dtd::NoLoader;
use hedgerow_xml::parser;
use itertools::Itertools;

use crate::compile::{Scope, XSD};
use crate::document::{NodeKind, Tree};
use crate::error::Error;
use crate::evaluate::Evaluator;
use crate::program::{Host, Program, Version};
use crate::sequence::Item;
use crate::syntax::parse;

pub const GARDEN: &str = r#"<garden xmlns:p="urn:p" xml:lang="en-GB"><bed xml:id="b1" size="3"><rose n="1">red</rose><!--gap--><rose n="2" near="b2">white</rose></bed><?water daily?><bed xml:id="b2" size="10"><p:fern n="3"/><rose n="4" near="b1">red</rose></bed></garden>"#;

pub fn tree(text: &str) -> Tree {
    let mut tree = Tree::new();
    parser::parse(text.as_bytes(), parser::Options::default(), &mut NoLoader, &mut tree).unwrap();
    tree
}

pub fn namespaces() -> [(Arc<str>, Arc<str>); 2] {
    [("xs".into(), XSD.into()), ("p".into(), "urn:p".into())]
}

pub fn scope(namespaces: &[(Arc<str>, Arc<str>)], version: Version, host: Host) -> Scope<'_> {
    Scope { namespaces, default_namespace: "", variables: &[], version, host, base_uri: "" }
}

/// An element is shown as its name with its `n`, an attribute as its name, and anything else as its string.
pub fn shown(evaluator: &mut Evaluator<'_>, item: &Item) -> String {
    let Some(node) = item.node() else { return evaluator.string(item).unwrap().to_string() };
    let tree = evaluator.tree(node.tree);
    let name = |node| tree.name(node).map_or("", |name| &name.written);
    match tree.kind(node.id) {
        NodeKind::Document => "/".into(),
        NodeKind::Attribute => format!("@{}", name(node.id)),
        NodeKind::Element => {
            let number = tree.attributes(node.id).find(|&attribute| name(attribute) == "n");
            format!("{}{}", name(node.id), number.map(|number| tree.string_value(number)).unwrap_or_default())
        }
        _ => tree.string_value(node.id).to_string(),
    }
}

/// The result of an expression, on an evaluator that `prepare` may change.
pub fn result_with(
    tree: &Tree,
    scope: &Scope<'_>,
    text: &str,
    prepare: impl FnOnce(Evaluator<'_>) -> Evaluator<'_>,
) -> String {
    let expr = parse(text).unwrap_or_else(|error| panic!("{text}: {error}"));
    let mut program = Program::new();
    let run = || -> Result<String, Error> {
        let id = program.expression(&expr, scope)?;
        let mut evaluator = prepare(Evaluator::new(&program, tree, Budget::new(1_000_000)));
        Ok(evaluator.evaluate(id)?.iter().map(|item| shown(&mut evaluator, item)).join(" "))
    };
    run().unwrap_or_else(|error| format!("!{}", error.code))
}

/// Checks expressions at the document node of [`GARDEN`].
pub fn check(version: Version, cases: &[(&str, &str)]) {
    let (tree, namespaces) = (tree(GARDEN), namespaces());
    let result = |text| result_with(&tree, &scope(&namespaces, version, Host::Xslt), text, |evaluator| evaluator);
    let wrong = cases.iter().map(|&(text, expected)| (text, expected, result(text))).filter(|case| case.1 != case.2);
    assert_eq!(wrong.collect_vec(), [], "each is an expression, what was expected, and what came");
}
