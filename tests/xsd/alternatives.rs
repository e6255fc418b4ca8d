//! The alternatives that are written for XSD 1.1, which Xerces must take with no feature turned on.

use hedgerow::{Fidelity, Output, Syntax};
use itertools::Itertools;

use crate::support::{accepts, rnc, xsd};

const PAY: &str = "element pay {
    (attribute by { 'card' | 'debit card' }, element number { text })
    | (attribute by { 'cash' }, element till { text }?)
    | element voucher { text }
}";

fn exact(source: &str) -> Output {
    let output = rnc(source).convert(Syntax::Xsd11).unwrap();
    assert_eq!(output.report().fidelity, Fidelity::Exact, "{source}");
    output
}

fn tests(output: &Output) -> Vec<&str> {
    output.text().split("<xs:alternative test=\"").skip(1).filter_map(|rest| rest.split('"').next()).collect()
}

#[test]
fn each_value_has_a_test_that_collapses_its_blanks() {
    let output = exact(PAY);
    assert_eq!(
        tests(&output),
        [
            "xs:token(@by) = xs:token('card')",
            "xs:token(@by) = xs:token('debit card')",
            "xs:token(@by) = xs:token('cash')",
            "0 = 1&#10;or @by[normalize-space() = ('card', 'debit card')]",
            "0 = 1&#10;or @by[normalize-space() = 'cash']",
        ]
    );
    assert_eq!(output.text().matches("<!-- Here and below: a test that starts with `0 = 1`").count(), 1);
    let result = output.schema().unwrap();
    assert!(accepts(&result, "<pay by=' debit  card '><number/></pay>"));
    assert!(!accepts(&result, "<pay by=' card '><till/></pay>"));
}

#[test]
fn a_type_is_named_for_its_definition_or_for_what_selects_it() {
    let names = |source| {
        let output = exact(source);
        let types =
            output.text().lines().filter_map(|line| line.split("<xs:complexType name=\"").nth(1)?.split('"').next());
        types.sorted().join(" ")
    };
    assert_eq!(names(PAY), "pay.by-card-or-debit-card pay.by-cash pay.otherwise");
    let notes = "start = Footnote | Reference
        Footnote = element note { attribute style { 'f' | 'fe' | 'ef' }, element p { text } }
        Reference = element note { attribute style { 'x' }, element target { text } }";
    assert_eq!(names(notes), "Footnote Reference");
}

#[test]
fn an_empty_attribute_is_there() {
    let output = exact("element uri { (attribute link { text }, text) | xsd:int }");
    assert_eq!(tests(&output), ["@link = @link"]);
    assert!(accepts(&output.schema().unwrap(), "<uri link=''>here</uri>"));
}

#[test]
fn what_xerces_cannot_spell_is_left_to_assertions() {
    for (name, values) in [("or", ["a", "b"]), ("größe", ["a", "b"]), ("xml:lang", ["de", "en"]), ("k", ["да", "нет"])]
    {
        let cases = values.iter().zip(["x", "y"]);
        let mut cases =
            cases.map(|(value, child)| format!("(attribute {name} {{ '{value}' }}, element {child} {{ empty }})"));
        let output = exact(&format!("element r {{ {} }}", cases.join(" | ")));
        assert_eq!(tests(&output), [""; 0], "{name}");
    }
}

#[test]
fn a_set_operation_writes_such_tests_too() {
    let other = rnc("element pay { attribute by { 'cheque' }, element bank { text } }");
    let output = rnc(PAY).union(&other, Syntax::Xsd11).unwrap();
    assert!(tests(&output).contains(&"xs:token(@by) = xs:token('cash')"), "{}", output.text());
    assert!(output.warnings().is_empty());
}

#[test]
fn an_edit_warns_of_a_test_that_needs_the_feature() {
    let warnings = |test: &str| {
        let source =
            xsd(&format!("<xs:element name='r'><xs:alternative test=\"{test}\" type='xs:anyType'/></xs:element>"));
        source.convert(Syntax::Xsd11).unwrap().warnings().iter().map(|warning| warning.message().to_owned()).join("\n")
    };
    assert!(warnings("starts-with(@k, 'a')").contains("cta-full-xpath-checking"));
    assert!(warnings("@k eq 'a'").contains("only in another spelling"));
    assert_eq!(warnings("@k = 'a'"), "");
    assert!(exact(PAY).schema().unwrap().convert(Syntax::Xsd11).unwrap().warnings().is_empty());
}

#[test]
fn the_types_of_an_attribute_are_united_on_the_way_down_to_xsd10() {
    let attribute = |kind: &str| format!("<xs:attribute name='k'{kind}</xs:attribute>");
    let listed =
        "><xs:simpleType><xs:restriction base='xs:token'><xs:enumeration value='a'/></xs:restriction></xs:simpleType>";
    let source = xsd(&format!(
        "<xs:element name='r'><xs:alternative test=\"@k = 'a'\" ><xs:complexType>{}</xs:complexType></xs:alternative>
        <xs:alternative type='B'/></xs:element> <xs:complexType name='B'>{}</xs:complexType>",
        attribute(listed),
        attribute(" type='xs:int'>")
    ));
    let result = source.convert(Syntax::Xsd).unwrap().schema().unwrap();
    assert!(accepts(&result, "<r k='a'/>") && accepts(&result, "<r k='1'/>") && !accepts(&result, "<r k='b'/>"));
}
