//! From expressions over data to the sets of strings that they match.

use hedgerow_datatypes::{Regular, Strings};
use rustc_hash::FxHashMap;

use super::{Expr, ExprId, Grammar, Has};

/// The sets of strings of one grammar's expressions, as far as they were asked for.
#[derive(Clone, Debug, Default)]
pub struct Values(FxHashMap<ExprId, Strings>);

impl Values {
    /// The strings that match an expression without elements or attributes.
    pub fn strings(&mut self, grammar: &Grammar, id: ExprId) -> Strings {
        if let Some(known) = self.0.get(&id) {
            return known.clone();
        }
        let strings = match &grammar[id] {
            _ if grammar.has(id, Has::TEXT) && grammar.nullable(id) => Strings::any(),
            Expr::Chars => Strings::any().except(Strings::blank()),
            Expr::Empty => Strings::blank(),
            Expr::Data(datatype) => (**datatype).clone().into(),
            Expr::List(tokens) => Strings::list(self.tokens(grammar, *tokens)),
            Expr::Except(base, except) => self.strings(grammar, *base).except(self.strings(grammar, *except)),
            expr => {
                // Outside a list, a value cannot be repeated or stand in a group with another. So the strings are those
                // of any one operand, and an optional value also matches blank text.
                let blank = matches!(expr, Expr::Repeat(..)).then(Strings::blank);
                Strings::union(grammar.operands(id).iter().map(|&part| self.strings(grammar, part)).chain(blank))
            }
        };
        self.0.insert(id, strings.clone());
        strings
    }

    /// The content of a list, as a regular expression over the sets that each token must be in.
    fn tokens(&mut self, grammar: &Grammar, id: ExprId) -> Regular<Strings> {
        if grammar.is_one_value(id) {
            return Regular::Leaf(self.strings(grammar, id));
        }
        let mut parts: Vec<_> = grammar.operands(id).iter().map(|&part| self.tokens(grammar, part)).collect();
        match grammar[id] {
            Expr::Repeat(_, occurs) => Regular::Repeat(Box::new(parts.swap_remove(0)), occurs),
            Expr::Noted(..) => parts.swap_remove(0),
            Expr::Choice(_) => Regular::Choice(parts),
            _ => Regular::Seq(parts),
        }
    }
}

impl Grammar {
    /// Whether the expression is a value or a choice of values.
    pub fn is_one_value(&self, id: ExprId) -> bool {
        match &self[id] {
            _ if !self.has(id, Has::DATA) || self.has(id, Has::ELEMENTS | Has::ATTRIBUTES | Has::TEXT) => false,
            Expr::Seq(_) | Expr::Interleave(_) | Expr::Repeat(..) => false,
            _ => self.operands(id).iter().all(|&part| self.is_one_value(part)),
        }
    }
}
