//! Small patterns, each with a document that it accepts and one that it rejects, or with its error.

use hedgerow_format::cases::{assert_errors, assert_languages};

use super::Trex;

const NAMESPACES: &str = "xmlns='http://www.thaiopensource.com/trex' xmlns:trex='http://www.thaiopensource.com/trex' \
    xmlns:xsd='http://www.w3.org/2001/XMLSchema-datatypes'";

/// `[A]` and `[B]` stand for empty elements, and `[K]` for an attribute.
fn spelled(text: &str) -> String {
    let empty = |name| format!("<element name='{name}'><empty/></element>");
    text.replace("[A]", &empty("a")).replace("[B]", &empty("b")).replace("[K]", "<attribute name='k'/>")
}

fn root(content: &str) -> String {
    spelled(&format!("<element name='r' {NAMESPACES}>{content}</element>"))
}

/// A grammar that includes one in which `x` is `a`, and then defines `x` again.
fn combined(how: &str, body: &str) -> String {
    spelled(&format!(
        "<grammar><include href='base'/><define name='x' {how}>{body}</define></grammar>\n=== base\n\
         <grammar><start><element name='r'><ref name='x'/></element></start><define name='x'><oneOrMore>[A]</oneOrMore></define></grammar>"
    ))
}

fn typed(restriction: &str) -> String {
    root(&format!("<xsd:simpleType trex:role='datatype'>{restriction}</xsd:simpleType>"))
}

#[test]
fn patterns_mean_what_they_should() {
    let no_a = "<define name='free'><zeroOrMore><element><not><name>a</name></not><ref name='free'/></element></zeroOrMore></define>";
    let any = "<define name='any'><zeroOrMore><choice><element name='a'><concur><ref name='any'/><ref name='free'/></concur></element>\
        <element name='b'><concur><ref name='any'/><ref name='any'/></concur></element></choice></zeroOrMore></define>";
    let nested = format!("<grammar><start><element name='r'><ref name='any'/></element></start>{any}{no_a}</grammar>");
    assert_languages(
        &Trex,
        &[
            (nested, "<r><a><b><b/></b></a><b><a/></b></r>", "<r><a><b><a/></b></a></r>"),
            (
                root(
                    "<concur><oneOrMore>[A]</oneOrMore><group><optional>[A]</optional><optional>[B]</optional></group></concur>",
                ),
                "<r><a/></r>",
                "<r><a/><a/></r>",
            ),
            (
                root("<concur>[K]<attribute name='k'><string>1</string></attribute></concur>"),
                "<r k=' 1'/>",
                "<r k='2'/>",
            ),
            (root("<string whiteSpace='preserve'>a</string>"), "<r>a</r>", "<r> a</r>"),
            (root("<optional>[K]</optional><optional>[K]</optional>"), "<r k=''/>", "<r j=''/>"),
            (root("<choice>[A]<group>[K][K]</group></choice>"), "<r><a/></r>", "<r k=''/>"),
            (
                root("<zeroOrMore><choice><group>[K][A]</group>[B]</choice></zeroOrMore>"),
                "<r k=''><b/><a/><b/></r>",
                "<r k=''><a/><a/></r>",
            ),
            (
                root("[K]<zeroOrMore><attribute><anyName/><string>x</string></attribute></zeroOrMore>"),
                "<r k='' j='x'/>",
                "<r j='x'/>",
            ),
            (root("<interleave><group>[A][B]</group>[A]</interleave>"), "<r><a/><a/><b/></r>", "<r><b/><a/><a/></r>"),
            (
                root("<element ns='u'><difference><nsName/><not><name>a</name></not></difference><empty/></element>"),
                "<r><a xmlns='u'/></r>",
                "<r><b xmlns='u'/></r>",
            ),
            (
                root("<element name='a' ns='u'><attribute name='k' global='true'/></element>"),
                "<r><p:a xmlns:p='u' p:k=''/></r>",
                "<r><a xmlns='u' k=''/></r>",
            ),
            (
                root("<note xmlns='urn:note'><element/></note><include href='part' ns='u'/>")
                    + &spelled("\n=== part\n[A]"),
                "<r><a xmlns='u'/></r>",
                "<r><a/></r>",
            ),
            (spelled("<group><optional>[A]</optional><zeroOrMore>[B]</zeroOrMore></group>"), "<b/>", "<c/>"),
            (
                spelled(
                    "<grammar><start name='s'><element name='r'><optional><ref name='s'/></optional></element></start></grammar>",
                ),
                "<r><r/></r>",
                "<r><a/></r>",
            ),
        ],
    );
}

#[test]
fn definitions_combine_in_the_order_of_the_text() {
    assert_languages(
        &Trex,
        &[
            (combined("combine='replace'", "[B]"), "<r><b/></r>", "<r><a/></r>"),
            (combined("combine='choice'", "[B]"), "<r><b/></r>", "<r><a/><b/></r>"),
            (combined("combine='group'", "[B]"), "<r><a/><b/></r>", "<r><b/><a/></r>"),
            (combined("combine='interleave'", "[B]"), "<r><a/><b/><a/></r>", "<r><b/></r>"),
            (combined("combine='concur'", "[A][A]"), "<r><a/><a/></r>", "<r><a/></r>"),
        ],
    );
}

#[test]
fn datatypes_are_those_of_xsd() {
    let list = "<xsd:simpleType><xsd:list itemType='xsd:int'/></xsd:simpleType>";
    assert_languages(
        &Trex,
        &[
            (
                root("<data xmlns:old='http://www.w3.org/2000/10/XMLSchema' type='old:timeDuration'/>"),
                "<r>P1D</r>",
                "<r>1</r>",
            ),
            (
                typed("<xsd:restriction base='xsd:int'><xsd:enumeration value='1'/></xsd:restriction>"),
                "<r>01</r>",
                "<r>2</r>",
            ),
            (
                typed(
                    "<xsd:restriction base='xsd:token'><xsd:pattern value='a'/><xsd:pattern value='b'/></xsd:restriction>",
                ),
                "<r>b</r>",
                "<r>ab</r>",
            ),
            (
                typed(&format!("<xsd:restriction>{list}<xsd:length value='2'/></xsd:restriction>")),
                "<r>1 2</r>",
                "<r>1</r>",
            ),
            (typed(&format!("<xsd:union memberTypes='xsd:date'>{list}</xsd:union>")), "<r>2001-01-01</r>", "<r>x</r>"),
        ],
    );
}

#[test]
fn faults_are_named() {
    let looping = "<grammar><start><ref name='x'/></start><define name='x'>[A]<optional><ref name='x'/></optional></define></grammar>";
    assert_errors(
        &Trex,
        &[
            (root(""), "needs a pattern"),
            (root("<text/>"), "expected a pattern"),
            (root("<ref name='x'/>"), "not defined"),
            (root("<data type='int'/>"), "in no namespace"),
            (root("<data type='xsd:integr'/>"), "no datatype"),
            (root("<string>a</string>[A]"), "all the content"),
            (root("<element nam='a'><empty/></element>"), "no attribute `nam`"),
            (root("<oneOrMore><attribute><anyName/></attribute>[A]</oneOrMore>"), "group that is repeated"),
            (root("<include href='main'/>"), "refers to itself"),
            (spelled(looping), "no element between: x -> x"),
            (combined("", "[B]"), "without `combine`"),
            (combined("combine='or'", "[B]"), "not `or`"),
            (spelled("<grammar><start>[A]</start><start combine='choice'>[B]</start></grammar>"), "twice in one file"),
        ],
    );
}
