//! Axes, predicates and patterns, and that what is kept or indexed changes no result.

use hedgerow_automata::Budget;
use hedgerow_xml::Name;
use itertools::Itertools;

use super::support::{GARDEN, check, namespaces, scope, shown, tree};
use crate::evaluate::Evaluator;
use crate::program::{Host, Program, Version};
use crate::sequence::TreeId;
use crate::syntax::parse;

#[test]
fn each_axis_selects_its_nodes_in_document_order() {
    check(
        Version::XPath2,
        &[
            ("/", "/"),
            ("garden/node()", "bed daily bed"),
            ("//bed[1]/descendant::node()", "rose1 red gap rose2 white"),
            ("//bed[2]/descendant-or-self::*", "bed p:fern3 rose4"),
            ("//rose[@n = 2]/@*", "@n @near"),
            ("//rose[@n = 2]/ancestor::node()", "/ garden bed"),
            ("//rose[@n = 2]/@n/ancestor-or-self::*", "garden bed rose2"),
            ("//rose[@n = 2]/following::*", "bed p:fern3 rose4"),
            ("//rose[@n = 2]/@n/following::text()", "white red"),
            ("//rose[@n = 4]/preceding::*", "bed rose1 rose2 p:fern3"),
            ("//rose[@n = 4]/preceding::bed/@size/string()", "3"),
            ("//rose[@n = 1]/following-sibling::node()", "gap rose2"),
            ("//rose[@n = 2]/preceding-sibling::node()", "rose1 gap"),
            ("//@n/following-sibling::node()", ""),
            ("//bed[2]//@*, //bed[1]//@n[. > 1], //@*[1][name() = 'size'], //@n//@n", "@xml:id @size @n @n @near @n"),
            ("garden/bed/weed, garden/bed/rose/@near", "@near @near"),
            ("//rose/..", "bed bed"),
            ("//p:* | //*:fern | //comment() | //processing-instruction(water)", "gap daily p:fern3"),
            ("garden/namespace::*", "urn:p http://www.w3.org/XML/1998/namespace"),
            ("garden/namespace::p/..", "garden"),
            ("self::document-node(element(garden))", "/"),
        ],
    );
}

#[test]
fn positions_count_along_the_axis() {
    check(
        Version::XPath2,
        &[
            ("//rose[1]", "rose1 rose4"),
            ("(//rose)[1]", "rose1"),
            ("//rose[last()]", "rose2 rose4"),
            ("(//rose)[last() - 1]", "rose2"),
            ("//rose[@n = 4]/preceding::*[1]", "p:fern3"),
            ("//rose[@n = 4]/preceding::*[position() > 2]", "bed rose1"),
            ("//rose[@n = 4]/ancestor::*[last()]", "garden"),
            ("//rose[. = 'white'][1]", "rose2"),
            ("//rose[1][. = 'white']", ""),
            ("//rose[number(@n)]", "rose1 rose2"),
            ("(4, 5, 6)[2.0], (4, 5)[1.5], (4, 5)[0]", "5"),
            ("for $i in (3, 1) return (//rose)[$i]", "rose4 rose1"),
            ("//bed/(position() * 10 + last())", "12 22"),
            ("(1, 2)/a", "!XPTY0019"),
            ("//bed/(., 1)", "!XPTY0018"),
        ],
    );
}

#[test]
fn a_kept_value_is_dropped_when_its_node_changes() {
    check(
        Version::XPath2,
        &[
            ("//*[@n]/count(../rose)", "2 2 1 1"),
            ("//*[@n]/sum(../../bed/@size)", "13 13 13 13"),
            ("//*/count(ancestor::*)", "0 1 2 2 1 2 2"),
            ("//node()[not(self::text())]/count(../../*)", "0 1 2 2 2 1 1 2 2"),
            ("for $n in (1, 4) return //rose[@n = $n]/../@size/string()", "3 10"),
        ],
    );
}

#[test]
fn a_join_finds_what_a_scan_does_in_linear_time() {
    let count = 3_000;
    let items = (0..count).map(|index| format!("<i id='{}' ref='{}'/>", index / 2, index % 7)).join("");
    let (tree, namespaces) = (tree(&format!("<r>{items}</r>")), namespaces());
    let mut program = Program::new();
    let join = "count(//i[@id = ($i/@ref, '0')]) + count(//i[@id eq $i/@ref and @id != '0']) + number($i/@id = //@ref)";
    let text = &format!("sum(for $i in //i return {join} + $i/count(../i)) cast as xs:integer");
    let id = program.expression(&parse(text).unwrap(), &scope(&namespaces, Version::XPath2, Host::Xslt)).unwrap();
    // A scan for each item would take 9 million steps.
    let total = Evaluator::new(&program, &tree, Budget::new(2_000_000)).text(id).unwrap();
    let expected: usize =
        (0..count).map(|index| count + usize::from(index < 14) + if index % 7 == 0 { 2 } else { 6 }).sum();
    assert_eq!(total, expected.to_string());
}

#[test]
fn the_children_of_many_nodes_are_those_of_each() {
    // The parents are nested, and some `b` have another parent. A predicate makes the step go from node to node.
    let item = |index| format!("<a n='{}'><b/><c><b/></c><a n='{}'><b/></a><b/></a><b/>", index % 3, index % 2);
    let (tree, namespaces) = (tree(&format!("<r>{}</r>", (0..40).map(item).join(""))), namespaces());
    for parents in ["//a", "//a[@n = 0]", "//a[@n = 1]/a", "//@n", "reverse(//a)", "(//a, //a)", "//b"] {
        let text = format!(
            "for $all in count({parents}/b), $each in count({parents}/b[true()]) return $all = $each \
             and count({parents}/b | {parents}/b[true()]) = $each and exists({parents}/b) = ($each > 0)"
        );
        let mut program = Program::new();
        let id = program.expression(&parse(&text).unwrap(), &scope(&namespaces, Version::XPath2, Host::Xslt)).unwrap();
        assert_eq!(Evaluator::new(&program, &tree, Budget::new(100_000)).text(id).unwrap(), "true", "{parents}");
    }
}

#[test]
fn a_pattern_matches_what_it_selects_from_any_node() {
    let (tree, namespaces) = (tree(GARDEN), namespaces());
    let scope = scope(&namespaces, Version::XPath2, Host::Xslt);
    for (text, expected) in [
        ("/", "/"),
        ("/*", "garden"),
        ("/bed", ""),
        ("document-node() | document-node(element(garden))/*", "/ garden"),
        (".[name() = 'size'] | self::attribute(near)", "@size @near @size @near"),
        ("(bed | rose)[xs:integer(@size | @n) > 3]", "bed rose4"),
        ("rose | p:*", "rose1 rose2 p:fern3 rose4"),
        ("garden//rose[2]", "rose2"),
        ("//bed[@size > 5]/*", "p:fern3 rose4"),
        ("bed[last()]//text()", "red"),
        ("rose/@near | comment()", "gap @near @near"),
        ("bed/node()[2]", "gap rose4"),
        ("id('b1')/rose[@near]", "rose2"),
        ("key('colour', 'red')", "rose1 rose4"),
        ("(bed | garden)/*[1]", "bed rose1 p:fern3"),
        ("bed/(* except rose)", "p:fern3"),
        ("rose[//rose[. = current()][@n != current()/@n]]", "rose1 rose4"),
    ] {
        let mut program = Program::new();
        let roses = program.pattern(&parse("rose").unwrap(), &scope).unwrap();
        let colour = program.expression(&parse(".").unwrap(), &scope).unwrap();
        program.define_key(Name::new("", "colour"), roses, colour);
        let pattern = program.pattern(&parse(text).unwrap(), &scope).unwrap();
        let mut evaluator = Evaluator::new(&program, &tree, Budget::new(100_000));
        let mut nodes = evaluator.candidates(pattern, TreeId::MAIN);
        nodes.retain(|&node| evaluator.matches(pattern, node).unwrap());
        assert_eq!(nodes.into_iter().map(|node| shown(&mut evaluator, &node.into())).join(" "), expected, "{text}");
    }
}
