//! `simplify` with an XSD as its result: plain, in the smallest form, and stripped.

use hedgerow::{Fidelity, Relation, Schema, SimplifyOptions, Strip, Syntax};

use crate::support::{Sandbox, accepts, rnc, snapshot, xsd, xsd_text};

const PLAIN: (bool, Option<Strip>) = (false, None);
const SMALLEST: (bool, Option<Strip>) = (true, None);
const XSI: &str = "xmlns:xsi='http://www.w3.org/2001/XMLSchema-instance'";

/// The result, which is exact, was edited in place, and stays as it is in a second run.
fn simplified(source: &Schema, (smallest, strip): (bool, Option<Strip>)) -> String {
    let mut how = SimplifyOptions::default();
    (how.smallest, how.strip) = (smallest, strip);
    let output = source.simplify_with(&how, Syntax::Xsd).unwrap().output;
    assert_eq!(output.report().fidelity, Fidelity::Exact, "{:?}", output.report());
    assert!(output.report().notes.iter().all(|note| !note.contains("anew")), "{:?}", output.report());
    let result = output.schema().unwrap();
    assert_eq!(result.simplify_with(&how, Syntax::Xsd).unwrap().output.text(), output.text());
    if source.syntax() == Syntax::Xsd {
        assert_eq!(source.compare(&result).unwrap().relation, Relation::Equal);
    }
    output.text().into()
}

fn element(name: &str, content: &str) -> String {
    format!("<xs:element name='{name}'><xs:complexType>{content}</xs:complexType></xs:element>")
}

fn each(names: &str, markup: impl Fn(&str) -> String) -> String {
    names.split(' ').map(markup).collect()
}

fn attributes(names: &str) -> String {
    each(names, |name| format!("<xs:attribute name='{name}'/>"))
}

fn leaves(names: &str) -> String {
    each(names, |name| format!("<xs:element name='{name}' type='xs:int'/>"))
}

fn values(texts: &str) -> String {
    let facets = each(texts, |text| format!("<xs:enumeration value='{text}'/>"));
    format!("<xs:simpleType><xs:restriction base='xs:token'>{facets}</xs:restriction></xs:simpleType>")
}

fn documentation(text: &str) -> String {
    format!("<xs:annotation><xs:documentation>{text}</xs:documentation></xs:annotation>")
}

#[test]
fn repeated_parts_get_groups_and_what_is_used_once_is_written_out() {
    let block = |name: &str| {
        let run = leaves("title author date place");
        let choice = format!("<xs:choice maxOccurs='9'>{}</xs:choice>", leaves(&format!("b {name}.own i u tt")));
        element(
            name,
            &format!("<xs:sequence>{run}{choice}</xs:sequence>{}", attributes(&format!("id {name} lang dir"))),
        )
    };
    let source = xsd(&format!(
        "{}{}
        <xs:group name='alias'><xs:sequence><xs:group ref='once'/></xs:sequence></xs:group>
        <!-- Before the group. -->
        <xs:group name='once'>{}<xs:choice>{}</xs:choice></xs:group>
        <xs:attributeGroup name='size'>{}</xs:attributeGroup>",
        each("note aside quote", block),
        element("box", "<xs:group ref='alias' minOccurs='0'/><xs:attributeGroup ref='size'/>"),
        documentation("One of the two."),
        leaves("lid handle"),
        attributes("width height"),
    ));
    snapshot("xsd-smallest", &simplified(&source, SMALLEST));
    assert_eq!(simplified(&source, PLAIN), source.convert(Syntax::Xsd).unwrap().text());
}

#[test]
fn a_group_of_the_source_names_its_copies_unless_it_has_a_rule() {
    let source = |annotation: &str| {
        let users = each("a b", |name| element(name, "<xs:attributeGroup ref='place'/>"));
        let group = format!("<xs:attributeGroup name='place'>{annotation}{}</xs:attributeGroup>", attributes("x y"));
        xsd(&format!("{users}{}{group}", element("c", &attributes("y z x"))))
    };
    assert_eq!(simplified(&source(&documentation("Where.")), SMALLEST).matches("ref=\"place\"").count(), 3);
    let rule = "<xs:annotation><xs:appinfo><assert xmlns='http://purl.oclc.org/dsdl/schematron' test='@x'/></xs:appinfo></xs:annotation>";
    assert_eq!(simplified(&source(rule), SMALLEST).matches("ref=\"place\"").count(), 2);
}

#[test]
fn no_document_can_name_a_new_type() {
    let sides = values("left right top bottom middle");
    let users = each("a b c", |name| element(name, &format!("<xs:attribute name='{name}'>{sides}</xs:attribute>")));
    let named = simplified(&xsd(&users), SMALLEST);
    assert!(named.contains("<xs:simpleType name=\"left.right.etc.values\">\n    <xs:restriction"), "{named}");

    let united = simplified(&xsd(&format!("{users}<xs:element name='t' type='xs:string'/>")), SMALLEST);
    assert!(united.contains("<xs:simpleType name=\"left.right.etc.values\">\n    <xs:union>"), "{united}");
    let result = Schema::parse(&united, Syntax::Xsd).unwrap();
    assert!(!accepts(&result, &format!("<t {XSI} xsi:type='left.right.etc.values'>left</t>")));

    let untyped = simplified(&xsd(&format!("{users}<xs:element name='t'/>")), SMALLEST);
    assert!(!untyped.contains("<xs:simpleType name="), "{untyped}");
}

#[test]
fn elements_derive_from_a_shared_type_unless_their_schema_was_just_made() {
    let content = format!(
        "<xs:simpleContent><xs:extension base='xs:int'>{}</xs:extension></xs:simpleContent>",
        attributes("unit")
    );
    let text = simplified(&xsd(&each("a b c d e f", |name| element(name, &content))), SMALLEST);
    assert_eq!((text.matches("abstract=\"true\"").count(), text.matches("name=\"unit\"").count()), (1, 1), "{text}");

    let sides = "'left' | 'right' | 'top'";
    let made = rnc(&format!("element r {{ element t {{ text }}, element a {{ {sides} }}, element b {{ {sides} }} }}"));
    let text = simplified(&made, SMALLEST);
    assert!(text.matches("\"left\"").count() == 1 && !text.contains("union"), "{text}");
}

#[test]
fn an_alias_of_a_type_goes_only_if_no_document_can_name_it() {
    let types = "<xs:simpleType name='alias'><xs:restriction base='xs:int'/></xs:simpleType>
        <xs:simpleType name='small'><xs:restriction base='xs:int'><xs:maxInclusive value='9'/></xs:restriction></xs:simpleType>";
    let user = element("a", "<xs:attribute name='x' type='alias'/><xs:attribute name='y' type='small'/>");
    assert!(!simplified(&xsd(&format!("{user}{types}")), SMALLEST).contains("alias"));
    let seen = simplified(&xsd(&format!("{user}{types}{}", leaves("n"))), SMALLEST);
    assert_eq!(seen.matches("<xs:simpleType name=").count(), 2);
}

#[test]
fn both_sides_of_a_restriction_keep_their_models_and_prohibitions() {
    let choice = |names| format!("<xs:choice>{}</xs:choice>", leaves(names));
    let prohibited = each("x y z", |name| format!("<xs:attribute name='{name}' use='prohibited'/>"));
    let derived = |name: &str| {
        let body = format!("<xs:restriction base='B'>{}{prohibited}</xs:restriction>", choice("a b c d e"));
        format!("<xs:complexType name='{name}'><xs:complexContent>{body}</xs:complexContent></xs:complexType>")
    };
    let base = format!("<xs:complexType name='B'>{}{}</xs:complexType>", choice("a f b c d e"), attributes("x y z"));
    let source = xsd(&format!("<xs:element name='r' type='B'/>{base}{}", each("C D E", derived)));
    assert_eq!(simplified(&source, SMALLEST), simplified(&source, PLAIN));
}

#[test]
fn included_members_and_repeated_values_go() {
    let union = |members: &str| format!("<xs:simpleType><xs:union>{members}</xs:union></xs:simpleType>");
    let token =
        "<xs:simpleType><xs:restriction base='xs:token'><xs:pattern value='\\p{L}+'/></xs:restriction></xs:simpleType>";
    let attribute =
        |kind: &str, more: &str| xsd(&element("r", &format!("<xs:attribute name='k' {more}>{kind}</xs:attribute>")));
    let text = simplified(&attribute(&union(&format!("{}{token}", values("a b"))), ""), PLAIN);
    assert!(!text.contains("union") && !text.contains("enumeration") && text.contains("\\p{L}+"), "{text}");
    assert_eq!(simplified(&attribute(&values("a b a"), ""), PLAIN).matches("enumeration").count(), 2);

    // As an `int`, 01 is the fixed value. As a `token` it is not.
    let numbers = "<xs:simpleType><xs:union memberTypes='xs:int xs:token'/></xs:simpleType>";
    assert!(simplified(&attribute(numbers, "fixed='1'"), PLAIN).contains("xs:int xs:token"));
    assert!(simplified(&attribute(numbers, ""), PLAIN).contains("type=\"xs:token\""));
}

#[test]
fn a_merged_group_leaves_its_comments_and_a_documented_one_stays() {
    let group = |name, before: &str, inside: &str| {
        format!("{before}<xs:attributeGroup name='{name}'>{inside}{}</xs:attributeGroup>", attributes("x y"))
    };
    let users = each("f g h", |name| element(name, &format!("<xs:attributeGroup ref='{name}'/>")));
    let groups = [group("f", "", ""), group("g", "<!-- Of g. -->", ""), group("h", "", &documentation("Of h."))];
    let text = simplified(&xsd(&format!("{users}{}", groups.concat())), PLAIN);
    assert!(text.contains("<!-- Of g. -->\n  <xs:attributeGroup name=\"f\">") && text.contains("Of h."), "{text}");
    assert_eq!(text.matches("<xs:attributeGroup name=").count(), 2);
}

#[test]
fn stripping_leaves_defaults_and_keys_and_tells_of_rules() {
    let source = xsd("<!-- A comment. --><xs:element name='r' xmlns:t='urn:tool' t:hint='x'>
        <xs:annotation><xs:documentation>Words.</xs:documentation>
          <xs:appinfo><assert xmlns='http://purl.oclc.org/dsdl/schematron' test='@k'/></xs:appinfo></xs:annotation>
        <xs:complexType><xs:attribute name='k' default='d'/><!-- The end. --></xs:complexType>
        <xs:unique name='u'><xs:selector xpath='.'/><xs:field xpath='@k'/></xs:unique></xs:element>");
    let left = |strip| {
        let text = simplified(&source, (false, Some(strip)));
        ["<!--", "Words", "<assert", "t:hint", "default=", "<xs:unique"].map(|piece| text.contains(piece))
    };
    assert_eq!(left(Strip::Documentation), [false, false, true, true, true, true]);
    assert_eq!(left(Strip::Annotations), [false, false, false, false, true, true]);
    let mut how = SimplifyOptions::default();
    how.strip = Some(Strip::Annotations);
    for syntax in [Syntax::Xsd, Syntax::Dtd, Syntax::Rng, Syntax::Trex, Syntax::Rlx] {
        let output = source.simplify_with(&how, syntax).unwrap().output;
        assert!(!output.text().contains("Words") && !output.text().contains("A comment"), "{}", output.text());
        assert_eq!(output.report().notes.iter().filter(|note| note.contains("Schematron")).count(), 1, "{syntax}");
    }
}

#[test]
fn long_enumerations_share_their_common_values() {
    let list = |name: &str| values(&format!("at be ch de {name} dk es fi fr gb gr hu ie it lu nl no pl pt se"));
    let users = each("a b c", |name| element(name, &format!("<xs:attribute name='k'>{}</xs:attribute>", list(name))));
    for more in ["", "<xs:element name='t' type='xs:string'/>"] {
        let text = simplified(&xsd(&format!("{users}{more}")), SMALLEST);
        assert_eq!(text.matches("memberTypes=\"k.values\"").count(), 3, "{text}");
        assert_eq!(text.matches("value=\"se\"").count(), 1, "{text}");
    }
}

#[test]
fn a_small_saving_is_taken_in_a_schema_that_was_just_made() {
    let list = "attribute id { text }?, attribute lang { text }?, attribute dir { text }?";
    let source = rnc(&format!("element a {{ {list}, element b {{ {list} }}*, element c {{ {list}, text }}* }}"));
    assert_eq!(simplified(&source, SMALLEST).matches("ref=\"id.lang.dir.attributes\"").count(), 3);
}

#[test]
fn an_assertion_beyond_a_grammar_does_not_stand_in_the_way() {
    let content = format!("<xs:sequence>{}</xs:sequence>{}", leaves("d"), attributes("v w x y z"));
    let tested = format!("{content}<xs:assert test='. castable as xs:date'/>");
    let sandbox = Sandbox::new();
    sandbox.write("in.xsd", xsd_text(&[element("a", &tested), element("b", &content)].concat()));
    let ran = sandbox.run("simplify in.xsd --smallest");
    assert!(ran.code == 0 && ran.err.contains("exact"), "{}", ran.err);
    assert!(ran.out.contains("<xs:attributeGroup") && ran.out.contains(". castable as xs:date"), "{}", ran.out);
}

#[test]
fn a_group_does_not_repeat_after_a_sequence_in_a_repeated_choice() {
    let source =
        rnc("element r { ((element a { text }, element b { text }) | (element c { text }, element d { text })+)* }");
    // libxml2 would refuse the model if the group repeated too.
    assert_eq!(simplified(&source, PLAIN).matches("unbounded").count(), 1);
}

#[test]
fn equal_abstract_types_of_elements_stay_apart() {
    let family = |name: &str| {
        format!(
            "<xs:element name='{name}' type='{name}'/><xs:complexType name='{name}' abstract='true'/>
            <xs:complexType name='{name}.real'><xs:complexContent><xs:extension base='{name}'/></xs:complexContent></xs:complexType>"
        )
    };
    assert_eq!(simplified(&xsd(&each("a b", family)), SMALLEST).matches("abstract=").count(), 2);
}
