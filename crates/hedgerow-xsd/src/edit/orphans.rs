//! Keeps the Schematron whose component has gone.

use hedgerow_format::orphaned_rules;
use hedgerow_grammar::{Grammar, NameSet};
use hedgerow_xml::Element;

use crate::embedded::embedded;
use crate::model::{Annotation, Item, Schema, xs};

fn markup_in(schema: &Schema) -> Vec<Element> {
    embedded(schema).into_iter().flat_map(|one| one.markup).collect()
}

/// Puts the source's rules that are gone, and still have an effect, at the end of the main document. `grammar` is the
/// source's meaning.
pub(super) fn keep_rules(result: &mut Schema, source: &Schema, grammar: &Grammar) {
    let all = markup_in(source);
    if all.is_empty() {
        return;
    }
    let elements = NameSet::union_all(grammar.reachable().into_iter().map(|rule| grammar.label(rule).clone()));
    let orphans = orphaned_rules(&all, &markup_in(result), elements);
    if !orphans.is_empty() {
        let id = result.add(Annotation { parts: vec![xs("appinfo").holding(orphans).into()], ..Annotation::default() });
        result.documents[0].items.push(Item::Annotation(id));
    }
}
