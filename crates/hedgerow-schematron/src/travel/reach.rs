//! How far from its element a test looks.
//!
//! Each node that a test can reach has a level: 0 for the element, 1 for its attributes and children, and -1 for its
//! parent. Where a step leaves the level open, the least is taken. A test sees only its subtree if no level is negative.

use hedgerow_format::rules::{Reason, Sight};
use hedgerow_xpath::syntax::{Axis, Expr, KindTest, NodeTest, QName, Selection, Step};

/// The functions that look at more than their arguments.
const OF_DOCUMENT: [&str; 6] = ["id", "key", "document", "generate-id", "lang", "system-property"];

/// The level of values that are no nodes.
const NO_NODES: i32 = i32::MAX / 2;

#[derive(Default)]
struct Reach {
    highest: i32,
    variables: Vec<(QName, i32)>,
}

/// Whether the step is `text()[normalize-space()]`, which finds the same text wherever blanks and comments are dropped.
fn is_nonblank_text(step: &Step) -> bool {
    let nonblank = Expr::call("normalize-space", [Expr::call("string", [Expr::Here])]);
    matches!(step.selection, Selection::Along(_, NodeTest::Kind(KindTest::Text))) && step.predicates == [nonblank]
}

/// What of an expression is used.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Use {
    Truth,
    Items,
}

impl Reach {
    /// The level of the nodes that the expression gives, from a focus at level `at`.
    fn level(&mut self, expr: &Expr, at: i32, usage: Use) -> Result<i32, Reason> {
        match expr {
            Expr::Here => Ok(at),
            Expr::Variable(name) => Ok(self.variables.iter().rfind(|own| own.0 == *name).map_or(0, |own| own.1)),
            Expr::Bind(_, name, items, body) => {
                let level = self.level(items, at, Use::Items)?;
                self.variables.push((name.clone(), level));
                let level = self.level(body, at, Use::Items);
                self.variables.pop();
                level
            }
            Expr::Path(steps) => steps.iter().enumerate().try_fold(at, |at, (index, step)| {
                let is_last = index + 1 == steps.len();
                let is_harmless =
                    if is_last { usage == Use::Truth && is_nonblank_text(step) } else { *step == Step::ANY_DEPTH };
                let level = self.step(&step.selection, at, is_harmless)?;
                step.predicates.iter().try_for_each(|predicate| self.level(predicate, level, Use::Truth).map(drop))?;
                Ok(level)
            }),
            Expr::Call(name, _) if OF_DOCUMENT.contains(&&*name.local) => Err(format!("it calls `{}()`", name.local)),
            _ => {
                let is_logical = matches!(expr, Expr::And(_) | Expr::Or(_))
                    || ["not", "boolean", "exists", "empty"].iter().any(|function| expr.arguments(function).is_some());
                let usage = if is_logical { Use::Truth } else { Use::Items };
                expr.children()
                    .into_iter()
                    .try_fold(NO_NODES, |least, part| Ok(least.min(self.level(part, at, usage)?)))
            }
        }
    }

    fn step(&mut self, selection: &Selection, at: i32, is_harmless: bool) -> Result<i32, Reason> {
        let (axis, test) = match selection {
            Selection::Of(primary) => return self.level(primary, at, Use::Items),
            Selection::Document => return Err("it looks at the whole document".into()),
            Selection::Along(axis, test) => (*axis, test),
        };
        match test {
            NodeTest::Name(_) | NodeTest::Kind(KindTest::Element(None, None)) => {}
            NodeTest::Kind(KindTest::Node) if matches!(axis, Axis::Itself | Axis::Parent) => {}
            NodeTest::Kind(_) if is_harmless => {}
            NodeTest::Kind(_) => {
                return Err("it looks at text nodes or comments, which an assertion sees otherwise".into());
            }
        }
        let (touched, level) = match axis {
            Axis::Itself | Axis::DescendantOrSelf => (at, at),
            Axis::Child | Axis::Attribute | Axis::Descendant => (at, at + 1),
            Axis::Parent => (at - 1, at - 1),
            Axis::FollowingSibling | Axis::PrecedingSibling => (at - 1, at),
            Axis::Ancestor | Axis::AncestorOrSelf => return Err("it looks at ancestors".into()),
            Axis::Following | Axis::Preceding => return Err("it looks at the whole document".into()),
            Axis::Namespace => return Err("it looks at namespace nodes".into()),
        };
        self.highest = self.highest.min(touched);
        Ok(level)
    }
}

/// What a test of an element looks at, if an assertion on it or on its parent can see that.
pub(super) fn sight(test: &Expr) -> Result<Sight, Reason> {
    let mut reach = Reach::default();
    reach.level(test, 0, Use::Truth)?;
    match reach.highest {
        0 => Ok(Sight::Subtree),
        -1 => Ok(Sight::Parent),
        _ => Err("it looks above the parent".into()),
    }
}

#[cfg(test)]
mod tests {
    use hedgerow_xpath::syntax::parse;

    use super::*;

    #[test]
    fn a_step_up_may_stay_inside() {
        for (test, expected) in [
            ("a[../b]/following-sibling::c", Some(Sight::Subtree)),
            ("every $x in .//a satisfies $x/../@b", Some(Sight::Subtree)),
            ("count(a) = count(../b)", Some(Sight::Parent)),
            ("descendant-or-self::a/preceding-sibling::a", Some(Sight::Parent)),
            ("(a | .)/../..", None),
            ("a/ancestor::b", None),
            ("string(text()) = 'a'", None),
        ] {
            assert_eq!(sight(&parse(test).unwrap()).ok(), expected, "{test}");
        }
    }
}
