//! XSD has no exceptions, and its lists have one item type. Bounds or a pattern say the rest wherever they can.

use hedgerow_conditions::exception_test;
use hedgerow_datatypes::{Builtin, Datatype, Strings, Whitespace};
use hedgerow_grammar::{Budget, Expr, ExprId, Grammar, Has, LossKind, Occurs, Values};
use hedgerow_rewrite::values::{blank, divide, members};
use itertools::Itertools;

use crate::fitting::Fitted;
use crate::xsd::model::Version;

const EXCEPTION_STEPS: u64 = 4_000_000;

/// The test and the sentence of an `xs:assertion` that says the exception, if it takes a few values out of one datatype.
pub(in crate::xsd) fn as_assertion(grammar: &Grammar, id: ExprId) -> Option<(String, String)> {
    let Expr::Except(base, except) = grammar[id] else { return None };
    let datatype = |leaf| if let Expr::Data(datatype) = &grammar[leaf] { Some(&**datatype) } else { None };
    let excepted: Vec<_> = grammar.leaves(except, Has::DATA).into_iter().map(datatype).collect::<Option<_>>()?;
    exception_test(datatype(base).filter(|_| grammar.is_one_value(except))?, &excepted)
}

pub(super) fn fit_value(grammar: &mut Grammar, id: ExprId, version: Version) -> Fitted {
    if let Expr::Except(base, except) = grammar[id]
        && let Some(ranges) = as_ranges(grammar, base, &Values::default().strings(grammar, except))
    {
        return ranges.into();
    }
    match grammar[id] {
        _ if version == Version::V1_1 && as_assertion(grammar, id).is_some() => id.into(),
        Expr::List(tokens) => list(grammar, id, tokens),
        Expr::Except(base, except) => exception(grammar, base, except),
        Expr::Attribute(names, value) if grammar.has(value, Has::TEXT) && !grammar.nullable(value) => {
            let mut filled = Datatype::from(Builtin::Token);
            _ = filled.restrict("minLength", "1");
            let filled = grammar.data(filled);
            grammar.attribute(names, filled).into()
        }
        _ => id.into(),
    }
}

fn as_ranges(grammar: &mut Grammar, base: ExprId, excepted: &Strings) -> Option<ExprId> {
    let Expr::Data(datatype) = &grammar[base] else { return None };
    let ranges = datatype.ranges_without(excepted)?.into_iter().map(|range| grammar.data(range)).collect_vec();
    Some(grammar.choice(ranges))
}

/// The value, restricted by a pattern on its collapsed text.
fn with_pattern(grammar: &mut Grammar, value: ExprId, pattern: &str, meant: &Strings) -> Option<ExprId> {
    let mut token = Datatype::from(Builtin::Token);
    token.restrict_by(pattern, Some(&meant.in_words())).ok()?;
    let token = grammar.data(token);
    Some(grammar.both(value, token))
}

/// The kinds of token in a list, and how many tokens it can have.
fn items(grammar: &Grammar, tokens: ExprId, found: &mut Vec<ExprId>) -> Occurs {
    if grammar.is_one_value(tokens) {
        found.push(tokens);
        return Occurs::ONCE;
    }
    let lengths = grammar.operands(tokens).iter().map(|&part| items(grammar, part, found));
    match grammar[tokens] {
        Expr::Choice(_) => lengths.reduce(Occurs::hull).unwrap_or(Occurs::ONCE),
        Expr::Repeat(_, occurs) => lengths.fold(Occurs::ONCE, |_, body| body.times(occurs)),
        _ => lengths.fold(Occurs::new(0, Some(0)), Occurs::plus),
    }
}

fn list(grammar: &mut Grammar, id: ExprId, tokens: ExprId) -> Fitted {
    let mut kinds = Vec::new();
    let length = items(grammar, tokens, &mut kinds);
    let item = grammar.choice(kinds);
    // One token of a list type is one item. Facets that this drops come back below, as a pattern.
    let item = grammar.rewrite(item, &mut Default::default(), &mut |grammar, part| match grammar[part].clone() {
        Expr::Data(datatype) => Some(datatype.builtin().item().map_or(part, |item| grammar.data(item.into()))),
        _ => None,
    });
    if length.max == Some(0) {
        return blank(grammar).into();
    }
    let repeated = grammar.repeat(item, length);
    let (plain, values) = (grammar.list(repeated), &mut Values::default());
    let wanted = values.strings(grammar, id);
    if plain == id || wanted.includes(&values.strings(grammar, plain)) {
        return plain.into();
    }
    let patterned = wanted.pattern(true).and_then(|pattern| with_pattern(grammar, plain, &pattern, &wanted));
    let loss = patterned
        .is_none()
        .then(|| (LossKind::Datatype, "the items of a list can only have one type, in any order".into()));
    Fitted { expr: patterned.unwrap_or(plain), loss }
}

fn exception(grammar: &mut Grammar, base: ExprId, except: ExprId) -> Fitted {
    let (values, mut is_exact) = (&mut Values::default(), true);
    let budget = &mut Budget::new(EXCEPTION_STEPS);
    let (excepted, bases) = (values.strings(grammar, except), members(grammar, base));
    let mut fit = |member: ExprId| {
        let (inside, outside) = divide(grammar, values, member, except, budget);
        if inside == ExprId::NOT_ALLOWED || outside == ExprId::NOT_ALLOWED {
            return outside;
        } else if let Some(ranges) = as_ranges(grammar, member, &excepted) {
            return ranges;
        }
        let (own, allowed) = (values.strings(grammar, member), Strings::any().except(excepted.clone()));
        let meant = own.clone().except(excepted.clone());
        let collapses = own.ignores_whitespace() && excepted.ignores_whitespace();
        let restricted = match grammar[member].clone() {
            Expr::Data(datatype)
                if datatype.literal().is_none()
                    && datatype.builtin().whitespace()
                        == if collapses { Whitespace::Collapse } else { Whitespace::Preserve } =>
            {
                let mut restricted = Datatype::clone(&datatype);
                allowed
                    .pattern(collapses)
                    .and_then(|pattern| restricted.restrict_by(&pattern, Some(&meant.in_words())).ok())
                    .map(|()| grammar.data(restricted))
            }
            Expr::List(_) | Expr::Except(..) if collapses => {
                allowed.pattern(true).and_then(|pattern| with_pattern(grammar, member, &pattern, &meant))
            }
            _ => None,
        };
        let restricted = restricted.or_else(|| meant.as_patterned().map(|datatype| grammar.data(datatype)));
        is_exact &= restricted.is_some();
        restricted.unwrap_or(member)
    };
    let parts = bases.into_iter().map(&mut fit).collect_vec();
    Fitted {
        expr: grammar.choice(parts),
        loss: (!is_exact).then(|| (LossKind::Datatype, "no pattern leaves out just these values".into())),
    }
}
