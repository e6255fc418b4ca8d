//! `deep-equal` (F&O 15.3.1). It keeps a list of the pairs still to compare, since documents may nest very deep.

use crate::atomic::Atomic;
use crate::document::{NodeKind, TypedValue};
use crate::error::Error;
use crate::evaluate::Evaluator;
use crate::sequence::{Item, Node};

/// As `eq`, but NaN is itself, and values that cannot be compared just differ.
pub(super) fn are_the_same(first: &Atomic, second: &Atomic) -> bool {
    first.equals(second) == Ok(true) || (first.is_nan() && second.is_nan())
}

pub(super) fn are_deeply_equal(evaluator: &mut Evaluator<'_>, first: &[Item], second: &[Item]) -> Result<bool, Error> {
    evaluator.spend(first.len())?;
    let mut pending = Vec::new();
    if !pair_up(first, second, &mut pending) {
        return Ok(false);
    }
    while let Some((first, second)) = pending.pop() {
        let name = |node| evaluator.name(node).map(|name| &name.expanded);
        if evaluator.kind(first) != evaluator.kind(second) || name(first) != name(second) {
            return Ok(false);
        }
        let (first, second) = (parts(evaluator, first)?, parts(evaluator, second)?);
        if !pair_up(&first, &second, &mut pending) {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Compares the values of two sequences, and leaves their nodes in `pending`.
fn pair_up(first: &[Item], second: &[Item], pending: &mut Vec<(Node, Node)>) -> bool {
    first.len() == second.len()
        && first.iter().zip(second).all(|pair| match pair {
            (Item::Atomic(first), Item::Atomic(second)) => are_the_same(first, second),
            (Item::Node(first), Item::Node(second)) => {
                pending.push((*first, *second));
                true
            }
            _ => false,
        })
}

/// What must be equal in two nodes of one kind and name: the attributes in the order of their names, and then the
/// typed value or else the children.
fn parts(evaluator: &mut Evaluator<'_>, node: Node) -> Result<Vec<Item>, Error> {
    let tree = evaluator.tree(node.tree);
    let mut ids: Vec<_> = tree.attributes(node.id).collect();
    ids.sort_by_key(|&attribute| tree.name(attribute).map(|name| &name.expanded));
    let value = evaluator.annotation(node).map(|annotation| &annotation.value);
    let has_children = matches!(tree.kind(node.id), NodeKind::Element | NodeKind::Document)
        && !matches!(value, Some(TypedValue::Values(_) | TypedValue::Nilled));
    let has_text = !matches!(value, Some(TypedValue::ElementOnly));
    let counts = |kind| kind == NodeKind::Element || (kind == NodeKind::Text && has_text);
    let children = tree.children(node.id).count();
    ids.extend(tree.children(node.id).filter(|&child| has_children && counts(tree.kind(child))));
    let mut parts: Vec<Item> = ids.into_iter().map(|id| node.with(id).into()).collect();
    if !has_children {
        parts.extend(evaluator.atomized(node.into())?.into_vec());
    }
    evaluator.spend(1 + children + parts.len())?;
    Ok(parts)
}
