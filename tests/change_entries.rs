//! What the entries of a change log say: true sentences, whole lists, and the sections that are set apart.

use hedgerow::{Change, Relation, Schema, Section, Syntax};
use itertools::Itertools;

use crate::changes::{changes, lines};
use crate::support::{accepts, rnc, xsd};

/// The element `r` with this content, in which the letters `a` to `d` are empty children.
fn root(content: &str) -> Schema {
    let children = "abcd".chars().map(|name| format!("{name} = element {name} {{ empty }}")).join("\n");
    rnc(&format!("start = r\nr = element r {{ {content} }}\n{children}"))
}

pub fn by_section(old: &Schema, new: &Schema) -> Vec<String> {
    let line = |change: &Change| format!("{} {}: {}", change.section().name(), change.definition, change.message);
    old.compare(new).unwrap().changes.iter().map(line).collect()
}

#[test]
fn where_the_obvious_sentence_is_false_a_true_one_is_said() {
    let rows = [
        ["a? | b?", "a | b", "may no longer be empty"],
        ["(a* & b & c?)?", "a* & b & c?", "element `b` now required"],
        ["a, (b | c)?", "a, (b | c)", "one of elements `b` and `c` now required"],
        ["a?, b?, c", "(a, b?)?, c", "element `b` may no longer occur without element `a`"],
        ["a?, b?", "a? | b?", "elements `a` and `b` now exclude each other"],
        ["a & b & c", "a, b, c", "order changed: elements `a`, `b` and `c` now in this order"],
        ["a, b, a?", "a, b", "count of element `a` narrowed from between 1 and 2 to exactly 1"],
        ["a", "a, (b | c)", "elements `b` and `c` added, and one of them required"],
        ["a", "a, (b, c?)", "element `b` added, and required"],
        ["(a | b)*", "(a | b)*, a?, c?", "element `c` added"],
        ["attribute x { 'p' | xsd:int }", "attribute x { 'p' }", "attribute `x`: values such as `1` no longer allowed"],
    ];
    for [old, new, expected] in rows {
        assert_eq!(changes(&root(old), &root(new))[0].message, expected, "{old} => {new}");
    }
}

/// The message and the witness of each entry that rejects old documents.
fn losses(old: &str, new: &str) -> Vec<String> {
    let line = |change: &Change| Some(format!("{}: {}", change.message, change.only_old.as_ref()?.trim()));
    changes(&root(old), &root(new)).iter().filter_map(line).collect()
}

#[test]
fn content_that_no_sentence_accounts_for_gets_a_further_reason() {
    assert_eq!(
        losses("a?, b?, c?", "a, (b, c)?"),
        [
            "element `a` now required: <r/>",
            "element `c` may no longer occur without element `b`; element `b` may no longer occur without element `c`: \
             <r><c/></r>"
        ]
    );
}

#[test]
fn the_witness_of_a_new_order_breaks_that_order() {
    let expected =
        "order changed: element `a` now before element `b`; order changed: element `a` now before element `c`";
    assert_eq!(losses("a & b & c", "a, (b & c)"), [format!("{expected}: <r><b/><a/><c/></r>")]);
}

#[test]
fn the_witness_of_a_free_order_has_the_children_that_it_names() {
    let found = changes(&root("a*, ((b*, c*) & d?)*"), &root("(a? & ((b, c*)?, d))*"));
    let freed = found.iter().find(|change| change.message.contains("`a` and `b` now in any order")).unwrap();
    let witness = freed.only_new.as_ref().unwrap();
    assert!(witness.contains("<a/>") && witness.contains("<b/>"), "{witness}");
}

#[test]
fn a_wider_choice_makes_nothing_optional() {
    let schema =
        |content| rnc(&format!("start = element word {{ {content} }} inline = (text | element b {{ empty }})*"));
    let found = changes(&schema("inline"), &schema("(inline | element i { empty })*"));
    assert_eq!(lines(&found), ["element-added start: element `word`: element `i` added"]);
}

#[test]
fn an_element_that_moves_into_a_repetition_is_not_required() {
    let found = changes(&root("(a | b)+, (c | d)*"), &root("c*, (a | b), (b | c | d)*"));
    assert!(!found.is_empty() && found.iter().all(|change| !change.message.contains("required")), "{found:#?}");
}

#[test]
fn one_entry_lists_all_changes_of_a_kind_and_each_has_its_own_id() {
    let names = (0..12).map(|number| format!("e{number}")).collect_vec();
    let with = |names: &[String]| {
        root(&names.iter().map(|name| format!("element {name} {{ empty }}?, ")).chain(["a".into()]).join(""))
    };
    let [all] = &changes(&root("a"), &with(&names))[..] else { panic!("one entry") };
    assert_eq!(all.subjects.iter().map(|subject| &subject.name).collect_vec(), names.iter().collect_vec());
    assert!(all.message.starts_with("elements `e0`, `e1`, ") && all.message.ends_with("`e10` and `e11` added"));
    assert_eq!(changes(&root("a"), &with(&names[3..4]))[0].subjects, all.subjects[3..4]);
}

#[test]
fn another_edit_with_the_same_reason_has_another_id() {
    let old = root("a?, b?, c?, d");
    let [first, second] = ["(a, b?)?, c?, d", "(a, b?, c?)?, d"].map(|new| changes(&old, &root(new)).remove(0));
    assert_ne!(first.subjects, second.subjects);
}

#[test]
fn an_edit_that_changes_nothing_does_not_borrow_the_effect_of_another() {
    let schema = |version, two| {
        let one = "element p { empty } | element x { empty }";
        rnc(&format!("start = element a {{ attribute v {{ '{version}' }}, (one | two) }}  one = {one}  two = {two}"))
    };
    let (old, new) = (schema(1, "element q { empty } | element x { empty }"), schema(2, "element q { empty }"));
    assert_eq!(
        changes(&old, &new).iter().map(|change| change.kind.name()).collect_vec(),
        ["value-removed", "value-added"]
    );
}

#[test]
fn marks_are_where_the_other_version_objects() {
    let schema = |content| rnc(&format!("element r {{ element a {{ empty }}, element b {{ {content} }} }}"));
    let mark = |old, new| {
        let mark = changes(&schema(old), &schema(new)).remove(0).only_old_mark.unwrap();
        (mark.element, mark.attribute)
    };
    assert_eq!(mark("element c { empty }?", "empty"), (3, None));
    assert_eq!(mark("element c { empty }?", "element c { empty }"), (2, None));
    assert_eq!(mark("attribute x { 'p' | 'q' }", "attribute x { 'p' }"), (2, Some("x".into())));
}

const TAP: &str = "
    <xs:element name='tap'><xs:complexType>
      <xs:sequence><xs:element name='size' type='xs:int' default='1' maxOccurs='9'/></xs:sequence>
      <xs:attributeGroup ref='common'/>
      <xs:attribute name='id' type='xs:ID'/>
    </xs:complexType>
    <xs:unique name='sizes'><xs:selector xpath='size'/><xs:field xpath='.'/></xs:unique></xs:element>
    <xs:attributeGroup name='common'><xs:attribute name='flow' default='on'/></xs:attributeGroup>";

#[test]
fn defaults_ids_and_keys_have_a_section_and_an_example() {
    let rows = [
        ["default='on'", "default='off'", "common: attribute `flow`: default changed from `on` to `off`"],
        [" default='on'", "", "common: attribute `flow`: default `on` removed"],
        ["default='1'", "default='2'", "tap: element `size`: default changed from `1` to `2`"],
        ["xs:ID", "xs:NCName", "tap: attribute `id`: no longer an ID"],
        ["xpath='size'", "xpath='*'", "tap: unique `sizes` changed from `.` of `size` to `.` of `*`"],
        [
            "</xs:unique>",
            "</xs:unique><xs:key name='k'><xs:selector xpath='.'/><xs:field xpath='@flow'/></xs:key>",
            "tap: key `k` on `@flow` of `.` added",
        ],
    ];
    for [before, after, expected] in rows {
        let (old, new) = (xsd(TAP), xsd(&TAP.replace(before, after)));
        let found = old.compare(&new).unwrap();
        assert_eq!(by_section(&old, &new), [format!("defaults-and-keys {expected}")]);
        assert!(found.relation == Relation::Equal && accepts(&new, found.changes[0].example.as_ref().unwrap()));
    }
    let dtd = |value| Schema::parse(&format!("<!ELEMENT a EMPTY><!ATTLIST a x CDATA '{value}'>"), Syntax::Dtd).unwrap();
    assert_eq!(
        by_section(&dtd("p"), &dtd("q")),
        ["defaults-and-keys a: attribute `x`: default changed from `p` to `q`"]
    );
}

const PARCEL: &str = "
    <xs:element name='parcel'><xs:complexType><xs:sequence>
      <xs:element name='weight' type='Light'/><xs:element name='item' type='Item'/>
    </xs:sequence></xs:complexType></xs:element>
    <xs:simpleType name='Light'><xs:restriction base='xs:int'><xs:maxInclusive value='5'/></xs:restriction></xs:simpleType>
    <xs:simpleType name='Heavy'><xs:restriction base='xs:int'><xs:maxInclusive value='50'/></xs:restriction></xs:simpleType>
    <xs:complexType name='Item'/>
    <xs:complexType name='Book'><xs:complexContent><xs:extension base='Item'>
      <xs:attribute name='isbn'/></xs:extension></xs:complexContent></xs:complexType>";

#[test]
fn what_only_xsi_type_shows_has_a_section() {
    let after = |before, after| by_section(&xsd(PARCEL), &xsd(&PARCEL.replace(before, after)));
    assert_eq!(after("'isbn'", "'isbn' use='required'"), ["xsi-type Book: attribute `isbn` now required"]);
    assert_eq!(after("'Item'", "'Thing'"), ["xsi-type Thing: type `Thing` renamed from `Item`"]);
    assert_eq!(
        after("type='Light'", "type='Heavy'"),
        [
            "widening parcel: element `weight`: type changed from `Light` to `Heavy`",
            "xsi-type parcel: element `weight`: `xsi:type` may no longer name type `Light`"
        ]
    );
}

#[test]
fn what_a_schema_still_declares_is_not_called_removed() {
    let pair = "<xs:element name='a' type='xs:int'/><xs:element name='b' type='xs:int'/>";
    let found = changes(&xsd(pair), &xsd(&pair.replace("'b'", "'b' abstract='true'")));
    assert_eq!(lines(&found), ["root-removed b: element `b` removed as a root"]);

    let using = |name| rnc(&format!("start = r  r = element r {{ {name} }}  few = 'p'  many = 'p' | 'q'"));
    assert_eq!(changes(&using("few"), &using("many"))[0].message, "type changed from `few` to `many`");
}

#[test]
fn an_xsi_type_on_a_child_does_not_make_a_wider_type_reject_plain_documents() {
    let holder = |name: &str| {
        format!(
            "<xs:complexType name='{name}Box'><xs:sequence><xs:element name='weight' type='{name}'/></xs:sequence></xs:complexType>"
        )
    };
    let using =
        |name| xsd(&format!("{PARCEL}{}{}<xs:element name='box' type='{name}Box'/>", holder("Light"), holder("Heavy")));
    let found = using("Light").compare(&using("Heavy")).unwrap().changes;
    assert_eq!(found.iter().map(Change::section).collect_vec(), [Section::Widening, Section::XsiType]);
}

#[test]
fn one_entry_says_that_only_an_xsd_knows_xsi_type() {
    let typed = xsd("
        <xs:element name='r' type='R'/>
        <xs:complexType name='R'><xs:sequence><xs:element name='a' type='A' minOccurs='0'/></xs:sequence></xs:complexType>
        <xs:complexType name='A'/>");
    let found = root("a").compare(&typed).unwrap().changes;
    assert_eq!(found.iter().map(Change::section).collect_vec(), [Section::Widening, Section::XsiType]);
    assert!(found[1].message.starts_with("only the new version lets `xsi:type`"), "{found:#?}");
}

#[test]
fn an_assertion_is_listed_as_itself() {
    let schema = |assertions: &str| {
        xsd(&format!(
            "<xs:element name='box'><xs:complexType><xs:sequence>
               <xs:element name='lid' type='xs:string' minOccurs='0'/>
               <xs:element name='tray' maxOccurs='unbounded'><xs:complexType><xs:sequence>
                 <xs:element name='egg' type='xs:string' minOccurs='0'/></xs:sequence></xs:complexType></xs:element>
             </xs:sequence>{assertions}</xs:complexType></xs:element>"
        ))
    };
    let (plain, asserted) = (schema(""), schema("<xs:assert test='not(lid) or not(tray//egg)'/>"));
    assert_eq!(lines(&changes(&plain, &asserted)), ["rule-added box: assertion `not(lid) or not(tray//egg)` added"]);
    assert_eq!(
        lines(&changes(&asserted, &plain)),
        ["rule-removed box: assertion `not(lid) or not(tray//egg)` removed"]
    );
}

#[test]
fn a_rule_that_was_not_asked_for_has_an_example() {
    let rule = "[ s:pattern [ s:rule [ context = 'r' s:assert [ test = '@x' 'x is missing' ] ] ] ]";
    let schema = |rule| {
        rnc(&format!(
            "namespace s = 'http://purl.oclc.org/dsdl/schematron' {rule} element r {{ attribute x {{ text }}? }}"
        ))
    };
    let [change] = &schema("").compare(&schema(rule)).unwrap().changes[..] else { panic!("one entry") };
    assert_eq!((change.example.as_deref(), &change.only_old), (Some("<r/>"), &None));
}

#[test]
fn a_long_count_that_both_versions_share_costs_nothing() {
    let schema = |content: &str| {
        let rules = "abcd".chars().map(|name| format!("{} -> {name} ()\n", name.to_ascii_uppercase())).join("");
        Schema::parse(&format!("start R\nR -> r ({content})\n{rules}"), Syntax::Rtg).unwrap()
    };
    let rows = [
        ("A{0,40000}, B?", "A{0,40000}, B?, C?", Relation::Wider),
        ("A{0,40000}, B, C", "A{0,40000}, (B & C)", Relation::Wider),
        ("A{0,40000}, B, A?", "A{0,40000}, B, (A | C)?", Relation::Wider),
        ("D, (A, B){1,40000}, C", "D?, (A, B){1,40000}, (C | A)", Relation::Wider),
        ("(A{1,40000}, B)*", "(A{1,40000}, (B | (C, B)))*", Relation::Wider),
        ("(A{0,40000}, B) | D", "(A{0,50000}, (C?, B)) | D", Relation::Wider),
        ("A{0,40000}, B, A?", "A{0,40000}, C?, A?", Relation::Different),
    ];
    for (old, new, relation) in rows {
        assert_eq!(schema(old).compare(&schema(new)).unwrap().relation, relation, "{old} => {new}");
    }
}
