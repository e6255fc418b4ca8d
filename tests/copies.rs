//! A schema that stays within its family is changed where its validator would refuse it, and nowhere else.

use hedgerow::{Fidelity, Output, Schema, Syntax};
use itertools::Itertools;

use crate::support::{Sandbox, accepts, kinds, rnc};

fn copy(text: &str) -> Output {
    rnc(text).convert(Syntax::Rnc).unwrap()
}

/// The text on one line.
fn tight(text: &str) -> String {
    text.split_whitespace().join(" ")
}

#[test]
fn a_pattern_that_jing_only_misreads_stays_as_written() {
    let output = copy(r#"element a { xsd:string { pattern = "[^\s,]" } }"#);
    assert!(output.text().contains(r"[^\s,]") && output.warnings().is_empty(), "{}", output.text());
}

#[test]
fn a_datatype_that_jing_refuses_is_respelled_in_place() {
    for (before, after) in [
        (r#"xsd:string { pattern = "[-+]1" }"#, r#"xsd:string { pattern = "[\-+]1" }"#),
        (r#"xsd:string { pattern = "\p{IsCyrillicSupplement}" }"#, r#"xsd:string { pattern = "[Ԁ-ԯ]" }"#),
        (r#"xsd:time "24:00:00""#, r#"xsd:time "00:00:00""#),
        (r#"xsd:time { minInclusive = "24:00:00" }"#, r#"xsd:time { minInclusive = "00:00:00" }"#),
        (r#"xsd:ENTITY "a""#, r#"xsd:ENTITY { pattern = "a" }"#),
        (r#"xsd:QName { maxLength = "9" }"#, "xsd:QName"),
        (
            r#"xsd:int { totalDigits = "1" maxExclusive = "50" }"#,
            r#"xsd:int { maxExclusive = "50" totalDigits = "1" }"#,
        ),
        (r#"xsd:int { minInclusive = "5" minInclusive = "1" }"#, r#"xsd:int { minInclusive = "5" }"#),
        (r#""a" | (xsd:int { minInclusive = "5" maxInclusive = "1" } - "3")"#, r#""a" | notAllowed"#),
    ] {
        let schema = |value| format!("start = element a {{ value }} # Stays.\nvalue = {value}\nunused = empty");
        let output = copy(&schema(before));
        assert_eq!(tight(output.text()), tight(&schema(after)));
        assert_eq!(output.report().fidelity, Fidelity::Exact, "{before}");
        let lines = output.warnings().iter().map(|warning| warning.location().unwrap().line).collect_vec();
        assert_eq!(lines, [2], "{before}");
        assert!(copy(output.text()).warnings().is_empty(), "{after}");
    }
}

#[test]
fn the_comment_of_a_dropped_parameter_stays() {
    let source = rnc("element a { xsd:QName {\n# Why.\nlength = '1' } - xsd:QName 'b' }");
    assert!(source.convert(Syntax::Rng).unwrap().text().contains("<!-- Why. -->"));
}

#[test]
fn a_pattern_in_many_places_has_one_warning() {
    let output = copy("element a { list { xsd:token { pattern = '[-a]' }, xsd:Name { pattern = '[-a]' } } }");
    let [only] = output.warnings() else { panic!("{:?}", output.warnings()) };
    assert!(only.message().ends_with("(the first of 2 places)") && !output.text().contains("[-a]"));
}

#[test]
fn each_date_that_is_dropped_is_a_proved_loss() {
    let output = copy(
        "start = element a { element b { far }?, element c { xsd:date - xsd:date '987654321-01-01' }? }
         far = xsd:gYear '123456789012'
         unused = empty",
    );
    assert!(output.text().contains("unused") && output.text().contains("xsd:date - notAllowed"), "{}", output.text());
    assert_eq!((output.report().fidelity, kinds(&output)), (Fidelity::Wider, vec!["datatype"; 2]));
    for loss in &output.report().losses {
        let date = if loss.witness.as_ref().unwrap().contains("<b>") { "123456789012" } else { "987654321" };
        assert!(loss.message.contains(date), "{loss:?}");
    }
}

#[test]
fn a_date_that_an_exception_refers_to_is_not_widened() {
    let output = copy("start = element a { xsd:gYear - far } far = xsd:gYear '123456789012'");
    assert_eq!(kinds(&output), ["datatype"]);
    assert!(accepts(&output.schema().unwrap(), "<a>2000</a>"));
}

#[test]
fn modules_are_repaired_together_alone_and_flattened() {
    let sandbox = Sandbox::new();
    sandbox.write("main.rnc", "include 'part.rnc' { far = text }\nstart = element a { sign }");
    sandbox.write("part.rnc", "sign = xsd:string { pattern = '[-+]' }\nfar = xsd:gYear '123456789012'");

    let together = sandbox.run("convert main.rnc all/main.rng --exact");
    assert!(together.code == 0 && together.err.contains("part.rnc:1:"), "{}", together.err);
    assert!(sandbox.read("all/part.rng").contains(r"[\-+]") && !sandbox.read("all/part.rng").contains("123456789012"));

    let flattened = sandbox.run("convert main.rnc -O rnc --flatten");
    assert!(flattened.out.contains(r"[\-+]") && !flattened.err.contains("calendar"), "{}", flattened.err);

    // No loss could be proved of a lone module, so its date stays.
    let alone = sandbox.run("convert part.rnc -O rnc");
    assert!(alone.out.contains(r"[\-+]") && alone.out.contains("123456789012"), "{}", alone.out);
    assert!(alone.err.contains("Jing will refuse this module"), "{}", alone.err);
}

#[test]
fn only_ids_that_conflict_get_a_warning() {
    for (content, conflicts) in [
        ("attribute k { xsd:ID }, element * { attribute * { text }* }", true),
        ("attribute k { xsd:ID }, element a { attribute k { text } }", true),
        ("attribute k { xsd:IDREF? }", true),
        ("xsd:ID", true),
        ("attribute k { xsd:ID }, element * - a { attribute * { text }* }", false),
        ("attribute k { xsd:ID - 'x' }, element a { attribute k { xsd:ID } }", false),
    ] {
        let output = copy(&format!("element a {{ {content} }}"));
        assert_eq!(
            output.warnings().iter().any(|warning| warning.message().contains("jing -i")),
            conflicts,
            "{content}"
        );
        assert!(output.text().contains("xsd:ID"));
    }
}

#[test]
fn a_definition_with_a_name_of_the_fifth_edition_gets_a_free_one() {
    let output = copy("start = element a { x\u{1200}, x. } x\u{1200} = element b { empty } x. = element c { empty }");
    assert!(output.text().is_ascii() && output.warnings().len() == 1, "{}", output.text());
    assert!(accepts(&output.schema().unwrap(), "<a><b/><c/></a>"));
    let unused = copy("start = element a { empty } unused = element \u{1200} { empty }");
    assert!(unused.warnings()[0].message().contains("Jing will refuse"));
}

#[test]
fn combined_definitions_are_gathered_only_if_jing_would_overflow() {
    let with = |content: &str| {
        let parts =
            (0..100).map(|number| format!("div {{\n# Part.\nx |= element e{number} {{ {content} }} }}")).join("\n");
        copy(&format!("start = element a {{ x* }}\n{parts}"))
    };
    let recursive = with("x*");
    assert_eq!((recursive.text().matches("x |=").count(), recursive.text().matches("# Part.").count()), (1, 100));
    assert_eq!((recursive.warnings().len(), recursive.report().fidelity), (1, Fidelity::Exact));
    assert_eq!(with("empty").text().matches("x |=").count(), 100);
}

#[test]
fn a_dtd_that_is_too_deep_for_libxml2_gets_a_warning() {
    let warnings = |depth: usize| {
        let text = format!("<!ELEMENT a {}a?{}>", "(a, ".repeat(depth), ")?".repeat(depth));
        Schema::parse(&text, Syntax::Dtd).unwrap().convert(Syntax::Dtd).unwrap().warnings().len()
    };
    assert_eq!([warnings(128), warnings(129)], [0, 1]);
}
