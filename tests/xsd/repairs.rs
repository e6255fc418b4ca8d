//! A source that validators refuse comes out correct, with little else changed.

use hedgerow::{Fidelity, Output, Syntax};

use crate::support::{Sandbox, accepts, kinds, rnc, xsd, xsd_text};

/// What no repair may touch.
const BYSTANDER: &str = "<xs:element name='z'><xs:simpleType><xs:restriction base='xs:int'><xs:minInclusive value='1'/>
    </xs:restriction></xs:simpleType><xs:key name='k'><xs:selector xpath='.'/><xs:field xpath='.'/></xs:key></xs:element>";

fn repaired(components: &str) -> Output {
    let source = xsd(&format!("{components}{BYSTANDER}"));
    let output = source.convert(Syntax::Xsd).unwrap();
    assert!(output.text().contains("<xs:key ") && !output.warnings().is_empty(), "{}", output.text());
    assert_eq!(source.compare(&output.schema().unwrap()).unwrap().new_includes_old, Some(true), "{}", output.text());
    output
}

fn root(content: &str) -> String {
    format!("<xs:element name='r'><xs:complexType>{content}</xs:complexType></xs:element>")
}

fn int(name: &str, counts: &str) -> String {
    format!("<xs:element name='{name}' type='xs:int' {counts}/>")
}

fn sequence(particles: &[&str]) -> String {
    format!("<xs:sequence>{}</xs:sequence>", particles.concat())
}

fn derived(base: &str, way: &str, own: &str) -> String {
    format!(
        "<xs:complexType name='B'>{base}</xs:complexType><xs:complexType name='D'><xs:complexContent>
        <xs:{way} base='B'>{own}</xs:{way}></xs:complexContent></xs:complexType><xs:element name='d' type='D'/>"
    )
}

const OPTIONAL: &str = "minOccurs='0'";
const USES_BASE: &str = "<xs:element name='b' type='B'/>";

#[test]
fn an_ambiguous_model_is_rewritten_exactly() {
    let own_type = "<xs:element name='c'><xs:complexType/></xs:element>";
    let output = repaired(&root(&sequence(&[&int("a", OPTIONAL), &int("a", ""), own_type])));
    assert_eq!(output.report().fidelity, Fidelity::Exact);
}

#[test]
fn a_wildcard_absorbs_only_what_it_meets() {
    let round = sequence(&[&int("rule", ""), &int("pair", OPTIONAL), "<xs:any processContents='lax' minOccurs='0'/>"]);
    let output = repaired(&root(&round.replacen('>', " maxOccurs='unbounded'>", 1)));
    let result = output.schema().unwrap();
    assert_eq!(kinds(&output), ["wildcard"]);
    assert!(!accepts(&result, "<r><junk/></r>") && !accepts(&result, "<r><rule>1</rule><z>0</z></r>"));
}

#[test]
fn a_wildcard_that_would_misjudge_what_it_absorbs_skips() {
    let output = repaired(&root(&sequence(&[&int("z", OPTIONAL), "<xs:any processContents='lax' minOccurs='0'/>"])));
    assert!(accepts(&output.schema().unwrap(), "<r><z>0</z></r>"));
}

#[test]
fn a_head_beside_its_member_is_rewritten() {
    let members = "<xs:element name='h' type='xs:int'/><xs:element name='m' substitutionGroup='h'/>";
    let model = sequence(&["<xs:element ref='m' minOccurs='0'/><xs:element ref='h'/>"]);
    assert_eq!(repaired(&(root(&model) + members)).report().fidelity, Fidelity::Exact);
}

#[test]
fn elements_of_one_name_get_one_type() {
    let output = repaired(&root(&sequence(&[&int("a", ""), "<xs:element name='a' type='xs:date'/>"])));
    assert!(kinds(&output) == ["competing-types"] && !accepts(&output.schema().unwrap(), "<r><a>x</a><a>1</a></r>"));
    let named = |name: &str, child: &str| {
        let again = format!("<xs:element name='a' type='{name}' minOccurs='0'/>");
        format!("<xs:complexType name='{name}'>{}</xs:complexType>", sequence(&[&int(child, ""), &again]))
    };
    let model = sequence(&["<xs:element name='a' type='P'/><xs:element name='a' type='Q'/>"]);
    assert_eq!(repaired(&(root(&model) + &named("P", "p") + &named("Q", "q"))).report().fidelity, Fidelity::Wider);
}

#[test]
fn a_type_leaves_a_base_that_no_document_sees() {
    let output = repaired(&derived(&sequence(&[&int("a", "")]), "restriction", &sequence(&[&int("c", "")])));
    assert!(output.report().fidelity == Fidelity::Exact && !output.text().contains("base=\"B\""));
    let output =
        repaired(&derived(&format!("<xs:all>{}</xs:all>", int("a", "")), "extension", &sequence(&[&int("c", "")])));
    assert_eq!(output.report().fidelity, Fidelity::Exact);
}

#[test]
fn a_type_restates_a_base_that_covers_it() {
    let choice = |first, second| format!("<xs:choice>{}{}</xs:choice>", int(first, ""), int(second, ""));
    let output = repaired(&(derived(&choice("p", "q"), "restriction", &choice("q", "p")) + USES_BASE));
    assert!(output.report().fidelity == Fidelity::Exact && output.text().contains("<xs:restriction base=\"B\""));
}

#[test]
fn a_base_is_widened_for_a_type_that_documents_can_name() {
    let base = sequence(&[&int("a", OPTIONAL)]);
    for (way, own) in
        [("extension", base.clone()), ("restriction", sequence(&[&int("c", "")]) + "<xs:attribute name='x'/>")]
    {
        let output = repaired(&(derived(&base, way, &own) + USES_BASE));
        assert!(output.report().fidelity == Fidelity::Wider && !accepts(&output.schema().unwrap(), "<b><junk/></b>"));
    }
}

#[test]
fn a_large_count_gets_a_sequence_of_its_own() {
    let components = root(&sequence(&[&int("a", "maxOccurs='9999'"), &int("c", "")]));
    let output = repaired(&components);
    assert!(output.report().fidelity == Fidelity::Exact && output.text().matches("<xs:sequence>").count() == 2);
    let again = output.schema().unwrap().simplify(Syntax::Xsd).unwrap().output;
    assert!(again.text() == output.text() && again.warnings().is_empty());
}

#[test]
fn a_group_with_an_all_is_written_out_where_it_does_not_stand_alone() {
    let group = format!("<xs:group name='g'><xs:all>{}</xs:all></xs:group>", int("a", ""));
    let output = repaired(&(root(&sequence(&[&int("c", ""), "<xs:group ref='g'/>"])) + &group));
    assert_eq!(output.report().fidelity, Fidelity::Exact);
}

#[test]
fn simplifying_goes_on_with_a_repair_that_widens() {
    let sandbox = Sandbox::new();
    sandbox.write("s.xsd", xsd_text(&root(&sequence(&[&int("a", ""), "<xs:element name='a' type='xs:date'/>"]))));
    assert_eq!(["", " --exact"].map(|flag| sandbox.run(&format!("simplify s.xsd out.xsd{flag}")).code), [0, 1]);
}

#[test]
fn what_only_validators_refuse_is_repaired_too() {
    let restricted = |base, facet| {
        format!("<xs:simpleType name='S'><xs:restriction base='{base}'>{facet}</xs:restriction></xs:simpleType>")
    };
    let cents = restricted("xs:decimal", r"<xs:pattern value='\d\.\d\d'/>");
    for (components, gone) in [
        (restricted("xs:string", "<xs:maxLength value='4294967295'/>"), "maxLength"),
        (restricted("xs:string", r"<xs:pattern value='\p{IsCyrillicSupplement}'/>"), "Cyrillic"),
        (cents + &root("<xs:attribute name='x' type='S' default='1.00'/>"), "default"),
        (
            "<xs:simpleType name='U'><xs:union memberTypes='xs:int xs:anySimpleType'/></xs:simpleType>".into(),
            "anySimpleType",
        ),
        (
            "<xs:simpleType name='U'><xs:union memberTypes='xs:date xs:byte'/></xs:simpleType><xs:element name='h' type='U'/>
            <xs:element name='m' type='xs:byte' substitutionGroup='h'/>".into(),
            r#"type="xs:byte""#,
        ),
        (
            "<xs:complexType name='B'><xs:simpleContent><xs:extension base='xs:anySimpleType'/></xs:simpleContent></xs:complexType>
            <xs:complexType name='D'><xs:simpleContent><xs:restriction base='B'/></xs:simpleContent></xs:complexType>".into(),
            r#"base="B"/>"#,
        ),
        (root(&sequence(&[&int("a", "")]).replacen('>', " maxOccurs='9999'>", 1)), "9999"),
    ] {
        assert!(!repaired(&components).text().contains(gone), "{components}");
    }
}

#[test]
fn an_attribute_reaches_a_type_by_one_way() {
    let refer = |name| format!("<xs:attributeGroup ref='{name}'/>");
    let group = |name, inner: &str| {
        format!("<xs:attributeGroup name='{name}'>{inner}<xs:attribute name='{name}'/></xs:attributeGroup>")
    };
    let groups = group("common", "") + &group("g", &refer("common")) + &group("h", &refer("common"));
    for (user, references) in [
        (root(&(refer("g") + &refer("h"))), [1, 0, 2]),
        (root(&(refer("h") + &refer("h"))), [0, 1, 0]),
        (derived(&refer("g"), "extension", &refer("h")), [1, 0, 2]),
        (derived(&refer("g"), "extension", &(refer("g") + "<xs:anyAttribute/>")), [1, 0, 0]),
    ] {
        let output = repaired(&(user + &groups));
        let count = |name| output.text().matches(&format!("ref=\"{name}\"")).count();
        assert_eq!((output.report().fidelity, ["g", "h", "h.own"].map(count)), (Fidelity::Exact, references));
    }
}

#[test]
fn unsigned_numbers_lose_their_sign() {
    let bounded = "<xs:simpleType name='S'><xs:restriction base='xs:unsignedByte'><xs:maxInclusive value='+5'/>
        <xs:enumeration value='+1'/></xs:restriction></xs:simpleType><xs:element name='e' type='S' fixed='+1'/>";
    let made_anew = rnc("element e { attribute a { xsd:unsignedInt '+1' }, xsd:unsignedInt { maxInclusive = '+5' } }");
    for output in [repaired(bounded), made_anew.convert(Syntax::Xsd).unwrap()] {
        assert!(output.report().fidelity == Fidelity::Exact && !output.text().contains('+'), "{}", output.text());
    }
}

#[test]
fn a_key_goes_when_a_repair_changes_its_values() {
    let keyed = |content: &str, field: &str| {
        let key = format!("<xs:key name='u'><xs:selector xpath='a'/><xs:field xpath='{field}'/></xs:key>");
        format!("<xs:element name='r'><xs:complexType>{content}</xs:complexType>{key}</xs:element>")
    };
    let digit = r"<xs:simpleType name='S'><xs:restriction base='xs:decimal'><xs:pattern value='\d'/></xs:restriction>
        </xs:simpleType><xs:complexType name='T'><xs:attribute name='x' type='S' default='1'/></xs:complexType>";
    let rivals = sequence(&[&int("a", OPTIONAL), "<xs:any processContents='skip' minOccurs='0'/>"]);
    for (components, document) in [
        (keyed(&sequence(&[&int("a", ""), "<xs:element name='a' type='xs:string'/>"]), "."), "<r><a>1</a><a>1</a></r>"),
        (keyed(&sequence(&["<xs:element name='a' type='T'/>"]), "@x") + digit, "<r><a/></r>"),
        (keyed(&rivals, "."), "<r><a>1</a></r>"),
    ] {
        let output = repaired(&components);
        assert!(accepts(&output.schema().unwrap(), document) && !output.text().contains("name=\"u\""));
        assert!(output.report().notes[0].contains("the key `u` was dropped"));
    }
}

#[test]
fn a_key_with_a_path_that_xsd_forbids_goes_with_its_references() {
    let paths = |selector| format!("<xs:selector xpath='{selector}'/><xs:field xpath='.'/>");
    let source = xsd(&format!(
        "<xs:element name='r' type='xs:int'><xs:key name='u'>{}</xs:key><xs:keyref name='v' refer='u'>{}</xs:keyref></xs:element>",
        paths("//a"),
        paths(".")
    ));
    assert!(source.breaches().len() == 1 && !source.convert(Syntax::Xsd).unwrap().text().contains("<xs:key"));
}

#[test]
fn making_a_schema_anew_ends_though_wildcards_lead_back_to_its_elements() {
    let rivals = "<xs:sequence minOccurs='0' maxOccurs='2'><xs:element name='f' type='B' nillable='true'/>
        <xs:element name='f' type='xs:int' minOccurs='0' maxOccurs='2'/></xs:sequence>";
    let anything = sequence(&["<xs:any processContents='lax' minOccurs='0'/>"]);
    let source = xsd(&(derived(rivals, "restriction", &anything) + USES_BASE));
    assert!(accepts(&source.convert(Syntax::Xsd).unwrap().schema().unwrap(), "<b><f/><f>1</f></b>"));
}

#[test]
fn bounds_in_no_order_leave_no_value() {
    let source = rnc("element e { attribute a { xsd:duration { minInclusive = 'P1M' maxInclusive = 'P30D' } }? }");
    assert!(!source.convert(Syntax::Xsd).unwrap().text().contains("P1M"));
}

fn derivation(name: &str, way: &str, base: &str, attributes: &str, content: &str) -> String {
    format!(
        "<xs:complexType name='{name}' {attributes}><xs:complexContent><xs:{way} base='{base}'>{content}</xs:{way}>
        </xs:complexContent></xs:complexType>"
    )
}

const HEAD: &str = "<xs:element name='h' type='xs:int' abstract='true'/><xs:element name='o' substitutionGroup='h'/>";

#[test]
fn the_head_of_a_substitution_group_can_restrict_a_wildcard() {
    let base = format!("<xs:complexType name='B'>{}</xs:complexType>", sequence(&["<xs:any/>"]));
    let restriction = derivation("R", "restriction", "B", "", &sequence(&["<xs:element ref='h'/>"]));
    assert!(
        xsd(&format!("{HEAD}<xs:element name='p' substitutionGroup='h'/>{base}{restriction}")).breaches().is_empty()
    );
}

#[test]
fn an_abstract_head_leaves_no_empty_choice() {
    let model = "<xs:choice><xs:element ref='h' maxOccurs='unbounded'/><xs:element ref='o'/></xs:choice>";
    assert!(!repaired(&format!("{HEAD}{}", root(model))).text().contains("<xs:choice/>"));
}

#[test]
fn mixed_content_without_elements_cannot_restrict_one_element() {
    let base =
        format!("<xs:complexType name='B' mixed='true'>{}</xs:complexType>", sequence(&[&int("a", "minOccurs='0'")]));
    repaired(&format!("{base}{}", derivation("R", "restriction", "B", "mixed='true'", "<xs:sequence/>")));
}

#[test]
fn a_wildcard_that_would_lead_libxml2_to_a_name_twice_gets_a_sequence() {
    let is_shielded = |first: &str, last| {
        let any = "<xs:any namespace='urn:p' maxOccurs='unbounded'/>";
        let output =
            xsd(&root(&sequence(&[&int("a", first), any, &int(last, OPTIONAL)]))).convert(Syntax::Xsd).unwrap();
        assert_eq!(output.report().fidelity, Fidelity::Exact);
        output.text().contains("<xs:sequence maxOccurs=\"unbounded\">")
    };
    assert!(is_shielded("maxOccurs='unbounded'", "a"));
    assert!(!is_shielded("maxOccurs='unbounded'", "b"));
    assert!(!is_shielded("", "a"));
}

#[test]
fn a_name_that_a_substitution_group_brings_counts_for_a_wildcard() {
    let is_shielded = |affiliation: &str| {
        let model = sequence(&[
            "<xs:element ref='member' maxOccurs='unbounded'/>",
            "<xs:any namespace='urn:p' maxOccurs='unbounded'/>",
            "<xs:element ref='head' minOccurs='0'/>",
        ]);
        let output =
            xsd(&(root(&model) + &int("head", "") + &int("member", affiliation))).convert(Syntax::Xsd).unwrap();
        assert_eq!(output.report().fidelity, Fidelity::Exact);
        output.text().contains("<xs:sequence maxOccurs=\"unbounded\">")
    };
    assert!(is_shielded("substitutionGroup='head'"));
    assert!(!is_shielded(""));
}

#[test]
fn a_wildcard_that_a_repair_exposes_gets_a_sequence() {
    let group =
        format!("<xs:group name='g'>{}</xs:group>", sequence(&["<xs:any namespace='urn:p' maxOccurs='unbounded'/>"]));
    let round = sequence(&[&int("a", "maxOccurs='unbounded'"), &int("a", ""), "<xs:group ref='g'/>"]);
    let output = repaired(&(root(&round.replacen('>', " maxOccurs='unbounded'>", 1)) + &group));
    assert!(output.text().contains("<xs:any namespace=\"urn:p\"/>"), "{}", output.text());
}

#[test]
fn a_wildcard_that_repeats_in_a_choice_gets_a_sequence() {
    let model = format!("<xs:choice><xs:any namespace='urn:p' maxOccurs='unbounded'/>{}</xs:choice>", int("b", ""));
    assert!(repaired(&root(&model)).text().contains("<xs:sequence maxOccurs=\"unbounded\">"));
}

#[test]
fn an_attribute_that_a_repair_restates_gets_a_named_type() {
    let attribute =
        "<xs:attribute name='k'><xs:simpleType><xs:restriction base='xs:int'/></xs:simpleType></xs:attribute>";
    let types = format!("<xs:complexType name='T'>{attribute}</xs:complexType><xs:complexType name='O' mixed='true'/>");
    let namesakes = root(&sequence(&["<xs:element name='v' type='T'/>", "<xs:element name='v' type='O'/>"]));
    assert!(repaired(&format!("{namesakes}{types}")).text().contains("k.value"));
}

#[test]
fn a_named_type_stays_a_member_of_a_united_one() {
    let named = "<xs:simpleType name='S'><xs:restriction base='xs:date'/></xs:simpleType>";
    let nameless = "<xs:element name='v'><xs:simpleType><xs:restriction base='xs:int'/></xs:simpleType></xs:element>";
    let output = repaired(&format!("{named}{}", root(&sequence(&[nameless, "<xs:element name='v' type='S'/>"]))));
    assert!(output.text().contains("memberTypes=\"v.united.member S\""), "{}", output.text());
}

#[test]
fn an_extension_of_a_mixed_all_adds_no_sequence() {
    let members = ["a", "b", "c", "d", "e", "f"].map(|name| int(name, "")).concat();
    let all = format!("<xs:complexType name='T' mixed='true'><xs:all>{members}</xs:all></xs:complexType>");
    let schema = xsd(&format!("<xs:element name='r' type='T'/>{all}{}", derivation("U", "extension", "T", "", "")));
    let output = schema.union(&schema, Syntax::Xsd).unwrap();
    assert_eq!(output.text().matches("mixed=").count(), 1, "{}", output.text());
}

#[test]
fn an_empty_sequence_in_a_base_counts_as_it_does_for_xerces() {
    let rounds = format!("<xs:sequence minOccurs='0' maxOccurs='unbounded'>{}</xs:sequence>", int("a", ""));
    repaired(&derived(&sequence(&["<xs:sequence/>", &rounds]), "restriction", &sequence(&[&rounds])));
}
