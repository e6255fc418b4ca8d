//! The function library. Values, casts and regular expressions have their tests beside them.

use super::support::check;
use crate::functions::{MAX_ARITY, library};
use crate::program::Version;

#[test]
fn every_signature_fits_a_call() {
    assert_eq!(library().values().map(|function| function.parameters.len()).max(), Some(MAX_ARITY));
}

#[test]
fn strings_are_counted_in_characters() {
    check(
        Version::XPath2,
        &[
            ("string-length('a𝒳'), substring('a𝒳bc', 1.5, 2), substring('abc', 0, 2)", "2 𝒳b a"),
            ("substring('abc', -1 div 0e0), substring('abc', -1 div 0e0, 1 div 0e0) = ''", "abc true"),
            ("normalize-space(' a \n b '), translate('banana', 'ana', 'o'), upper-case('ß')", "a b booo SS"),
            ("substring-before('a=b=c', '='), substring-after('a=b=c', '='), contains((), '')", "a b=c true"),
            ("string-join(//rose, '-'), codepoints-to-string(string-to-codepoints('é'))", "red-white-red é"),
            ("codepoints-to-string(0)", "!FOCH0001"),
            ("compare('a', 'b'), compare('a', ())", "-1"),
            ("contains('a', 'A', 'urn:any-case')", "!FOCH0002"),
            ("tokenize(' a  b '), tokenize('a,b', ','), //rose/matches('red', .)", "a b a b true false true"),
            ("false() and matches('a', '(')", "false"),
            ("matches('a', '(')", "!FORX0002"),
            ("string-length(//rose)", "!XPTY0004"),
        ],
    );
}

#[test]
fn sequences_and_their_aggregates() {
    check(
        Version::XPath2,
        &[
            ("sum(//@size), sum(()), sum((), ()), avg((1, 2)), max(//@size), min(('b', 'a'))", "13 0 1.5 10 a"),
            ("max((1, 2e0, 3)) instance of xs:double, max((1, 0e0 div 0, 3))", "true NaN"),
            ("sum(('a', 1))", "!FORG0006"),
            ("distinct-values((1, 1.0, 1e0, '1', //rose))", "1 1 red white"),
            ("index-of((1, 'a', 1), 1), insert-before((7, 8), 9, 0), remove((7, 8), 1)", "1 3 7 8 0 8"),
            ("subsequence(1 to 9, 8), reverse(1 to 2), sort((3, 0e0 div 0, 1))", "8 9 2 1 NaN 1 3"),
            ("exactly-one(//bed)", "!FORG0005"),
            ("deep-equal(//rose[@n = 1]/text(), //rose[@n = 4]/text()), deep-equal(//bed[1], //bed[2])", "true false"),
            ("deep-equal(/, /), deep-equal((1, 'a'), (1e0, 2))", "true false"),
        ],
    );
}

#[test]
fn nodes_are_found_and_named() {
    check(
        Version::XPath2,
        &[
            ("//p:*/(name(), local-name(), namespace-uri(), prefix-from-QName(node-name(.)))", "p:fern fern urn:p p"),
            ("id('b2 b1 b9')/@size/string(), //rose[@n = 2]/id(@near)/@size/string()", "3 10 10"),
            ("//rose[1]/lang('EN'), garden/lang('e')", "true true false"),
            ("in-scope-prefixes(garden), resolve-QName('p:a', garden) = xs:QName('p:a')", "p xml true"),
            ("count(distinct-values(//node()/generate-id())) = count(//node())", "true"),
            ("doc-available('other.xml')", "false"),
            ("doc('other.xml')", "!FODC0002"),
            ("key('unknown', 1)", "!XTDE1260"),
            ("current-date() > xs:date('2020-01-01'), implicit-timezone()", "true PT0S"),
        ],
    );
}
