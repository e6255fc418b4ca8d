//! XSD's `key`, `keyref` and `unique` in `validate`, `sample` and `compare`.

use hedgerow::{Relation, Schema, ValidateOptions};

use crate::support::{Sandbox, accepts, rnc, xsd, xsd_text};

const XSI: &str = "xmlns:xsi='http://www.w3.org/2001/XMLSchema-instance'";
const ANY_NUMBER: &str = "minOccurs='0' maxOccurs='unbounded'";

/// A constraint, from its start tag's content, its selector and its fields.
fn constraint(head: &str, selector: &str, fields: &[&str]) -> String {
    let kind = head.split(' ').next().unwrap();
    let fields: String = fields.iter().map(|field| format!("<xs:field xpath='{field}'/>")).collect();
    format!("<xs:{head}><xs:selector xpath='{selector}'/>{fields}</xs:{kind}>")
}

fn key(selector: &str, fields: &[&str]) -> String {
    constraint("key name='k'", selector, fields)
}

fn unique(selector: &str, fields: &[&str]) -> String {
    constraint("unique name='u'", selector, fields)
}

fn keyref(selector: &str, fields: &[&str]) -> String {
    constraint("keyref name='ref' refer='k'", selector, fields)
}

/// An element with a sequence of children.
fn parent(head: &str, children: &str, constraints: &str) -> String {
    format!(
        "<xs:element {head}><xs:complexType><xs:sequence>{children}</xs:sequence></xs:complexType>{constraints}</xs:element>"
    )
}

fn root(children: &str, constraints: &str) -> String {
    parent("name='r'", children, constraints)
}

/// An empty element with attributes, each given by its start tag's content.
fn empty(name: &str, occurs: &str, attributes: &[&str]) -> String {
    let attributes: String = attributes.iter().map(|attribute| format!("<xs:attribute {attribute}/>")).collect();
    format!("<xs:element name='{name}' {occurs}><xs:complexType>{attributes}</xs:complexType></xs:element>")
}

fn simple(name: &str, rest: &str) -> String {
    format!("<xs:element name='{name}' {rest} {ANY_NUMBER}/>")
}

fn restriction(name: &str, base: &str, facets: &str) -> String {
    format!("<xs:simpleType name='{name}'><xs:restriction base='{base}'>{facets}</xs:restriction></xs:simpleType>")
}

fn shop(constraints: &str) -> String {
    let items = empty("item", ANY_NUMBER, &["name='sku' type='xs:decimal'", "name='size' type='xs:token'"]);
    let sales = empty("sale", ANY_NUMBER, &["name='of' type='xs:int'", "name='size' type='xs:token'"]);
    root(&(items + &sales), constraints)
}

fn messages(schema: &Schema, content: &str) -> Vec<String> {
    let problems = schema.validate(format!("<r {XSI}>{content}</r>")).unwrap().problems;
    problems.into_iter().map(|problem| problem.message).collect()
}

#[track_caller]
fn assert_valid(schema: &Schema, content: &str) {
    assert_eq!(messages(schema, content), [""; 0]);
}

/// Asserts that the content has one problem, whose message has these words.
#[track_caller]
fn assert_problem(schema: &Schema, content: &str, words: &str) {
    let messages = messages(schema, content);
    assert!(matches!(&messages[..], [only] if only.contains(words)), "{messages:?}");
}

#[test]
fn problems_name_the_constraint_and_the_values() {
    let schema = xsd(&shop(&(key("item", &["@sku"]) + &keyref("sale", &["@of"]))));
    let document = "<r>\n<item sku='1.0'/>\n<item sku='01'/>\n<item/>\n<sale of='1'/><sale/><sale of='2'/></r>";
    let problems = schema.validate(document).unwrap().problems;
    let shown: Vec<_> = problems.iter().map(|one| format!("{}:{} {}", one.line, one.column, one.message)).collect();
    let expected = [
        "3:1 element `item` repeats the value \"01\" of key `k`, from line 2",
        "4:1 element `item` lacks the field `@sku` of key `k`",
        "5:22 keyref `ref` refers to the value \"2\", which key `k` does not have in `r`",
    ];
    assert_eq!(shown, expected);

    let mut options = ValidateOptions::default();
    options.ignore_ids = true;
    assert!(schema.validate_reader(document.as_bytes(), &options).unwrap().is_valid());
}

#[test]
fn only_rows_with_all_fields_must_be_unique() {
    let schema = xsd(&shop(&unique("item", &["@sku", "@size"])));
    assert_valid(&schema, "<item sku='1'/><item sku='1'/><item sku='1' size='s'/><item sku='1' size='m'/>");
    assert_problem(&schema, "<item sku='1' size='s'/><item size='s ' sku='1'/>", "the values (\"1\", \"s \")");
}

#[test]
fn values_are_compared_in_their_types() {
    let types = "<xs:simpleType name='ints'><xs:list itemType='xs:int'/></xs:simpleType>
                 <xs:simpleType name='either'><xs:union memberTypes='xs:int xs:string'/></xs:simpleType>";
    let kinds = [("s", "xs:string"), ("i", "xs:int"), ("q", "xs:QName"), ("l", "ints"), ("e", "either")];
    let children = kinds.map(|(name, kind)| simple(name, &format!("type='{kind}'"))).concat();
    let schema = xsd(&(root(&children, &unique("*", &["."])) + types));
    assert_valid(&schema, "<s>1</s><s> 1</s><i>1</i><l>1</l>");
    assert_valid(&schema, "<q xmlns:p='a'>p:x</q><q xmlns:p='b'>p:x</q><l>1 2</l><l>2 1</l><l>12</l>");
    assert_valid(&schema, "<s>1</s><e>1</e>");
    for twice in [
        "<q xmlns:p='a'>p:x</q><q xmlns:o='a'>o:x</q>",
        "<l>1 2</l><l> 01  2</l>",
        "<i>1</i><e>01</e>",
        "<s>x&amp;y</s><e>x<![CDATA[&]]>y</e>",
    ] {
        assert_problem(&schema, twice, "repeats");
    }
}

#[test]
fn supplied_values_count() {
    let children =
        empty("a", ANY_NUMBER, &["name='n' type='xs:int' default='1'"]) + &simple("b", "type='xs:int' default='2'");
    let schema = xsd(&root(&children, &(key("a", &["@n"]) + &unique("b", &["."]))));
    assert_valid(&schema, "<a/><a n='2'/><b/><b>1</b>");
    assert_problem(&schema, "<a/><a n='01'/>", "key `k`");
    assert_problem(&schema, "<b>2</b><b/>", "unique `u`");
}

#[test]
fn xsi_type_decides_types_and_defaults() {
    let extension = |name: &str, attribute: &str| {
        format!(
            "<xs:complexType name='{name}'><xs:complexContent><xs:extension base='base'>
             <xs:attribute name='n' {attribute}/></xs:extension></xs:complexContent></xs:complexType>"
        )
    };
    let types = [
        "<xs:complexType name='base'/>".into(),
        extension("text", "type='xs:string'"),
        extension("number", "type='xs:int' default='1'"),
    ];
    let schema = xsd(&(root(&simple("a", "type='base'"), &unique("a", &["@n"])) + &types.concat()));
    assert_valid(&schema, "<a/><a/><a n='1' xsi:type='text'/><a n='1' xsi:type='number'/>");
    assert_problem(&schema, "<a xsi:type='number'/><a n='01' xsi:type='number'/>", "repeats");
}

#[test]
fn a_field_is_one_simple_node() {
    let children =
        simple("v", "type='xs:int'") + &simple("n", "type='xs:int' nillable='true'") + &empty("c", ANY_NUMBER, &[]);
    let rows = parent(&format!("name='a' {ANY_NUMBER}"), &children, "");
    let schema = xsd(&root(&rows, &unique("a | ./a", &["* | v"])));
    assert_valid(&schema, "<a><v>1</v></a><a><n xsi:nil='true'/></a><a><n xsi:nil='true'/></a>");
    assert_problem(&schema, "<a><v>1</v><v>1</v></a>", "more than one node");
    assert_problem(&schema, "<a><c/></a>", "without a simple type");
    assert_problem(&xsd(&root(&rows, &key("a", &["n"]))), "<a><n>1</n></a>", "nillable");
}

#[test]
fn skipped_elements_are_not_selected() {
    let schema = |mode: &str| {
        let any = format!("<xs:any processContents='{mode}' {ANY_NUMBER}/>");
        xsd(&(root(&any, &unique(".//v", &["."])) + "<xs:element name='v' type='xs:int'/>"))
    };
    assert_valid(&schema("skip"), "<v>1</v><x><v>1</v></x>");
    assert_problem(&schema("lax"), "<v>1</v><x><v>1</v></x>", "repeats");
}

/// `r` holds `a`, `b` and itself.
fn recursive(constraints: &str) -> Schema {
    let children = simple("a", "type='xs:int'") + &simple("b", "type='xs:int'");
    xsd(&root(&format!("{children}<xs:element ref='r' {ANY_NUMBER}/>"), constraints))
}

#[test]
fn scopes_nest() {
    let near = recursive(&(key("a", &["."]) + &keyref("b", &["."])));
    assert_valid(&near, "<a>1</a><b>1</b><b>2</b><r><a>1</a><r><a>2</a></r></r>");
    assert_problem(&near, "<a>1</a><r><b>1</b></r>", "does not have");
    assert_problem(&near, "<b>1</b><r><a>1</a></r><r><a>1</a></r>", "more than once");

    let deep = recursive(&(key(".//a", &["."]) + &keyref("b", &["."])));
    assert_valid(&deep, "<b>1</b><r><b>1</b><r><a>1</a></r></r>");
    assert_problem(&deep, "<r><a>1</a></r><r><r><a>1</a></r></r>", "repeats");
}

#[test]
fn deep_documents_take_linear_time_or_meet_a_limit() {
    const DEPTH: usize = 30_000;
    let opening: String = (0..DEPTH).map(|level| format!("<r><a>{level}</a><b>{}</b>", DEPTH - 1)).collect();
    let document = opening + &"</r>".repeat(DEPTH);
    assert!(accepts(&recursive(&(key(".//a", &["."]) + &keyref(".//b", &["."]))), &document));
    assert!(accepts(&recursive(&(key("a", &["."]) + &keyref("b", &["."]))), &document));
    let error = recursive(&(key("a", &["."]) + &keyref(".//b", &["."]))).validate(&document).unwrap_err();
    assert!(error.to_string().contains("the limit of"), "{error}");
}

/// Asserts that samples are found and valid, that a cover misses nothing, and that some sample has these words.
#[track_caller]
fn assert_sampled(components: &str, words: &str) {
    let schema = xsd(components);
    let samples = schema.sample(20, 1).unwrap();
    assert_eq!(samples.len(), 20);
    assert!(samples.iter().any(|sample| sample.contains(words)), "{samples:?}");
    let cover = schema.cover(1).unwrap();
    assert_eq!(cover.missed, [""; 0]);
    assert!(cover.documents.iter().any(|document| document.contains(words)), "{cover:?}");
    assert!(samples.iter().chain(&cover.documents).all(|document| accepts(&schema, document)));
}

#[test]
fn samples_have_many_distinct_keys() {
    let letters: String = ('a'..='t').map(|letter| format!("<xs:enumeration value='{letter}'/>")).collect();
    let types =
        restriction("letter", "xs:token", &letters) + &restriction("code", "xs:string", "<xs:length value='2'/>");
    for kind in ["type='letter'", "type='code'", "type='xs:byte'", "type='xs:date'", "type='xs:int' default='1'"] {
        let items = empty("a", "minOccurs='20' maxOccurs='30'", &[&format!("name='n' {kind}")]);
        assert_sampled(&(root(&items, &key("a", &["@n"])) + &types), " n=");
    }
    let flags = ["name='x' type='xs:boolean'", "name='y' type='xs:boolean'", "name='z' type='xs:boolean'"];
    assert_sampled(&root(&empty("a", "minOccurs='8' maxOccurs='99'", &flags), &key("a", &["@x", "@y", "@z"])), " z=");
}

#[test]
fn samples_make_the_keys_that_references_need() {
    let fields =
        "<xs:element name='n' type='xs:int' minOccurs='0'/><xs:element name='d' type='xs:date' minOccurs='0'/>";
    let items = parent(&format!("name='item' {ANY_NUMBER}"), fields, "");
    let pair = ["name='n' type='small' use='required'", "name='d' type='xs:date' use='required'"];
    let sales = empty("sale", "minOccurs='12' maxOccurs='12'", &pair);
    let small = restriction("small", "xs:int", "<xs:minInclusive value='500'/><xs:maxInclusive value='600'/>");
    let references = keyref("sale", &["@n", "@d"]);

    let stock = parent("name='stock' minOccurs='0'", &items, "");
    let one_to_one = key(".//item", &["n", "d"]) + &references + &unique("sale", &["@n", "@d"]);
    assert_sampled(&(root(&(stock + &sales), &one_to_one) + &small), "<item>");

    let stock = parent("name='stock' minOccurs='0'", &items, &key("item", &["n", "d"]));
    assert_sampled(&(root(&(stock + &sales), &references) + &small), "<item>");
}

#[test]
fn samples_give_an_untyped_field_a_simple_type() {
    let untyped = root("<xs:element name='a' minOccurs='3' maxOccurs='3'/>", &key("a", &["."]));
    let schema = xsd(&(untyped + &restriction("number", "xs:int", "")));
    let samples = schema.sample(5, 1).unwrap();
    assert_eq!(samples.len(), 5);
    assert!(samples.iter().all(|sample| sample.matches(":type=").count() == 3), "{samples:?}");
}

#[test]
fn what_cannot_keep_its_keys_is_left_out() {
    let children = empty("a", ANY_NUMBER, &["name='n'"]) + &empty("b", ANY_NUMBER, &[]);
    let schema = xsd(&root(&children, &key("*", &["@n"])));
    let samples = schema.sample(20, 1).unwrap();
    assert_eq!(samples.len(), 20);
    assert!(samples.iter().all(|sample| !sample.contains("<b")));
    assert_eq!(schema.cover(1).unwrap().missed, ["b"]);
    assert_eq!(xsd(&root(&empty("b", "", &[]), &key("b", &["@n"]))).sample(1, 1).unwrap(), [""; 0]);
}

fn notes(old: &Schema, new: &Schema) -> Vec<String> {
    let comparison = old.compare(new).unwrap();
    assert_eq!(comparison.relation, Relation::Equal);
    comparison.notes
}

#[test]
fn compare_names_the_keys_that_differ() {
    let old = xsd(&shop(&(key("item", &["@sku", "@size"]) + &keyref("sale", &["@of", "@size"]))));
    let respelled = constraint("key name='other'", "./child::item | item", &["@size", "attribute::sku"])
        + &constraint("keyref name='sold' refer='other'", "sale", &["@size", "@of"]);
    assert_eq!(notes(&old, &xsd(&shop(&respelled))), [""; 0]);

    let new = xsd(&shop(&(key("item", &["@sku"]) + &unique("sale", &["@of"]))));
    let expected = [
        "only in the old schema: keyref `ref` of `r`",
        "only in the new schema: unique `u` of `r`",
        "changed: key `k` of `r`",
    ];
    assert_eq!(notes(&old, &new), expected);
}

#[test]
fn compare_names_the_ids_that_differ() {
    let old = rnc("element a { attribute id { xsd:ID }, attribute to { xsd:NCName } }");
    let new = rnc("element a { attribute id { xsd:NCName }, attribute to { xsd:IDREF } }");
    assert_eq!(notes(&old, &new), ["ID only in the old schema: `a/@id`", "IDREF only in the new schema: `a/@to`"]);
    assert_eq!(notes(&old, &old), [""; 0]);
}

#[test]
fn notes_leave_the_exit_code_alone() {
    let sandbox = Sandbox::new();
    sandbox.write("old.xsd", xsd_text(&shop(""))).write("new.xsd", xsd_text(&shop(&key("item", &["@sku"]))));
    for (flags, words) in [
        ("--require equal", "r: key `k` on `@sku` of `item` added"),
        ("--json", "only in the new schema: key `k` of `r`"),
    ] {
        let ran = sandbox.run(&format!("compare old.xsd new.xsd {flags}"));
        assert_eq!(ran.code, 0);
        assert!(ran.out.contains(words), "{}", ran.out);
    }
}
