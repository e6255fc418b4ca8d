//! One small case for each construct, and for each error.

use hedgerow_format::cases::{assert_errors, assert_languages};

use crate::RelaxNg;

#[test]
fn each_construct_has_its_meaning() {
    let cases = [
        ("element a { empty }", "<a> </a>", "<a>x</a>"),
        ("element a { text }", "<a>x</a>", "<a><a/></a>"),
        ("element a { notAllowed | attribute k { text } }", "<a k=''/>", "<a/>"),
        (
            "start = element a { b, c } b = element b { empty } c = element c { empty }",
            "<a><b/><c/></a>",
            "<a><c/><b/></a>",
        ),
        ("element a { element b { empty } & element c { empty } }", "<a><c/><b/></a>", "<a><c/></a>"),
        ("element a { element b { empty }? }", "<a/>", "<a><b/><b/></a>"),
        ("element a { element b { empty }+ }", "<a><b/><b/></a>", "<a/>"),
        ("element a { mixed { element b { empty }* } }", "<a>x<b/>y</a>", "<a><a/></a>"),
        ("element a { list { xsd:int, xsd:int } }", "<a>1 2</a>", "<a>1</a>"),
        ("element a { 'x  y' }", "<a> x y </a>", "<a>xy</a>"),
        (r#"element a { string 'x' ~ """y""" }"#, "<a>xy</a>", "<a> xy</a>"),
        (r"element a { '\x{41}' }", "<a>A</a>", "<a>a</a>"),
        ("element a { xsd:int { maxInclusive = '9' } }", "<a>9</a>", "<a>10</a>"),
        ("element a { xsd:int - xsd:int '1' }", "<a>2</a>", "<a>01</a>"),
        ("datatypes d = 'http://www.w3.org/2001/XMLSchema-datatypes' element a { d:boolean }", "<a>1</a>", "<a>2</a>"),
        ("default namespace = 'urn:d' element a { attribute k { text } }", "<a xmlns='urn:d' k=''/>", "<a k=''/>"),
        ("namespace p = 'urn:p' element p:* - p:b { empty }", "<a xmlns='urn:p'/>", "<b xmlns='urn:p'/>"),
        ("element * - (a | b) { empty }", "<c/>", "<b/>"),
        (r"start = \text \text = element text { empty }", "<text/>", "<a/>"),
        ("start = element a { empty } start |= element b { empty }", "<b/>", "<c/>"),
        (
            "start = element a { k } k = attribute k { text } div { k &= attribute l { text } }",
            "<a k='' l=''/>",
            "<a k=''/>",
        ),
        ("start = element a { grammar { start = parent b } } b = element b { empty }", "<a><b/></a>", "<a/>"),
        ("include 'm' { b = text }\n=== m\nstart = element a { b } b = empty", "<a>x</a>", "<b/>"),
        ("namespace p = 'urn:p' external 'm' inherit = p\n=== m\nelement a { empty }", "<a xmlns='urn:p'/>", "<a/>"),
        (
            "namespace p = 'urn:p'\n## Words.\n[ p:k = '1' p:e [ 'x' ] ] element a { empty >> p:f [] } # More.",
            "<a/>",
            "<b/>",
        ),
    ];
    assert_languages(&RelaxNg::Compact, &cases);
}

#[test]
fn each_error_says_what_is_wrong() {
    let cases = [
        (r"element a { '\x{0}' }", "an escape is"),
        ("element a { empty ## late\n}", "found `#`"),
        ("element a { 'x }", "this string is not closed"),
        ("element a { empty", "expected an operator or `}`"),
        ("element a { }", "expected a pattern"),
        ("element { empty }", "expected a name or a wildcard"),
        ("element p:a { empty }", "the prefix `p` is not declared"),
        ("element a { d:int }", "the datatype prefix `d` is not declared"),
        ("namespace p = 'x' namespace p = 'y' element a { empty }", "declared twice"),
        ("namespace xml = 'urn:x' element a { empty }", "are reserved"),
        ("start = element a { empty } text = empty", "`text` is a keyword"),
        ("start = element a { div }", "found the keyword `div`"),
        ("start = element a { empty } b c", "expected"),
        ("element a { text, text | text }", "different operators cannot be mixed"),
        ("element a { xsd:int - '1' | text }", "an exception needs parentheses"),
        ("[ k = '1' ] element a { empty }", "an annotation attribute needs a namespace"),
        ("namespace p = 'urn:p' [ p:k = '1' p:k = '2' ] element a { empty }", "given twice"),
        (
            "namespace r = 'http://relaxng.org/ns/structure/1.0' [ r:e [] ] element a { empty }",
            "RELAX NG's own namespace",
        ),
        ("namespace p = inherit [ p:e [] ] element a { empty }", "the inherited namespace"),
        ("namespace p = 'urn:p' element a { empty } >> p:e []", "would stand outside"),
        ("b = empty", "has no start"),
        ("start = b", "`b` is not defined"),
        ("start = parent b", "needs a grammar around its own"),
        ("start = element a { b } b = b?", "refers to itself"),
        ("start = element a { b } b = empty b = text", "is defined twice"),
        ("start = element a { b } b |= empty b &= text", "both by choice and by interleave"),
        ("element a { xsd:number }", "there is no datatype `number`"),
        ("element a { string { length = '1' } }", "takes no parameters"),
        ("element a { xsd:int { length = '1' } }", "has no facet `length`"),
        ("element a { xsd:int 'x' }", "is not a value of type int"),
        ("element a { attribute xmlns { text } }", "is a namespace declaration"),
        ("element * - * { empty }", "a wildcard cannot be an exception"),
        ("include 'm'\n=== m\nelement a { empty }", "is not a grammar"),
        ("include 'm' { b = text }\n=== m\nstart = element a { empty }", "has no `b` to override"),
        ("external 'm'\n=== m\nexternal 'm'", "a module refers to itself"),
        ("external 'm#part'", "cannot have a fragment"),
        ("external 'm'", "there is no such file"),
        ("text", "cannot stand at the start"),
        ("element a { attribute k { element b { empty } } }", "cannot stand inside an attribute"),
        ("element a { list { text } }", "cannot stand inside a list"),
        ("element a { xsd:int - empty }", "cannot stand inside an exception"),
        ("element a { (attribute k { text }, element b { empty })+ }", "a group that is repeated"),
        ("element a { attribute * { text } }", "must be repeated"),
        ("element a { xsd:int, element b { empty } }", "must be all the content"),
        ("element a { attribute k { text }, attribute k { text } }", "attribute `k` is given twice"),
        ("element a { element b { empty } & element b { text } }", "in two parts of an interleave"),
        ("element a { mixed { text, element b { empty } } }", "only one part of an interleave may hold text"),
    ];
    assert_errors(&RelaxNg::Compact, &cases);
}
