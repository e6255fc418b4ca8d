//! The assertions and alternatives of a schema, listed for a comparison.

use hedgerow_datatypes::Whitespace;
use hedgerow_format::{TestRole, XPathTest};
use hedgerow_grammar::Span;
use rustc_hash::FxHashMap;

use crate::components::{Components, Holder};
use crate::lower::canonical;
use crate::model::{Item, Schema};

/// Each test, under the global definition around it.
pub(crate) fn listed(components: &Components<'_>) -> Vec<XPathTest> {
    let schema = components.schema;
    let tests = components.written_tests();
    let mut definitions = FxHashMap::default();
    for (_, global) in schema.globals().into_iter().filter(|_| !tests.is_empty()) {
        let inside = schema.inside(global).declared.into_iter().chain([global]);
        definitions.extend(inside.filter_map(|item| Some((item, schema.name(global)?))));
    }
    let listed = tests.into_iter().map(|(holder, test)| {
        let (item, role) = match holder {
            Holder::Assert(id) => (Some(Item::Complex(id)), TestRole::Assertion),
            Holder::Facet(kind) => (kind.item(), TestRole::Facet),
            Holder::Alternative(id) => (Some(Item::Element(id)), TestRole::Alternative),
        };
        XPathTest {
            role,
            definition: item
                .and_then(|item| definitions.get(&item))
                .map(|name| name.local.to_string())
                .unwrap_or_default(),
            text: Whitespace::Collapse.apply(&test.xpath.text).into_owned(),
            canonical: canonical(test),
            span: test.span(),
            place: test.meta.span,
        }
    });
    listed.collect()
}

/// The schema with `not(...)` around the assertion at this place. `None` if there is none.
pub(crate) fn denying(schema: &Schema, span: Span) -> Option<Schema> {
    let (holder, _) = Components::of(schema).ok()?.written_tests().into_iter().find(|test| test.1.span() == span)?;
    let mut schema = schema.clone();
    let test = match holder {
        Holder::Assert(id) => {
            schema[id].assertions.iter_mut().map(|one| &mut one.test.xpath).find(|test| test.span == span)
        }
        Holder::Facet(kind) => {
            schema.facets_mut(kind)?.iter_mut().map(|facet| &mut facet.value).find(|test| test.span == span)
        }
        Holder::Alternative(_) => None,
    }?;
    test.text = format!("not(({}))", test.text);
    Some(schema)
}
