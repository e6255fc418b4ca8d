//! The exceptions that an assertion of XSD 1.1 can say.

use hedgerow_conditions::exception_test;
use hedgerow_grammar::{Expr, ExprId, Grammar, Has};

/// The test of an `xs:assertion` that says the exception, with a sentence for people. There is one only if the
/// exception takes a few values out of one datatype, as `xsd:token - ("a" | "b")` does.
pub(crate) fn as_assertion(grammar: &Grammar, id: ExprId) -> Option<(String, String)> {
    let Expr::Except(base, except) = grammar[id] else { return None };
    let datatype = |leaf| if let Expr::Data(datatype) = &grammar[leaf] { Some(&**datatype) } else { None };
    let excepted: Vec<_> = grammar.leaves(except, Has::DATA).into_iter().map(datatype).collect::<Option<_>>()?;
    exception_test(datatype(base).filter(|_| grammar.is_one_value(except))?, &excepted)
}
