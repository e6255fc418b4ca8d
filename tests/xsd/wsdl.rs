//! The schemas inside a WSDL are read as one XSD.

use std::collections::HashMap;
use std::path::PathBuf;

use hedgerow::{Error, LoadOptions, Output, Schema, Syntax};
use itertools::Itertools;

use crate::support::{Sandbox, accepts};

const PREFIXES: &str = "xmlns:xs='http://www.w3.org/2001/XMLSchema' xmlns:s='urn:service' xmlns:t='urn:types'";
const WEIGHT: &str = "<xs:simpleType name='Weight'><xs:restriction base='xs:positiveInteger'/></xs:simpleType>";
const WEIGH: &str = "<xs:element name='weigh' type='t:Weight'/>";
const IMPORT: &str = "<xs:import namespace='urn:types'/>";

fn wsdl11(links: &str, types: &str) -> String {
    format!(
        "<definitions xmlns='http://schemas.xmlsoap.org/wsdl/' xmlns:soap='http://schemas.xmlsoap.org/wsdl/soap/' \
         {PREFIXES} targetNamespace='urn:service'>{links}<types>{types}</types><message name='m'/></definitions>"
    )
}

fn wsdl20(links: &str, types: &str) -> String {
    format!(
        "<description xmlns='http://www.w3.org/ns/wsdl' {PREFIXES} targetNamespace='urn:service'>{links}\
         <types><documentation>The types.</documentation>{types}</types></description>"
    )
}

/// A schema for the namespace `urn:NAME`, which declares no prefix.
fn inline(name: &str, content: &str) -> String {
    format!("<xs:schema targetNamespace='urn:{name}'>{content}</xs:schema>")
}

/// The same as a file of its own.
fn file(name: &str, content: &str) -> String {
    format!("<xs:schema {PREFIXES} targetNamespace='urn:{name}'>{content}</xs:schema>")
}

fn service() -> String {
    inline("service", &format!("{IMPORT}{WEIGH}"))
}

/// Loads the first of these files.
fn load(files: &[(&str, String)]) -> Result<Schema, Error> {
    let texts: HashMap<PathBuf, &str> = files.iter().map(|(name, text)| (name.into(), text.as_str())).collect();
    Schema::load_with(files[0].0, &texts, &LoadOptions::default())
}

fn load_types(types: &str) -> Result<Schema, Error> {
    load(&[("s.wsdl", wsdl11("", types))])
}

fn assert_weighs(schema: &Schema) {
    assert!(accepts(schema, "<weigh xmlns='urn:service'>3</weigh>"));
    assert!(!accepts(schema, "<weigh xmlns='urn:service'>0</weigh>"));
}

/// The schema as an XSD, which must be correct, need no repair, and mean the same.
fn converted(schema: &Schema) -> Output {
    let output = schema.convert(schema.syntax()).unwrap();
    let again = output.schema().unwrap();
    assert!(again.warnings().is_empty() && output.warnings().is_empty(), "{:?}", output.files());
    let comparison = schema.compare(&again).unwrap();
    assert_eq!((comparison.new_includes_old, comparison.old_includes_new), (Some(true), Some(true)));
    output
}

fn names(output: &Output) -> Vec<&str> {
    output.files().iter().map(|file| file.name.as_str()).collect()
}

#[test]
fn schemas_import_each_other_without_a_location_and_inherit_prefixes() {
    for wsdl in [wsdl11, wsdl20] {
        let schema = load(&[("s.wsdl", wsdl("", &(inline("types", WEIGHT) + &service())))]).unwrap();
        assert_weighs(&schema);
        assert!(schema.warnings().is_empty() && schema.syntax() == Syntax::Xsd);
        let output = converted(&schema);
        assert_eq!(names(&output), ["schema.xsd", "s.types.xsd"]);
        assert!(output.text().contains("targetNamespace=\"urn:service\""), "{}", output.text());
        assert!(!output.text().contains("wsdl"), "{}", output.text());
    }
}

#[test]
fn the_main_file_leads_to_schemas_that_nothing_imports() {
    let element = |name: &str| format!("<xs:element name='{name}' type='xs:int'/>");
    let types = [
        inline("other", &element("a")),
        inline("types", WEIGHT),
        inline("service", &element("b")),
        inline("other", &element("c")),
        service(),
        inline("types", &element("d")),
        format!("<xs:schema>{}</xs:schema>", element("e")),
    ];
    let output = converted(&load_types(&types.concat()).unwrap());
    let stems = names(&output).into_iter().map(|name| name.trim_end_matches(".xsd")).join(" ");
    assert_eq!(stems, "schema s.other s.types s.other.2 s.service s.types.2 s.local");
    let again = output.schema().unwrap();
    for (name, namespace) in
        [("a", "urn:other"), ("b", "urn:service"), ("c", "urn:other"), ("d", "urn:types"), ("e", "")]
    {
        assert!(accepts(&again, &format!("<{name} xmlns='{namespace}'>1</{name}>")), "{name}");
    }
}

#[test]
fn a_schema_that_only_imports_files_is_not_written() {
    let list = "<xs:schema><xs:import namespace='urn:types' schemaLocation='x/t.xsd'/>
        <xs:include schemaLocation='x/s.xsd'/></xs:schema>";
    let bare = "<xs:import namespace='urn:types' schemaLocation='x/t.xsd'/>
        <xs:import namespace='urn:service' schemaLocation='x/s.xsd'/>";
    for wsdl in [wsdl11("", list), wsdl20("", bare)] {
        let of_service = file("service", &format!("{IMPORT}{WEIGH}"));
        let schema = load(&[("s.wsdl", wsdl), ("x/t.xsd", file("types", WEIGHT)), ("x/s.xsd", of_service)]).unwrap();
        assert_weighs(&schema);
        assert_eq!(names(&converted(&schema)), ["schema.xsd", "t.xsd"]);
    }
}

#[test]
fn a_location_may_name_a_schema_by_its_id() {
    let with_id = |name, content| inline(name, content).replacen(' ', &format!(" id='{name}' "), 1);
    let importer = |location: &str| {
        inline("service", &format!("<xs:import namespace='urn:types' schemaLocation='{location}'/>{WEIGH}"))
    };
    let types = with_id("types", WEIGHT);
    assert_weighs(&load(&[("s.wsdl", wsdl20("", &(importer("#types") + &types)))]).unwrap());
    for location in ["t.wsdl#types", "t.wsdl"] {
        let schema = load(&[("s.wsdl", wsdl20("", &importer(location))), ("t.wsdl", wsdl20("", &types))]).unwrap();
        assert_weighs(&converted(&schema).schema().unwrap());
    }
    let error = load_types(&(importer("#typos") + &types)).unwrap_err();
    assert_eq!(error.diagnostic().message(), "no schema in the WSDL has the id `typos`");
    // Of two schemas for one namespace, the one that includes the other is the main one.
    let includer = inline("service", "<xs:include schemaLocation='#service'/><xs:element name='outer'/>");
    let schema = load_types(&[with_id("service", &format!("{IMPORT}{WEIGH}")), includer, types].concat()).unwrap();
    assert!(converted(&schema).text().contains("outer"));
}

#[test]
fn other_wsdl_files_are_followed_even_in_a_circle() {
    let import = |location: &str| format!("<import namespace='urn:any' location='{location}'/>");
    let types = inline("types", WEIGHT);
    let circle = [
        ("s.wsdl", wsdl11(&import("sub/b.wsdl"), &service())),
        ("sub/b.wsdl", wsdl11(&(import("../s.wsdl") + &import("c.wsdl")), "")),
        ("sub/c.wsdl", wsdl11(&import("b.wsdl"), &types)),
    ];
    let of_xsd = [("s.wsdl", wsdl11(&import("t.xsd"), &service())), ("t.xsd", file("types", WEIGHT))];
    let links = "<include location='b.wsdl'/><import namespace='urn:elsewhere'/>";
    let included = [("s.wsdl", wsdl20(links, &types)), ("b.wsdl", wsdl20("<include location='s.wsdl'/>", &service()))];
    for files in [&circle[..], &of_xsd, &included] {
        let schema = load(files).unwrap();
        assert_eq!((schema.files().len(), schema.warnings().len()), (files.len(), 0));
        assert_weighs(&converted(&schema).schema().unwrap());
    }
}

#[test]
fn a_url_needs_a_catalog_unless_the_wsdl_has_the_schema() {
    let remote = inline(
        "service",
        &format!("<xs:import namespace='urn:types' schemaLocation='http://example.org/s?xsd=1'/>{WEIGH}"),
    );
    let copied = load_types(&(inline("types", WEIGHT) + &remote)).unwrap();
    assert_eq!(copied.warnings().len(), 1);
    assert_weighs(&converted(&copied).schema().unwrap());

    let sandbox = Sandbox::new();
    let catalog = "<catalog xmlns='urn:oasis:names:tc:entity:xmlns:xml:catalog'>
        <uri name='http://example.org/s?wsdl=1' uri='b.wsdl'/><uri name='http://example.org/s?xsd=1' uri='t.xsd'/></catalog>";
    sandbox.write("s.wsdl", wsdl11("<import namespace='urn:service' location='http://example.org/s?wsdl=1'/>", ""));
    sandbox.write("b.wsdl", wsdl11("", &remote)).write("t.xsd", file("types", WEIGHT)).write("catalog.xml", catalog);
    assert!(sandbox.run("validate s.wsdl").err.contains("no catalog maps `http://example.org/s?wsdl=1`"));
    assert_eq!(sandbox.run("validate s.wsdl -C catalog.xml").code, 0);
}

#[test]
fn a_reference_without_an_import_is_repaired() {
    let schema = load_types(&(inline("types", WEIGHT) + &inline("service", WEIGH))).unwrap();
    assert!(schema.breaches()[0].message().contains("needs an `import`"));
    assert_weighs(&converted(&schema).schema().unwrap());
}

#[test]
fn one_schema_of_xsd11_makes_the_whole_so() {
    let even = WEIGHT.replace("/>", "><xs:assertion test='$value le 9'/></xs:restriction>");
    let schema = load_types(&(service() + &inline("types", &even))).unwrap();
    assert_eq!(schema.syntax(), Syntax::Xsd11);
    assert_weighs(&schema);
    assert!(!accepts(&converted(&schema).schema().unwrap(), "<weigh xmlns='urn:service'>10</weigh>"));
}

#[test]
fn the_soap_encoding_is_built_in() {
    let array = "<xs:import namespace='http://schemas.xmlsoap.org/soap/encoding/'/>
        <xs:import namespace='http://schemas.xmlsoap.org/wsdl/' schemaLocation='http://schemas.xmlsoap.org/wsdl/'/>
        <xs:element name='count' type='enc:int'/><xs:complexType name='Names'><xs:complexContent>
        <xs:restriction base='enc:Array'><xs:attribute ref='enc:arrayType' w:arrayType='xs:string[]'/></xs:restriction>
        </xs:complexContent></xs:complexType>";
    let prefixes = " xmlns:enc='http://schemas.xmlsoap.org/soap/encoding/' xmlns:w='http://schemas.xmlsoap.org/wsdl/' ";
    let schema = load_types(&inline("service", array).replacen(' ', prefixes, 1)).unwrap();
    assert!(accepts(&schema, "<count xmlns='urn:service' id='a'>1</count>"));
    assert!(!accepts(&schema, "<count xmlns='urn:service'>one</count>"));
    assert_eq!(names(&converted(&schema)), ["schema.xsd", "soap-encoding.xsd"]);
}

#[test]
fn a_reference_to_the_schema_element_becomes_a_wildcard() {
    let data_set = "<xs:element name='set'><xs:complexType><xs:sequence><xs:element ref='xs:schema'/><xs:any \
        processContents='skip'/></xs:sequence></xs:complexType></xs:element>";
    let schema = load_types(&inline("service", data_set)).unwrap();
    assert_eq!(schema.breaches().len(), 1);
    let again = converted(&schema).schema().unwrap();
    assert!(accepts(&again, &format!("<s:set {PREFIXES}><xs:schema id='x'/><rows/></s:set>")));
    assert!(!accepts(&again, &format!("<s:set {PREFIXES}><rows/><rows/></s:set>")));
}

#[test]
fn errors_have_their_place_in_the_wsdl() {
    let error = load_types(&inline("service", "\n\n  <xs:element name='a' type='s:Missing'/>")).unwrap_err();
    assert_eq!(error.diagnostic().location().unwrap().to_string(), "s.wsdl:3:24");
    let draft = "<schema xmlns='http://www.w3.org/2000/10/XMLSchema'/>";
    for (types, reason) in [("", "schemas stand in `types`"), (draft, "2000/10/XMLSchema` is not an XSD")] {
        let sandbox = Sandbox::new();
        let said = sandbox.write("s.wsdl", wsdl11("", types)).run("validate s.wsdl").err;
        assert!(said.contains("this WSDL has no schema") && said.contains(reason), "{said}");
    }
}

#[test]
fn a_wsdl_is_read_under_any_name_and_never_written() {
    let sandbox = Sandbox::new();
    let wsdl = wsdl20("", &(inline("types", WEIGHT) + &service()));
    sandbox.write("s.wsdl", &wsdl).write("s.xml", &wsdl);
    for line in ["compare s.xml s.wsdl -I xsd", "convert s.xml out.rnc -I wsdl", "simplify s.wsdl out.xsd"] {
        assert_eq!(sandbox.run(line).code, 0, "{line}");
    }
    assert_eq!(Sandbox::finish(sandbox.command(&["convert", "-", "piped.xsd", "-I", "wsdl"]), &wsdl).code, 0);
    assert!(sandbox.read("stdin.types.xsd").contains("Weight"));
    let refusal = sandbox.run("convert s.wsdl out.wsdl");
    assert_eq!((refusal.code, refusal.err.trim()), (2, "error: `wsdl` is only read, and cannot be written"));
}
