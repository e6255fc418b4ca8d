//! Exact conversions through XSD 1.1 and Schematron, and what is left of them.

use hedgerow::{Binding, Fidelity, Relation, Schema, Syntax};
use itertools::Itertools;

use crate::support::{Sandbox, accepts, kinds, rnc, snapshot, with_rules, xsd};

/// One schema for each thing that XSD 1.0 cannot say.
const BEYOND_XSD: [&str; 14] = [
    "element a { attribute k { text } | element b { empty } }",
    "element a { (attribute k { 'text' }, text) | (attribute k { 'list' }, element b { empty }+) }",
    r#"element a { (attribute k { '"' ~ "it's {x}" ~ '"' }, attribute l { text }) | attribute k { 'plain' } }"#,
    "element a { (attribute k { 'x' | 'y' }, attribute l { text }?) | attribute k { xsd:string { pattern = 'no[0-9]' } } }",
    "element a { element b { empty }, text }",
    "element a { text | element b { empty }+ }",
    "element a { element b { attribute k { text } }, element b { empty }* }",
    "start = element a { (b, element c { empty })*, b? }  b = element b { empty }",
    "element a { element b { empty }* & element c { empty }? & element d { empty }? & element e { empty }? & element f { empty }? & element g { empty }+ }",
    "start = element a { any* }  any = element * - a { any* }",
    "start = element a { (element k { 'x' }, (b & c)) | (element k { 'y' } & b & c & element d { empty }? & element e { empty }? & element f { empty }?) }
     b = element b { empty }?  c = element c { empty }*",
    "start = element a { plain, element quiz { task } }
     plain = element task { plain | element b { attribute k { text } | attribute l { text } } }
     task = element task { task | element b { element quiz { element a { plain } }? } }",
    "start = element a { sum, test }  sum = element n { empty } | element or { sum+ }  test = element f { empty } | element or { test+ }
     start |= element b { sum | test }",
    "namespace p = 'urn:p'  start = element a { sum | test }  note = element p:* { any* }  any = element * { any* }
     sum = element n { empty } | element or { note?, sum+ }  test = element f { empty } | element or { note?, test+ }",
];

/// The lines of a result that have tests, contexts or sentences.
fn conditions(text: &str) -> String {
    let has_condition =
        |line: &&str| ["test=", "context=", "<let", "<xs:documentation"].iter().any(|mark| line.contains(mark));
    text.lines().filter(has_condition).map(|line| format!("  {}\n", line.trim())).join("")
}

#[test]
fn conditions_make_each_kind_of_loss_exact() {
    let shown = |text: &str| {
        let source = rnc(text);
        assert_eq!(source.convert(Syntax::Xsd).unwrap().report().fidelity, Fidelity::Wider, "{text}");
        let newer = source.convert(Syntax::Xsd11).unwrap();
        let pair = with_rules(&source, Syntax::Xsd, Binding::Xslt);
        assert_eq!([newer.report().fidelity, pair.report().fidelity], [Fidelity::Exact; 2], "{text}");
        assert_eq!(source.compare(&newer.schema().unwrap()).unwrap().relation, Relation::Equal, "{text}");
        format!(
            "{text}\nxsd11:\n{}schematron:\n{}",
            conditions(newer.text()),
            conditions(&pair.schematron().unwrap().text)
        )
    };
    snapshot("conditions", &BEYOND_XSD.map(shown).join("\n"));
}

#[test]
fn rules_beside_a_dtd_say_which_element_is_the_root() {
    let source = rnc("element a { element b { attribute k { text } | attribute l { text } } }");
    let output = with_rules(&source, Syntax::Dtd, Binding::Xslt);
    assert_eq!(output.report().fidelity, Fidelity::Exact);
    assert!(output.schematron().unwrap().text.contains("cannot be the root"));
}

#[test]
fn what_no_condition_says_stays_a_loss_with_its_witness() {
    let source = rnc("element a { (attribute k { text }, text) | xsd:date }");
    assert_eq!(source.convert(Syntax::Xsd11).unwrap().report().fidelity, Fidelity::Exact);
    let output = with_rules(&source, Syntax::Xsd, Binding::Xslt);
    assert_eq!(kinds(&output), ["attribute-choice"]);
    assert!(!accepts(&source, output.report().losses[0].witness.as_ref().unwrap()));
}

#[test]
fn shared_conditions_stand_once_in_each_document() {
    let elements = ["b", "c", "d", "p:b", "p:c", "p:d"].map(|name| format!("element {name} {{ link }}")).join(", ");
    let source = rnc(&format!(
        "namespace p = 'urn:p'  start = element a {{ {elements} }}  link = attribute k {{ text }} | attribute l {{ text }}"
    ));
    let output = source.convert(Syntax::Xsd11).unwrap();
    assert_eq!(output.files().iter().map(|file| file.text.matches("<xs:assert ").count()).collect_vec(), [1, 1]);
}

#[test]
fn xsd_1_1_is_written_as_its_validators_read_it() {
    let written = |text| rnc(text).convert(Syntax::Xsd11).unwrap().text().to_owned();
    let cast = written(
        "element a { (attribute k { xsd:int { maxInclusive = '9' } }, attribute l { text }) | attribute k { xsd:int } }",
    );
    assert!(cast.contains("(if (normalize-space() castable as xs:int) then"), "{cast}");
    let excluded =
        written("namespace none = ''  default namespace = 'urn:p'  element a { attribute none:* - k { text }* }");
    assert!(excluded.contains("notQName=\"k\"") && !excluded.contains("xmlns="), "{excluded}");
    let excepted = written("element a { attribute k { token - 'none' }, attribute l { xsd:int - xsd:int '0' } }");
    assert!(
        excepted.contains("type=\"token.but.none\"") && excepted.matches("<xs:assertion").count() == 1,
        "{excepted}"
    );
    let timed = written("element a { (attribute k { xsd:duration }, attribute l { text }) | attribute k { text } }");
    assert!(!timed.contains("as xs:duration"), "{timed}");
    let nested =
        written("namespace p = 'urn:p' namespace q = 'urn:q'  element a { element p:b { attribute q:* { text }+ } }");
    assert!(nested.contains("xmlns:q="), "{nested}");
    let infinite = written("element a { (attribute k { text } | attribute l { text }), xsd:double }");
    assert!(!infinite.contains("<xs:assert "), "{infinite}");
    let marked = written("start = element ดี { attribute k { text } }");
    assert!(marked.contains("type=\"ด_\""), "{marked}");
}

#[test]
fn a_default_that_an_assertion_would_see_is_dropped() {
    let source = rnc(r#"namespace a = "http://relaxng.org/ns/compatibility/annotations/1.0"
        element a { [ a:defaultValue = "x" ] attribute k { text }? | attribute l { text } }"#);
    let output = source.convert(Syntax::Xsd11).unwrap();
    assert!(output.report().notes.iter().any(|note| note.contains("the default `x`")), "{:?}", output.report());
    assert!(accepts(&output.schema().unwrap(), "<a l=''/>"));
}

#[test]
fn an_assertion_that_is_not_regular_is_a_loss_and_a_warning() {
    let source = xsd("<xs:element name='a'><xs:complexType><xs:attribute name='min' type='xs:int'/><xs:attribute name='max' type='xs:int'/>
        <xs:assert test='@min le @max'/><xs:assert test='@min'/></xs:complexType></xs:element>");
    assert_eq!(source.syntax(), Syntax::Xsd11);
    assert!(source.warnings()[0].message().contains("is beyond a grammar"));
    assert!(accepts(&source, "<a min='1' max='2'/>"));
    assert!(!accepts(&source, "<a min='2' max='1'/>") && !accepts(&source, "<a/>"));
    assert_eq!(kinds(&source.convert(Syntax::Rnc).unwrap()), ["assertion"]);
    assert_eq!(
        source.compare(&source.convert(Syntax::Rnc).unwrap().schema().unwrap()).unwrap().relation,
        Relation::Wider
    );
    let copy = source.convert(Syntax::Xsd11).unwrap();
    assert!(copy.report().fidelity == Fidelity::Exact && copy.text().contains("@min le @max"));
}

#[test]
fn validation_checks_an_assertion_on_a_value_that_xsi_type_could_retype() {
    let source =
        xsd("<xs:element name='a'><xs:complexType><xs:sequence><xs:element name='b' type='xs:string'/></xs:sequence>
        <xs:assert test=\"b = 'x'\"/></xs:complexType></xs:element>");
    assert!(accepts(&source, "<a><b>x</b></a>") && !accepts(&source, "<a><b>y</b></a>"));
}

#[test]
fn a_schema_that_names_a_value_of_xsd_1_1_alone_keeps_its_documents() {
    let restricted = |base, facet| {
        format!(
            "<xs:element name='a'><xs:simpleType><xs:restriction base='xs:{base}'>{facet}</xs:restriction></xs:simpleType></xs:element>"
        )
    };
    let cases = [
        (
            restricted("date", "<xs:minInclusive value='0000-02-01'/><xs:maxInclusive value='2000-01-01'/>"),
            "0000-02-29",
        ),
        (restricted("gYear", "<xs:enumeration value='0000'/><xs:enumeration value='2000'/>"), "0000"),
        ("<xs:element name='a' type='xs:float' fixed='+INF'/>".into(), "+INF"),
    ];
    for (declaration, value) in cases {
        let text = crate::support::xsd_text(&declaration);
        let source = Schema::parse(&text, Syntax::Xsd11).unwrap();
        for target in [Syntax::Rnc, Syntax::Xsd] {
            let output = source.convert(target).unwrap();
            // `+INF` is only another spelling of `INF`, so a grammar can fix it.
            assert_eq!(kinds(&output).contains(&"assertion"), value != "+INF", "{text}");
            assert!(accepts(&output.schema().unwrap(), &format!("<a>{value}</a>")), "{}", output.text());
        }
    }
}

#[test]
fn ids_that_xsd_1_0_forbids_are_not_copied_into_it() {
    let source = "<xs:element name='a'><xs:complexType><xs:attribute name='k' type='xs:ID'/><xs:attribute name='l' type='xs:ID'/></xs:complexType></xs:element>";
    let source = Schema::parse(&crate::support::xsd_text(source), Syntax::Xsd11).unwrap();
    assert!(source.convert(Syntax::Xsd).unwrap().text().matches("xs:ID").count() < 2);
}

#[test]
fn embedded_rules_go_to_a_file_of_their_own() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "a.rnc",
        r#"namespace s = "http://www.ascc.net/xml/schematron"  namespace p = "urn:p"
        [ s:rule [ context = "p:a" s:assert [ test = "@k < 3" "k is small" ] ] ] element p:a { attribute k { text } }"#,
    );
    assert!(sandbox.run("convert a.rnc a.xsd").err.contains("Schematron rules were dropped"));
    assert!(!sandbox.run("convert a.rnc a.xsd --embedded-schematron a.sch").err.contains("dropped"));
    snapshot("embedded-schematron", &sandbox.read("a.sch"));
}

#[test]
fn rules_are_written_with_their_schema_or_not_at_all() {
    let sandbox = Sandbox::new();
    assert_eq!(sandbox.run("convert grammars/recipe.rnc a.rng --schematron a.sch").code, 2);
    assert_eq!(sandbox.run("convert grammars/recipe.rnc a.xsd --schematron grammars/recipe.rnc").code, 2);
    assert!(!sandbox.path("a.rng").exists() && !sandbox.path("a.xsd").exists());
    assert_eq!(sandbox.run("convert grammars/recipe.rnc a.xsd --schematron a.sch --exact").code, 0);
    sandbox.write("a.sch", "");
    assert_eq!(sandbox.run("convert grammars/recipe.rnc a.xsd --schematron a.sch --check").code, 1);
}

#[test]
fn a_pattern_is_told_from_hundreds_of_tokens() {
    let tokens = (0..300).map(|number| format!("'term-{number}'")).join(" | ");
    let numbered = "xsd:string { pattern = 'ordinal(-\\d{2})?' }";
    let source = rnc(&format!(
        "element a {{ attribute k {{ {tokens} | {numbered} }} | (attribute k {{ {numbered} }}, attribute l {{ text }}?, attribute m {{ text }}?)
         | (attribute k {{ 'term-1' }}, attribute l {{ text }}) }}"
    ));
    assert_eq!(source.convert(Syntax::Xsd11).unwrap().report().fidelity, Fidelity::Exact);
    assert_eq!(with_rules(&source, Syntax::Xsd, Binding::Xslt).report().fidelity, Fidelity::Exact);
}

#[test]
fn the_assertions_of_a_type_are_joined_where_there_are_too_many_for_xmlschema() {
    let schema = |count: usize| {
        let elements = (0..count).map(|number| format!("element e{number} {{ link, kind, any* }}")).join(" | ");
        rnc(&format!(
            "start = element a {{ any }}  any = {elements}
             link = attribute k {{ text }} | attribute l {{ text }}  kind = attribute m {{ text }} | attribute n {{ text }}"
        ))
    };
    for (count, assertions) in [(20, 2), (200, 1)] {
        let output = schema(count).convert(Syntax::Xsd11).unwrap();
        assert_eq!(output.report().fidelity, Fidelity::Exact);
        assert_eq!(output.text().matches("<xs:assert ").count(), assertions);
        assert_eq!(output.text().matches("needs exactly one").count(), 2);
    }
}

#[test]
fn a_model_that_xmlschema_would_refuse_is_made_plainer() {
    let written = |model: &str| {
        let names = ["a", "b", "c"].map(|name| format!("{name} = element {name} {{ empty }}")).join(" ");
        let output = rnc(&format!("{names} start = element r {{ m0 }} m0 = {model}")).convert(Syntax::Xsd11).unwrap();
        assert_eq!(output.report().fidelity, Fidelity::Exact, "{model}");
        output.text().to_owned()
    };
    assert!(!written("((b, c, a) | a)*").contains("<xs:assert"));
    assert!(written("((b, (c, a)?) | a)*").contains("<xs:assert"));
    let nested =
        |depth| (1..=depth).map(|level| format!("element e{level} {{ empty }} | m{level}  m{level} = ")).join("") + "a";
    assert!(written(&nested(5)).contains("<xs:group"));
    assert!(!written(&nested(8)).contains("<xs:group"));
}

#[test]
fn many_properties_that_are_each_an_attribute_or_a_child_are_exact() {
    for count in ["", "?"] {
        let property = |index| format!("(attribute p{index} {{ text }} | element p{index} {{ text }}){count}");
        let source = rnc(&format!("element r {{ attribute id {{ text }}?, {} }}", (0..25).map(property).join(", ")));
        assert_eq!(source.convert(Syntax::Xsd11).unwrap().report().fidelity, Fidelity::Exact);
        assert_eq!(with_rules(&source, Syntax::Xsd, Binding::Xslt).report().fidelity, Fidelity::Exact);
    }
}

#[test]
fn a_sequence_of_such_properties_is_compared_one_by_one() {
    let schema = |last: &str| {
        let property = |index| format!("(attribute p{index} {{ text }} | element p{index} {{ text }})");
        rnc(&format!("element r {{ {}, {last} }}", (0..40).map(property).join(", ")))
    };
    let either = schema("(attribute z { text } | element z { empty })");
    let relation = |last| either.compare(&schema(last)).unwrap().relation;
    assert_eq!(relation("attribute z { text }?, element z { empty }?"), Relation::Wider);
    assert_eq!(relation("attribute z { text }"), Relation::Narrower);
    assert_eq!(relation("(attribute z { text }, element z { empty })"), Relation::Different);
}

#[test]
fn a_declared_xsi_type_is_not_taken_for_a_fault_of_the_conditions() {
    let source = rnc(
        "namespace xsi = 'http://www.w3.org/2001/XMLSchema-instance'  start = a
         a = element a { (attribute xsi:type { xsd:QName 'S' }?, (attribute k { text } | attribute l { text }), other*) }
         other = element * - a { (a | other)* }",
    );
    for output in [
        source.convert(Syntax::Xsd).unwrap(),
        source.convert(Syntax::Xsd11).unwrap(),
        with_rules(&source, Syntax::Xsd, Binding::Xslt),
    ] {
        assert!(output.report().losses.iter().all(|loss| loss.direction == hedgerow::Direction::Wider));
    }
}

#[test]
fn a_test_that_cannot_be_read_back_is_no_fault_of_the_printer() {
    let source = rnc(r#"start = element r { (coded | nested* | dated), counted* }
           nested = element a { attribute n { xsd:integer }?, attribute r { string "a b" | "c" }?, (nested* | counted+ | text) }
           dated = element a { attribute q { xsd:date }?, (coded+ & attribute p { xsd:NMTOKEN })? }
           counted = element a { attribute p { xsd:integer? }, attribute r { xsd:language }?, xsd:integer "1" }
           coded = element a { xsd:token { pattern = "[b-z]+" pattern = "[b-c]{2}" } }"#);
    let printed = source.convert(Syntax::Xsd11).unwrap().schema().unwrap();
    assert!(accepts(&printed, "<r><a q='2001-01-01'/></r>") && !accepts(&printed, "<r><a/><a q='2001-01-01'/></r>"));
}
