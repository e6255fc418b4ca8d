//! Declared elements below a wildcard, kinds that recur, datatypes in Schematron, and rules beside a DTD.

use hedgerow::{Binding, Fidelity, Output, Relation, Schema, Syntax};
use itertools::Itertools;

use crate::support::{Sandbox, accepts, kinds, rnc, with_rules};

const ROOT_BELOW: &str = "namespace m = 'urn:m'  start = sum
    sum = element m:sum { attribute of { xsd:int }, foreign* }
    foreign = element * - m:* { (foreign | sum)* }";

/// `code` is of one kind among blocks and of another in text, also inside foreign elements.
const BLOCKS_BELOW: &str = "default namespace m = 'urn:m'  namespace local = ''
    start = element page { block* }
    block = element p { (text | inline)* } | element code { attribute mime { text }?, text } | foreign_block
    inline = element em { (text | inline)* } | element code { (text | inline)* } | foreign_inline
    foreign_block = element * - (m:* | local:*) { attribute * { text }*, (text | block)* }
    foreign_inline = element * - (m:* | local:*) { attribute * { text }*, (text | inline)* }";

fn rules(output: &Output) -> &str {
    &output.schematron().unwrap().text
}

/// Checks that the XSD is exact with its rules, and that the validator then judges the documents as the source does.
fn assert_exact_with_rules(source: &str, binding: Binding, [valid, invalid]: [&[&str]; 2]) -> Output {
    let source = rnc(source);
    let output = with_rules(&source, Syntax::Xsd, binding);
    assert_eq!(output.report().fidelity, Fidelity::Exact, "{:?}", output.report());
    let both = [output.schema().unwrap(), Schema::parse(rules(&output), Syntax::Sch).unwrap()];
    for (documents, is_valid) in [(valid, true), (invalid, false)] {
        for document in documents {
            assert_eq!(accepts(&source, document), is_valid, "{document}");
            assert_eq!(both.iter().all(|one| accepts(one, document)), is_valid, "{document}\n{}", rules(&output));
        }
    }
    output
}

#[test]
fn a_lax_wildcard_checks_a_root_below_it() {
    let source = rnc(ROOT_BELOW);
    let nested = |of| format!("<sum xmlns='urn:m' of='1'><p xmlns='urn:p'><sum xmlns='urn:m' of='{of}'/></p></sum>");
    let output = source.convert(Syntax::Xsd).unwrap();
    assert_eq!(kinds(&output), ["wildcard"]);
    let result = output.schema().unwrap();
    assert!(accepts(&result, &nested("2")) && !accepts(&result, &nested("x")));
    assert_eq!(
        source.compare(&source.convert(Syntax::Xsd11).unwrap().schema().unwrap()).unwrap().relation,
        Relation::Equal
    );
    assert_exact_with_rules(ROOT_BELOW, Binding::Xslt, [&[&nested("2")], &[&nested("x")]]);
}

#[test]
fn a_wildcard_skips_where_a_lookup_would_lose_something() {
    let sources = [
        // Any `sum` is valid down there.
        "namespace m = 'urn:m'  start = sum  sum = element m:sum { attribute of { xsd:int }, element * - m:* { any* }* }
         any = element * { any* } | sum",
        // The one down there is of another kind.
        "namespace m = 'urn:m'  start = element m:sum { attribute of { xsd:int }, element * - m:* { element m:sum { text } }* }",
        // `xml:lang` would have to take any text.
        &ROOT_BELOW.replace("attribute of", "attribute xml:lang { xsd:language }, attribute of"),
    ];
    for source in sources {
        let output = rnc(source).convert(Syntax::Xsd).unwrap();
        assert!(output.report().fidelity == Fidelity::Wider && !output.text().contains("lax"), "{}", output.text());
    }
}

#[test]
fn wildcards_skip_if_that_is_asked_for() {
    let sandbox = Sandbox::new();
    sandbox.write("sum.rnc", ROOT_BELOW);
    assert!(sandbox.run("convert sum.rnc --to xsd").out.contains(r#"processContents="lax""#));
    assert!(sandbox.run("convert sum.rnc --to xsd --process-contents skip").out.contains(r#"processContents="skip""#));
}

#[test]
fn elements_become_global_only_where_a_rule_can_name_the_roots() {
    let page = |inside: &str| format!("<page xmlns='urn:m' xmlns:x='urn:x'>{inside}</page>");
    let valid = [page("<x:a><x:b><code mime='c'/></x:b></x:a>"), page("<p><x:a><code><em/></code></x:a></p>")];
    let invalid = [page("<x:a><x:b><em/></x:b></x:a>"), page("<p><x:a><code mime='c'/></x:a></p>")];
    let invalid = [&*invalid[0], &invalid[1], "<p xmlns='urn:m'/>"];
    assert_exact_with_rules(BLOCKS_BELOW, Binding::Xslt, [&[&valid[0], &valid[1]], &invalid]);
    for syntax in [Syntax::Xsd, Syntax::Xsd11] {
        assert!(!kinds(&rnc(BLOCKS_BELOW).convert(syntax).unwrap()).contains(&"root"));
    }
}

#[test]
fn the_root_keeps_its_kind_when_another_shares_its_declaration() {
    let source = "namespace m = 'urn:m'  start = element m:doc { attribute version { text }, foreign* }
        foreign = element * - m:* { attribute * { text }*, (foreign | element m:doc { attribute n { xsd:int } })* }";
    let nested = |inner| format!("<m:doc xmlns:m='urn:m' version='1'><a><m:doc {inner}/></a></m:doc>");
    let invalid = [&*nested("version='1'"), &nested("n='x'"), "<doc xmlns='urn:m' n='1'/>"];
    assert_exact_with_rules(source, Binding::Xslt, [&[&nested("n='1'")], &invalid]);
}

#[test]
fn a_declared_element_is_kept_beside_a_wildcard_that_matches_it_too() {
    let source =
        rnc("element r { (element * { text } | element a { attribute n { xsd:int }, element b { empty } })* }");
    let output = source.convert(Syntax::Xsd11).unwrap();
    assert_eq!(output.report().fidelity, Fidelity::Exact);
    assert!(!accepts(&output.schema().unwrap(), "<r><a n='x'><b/></a></r>"));
}

#[test]
fn wildcards_of_several_kinds_get_rules_of_their_own() {
    let source = "namespace m = 'urn:m' namespace x = 'urn:x' namespace local = ''
        start = element m:r { (own | other)* }
        own = element x:* { attribute * { text }*, (own | other)* }
        other = element * - (m:* | local:*) { attribute * { text }*, own* }";
    let root = |inside| format!("<m:r xmlns:m='urn:m' xmlns:x='urn:x' xmlns:y='urn:y'>{inside}</m:r>");
    let invalid = [root("<x:a><y:b><y:c/></y:b></x:a>"), root("<x:a><y:b>text</y:b></x:a>")];
    assert_exact_with_rules(
        source,
        Binding::Xslt,
        [&[&root("<y:a><x:b><y:c/></x:b></y:a>")], &[&invalid[0], &invalid[1]]],
    );
}

#[test]
fn a_context_finds_the_nearest_ancestor_that_sets_a_kind() {
    let source = "start = element doc { prose* }
        prose = element div { attribute mode { 'prose' }?, (p | prose | starts_verse)* }
        verse = element div { attribute mode { 'verse' }?, (line | verse | starts_prose)* }
        starts_prose = element div { attribute mode { 'prose' }, (p | prose | starts_verse)* }
        starts_verse = element div { attribute mode { 'verse' }, (line | verse | starts_prose)* }
        p = element p { text }  line = element line { text }";
    let deep = |leaf| {
        format!("<doc><div><div mode='verse'>{}<{leaf}/>{}</div></div></doc>", "<div>".repeat(9), "</div>".repeat(9))
    };
    let output = assert_exact_with_rules(source, Binding::Xslt, [&[&deep("line")], &[&deep("p")]]);
    assert!(rules(&output).contains("ancestor::*[not(self::div) or @mode][1]"), "{}", rules(&output));
    assert_eq!(with_rules(&rnc(source), Syntax::Dtd, Binding::Xslt).report().fidelity, Fidelity::Exact);
}

#[test]
fn a_context_finds_the_sibling_that_sets_a_kind() {
    let source = "start = element r { parts }  parts = (element a { empty }, x*) | (element b { empty }, y*)
        x = element n { (x | element p { empty } | element part { parts })* }
        y = element n { (y | element q { empty } | element part { parts })* }";
    let deep = |leaf| format!("<r><a/><n><part><b/><n><n><n><{leaf}/></n></n></n></part></n></r>");
    assert_exact_with_rules(source, Binding::Xslt, [&[&deep("q")], &[&deep("p")]]);
}

#[test]
fn a_test_of_descendants_stops_where_a_kind_starts_anew() {
    let source = rnc("start = note  note = element note { (plain | marked)* }
        plain = element char { element break { empty }?, (plain | note)* }
        marked = element char { (plain | marked | element ref { empty })* }");
    let output = source.convert(Syntax::Xsd11).unwrap();
    assert_eq!(output.report().fidelity, Fidelity::Exact);
    let result = output.schema().unwrap();
    assert!(accepts(&result, "<note><char><break/><char><note><char><ref/></char></note></char></char></note>"));
    assert!(!accepts(&result, "<note><char><break/><char><char><char><ref/></char></char></char></char></note>"));
}

#[test]
fn xpath_2_tests_datatypes_and_patterns() {
    let cases = [
        ("xsd:date", "2001-02-28", "2001-02-30"),
        ("xsd:double { minInclusive = '0' }", "1e3", "-1"),
        ("xsd:duration", "PT5M", "5M"),
        ("xsd:anyURI", "a b", "%"),
        ("xsd:hexBinary", "0aF1", "0aF"),
        (r"xsd:string { pattern = '\i{2}[a-z-[b]]$' }", "é_a$", "é_b$"),
        ("list { xsd:int { minInclusive = '0' maxInclusive = '9' }+ }", "1 2", "1 x"),
    ];
    for (datatype, valid, invalid) in cases {
        let source = format!("element a {{ (attribute k {{ text }}, text) | {datatype} }}");
        let [valid, invalid] = [valid, invalid].map(|value| format!("<a>{value}</a>"));
        let output = assert_exact_with_rules(&source, Binding::Xslt2, [&[&valid, "<a k=''>%</a>"], &[&invalid]]);
        assert!(rules(&output).contains(r#"queryBinding="xslt2""#));
        assert_eq!(with_rules(&rnc(&source), Syntax::Xsd, Binding::Xslt).report().fidelity, Fidelity::Wider);
    }
}

#[test]
fn xsd_1_1_keeps_the_order_where_assertions_cannot_restore_it() {
    let source = rnc(r#"namespace l = ""
        start = element alt { element * - l:* {A}* & (term, (s, term)*)? }
        A = (element * {A}|attribute * {text}|text)*
        s = element comment {empty}*
        term = element a {empty} | element b {empty}| element c {empty} |element d {empty} 
            | element e {empty} |element f {empty} |element g {empty} |element h {empty} | (s, alt, (s, alt)*, s)
        alt = element alt2 {empty}"#);
    let output = source.convert(Syntax::Xsd11).unwrap();
    assert_eq!(output.report().fidelity, Fidelity::Exact);
    assert!(!accepts(&output.schema().unwrap(), "<alt><g/><comment/></alt>"));
}

#[test]
fn a_dtd_loses_only_the_defaults_that_a_rule_would_notice() {
    let source = rnc(r#"namespace a = "http://relaxng.org/ns/compatibility/annotations/1.0"
        element r { [a:defaultValue = "y"] attribute kept { text }?,
            (([a:defaultValue = "x"] attribute k { text }?, attribute fixed { string "f" }?, element a { empty })
             | element b { empty }) }"#);
    let output = with_rules(&source, Syntax::Dtd, Binding::Xslt);
    assert_eq!(output.report().fidelity, Fidelity::Exact);
    for declaration in ["kept CDATA 'y'", "k CDATA #IMPLIED", "fixed CDATA #IMPLIED"] {
        assert!(output.text().contains(declaration), "{}", output.text());
    }
    assert!(output.report().notes.iter().any(|note| note.contains("the default `x` of attribute `k` was dropped")));
    assert!(source.convert(Syntax::Dtd).unwrap().text().contains("k CDATA 'x'"));
}

#[test]
fn a_dtd_leaves_the_blanks_that_a_rule_must_see() {
    let source = rnc("element r { attribute kept { 'a' | 'b' },
        ((attribute k { string 'a' }, attribute x { text }) | (attribute k { 'a' | 'b' }, attribute y { text })) }");
    let output = with_rules(&source, Syntax::Dtd, Binding::Xslt);
    assert_eq!(output.report().fidelity, Fidelity::Exact);
    assert!(output.text().contains("k CDATA") && output.text().contains("kept (a | b)"), "{}", output.text());
}

#[test]
fn each_of_hundreds_of_namesakes_gets_the_path_to_a_rare_ancestor() {
    let parent = |number| {
        format!(
            "element p{number} {{ element q {{ element e {{ attribute a{number} {{ text }} | attribute b {{ text }} }} }} }}"
        )
    };
    let source = rnc(&format!("element r {{ {} }}", (0..200).map(parent).join(", ")));
    let output = with_rules(&source, Syntax::Xsd, Binding::Xslt);
    assert_eq!(output.report().fidelity, Fidelity::Exact);
    assert!(rules(&output).contains(r#"context="p199/q/e""#));
}
