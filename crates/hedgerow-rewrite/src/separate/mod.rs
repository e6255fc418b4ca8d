//! Takes a model apart into attributes, text and children that do not depend on each other, as XSD and DTDs need.

mod attribute_list;
mod attributes;
mod groups;
mod interleave;
mod overlaps;
mod wildcards;

use hedgerow_grammar::{ExprId, Grammar, Has, LossKind, Memo, RuleId};

pub use attribute_list::{AttributeUse, attribute_uses, attribute_uses_where, last_attribute_use};
pub use attributes::Attributes;
pub use interleave::{expand_interleaves, free_interleaves, relax_interleaves};
pub use wildcards::join_wildcards;

pub use crate::determinize::any_order;
use crate::{Rewriting, Suspect};

/// A model in three independent parts.
#[derive(Clone, Copy, Debug)]
pub struct Shape {
    /// A plain list of attributes: each required, optional, or a starred wildcard.
    pub attributes: ExprId,
    /// Whether text may stand anywhere among the children.
    pub is_mixed: bool,
    /// The children, or the value.
    pub children: ExprId,
}

impl Shape {
    /// The model as one expression.
    pub fn model(self, grammar: &mut Grammar) -> ExprId {
        let children = if self.is_mixed { grammar.interleave([ExprId::TEXT, self.children]) } else { self.children };
        grammar.seq([self.attributes, children])
    }

    /// Makes this the owner's model, which must not accept less than the old one.
    pub fn commit(self, work: &mut Rewriting, owner: Option<RuleId>, suspects: Vec<Suspect>) {
        let model = self.model(&mut work.grammar);
        work.widen(owner, model, suspects);
    }
}

/// Where there are both elements and text, allows text everywhere and leaves only elements as the children.
pub fn mixed(work: &mut Rewriting, owner: Option<RuleId>, shape: &mut Shape) {
    let grammar = &mut work.grammar;
    if grammar.has(shape.children, Has::ELEMENTS) && grammar.has(shape.children, Has::TEXT | Has::DATA) {
        let message = match grammar.has(shape.children, Has::DATA) {
            true => "the content is either a typed value or elements, but became text mixed with elements",
            false => "text is allowed in some places only, but became allowed everywhere",
        };
        let span = owner.map(|rule| grammar[rule].span).unwrap_or_default();
        (shape.is_mixed, shape.children) =
            (true, grammar.without(shape.children, Has::TEXT | Has::DATA, &mut Memo::default()));
        shape.commit(work, owner, vec![Suspect::new(LossKind::MixedContent, span, message)]);
    }
}
