//! Assertions and alternatives as Schematron, for a result that has no place for them.
//!
//! Schematron sees a document without its schema. So `untyped` writes out what the types did for a test, and `contexts`
//! finds the elements of a type by their names, their ancestors and their attributes:
//!
//! ```text
//! <xs:complexType name="Span">                           context  range/span
//!   <xs:attribute name="from" type="xs:int" default="1"/>
//!   <xs:attribute name="to" type="xs:int"/>              test     xs:int((@from, '1')[1]) lt xs:int(@to)
//!   <xs:assert test="@from lt @to"/>
//! ```

mod alternatives;
mod contexts;
mod nodes;
mod selection;
mod untyped;
mod values;

use hedgerow_datatypes::Whitespace;
use hedgerow_format::rules::build::{any, choose, constant, not};
use hedgerow_format::rules::names::test_for;
use hedgerow_format::rules::{Check, Demand, OutgoingTest, Reason, TestSite, Types, quoted};
use hedgerow_grammar::{Name, OrderedMap, OrderedSet, Span};
use hedgerow_xpath::syntax::{Axis, Binder, Expr, QName};
use itertools::Itertools;

use super::structure::Structure;
use crate::components::{Components, ValueSpace, Variety};
use crate::model::{ComplexId, FacetKind, Literal, Meta, Schema, SimpleId, Type};
use contexts::{Contexts, Place};
use untyped::{Untyper, parsed};

pub(crate) fn has_tests(schema: &Schema) -> bool {
    let simple = (0..schema.simple_types.len()).map(|index| Type::Simple(SimpleId(index)));
    let complex = (0..schema.complex_types.len()).map(|index| Type::Complex(ComplexId(index)));
    schema.complex_types.iter().any(|kind| !kind.assertions.is_empty())
        || schema.elements.iter().any(|element| !element.alternatives.is_empty())
        || simple.chain(complex).flat_map(|kind| schema.facets(kind)).any(|facet| facet.kind == FacetKind::Assertion)
}

/// What an assertion is about, as seen from an element of some type.
#[derive(Clone)]
enum Subject<'a> {
    Element,
    /// A simple value: that of the attribute with this name, or else the content.
    Value(Option<&'a Name>, &'a ValueSpace<'a>, Part),
}

/// The part of a simple value that a facet is about.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Part {
    Whole,
    EachItem,
    /// A member of a union, or a part of one.
    Member,
}

/// An `assert` or an `assertion`, with the types of the elements that it is evaluated for.
struct Asserted<'a> {
    meta: &'a Meta,
    xpath: &'a Literal,
    default_namespace: &'a str,
    uses: Vec<(Type, Subject<'a>)>,
}

/// The assertions in force, in the order in which they are written.
fn assertions<'a>(structure: &Structure<'a>) -> Vec<Asserted<'a>> {
    let mut found = OrderedMap::<*const Literal, Asserted<'a>>::default();
    let mut add = |meta, xpath: &'a Literal, default_namespace, kind, subject| {
        let new = || Asserted { meta, xpath, default_namespace, uses: Vec::new() };
        found.entry(std::ptr::from_ref(xpath)).or_insert_with(new).uses.push((kind, subject));
    };
    let Structure { schema, components, .. } = *structure;
    for &kind in structure.types.values().flatten().unique() {
        let complex = components.complex(kind);
        for assertion in &complex.assertions {
            add(&assertion.meta, &assertion.test.xpath, &*assertion.test.default_namespace, kind, Subject::Element);
        }
        let of_attributes = complex.attributes.uses.iter();
        let of_attributes =
            of_attributes.map(|(name, &id)| (Some(name), components.space(schema[schema[id].attribute].kind)));
        for (name, whole) in complex.space().map(|space| (None, space)).into_iter().chain(of_attributes) {
            let mut pending = vec![(&**whole, Part::Whole)];
            let mut seen = OrderedSet::default();
            while let Some((space, part)) = pending.pop() {
                if !seen.insert(std::ptr::from_ref(space)) {
                    continue;
                }
                for facet in &space.assertions {
                    let subject = Subject::Value(name, whole, part);
                    add(&facet.meta, &facet.value, facet.value.default_namespace(), kind, subject);
                }
                match &space.variety {
                    Variety::Atomic(_) => {}
                    Variety::List(item, ..) => {
                        pending.push((item, if part == Part::Whole { Part::EachItem } else { part }))
                    }
                    Variety::Union(union) => {
                        pending.extend(union.members.iter().map(|member| (&**member, Part::Member)))
                    }
                }
            }
        }
    }
    found.into_values().sorted_by_key(|asserted| asserted.xpath.span).collect()
}

impl Asserted<'_> {
    fn site(&self, structure: &Structure<'_>) -> TestSite {
        let users = self.uses.iter().flat_map(|usage| structure.users(usage.0));
        // A difference is put down to the first assertion of its type, whichever made it.
        let siblings = self.uses.iter().flat_map(|usage| &structure.components.complex(usage.0).assertions);
        let spans: OrderedSet<Span> =
            [self.xpath.span, self.meta.span].into_iter().chain(siblings.map(|sibling| sibling.meta.span)).collect();
        TestSite {
            span: self.xpath.span,
            spans: spans.into_iter().collect(),
            elements: users.map(|id| structure.schema[id].name.clone()).unique().collect(),
            title: format!("the test {}", quoted(&self.xpath.text)),
        }
    }

    /// Its documentation, or else its test.
    fn message(&self) -> String {
        let documentation = self.meta.notes().filter(|note| *note.name.local == *"documentation");
        let text = documentation.map(|note| note.text()).join(" ");
        let text = if text.trim().is_empty() { format!("This must hold: {}", self.xpath.text) } else { text };
        Whitespace::Collapse.apply(&text).into()
    }

    /// The test for the elements of one type.
    fn test(&self, structure: &Structure<'_>, kind: Type, subject: &Subject<'_>) -> Result<Expr, Reason> {
        let written = parsed(self.xpath, self.default_namespace)?;
        let mut untyper = Untyper::of_element(structure, kind);
        let mut escapes = Vec::new();
        let test = match *subject {
            Subject::Element => untyper.test(&written)?,
            Subject::Value(_, _, Part::Member) => return Err("it decides between the members of a union".into()),
            Subject::Value(name, space, part) => {
                let node = name.map_or(Expr::Here, |name| Expr::step(Axis::Attribute, test_for(name)));
                // A default has been checked with the schema.
                escapes.extend(name.map(|_| not(node.clone())));
                let mut value = values::Reading::of(structure.schema, space)?.of_one(node);
                let item = QName::from("item");
                let items =
                    (part == Part::EachItem).then(|| std::mem::replace(&mut value, Expr::Variable(item.clone())));
                let test = untyper.test_of_value(&written, value, name.is_none())?;
                items
                    .into_iter()
                    .fold(test, |test, items| Expr::Bind(Binder::Every, item.clone(), items.into(), test.into()))
            }
        };
        Ok(choose(any(escapes.into_iter().chain(untyper.escapes)), constant(true), test))
    }

    fn outgoing(&self, structure: &Structure<'_>, contexts: &Contexts<'_>, site: TestSite) -> OutgoingTest {
        let mut gap = None;
        let mut places = OrderedMap::<Expr, OrderedSet<Place>>::default();
        for (kind, subject) in &self.uses {
            match self.test(structure, *kind, subject) {
                Ok(test) => places.entry(test).or_default().extend(structure.users(*kind).map(|id| (id, *kind))),
                Err(reason) => gap = gap.or(Some(reason)),
            }
        }
        let mut checks = Vec::new();
        for (test, places) in places {
            let found = contexts.of(&places);
            gap = gap.or(found.gap);
            checks.extend(found.pattern.map(|context| Check { context, demand: Demand::Test(test, self.message()) }));
        }
        OutgoingTest { site, checks, gap }
    }
}

pub(crate) fn outgoing_tests(components: &Components<'_>, wanted: &dyn Fn(&TestSite) -> bool) -> Vec<OutgoingTest> {
    let structure = &Structure::of(components, Types::Authored);
    let contexts = &Contexts::new(structure);
    let of_assertions = assertions(structure).into_iter().filter_map(|asserted| {
        let site = asserted.site(structure);
        wanted(&site).then(|| asserted.outgoing(structure, contexts, site))
    });
    let of_alternatives = structure.types.keys().filter_map(|&id| {
        let site = alternatives::site(structure.schema, id)?;
        wanted(&site).then(|| alternatives::outgoing(structure, contexts, id, site))
    });
    of_assertions.chain(of_alternatives).sorted_by_key(|test| test.site.span).collect()
}
