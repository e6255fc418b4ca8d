//! One small case for each construct, and for each error.

use hedgerow_format::cases::{assert_errors, assert_languages};

use crate::RelaxNg;

/// An element `a` with this content, and two modules.
fn element(content: &str) -> String {
    let namespace = "xmlns='http://relaxng.org/ns/structure/1.0'";
    format!(
        "<element name='a' {namespace} datatypeLibrary='http://www.w3.org/2001/XMLSchema-datatypes'>{content}</element>
=== sub/value\n<value {namespace}>x</value>
=== grammar\n<grammar {namespace}><start><empty/></start></grammar>"
    )
}

#[test]
fn each_construct_has_its_meaning() {
    let cases = [
        (element("<empty/>"), "<a/>", "<a>x</a>"),
        (element("<text/>"), "<a>x</a>", "<a><a/></a>"),
        (element("<choice><notAllowed/><attribute name='k'/></choice>"), "<a k='x'/>", "<a/>"),
        (element("<group><element name='b'><empty/></element><text/></group>"), "<a><b/>x</a>", "<a>x<b/></a>"),
        (element("<interleave><element name='b'><empty/></element><text/></interleave>"), "<a>x<b/></a>", "<a>x</a>"),
        (
            element("<mixed><optional><element name='b'><empty/></element></optional></mixed>"),
            "<a>x</a>",
            "<a><b/><b/></a>",
        ),
        (element("<list><oneOrMore><data type='int'/></oneOrMore></list>"), "<a>1 2</a>", "<a/>"),
        (
            element("<zeroOrMore><attribute><nsName ns='urn:p'/></attribute></zeroOrMore>"),
            "<a xmlns:p='urn:p' p:k=''/>",
            "<a k=''/>",
        ),
        (
            element("<element><anyName><except><name>b</name></except></anyName><empty/></element>"),
            "<a><c/></a>",
            "<a><b/></a>",
        ),
        (
            element("<element><choice><name>b</name><name>c</name></choice><empty/></element>"),
            "<a><c/></a>",
            "<a><a/></a>",
        ),
        (
            element("<element name='b' ns='urn:p'><attribute name='k'/></element>"),
            "<a><b xmlns='urn:p' k=''/></a>",
            "<a><b k=''/></a>",
        ),
        (element("<attribute name='p:k' xmlns:p='urn:p'/>"), "<a xmlns:q='urn:p' q:k=''/>", "<a k=''/>"),
        (element("<value> x </value>"), "<a>x</a>", "<a>y</a>"),
        (element("<value type='QName' xmlns:p='urn:p'>p:x</value>"), "<a xmlns:q='urn:p'>q:x</a>", "<a>x</a>"),
        (element("<data type='int'><param name='maxInclusive'>9</param></data>"), "<a>9</a>", "<a>10</a>"),
        (element("<data type='int'><except><value type='int'>1</value></except></data>"), "<a>2</a>", "<a>01</a>"),
        (element("<p:note xmlns:p='urn:p'><text/></p:note><empty p:k='' xmlns:p='urn:p'/>"), "<a/>", "<a>x</a>"),
        (
            element("<grammar><start><ref name='b'/></start><div><define name='b'><text/></define></div></grammar>"),
            "<a>x</a>",
            "<b/>",
        ),
        (
            element("<grammar><start combine='choice'><empty/></start><start><value>x</value></start></grammar>"),
            "<a>x</a>",
            "<a>y</a>",
        ),
        (
            element(
                "<grammar><start><grammar><start><parentRef name='b'/></start></grammar></start><define name='b'><empty/></define></grammar>",
            ),
            "<a/>",
            "<a>x</a>",
        ),
        (element("<externalRef href='value' xml:base='sub/'/>"), "<a>x</a>", "<a/>"),
        (element("<grammar><include href='grammar'><start><text/></start></include></grammar>"), "<a>x</a>", "<b/>"),
    ];
    assert_languages(&RelaxNg::Xml, &cases);
}

#[test]
fn each_error_says_what_is_wrong() {
    let cases = [
        (element("<empty>"), "empty"),
        (element("<nothing/>"), "expected a pattern, found `nothing`"),
        (element("<empty name='k'/>"), "`empty` has no attribute `name`"),
        (element("<empty><text/></empty>"), "`empty` holds nothing"),
        (element("<group>x<empty/></group>"), "`group` cannot hold text"),
        (element("<group/>"), "`group` needs a pattern inside it"),
        (element("<value><empty/></value>"), "`value` holds only text"),
        (element("<ref/>"), "`ref` needs the attribute `name`"),
        (element("<element name='1'><empty/></element>"), "`1` is not a name"),
        (element("<element name='p:b'><empty/></element>"), "the prefix `p` is not declared"),
        (element("<element/>"), "`element` needs a name"),
        (element("<element><text/><empty/></element>"), "expected a name class, found `text`"),
        (element("<element><choice/><empty/></element>"), "needs a name class inside it"),
        (element("<element><anyName><name>b</name></anyName><empty/></element>"), "holds at most one `except`"),
        (element("<attribute name='k'><text/><text/></attribute>"), "holds only one pattern"),
        (element("<data type='int'><text/></data>"), "holds parameters"),
        (element("<data type='int' datatypeLibrary='relative'/>"), "is not an absolute URI"),
        (
            element("<grammar><start combine='group'><empty/></start></grammar>"),
            "`combine` is `choice` or `interleave`",
        ),
        (element("<grammar><start><empty/><empty/></start></grammar>"), "`start` holds only one pattern"),
        (element("<grammar><empty/></grammar>"), "expected a definition, found `empty`"),
    ];
    assert_errors(&RelaxNg::Xml, &cases);
}
