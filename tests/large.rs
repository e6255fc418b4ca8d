//! Shapes from the largest standards, on which a search once ran out of budget. Their times are in the benchmark.

use hedgerow::{Fidelity, LossKind, OutputOptions, Relation, Schema, Syntax};
use itertools::Itertools;

use crate::support::{accepts, kinds, rnc, xsd};

/// The text for each number below `count`, with that number for `#`.
fn each(count: usize, text: &str, separator: &str) -> String {
    (0..count).map(|number| text.replace('#', &number.to_string())).join(separator)
}

fn counted(counts: &str) -> Schema {
    xsd(&format!(
        "<xs:element name='r'><xs:complexType><xs:sequence>
           <xs:element name='a' type='xs:string' {counts}/><xs:element name='b' type='xs:string' minOccurs='0'/>
         </xs:sequence></xs:complexType></xs:element>"
    ))
}

#[test]
fn counts_are_compared_as_numbers() {
    let old = counted("maxOccurs='50000'");
    let comparison = old.compare(&counted("maxOccurs='50001'")).unwrap();
    assert_eq!(comparison.relation, Relation::Wider);
    assert_eq!(comparison.only_new[0].document.matches("<a").count(), 50_001);
    assert_eq!(old.compare(&counted("minOccurs='40000' maxOccurs='50000'")).unwrap().relation, Relation::Narrower);
}

#[test]
fn a_difference_that_is_too_large_to_write_still_decides() {
    let comparison = counted("maxOccurs='900000000'").compare(&counted("maxOccurs='unbounded'")).unwrap();
    assert_eq!(comparison.relation, Relation::Wider);
    assert!(comparison.only_new.is_empty() && comparison.unwritten[0].contains("too large to write"));
}

#[test]
fn a_wide_interleave_is_compared_member_by_member() {
    let members = each(40, "element p# { empty }?", " & ");
    let last =
        "element change { attribute a { text }, attribute b { text }, attribute c { text }, attribute d { text } }?";
    let source = rnc(&format!("element r {{ ({members}), {last} }}"));
    let output = source.convert(Syntax::Xsd).unwrap();
    assert_eq!((output.report().fidelity, kinds(&output)), (Fidelity::Wider, vec!["interleave"]));
    assert_eq!(source.compare(&output.schema().unwrap()).unwrap().relation, Relation::Wider);
}

#[test]
fn a_member_of_a_wide_interleave_that_differs_is_found() {
    let members = each(40, "element p# { empty }?", " & ");
    let schema = |members: &str| rnc(&format!("element r {{ ({members}), element p0 {{ empty }}? }}"));
    let changed = schema(&members.replace("p27 { empty }?", "p27 { empty }*"));
    let comparison = schema(&members).compare(&changed).unwrap();
    assert_eq!(comparison.relation, Relation::Wider);
    assert_eq!(comparison.only_new[0].document, "<r><p27/><p27/></r>");
}

#[test]
fn a_starred_interleave_of_optional_elements_is_a_choice() {
    let source = rnc(&format!("element r {{ ({})* }}", each(40, "element p# { empty }?", " & ")));
    assert_eq!(source.convert(Syntax::Xsd).unwrap().report().fidelity, Fidelity::Exact);
}

#[test]
fn an_attribute_wildcard_is_compared_name_by_name() {
    let listed = each(300, "attribute a# { text }?", ", ");
    let others = format!("attribute * - ({}) {{ text }}*", each(300, "a#", " | "));
    let any = rnc("element r { (attribute * { text } | text)* }");
    let relation =
        |listed: &str| any.compare(&rnc(&format!("element r {{ {listed}, {others}, text }}"))).unwrap().relation;
    assert_eq!(relation(&listed), Relation::Equal);
    assert_eq!(relation(&listed.replace("a150 { text }", "a150 { xsd:int }")), Relation::Narrower);
}

#[test]
fn an_attribute_that_one_rival_lists_is_held_against_the_wildcard_of_another() {
    let listed = each(300, "attribute a# { text }?", ", ");
    let source = rnc(&format!("element r {{ {listed}, attribute z {{ text }}? }}"));
    let relation = |values: &str| {
        let open = format!("attribute z {{ text }}, attribute * - z {{ {values} }}*");
        source.compare(&rnc(&format!("element r {{ {listed} }} | element r {{ {open} }}"))).unwrap().relation
    };
    assert_eq!(relation("text"), Relation::Wider);
    assert_eq!(relation("xsd:int"), Relation::Different);
}

/// Under a lax wildcard, an element may be any of the global ones, or have any of the types.
fn many_types(count: usize) -> Schema {
    let open = "<xs:element name='open'><xs:complexType><xs:sequence>
                  <xs:any processContents='lax' minOccurs='0' maxOccurs='unbounded'/>
                </xs:sequence></xs:complexType></xs:element><xs:element name='anything'/>";
    let typed = "<xs:element name='e#' type='T#'/><xs:complexType name='T#'>
                   <xs:sequence><xs:element name='c#' type='xs:int' minOccurs='0'/></xs:sequence>
                   <xs:attribute name='a#' type='xs:int'/><xs:attribute name='id' type='xs:ID'/>
                 </xs:complexType>";
    xsd(&format!("{open}{}", each(count, typed, "")))
}

#[test]
fn many_types_under_a_lax_wildcard_equal_their_relax_ng() {
    let source = many_types(400);
    let result = source.convert(Syntax::Rng).unwrap().schema().unwrap();
    assert_eq!(source.compare(&result).unwrap().relation, Relation::Equal);
}

#[test]
fn many_suspects_each_get_a_witness_of_their_own() {
    let source = many_types(400);
    let output = source.convert(Syntax::Dtd).unwrap();
    let result = output.schema().unwrap();
    let losses = &output.report().losses;
    assert!(losses.iter().all(|loss| !loss.message.contains("unproven")));
    let of_values = losses.iter().filter(|loss| loss.kind == LossKind::Datatype && loss.message.contains("`a"));
    assert_eq!(of_values.clone().count(), 400);
    for witness in of_values.map(|loss| loss.witness.as_deref().unwrap()).step_by(20) {
        assert!(accepts(&result, witness) && !accepts(&source, witness), "{witness}");
    }
    assert_eq!(source.convert(Syntax::Dtd).unwrap().report().to_json(), output.report().to_json());
}

#[test]
fn the_attributes_that_a_wildcard_lets_in_are_listed_once() {
    let typed = "<xs:element name='e#'><xs:complexType><xs:anyAttribute processContents='strict'/></xs:complexType></xs:element>";
    let source = xsd(&format!("{}{}", each(3, "<xs:attribute name='g#' type='xs:int'/>", ""), each(5, typed, "")));
    assert_eq!(source.convert(Syntax::Rnc).unwrap().text().matches("attribute g1").count(), 1);
}

#[test]
fn a_form_that_xerces_would_take_a_minute_to_load_gives_way() {
    let source = rnc(&format!(
        "start = element r {{ (a? & b? & c? & d* & e*), v*, (step | d | e)+ }}  step = {}  {}",
        each(40, "element s# { empty }", " | "),
        ["a", "b", "c", "d", "e", "v"].map(|name| format!("{name} = element {name} {{ empty }}")).join("  "),
    ));
    let output = source.convert(Syntax::Xsd).unwrap();
    assert!(output.text().matches("ref=\"step\"").count() < 30);
    assert!(!kinds(&output).contains(&"budget"));
    let result = output.schema().unwrap();
    assert!(accepts(&result, "<r><d/><c/><a/><v/><s7/><e/></r>") && !accepts(&result, "<r><s7/><a/></r>"));

    // It gives way beside rules too, and they make up for the coarser form.
    let mut options = OutputOptions::from(Syntax::Xsd);
    options.schematron = Some("rules.sch".into());
    let output = source.convert(options).unwrap();
    assert_eq!(output.report().fidelity, Fidelity::Exact);
    assert!(output.text().matches("ref=\"step\"").count() < 30);
    assert!(output.schematron().unwrap().text.contains("test="));
}
