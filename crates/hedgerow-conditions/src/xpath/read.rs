//! Makes a condition of an XPath expression, if it is one that a grammar can say.
//!
//! An error, such as a cast that fails, makes a whole test false. A condition has no errors, so an expression that can
//! have one is read only where being false comes to the same: outside any `not`, or after a `castable` that guards it.

use hedgerow_datatypes::Datatype;
use hedgerow_grammar::Name;
use hedgerow_xpath::{Expr, Selection, parse};

use super::operands::merged;
use super::reader::{OperandUse, ReadContext, Reader, nothing_more};
use super::scope::Scope;
use super::workarounds::NAMESPACE_DECLARATION;
use crate::condition::NodeKind;
use crate::{Axis, Condition};

/// Whether the expression raises an error whatever the document is, because it needs what is not there: the document
/// above the element of an assertion, or a node where a facet has only a value.
fn always_fails(expr: &Expr<'_>, scope: &Scope<'_>) -> bool {
    let fails = |part| always_fails(part, scope);
    match expr {
        Expr::Path(steps) => match &steps[0].selection {
            Selection::Document => scope.is_start,
            Selection::Along(..) => scope.is_facet,
            Selection::Of(first) => fails(first),
        },
        Expr::Here | Expr::Call("last" | "position", _) => scope.is_facet,
        Expr::Call(_, parts) => parts.iter().any(fails),
        Expr::Binary(left, _, right) => fails(left) || fails(right),
        Expr::Castable(operand, _) => fails(operand),
        _ => false,
    }
}

/// A test that is parsed once, to be read in many scopes.
pub struct ParsedTest<'t>(Expr<'t>);

impl<'t> ParsedTest<'t> {
    /// `None` if the text is beyond the parser.
    pub fn new(text: &'t str) -> Option<Self> {
        parse(text).map(Self)
    }
}

impl Reader<'_> {
    /// The condition that a test comes to. `None` if it cannot be parsed, or is not one that a grammar can say.
    pub fn test(&self, text: &str, scope: Scope<'_>) -> Option<Condition> {
        self.parsed_test(&ParsedTest::new(text)?, scope)
    }

    /// Like [`Self::test`], for a test that is parsed already.
    pub fn parsed_test(&self, ParsedTest(expr): &ParsedTest<'_>, scope: Scope<'_>) -> Option<Condition> {
        if always_fails(expr, &scope) {
            return Some(Condition::FALSE);
        }
        self.truth(expr, &ReadContext { scope, is_negated: false, guard: None })
    }

    /// The condition on an element and its ancestors that an XSLT pattern comes to.
    pub fn pattern(&self, text: &str) -> Option<Condition> {
        let context = ReadContext { scope: Scope::in_document(), is_negated: false, guard: None };
        let path = |path: &Expr<'_>| {
            let Expr::Path(steps) = path else { return None };
            // From the top down, each step becomes the parent of the next. `TRUE` stands for no step so far, and
            // `FALSE` for the document.
            steps.iter().try_fold(Condition::TRUE, |above, step| match step.selection {
                Selection::Document => Some(Condition::FALSE),
                Selection::Along("child", test) => {
                    let above = match above.constant() {
                        Some(true) => above,
                        Some(false) => !Condition::has(Axis::Parent, Condition::any_name()),
                        None => Condition::has(Axis::Parent, above),
                    };
                    Some(Condition::all([
                        Condition::named(self.names(test, NodeKind::Element)?),
                        self.all(&step.predicates, &context)?,
                        above,
                    ]))
                }
                _ => None,
            })
        };
        match parse(text)? {
            Expr::Union(paths) => paths.iter().map(path).collect::<Option<Vec<_>>>().map(Condition::any),
            one => path(&one),
        }
    }

    /// Reads expressions that must all hold, in order.
    pub(super) fn all(&self, parts: &[Expr<'_>], context: &ReadContext<'_>) -> Option<Condition> {
        let side = |expr: &Expr<'_>, function| match expr {
            Expr::Binary(left, "=" | "eq", right) if left.is_own(function) => self.text(right),
            _ => None,
        };
        // `local-name()` alone is no set of names that a grammar has. It is one beside a test of the namespace.
        let namespace = parts.iter().find_map(|part| side(part, "namespace-uri"));
        let mut context = context.clone();
        let mut conditions = Vec::<Condition>::new();
        for part in parts {
            let condition = match namespace.clone().zip(side(part, "local-name")) {
                Some((namespace, local)) => Condition::named(Name::new(namespace, local).into()),
                None => self.truth(part, &context)?,
            };
            // After a `castable`, a cast to that type cannot fail.
            if let (Expr::Castable(..), Condition::Value(datatype)) = (part, &condition) {
                context.guard = Some(datatype.builtin());
            }
            match conditions.last().and_then(|last| merged(last, &condition)) {
                Some(both) => *conditions.last_mut()? = both,
                None => conditions.push(condition),
            }
        }
        Some(Condition::all(conditions))
    }

    /// Reads an expression for its effective boolean value.
    fn truth(&self, expr: &Expr<'_>, context: &ReadContext<'_>) -> Option<Condition> {
        match expr {
            Expr::Or(parts) => {
                parts.iter().map(|part| self.truth(part, context)).collect::<Option<Vec<_>>>().map(Condition::any)
            }
            Expr::And(parts) => self.all(parts, context),
            // `if (a castable as t) then b else false()` is a guarded `and`.
            Expr::If(parts) if matches!(parts[0], Expr::Castable(..)) && parts[2].arguments("false").is_some() => {
                let guarded = if let Expr::And(all) = &parts[1] { &all[..] } else { &parts[1..2] };
                self.all(&[&parts[..1], guarded].concat(), context)
            }
            Expr::If(parts) => {
                // The test counts both when it holds and when it does not, so it must be free of errors.
                let test = self.truth(&parts[0], &context.negated())?;
                let cases = [(test.clone(), &parts[1]), (!test, &parts[2])];
                let cases = cases.map(|(test, then)| Some(Condition::all([test, self.truth(then, context)?])));
                cases.into_iter().collect::<Option<Vec<_>>>().map(Condition::any)
            }
            Expr::Binary(_, "except", _) => self.reach(expr, context, &nothing_more),
            Expr::Binary(left, operator, right) => self.comparison(left, operator, right, context),
            Expr::Castable(operand, kind) => {
                let builtin = self.builtin(kind)?;
                self.of_value(operand, context, OperandUse::One, &|view, typed, _| {
                    view.string(typed).map(|_| Datatype::from(builtin).into())
                })
            }
            Expr::Call(name, arguments) => match (name.strip_prefix("fn:").unwrap_or(name), &arguments[..]) {
                ("true", []) => Some(Condition::TRUE),
                ("false", []) => Some(Condition::FALSE),
                ("not", [inner]) => Some(!self.truth(inner, &context.negated())?),
                ("boolean", [inner]) => self.truth(inner, context),
                ("exists", [path]) => self.reach(path, context, &nothing_more),
                ("empty", [path]) => Some(!self.reach(path, &context.negated(), &nothing_more)?),
                ("normalize-space" | "string", _) => self.comparison(expr, "!=", &Expr::Text(String::new()), context),
                // The printer's filter for namespace declarations, which are never attributes of a grammar.
                ("matches", [name, Expr::Text(pattern)]) if name.is_own("name") && pattern == NAMESPACE_DECLARATION => {
                    Some(Condition::FALSE)
                }
                ("contains", [list, member]) if member.arguments("concat").is_some() && self.text(list).is_some() => {
                    self.listed(&self.text(list)?, member.arguments("concat")?, context)
                }
                (function @ ("matches" | "contains" | "starts-with" | "ends-with"), [operand, text]) => {
                    let text = self.text(text)?;
                    self.of_value(operand, context, OperandUse::Argument, &|view, typed, _| {
                        view.searched(typed, function, &text)
                    })
                }
                _ => None,
            },
            Expr::Variable(_) => None,
            _ => self.reach(expr, context, &nothing_more),
        }
    }
}
