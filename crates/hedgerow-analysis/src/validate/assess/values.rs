//! The typed value of a text, and the `assertion` facets on the way to it (XSD 1.1 part 2, section 4.3.13).

use std::sync::Arc;

use hedgerow_datatypes::{Context, Whitespace, tokens};
use hedgerow_grammar::assessment::{DefaultValue, SimpleType, SimpleVariety};
use hedgerow_xml::namespace_in;
use hedgerow_xml::parser::Scope;
use hedgerow_xpath::{Annotation, Atomic, SchemaType, TypedValue};

use super::judge::{Failure, Judge};

/// Where a text stands, which gives its prefixes their meaning.
#[derive(Clone, Copy)]
pub(super) enum Source<'a> {
    Document(&'a Scope),
    Schema(&'a DefaultValue),
}

impl<'a> Source<'a> {
    fn bindings(self) -> &'a [(Arc<str>, Arc<str>)] {
        match self {
            Source::Document(scope) => scope.bindings(),
            Source::Schema(default) => &default.scope,
        }
    }
}

impl Context for Source<'_> {
    fn namespace(&self, prefix: &str) -> Option<&str> {
        namespace_in(self.bindings(), prefix)
    }

    fn has_entity(&self, name: &str) -> bool {
        if let Source::Document(scope) = self { scope.has_unparsed_entity(name) } else { true }
    }
}

/// What a simple type makes of a text.
pub(super) struct Value {
    pub items: Vec<Atomic>,
    /// The built-in type of the whole.
    kind: SchemaType,
    /// How the type treats its blanks. A union leaves them, as in Xerces, and only its typed value is normalized.
    pub whitespace: Whitespace,
}

impl Value {
    pub fn annotation(self) -> Annotation {
        Annotation { kind: self.kind, value: TypedValue::Values(self.items) }
    }
}

/// The value of a text that the grammar has taken, unless an assertion refuses it.
pub(super) fn typed(
    kind: &SimpleType,
    text: &str,
    source: Source<'_>,
    judge: &mut Judge<'_>,
) -> Result<Value, Failure> {
    let value = match &kind.variety {
        &SimpleVariety::Atomic(atomic, whitespace) => {
            let text = whitespace.apply(text);
            // A value may be past the evaluator's range. Any use of it as a number or a date is then an error.
            let item = Atomic::parse(atomic, &text, source.bindings()).unwrap_or_else(|_| Atomic::Untyped(text.into()));
            Value { items: vec![item], kind: SchemaType::Atomic(atomic), whitespace }
        }
        SimpleVariety::List(item) => {
            let mut items = Vec::new();
            for token in tokens(text) {
                items.extend(typed(item, token, source, judge)?.items);
            }
            Value { items, kind: SchemaType::AnySimple, whitespace: Whitespace::Collapse }
        }
        SimpleVariety::Union(members) => {
            // A member whose assertion fails does not take the text, so a later one may.
            let mut refusal = None;
            let mut fitting = members.iter().filter(|member| member.0.contains(text, &source));
            let taken = fitting.find_map(|member| {
                typed(&member.1, text, source, judge).map_err(|failure| _ = refusal.get_or_insert(failure)).ok()
            });
            match (taken, refusal) {
                (Some(value), _) => Value { whitespace: Whitespace::Preserve, ..value },
                (None, Some(failure)) => return Err(failure),
                (None, None) => Value {
                    items: vec![Atomic::Untyped(text.into())],
                    kind: SchemaType::AnySimple,
                    whitespace: Whitespace::Preserve,
                },
            }
        }
    };
    kind.assertions.iter().try_for_each(|test| judge.holds(test, None, &value.items))?;
    Ok(value)
}
