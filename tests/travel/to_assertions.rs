//! From Schematron into the assertions of XSD 1.1, and into the file beside a result.

use std::collections::HashMap;
use std::path::PathBuf;

use fastrand::Rng;
use hedgerow::{Binding, Fidelity, LoadOptions, Output, OutputOptions, Schema, Syntax};
use itertools::Itertools;

use super::{attributes, escaped, left_behind, pick, rules_of, some};
use crate::support::{accepts, xsd_text};

/// `a` and `b` have one content, `n` has a simple one, and `x` takes anything.
const RNC: &str = r#"
namespace d = "http://relaxng.org/ns/compatibility/annotations/1.0"
start = element r { attribute i { xsd:int }?, (a | b | x)* }
a = element a { both }
b = element b { both }
both = attribute i { xsd:int }?, attribute j { xsd:decimal }?, attribute l { xsd:NMTOKENS }?,
  [ d:defaultValue = "p" ] attribute k { "p" | "q" }?, element n { xsd:int }*, (a | b)*
x = element x { any* }
any = element * { attribute * { text }*, (text | any)* }
"#;

/// The same, with a type that `b` inherits from that of `a`.
const XSD: &str = "
<xs:element name='r'><xs:complexType>
  <xs:choice minOccurs='0' maxOccurs='unbounded'>
    <xs:element name='a' type='A'/><xs:element name='b' type='B'/><xs:element name='x'/>
  </xs:choice>
  <xs:attribute name='i' type='xs:int'/>
</xs:complexType></xs:element>
<xs:complexType name='A'>
  <xs:sequence>
    <xs:element name='n' type='xs:int' minOccurs='0' maxOccurs='unbounded'/>
    <xs:choice minOccurs='0' maxOccurs='unbounded'><xs:element name='a' type='A'/><xs:element name='b' type='B'/></xs:choice>
  </xs:sequence>
  <xs:attribute name='i' type='xs:int'/><xs:attribute name='j' type='xs:decimal'/>
  <xs:attribute name='l' type='xs:NMTOKENS'/><xs:attribute name='k' type='xs:token' default='p'/>
</xs:complexType>
<xs:complexType name='B'><xs:complexContent><xs:extension base='A'/></xs:complexContent></xs:complexType>";

const CONTEXTS: &[&str] = &[
    "a",
    "b",
    "n",
    "*",
    "a | b",
    "a[@i]",
    "b[@k = 'q']",
    "a/b",
    "r/a[n]",
    "a//b",
    "//b/n",
    "a[1]",
    "a/b[last()]",
    "@i",
    "b/@j",
    "a//@i",
    "/r",
    "/r/a",
    "*[@i > 9]",
    "a[not(b)] | b/n",
];

/// They mean something in both versions of XPath, though not always the same.
const TESTS: &[&str] = &[
    "@i",
    "@k",
    "@k = 'q'",
    "@k != 'q'",
    "@i < @j",
    "@i = @j",
    "@i = 9",
    "@i = '9'",
    "@i != 9",
    "@i + 1 > @j",
    "@i + 1 != 10",
    "n > 9",
    "n = @i",
    "n != n",
    "sum(n) > 10",
    "count(n) = count(*)",
    "count(n)",
    "n[2] = 9",
    "contains(@l, ' ')",
    "string-length(@i) = 2",
    "substring(@l, 2, 2) = ' v'",
    "round(@j) = 10",
    "count(@*) = 2",
    "n[. = current()/@i]",
    "$own = n",
    "*[@i = $own]",
    "count(n) > $limit",
    "../@i",
    "parent::a",
    "following-sibling::b",
    "not(ancestor::a)",
    "ancestor::b[@i]",
    ".//b[../@j]",
    "local-name(*[1]) = 'n'",
    "namespace-uri() = ''",
    "normalize-space() = ''",
    "text()[normalize-space()]",
    "@j and 1 div number(@j) > 0.1",
    "//b",
];

const TESTS_OF_XPATH2: &[&str] = &[
    "@i eq '9'",
    "@i ne '9'",
    "@i and @i cast as xs:integer lt 10",
    "xs:decimal(@j) ge 9.5",
    "@j castable as xs:integer",
    "every $n in n satisfies $n >= @i",
    "some $own in n satisfies *[@i = $own]",
    "if (@i) then n else not(n)",
    "tokenize(normalize-space(@l), ' ') = 'v'",
    r"matches(@i, '^\d$')",
    "max(n) = 10",
    "count(distinct-values(n)) = 2",
    "n = (9, 11)",
    "exists(* except n)",
];

fn document(rng: &mut Rng) -> String {
    const NUMBERS: &[&str] = &["9", "09", "10", "-1"];
    fn element(rng: &mut Rng, depth: usize) -> String {
        let name = pick(rng, &["a", "b"]);
        let all = [("i", NUMBERS), ("j", &["9", "9.5", "10.0"]), ("l", &["u", "u v"]), ("k", &["p", "q"])];
        let (attributes, numbers) =
            (attributes(rng, &all), some(rng, 2, |rng| format!("<n>{}</n>", pick(rng, NUMBERS))));
        format!("<{name}{attributes}>{numbers}{}</{name}>", some(rng, depth, |rng| element(rng, depth - 1)))
    }
    let depth = rng.usize(..3);
    let children = some(rng, 2, |rng| element(rng, depth));
    let children = if rng.usize(..5) == 0 { format!("<x>{children}</x>") } else { children };
    format!("<r{}>{children}</r>", attributes(rng, &[("i", NUMBERS)]))
}

fn schematron(attributes: &str, parts: &str) -> String {
    format!("<schema xmlns='http://purl.oclc.org/dsdl/schematron' {attributes}>{parts}</schema>")
}

fn rule(context: &str, kind: &str, test: &str) -> String {
    let (context, test) = (escaped(context), escaped(test));
    format!(r#"<rule context="{context}"><let name="own" value="@i"/><{kind} test="{test}">No.</{kind}></rule>"#)
}

fn load(source: &str, rules: &str, phase: Option<&str>) -> Schema {
    let name = if source.starts_with('<') { "s.xsd" } else { "s.rnc" };
    let files = HashMap::from([(PathBuf::from(name), source), (PathBuf::from("s.sch"), rules)]);
    let mut options = LoadOptions::default();
    options.rules_from = vec!["s.sch".into()];
    options.phase = phase.map(Into::into);
    Schema::load_with(name, &files, &options).unwrap()
}

fn convert(schema: &Schema, syntax: Syntax, binding: Binding) -> Output {
    let mut options = OutputOptions::from(syntax);
    options.schematron = Some("rest.sch".into());
    options.binding = binding;
    // Each test loads the result itself.
    options.read_back = false;
    schema.convert(options).unwrap()
}

fn to_xsd11(source: &str, parts: &str) -> Output {
    convert(&load(source, &schematron("", parts), None), Syntax::Xsd11, Binding::Xslt)
}

#[test]
fn assertions_reject_what_their_rules_do_and_no_more() {
    let factor = std::env::var("HEDGEROW_SEEDS").map_or(1, |factor| factor.parse().unwrap());
    let sources = [RNC.to_owned(), xsd_text(XSD)];
    let (mut whole, mut rejected) = (0, 0);
    for seed in 0..60 * factor {
        let rng = &mut Rng::with_seed(seed);
        let binding = pick(rng, &["xslt", "xslt2"]);
        let tests = if binding == "xslt" { TESTS.to_vec() } else { [TESTS, TESTS_OF_XPATH2].concat() };
        // The first rule of a pattern takes its nodes from the second, even if it says nothing.
        let first = some(rng, 1, |rng| rule(pick(rng, CONTEXTS), "assert", "true()"));
        let second = rule(pick(rng, CONTEXTS), pick(rng, &["assert", "report"]), pick(rng, &tests));
        let parts = format!("<let name='limit' value='1'/><pattern>{first}{second}</pattern>");
        let rules = schematron(&format!("queryBinding='{binding}'"), &parts);
        let source = load(&sources[rng.usize(..2)], &rules, None);
        let output = convert(&source, Syntax::Xsd11, Binding::Xslt);
        let (result, rest) = (output.schema().unwrap(), rules_of(&output));
        let is_whole = left_behind(&output).is_empty();
        whole += u64::from(is_whole);
        for document in (0..25).map(|_| document(rng)) {
            let problems = source.validate(&document).unwrap().problems;
            // Where a rule raises an error, its assertion may hold.
            if problems.iter().any(|problem| !problem.message.contains("No.")) {
                continue;
            }
            let is_accepted = accepts(&result, &document);
            let both = is_accepted && (is_whole || accepts(&rest, &document));
            assert_eq!(both, problems.is_empty(), "seed {seed}\n{rules}\n{document}\n{}", output.text());
            rejected += u64::from(!is_accepted);
        }
    }
    assert!(whole > 30 * factor && rejected > 100 * factor, "{whole} rules travelled, and rejected {rejected}");
}

#[test]
fn what_stays_behind_is_listed_with_its_place_and_reason() {
    for (source, written, reason) in [
        (RNC.to_owned(), rule("a", "assert", "//b"), "it looks at the whole document"),
        (RNC.to_owned(), rule("a", "assert", "ancestor::b"), "it looks at ancestors"),
        (RNC.to_owned(), rule("a", "assert", "id(@l)"), "it calls `id()`"),
        (RNC.to_owned(), rule("a", "assert", "comment()"), "comments"),
        (RNC.to_owned(), rule("a", "assert", "position() = 1"), "position"),
        (RNC.to_owned(), rule("a", "assert", "n").replace("<assert", "<assert role='warning'"), "invalid"),
        (RNC.to_owned(), rule("text()", "assert", ". = 1"), "not a path to elements"),
        (xsd_text(XSD), rule("a", "assert", "@k"), "the default of the attribute `k`"),
        (xsd_text(XSD), rule("/r", "assert", "@i"), "can also stand inside"),
    ] {
        let output = to_xsd11(&source, &format!("<pattern>{written}</pattern>"));
        let notes = left_behind(&output);
        assert!(
            notes.len() == 1 && notes[0].starts_with("s.sch:1:") && notes[0].contains(reason),
            "{written}: {notes:?}"
        );
        assert!(!output.text().contains("<xs:assert") && output.schematron().unwrap().text.contains("No."));
    }
}

#[test]
fn an_assertion_has_the_message_and_the_verdict_stays() {
    let rules = "<pattern><rule context='code'>
        <assert test='string-length() = 2'>A <name/> has <emph>two</emph> letters, not <value-of select='.'/>.</assert>
    </rule></pattern>";
    let output = to_xsd11("element code { xsd:token }", rules);
    assert!(output.text().contains("<xs:documentation>A code has two letters, not {.}.<"), "{}", output.text());
    assert_eq!(output.report().fidelity, Fidelity::Exact);
    assert!(!output.schematron().unwrap().text.contains("<rule"));
    let result = output.schema().unwrap();
    assert_eq!(["<code>ab</code>", "<code>abc</code>"].map(|document| accepts(&result, document)), [true, false]);
}

#[test]
fn only_the_patterns_of_the_phase_travel() {
    let phases = "<phase id='draft'><active pattern='p'/></phase><phase id='final'><active pattern='q'/></phase>";
    let patterns = [("p", "@i"), ("q", "a")]
        .map(|(id, test)| format!("<pattern id='{id}'>{}</pattern>", rule("r", "assert", test)));
    let rules = schematron("defaultPhase='draft'", &format!("{phases}{}", patterns.concat()));
    for (phase, expected) in [(None, [true, false]), (Some("final"), [false, true])] {
        let schema = load(RNC, &rules, phase);
        let documents = ["<r i='1'/>", "<r><a/></r>"];
        let result = schema.convert(Syntax::Xsd11).unwrap().schema().unwrap();
        assert_eq!(documents.map(|document| accepts(&result, document)), expected);
        let beside = rules_of(&convert(&schema, Syntax::Xsd, Binding::Xslt));
        assert_eq!(documents.map(|document| accepts(&beside, document)), expected);
    }
}

#[test]
fn variables_that_double_stay_within_the_budget() {
    let lets = (1..60).map(|number| format!("<let name='v{number}' value='$v{0} + $v{0}'/>", number - 1)).join("");
    let rule = format!("<rule context='a'><let name='v0' value='@i'/>{lets}<assert test='$v59 = 1'/></rule>");
    assert!(left_behind(&to_xsd11(RNC, &format!("<pattern>{rule}</pattern>")))[0].ends_with("too long"));
}

#[test]
fn one_file_has_our_conditions_and_the_rules_of_the_source() {
    // Our prefix `p` is another namespace than theirs, and their phase would leave our pattern out.
    let source =
        "namespace p = 'urn:ours' element p:r { (attribute i { text } | attribute j { text }), element n { text }* }";
    let parts = "<ns prefix='p' uri='urn:other'/><ns prefix='o' uri='urn:ours'/><phase id='f'><active pattern='x'/></phase>
        <pattern id='x'><rule context='o:r[n]'><assert test='not(p:n) and n &lt; @i and string(n) != \"0\"'/></rule></pattern>";
    let schema = load(source, &schematron("defaultPhase='f'", parts), None);
    for (binding, name) in [(Binding::Xslt, "xslt"), (Binding::Xslt2, "xslt2")] {
        let output = convert(&schema, Syntax::Xsd, binding);
        assert_eq!(output.report().fidelity, Fidelity::Exact);
        assert!(output.schematron().unwrap().text.contains(&format!("queryBinding=\"{name}\"")));
        let rules = rules_of(&output);
        // In XPath 2.0 as it stands, '9' would not be less than '10', and two `n` would be an error.
        for (rest, expected) in [("i='10'><n>9</n><n>9</n>", true), ("i='8'><n>9</n>", false), ("i='1' j='1'>", false)]
        {
            assert_eq!(accepts(&rules, &format!("<p:r xmlns:p='urn:ours' {rest}</p:r>")), expected, "{name}: {rest}");
        }
    }
}
