//! One small DTD for each rule, with the words that say what is wrong.

use std::sync::Arc;

use super::{Dtd, NoLoader, Problem, read, read_doctype_of};
use crate::FileId;

fn whole(text: &str) -> Result<Dtd, Problem> {
    let text: Arc<str> = text.into();
    read_doctype_of(text.clone(), FileId::MAIN, &mut NoLoader)
        .unwrap_or_else(|| read(text, FileId::MAIN, &mut NoLoader))
}

fn assert_each(cases: &[(&str, &str)], found: fn(&Dtd) -> &[Problem]) {
    for (text, words) in cases {
        let dtd = whole(text).unwrap();
        let count = dtd.malformed.len() + dtd.invalid.len();
        assert!(count == 1 && found(&dtd).iter().any(|problem| problem.message.contains(words)), "{text}: {dtd:?}");
    }
}

#[test]
fn every_construct_is_read_without_objection() {
    for text in [
        "<?xml encoding='UTF-8'?><!-- a - b --><?target data?>",
        "<!ELEMENT a EMPTY><!ELEMENT b ANY><!ELEMENT c (#PCDATA)><!ELEMENT d ( #PCDATA )*><!ELEMENT e (#PCDATA | a|b )*>",
        "<!ENTITY % e 'a|b'><!ELEMENT r ((%e;)+, (a, b?)*, c)>",
        "<!ENTITY % e '(a|b)'><!ELEMENT r (%e;*)>",
        "<!NOTATION n PUBLIC '-//A//B'><!ENTITY u SYSTEM 'u' NDATA n><!ATTLIST a n NOTATION (n) 'n' u ENTITIES 'u u'>",
        "<!ATTLIST a i ID #IMPLIED i ID #IMPLIED t NMTOKENS ' 1  2 ' k (x|y) #FIXED 'y'>",
        "<!ENTITY % on 'INCLUDE'><![%on;[ <![IGNORE[ <![ ]]> ]]> <!ENTITY e '&#38;#60; &later; %on;'> ]]>",
        "<!DOCTYPE a PUBLIC 'p' 's' [ <!ENTITY % d '<!ELEMENT a EMPTY>'> %d; ]>",
    ] {
        let dtd = whole(text).unwrap();
        assert!(dtd.malformed.is_empty() && dtd.invalid.is_empty(), "{text}: {dtd:?}");
    }
}

#[test]
fn what_has_no_meaning_is_an_error() {
    for (text, words) in [
        ("<!ELEMENT a (b, c | d)>", "expected `,` or `)`"),
        ("<!ELEMENT a - - (b)>", "SGML"),
        ("<!ATTLIST a b TEXT #IMPLIED>", "an attribute type"),
        ("<!ATTLIST a b CDATA '<'>", "may not hold `<`"),
        ("<!ENTITY % e '&#37;e;'>%e;", "refers to itself"),
        ("<!ENTITY e '&#0;'>", "not a character"),
        ("<![MAYBE[]]>", "INCLUDE or IGNORE"),
        ("<![INCLUDE[", "not closed"),
        ("<!DOCTYPE a [", "`]` is missing"),
    ] {
        assert!(whole(text).unwrap_err().message.contains(words), "{text}");
    }
}

#[test]
fn what_is_ill_formed_but_clear_is_recorded() {
    let cases = [
        ("<?xml version='1.0'?>", "must have `encoding`"),
        ("<!-- a -- b -->", "`--`"),
        ("<?a+?>", "a name and a space"),
        ("<!ELEMENT a (b) *>", "no space before"),
        ("<!ELEMENT a (b|#PCDATA)*>", "`#PCDATA`"),
        ("<!ELEMENT a (#PCDATA)+>", "`#PCDATA`"),
        ("<!NOTATION n SYSTEM 'n'><!ATTLIST a b NOTATION(n) #IMPLIED>", "a space after"),
        ("<!NOTATION n PUBLIC '['>", "public identifier"),
        ("<!ENTITY e 'a & b'>", "must start a reference"),
        ("<!ENTITY e '100%'>", "must start a reference"),
        ("<!ENTITY a:b ''>", "colon"),
        ("<!ENTITY % e SYSTEM 'e' NDATA n>", "NDATA"),
        ("<!ENTITY % e '<!ELEMENT a'>%e; EMPTY>", "must end in it"),
        ("<!DOCTYPE a PUBLIC 'p'>", "system identifier"),
        ("<!DOCTYPE a [<![INCLUDE[]]>]>", "internal subset"),
        ("<!DOCTYPE a [<!ENTITY % e 'ANY'><!ELEMENT a %e;>]>", "internal subset"),
        ("<!DOCTYPE a [<!ENTITY % e ''><!ENTITY f '%e;'>]>", "internal subset"),
    ];
    assert_each(&cases, |dtd| &dtd.malformed);
}

#[test]
fn every_validity_constraint_is_checked() {
    let cases = [
        ("<!ELEMENT a EMPTY><!ELEMENT a ANY>", "declared again"),
        ("<!NOTATION n SYSTEM 'n'><!NOTATION n SYSTEM 'n'>", "declared again"),
        ("<!ELEMENT a (#PCDATA|b|b)*>", "lists `b` twice"),
        ("<!ATTLIST a b (x|x) #IMPLIED>", "lists `x` twice"),
        ("<!ATTLIST a i ID #IMPLIED j ID #IMPLIED>", "only one ID"),
        ("<!ATTLIST a i ID 'x'>", "#IMPLIED or #REQUIRED"),
        ("<!ATTLIST a b NMTOKEN 'x y'>", "no value"),
        ("<!ATTLIST a b IDREFS 'x 1'>", "no value"),
        ("<!ATTLIST a b (x|y) 'z'>", "no value"),
        ("<!ATTLIST a b NOTATION (n) #IMPLIED>", "not declared"),
        ("<!ENTITY u SYSTEM 'u' NDATA n>", "not declared"),
        ("<!NOTATION n SYSTEM 'n'><!ATTLIST a b NOTATION (n) #IMPLIED c NOTATION (n) #IMPLIED>", "only one NOTATION"),
        ("<!NOTATION n SYSTEM 'n'><!ELEMENT a EMPTY><!ATTLIST a b NOTATION (n) #IMPLIED>", "is EMPTY"),
        ("%e;", "not declared"),
        ("<!ENTITY % e '(b'><!ELEMENT a %e;)>", "parentheses"),
        ("<!ENTITY % e 'ANY>'><!ELEMENT a %e;", "starts in one entity"),
        ("<!ENTITY % e 'INCLUDE['><![%e; ]]>", "starts in one entity"),
    ];
    assert_each(&cases, |dtd| &dtd.invalid);
}
