//! XSD's datatypes have no exceptions, and their lists have one item type. Bounds or a pattern say the rest wherever they can.

use hedgerow_datatypes::{Builtin, Datatype, Strings, Whitespace};
use hedgerow_grammar::{Budget, Expr, ExprId, Grammar, LossKind, Occurs, Values, budgets};
use hedgerow_rewrite::values::{blank, divide, members};
use itertools::Itertools;

use super::Fitted;

/// The part without an exception or a list of unlike items. An exception that no range says stays if it `is_kept`.
pub fn fit_value(grammar: &mut Grammar, id: ExprId, is_kept: impl Fn(&Grammar) -> bool) -> Fitted {
    match grammar[id] {
        Expr::List(tokens) => list(grammar, id, tokens),
        Expr::Except(base, except) => match as_ranges(grammar, base, &Values::default().strings(grammar, except)) {
            Some(ranges) => ranges.into(),
            None if is_kept(grammar) => id.into(),
            None => exception(grammar, base, except),
        },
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

/// The list as a repetition of one choice of items, with a pattern for their order if they have one.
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
    let plain = grammar.list(repeated);
    let values = &mut Values::default();
    let wanted = values.strings(grammar, id);
    if plain == id || wanted.includes(&values.strings(grammar, plain)) {
        return plain.into();
    }
    let patterned =
        wanted.pattern(Whitespace::Collapse).and_then(|pattern| with_pattern(grammar, plain, &pattern, &wanted));
    let loss = patterned
        .is_none()
        .then(|| (LossKind::Datatype, "the items of a list can only have one type, in any order".into()));
    Fitted { expr: patterned.unwrap_or(plain), loss }
}

/// The pattern of a built-in type with blanks around it, if that matches just these strings. It reads far better than
/// what an automaton gives.
fn usual_spelling(set: &Strings) -> Option<String> {
    let pattern = format!(r"\s*({})\s*", set.datatypes().into_iter().exactly_one().ok()?.builtin().spelling()?);
    let mut spelled = Datatype::from(Builtin::String);
    spelled.restrict("pattern", &pattern).ok()?;
    let spelled = Strings::from(spelled);
    (set.includes(&spelled) && spelled.includes(set)).then_some(pattern)
}

/// A string type for the strings that are in both sets. A pattern for each is far shorter than one for the two together.
fn by_two_patterns(first: &Strings, second: &Strings) -> Option<Datatype> {
    let mut datatype = Datatype::from(Builtin::String);
    for set in [first, second] {
        datatype
            .restrict_by(&usual_spelling(set).or_else(|| set.pattern(Whitespace::Preserve))?, Some(&set.in_words()))
            .ok()?;
    }
    Some(datatype)
}

/// The values of `base` that are not excepted, without an exception. A member for which nothing says that stays whole,
/// as a loss.
fn exception(grammar: &mut Grammar, base: ExprId, except: ExprId) -> Fitted {
    let values = &mut Values::default();
    let mut is_exact = true;
    let budget = &mut Budget::new(budgets::VALUE_EXCEPTION);
    let excepted = values.strings(grammar, except);
    let bases = members(grammar, base);
    let mut fit = |member: ExprId| {
        let (inside, outside) = divide(grammar, values, member, except, budget);
        // A member that is excepted wholly, or not at all, needs no restriction.
        if inside == ExprId::NOT_ALLOWED || outside == ExprId::NOT_ALLOWED {
            return outside;
        } else if let Some(ranges) = as_ranges(grammar, member, &excepted) {
            return ranges;
        }
        let own = values.strings(grammar, member);
        let allowed = Strings::any().except(excepted.clone());
        let meant = own.clone().except(excepted.clone());
        let collapses = own.ignores_whitespace() && excepted.ignores_whitespace();
        let whitespace = if collapses { Whitespace::Collapse } else { Whitespace::Preserve };
        // The member keeps its type if a pattern on that sees the text as the exception does.
        let restricted = match grammar[member].clone() {
            Expr::Data(datatype) if datatype.literal().is_none() && datatype.builtin().whitespace() == whitespace => {
                let mut restricted = Datatype::clone(&datatype);
                allowed
                    .pattern(whitespace)
                    .and_then(|pattern| restricted.restrict_by(&pattern, Some(&meant.in_words())).ok())
                    .map(|()| grammar.data(restricted))
            }
            Expr::List(_) | Expr::Except(..) if collapses => allowed
                .pattern(Whitespace::Collapse)
                .and_then(|pattern| with_pattern(grammar, member, &pattern, &meant)),
            _ => None,
        };
        // Failing that, it becomes a string type, and the pattern says everything.
        let restricted = restricted.or_else(|| meant.as_patterned().map(|datatype| grammar.data(datatype)));
        let restricted = restricted.or_else(|| by_two_patterns(&own, &allowed).map(|datatype| grammar.data(datatype)));
        is_exact &= restricted.is_some();
        restricted.unwrap_or(member)
    };
    let parts = bases.into_iter().map(&mut fit).collect_vec();
    Fitted {
        expr: grammar.choice(parts),
        loss: (!is_exact).then(|| (LossKind::Datatype, "no pattern leaves out just these values".into())),
    }
}
