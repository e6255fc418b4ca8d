//! Reads paths. `a/@b = 1` becomes "has a child `a` that has an attribute `b` that is 1".

use hedgerow_grammar::NameSet;
use hedgerow_xpath::{Expr, Selection, Step, every_child};

use super::reader::{ReadContext, Reader, Then};
use super::scope::Scope;
use crate::condition::NodeKind;
use crate::{Axis, Condition};

/// The position that a predicate such as `[2]` or `[last() - 1]` asks for, as an axis.
fn position(predicate: &Expr<'_>) -> Option<Axis> {
    match predicate {
        Expr::Number(number) => Some(Axis::Nth(number.parse::<u8>().ok()?.checked_sub(1)?)),
        Expr::Binary(last, "-", number) if last.is_own("last") => {
            if let Expr::Number(number) = **number {
                number.parse().ok().map(Axis::NthLast)
            } else {
                None
            }
        }
        _ => predicate.is_own("last").then_some(Axis::NthLast(0)),
    }
}

impl Reader<'_> {
    /// That the path leads to a node at which `then` holds.
    pub(super) fn reach<'g>(
        &self,
        path: &Expr<'_>,
        context: &ReadContext<'g>,
        then: Then<'_, 'g>,
    ) -> Option<Condition> {
        match path {
            Expr::Variable("value") if context.scope.is_start => match context.scope.has_value() {
                true => then(context),
                false => Some(Condition::FALSE),
            },
            _ if context.scope.is_facet => None,
            Expr::Here => then(context),
            Expr::Union(parts) => {
                parts.iter().map(|part| self.reach(part, context, then)).collect::<Option<Vec<_>>>().map(Condition::any)
            }
            Expr::Binary(all, "except", others) if **all == every_child() => {
                let names = NameSet::any().minus(&self.child_names(others)?);
                let tests = then(&context.at(context.scope.child(&names)))?;
                Some(Condition::has(
                    self.axis("child", &context.scope)?,
                    Condition::all([Condition::named(names), tests]),
                ))
            }
            Expr::Path(steps) => self.follow(steps, context, then),
            _ => None,
        }
    }

    /// The names in a union of children that has no predicates.
    pub(super) fn child_names(&self, union: &Expr<'_>) -> Option<NameSet> {
        match union {
            Expr::Union(parts) => {
                parts.iter().map(|part| self.child_names(part)).collect::<Option<Vec<_>>>().map(NameSet::union_all)
            }
            Expr::Path(steps) => match &steps[..] {
                [Step { selection: Selection::Along("child", test), predicates }] if predicates.is_empty() => {
                    self.names(test, NodeKind::Element)
                }
                _ => None,
            },
            _ => None,
        }
    }

    /// Like [`Self::reach`], for the steps of a path.
    fn follow<'g>(&self, steps: &[Step<'_>], context: &ReadContext<'g>, then: Then<'_, 'g>) -> Option<Condition> {
        let Some((step, rest)) = steps.split_first() else { return then(context) };
        let onward = |predicates: &[Expr<'_>], context: &ReadContext<'g>| {
            Some(Condition::all([self.all(predicates, context)?, self.follow(rest, context, then)?]))
        };
        let (axis, test) = match &step.selection {
            Selection::Of(inner) => return self.reach(inner, context, &|context| onward(&step.predicates, context)),
            Selection::Document => return None,
            Selection::Along("descendant-or-self", "node()") if step.predicates.is_empty() => {
                // `//a` has the elements of `descendant::a`.
                let (Step { selection: Selection::Along("child", test), predicates }, rest) = rest.split_first()?
                else {
                    return None;
                };
                let step = Step { selection: Selection::Along("descendant", test), predicates: predicates.clone() };
                return self.follow(&[&[step], rest].concat(), context, then);
            }
            Selection::Along(axis, test) => (*axis, *test),
        };
        let scope = &context.scope;
        if test == "text()" {
            // Conditions know only whether there is text that is not blank: `text()[normalize-space()]`.
            let is_filled = matches!(&step.predicates[..], [only] if only.is_own("normalize-space"));
            let is_bare = rest.is_empty() && then(context) == Some(Condition::TRUE);
            return (is_filled && is_bare).then_some(Condition::has(
                self.axis(axis, scope).filter(|&axis| axis != Axis::Attribute)?,
                Condition::IsText,
            ));
        }
        let names = self.names(test, if axis == "attribute" { NodeKind::Attribute } else { NodeKind::Element })?;
        let own = Condition::named(names.clone());
        if axis == "self" {
            // A name on the `self` axis matches only elements.
            let own = if scope.is_attribute { Condition::FALSE } else { own };
            return Some(Condition::all([own, onward(&step.predicates, context)?]));
        }
        let axis = self.axis(axis, scope)?;
        // The printed form of `Condition::Enclosed`.
        if let (Axis::Ancestor, "*", [stop, Expr::Number("1"), wanted], []) = (axis, test, &step.predicates[..], rest) {
            let names = |test| Condition::all([own.clone(), self.all(std::slice::from_ref(test), context)?]).as_names();
            let sets = [NameSet::any().minus(&names(stop)?), names(wanted)?];
            return (then(context)? == Condition::TRUE).then(|| Condition::Enclosed(Box::new(sets)));
        }
        let (position, predicates) = match step.predicates.first().and_then(position) {
            Some(position) => (Some(position), &step.predicates[1..]),
            None => (None, &step.predicates[..]),
        };
        let inner = context.at(match axis {
            Axis::Attribute => scope.attribute(&names),
            Axis::Child => scope.child(&names),
            _ => scope.anywhere(&names),
        });
        let tests = onward(predicates, &inner)?;
        let none_on = |side| !Condition::has(side, own.clone());
        // A position counts among the nodes of that name. So `a[1]` is an `a` with no `a` before it.
        let (axis, edge) = match (axis, position) {
            (_, None) => (axis, Condition::TRUE),
            (Axis::Child, Some(position)) if test == "*" => (position, Condition::TRUE),
            (Axis::Child, Some(Axis::Nth(0))) => (axis, none_on(Axis::Preceding)),
            (Axis::Child, Some(Axis::NthLast(0))) => (axis, none_on(Axis::Following)),
            (Axis::Following, Some(Axis::Nth(0))) if test == "*" => (Axis::Next, Condition::TRUE),
            (Axis::Preceding, Some(Axis::Nth(0))) if test == "*" => (Axis::Previous, Condition::TRUE),
            _ => return None,
        };
        let node = Condition::all([own, edge, tests]);
        // An attribute whose default passes the test also passes it by being absent.
        let supplied = if axis == Axis::Attribute { scope.supplied(&node)? } else { Vec::new() };
        let absent = supplied.into_iter().map(|name| !Condition::has(Axis::Attribute, Condition::named(name)));
        Some(Condition::any([Condition::has(axis, node)].into_iter().chain(absent)))
    }

    /// The axis of that name, if conditions have it and the scope can see along it.
    fn axis(&self, name: &str, scope: &Scope<'_>) -> Option<Axis> {
        let axis = match name {
            _ if scope.is_attribute => return None,
            "attribute" => Axis::Attribute,
            "child" => Axis::Child,
            "descendant" => Axis::Descendant,
            "following-sibling" => Axis::Following,
            "preceding-sibling" => Axis::Preceding,
            "parent" => Axis::Parent,
            "ancestor" => Axis::Ancestor,
            _ => return None,
        };
        Some(axis).filter(|axis| !axis.is_upward() || scope.is_in_document)
    }
}
