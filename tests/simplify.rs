//! `simplify` of RELAX NG: what is rewritten, what is named, and what stays as its author wrote it.

use hedgerow::{Fidelity, SimplifyOptions, Strip, Syntax};
use itertools::Itertools;

use crate::support::{Sandbox, project, rnc, rtg, xsd};

const SCHEMATRON: &str = "namespace s = 'http://purl.oclc.org/dsdl/schematron'\n";

fn smallest() -> SimplifyOptions {
    let mut how = SimplifyOptions::default();
    how.smallest = true;
    how
}

/// The result on one line, without its declarations. It must be exact, and a second run must leave it as it is.
fn simplified(source: &str, how: &SimplifyOptions) -> String {
    let output = rnc(source).simplify_with(how, Syntax::Rnc).unwrap().output;
    assert_eq!(output.report().fidelity, Fidelity::Exact, "{source}");
    assert_eq!(rnc(output.text()).simplify_with(how, Syntax::Rnc).unwrap().output.text(), output.text());
    output.text().lines().filter(|line| !line.starts_with("namespace")).flat_map(str::split_whitespace).join(" ")
}

fn plain(source: &str) -> String {
    simplified(source, &SimplifyOptions::default())
}

#[test]
fn models_are_tidied() {
    let cases = [
        ("a, (b, empty)", "a, b"),
        ("(a | notAllowed), notAllowed?", "a"),
        ("a | b | empty", "(a | b)?"),
        ("a, a*", "a+"),
        ("(a? | b+)+", "(a | b)*"),
        ("(a, b) | (a, c)", "a, (b | c)"),
        ("(a, c) | (b, c) | c", "(a | b)?, c"),
        // Here the operators would outnumber what is saved.
        ("text | c | (a, b, c)", "text | c | (a, b, c)"),
        ("a | (a | b)*", "(a | b)*"),
        ("(a, b) | (a? & b & c?)", "a? & b & c?"),
        ("'a' | token", "token"),
        ("xsd:byte | xsd:int | 'none'", "xsd:int | \"none\""),
        ("attribute k { 'a' } | attribute k { text }", "attribute k { text }"),
        ("element e { a } | element e { b }", "element e { a | b }"),
        ("element e { endless }?", "empty"),
        // The tokens of a list are not its whole text.
        ("list { token | empty }", "list { token? }"),
    ];
    let rest =
        "a = element a { empty } b = element b { empty } c = element c { empty } endless = element x { endless }";
    for (model, expected) in cases {
        let result = plain(&format!("start = element r {{ {model} }} {rest}"));
        assert!(result.starts_with(&format!("start = element r {{ {expected} }}")), "{model}: {result}");
    }
}

#[test]
fn a_model_with_too_many_states_to_compare_is_still_exact() {
    let far = format!("(a | b)*, a{}", ", (a | b)".repeat(25));
    let rest = "a = element a { empty } b = element b { empty } c = element c { empty } d = element d { empty }";
    assert!(plain(&format!("start = element r {{ ({far}, c) | ({far}, d) }} {rest}")).contains("(a | b), (c | d) }"));
}

#[test]
fn an_included_alternative_stays_for_its_documentation() {
    let result = plain("element r { \n## In metres.\n 'm' | 'km' | token }");
    assert_eq!(result, "element r { ## In metres. \"m\" | token }");
}

#[test]
fn a_pattern_keeps_its_spelling() {
    let source = r#"element word { xsd:string { pattern = "[^\p{P}\s]+" } }"#;
    assert_eq!(plain(source), source);
}

#[test]
fn definitions_merge_only_if_their_annotations_are_equal_too() {
    let source = |note| format!("start = element r {{ x, y }} x = element e {{ x* }} {note} y = element e {{ y* }}");
    assert_eq!(plain(&source("")), "start = element r { x, x } x = element e { x* }");
    assert!(plain(&source("\n## The second.\n")).ends_with("## The second. y = element e { y* }"));
}

#[test]
fn nested_grammars_and_combined_definitions_keep_their_comments() {
    let source = "start = element r { x, grammar { start = x \n# Inner.\n x = element x { parent x } } }
                  \n# First.\n x = element a { empty }\n# Added.\n x |= element b { empty }";
    assert_eq!(
        plain(source),
        "start = element r { x, x.in.r } # Inner. x.in.r = element x { x } \
         # First. x = element a { empty } | # Added. element b { empty }"
    );
}

#[test]
fn a_rule_outlives_its_definition_while_its_context_can_occur() {
    let rule = |context| format!("[ s:pattern [ s:rule [ context = '{context}' s:assert [ test = '@{context}' ] ] ] ]");
    let source = format!(
        "{SCHEMATRON} start = element r {{ empty }} {} x = element x {{ y }} {} y = text",
        rule("r"),
        rule("x")
    );
    let result = plain(&source);
    assert!(result.contains("@r") && !result.contains("@x") && !result.contains("element x"), "{result}");
}

#[test]
fn so_does_a_rule_in_an_xsd() {
    let unused = |name| {
        format!(
            "<xs:complexType name='{name}'><xs:annotation><xs:appinfo><pattern xmlns='http://purl.oclc.org/dsdl/schematron'>\
             <rule context='{name}'><assert test='@{name}'/></rule></pattern></xs:appinfo></xs:annotation></xs:complexType>"
        )
    };
    let source = xsd(&format!("<xs:element name='r' type='xs:int'/>{}{}", unused("r"), unused("x")));
    let result = source.simplify(Syntax::Xsd).unwrap().output.text().to_owned();
    assert!(result.contains("@r") && !result.contains("@x") && !result.contains("complexType"), "{result}");
}

#[test]
fn an_assertion_on_a_group_does_not_move_to_its_last_member() {
    let source =
        format!("{SCHEMATRON} element r {{ [ s:assert [ test = 'a' ] ] (element a {{ empty }} | notAllowed) }}");
    assert!(plain(&source).contains("(element a { empty } | notAllowed)"));
}

#[test]
fn an_alternative_with_a_rule_takes_over_no_other() {
    let source = format!(
        "{SCHEMATRON} element r {{ [ s:assert [ test = '@k' ] ] element a {{ text }} | element a {{ empty }} }}"
    );
    assert!(plain(&source).contains("element a { text } | element a { empty }"));
}

#[test]
fn an_element_with_a_rule_is_not_shared() {
    let source = format!(
        "{SCHEMATRON} start = element r {{ x, y }} x = element a {{ text }} [ s:assert [ test = '@k' ] ] y = element a {{ text }}"
    );
    assert!(plain(&source).ends_with("y = element a { text }"));
}

#[test]
fn chosen_roots_keep_their_definitions() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "s.rnc",
        "start = element r { x, element (c | d) { text } }\n## An x.\nx = element a { element b { x? } }",
    );
    let subset = |root| sandbox.run(&format!("simplify s.rnc --root {root}")).out.split_whitespace().join(" ");
    assert!(subset("a").ends_with("start = x ## An x. x = element a { element b { x? } }"), "{}", subset("a"));
    assert!(subset("b").ends_with("start = b ## An x. x = element a { b } b = element b { x? }"), "{}", subset("b"));
    assert!(subset("d").ends_with("start = element d { text }"), "{}", subset("d"));
}

#[test]
fn the_smallest_form_names_what_is_repeated() {
    let attributes = "attribute id { text }?, attribute lang { text }?, attribute on { 'yes' | 'no' | 'auto' }?";
    let source = format!(
        "start = doc  doc = element doc {{ body }}  body = (p | q | s)*  p.attlist = {attributes}
         p = element p {{ p.attlist, text }}  q = element q {{ attribute by {{ text }}, {attributes}, p }}
         s = element s {{ {attributes}, p* }}"
    );
    assert_eq!(
        simplified(&source, &smallest()),
        "start = element doc { (p | element q { attribute by { text }, id.lang.on.attributes, p } \
         | element s { id.lang.on.attributes, p* })* } p = element p { id.lang.on.attributes, text } \
         id.lang.on.attributes = attribute id { text }?, attribute lang { text }?, attribute on { \"yes\" | \"no\" | \"auto\" }?"
    );
}

#[test]
fn the_smallest_form_uses_a_name_of_the_source() {
    let source =
        "start = element r { attribute x { size }, attribute y { 's' | 'm' | 'l' | 'xl' } } size = 's' | 'm' | 'l'";
    let result = simplified(source, &smallest());
    assert!(result.contains("attribute x { size }, attribute y { size | \"xl\" }"), "{result}");
}

#[test]
fn the_smallest_form_never_grows_a_tiny_schema() {
    let code = "xsd:string { pattern = '[A-Z]{2}[0-9]{2}[A-Z0-9]{4}[0-9]{7}([A-Z0-9]?){0,16}' }";
    let result =
        simplified(&format!("element r {{ attribute a {{ {code} }}, attribute b {{ {code} }} }}"), &smallest());
    assert!(result.starts_with("element r"), "{result}");
}

#[test]
fn in_the_smallest_tree_grammar_each_element_keeps_its_rule() {
    let source = "start R  R -> r (Body)  Body = (A | B | C | D)*  A -> a ((A | B | C | D)?)  B -> b ((A | B | C | D)+)  C -> c ()  D -> d ()";
    let output = rtg(source).simplify_with(&smallest(), Syntax::Rtg).unwrap().output;
    assert_eq!(output.report().fidelity, Fidelity::Exact);
    assert_eq!(
        (output.text().matches("->").count(), output.text().matches("A | B").count()),
        (5, 1),
        "{}",
        output.text()
    );
    assert!(!output.text().contains("Body"));
}

#[test]
fn a_tree_grammar_keeps_what_is_said_of_merged_and_single_definitions() {
    let source = "start A\nA -> a (C, D, X)\nC -> c () # First.\nD -> c () # Second.\n## Pairs.\nX = (C, D)*";
    let output = rtg(source).simplify_with(&smallest(), Syntax::Rtg).unwrap().output;
    assert!(["First.", "Second.", "## Pairs."].iter().all(|text| output.text().contains(text)), "{}", output.text());
}

#[test]
fn a_tree_grammar_loses_an_included_alternative_too() {
    let source = rnc("element r { attribute k { 'first' | token } }").convert(Syntax::Rtg).unwrap();
    assert!(source.text().contains("first"));
    assert!(!rtg(source.text()).simplify(Syntax::Rtg).unwrap().output.text().contains("first"));
}

#[test]
fn a_comment_on_an_optional_empty_stays() {
    assert!(plain("element r { text, \n# A hook.\n(empty?) }").contains("# A hook."));
}

#[test]
fn stripping_keeps_defaults() {
    let source = format!(
        "# Head.\n\n{SCHEMATRON} namespace a = 'http://relaxng.org/ns/compatibility/annotations/1.0'
         \n## Doc.\n[ s:assert [ test = '@k' ] ] element r {{ [ a:defaultValue = 'x' ] attribute k {{ text }}? # Tail.\n }}"
    );
    let stripped = |what| {
        let mut how = SimplifyOptions::default();
        how.strip = Some(what);
        simplified(&source, &how)
    };
    let bare = "element r { [ a:defaultValue = \"x\" ] attribute k { text }? }";
    assert_eq!(stripped(Strip::Documentation), format!("[ s:assert [ test = \"@k\" ] ] {bare}"));
    assert_eq!(stripped(Strip::Annotations), bare);
}

#[test]
fn only_the_ids_that_conflict_become_plain_names() {
    let source = "start = element r { attribute id { id }, element a { attribute k { id } }, element a { attribute k { text } } }
                  id = xsd:ID";
    let output = rnc(source).simplify(Syntax::Rnc).unwrap().output;
    assert!(output.text().contains("attribute id { xsd:ID }") && output.text().contains("id = xsd:NCName"));
    assert!(output.warnings().is_empty() && output.report().notes[0].contains("plain names"));
}

#[test]
fn modules_keep_their_definitions_and_comments() {
    let sandbox = Sandbox::new();
    sandbox.write("main.rnc", "include 'part.rnc'\nstart = element r { p }");
    sandbox.write("part.rnc", "# Parts.\n\ninclude 'leaf.rnc'\n# A p.\np = element p { q }\nunused = text");
    sandbox.write("leaf.rnc", "q = element q { empty }");
    assert_eq!(sandbox.run("simplify main.rnc o/main.rnc --modules").code, 0);
    let part = sandbox.read("o/part.rnc");
    assert!(part.contains("# Parts.") && part.contains("# A p.") && !part.contains("unused"), "{part}");
    assert!(sandbox.read("o/leaf.rnc").contains("q = element q"));
    // A module of which nothing is left says so once, however often it is simplified.
    sandbox.write("main.rnc", "include 'leaf.rnc'\nstart = element r { empty }");
    sandbox.run("simplify main.rnc o/main.rnc --modules");
    assert_eq!(sandbox.read("o/leaf.rnc").matches("unused").count(), 1);
}

#[test]
fn the_summary_of_an_xsd_counts_what_is_written() {
    let source = xsd("<xs:element name='r'><xs:complexType><xs:sequence><xs:element name='any'/></xs:sequence>\
                      <xs:attribute name='k'/></xs:complexType></xs:element>");
    assert_eq!(source.simplify(Syntax::Xsd).unwrap().before.patterns, 3);
}

#[test]
fn the_summary_names_the_class_only_when_asked() {
    let sandbox = Sandbox::new();
    sandbox.write("s.rnc", std::fs::read(project("grammars/recipe.rnc")).unwrap());
    let has_class = |flag| sandbox.run(&format!("simplify s.rnc o.rnc{flag}")).err.contains("bytes; class ");
    assert_eq!(["", " --verbose"].map(has_class), [false, true]);
}
