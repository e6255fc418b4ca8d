//! The worked example of this module, and small cases for the other kinds of edit.

use hedgerow_grammar::{ExprId, Grammar, Name, Occurs, Rule, Span};
use itertools::Itertools;

use crate::versions::{Versions, title};
use crate::{Effect, changes, entries};

fn element(grammar: &mut Grammar, name: &str, content: ExprId) -> ExprId {
    let label = grammar.names(Name::new("", name).into());
    let rule = grammar.add_rule(Rule { declared: true, ..Rule::new(name, label, content) });
    grammar.element(rule)
}

/// `element note { common, CHILDREN }`, where `common` has the attribute `id`.
fn note(id: Occurs, children: &[(&str, Occurs)]) -> Grammar {
    let mut grammar = Grammar::default();
    let names = grammar.names(Name::new("", "id").into());
    let attribute = grammar.attribute(names, ExprId::TEXT);
    let attribute = grammar.repeat(attribute, id);
    let mut parts = vec![grammar.define("common", Span::NONE, attribute)];
    for &(name, occurs) in children {
        let child = element(&mut grammar, name, ExprId::EMPTY);
        parts.push(grammar.repeat(child, occurs));
    }
    let content = grammar.seq(parts);
    grammar.start = element(&mut grammar, "note", content);
    grammar
}

fn worked_example() -> [Grammar; 2] {
    [
        note(Occurs::OPTIONAL, &[("title", Occurs::ONCE), ("body", Occurs::OPTIONAL)]),
        note(Occurs::ONCE, &[("title", Occurs::ONCE), ("body", Occurs::STAR), ("footer", Occurs::OPTIONAL)]),
    ]
}

/// A line for each pairing, in the order in which they are found: its name and the kinds of its edits.
fn edits(grammars: &[Grammar; 2]) -> Vec<String> {
    let mut versions = Versions::new(grammars.each_ref());
    let (pairings, is_complete) = super::pairings(&mut versions);
    assert!(is_complete);
    let lines = pairings.iter().map(|(pair, pairing)| {
        let name = title(&versions.grammar, pair[1]).unwrap_or("start".into());
        [&*name].into_iter().chain(pairing.edits.iter().map(|edit| edit.kind.name())).join("; ")
    });
    lines.collect()
}

#[test]
fn the_worked_example_has_each_edit_in_its_own_definition() {
    assert_eq!(
        edits(&worked_example()),
        ["start", "note; element-added; count-widened", "common; attribute-required", "title", "body",]
    );
}

#[test]
fn each_edit_of_the_worked_example_shows_on_one_side() {
    let log = changes(worked_example().each_ref(), [true; 2]);
    let listed = entries(log.changes);
    let shown = listed.iter().map(|change| (change.kind.name(), change.effects.each_ref().map(Effect::is_shown)));
    assert_eq!(
        shown.collect_vec(),
        [("attribute-required", [true, false]), ("element-added", [false, true]), ("count-widened", [false, true])]
    );
}

#[test]
fn members_that_swap_are_one_edit() {
    let grammars = [["a", "b"], ["b", "a"]].map(|names| note(Occurs::ONCE, &names.map(|name| (name, Occurs::ONCE))));
    assert_eq!(edits(&grammars)[1], "note; order-changed");
}

#[test]
fn an_edit_that_no_document_shows_is_no_change() {
    // `a, a*` and `a*, a` are the same words.
    let grammars = [[Occurs::ONCE, Occurs::STAR], [Occurs::STAR, Occurs::ONCE]]
        .map(|counts| note(Occurs::ONCE, &counts.map(|occurs| ("a", occurs))));
    assert!(edits(&grammars)[1].contains("order-changed"));
    assert!(changes(grammars.each_ref(), [true; 2]).changes.is_empty());
}
