//! Operators and clauses, in both versions.

use super::support::check;
use crate::program::Version;

#[test]
fn operators_follow_xpath_2() {
    check(
        Version::XPath2,
        &[
            ("1 + 2 * 3 - 7 idiv 2 + -5 mod 3", "2"),
            ("0.1 + 0.2 = 0.3, 0.1e0 + 0.2e0 = 0.3e0", "true false"),
            ("() + 1, () eq 1", ""),
            ("//bed/@size + 1", "!XPTY0004"),
            ("'1' + 1", "!XPTY0004"),
            ("//bed/@size > 9, //bed[2]/@size > //bed[1]/@size", "true false"),
            ("(1, 2) != (1, 2), () != 1", "true false"),
            ("//rose = 1", "!FORG0001"),
            ("1 = '1'", "!XPTY0004"),
            (
                "3 to 5, 5 to 3, 9223372036854775807 to 9223372036854775808",
                "3 4 5 9223372036854775807 9223372036854775808",
            ),
            ("//rose except //*[@near], //* intersect //p:*", "rose1 p:fern3"),
            ("//bed[1] << //bed[2], garden is /*", "true true"),
            ("true() or error(), false() and error()", "true false"),
            ("error() or true(), error() and false()", "true false"),
            ("error() or false()", "!FOER0000"),
            ("boolean((1, 2))", "!FORG0006"),
            ("some $r in //rose satisfies $r = 'white', every $r in () satisfies false()", "true true"),
            ("for $a in (1, 2), $b in ($a, 5) return $a * $b", "1 5 4 10"),
            ("(//rose) ! (@n || .)", "1red 2white 4red"),
            (
                "'7' cast as xs:byte instance of xs:short, '300' castable as xs:byte, () castable as xs:int?",
                "true false true",
            ),
            ("1 treat as xs:string", "!XPDY0050"),
            ("xs:QName('p:a') = QName('urn:p', 'a')", "true"),
        ],
    );
}

#[test]
fn a_let_is_evaluated_only_if_it_is_used_and_where_it_stands() {
    check(
        Version::XPath2,
        &[
            ("let $unused := error() return 1", "1"),
            ("//bed/(let $size := @size return rose/string($size))", "3 3 10"),
            ("let $a := (for $i in (1, 2) return $i) return for $b in (10, 20) return $b + sum($a)", "13 23"),
        ],
    );
}

#[test]
fn xpath_1_converts_where_xpath_2_refuses() {
    check(
        Version::XPath1,
        &[
            ("//bed/@size + 1, () + 1, '1' + true(), 1 div 0", "4 NaN 2 INF"),
            ("//bed[2]/@size > //bed[1]/@size, '10' > '9'", "true true"),
            ("//rose = 1, 1 = '1', //nothing = false(), 'a' = true()", "false true true true"),
            ("string(//rose), name(//bed/*), concat(//@n, 1), substring(12345, '2', //@n)", "red rose 11 2"),
        ],
    );
}

#[test]
fn what_no_document_could_mend_is_refused_at_compiling() {
    check(
        Version::XPath2,
        &[
            ("false() and q:a", "!XPST0081"),
            ("false() and $nothing", "!XPST0008"),
            ("false() and nothing()", "!XPST0017"),
            ("false() and count()", "!XPST0017"),
            ("false() and (1 cast as xs:nothing)", "!XPST0051"),
        ],
    );
}
