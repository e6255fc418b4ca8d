//! From one version of XSD to the other: only the components that must change do.

use hedgerow::{Fidelity, Output, OutputOptions, Schema, Syntax};

use crate::support::{accepts, kinds, xsd, xsd_text};

/// What no change of version may touch.
const BYSTANDER: &str = "<xs:element name='z' type='xs:int'><xs:key name='untouched'><xs:selector xpath='.'/>
    <xs:field xpath='.'/></xs:key></xs:element><xs:element name='y' substitutionGroup='z'/>";
const XSI: &str = "xmlns:xsi='http://www.w3.org/2001/XMLSchema-instance'";

pub fn xsd11(components: &str) -> Schema {
    let schema = Schema::parse(&xsd_text(components), Syntax::Xsd11).unwrap();
    assert!(schema.breaches().is_empty(), "{:?}", schema.breaches());
    schema
}

/// The components in XSD 1.0, which must accept the first documents and reject the second.
fn down(components: &str, valid: &[&str], invalid: &[&str]) -> Output {
    let source = xsd11(&format!("{components}{BYSTANDER}"));
    let output = source.convert(Syntax::Xsd).unwrap();
    let (text, result) = (output.text(), output.schema().unwrap());
    assert!(text.contains(r#"name="untouched""#) && text.contains(r#"substitutionGroup="z""#), "{:?}", output.report());
    assert_eq!(result.syntax(), Syntax::Xsd, "{text}");
    assert!(!matches!(output.report().fidelity, Fidelity::Narrower | Fidelity::Different), "{:?}", output.report());
    valid
        .iter()
        .for_each(|document| assert!(accepts(&source, document) && accepts(&result, document), "{document}\n{text}"));
    invalid.iter().for_each(|document| assert!(!accepts(&result, document), "{document}\n{text}"));
    output
}

fn assert_exact(output: &Output) {
    assert_eq!(output.report().fidelity, Fidelity::Exact, "{:?}\n{}", output.report(), output.text());
}

fn root(content: &str) -> String {
    format!("<xs:element name='r'><xs:complexType>{content}</xs:complexType></xs:element>")
}

fn int(name: &str, counts: &str) -> String {
    format!("<xs:element name='{name}' type='xs:int' {counts}/>")
}

fn extension(name: &str, base: &str, own: &str) -> String {
    format!(
        "<xs:complexType name='{name}'><xs:complexContent><xs:extension base='{base}'>{own}</xs:extension>
        </xs:complexContent></xs:complexType>"
    )
}

fn open(mode: &str) -> String {
    format!("<xs:openContent mode='{mode}'><xs:any namespace='urn:x' processContents='skip'/></xs:openContent>")
}

#[test]
fn an_untyped_element_is_no_loss() {
    let output = down("<xs:element name='r'/>", &["<r><any/></r>"], &["<r><z>x</z></r>"]);
    assert_exact(&output);
    assert!(output.report().notes.iter().any(|note| note.contains("can no longer name")));
}

#[test]
fn an_assertion_leaves_a_loss_and_a_comment() {
    let attributes = "<xs:attribute name='a' type='xs:int'/><xs:attribute name='b' type='xs:int'/>";
    let output = down(
        &root(&format!("{attributes}<xs:assert test='@a or @b'/><xs:assert test='not(@a gt @b)'/>")),
        &["<r a='1'/>"],
        &[],
    );
    assert_eq!(kinds(&output), ["assertion", "assertion"]);
    assert!(output.text().contains("<!-- Asserted in XSD 1.1: not(@a gt @b) -->"), "{}", output.text());
}

#[test]
fn a_loss_that_shows_in_a_child_is_put_down_to_the_assertion_above() {
    let output =
        down(&root(&format!("<xs:sequence>{}</xs:sequence><xs:assert test='a = 1'/>", int("a", ""))), &[], &[]);
    assert_eq!(kinds(&output), ["assertion"]);
}

#[test]
fn an_assertion_on_a_value_becomes_a_facet() {
    let bounded = "<xs:element name='r'><xs:simpleType><xs:restriction base='xs:decimal'><xs:maxExclusive value='200'/>
        <xs:assertion test='$value le 99.95'/></xs:restriction></xs:simpleType></xs:element>";
    assert_exact(&down(bounded, &["<r>99.95</r>"], &["<r>99.96</r>"]));
}

#[test]
fn the_new_built_in_types_and_facets_become_patterns() {
    let zoned = "<xs:element name='d'><xs:simpleType><xs:restriction base='xs:date'><xs:pattern value='2.*'/>
        <xs:explicitTimezone value='prohibited'/></xs:restriction></xs:simpleType></xs:element>";
    let valid = ["<r>2001-01-01T00:00:00Z</r>", "<d>2001-01-01</d>"];
    let invalid = ["<r>2001-01-01T00:00:00</r>", "<d>2001-01-01Z</d>", "<d>1999-01-01</d>"];
    assert_exact(&down(&format!("<xs:element name='r' type='xs:dateTimeStamp'/>{zoned}"), &valid, &invalid));
    // A base needs a name.
    let extended = root("<xs:simpleContent><xs:extension base='xs:dayTimeDuration'/></xs:simpleContent>");
    assert!(down(&extended, &["<r>P1D</r>"], &["<r>P1Y</r>"]).text().contains(r#"name="dayTimeDuration""#));
}

#[test]
fn open_content_becomes_wildcards() {
    let group = format!("<xs:group name='g'><xs:sequence>{}</xs:sequence></xs:group>", int("b", "maxOccurs='2'"));
    let model = format!("<xs:sequence>{}<xs:group ref='g'/></xs:sequence>", int("a", ""));
    let [inside, after] =
        ["<r><a>1</a><b>1</b><x xmlns='urn:x'/><b>1</b></r>", "<r><a>1</a><b>1</b><x xmlns='urn:x'/></r>"];
    assert_exact(&down(&(root(&(open("interleave") + &model)) + &group), &[inside, after], &["<r><b>1</b></r>"]));
    assert_exact(&down(&(root(&(open("suffix") + &model)) + &group), &[after], &[inside]));
}

#[test]
fn an_open_type_keeps_its_extensions() {
    let base = format!(
        "<xs:complexType name='B'>{}<xs:sequence>{}</xs:sequence></xs:complexType>",
        open("interleave"),
        int("a", "")
    );
    let derived = extension("D", "B", &format!("<xs:sequence>{}</xs:sequence>", int("b", "minOccurs='0'")));
    let named = format!("<r {XSI} xsi:type='D'><a>1</a><x xmlns='urn:x'/><b>1</b><x xmlns='urn:x'/></r>");
    let output =
        down(&format!("{base}{derived}<xs:element name='r' type='B'/>"), &[&named], &["<r><a>1</a><b>1</b></r>"]);
    assert_exact(&output);
    assert!(output.text().contains(r#"<xs:extension base="B">"#));
}

#[test]
fn an_extension_that_is_more_open_than_its_base_leaves_it() {
    let own_type = "<xs:element name='a'><xs:complexType/></xs:element>";
    let base =
        format!("<xs:complexType name='B'><xs:sequence>{own_type}{}</xs:sequence></xs:complexType>", int("b", ""));
    let types = base + &extension("D", "B", &open("interleave")) + "<xs:element name='r' type='D'/>";
    assert_exact(&down(&types, &["<r><a/><x xmlns='urn:x'/><b>1</b></r>"], &["<r><b>1</b></r>"]));
}

#[test]
fn a_wildcard_excludes_what_it_still_can() {
    let any = |names| root(&format!("<xs:sequence><xs:any {names} processContents='skip'/></xs:sequence>"));
    assert_exact(&down(&any("notNamespace='##local'"), &["<r><a xmlns='urn:x'/></r>"], &["<r><a/></r>"]));
    assert_eq!(kinds(&down(&any("notQName='a'"), &["<r><b/></r>"], &[])), ["wildcard"]);
}

#[test]
fn an_all_with_counts_is_rewritten_in_its_group() {
    let group = format!("<xs:group name='g'><xs:all>{}{}</xs:all></xs:group>", int("a", "maxOccurs='2'"), int("b", ""));
    let output =
        down(&(root("<xs:group ref='g'/>") + &group), &["<r><a>1</a><b>1</b><a>1</a></r>"], &["<r><b>1</b></r>"]);
    assert_exact(&output);
    assert!(output.text().contains(r#"<xs:group ref="g"/>"#));
}

#[test]
fn an_all_that_extends_another_joins_it() {
    let base = format!("<xs:complexType name='B'><xs:all>{}</xs:all></xs:complexType>", int("a", ""));
    let derived = extension("D", "B", &format!("<xs:all>{}</xs:all><xs:attribute name='k'/>", int("b", "")));
    let types = format!("{base}{derived}<xs:element name='d' type='D'/>");
    assert_exact(&down(&types, &["<d k=''><b>1</b><a>1</a></d>"], &["<d><a>1</a></d>"]));
    // Now a document can name the extension in the place of its base.
    let named = format!("<r {XSI} xsi:type='D'><b>1</b><a>1</a></r>");
    let output = down(&format!("{types}<xs:element name='r' type='B'/>"), &[&named], &["<r k=''><a>1</a></r>"]);
    assert!(kinds(&output).iter().all(|&kind| kind == "interleave"), "{:?}", output.report());
}

#[test]
fn alternatives_become_one_type_and_leave_the_old_ones_alone() {
    let base = format!(
        "<xs:complexType name='B'><xs:sequence>{}</xs:sequence><xs:attribute name='k'/></xs:complexType>",
        int("a", "")
    );
    let derived = extension("D", "B", &format!("<xs:sequence>{}</xs:sequence><xs:attribute name='l'/>", int("b", "")));
    let elements = "<xs:element name='r' type='B'><xs:alternative test='@k' type='D'/></xs:element><xs:element name='s' type='B'/>";
    let named = format!("<r {XSI} xsi:type='B'><a>1</a></r>");
    let invalid = ["<r/>", "<s l=''><a>1</a></s>", "<s><a>1</a><b>1</b></s>"];
    down(&format!("{base}{derived}{elements}"), &["<r k='' l=''><a>1</a><b>1</b></r>", &named], &invalid);
}

#[test]
fn unrelated_alternatives_stay_apart_elsewhere() {
    let kind = |name, children: &str| {
        format!("<xs:complexType name='{name}'>{children}<xs:attribute name='k'/></xs:complexType>")
    };
    let types = kind("A", &format!("<xs:all>{}{}</xs:all>", int("a", ""), int("b", "")))
        + &kind("B", &format!("<xs:sequence>{}{}</xs:sequence>", int("a", ""), int("c", "")));
    let elements = "<xs:element name='r'><xs:alternative test='@k' type='A'/><xs:alternative type='B'/></xs:element>
        <xs:element name='s' type='A'/><xs:element name='t' type='B'/>";
    let [first, second] = ["<b>1</b><a>1</a>", "<a>1</a><c>1</c>"];
    let valid = [format!("<r k=''>{first}</r>"), format!("<r {XSI} xsi:type='B'>{second}</r>")];
    down(&(types + elements), &[&valid[0], &valid[1]], &[&format!("<s>{second}</s>"), &format!("<t>{first}</t>")]);
}

#[test]
fn a_sequence_that_holds_an_empty_one_does_not_restrict_a_choice() {
    let base = format!(
        "<xs:complexType name='B'><xs:choice>{}{}</xs:choice></xs:complexType>",
        int("a", "minOccurs='0'"),
        int("b", "")
    );
    let own = "<xs:restriction base='B'><xs:sequence><xs:sequence/></xs:sequence></xs:restriction>";
    let components = base + &root(&format!("<xs:complexContent>{own}</xs:complexContent>"));
    assert_eq!(xsd(&components).breaches().len(), 1);
    assert!(!down(&components, &["<r/>"], &["<r><b>1</b></r>"]).text().contains("<xs:restriction"));
}

#[test]
fn a_second_head_becomes_a_choice() {
    let heads = format!("{}{}<xs:element name='m' substitutionGroup='h i'/>", int("h", ""), int("i", ""));
    let model = root("<xs:sequence><xs:element ref='h'/><xs:element ref='i'/></xs:sequence>");
    assert_exact(&down(&(heads + &model), &["<r><m>1</m><m>1</m></r>"], &["<r><i>1</i><m>1</m></r>"]));
}

#[test]
fn a_key_that_is_referred_to_is_copied() {
    let holder = |name, keys| {
        let items = format!(
            "<xs:complexType><xs:sequence>{}{}</xs:sequence></xs:complexType>",
            int("a", "maxOccurs='2'"),
            int("b", "")
        );
        format!("<xs:element name='{name}'>{items}{keys}</xs:element>")
    };
    let keys = "<xs:key name='k'><xs:selector xpath='a'/><xs:field xpath='.'/></xs:key>
        <xs:keyref name='to' refer='k'><xs:selector xpath='b'/><xs:field xpath='.'/></xs:keyref>";
    let both = holder("r", keys) + &holder("s", "<xs:key ref='k'/><xs:keyref ref='to'/>");
    let invalid = ["<s><a>1</a><a>1</a><b>1</b></s>", "<s><a>1</a><b>2</b></s>"];
    assert_exact(&down(&both, &["<s><a>1</a><b>1</b></s>"], &invalid));
}

#[test]
fn a_second_id_becomes_a_name() {
    let output = down(
        &root("<xs:attribute name='a' type='xs:ID'/><xs:attribute name='b' type='xs:ID'/>"),
        &["<r a='x' b='y'/>"],
        &["<r b='1'/>"],
    );
    assert_exact(&output);
    assert!(output.report().notes.iter().any(|note| note.starts_with("`b` is no longer an ID")));
}

#[test]
fn a_local_name_of_another_namespace_moves_into_a_group() {
    let base = "<xs:complexType name='B'><xs:sequence><xs:any processContents='skip'/></xs:sequence></xs:complexType>";
    let own = int("a", "targetNamespace='urn:x'");
    let derived = root(&format!(
        "<xs:complexContent><xs:restriction base='B'><xs:sequence>{own}</xs:sequence></xs:restriction></xs:complexContent>"
    ));
    let output = down(&format!("{base}{derived}"), &["<r><a xmlns='urn:x'>1</a></r>"], &["<r><a>1</a></r>"]);
    assert_exact(&output);
    assert_eq!(output.files().len(), 2);
}

#[test]
fn a_union_within_a_union_can_still_be_named() {
    let unions = "<xs:simpleType name='I'><xs:union memberTypes='xs:int xs:date'/></xs:simpleType>
        <xs:simpleType name='O'><xs:union memberTypes='I xs:time'/></xs:simpleType><xs:element name='r' type='O'/>";
    assert_eq!(kinds(&down(unions, &[&format!("<r {XSI} xsi:type='I'>1</r>")], &[])), ["datatype"]);
}

#[test]
fn a_wildcard_that_absorbs_an_element_leaves_its_keys_elsewhere() {
    let competing = root(
        "<xs:sequence><xs:element ref='z' minOccurs='0'/><xs:any processContents='skip' minOccurs='0'/></xs:sequence>",
    );
    assert!(kinds(&down(&competing, &["<r><z>1</z></r>"], &[])).contains(&"wildcard"));
    // Nor does it touch a key whose paths do not pass through it, though it may stand inside the key's element.
    let keyed = "<xs:element name='s'><xs:complexType><xs:sequence><xs:element name='k' type='xs:int'/><xs:element ref='r'/>
        </xs:sequence></xs:complexType><xs:key name='beside'><xs:selector xpath='k'/><xs:field xpath='.'/></xs:key></xs:element>";
    let absorbing = root(
        "<xs:sequence><xs:element name='u' minOccurs='0'/><xs:any processContents='skip' minOccurs='0'/></xs:sequence>",
    );
    assert!(down(&(absorbing + keyed), &[], &[]).text().contains("beside"));
}

#[test]
fn rules_can_say_what_going_down_has_lost() {
    let source = xsd11(&root("<xs:attribute name='a'/><xs:attribute name='b'/><xs:assert test='@a or @b'/>"));
    let mut options = OutputOptions::from(Syntax::Xsd);
    options.schematron = Some("rules.sch".into());
    assert_exact(&source.convert(options).unwrap());
}

#[test]
fn a_schema_that_is_made_anew_says_why() {
    let source = xsd11("<xs:element name='r' type='xs:precisionDecimal'/>");
    let notes = source.convert(Syntax::Xsd).unwrap().report().notes.clone();
    assert!(notes[0].contains("made anew") && notes[0].ends_with("XSD 1.0 has no `precisionDecimal`"), "{notes:?}");
    let plain = xsd(&int("r", ""));
    assert!(plain.union(&plain, Syntax::Xsd).unwrap().report().notes[0].contains("a set operation"));
}

#[test]
fn going_up_mends_what_the_new_version_forbids() {
    let base =
        "<xs:complexType name='B'><xs:simpleContent><xs:extension base='xs:int'/></xs:simpleContent></xs:complexType>";
    let source = format!("{base}{}<xs:element name='r' type='D'/>", extension("D", "B", "<xs:attribute name='k'/>"));
    assert_eq!(Schema::parse(&xsd_text(&source), Syntax::Xsd11).unwrap().breaches().len(), 1);
    let output = xsd(&source).convert(Syntax::Xsd11).unwrap();
    assert_exact(&output);
    assert!(!output.text().contains("complexContent"), "{}", output.text());
}

#[test]
fn going_up_keeps_the_values_of_a_restricted_union_in_another() {
    let source = xsd(&format!(
        "<xs:simpleType name='U'><xs:union memberTypes='xs:int xs:date'/></xs:simpleType>
        <xs:simpleType name='One'><xs:restriction base='U'><xs:enumeration value='1'/></xs:restriction></xs:simpleType>
        {}{BYSTANDER}",
        root(
            "<xs:attribute name='k'><xs:simpleType><xs:union memberTypes='One xs:time'/></xs:simpleType></xs:attribute>"
        )
    ));
    let output = source.convert(Syntax::Xsd11).unwrap();
    assert!(accepts(&source, "<r k='2'/>") && accepts(&output.schema().unwrap(), "<r k='2'/>"));
    assert!(output.text().contains("untouched"));
}

#[test]
fn where_restriction_is_blocked_the_common_base_takes_the_alternatives() {
    let base = "<xs:complexType name='B' block='restriction'><xs:attribute name='k'/></xs:complexType>";
    let derived = extension("D", "B", &format!("<xs:sequence>{}</xs:sequence>", int("a", "")));
    let elements = "<xs:element name='h' type='B'><xs:alternative test='@k' type='D'><xs:annotation>
        <xs:documentation>When keyed.</xs:documentation></xs:annotation></xs:alternative></xs:element>
        <xs:element name='m' type='D' substitutionGroup='h'/>";
    let user = root("<xs:sequence><xs:element ref='h'/></xs:sequence>");
    let valid = ["<r><m><a>1</a></m></r>", "<r><h k=''><a>1</a></h></r>"];
    let output = down(&format!("{base}{derived}{elements}{user}"), &valid, &["<r><h><a>x</a></h></r>"]);
    assert!(!output.text().contains("<xs:restriction") && output.text().contains("When keyed."), "{}", output.text());
}

#[test]
fn an_element_keeps_a_default_whose_canonical_form_its_type_refuses() {
    down("<xs:element name='r' type='xs:dayTimeDuration' default='PT5M'/>", &["<r/>", "<r>P1D</r>"], &["<r>x</r>"]);
}

#[test]
fn a_list_of_ids_counts_as_an_id() {
    let list = "<xs:simpleType name='L'><xs:list itemType='xs:ID'/></xs:simpleType>";
    let output = down(&(root("<xs:attribute name='a' type='L'/><xs:attribute name='b' type='L'/>") + list), &[], &[]);
    assert!(output.text().contains(r#"itemType="xs:NCName""#), "{}", output.text());
}

#[test]
fn going_up_has_a_wildcard_skip_what_conflicts_with_an_element_beside_it() {
    let model = root(&format!("<xs:sequence>{}<xs:any processContents='lax'/></xs:sequence>", int("a", "")));
    let output =
        xsd(&format!("{model}<xs:element name='a' type='xs:string'/>{BYSTANDER}")).convert(Syntax::Xsd11).unwrap();
    assert!(accepts(&output.schema().unwrap(), "<r><a>1</a><a>x</a></r>") && output.text().contains("untouched"));
}

#[test]
fn going_up_mends_a_local_element_that_restricts_a_strict_wildcard() {
    let base = "<xs:complexType name='B'><xs:sequence><xs:any/></xs:sequence></xs:complexType>";
    let restriction = format!("<xs:restriction base='B'><xs:sequence>{}</xs:sequence></xs:restriction>", int("a", ""));
    let source = format!("{base}{}", root(&format!("<xs:complexContent>{restriction}</xs:complexContent>")));
    let output = xsd(&source).convert(Syntax::Xsd11).unwrap();
    assert_exact(&output);
    assert!(!output.text().contains("<xs:restriction"), "{}", output.text());
}
