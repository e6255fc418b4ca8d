//! `compare` on versions whose namespaces differ.

use std::collections::HashMap;
use std::path::PathBuf;

use hedgerow::{ChangeKind, CompareOptions, Comparison, ErrorKind, LoadOptions, Relation, Schema, Syntax};
use itertools::Itertools;
use serde_json::{Value, json};

use crate::support::{Sandbox, accepts, rnc};

/// An XSD for a namespace, with the prefix `t` for it. Where the namespace is none, the prefix is taken out.
fn xsd_text(namespace: &str, settings: &str, components: &str) -> String {
    let start = "<xs:schema xmlns:xs='http://www.w3.org/2001/XMLSchema'";
    match namespace {
        "" => format!("{start} {settings}>{}</xs:schema>", components.replace("t:", "")),
        _ => format!("{start} targetNamespace='{namespace}' xmlns:t='{namespace}' {settings}>{components}</xs:schema>"),
    }
}

fn qualified(namespace: &str, components: &str) -> Schema {
    Schema::parse(&xsd_text(namespace, "elementFormDefault='qualified'", components), Syntax::Xsd).unwrap()
}

fn with_rules(path: &str, text: &str) -> Schema {
    let mut options = LoadOptions::default();
    options.rules = true;
    Schema::load_with(path, &HashMap::from([(PathBuf::from(path), text)]), &options).unwrap()
}

fn mapped(old: &Schema, new: &Schema, pairs: &[(&str, &str)]) -> Result<Comparison, hedgerow::Error> {
    let mut options = CompareOptions::default();
    options.namespaces = pairs.iter().map(|&(old, new)| (old.into(), new.into())).collect();
    old.compare_with(new, &options)
}

/// The moves that are found, and the other entries. Each entry has a witness, and each is valid where it should be.
fn log(old: &Schema, new: &Schema) -> (Vec<String>, Vec<String>) {
    let found = old.compare(new).unwrap();
    for change in &found.changes {
        assert!(change.witness().is_some(), "{change:#?}");
        assert!(change.only_old.iter().all(|text| accepts(old, text) && !accepts(new, text)), "{change:#?}");
        assert!(change.only_new.iter().all(|text| accepts(new, text) && !accepts(old, text)), "{change:#?}");
    }
    let (first, rest) = found.changes.split_at(found.namespaces.len());
    assert!(first.iter().all(|change| change.kind == ChangeKind::NamespaceChanged && change.is_breaking == Some(true)));
    let moves = found.namespaces.iter().map(|moved| format!("{}>{}", moved.old, moved.new));
    (moves.collect(), rest.iter().map(|change| format!("{} {}", change.kind, change.definition)).sorted().collect())
}

/// Every way in which an XSD 1.0 can mention its namespace.
const SHOP: &str = "
    <xs:element name='shop'><xs:complexType><xs:sequence>
        <xs:element name='item' type='t:Item' maxOccurs='unbounded'/>
        <xs:element name='own' minOccurs='0'><xs:complexType><xs:sequence>
          <xs:any namespace='##targetNamespace' processContents='skip'/></xs:sequence></xs:complexType></xs:element>
        <xs:any namespace='##other' processContents='lax' minOccurs='0'/>
      </xs:sequence><xs:anyAttribute namespace='##other' processContents='skip'/></xs:complexType>
      <xs:unique name='codes'><xs:selector xpath='t:item'/><xs:field xpath='@code'/></xs:unique></xs:element>
    <xs:complexType name='Item'><xs:attribute name='code' type='xs:int'/>
      <xs:attribute name='kind' type='t:Kind'/><xs:attribute ref='t:mark'/></xs:complexType>
    <xs:complexType name='Gift'><xs:complexContent><xs:extension base='t:Item'><xs:sequence>
      <xs:element name='card' type='xs:string' minOccurs='0'/></xs:sequence></xs:extension></xs:complexContent></xs:complexType>
    <xs:attribute name='mark' type='xs:boolean'/>
    <xs:simpleType name='Kind'><xs:restriction base='xs:QName'>
      <xs:enumeration value='t:food'/><xs:enumeration value='t:toy'/></xs:restriction></xs:simpleType>";

const DIRECTIONS: [(&str, &str); 3] = [("urn:v1", "urn:v2"), ("", "urn:v2"), ("urn:v1", "")];

#[test]
fn a_move_alone_is_one_entry_and_by_hand_none() {
    for (from, to) in DIRECTIONS {
        let (old, new) = (qualified(from, SHOP), qualified(to, SHOP));
        assert_eq!(log(&old, &new), (vec![format!("{from}>{to}")], vec![]));
        let found = old.compare(&new).unwrap();
        assert!(found.relation == Relation::Different && found.notes.is_empty(), "{found:#?}");
        let found = mapped(&old, &new, &[(from, to)]).unwrap();
        assert!(found.relation == Relation::Equal && found.changes.is_empty() && found.notes.is_empty(), "{found:#?}");
    }
}

#[test]
fn each_witness_is_spelled_for_its_own_version() {
    let edits = [
        ("<xs:enumeration value='t:toy'/>", "<xs:enumeration value='t:book'/>", "value-added Kind,value-removed Kind"),
        ("name='card'", "name='note'", "element-added Gift,element-removed Gift"),
        ("type='xs:boolean'", "type='xs:date'", "type-changed"),
    ];
    for ((from, to), (before, after, expected)) in DIRECTIONS.into_iter().cartesian_product(edits) {
        let (moves, entries) = log(&qualified(from, SHOP), &qualified(to, &SHOP.replace(before, after)));
        assert_eq!(moves, [format!("{from}>{to}")]);
        assert!(entries.join(",").starts_with(expected), "{from}>{to}: {entries:?}");
    }
}

#[test]
fn local_elements_may_stay_in_no_namespace() {
    let shop = SHOP.replace("xpath='t:item'", "xpath='item'").replace("##targetNamespace", "urn:x");
    let edited = shop.replace("name='card'", "name='note'");
    for (from, to) in DIRECTIONS {
        let [old, new] = [xsd_text(from, "", &shop), xsd_text(to, "", &edited)];
        let (moves, entries) =
            log(&Schema::parse(&old, Syntax::Xsd).unwrap(), &Schema::parse(&new, Syntax::Xsd).unwrap());
        assert_eq!(
            (moves, entries.join(",")),
            (vec![format!("{from}>{to}")], "element-added Gift,element-removed Gift".into())
        );
    }
}

fn order([main, parts]: [&str; 2], more: &str) -> Schema {
    rnc(&format!(
        "namespace m = '{main}' namespace p = '{parts}'
         start = element m:order {{ element m:name {{ text }}, element m:date {{ text }}?, part*, foreign? }}
         part = element p:part {{ attribute p:name {{ xsd:QName 'p:bolt' }}, element p:name {{ text }}{more} }}
         foreign = element * - (m:* | p:*) {{ empty }}"
    ))
}

#[test]
fn several_namespaces_move_at_once() {
    let old = order(["urn:a", "urn:b"], "");
    let added = ", element p:size { empty }?";
    for (namespaces, expected) in [
        (["urn:y", "urn:x"], "urn:a>urn:y urn:b>urn:x"),
        (["urn:a", "urn:x"], "urn:b>urn:x"),
        (["urn:b", "urn:c"], "urn:a>urn:b urn:b>urn:c"),
        (["urn:c", "urn:c"], "urn:a>urn:c urn:b>urn:c"),
        (["urn:a", "urn:a"], "urn:b>urn:a"),
    ] {
        let (moves, entries) = log(&old, &order(namespaces, added));
        assert_eq!(moves.join(" "), expected);
        assert!(entries.contains(&"element-added part".into()), "{expected}: {entries:?}");
        assert!(
            entries.iter().all(|entry| entry == "element-added part" || entry.starts_with("wildcard")),
            "{entries:?}"
        );
    }
    let (moves, _) = log(&order(["urn:c", "urn:c"], ""), &order(["urn:a", "urn:b"], added));
    assert_eq!(moves, ["urn:c>urn:a", "urn:c>urn:b"]);
}

#[test]
fn a_namespace_of_types_alone_has_a_witness() {
    let version = |types: &str| {
        let base = "<xs:complexType name='Part'/><xs:complexType name='Bolt'><xs:complexContent>
                    <xs:extension base='t:Part'/></xs:complexContent></xs:complexType>";
        let main =
            format!("<xs:import namespace='{types}' schemaLocation='types.xsd'/><xs:element name='a' type='p:Part'/>");
        let files = HashMap::from([
            (PathBuf::from("main.xsd"), xsd_text("urn:main", &format!("xmlns:p='{types}'"), &main)),
            (PathBuf::from("types.xsd"), xsd_text(types, "", base)),
        ]);
        Schema::load_with("main.xsd", &files, &LoadOptions::default()).unwrap()
    };
    let (old, new) = (version("urn:t1"), version("urn:t2"));
    assert_eq!(log(&old, &new), (vec!["urn:t1>urn:t2".into()], vec![]));
    let witness = old.compare(&new).unwrap().changes[0].witnesses().remove(0);
    assert!(witness.text[witness.marked.unwrap()].starts_with("xsi:type="), "{}", witness.text);
}

#[test]
fn the_relation_follows_only_what_is_mapped_by_hand() {
    let (old, new) = (order(["urn:a", "urn:b"], ""), order(["urn:x", "urn:y"], ", element p:size { empty }?"));
    let half = mapped(&old, &new, &[("urn:a", "urn:x")]).unwrap();
    assert_eq!(half.relation, Relation::Different);
    assert_eq!(half.namespaces.iter().map(|moved| moved.is_given).collect_vec(), [true, false]);
    assert!(half.changes.iter().flat_map(|change| &change.only_old).all(|text| accepts(&old, text)));
    let whole = mapped(&old, &new, &[("urn:a", "urn:x"), ("urn:b", "urn:y")]).unwrap();
    assert!(whole.relation == Relation::Wider && accepts(&new, &whole.only_new[0].document));
}

#[test]
fn one_name_that_changes_its_namespace_is_no_move() {
    let version = |name: &str| {
        rnc(&format!(
            "namespace x = 'urn:x' element a {{ attribute {name}href {{ text }}, element {name}b {{ empty }} }}"
        ))
    };
    assert!(version("").compare(&version("x:")).unwrap().namespaces.is_empty());
    // Nor is a second namespace beside the first.
    let both = rnc("namespace a = 'urn:1' namespace b = 'urn:2' element a:r { empty } | element b:r { empty }");
    let found = rnc("default namespace = 'urn:1' element r { empty }").compare(&both).unwrap();
    assert!(found.namespaces.is_empty() && found.relation == Relation::Wider);
}

#[test]
fn assertions_move_with_their_schema() {
    let range = |test: &str| {
        format!(
            "<xs:element name='range'><xs:complexType><xs:sequence>
               <xs:element name='low' type='xs:byte'/><xs:element name='high' type='xs:byte'/>
             </xs:sequence><xs:assert test='{test}'/></xs:complexType></xs:element>"
        )
    };
    for (from, to) in DIRECTIONS {
        let old = qualified(from, &range("t:low le t:high"));
        let same = mapped(&old, &qualified(to, &range("t:low le t:high")), &[(from, to)]).unwrap();
        assert_eq!(same.relation, Relation::Equal, "{from}>{to}: {same:#?}");
        assert_eq!(log(&old, &qualified(to, &range("t:low lt t:high"))).1, ["rule-changed range"]);
    }
}

#[test]
fn schematron_moves_with_its_schema() {
    let version = |namespace: &str, test: &str| {
        let text = format!(
            "default namespace = '{namespace}' namespace s = 'http://purl.oclc.org/dsdl/schematron'
             s:ns [ prefix = 't' uri = '{namespace}' ]
             s:pattern [ s:rule [ context = 't:tap' s:assert [ test = \"{test}\" 'no' ] ]
                         s:rule [ context = \"*[namespace-uri() = '{namespace}']\" s:report [ test = '@x' 'x' ] ] ]
             start = element tap {{ element hot {{ empty }}?, element cold {{ empty }}? }}"
        );
        with_rules("tap.rnc", &text)
    };
    let old = version("urn:1", "t:hot or t:cold");
    assert_eq!(log(&old, &version("urn:2", "t:hot or t:cold")).1, [""; 0]);
    assert_eq!(log(&old, &version("urn:2", "t:hot")).1, ["rule-changed t:tap"]);
    assert_eq!(mapped(&old, &version("urn:2", "t:hot"), &[("urn:1", "urn:2")]).unwrap().relation, Relation::Narrower);
}

#[test]
fn rules_alone_move_by_their_prefixes() {
    let version = |namespace: &str| {
        let text = format!(
            "<schema xmlns='http://purl.oclc.org/dsdl/schematron'><ns prefix='t' uri='{namespace}'/>
             <pattern><rule context='t:tap'><assert test='t:hot'>no</assert></rule></pattern></schema>"
        );
        with_rules("tap.sch", &text)
    };
    let (old, new) = (version("urn:1"), version("urn:2"));
    assert_eq!(log(&old, &new), (vec!["urn:1>urn:2".into()], vec![]));
    assert_eq!(mapped(&old, &new, &[("urn:1", "urn:2")]).unwrap().relation, Relation::Equal);
}

#[test]
fn a_dtd_keeps_its_prefixes() {
    let version = |namespace: &str, child: &str| {
        let text = format!(
            "<!ELEMENT p:a (p:{child}?)> <!ATTLIST p:a xmlns:p CDATA #FIXED '{namespace}'> <!ELEMENT p:{child} EMPTY>"
        );
        Schema::parse(&text, Syntax::Dtd).unwrap()
    };
    let (moves, entries) = log(&version("urn:1", "b"), &version("urn:2", "c"));
    assert_eq!(
        (moves.join(" "), entries.join(",")),
        ("urn:1>urn:2".into(), "element-added p.a,element-removed p.a".into())
    );
}

#[test]
fn a_mapping_that_cannot_be_meant_is_an_error() {
    let old = rnc(
        "default namespace = 'urn:1' namespace p = 'urn:1' element a { attribute p:k { text }, attribute k { text } }",
    );
    let new = rnc("element a { attribute k { text } }");
    for (pair, expected) in [
        (("urn:one", ""), "the old version has no namespace `urn:one`"),
        (("urn:1", "urn:2"), "the new version has no namespace `urn:2`"),
        (("urn:1", ""), "these namespaces cannot be one, since an element has the attributes `{urn:1}k` and `{}k`"),
    ] {
        let error = mapped(&old, &new, &[pair]).unwrap_err();
        assert_eq!((error.kind(), error.diagnostic().message()), (ErrorKind::Usage, expected));
    }
    assert!(old.compare(&new).unwrap().namespaces.is_empty());
}

#[test]
fn the_command_maps_namespaces_that_have_an_equals_sign() {
    let sandbox = Sandbox::new();
    sandbox.write("v1.xsd", xsd_text("http://a/?v=1", "", SHOP)).write("v2.xsd", xsd_text("http://a/?v=2", "", SHOP));
    assert_eq!(sandbox.run("compare v1.xsd v2.xsd --require wider").code, 1);
    assert_eq!(sandbox.run("compare v1.xsd v2.xsd --map-namespace nothing").code, 2);
    let line = "compare v1.xsd v2.xsd --require equal --json --root t:shop --map-namespace http://a/?v=1=http://a/?v=2";
    let ran = sandbox.run(line);
    let answer: Value = serde_json::from_str(&ran.out).unwrap();
    assert_eq!((ran.code, &answer["namespaces"]), (0, &json!([{ "old": "http://a/?v=1", "new": "http://a/?v=2" }])));
}
