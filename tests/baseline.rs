//! `compare --baseline`: the breaks that an earlier comparison lists pass, and no others.

use hedgerow::{Baseline, CompareOptions, ErrorKind, Gate, Requirement, Schema, Syntax};
use itertools::Itertools;
use serde_json::Value;

use crate::support::{Sandbox, rnc, snapshot, xsd};

fn gate(old: &Schema, new: &Schema, baseline: &str, requirement: Requirement) -> Gate {
    let mut options = CompareOptions::default();
    (options.require, options.baseline) = (Some(requirement), Some(Baseline::from_json(baseline).unwrap()));
    old.compare_with(new, &options).unwrap().gate.unwrap()
}

/// Whether `new` passes as wider than `old`, once all that `accepted` breaks is accepted.
pub fn passes(old: &Schema, accepted: &Schema, new: &Schema) -> Option<bool> {
    gate(old, new, &old.compare(accepted).unwrap().to_json(), Requirement::Wider).is_met
}

/// A piece of a schema, and what is put in its place.
type Edit<'a> = (&'a str, &'a str);

/// Accepts each of the `breaks` in turn. It must then pass, also with any of the `harmless` edits, but not with another
/// break. The same must hold the other way round for `narrower`.
fn check_pairs(read: fn(&str) -> Schema, text: &str, breaks: &[Edit<'_>], harmless: &[Edit<'_>]) {
    let edited = |edits: &[Edit<'_>]| {
        read(&edits.iter().fold(text.to_owned(), |text, (before, after)| {
            assert!(text.contains(before), "{before}");
            text.replacen(before, after, 1)
        }))
    };
    let old = read(text);
    let mut faults = Vec::new();
    for &first in breaks {
        let accepted = edited(&[first]);
        let (forward, backward) =
            (old.compare(&accepted).unwrap().to_json(), accepted.compare(&old).unwrap().to_json());
        let others = breaks.iter().filter(|&&second| second != first).map(|&second| (second, false));
        for (second, expected) in others.chain(harmless.iter().chain(&[("", "")]).map(|&second| (second, true))) {
            let new = edited(&[first, second]);
            let gates =
                [gate(&old, &new, &forward, Requirement::Wider), gate(&new, &old, &backward, Requirement::Narrower)];
            let wrong = gates.into_iter().filter(|gate| gate.is_met != Some(expected));
            faults.extend(wrong.map(|gate| format!("{first:?}, then {second:?}: {gate:?}")));
        }
    }
    assert_eq!(faults.join("\n"), "");
}

#[test]
fn no_break_of_relax_ng_hides_behind_another() {
    let text = "
        start = app
        app = element app { attribute version { '1' }, attribute id { text }?, attribute lang { text }?,
                            element name { text }?, element icon { empty }?, element size { size }*, mode?, pair? }
        size = xsd:int { minInclusive = '0' maxInclusive = '900' }
        mode = element mode { 'fast' | 'slow' | 'safe' | 'off' }
        pair = element pair { element left { empty }?, element right { empty }? }";
    let breaks = [
        ("'1'", "'2'"),
        ("id { text }?", "id { text }"),
        ("lang { text }?", "lang { text }"),
        ("element name { text }?,", ""),
        ("element icon { empty }?,", ""),
        ("{ size }*", "{ size }?"),
        ("'0'", "'5'"),
        ("'900'", "'500'"),
        ("'fast' | ", ""),
        ("'slow' | ", ""),
        ("element left { empty }?, element right { empty }?", "element right { empty }?, element left { empty }?"),
    ];
    let harmless = [("'off'", "'off' | 'on'"), ("pair? }", "pair?, element note { text }? }"), ("start", "\n\nstart")];
    check_pairs(rnc, text, &breaks, &harmless);
}

#[test]
fn no_break_of_an_xsd_hides_behind_another() {
    let text = "
        <xs:element name='app'><xs:complexType><xs:sequence>
          <xs:element name='a' minOccurs='0'><xs:complexType><xs:attribute name='k' type='xs:int'/></xs:complexType></xs:element>
          <xs:element name='b' minOccurs='0'><xs:complexType><xs:attribute name='k'  type='xs:int'/></xs:complexType></xs:element>
          <xs:element name='part' type='Part' minOccurs='0'/>
          <xs:element name='extra' minOccurs='0'><xs:complexType><xs:sequence><xs:any processContents='lax'/></xs:sequence>
            <xs:anyAttribute processContents='lax'/></xs:complexType></xs:element>
        </xs:sequence><xs:attribute name='version' fixed='1' use='required'/></xs:complexType></xs:element>
        <xs:complexType name='Part'/>
        <xs:complexType name='Bolt'><xs:complexContent><xs:extension base='Part'/></xs:complexContent></xs:complexType>
        <xs:complexType name='Nut'><xs:complexContent><xs:extension base='Part'/></xs:complexContent></xs:complexType>
        <!--1--><!--2--><!--3--><!--4-->";
    let breaks = [
        ("fixed='1'", "fixed='2'"),
        ("name='k' type='xs:int'", "name='k' type='xs:byte'"),
        ("name='k'  type='xs:int'", "name='k'  type='xs:byte'"),
        ("'Bolt'", "'Bolt' abstract='true'"),
        ("'Nut'", "'Nut' abstract='true'"),
        // The lax wildcards took these unchecked.
        ("<!--1-->", "<xs:element name='x' type='xs:int'/>"),
        ("<!--2-->", "<xs:element name='y' type='xs:int'/>"),
        ("<!--3-->", "<xs:attribute name='x' type='xs:int'/>"),
        ("<!--4-->", "<xs:attribute name='y' type='xs:int'/>"),
    ];
    check_pairs(
        xsd,
        text,
        &breaks,
        &[("<xs:attribute name='version'", "<xs:attribute name='new'/><xs:attribute name='version'")],
    );
}

#[test]
fn an_accepted_break_may_not_grow() {
    for [old, accepted, new] in [
        ["xsd:int { maxInclusive = '9' }", "xsd:int { maxInclusive = '7' }", "xsd:int { maxInclusive = '5' }"],
        ["xsd:string", "xsd:string { pattern = '[a-z]*' }", "xsd:string { pattern = '[a-c]*' }"],
        ["b*", "b+", "b"],
        ["(b | c)*", "b*, c*", "c*, b*"],
        ["(b | c)*", "(b, c)*", "(b, c, b, c)*"],
        ["b?, c?", "b | c", "b, c"],
        ["text", "'x' | 'y'", "'x'"],
        ["text", "list { xsd:int+ }", "list { xsd:int, xsd:int }"],
        ["b | d", "d", "element d { attribute k { text } } | c"],
        ["element * { empty }", "element * - x { empty }", "element * - (x | y) { empty }"],
    ] {
        let schema = |model: &str| {
            rnc(&format!(
                "start = element a {{ {model} }} b = element b {{ empty }} c = element c {{ empty }} d = element d {{ empty }}"
            ))
        };
        assert_eq!(passes(&schema(old), &schema(accepted), &schema(accepted)), Some(true), "{accepted}");
        assert_eq!(passes(&schema(old), &schema(accepted), &schema(new)), Some(false), "{old} => {accepted} => {new}");
    }
    // The entry reads the same both times, but the type that it names has changed.
    let typed = |kind: &str, most: usize| {
        let facet = format!("<xs:restriction base='xs:string'><xs:maxLength value='{most}'/></xs:restriction>");
        xsd(&format!("<xs:element name='a' type='{kind}'/><xs:simpleType name='Short'>{facet}</xs:simpleType>"))
    };
    let old = xsd("<xs:element name='a' type='xs:string'/>");
    assert_eq!(passes(&old, &typed("Short", 9), &typed("Short", 5)), Some(false));
}

#[test]
fn edits_that_break_only_together_do_not_hide() {
    let schema = |version: usize, first: &str, second: &str| {
        rnc(&format!(
            "start = element a {{ attribute v {{ '{version}' }}, (one | two) }}
             one = element p {{ empty }} {first}  two = element q {{ empty }} {second}"
        ))
    };
    let both = "| element x { empty }";
    assert_eq!(passes(&schema(1, both, both), &schema(2, both, both), &schema(2, both, "")), Some(true));
    assert_ne!(passes(&schema(1, both, both), &schema(2, both, both), &schema(2, "", "")), Some(true));
}

#[test]
fn a_moved_namespace_is_accepted_like_any_break() {
    let card = |namespace: &str, count: &str| {
        rnc(&format!("default namespace = '{namespace}' element card {{ element fax {{ text }}{count} }}"))
    };
    let (old, accepted) = (card("urn:1", "*"), card("urn:2", "*"));
    assert_eq!(passes(&old, &accepted, &accepted), Some(true));
    assert_eq!(passes(&old, &accepted, &card("urn:2", "?")), Some(false));
    assert_eq!(passes(&old, &accepted, &card("urn:3", "*")), Some(false));
    // Here only the root has moved in the version that was accepted.
    let root_alone = rnc("namespace p = 'urn:2' element p:card { element fax { text }* }");
    assert_eq!(passes(&card("", "*"), &root_alone, &accepted), Some(false));
}

#[test]
fn json_without_a_version_accepts_only_the_type_that_it_names() {
    let with = |values: &str| rnc(&format!("start = element r {{ attribute x {{ {values} }} }}"));
    let (old, accepted) = (with("text"), with("'a' | 'b'"));
    let mut released: Value = serde_json::from_str(&old.compare(&accepted).unwrap().to_json()).unwrap();
    released.as_object_mut().unwrap().retain(|key, _| key != "version" && key != "differs_in");
    released["changes"][0].as_object_mut().unwrap().remove("subjects");
    let is_met = |new: &Schema| gate(&old, new, &released.to_string(), Requirement::Wider).is_met;
    assert_eq!([is_met(&accepted), is_met(&with("'a'"))], [Some(true), Some(false)]);
}

#[test]
fn what_cannot_be_known_does_not_pass() {
    let schema = |version: usize, datatype: &str| {
        rnc(&format!("datatypes d = 'urn:unknown' element a {{ attribute v {{ '{version}' }}, d:{datatype} }}"))
    };
    assert_eq!(passes(&schema(1, "long"), &schema(2, "long"), &schema(2, "short")), None);

    let range = |version: usize, kind: &str, test: &str| {
        xsd(&format!(
            "<xs:element name='r'><xs:complexType><xs:attribute name='v' fixed='{version}'/>
               <xs:attribute name='a' type='xs:{kind}' use='required'/><xs:attribute name='b' type='xs:{kind}' use='required'/>
               <xs:assert test='{test}'/></xs:complexType></xs:element>"
        ))
    };
    let (old, accepted) = (range(1, "int", "@a le @b"), range(2, "int", "@a le @b"));
    assert_eq!(passes(&old, &accepted, &accepted), Some(true));
    // As strings, 9 comes after 10.
    assert_ne!(passes(&old, &accepted, &range(2, "string", "@a le @b")), Some(true));
    assert_ne!(passes(&old, &accepted, &range(2, "int", "@a lt @b")), Some(true));
}

#[test]
fn rules_count_only_if_they_were_asked_for() {
    let sandbox = Sandbox::new();
    let tap = |version: usize, test: &str| {
        format!(
            "namespace s = 'http://purl.oclc.org/dsdl/schematron'
             s:pattern [ s:rule [ context = 'tap' s:assert [ test = '{test}' 'no' ] ] ]
             start = element tap {{ attribute v {{ '{version}' }}?, element hot {{ empty }}?, element cold {{ empty }}? }}"
        )
    };
    sandbox.write("1.rnc", tap(1, "hot or cold")).write("2.rnc", tap(2, "hot or cold")).write("3.rnc", tap(2, "hot"));
    sandbox.write("known.json", sandbox.run("compare 1.rnc 2.rnc --rules --json").out);
    let codes = ["2.rnc --rules", "3.rnc", "3.rnc --rules"]
        .map(|rest| sandbox.run(&format!("compare --baseline known.json 1.rnc {rest}")).code);
    assert_eq!(codes, [0, 0, 1]);

    // The entry reads the same both times, but the variable has changed again.
    let limited = |most: usize| {
        format!(
            "<schema xmlns='http://purl.oclc.org/dsdl/schematron'><let name='most' value='{most}'/>
             <pattern><rule context='tap'><assert test='count(hot) &lt; $most'>no</assert></rule></pattern></schema>"
        )
    };
    sandbox.write("3.sch", limited(3)).write("2.sch", limited(2)).write("1.sch", limited(1));
    sandbox.write("known.json", sandbox.run("compare 3.sch 2.sch --json").out);
    assert_ne!(sandbox.run("compare 3.sch 1.sch --baseline known.json").code, 0);
}

fn with_versions() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("v1.rnc", "element app { attribute version { 'é1' }, element name { text }? }");
    sandbox
        .write("v2.rnc", "element app { attribute version { 'é2' }, element name { text }?, element note { text }? }");
    sandbox.write("v3.rnc", "element app { attribute version { 'é2' }, element name { text } }");
    sandbox
}

#[test]
fn the_command_says_what_the_baseline_lacks() {
    let sandbox = with_versions();
    sandbox.write("known.json", sandbox.run("compare v1.rnc v2.rnc --json").out);
    let runs = ["v2.rnc --require wider", "v2.rnc --quiet", "v3.rnc --limit 1", "v3.rnc --markdown"];
    snapshot(
        "baseline",
        &runs.map(|rest| sandbox.transcript(&format!("compare --baseline known.json v1.rnc {rest}"))).join("\n"),
    );
    let answer: Value =
        serde_json::from_str(&sandbox.run("compare --baseline known.json v1.rnc v3.rnc --json").out).unwrap();
    let accepted = answer["changes"].as_array().unwrap().iter().filter_map(|change| change["accepted"].as_bool());
    assert_eq!((&answer["gate"]["met"], accepted.sorted().collect_vec()), (&Value::Bool(false), vec![false, true]));
}

#[test]
fn a_baseline_may_be_saved_in_any_usual_way() {
    let sandbox = with_versions();
    let json = format!("\u{FEFF}{}", sandbox.run("compare v1.rnc v2.rnc --json").out.replace('\n', "\r\n"));
    let utf16 = |bytes: fn(u16) -> [u8; 2]| json.encode_utf16().flat_map(bytes).collect_vec();
    for bytes in [
        json.clone().into_bytes(),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
        utf16(u16::to_le_bytes)[2..].to_vec(),
    ] {
        sandbox.write("known.json", bytes);
        let codes =
            ["v2", "v3"].map(|new| sandbox.run(&format!("compare v1.rnc {new}.rnc --baseline known.json")).code);
        assert_eq!(codes, [0, 1]);
    }
}

#[test]
fn what_is_no_baseline_is_named() {
    let schema = Schema::parse("element a { empty }", Syntax::Rnc).unwrap();
    let report = schema.convert(Syntax::Xsd).unwrap().report().to_json();
    for (bytes, expected) in [
        (&b""[..], "it is empty"),
        (b"equal: both accept", "it is not JSON: expected value at line 1 column 1"),
        (b"{ \"relation\": \"equal\", \"changes\": [", "it is not JSON: EOF"),
        (b"{ \"relation\": \"\xE9\" }", "save it as UTF-8 or UTF-16"),
        (b"[]", "it is not the JSON of a comparison"),
        (b"{ \"version\": \"1.0.2\" }", "it is not the JSON of a comparison"),
        (b"{ \"relation\": \"equal\" }", "missing field `changes`"),
        (b"{ \"relation\": \"equal\", \"changes\": [\n{ \"kind\": 1 }] }", "expected a string at line 2"),
        (b"{ \"version\": 2 }", "its version, 2, is that of a later release"),
        (report.as_bytes(), "it is the report of a conversion"),
    ] {
        let error = Baseline::from_json(bytes).unwrap_err();
        assert!(error.kind() == ErrorKind::File && error.diagnostic().message().contains(expected), "{error}");
    }
    let ran = with_versions().run("compare v1.rnc v2.rnc --baseline absent.json");
    assert!(ran.code == 2 && ran.err.contains("cannot use `absent.json` as a baseline"), "{}", ran.err);
}
