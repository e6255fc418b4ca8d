//! The XPath tests of a schema, and how they are compiled (XSD 1.1 part 1, section 3.13.6.2).

use std::sync::Arc;

use hedgerow_grammar::{Name, Span};
use hedgerow_xpath::syntax::{self, Expr};
use hedgerow_xpath::{ExprId, Extent, Host, Program, Scope, VariableId, Version};
use rustc_hash::FxHashMap;

use super::resolved::Components;
use crate::model::{Alternative, Assertion, ComplexId, Content, ElementId, Facet, FacetKind, Item, Literal, Meta};
use crate::model::{SimpleBody, Type};

/// A test where it stands.
#[derive(Clone, Copy)]
pub(crate) struct WrittenTest<'a> {
    pub meta: &'a Meta,
    pub xpath: &'a Literal,
    pub default_namespace: &'a str,
    /// Whether `$value` is in scope, as it is in all but an alternative.
    has_value: bool,
}

impl<'a> WrittenTest<'a> {
    pub fn of_assertion(Assertion { meta, test }: &'a Assertion) -> Self {
        Self { meta, xpath: &test.xpath, default_namespace: &test.default_namespace, has_value: true }
    }

    pub fn of_facet(Facet { meta, value, .. }: &'a Facet) -> Self {
        Self { meta, xpath: value, default_namespace: value.default_namespace(), has_value: true }
    }

    pub fn of_alternative(Alternative { meta, test, .. }: &'a Alternative) -> Option<Self> {
        let test = test.as_ref()?;
        Some(Self { meta, xpath: &test.xpath, default_namespace: &test.default_namespace, has_value: false })
    }

    pub fn span(self) -> Span {
        self.xpath.span
    }
}

/// The component in which a test stands.
#[derive(Clone, Copy)]
pub(crate) enum Holder {
    /// It is an `assert` of this type.
    Assert(ComplexId),
    /// It is an `assertion` among the facets of this type.
    Facet(Type),
    /// It is an `alternative` of this element.
    Alternative(ElementId),
}

impl<'a> Components<'a> {
    /// Every test, once.
    pub fn written_tests(&self) -> Vec<(Holder, WrittenTest<'a>)> {
        let schema = self.schema;
        let of_facets = |kind, facets: &'a [Facet]| {
            let assertions = facets.iter().filter(|facet| facet.kind == FacetKind::Assertion);
            assertions.map(move |facet| (Holder::Facet(kind), WrittenTest::of_facet(facet)))
        };
        let mut tests = Vec::new();
        for &item in self.all.iter().filter(|_| schema.is_xsd11()) {
            match item {
                Item::Element(id) => {
                    let own = schema[id].alternatives.iter().filter_map(WrittenTest::of_alternative);
                    tests.extend(own.map(|test| (Holder::Alternative(id), test)));
                }
                Item::Simple(id) => {
                    if let SimpleBody::Restriction(_, facets) = &schema[id].body {
                        tests.extend(of_facets(Type::Simple(id), facets));
                    }
                }
                Item::Complex(id) => {
                    if let Content::Simple(_, facets) = &schema[id].content {
                        tests.extend(of_facets(Type::Complex(id), facets));
                    }
                    let own = schema[id].assertions.iter().map(WrittenTest::of_assertion);
                    tests.extend(own.map(|test| (Holder::Assert(id), test)));
                }
                _ => {}
            }
        }
        tests
    }

    /// The places of all that the validator evaluates beside the grammar: each test that compiles, each element with alternatives,
    /// and each demand for an `xsi:` attribute.
    pub fn evaluated_spans(&self) -> Vec<Span> {
        let schema = self.schema;
        let mut compiler = Compiler::new();
        let tests = self.written_tests().into_iter().filter(|(_, test)| compiler.compile(*test).is_ok());
        let tests = tests.map(|(_, test)| test.span());
        let selecting = self.elements().filter(|&id| !schema[id].alternatives.is_empty());
        let types = schema.complex_types.iter().map(|kind| &kind.attributes);
        let attributes = types.chain(schema.attribute_groups.iter().map(|group| &group.attributes));
        let demands = attributes.flat_map(|attributes| &attributes.required_xsi).map(|demand| demand.1);
        tests.chain(selecting.map(|id| schema[id].meta.span)).chain(demands).collect()
    }
}

/// A test that is correct.
pub(crate) type Compiled = (Arc<Expr>, ExprId);

/// Compiles the tests of one schema into one program.
pub(crate) struct Compiler<'a> {
    pub program: Program,
    /// `$value`.
    pub value: VariableId,
    /// Hundreds of types may repeat one long test.
    parsed: FxHashMap<&'a str, Arc<Expr>>,
}

impl<'a> Compiler<'a> {
    pub fn new() -> Self {
        let mut program = Program::default();
        let value = program.declare_variable(Extent::Given);
        Self { program, value, parsed: FxHashMap::default() }
    }

    /// The test's syntax tree and its place in the program, or why it is incorrect.
    pub fn compile(&mut self, test: WrittenTest<'a>) -> Result<Compiled, String> {
        let text = test.xpath.text.as_str();
        if !self.parsed.contains_key(text) {
            let expr = syntax::parse(text).map_err(|error| {
                let character = text.get(..error.offset).map_or(0, |before| before.chars().count()) + 1;
                format!("{}, at character {character}", error.message)
            })?;
            self.parsed.insert(text, Arc::new(expr));
        }
        let expr = self.parsed[text].clone();
        let value = [(Name::new("", "value"), self.value)];
        let scope = Scope {
            namespaces: &test.xpath.scope,
            default_namespace: test.default_namespace,
            variables: if test.has_value { &value } else { &[] },
            version: Version::XPath2,
            host: Host::Xsd,
            base_uri: "",
        };
        let compiled = self.program.expression(&expr, &scope).map_err(|error| error.message)?;
        Ok((expr, compiled))
    }
}
