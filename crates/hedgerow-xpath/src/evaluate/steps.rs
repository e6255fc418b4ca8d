//! Axis steps and paths.

use std::ops::ControlFlow;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::evaluator::{Evaluator, Focus};
use crate::document::{Cursor, NameId, NodeId, NodeKind};
use crate::error::Error;
use crate::program::{AxisStep, ExprId, NameFilter, Op, Test};
use crate::sequence::{Item, Node, Sequence};
use crate::syntax::Axis;

/// From this many nodes in a subtree on, the children of its top are looked up by name. An invoice may have thousands of
/// lines, and its rules ask for hundreds of other children.
const LARGE_SUBTREE: usize = 500;

/// From this many nodes on the left of a `/` on, their children of one name are found all at once.
const MANY_ORIGINS: usize = 16;

/// Whether a walk goes on.
type Flow = Result<ControlFlow<()>, Error>;
const GO_ON: Flow = Ok(ControlFlow::Continue(()));
const STOP: Flow = Ok(ControlFlow::Break(()));

/// Returns from the function if the walk is to stop.
macro_rules! go_on {
    ($flow:expr) => {
        if $flow?.is_break() {
            return STOP;
        }
    };
}

impl Evaluator<'_> {
    /// Visits the nodes on an axis that pass a test, nearest first.
    fn walk(&mut self, step: &AxisStep, origin: Node, visit: &mut dyn FnMut(&mut Self, Node) -> Flow) -> Flow {
        let (AxisStep { axis, test, .. }, loaded) = (step, &self.trees[origin.tree.0 as usize]);
        if *axis == Axis::Namespace || loaded.owner.is_some() {
            return self.walk_with_namespaces(*axis, test, origin, visit);
        }
        let (root, size) = (loaded.root, loaded.tree.size(origin.id));
        let name = match test.name {
            NameFilter::Exact(symbol) => match self.name_in(origin.tree, symbol) {
                None => return GO_ON,
                name => name,
            },
            _ => None,
        };
        let element = name.filter(|_| test.kind == Some(NodeKind::Element));
        if let Some(name) = element.filter(|_| *axis == Axis::Child && size >= LARGE_SUBTREE) {
            let children = self.children_by_name(origin)?;
            for &child in children.get(&name).into_iter().flatten() {
                go_on!(self.offer(test, name.into(), origin.with(child), visit));
            }
            return GO_ON;
        }
        let mut cursor = match step.is_deep {
            true => Cursor::attributes_within(self.tree(origin.tree), origin.id, name),
            false => Cursor::new(self.tree(origin.tree), root, origin.id, *axis, element),
        };
        while let Some(id) = cursor.next(self.tree(origin.tree)) {
            go_on!(self.offer(test, name, origin.with(id), visit));
        }
        GO_ON
    }

    /// Visits the node if it passes the test. `name` is that of the test, if it has one and it was looked up.
    #[inline]
    fn offer(
        &mut self,
        test: &Test,
        name: Option<NameId>,
        node: Node,
        visit: &mut dyn FnMut(&mut Self, Node) -> Flow,
    ) -> Flow {
        self.spend(1)?;
        let passes = match name {
            Some(name) if test.of_type.is_none() => self.tree(node.tree).name_id(node.id) == name,
            _ => self.passes(test, node),
        };
        if passes { visit(self, node) } else { GO_ON }
    }

    /// A walk to namespace nodes or from one. They stand in a tree of their own, apart from their element.
    fn walk_with_namespaces(
        &mut self,
        axis: Axis,
        test: &Test,
        origin: Node,
        visit: &mut dyn FnMut(&mut Self, Node) -> Flow,
    ) -> Flow {
        if self.kind(origin) == NodeKind::Element {
            let tree = self.namespace_tree(origin)?;
            for id in self.tree(tree).nodes().skip(1) {
                go_on!(self.offer(test, None, Node { tree, id }, visit));
            }
        }
        let Some(owner) = self.trees[origin.tree.0 as usize].owner else { return GO_ON };
        if matches!(axis, Axis::Itself | Axis::AncestorOrSelf | Axis::DescendantOrSelf) {
            go_on!(self.offer(test, None, origin, visit));
        }
        let from_owner: &[Axis] = match axis {
            Axis::Parent => &[Axis::Itself],
            Axis::Ancestor | Axis::AncestorOrSelf => &[Axis::AncestorOrSelf],
            Axis::Following => &[Axis::Descendant, Axis::Following],
            Axis::Preceding => &[Axis::Preceding],
            _ => &[],
        };
        for &axis in from_owner {
            go_on!(self.walk(&AxisStep::new(axis, test.clone()), owner, visit));
        }
        GO_ON
    }

    fn children_by_name(&mut self, parent: Node) -> Result<Rc<FxHashMap<NameId, Vec<NodeId>>>, Error> {
        if let Some(known) = self.memory.children.get(&parent) {
            return Ok(known.clone());
        }
        let (tree, mut by_name, mut count) = (self.tree(parent.tree), FxHashMap::<_, Vec<_>>::default(), 0);
        for child in tree.children(parent.id).filter(|&child| tree.kind(child) == NodeKind::Element) {
            by_name.entry(tree.name_id(child)).or_default().push(child);
            count += 1;
        }
        self.spend(count)?;
        Ok(self.memory.children.entry(parent).or_insert(by_name.into()).clone())
    }

    /// Visits the nodes that a step selects, nearest first. Predicates are evaluated on the way, so that
    /// `following::a[1]` looks no further than it must.
    fn select(&mut self, step: &AxisStep, origin: Node, visit: &mut dyn FnMut(&mut Self, Node) -> Flow) -> Flow {
        let program = self.program;
        if step.predicates.is_empty() {
            return self.walk(step, origin, visit);
        }
        if step.predicates.iter().any(|&predicate| program.dependence(predicate).needs_size) {
            let mut nodes = Sequence::EMPTY;
            _ = self.walk(step, origin, &mut |_, node| {
                nodes.push(node);
                GO_ON
            })?;
            let nodes = step.predicates.iter().try_fold(nodes, |nodes, &predicate| self.filtered(&nodes, predicate))?;
            for node in nodes.iter().filter_map(Item::node) {
                go_on!(visit(self, node));
            }
            return GO_ON;
        }
        // How many nodes have come as far as each predicate.
        let mut positions = vec![0; step.predicates.len()];
        let mut flow = ControlFlow::Continue(());
        _ = self.walk(step, origin, &mut |this, node| {
            let mut is_last = false;
            for (&predicate, position) in step.predicates.iter().zip(&mut positions) {
                *position += 1;
                is_last |= program.literal_position(predicate).is_some_and(|wanted| *position >= wanted);
                if !this.keeps(predicate, &Focus { item: Some(node.into()), position: *position, size: 0 })? {
                    return if is_last { STOP } else { GO_ON };
                }
            }
            flow = visit(this, node)?;
            if is_last { STOP } else { Ok(flow) }
        })?;
        Ok(flow)
    }

    /// Adds the nodes that a step selects, in document order.
    fn select_into(&mut self, step: &AxisStep, origin: Node, nodes: &mut Sequence) -> Result<(), Error> {
        let start = nodes.len();
        _ = self.select(step, origin, &mut |_, node| {
            nodes.push(node);
            GO_ON
        })?;
        if step.axis.is_reverse() {
            nodes.reverse_from(start);
        }
        Ok(())
    }

    pub(super) fn step(&mut self, step: &AxisStep, origin: Node) -> Result<Sequence, Error> {
        let mut nodes = Sequence::EMPTY;
        self.select_into(step, origin, &mut nodes)?;
        Ok(nodes)
    }

    /// The nodes on the left of a `/`, or none if the step on its right is sure to find nothing from them.
    fn origins(&mut self, left: ExprId, right: ExprId, focus: &Focus) -> Result<Sequence, Error> {
        // Rule sets forbid hundreds of paths such as `line/item/colour`, whose last name a document does not have.
        if let Op::Step(AxisStep { axis, test: Test { name: NameFilter::Exact(symbol), .. }, .. }) =
            *self.program.op(right)
            && let Some(Item::Node(node)) = focus.item
            && axis != Axis::Namespace
            && self.trees[node.tree.0 as usize].owner.is_none()
            && self.name_in(node.tree, symbol).is_none()
            && self.program.is_plain_path(left)
        {
            return Ok(Sequence::EMPTY);
        }
        let origins = self.value(left, focus)?;
        match origins.iter().take_while(|_| !self.program.yields_nodes(left)).find_map(Item::atomic) {
            Some(value) => {
                Err(Error::new("XPTY0019", format!("`/` needs nodes before it, but has {}", value.described())))
            }
            None => Ok(origins),
        }
    }

    /// The nodes of `origins/name`, if that is the step and the index of names finds them sooner than a walk from each.
    fn children_of_all(&mut self, origins: &Sequence, step: &AxisStep) -> Result<Option<Sequence>, Error> {
        let Test { kind: Some(NodeKind::Element), name: NameFilter::Exact(symbol), of_type: None, .. } = step.test
        else {
            return Ok(None);
        };
        let is_plain = step.axis == Axis::Child && step.predicates.is_empty() && origins.len() >= MANY_ORIGINS;
        let Some(first) = origins.first().and_then(Item::node).filter(|_| is_plain) else { return Ok(None) };
        let in_tree = origins.iter().map(|item| Some(item.node().filter(|node| node.tree == first.tree)?.id));
        let Some(parents) = in_tree.collect::<Option<Vec<_>>>().filter(|ids| ids.is_sorted()) else { return Ok(None) };
        let name = self.name_in(first.tree, symbol);
        let Some(children) = name.and_then(|name| self.tree(first.tree).named_children_of(&parents, name)) else {
            return Ok(None);
        };
        self.spend(parents.len() + children.len())?;
        Ok(Some(children.into_iter().map(|id| Item::from(first.with(id))).collect()))
    }

    pub(super) fn path(&mut self, left: ExprId, right: ExprId, focus: &Focus) -> Result<Sequence, Error> {
        let (origins, program) = (self.origins(left, right, focus)?, self.program);
        let Op::Step(step) = program.op(right) else {
            let results = self.map(&origins, right)?;
            return match results.iter().filter(|item| item.node().is_some()).count() {
                0 => Ok(results),
                nodes if nodes == results.len() => Ok(results.in_document_order()),
                _ => Err(Error::new("XPTY0018", "the last step of a path gives both nodes and other values")),
            };
        };
        if let Some(children) = self.children_of_all(&origins, step)? {
            return Ok(children);
        }
        let mut nodes = Sequence::EMPTY;
        // In `//a/following::b`, the same nodes come again and again. Dropping them now and then bounds the memory.
        let mut tidy_at = 1 << 16;
        for origin in origins.iter().filter_map(Item::node) {
            self.spend(1)?;
            self.select_into(step, origin, &mut nodes)?;
            if nodes.len() > tidy_at {
                nodes = nodes.in_document_order();
                tidy_at = tidy_at.max(2 * nodes.len());
            }
        }
        Ok(nodes.in_document_order())
    }

    /// The values of an expression with each of the items as the context item.
    pub(super) fn map(&mut self, items: &[Item], each: ExprId) -> Result<Sequence, Error> {
        let mut results = Sequence::EMPTY;
        for (item, position) in items.iter().zip(1..) {
            let more = self.value(each, &Focus { item: Some(item.clone()), position, size: items.len() })?;
            self.extend(&mut results, more)?;
        }
        Ok(results)
    }

    /// Whether an expression has any item. A path is followed only up to its first node.
    pub(super) fn exists(&mut self, id: ExprId, focus: &Focus) -> Result<bool, Error> {
        let program = self.program;
        let (left, last) = if let Op::Path(left, right) = *program.op(id) { (Some(left), right) } else { (None, id) };
        let Op::Step(step) = program.op(last) else { return Ok(!self.value(id, focus)?.is_empty()) };
        let origins = match left {
            Some(left) => self.origins(left, last, focus)?,
            None => focus.node()?.into(),
        };
        if let Some(children) = self.children_of_all(&origins, step)? {
            return Ok(!children.is_empty());
        }
        for origin in origins.iter().filter_map(Item::node) {
            self.spend(1)?;
            if self.select(step, origin, &mut |_, _| STOP)?.is_break() {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
