//! ID, IDREF and ENTITY never stand in for a plain name.

use hedgerow::{Fidelity, Relation, Schema, Syntax};

use crate::support::{accepts, rnc};

const TARGETS: [Syntax; 3] = [Syntax::Rnc, Syntax::Xsd, Syntax::Dtd];

fn with_values(datatype: &str) -> Schema {
    rnc(&format!(
        "element a {{ element b {{ attribute x {{ {datatype} }} }}*, element r {{ attribute to {{ xsd:IDREF }} }}? }}"
    ))
}

#[test]
fn an_entity_is_narrower_than_a_name() {
    let comparison = with_values("xsd:NCName").compare(&with_values("xsd:ENTITY")).unwrap();
    assert_eq!(comparison.relation, Relation::Narrower);
    assert!(!comparison.only_old[0].document.contains("DOCTYPE"));
}

#[test]
fn a_union_adds_no_demand() {
    for demanding in ["xsd:ID", "xsd:IDREF", "xsd:ENTITY"] {
        for target in TARGETS {
            let union = with_values(demanding).union(&with_values("xsd:NCName"), target).unwrap();
            assert!(accepts(&union.schema().unwrap(), "<a><b x='k'/><b x='k'/></a>"), "{}", union.text());
        }
    }
}

#[test]
fn where_an_id_becomes_a_name_so_do_its_references() {
    let ids = with_values("xsd:ID");
    let names = rnc("element a { element b { attribute x { xsd:NCName } }+ }");
    for target in TARGETS {
        for result in [ids.union(&names, target).unwrap(), ids.subtract(&names, target).unwrap()] {
            assert!(accepts(&result.schema().unwrap(), "<a><b x='k'/><r to='k'/></a>"), "{}", result.text());
        }
    }
}

#[test]
fn simplify_keeps_ids_and_names_apart() {
    let source = rnc("element a { element p { element b { xsd:ID } }, element q { element b { xsd:NCName } }* }");
    let result = source.simplify(Syntax::Rtg).unwrap().output.schema().unwrap();
    assert!(accepts(&result, "<a><p><b>k</b></p><q><b>k</b></q></a>"));
}

#[test]
fn one_entity_is_written_as_a_pattern() {
    for target in [Syntax::Rng, Syntax::Xsd] {
        let output = rnc("element a { attribute x { xsd:ENTITY 'logo.png' } }").convert(target).unwrap();
        assert!(output.report().fidelity == Fidelity::Exact && output.text().contains("pattern"), "{}", output.text());
    }
}

#[test]
fn references_in_an_exception_do_not_become_a_list() {
    let source = crate::support::rtg("start A  A -> a (@x($IDREFS - \"no\"))");
    assert!(accepts(&source.convert(Syntax::Rng).unwrap().schema().unwrap(), "<a x='k l'/>"));
}

#[test]
fn an_entity_beside_a_reference_needs_no_target() {
    let union = with_values("xsd:IDREF").union(&with_values("xsd:ENTITY"), Syntax::Xsd).unwrap();
    assert!(union.text().contains("xs:NCName xs:ENTITY"), "{}", union.text());
}

#[test]
fn an_id_that_is_lost_in_one_context_frees_its_references() {
    let source = rnc("start = element a { (id | name), element r { attribute to { xsd:IDREF } }, element c { id }? }
        id = element b { attribute x { xsd:ID } }  name = element b { attribute x { text } }");
    assert!(accepts(&source.convert(Syntax::Xsd).unwrap().schema().unwrap(), "<a><b x='k'/><r to='k'/></a>"));
}

#[test]
fn a_reference_may_point_below_a_wildcard() {
    let source = rnc("namespace p = 'urn:p'
        start = element a { attribute to { xsd:IDREF }, b?, element p:* { b }? }
        b = element b { attribute id { xsd:ID } }");
    let result = source.convert(Syntax::Xsd).unwrap().schema().unwrap();
    assert!(accepts(&result, "<a to='k'><x xmlns='urn:p'><b xmlns='' id='k'/></x></a>"));
}
