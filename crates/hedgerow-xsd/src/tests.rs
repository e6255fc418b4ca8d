//! One small case for each construct, and for each error of the reader. Those of the checker are in `tests/xsd/`.

use hedgerow_format::cases::{assert_errors, assert_languages};

use super::Xsd;

const XSD: &str = "http://www.w3.org/2001/XMLSchema";

/// The main document, and two more that it may refer to as `group` and `other`.
fn with_modules(main: String) -> String {
    format!(
        "{main}
=== group\n<schema xmlns='{XSD}'><group name='g'><sequence><element name='b'/></sequence></group></schema>
=== other\n<schema xmlns='{XSD}' targetNamespace='urn:p' elementFormDefault='qualified'>
<element name='b'><complexType><sequence><element name='c'/></sequence></complexType></element></schema>"
    )
}

/// A schema with these components, in which XSD's namespace is the default.
pub(crate) fn schema(components: &str) -> String {
    with_modules(format!("<schema xmlns='{XSD}'>{components}</schema>"))
}

/// With a prefix for XSD, so that the schema can name its own components.
pub(crate) fn own(components: &str) -> String {
    with_modules(format!("<xs:schema xmlns:xs='{XSD}'>{components}</xs:schema>"))
}

/// A schema whose element `a` has a complex type with this body.
pub(crate) fn content(body: &str) -> String {
    schema(&format!("<element name='a'><complexType>{body}</complexType></element>"))
}

/// The same with a simple type.
pub(crate) fn value(body: &str) -> String {
    schema(&format!("<element name='a'><simpleType>{body}</simpleType></element>"))
}

#[test]
fn each_construct_has_its_meaning() {
    // A schema, a valid document, and an invalid one.
    let cases = [
        (
            content("<sequence><element name='b'/><element name='c' minOccurs='0'/></sequence>"),
            "<a><b/></a>",
            "<a><c/></a>",
        ),
        (
            content("<choice maxOccurs='2'><element name='b'/><element name='c'/></choice>"),
            "<a><c/><b/></a>",
            "<a><b/><b/><b/></a>",
        ),
        (content("<all><element name='b'/><element name='c'/></all>"), "<a><c/><b/></a>", "<a><b/></a>"),
        (
            content("<sequence><any namespace='urn:p' processContents='skip'/></sequence>"),
            "<a><b xmlns='urn:p'/></a>",
            "<a><b/></a>",
        ),
        (content("<sequence minOccurs='0'><any processContents='strict'/></sequence>"), "<a><a/></a>", "<a><b/></a>"),
        (content("<attribute name='k' type='int' use='required'/>"), "<a k='1'/>", "<a/>"),
        (content("<attribute name='k' type='int' fixed='1'/>"), "<a k='01'/>", "<a k='2'/>"),
        (content("<anyAttribute namespace='##other' processContents='lax'/>"), "<a xml:lang='en'/>", "<a k=''/>"),
        (
            content("<simpleContent><extension base='int'><attribute name='k'/></extension></simpleContent>"),
            "<a k=''>1</a>",
            "<a/>",
        ),
        (
            content("<complexContent mixed='true'><restriction base='anyType'/></complexContent>"),
            "<a>x</a>",
            "<a><a/></a>",
        ),
        (value("<restriction base='int'><maxExclusive value='9'/></restriction>"), "<a>8</a>", "<a>9</a>"),
        (
            value("<restriction base='string'><pattern value='x'/><pattern value='y'/></restriction>"),
            "<a>y</a>",
            "<a>xy</a>",
        ),
        (
            value("<restriction base='string'><whiteSpace value='collapse'/><length value='1'/></restriction>"),
            "<a> x </a>",
            "<a/>",
        ),
        (value("<restriction base='decimal'><enumeration value='1.0'/></restriction>"), "<a>1</a>", "<a>2</a>"),
        (value("<list itemType='int'/>"), "<a>1 2</a>", "<a>x</a>"),
        (value("<union memberTypes='int date'/>"), "<a>2001-02-03</a>", "<a>x</a>"),
        (schema("<element name='a' type='int' default='1'/>"), "<a/>", "<a>x</a>"),
        (
            schema("<element name='a' type='int' nillable='true'/>"),
            "<a xmlns:i='http://www.w3.org/2001/XMLSchema-instance' i:nil='true'/>",
            "<a/>",
        ),
        (
            own("<xs:element name='h' abstract='true' type='xs:int'/><xs:element name='a' substitutionGroup='h'/>"),
            "<a>1</a>",
            "<h>1</h>",
        ),
        (
            own(
                "<xs:include schemaLocation='group'/><xs:element name='a'><xs:complexType><xs:group ref='g'/></xs:complexType></xs:element>",
            ),
            "<a><b/></a>",
            "<a/>",
        ),
        (
            own(
                "<xs:redefine schemaLocation='group'><xs:group name='g'><xs:sequence><xs:group ref='g'/><xs:element name='c'/></xs:sequence></xs:group></xs:redefine><xs:element name='a'><xs:complexType><xs:group ref='g'/></xs:complexType></xs:element>",
            ),
            "<a><b/><c/></a>",
            "<a><b/></a>",
        ),
        (
            own(
                "<xs:element name='a' type='T'/><xs:complexType name='T'><xs:attributeGroup ref='g'/></xs:complexType><xs:attributeGroup name='g'><xs:attribute name='k'/></xs:attributeGroup>",
            ),
            "<a k=''/>",
            "<a l=''/>",
        ),
        (
            own(
                "<xs:element name='a'><xs:complexType><xs:complexContent><xs:extension base='T'><xs:attribute name='l'/></xs:extension></xs:complexContent></xs:complexType></xs:element><xs:complexType name='T'><xs:attribute name='k' use='required'/></xs:complexType>",
            ),
            "<a k='' l=''/>",
            "<a l=''/>",
        ),
        (
            schema("<import namespace='urn:p' schemaLocation='other'/>"),
            "<b xmlns='urn:p'><c/></b>",
            "<b xmlns='urn:p'><c xmlns=''/></b>",
        ),
        (
            schema(
                "<element name='a'><unique name='u'><selector xpath='*'/><field xpath='.'/></unique></element><element name='b' type='int'/>",
            ),
            "<a><b>1</b><b>2</b></a>",
            "<a><b>1</b><b>01</b></a>",
        ),
    ];
    assert_languages(&Xsd(super::Version::Xsd10), &cases);
}

#[test]
fn each_error_says_what_is_wrong() {
    let cases = [
        (schema("<element name='a' default='1' fixed='1'/>"), "cannot have both `default` and `fixed`"),
        (
            schema("<element name='a' type='int'><simpleType><list itemType='int'/></simpleType></element>"),
            "and a type inside it",
        ),
        (schema("<element/>"), "needs the attribute `name`"),
        (schema("<element name='1'/>"), "is not a name"),
        (schema("<element name='a' type='p:T'/>"), "the prefix `p` is not declared"),
        (schema("<element name='a' type='T'/>"), "is not defined"),
        (schema("<element name='a'/><element name='a'/>"), "is defined twice"),
        (schema("<element name='a' id='i'/><element name='b' id='i'/>"), "is already in use"),
        (schema("<element name='a' block='#all extension'/>"), "`#all` must stand alone"),
        (schema("<element name='a'>x</element>"), "cannot hold text"),
        (schema("<element name='a'><p:b xmlns:p='urn:p'/></element>"), "is not in XSD's namespace"),
        (schema("<element name='a'><annotation/><annotation/></element>"), "only one `annotation`"),
        (schema("<element name='a'><complexType/><annotation/></element>"), "`annotation` must come before"),
        (schema("<element name='a'><complexType/><complexType/></element>"), "can hold only one"),
        (schema("<group name='g'><sequence minOccurs='0'/></group>"), "cannot have `minOccurs`"),
        (schema("<notation name='n'/>"), "needs the attribute `public` or `system`"),
        (schema("<import namespace='urn:q' schemaLocation='other'/>"), "but must have"),
        (schema("<include schemaLocation='other'/>"), "but must have"),
        (schema("<redefine schemaLocation='group'><group name='h'><sequence/></group></redefine>"), "to redefine"),
        (content("<attribute name='k'/><sequence/>"), "must come before"),
        (content("<attribute name='k' use='requird'/>"), "cannot be `requird`"),
        (content("<attribute name='k' use='required' default='x'/>"), "only an optional attribute"),
        (content("<attribute name='xmlns'/>"), "declares a namespace"),
        (content("<sequence minOccurs='many'/>"), "is not a count"),
        (content("<sequence minOccurs='2' maxOccurs='1'/>"), "is less than `minOccurs`"),
        (content("<all minOccurs='0' maxOccurs='0'/>"), "`all` must have `maxOccurs` 1"),
        (content("<anyAttribute namespace='##any urn:p'/>"), "must stand alone"),
        (content("<simpleContent/>"), "must hold"),
        (value("<list/>"), "needs `itemType`"),
    ];
    assert_errors(&Xsd(super::Version::Xsd10), &cases);
}
