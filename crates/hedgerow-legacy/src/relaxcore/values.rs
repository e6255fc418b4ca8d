//! A value of RELAX Core is one built-in type with facets: no list, no union and no exception.

use hedgerow_datatypes::{Builtin, Datatype};
use hedgerow_format::fitting::{Fitted, fit_literals};
use hedgerow_grammar::{Expr, ExprId, Grammar, Has, LossKind, Values};
use itertools::Itertools;

/// A type as it is written.
pub(super) struct Spelled {
    pub builtin: Builtin,
    /// Each with what it means, if it is a pattern of our own making.
    pub facets: Vec<(&'static str, String, Option<String>)>,
}

fn datatypes(grammar: &Grammar, id: ExprId) -> Option<Vec<&Datatype>> {
    let datatype = |leaf| if let Expr::Data(datatype) = &grammar[leaf] { Some(&**datatype) } else { None };
    grammar.is_one_value(id).then(|| grammar.leaves(id, Has::DATA).into_iter().map(datatype).collect())?
}

/// The value as one type, if it is one.
pub(super) fn spelled(grammar: &Grammar, id: ExprId) -> Option<Spelled> {
    if grammar.has(id, Has::TEXT) {
        return grammar.nullable(id).then(|| Spelled { builtin: Builtin::String, facets: Vec::new() });
    }
    let all = datatypes(grammar, id)?;
    let builtin = all.iter().map(|datatype| datatype.builtin()).all_equal_value().ok()?;
    let facets = match all[..] {
        [only] if only.literal().is_none() => {
            let facet = |(name, value): (_, String)| (name, value.clone(), only.meaning_of(&value).map(String::from));
            only.facets().into_iter().map(facet).collect_vec()
        }
        // A truth value cannot be enumerated, and a qualified name would need its prefix declared.
        _ if builtin == Builtin::Boolean || builtin.is_qualified() => return None,
        _ => all
            .iter()
            .map(|value| Some(("enumeration", value.literal()?.text().into(), None)))
            .collect::<Option<_>>()?,
    };
    // Two patterns in one type would be alternatives, where both must match.
    (facets.iter().filter(|facet| facet.0 == "pattern").count() < 2).then_some(Spelled { builtin, facets })
}

/// One type that has these values: just those where a pattern can say them.
pub(super) fn one_type(grammar: &mut Grammar, values: &mut Values, id: ExprId) -> Fitted {
    if spelled(grammar, id).is_some() {
        return id.into();
    }
    let strings = values.strings(grammar, id);
    if let Some(patterned) = strings.as_patterned() {
        let patterned = grammar.data(patterned);
        return fit_literals(grammar, patterned);
    }
    // No pattern says it, so it is widened to the primitive type that all members share, or else to any text.
    let common = datatypes(grammar, id)
        .and_then(|all| all.iter().map(|datatype| datatype.builtin().primitive()).all_equal_value().ok());
    let expr = common.map_or(ExprId::TEXT, |builtin| grammar.data(builtin.into()));
    Fitted {
        expr,
        loss: Some((LossKind::Datatype, "RELAX Core has no lists, unions or exceptions of datatypes".into())),
    }
}
