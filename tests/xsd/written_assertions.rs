//! The assertions that are written for XSD 1.1: what they see of a value, and how they are named and explained.

use hedgerow::{Fidelity, Output, Syntax};

use crate::support::{accepts, kinds, rnc};

/// The result, which must agree with its source on these documents, of which some must be valid and some not.
fn agreeing(source: &str, syntax: Syntax, documents: &[&str]) -> Output {
    let schema = rnc(source);
    let output = schema.convert(syntax).unwrap();
    assert_eq!(output.report().fidelity, Fidelity::Exact, "{source}");
    let result = output.schema().unwrap();
    for document in documents {
        assert_eq!(accepts(&result, document), accepts(&schema, document), "{source}: {document}");
    }
    assert!([true, false].iter().all(|&valid| documents.iter().any(|document| accepts(&schema, document) == valid)));
    output
}

#[test]
fn a_test_of_a_spelling_sees_the_blanks() {
    let number = "element r { attribute n { xsd:int - xsd:string { pattern = '0.*' } } }";
    let documents = ["<r n='07'/>", "<r n=' 07'/>", "<r n='0&#10;'/>", "<r n='x'/>"];
    assert!(agreeing(number, Syntax::Xsd11, &documents).text().contains("n.verbatim"));
    let date = "element r { attribute d { xsd:date - xsd:string { pattern = '.*Z' } } }";
    agreeing(date, Syntax::Xsd11, &["<r d='2000-01-01Z'/>", "<r d='2000-01-01Z '/>", "<r d='2000-01-01'/>"]);
}

#[test]
fn a_string_beside_the_same_token_is_told_from_it() {
    let own = "element r { (attribute k { string 'a' }, element x { empty }?) | attribute k { 'a' | 'b' } }";
    agreeing(own, Syntax::Xsd11, &["<r k='a'><x/></r>", "<r k=' a'><x/></r>", "<r k=' a'/>", "<r k='c'/>"]);
    let below = "element r { (element c { attribute k { string 'a' } }, element x { empty }?) | element c { attribute k { 'a' } } }";
    agreeing(below, Syntax::Xsd11, &["<r><c k='a'/><x/></r>", "<r><c k=' a'/><x/></r>", "<r><c k=' a'/></r>"]);
    let excepted = "element r { (attribute k { 'a' }, element x { empty }+) | attribute k { string - string 'a' } }";
    agreeing(excepted, Syntax::Xsd11, &["<r k='a'/>", "<r k='a '/>", "<r k='a '><x/></r>", "<r k='b'><x/></r>"]);
}

#[test]
fn a_uri_without_some_spellings_takes_two_patterns() {
    let source = "element r { attribute src { xsd:anyURI - xsd:string { pattern = '.* .*' } } }";
    for syntax in [Syntax::Xsd, Syntax::Xsd11] {
        agreeing(source, syntax, &["<r src='a/b'/>", "<r src='a b'/>", "<r src=' a'/>", "<r src='%'/>"]);
    }
}

#[test]
fn a_wrong_value_is_not_blamed_on_a_choice_that_an_assertion_says() {
    let source =
        "start = element doc { base, element pic { base, (attribute src { text } | attribute data { text }) }? }
        base = attribute base { xsd:double { minInclusive = '1.5' } - xsd:string { pattern = '.*7.*' } }?";
    let output = rnc(source).convert(Syntax::Xsd11).unwrap();
    assert!(output.text().contains("<xs:assert "));
    assert_eq!(kinds(&output), ["datatype"]);
}

#[test]
fn the_end_of_a_string_is_marked_for_xerces_and_a_comment_says_so() {
    let source = "element r { (element k { xsd:string { pattern = '[a-z]+' } }, element x { empty }) | (element k { text }, element y { empty }) }";
    let output =
        agreeing(source, Syntax::Xsd11, &["<r><k>a</k><x/></r>", "<r><k>a\n</k><x/></r>", "<r><k>a#</k><x/></r>"]);
    assert!(output.text().contains("matches(concat(string(), '#'), '^([a-z]+)#$')"));
    assert!(output.text().contains("<!-- Here and below: in Xerces, `$` also matches before a last line break"));
}

#[test]
fn shared_conditions_are_named_for_their_definition_and_have_ids() {
    let source = "start = element r { element a { linking }, element b { linking }, element c { linking } }
        linking = attribute href { text } | attribute linkend { text }";
    let output = rnc(source).convert(Syntax::Xsd11).unwrap();
    assert!(output.text().contains(r#"<xs:complexType name="linking.rules" abstract="true">"#), "{}", output.text());
    assert!(output.text().contains(r#"id="needs-href-linkend""#), "{}", output.text());
}

#[test]
fn a_pattern_takes_the_place_of_a_cast_that_xerces_gets_wrong() {
    for (datatype, valid) in [("gYear", "2020"), ("gDay", "---01")] {
        let source = format!(
            "element r {{ (attribute k {{ xsd:{datatype} }}, element x {{ empty }}?) | attribute k {{ text }} }}"
        );
        let documents = [&format!("<r k='{valid}'><x/></r>"), "<r k='2020-02-29'><x/></r>", "<r k='01'><x/></r>"];
        assert!(!agreeing(&source, Syntax::Xsd11, &documents).text().contains("castable"));
    }
    let language = "element r { (attribute k { string 'en' }, element x { empty }?) | attribute k { xsd:language } }";
    let output = agreeing(language, Syntax::Xsd11, &["<r k=' de'/>", "<r k=' en'><x/></r>", "<r k='1'/>"]);
    assert!(!output.text().contains("$value) castable"));
}
