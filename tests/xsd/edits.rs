//! XSD to XSD changes only what it must.

use std::collections::HashMap;
use std::path::PathBuf;

use hedgerow::{Fidelity, LoadOptions, Output, OutputOptions, Pass, Relation, Schema, Syntax};
use itertools::Itertools;

use crate::support::{Sandbox, accepts, kinds, project, snapshot, xsd, xsd_text};

/// Each file is its name, the attributes of its root, and its components. The first is the main one.
fn load(files: &[(&str, &str, &str)], roots: &[&str]) -> Schema {
    let text = |attributes: &str, components: &str| xsd_text(components).replacen('>', &format!(" {attributes}>"), 1);
    let texts: HashMap<PathBuf, String> = files.iter().map(|file| (file.0.into(), text(file.1, file.2))).collect();
    let mut options = LoadOptions::default();
    options.roots = roots.iter().map(|&root| root.into()).collect();
    Schema::load_with(files[0].0, &texts, &options).unwrap()
}

fn with(change: fn(&mut OutputOptions)) -> OutputOptions {
    let mut options = OutputOptions::from(Syntax::Xsd);
    change(&mut options);
    options
}

fn names(output: &Output) -> Vec<&str> {
    output.files().iter().map(|file| file.name.as_str()).collect()
}

fn holding(name: &str, particles: &str) -> String {
    format!(
        "<xs:element name='{name}'><xs:complexType><xs:sequence>{particles}</xs:sequence></xs:complexType></xs:element>"
    )
}

#[test]
fn flags_and_passes_keep_derivations_and_keys() {
    let source = Schema::load(project("grammars/invoice.xsd")).unwrap();
    let plain = source.convert(Syntax::Xsd).unwrap();
    let counts = |output: &Output| {
        ["<xs:extension", "<xs:restriction", "<xs:key", "<xs:unique", "<xs:documentation"]
            .map(|tag| output.text().matches(tag).count())
    };
    let passes = [Pass::Nf1, Pass::Merge, Pass::Determinize, Pass::Stg, Pass::Disambiguate];
    for output in [
        source.convert(with(|options| options.jaxb = true)),
        source.convert(with(|options| options.flatten = true)),
        source.rewrite(&passes, Syntax::Xsd),
    ] {
        let output = output.unwrap();
        assert_eq!((output.report().fidelity, counts(&output)), (Fidelity::Exact, counts(&plain)));
    }
    let global = source.convert(with(|options| options.global_elements = true)).unwrap();
    assert_eq!((kinds(&global), counts(&global)), (vec!["root"], counts(&plain)));
}

#[test]
fn flattening_gives_one_file_for_each_namespace_whatever_the_defaults() {
    let main = format!(
        "<xs:include schemaLocation='part.xsd'/><xs:include schemaLocation='common.xsd'/>{}",
        holding("r", "<xs:element name='k' type='P' id='i'/>")
    );
    let part = "<xs:include schemaLocation='common.xsd'/><xs:import namespace='urn:o' schemaLocation='other.xsd'/>
        <xs:complexType name='P' id='i'><xs:sequence><xs:element name='k' type='m:C'/><xs:element ref='o:x'/></xs:sequence></xs:complexType>";
    let common = "<!-- Shared. --><xs:simpleType name='C'><xs:restriction base='Q'><xs:enumeration value='v'/></xs:restriction></xs:simpleType>
        <xs:simpleType name='Q'><xs:restriction base='xs:QName'/></xs:simpleType>";
    let source = load(
        &[
            ("main.xsd", "targetNamespace='urn:m' xmlns='urn:m' elementFormDefault='qualified'", &main),
            ("part.xsd", "targetNamespace='urn:m' xmlns:m='urn:m' xmlns:o='urn:o' blockDefault='#all'", part),
            ("common.xsd", "", common),
            ("other.xsd", "targetNamespace='urn:o'", "<xs:element name='x' type='xs:int'/>"),
        ],
        &[],
    );
    let output = source.convert(with(|options| options.flatten = true)).unwrap();
    assert_eq!((output.report().fidelity, names(&output)), (Fidelity::Exact, vec!["schema.xsd", "other.xsd"]));
    snapshot("xsd-flattened", output.text());
}

#[test]
fn flattening_applies_redefinitions() {
    let extended = "<xs:complexContent><xs:extension base='T'><xs:group ref='g'/></xs:extension></xs:complexContent>";
    let main = format!(
        "<xs:redefine schemaLocation='old.xsd'><xs:complexType name='T'>{extended}</xs:complexType>
        <xs:simpleType name='S'><xs:restriction base='S'><xs:maxInclusive value='5'/></xs:restriction></xs:simpleType>
        <xs:group name='g'><xs:choice><xs:group ref='g'/><xs:element name='c' type='S'/></xs:choice></xs:group></xs:redefine>"
    );
    let old =
        "<xs:element name='r' type='T'/><xs:complexType name='T'><xs:attribute name='x' type='S'/></xs:complexType>
        <xs:simpleType name='S'><xs:restriction base='xs:int'/></xs:simpleType><xs:element name='any'/>
        <xs:group name='g'><xs:sequence><xs:element name='b'/></xs:sequence></xs:group>";
    let source = load(&[("main.xsd", "", &main), ("old.xsd", "", old)], &[]);
    assert!(source.convert(Syntax::Xsd).unwrap().text().contains("<xs:redefine"));
    let output = source.convert(with(|options| options.flatten = true)).unwrap();
    assert_eq!((output.report().fidelity, names(&output)), (Fidelity::Exact, vec!["schema.xsd"]));
    assert!(
        accepts(&output.schema().unwrap(), "<r x='5'><c>1</c></r>")
            && !accepts(&output.schema().unwrap(), "<r x='6'><b/></r>")
    );
}

#[test]
fn two_imports_of_one_namespace_become_one() {
    let main =
        "<xs:import namespace='urn:p' schemaLocation='a.xsd'/><xs:import namespace='urn:p' schemaLocation='b.xsd'/>
        <xs:element name='r' type='p:B'/>";
    let source = load(
        &[
            ("main.xsd", "xmlns:p='urn:p'", main),
            ("a.xsd", "targetNamespace='urn:p'", "<xs:complexType name='A'/>"),
            ("b.xsd", "targetNamespace='urn:p'", "<xs:complexType name='B'/>"),
        ],
        &[],
    );
    let output = source.convert(Syntax::Xsd).unwrap();
    assert_eq!(output.text().matches("<xs:import").count(), 1);
    assert!(output.files()[1].text.contains(r#"<xs:include schemaLocation="b.xsd"/>"#));
    assert!(output.warnings()[0].message().contains("now includes this one"));
}

#[test]
fn a_subset_drops_what_its_roots_do_not_need() {
    let main = format!(
        "<xs:include schemaLocation='hub.xsd'/><xs:import namespace='urn:o' schemaLocation='other.xsd'/>{}{}",
        holding("order", "<xs:element ref='line'/>"),
        holding("memo", "<xs:element ref='o:x'/>")
    );
    let files = [
        ("main.xsd", "xmlns:o='urn:o'", &*main),
        ("hub.xsd", "", "<xs:include schemaLocation='lines.xsd'/><xs:complexType name='Unused'/>"),
        ("other.xsd", "targetNamespace='urn:o'", "<xs:element name='x' type='xs:int'/>"),
        (
            "lines.xsd",
            "",
            "<xs:element name='line' type='Line'/><xs:complexType name='Line'/>
            <xs:complexType name='Gift'><xs:complexContent><xs:extension base='Line'/></xs:complexContent></xs:complexType>",
        ),
    ];
    let output = load(&files, &["order"]).simplify(Syntax::Xsd).unwrap().output;
    assert_eq!((output.report().fidelity, names(&output)), (Fidelity::Exact, vec!["schema.xsd", "lines.xsd"]));
    // `xsi:type` can name the derived type.
    assert!(output.files()[1].text.contains("Gift") && !output.text().contains("memo"));
    let output = load(&files, &["memo"]).simplify(Syntax::Xsd).unwrap().output;
    assert_eq!((kinds(&output), names(&output)), (vec!["root"], vec!["schema.xsd", "other.xsd"]));
}

#[test]
fn elements_that_must_stay_global_do_not_stop_a_subset() {
    let sandbox = Sandbox::new();
    let members =
        "<xs:element name='head' type='xs:int' abstract='true'/><xs:element name='member' substitutionGroup='head'/>";
    sandbox.write(
        "s.xsd",
        xsd_text(&format!("{}{members}<xs:element name='other'/>", holding("r", "<xs:element ref='head'/>"))),
    );
    let ran = sandbox.run("simplify s.xsd out.xsd --root r");
    assert!(ran.code == 0 && ran.err.contains("element `member` must stay global"), "{}", ran.err);
    assert!(!sandbox.read("out.xsd").contains("other"));
    assert_eq!(sandbox.run("compare s.xsd out.xsd --root r --require equal").code, 0);
    assert_eq!(sandbox.run("simplify s.xsd exact.xsd --root r --exact").code, 1);
}

#[test]
fn only_simplifying_drops_what_a_lax_wildcard_looks_up() {
    let components = holding("r", "<xs:any processContents='lax'/>") + "<xs:element name='n' type='xs:int'/>";
    let output = load(&[("s.xsd", "", &components)], &["r"]).convert(Syntax::Xsd).unwrap();
    assert!(kinds(&output) == ["root"] && !accepts(&output.schema().unwrap(), "<r><n>x</n></r>"));
    let source = load(&[("s.xsd", "", &components)], &["r"]);
    let kept = source.simplify(with(|options| options.keep_lax_wildcards = true)).unwrap().output;
    assert_eq!(kept.text(), output.text());
    let small = source.simplify(Syntax::Xsd).unwrap().output;
    assert!(kinds(&small) == ["wildcard"] && !small.text().contains("xs:int"), "{}", small.text());
    let strict = load(&[("s.xsd", "", &components.replace("lax", "strict"))], &["r"]);
    assert_eq!(kinds(&strict.simplify(Syntax::Xsd).unwrap().output), ["root"]);
}

#[test]
fn a_local_element_can_become_the_root() {
    let source = load(&[("s.xsd", "targetNamespace='urn:t'", &holding("r", &holding("inner", "")))], &["inner"]);
    let output = source.convert(Syntax::Xsd).unwrap();
    assert_eq!(output.report().fidelity, Fidelity::Exact);
    assert!(accepts(&output.schema().unwrap(), "<inner/>"));
}

#[test]
fn a_keyref_keeps_its_key() {
    let source = xsd("<xs:element name='a'><xs:complexType><xs:attribute name='x'/></xs:complexType>
        <xs:keyref name='r' refer='k'><xs:selector xpath='b'/><xs:field xpath='@x'/></xs:keyref></xs:element>
        <xs:group name='g'><xs:sequence><xs:element name='b' type='xs:int'>
        <xs:key name='k'><xs:selector xpath='.'/><xs:field xpath='.'/></xs:key></xs:element></xs:sequence></xs:group>");
    assert!(source.simplify(Syntax::Xsd).unwrap().output.text().contains("<xs:key name=\"k\""));
}

#[test]
fn the_local_pass_retypes_only_the_namesakes() {
    let p = "<xs:element name='n' type='xs:int'/>";
    let q = "<xs:element name='n' type='xs:date'/>";
    let source = xsd(&format!("{}{}<xs:element name='r' type='xs:byte'/>", holding("p", p), holding("q", q)));
    let output = source.rewrite(&[Pass::Ltg], Syntax::Xsd).unwrap();
    assert!(
        output.text().contains(r#"memberTypes="xs:int xs:date""#)
            && output.text().contains(r#"name="r" type="xs:byte""#)
    );
    assert_eq!(kinds(&output).into_iter().unique().collect_vec(), ["competing-types"]);
    assert_eq!(source.compare(&output.schema().unwrap()).unwrap().relation, Relation::Wider);
}

#[test]
fn names_that_meet_in_java_get_hints() {
    let children = "<xs:element name='Frame_Rate' type='xs:float'/><xs:element name='FrameRate' type='xs:float'/>";
    let source = xsd(&format!(
        "{}<xs:element name='list-item' type='xs:int'/><xs:element name='listItem' type='xs:int'/>
        <xs:complexType name='Track'><xs:simpleContent><xs:extension base='xs:int'><xs:attribute name='value'/>
        </xs:extension></xs:simpleContent></xs:complexType>",
        holding("track", children)
    ));
    let output = source.convert(with(|options| options.jaxb = true)).unwrap();
    let hints = output.text().lines().map(str::trim).filter(|line| line.starts_with("<jaxb:")).collect_vec();
    let expected = [
        ("class", "Track2"),
        ("property", "frameRate2"),
        ("factoryMethod", "ListItem2"),
        ("property", "valueAttribute"),
    ];
    assert_eq!(
        hints.into_iter().sorted().collect_vec(),
        expected.map(|(kind, name)| format!(r#"<jaxb:{kind} name="{name}"/>"#)).into_iter().sorted().collect_vec()
    );
}

#[test]
fn a_declaration_moves_only_where_it_means_the_same() {
    const OTHER: &str = "<xs:any namespace='##other' processContents='skip'/>";
    let main = format!("<xs:import schemaLocation='n.xsd'/>{}", holding("r", "<xs:element ref='n'/>"));
    let files = [("s.xsd", "targetNamespace='urn:t'", &*main), ("n.xsd", "", &holding("n", OTHER))];
    let subset = load(&files, &["r"]).convert(Syntax::Xsd).unwrap();
    assert!(accepts(&subset.schema().unwrap(), "<t:r xmlns:t='urn:t'><n><t:x/></n></t:r>"));

    let source = load(&[("s.xsd", "targetNamespace='urn:t'", &holding("r", &holding("n", OTHER)))], &[]);
    assert_eq!(
        source.convert(with(|options| options.global_elements = true)).unwrap().report().fidelity,
        Fidelity::Exact
    );
}

#[test]
fn a_chameleon_can_refer_to_an_element_that_became_global() {
    let part = holding("r", "<xs:element name='x' type='xs:int'/>");
    let source = load(
        &[("s.xsd", "targetNamespace='urn:t'", "<xs:include schemaLocation='c.xsd'/>"), ("c.xsd", "", &part)],
        &[],
    );
    assert_eq!(kinds(&source.convert(with(|options| options.global_elements = true)).unwrap()), ["root"]);
}

#[test]
fn fixed_names_are_alike_only_in_one_namespace() {
    let fixed = |uri| holding(uri, &format!("<xs:element xmlns:p='urn:{uri}' name='q' type='xs:QName' fixed='p:x'/>"));
    let output = xsd(&(fixed("a") + &fixed("b"))).convert(with(|options| options.global_elements = true)).unwrap();
    assert_eq!(output.report().fidelity, Fidelity::Exact);
}

#[test]
fn a_second_import_may_redefine_the_first() {
    let import = |file| format!("<xs:import namespace='urn:u' schemaLocation='{file}'/>");
    let simple = |base| format!("<xs:simpleType name='A'><xs:restriction base='{base}'/></xs:simpleType>");
    let own = "targetNamespace='urn:u' xmlns='urn:u'";
    let main = import("u.xsd") + &import("v.xsd") + "<xs:element name='r' type='u:A'/>";
    let second = format!("<xs:redefine schemaLocation='u.xsd'>{}</xs:redefine>", simple("A"));
    let source =
        load(&[("s.xsd", "xmlns:u='urn:u'", &main), ("u.xsd", own, &simple("xs:int")), ("v.xsd", own, &second)], &[]);
    let output = source.convert(Syntax::Xsd).unwrap();
    assert!(output.files().iter().all(|file| !file.text.contains("redefine")));
}

#[test]
fn what_goes_leaves_its_annotations() {
    let include = "<xs:include schemaLocation='p.xsd'><xs:annotation><xs:documentation>why</xs:documentation></xs:annotation></xs:include>";
    let main = include.to_owned() + &holding("r", "<xs:element ref='a' f:mark='kept' id='first'/>");
    let files =
        [("s.xsd", "xmlns:f='urn:f'", &*main), ("p.xsd", "", "<xs:element name='a' type='xs:int'/><!-- last -->")];
    let output = load(&files, &["r"]).convert(with(|options| options.flatten = true)).unwrap();
    for part in [">why<", r#"f:mark="kept""#, r#"id="first""#, "<!-- last -->"] {
        assert!(output.text().contains(part), "{part}: {}", output.text());
    }
}

#[test]
fn a_hint_in_a_group_suits_every_class_that_has_it() {
    let with_group =
        |name, child| holding(name, &format!("<xs:element name='{child}' type='xs:int'/><xs:group ref='g'/>"));
    let source = xsd(&format!(
        "<xs:group name='g'><xs:sequence><xs:element name='a' type='xs:int'/></xs:sequence></xs:group>{}{}
        <xs:complexType name='T'><xs:attribute name='class'/><xs:attribute name='clazz'/></xs:complexType>",
        holding("r", "<xs:group ref='g'/><xs:element name='A' type='xs:int'/>"),
        with_group("q", "a_")
    ));
    let output = source.convert(with(|options| options.jaxb = true)).unwrap();
    for name in ["a2", "a3", "clazzAttribute"] {
        assert_eq!(
            output.text().matches(&format!(r#"<jaxb:property name="{name}"/>"#)).count(),
            1,
            "{}",
            output.text()
        );
    }
}

#[test]
fn a_root_keeps_the_heads_whose_type_it_has() {
    let keyed = "<xs:element name='c' type='xs:int'><xs:key name='k'><xs:selector xpath='.'/><xs:field xpath='.'/></xs:key></xs:element>";
    let main = "<xs:include schemaLocation='h.xsd'/><xs:element name='r' substitutionGroup='m'/><xs:element name='m' substitutionGroup='h'/>";
    let own = "targetNamespace='urn:t' xmlns='urn:t'";
    let subset =
        load(&[("s.xsd", own, main), ("h.xsd", own, &holding("h", keyed))], &["r"]).convert(Syntax::Xsd).unwrap();
    assert!(accepts(&subset.schema().unwrap(), "<t:r xmlns:t='urn:t'><c>1</c></t:r>"));
}

#[test]
fn uniting_types_adds_no_demand() {
    let unique = "<xs:unique name='u'><xs:selector xpath='*/v'/><xs:field xpath='@n'/></xs:unique>";
    let with_v = |parent, attribute| {
        let declared = format!("<xs:complexType><xs:attribute {attribute}/></xs:complexType>");
        holding(parent, &format!("<xs:element name='v' maxOccurs='2'>{declared}</xs:element>"))
    };
    for (first, second, children) in [
        ("name='a' type='xs:ID'", "name='a' type='xs:token'", "<p><v/></p><q><v a='x'/><v a='x'/></q>"),
        ("name='a' type='xs:IDREF'", "name='a' type='xs:anyURI'", "<p><v/></p><q><v a='x'/></q>"),
        ("name='a' type='xs:ID'", "name='a' type='xs:IDREF'", "<p><v a='x'/></p><q><v a='x'/></q>"),
        ("name='n' default='1'", "name='b'", "<p><v/></p><q><v/></q>"),
    ] {
        let root = holding("r", &(with_v("p", first) + &with_v("q", second)));
        let source = xsd(&format!("{}{unique}</xs:element>", root.strip_suffix("</xs:element>").unwrap()));
        let result = source.rewrite(&[Pass::Ltg], Syntax::Xsd).unwrap().schema().unwrap();
        let document = format!("<r>{children}</r>");
        assert!(accepts(&source, &document) && accepts(&result, &document), "{first} and {second}");
    }
}
