//! Takes the documentation, or all annotations, out of a module.

use hedgerow_format::{Strip, rule_markup};
use hedgerow_grammar::schema::{Component, ComponentKind, Module, Node, PatternKind, Visit};
use hedgerow_grammar::{ANNOTATIONS, Annotations};
use hedgerow_xml::Element;

const XHTML: &str = "http://www.w3.org/1999/xhtml";

pub fn strip(module: &mut Module, what: Strip) {
    module.header.clear();
    Visit::Pattern(&mut module.body).walk(&mut |visit| {
        if let Some(annotations) = visit.parts().1 {
            let Annotations { mut attributes, elements, following, .. } = std::mem::take(&mut **annotations);
            attributes
                .retain(|attribute| what == Strip::Documentation || attribute.name.is(ANNOTATIONS, "defaultValue"));
            let [elements, following] =
                [elements, following].map(|markup| markup.into_iter().flat_map(|one| left_of(one, what)).collect());
            **annotations = Annotations { attributes, elements, following, ..Annotations::default() };
        }
        if let Visit::Pattern(Node { kind: PatternKind::Grammar(members), .. })
        | Visit::Component(Node { kind: ComponentKind::Div(members), .. }) = visit
        {
            let left = |member: Component| match member.kind {
                ComponentKind::Annotation(markup) => {
                    left_of(markup, what).into_iter().map(|one| ComponentKind::Annotation(one).into()).collect()
                }
                _ => vec![member],
            };
            *members = std::mem::take(members).into_iter().flat_map(left).collect();
        }
    });
}

/// What stays of one foreign element. Rules that stand in documentation are no documentation.
fn left_of(markup: Element, what: Strip) -> Vec<Element> {
    match what {
        Strip::Documentation if *markup.name.local == *"documentation" || *markup.name.namespace == *XHTML => {
            rule_markup(&markup).into_iter().cloned().map(without_comments).collect()
        }
        Strip::Documentation => vec![without_comments(markup)],
        _ => Vec::new(),
    }
}

fn without_comments(mut markup: Element) -> Element {
    markup.drop_comments();
    markup
}
