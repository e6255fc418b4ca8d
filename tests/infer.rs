//! Schemas from example documents.

use hedgerow::{Fidelity, Inference, Relation, Schema, Syntax};
use itertools::Itertools;

use crate::support::{Sandbox, accepts, kinds, project, rnc};

fn inferred(documents: &[impl AsRef<str>]) -> Schema {
    let add = |inference: Inference, text: &str| inference.with_reader("example.xml", text.as_bytes()).unwrap();
    let schema = documents.iter().map(AsRef::as_ref).fold(Inference::default(), add).finish().unwrap();
    assert!(documents.iter().all(|text| accepts(&schema, text.as_ref())));
    schema
}

fn assert_infers(documents: &[impl AsRef<str>], expected: &str) {
    let schema = inferred(documents);
    assert_eq!(
        schema.compare(&rnc(expected)).unwrap().relation,
        Relation::Equal,
        "{}",
        schema.convert(Syntax::Rnc).unwrap().text()
    );
}

/// Each word is the children of one `r`, by a letter each.
fn assert_model(words: &str, model: &str) {
    let documents = words.split(' ').map(|word| {
        format!("<r>{}</r>", word.chars().filter(char::is_ascii_alphabetic).map(|name| format!("<{name}/>")).join(""))
    });
    let leaves = "abcde".chars().map(|name| format!("{name} = element {name} {{ empty }}")).join(" ");
    assert_infers(&documents.collect_vec(), &format!("start = element r {{ {model} }} {leaves}"));
}

#[test]
fn few_examples_give_a_chain() {
    assert_model("abd acd acce", "a, (b | c+), (d | e)");
    assert_model("abc ac -", "(a?, b?, c?)");
    assert_model("abab bac", "(a | b)+, c?");
    assert_model("aab b", "a*, b");
}

#[test]
fn many_examples_give_an_expression_with_groups() {
    assert_model(&["ab abab ababab"; 3].join(" "), "(a, b)+");
    assert_model(&["ab cd"; 3].join(" "), "(a, b) | (c, d)");
    assert_model(&["abc c"; 3].join(" "), "(a, b)?, c");
}

#[test]
fn attributes_text_and_namespaces() {
    assert_infers(
        &["<r xmlns='u' xmlns:p='v' id='1' p:k='a b'>x<b/></r>", "<r xmlns='u' id='2'><i> </i></r>"],
        "default namespace = 'u' namespace p = 'v'
         element r { attribute id { xsd:integer }, attribute p:k { text }?, mixed { (element b { empty } | element i { text })* } }",
    );
}

#[test]
fn values_get_the_narrowest_type_that_a_person_would_give() {
    let many = |words: &'static str, count| words.split('|').cycle().take(count).collect_vec();
    for (values, expected) in [
        (many("1|-20", 2), "xsd:integer"),
        (many("1|2.5", 2), "xsd:decimal"),
        (many("1|2.5e3|1e-5", 3), "xsd:double"),
        (many("0|0.5|-0.25", 3), "xsd:decimal"),
        (many("80331|01067", 2), "text"),
        (many("1.5|-01.5", 2), "text"),
        (many("+4930123", 2), "text"),
        (many("12E3|7", 2), "text"),
        (many("1234567890123456789012", 2), "text"),
        (many("2024-02-29| 2024-02-29", 2), "text"),
        (many(" 12 ", 2), "xsd:integer"),
        (many("23:59:59.9999999999999999", 2), "text"),
        (many("P9999999999Y", 2), "text"),
        (many("http://localhost:8080/x", 3), "xsd:anyURI"),
        (many("http://localhost:port/x", 3), "text"),
        (many("1|", 2), "xsd:integer?"),
        (many("true|false", 2), "xsd:boolean"),
        (many("2024-02-29", 1), "xsd:date"),
        (many("2024-02-29|2023-02-29", 2), "text"),
        (many("2024-02-29T08:30:00Z", 1), "xsd:dateTime"),
        (many("http://example.org/a|urn:b", 3), "xsd:anyURI"),
        (many("red|green", 4), "text"),
        (many("red|green", 10), "'red' | 'green'"),
        (many("n1|n2", 10), "text"),
        (many("P1D|-PT2H", 2), "xsd:duration"),
        ([many("red|green", 10), vec!["blue"]].concat(), "text"),
    ] {
        assert_infers(
            &values.iter().map(|value| format!("<r>{value}</r>")).collect_vec(),
            &format!("element r {{ {expected} }}"),
        );
    }
}

#[test]
fn a_name_has_several_types_only_where_its_content_plainly_differs() {
    let differing = inferred(&["<r><firm><name>Oak</name></firm><person><name><first/><last/></name></person></r>"]);
    assert!(!accepts(&differing, "<r><firm><name><first/><last/></name></firm><person><name>Oak</name></person></r>"));
    let alike = inferred(&["<r><a><p>x<i/></p></a><b><p>y</p></b></r>"]);
    assert!(accepts(&alike, "<r><a><p>x</p></a><b><p><i/></p></b></r>"));

    let lists = |count| {
        inferred(&[format!("<r><a>{}</a><b>{}</b></r>", "<n k='1'>x</n>".repeat(count), "<n>x</n>".repeat(count))])
    };
    let swapped = "<r><a><n>x</n></a><b><n k='1'>x</n></b></r>";
    assert!(accepts(&lists(2), swapped) && !accepts(&lists(20), swapped));
}

#[test]
fn every_example_is_valid_in_every_syntax() {
    let xsi = "xmlns:xsi='http://www.w3.org/2001/XMLSchema-instance'";
    let typed = format!("<r {xsi}><a xsi:type='T' k='1'/><a/><b xsi:nil='true'/><b>1</b></r>");
    let mut sets = vec![vec![typed], vec![format!("<r>{}<!-- c --></r>", "é".repeat(300)), "<q><r/></q>".into()]];
    for name in ["recipe.rnc", "seeds.rng", "memo.dtd", "ferry.rtg"] {
        sets.push(Schema::load(project("grammars").join(name)).unwrap().sample(30, 1).unwrap());
    }
    for (documents, &syntax) in sets.iter().cartesian_product(Syntax::ALL) {
        let output = inferred(documents).convert(syntax).unwrap();
        let result = output.schema().unwrap();
        let has_prefixes = documents.iter().any(|text| text.contains("xmlns:"));
        if !(has_prefixes && matches!(syntax, Syntax::Dtd | Syntax::Rlx)) {
            assert!(documents.iter().all(|text| accepts(&result, text)), "{}", output.text());
        }
        assert_eq!(inferred(documents).classify().unwrap().nondeterministic_models, 0);
    }
}

const XSI: &str = "xmlns:xsi='http://www.w3.org/2001/XMLSchema-instance'";

#[test]
fn a_named_built_in_type_does_not_widen_an_xsd_in_silence() {
    let in_root = |content: &str| format!("<r {XSI} xmlns:xs='http://www.w3.org/2001/XMLSchema'>{content}</r>");
    for (example, kind) in [
        ("<w xsi:type='xs:date'>2020-01-01</w>", Some("date")),
        ("<w xsi:type='xs:int'>1</w><w xsi:type='xs:decimal'>2</w>", Some("decimal")),
        ("<w xsi:type='xs:int'>1</w><w xsi:type='xs:string'>2</w>", Some("anySimpleType")),
        ("<w xsi:type='xs:int'>1</w><w k='1'>2</w>", None),
        ("<w xsi:type='xs:anyType'><x/></w>", None),
    ] {
        let output = inferred(&[in_root(example)]).convert(Syntax::Xsd).unwrap();
        let result = output.schema().unwrap();
        assert!(output.text().contains(&format!(r#"name="w" type="xs:{}""#, kind.unwrap_or("anyType"))), "{example}");
        assert!(accepts(&result, &in_root(example)), "{example}");
        let is_wider = matches!(output.report().fidelity, Fidelity::Wider | Fidelity::Different);
        assert_eq!([accepts(&result, "<r><w>no<junk/></w></r>"), is_wider], [kind.is_none(); 2], "{example}");
    }
}

#[test]
fn nil_makes_an_element_nillable_and_says_nothing_of_its_content() {
    let in_root = |content: &str| format!("<r {XSI}>{content}</r>");
    for (example, invalid) in [
        ("<a xsi:nil='true'/><a>2020-01-02</a>", "<a/>"),
        ("<a xsi:nil='1' k='1'/><a k='2'><b/></a>", "<a k='1'/>"),
        ("<a xsi:nil='false'>1</a>", "<a xsi:nil='true'>1</a>"),
        ("<p><a xsi:nil='true'/></p><q><a>1</a></q>", "<p><a>x</a></p><q><a>1</a></q>"),
    ] {
        for syntax in [Syntax::Xsd, Syntax::Xsd11, Syntax::Rnc] {
            let output = inferred(&[in_root(example)]).convert(syntax).unwrap();
            assert_eq!(output.report().fidelity, Fidelity::Exact, "{example}");
            let result = output.schema().unwrap();
            assert!(accepts(&result, &in_root(example)) && !accepts(&result, &in_root(invalid)), "{}", output.text());
        }
    }
    let report = |example| inferred(&[in_root(example)]).convert(Syntax::Xsd).unwrap().report().clone();
    assert_eq!(report("<a xsi:nil='true'>1</a>").fidelity, Fidelity::Narrower);
    assert!(report("<a xsi:nill='true'/>").notes.iter().any(|note| note.contains("no XSD can declare `xsi:nill`")));
}

#[test]
fn an_element_of_another_namespace_is_referred_to_unless_the_roots_must_stay() {
    let sandbox = Sandbox::new();
    sandbox.write("a.xml", "<order xmlns='urn:o' xmlns:p='urn:p'><p:item><p:name>Oak</p:name></p:item></order>");
    let output = inferred(&[sandbox.read("a.xml")]).convert(Syntax::Xsd).unwrap();
    assert_eq!(kinds(&output), ["root"]);
    assert!(output.text().contains(r#"<xs:element ref="p:item"/>"#) && !output.text().contains("xs:group"));
    assert_eq!(sandbox.run("infer a.xml --out exact.xsd --exact").code, 0);
    assert!(sandbox.read("exact.xsd").contains("xs:group"));
    assert_eq!(sandbox.run("infer a.xml --out plain.xsd --exact --allow root").code, 0);
    assert!(!sandbox.read("plain.xsd").contains("xs:group"));
}

#[test]
fn a_dtd_allows_an_example_as_it_is_written() {
    let sandbox = Sandbox::new();
    for example in [
        "<r><note><![CDATA[]]></note></r>",
        "<r><a/><![CDATA[ ]]><a/></r>",
        "<r><a/>&#13;\n<a/></r>",
        "<r><a><b/></a><a>&#32;</a></r>",
        "<!DOCTYPE r [<!ENTITY e ''>]><r><a>&e;</a></r>",
        "<p:r xmlns:p='urn:p' xmlns:unused='urn:unused'><p:a/></p:r>",
    ] {
        assert_eq!(sandbox.write("a.xml", example).run("infer a.xml --out a.dtd").code, 0);
        assert_eq!(sandbox.run("validate a.dtd a.xml").code, 0, "{example}");
    }
    // Only a DTD minds a character reference.
    assert_infers(&["<r><a/>&#13;</r>"], "element r { element a { empty } }");
    let ran = sandbox.write("a.xml", "<r><p:a xmlns:p='u'/><q:a xmlns:q='u'/></r>").run("infer a.xml --out a.dtd");
    assert!(ran.err.contains("a DTD fixes one prefix for each namespace"), "{}", ran.err);
}

#[test]
fn an_attribute_that_a_doctype_supplies_is_optional() {
    assert_infers(&["<!DOCTYPE r [<!ATTLIST r k CDATA 'd'>]><r/>"], "element r { attribute k { text }? }");
}

#[test]
fn relax_ng_refuses_an_attribute_in_its_namespace_for_declarations() {
    let schema = inferred(&["<r xmlns:x='http://www.w3.org/2000/xmlns' x:a='1'/>"]);
    assert!(schema.convert(Syntax::Rnc).unwrap_err().to_string().contains("which RELAX NG reserves for `xmlns`"));
    for &syntax in Syntax::ALL {
        let converted = schema.convert(syntax);
        assert!(
            converted.as_ref().map_or_else(|error| error.kind() != hedgerow::ErrorKind::Internal, |_| true),
            "{syntax}"
        );
    }
}

#[test]
fn the_command_reads_files_and_streams_and_names_a_fault() {
    let sandbox = Sandbox::new();
    sandbox.write("a.xml", "<r><a/></r>").write("b.xml", "<r/>").write("bad.xml", "<r>\n<a></r>");
    assert_eq!(sandbox.run("infer a.xml b.xml --out r.xsd").code, 0);
    assert_eq!(sandbox.run("validate r.xsd a.xml b.xml").code, 0);
    assert_eq!(sandbox.run("convert -I xml a.xml -O rnc").out, sandbox.run("infer a.xml").out);
    assert_eq!(Sandbox::finish(sandbox.command(&["infer", "-"]), "<r><a/></r>").out, sandbox.run("infer a.xml").out);
    assert_eq!(
        Schema::parse("<r><a/></r>", Syntax::Xml).unwrap().convert(Syntax::Rnc).unwrap().text(),
        sandbox.run("infer a.xml").out
    );

    let ran = sandbox.run("infer a.xml bad.xml --out new.rnc");
    assert!(ran.code == 2 && ran.err.contains("bad.xml:2:") && !sandbox.path("new.rnc").exists(), "{}", ran.err);
    assert_eq!(sandbox.run("infer a.xml -O rnc --out a.xml").code, 2);
    assert_eq!(sandbox.read("a.xml"), "<r><a/></r>");
}
