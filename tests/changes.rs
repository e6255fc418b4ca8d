//! The change log of `compare`: its words, its definitions, and its witnesses.

use hedgerow::{Change, Schema};
use itertools::Itertools;
use serde_json::Value;

use crate::support::{Sandbox, accepts, rnc, snapshot, xsd};

/// The changes, each with a witness that is true.
pub fn changes(old: &Schema, new: &Schema) -> Vec<Change> {
    let found = old.compare(new).unwrap().changes;
    for change in &found {
        assert_eq!(change.is_breaking, Some(change.only_old.is_some()), "{change:#?}");
        assert!(change.only_old.is_some() || change.only_new.is_some(), "{change:#?}");
        assert!(change.only_old.iter().all(|text| accepts(old, text) && !accepts(new, text)), "{change:#?}");
        assert!(change.only_new.iter().all(|text| accepts(new, text) && !accepts(old, text)), "{change:#?}");
    }
    found
}

pub fn lines(changes: &[Change]) -> Vec<String> {
    changes.iter().map(|change| format!("{} {}: {}", change.kind, change.definition, change.message)).collect()
}

/// Each row is a piece of the schema, what is put in its place, and the one change that this makes.
fn check_edits(read: fn(&str) -> Schema, text: &str, rows: &[[&str; 3]]) {
    let faults = rows.iter().filter_map(|[before, after, expected]| {
        assert!(text.contains(before), "{before}");
        let found = lines(&changes(&read(text), &read(&text.replacen(before, after, 1))));
        (found != [*expected]).then(|| format!("{before} => {after}: {found:#?}"))
    });
    assert_eq!(faults.collect_vec().join("\n"), "");
}

const LIBRARY: &str = "
    start = shelf
    shelf = element shelf { common, label, book+, note? }
    book = element book { common, attribute cover { cover }, label, element pages { pages }, (note | mark)* }
    label = element label { common, text }
    note = element note { common, text }
    mark = element mark { empty }
    common = attribute id { text }?, attribute lang { text }?
    cover = 'hard' | 'soft' | 'none'
    pages = xsd:int { maxInclusive = '900' }";

#[test]
fn one_edit_of_relax_ng_is_one_change() {
    check_edits(
        rnc,
        LIBRARY,
        &[
            ["id { text }?", "id { text }", "attribute-required common: attribute `id` now required"],
            [", attribute lang { text }?", "", "attribute-removed common: attribute `lang` removed"],
            ["{ cover }", "{ cover }?", "attribute-optional book: attribute `cover` now optional"],
            ["{ empty }", "{ attribute at { text } }", "attribute-added mark: attribute `at` added, and required"],
            [" | 'none'", "", "value-removed cover: value `none` removed"],
            ["'none'", "'none' | 'spiral'", "value-added cover: value `spiral` added"],
            ["900", "500", "range-narrowed pages: range narrowed: maxInclusive 900 is now 500"],
            ["note | mark", "note", "element-removed book: element `mark` removed"],
            ["book+,", "book+, mark?,", "element-added shelf: element `mark` added"],
            ["book+", "book", "count-narrowed shelf: count of element `book` narrowed from 1 or more to exactly 1"],
            [
                "label, book+",
                "book+, label",
                "order-changed shelf: order changed: element `book` now before element `label`",
            ],
            ["start = shelf", "start = shelf | book", "root-added start: element `book` added as a root"],
            ["{ empty }", "{ text }", "text-added mark: text added"],
        ],
    );
}

const ORDERS: &str = "
    <xs:element name='order' type='Order'/>
    <xs:complexType name='Base'><xs:attribute name='id' type='Code'/></xs:complexType>
    <xs:complexType name='Dated'><xs:attribute name='on' type='xs:date'/></xs:complexType>
    <xs:complexType name='Order'><xs:complexContent><xs:extension base='Base'><xs:sequence>
      <xs:element ref='line' maxOccurs='50000'/>
      <xs:element name='total' type='xs:decimal'/>
      <xs:element name='state' type='State' minOccurs='0'/>
      <xs:element name='extra' minOccurs='0'><xs:complexType><xs:sequence>
        <xs:any processContents='lax'/></xs:sequence></xs:complexType></xs:element>
    </xs:sequence></xs:extension></xs:complexContent></xs:complexType>
    <xs:element name='line' type='Line'/>
    <xs:complexType name='Line'><xs:complexContent><xs:extension base='Base'>
      <xs:attribute name='count' type='xs:int'/></xs:extension></xs:complexContent></xs:complexType>
    <xs:simpleType name='Code'><xs:restriction base='xs:string'><xs:maxLength value='8'/></xs:restriction></xs:simpleType>
    <xs:simpleType name='State'><xs:restriction base='xs:string'>
      <xs:enumeration value='open'/><xs:enumeration value='paid'/></xs:restriction></xs:simpleType>";

#[test]
fn one_edit_of_an_xsd_is_one_change() {
    check_edits(
        xsd,
        ORDERS,
        &[
            ["type='Code'/>", "type='Code' use='required'/>", "attribute-required Base: attribute `id` now required"],
            ["value='8'", "value='6'", "range-narrowed Code: range narrowed: maxLength 8 is now 6"],
            [
                "50000",
                "5",
                "count-narrowed Order: count of element `line` narrowed from between 1 and 50000 to between 1 and 5",
            ],
            [
                "xs:decimal",
                "xs:integer",
                "type-changed Order: element `total`: type changed from `decimal` to `integer`",
            ],
            [
                "<xs:extension base='Base'>\n",
                "<xs:extension base='Dated'>\n",
                "base-changed Line: base type changed from `Base` to `Dated`; attribute `id` removed; attribute `on` added",
            ],
            ["'xs:string'>\n", "'xs:token'>\n", "base-changed State: base type changed from `string` to `token`"],
            [
                "<xs:element name='line'",
                "<xs:element name='memo' type='Code'/><xs:element name='line'",
                "element-added memo: global element `memo` added",
            ],
        ],
    );
}

#[test]
fn a_type_is_renamed_only_if_one_takes_its_place() {
    let renamed = changes(&xsd(ORDERS), &xsd(&ORDERS.replace("'Line'", "'Item'")));
    assert_eq!(lines(&renamed), ["type-renamed Item: type `Item` renamed from `Line`"]);

    let schema = |types: [&str; 2], most| {
        let elements =
            ["a", "b"].iter().zip(types).map(|(name, kind)| format!("<xs:element name='{name}' type='{kind}'/>"));
        let facet = format!("<xs:restriction base='xs:int'><xs:maxInclusive value='{most}'/></xs:restriction>");
        let types = types.iter().unique().map(|name| format!("<xs:simpleType name='{name}'>{facet}</xs:simpleType>"));
        xsd(&elements.chain(types).join(""))
    };
    let split = lines(&changes(&schema(["Size", "Size"], 9), &schema(["Width", "Height"], 5)));
    assert_eq!(
        split,
        ["type-changed a: type changed from `Size` to `Width`", "type-changed b: type changed from `Size` to `Height`"]
    );
}

#[test]
fn a_witness_takes_the_natural_way_from_a_real_root() {
    let found = changes(&xsd(ORDERS), &xsd(&ORDERS.replace("type='xs:int'", "type='xs:int' use='required'")));
    let witness = found[0].only_old.as_ref().unwrap();
    assert!(witness.starts_with("<order><line/>") && !witness.contains("extra"), "{witness}");

    let found = changes(&xsd(ORDERS), &xsd(&ORDERS.replace("xs:decimal", "xs:integer")));
    assert!(!found[0].only_old.as_ref().unwrap().contains("xsi:type"), "{found:#?}");
}

#[test]
fn an_edit_that_makes_an_element_impossible_is_listed_there() {
    let text = "start = book | part  book = element book { part? }  part = element part { inner }  inner = part*";
    check_edits(rnc, text, &[["part*", "part+", "count-narrowed inner: element `part` now required"]]);
}

#[test]
fn a_rearranged_schema_has_only_its_real_changes() {
    let inlined = LIBRARY.replace("{ cover }", "{ 'soft' | 'hard' | 'none' }").replace("common", "shared");
    assert_eq!(lines(&changes(&rnc(LIBRARY), &rnc(&inlined))), [""; 0]);
    let found = changes(&rnc(LIBRARY), &rnc(&inlined.replace("book+", "book*").replace(", note?", "")));
    assert_eq!(found.iter().map(|change| change.kind.name()).collect_vec(), ["element-removed", "count-widened"]);
}

#[test]
fn names_that_come_in_several_branches_are_one_change() {
    let new = "element a { x | (y, z?) | z }";
    let schema = |start| {
        rnc(&format!("start = {start} x = element x {{ empty }} y = element y {{ empty }} z = element z {{ empty }}"))
    };
    let found = changes(&schema("element a { x }"), &schema(new));
    assert_eq!(lines(&found), ["element-added start: element `a`: elements `y` and `z` added"]);
}

#[test]
fn the_command_gives_text_markdown_and_json() {
    let sandbox = Sandbox::new();
    sandbox.write("v1.rnc", LIBRARY);
    sandbox.write("v2.rnc", LIBRARY.replace("book+,", "book+, mark?,").replace("'none'", "'<b>*`'"));
    let runs =
        ["", " --markdown", " --limit 1"].map(|flag| sandbox.transcript(&format!("compare v1.rnc v2.rnc{flag}")));
    snapshot("changes", &runs.join("\n"));

    let json: Value = serde_json::from_str(&sandbox.run("compare v1.rnc v2.rnc --json").out).unwrap();
    let first = &json["changes"][0];
    assert!(first["kind"] == "value-removed" && first["definition"] == "cover" && first["breaking"] == true, "{first}");
    assert!(first["old"]["line"] == 9 && first["new"]["file"] == "v2.rnc" && first["witness"] == first["only_old"]);
    assert!(json["all_changes"] == true && json["differences"].as_array().is_some_and(|all| !all.is_empty()));
}
