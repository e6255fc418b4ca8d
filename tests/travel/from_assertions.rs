//! From the assertions and alternatives of XSD 1.1 into the Schematron beside an XSD 1.0 or a DTD.

use fastrand::Rng;
use hedgerow::{Binding, Fidelity, Output, OutputOptions, Schema, Syntax};

use super::{attributes, escaped, left_behind, pick, rules_of, some};
use crate::support::{accepts, xsd};

/// Each test, and whether XPath 1.0 can say all of it.
const TESTS: &[(&str, bool)] = &[
    ("@i lt @j", true),
    ("@i != @j", true),
    ("not(@i ge @j)", true),
    ("@i + @j = 19", true),
    ("@k = @t", true),
    ("@t eq @s", true),
    ("@line = @s", true),
    ("@b eq (@i = @j)", true),
    ("@d and @d > @i", true),
    ("string(@t) = string(@s)", true),
    ("n = @i", true),
    ("count(n) le @i - 8", true),
    ("every $n in n satisfies $n le @j", true),
    ("if (@b) then count(n[. > 9]) = @d else empty(n)", true),
    ("one = @i or ../@i", true),
    ("ends-with(@s, @t)", true),
    ("@s castable as xs:integer or @i = @j", true),
    ("@p lt @i", false),
    ("@p + 0.1 = @i", false),
    ("sum(n) = @i", false),
    ("n = one", false),
    ("@l = @i", false),
    ("@u = @i", false),
    ("@s < @t", false),
    ("@on lt xs:date('2020-01-02') and @i = @j", false),
    ("count(distinct-values(n)) = count(n)", false),
];

fn with_test(test: &str) -> Schema {
    let attributes = [("i", "int"), ("j", "int"), ("p", "decimal"), ("t", "token"), ("s", "string"), ("on", "date")];
    let attributes = attributes.map(|(name, kind)| format!("<xs:attribute name='{name}' type='xs:{kind}'/>")).concat();
    xsd(&format!(
        "<xs:element name='r'><xs:complexType><xs:sequence>
           <xs:element name='n' type='xs:int' nillable='true' minOccurs='0' maxOccurs='unbounded'/>
           <xs:element name='one' type='xs:int' default='10' minOccurs='0'/>
         </xs:sequence>{attributes}
         <xs:attribute name='b' type='xs:boolean'/><xs:attribute name='line' type='xs:normalizedString'/>
         <xs:attribute name='k' type='xs:token' default='x'/><xs:attribute name='d' type='xs:int' default='1'/>
         <xs:attribute name='l'><xs:simpleType><xs:list itemType='xs:int'/></xs:simpleType></xs:attribute>
         <xs:attribute name='u'><xs:simpleType><xs:union memberTypes='xs:int xs:token'/></xs:simpleType></xs:attribute>
         <xs:assert test=\"{}\"/></xs:complexType></xs:element>",
        escaped(test)
    ))
}

fn document(rng: &mut Rng) -> String {
    const NUMBERS: &[&str] = &["9", "+09", " 10 "];
    let all = [
        ("i", NUMBERS),
        ("j", NUMBERS),
        ("p", &["8.9", "9.0", "8.99999999999999999999"]),
        ("t", &["x", " x ", "9"]),
        ("s", &["x", " x ", "-9", "-"]),
        ("line", &["x", "&#9;x&#10;"]),
        ("on", &["2020-01-01", "2020-01-02"]),
        ("b", &["true", "0", " 1"]),
        ("k", &[" x", "9"]),
        ("d", &["0", "10"]),
        ("l", &["", " 10 09"]),
        ("u", &["09", "x"]),
    ];
    // Most tests are false without these two.
    let attributes = (0..3).map(|_| attributes(rng, &all)).find(|own| own.contains(" i=") && own.contains(" j="));
    let numbers = some(rng, 2, |rng| format!("<n>{}</n>", pick(rng, NUMBERS)));
    let nil = pick(rng, &["", "", "<n xmlns:xsi='http://www.w3.org/2001/XMLSchema-instance' xsi:nil='1'/>"]);
    format!("<r{}>{numbers}{nil}{}</r>", attributes.unwrap_or_default(), pick(rng, &["", "<one/>", "<one>9</one>"]))
}

fn convert(schema: &Schema, syntax: Syntax, binding: Binding) -> Output {
    let mut options = OutputOptions::from(syntax);
    options.schematron = Some("s.sch".into());
    options.binding = binding;
    schema.convert(options).unwrap()
}

/// Whether the result and its Schematron together accept a document.
fn judge(output: &Output) -> impl Fn(&str) -> bool + use<> {
    let both = [output.schema().unwrap(), rules_of(output)];
    move |document| both.iter().all(|schema| accepts(schema, document))
}

#[test]
fn a_test_keeps_its_meaning_without_types_and_defaults() {
    for (seed, &(test, suits_xpath1)) in (0..).zip(TESTS) {
        let source = with_test(test);
        let rng = &mut Rng::with_seed(seed);
        let documents: Vec<_> = (0..80).map(|_| document(rng)).map(|text| (accepts(&source, &text), text)).collect();
        assert!(documents.iter().any(|own| own.0) && documents.iter().any(|own| !own.0), "{test}");
        for binding in [Binding::Xslt, Binding::Xslt2] {
            let output = convert(&source, Syntax::Xsd, binding);
            let notes = left_behind(&output);
            assert!(notes.iter().all(|note| note.ends_with("`--binding xslt2` can")), "{notes:?}");
            assert!(notes.is_empty() || (binding == Binding::Xslt && !suits_xpath1), "{notes:?}");
            let rules = &output.schematron().unwrap().text;
            let judge = judge(&output);
            for (is_valid, document) in documents.iter().filter(|own| own.0 || notes.is_empty()) {
                assert_eq!(judge(document), *is_valid, "{document}\n{rules}");
            }
        }
    }
}

const RANGE: &str = "<xs:complexType name='Plain'>
      <xs:attribute name='lo' type='xs:int'/><xs:attribute name='hi' type='xs:int'/><xs:attribute name='mode'/>
    </xs:complexType>
    <xs:complexType name='Range'><xs:complexContent><xs:extension base='Plain'>
      <xs:assert test='@lo lt @hi'><xs:annotation><xs:documentation>Low is below high.</xs:documentation></xs:annotation></xs:assert>
    </xs:extension></xs:complexContent></xs:complexType>";

/// Holds the result against the source on documents in which `BAD` stands for attributes that break the assertion.
fn check_contexts(children: &str, documents: &[&str]) -> Output {
    let source = xsd(&format!(
        "{RANGE}<xs:element name='r'><xs:complexType><xs:choice maxOccurs='unbounded'>{children}</xs:choice></xs:complexType></xs:element>"
    ));
    let outputs = [Binding::Xslt2, Binding::Xslt].map(|binding| convert(&source, Syntax::Xsd, binding));
    for output in &outputs {
        let judge = judge(output);
        for inner in documents {
            let inner = inner.replace("BAD", "lo='10' hi='9'");
            let document = format!("<r xmlns:xsi='http://www.w3.org/2001/XMLSchema-instance'>{inner}</r>");
            assert_eq!(
                judge(&document),
                accepts(&source, &document),
                "{document}\n{}",
                output.schematron().unwrap().text
            );
        }
        // Each witness must still be one.
        assert!(output.report().losses.iter().filter_map(|loss| loss.witness.as_deref()).all(&judge));
    }
    let [_, in_xpath1] = outputs;
    in_xpath1
}

fn holding(name: &str, particle: &str) -> String {
    format!(
        "<xs:element name='{name}'><xs:complexType><xs:sequence>{particle}</xs:sequence></xs:complexType></xs:element>"
    )
}

#[test]
fn a_context_leaves_out_namesakes_and_what_a_wildcard_skips() {
    let children = [
        holding("a", "<xs:element name='s' type='Range'/>"),
        holding("b", "<xs:element name='s' type='Plain'/>"),
        holding("skip", "<xs:any processContents='skip'/>"),
        holding("lax", "<xs:any processContents='lax'/>"),
    ];
    let documents = [
        "<a><s BAD/></a>",
        "<a><s lo='9' hi='10'/></a>",
        "<b><s BAD/></b>",
        "<b><s BAD xsi:type='Range'/></b>",
        "<b><s BAD xsi:type='Plain'/></b>",
        "<skip><r><a><s BAD/></a></r></skip>",
        "<lax><a><s BAD/></a></lax>",
        "<lax><r><a><s BAD/></a></r></lax>",
    ];
    let output = check_contexts(&children.concat(), &documents);
    assert!(output.schematron().unwrap().text.contains(">Low is below high.</assert>"));
    assert_eq!(output.report().fidelity, Fidelity::Unproven);
}

#[test]
fn alternatives_choose_the_rules() {
    let gauge = "<xs:element name='g' type='Plain'>
        <xs:alternative test=\"@mode = 'off'\" type='xs:error'/>
        <xs:alternative test='@mode > 5' type='Range'/>
        <xs:alternative test=\"@mode = 'at'\"><xs:complexType><xs:complexContent><xs:extension base='Plain'>
          <xs:attribute name='at' use='required'/>
        </xs:extension></xs:complexContent></xs:complexType></xs:alternative></xs:element>";
    let documents = [
        "<g mode='off'/>",
        "<g mode='10' BAD/>",
        "<g mode='4' BAD/>",
        "<g mode='x' BAD/>",
        "<g mode='10' lo='1' hi='2' xsi:type='Plain'/>",
        "<g mode='at'/>",
        "<g mode='at' at='1'/>",
        "<g mode='x' at='1'/>",
        "<g at='1'/>",
    ];
    check_contexts(gauge, &documents);
}

#[test]
fn facets_go_to_the_owner_of_the_value() {
    let source = xsd("<xs:simpleType name='Even'><xs:restriction base='xs:int'>
          <xs:assertion test='$value * $value mod 3 = 1'/></xs:restriction></xs:simpleType>
        <xs:element name='r'><xs:complexType>
          <xs:sequence><xs:element name='n' type='Even' default='2' minOccurs='0'/></xs:sequence>
          <xs:attribute name='a' type='Even'/>
          <xs:attribute name='l'><xs:simpleType><xs:list itemType='Even'/></xs:simpleType></xs:attribute>
        </xs:complexType></xs:element>");
    for syntax in [Syntax::Xsd, Syntax::Dtd] {
        let judge = judge(&convert(&source, syntax, Binding::Xslt2));
        for document in
            ["<r/>", "<r a='2' l='1 2'><n/></r>", "<r a='3'/>", "<r l='1 3'/>", "<r><n> 4 </n></r>", "<r><n>3</n></r>"]
        {
            assert_eq!(judge(document), accepts(&source, document), "{syntax}: {document}");
        }
    }
}
