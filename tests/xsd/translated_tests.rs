//! The tests of XSD 1.1 in `convert` and `compare`: what becomes grammar, what is declined, and what cancels out.

use hedgerow::{ChangeKind, Fidelity, Relation, Schema, Syntax};

use crate::support::{accepts, xsd, xsd_text};

const XSI: &str = "xmlns:xsi='http://www.w3.org/2001/XMLSchema-instance'";

/// An element `r` with this body and this assertion.
fn asserting(body: &str, test: &str) -> String {
    format!(
        "<xs:element name='r' nillable='true' {XSI}><xs:complexType>{body}<xs:assert test=\"{test}\"/></xs:complexType></xs:element>"
    )
}

fn attribute(name: &str, kind: &str) -> String {
    format!("<xs:attribute name='{name}' type='xs:{kind}'/>")
}

fn child(declaration: &str) -> String {
    format!("<xs:sequence><xs:element name='a' minOccurs='0' {declaration}/></xs:sequence>")
}

/// An element `r` whose type restricts the base by an assertion.
fn with_facet(declaration: &str, base: &str, test: &str) -> String {
    format!(
        "<xs:element name='r' {declaration}><xs:simpleType><xs:restriction base='{base}'><xs:assertion test=\"{test}\"/>
        </xs:restriction></xs:simpleType></xs:element><xs:simpleType name='L'><xs:list itemType='xs:int'/></xs:simpleType>"
    )
}

#[test]
fn a_test_keeps_its_meaning_as_a_grammar() {
    let [text, number, flag] = ["string", "int", "boolean"].map(|kind| attribute("a", kind));
    let subtype = "<xs:complexType name='P'/><xs:complexType name='Q'><xs:complexContent><xs:extension base='P'>
        <xs:attribute name='k' default='1'/></xs:extension></xs:complexContent></xs:complexType>";
    let own_text = "<xs:element name='r'><xs:complexType><xs:simpleContent><xs:extension base='xs:token'>
        <xs:assert test='string-length(.) ge 3'/></xs:extension></xs:simpleContent></xs:complexType></xs:element>";
    let alternative = "<xs:element name='r'><xs:alternative test='@n > 3 or @k' type='xs:error'/></xs:element>";
    // A schema, a valid document, and an invalid one.
    let cases = [
        (asserting(&flag, "@a = true()"), "<r a='1'/>", "<r a='false'/>"),
        (asserting(&flag, "@a eq false() or boolean(@a) eq false()"), "<r/>", "<r a='true'/>"),
        (asserting(&number, "@a le 60 * 60 and 1 = 1"), "<r a='3600'/>", "<r a='3601'/>"),
        (asserting(&number, "@a != (1 to 3)"), "<r a='2'/>", "<r/>"),
        (asserting(&number, "not(@a = 'x')"), "<r/>", "<r a='1'/>"),
        (asserting(&text, "string-length(xs:NCName(@a)) > 0"), "<r a='b'/>", "<r a='1'/>"),
        (asserting(&text, "not(xs:int(@a) > 3)"), "<r a='3'/>", "<r a='many'/>"),
        (asserting(&text, "@a = 'many' or xs:int(@a) > 3"), "<r a='many'/>", "<r a='few'/>"),
        (asserting(&child("type='xs:string' maxOccurs='2'"), "not(a eq 'x')"), "<r><a>y</a></r>", "<r><a/><a/></r>"),
        (
            asserting(&child("type='xs:int' nillable='true'"), "a != 0"),
            "<r><a>1</a></r>",
            "<r XSI><a xsi:nil='true'/></r>",
        ),
        (asserting(&child("type='xs:int' default='5'"), "a = 5"), "<r><a/></r>", "<r><a>4</a></r>"),
        (asserting(&child("type='xs:int'"), "@xsi:nil or a"), "<r XSI xsi:nil='true'/>", "<r/>"),
        (asserting(&child("type='P'"), "not(a/@k)") + subtype, "<r><a/></r>", "<r XSI><a xsi:type='Q'/></r>"),
        (asserting(&child("type='xs:int'"), "exists($value) or a"), "<r><a>1</a></r>", "<r/>"),
        (own_text.into(), "<r> ab </r>", "<r>ab</r>"),
        (alternative.into(), "<r n='many' k=''/>", "<r n='1' k=''/>"),
        (with_facet("", "xs:decimal", "$value le 99.95"), "<r>99.5</r>", "<r>99.96</r>"),
        (with_facet("", "L", "count($value) gt 0"), "<r>1</r>", "<r/>"),
        (with_facet("default='none'", "xs:string", "string-length($value) gt 1"), "<r/>", "<r>x</r>"),
    ];
    for (components, valid, invalid) in cases {
        let source = xsd(&components);
        let output = source.convert(Syntax::Rtg).unwrap();
        assert_eq!(output.report().fidelity, Fidelity::Exact, "{components}");
        for schema in [source, output.schema().unwrap()] {
            let verdicts = [valid, invalid].map(|document| accepts(&schema, &document.replace("XSI", XSI)));
            assert_eq!(verdicts, [true, false], "{components} as {}", schema.syntax());
        }
    }
}

#[test]
fn a_test_that_would_cut_a_rule_into_too_many_pieces_is_declined() {
    let body = "<xs:sequence><xs:element ref='r' minOccurs='0' maxOccurs='unbounded'/></xs:sequence>";
    let schema = xsd(&asserting(body, &format!(".{}", "//r".repeat(16))).replace("nillable='true'", ""));
    assert!(schema.warnings()[0].message().contains("is beyond a grammar"));
}

/// An element with two attributes of these types, further ones, and a test.
fn span([min, max]: [&str; 2], more: &str, test: &str) -> Schema {
    xsd(&asserting(&[attribute("min", min), attribute("max", max), more.into()].concat(), test))
}

const INTS: [&str; 2] = ["int"; 2];

#[test]
fn a_dropped_test_has_a_witness_that_only_it_rejects() {
    let source = span(INTS, "", "@min le @max");
    let output = source.convert(Syntax::Rnc).unwrap();
    let witness = output.report().losses[0].witness.as_deref().unwrap();
    assert_eq!(output.report().fidelity, Fidelity::Wider);
    assert!(accepts(&output.schema().unwrap(), witness) && !accepts(&source, witness));
}

#[test]
fn a_witness_that_the_evaluator_refutes_is_not_shown() {
    // The grammar allows a child that no DTD can, and the assertion, which is declined, forbids it.
    let source = xsd(&asserting(
        "<xs:sequence><xs:any namespace='urn:p' processContents='skip' minOccurs='0'/></xs:sequence>",
        "count(*) + count(*) = 0",
    ));
    let output = source.convert(Syntax::Dtd).unwrap();
    let narrower = output.report().losses.iter().filter(|loss| loss.direction == hedgerow::Direction::Narrower);
    let witnesses: Vec<_> = narrower.map(|loss| loss.witness.as_deref()).collect();
    assert!(
        witnesses.contains(&None) && witnesses.iter().flatten().all(|witness| accepts(&source, witness)),
        "{witnesses:?}"
    );
}

#[test]
fn equal_tests_cancel_out() {
    let old = span(INTS, "", "@min le @max");
    let relation = |new: Schema| old.compare(&new).unwrap().relation;
    assert_eq!(relation(span(INTS, "", "@min le @max")), Relation::Equal);
    assert_eq!(relation(span(INTS, "", "(attribute::min) le  @max")), Relation::Equal);
    assert_eq!(relation(span(INTS, &attribute("unit", "token"), "@min le @max")), Relation::Wider);
    assert_eq!(relation(span(["int", "long"], "", "@min le @max")), Relation::Wider);
}

#[test]
fn equal_tests_do_not_cancel_out_if_they_see_other_values() {
    let old = span(INTS, "", "not(@min > @max)");
    // As strings, 10 comes before 9.
    assert_ne!(old.compare(&span(["token"; 2], "", "not(@min > @max)")).unwrap().new_includes_old, Some(true));
    let with_default = attribute("min", "int") + "<xs:attribute name='max' type='xs:int' default='0'/>";
    assert_eq!(old.compare(&xsd(&asserting(&with_default, "not(@min > @max)"))).unwrap().new_includes_old, Some(false));
}

#[test]
fn declined_alternatives_cancel_out_only_with_the_same_types() {
    let with_types = |first: &str, second: &str| {
        let kind = |base| {
            format!(
                "<xs:complexType><xs:simpleContent><xs:extension base='xs:{base}'><xs:attribute name='a'/><xs:attribute name='b'/></xs:extension></xs:simpleContent></xs:complexType>"
            )
        };
        xsd(&format!(
            "<xs:element name='r'><xs:alternative test='@a = @b'>{}</xs:alternative><xs:alternative>{}</xs:alternative></xs:element>",
            kind(first),
            kind(second)
        ))
    };
    let old = with_types("int", "date");
    assert_eq!(old.compare(&with_types("long", "date")).unwrap().new_includes_old, Some(true));
    assert_eq!(old.compare(&with_types("date", "int")).unwrap().relation, Relation::Different);
}

#[test]
fn a_declined_test_that_comes_goes_or_changes_is_listed_with_a_witness() {
    let plain = xsd_text(&asserting(&(attribute("min", "int") + &attribute("max", "int")), "true()"));
    let plain = Schema::parse(&plain.replace("<xs:assert test=\"true()\"/>", ""), Syntax::Xsd).unwrap();
    let [ordered, strict] = ["not(@min > @max)", "not(@min >= @max)"].map(|test| span(INTS, "", test));
    let cases = [
        (&plain, &ordered, Relation::Narrower, ChangeKind::RuleAdded, "assertion `not(@min > @max)` added"),
        (&ordered, &plain, Relation::Wider, ChangeKind::RuleRemoved, "assertion `not(@min > @max)` removed"),
        (
            &ordered,
            &strict,
            Relation::Unknown,
            ChangeKind::RuleChanged,
            "assertion `not(@min > @max)` changed to `not(@min >= @max)`",
        ),
    ];
    for (old, new, relation, kind, message) in cases {
        let found = old.compare(new).unwrap();
        let [change] = &found.changes[..] else { panic!("{:#?}", found.changes) };
        assert_eq!(
            (found.relation, change.kind, &*change.definition, &*change.message),
            (relation, kind, "r", message)
        );
        let witness = change.only_old.as_ref().or(change.only_new.as_ref()).unwrap_or_else(|| panic!("{message}"));
        assert_eq!(
            [old, new].map(|schema| accepts(schema, witness)),
            [kind != ChangeKind::RuleRemoved, kind == ChangeKind::RuleRemoved]
        );
        assert_eq!(change.is_breaking, Some(kind != ChangeKind::RuleRemoved));
    }
}
