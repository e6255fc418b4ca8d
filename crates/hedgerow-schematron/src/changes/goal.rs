//! Tests that guide the search for a document: one that passes a rule, or one that breaks it.
//!
//! They only guide. Whether a document passes is always decided by running the rules.

use hedgerow_grammar::{Name, OrderedSet};
use hedgerow_xpath::syntax::{Axis, Expr, NodeTest, Selection, Step};

use super::check::{Check, demand};
use super::logic::{alternatives, name_of, negated};
use super::meaning::{Scope, variable};
use crate::model::{Assertion, Rule, RuleSet};

/// How many variables are replaced by their values in one test. Each may use others twice.
const MOST_VARIABLES: u32 = 30;

/// A test that should hold at an element of a name.
pub struct Aim {
    /// The name, or `None` if any element will do.
    pub element: Option<Name>,
    /// The test.
    pub test: Expr,
}

fn inline<'a>(expr: &mut Expr, set: &'a RuleSet, scope: Scope<'a>, left: &mut u32) {
    if let Expr::Variable(name) = expr
        && *left > 0
        && let Some((found, inner)) = variable(set, None, scope, |own| own.name == *name)
    {
        *left -= 1;
        *expr = Expr::clone(&found.value.expr);
        return inline(expr, set, inner, left);
    }
    expr.children_mut().into_iter().for_each(|child| inline(child, set, scope, left));
}

/// What an assertion demands of its node, with variables replaced by their values.
fn inlined(set: &RuleSet, rule: &Rule, assertion: &Assertion) -> Expr {
    let mut test = demand(assertion);
    let scope = Scope { pattern: None, local: &rule.variables[..assertion.variables_in_scope] };
    inline(&mut test, set, scope, &mut { MOST_VARIABLES });
    test
}

fn is_element(step: &Step) -> bool {
    matches!(step.selection, Selection::Along(Axis::Child, NodeTest::Name(_)))
}

/// That the steps lead to a node that passes the test.
fn reaching(steps: &[Step], test: Expr) -> Expr {
    let mut steps = steps.to_vec();
    match steps.last_mut() {
        Some(last) => last.predicates.push(test),
        None => return test,
    }
    Expr::Path(steps)
}

fn replace_here(expr: &mut Expr, node: &Expr) {
    match expr {
        Expr::Here => *expr = node.clone(),
        // Inside a path, `.` is another node.
        Expr::Path(_) => {}
        _ => expr.children_mut().into_iter().for_each(|child| replace_here(child, node)),
    }
}

/// What should be true at the element of a finding, for the finding to go.
pub fn cure(set: &RuleSet, rule: &Rule, assertion: &Assertion) -> Expr {
    let test = inlined(set, rule, assertion);
    let mut ways = Vec::new();
    for context in alternatives(&rule.context.expr) {
        let last = if let Expr::Path(steps) = context { steps.last() } else { None };
        let mut test = test.clone();
        match last {
            // It may be easier to leave the context than to pass the test.
            Some(last) if is_element(last) => ways.extend(last.predicates.iter().map(negated)),
            Some(last) if last.selection != Selection::Document => {
                let node = Expr::Path(vec![last.clone()]);
                replace_here(&mut test, &node);
                ways.push(negated(&node));
            }
            _ => {}
        }
        ways.insert(0, test);
    }
    let mut ways = Vec::from_iter(OrderedSet::from_iter(ways));
    if ways.len() == 1 { ways.remove(0) } else { Expr::Or(ways) }
}

impl Check<'_> {
    /// Ways to give it a finding: at the element of its context, and from each element that the context names above that.
    pub fn aims(&self) -> Vec<Aim> {
        let broken = negated(&inlined(self.set, self.rule, self.assertion));
        let mut aims = Vec::new();
        for context in &self.nodes.contexts {
            let steps = if let Expr::Path(steps) = &*context.expr { &steps[..] } else { &[] };
            let before = aims.len();
            for (index, step) in steps.iter().enumerate().rev().filter(|(_, step)| is_element(step)) {
                let below = &steps[index + 1..];
                let mut test = broken.clone();
                if let [attribute @ Step { selection: Selection::Along(Axis::Attribute, _), .. }] = below {
                    let node = Expr::Path(vec![attribute.clone()]);
                    replace_here(&mut test, &node);
                    test = Expr::And(vec![node, test]);
                } else {
                    test = reaching(below, test);
                }
                let parts = step.predicates.iter().cloned().chain([test]).collect::<Vec<_>>();
                let test = if let [only] = &parts[..] { only.clone() } else { Expr::And(parts) };
                aims.push(Aim { element: name_of(step).map(|name| name.1), test });
            }
            if aims.len() == before {
                aims.push(Aim { element: None, test: reaching(steps, broken.clone()) });
            }
        }
        aims
    }

    /// The names of the elements and of the attributes that it mentions, each with the axis that leads to it.
    pub fn names(&self) -> OrderedSet<(Axis, Name)> {
        let mut names = OrderedSet::default();
        let meanings = self.nodes.contexts.iter().chain([&self.demand]);
        for expr in meanings.flat_map(|meaning| meaning.expressions()) {
            expr.any(&mut |part| {
                if let Expr::Path(steps) = part {
                    names.extend(steps.iter().filter_map(name_of));
                }
                false
            });
        }
        names
    }
}
