//! The edits of a schema that stays XSD 1.1.

use std::collections::HashMap;

use hedgerow::{Fidelity, LoadOptions, Output, OutputOptions, Pass, Schema, Syntax};

use super::versions::xsd11;
use crate::support::{Sandbox, accepts, kinds, xsd_text};

/// No grammar can say its assertion.
const SPAN: &str = "<xs:complexType name='Span'><xs:attribute name='from' type='xs:int'/>
    <xs:attribute name='to' type='xs:int'/><xs:assert test='@from lt @to'/></xs:complexType>";

fn with_root(components: &str, root: &str) -> Schema {
    let mut options = LoadOptions::default();
    options.syntax = Some(Syntax::Xsd11);
    options.roots = vec![root.into()];
    Schema::load_with("in.xsd", &HashMap::from([("in.xsd".into(), xsd_text(components))]), &options).unwrap()
}

fn assert_exact_with(output: &Output, kept: &[&str], gone: &[&str]) {
    let text = output.text();
    assert_eq!(output.report().fidelity, Fidelity::Exact, "{:?}\n{text}", output.report());
    assert!(kept.iter().all(|part| text.contains(part)) && !gone.iter().any(|part| text.contains(part)), "{text}");
}

#[test]
fn every_edit_keeps_an_assertion_that_it_cannot_read() {
    let source =
        xsd11(&format!("{SPAN}<xs:element name='r' type='Span'/><xs:group name='idle'><xs:sequence/></xs:group>"));
    assert_exact_with(&source.simplify(Syntax::Xsd11).unwrap().output, &["@from lt @to"], &["idle"]);
    assert_exact_with(&source.rewrite(&[Pass::Nf1, Pass::Ltg], Syntax::Xsd11).unwrap(), &["@from lt @to"], &[]);
    let mut options = OutputOptions::from(Syntax::Xsd11);
    (options.global_elements, options.flatten, options.jaxb) = (true, true, true);
    assert_exact_with(&source.convert(options).unwrap(), &["@from lt @to"], &[]);
}

#[test]
fn a_subset_has_no_loss_for_the_assertions_that_it_does_not_need() {
    let source =
        with_root(&format!("{SPAN}<xs:element name='s' type='Span'/><xs:element name='r' type='xs:int'/>"), "r");
    assert_exact_with(&source.convert(Syntax::Xsd11).unwrap(), &[], &["Span"]);
    assert_exact_with(&source.convert(Syntax::Xsd).unwrap(), &[], &["Span"]);
}

#[test]
fn a_subset_keeps_what_alternatives_and_further_heads_bring() {
    let components = format!(
        "{SPAN}<xs:element name='r'><xs:complexType><xs:sequence><xs:element ref='second'/>
        <xs:element name='a'><xs:alternative test='@to' type='Span'/><xs:alternative type='xs:int'/></xs:element>
        </xs:sequence></xs:complexType></xs:element><xs:element name='first' type='xs:int'/>
        <xs:element name='second' type='xs:int' abstract='true'/><xs:element name='m' substitutionGroup='first second'/>"
    );
    let output = with_root(&components, "r").convert(Syntax::Xsd11).unwrap();
    assert!(kinds(&output) == ["root"] && !output.text().contains("first"), "{}", output.text());
    assert!(accepts(&output.schema().unwrap(), "<r><m>1</m><a from='1' to='2'/></r>"));
}

#[test]
fn a_subset_keeps_what_a_test_names_or_needs_typed() {
    let components = "<xs:element name='r'><xs:complexType><xs:sequence><xs:any processContents='lax'/></xs:sequence>
        <xs:attribute name='n'/><xs:assert test='@n castable as Code and z gt 1'/></xs:complexType></xs:element>
        <xs:element name='z' type='xs:int'/><xs:simpleType name='Code'><xs:restriction base='xs:int'/></xs:simpleType>";
    let subset = with_root(components, "r").simplify(Syntax::Xsd11).unwrap().output;
    assert!(subset.text().contains(r#"processContents="lax""#), "{}", subset.text());
    let closed = with_root(&components.replace("'lax'", "'skip'"), "r").convert(Syntax::Xsd11).unwrap();
    assert_exact_with(&closed, &[r#"name="Code""#], &[r#"name="z""#]);
}

#[test]
fn a_wildcard_still_excludes_the_declarations_that_a_subset_drops() {
    let components = "<xs:element name='r'><xs:complexType><xs:sequence>
        <xs:any notQName='##defined' processContents='skip'/></xs:sequence></xs:complexType></xs:element><xs:element name='s'/>";
    let output = with_root(components, "r").convert(Syntax::Xsd11).unwrap();
    assert_exact_with(&output, &[r#"notQName="r s""#], &["##defined"]);
}

#[test]
fn an_all_that_is_written_out_joins_the_all_around_it() {
    let source = xsd11(
        "<xs:group name='g'><xs:all><xs:element name='a' type='xs:int'/></xs:all></xs:group><xs:element name='r'>
        <xs:complexType><xs:all><xs:group ref='g'/><xs:element name='b' type='xs:int'/></xs:all></xs:complexType></xs:element>",
    );
    assert_exact_with(&source.rewrite(&[Pass::Nf1], Syntax::Xsd11).unwrap(), &[], &["ref="]);
}

#[test]
fn a_repair_keeps_the_assertions_but_for_those_whose_values_it_changes() {
    let repaired = |second: &str| {
        let text = xsd_text(&format!(
            "<xs:element name='r'><xs:complexType><xs:sequence><xs:element name='a' type='xs:int' minOccurs='0'/>
            <xs:element name='a' type='{second}'/></xs:sequence><xs:attribute name='k' type='xs:int'/>
            <xs:assert test='a[1] lt @k'/></xs:complexType></xs:element>"
        ));
        Schema::parse(&text, Syntax::Xsd11).unwrap().convert(Syntax::Xsd11).unwrap()
    };
    assert_exact_with(&repaired("xs:int"), &["a[1] lt @k"], &[]);
    let output = repaired("xs:date");
    assert!(kinds(&output).contains(&"assertion") && !output.text().contains("lt @k"), "{}", output.text());
}

#[test]
fn a_flag_that_was_not_given_is_not_blamed() {
    let sandbox = Sandbox::new();
    // Jing refuses so large a year, and the exception is dropped for its sake.
    sandbox.write("in.rnc", "start = element a { xsd:gYear - far } far = xsd:gYear '123456789012'");
    let ran = sandbox.run("simplify in.rnc out.rnc");
    assert!(ran.code == 1 && ran.err.contains("unless `--allow` names") && !ran.err.contains("--exact"), "{}", ran.err);
    assert_eq!(sandbox.run("simplify in.rnc out.rnc --allow datatype").code, 0);
}
