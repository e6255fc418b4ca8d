//! An XSD that is made from a grammar needs only the global attributes of the XML and XLink namespaces.

use hedgerow::{Fidelity, Output, OutputOptions, ProcessContents, Syntax};

use crate::support::{Sandbox, accepts, kinds, rnc, xsd};

const PREFIXES: &str = "namespace xlink = 'http://www.w3.org/1999/xlink'  namespace local = ''";

/// The usual declarations, in short.
const XML_XSD: &str =
    "<xs:schema xmlns:xs='http://www.w3.org/2001/XMLSchema' targetNamespace='http://www.w3.org/XML/1998/namespace'>
    <xs:attribute name='lang' type='xs:language'/> <xs:attribute name='space' type='xs:NCName'/>
    <xs:attribute name='base' type='xs:anyURI'/> <xs:attribute name='id' type='xs:ID'/>
</xs:schema>";
const XLINK_XSD: &str =
    "<xs:schema xmlns:xs='http://www.w3.org/2001/XMLSchema' targetNamespace='http://www.w3.org/1999/xlink'>
    <xs:attribute name='href' type='xs:anyURI'/> <xs:attribute name='type' type='xs:token'/>
    <xs:attribute name='show' type='xs:token'/>
</xs:schema>";

/// Models of a root, each with the verdict of a plain XSD 1.0 and a valid document.
const CASES: [(&str, Fidelity, &str); 9] = [
    (
        "attribute xml:lang { xsd:language }?, attribute xlink:href { xsd:anyURI }",
        Fidelity::Exact,
        "<r xlink:href='a'/>",
    ),
    (
        "attribute xml:space { 'default' | 'preserve' }?, element pre { attribute xml:space { 'preserve' } }",
        Fidelity::Exact,
        "<r xml:space='default'><pre xml:space=' preserve'/></r>",
    ),
    (
        "attribute xlink:show { 'new' | 'replace' }, element a { attribute xlink:show { 'embed' | 'none' } }",
        Fidelity::Wider,
        "<r xlink:show='new'><a xlink:show='none'/></r>",
    ),
    (
        "attribute xml:lang { text }?, element a { attribute xml:lang { xsd:language }? }",
        Fidelity::Wider,
        "<r xml:lang='de'><a xml:lang='en'/></r>",
    ),
    ("attribute xml:note { 'a' }, attribute xml:lang { text }?", Fidelity::Wider, "<r xml:note='a' xml:lang='de'/>"),
    ("attribute * - xml:lang { text }*", Fidelity::Wider, "<r xml:base='a' k=''/>"),
    ("attribute * - (xlink:* | local:*) { text }*", Fidelity::Wider, "<r xml:base='a'/>"),
    ("attribute id { xsd:ID }, attribute xml:id { xsd:NCName }", Fidelity::Exact, "<r id='a' xml:id='b'/>"),
    (
        "element * - (xlink:* | local:*) { attribute * { text }*, text }",
        Fidelity::Wider,
        "<r><p:a xmlns:p='urn:p'/></r>",
    ),
];

fn source(model: &str) -> String {
    format!("{PREFIXES}  element r {{ {model} }}")
}

/// The options, with the standard attributes kept even where that alone costs exactness.
fn standard(options: impl Into<OutputOptions>) -> OutputOptions {
    let mut options = options.into();
    options.standard_attributes = true;
    options
}

fn converted(model: &str, options: impl Into<OutputOptions>) -> Output {
    rnc(&source(model)).convert(standard(options)).unwrap()
}

#[test]
fn the_usual_schemas_can_be_loaded_first() {
    for (model, _, document) in CASES {
        for syntax in ["xsd", "xsd11"] {
            let sandbox = Sandbox::new();
            sandbox.write("in.rnc", source(model));
            sandbox.write("r.xml", document.replacen("<r", "<r xmlns:xlink='http://www.w3.org/1999/xlink'", 1));
            assert_eq!(
                sandbox
                    .run(&format!("convert in.rnc out.xsd --to {syntax} --standard-attributes --report r.json"))
                    .code,
                0,
                "{model}"
            );
            // As in a validator that reads only the first schema for a namespace.
            sandbox.write("out.xml.xsd", XML_XSD).write("out.xlink.xsd", XLINK_XSD);
            let ran = sandbox.run("validate out.xsd r.xml");
            assert_eq!(ran.code, 0, "{model}: {}", ran.err);
        }
    }
}

#[test]
fn conditions_take_back_what_one_type_loses() {
    let mut with_rules = OutputOptions::from(Syntax::Xsd);
    with_rules.schematron = Some("rules.sch".into());
    for (model, plain, _) in &CASES[..8] {
        assert_eq!(converted(model, Syntax::Xsd).report().fidelity, *plain, "{model}");
        assert_eq!(converted(model, Syntax::Xsd11).report().fidelity, Fidelity::Exact, "{model}");
        assert_eq!(converted(model, with_rules.clone()).report().fidelity, Fidelity::Exact, "{model}");
    }
}

#[test]
fn a_token_is_fixed_beside_a_use_that_takes_any_text() {
    let output =
        converted("attribute xlink:type { 'simple' }, element a { attribute xlink:type { text } }", Syntax::Xsd);
    assert_eq!(output.report().fidelity, Fidelity::Exact);
    assert!(output.text().contains(r#"fixed="simple""#));
}

#[test]
fn a_loss_says_that_the_attribute_has_one_type() {
    let output = converted(CASES[2].0, Syntax::Xsd);
    assert!(kinds(&output).iter().all(|&kind| kind == "datatype"));
    assert!(output.report().losses[0].message.contains("`xlink:show` is declared once for all elements"));
}

#[test]
fn groups_are_written_only_where_they_alone_make_the_result_exact() {
    let sandbox = Sandbox::new();
    sandbox.write("only.rnc", source(CASES[2].0));
    let said = sandbox.transcript("convert only.rnc only.xsd --exact");
    assert!(said.contains("does not load after the usual") && said.contains("--standard-attributes"), "{said}");
    assert!(sandbox.read("only.xlink.xsd").contains("attributeGroup"));
    let said = sandbox.transcript("convert only.rnc only.xsd --standard-attributes");
    assert!(said.contains("wider") && !sandbox.read("only.xlink.xsd").contains("attributeGroup"), "{said}");

    let beside_another = source(&format!("{}, (attribute k {{ text }} | attribute l {{ text }})", CASES[2].0));
    let output = rnc(&beside_another).convert(Syntax::Xsd).unwrap();
    assert!(output.warnings().is_empty() && kinds(&output).contains(&"datatype"));
}

#[test]
fn what_lies_outside_the_verdict_is_noted() {
    let default = "[ a:defaultValue = 'keep' ] attribute xml:space { 'keep' | 'trim' }?";
    let annotated = format!("namespace a = 'http://relaxng.org/ns/compatibility/annotations/1.0' {}", source(default));
    let cases = [
        (annotated, "the default `keep` of attribute `xml:space` was dropped"),
        (source("attribute xml:id { xsd:ID }, element a { attribute xml:id { text } }"), "no longer an ID"),
        (source(CASES[7].0), "its other ID attributes became plain names"),
        (
            source("attribute xlink:type { 'simple' }?, element a { attribute xlink:type { 'arc' } }"),
            "fixed to `simple`",
        ),
        (source("element xlink:title { attribute xlink:note { text } }"), "cannot take the place of ours"),
    ];
    for (text, note) in cases {
        let output = rnc(&text).convert(standard(Syntax::Xsd)).unwrap();
        assert!(output.report().notes.iter().any(|own| own.contains(note)), "{text}: {:?}", output.report().notes);
    }
}

#[test]
fn a_lax_wildcard_does_not_hold_undeclared_elements_to_our_types() {
    let mut options = OutputOptions::from(Syntax::Xsd);
    options.process_contents = ProcessContents::Lax;
    let output =
        converted("attribute xml:lang { xsd:language }, element * - local:* { attribute * { text }* }", options);
    assert!(accepts(&output.schema().unwrap(), "<r xml:lang='de'><p:a xmlns:p='urn:p' xml:lang='no language'/></r>"));
}

#[test]
fn an_edit_that_unites_types_keeps_their_references() {
    let source = xsd("<xs:import namespace='http://www.w3.org/XML/1998/namespace'/>
        <xs:element name='r'><xs:alternative test='@k' type='A'/><xs:alternative type='B'/></xs:element>
        <xs:complexType name='A'><xs:attribute name='k'/><xs:attribute ref='xml:space' fixed='preserve'/></xs:complexType>
        <xs:complexType name='B'><xs:attribute ref='xml:space'/></xs:complexType>");
    let output = source.convert(Syntax::Xsd).unwrap();
    assert!(!output.text().contains("<xs:attributeGroup"), "{}", output.text());
    assert!(accepts(&output.schema().unwrap(), "<r xml:space='default'/>"));
}
