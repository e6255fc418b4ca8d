//! Small programs, each with a document that it accepts and one that it rejects, or with its error.

use hedgerow_format::cases::{assert_errors, assert_languages};

use super::Xduce;

#[test]
fn types_mean_what_they_should() {
    assert_languages(
        &Xduce,
        &[
            ("type R = r[a[]+, (b[] | c[])?]", "<r><a/><a/><c/></r>", "<r><b/></r>"),
            ("type R = r[String]", "<r>x</r>", "<r> </r>"),
            ("type R = r[@k[Text], Text?] type Text = String", "<r k=''/>", "<r>x</r>"),
            (r#"type R = r[@k["a" | "b\"c"], "x"]"#, "<r k='b\"c'>x</r>", "<r k='a'> x</r>"),
            (r#"type R = r[@k["a"]?, @..]"#, "<r j=''/>", "<r k='b'/>"),
            (r#"type R = r[@k["a"], Any]"#, "<r k='a' j=''>x<a/></r>", "<r j=''/>"),
            ("type R = r[.., a[]]", "<r>x<b k=''/><a/></r>", "<r><a/>x</r>"),
            (r"type R = r[^(a | b)[], ~(~ \ c)[]]", "<r><c/><a/></r>", "<r><c/><c/></r>"),
            (
                r#"namespace = "u" namespace p = "v" type R = 'type'[@k[String], p:~[]]"#,
                "<type xmlns='u' k=''><a xmlns='v'/></type>",
                "<type k=''/>",
            ),
            ("type R = r[Int?]", "<r/>", "<r>1</r>"),
            ("type R = r[List{{ X -> a[] }}] type List = (ty X)*", "<r><a/><a/></r>", "<r><b/></r>"),
            (
                "type R = r[Two{{ X -> a[], Y -> b[] }}] type Two = ty X, ty Y as c[]",
                "<r><a/><b/></r>",
                "<r><a/><c/></r>",
            ),
        ],
    );
}

#[test]
fn recursion_in_tail_position_and_subtagging() {
    assert_languages(
        &Xduce,
        &[
            ("type R = r[X] type X = a[], X | ()", "<r><a/><a/></r>", "<r><b/></r>"),
            ("type X = a[], Y | () type Y = b[], X type R = r[Y]", "<r><b/><a/><b/></r>", "<r><b/><a/></r>"),
            ("type X = a[], (b[], X)? type R = r[X]", "<r><a/><b/><a/></r>", "<r><a/><b/></r>"),
            (
                "subtag i <: font subtag slanted <: i type R = r[font[], i[]]",
                "<r><slanted/><i/></r>",
                "<r><i/><font/></r>",
            ),
        ],
    );
}

#[test]
fn programs_and_imports() {
    assert_languages(
        &Xduce,
        &[
            (
                "fun f (val x as String) : Any = print(\"type B = b[]\") (* type C = (* c *) c[] *) type A = a[] let val y = f()",
                "<a/>",
                "<b/>",
            ),
            ("(* roots: A *) type A = a[B] type B = b[]", "<a><b/></a>", "<b/>"),
            (
                "import (prefix = \"P\") \"part\" type A = a[PB]\n=== part\ntype B = b[C] type C = String",
                "<a><b>x</b></a>",
                "<a><b/></a>",
            ),
        ],
    );
}

#[test]
fn faults_are_named() {
    assert_errors(
        &Xduce,
        &[
            ("type R = r[X] type X = a[], X, b[] | ()", "neither inside an element nor at its end"),
            ("type R = r[Strng]", "not defined"),
            ("type R = r[] type R = s[]", "defined twice"),
            ("type R = r[a[] & b[]]", "found `&`"),
            ("type R = a[] b[]", "expected `,`"),
            ("type R = r[(a[]*)]", "ends a comment"),
            ("type R = r[] (* (* *)", "does not end"),
            ("type R = p:r[]", "not declared"),
            ("type R = r[@~[String]]", "must be repeated"),
            ("type R = r[R{{ X -> a[] }}]", "substitution is recursive"),
            ("let val x = 1", "defines no type"),
        ],
    );
    assert_errors(
        &Xduce,
        &[
            (format!("type R = {}", "(".repeat(1_001)), "limit"),
            (format!("type R = a[]{}", "?".repeat(1_001)), "limit"),
        ],
    );
}
