//! Puts the values of variables in their places, since an assertion of XSD has neither `let` nor `current()`.
//!
//! A variable of a rule is evaluated at the rule's node, but may be used in a predicate, which has another focus. So
//! each value is first made to start from `$current`. With `<let name="id" value="@id"/>`:
//!
//! ```text
//! $id and b[@ref = $id]   becomes   @id and b[@ref = $current/@id]
//! ```

use hedgerow_automata::budgets;
use hedgerow_format::rules::Reason;
use hedgerow_format::rules::build::{TOO_LONG, path, size};
use hedgerow_format::rules::focus::{mentions, refocus, uses_focus, uses_position, visit_all, visit_sharing};
use hedgerow_format::rules::names::expanded;
use hedgerow_xml::namespace_in;
use hedgerow_xpath::syntax::{Binder, Expr, MAX_DEPTH, QName};

use crate::model::{RuleSet, Variable, XPath};

/// The variable for the node that a rule has fired on.
pub(super) fn current() -> QName {
    "current".into()
}

/// The expression, with its prefixes expanded.
pub(super) fn expression(set: &RuleSet, xpath: &XPath) -> Result<Expr, Reason> {
    expanded(&xpath.expr, |prefix| namespace_in(&xpath.own_prefixes, prefix).or(namespace_in(&set.namespaces, prefix)))
}

/// The variables that an expression sees. In both lists, a later one hides an earlier one.
#[derive(Clone, Copy)]
pub(super) struct Scope<'a> {
    pub set: &'a RuleSet,
    pub globals: &'a [&'a Variable],
    pub locals: &'a [Variable],
}

/// What a variable of a clause stands for: its value after `let`, and otherwise itself under a name that no other has.
type Clauses = Vec<(QName, Expr)>;

struct Inliner {
    /// The names of the clauses' variables so far, so that no value is put below one that captures a name of its own.
    taken: Vec<QName>,
    /// How many more parts the result may have.
    room: usize,
}

fn height(expr: &Expr) -> usize {
    1 + expr.children().into_iter().map(height).max().unwrap_or(0)
}

impl Inliner {
    fn inline(&mut self, expr: &mut Expr, scope: Scope<'_>, clauses: &mut Clauses, depth: usize) -> Result<(), Reason> {
        // This also ends a circle of variables.
        self.room = self.room.checked_sub(1).filter(|_| depth < MAX_DEPTH).ok_or(TOO_LONG)?;
        match expr {
            Expr::Variable(name) => {
                *expr = match clauses.iter().rfind(|clause| clause.0 == *name) {
                    Some((_, value)) => {
                        let room = self.room.checked_sub(size(value));
                        self.room = room.filter(|_| depth + height(value) < MAX_DEPTH).ok_or(TOO_LONG)?;
                        value.clone()
                    }
                    None => self.value_of(name, scope, depth + 1)?,
                };
            }
            Expr::Bind(binder, name, value, body) => {
                self.inline(value, scope, clauses, depth + 1)?;
                if *binder == Binder::Let && uses_focus(value) {
                    return Err("it has a `let` inside its XPath, which XPath 2.0 lacks".into());
                }
                let numbered = (2..).map(|number| QName::from(&*format!("{}{number}", name.local)));
                let fresh =
                    [QName::from(&*name.local)].into_iter().chain(numbered).find(|own| !self.taken.contains(own));
                let fresh = fresh.expect("there is no end to the numbers");
                self.taken.push(fresh.clone());
                let meaning = if *binder == Binder::Let { (**value).clone() } else { Expr::Variable(fresh.clone()) };
                clauses.push((std::mem::replace(name, fresh), meaning));
                self.inline(body, scope, clauses, depth + 1)?;
                clauses.pop();
                if *binder == Binder::Let {
                    *expr = (**body).clone();
                }
            }
            _ if expr.arguments("current").is_some() => *expr = Expr::Variable(current()),
            _ => expr.children_mut().into_iter().try_for_each(|part| self.inline(part, scope, clauses, depth + 1))?,
        }
        Ok(())
    }

    /// The value of a `let` element, in a form that does not depend on the focus.
    fn value_of(&mut self, name: &QName, scope: Scope<'_>, depth: usize) -> Result<Expr, Reason> {
        let is_it = |variable: &Variable| {
            let declared =
                expanded(&Expr::Variable(variable.name.clone()), |own| namespace_in(&scope.set.namespaces, own));
            declared == Ok(Expr::Variable(name.clone()))
        };
        let local = scope.locals.iter().rposition(is_it);
        let variable =
            local.map(|index| &scope.locals[index]).or(scope.globals.iter().copied().rfind(|own| is_it(own)));
        let variable = variable.ok_or_else(|| format!("the value of `${}` is not known", name.local))?;
        let mut value = expression(scope.set, &variable.value)?;
        self.inline(
            &mut value,
            Scope { locals: &scope.locals[..local.unwrap_or(0)], ..scope },
            &mut Vec::new(),
            depth,
        )?;
        if local.is_none() && (uses_focus(&value) || mentions(&value, &current())) {
            return Err(format!("its variable `${}` looks at the whole document", name.local));
        } else if uses_position(&value) {
            return Err(POSITION.into());
        }
        refocus(&mut value, &Expr::Variable(current()));
        Ok(value)
    }
}

const POSITION: &str = "it asks for the position of its node";

impl Scope<'_> {
    /// The expression with no variables but those of its own clauses, and [`current`] where its focus is another.
    pub fn closed(self, xpath: &XPath) -> Result<Expr, Reason> {
        let mut expr = expression(self.set, xpath)?;
        let mut inliner = Inliner { taken: vec![current()], room: budgets::TRAVELLING_TEST as usize };
        inliner.inline(&mut expr, self, &mut Vec::new(), 0)?;
        if uses_position(&expr) {
            return Err(POSITION.into());
        }
        visit_sharing(&mut expr, &mut |part| {
            if *part == Expr::Variable(current()) {
                *part = Expr::Here;
            }
        });
        visit_all(&mut expr, &mut |part| {
            if let Expr::Path(steps) = part {
                *part = path(std::mem::take(steps));
            }
        });
        Ok(expr)
    }
}
