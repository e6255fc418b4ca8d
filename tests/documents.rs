//! Documents that name their own schema, or include others.

use std::collections::HashMap;

use hedgerow::ValidateOptions;

use crate::support::{Sandbox, rnc, xsd_text};

const XSI: &str = "xmlns:xsi='http://www.w3.org/2001/XMLSchema-instance'";
const XI: &str = "xmlns:xi='http://www.w3.org/2001/XInclude'";

fn with_schemas() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox
        .write("s/a.rnc", "element a { xsd:int }")
        .write("s/a.dtd", "<!ELEMENT a (#PCDATA)> <!ENTITY one '1'>")
        .write("s/a.xsd", xsd_text("<xs:element name='a' type='xs:int'/>"));
    sandbox
}

#[test]
fn a_document_is_held_against_the_schema_that_it_names() {
    let sandbox = with_schemas();
    for (start, content) in [
        ("<?xml-model href='../s/a.rnc'?><a>".into(), "1"),
        (format!("<a {XSI} xsi:noNamespaceSchemaLocation='../s/a.xsd'>"), "1"),
        ("<?xml version='1.0' encoding='ISO-8859-1'?><!DOCTYPE a SYSTEM '../s/a.dtd'><a>".into(), "&one;"),
        ("<!DOCTYPE a [<!ELEMENT a (#PCDATA)>]><a>".into(), "1"),
        ("<!DOCTYPE a [<!ELEMENT a EMPTY>]><?xml-model href='../s/a.rnc'?><a>".into(), "1"),
    ] {
        sandbox.write("d/good.xml", format!("{start}{content}</a>")).write("d/bad.xml", format!("{start}<b/></a>"));
        let ran = sandbox.run("validate d/good.xml d/bad.xml d/good.xml");
        assert!(
            ran.code == 1 && ran.err.starts_with("d/bad.xml:1:") && ran.err.contains("2 of 3"),
            "{start}\n{}",
            ran.err
        );
    }
}

#[test]
fn every_model_counts_but_those_of_a_group() {
    let sandbox = with_schemas();
    sandbox.write("s/small.rnc", "element a { xsd:byte }").write("s/none.rnc", "element z { empty }");
    let models = "<?xml-model href='s/a.rnc'?><?xml-model href='s/small.rnc'?><?xml-model href='s/small.rnc'?>\
        <?xml-model href='s/none.rnc' group='strict'?><?xml-model href='s/gone.rnc'?>";
    for (content, errors, said) in [
        ("1</a>", 0, "only for the group `strict`"),
        ("1</a>", 0, "gone.rnc"),
        ("1000</a>", 1, "error: by `s/small.rnc`: element `a` has the value"),
        ("x</a>", 2, "expected int"),
        ("1</b>", 1, "error: expected `</a>`"),
    ] {
        let document = format!("{models}<a>{content}");
        let from_file = sandbox.write("a.xml", &document).run("validate a.xml");
        let from_stream = Sandbox::finish(sandbox.command(&["validate", "-"]), &document);
        for ran in [from_file, from_stream] {
            assert_eq!((ran.code == 0, ran.err.matches("error: ").count()), (errors == 0, errors), "{}", ran.err);
            assert!(ran.err.contains(said), "{content}\n{}", ran.err);
        }
    }
}

#[test]
fn one_name_means_another_schema_in_another_folder() {
    let sandbox = with_schemas();
    let document = "<?xml-model href='a.rnc'?><a>1</a>";
    sandbox.write("s/x.xml", document).write("t/x.xml", document).write("t/a.rnc", "element a { empty }");
    assert!(sandbox.run("validate s/x.xml t/x.xml").err.contains("1 of 2"));
    let long = format!("<?xml-model href='s/a.rnc'?><a>{}1</a>", " ".repeat(300_000));
    assert_eq!(Sandbox::finish(sandbox.command(&["validate", "-"]), &long).code, 0);
}

#[test]
fn every_location_of_a_root_counts() {
    let sandbox = with_schemas();
    let open =
        "<xs:element name='r'><xs:complexType><xs:sequence><xs:any/></xs:sequence></xs:complexType></xs:element>";
    sandbox.write("r.xsd", xsd_text(open).replacen("<xs:schema", "<xs:schema targetNamespace='urn:r'", 1));
    let start = format!(
        "<r xmlns='urn:r' {XSI} xsi:schemaLocation='urn:z none.xsd urn:r r.xsd' xsi:noNamespaceSchemaLocation='s/a.xsd'>"
    );
    for (value, code) in [("1", 0), ("x", 1)] {
        let ran = sandbox.write("r.xml", format!("{start}<a xmlns=''>{value}</a></r>")).run("validate r.xml");
        assert!(ran.code == code && ran.err.contains("none.xsd"), "{}", ran.err);
    }
}

#[test]
fn a_url_needs_a_catalog_and_what_is_passed_over_is_said() {
    let sandbox = with_schemas();
    let entry = "<uri name='https://example.org/a.rnc' uri='s/a.rnc'/>";
    let rules = "<?xml-model href='a.sch' schematypens='http://purl.oclc.org/dsdl/schematron'?>";
    sandbox
        .write("c.xml", format!("<catalog xmlns='urn:oasis:names:tc:entity:xmlns:xml:catalog'>{entry}</catalog>"))
        .write("a.xml", format!("<?xml-model href='https://example.org/a.rnc'?>{rules}<a>1</a>"))
        .write("bare.xml", "<!DOCTYPE a [<!ENTITY e ''>]><a/>")
        .write("broken.xml", "<a")
        .write("schema.txt", "element a { empty }");
    for (arguments, code, said) in [
        ("a.xml -C c.xml", 0, "rules in `a.sch`, which were not run; `--rules`"),
        ("a.xml", 2, "no catalog maps"),
        ("bare.xml", 2, "names no schema"),
        ("broken.xml", 1, "not closed"),
        ("schema.txt", 2, "--from"),
        ("none.xml", 2, "cannot read"),
    ] {
        let ran = sandbox.run(&format!("validate {arguments}"));
        assert!(ran.code == code && ran.err.contains(said), "{arguments}: {}", ran.err);
    }
}

fn with_book(content: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox
        .write("book.rnc", "start = element book { part+ }  part = element part { attribute xml:id { xsd:ID }?, attribute xml:base { text }?, (xsd:int | part+) }")
        .write("book.xml", format!("<book {XI}>{content}</book>"))
        .write("parts/one.xml", format!("<part {XI}><xi:include href='two.xml'/></part>"))
        .write("parts/two.xml", "<?xml version='1.0'?>\n<part xml:id='two'>2</part>")
        .write("parts/bad.xml", "<part>\n<part>x</part></part>")
        .write("parts/torn.xml", "<part>\n</trap>")
        .write("parts/seven.txt", b"7\0" as &[u8]);
    sandbox
}

#[test]
fn inclusions_are_resolved_first() {
    for content in [
        "<xi:include href='parts/one.xml'/>",
        "<xi:include href='parts/one.xml' xpointer='two'/>",
        "<xi:include href='parts/bad.xml' xpointer='element(/2)'><xi:fallback><part>1</part></xi:fallback></xi:include>",
        "<xi:include href='https://example.org/a'><xi:fallback><xi:include href='parts/two.xml'/></xi:fallback></xi:include>",
        "<xi:include href='parts/two.xml'>x<z/><xi:fallback><z/></xi:fallback></xi:include>",
        "<xi:include href='parts/one.xml' xpointer='xpointer(here())xpointer((//*)[last()])'/>",
        "<part xml:base='parts/'><xi:include href='two.xml'/></part>",
        "<part><xi:include href='parts/seven.txt' parse='text' encoding='UTF-16LE'/></part>",
        "<xi:include xpointer='xpointer(id(\"a\")/*)'/><part xml:id='a'><part>1</part></part>",
    ] {
        let sandbox = with_book(content);
        let ran = sandbox.run("validate book.rnc book.xml --xinclude");
        assert_eq!((ran.code, sandbox.run("validate book.rnc book.xml").code), (0, 1), "{content}\n{}", ran.err);
    }
}

#[test]
fn a_fault_is_named_in_the_file_that_has_it() {
    for (content, code, said) in [
        ("<xi:include href='parts/bad.xml'/>", 1, "parts/bad.xml:2:8: error: element `part`"),
        ("<xi:include href='parts/torn.xml'/>", 1, "parts/torn.xml:2:1: error: expected `</part>`"),
        ("<xi:include href='parts/one.xml'/><xi:include href='parts/two.xml'/>", 1, "the ID `two` is already in use"),
        ("<xi:include href='none.xml'/>", 1, "book.xml:1:50: error: cannot read `none.xml`"),
        ("<xi:include href='./book.xml'/>", 1, "includes itself"),
        ("<part xml:id='a'><xi:include xpointer='a'/></part>", 1, "includes itself"),
        ("<xi:include href='parts/two.xml' xpointer='three'/>", 1, "selects nothing"),
        ("<xi:include href='parts/two.xml' xpointer='xpointer(range-to(a))'/>", 2, "cannot be followed"),
        ("<xi:include href='parts/two.xml' xpointer='xpointer(1 + 1)'/>", 2, "not nodes"),
        ("<xi:include href='parts/two.xml' xpointer='xpointer(//@*)'/>", 1, "selects an attribute"),
        ("<xi:include href='parts/bad.xml' xpointer='xpointer(/*/*[last()])'/>", 1, "parts/bad.xml:2:8: error"),
        ("<xi:fallback/>", 1, "must stand in an inclusion"),
    ] {
        let ran = with_book(content).run("validate book.rnc book.xml --xinclude");
        assert!(ran.code == code && ran.err.contains(said), "{content}\n{}", ran.err);
    }
    let ran = with_book("<xi:include href='parts/bad.xml'/>").run("validate book.rnc book.xml --xinclude --json");
    assert!(ran.out.contains(r#""file": "parts/bad.xml""#), "{}", ran.out);
}

#[test]
fn a_resolver_gives_a_document_and_all_that_it_refers_to() {
    let schema = rnc("element book { element part { xsd:int }+ }");
    let files = HashMap::from([
        (
            "book.xml".into(),
            format!("<!DOCTYPE book SYSTEM 'a.dtd'><book {XI}>&one;<xi:include href='p/x.xml'/></book>"),
        ),
        ("a.dtd".into(), "<!ENTITY one '<part>1</part>'>".into()),
        ("p/x.xml".into(), "\n<part>x</part>".into()),
        ("huge.xml".into(), " ".repeat((64 << 20) + 1)),
    ]);
    let mut options = ValidateOptions::default();
    options.xinclude = true;
    options.external_entities = true;
    let problems = schema.validate_with("book.xml", &files, &options).unwrap().problems;
    let places: Vec<_> = problems.into_iter().map(|problem| (problem.included, problem.line)).collect();
    assert_eq!(places, [(Some("p/x.xml".into()), 2)]);
    for (path, said) in [("none.xml", "cannot read `none.xml`"), ("huge.xml", "limit of 64 MiB")] {
        let error = schema.validate_with(path, &files, &options).unwrap_err().to_string();
        assert!(error.contains(said), "{error}");
    }
}

#[test]
fn an_inclusion_as_the_root_must_give_one_element() {
    let sandbox = with_book("<part>1</part>");
    for (fallback, code) in
        [("<book><part>1</part></book>", 0), ("", 1), ("<book><part>1</part></book><book><part>1</part></book>", 1)]
    {
        sandbox.write(
            "root.xml",
            format!("<xi:include {XI} href='none'><xi:fallback>{fallback}</xi:fallback></xi:include>"),
        );
        assert_eq!(sandbox.run("validate book.rnc root.xml --xinclude").code, code, "{fallback}");
    }
}

#[test]
fn inclusions_that_multiply_meet_a_limit() {
    let sandbox = with_book("<xi:include href='0.xml'/>");
    for level in 0..40 {
        let next = format!("<xi:include href='{}.xml' xpointer='p'/>", level + 1);
        sandbox.write(&format!("{level}.xml"), format!("<part id='p' {XI}>{next}{next}</part>"));
    }
    let ran = sandbox
        .write("40.xml", format!("<r><part id='p'>1</part><z/></r><!--{}-->", "x".repeat(1 << 20)))
        .run("validate book.rnc book.xml --xinclude");
    assert!(ran.code == 2 && ran.err.contains("limit of 1 GiB"), "{}", ran.err);
}
