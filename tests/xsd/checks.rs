//! One incorrect schema for each rule, with the words that say what is wrong, and correct ones that come close.

use hedgerow::{Schema, Syntax};

use crate::support::xsd_text;

/// The first thing that is wrong, with its advice, and whether it stops the reading.
fn objection(components: &str) -> Option<(String, bool)> {
    let said = |problem: &hedgerow::Diagnostic| {
        assert!(problem.location().is_some(), "{problem}");
        format!("{} | {}", problem.message(), problem.help().unwrap_or_default())
    };
    match Schema::parse(&xsd_text(components), Syntax::Xsd) {
        Ok(schema) => schema.breaches().first().map(|breach| (said(breach), false)),
        Err(error) => Some((said(error.diagnostic()), true)),
    }
}

fn assert_all(are_fatal: bool, cases: &[(String, &str)]) {
    for (components, words) in cases {
        let (said, is_fatal) = objection(components).unwrap_or_else(|| panic!("this passes: {components}"));
        assert!(said.contains(words) && is_fatal == are_fatal, "{components}\n{said}\nfatal: {is_fatal}");
    }
}

fn complex(body: &str) -> String {
    format!("<xs:complexType name='T'>{body}</xs:complexType>")
}

fn simple(name: &str, base: &str, facets: &str) -> String {
    let facet = |facet: &str| facet.split_once('=').map(|(kind, value)| format!("<xs:{kind} value='{value}'/>"));
    let facets: String = facets.split(' ').filter_map(facet).collect();
    format!("<xs:simpleType name='{name}'><xs:restriction base='{base}'>{facets}</xs:restriction></xs:simpleType>")
}

fn derived(base: &str, way: &str, own: &str) -> String {
    let step = format!("<xs:complexContent><xs:{way} base='B'>{own}</xs:{way}></xs:complexContent>");
    format!("<xs:complexType name='B'>{base}</xs:complexType>{}", complex(&step))
}

/// A model of elements such as `a b? c*`.
fn model(compositor: &str, elements: &str) -> String {
    let element = |word: &str| {
        let counts = match word.chars().last() {
            Some('?') => "minOccurs='0'",
            Some('*') => "minOccurs='0' maxOccurs='unbounded'",
            _ => "",
        };
        format!("<xs:element name='{}' {counts}/>", word.trim_end_matches(['?', '*']))
    };
    format!("<xs:{compositor}>{}</xs:{compositor}>", elements.split(' ').map(element).collect::<String>())
}

fn keyed(keys: &str) -> String {
    format!("<xs:element name='a'>{keys}</xs:element>")
}

const KEY: &str = "<xs:key name='k'><xs:selector xpath='.'/><xs:field xpath='@x'/></xs:key>";

#[test]
fn markup_without_a_clear_meaning_is_an_error() {
    assert_all(
        true,
        &[
            (complex("<xs:attribute name='x' use='requird'/>"), "did you mean `required`?"),
            (complex("<xs:attribute name='x' form='Qualified'/>"), "did you mean `qualified`?"),
            (complex("<xs:attribute nmae='x'/>"), "did you mean `name`?"),
            (complex("<xs:attribute name='xmlns'/>"), "declares a namespace"),
            (complex("<xs:attribute name='x' default='1' fixed='1'/>"), "both `default` and `fixed`"),
            (complex("<xs:attribute name='x' type='T'/>"), "a simple one is needed"),
            (complex("<xs:sequence/><xs:sequence/>"), "can hold only one"),
            (complex("<xs:sequence minOccurs='2'/>"), "`maxOccurs` (1) is less than `minOccurs` (2)"),
            (complex("<xs:sequence maxOccurs='unbound'/>"), "did you mean `unbounded`?"),
            (complex("<xs:sequence>text</xs:sequence>"), "cannot hold text"),
            (complex("<xs:sequence><xs:all/></xs:sequence>"), "cannot hold `all`"),
            (complex("<xs:sequence><xs:any namespace='##other a'/></xs:sequence>"), "must stand alone"),
            (complex("<xs:sequence><xs:element ref='a' type='T'/></xs:sequence>"), "cannot have `type`"),
            (
                complex("<xs:simpleContent><xs:extension base='xs:int'/></xs:simpleContent><xs:attribute name='x'/>"),
                "move it into",
            ),
            (complex("<xs:simpleContent><xs:restriction base='xs:int'/></xs:simpleContent>"), "can only extend"),
            (complex("<xs:complexContent><xs:extension base='xs:int'/></xs:complexContent>"), "write `simpleContent`"),
            (complex("<xs:complexContent><xs:extension base='T'/></xs:complexContent>"), "derives from itself: T -> T"),
            (complex("<xs:assert/>"), "needs the attribute `test`"),
            ("<xs:element name='a' block='list'/>".into(), "it takes `extension`"),
            ("<xs:element name='a' nillable='yes'/>".into(), "it takes `true`"),
            ("<xs:element name='a' type='string'/>".into(), "there is one in the namespace"),
            ("<xs:element name='a' type='xs:int'><xs:complexType/></xs:element>".into(), "cannot have both"),
            ("<xs:element name='a' type='xs:int' fixed='x'/>".into(), "is not one of its type"),
            ("<xs:element name='a' substitutionGroup='a'/>".into(), "substitutes for itself"),
            ("<xs:element name='a'/><xs:element name='a' type='xs:int'/>".into(), "defined twice"),
            ("<xs:simpleType name='L'><xs:list itemType='xs:NMTOKENS'/></xs:simpleType>".into(), "cannot be lists"),
        ],
    );
}

#[test]
fn facets_that_contradict_each_other_are_an_error() {
    assert_all(
        true,
        &[
            (simple("S", "xs:int", "minInclusive=5 maxInclusive=2"), "leaves no value"),
            (simple("S", "xs:int", "minInclusive=5 maxExclusive=5"), "leaves no value"),
            (simple("S", "xs:int", "minInclusive=1 minExclusive=2"), "cannot stand in one restriction"),
            (simple("S", "xs:positiveInteger", "maxInclusive=0"), "leaves no value"),
            (simple("S", "xs:int", "maxLength=5"), "int has no facet `maxLength`"),
            (simple("S", "xs:int", "maxInclusive=x"), "not a value"),
            (simple("S", "xs:int", "enumeration=x"), "not a value of the base type"),
            (simple("S", "xs:boolean", "enumeration=true"), "has no facet"),
            (simple("S", "xs:string", "minLength=3 maxLength=2"), "leaves no value"),
            (simple("S", "xs:string", "whiteSpace=colapse"), "did you mean `collapse`?"),
            (simple("S", "xs:string", "pattern=(a"), "pattern"),
            (simple("B", "xs:string", "length=2") + &simple("S", "B", "length=3"), "leaves no value"),
        ],
    );
}

#[test]
fn keys_must_fit_each_other() {
    let reference =
        |refer, fields| format!("<xs:keyref name='r' refer='{refer}'><xs:selector xpath='.'/>{fields}</xs:keyref>");
    let field = "<xs:field xpath='@x'/>";
    assert_all(
        true,
        &[
            (keyed(&KEY.repeat(2)), "defined twice"),
            (keyed(&KEY.replace(field, "")), "must hold `field`"),
            (keyed(&reference("k", field)), "the key `k` is not defined"),
            (keyed(&reference("r", field)), "not to a `keyref`"),
            (keyed(&(reference("k", &field.repeat(2)) + KEY)), "as many fields"),
        ],
    );
}

fn breaches() -> Vec<(String, &'static str)> {
    let x = |rest: &str| format!("<xs:attribute name='x' {rest}/>");
    let sequence = |elements| model("sequence", elements);
    vec![
        ("<xs:element name='a' minOccurs='0'/>".into(), "a global `element` cannot have `minOccurs`"),
        ("<xs:element name='a' id='1'/>".into(), "not a name"),
        ("<xs:notation name='n'/>".into(), "`public` or `system`"),
        (keyed(&KEY.replace("'.'", "'@y'")), "selects elements"),
        (keyed(&KEY.replace("'.'", "'a//b'")), "simple kind"),
        ("<xs:element name='a' id='i'/><xs:element name='b' id='i'/>".into(), "already in use"),
        ("<xs:element name='a' type='xs:int' default='x'/>".into(), "it is ignored"),
        ("<xs:element name='a' type='xs:ID' default='x'/>".into(), "an ID cannot have"),
        ("<xs:element name='a' type='xs:NOTATION'/>".into(), "enumerates notations"),
        ("<xs:element name='a' default='x'><xs:complexType/></xs:element>".into(), "text alone"),
        ("<xs:element name='a' type='xs:int'/><xs:element name='b' type='xs:date' substitutionGroup='a'/>".into(), "does not derive"),
        ("<xs:element name='a' type='xs:int' final='#all'/><xs:element name='b' type='xs:byte' substitutionGroup='a'/>".into(), "final"),
        ("<xs:element name='a'/><xs:import namespace='urn:x'/>".into(), "`import` must come before `element`"),
        ("<xs:group name='g'><xs:sequence minOccurs='0'/></xs:group>".into(), "counts go on the references"),
        (complex("<xs:attribute name='x'/><xs:sequence/>"), "`sequence` must come before `attribute`"),
        (complex("<xs:sequence/><xs:annotation/>"), "`annotation` must come before"),
        (complex("<xs:attribute ref='xml:lang'/>"), "needs an `import`"),
        (complex(&x("use='required' default='1'")), "only an optional attribute"),
        (complex(&x("").repeat(2)), "declared twice"),
        (complex("<xs:attribute name='i' type='xs:ID'/><xs:attribute name='j' type='xs:ID'/>"), "only one ID"),
        (complex(&sequence("a? a")), "Unique Particle Attribution"),
        (complex(&model("all", "a b*")), "`all` must be the whole content"),
        (complex(&sequence("a a").replacen("/>", " type='xs:int'/>", 1)), "Element Declarations Consistent"),
        (simple("S", "xs:anySimpleType", ""), "as `string`"),
        (simple("S", "xs:string", "pattern=\\$1"), "it is read, and written, as"),
        (simple("S", "xs:string", "length=2 maxLength=3"), "cannot stand beside"),
        (simple("S", "xs:token", "whiteSpace=preserve"), "looser"),
        (simple("S", "xs:byte", "maxInclusive=200"), "looser than the base's `maxInclusive` 127"),
        (simple("S", "xs:decimal", "totalDigits=2 fractionDigits=3"), "is more than"),
        (simple("S", "xs:int", "enumeration=1 enumeration=x"), "not a value of the base type"),
        (simple("B", "xs:string", "maxLength=5").replace("/>", " fixed='true'/>") + &simple("S", "B", "maxLength=4"), "fixed"),
        (simple("B", "xs:int", "").replace("'B'", "'B' final='restriction'") + &simple("S", "B", ""), "is final"),
        (derived(&model("all", "a"), "extension", &sequence("b")), "`all` must be the whole content"),
        (derived(&sequence("a"), "extension", &sequence("b")).replace("name='B'", "name='B' mixed='true'"), "is mixed"),
        (derived(&x(""), "extension", &x("")), "already has"),
        (derived("", "restriction", &x("")), "cannot add one"),
        (derived(&x("use='required'"), "restriction", &x("")), "must stay so"),
        (derived(&x("fixed='1'"), "restriction", &x("fixed='2'")), "fixed to `1`"),
        (derived(&x("type='xs:int'"), "restriction", &x("type='xs:long'")), "derives from `int`"),
        (derived("", "restriction", "<xs:anyAttribute/>"), "cannot add an attribute wildcard"),
        (derived("<xs:anyAttribute/>", "restriction", "<xs:anyAttribute processContents='lax'/>"), "checks less"),
        (derived(&sequence("a b"), "restriction", &sequence("a")), "leaves out something"),
        (derived(&sequence("a b"), "restriction", &sequence("a b?")), "occurs 0 to 1 times"),
        (derived(&sequence("a b?"), "restriction", &sequence("a c")), "no element `c`"),
        (derived(&model("choice", "a b"), "restriction", &model("choice", "b a")), "no element `a` at this place"),
        (
            derived("<xs:sequence><xs:element ref='h' maxOccurs='3'/></xs:sequence>", "restriction", "<xs:sequence><xs:element ref='m' maxOccurs='2'/></xs:sequence>")
                + "<xs:element name='h' type='xs:int'/><xs:element name='m' substitutionGroup='h'/>",
            "occurs 1 to 2 times, and the base allows 1 to 1",
        ),
        (derived(&sequence("a? b?"), "restriction", &model("choice", "a b")), "a choice can restrict only"),
    ]
}

#[test]
fn a_breach_with_a_clear_meaning_is_a_warning() {
    assert_all(false, &breaches());
}

#[test]
fn what_is_written_from_a_breach_is_correct() {
    for (components, _) in breaches() {
        let used = if components.contains("name='T'") { "<xs:element name='r' type='T'/>" } else { "" };
        let source = Schema::parse(&xsd_text(&(components.clone() + used)), Syntax::Xsd).unwrap();
        let output = source.convert(Syntax::Xsd).unwrap_or_else(|error| panic!("{components}\n{error}"));
        let result = output.schema().unwrap();
        assert!(result.breaches().is_empty(), "{components}");
        assert_eq!(source.compare(&result).unwrap().new_includes_old, Some(true), "{components}\n{}", output.text());
    }
}

#[test]
fn what_comes_close_is_correct() {
    let any = "<xs:sequence><xs:any maxOccurs='2'/></xs:sequence>";
    for components in [
        simple("S", "xs:int", "minInclusive=5 maxInclusive=5"),
        simple("S", "xs:string", "pattern=[a-] pattern=[-a]"),
        simple("B", "xs:int", "maxExclusive=5") + &simple("S", "B", "maxExclusive=5"),
        simple("B", "xs:string", "minLength=1") + &simple("S", "B", "length=2"),
        derived(&model("sequence", "a b? c*"), "restriction", &model("sequence", "a c?")),
        derived(&model("all", "a b c?"), "restriction", &model("sequence", "b a")),
        derived(&model("choice", "a b"), "restriction", &model("sequence", "b")),
        derived(any, "restriction", &model("sequence", "a b")),
        derived("<xs:anyAttribute/>", "restriction", "<xs:attribute name='x'/>"),
        complex("<xs:sequence><xs:element name='a' minOccurs='2' maxOccurs='2'/><xs:element name='a'/></xs:sequence>"),
        keyed(KEY),
    ] {
        assert_eq!(objection(&components), None, "{components}");
    }
}

#[test]
fn validate_alone_fails_on_a_breach_and_other_commands_go_on() {
    let sandbox = crate::support::Sandbox::new();
    sandbox.write("s.xsd", xsd_text("<xs:element name='a' minOccurs='0'/>")).write("a.xml", "<a/>");
    let alone = sandbox.run("validate s.xsd");
    assert!(alone.code == 2 && alone.err.starts_with("error: a global"), "{}", alone.err);
    let with_document = sandbox.run("validate s.xsd a.xml");
    assert!(with_document.code == 0 && with_document.err.starts_with("warning: a global"), "{}", with_document.err);
}

#[test]
fn an_extension_of_text_alone_starts_with_an_empty_sequence() {
    let any_number =
        "<xs:sequence minOccurs='0' maxOccurs='unbounded'><xs:element name='a'/><xs:element name='b'/></xs:sequence>";
    let derived = |name, way, base| {
        format!(
            "<xs:complexType name='{name}' mixed='true'><xs:complexContent><xs:{way} base='{base}'>{any_number}</xs:{way}></xs:complexContent></xs:complexType>"
        )
    };
    let types = format!(
        "<xs:complexType name='T' mixed='true'/>{}{}",
        derived("E", "extension", "T"),
        derived("R", "restriction", "E")
    );
    assert!(objection(&types).is_some_and(|(_, is_fatal)| !is_fatal));
}
