//! Makes a witness as small as it can be, by taking out one attribute or child at a time.

use hedgerow_grammar::FileId;
use hedgerow_xml::dtd::NoLoader;
use hedgerow_xml::{Document, Element, Node};

/// How many smaller documents are tried for one witness.
const MOST_TRIES: usize = 200;

pub(crate) fn parsed(document: &str) -> Option<Element> {
    Some(Document::parse(document, FileId::MAIN, &mut NoLoader).ok()?.root)
}

fn drop_indentation(element: &mut Element) {
    element.children.retain(|node| !matches!(node, Node::Text(text) if text.contains('\n') && text.trim().is_empty()));
    element.elements_mut().for_each(drop_indentation);
}

/// What was taken out may have been the only user of a prefix. `text` is the whole document.
fn drop_unused_prefixes(element: &mut Element, text: &str) {
    let is_used = |prefix: &str| prefix.is_empty() || text.contains(&format!("{prefix}:"));
    element.bindings = element.bindings.iter().filter(|binding| is_used(&binding.0)).cloned().collect();
    element.elements_mut().for_each(|child| drop_unused_prefixes(child, text));
}

/// Takes out the attribute or the child that has so many before it, and says whether there is one.
fn remove(element: &mut Element, before: &mut usize) -> bool {
    if *before < element.attributes.len() {
        element.attributes.remove(*before);
        return true;
    }
    *before -= element.attributes.len();
    if *before < element.children.len() {
        element.children.remove(*before);
        return true;
    }
    *before -= element.children.len();
    element.elements_mut().any(|child| remove(child, before))
}

/// The document on one line and without what it does not need, if it is a witness at all.
pub(crate) fn shrunk(document: &str, is_witness: impl Fn(&str) -> bool) -> Option<String> {
    let mut root = parsed(document)?;
    drop_indentation(&mut root);
    // A rule may see the indentation, and an entity needs the DOCTYPE.
    if !is_witness(&root.write()) {
        return is_witness(document).then(|| document.into());
    }
    let mut needed = 0;
    for _ in 0..MOST_TRIES {
        let mut smaller = root.clone();
        if !remove(&mut smaller, &mut { needed }) {
            break;
        } else if is_witness(&smaller.write()) {
            root = smaller;
        } else {
            needed += 1;
        }
    }
    let mut bare = root.clone();
    drop_unused_prefixes(&mut bare, &root.write());
    Some(if is_witness(&bare.write()) { bare } else { root }.write())
}

#[cfg(test)]
mod tests {
    use super::shrunk;

    #[test]
    fn only_what_is_needed_stays() {
        let document = "<a x='1'>\n <b>text</b>\n <c y='2' z='3'><d/></c>\n</a>";
        assert_eq!(shrunk(document, |text| text.contains("z=")).unwrap(), r#"<a><c z="3"/></a>"#);
        assert_eq!(shrunk(document, |text| text.contains("q=")), None);
    }
}
