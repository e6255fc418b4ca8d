//! The test of an assertion or an alternative must be correct XPath 2.0 (XSD 1.1 part 1, section 3.13.6.2).

use hedgerow_grammar::{Diagnostic, Span};
use hedgerow_xpath::syntax::parse;
use rustc_hash::FxHashSet;

use super::test_names::NameCheck;
use crate::components::{Compiler, Components, Holder, names_one_of};
use crate::findings::{Findings, Remedy};
use crate::model::{FacetKind, Schema};

/// Finds the tests that do not compile, and warns of the names in the others that can match nothing.
pub(crate) fn check(components: &Components<'_>, findings: &mut Findings) {
    let tests = components.written_tests();
    if tests.is_empty() {
        return;
    }
    let mut compiler = Compiler::new();
    let mut names = NameCheck::new(components);
    let mut warned = FxHashSet::default();
    for (holder, test) in tests {
        let span = test.span();
        match compiler.compile(test) {
            Ok((expr, _)) => {
                // A document that is included in two namespaces has its tests twice.
                let warnings = names.warnings(holder, test, &expr).into_iter();
                findings.warnings.extend(warnings.filter(|warning| warned.insert((span, warning.message.clone()))));
            }
            // Saxon and xmlschema let a test name the schema's own types, so an edit must not take such a test out.
            Err(why)
                if parse(&test.xpath.text).is_ok()
                    && names_one_of(components.schema, &test.xpath.text, &components.globals) =>
            {
                let warning = Diagnostic::new(
                    span,
                    format!("this test cannot be evaluated, and is left out of validation: {why}"),
                );
                findings.warnings.push(
                    warning
                        .help("in XSD 1.1 a test can name only the built-in types, though some validators allow more"),
                );
            }
            Err(why) => findings.ignored(
                Diagnostic::new(span, format!("this test is not correct: {why}")),
                Remedy::mend(move |schema| remove(schema, holder, span)),
            ),
        }
    }
}

/// Takes out the assertion or the alternative whose test stands there.
fn remove(schema: &mut Schema, holder: Holder, span: Span) {
    match holder {
        Holder::Assert(id) => schema[id].assertions.retain(|assertion| assertion.test.xpath.span != span),
        Holder::Facet(kind) => {
            if let Some(facets) = schema.facets_mut(kind) {
                facets.retain(|facet| facet.kind != FacetKind::Assertion || facet.value.span != span);
            }
        }
        Holder::Alternative(id) => schema[id]
            .alternatives
            .retain(|alternative| alternative.test.as_ref().is_none_or(|test| test.xpath.span != span)),
    }
}
