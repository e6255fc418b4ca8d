//! The witnesses of a comparison are valid under their own version, with their IDs, references and keys.

use hedgerow::{Schema, ValidateOptions};

use crate::support::{accepts, rnc, xsd};

/// Every witness that only the new version accepts. Each is checked against both versions, in both directions.
fn witnesses(old: &Schema, new: &Schema) -> Vec<String> {
    let (forth, back) = (old.compare(new).unwrap(), new.compare(old).unwrap());
    let of_changes = forth.changes.iter().map(|one| &one.only_new).chain(back.changes.iter().map(|one| &one.only_old));
    let whole = forth.only_new.iter().chain(&back.only_old).map(|difference| &difference.document);
    let all: Vec<String> = of_changes.flatten().chain(whole).cloned().collect();
    assert!(all.len() >= 4, "{all:?}");
    let mut apart_from_ids = ValidateOptions::default();
    apart_from_ids.ignore_ids = true;
    for witness in &all {
        assert_eq!(accepts(new, witness), !witness.contains("<!--"), "{witness}");
        assert!(new.validate_reader(witness.as_bytes(), &apart_from_ids).unwrap().is_valid(), "{witness}");
        assert!(!old.validate_reader(witness.as_bytes(), &apart_from_ids).unwrap().is_valid(), "{witness}");
    }
    all
}

/// The witnesses between two versions of a text, in which `#` stands for what differs.
fn between(read: fn(&str) -> Schema, text: &str, [old, new]: [&str; 2]) -> Vec<String> {
    witnesses(&read(&text.replace('#', old)), &read(&text.replace('#', new)))
}

fn assert_all_hold(witnesses: &[String], part: &str) {
    assert!(witnesses.iter().all(|one| one.contains(part) && !one.contains("<!--")), "{witnesses:#?}");
}

const NOTE: [&str; 2] = ["", "<xs:element name='note' minOccurs='0'/>"];

#[test]
fn a_reference_gets_an_attribute_or_an_element_to_point_at() {
    let note = ["empty", "element note { empty }?"];
    let own = "element sale { attribute id { xsd:ID }?, attribute of { xsd:IDREF }, # }";
    assert_all_hold(&between(rnc, own, note), r#"<sale id="id1" of="id1">"#);
    let below = "element shop { element stock { element item { attribute id { xsd:ID }? }* }?, \
                 element sale { attribute of { xsd:IDREFS }, # } }";
    assert_all_hold(&between(rnc, below, note), r#"<shop><stock><item id="id1"/></stock><sale of="id1">"#);
}

#[test]
fn ids_differ() {
    let text = "start = element pair { item, item, # } item = element item { attribute id { xsd:ID } }";
    assert_all_hold(&between(rnc, text, ["empty", "element note { empty }?"]), r#"id="id2""#);
}

#[test]
fn a_reference_whose_value_is_the_point_keeps_it() {
    let text = "element a { attribute id { xsd:ID }?, attribute to { xsd:IDREF { maxLength = '#' } } }";
    assert_all_hold(&between(rnc, text, ["5", "6"]), r#"id="xxxxxx""#);
}

#[test]
fn a_root_with_no_room_for_an_id_is_put_into_its_parent() {
    let text = "<xs:element name='sale'><xs:complexType><xs:sequence>#</xs:sequence>
          <xs:attribute name='of' type='xs:IDREF' use='required'/></xs:complexType></xs:element>
        <xs:element name='shop'><xs:complexType><xs:sequence>
          <xs:element name='code' type='xs:ID' minOccurs='0'/><xs:element ref='sale'/>
        </xs:sequence></xs:complexType></xs:element>";
    let note = ["", "<xs:element name='note' type='xs:int' minOccurs='0'/>"];
    assert_all_hold(&between(xsd, text, note), r#"<shop><code>id1</code><sale of="id1">"#);
}

/// A shop in which `sale/@of` refers to the key `item/@sku`.
fn shop(in_sale: &str, of: &str, sku: &str) -> String {
    format!(
        "<xs:element name='shop'><xs:complexType><xs:sequence>
          <xs:element name='item' minOccurs='0' maxOccurs='9'><xs:complexType>
            <xs:attribute name='sku' type='xs:int' {sku}/></xs:complexType></xs:element>
          <xs:element name='sale'><xs:complexType><xs:sequence>{in_sale}</xs:sequence>
            <xs:attribute name='of' use='required'><xs:simpleType><xs:restriction base='xs:int'>{of}</xs:restriction>
            </xs:simpleType></xs:attribute></xs:complexType></xs:element>
        </xs:sequence></xs:complexType>
        <xs:key name='items'><xs:selector xpath='item'/><xs:field xpath='@sku'/></xs:key>
        <xs:keyref name='sales' refer='items'><xs:selector xpath='sale'/><xs:field xpath='@of'/></xs:keyref>
        </xs:element>"
    )
}

#[test]
fn a_keyref_gets_its_key() {
    assert_all_hold(&between(xsd, &shop("#", "", ""), NOTE), "<item sku=");
    let bounded = shop("", "<xs:maxInclusive value='#'/>", "");
    assert_all_hold(&between(xsd, &bounded, ["700", "701"]), r#"<item sku="701"/><sale of="701"/>"#);
}

#[test]
fn a_witness_that_cannot_keep_the_keys_says_so() {
    let found = between(xsd, &shop("", "", "#"), ["use='required'", ""]);
    assert!(found.iter().all(|one| one.ends_with("no witness was found that keeps them too. -->")), "{found:#?}");
}
