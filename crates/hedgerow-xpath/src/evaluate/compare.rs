//! Comparisons of values, of sequences and of nodes (XPath 2.0, 3.5).

use hedgerow_datatypes::Builtin;

use super::evaluator::{Evaluator, Focus};
use crate::atomic::{Atomic, AtomicType};
use crate::error::Error;
use crate::program::{ExprId, Version};
use crate::sequence::{Item, Sequence};
use crate::syntax::Comparison;

/// `eq` and its kin.
fn compare_values(comparison: Comparison, left: &Atomic, right: &Atomic) -> Result<bool, Error> {
    match comparison {
        Comparison::Equal | Comparison::NotEqual => Ok(left.equals(right)? == (comparison == Comparison::Equal)),
        _ => Ok(left.order(right)?.is_some_and(|order| comparison.allows(order))),
    }
}

/// Untyped text as a value that can be compared with `other`.
fn typed_like(untyped: &Atomic, other: &Atomic) -> Result<Atomic, Error> {
    untyped.cast(match other.kind() {
        _ if other.is_numeric() => Builtin::Double.into(),
        AtomicType::Xsd(builtin) => builtin.primitive().into(),
        AtomicType::DateTimeStamp => Builtin::DateTime.into(),
        duration => duration,
    })
}

/// One pair of a general comparison.
fn compare_pair(comparison: Comparison, version: Version, left: &Atomic, right: &Atomic) -> Result<bool, Error> {
    let is_string = |value: &Atomic| matches!(value, Atomic::String(..));
    if version == Version::XPath1 {
        let is_order = !matches!(comparison, Comparison::Equal | Comparison::NotEqual);
        if is_order || left.is_numeric() || right.is_numeric() {
            return compare_values(comparison, &Atomic::Double(left.to_double()), &Atomic::Double(right.to_double()));
        }
        if is_string(left) || is_string(right) {
            return Ok(comparison.allows(left.to_text().cmp(&right.to_text())));
        }
    }
    match (left, right) {
        (Atomic::Untyped(left) | Atomic::String(left, _), Atomic::Untyped(right) | Atomic::String(right, _)) => {
            Ok(if comparison == Comparison::Equal { **left == **right } else { comparison.allows(left.cmp(right)) })
        }
        (Atomic::Untyped(_), _) => compare_values(comparison, &typed_like(left, right)?, right),
        (_, Atomic::Untyped(_)) => compare_values(comparison, left, &typed_like(right, left)?),
        _ => compare_values(comparison, left, right),
    }
}

impl Evaluator<'_> {
    /// `=` and its kin: whether some pair of values stands so.
    pub(super) fn general(
        &mut self,
        comparison: Comparison,
        version: Version,
        operands: [ExprId; 2],
        focus: &Focus,
    ) -> Result<bool, Error> {
        let (left, right) = (self.value(operands[0], focus)?, self.value(operands[1], focus)?);
        let is_boolean = |side: &Sequence| matches!(**side, [Item::Atomic(Atomic::Boolean(_))]);
        if version == Version::XPath1 && (is_boolean(&left) || is_boolean(&right)) {
            return Ok(comparison.allows(left.effective_boolean()?.cmp(&right.effective_boolean()?)));
        }
        let (id, many, few) =
            if left.len() > right.len() { (operands[0], &left, &right) } else { (operands[1], &right, &left) };
        if comparison == Comparison::Equal
            && let Some(holds) = self.looked_up(id, many, few)?
        {
            return Ok(holds);
        }
        let (left, right) = (self.atomized(left)?, self.atomized(right)?);
        for left in left.iter().filter_map(Item::atomic) {
            self.spend(right.len() * (1 + left.weight()))?;
            for right in right.iter().filter_map(Item::atomic) {
                if compare_pair(comparison, version, left, right)? {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    pub(super) fn value_comparison(
        &mut self,
        comparison: Comparison,
        operands: [ExprId; 2],
        focus: &Focus,
    ) -> Result<Sequence, Error> {
        let mut operand = |id| {
            let value = self.value(id, focus)?;
            self.optional_value(value, "a comparison of values")
        };
        let Some(left) = operand(operands[0])? else { return Ok(Sequence::EMPTY) };
        let Some(right) = operand(operands[1])? else { return Ok(Sequence::EMPTY) };
        self.spend(left.weight())?;
        compare_values(comparison, &left, &right).map(Sequence::from)
    }

    pub(super) fn node_comparison(
        &mut self,
        comparison: Comparison,
        operands: [ExprId; 2],
        focus: &Focus,
    ) -> Result<Sequence, Error> {
        let mut operand = |id| match *self.value(id, focus)? {
            [] => Ok(None),
            [Item::Node(node)] => Ok(Some(node)),
            _ => Err(Error::new("XPTY0004", "`is`, `<<` and `>>` need one node on each side")),
        };
        let nodes = operand(operands[0])?.zip(operand(operands[1])?);
        Ok(nodes.map(|(left, right)| comparison.allows(left.cmp(&right))).into_iter().collect())
    }
}
