//! Gathers the rules that a source has in its annotations into one schema. Their XPath is not looked at.

use std::sync::Arc;

use hedgerow_conditions::Dialect;
use hedgerow_format::{Embedded, ISO_SCHEMATRON, is_schematron};
use hedgerow_grammar::{Name, OrderedMap};
use hedgerow_xml::{Element, Layout, Node, is_name_char};
use itertools::Itertools;

use super::markup::{declaration, document, element, text_element};

/// The parts of a schema, in the order that they must have.
const PARTS: [&str; 6] = ["ns", "key", "let", "phase", "pattern", "diagnostics"];
const XSLT: &str = "http://www.w3.org/1999/XSL/Transform";

/// Rewrites markup as ISO Schematron, and moves its namespace bindings to `prefixes`.
fn as_iso(markup: &mut Element, prefixes: &mut Vec<(Arc<str>, Arc<str>)>) {
    prefixes.extend(std::mem::take(&mut markup.bindings).iter().rev().cloned());
    if is_schematron(&markup.name.namespace) {
        markup.name.namespace = ISO_SCHEMATRON.into();
    }
    // Schematron 1.5 names a pattern where ISO's gives it a title.
    if let Some(name) = markup.get("name").filter(|_| markup.name.is(ISO_SCHEMATRON, "pattern")).map(String::from) {
        markup.remove("name");
        markup.children.insert(0, text_element("title", name).into());
    }
    // The writer lays these out anew.
    if matches!(&*markup.name.local, "pattern" | "rule" | "phase" | "diagnostics" | "schema") {
        markup.children.retain(|node| !matches!(node, Node::Text(text) if text.trim().is_empty()));
    }
    markup.elements_mut().for_each(|child| as_iso(child, prefixes));
}

/// Takes the keys out of a rule, which is where Schematron 1.5 has them, and makes an `xsl:key` of each.
fn take_keys(rule: &mut Element, keys: &mut Vec<Element>) {
    let context = rule.get("context").unwrap_or_default().to_owned();
    for key in
        rule.children.extract_if(.., |node| node.element().is_some_and(|child| child.name.is(ISO_SCHEMATRON, "key")))
    {
        let get = |attribute| key.element().and_then(|key| key.get(attribute)).unwrap_or_default();
        let key = Element::new(Name::new(XSLT, "key"))
            .with("name", get("name"))
            .with("match", &context)
            .with("use", get("path"));
        keys.push(Element { bindings: [("xsl".into(), XSLT.into())].into(), ..key });
    }
}

/// Whether an attribute of the markup, at any depth, seems to have a name with this prefix.
fn uses(markup: &Element, prefix: &str) -> bool {
    let is_used = |text: &str| {
        text.split(|character| !is_name_char(character)).any(|word| word.rsplit(':').skip(1).any(|own| own == prefix))
    };
    markup.attributes.iter().any(|attribute| is_used(&attribute.value))
        || markup.elements().any(|child| uses(child, prefix))
}

/// The Schematron among the markup, as one schema. `prefixes` are those of the source.
pub fn gather_embedded(embedded: Vec<Embedded>, prefixes: &[(Arc<str>, Arc<str>)], layout: Layout) -> String {
    let mut root = element("schema");
    let mut bindings = prefixes.to_vec();
    let mut parts = Vec::new();
    for Embedded { mut markup, owner } in embedded.into_iter().filter(|one| is_schematron(&one.markup.name.namespace)) {
        as_iso(&mut markup, &mut bindings);
        match (&*markup.name.local, owner) {
            ("schema", _) => {
                parts.extend(markup.elements().cloned());
                root.attributes = markup.attributes;
            }
            // What stands alone in an annotation is wrapped in what Schematron needs around it.
            ("rule", _) => parts.push(element("pattern").holding([markup])),
            ("assert" | "report", Some(owner)) => {
                let namespace = Dialect::XPath1.quoted(&owner.namespace);
                let context = format!("*[local-name() = '{}' and namespace-uri() = {namespace}]", owner.local);
                parts.push(element("pattern").holding([element("rule").with("context", context).holding([markup])]));
            }
            _ => parts.push(markup),
        }
    }
    let mut keys = Vec::new();
    parts.iter_mut().flat_map(Element::elements_mut).for_each(|rule| take_keys(rule, &mut keys));
    // The XPath may use a prefix that only the source bound, so such a one gets an `ns` too.
    let mut declared = OrderedMap::<String, Element>::default();
    for part in parts.extract_if(.., |part| *part.name.local == *"ns") {
        declared.entry(part.get("prefix").unwrap_or_default().into()).or_insert(part);
    }
    for (prefix, namespace) in
        bindings.iter().filter(|binding| !binding.1.is_empty() && !matches!(&*binding.0, "" | "xml")).unique()
    {
        if !declared.contains_key(&**prefix) && parts.iter().any(|part| uses(part, prefix)) {
            declared.insert(prefix.to_string(), declaration(prefix, namespace));
        }
    }
    // A schema may have only one `diagnostics`.
    let diagnostics =
        parts.extract_if(.., |part| *part.name.local == *"diagnostics").flat_map(|part| part.children).collect_vec();
    parts.extend((!diagnostics.is_empty()).then(|| element("diagnostics").holding(diagnostics)));
    let place = |part: &Element| PARTS.iter().position(|local| **local == *part.name.local);
    let all = declared.into_values().chain(keys).chain(parts).filter(|part| place(part).is_some());
    document(root.holding(all.unique_by(Element::write).sorted_by_key(place)), layout)
}
