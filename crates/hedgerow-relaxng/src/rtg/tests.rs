//! One small case for each construct, and for each error.

use hedgerow_format::cases::{assert_errors, assert_languages};

use super::Rtg;

#[test]
fn each_construct_has_its_meaning() {
    let cases = [
        ("start A, B  A -> a ()  B → b (ε) # A comment.", "<b/>", "<c/>"),
        ("start A  A -> a (B, B?)  B -> b ()", "<a><b/></a>", "<a/>"),
        ("start A  A -> a (B | $none)  B -> b ()  B -> c ()", "<a><c/></a>", "<a/>"),
        ("start A  A -> a (B & B+)  B -> b ()", "<a><b/><b/></a>", "<a><b/></a>"),
        ("start A  A -> a MODEL  MODEL = (A*)", "<a><a/></a>", "<a>x</a>"),
        ("start A  A -> a (B{2,3})  B -> b ()", "<a><b/><b/></a>", "<a><b/></a>"),
        ("start A  A -> pcdata ($text)", "<pcdata>x</pcdata>", "<a/>"),
        ("start A  A -> a ($chars)", "<a>x</a>", "<a> </a>"),
        (r#"start A  A -> a (@k, @l("on")?)"#, "<a k='' l='on'/>", "<a k='' l='off'/>"),
        (r#"start A  A -> a ((@k default "1")?)"#, "<a/>", "<a l=''/>"),
        (r#"start A  A -> a ($token[maxLength="1"])"#, "<a>x</a>", "<a>xy</a>"),
        (r#"start A  A -> a ($integer "1")"#, "<a>01</a>", "<a>2</a>"),
        (r#"start A  A -> a ($token - "none")"#, "<a>x</a>", "<a>none</a>"),
        ("start A  A -> a ($list($int, $int+))", "<a>1 2</a>", "<a>1</a>"),
        (r#"default namespace = "urn:d"  start A  A -> a (@k)"#, "<a xmlns='urn:d' k=''/>", "<a k=''/>"),
        (r#"namespace p = "urn:p"  start A  A -> (* - p:*) ()"#, "<b/>", "<b xmlns='urn:p'/>"),
        ("start A  A -> (a | b) ()", "<b/>", "<c/>"),
    ];
    assert_languages(&Rtg, &cases);
}

#[test]
fn each_error_says_what_is_wrong() {
    let cases = [
        ("start A  A a ()", "expected `->` or `=`"),
        ("start A  A -> a ()  )", "expected a rule, or `start`"),
        (r#"namespace 1 = "urn:p""#, "expected a prefix"),
        (r#"start A  A -> a ("x)"#, "a closed string"),
        ("start A  A -> p:a ()", "the prefix `p` is not declared"),
        ("start A  A -> , ()", "expected a name or a wildcard"),
        ("start A  A -> a (A?, A? | A?)", "different operators cannot be mixed"),
        ("start A  A -> a (A{,2})", "a count such as"),
        ("start A  A -> a (A?", "expected an operator or `)`"),
        ("start A  A -> a (|)", "expected a nonterminal or `(`"),
        ("start A  A -> a ($number)", "there is no datatype `number`"),
        (r#"start A  A -> a ($int[="1"])"#, "expected a facet"),
        ("start A  A -> a (B)", "`B` is not defined"),
        ("start A  A -> a (M)  M = (M?)", "refers to itself"),
        ("start A  A -> a (@k{2})", "attributes cannot be counted"),
    ];
    assert_errors(&Rtg, &cases);
}
