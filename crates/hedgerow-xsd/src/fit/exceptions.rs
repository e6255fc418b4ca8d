//! The exceptions that an assertion of XSD 1.1 can say.

use hedgerow_conditions::exception_test;
use hedgerow_grammar::{Expr, ExprId, Grammar, Has};

/// The test and the sentence of an `xs:assertion` that says the exception, if it takes a few values out of one datatype.
pub(crate) fn as_assertion(grammar: &Grammar, id: ExprId) -> Option<(String, String)> {
    let Expr::Except(base, except) = grammar[id] else { return None };
    let datatype = |leaf| if let Expr::Data(datatype) = &grammar[leaf] { Some(&**datatype) } else { None };
    let excepted: Vec<_> = grammar.leaves(except, Has::DATA).into_iter().map(datatype).collect::<Option<_>>()?;
    exception_test(datatype(base).filter(|_| grammar.is_one_value(except))?, &excepted)
}
