//! The global components that the tests of assertions and alternatives name. A test is kept as text, so no reference of
//! the model leads to them, yet `@n castable as Code` needs the type `Code`.

use hedgerow_xml::is_name_char;

use crate::model::{FacetKind, Item, Schema};

/// The tests that stand in a component itself.
fn tests(schema: &Schema, item: Item) -> Vec<&str> {
    let facets = item.as_type().map_or(&[][..], |kind| schema.facets(kind));
    let of_facets = facets.iter().filter(|facet| facet.kind == FacetKind::Assertion).map(|facet| &facet.value);
    let others = match item {
        Item::Complex(id) => schema[id].assertions.iter().map(|assertion| &assertion.test.xpath).collect(),
        Item::Element(id) => schema[id].alternatives.iter().filter_map(|own| Some(&own.test.as_ref()?.xpath)).collect(),
        _ => Vec::new(),
    };
    of_facets.chain(others).map(|test| test.text.as_str()).collect()
}

/// Each local name that stands where XPath takes a type or a global declaration, with its symbol space. A function is
/// taken for a type too, since a cast looks the same.
fn names_in(test: &str) -> Vec<(&'static str, &str)> {
    let mut found = Vec::new();
    let mut rest = test;
    let mut last_word = "";
    while let Some(start) = rest.find(is_name_char) {
        let (gap, from_word) = rest.split_at(start);
        let (word, after) = from_word.split_at(from_word.find(|next| !is_name_char(next)).unwrap_or(from_word.len()));
        let space = match (last_word, gap.trim()) {
            ("schema-element", "(") => Some("element"),
            ("schema-attribute", "(") => Some("attribute"),
            ("as" | "of", "") => Some("type"),
            // The second argument of `element(name, type)`.
            (_, gap) if gap.ends_with(',') && after.trim_start().starts_with([')', '?']) => Some("type"),
            _ => after.trim_start().starts_with('(').then_some("type"),
        };
        found.extend(space.map(|space| (space, word.rsplit(':').next().unwrap_or(word))));
        (last_word, rest) = (word, after);
    }
    found
}

/// Whether the test may name one of `globals`.
pub(crate) fn names_one_of(schema: &Schema, test: &str, globals: &[Item]) -> bool {
    let names = names_in(test);
    globals.iter().any(|&item| schema.name(item).is_some_and(|name| names.contains(&(item.space(), &name.local))))
}

/// Those of `globals` that a test inside this global component may name. Namespaces are not looked at, so there may be more.
pub(crate) fn named_by_tests(schema: &Schema, global: Item, globals: &[Item]) -> Vec<Item> {
    if !schema.is_xsd11() {
        return Vec::new();
    }
    let names: Vec<_> =
        schema.inside(global).declared.into_iter().flat_map(|item| tests(schema, item)).flat_map(names_in).collect();
    let is_named = |&item: &Item| schema.name(item).is_some_and(|name| names.contains(&(item.space(), &name.local)));
    if names.is_empty() { Vec::new() } else { globals.iter().copied().filter(is_named).collect() }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_names_of_types_and_global_declarations_are_found() {
        assert_eq!(names_in("@n castable as t:Code and a/b"), [("type", "Code")]);
        assert_eq!(names_in("schema-element(z)"), [("type", "schema-element"), ("element", "z")]);
        assert_eq!(names_in(". instance of element(*, T?)"), [("type", "element"), ("type", "T")]);
    }
}
