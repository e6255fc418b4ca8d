//! Values and bounds within what Jing can load.

use hedgerow_datatypes::{Builtin, Datatype, Detached, Pattern};
use hedgerow_format::fitting::{Fitted, entity_by_pattern, is_entity_value};
use hedgerow_grammar::{Expr, ExprId, Grammar, LossKind, Memo};
use hedgerow_rewrite::values::members;
use itertools::Itertools;

/// Java's calendar ends in the year 292,278,994.
const LONGEST_YEAR: usize = 8;

/// Java's calendar also has no hour 24, no zone west of -13:00, and other leap years before the year 1.
fn is_held(builtin: Builtin, text: &str) -> bool {
    if !(Builtin::DateTime..=Builtin::GMonth).contains(&builtin) {
        return true;
    }
    let year = text.trim_start_matches('-').split(|character: char| !character.is_ascii_digit()).next();
    let zone = text.get(text.len().saturating_sub(6)..).and_then(|end| end.strip_prefix('-'));
    year.unwrap_or_default().len() <= LONGEST_YEAR
        && !text.contains("24:00:00")
        && zone.filter(|zone| zone.contains(':')).is_none_or(|zone| zone <= "13:00")
        && !(text.starts_with('-') && !text.starts_with("--") && text.contains("-02-29"))
}

/// The value in a spelling that Jing takes.
fn respelled(builtin: Builtin, text: &str) -> Option<String> {
    if is_held(builtin, text) {
        return Some(text.into());
    }
    let value = Datatype::value(builtin, text, &Detached).ok()?;
    value.canonical(text).filter(|canonical| is_held(builtin, canonical) && value.accepts(canonical, &Detached))
}

fn for_jing(pattern: &str) -> Option<String> {
    Pattern::new(pattern).ok()?.for_jing()
}

fn is_misread(datatype: &Datatype) -> bool {
    datatype.has_patterns()
        && datatype.facets().iter().any(|(name, text)| *name == "pattern" && for_jing(text).is_some())
}

/// Whether Jing would not load it.
pub(super) fn needs_fitting(datatype: &Datatype) -> bool {
    let builtin = datatype.builtin();
    let has_odd_bound = || datatype.facets().iter().any(|(name, text)| *name != "pattern" && !is_held(builtin, text));
    is_entity_value(datatype)
        || builtin.is_ordered()
            && datatype.literal().map_or_else(has_odd_bound, |value| !is_held(builtin, value.text()))
}

/// Whether it is a datatype that Jing would not load, or would misread.
pub(super) fn is_unfit(expr: &Expr) -> bool {
    matches!(expr, Expr::Data(datatype) if needs_fitting(datatype) || is_misread(datatype))
}

fn fit_datatype(grammar: &mut Grammar, datatype: &Datatype) -> Fitted {
    if is_entity_value(datatype) {
        return entity_by_pattern(grammar, datatype);
    }
    let builtin = datatype.builtin();
    let mut fitted = Datatype::from(builtin);
    let mut loss = None;
    for (name, text) in
        datatype.literal().map_or_else(|| datatype.facets(), |value| vec![("value", value.text().into())])
    {
        let held = if name == "pattern" {
            Some(for_jing(&text).unwrap_or_else(|| text.clone()))
        } else {
            respelled(builtin, &text)
        };
        match held {
            Some(text) if name == "value" => fitted = Datatype::value(builtin, &text, &Detached).unwrap_or(fitted),
            // It was a facet of this very type.
            Some(portable) if name == "pattern" => _ = fitted.restrict_by(&portable, datatype.meaning_of(&text)),
            Some(text) => _ = fitted.restrict(name, &text),
            None => loss = Some((LossKind::Datatype, format!("the {name} {text} is beyond Jing's calendar"))),
        }
    }
    Fitted { expr: grammar.data(fitted), loss }
}

pub(super) fn fit_literals(grammar: &mut Grammar, id: ExprId) -> Fitted {
    match grammar[id].clone() {
        Expr::Data(datatype) if is_unfit(&grammar[id]) => {
            let fitted = fit_datatype(grammar, &datatype);
            Fitted { expr: grammar.at(fitted.expr, grammar.span(id)), ..fitted }
        }
        // What is excepted must not be widened, so a member that cannot be kept is left out.
        Expr::Except(base, excepted) => {
            let mut loss = None;
            let mut fit_member = |grammar: &mut Grammar, member| {
                let mut own_loss = None;
                let fitted = grammar.rewrite(member, &mut Memo::default(), &mut |grammar, part| {
                    let fitted = matches!(grammar[part], Expr::Data(_)).then(|| fit_literals(grammar, part))?;
                    own_loss = own_loss.take().or(fitted.loss);
                    Some(fitted.expr)
                });
                let kept = if own_loss.is_some() { ExprId::NOT_ALLOWED } else { fitted };
                loss = loss.take().or(own_loss);
                kept
            };
            let before = members(grammar, excepted);
            let after = before.iter().map(|&member| fit_member(grammar, member)).collect_vec();
            let excepted = if after == before { excepted } else { grammar.choice(after) };
            Fitted { expr: grammar.except(base, excepted), loss }
        }
        _ => id.into(),
    }
}
