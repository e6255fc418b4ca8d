//! Results as a person would write them: plain, in modules, and with each thing said once.

use hedgerow::{Direction, Fidelity, OutputOptions, Relation, Schema, Syntax};
use itertools::Itertools;

use crate::support::{Sandbox, accepts, kinds, rnc, xsd};

const XSI: &str = "xmlns:xsi='http://www.w3.org/2001/XMLSchema-instance'";

fn plain(components: &str) -> hedgerow::Output {
    let mut options = OutputOptions::from(Syntax::Rnc);
    options.plain = true;
    xsd(components).convert(options).unwrap()
}

#[test]
fn a_plain_schema_keeps_xsi_type_only_for_abstract_types() {
    let components = "
        <xs:element name='pen'><xs:complexType><xs:sequence>
          <xs:element name='name' type='xs:string'/><xs:element name='pet' type='Pet'/>
        </xs:sequence></xs:complexType></xs:element>
        <xs:simpleType name='Short'><xs:restriction base='xs:string'><xs:maxLength value='3'/></xs:restriction></xs:simpleType>
        <xs:complexType name='Pet' abstract='true'/>
        <xs:complexType name='Cat'><xs:complexContent><xs:extension base='Pet'/></xs:complexContent></xs:complexType>";
    let output = plain(components);
    assert!(output.text().contains("element name { xsd:string }"), "{}", output.text());
    let result = output.schema().unwrap();
    assert!(accepts(&result, &format!("<pen {XSI}><name/><pet xsi:type='Cat'/></pen>")));
    assert_eq!((output.report().fidelity, kinds(&output)), (Fidelity::Narrower, vec!["xsi-type"]));
    let loss = &output.report().losses[0];
    let witness = loss.witness.as_ref().unwrap();
    assert!(loss.direction == Direction::Narrower && accepts(&xsd(components), witness) && !accepts(&result, witness));
}

#[test]
fn a_plain_schema_that_loses_nothing_is_exact() {
    assert_eq!(plain("<xs:element name='a' type='xs:int'/>").report().fidelity, Fidelity::Exact);
}

#[test]
fn attributes_that_several_elements_share_are_written_once() {
    let shared = (0..5).map(|n| format!("attribute shared{n} {{ text }}?")).join(", ");
    let elements = (0..4).map(|n| format!("element e{n} {{ {shared}, attribute own{n} {{ text }} }}")).join(", ");
    let text = format!("element r {{ {elements} }}");
    let declared = (0..4).map(|n| {
        let list = (0..5).map(|n| format!("shared{n} CDATA #IMPLIED")).join(" ");
        format!("<!ELEMENT e{n} EMPTY><!ATTLIST e{n} {list} own{n} CDATA #REQUIRED>")
    });
    let dtd = Schema::parse(&declared.collect::<String>(), Syntax::Dtd).unwrap();
    for (source, target) in [(&dtd, Syntax::Rnc), (&dtd, Syntax::Rtg), (&dtd, Syntax::Xsd), (&rnc(&text), Syntax::Dtd)]
    {
        let output = source.convert(target).unwrap();
        assert_eq!(output.text().matches("shared2").count(), 1, "{}", output.text());
    }
}

#[test]
fn a_file_that_several_references_name_is_defined_once() {
    let sandbox = Sandbox::new();
    sandbox.write("inline.rnc", "start = (bold | text)*  bold = element b { text }");
    sandbox.write("outer.rnc", "element note { kind }");
    sandbox.write(
        "main.rnc",
        "
        start = element doc { element h { external 'inline.rnc' }, external 'outer.rnc', external 'outer.rnc', part }
        kind = attribute outer { text }
        part = grammar {
          start = element p { external 'inline.rnc' }, external 'outer.rnc'
          kind = attribute inner { text }
        }",
    );
    for out in ["flat.xsd", "flat.rtg", "flat.rnc"] {
        assert_eq!(sandbox.run(&format!("convert main.rnc {out} --flatten")).code, 0);
        assert!(!sandbox.read(out).contains("bold2") && !sandbox.read(out).contains("bold.2"), "{}", sandbox.read(out));
    }
    let flat = rnc(&sandbox.read("flat.rnc"));
    assert_eq!(sandbox.read("flat.rnc").matches("element b ").count(), 1);
    let document = |last| format!("<doc><h><b/></h><note outer=''/><note outer=''/><p><b/></p><note {last}=''/></doc>");
    assert!(accepts(&flat, &document("inner")) && !accepts(&flat, &document("outer")));
}

#[test]
fn each_module_gives_a_file_and_the_same_language() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "book.dtd",
        "<!ENTITY % chars SYSTEM 'chars.ent'>%chars;<!ENTITY % m SYSTEM 'inline.mod'>%m;<!ELEMENT book (%inline;)*>",
    );
    sandbox.write("chars.ent", "<!ENTITY nbsp '&#160;'>");
    sandbox.write("inline.mod", "<!ENTITY % inline 'em | code'><!ELEMENT em (#PCDATA)><!ELEMENT code (#PCDATA)>");
    sandbox.write("book.rnc", "include 'parts/inline.rnc'  start = element book { inline* }");
    sandbox.write(
        "parts/inline.rnc",
        "inline = em | code  em = element em { text, code? }  code = element code { attribute lang { text } }",
    );
    for (source, extension, module) in [
        ("book.dtd", "rng", "inline.rng"),
        ("book.dtd", "rnc", "inline.rnc"),
        ("book.dtd", "xsd", "inline.xsd"),
        ("book.rnc", "xsd", "inline.xsd"),
        ("book.rnc", "dtd", "inline.mod"),
    ] {
        let folder = format!("{source}-{extension}");
        let divided = format!("{folder}/book.{extension}");
        assert_eq!(sandbox.run(&format!("convert {source} {divided} --modules --report r.json")).code, 0);
        assert_eq!(sandbox.run(&format!("convert {source} whole.{extension}")).code, 0);
        assert_eq!(sandbox.path(&folder).read_dir().unwrap().count(), 2, "{folder}");
        assert!(
            sandbox.read(&format!("{folder}/{module}")).contains("code") && !sandbox.read(&divided).contains("lang")
        );
        let [whole, divided] =
            [format!("whole.{extension}"), divided].map(|name| Schema::load(sandbox.path(&name)).unwrap());
        assert_eq!(whole.compare(&divided).unwrap().relation, Relation::Equal, "{folder}");
    }
}

#[test]
fn a_widened_model_still_demands_content() {
    let leaves = ["a", "b", "c"].map(|name| format!("{name} = element {name} {{ empty }}")).join(" ");
    for (model, valid, invalid) in [
        ("(a | b)*, a, (a | b)", "<a/><b/>", ["", "<b/>"]),
        ("(a | b)*, a, (a | b), c", "<a/><b/><c/>", ["<c/>", "<a/><b/>"]),
        ("c, (a, b)*, a?", "<c/><a/>", ["", "<a/>"]),
    ] {
        let output = rnc(&format!("start = element r {{ {model} }} {leaves}")).convert(Syntax::Xsd).unwrap();
        let result = output.schema().unwrap();
        assert_eq!(kinds(&output), ["nondeterministic-content"]);
        assert!(accepts(&result, &format!("<r>{valid}</r>")));
        assert!(invalid.iter().all(|content| !accepts(&result, &format!("<r>{content}</r>"))), "{}", output.text());
    }
}

#[test]
fn a_pattern_of_our_own_says_what_it_means_and_a_range_needs_none() {
    let converted = |value| rnc(&format!("element e {{ {value} }}")).convert(Syntax::Xsd).unwrap();
    let pattern = converted("xsd:token - 'none'");
    assert!(pattern.text().contains("<!-- any token but `none` -->"), "{}", pattern.text());
    let range = converted("xsd:unsignedShort - xsd:unsignedShort '0'");
    assert!(range.text().contains(r#"<xs:minInclusive value="1"/>"#) && !range.text().contains("pattern"));
    let hostile = converted("xsd:token - '--> <x'");
    assert!([pattern, range, hostile].iter().all(|output| output.report().fidelity == Fidelity::Exact));
}
