//! Brings embedded markup into the shape that ISO Schematron wants.

use hedgerow_format::{ISO_SCHEMATRON, XSLT, is_schematron};
use hedgerow_grammar::Name;
use hedgerow_xml::{Element, Node};

use super::unit::{is, is_xslt};
use crate::markup::text_element;

/// The elements that hold no text.
const CONTAINERS: [&str; 6] = ["schema", "pattern", "rule", "phase", "diagnostics", "properties"];

/// Rewrites markup of either version as ISO Schematron.
pub(super) fn convert(markup: &mut Element) {
    if is_schematron(&markup.name.namespace) {
        markup.name.namespace = ISO_SCHEMATRON.into();
    }
    // Schematron 1.5 names a pattern where ISO's gives it a title.
    if let Some(name) = markup.get("name").filter(|_| is(markup, "pattern")).map(String::from) {
        markup.remove("name");
        if !markup.elements().any(|child| *child.name.local == *"title") {
            markup.children.insert(0, text_element("title", name).into());
        }
    }
    // The writer lays these out anew.
    if CONTAINERS.iter().any(|local| is(markup, local)) {
        markup.children.retain(|node| !matches!(node, Node::Text(text) if text.trim().is_empty()));
    }
    markup.elements_mut().for_each(convert);
}

/// Takes out the children that pass the test.
pub(super) fn take(parent: &mut Element, test: impl Fn(&Element) -> bool) -> Vec<Element> {
    let taken = parent.children.extract_if(.., |node| node.element().is_some_and(&test));
    taken.filter_map(|node| if let Node::Element(element) = node { Some(element) } else { None }).collect()
}

/// Moves to the top what belongs to a schema as a whole. Each `diagnostic` and `property` becomes a part of its own.
pub(super) fn hoist(parts: &mut Vec<Element>) {
    let is_list = |part: &Element| is(part, "diagnostics") || is(part, "properties");
    let mut hoisted = Vec::new();
    for pattern in parts.iter_mut().filter(|part| is(part, "pattern")) {
        hoisted.extend(take(pattern, is_list));
        for rule in pattern.elements_mut().filter(|child| is(child, "rule")) {
            let keys = take(rule, |child| is(child, "key"));
            hoisted.extend(keys.into_iter().map(|key| as_xslt(key, rule.get("context").unwrap_or_default())));
        }
    }
    for part in std::mem::take(parts).into_iter().chain(hoisted) {
        match part {
            mut list if is_list(&list) => parts.extend(take(&mut list, |_| true)),
            key if is(&key, "key") && key.get("match").is_some() => parts.push(as_xslt(key, "")),
            other => parts.push(other),
        }
    }
}

/// A `key` of Schematron 1.5, which by default is for the context of its rule, as an `xsl:key`.
fn as_xslt(key: Element, context: &str) -> Element {
    let get = |attribute| key.get(attribute).unwrap_or_default();
    let new = Element::new(Name::new(XSLT, "key"))
        .with("name", get("name"))
        .with("match", key.get("match").unwrap_or(context))
        .with("use", get("path"));
    Element { file: key.file, range: key.range.clone(), bindings: [("xsl".into(), XSLT.into())].into(), ..new }
}

/// Leaves only the namespace declarations that matter. Schematron's own expressions go by `ns`.
pub(super) fn drop_needless_bindings(markup: &mut Element) {
    if !is_xslt(markup) {
        let names = markup.attributes.iter().map(|attribute| &attribute.name).chain([&markup.name]);
        let foreign = names.filter(|name| *name.namespace != *ISO_SCHEMATRON);
        let is_needed =
            |namespace: &str| foreign.clone().any(|name| !namespace.is_empty() && *name.namespace == *namespace);
        markup.bindings = markup.bindings.iter().filter(|binding| is_needed(&binding.1)).cloned().collect();
    }
    markup.elements_mut().for_each(drop_needless_bindings);
}
