//! An XSD that is made anew has only values that Xerces and libxml2 can load.

use hedgerow::{ErrorKind, Fidelity, Output, Syntax};

use crate::support::{accepts, kinds, rnc};

fn converted(pattern: &str) -> Output {
    rnc(&format!("namespace a = 'http://relaxng.org/ns/compatibility/annotations/1.0' {pattern}"))
        .convert(Syntax::Xsd)
        .unwrap()
}

#[test]
fn a_default_needs_a_valid_canonical_form() {
    let with_default = |value: &str, kind: &str| {
        converted(&format!("element e {{ [a:defaultValue = '{value}'] attribute x {{ {kind} }}? }}"))
    };
    let cents = r"xsd:decimal { pattern = '[0-9]+\.[0-9]{2}' }";
    for output in [with_default("1.00", cents), with_default("1 0", "list { xsd:decimal, xsd:boolean }")] {
        assert!(!output.text().contains("default=") && output.report().notes[0].contains("attribute `x` was dropped"));
    }
    assert!(with_default("1.25", cents).text().contains(r#"default="1.25""#));
}

#[test]
fn a_number_that_is_too_large_is_a_loss() {
    let huge = "99999999999999999999999999999999999999";
    for kind in ["xsd:string { maxLength = '4294967295' }".into(), format!("xsd:gYear {{ maxInclusive = '{huge}' }}")] {
        let output = converted(&format!("element e {{ {kind} }}"));
        assert!(!output.text().contains("<xs:max") && kinds(&output) == ["datatype"], "{}", output.text());
    }
    let output = converted(&format!("element e {{ xsd:integer {{ maxInclusive = '{huge}' }} }}"));
    assert!(!output.text().contains("<xs:max") && accepts(&output.schema().unwrap(), &format!("<e>{huge}</e>")));
}

#[test]
fn a_newer_block_is_written_as_its_range() {
    let output = converted(r"element e { xsd:string { pattern = '\p{IsCyrillicSupplement}' } }");
    assert!(!output.text().contains("Cyrillic") && output.report().fidelity == Fidelity::Exact);
}

#[test]
fn a_language_that_is_no_tag_is_left_out() {
    let output = converted("[a:documentation [xml:lang = 'en_US' 'Words']] element e { text }");
    assert!(output.text().contains("<xs:documentation>Words"));
}

#[test]
fn a_namespace_must_be_a_uri() {
    let error = rnc("default namespace = 'urn:50%' element e { text }").convert(Syntax::Xsd).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Schema);
    let output = converted("default namespace = 'DAV:' element e { text }");
    assert!(output.warnings()[0].message().starts_with("Xerces loads no XSD for the namespace `DAV:`"));
}

#[test]
fn a_member_with_a_demand_catches_no_value_of_another() {
    let output =
        converted("start = element e { attribute x { to | other } }  to = xsd:IDREF | 'none'  other = 'all' | xsd:int");
    assert!(["none", "all", "1"].iter().all(|value| accepts(&output.schema().unwrap(), &format!("<e x='{value}'/>"))));
    assert!(output.text().find("\"none\"") < output.text().find("xs:IDREF"), "{}", output.text());
}
