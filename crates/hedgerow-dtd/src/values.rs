//! The few types that a DTD has for attributes.

use hedgerow_datatypes::{Builtin, Datatype, Detached, Strings, Whitespace};
use hedgerow_grammar::{Expr, ExprId, Grammar, Has, Values};
use hedgerow_rewrite::separate::{AttributeUse, attribute_uses};
use hedgerow_xml::is_name_token;
use itertools::Itertools;
use rustc_hash::FxHashSet;

/// An attribute's type as a DTD spells it.
pub(crate) enum Spelled<'a> {
    Keyword(&'static str),
    Enumeration(Vec<&'a str>),
    /// With the keyword and the only value.
    Fixed(&'static str, &'a str),
}

fn datatype(grammar: &Grammar, id: ExprId) -> Option<&Datatype> {
    if let Expr::Data(datatype) = &grammar[grammar.peel(id)] { Some(datatype) } else { None }
}

/// The texts of the values, if the expression is a choice of values of string types.
fn texts(grammar: &Grammar, value: ExprId) -> Option<Vec<(Builtin, &str)>> {
    let text = |leaf| {
        datatype(grammar, leaf)
            .filter(|kind| kind.builtin().primitive() == Builtin::String && !kind.builtin().is_entity())
            .and_then(|kind| Some((kind.builtin(), kind.literal()?.text())))
    };
    grammar.is_one_value(value).then(|| grammar.leaves(value, Has::DATA).into_iter().map(text).collect())?
}

/// The attribute's type, if a DTD has just that.
pub(crate) fn spelled<'a>(grammar: &'a Grammar, attribute: &AttributeUse) -> Option<Spelled<'a>> {
    const KEYWORDS: [Builtin; 7] = [
        Builtin::Id,
        Builtin::IdRef,
        Builtin::IdRefs,
        Builtin::Entity,
        Builtin::Entities,
        Builtin::NmToken,
        Builtin::NmTokens,
    ];
    let value = attribute.value;
    let is_token = |(kind, text): &(Builtin, &str)| kind.whitespace() == Whitespace::Collapse && is_name_token(text);
    match (texts(grammar, value).as_deref(), datatype(grammar, value)) {
        // An attribute that is `#FIXED` may always be left out, so a required one cannot be written so.
        (Some(&[(Builtin::String, text)]), _) if !attribute.is_required => Some(Spelled::Fixed("CDATA", text)),
        (Some(texts), _) if texts.iter().all(is_token) => {
            Some(Spelled::Enumeration(texts.iter().map(|text| text.1).unique().collect()))
        }
        (Some(&[(Builtin::Token, text)]), _) if !attribute.is_required && text.split(' ').all(is_name_token) => {
            Some(Spelled::Fixed("NMTOKENS", text))
        }
        (_, Some(datatype)) if datatype.is_plain() && KEYWORDS.contains(&datatype.builtin()) => {
            Some(Spelled::Keyword(datatype.builtin().name()))
        }
        (_, datatype)
            if datatype.is_some_and(Datatype::is_universal)
                || (grammar.has(value, Has::TEXT) && grammar.nullable(value)) =>
        {
            Some(Spelled::Keyword("CDATA"))
        }
        _ => None,
    }
}

/// Whether it is a choice of literals in which none stands twice, so that its named parts can be written as they are.
pub(crate) fn is_plain_enumeration(grammar: &Grammar, value: ExprId) -> bool {
    let mut seen = FxHashSet::default();
    let mut pending = vec![value];
    while let Some(id) = pending.pop() {
        match &grammar[id] {
            Expr::Choice(_) | Expr::Noted(..) => pending.extend(grammar.operands(id)),
            Expr::Data(datatype) if datatype.literal().is_some_and(|literal| seen.insert(literal.text())) => {}
            _ => return false,
        }
    }
    true
}

/// The named parts of the enumerations in these attribute lists, and all that is inside those.
pub(crate) fn parts_of_enumerations(grammar: &Grammar, lists: impl Iterator<Item = ExprId>) -> FxHashSet<ExprId> {
    let values = lists.unique().flat_map(|list| attribute_uses(grammar, list)).map(|one| grammar.peel(one.value));
    let enumerations = values.unique().filter(|&value| is_plain_enumeration(grammar, value));
    let mut pending = enumerations.flat_map(|value| grammar.operands(value).to_vec()).collect_vec();
    let mut parts = FxHashSet::default();
    while let Some(id) = pending.pop() {
        if matches!(grammar[id], Expr::Noted(..)) {
            parts.insert(id);
        }
        pending.extend(grammar.operands(id));
    }
    parts
}

/// The least type of a DTD that includes the value.
pub(crate) fn widened(grammar: &mut Grammar, values: &mut Values, value: ExprId) -> ExprId {
    let strings = values.strings(grammar, value);
    // Under a DTD, only spaces stand between tokens.
    if strings
        .datatypes()
        .iter()
        .filter_map(|kind| kind.literal())
        .any(|value| value.text().contains(['\t', '\n', '\r']))
    {
        return ExprId::TEXT;
    }
    // The spellings of the values, if there are few enough to enumerate.
    let listed = match (texts(grammar, value), datatype(grammar, value)) {
        (Some(texts), _) => texts.into_iter().map(|text| text.1.trim_ascii().to_owned()).collect_vec(),
        (_, Some(kind)) if kind.builtin() == Builtin::Boolean => ["true", "false", "1", "0"]
            .into_iter()
            .filter(|text| strings.contains(text, &Detached))
            .map(String::from)
            .collect(),
        (_, Some(kind))
            if matches!(
                kind.builtin(),
                Builtin::Id | Builtin::IdRef | Builtin::IdRefs | Builtin::Entity | Builtin::Entities
            ) =>
        {
            return grammar.data(kind.builtin().into());
        }
        _ => Vec::new(),
    };
    if !listed.is_empty() && listed.iter().all(|text| is_name_token(text)) {
        let tokens = listed
            .iter()
            .filter_map(|text| Datatype::value(Builtin::Token, text, &Detached).ok())
            .map(|token| grammar.data(token))
            .collect_vec();
        return grammar.choice(tokens);
    }
    let includes = |builtin: &Builtin| Strings::from(Datatype::from(*builtin)).includes(&strings);
    [Builtin::NmToken, Builtin::NmTokens]
        .into_iter()
        .find(includes)
        .map_or(ExprId::TEXT, |builtin| grammar.data(builtin.into()))
}
