//! `simplify` with examples, dropped names and chosen roots.

use hedgerow::{Example, Fidelity, Output, Schema, SimplifyOptions, Syntax};

use crate::support::{Sandbox, accepts, kinds, rnc, xsd, xsd_text};

const XSI: &str = "xmlns:xsi='http://www.w3.org/2001/XMLSchema-instance' xmlns:xs='http://www.w3.org/2001/XMLSchema'";

fn subset(source: &Schema, examples: &[&str], drop: &[&str]) -> Output {
    let mut how = SimplifyOptions::default();
    how.examples = examples.iter().map(|example| Example::document("example.xml", example)).collect();
    how.drop = drop.iter().map(|name| name.to_string()).collect();
    let output = source.simplify_with(&how, source.syntax()).unwrap().output;
    assert!(!output.report().notes.iter().any(|note| note.contains("made anew")), "{:?}", output.report());
    assert!(matches!(kinds(&output)[..], [] | ["subset"]), "{:?}", output.report());
    output
}

fn rejects(output: &Output, document: &str) -> bool {
    !accepts(&output.schema().unwrap(), document)
}

fn has_note(output: &Output, text: &str) -> bool {
    output.report().notes.iter().any(|note| note.contains(text))
}

/// A global element `r` whose type has this content.
fn root(content: &str) -> String {
    format!("<xs:element name='r'><xs:complexType>{content}</xs:complexType></xs:element>")
}

#[test]
fn relax_ng_keeps_its_definitions_and_documentation() {
    let source = rnc("start = pond\n## Still water.\npond = element pond { attribute depth { xsd:int }?, animal* }\n\
         animal = frog | newt\nfrog = element frog | toad { empty }\nnewt = element newt { empty }");
    let output = subset(&source, &["<pond><frog/></pond>"], &[]);
    let text = output.text();
    assert!(text.contains("## Still water.") && text.contains("animal*"), "{text}");
    assert!(["newt", "toad", "depth", "notAllowed"].iter().all(|gone| !text.contains(gone)), "{text}");
}

#[test]
fn a_name_stays_only_where_an_example_has_it() {
    let source = rnc("start = element r { x?, element a { x? } }  x = element x { empty }");
    let output = subset(&source, &["<r><x/><a/></r>"], &[]);
    assert!(rejects(&output, "<r><a><x/></a></r>") && !rejects(&output, "<r><a/></r>"));
}

#[test]
fn a_dropped_name_stays_where_it_is_required() {
    let source = rnc("start = element r { (x, y)?, element a { x }, items }\n\
         x = element x { attribute x { text }? }  y = element y { empty }\nitems = element items { (items | x)+ }");
    let output = subset(&source, &[], &["x"]);
    assert!(!output.text().contains("element y") && !output.text().contains("attribute"), "{}", output.text());
    assert!(has_note(&output, "the element `x` stays where it is required: in `a` (schema.rnc:1:30), `items` ("));
    let output = subset(&source, &[], &["@x"]);
    assert!(output.text().contains("element y") && output.report().notes.is_empty());
}

#[test]
fn a_rule_outlives_its_place_if_it_is_about_what_stays() {
    let rule = |context| format!("[ s:rule [ context = '{context}' s:assert [ test = '@n' 'No n.' ] ] ]");
    let source = rnc(&format!(
        "namespace s = 'http://purl.oclc.org/dsdl/schematron'
         element r {{ attribute n {{ text }}?, {} element a {{ empty }}?, {} element b {{ empty }}? }}",
        rule("r"),
        rule("b")
    ));
    let output = subset(&source, &["<r n=''/>"], &[]);
    assert!(output.text().contains(r#"context = "r""#), "{}", output.text());
    assert!(has_note(&output, "of the 2 Schematron assertions, 1 went"), "{}", output.text());
}

#[test]
fn a_subset_that_needs_everything_is_exact() {
    let output = subset(&rnc("element r { element a { text }? }"), &["<r><a/></r>"], &[]);
    assert_eq!(output.report().fidelity, Fidelity::Exact);
}

#[test]
fn a_dtd_keeps_defaults_and_room_for_blanks() {
    let text =
        "<!ELEMENT r (a?, b?)> <!ATTLIST r class CDATA 'x' n CDATA #IMPLIED> <!ELEMENT a EMPTY> <!ELEMENT b EMPTY>";
    let source = Schema::parse(text, Syntax::Dtd).unwrap();
    let output = subset(&source, &["<r/>"], &[]);
    assert!(output.text().contains("EMPTY") && output.text().contains("class") && rejects(&output, "<r n=''/>"));
    let output = subset(&source, &["<r><!-- none --></r>"], &[]);
    assert!(!rejects(&output, "<r> </r>") && rejects(&output, "<r><b/></r>"));
}

#[test]
fn an_xsd_keeps_room_for_blanks() {
    let source = xsd(&root("<xs:sequence><xs:element name='a' type='xs:int' minOccurs='0'/></xs:sequence>"));
    assert!(subset(&source, &["<r>\n</r>"], &[]).text().matches("<xs:sequence").count() == 2);
    assert!(!subset(&source, &["<r/>"], &[]).text().contains("sequence"));
}

#[test]
fn a_wildcard_gives_way_to_the_elements_that_it_took() {
    let globals = "<xs:element name='a' type='xs:int'/><xs:element name='b' type='xs:int'/>";
    let source = xsd(&(root("<xs:sequence><xs:any processContents='lax'/></xs:sequence>") + globals));
    let output = subset(&source, &["<r><a>1</a></r>"], &[]);
    assert!(!output.text().contains("xs:any") && !output.text().contains(r#""b""#), "{}", output.text());
    // An element without a declaration needs the wildcard, which must then not take a `b` that the source rejects.
    let output = subset(&source, &["<r><other/></r>"], &[]);
    assert!(rejects(&output, "<r><b>x</b></r>") && rejects(&output, "<r><other><b>x</b></other></r>"));
    assert!(has_note(&output, "`a` and 1 more stay, abstract"));
}

#[test]
fn an_untyped_element_keeps_nothing_in() {
    let lorry = "<xs:element name='lorry' type='xs:int'/><xs:element name='van' type='xs:int'/>";
    let source = xsd(&(root("<xs:sequence><xs:element name='v'/></xs:sequence>") + lorry));
    for example in ["<r><v>x</v></r>".into(), format!("<r {XSI}><v xsi:type='xs:int'>1</v></r>")] {
        assert!(!subset(&source, &[&example], &[]).text().contains("lorry"));
    }
    assert!(rejects(&subset(&source, &["<r><v><van>1</van></v></r>"], &[]), "<r><v><lorry>x</lorry></v></r>"));
}

#[test]
fn an_attribute_stays_where_a_wildcard_or_a_key_would_miss_it() {
    let source = xsd(&root("<xs:attribute name='n' type='xs:int'/><xs:anyAttribute processContents='skip'/>"));
    assert!(has_note(&subset(&source, &[], &["n"]), "`n` stays where a wildcard would take it unchecked: in `r`"));
    assert!(rejects(&subset(&source, &["<r other=''/>"], &[]), "<r n='x'/>"));
    assert!(!subset(&source, &["<r/>"], &[]).text().contains("ttribute"));
    let source = xsd("<xs:element name='r'><xs:complexType><xs:sequence><xs:element name='i' maxOccurs='2'><xs:complexType>
          <xs:attribute name='n' type='xs:int' default='1'/></xs:complexType></xs:element></xs:sequence></xs:complexType>
          <xs:unique name='u'><xs:selector xpath='i'/><xs:field xpath='@n'/></xs:unique></xs:element>");
    let output = subset(&source, &[], &["n"]);
    assert!(rejects(&output, "<r><i/><i/></r>") && has_note(&output, "a key or a test depends on it"));
}

#[test]
fn keys_go_with_their_elements_unless_another_refers_to_them() {
    let key = |tag, name, path| {
        format!("<xs:{tag} name={name}><xs:selector xpath='{path}'/><xs:field xpath='.'/></xs:{tag}>")
    };
    let int = |name| format!("<xs:element name='{name}' type='xs:int' minOccurs='0'/>");
    let source = xsd(&format!(
        "<xs:element name='r'><xs:complexType><xs:sequence>
           <xs:element name='list' minOccurs='0'><xs:complexType><xs:sequence>{}</xs:sequence></xs:complexType>{}</xs:element>
           {}{}</xs:sequence></xs:complexType>{}{}</xs:element>",
        int("item"), key("key", "'k'", "item"), int("use"), int("tag"), key("keyref", "'l' refer='k'", "use"), key("unique", "'tags'", "tag"),
    ));
    let output = subset(&source, &[], &["list", "tag"]);
    assert!(rejects(&output, "<r><use>1</use></r>") && !output.text().contains("tag"), "{}", output.text());
    assert!(has_note(&output, "`list` stays where a key or a test depends on it"));
}

#[test]
fn only_the_substitutes_and_the_types_that_are_used_stay() {
    let extension = |name| {
        format!(
            "<xs:complexType name='{name}'><xs:complexContent><xs:extension base='T'/></xs:complexContent></xs:complexType>"
        )
    };
    let source = xsd(&format!(
        "{}<xs:element name='head' type='T'/><xs:complexType name='T'/>{}{}
         <xs:element name='used' substitutionGroup='head'/><xs:element name='idle' substitutionGroup='head'/>",
        root("<xs:sequence><xs:element ref='head'/></xs:sequence>"),
        extension("Named"),
        extension("Idle"),
    ));
    let output = subset(&source, &[&format!("<r {XSI}><used xsi:type='Named'/></r>")], &[]);
    assert!(!output.text().contains("dle") && rejects(&output, "<r><head/></r>"), "{}", output.text());
    let output = subset(&source, &[], &["head", "idle"]);
    assert!(
        rejects(&output, "<r><head/></r>") && !output.text().contains("idle") && !rejects(&output, "<r><used/></r>")
    );
}

#[test]
fn a_subset_for_xjc_has_the_hints_that_it_needs() {
    let spare =
        "<xs:element name='spare'><xs:annotation><xs:documentation>Nothing here uses this, and so it makes room.
        </xs:documentation></xs:annotation></xs:element>";
    let clash = "<xs:sequence><xs:element name='id' type='xs:int'/></xs:sequence><xs:attribute name='ID'/>";
    let source = xsd(&(root(clash) + spare));
    assert!(subset(&source, &["<r ID=''><id>1</id></r>"], &[]).text().contains("jaxb:property"));
    assert!(!subset(&source, &["<r><id>1</id></r>"], &[]).text().contains("jaxb"));
}

#[test]
fn a_widening_of_another_syntax_is_held_against_the_whole_source() {
    let source = rnc("element r { attribute p { text }?, element a { empty }?, element b { empty }? }");
    let mut how = SimplifyOptions::default();
    how.examples.push(Example::document("r.xml", "<r p=''><a/></r>"));
    let output = source.simplify_with(&how, Syntax::Dtd).unwrap().output;
    assert_eq!((output.report().fidelity, kinds(&output)), (Fidelity::Different, vec!["subset", "root"]));
    let witness = output.report().losses[0].witness.as_ref().unwrap();
    assert!(accepts(&source, witness) && rejects(&output, witness));
}

#[test]
fn an_untyped_element_below_a_chosen_root_lets_the_rest_go() {
    let sandbox = Sandbox::new();
    let lorry = "<xs:element name='lorry' type='Lorry'/><xs:complexType name='Lorry'>";
    let schema = |inner| {
        xsd_text(&format!(
            "{}{lorry}{inner}</xs:complexType>",
            root("<xs:sequence><xs:element name='v'/></xs:sequence>")
        ))
    };
    sandbox.write("plain.xsd", schema("")).write("int.xml", format!("<r {XSI}><v xsi:type='xs:int'>1</v></r>"));
    let ran = sandbox.run("simplify plain.xsd out.xsd --root r");
    assert!(ran.err.contains("wildcard (1 loss)") && ran.err.contains("xsi-type (1 loss)"), "{}", ran.err);
    assert!(!sandbox.read("out.xsd").contains("Lorry"));
    assert_eq!(sandbox.run("validate out.xsd int.xml").code, 0);
    assert_eq!(sandbox.run("simplify plain.xsd out.xsd --root r --exact --allow root").code, 0);
    assert!(sandbox.read("out.xsd").contains("Lorry"));
    // Without the lorry, `anyType` would hold its `r` against the global one.
    sandbox.write("local.xsd", schema("<xs:sequence><xs:element name='r' type='xs:int'/></xs:sequence>"));
    sandbox.write("lorry.xml", "<r><v><lorry><r>1</r></lorry></v></r>");
    assert_eq!(sandbox.run("simplify local.xsd out.xsd --root r").code, 0);
    assert_eq!(sandbox.run("validate out.xsd lorry.xml").code, 0);
}

#[test]
fn documentation_is_not_copied_until_a_subset_is_larger_than_its_source() {
    let sandbox = Sandbox::new();
    let note = "<xs:element name='n' type='xs:int'><xs:annotation><xs:documentation>Free text.</xs:documentation></xs:annotation></xs:element>";
    let twice =
        "<xs:sequence><xs:element ref='n'/><xs:element name='x' type='xs:int'/><xs:element ref='n'/></xs:sequence>";
    sandbox.write("s.xsd", xsd_text(&(root(twice) + note)));
    for flags in ["", " --keep-global"] {
        assert_eq!(sandbox.run(&format!("simplify s.xsd --root r{flags}")).out.matches("Free text.").count(), 1);
    }
}

#[test]
fn a_folder_gives_its_documents_and_they_are_inputs() {
    let sandbox = Sandbox::new();
    sandbox.write("s.rnc", "element r { element a { xsd:int }?, element b { empty }?, element c { empty }? }");
    sandbox.write("docs/a.xml", "<r><a>1</a></r>").write("docs/more/b.dat", "\u{FEFF}<r><b/></r>");
    sandbox.write("docs/README", "Examples.").write("docs/catalog.xml", "<catalog/>").write("docs/.hidden.xml", "<");
    let ran = sandbox.run("simplify s.rnc out.rnc --example docs --depfile out.d");
    assert!(ran.code == 0 && ran.err.contains("`docs/README`, `docs/catalog.xml`"), "{}", ran.err);
    assert!(sandbox.read("out.rnc").contains("element b") && !sandbox.read("out.rnc").contains("element c"));
    assert!(["docs/a.xml", "docs/more/b.dat"].iter().all(|path| sandbox.read("out.d").contains(path)));
    assert_eq!(sandbox.run("simplify s.rnc docs/a.xml --to rng --example docs").code, 2);
    assert_eq!(sandbox.read("docs/a.xml"), "<r><a>1</a></r>");
    assert_eq!(sandbox.run("simplify s.rnc --example docs --exact").code, 1);
    assert_eq!(sandbox.run("simplify s.rnc --example docs --exact --allow subset").code, 0);

    let complaint = |flags: &str| {
        let ran = sandbox.run(&format!("simplify s.rnc {flags}"));
        assert_eq!((ran.code, &*ran.out), (2, ""), "{}", ran.err);
        ran.err
    };
    assert!(
        complaint("--example docs --drop a")
            .contains("docs/a.xml:1:4: this example needs a name that is to be dropped")
    );
    assert!(complaint("--example docs/catalog.xml").contains("catalog.xml:1:1: the schema rejects this example"));
    assert!(complaint("--example grammars").contains("has no document"));
    assert!(complaint("--example missing.xml").contains("cannot read `missing.xml`"));
    assert!(complaint("--drop @a").contains("the schema has no attribute `a` to drop"));
    sandbox.write("docs/wrong.xml", "<r><a>x</a></r>");
    assert!(
        complaint("--example docs")
            .contains(r#"docs/wrong.xml:1:8: the schema rejects this example: element `a` has the value "x""#)
    );
}

#[test]
fn the_root_of_an_example_needs_a_declaration() {
    let mut how = SimplifyOptions::default();
    how.examples.push(Example::document("n.xml", format!("<n {XSI} xsi:type='xs:int'>1</n>")));
    let error = xsd(&root("")).simplify_with(&how, Syntax::Xsd).unwrap_err();
    assert!(error.to_string().contains("n.xml:1:1: the root `n` only names its type"), "{error}");
}

#[test]
fn an_unknown_name_gets_a_suggestion() {
    let mut how = SimplifyOptions::default();
    how.drop.push("colour".into());
    let error = rnc("element r { attribute color { text }? }").simplify_with(&how, Syntax::Rnc).unwrap_err();
    assert_eq!(error.diagnostic().help(), Some("did you mean `color`?"));
}
