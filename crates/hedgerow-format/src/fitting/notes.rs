//! Notes on what a target has no place for.

use hedgerow_grammar::{Expr, OrderedSet};
use hedgerow_rewrite::Rewriting;

use crate::embedded::{DROPPED_RULES, is_schematron};
use crate::target::Target;

/// Notes the source's general entities and notations.
pub fn note_entities(work: &mut Rewriting) {
    let origin = &work.grammar.origin;
    if !(origin.doctype.entities.is_empty() && origin.doctype.notations.is_empty()) {
        work.notes.insert("the DTD's general entities and notations were dropped: only a DTD can declare them".into());
    }
}

/// Notes the foreign annotations, such as Schematron rules, that the target has no place for.
pub fn note_foreign_annotations(work: &mut Rewriting) {
    let grammar = &work.grammar;
    let annotations = grammar.exprs_in_use().into_iter().filter_map(|id| grammar.annotations(id));
    let namespaces: OrderedSet<&str> = annotations
        .chain([&grammar.origin.annotations])
        .flat_map(|annotations| annotations.foreign_namespaces())
        .collect();
    work.notes.extend(namespaces.into_iter().map(|namespace| match namespace {
        _ if is_schematron(namespace) => DROPPED_RULES.into(),
        "" => "annotations in no namespace were dropped".into(),
        _ => format!("annotations in the namespace {namespace} were dropped"),
    }));
}

/// Notes the default values, for a target that has none.
pub fn note_defaults(work: &mut Rewriting) {
    let grammar = &work.grammar;
    let has_default =
        |id| matches!(grammar[id], Expr::Noted(note, _) if grammar[note].annotations.default_value().is_some());
    if grammar.exprs_in_use().into_iter().any(has_default) {
        work.notes.insert("the default values of attributes were dropped".into());
    }
}

/// Notes that the modules which were asked for are not written.
pub fn note_one_file(work: &mut Rewriting, target: &Target) {
    if target.modules.count() > 1 {
        work.notes.insert("this syntax is written as one file, without modules".into());
    }
}
