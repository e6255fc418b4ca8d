//! Samples that are fit to show: their roots, prefixes and values, and the minimal and the full one.

use hedgerow::{Sample, Schema, Syntax};

use crate::support::{Sandbox, accepts, project, rnc, xsd};

/// The document without its declaration and its indentation, once the schema has accepted it.
fn flat(schema: &Schema, sample: &Sample) -> String {
    let document = sample.document.as_ref().unwrap();
    assert!(accepts(schema, document), "{document}");
    document.lines().skip(1).map(str::trim_start).collect()
}

fn minimal(schema: &Schema) -> String {
    flat(schema, &schema.minimal_sample(None, 0).unwrap())
}

fn full(schema: &Schema) -> String {
    flat(schema, &schema.full_sample(0).unwrap())
}

/// Samples of every kind.
fn all(schema: &Schema) -> Vec<String> {
    [schema.sample(30, 0).unwrap(), schema.cover(0).unwrap().documents, vec![minimal(schema), full(schema)]].concat()
}

fn order(attributes: &str, local: &str) -> (Sandbox, Schema) {
    let sandbox = Sandbox::new();
    let start = "<xs:schema xmlns:xs='http://www.w3.org/2001/XMLSchema' xmlns:p='urn:parts'";
    let main = format!(
        "{start} targetNamespace='urn:order' {attributes}><xs:import namespace='urn:parts' schemaLocation='parts.xsd'/>
         <xs:element name='order'><xs:complexType><xs:sequence>
           <xs:element ref='p:code'/><xs:element ref='p:day'/>{local}
         </xs:sequence></xs:complexType></xs:element></xs:schema>"
    );
    let parts = format!(
        "{start} targetNamespace='urn:parts'><xs:element name='code' type='p:Code'/><xs:element name='day' type='xs:date'/>
         <xs:simpleType name='Code'><xs:restriction base='xs:token'/></xs:simpleType></xs:schema>"
    );
    sandbox.write("main.xsd", main).write("parts.xsd", parts);
    let schema = Schema::load(sandbox.path("main.xsd")).unwrap();
    (sandbox, schema)
}

#[test]
fn samples_start_at_the_real_root_and_declare_each_namespace_once() {
    let local = "<xs:element name='note' type='xs:string'/>";
    for (attributes, local, start) in [
        ("", "", r#"<order xmlns="urn:order""#),
        ("xmlns:o='urn:order'", "", r#"<o:order xmlns:o="urn:order""#),
        ("xmlns:o='urn:order' xmlns='urn:order'", "", r#"<order xmlns="urn:order""#),
        ("xmlns:o='urn:order' xmlns='urn:order'", local, r#"<o:order xmlns:o="urn:order""#),
    ] {
        for sample in all(&order(attributes, local).1) {
            assert!(sample.contains(start) && sample.contains("<p:code>"), "{sample}");
            assert_eq!((sample.matches("xmlns").count(), sample.matches("xsi").count()), (2, 0), "{sample}");
        }
    }
}

#[test]
fn the_command_names_the_other_roots_and_takes_any() {
    let (sandbox, _) = order("", "");
    assert!(sandbox.run("sample main.xsd --minimal --root day").out.contains(">2025-01-31</p:day>"));
    sandbox.write(
        "two.dtd",
        "<!ELEMENT ping (at)><!ELEMENT at (#PCDATA)><!ELEMENT log (at, log*, any)><!ELEMENT any ANY>",
    );
    let ran = sandbox.run("sample two.dtd --minimal");
    assert!(ran.out.contains("\n<log>") && ran.err.contains("--root starts at another root: `ping`"), "{}", ran.err);
    assert_eq!(sandbox.run("sample two.dtd --minimal --full").code, 2);
    assert!(sandbox.run("sample two.dtd --minimal --element pong").err.contains("no element `pong`"));
}

#[test]
fn a_type_is_named_and_an_element_is_nil_only_where_it_must() {
    let types =
        "<xs:complexType name='Base' #/><xs:complexType name='More'><xs:complexContent><xs:extension base='Base'>
        <xs:attribute name='more'/></xs:extension></xs:complexContent></xs:complexType>
        <xs:element name='r'><xs:complexType><xs:sequence><xs:element name='a' type='Base'/>
          <xs:element name='b' nillable='true'><xs:complexType><xs:sequence>
            <xs:element name='c' type='xs:int' minOccurs='2' maxOccurs='2'/></xs:sequence></xs:complexType></xs:element>
        </xs:sequence></xs:complexType></xs:element>";
    let schema = xsd(&types.replace('#', ""));
    assert_eq!(full(&schema), "<r><a/><b><c>1</c><c>1</c></b></r>");
    assert_eq!(minimal(&schema), full(&schema));
    assert!(!schema.sample(30, 0).unwrap().concat().contains("xsi"));
    let cover = schema.cover(0).unwrap().documents.concat();
    assert!(cover.contains(" more=") && !cover.contains("\"Base\""), "{cover}");
    assert!(full(&xsd(&types.replace('#', "abstract='true'"))).contains(r#"<a xsi:type="More" more="more"/>"#));
}

#[test]
fn values_come_from_defaults_enumerations_and_patterns() {
    let schema = xsd("<xs:element name='r'><xs:complexType><xs:sequence>
        <xs:element name='n' type='xs:int' default='7'/><xs:element name='f' type='xs:string' fixed='set'/>
        <xs:element name='p'><xs:simpleType><xs:restriction base='xs:string'><xs:pattern value='(Z{2}9)?'/>
        </xs:restriction></xs:simpleType></xs:element></xs:sequence>
        <xs:attribute name='a' default='given'/><xs:attribute name='b'/>
        <xs:attribute name='e' default='two'><xs:simpleType><xs:restriction base='xs:token'>
          <xs:enumeration value='one'/><xs:enumeration value='two'/></xs:restriction></xs:simpleType></xs:attribute>
        </xs:complexType></xs:element>");
    assert_eq!(full(&schema), r#"<r a="given" b="b" e="two"><n>7</n><f>set</f><p>ZZ9</p></r>"#);
    let dtd =
        Schema::parse("<!ELEMENT r (#PCDATA)><!ATTLIST r a (x | y) 'y' b CDATA 'z' c ENTITY #IMPLIED>", Syntax::Dtd);
    assert_eq!(full(&dtd.unwrap()), r#"<r a="y" b="z">r</r>"#);
}

#[test]
fn a_full_sample_has_each_optional_part_once_and_ends_recursion() {
    let schema = rnc("start = s  s = element s { attribute n { xsd:int }?, (p | element q { empty })*, s* }
        p = element p { (text | element em { text })* }");
    assert_eq!(minimal(&schema), "<s/>");
    assert_eq!(full(&schema), r#"<s n="1"><p>p<em>em</em></p><q/><s/></s>"#);
    // Each element takes an alternative that none has shown yet.
    let twice = rnc("start = element r { pay, pay }  pay = element pay { element a { empty } | element b { empty } }");
    assert_eq!(full(&twice), "<r><pay><a/></pay><pay><b/></pay></r>");
}

#[test]
fn a_vast_or_deep_full_sample_says_where_it_stops() {
    let levels = |count: usize, model: &str| {
        let level = |at: usize| {
            format!(
                "e{at} = element a{at} {{ {0} }} | element b{at} {{ {0} }}\n",
                model.replace('#', &format!("e{}", at + 1))
            )
        };
        rnc(&format!("start = e0 e{count} = empty {}", (0..count).map(level).collect::<String>()))
    };
    let schema = levels(30, "#*");
    let vast = schema.full_sample(0).unwrap();
    assert!(flat(&schema, &vast).contains("<b29"));
    assert_eq!(
        vast.notes,
        ["only the first element of each type has all its optional parts: more would pass the limit of 5000 elements"]
    );
    let deep = levels(70, "#?").full_sample(0).unwrap();
    assert_eq!(deep.notes, ["no optional element stands more than 60 levels below the root"]);
    assert!(deep.left_out.contains(&"a69".into()));
}

#[test]
fn references_get_a_target_that_suits_them() {
    let schema =
        rnc("element deal { element note { attribute id { xsd:ID } }?, element party { attribute id { xsd:ID } }*,
        element payerPartyReference { attribute href { xsd:IDREF } } }");
    assert_eq!(minimal(&schema), r#"<deal><note id="id1"/><payerPartyReference href="id1"/></deal>"#);
    assert!(full(&schema).contains(r#"<party id="id2"/><payerPartyReference href="id2"/>"#));
}

#[test]
fn a_full_sample_does_without_references_that_can_have_no_target() {
    let schema = rnc(
        "element r { attribute a { text }?, attribute to { xsd:IDREF }?, element see { attribute to { xsd:IDREF } }?,
        element b { empty }? }",
    );
    let sample = schema.full_sample(0).unwrap();
    assert_eq!(flat(&schema, &sample), r#"<r a="a"><b/></r>"#);
    assert_eq!(sample.notes, ["some optional parts were taken out to keep the schema's IDs, keys and tests"]);
}

#[test]
fn a_minimal_sample_keeps_assertions_with_no_more_than_they_ask() {
    let schema = xsd("<xs:element name='r'><xs:complexType><xs:sequence>
        <xs:element name='a' type='xs:int' minOccurs='0' maxOccurs='9'/><xs:element name='b' type='xs:int' minOccurs='0'/>
        </xs:sequence><xs:attribute name='c'/><xs:assert test='sum(a) gt 0'/></xs:complexType></xs:element>");
    assert_eq!(minimal(&schema).replace(|letter: char| letter.is_ascii_digit(), ""), "<r><a></a></r>");
}

#[test]
fn an_xml_id_suits_parsers_and_is_no_second_id() {
    let loose = full(&rnc("start = element r { a, a }  a = element a { attribute xml:id { text } }"));
    let ids: Vec<_> = loose.split('"').skip(1).step_by(2).collect();
    assert!(ids.len() == 2 && ids[0] != ids[1], "{loose}");
    // Xerces refuses an ID from a wildcard on an element whose type declares one.
    let schema = xsd("<xs:import namespace='http://www.w3.org/XML/1998/namespace'/>
        <xs:element name='r'><xs:complexType><xs:sequence><xs:element name='free' minOccurs='0'><xs:complexType>
          <xs:anyAttribute processContents='lax'/></xs:complexType></xs:element></xs:sequence>
        <xs:attribute name='id' type='xs:ID'/><xs:attribute ref='xml:lang'/><xs:anyAttribute processContents='lax'/>
        </xs:complexType></xs:element>");
    for sample in all(&schema) {
        assert!(!sample[sample.find("<r").unwrap()..].split('>').next().unwrap().contains("xml:id"), "{sample}");
    }
    assert_eq!(schema.cover(0).unwrap().missed, [""; 0]);
}

#[test]
fn each_element_of_each_grammar_has_a_minimal_example() {
    let mut examples = 0;
    for entry in std::fs::read_dir(project("grammars")).unwrap() {
        let Ok(schema) = Schema::load(entry.unwrap().path()) else { continue };
        let document = full(&schema);
        let tags = document.split('<').filter_map(|tag| tag.split([' ', '/', '>']).next()?.rsplit(':').next());
        let names: std::collections::BTreeSet<_> = tags.filter(|name| name.starts_with(char::is_alphabetic)).collect();
        for name in names.into_iter().filter(|&name| name != "other") {
            assert!(flat(&schema, &schema.minimal_sample(Some(name), 0).unwrap()).contains(name));
            examples += 1;
        }
    }
    assert!(examples > 50, "{examples}");
}
