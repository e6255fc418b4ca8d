//! The assertions and alternatives of XSD 1.1 in `validate` and `sample`.

use hedgerow::{ErrorKind, Schema, Syntax};
use itertools::Itertools;

use crate::support::{Sandbox, accepts};

const NAMESPACES: &str =
    "xmlns:xs='http://www.w3.org/2001/XMLSchema' xmlns:xsi='http://www.w3.org/2001/XMLSchema-instance'";
const ANY_NUMBER: &str = "minOccurs='0' maxOccurs='unbounded'";

fn text(head: &str, components: &str) -> String {
    format!("<xs:schema {NAMESPACES} {head}>{components}</xs:schema>")
}

fn xsd11(components: &str) -> Schema {
    let schema = Schema::parse(&text("", components), Syntax::Xsd11).unwrap();
    assert!(schema.breaches().is_empty(), "{:?}", schema.breaches());
    schema
}

fn asserts(tests: &[&str]) -> String {
    tests.iter().map(|test| format!("<xs:assert test=\"{test}\"/>")).collect()
}

/// An element with these children, attributes and assertions. Each attribute is given by its start tag's content.
fn element(head: &str, children: &str, attributes: &[&str], tests: &[&str]) -> String {
    let attributes: String = attributes.iter().map(|attribute| format!("<xs:attribute {attribute}/>")).collect();
    let body = format!("<xs:sequence>{children}</xs:sequence>{attributes}{}", asserts(tests));
    format!("<xs:element {head}><xs:complexType>{body}</xs:complexType></xs:element>")
}

fn root(children: &str, attributes: &[&str], tests: &[&str]) -> String {
    element("name='r'", children, attributes, tests)
}

fn restriction(name: &str, base: &str, test: &str) -> String {
    let facet = format!("<xs:assertion test=\"{test}\"/>");
    format!("<xs:simpleType name='{name}'><xs:restriction base='{base}'>{facet}</xs:restriction></xs:simpleType>")
}

/// Each document gets the prefixes `xs` and `xsi` on its root `r`.
#[track_caller]
fn judges(components: &str, valid: &[&str], invalid: &[&str]) {
    let schema = xsd11(components);
    let declared = |document: &str| document.replacen("<r", &format!("<r {NAMESPACES}"), 1);
    for document in valid {
        assert_eq!(schema.validate(declared(document)).unwrap().problems, [], "{document}");
    }
    for document in invalid {
        assert!(!accepts(&schema, &declared(document)), "{document}");
    }
}

fn messages(components: &str, document: &str) -> Vec<String> {
    let problems = xsd11(components).validate(document).unwrap().problems;
    // The place in the schema comes last.
    problems.iter().map(|one| one.message.rsplit_once(" (").map_or(&*one.message, |parts| parts.0).into()).collect()
}

#[test]
fn attributes_and_descendants_have_their_types() {
    let numbers = ["name='min' type='xs:int'", "name='max' type='xs:int' default='10'"];
    judges(
        &root("", &numbers, &["@min le @max"]),
        &["<r min='9' max='10'/>", "<r min=' 9 '/>"],
        &["<r min='11'/>", "<r/>"],
    );
    let strings = ["name='min' type='xs:string'", "name='max' type='xs:string'"];
    judges(&root("", &strings, &["@min le @max"]), &["<r min='10' max='9'/>"], &["<r min='9' max='10'/>"]);

    let price = format!("<xs:element name='p' type='xs:decimal' default='1' nillable='true' {ANY_NUMBER}/>");
    judges(
        &root(&element("name='line'", &price, &[], &[]), &[], &["sum(.//p) eq 1.3"]),
        &["<r><line><p>0.1</p><p>1.<!-- c -->2</p></line></r>", "<r><line><p/><p>.3</p><p xsi:nil='true'/></line></r>"],
        &["<r><line><p>1.31</p></line></r>"],
    );
    let any = "<xs:element name='a'/>";
    judges(
        &root(any, &[], &["data(a) instance of xs:int"]),
        &["<r><a xsi:type='xs:byte'>1</a></r>"],
        &["<r><a>1</a></r>"],
    );
}

#[test]
fn a_wildcard_types_what_it_looks_up() {
    let globals = "<xs:element name='n' type='xs:int'/><xs:attribute name='a' type='xs:int'/>";
    for (mode, kind) in [("lax", "xs:int"), ("skip", "xs:untypedAtomic")] {
        let test = asserts(&[&format!("every $v in data((n, @a)) satisfies $v instance of {kind}")]);
        let content = format!(
            "<xs:sequence><xs:any processContents='{mode}'/></xs:sequence><xs:anyAttribute processContents='{mode}'/>"
        );
        let components =
            format!("{globals}<xs:element name='r'><xs:complexType>{content}{test}</xs:complexType></xs:element>");
        judges(&components, &["<r a='1'><n>1</n></r>"], &[]);
    }
}

#[test]
fn the_element_itself_is_untyped_and_has_no_parent() {
    let simple = |test: &str| {
        let content = format!(
            "<xs:simpleContent><xs:extension base='xs:int'>{}</xs:extension></xs:simpleContent>",
            asserts(&[test])
        );
        format!(
            "<xs:element name='r' nillable='true' default='7'><xs:complexType>{content}</xs:complexType></xs:element>"
        )
    };
    judges(&simple("$value eq 7 and . eq ' 07'"), &["<r> 07</r>"], &["<r>7</r>"]);
    judges(&simple("$value eq 7"), &["<r/>"], &["<r xsi:nil='true'/>"]);
    judges(&simple("empty($value) and @xsi:nil"), &["<r xsi:nil='true'/>"], &["<r>1</r>"]);

    let inner = element(
        &format!("name='a' {ANY_NUMBER}"),
        "<xs:element name='b'/>",
        &[],
        &["b and empty((.., preceding::*, comment()))"],
    );
    judges(&root(&inner, &[], &["a/b/../.. is ."]), &["<r><a><b/></a><a><!-- c --><b/></a></r>"], &["<r/>"]);
}

#[test]
fn derived_types_inherit_assertions() {
    let base = format!(
        "<xs:complexType name='B'><xs:attribute name='n' type='xs:int'/>{}</xs:complexType>",
        asserts(&["@n gt 0"])
    );
    let extension = format!("<xs:extension base='B'>{}</xs:extension>", asserts(&["@n mod 2 = 0"]));
    let derived =
        format!("<xs:complexType name='D'><xs:complexContent>{extension}</xs:complexContent></xs:complexType>");
    judges(
        &format!("{base}{derived}<xs:element name='r' type='B'/>"),
        &["<r n='1'/>", "<r n='2' xsi:type='D'/>"],
        &["<r n='1' xsi:type='D'/>", "<r n='0' xsi:type='D'/>"],
    );
}

#[test]
fn facets_hold_in_lists_and_unions() {
    let types = [
        restriction("even", "xs:int", "$value mod 2 = 0"),
        "<xs:simpleType name='evens'><xs:list itemType='even'/></xs:simpleType>".into(),
        restriction("set", "evens", "count($value) eq count(distinct-values($value))"),
        restriction("long", "xs:string", "string-length($value) gt 2"),
        "<xs:simpleType name='either'><xs:union memberTypes='even long'/></xs:simpleType>".into(),
        restriction("words", "either", "$value instance of xs:string"),
    ]
    .concat();
    let of = |kind: &str| format!("{types}<xs:element name='r' type='{kind}'/>");
    judges(&of("set"), &["<r>2 4</r>", "<r/>"], &["<r>2 3</r>", "<r>2 02</r>"]);
    judges(&of("either"), &["<r>2</r>", "<r>101</r>"], &["<r>1</r>"]);
    judges(&of("words"), &["<r>101</r>"], &["<r>100</r>"]);
    judges(&(types.clone() + &root("", &["name='a' type='even'"], &[])), &["<r a='2'/>", "<r/>"], &["<r a='1'/>"]);
    // A facet has no context item.
    judges(&(restriction("t", "xs:int", ". = 1") + "<xs:element name='r' type='t'/>"), &[], &["<r>1</r>"]);
}

#[test]
fn alternatives_see_own_and_inherited_attributes() {
    let typed = |name: &str, base: &str| {
        let extension = format!("<xs:extension base='{base}'><xs:anyAttribute processContents='skip'/></xs:extension>");
        format!("<xs:complexType name='{name}'><xs:simpleContent>{extension}</xs:simpleContent></xs:complexType>")
    };
    let alternatives = "<xs:alternative test='@a div @b gt 1' type='number'/><xs:alternative test=\"@kind = 'date'\" type='day'/>\
                        <xs:alternative type='xs:error'/>";
    let inner = element(
        "name='g'",
        &format!("<xs:element name='v'>{alternatives}</xs:element>"),
        &["name='kind' inheritable='true'"],
        &[],
    );
    let with = |attribute| typed("number", "xs:int") + &typed("day", "xs:date") + &root(&inner, &[attribute], &[]);
    let day = "<r><g><v>2024-01-01</v></g></r>";
    judges(
        &with("name='kind' inheritable='true' default='date'"),
        &[day, "<r><g><v a='3' b='2'>1</v></g></r>", "<r><g><v a='x' b='2'>2024-01-01</v></g></r>"],
        &[
            "<r><g><v>1</v></g></r>",
            "<r><g kind='x'><v>2024-01-01</v></g></r>",
            "<r><g><v kind='x'>2024-01-01</v></g></r>",
        ],
    );
    assert_eq!(messages(&with("name='kind' default='date'"), day), ["element `v` fits none of its alternatives"]);

    let global = "<xs:attribute name='kind' inheritable='true' default='date'/>";
    judges(&(with("ref='kind'") + global), &[day], &[]);
    let overruled = with("ref='kind' inheritable='false'") + global;
    judges(&overruled, &[], &[day]);
    let copied = xsd11(&overruled).convert(Syntax::Xsd11).unwrap();
    assert!(!accepts(&Schema::parse(&copied.files()[0].text, Syntax::Xsd11).unwrap(), day));
}

#[test]
fn names_without_a_prefix_follow_the_default_namespace() {
    let head = "targetNamespace='urn:t' elementFormDefault='qualified'";
    let components = root("<xs:element name='a'/>", &[], &["a"]);
    let schema = |rest: &str| Schema::parse(&text(&format!("{head} {rest}"), &components), Syntax::Xsd11).unwrap();
    let document = "<r xmlns='urn:t'><a/></r>";
    assert!(accepts(&schema("xpathDefaultNamespace='##targetNamespace'"), document));
    let without = schema("");
    assert!(!accepts(&without, document));
    assert!(without.warnings().iter().filter_map(|one| one.help()).any(|help| help.contains("xpathDefaultNamespace")));
}

#[test]
fn a_failure_names_its_assertion() {
    let said = "<xs:assert test='@n gt 1' xmlns:x='http://xerces.apache.org' x:message='Too few.'/>\
                <xs:assert test='@n gt 2'><xs:annotation><xs:documentation>At least\n three.</xs:documentation></xs:annotation></xs:assert>";
    let components = root("", &["name='n' type='xs:int'"], &["@n  gt 0"])
        .replace("</xs:complexType>", &format!("{said}</xs:complexType>"));
    assert_eq!(
        messages(&components, "<r n='0'/>"),
        [
            "element `r` fails the assertion `@n gt 0`",
            "element `r` fails an assertion: Too few.",
            "element `r` fails an assertion: At least three."
        ]
    );
    assert_eq!(xsd11(&components).validate("<r n='x'/>").unwrap().problems.len(), 1);
    assert!(messages(&root("", &[], &["1 idiv 0"]), "<r/>")[0].contains("raised an error"));

    let sandbox = Sandbox::new();
    sandbox.write("s.xsd", text("", &format!("\n{components}"))).write("d.xml", "<r n='0'/>");
    let json: serde_json::Value = serde_json::from_str(&sandbox.run("validate s.xsd d.xml --json").out).unwrap();
    let assertion = &json["documents"][0]["errors"][0]["assertion"];
    assert_eq!((assertion["test"].as_str(), assertion["location"]["line"].as_u64()), (Some("@n gt 0"), Some(2)));
}

#[test]
fn a_document_past_the_budget_has_no_verdict() {
    let endless = root(
        "<xs:element name='a' minOccurs='0'/>",
        &[],
        &["every $n in reverse(1 to 2000000000) satisfies $n ne count(a)"],
    );
    let error = xsd11(&endless).validate("<r/>").unwrap_err();
    assert_eq!(error.kind(), ErrorKind::File);
    assert!(error.diagnostic().message().contains("budget"), "{error}");
}

#[test]
fn an_incorrect_test_is_a_breach() {
    for test in ["@a =", "nosuch(1)", "p:a", "$other", "1 cast as mine"] {
        let sandbox = Sandbox::new();
        sandbox.write("s.xsd", text("", &root("", &["name='a'"], &[test, "@a"])));
        sandbox.write("good.xml", "<r a=''/>").write("bad.xml", "<r/>");
        let alone = sandbox.run("validate s.xsd");
        assert!(
            alone.code == 2 && alone.err.contains("this test is not correct") && alone.err.contains("s.xsd:1:"),
            "{test}"
        );
        let lines = [
            "validate s.xsd good.xml",
            "validate s.xsd bad.xml",
            "convert s.xsd out.xsd --to xsd11",
            "validate out.xsd",
        ];
        assert_eq!(lines.map(|line| sandbox.run(line).code), [0, 1, 0, 0], "{test}");
    }
}

#[test]
fn names_that_cannot_occur_are_pointed_out() {
    let warnings = |test: &str| {
        let line = element(
            "name='line'",
            "<xs:element name='price' type='xs:int'/><xs:element name='open'/>",
            &["name='unit'"],
            &[],
        );
        let base =
            format!("<xs:complexType name='B'><xs:sequence>{line}</xs:sequence>{}</xs:complexType>", asserts(&[test]));
        let extension = "<xs:extension base='B'><xs:sequence><xs:element name='note'/></xs:sequence><xs:attribute name='late'/></xs:extension>";
        let derived = format!(
            "<xs:element name='r'><xs:complexType><xs:complexContent>{extension}</xs:complexContent></xs:complexType></xs:element>"
        );
        let schema = xsd11(&(base + &derived));
        let own = schema.warnings().iter().filter(|one| !one.message().contains("beyond a grammar"));
        own.map(|one| format!("{}; {}", one.message(), one.help().unwrap_or_default())).join("\n")
    };
    for test in [
        "note or @late or @xsi:type",
        "line[@unit]/price",
        "line/open/x/@y",
        ".//x",
        "line/../note",
        "for $l in line return $l/price",
    ] {
        assert_eq!(warnings(test), "", "{test}");
    }
    assert_eq!(warnings("lien/price"), "the element that is tested can have no child `lien`; did you mean `line`?");
    assert!(warnings("every $l in line satisfies $l/@unti").ends_with("no attribute `unti`; did you mean `unit`?"));
    assert!(warnings("line[price/@x]").contains("no attribute `x`"));
    assert!(warnings("../line").contains("nothing outside its element"));
}

#[test]
fn what_else_xsd11_allows_and_demands() {
    let typed = "<xs:complexType name='T'><xs:attribute ref='xsi:type' use='required'/></xs:complexType><xs:element name='r' type='T'/>";
    judges(typed, &["<r xsi:type='T'/>"], &["<r/>"]);
    assert_eq!(xsd11(typed).sample(3, 1).unwrap().len(), 3);
    judges(
        &root("", &["name='a' type='xs:double' fixed='+INF'"], &[]),
        &["<r a='INF'/>", "<r a='+INF'/>"],
        &["<r a='-INF'/>"],
    );
    let pattern = "<xs:restriction base='xs:string'><xs:pattern value='[a-c-+]*'/></xs:restriction>";
    judges(
        &format!("<xs:element name='r'><xs:simpleType>{pattern}</xs:simpleType></xs:element>"),
        &["<r>a-+</r>"],
        &["<r>,</r>"],
    );
    xsd11("<xs:element name='r' type='xs:NOTATION'/>");
}

#[test]
fn samples_keep_assertions() {
    let required = |name: &str, kind: &str| format!("name='{name}' type='xs:{kind}' use='required'");
    let [a, b, c] = ["a", "b", "c"].map(|name| required(name, "int"));
    let [from, to] = ["from", "to"].map(|name| required(name, "date"));
    let line = element(
        &format!("name='line' {ANY_NUMBER}"),
        "",
        &[&required("price", "decimal"), "name='key'"],
        &["@price * 2 gt 100"],
    );
    let simple = |base: &str, test: &str| restriction("t", base, test) + "<xs:element name='r' type='t'/>";
    let keyed = root(&line, &[], &["count(line[@key]) * 2 ge 6"]).strip_suffix("</xs:element>").map(|open| {
        format!(
            "{open}<xs:unique name='u'><xs:selector xpath='line'/><xs:field xpath='@price'/></xs:unique></xs:element>"
        )
    });
    for components in [
        root("", &[&a, &b, &c], &["@a + @b = @c and @a gt @b + 1000", "@c mod 7 = 3"]),
        root("", &[&from, &to], &["@to gt @from", "year-from-date(@from) eq year-from-date(@to)"]),
        root(
            &line,
            &[&required("total", "decimal"), &a],
            &["@total = sum(line/@price)", "@a = count(line) and @a ge 3"],
        ),
        root(&line, &["name='main'"], &["@main = line/@key"]),
        keyed.unwrap(),
        simple("xs:string", "matches(upper-case($value), '^[A-F]{3}-[0-9]{4}$')"),
        simple("xs:NMTOKENS", "count($value) eq 4 and count(distinct-values($value)) eq 4"),
    ] {
        let schema = xsd11(&components);
        let samples = schema.sample(4, 7).unwrap();
        assert_eq!(samples.len(), 4, "{components}");
        assert_eq!(samples, schema.sample(4, 7).unwrap());
        let cover = schema.cover(7).unwrap();
        assert!(cover.missed.is_empty(), "{components}: {:?}", cover.missed);
        samples.iter().chain(&cover.documents).for_each(|sample| assert!(accepts(&schema, sample), "{sample}"));
    }
}

#[test]
fn keys_are_kept_where_assertions_cut_a_declaration_into_pieces() {
    let children = "<xs:element name='id' type='xs:int'/><xs:element name='kind' type='xs:string'/>\
                    <xs:element name='parent' type='xs:int' minOccurs='0'/>";
    let account =
        element(&format!("name='a' {ANY_NUMBER}"), children, &[], &["if (kind = 'sub') then parent else not(parent)"]);
    let keys = "<xs:key name='k'><xs:selector xpath='a'/><xs:field xpath='id'/></xs:key>\
                <xs:keyref name='f' refer='k'><xs:selector xpath='a'/><xs:field xpath='parent'/></xs:keyref>";
    let components = root(&account, &[], &[]);
    let schema = xsd11(&format!("{}{keys}</xs:element>", components.strip_suffix("</xs:element>").unwrap()));
    let cover = schema.cover(1).unwrap();
    assert!(cover.missed.is_empty(), "{:?}", cover.missed);
    assert!(cover.documents.iter().any(|document| document.contains("<parent")));
}

#[test]
fn samples_also_pass_where_an_assertion_is_shown_its_parent() {
    let with =
        |test| root(&element("name='a'", "", &[], &[test]), &["name='on' type='xs:boolean' use='required'"], &["a"]);
    let samples = xsd11(&with("not(../@on = true())")).sample(10, 1).unwrap();
    assert!(samples.len() == 10 && samples.iter().all(|one| !one.contains(" on=\"true") && !one.contains(" on=\"1")));
    // That gives way where no document could satisfy both readings.
    assert_eq!(xsd11(&with("empty(..)")).sample(1, 1).unwrap().len(), 1);
}

#[test]
fn a_test_that_names_a_type_of_the_schema_is_kept_and_pointed_out() {
    let schema = xsd11(&(restriction("code", "xs:int", "true()") + &root("", &["name='a'"], &["@a castable as code"])));
    assert!(schema.warnings()[0].message().contains("left out of validation") && accepts(&schema, "<r a='1'/>"));
    assert!(schema.convert(Syntax::Xsd11).unwrap().text().contains("castable as code"));
}

#[test]
fn sample_names_the_assertion_that_it_cannot_keep() {
    let numbers = ["name='a' type='xs:int' use='required'", "name='b' type='xs:int' use='required'"];
    let impossible = |head: &str| element(head, "", &numbers, &["@a lt @b", "@b lt @a"]);
    let sandbox = Sandbox::new();
    sandbox.write("root.xsd", text("", &impossible("name='r'")));
    let ran = sandbox.run("sample root.xsd");
    assert!(
        ran.code == 1 && ran.out.is_empty() && ran.err.contains("no way to satisfy the assertion `@"),
        "{}",
        ran.err
    );

    sandbox.write("part.xsd", text("", &root(&impossible("name='part' minOccurs='0'"), &[], &[])));
    let ran = sandbox.run("sample part.xsd --count 5");
    assert!(ran.code == 0 && !ran.out.contains("<part") && ran.err.is_empty(), "{}", ran.err);
    let ran = sandbox.run("sample part.xsd --cover");
    assert!(ran.err.contains("no valid document was found for") && ran.err.contains("part.xsd:1:"), "{}", ran.err);
}
