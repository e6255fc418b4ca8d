//! One small case for each construct of XSD 1.1, for each kind of test that is regular, and for each error.

use hedgerow_format::cases::{assert_errors, assert_languages};

use super::tests::{content, own, schema, value};
use super::{Version, Xsd};

const NEWER: Xsd = Xsd(Version::Xsd11);

#[test]
fn each_construct_has_its_meaning() {
    let open = |mode| {
        format!(
            "<openContent mode='{mode}'><any namespace='urn:p' processContents='skip'/></openContent><sequence><element name='b'/></sequence>"
        )
    };
    let typed = |name| schema(&format!("<element name='a' type='{name}'/>"));
    let cases = [
        (content("<all><element name='b' maxOccurs='2'/><element name='c'/></all>"), "<a><b/><c/><b/></a>", "<a><b/><b/><c/><b/></a>"),
        (content("<sequence><any notQName='b' xmlns:xs='http://www.w3.org/2001/XMLSchema' processContents='skip'/></sequence>"), "<a><c/></a>", "<a><b xmlns='http://www.w3.org/2001/XMLSchema'/></a>"),
        (content("<sequence><any notNamespace='urn:p' processContents='skip'/></sequence>"), "<a><b/></a>", "<a><b xmlns='urn:p'/></a>"),
        (content("<sequence><any notQName='##defined' processContents='skip'/></sequence>"), "<a><b/></a>", "<a><a/></a>"),
        (own("<xs:attribute name='k'/><xs:complexType name='base'><xs:anyAttribute notQName='##defined l' processContents='skip'/></xs:complexType>
            <xs:element name='a'><xs:complexType><xs:complexContent><xs:extension base='base'><xs:anyAttribute notQName='k l' processContents='skip'/></xs:extension></xs:complexContent></xs:complexType></xs:element>"), "<a k=''/>", "<a l=''/>"),
        (content("<sequence><element name='b'/><any notQName='##definedSibling' processContents='skip'/></sequence>"), "<a><b/><c/></a>", "<a><b/><b/></a>"),
        (content("<choice><element name='b' type='int'/><any processContents='skip'/></choice>"), "<a><c>x</c></a>", "<a><b>x</b></a>"),
        (content(&open("interleave")), "<a><c xmlns='urn:p'/><b/></a>", "<a><c/><b/></a>"),
        (content(&open("suffix")), "<a><b/><c xmlns='urn:p'/></a>", "<a><c xmlns='urn:p'/><b/></a>"),
        (schema("<defaultOpenContent appliesToEmpty='true'><any namespace='urn:p' processContents='skip'/></defaultOpenContent><element name='a'><complexType/></element>"), "<a><c xmlns='urn:p'/></a>", "<a><c/></a>"),
        (own("<xs:attributeGroup name='g'><xs:attribute name='k' use='required'/></xs:attributeGroup><xs:element name='a'><xs:complexType/></xs:element>").replacen("<xs:schema ", "<xs:schema defaultAttributes='g' ", 1), "<a k=''/>", "<a/>"),
        (own("<xs:override schemaLocation='group'><xs:group name='g'><xs:sequence><xs:element name='c'/></xs:sequence></xs:group></xs:override><xs:element name='a'><xs:complexType><xs:group ref='g'/></xs:complexType></xs:element>"), "<a><c/></a>", "<a><b/></a>"),
        (own("<xs:element name='a'><xs:complexType><xs:sequence><xs:element ref='b'/><xs:element ref='c'/></xs:sequence></xs:complexType></xs:element><xs:element name='b'/><xs:element name='c'/><xs:element name='d' substitutionGroup='b c'/>"), "<a><d/><d/></a>", "<a><c/><d/></a>"),
        (schema("<element name='a'><alternative test=\"@k = 'none'\" type='error'/><alternative test='@k'><complexType><attribute name='k'/></complexType></alternative><alternative type='int'/></element>"), "<a k='x'/>", "<a k='none'/>"),
        (typed("dateTimeStamp"), "<a>2001-01-01T00:00:00Z</a>", "<a>2001-01-01T00:00:00</a>"),
        (typed("yearMonthDuration"), "<a>P1Y</a>", "<a>P1D</a>"),
        (typed("dayTimeDuration"), "<a>P1D</a>", "<a>P1Y</a>"),
        (typed("anyURI"), "<a>%</a>", "<a><b/></a>"),
        (value("<restriction base='date'><explicitTimezone value='prohibited'/></restriction>"), "<a>2001-01-01</a>", "<a>2001-01-01Z</a>"),
        (content("<attribute xmlns:i='http://www.w3.org/2001/XMLSchema-instance' ref='i:nil'/>"), "<a/>", "<a nil='true'/>"),
    ];
    assert_languages(&NEWER, &cases);
}

#[test]
fn ids_follow_the_newer_rules() {
    let ids = |attributes| {
        content(&format!(
            "<sequence><element name='b' maxOccurs='2'><complexType>{attributes}</complexType></element></sequence>"
        ))
    };
    let cases = [
        (
            ids("<attribute name='k' type='ID'/><attribute name='l' type='ID'/>"),
            "<a><b k='x' l='x'/></a>",
            "<a><b k='x'/><b l='x'/></a>",
        ),
        (
            ids("<attribute name='k' type='ID' default='x'/><attribute name='l' type='IDREF'/>"),
            "<a><b l='x'/></a>",
            "<a><b/><b/></a>",
        ),
        (
            ids("<sequence><element name='c' type='ID' default='x' maxOccurs='2'/></sequence>"),
            "<a><b><c/><c>x</c></b></a>",
            "<a><b><c/></b><b><c/></b></a>",
        ),
    ];
    assert_languages(&NEWER, &cases);
}

#[test]
fn regular_assertions_are_checked() {
    let asserted = |test: &str| {
        content(&format!(
            "<complexContent mixed='true'><restriction base='anyType'><choice minOccurs='0' maxOccurs='unbounded'><element name='b' type='string'/><element name='c'><complexType><attribute name='n' type='int'/></complexType></element></choice>
            <attribute name='k' type='token'/><attribute name='n' type='int'/><attribute name='d' default='x'/><assert test=\"{test}\"/></restriction></complexContent>"
        ))
    };
    let facet = |base, test| {
        value(&format!(
            "<restriction base='{base}'><assertion test=\"{test}\" xpathDefaultNamespace='##defaultNamespace'/></restriction>"
        ))
    };
    let cases = [
        (asserted("count(@k | b) eq 1"), "<a><b/></a>", "<a k=''><b/></a>"),
        (asserted("if (@k = ('x', 'y')) then b else not(*)"), "<a k=' y '><b/></a>", "<a k='z'><b/></a>"),
        (asserted("@n le 5"), "<a n='+05'/>", "<a n='6'/>"),
        (asserted("@n mod 2 = 0"), "<a n='-4'/>", "<a n='3'/>"),
        (asserted("@d = 'x'"), "<a/>", "<a d='y'/>"),
        (asserted("b = 'x'"), "<a><b/><b>x</b></a>", "<a><b>y</b></a>"),
        (asserted("c/@n = (1 to 3)"), "<a><c n='2'/></a>", "<a><c n='4'/></a>"),
        (asserted("*[last()][self::c]"), "<a><b/><c/></a>", "<a><c/><b/></a>"),
        (asserted("not(b/following-sibling::text()[normalize-space()])"), "<a>x<b/> </a>", "<a><b/>x</a>"),
        (asserted("empty(* except (b))"), "<a><b/></a>", "<a><c/></a>"),
        (asserted("starts-with(@k, 'a.') and empty($value)"), "<a k='a.b'/>", "<a k='ab'/>"),
        (facet("string", "matches($value, '^a+')"), "<a>aab</a>", "<a>ba</a>"),
        (facet("string", "string-length($value) lt 3"), "<a>ab</a>", "<a>abc</a>"),
        (facet("string", "$value castable as double"), "<a>1e3</a>", "<a>1f3</a>"),
        (facet("decimal", "$value le 99.95"), "<a>99.5</a>", "<a>99.96</a>"),
        (facet("date", "year-from-date($value) eq 2008"), "<a>2008-01-01</a>", "<a>2009-01-01</a>"),
        (
            schema(
                "<element name='a'/><element name='b'><complexType><assert test='count(//b) ge 0'/></complexType></element>",
            ),
            "<a/>",
            "<b/>",
        ),
    ];
    assert_languages(&NEWER, &cases);
}

#[test]
fn each_error_says_what_is_wrong() {
    let cases = [
        (content("<assert/>"), "needs the attribute `test`"),
        (content("<openContent/>"), "must hold `any`"),
        (content("<anyAttribute namespace='##any' notNamespace='urn:p'/>"), "both `namespace` and `notNamespace`"),
        (
            content("<attribute name='k' form='qualified' targetNamespace='urn:p'/>"),
            "both `form` and `targetNamespace`",
        ),
        (schema("<element name='a'><alternative type='int'/><alternative type='int'/></element>"), "only the last"),
        (schema("<element name='a'><alternative test='@k'/></element>"), "needs `type`"),
        (value("<restriction base='date'><explicitTimezone value='maybe'/></restriction>"), "takes `required`"),
    ];
    assert_errors(&NEWER, &cases);
}
