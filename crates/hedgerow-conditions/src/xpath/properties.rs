//! Holds the reading of untyped tests against the evaluator, in both dialects. The typed ones need a schema, and have
//! their property tests with those of the whole product.

use fastrand::Rng;
use hedgerow_analysis::validate::Validator;
use hedgerow_automata::Budget;
use hedgerow_grammar::{ExprId, Grammar, Name, NameSet, Occurs, Rule};
use hedgerow_xml::dtd::NoLoader;
use hedgerow_xml::parser;
use hedgerow_xpath::syntax::parse;
use hedgerow_xpath::{Evaluator, Host, Node, NodeId, Program, Tree, TreeId};

use crate::apply::Refiner;
use crate::{Dialect, Reader, Scope};

/// Says of a document whether the evaluator finds the test true of its root.
pub(crate) fn evaluating(test: &str, dialect: Dialect) -> impl Fn(&str) -> bool + use<> {
    let version = dialect.version();
    let scope = hedgerow_xpath::Scope {
        namespaces: &[],
        default_namespace: "",
        variables: &[],
        version,
        host: Host::Xsd,
        base_uri: "",
    };
    let mut program = Program::new();
    let compiled = program.expression(&parse(test).unwrap(), &scope).unwrap();
    move |document| {
        let mut tree = Tree::new();
        parser::parse(document.as_bytes(), parser::Options::default(), &mut NoLoader, &mut tree).unwrap();
        let mut evaluator = Evaluator::new(&program, &tree, Budget::new(1_000_000));
        evaluator.focus(tree.children(NodeId::DOCUMENT).next().map(|id| Node { tree: TreeId::MAIN, id }));
        evaluator.test(compiled).unwrap_or(false)
    }
}

fn pick<'a>(rng: &mut Rng, all: &[&'a str]) -> &'a str {
    all[rng.usize(..all.len())]
}

fn test(rng: &mut Rng, paths: &[&str], depth: u8) -> String {
    let inner = |rng: &mut Rng| test(rng, paths, depth - 1);
    let mut path = pick(rng, paths).to_owned();
    if depth > 0 && path != "." && rng.u8(..3) == 0 {
        path += &format!("[{}]", test(rng, &[".", ".", "@x", "following-sibling::b"], depth - 1));
    }
    let operand = match pick(rng, &["", "", "string", "normalize-space"]) {
        "" => path.clone(),
        function => format!("{function}({path})"),
    };
    let comparison = pick(rng, &["=", "=", "!=", "<", ">="]);
    let constant = pick(rng, &["'1'", "'1'", "'x'", "''", "1", "2", "1 + 1", "true()", "false()"]);
    match rng.u8(..if depth == 0 { 9 } else { 17 }) {
        0..3 => format!("{operand} {comparison} {constant}"),
        3 => operand,
        4 => format!("count({path}) {comparison} {constant}"),
        5 => format!("string-length({operand}) {comparison} {constant}"),
        6 => format!("{}({operand}, '1')", pick(rng, &["contains", "starts-with"])),
        7 => format!("count({path}) {comparison} count({})", pick(rng, &["*", "a", "a[@x]", "a | b"])),
        8 => format!("{constant} {comparison} {}", pick(rng, &["1", "'1'", "true()"])),
        9..11 => format!("not({})", inner(rng)),
        11..13 => format!("({}) or ({})", inner(rng), inner(rng)),
        13..15 => format!("({}) and ({})", inner(rng), inner(rng)),
        _ => format!("({}) {comparison} ({})", inner(rng), inner(rng)),
    }
}

fn document(rng: &mut Rng) -> String {
    let value = |rng: &mut Rng| pick(rng, &["1", "1", " 1", "2", "x", "", "1e0", "true"]);
    let attribute = |rng: &mut Rng, name| if rng.bool() { format!(" {name}='{}'", value(rng)) } else { String::new() };
    let child = |rng: &mut Rng| {
        let name = pick(rng, &["a", "b"]);
        format!("<{name}{}>{}</{name}>", attribute(rng, "x"), value(rng))
    };
    let children: String = (0..rng.usize(..4)).map(|_| child(rng)).collect();
    format!("<r{}{}>{children}</r>", attribute(rng, "x"), attribute(rng, "y"))
}

#[test]
fn an_untyped_test_is_read_as_the_evaluator_takes_it() {
    let reader = Reader { namespace: &|_| None, variable: &|_| None };
    let paths = ["@x", "@x", "@y", "@*", "a", "a", "*", "a[1]", "*[last()]", "a/@x", "(a | b)"];
    let factor = std::env::var("HEDGEROW_SEEDS").map_or(1, |factor| factor.parse().unwrap());
    let mut read = [0; 2];
    for seed in 0..400 * factor {
        let rng = &mut Rng::with_seed(seed);
        let (dialect, depth) = ([Dialect::XPath1, Dialect::XPath2][seed as usize % 2], rng.u8(..3));
        let text = test(rng, &paths, depth);
        let Some(condition) = reader.test(&text, Scope::untyped().in_dialect(dialect)) else { continue };
        let mut grammar = Grammar::default();
        let (label, attributes) = (grammar.names(NameSet::any()), grammar.any_attributes(NameSet::any()));
        let leaf = grammar.seq([attributes, ExprId::TEXT]);
        let child = grammar.add_rule(Rule::new("child", label, leaf));
        let child = grammar.element(child);
        let children = grammar.repeat(child, Occurs::STAR);
        let content = grammar.seq([attributes, children]);
        let Ok(content) = Refiner::new(20_000_000).restrict(&mut grammar, content, &condition) else { continue };
        let label = grammar.names(Name::new("", "r").into());
        let root = grammar.add_rule(Rule::new("r", label, content));
        grammar.start = grammar.element(root);
        let (mut validator, evaluates) = (Validator::new(&grammar), evaluating(&text, dialect));
        for document in (0..40).map(|_| document(rng)) {
            assert_eq!(validator.matches_grammar(&document), evaluates(&document), "{dialect:?} {text}: {document}");
        }
        read[seed as usize % 2] += 1;
    }
    assert!(read.iter().all(|&count| count > 30), "{read:?}");
}
