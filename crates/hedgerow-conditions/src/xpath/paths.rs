//! Reads paths. `a/@b = 1` becomes "has a child `a` that has an attribute `b` that is 1".
//!
//! A predicate must be free of errors. Otherwise the result would depend on how many nodes the evaluator looks at.

use std::borrow::Cow;

use hedgerow_grammar::{NameSet, OrderedMap};
use hedgerow_xml::XSI;
use hedgerow_xpath::syntax::{self, Expr, KindTest, NodeTest, Operator, Selection, Step};
use itertools::Itertools;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::cases::by_type;
use super::operands::has_text;
use super::reader::{ReadContext, Reader, Then};
use super::scope::{Node, Scope};
use super::typing::ElementTyping;
use crate::condition::NodeKind;
use crate::{Axis, Condition};

/// The path `*`.
pub(super) fn every_child() -> Expr {
    Expr::step(syntax::Axis::Child, NodeTest::ANY_NAME)
}

/// The axis, if conditions have it and the scope can see along it.
fn visible(axis: syntax::Axis, scope: &Scope<'_>) -> Option<Axis> {
    let axis = match axis {
        _ if scope.is_attribute() => return None,
        syntax::Axis::Attribute => Axis::Attribute,
        syntax::Axis::Child => Axis::Child,
        syntax::Axis::Descendant => Axis::Descendant,
        syntax::Axis::FollowingSibling => Axis::Following,
        syntax::Axis::PrecedingSibling => Axis::Preceding,
        syntax::Axis::Parent => Axis::Parent,
        syntax::Axis::Ancestor => Axis::Ancestor,
        _ => return None,
    };
    Some(axis).filter(|axis| !axis.is_upward() || scope.is_in_document)
}

/// That there is text that is not blank on the axis.
fn text_on(axis: Axis, scope: &Scope<'_>) -> Option<Condition> {
    let has_defaults = |scope: &Scope<'_>| scope.typings().into_iter().flatten().any(|one| one.1.default.is_some());
    match (axis, scope.typings()) {
        (Axis::Attribute, _) => None,
        (Axis::Child, Some(typings)) => by_type(&typings, |element| Some(has_text(element).into()))?.safe(),
        (Axis::Descendant, _) if has_defaults(scope) || has_defaults(&scope.descendant(&NameSet::any())) => None,
        _ => Some(Condition::has(axis, Condition::IsText)),
    }
}

/// That the element has an attribute of these names at which `then` holds.
fn attribute<'g>(names: &NameSet, context: &ReadContext<'g>, then: Then<'_, 'g>) -> Option<Condition> {
    let scope = &context.scope;
    let names = &scope.hidden.map_or_else(|| names.clone(), |hidden| names.minus(hidden));
    let has = |names: NameSet, test| Condition::has(Axis::Attribute, Condition::all([Condition::named(names), test]));
    let Some(mut typings) = scope.typings() else {
        return Some(has(names.clone(), then(&context.at(scope.untyped_attribute()))?));
    };
    // Any element of an XSD may have these two, so its grammar does not mention them.
    if names.single().is_some_and(|name| name.is(XSI, "schemaLocation") || name.is(XSI, "noNamespaceSchemaLocation")) {
        return None;
    }
    // For a type that has no such attribute, the condition of any other type is right, unless that has a default.
    let mut matching = FxHashMap::<_, SmallVec<[_; 1]>>::default();
    for (_, element) in &typings {
        // Elements of one type share their list, so its address stands for the type.
        let of_names = || element.attributes.iter().filter(|one| one.names.overlaps(names)).collect();
        matching.entry(element.attributes.as_ptr()).or_insert_with(of_names);
    }
    let of_type = |element: &'g ElementTyping| matching[&element.attributes.as_ptr()].iter().copied();
    if typings.iter().flat_map(|one| of_type(one.1)).all(|attribute| attribute.default.is_none()) {
        typings.retain(|one| of_type(one.1).next().is_some());
    }
    // Many attributes have the same type, and so have the same test.
    let mut tests = OrderedMap::default();
    for attribute in typings.iter().flat_map(|one| of_type(one.1)) {
        context.spend(1)?;
        if !tests.contains_key(&attribute.value) {
            tests.insert(&attribute.value, then(&context.at(scope.at(Node::Attribute(attribute.value.clone()))))?);
        }
    }
    let common = tests.values().dedup().exactly_one().ok();
    let outcome = by_type(&typings, |element| {
        let present = match common {
            Some(test) => has(names.clone(), test.clone()),
            None => {
                Condition::any(of_type(element).map(|one| has(one.names.intersect(names), tests[&one.value].clone())))
            }
        };
        // An attribute whose default passes the test also passes it by being absent.
        let supplied = of_type(element).filter(|one| {
            one.default.as_ref().is_some_and(|default| tests[&one.value].for_names(&one.names).holds_of(default))
        });
        let absent = supplied.map(|one| !has(one.names.clone(), Condition::TRUE));
        Some(Condition::any([present].into_iter().chain(absent)).into())
    });
    // Where the types were told apart by name, a type that was left out gets a condition that is false, as it should.
    outcome?.safe()
}

impl Reader<'_> {
    /// The position that a predicate such as `[2]` or `[last() - 1]` asks for, as an axis.
    pub(super) fn position(&self, predicate: &Expr) -> Option<Axis> {
        let is_last = |expr| self.function(expr) == Some(("last", &[]));
        let small = |expr| u8::try_from(self.integer(expr)?).ok();
        match predicate {
            Expr::Binary(last, Operator::Subtract, number) if is_last(last) => small(number).map(Axis::NthLast),
            _ if is_last(predicate) => Some(Axis::NthLast(0)),
            _ => Some(Axis::Nth(small(predicate)?.checked_sub(1)?)),
        }
    }

    /// That the path leads to a node at which `then` holds.
    pub(super) fn reach<'g>(&self, path: &Expr, context: &ReadContext<'g>, then: Then<'_, 'g>) -> Option<Condition> {
        context.spend(1)?;
        match path {
            _ if matches!(context.scope.node, Node::Facet(_) | Node::Text) => None,
            Expr::Here => then(context),
            Expr::Union(parts) => {
                parts.iter().map(|part| self.reach(part, context, then)).collect::<Option<Vec<_>>>().map(Condition::any)
            }
            Expr::Binary(all, Operator::Except, others) if **all == every_child() => {
                let names = NameSet::any().minus(&self.child_names(others)?);
                let axis = visible(syntax::Axis::Child, &context.scope)?;
                let tests = then(&context.at(context.scope.child(&names)))?;
                Some(Condition::has(axis, Condition::all([Condition::named(names), tests])))
            }
            Expr::Path(steps) => self.follow(steps, context, then),
            _ => None,
        }
    }

    /// The names in a union of children that has no predicates.
    fn child_names(&self, union: &Expr) -> Option<NameSet> {
        match union {
            Expr::Union(parts) => {
                parts.iter().map(|part| self.child_names(part)).collect::<Option<Vec<_>>>().map(NameSet::union_all)
            }
            Expr::Path(steps) => match &steps[..] {
                [Step { selection: Selection::Along(syntax::Axis::Child, test), predicates }]
                    if predicates.is_empty() =>
                {
                    self.names(test, NodeKind::Element)
                }
                _ => None,
            },
            _ => None,
        }
    }

    /// That the node passes the predicates, and that the further steps lead from it to a node at which `then` holds.
    fn onward<'g>(
        &self,
        predicates: &[Expr],
        rest: &[Step],
        context: &ReadContext<'g>,
        then: Then<'_, 'g>,
    ) -> Option<Condition> {
        let passes = self.predicates(predicates, context)?;
        let context = context.at(narrowed(&context.scope, &passes));
        Some(Condition::all([passes, self.follow(rest, &context, then)?]))
    }

    /// Like [`Self::reach`], for the steps of a path.
    pub(super) fn follow<'g>(
        &self,
        steps: &[Step],
        context: &ReadContext<'g>,
        then: Then<'_, 'g>,
    ) -> Option<Condition> {
        let Some((step, rest)) = steps.split_first() else { return then(context) };
        context.spend(1).filter(|()| !matches!(context.scope.node, Node::Text))?;
        // A list of local names in the first predicate is a part of the step's test of names.
        let (listed, step) =
            self.listed_step(step).map_or((None, Cow::Borrowed(step)), |own| (Some(own.0), Cow::Owned(own.1)));
        let names = |test, kind| listed.clone().or_else(|| self.names(test, kind));
        let onward = |context: &ReadContext<'g>| self.onward(&step.predicates, rest, context, then);
        let scope = &context.scope;
        match &step.selection {
            Selection::Of(inner) => self.reach(inner, context, &onward),
            Selection::Document => None,
            _ if *step == Step::ANY_DEPTH => {
                // `//a` has the elements of `descendant::a`.
                let (Step { selection: Selection::Along(syntax::Axis::Child, test), predicates }, rest) =
                    rest.split_first()?
                else {
                    return None;
                };
                let selection = Selection::Along(syntax::Axis::Descendant, test.clone());
                self.follow(&[&[Step { selection, predicates: predicates.clone() }], rest].concat(), context, then)
            }
            Selection::Along(axis, NodeTest::Kind(KindTest::Text)) => {
                // Conditions know only whether there is text that is not blank: `text()[normalize-space()]`.
                let is_filled = matches!(&step.predicates[..], [only] if self.is_own(only, "normalize-space"));
                let is_bare = rest.is_empty() && then(&context.at(scope.at(Node::Text))) == Some(Condition::TRUE);
                text_on(visible(*axis, scope)?, scope).filter(|_| is_filled && is_bare)
            }
            // A name on the `self` axis matches only elements.
            Selection::Along(syntax::Axis::Itself, test) => match names(test, NodeKind::Element)? {
                _ if scope.is_attribute() => Some(Condition::FALSE),
                names => Some(Condition::all([
                    Condition::named(names.clone()),
                    onward(&context.at(scope.narrowed(&names)))?,
                ])),
            },
            Selection::Along(axis, test) => {
                let axis = visible(*axis, scope)?;
                let names = names(test, axis.node_kind())?;
                match axis {
                    Axis::Attribute => attribute(&names, context, &onward),
                    _ => self.element(axis, &names, (&step.predicates, rest), context, then),
                }
            }
        }
    }

    /// Like [`Self::follow`], where the first step leads along the axis to elements of these names, and has these
    /// predicates.
    fn element<'g>(
        &self,
        axis: Axis,
        names: &NameSet,
        (predicates, rest): (&[Expr], &[Step]),
        context: &ReadContext<'g>,
        then: Then<'_, 'g>,
    ) -> Option<Condition> {
        let own = Condition::named(names.clone());
        let is_any = *names == NameSet::any();
        // The printed form of `Condition::Enclosed`.
        if let (Axis::Ancestor, true, [stop, first, wanted], []) = (axis, is_any, predicates, rest)
            && self.position(first) == Some(Axis::Nth(0))
        {
            let read = |test| self.predicates(std::slice::from_ref(test), context);
            let tests = [!read(stop)?, read(wanted)?];
            return (then(context)? == Condition::TRUE).then(|| Condition::Enclosed(Box::new(tests)));
        }
        let position = predicates.first().and_then(|first| self.position(first));
        let scope = match axis {
            Axis::Child => context.scope.child(names),
            Axis::Descendant => context.scope.descendant(names),
            _ if matches!(context.scope.node, Node::Asserted(_)) => return Some(Condition::FALSE),
            _ => context.scope.sibling(names),
        };
        let tests = self.onward(&predicates[usize::from(position.is_some())..], rest, &context.at(scope), then)?;
        let none_on = |side| !Condition::has(side, own.clone());
        // A position counts among the nodes of that name. So `a[1]` is an `a` with no `a` before it.
        let (axis, edge) = match (axis, position) {
            (_, None) => (axis, Condition::TRUE),
            (Axis::Child, Some(position)) if is_any => (position, Condition::TRUE),
            (Axis::Child, Some(Axis::Nth(0))) => (axis, none_on(Axis::Preceding)),
            (Axis::Child, Some(Axis::NthLast(0))) => (axis, none_on(Axis::Following)),
            (Axis::Following, Some(Axis::Nth(0))) if is_any => (Axis::Next, Condition::TRUE),
            (Axis::Preceding, Some(Axis::Nth(0))) if is_any => (Axis::Previous, Condition::TRUE),
            _ => return None,
        };
        Some(Condition::has(axis, Condition::all([own, edge, tests])))
    }
}

/// The scope of a node that is known to pass a test, which may say something of its name.
pub(super) fn narrowed<'g>(scope: &Scope<'g>, known: &Condition) -> Scope<'g> {
    known.conjuncts().iter().filter_map(Condition::as_names).fold(scope.clone(), |scope, names| scope.narrowed(&names))
}
