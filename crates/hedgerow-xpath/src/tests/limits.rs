//! Nothing hangs, fills the memory or overflows the stack.

use hedgerow_automata::Budget;
use hedgerow_xml::Name;

use super::support::{check, namespaces, result_with, scope, tree};
use crate::compile::Scope;
use crate::evaluate::Evaluator;
use crate::program::{Extent, Host, Program, Version};
use crate::syntax::{Constructor, Expr, parse};

#[test]
fn endless_work_runs_out_of_its_budget() {
    let doubled = format!("let $s := 'ab' return {}$s", "let $s := $s || $s return ".repeat(40));
    check(
        Version::XPath2,
        &[
            ("count(1 to 99999999999999999999)", "!XPDY0130"),
            ("some $a in 1 to 9999, $b in 1 to 9999 satisfies $a * $b < 0", "!XPDY0130"),
            (&doubled, "!XPDY0130"),
        ],
    );
}

#[test]
fn a_circle_of_calls_or_of_variables_is_an_error() {
    let work = || {
        let (tree, namespaces, mut program) = (tree("<a/>"), namespaces(), Program::new());
        let variables = [(Name::new("", "own"), program.declare_variable(Extent::Document))];
        let scope = Scope { variables: &variables, ..scope(&namespaces, Version::XPath2, Host::Xslt) };
        let function = program.declare_function(Name::new("urn:p", "down"), 1);
        let body = parse("if ($n = 0) then 0 else 1 + p:down($n - 1)").unwrap();
        program.define_function(function, &["n".into()], &body, &scope).unwrap();
        let ids = ["$own + 1", "p:down(1000)", "p:down(-1)"]
            .map(|text| program.expression(&parse(text).unwrap(), &scope).unwrap());
        program.define_variable(variables[0].1, ids[0]);
        ids.map(|id| Evaluator::new(&program, &tree, Budget::new(10_000_000)).text(id).map_err(|error| error.code))
    };
    let results = std::thread::Builder::new().stack_size(256 << 20).spawn(work).unwrap().join().unwrap();
    assert_eq!(results, [Err("XTDE0640"), Ok("1000".into()), Err("XPDY0130")]);
}

#[test]
fn each_call_makes_new_nodes() {
    let (tree, namespaces, mut program) = (tree("<a/>"), namespaces(), Program::new());
    let scope = scope(&namespaces, Version::XPath2, Host::Xslt);
    let function = program.declare_function(Name::new("urn:p", "new"), 0);
    program
        .define_function(function, &[], &Expr::Construct(Constructor::Document(parse("1").unwrap()).into()), &scope)
        .unwrap();
    let id = program.expression(&parse("count((for $i in 1 to 3 return p:new())/.)").unwrap(), &scope).unwrap();
    assert_eq!(Evaluator::new(&program, &tree, Budget::new(100_000)).text(id).unwrap(), "3");
}

#[test]
fn a_deep_document_is_walked_without_recursion() {
    let (tree, namespaces) = (tree(&format!("{}x{}", "<a>".repeat(30_000), "</a>".repeat(30_000))), namespaces());
    let text = "count(//text()/ancestor::a), string(/), deep-equal(/, /)";
    let result = result_with(&tree, &scope(&namespaces, Version::XPath2, Host::Xslt), text, |evaluator| evaluator);
    assert_eq!(result, "30000 x true");
}
