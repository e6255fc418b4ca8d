//! Between the two syntaxes of RELAX NG, comments stay with their owners, and namespaces stay as the author had them.

use hedgerow::{Schema, Syntax};

use crate::support::{Sandbox, rnc, rtg};

fn by_way_of_xml(text: &str) -> String {
    let xml = rnc(text).convert(Syntax::Rng).unwrap();
    xml.schema().unwrap().convert(Syntax::Rnc).unwrap().text().into()
}

#[test]
fn each_comment_comes_back_in_its_place() {
    for text in [
        "element a {\n  \"small\" # Up to 3.\n  | \"large\" # More.\n}\n",
        "element a {\n  \"small\" # Up to 3,\n          # or 4.\n  | \"large\"\n}\n",
        "element a {\n  attribute k { text }, # The key.\n  # The content.\n  text\n  # More to come.\n}\n",
        "element a {\n  # Either.\n  (text | empty), # Not both.\n  attribute k { text }\n}\n",
        "element a {\n  (text\n   | empty # Nothing.\n  )?\n}\n",
        "element a {\n  xsd:token {\n    minLength = \"1\" # Not empty.\n    maxLength = \"9\"\n  }\n}\n",
        "# The header.\n\nstart = element a { b } # The root.\nb = empty\n\n# The end.\n",
        "start = element a { b }\nb = text | empty # About both.\n",
        "start = element a { b }\n\nb = empty\n# Under b.\n\nc = text\n",
        "start = element a { b }\n\ndiv {\n  b = empty\n  # Under b.\n\n  c = text\n}\n",
        "element a {\n  (text\n   | empty # Nothing.\n  ), # Either.\n  attribute k { text }\n}\n",
        &format!("element a {{\n  attribute k {{ text }}, #{}\n  text\n}}\n", " Long.".repeat(20)),
        "start = element a { b }\n\ndiv {\n  b = empty\n  # The end of the part.\n}\n",
        "namespace p = \"urn:p\"\n\nstart = element a { empty }\n\np:rule [\n  # Why.\n  p:test []\n]\n",
    ] {
        assert_eq!(rnc(text).convert(Syntax::Rnc).unwrap().text(), text);
        assert_eq!(by_way_of_xml(text), text);
    }
}

#[test]
fn the_tree_grammar_notation_keeps_its_comments_too() {
    let source =
        "start A # The root.\nA -> a (@k(\"#\"), # A key.\nB) # On A.\nB -> b ()\n# Again.\nB -> b (A)\n# The end.";
    let expected =
        "start A # The root.\n\n# A key.\nA -> a (@k(\"#\"), B) # On A.\n\n# Again.\nB -> b (A?)\n\n# The end.\n";
    for text in [source, expected] {
        assert_eq!(rtg(text).simplify(Syntax::Rtg).unwrap().output.text(), expected);
    }
}

#[test]
fn a_comment_after_an_opening_is_about_what_opens() {
    let expected = "element a {\n  # The key.\n  attribute k { xsd:int }\n}\n";
    assert_eq!(by_way_of_xml("element a { attribute k { # The key.\n xsd:int } }"), expected);
    let xml = "<element name='a' xmlns='http://relaxng.org/ns/structure/1.0'><attribute name='k'> <!-- The key. -->
        <data type='int' datatypeLibrary='http://www.w3.org/2001/XMLSchema-datatypes'/></attribute></element>";
    assert_eq!(Schema::parse(xml, Syntax::Rng).unwrap().convert(Syntax::Rnc).unwrap().text(), expected);
}

#[test]
fn a_comment_before_an_end_tag_is_not_about_the_next_operand() {
    let xml = "<element name='a' xmlns='http://relaxng.org/ns/structure/1.0'>
        <optional><attribute name='k'/>\n<!-- The key. --></optional><text/></element>";
    let compact = Schema::parse(xml, Syntax::Rng).unwrap().convert(Syntax::Rnc).unwrap();
    assert_eq!(compact.text(), "element a {\n  # The key.\n  attribute k { text }?,\n  text\n}\n");
}

#[test]
fn a_comment_after_a_declaration_is_not_about_the_first_definition() {
    let text = by_way_of_xml("default namespace = 'urn:a' # Ours.\nstart = element a { empty }");
    assert!(text.starts_with("# Ours.\n\ndefault namespace"), "{text}");
}

#[test]
fn the_comments_of_an_inner_module_stay_with_its_element() {
    let sandbox = Sandbox::new();
    sandbox.write("farm.rnc", "start = element farm { external 'map.rnc' }");
    sandbox.write("map.rnc", "# By somebody else.\n\n# The root is a map.\nstart = element map { empty }");
    let xsd = sandbox.run("convert farm.rnc -O xsd").out;
    let (head, rest) = xsd.split_once("<xs:schema").unwrap();
    assert!(!head.contains("<!--") && rest.contains("The root is a map") && rest.contains("By somebody"), "{xsd}");
}

#[test]
fn a_plain_include_stays_plain() {
    let sandbox = Sandbox::new();
    let main = "namespace b = \"urn:barn\"\n\ninclude \"part.rnc\"\nstart = element b:barn { stall* }\n";
    sandbox.write("barn.rnc", main).write("part.rnc", "namespace b = 'urn:barn' stall = element b:stall { empty }");
    for line in ["barn.rnc same/barn.rnc", "barn.rnc xml/barn.rng", "xml/barn.rng back/barn.rnc"] {
        assert_eq!(sandbox.run(&format!("convert {line}")).code, 0);
    }
    assert_eq!([sandbox.read("same/barn.rnc"), sandbox.read("back/barn.rnc")], [main, main]);
    assert!(!sandbox.read("back/part.rnc").contains("default"));
}

#[test]
fn when_flattened_the_vocabulary_of_the_root_has_no_prefix() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "sum.rnc",
        "default namespace = 'urn:sums' sum = element sum { element a { text }, element b { text } }",
    );
    sandbox.write("book.rnc", "default namespace = 'urn:books' start = element page { sum, note }");
    sandbox.write("plain.rnc", "include 'sum.rnc' start = element page { sum }");
    sandbox.write("driver.rnc", "include 'sum.rnc' include 'book.rnc' note = element note { text }");
    for name in ["plain", "driver"] {
        let [compact, xml] = ["rnc", "rng"].map(|to| sandbox.run(&format!("convert {name}.rnc -O {to} --flatten")).out);
        assert!(compact.contains("element page") && compact.contains("element sums:sum"), "{compact}");
        assert!(!compact.contains("inherit") && xml.contains("<element name=\"page\""), "{compact}{xml}");
    }
}

#[test]
fn modules_from_another_syntax_are_plainly_included() {
    let sandbox = Sandbox::new();
    let open = "<schema xmlns='http://www.w3.org/2001/XMLSchema'";
    let main = "targetNamespace='urn:a'><import schemaLocation='part.xsd'/><element name='a' type='x:int' \
        xmlns:x='http://www.w3.org/2001/XMLSchema'/></schema>";
    sandbox.write("main.xsd", format!("{open} {main}"));
    sandbox.write("part.xsd", format!("{open}><element name='b' type='int'/></schema>"));
    for (to, empty) in [("rnc", "default namespace = \"\""), ("rng", " ns=\"\"")] {
        assert_eq!(sandbox.run(&format!("convert main.xsd o/main.{to} --modules --exact")).code, 0);
        let [main, part] = ["main", "part"].map(|name| sandbox.read(&format!("o/{name}.{to}")));
        assert!(main.contains("\"part.rnc\"\n") || main.contains("\"part.rng\"/>"), "{main}");
        assert!(part.contains(empty), "{part}");
    }
}
