//! Takes documentation, comments and foreign markup out of a grammar, whatever it is fitted to.

use std::sync::Arc;

use hedgerow_grammar::{ANNOTATIONS, Annotations, Grammar, RuleId};
use hedgerow_xml::{Element, Node};

use crate::embedded::rule_markup;
use crate::simplification::Strip;

/// Changes no expression, so what a proof has recorded stays true. Default values are no annotations, and stay.
pub fn strip(grammar: &mut Grammar, what: Strip) {
    let strip_shared = |annotations: &mut Arc<Annotations>| {
        if !annotations.is_empty() {
            *annotations = Arc::new(stripped(annotations, what));
        }
    };
    (0..grammar.rule_count() as u32).for_each(|rule| strip_shared(&mut grammar[RuleId(rule)].annotations));
    grammar.note_ids().for_each(|note| strip_shared(&mut grammar[note].annotations));
    let origin = Arc::make_mut(&mut grammar.origin);
    origin.annotations = stripped(&origin.annotations, what);
    origin.doctype.entities.values_mut().for_each(|entity| entity.comments.clear());
    origin.doctype.comments = Default::default();
}

fn stripped(annotations: &Annotations, what: Strip) -> Annotations {
    let keeps_markup = what == Strip::Documentation;
    let markup = |elements: &[Element]| {
        let kept = |element: &Element| {
            if !Annotations::is_documentation(element) {
                return Some(element.clone());
            }
            // Some schemas keep their Schematron among their documentation.
            let children: Vec<Node> = rule_markup(element).into_iter().cloned().map(Node::Element).collect();
            (!children.is_empty()).then(|| Element { children, ..element.clone() })
        };
        elements.iter().filter(|_| keeps_markup).filter_map(kept).collect()
    };
    let mut attributes = annotations.attributes.clone();
    attributes.retain(|attribute| keeps_markup || attribute.name.is(ANNOTATIONS, "defaultValue"));
    Annotations {
        attributes,
        elements: markup(&annotations.elements),
        following: markup(&annotations.following),
        ..Annotations::default()
    }
}
