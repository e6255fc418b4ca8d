//! The syntax of an XPointer: an ID alone, or parts that each have a scheme.
//!
//! ```text
//! intro                                       the element with that ID
//! element(intro/2)                            its second child
//! xmlns(d=urn:d) xpointer(//d:part[last()])   what the XPath selects
//! ```

use std::sync::Arc;

use hedgerow_xml::is_nc_name;

use super::query::Query;

/// One part of an XPointer.
pub(super) enum Pointer {
    Child(ChildSequence),
    Query(Box<Query>),
}

/// The way to one element, which can be followed while the document streams.
pub(super) struct ChildSequence {
    /// The element to start from, in place of the document.
    pub id: Option<String>,
    /// For each step down, the place of the child among the elements, from 1.
    pub positions: Vec<usize>,
}

/// The data of `element()`.
fn child_sequence(data: &str) -> Option<Pointer> {
    let mut steps = data.split('/');
    let id = steps.next().filter(|id| is_nc_name(id) || (id.is_empty() && !data.is_empty()))?;
    let position = |digits: &str| digits.parse().ok().filter(|_| !digits.starts_with('+'));
    let positions = steps.map(position).collect::<Option<_>>()?;
    Some(Pointer::Child(ChildSequence { id: (!id.is_empty()).then(|| id.into()), positions }))
}

/// The scheme and the data of the first part, and the rest.
fn first_part(text: &str) -> Option<(&str, String, &str)> {
    let (scheme, rest) = text.split_once('(')?;
    let mut data = String::new();
    let mut depth = 0;
    let mut characters = rest.chars();
    loop {
        let mut character = characters.next()?;
        match character {
            // The circumflex escapes a parenthesis or itself.
            '^' => character = characters.next()?,
            ')' if depth == 0 => return Some((scheme, data, characters.as_str().trim_start())),
            ')' => depth -= 1,
            '(' => depth += 1,
            _ => {}
        }
        data.push(character);
    }
}

/// The parts of a pointer, of which the first that selects something counts. For one that is not understood, the reason.
pub(super) fn parts(text: &str) -> Vec<Result<Pointer, String>> {
    let mut rest = text.trim();
    if is_nc_name(rest) {
        return vec![Ok(Pointer::Child(ChildSequence { id: Some(rest.into()), positions: Vec::new() }))];
    }
    let mut namespaces: Vec<(Arc<str>, Arc<str>)> = Vec::new();
    let mut found = Vec::new();
    while let Some((scheme, data, after)) = first_part(rest) {
        rest = after;
        found.push(match (scheme, data.split_once('=')) {
            ("xmlns", Some((prefix, namespace))) => {
                namespaces.push((prefix.trim().into(), namespace.trim().into()));
                continue;
            }
            ("element", _) => child_sequence(&data).ok_or("`element()` takes an ID and places, as in `intro/2`".into()),
            ("xpointer" | "xpath1", _) => Query::new(&data, &namespaces).map(|query| Pointer::Query(Box::new(query))),
            _ => Err(format!("the scheme `{scheme}` is not known")),
        });
    }
    if !rest.is_empty() || found.is_empty() {
        found.push(Err("it is neither an ID nor of the form `scheme(...)`".into()));
    }
    found
}

#[cfg(test)]
mod tests {
    use super::parts;

    #[test]
    fn what_is_not_understood_has_a_reason() {
        for (text, reason) in [
            ("", "neither an ID"),
            ("a b", "neither an ID"),
            ("element(", "neither an ID"),
            ("element()", "takes an ID"),
            ("element(a/)", "takes an ID"),
            ("svgView(a)", "`svgView`"),
            ("xpointer(//p:a)", "`p`"),
            ("xpointer(string-range(/, 'a'))", "string-range"),
        ] {
            assert!(matches!(&parts(text)[..], [Err(said)] if said.contains(reason)), "{text}");
        }
    }
}
