//! An expression as the members of a sequence, a choice or an interleave.

use hedgerow_grammar::{Expr, ExprId, Grammar, Occurs};
use itertools::Itertools;

use crate::items::named_type;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Operator {
    Seq,
    Choice,
    Interleave,
}

impl Operator {
    pub fn join(self, grammar: &mut Grammar, members: impl IntoIterator<Item = ExprId>) -> ExprId {
        match self {
            Operator::Seq => grammar.seq(members),
            Operator::Choice => grammar.choice(members),
            Operator::Interleave => grammar.interleave(members),
        }
    }

    /// The member that changes nothing.
    pub fn neutral(self) -> ExprId {
        if self == Operator::Choice { ExprId::NOT_ALLOWED } else { ExprId::EMPTY }
    }
}

#[derive(Clone)]
pub(super) struct List {
    pub operator: Operator,
    pub members: Vec<ExprId>,
}

impl List {
    /// `None` for another expression. Content that names its type counts as one leaf.
    pub fn of(grammar: &Grammar, id: ExprId) -> Option<Self> {
        let operator = match grammar[id] {
            Expr::Seq(_) if named_type(grammar, id).is_none() => Operator::Seq,
            Expr::Choice(_) => Operator::Choice,
            Expr::Interleave(_) => Operator::Interleave,
            _ => return None,
        };
        Some(Self { operator, members: grammar.operands(id).to_vec() })
    }

    /// The expression as a list with this operator, if need be as its only member.
    pub fn around(grammar: &Grammar, id: ExprId, operator: Operator) -> Self {
        let members = || Vec::from_iter((id != operator.neutral()).then_some(id));
        Self::of(grammar, id)
            .filter(|list| list.operator == operator)
            .unwrap_or_else(|| Self { operator, members: members() })
    }

    pub fn whole(&self, grammar: &mut Grammar) -> ExprId {
        self.operator.join(grammar, self.members.iter().copied())
    }

    pub fn part(&self, grammar: &mut Grammar, positions: &[usize]) -> ExprId {
        self.operator.join(grammar, positions.iter().map(|&at| self.members[at]))
    }

    /// The list with one part in the place of the members at these sorted positions, or at its end if there are none.
    /// For a choice it is just that part, since the other alternatives do not bear on it.
    pub fn with(&self, grammar: &mut Grammar, positions: &[usize], part: ExprId) -> ExprId {
        if self.operator == Operator::Choice {
            return part;
        }
        let others = self.members.iter().enumerate().filter(|(at, _)| positions.binary_search(at).is_err());
        let mut members = others.map(|(_, &member)| member).collect_vec();
        members.insert(positions.first().copied().unwrap_or(members.len()), part);
        self.operator.join(grammar, members)
    }
}

/// The body and the count of any expression. What is no repetition occurs once.
pub(super) fn counted(grammar: &Grammar, id: ExprId) -> (ExprId, Occurs) {
    if let Expr::Repeat(body, occurs) = grammar[id] { (body, occurs) } else { (id, Occurs::ONCE) }
}
