//! What a change log says of `processContents`, fixed values and the kinds of keys, which a grammar does not spell out.

use hedgerow::{Schema, Syntax};
use itertools::{Itertools, iproduct};

use crate::baseline::passes;
use crate::change_entries::by_section;
use crate::support::xsd;

const MODES: [&str; 3] = ["skip", "lax", "strict"];

/// The element `r`, whose type has this content, beside other components.
fn root(content: &str, others: &str) -> Schema {
    xsd(&format!("<xs:element name='r'><xs:complexType>{content}</xs:complexType></xs:element>{others}"))
}

/// `r` with a wildcard for each namespace and mode.
fn wildcards(all: &[(&str, &str)]) -> Schema {
    let any = |(names, mode): &(&str, &str)| {
        format!("<xs:element name='a'/><xs:any namespace='{names}' processContents='{mode}'/>")
    };
    root(&format!("<xs:sequence>{}</xs:sequence>", all.iter().map(any).join("")), "")
}

/// The entries without their sections.
fn said(old: &Schema, new: &Schema) -> Vec<String> {
    by_section(old, new).iter().map(|line| line.split_once(' ').unwrap().1.into()).collect()
}

#[test]
fn another_mode_of_a_wildcard_for_elements_is_named_where_it_stands() {
    for (names, old, new) in iproduct!(["##any", "##other"], MODES, MODES).filter(|row| row.1 != row.2) {
        let expected = format!("r: the wildcard for elements was `{old}`, and is now `{new}`");
        assert_eq!(said(&wildcards(&[(names, old)]), &wildcards(&[(names, new)])), [expected], "{names}");
    }
}

#[test]
fn another_mode_of_a_wildcard_for_attributes_is_named_however_many_it_looks_up() {
    for (count, old, new) in iproduct!(0..3, MODES, MODES).filter(|row| row.1 != row.2) {
        let globals = (0..count).map(|at| format!("<xs:attribute name='g{at}' type='xs:int'/>")).join("");
        let schema = |mode| root(&format!("<xs:anyAttribute processContents='{mode}'/>"), &globals);
        // With nothing to look up, `lax` and `skip` are the same.
        let has_effect = count > 0 || [old, new].contains(&"strict");
        let expected = has_effect.then(|| format!("r: the wildcard for attributes was `{old}`, and is now `{new}`"));
        assert_eq!(said(&schema(old), &schema(new)), Vec::from_iter(expected), "{count}");
    }
}

#[test]
fn a_stricter_mode_does_not_hide_behind_fewer_names() {
    let elements = |names, mode| wildcards(&[(names, mode)]);
    let attributes = |names, mode| {
        let global = "<xs:attribute name='g' type='xs:int'/>";
        root(&format!("<xs:anyAttribute namespace='{names}' processContents='{mode}'/>"), global)
    };
    for schema in [&elements as &dyn Fn(&'static str, &'static str) -> Schema, &attributes] {
        for (names, [before, after]) in iproduct!(["##other", "##local"], [["lax", "strict"], ["skip", "strict"]]) {
            let [old, accepted, new] = [schema("##any", before), schema(names, before), schema(names, after)];
            let log = said(&old, &new).join("\n");
            assert!(log.contains("was for any name") && log.contains(&format!("is now `{after}`")), "{log}");
            assert_eq!([&accepted, &new].map(|new| passes(&old, &accepted, new)), [Some(true), Some(false)], "{log}");
        }
    }
}

#[test]
fn one_wildcard_does_not_hide_behind_another() {
    let [lax, strict, local] = [("##any", "lax"), ("##any", "strict"), ("##local", "lax")];
    let old = wildcards(&[lax, lax, lax]);
    assert_eq!(
        said(&old, &wildcards(&[strict, lax, lax])),
        ["r: a wildcard for elements was `lax`, and is now `strict`"]
    );
    for (first, second) in iproduct!([strict, local], [strict, local]) {
        let [accepted, new] = [lax, second].map(|last| wildcards(&[first, lax, last]));
        let verdicts = [&accepted, &new].map(|new| passes(&old, &accepted, new));
        assert_eq!(verdicts, [Some(true), Some(false)], "{first:?}, {second:?}");
    }
}

const TYPES: &str = "<xs:simpleType name='List'><xs:list itemType='xs:int'/></xs:simpleType>
    <xs:simpleType name='Union'><xs:union memberTypes='xs:int xs:date'/></xs:simpleType>
    <xs:simpleType name='Base'><xs:restriction base='xs:int'><xs:maxInclusive value='9'/></xs:restriction></xs:simpleType>
    <xs:simpleType name='Small'><xs:restriction base='Base'><xs:maxInclusive value='5'/></xs:restriction></xs:simpleType>";

#[test]
fn a_fixed_value_is_neither_a_type_nor_the_end_of_a_default() {
    for kind in ["xs:string", "xs:int", "List", "Union", "Base", "Small"] {
        let attribute = |value| root(&format!("<xs:attribute name='v' type='{kind}' {value}='1'/>"), TYPES);
        let element = |value| {
            root(&format!("<xs:sequence><xs:element name='v' type='{kind}' {value}='1'/></xs:sequence>"), TYPES)
        };
        for (noun, [default, fixed]) in
            [("attribute", ["default", "fixed"].map(attribute)), ("element", ["default", "fixed"].map(element))]
        {
            assert_eq!(by_section(&default, &fixed), [format!("breaking r: {noun} `v`: now fixed to `1`")], "{kind}");
            let expected = format!("widening r: {noun} `v`: no longer fixed to `1`");
            assert_eq!(by_section(&fixed, &default), [expected], "{kind}");
        }
    }
}

#[test]
fn the_fixed_value_of_an_element_changes_no_type() {
    let types = "<xs:complexType name='Text'><xs:simpleContent><xs:extension base='xs:string'/></xs:simpleContent></xs:complexType>
        <xs:simpleType name='Listed'><xs:restriction base='xs:string'>
          <xs:enumeration value='1'/><xs:enumeration value='2'/></xs:restriction></xs:simpleType>";
    for kind in ["Text", "Listed", "xs:anyType"] {
        let schema =
            |rest| root(&format!("<xs:sequence><xs:element name='v' type='{kind}' {rest}/></xs:sequence>"), types);
        let log = said(&schema(""), &schema("fixed='1'"));
        assert!(log.iter().any(|line| line.starts_with("r: element `v`: now fixed to `1`")), "{log:#?}");
        let is_false = |line: &String| !line.starts_with("r: element `v`: ");
        assert!(!log.iter().any(is_false), "{log:#?}");
    }
}

#[test]
fn a_required_attribute_and_one_of_a_dtd_can_become_fixed() {
    let required = |rest: &str| root(&format!("<xs:attribute name='v' use='required' {rest}/>"), TYPES);
    let old = required("type='xs:string'");
    let fixed = ["type='xs:string' fixed='1'", "type='xs:string' fixed='2'"].map(required);
    assert_eq!(said(&old, &fixed[0]), ["r: attribute `v`: now fixed to `1`"]);
    assert_eq!(passes(&old, &fixed[0], &fixed[1]), Some(false));
    assert_eq!(passes(&old, &required("type='xs:int' fixed='1'"), &fixed[0]), Some(false));
    let dtd = |rest| Schema::parse(&format!("<!ELEMENT r EMPTY><!ATTLIST r v CDATA {rest} '1'>"), Syntax::Dtd).unwrap();
    assert_eq!(said(&dtd(""), &dtd("#FIXED")), ["r: attribute `v`: now fixed to `1`"]);
}

#[test]
fn a_key_that_becomes_a_unique_is_said_to() {
    let schema = |keyword, field| {
        xsd(&format!(
            "<xs:element name='r'><xs:complexType><xs:attribute name='a'/><xs:attribute name='b'/></xs:complexType>
              <xs:{keyword} name='k'><xs:selector xpath='.'/><xs:field xpath='{field}'/></xs:{keyword}></xs:element>"
        ))
    };
    assert_eq!(said(&schema("key", "@a"), &schema("unique", "@a")), ["r: key `k` is now a unique"]);
    let expected = "r: unique `k` is now a key on `@b` of `.`, and was on `@a` of `.`";
    assert_eq!(said(&schema("unique", "@a"), &schema("key", "@b")), [expected]);
}
