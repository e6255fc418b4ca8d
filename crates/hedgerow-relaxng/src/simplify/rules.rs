//! Keeps the Schematron whose pattern has gone.

use hedgerow_format::{orphaned_rules, rule_markup};
use hedgerow_grammar::NameSet;
use hedgerow_grammar::schema::{ComponentKind, Node, Pattern, PatternKind, Visit};
use hedgerow_xml::Element;

/// All markup for rules in a pattern.
pub fn markup_in(pattern: &mut Pattern) -> Vec<Element> {
    let mut all = Vec::new();
    Visit::Pattern(pattern).walk(&mut |visit| {
        if let Visit::Component(Node { kind: ComponentKind::Annotation(annotation), .. }) = visit {
            all.extend(rule_markup(annotation).into_iter().cloned());
        }
        let annotations = visit.parts().1.iter().flat_map(|one| one.elements.iter().chain(&one.following));
        all.extend(annotations.flat_map(rule_markup).cloned());
    });
    all
}

/// What of the source's markup is not in the result, and still has an effect.
pub fn orphans(source: &[Element], result: &mut Pattern) -> Vec<Element> {
    if source.is_empty() {
        return Vec::new();
    }
    let mut labels = Vec::new();
    Visit::Pattern(result).walk(&mut |visit| {
        if let Visit::Pattern(Node { kind: PatternKind::Element(names, _), .. }) = visit {
            labels.push(names.names());
        }
    });
    orphaned_rules(source, &markup_in(result), NameSet::union_all(labels))
}
