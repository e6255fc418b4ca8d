//! One small case for each construct. The scanner has a table of its own errors.

use hedgerow_format::cases::{assert_errors, assert_languages};

use super::Dtd;

#[test]
fn each_construct_has_its_meaning() {
    let cases = [
        ("<!ELEMENT a EMPTY>", "<a/>", "<a>x</a>"),
        ("<!ELEMENT a (#PCDATA)>", "<a>x</a>", "<a><a/></a>"),
        ("<!ELEMENT a ANY>", "<a>x<a/></a>", "<a><b/></a>"),
        ("<!ELEMENT a (#PCDATA | b)*><!ELEMENT b EMPTY>", "<a>x<b/></a>", "<a><a/></a>"),
        ("<!ELEMENT a (b+, (a | c)?)><!ELEMENT b EMPTY>", "<a><b/><b/></a>", "<a><b/><c/></a>"),
        ("<!ENTITY % m SYSTEM 'm'>%m;<!ELEMENT a %model;>\n=== m\n<!ENTITY % model '(a?)'>", "<a><a/></a>", "<a>x</a>"),
        ("<![IGNORE[<!ELEMENT a ANY>]]><![INCLUDE[<!ELEMENT a EMPTY>]]>", "<a/>", "<a>x</a>"),
        ("<!DOCTYPE a [<!ELEMENT a EMPTY>]><a/>", "<a/>", "<b/>"),
        ("<!ELEMENT a EMPTY><!ATTLIST a k CDATA #REQUIRED k NMTOKEN #IMPLIED>", "<a k='%'/>", "<a/>"),
        ("<!ELEMENT a EMPTY><!ATTLIST a k CDATA #FIXED 'x'>", "<a/>", "<a k=' x'/>"),
        ("<!ELEMENT a EMPTY><!ATTLIST a k (on | off) 'on'>", "<a k=' off'/>", "<a k='x'/>"),
        ("<!ELEMENT a EMPTY><!ATTLIST a k NMTOKENS #IMPLIED>", "<a k='1 2'/>", "<a k=''/>"),
        ("<!ELEMENT a EMPTY><!ATTLIST a k ID #IMPLIED l IDREF #IMPLIED>", "<a k='x' l='x'/>", "<a k='x' l='y'/>"),
        ("<!ELEMENT a ANY><!NOTATION n SYSTEM 'n'><!ATTLIST a k NOTATION (n) #IMPLIED>", "<a k='n'/>", "<a k='m'/>"),
        ("<!ELEMENT a (b)><!ELEMENT b EMPTY><!ATTLIST a xmlns CDATA #FIXED 'urn:x'>", "<b xmlns='urn:x'/>", "<a/>"),
        ("<!ELEMENT a EMPTY><!ATTLIST a xmlns (urn:x | urn:y) #REQUIRED>", "<a xmlns='urn:y'/>", "<a xmlns='urn:z'/>"),
        (
            "<!ELEMENT r (t, m)><!ELEMENT m (t)><!ELEMENT t EMPTY><!ATTLIST m xmlns CDATA #FIXED 'urn:m'>",
            "<r><t/><m xmlns='urn:m'><t/></m></r>",
            "<m xmlns='urn:m'><t xmlns=''/></m>",
        ),
        (
            "<!ELEMENT r (m)><!ELEMENT m ANY><!ATTLIST m xmlns CDATA #FIXED 'urn:m'>",
            "<r><m xmlns='urn:m'><r><m/></r></m></r>",
            "<r><m/></r>",
        ),
        (
            "<!ELEMENT r (m?)><!ELEMENT m (r)><!ATTLIST m xmlns CDATA #FIXED 'urn:m'>",
            "<r><m xmlns='urn:m'><r/></m></r>",
            "<m/>",
        ),
        (
            "<!ELEMENT m (t)><!ELEMENT stray (t)><!ELEMENT t EMPTY><!ATTLIST m xmlns CDATA #FIXED 'urn:m'>",
            "<stray><t/></stray>",
            "<m><t/></m>",
        ),
        (
            "<!ELEMENT a (p:b)><!ELEMENT p:b EMPTY><!ATTLIST a xmlns:p CDATA #FIXED 'urn:x' p:k CDATA #IMPLIED><!ATTLIST p:b xmlns:p CDATA #FIXED 'urn:y'>",
            "<a xmlns:p='urn:x' p:k=''><p:b xmlns:p='urn:y'/></a>",
            "<a xmlns:p='urn:x'><p:b/></a>",
        ),
        (
            "<!ELEMENT a EMPTY><!ATTLIST a xmlns:p CDATA #FIXED 'urn:x' xmlns:q CDATA #FIXED 'urn:x' p:k (on) #IMPLIED q:k (off) #IMPLIED>",
            "<a xmlns:q='urn:x' q:k='off'/>",
            "<a xmlns:q='urn:x' q:k='x'/>",
        ),
    ];
    assert_languages(&Dtd, &cases);
}

#[test]
fn each_error_says_what_is_wrong() {
    let cases = [
        ("<!ELEMENT a (b, #PCDATA)>", "`#PCDATA` must stand alone"),
        ("<!ELEMENT a (b, c | d)>", "expected `,` or `)`"),
        ("<!ELEMENT a EMPTY><!ELEMENT a ANY>", "`a`"),
        ("<!ENTITY % m SYSTEM 'http://example.org/m'>%m;", "never uses the network"),
    ];
    assert_errors(&Dtd, &cases);
}

#[test]
fn too_many_combinations_of_namespaces_are_refused() {
    let attributes = |number| format!(" xmlns:p{number} (urn:x | urn:y) #REQUIRED p{number}:k{number} CDATA #IMPLIED");
    let text = format!("<!ELEMENT a (a?)><!ATTLIST a{}>", (0..12).map(attributes).collect::<String>());
    assert_errors(&Dtd, &[(text, "passes the limit")]);
}
