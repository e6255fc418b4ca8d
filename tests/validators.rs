//! Output within what Jing and libxml2 take.

use hedgerow::{ErrorKind, Fidelity, Schema, Syntax};
use itertools::Itertools;

use crate::support::{accepts, kinds, rnc, rtg};

#[test]
fn large_counts_go_in_blocks() {
    let output = rtg("start A  A -> a (B{120,999})  B -> b ()").convert(Syntax::Rnc).unwrap();
    assert!(output.report().fidelity == Fidelity::Exact && output.text().len() < 1000, "{}", output.text());
    let result = output.schema().unwrap();
    let verdicts =
        [119, 120, 557, 999, 1000].map(|count| accepts(&result, &format!("<a>{}</a>", "<b/>".repeat(count))));
    assert_eq!(verdicts, [false, true, true, true, false]);
}

#[test]
fn long_choices_nest() {
    let source = rnc(&format!("element a {{ {} }}", (0..1000).map(|number| format!("'v{number}'")).join(" | ")));
    assert_eq!(source.convert(Syntax::Rng).unwrap().text().matches("<choice>").count(), 41);
}

#[test]
fn dates_are_spelled_for_jing_or_reported() {
    let output =
        rnc("element a { xsd:dateTime { maxInclusive = '2001-12-31T24:00:00' } }").convert(Syntax::Rng).unwrap();
    assert!(output.report().fidelity == Fidelity::Exact && output.text().contains("2002-01-01T00:00:00"));
    for value in ["xsd:gYear '123456789012'", "xsd:gYear - xsd:gYear '123456789012'"] {
        let output = rnc(&format!("element a {{ {value} }}")).convert(Syntax::Rng).unwrap();
        assert!(kinds(&output) == ["datatype"] && !output.text().contains("123456789012"));
    }
}

#[test]
fn a_name_of_the_fifth_edition_fits_only_a_dtd() {
    let source = Schema::parse("<!ELEMENT \u{1200} EMPTY>", Syntax::Dtd).unwrap();
    assert!(source.convert(Syntax::Dtd).unwrap().text().contains('\u{1200}'));
    for target in [Syntax::Rnc, Syntax::Xsd] {
        assert_eq!(source.convert(target).unwrap_err().kind(), ErrorKind::Schema);
    }
}

#[test]
fn an_interleave_that_relax_ng_forbids_comes_out_correct() {
    let source = rnc("element a { element b { empty } & element b { text } }");
    let output = source.convert(Syntax::Rng).unwrap();
    assert_eq!((source.breaches().len(), output.report().fidelity), (1, Fidelity::Exact));
    assert!(!output.text().contains("interleave"));
}

#[test]
fn a_wildcard_in_a_choice_repeats_through_a_sequence() {
    let source = rnc("namespace p = 'urn:p' start = element a { any+ | element b { empty } }
        any = element p:* { (attribute * { text } | text | element * { empty })* }");
    assert!(source.convert(Syntax::Xsd).unwrap().text().contains("<xs:sequence maxOccurs=\"unbounded\">"));
}

#[test]
fn a_last_wildcard_repeats_through_a_sequence_unless_it_starts_alone() {
    let is_shielded = |model: &str| {
        let source = rnc(&format!(
            "namespace p = 'urn:p' start = element a {{ {model} }} b = element b {{ empty }} rest = any+
            any = element p:* {{ (attribute * {{ text }} | text | element * {{ empty }})* }}"
        ));
        source.convert(Syntax::Xsd).unwrap().text().contains("<xs:sequence maxOccurs=\"unbounded\">")
    };
    assert!(is_shielded("b+, any+"));
    assert!(is_shielded("rest, b"));
    assert!(!is_shielded("b?, any+"));
}

#[test]
fn a_group_does_not_repeat_idly_in_a_choice() {
    let output = rtg("start A  A -> a ((B+ | (C, C)+)+)  B -> b ()  C -> c ()").convert(Syntax::Xsd).unwrap();
    assert!(output.report().fidelity == Fidelity::Exact && !output.text().contains("<xs:sequence maxOccurs"));
}
