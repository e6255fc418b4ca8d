//! What a plain sample does without, where the grammar lets it.
//!
//! A person who writes a document names no type and makes nothing nil unless that is the only way, and puts nothing in
//! for a wildcard. Nor do they name an entity, which takes a DOCTYPE that many receivers refuse. So such parts weigh
//! more than the one that an element or an attribute counts, and the lightest match is the plainest.

use hedgerow_datatypes::Builtin;
use hedgerow_grammar::{Expr, ExprId, Grammar, Role};

/// An `xsi:type` or `xsi:nil` outweighs any content that is likely to stand in its place.
const WEIGHT_OF_XSI: u64 = 1000;
/// A name that is made up for a wildcard.
const WEIGHT_OF_A_STRANGER: u64 = 10;
/// A reference needs something to point at, and the name of an entity needs a DOCTYPE.
const WEIGHT_OF_A_REFERENCE: u64 = 3;

/// The facts about one grammar's expressions by which plain matches are chosen.
pub(super) struct Plainness {
    /// The weight of the lightest match of each expression.
    pub weights: Vec<Option<u64>>,
    /// Whether each match of the expression has an `xsi:type`, an `xsi:nil` or the name of an entity of its own.
    is_odd: Vec<bool>,
    /// Whether the expression has no elements and attributes but those of wildcards.
    is_wild: Vec<bool>,
    /// Whether the expression has an attribute that is an ID.
    has_id: Vec<bool>,
}

/// Whether a value, or that of an attribute, may have one of these types.
pub(super) fn may_have(grammar: &Grammar, part: ExprId, builtins: &[Builtin]) -> bool {
    match &grammar[part] {
        Expr::Data(datatype) => builtins.contains(&datatype.builtin()),
        Expr::Except(base, _) => may_have(grammar, *base, builtins),
        _ => grammar.iter_parts(part).any(|inner| may_have(grammar, inner, builtins)),
    }
}

/// Whether the expression is one attribute whose value may have one of these types.
pub(super) fn is_attribute_of(grammar: &Grammar, id: ExprId, builtins: &[Builtin]) -> bool {
    matches!(grammar[grammar.peel(id)], Expr::Attribute(..)) && may_have(grammar, id, builtins)
}

/// Whether the expression is all that a wildcard matches, with the declarations that it looks up.
pub(super) fn is_wildcard(grammar: &Grammar, id: ExprId) -> bool {
    matches!(grammar[id], Expr::Noted(note, _) if grammar[note].role == Role::Wildcard)
}

/// Whether the expression is an `xsi:type` or an `xsi:nil`.
pub(super) fn is_xsi(grammar: &Grammar, id: ExprId) -> bool {
    matches!(grammar[grammar.peel(id)], Expr::Attribute(names, _) if grammar[names].has_type_or_nil() && !grammar[names].is_wildcard())
}

/// Whether the expression is an element or an attribute that lists no name.
fn is_stranger(grammar: &Grammar, id: ExprId) -> bool {
    match grammar[id] {
        Expr::Element(rule) => grammar.label(rule).listed().next().is_none(),
        Expr::Attribute(names, _) => grammar[names].listed().next().is_none(),
        _ => false,
    }
}

impl Plainness {
    pub fn new(grammar: &Grammar) -> Self {
        let entities = [Builtin::Entity, Builtin::Entities];
        let references = [[Builtin::IdRef, Builtin::IdRefs], entities].concat();
        let weights = grammar.costs_by(|leaf| match leaf {
            _ if is_xsi(grammar, leaf) => WEIGHT_OF_XSI,
            _ if is_stranger(grammar, leaf) => WEIGHT_OF_A_STRANGER,
            _ if is_attribute_of(grammar, leaf, &references) => WEIGHT_OF_A_REFERENCE,
            _ => 1,
        });
        let (mut is_odd, mut is_wild, mut has_id) = (Vec::new(), Vec::new(), Vec::new());
        // Each expression comes after its parts.
        for (id, expr) in grammar.exprs() {
            let parts = || grammar.operands(id).iter().map(|part| part.index());
            is_odd.push(match expr {
                Expr::Attribute(..) => is_xsi(grammar, id) || is_attribute_of(grammar, id, &entities),
                Expr::Repeat(_, occurs) if occurs.min == 0 => false,
                Expr::Choice(_) => parts().all(|part| is_odd[part]),
                _ => parts().any(|part| is_odd[part]),
            });
            has_id.push(match expr {
                Expr::Attribute(..) => may_have(grammar, id, &[Builtin::Id]),
                _ => parts().any(|part| has_id[part]),
            });
            is_wild.push(match expr {
                Expr::Element(_) | Expr::Attribute(..) => is_stranger(grammar, id),
                // Where that only stands for all declared elements, as `ANY` in a DTD does, they are its usual content.
                _ if is_wildcard(grammar, id) => grammar.origin.interprets_xsi,
                _ => parts().next().is_some() && parts().all(|part| is_wild[part]),
            });
        }
        Self { weights, is_odd, is_wild, has_id }
    }

    /// Whether a plain sample has the part only where it must.
    pub fn is_shunned(&self, id: ExprId) -> bool {
        self.is_odd[id.index()] || self.is_wild[id.index()]
    }

    /// Of the members of a wildcard, the one for a made-up name, unless that must name a type. It shows a reader that
    /// anything may stand there, which some declared element would not.
    pub fn stranger_in(&self, grammar: &Grammar, wildcard: ExprId) -> Option<ExprId> {
        let members = if self.is_wild(wildcard) { grammar.operands(grammar.peel(wildcard)) } else { &[] };
        let is_light = |member: ExprId| self.weights[member.index()].is_some_and(|weight| weight < WEIGHT_OF_XSI);
        members
            .iter()
            .copied()
            .find(|&member| grammar.rule_of(member).is_some() && is_stranger(grammar, member) && is_light(member))
    }

    /// Whether each match of the content has an `xsi:type`, an `xsi:nil` or the name of an entity.
    pub fn is_odd(&self, content: ExprId) -> bool {
        self.is_odd[content.index()]
    }

    /// Whether the part of a sequence has an ID attribute, and so has an earlier part.
    pub fn follows_an_id(&self, grammar: &Grammar, sequence: ExprId, part: ExprId) -> bool {
        let mut earlier = grammar.operands(sequence).iter().take_while(|&&other| other != part);
        self.has_id[part.index()]
            && matches!(grammar[sequence], Expr::Seq(_))
            && earlier.any(|other| self.has_id[other.index()])
    }

    /// Whether the part is a wildcard, with the declarations that it looks up.
    pub fn is_wild(&self, id: ExprId) -> bool {
        self.is_wild[id.index()]
    }
}
