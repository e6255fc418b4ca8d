//! Turns an assertion of Schematron, with its context, into bans: elements of certain names that no valid document has.
//!
//! A ban is on the *first* element that the context names, from which the rest of the context can be seen:
//!
//! ```text
//! context              assert             ban on   breach
//! list[@ordered]       item               list     @ordered and not(item)
//! table//cell/@span    . > 0              table    .//cell/@span[not(. > 0)]
//! div                  not(ancestor::l)   l        .//div
//! ```
//!
//! A node goes only to the first rule of a pattern that matches it. So the breach also says that the contexts of the
//! earlier rules do not match.

use hedgerow_format::rules::build::{
    all, any, as_negation, constant, filtered, is_never_a_number, not, path, step, steps,
};
use hedgerow_format::rules::focus::{mentions, uses_position};
use hedgerow_format::rules::names::names_of;
use hedgerow_format::rules::{Ban, Position, Reason};
use hedgerow_xpath::syntax::{Axis, Binder, Expr, KindTest, NameTest, NodeTest, Operator, Selection, Step};
use itertools::Itertools;

use super::explicit::Explicit;
use super::reach::sight;
use super::signatures::{Count, Kind};
use super::variables::{Scope, current, expression};
use crate::model::{Assertion, AssertionKind, Binding, Rule};

const NO_PATH: &str = "its context is not a path to elements or attributes";

/// One step of a context.
#[derive(Clone)]
struct Link {
    /// Whether `//` stands before it.
    is_deep: bool,
    axis: Axis,
    test: NodeTest,
    /// What the node must meet, as tests that do not depend on a position.
    conditions: Vec<Expr>,
}

/// One alternative of a context.
#[derive(Clone)]
struct Branch {
    position: Position,
    /// It starts with an element, and only the last may be another kind of node.
    links: Vec<Link>,
}

impl Link {
    fn element(test: NodeTest, conditions: Vec<Expr>) -> Self {
        Self { is_deep: false, axis: Axis::Child, test, conditions }
    }

    fn of(written: &Step, is_deep: bool, explicit: &mut Explicit) -> Result<Self, Reason> {
        let Selection::Along(axis @ (Axis::Child | Axis::Attribute), test) = &written.selection else {
            return Err(NO_PATH.into());
        };
        let values: Vec<_> = written.predicates.iter().map(|own| explicit.truth_or_number(own)).try_collect()?;
        let is_positional = values.iter().any(|value| value.kind == Kind::Number || uses_position(&value.expr));
        let mut conditions = values.into_iter().map(|value| value.expr).collect_vec();
        if is_positional {
            // Positions count among the siblings: `a[2]` matches a node if it is among `../a[2]`.
            let own = Step { selection: written.selection.clone(), predicates: conditions };
            let siblings = Expr::Path(vec![step(Axis::Parent, NodeTest::ANY_NODE), own]);
            conditions = vec![Expr::call("exists", [Expr::binary(siblings, Operator::Intersect, Expr::Here)])];
        }
        Ok(Self { is_deep, axis: *axis, test: test.clone(), conditions })
    }

    /// Whether one node could pass the tests of both.
    fn overlaps(&self, other: &Link) -> bool {
        let can_be_named = |test: &NodeTest| {
            !matches!(test, NodeTest::Kind(KindTest::Text | KindTest::Comment | KindTest::Instruction(_)))
        };
        self.axis == other.axis
            && can_be_named(&self.test)
            && can_be_named(&other.test)
            && names_of(&self.test).overlaps(&names_of(&other.test))
    }

    /// The test that a node which passes `known` also passes the test of this link.
    fn is_met_by(&self, known: &NodeTest) -> Expr {
        match self.axis {
            _ if self.test == *known || self.test == NodeTest::ANY_NAME => constant(true),
            // On the axis `self`, a name is that of an element.
            Axis::Attribute => {
                let own = Expr::Path(vec![step(Axis::Parent, NodeTest::ANY_NODE), step(self.axis, self.test.clone())]);
                Expr::call("exists", [Expr::binary(own, Operator::Intersect, Expr::Here)])
            }
            _ => Expr::step(Axis::Itself, self.test.clone()),
        }
    }
}

impl Branch {
    fn of(written: &Expr, explicit: &mut Explicit) -> Result<Self, Reason> {
        let Expr::Path(written) = written else { return Err(NO_PATH.into()) };
        let is_absolute = written[0].selection == Selection::Document;
        let mut links = Vec::new();
        let mut is_deep = false;
        for step in &written[usize::from(is_absolute)..] {
            if *step != Step::ANY_DEPTH {
                links.push(Link::of(step, is_deep, explicit)?);
            }
            is_deep = *step == Step::ANY_DEPTH;
        }
        let top = links.first_mut().ok_or(NO_PATH)?;
        let is_rooted = !std::mem::take(&mut top.is_deep) && is_absolute;
        if top.axis == Axis::Attribute {
            if is_rooted {
                return Err(NO_PATH.into());
            }
            links.insert(0, Link::element(NodeTest::ANY_NAME, Vec::new()));
        }
        Ok(Self { position: if is_rooted { Position::Root } else { Position::Anywhere }, links })
    }

    fn last(&self) -> &Link {
        self.links.last().expect("a branch has a link")
    }

    /// The test that it matches the node in focus, which is known to pass the test of `known`.
    fn matches(&self, known: &Link) -> Expr {
        let is_root = not(Expr::step(Axis::Parent, NodeTest::ANY_NAME));
        let mut above = if self.position == Position::Root { is_root } else { constant(true) };
        for (link, below) in self.links.iter().tuple_windows() {
            let axis = if below.is_deep { Axis::Ancestor } else { Axis::Parent };
            above = filtered(Expr::step(axis, link.test.clone()), all(link.conditions.iter().cloned().chain([above])));
        }
        let last = self.last();
        if last.axis == Axis::Attribute && above == Expr::step(Axis::Parent, NodeTest::ANY_NAME) {
            above = constant(true);
        }
        all([last.is_met_by(&known.test), above].into_iter().chain(last.conditions.iter().cloned()))
    }

    /// The ban on the nodes that it matches.
    fn ban(self) -> Result<Ban, Reason> {
        if self.links.iter().any(|link| matches!(link.test, NodeTest::Kind(_))) {
            return Err(NO_PATH.into());
        }
        let (top, below) = self.links.split_first().expect("a branch has a link");
        let mut way = steps(Expr::Here);
        for link in below {
            way.extend(link.is_deep.then_some(Step::ANY_DEPTH));
            way.extend(steps(filtered(Expr::step(link.axis, link.test.clone()), all(link.conditions.clone()))));
        }
        // No set of names is just those with one local name.
        let is_loose = matches!(top.test, NodeTest::Name(NameTest::Local(_)));
        let named = is_loose.then(|| Expr::step(Axis::Itself, top.test.clone()));
        let breach = all(named.into_iter().chain(top.conditions.clone()).chain((!below.is_empty()).then(|| path(way))));
        Ok(Ban { names: names_of(&top.test), sight: sight(&breach)?, breach, position: self.position })
    }

    /// The same nodes, with a demand for an ancestor made part of the path: `div[ancestor::l]` is `l//div`.
    fn with_ancestors_as_steps(self) -> Vec<Branch> {
        let conditions = conjuncts(all(self.links[0].conditions.clone()));
        let found = conditions.iter().enumerate().find_map(|(index, own)| Some((index, ancestors_in(own)?)));
        let Some((index, ancestors)) = found.filter(|_| self.position == Position::Anywhere) else { return vec![self] };
        let mut links = self.links;
        links[0].is_deep = true;
        links[0].conditions = conditions;
        links[0].conditions.remove(index);
        let below = |ancestor| Branch { position: Position::Anywhere, links: [vec![ancestor], links.clone()].concat() };
        ancestors.into_iter().map(below).collect()
    }
}

/// The tests that must all hold for this one to.
fn conjuncts(test: Expr) -> Vec<Expr> {
    match (as_negation(&test), &test) {
        (Some(Expr::Or(parts)), _) => parts.iter().cloned().map(not).flat_map(conjuncts).collect(),
        (_, Expr::And(parts)) => parts.iter().cloned().flat_map(conjuncts).collect(),
        _ => vec![test],
    }
}

/// If all that the test asks for is an ancestor of one of several kinds, those.
fn ancestors_in(test: &Expr) -> Option<Vec<Link>> {
    match test {
        Expr::Or(parts) | Expr::Union(parts) => {
            parts.iter().map(ancestors_in).collect::<Option<Vec<_>>>().map(|all| all.concat())
        }
        Expr::Path(steps) => match &steps[..] {
            [Step { selection: Selection::Along(Axis::Ancestor, name), predicates }]
                if predicates.iter().all(|own| is_never_a_number(own) && !uses_position(own)) =>
            {
                Some(vec![Link::element(name.clone(), predicates.clone())])
            }
            _ => None,
        },
        _ => None,
    }
}

/// The contexts of the rules of one pattern, as far as they have been met.
#[derive(Default)]
pub(super) struct Contexts {
    earlier: Vec<Branch>,
    /// Whether one of them could not be read, and so might take any node.
    has_unknown: bool,
    /// The branches of the last, each less what the earlier ones take.
    latest: Vec<Branch>,
}

impl Contexts {
    /// Moves on to the next rule.
    pub fn enter(&mut self, rule: &Rule, scope: Scope<'_>) -> Result<(), Reason> {
        let was_unknown = self.has_unknown;
        let branches = Self::branches(rule, scope).inspect_err(|_| self.forget(rule, scope))?;
        self.latest = branches.iter().map(|branch| self.less_earlier(branch.clone())).collect();
        self.earlier.extend(branches);
        if was_unknown { Err("an earlier rule of its pattern may take its nodes".into()) } else { Ok(()) }
    }

    fn branches(rule: &Rule, scope: Scope<'_>) -> Result<Vec<Branch>, Reason> {
        let context = scope.closed(&rule.context)?;
        if mentions(&context, &current()) {
            return Err("its context calls `current()`".into());
        }
        let explicit = &mut Explicit::new(scope.set.binding);
        alternatives(&context).iter().map(|branch| Branch::of(branch, explicit)).collect()
    }

    /// Notes a context that could not be read. Its last step still shows which nodes it cannot take.
    fn forget(&mut self, rule: &Rule, scope: Scope<'_>) {
        let context = expression(scope.set, &rule.context).unwrap_or(Expr::Here);
        for branch in alternatives(&context) {
            match steps(branch.clone()).pop().map(|last| last.selection) {
                Some(Selection::Along(axis @ (Axis::Child | Axis::Attribute), test)) => {
                    // No assertion can see the document node, so this keeps each rule that it overlaps from travelling.
                    let conditions = vec![Expr::Path(vec![Selection::Document.into()])];
                    let links = vec![Link { is_deep: false, axis, test, conditions }];
                    self.earlier.push(Branch { position: Position::Anywhere, links });
                }
                Some(Selection::Document) => {}
                _ => self.has_unknown = true,
            }
        }
    }

    fn less_earlier(&self, mut branch: Branch) -> Branch {
        let rivals = self.earlier.iter().filter(|earlier| earlier.last().overlaps(branch.last()));
        let is_taken = any(rivals.map(|earlier| earlier.matches(branch.last())));
        branch.links.last_mut().expect("a branch has a link").conditions.push(not(is_taken));
        branch
    }

    /// The bans for an assertion of the latest rule.
    pub fn bans(&self, assertion: &Assertion, scope: Scope<'_>) -> Result<Vec<Ban>, Reason> {
        let breach = breach(assertion, scope.closed(&assertion.test)?, scope.set.binding)?;
        let mut bans = Vec::<Ban>::new();
        for mut branch in self.latest.iter().cloned() {
            branch.links.last_mut().expect("a branch has a link").conditions.push(breach.clone());
            for branch in branch.with_ancestors_as_steps() {
                let ban = branch.ban().map_err(|reason| match sight(&breach) {
                    Ok(_) if reason != NO_PATH => format!("with its context and those of earlier rules, {reason}"),
                    _ => reason,
                })?;
                match bans.iter_mut().find(|own| own.breach == ban.breach && own.position == ban.position) {
                    Some(like) => like.names = like.names.union(&ban.names),
                    None => bans.push(ban),
                }
            }
        }
        bans.retain(|ban| ban.breach != constant(false));
        Ok(bans)
    }
}

fn alternatives(context: &Expr) -> &[Expr] {
    if let Expr::Union(parts) = context { parts } else { std::slice::from_ref(context) }
}

/// What is true of a node that gives a finding.
fn breach(assertion: &Assertion, test: Expr, binding: Binding) -> Result<Expr, Reason> {
    let mut explicit = Explicit::new(binding);
    explicit.variables.push((current(), Kind::Nodes, Count::One));
    let mut test = explicit.test(&test)?;
    if mentions(&test, &current()) {
        test = Expr::Bind(Binder::Every, current(), Box::new(Expr::Here), Box::new(test));
    }
    Ok(if assertion.kind == AssertionKind::Assert { not(test) } else { test })
}
