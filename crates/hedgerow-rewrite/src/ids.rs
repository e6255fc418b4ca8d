//! IDs and their references. `ID` and `IDREF` have just the strings of `NCName`, but each also makes a *demand* on the
//! document: to be unique, or to have a target. A grammar cannot see that, so passes must take care not to let one of
//! these types stand in for a plain name.

use std::borrow::Cow;

use hedgerow_datatypes::{Builtin, Datatype, Detached, Difference};
use hedgerow_grammar::{Expr, ExprId, Grammar, Has, Memo, Occurs, Values};

/// The types that make a demand.
pub const DEMANDING: [Builtin; 3] = [Builtin::Id, Builtin::IdRef, Builtin::IdRefs];
/// The pattern that narrows `NMTOKENS` to the strings of `IDREFS`.
pub const NAMES_WITHOUT_COLON: &str = r"[\i-[:]][\c-[:]]*( [\i-[:]][\c-[:]]*)*";

/// Whether the type stands anywhere in a value.
fn holds(grammar: &Grammar, value: ExprId, builtin: Builtin) -> bool {
    matches!(&grammar[value], Expr::Data(datatype) if datatype.builtin() == builtin)
        || grammar.has(value, Has::DATA) && grammar.iter_parts(value).any(|part| holds(grammar, part, builtin))
}

/// The type of a leaf, if it makes a demand.
fn demand(expr: &Expr) -> Option<Builtin> {
    let Expr::Data(datatype) = expr else { return None };
    DEMANDING.into_iter().find(|&builtin| builtin == datatype.builtin())
}

/// Whether the grammar may have an ID or a reference.
pub fn has_demands(grammar: &Grammar) -> bool {
    grammar.exprs().any(|(_, expr)| demand(expr).is_some())
}

/// Whether the value may be an ID.
pub fn holds_id(grammar: &Grammar, value: ExprId) -> bool {
    holds(grammar, value, Builtin::Id)
}

/// The expression with plain names for IDs that share a choice with other names, and for references that share one with
/// entities. The first member of a union that matches would make its demand. Listed values can go first, and do no harm.
pub fn without_ambiguous_ids(grammar: &mut Grammar, id: ExprId, memo: &mut Memo) -> ExprId {
    grammar.rewrite(id, memo, &mut |grammar, part| {
        if !grammar.has(part, Has::DATA | Has::ATTRIBUTES) {
            return Some(part);
        }
        // Until a whole value is reached, the walk goes on into the parts.
        let members = grammar.is_one_value(part).then(|| grammar.leaves(part, Has::DATA))?;
        if !DEMANDING.into_iter().any(|builtin| holds(grammar, part, builtin)) {
            return Some(part);
        }
        let has_entities = |&member: &ExprId| Values::default().strings(grammar, member).mentions_entities();
        let has_references =
            |&member: &ExprId| holds(grammar, member, Builtin::IdRef) || holds(grammar, member, Builtin::IdRefs);
        if members.iter().any(has_references) && members.iter().any(has_entities) {
            return Some(ids_and_references_as_names(grammar, part));
        }
        let (ids, others): (Vec<_>, Vec<_>) = members.into_iter().partition(|&member| holds_id(grammar, member));
        let has_names = |&other: &ExprId| {
            let names = Values::default().strings(grammar, other).intersect(Datatype::from(Builtin::NcName).into());
            !matches!(&grammar[other], Expr::Data(datatype) if datatype.literal().is_some())
                && names.example() != Difference::None
        };
        Some(if !ids.is_empty() && others.iter().any(has_names) { ids_as_names(grammar, part) } else { part })
    })
}

/// A value that is part of all these others, with no demand that one of them does not make.
pub(crate) fn with_shared_demands(grammar: &mut Grammar, value: ExprId, others: &[ExprId]) -> ExprId {
    let is_added = |&builtin: &Builtin| {
        holds(grammar, value, builtin) && !others.iter().all(|&other| holds(grammar, other, builtin))
    };
    if DEMANDING.iter().any(is_added) { ids_and_references_as_names(grammar, value) } else { value }
}

/// The grammar with one more string for each of these types, so that a comparison tells them from plain names.
pub(crate) fn with_marked_demands(grammar: &Grammar) -> Cow<'_, Grammar> {
    if !has_demands(grammar) {
        return Cow::Borrowed(grammar);
    }
    let mut marked = grammar.clone();
    let memo = &mut Memo::default();
    marked.map_models(|grammar, model| {
        grammar.rewrite(model, memo, &mut |grammar, id| {
            let mark =
                Datatype::value(Builtin::Token, &format!("#{}", demand(&grammar[id])?.name()), &Detached).ok()?;
            let mark = grammar.data(mark);
            Some(grammar.choice([id, mark]))
        })
    });
    Cow::Owned(marked)
}

/// The types that become plain names.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Dropped {
    Ids,
    IdsAndReferences,
}

/// The value with plain names for its IDs.
pub fn ids_as_names(grammar: &mut Grammar, value: ExprId) -> ExprId {
    as_names(grammar, value, Dropped::Ids)
}

/// The value with plain names for its IDs and for its references.
pub fn ids_and_references_as_names(grammar: &mut Grammar, value: ExprId) -> ExprId {
    as_names(grammar, value, Dropped::IdsAndReferences)
}

fn as_names(grammar: &mut Grammar, value: ExprId, dropped: Dropped) -> ExprId {
    grammar.rewrite(value, &mut Memo::default(), &mut |grammar, id| match &grammar[id] {
        // A list cannot stand in an exception, so the walk does not go on in there.
        Expr::Except(..) => {
            Some(grammar.rewrite_up(id, &mut Memo::default(), &mut |grammar, part| plain_name(grammar, part, dropped)))
        }
        Expr::Data(datatype)
            if dropped == Dropped::IdsAndReferences && datatype.builtin() == Builtin::IdRefs && datatype.is_plain() =>
        {
            let name = grammar.data(Builtin::NcName.into());
            let names = grammar.repeat(name, Occurs::PLUS);
            Some(grammar.list(names))
        }
        Expr::Data(_) => Some(plain_name(grammar, id, dropped)),
        _ => None,
    })
}

/// One datatype with the same strings as a leaf, and without its demand.
fn plain_name(grammar: &mut Grammar, id: ExprId, dropped: Dropped) -> ExprId {
    let Expr::Data(datatype) = grammar[id].clone() else { return id };
    match datatype.builtin() {
        Builtin::IdRef | Builtin::IdRefs if dropped == Dropped::Ids => id,
        Builtin::Id | Builtin::IdRef => grammar.data(datatype.rebased(Builtin::NcName)),
        // `NMTOKENS` is the one list type that can take over the facets, but its tokens are wider than names.
        Builtin::IdRefs => {
            let mut tokens = datatype.rebased(Builtin::NmTokens);
            // The pattern is fixed and well formed.
            _ = tokens.restrict_by(NAMES_WITHOUT_COLON, Some("names without a colon"));
            grammar.data(tokens)
        }
        _ => id,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_list_stands_in_an_exception_at_any_depth() {
        let grammar = &mut Grammar::default();
        let references = grammar.data(Builtin::IdRefs.into());
        let word = grammar.data(Builtin::Language.into());
        let exception = grammar.except(references, word);
        let value = grammar.optional(exception);
        ids_and_references_as_names(grammar, value);
        assert!(grammar.exprs().all(|(_, expr)| !matches!(expr, Expr::List(_))));
    }
}
