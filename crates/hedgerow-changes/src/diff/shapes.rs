//! Numbers expressions so that those which are written alike in both versions have one number.
//!
//! Ids cannot serve for that, because each version has its own rules and notes.

use std::mem::{Discriminant, discriminant};

use hedgerow_grammar::{Expr, ExprId, Grammar, Occurs, OrderedSet};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::items::{Depth, Item, items, named_type};
use crate::versions::{Identity, identity};

#[derive(PartialEq, Eq, Hash)]
enum Shape {
    /// An element, an attribute or a definition, whatever it holds.
    Named(Vec<Item>, Option<Identity>),
    Datatype(ExprId),
    /// An operator, its count if it has one, and the numbers of its parts.
    Operator(Discriminant<Expr>, Option<Occurs>, Vec<usize>),
}

#[derive(Default)]
pub(super) struct Shapes {
    shapes: OrderedSet<Shape>,
    known: FxHashMap<ExprId, usize>,
}

impl Shapes {
    pub fn of(&mut self, grammar: &Grammar, id: ExprId) -> usize {
        if let Some(&known) = self.known.get(&id) {
            return known;
        }
        let expr = &grammar[id];
        let is_named = matches!(expr, Expr::Element(_) | Expr::Attribute(..) | Expr::Noted(..));
        let shape = match expr {
            _ if is_named || named_type(grammar, id).is_some() => {
                Shape::Named(items(grammar, id, Depth::Own).into_iter().collect(), identity(grammar, id))
            }
            Expr::Data(_) => Shape::Datatype(id),
            _ => {
                let mut parts = grammar.parts(id).into_iter().map(|part| self.of(grammar, part)).collect_vec();
                // The order of these members means nothing.
                if matches!(expr, Expr::Choice(_) | Expr::Interleave(_)) {
                    parts.sort_unstable();
                }
                let occurs = if let Expr::Repeat(_, occurs) = expr { Some(*occurs) } else { None };
                Shape::Operator(discriminant(expr), occurs, parts)
            }
        };
        let number = self.shapes.insert_full(shape).0;
        *self.known.entry(id).or_insert(number)
    }
}
