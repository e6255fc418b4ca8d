//! TREX, RELAX Core, XDuce and DSD, end to end.

use hedgerow::{Fidelity, Relation, Schema, Syntax};
use itertools::Itertools;

use crate::support::{Sandbox, accepts, kinds, project, rnc, rtg, snapshot};

const EXAMPLES: [&str; 4] = ["letter.trex", "weather.rlx", "trail.q", "parcel.dsd"];

fn module(items: &str, root: &str) -> Schema {
    let head = "<module xmlns='http://www.xml.gr.jp/xmlns/relaxCore' relaxCoreVersion='1.0' targetNamespace=''>";
    let text = format!("{head}<interface><export label='{root}'/></interface>{items}</module>");
    let mut options = hedgerow::LoadOptions::default();
    options.closed_attributes = true;
    Schema::load_with("m.rlx", &std::collections::HashMap::from([("m.rlx".into(), text)]), &options).unwrap()
}

fn assert_equal(schema: &Schema, grammar: &str) {
    let found = schema.compare(&rtg(grammar)).unwrap();
    assert_eq!(found.relation, Relation::Equal, "{grammar}\n{:#?}", found.changes);
}

/// The constructions of Murata, Lee and Mani's taxonomy, each on a schema of our own.
#[test]
fn each_construction_gives_its_production_rules() {
    let leaves =
        ["x", "y", "z"].map(|name| format!("<elementRule label='{name}'><tag/><empty/></elementRule>")).concat();
    let rule = |role, child| format!("<elementRule role='{role}' label='top'><ref label='{child}'/></elementRule>");
    let shared_label =
        [rule("p", "x"), rule("p", "y"), rule("q", "z"), "<tag name='p'/><tag name='q'/>".into(), leaves].concat();
    assert_equal(
        &module(&shared_label, "top"),
        "start T  T -> p (X)  T -> p (Y)  T -> q (Z)  X -> x ()  Y -> y ()  Z -> z ()",
    );

    let program = "(* roots: Pond *) subtag toad <: frog  type Pond = pond[Frogs]  type Frogs = frog[], Frogs | ()";
    assert_equal(
        &Schema::parse(program, Syntax::Xduce).unwrap(),
        "start P  P -> pond (F*)  F -> frog ()  F -> toad ()",
    );

    let hedge = "<zeroOrMore><choice><element name='up'><ref name='run'/></element><element name='down'><ref name='run'/></element></choice></zeroOrMore>";
    let pattern = format!(
        "<grammar><start><element name='r'><ref name='run'/></element></start><define name='run'>{hedge}</define></grammar>"
    );
    assert_equal(
        &Schema::parse(&pattern, Syntax::Trex).unwrap(),
        "start R  R -> r (Run)  Run = (U | D)*  U -> up (Run)  D -> down (Run)",
    );

    let description = "<DSD IDRef='pond_name' DSDVersion='1.0'><ElementDef ID='pond_name' Name='name'><StringType/></ElementDef></DSD>";
    assert_equal(&Schema::parse(description, Syntax::Dsd).unwrap(), "start N  N -> name ($text)");
}

#[test]
fn every_command_works_on_each_example() {
    let sandbox = Sandbox::new();
    for name in EXAMPLES {
        let schema = Schema::load(project("grammars").join(name)).unwrap();
        assert!(schema.warnings().is_empty(), "{name}");
        assert!(schema.cover(0).unwrap().documents.iter().all(|document| accepts(&schema, document)), "{name}");
        for &to in Syntax::ALL {
            let output = schema.convert(to).unwrap();
            let is_equal = schema.compare(&output.schema().unwrap()).unwrap().relation == Relation::Equal;
            assert_eq!(is_equal, output.report().fidelity == Fidelity::Exact, "{name} to {to}");
        }
        let path = format!("grammars/{name}");
        for command in [
            "validate",
            "classify",
            "graph",
            "simplify -O rnc",
            "rewrite -O rtg --pass stg",
            &format!("subtract -O rnc {path}"),
        ] {
            assert_eq!(sandbox.run(&format!("{command} {path}")).code, 0, "{command} {path}");
        }
    }
    snapshot(
        "older",
        &EXAMPLES.map(|name| sandbox.transcript(&format!("convert grammars/{name} -O rnc --exact"))).join("\n"),
    );
}

#[test]
fn a_dsd_cannot_be_written() {
    let sandbox = Sandbox::new();
    for line in ["convert grammars/recipe.rnc out.dsd", "simplify grammars/parcel.dsd"] {
        let ran = sandbox.run(line);
        assert!(ran.code == 2 && ran.err.contains("only read"), "{}", ran.err);
    }
    assert!(!sandbox.path("out.dsd").exists());
}

#[test]
fn undeclared_attributes_are_allowed_unless_a_flag_forbids_them() {
    let sandbox = Sandbox::new();
    sandbox.write("odd.xml", "<station xmlns='urn:example:weather' odd=''><place/></station>");
    assert_eq!(sandbox.run("validate grammars/weather.rlx odd.xml").code, 0);
    assert_eq!(sandbox.run("validate grammars/weather.rlx odd.xml --closed-attributes").code, 1);
}

#[test]
fn relax_core_keeps_choices_of_attributes_as_roles() {
    let source =
        rnc("element a { attribute icon { xsd:int } | element b { xsd:date | xsd:int | element c { empty } } }");
    let output = source.convert(Syntax::Rlx).unwrap();
    assert_eq!(kinds(&output), ["wildcard"]);
    let result = output.schema().unwrap();
    assert!(
        ["<a icon='1' other=''/>", "<a><b>1</b></a>", "<a><b><c/></b></a>"].iter().all(|text| accepts(&result, text))
    );
    assert!(!["<a/>", "<a icon='1'><b>1</b></a>", "<a><b>x</b></a>"].iter().any(|text| accepts(&result, text)));
}

#[test]
fn text_that_cannot_come_first_is_pointed_out_to_msv() {
    for (content, is_late) in [
        ("b, text", true),
        ("attribute k { xsd:int }, (b, text)*", true),
        ("xsd:int | (b, text)", false),
        ("(attribute k { text }, text) | (b, text)", true),
        ("(attribute k { text }, text)?, b, text", true),
        ("attribute k { text }, b?, text", false),
        ("text | (b, text)", false),
        ("mixed { b }", false),
        ("attribute k { text }, b", false),
    ] {
        let output = rnc(&format!("start = element a {{ {content} }}  b = element b {{ empty }}"))
            .convert(Syntax::Trex)
            .unwrap();
        assert_eq!((output.text().contains("MSV"), output.report().fidelity), (is_late, Fidelity::Exact), "{content}");
    }
}

#[test]
fn relax_core_forbids_what_a_wildcard_leaves_out() {
    let output = rnc("element a { attribute * - k { text }* }").convert(Syntax::Rlx).unwrap();
    assert_eq!(output.report().fidelity, Fidelity::Exact, "{}", output.text());
}

#[test]
fn a_wildcard_for_one_attribute_is_validated_and_is_a_loss_elsewhere() {
    let schema = Schema::parse("<element name='r'><attribute><anyName/></attribute></element>", Syntax::Trex).unwrap();
    assert!(accepts(&schema, "<r a=''/>") && !accepts(&schema, "<r a='' b=''/>"));
    assert_ne!(schema.convert(Syntax::Rnc).unwrap().report().fidelity, Fidelity::Exact);
}

#[test]
fn what_points_somewhere_is_a_note() {
    let declaration =
        "<AttributeDecl Name='to' IDType='IDRef'><PointsTo><Attribute Name='id'/></PointsTo></AttributeDecl>";
    let text = format!("<DSD IDRef='r' DSDVersion='1.0'><ElementDef ID='r'>{declaration}</ElementDef></DSD>");
    let output = Schema::parse(&text, Syntax::Dsd).unwrap().convert(Syntax::Rnc).unwrap();
    assert!(output.report().notes.iter().any(|note| note.contains("PointsTo")) && kinds(&output).is_empty());
}

#[test]
fn a_program_can_import_a_dtd_and_have_its_root_chosen_by_type() {
    let sandbox = Sandbox::new();
    sandbox.write("note.dtd", "<!ELEMENT note (#PCDATA)>");
    sandbox.write("main.q", "import_dtd (prefix = \"D\" namespace = \"urn:n\") \"note.dtd\"  type Pad = pad[Dnote+]");
    sandbox.write("pad.xml", "<pad><note xmlns='urn:n'>x</note></pad>").write("note.xml", "<note xmlns='urn:n'/>");
    let codes = ["pad.xml --root Pad", "note.xml", "note.xml --root Pad"]
        .map(|rest| sandbox.run(&format!("validate main.q {rest}")).code);
    assert_eq!(codes, [0, 0, 1]);
}

#[test]
fn text_that_is_demanded_is_a_datatype_where_it_can_be() {
    let source = rtg("start A  A -> a (@k($chars), B)  B -> b ($chars)");
    for syntax in [Syntax::Rnc, Syntax::Xsd, Syntax::Trex] {
        assert_eq!(source.convert(syntax).unwrap().report().fidelity, Fidelity::Exact, "{syntax}");
    }
}

#[test]
fn types_that_have_lost_their_xsi_type_are_still_compared() {
    let kind = |n| {
        format!(
            "<xs:complexType name='t{n}'><xs:sequence><xs:element name='e{n}' type='xs:int'/></xs:sequence></xs:complexType>"
        )
    };
    let source = crate::support::xsd(&format!("<xs:element name='r'/>{}", (0..30).map(kind).join("")));
    assert_eq!(
        source.compare(&source.convert(Syntax::Xduce).unwrap().schema().unwrap()).unwrap().relation,
        Relation::Wider
    );
}
