//! Rules and assertions whose conversion or comparison once lost a document or claimed too much.

use hedgerow::{Relation, Schema, Syntax};

use crate::support::Sandbox;

fn xsd(body: &str) -> String {
    format!("<xs:schema xmlns:xs='http://www.w3.org/2001/XMLSchema'>{body}</xs:schema>")
}

fn sch(binding: &str, context: &str, test: &str) -> String {
    format!(
        "<schema xmlns='http://purl.oclc.org/dsdl/schematron' queryBinding='{binding}'>
        <pattern><rule context='{context}'><assert test=\"{test}\">no</assert></rule></pattern></schema>"
    )
}

const XSI: &str = "xmlns:xsi='http://www.w3.org/2001/XMLSchema-instance' xmlns:xs='http://www.w3.org/2001/XMLSchema'";

#[test]
fn a_rule_stays_behind_if_it_would_see_a_default_below_a_wildcard() {
    let source = xsd("<xs:element name='h' type='xs:string' default='x'/>
        <xs:complexType name='D'><xs:attribute name='k' default='1'/></xs:complexType>
        <xs:element name='r'><xs:complexType><xs:sequence><xs:any processContents='lax'/></xs:sequence></xs:complexType></xs:element>");
    for (test, content) in [("not(z = 'x')", "<z><h/></z>"), ("not(z/@k)", "<z xsi:type='D'/>")] {
        let sandbox = Sandbox::new();
        sandbox
            .write("s.xsd", &source)
            .write("r.sch", sch("xslt", "r", test))
            .write("d.xml", format!("<r {XSI}>{content}</r>"));
        let said = sandbox.transcript("convert s.xsd o.xsd --to xsd11 --rules-from r.sch");
        assert!(said.contains("stayed behind") && said.contains("default"), "{said}");
        assert!(sandbox.transcript("validate o.xsd d.xml").contains("1 of 1"), "{test}");
    }
}

#[test]
fn the_schematron_of_an_assertion_keeps_its_documents() {
    for (test, content) in [("c/text() = d", "<c/><d>x</d>"), ("c = d", "<c xsi:type='xs:token'> a </c><d>a</d>")] {
        let default = if test.contains("text()") { "default='x'" } else { "" };
        let source = xsd(&format!(
            "<xs:element name='r'><xs:complexType><xs:sequence><xs:element name='c' type='xs:string' {default}/>
            <xs:element name='d' type='xs:string'/></xs:sequence><xs:assert test='{test}'/></xs:complexType></xs:element>"
        ));
        let sandbox = Sandbox::new();
        sandbox.write("s.xsd", source).write("d.xml", format!("<r {XSI}>{content}</r>"));
        sandbox.transcript("convert s.xsd o.xsd --schematron o.sch --binding xslt2");
        for schema in ["s.xsd", "o.sch"] {
            assert!(sandbox.transcript(&format!("validate {schema} d.xml")).contains("1 of 1"), "{test} in {schema}");
        }
    }
}

#[test]
fn tests_that_are_spelled_alike_and_mean_different_things_are_not_equal() {
    let named = |namespace: &str| {
        let test = format!("<xs:assert test=\"@a eq xs:QName('z')\" xpathDefaultNamespace='{namespace}'/>");
        let body = format!("<xs:complexType><xs:attribute name='a' type='xs:QName'/>{test}</xs:complexType>");
        Schema::parse(&xsd(&format!("<xs:element name='r'>{body}</xs:element>")), Syntax::Xsd11).unwrap()
    };
    let counted =
        |binding| Schema::parse(&sch(binding, "r", "count(a) > 0.99999999999999999999"), Syntax::Sch).unwrap();
    for [old, new] in [["urn:a", "urn:b"].map(named), ["xslt", "xslt2"].map(counted)] {
        assert_ne!(old.compare(&new).unwrap().relation, Relation::Equal);
    }
}

#[test]
fn a_phase_that_the_rules_lack_is_refused_and_a_union_tells_of_its_rules() {
    let sandbox = Sandbox::new();
    let rule = "namespace s = 'http://purl.oclc.org/dsdl/schematron' [ s:assert [ test = '@a' ] ]";
    sandbox
        .write("s.rnc", format!("{rule} element r {{ attribute a {{ text }}? }}"))
        .write("t.rnc", "element t { empty }");
    for command in ["convert s.rnc o.xsd --to xsd11", "compare s.rnc s.rnc", "sample s.rnc"] {
        let said = sandbox.transcript(&format!("{command} --rules --phase lost"));
        assert!(said.contains("the rules have no phase `lost`"), "{said}");
    }
    assert!(sandbox.transcript("union s.rnc t.rnc u.rnc").contains("rules were not combined"));
}
