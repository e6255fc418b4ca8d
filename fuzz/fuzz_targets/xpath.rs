#![no_main]

use hedgerow_automata::Budget;
use hedgerow_xml::dtd::NoLoader;
use hedgerow_xpath::{Evaluator, Host, Program, Scope, Tree, TreeId, Version, XSD, syntax};

const DOCUMENT: &str = "<?b c?><r xmlns:p='urn:p' n='2' s='ab' xml:lang='en'><a xml:id='a' n='-1.5'>1<b/>é</a><!--a-->\
    <p:a p:s='a'><c n='x'>2000-02-29</c><b>a b</b></p:a></r>";

fn run(text: &str) {
    let Ok(expr) = syntax::parse(text) else { return };
    let printed = expr.to_string();
    assert_eq!(syntax::parse(&printed).as_ref(), Ok(&expr), "{printed}");

    let mut tree = Tree::new();
    hedgerow_xml::parser::parse(DOCUMENT.as_bytes(), Default::default(), &mut NoLoader, &mut tree).unwrap();
    let namespaces = &[("xs".into(), XSD.into()), ("p".into(), "urn:p".into())];
    for version in [Version::XPath1, Version::XPath2] {
        let scope =
            Scope { namespaces, default_namespace: "", variables: &[], version, host: Host::Xslt, base_uri: "" };
        let mut program = Program::new();
        let (value, pattern) = (program.expression(&expr, &scope), program.pattern(&expr, &scope));
        let mut evaluator = Evaluator::new(&program, &tree, Budget::new(100_000));
        for node in pattern.iter().flat_map(|&pattern| evaluator.candidates(pattern, TreeId::MAIN)).collect::<Vec<_>>()
        {
            drop(pattern.clone().and_then(|pattern| evaluator.matches(pattern, node)));
        }
        if let Ok(value) = value {
            drop((evaluator.test(value), evaluator.text(value)));
        }
    }
}

// An expression must print as one that reads the same, and must compile and run without a panic, within its budget.
libfuzzer_sys::fuzz_target!(|text: &str| {
    // The evaluator counts on a large stack, which the library gives it.
    std::thread::scope(|scope| {
        drop(std::thread::Builder::new().stack_size(256 << 20).spawn_scoped(scope, || run(text)))
    });
});
