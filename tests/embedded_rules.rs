//! Gathering the Schematron that a schema embeds.

use hedgerow::{LoadOptions, Schema};

use crate::support::{Sandbox, xsd_text};

const ISO: &str = "http://purl.oclc.org/dsdl/schematron";
const XSLT: &str = "http://www.w3.org/1999/XSL/Transform";

/// A schema's rules, both where they stand and in the file that they were gathered into.
struct Rules {
    both: [Schema; 2],
    text: String,
    said: String,
}

/// The first file is the schema.
fn gathered(files: &[(&str, String)]) -> Rules {
    let sandbox = Sandbox::new();
    files.iter().for_each(|(name, text)| _ = sandbox.write(name, text));
    let ran = sandbox.run(&format!("convert {} out.rtg --embedded-schematron out.sch", files[0].0));
    assert_eq!(ran.code, 0, "{}", ran.err);
    let mut options = LoadOptions::default();
    options.rules = true;
    let both = [files[0].0, "out.sch"]
        .map(|name| Schema::load_with(sandbox.path(name), &hedgerow::FileSystem, &options).unwrap());
    Rules { both, text: sandbox.read("out.sch"), said: ran.err }
}

fn rnc(body: &str) -> String {
    format!("namespace s = '{ISO}' namespace xsl = '{XSLT}'\n{body}")
}

fn rng(body: &str) -> String {
    format!("<grammar xmlns='http://relaxng.org/ns/structure/1.0' xmlns:s='{ISO}' xmlns:xsl='{XSLT}'>{body}</grammar>")
}

/// An XSD annotation with an assertion that has no rule, and whose message is its test.
fn bare(test: &str) -> String {
    format!(
        "<xs:annotation><xs:appinfo><assert xmlns='{ISO}' test='{test}'>{test}</assert></xs:appinfo></xs:annotation>"
    )
}

impl Rules {
    /// Both forms must give just these messages, in any order.
    #[track_caller]
    fn say(&self, document: &str, expected: &[&str]) {
        for schema in &self.both {
            let mut found: Vec<_> =
                schema.validate(document).unwrap().problems.into_iter().map(|one| one.message).collect();
            found.sort();
            assert_eq!(found, expected, "{document}\n{}", self.text);
        }
    }
}

#[test]
fn a_bare_assertion_leaves_namesakes_alone() {
    let rules = gathered(&[(
        "a.rnc",
        rnc(r#"
        start = element doc { element head { [ s:assert [ test = "@lang" "lang" ] ] element title { attribute lang { text }? } },
                              element title { empty }, (web | file)* }
        web = element link { attribute kind { "web" } }
        [ s:assert [ test = "@to" "to" ] ] file = element link { attribute kind { "file" }, attribute to { text }? }"#),
    )]);
    rules.say("<doc><head><title lang='en'/></head><title/><link kind='web'/></doc>", &[]);
    rules.say("<doc><head><title/></head><title/><link kind=' file'/></doc>", &["lang", "to"]);
    assert!(!rules.said.contains("warning"), "{}", rules.said);
}

#[test]
fn a_bare_assertion_of_an_attribute_is_about_the_attribute_wherever_it_is_used() {
    let rules = gathered(&[(
        "a.rnc",
        rnc(r#"
        start = element doc { element r { id? }*, element s { id }*, element q { attribute id { text } }* }
        id = [ s:assert [ test = "starts-with(., 'r')" "r" ] ] attribute id { text }"#),
    )]);
    rules.say("<doc><r/><r id='r1'/><q id='q'/></doc>", &[]);
    rules.say("<doc><r id='x'/><s id='y'/></doc>", &["r", "r"]);
}

#[test]
fn a_bare_assertion_of_a_reference_is_about_that_use() {
    let rules = gathered(&[(
        "a.rnc",
        rnc(r#"
        start = element doc { p, element note { [ s:assert [ test = "text()" "text" ] ] p } }  p = element p { text }"#),
    )]);
    rules.say("<doc><p/><note><p>x</p></note></doc>", &[]);
    rules.say("<doc><p/><note><p/></note></doc>", &["text"]);
}

#[test]
fn namesakes_that_nothing_tells_apart_get_a_warning() {
    let rules = gathered(&[(
        "a.rnc",
        rnc(r#"element doc { [ s:assert [ test = "text()" "text" ] ] element p { text }, element p { text } }"#),
    )]);
    assert!(rules.said.contains("nothing tells its element from another"), "{}", rules.said);
    rules.say("<doc><p>x</p><p/></doc>", &[]);
}

#[test]
fn a_bare_assertion_of_an_xsd_follows_types_and_attributes() {
    let rules = gathered(&[("a.xsd", xsd_text(&format!(
        "<xs:element name='doc'><xs:complexType><xs:sequence>
           <xs:element name='a' type='Base'/><xs:element name='b' type='Derived'/>
           <xs:element name='c'><xs:complexType><xs:sequence><xs:element name='a' type='xs:string'/></xs:sequence></xs:complexType></xs:element>
         </xs:sequence></xs:complexType></xs:element>
         <xs:complexType name='Base'>{}<xs:attribute name='n'>{}</xs:attribute></xs:complexType>
         <xs:complexType name='Derived'><xs:complexContent><xs:extension base='Base'/></xs:complexContent></xs:complexType>",
        bare("@n"), bare(". > 0"))))]);
    rules.say("<doc><a n='1'/><b n='2'/><c><a/></c></doc>", &[]);
    rules.say("<doc><a n='0'/><b/><c><a/></c></doc>", &[". > 0", "@n"]);
    assert!(!rules.said.contains("dropped"), "{}", rules.said);
}

#[test]
fn a_variable_stays_with_its_assertion_and_with_its_construct() {
    let rules = gathered(&[(
        "a.rnc",
        rnc(r#"
        start = [ s:let [ name = "n" value = "count(*)" ] s:assert [ test = "$n = 2" "two" ] ] element r { a?, b? }
        [ s:let [ name = "most" value = "1" ] s:rule [ context = "a" s:assert [ test = ". <= $most" "a" ] ] ] a = element a { text }
        [ s:let [ name = "most" value = "5" ] s:rule [ context = "b" s:assert [ test = ". <= $most" "b" ] ] ] b = element b { text }"#),
    )]);
    rules.say("<r><a>1</a><b>5</b></r>", &[]);
    rules.say("<r><a>5</a></r>", &["a", "two"]);
}

#[test]
fn a_prefix_with_two_namespaces_is_renamed_but_not_in_a_string() {
    let element = |name: &str, namespace: &str| {
        format!(
            r#"<element name='{name}' ns='{namespace}' xmlns:x='{namespace}'>
          <s:rule context='x:{name}'><s:assert test='self::x:{name} = "x:y"'>{name}</s:assert></s:rule><text/></element>"#
        )
    };
    let rules = gathered(&[(
        "a.rng",
        rng(&format!("<start><element name='r'>{}{}</element></start>", element("a", "urn:1"), element("b", "urn:2"))),
    )]);
    rules.say("<r><a xmlns='urn:1'>x:y</a><b xmlns='urn:2'>x:y</b></r>", &[]);
    rules.say("<r><a xmlns='urn:1'/><b xmlns='urn:2'/></r>", &["a", "b"]);
}

#[test]
fn what_rules_refer_to_comes_along() {
    let main = rng(r#"
        <xsl:key name='byId' match='a' use='@id'/>
        <xsl:function xmlns:f='urn:f' name='f:twice'><xsl:param name='n'/><xsl:sequence select='2 * $n'/></xsl:function>
        <s:ns prefix='f' uri='urn:f'/>
        <s:phase id='quick'><s:active pattern='links'/></s:phase>
        <s:pattern id='links'><s:rule context='a[@to]'>
          <s:assert test='key("byId", @to)' diagnostics='d' properties='p'>link</s:assert>
          <s:assert test='f:twice(count(@*)) = 2'>alone</s:assert></s:rule></s:pattern>
        <s:diagnostics><s:diagnostic id='d'>why</s:diagnostic></s:diagnostics>
        <s:properties><s:property id='p'>what</s:property></s:properties>
        <s:include href='more.sch'/>
        <start><element name='r'><zeroOrMore><element name='a'><zeroOrMore><attribute><anyName/></attribute></zeroOrMore></element></zeroOrMore></element></start>"#);
    let more = format!("<pattern xmlns='{ISO}'><rule context='r'><assert test='a'>some</assert></rule></pattern>");
    let rules = gathered(&[("a.rng", main), ("more.sch", more)]);
    rules.say("<r><a id='x'/><a to='x'/></r>", &[]);
    rules.say("<r><a id='x' to='y'/></r>", &["alone", "link"]);
    rules.say("<r/>", &["some"]);
    assert!(
        rules.text.contains(r#"queryBinding="xslt2""#) && rules.text.contains("<phase id=\"quick\">"),
        "{}",
        rules.text
    );
}

#[test]
fn rules_of_modules_count_unless_their_definition_is_overridden() {
    let rule = |name: &str| {
        format!(
            r#"[ s:rule [ context = "{name}" s:assert [ test = "text()" "{name}" ] ] ] {name} = element {name} {{ text }}"#
        )
    };
    let module = rnc(&format!("start = element r {{ a, b }} {} {}", rule("a"), rule("b")));
    let rules = gathered(&[("a.rnc", "include 'm.rnc' { b = element b { text } }".into()), ("m.rnc", module)]);
    rules.say("<r><a/><b/></r>", &["a"]);
}

#[test]
fn ids_that_clash_are_renamed_with_their_references() {
    let element = |name: &str| {
        format!(
            r#"[ s:pattern [ id = "p" s:rule [ abstract = "true" id = "base" s:assert [ test = "@{name}" "{name}" ] ]
                                 s:rule [ context = "{name}" s:extends [ rule = "base" ] ] ] ] element {name} {{ attribute * {{ text }}* }}"#
        )
    };
    let rules = gathered(&[("a.rnc", rnc(&format!("element r {{ {}, {} }}", element("a"), element("b"))))]);
    rules.say("<r><a a=''/><b b=''/></r>", &[]);
    rules.say("<r><a b=''/><b a=''/></r>", &["a", "b"]);
}

#[test]
fn schematron_1_5_becomes_iso_with_its_keys() {
    let rules = gathered(&[("a.rnc", r#"namespace s = "http://www.ascc.net/xml/schematron"
        [ s:pattern [ name = "Links" s:rule [ context = "a" s:key [ name = "k" path = "@id" ] s:assert [ test = "key('k', @to)" "link" ] ] ] ]
        element r { element a { attribute id { text }, attribute to { text } }* }"#.into())]);
    rules.say("<r><a id='x' to='x'/><a id='y' to='z'/></r>", &["link"]);
    assert!(
        rules.text.contains("<title>Links</title>") && rules.text.contains(r#"queryBinding="xslt""#),
        "{}",
        rules.text
    );
}

#[test]
fn the_binding_is_xslt_only_where_that_means_the_same() {
    for (test, binding) in [("@a < 3", "xslt"), ("@a < @b", "xslt2"), ("@a = ('p', 'q')", "xslt2")] {
        let rules = gathered(&[("a.rnc", rnc(&format!(r#"[ s:assert [ test = "{test}" ] ] element r {{ empty }}"#)))]);
        assert!(rules.text.contains(&format!("queryBinding=\"{binding}\"")), "{}", rules.text);
    }
}

#[test]
fn what_cannot_be_gathered_is_a_warning_when_written_and_an_error_when_run() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "a.rnc",
        rnc(r#"s:include [ href = "gone.sch" ]  s:assert [ test = "a" ]  start = element r { empty }"#),
    );
    let written = sandbox.run("convert a.rnc a.rtg --embedded-schematron a.sch");
    assert_eq!((written.code, written.err.matches("it is left out of a.sch").count()), (0, 2), "{}", written.err);
    assert_eq!(sandbox.run("validate a.rnc").code, 0);
    let run = sandbox.run("validate a.rnc --rules");
    assert!(run.code == 2 && run.err.contains("gone.sch") && run.err.contains("a.rnc:2:"), "{}", run.err);
}
