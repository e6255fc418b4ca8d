//! Small modules, each with a document that it accepts and one that it rejects, or with its error.

use hedgerow_format::cases::{assert_errors, assert_languages};

use super::RelaxCore;

const MODULE: &str = "<module xmlns='http://www.xml.gr.jp/xmlns/relaxCore' relaxCoreVersion='1.0'";

/// It exports `r`, and has the empty elements `a` and `b`.
fn module(items: &str) -> String {
    let leaves = ["a", "b"]
        .map(|name| format!("<elementRule role='{name}'><empty/></elementRule><tag name='{name}'/>"))
        .concat();
    format!("{MODULE} targetNamespace=''><interface><div><export label='r'/></div></interface>{leaves}{items}</module>")
}

fn with_model(model: &str, more: &str) -> String {
    module(&format!("<elementRule role='r'>{model}</elementRule><tag name='r'/>{more}"))
}

fn with_clause(clause: &str, more: &str) -> String {
    module(&format!("<elementRule label='r'><tag>{clause}</tag><empty/></elementRule>{more}"))
}

fn with_type(name: &str, facets: &str) -> String {
    module(&format!("<elementRule label='r' type='{name}'><tag/>{facets}</elementRule>"))
}

#[test]
fn rules_and_roles_mean_what_they_should() {
    let hedges = "<hedgeRule label='h'><ref label='a'/></hedgeRule><hedgeRule label='h'><ref label='b'/></hedgeRule>";
    let pools =
        "<attPool role='p'><ref role='q'/></attPool><attPool role='q'><attribute name='k' required='true'/></attPool>";
    let role = |kind: &str, child: &str| {
        format!(
            "<elementRule role='{kind}' label='r'><ref label='{child}'/></elementRule><tag name='r' role='{kind}'>\
            <attribute name='k' required='true'><enumeration value='{kind}'/></attribute></tag>"
        )
    };
    let included = format!("\n=== part\n{MODULE}>{hedges}</module>");
    assert_languages(
        &RelaxCore,
        &[
            (with_model("<hedgeRef label='h' occurs='+'/>", hedges), "<r any=''><b/><a/></r>", "<r/>"),
            (
                with_model("<hedgeRef label='h'/>", "<include moduleLocation='part'/>") + &included,
                "<r><b/></r>",
                "<r/>",
            ),
            (
                with_model("<mixed><sequence><ref label='a'/><ref label='b' occurs='?'/></sequence></mixed>", ""),
                "<r>x<a/>y</r>",
                "<r>x</r>",
            ),
            (
                with_model("<choice><none/><element name='n' type='int'/></choice>", ""),
                "<r><n k=''>1</n></r>",
                "<r><n/></r>",
            ),
            (with_clause("<ref role='p'/>", pools), "<r k=''/>", "<r/>"),
            (with_clause("<attribute name='k' type='none'/>", ""), "<r j=''/>", "<r k=''/>"),
            (
                with_clause("<attribute name='xml:lang' type='language'/>", ""),
                "<r xml:lang='en'/>",
                "<r xml:lang='?'/>",
            ),
            (module(&(role("one", "a") + &role("two", "b"))), "<r k='two'><b/></r>", "<r k='one'><b/></r>"),
        ],
    );
}

#[test]
fn datatypes_have_the_names_of_the_draft() {
    assert_languages(
        &RelaxCore,
        &[
            (with_type("timeInstant", ""), "<r>2000-01-01T00:00:00</r>", "<r>2000</r>"),
            (with_type("binary", "<encoding value='hex'/><length value='1'/>"), "<r>FF</r>", "<r>FFFF</r>"),
            (with_type("decimal", "<precision value='3'/><scale value='1'/>"), "<r>12.5</r>", "<r>1.25</r>"),
            (with_type("emptyString", ""), "<r/>", "<r>x</r>"),
        ],
    );
}

#[test]
fn faults_are_named() {
    let pool = "<attPool role='p'><attribute name='k'/></attPool>";
    assert_errors(
        &RelaxCore,
        &[
            (module(""), "no `elementRule` with the label `r`"),
            (module("<elementRule role='r'><empty/></elementRule>"), "no `tag` with the role `r`"),
            (with_model("<hedgeRef label='h'/>", "<hedgeRule label='h'><hedgeRef label='h'/></hedgeRule>"), "h -> h"),
            (with_model("<empty/>", "<hedgeRule label='a'><empty/></hedgeRule>"), "belongs to a `hedgeRule` and"),
            (with_model("<empty/>", "<attPool role='a'/>"), "defined twice"),
            (with_model("<empty/><empty/>", ""), "one content model"),
            (with_model("<ref label='a' occurs='2'/>", ""), "not `2`"),
            (with_clause("<ref role='p'/><attribute name='k'/>", pool), "declared twice"),
            (with_clause("<ref role='p'/>", "<attPool role='p'><ref role='p'/></attPool>"), "p -> p"),
            (with_type("binary", ""), "needs the facet `encoding`"),
            (with_type("int", "<length value='1'/>"), "no facet `length`"),
            (
                with_model("<empty/>", "<include moduleLocation='part'/>")
                    + &format!("\n=== part\n{MODULE} targetNamespace='u'/>"),
                "same namespace",
            ),
        ],
    );
}
