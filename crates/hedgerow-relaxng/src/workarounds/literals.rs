//! The datatypes of a grammar within what Jing can load, and reads rightly.

use hedgerow_datatypes::{Datatype, Detached, Pattern};
use hedgerow_format::fitting::{Fitted, each_part, entity_by_pattern, is_entity_value};
use hedgerow_grammar::{Expr, ExprId, Grammar, LossKind, Memo};
use hedgerow_rewrite::Rewriting;
use hedgerow_rewrite::values::members;
use itertools::Itertools;

use super::calendar::{is_in_calendar, respelled};

fn for_jing(pattern: &str) -> Option<String> {
    Pattern::new(pattern).ok()?.for_jing()
}

/// Whether Jing would refuse the datatype, or misread it.
pub(super) fn needs_fitting(datatype: &Datatype) -> bool {
    let builtin = datatype.builtin();
    let is_unfit = |(name, text): &(&str, String)| match *name {
        "pattern" => for_jing(text).is_some(),
        _ => !is_in_calendar(builtin, text),
    };
    match datatype.literal() {
        Some(value) => is_entity_value(datatype) || !is_in_calendar(builtin, value.text()),
        None => (datatype.has_patterns() || builtin.is_ordered()) && datatype.facets().iter().any(is_unfit),
    }
}

/// The message for a value or a bound that had to be dropped.
pub(super) fn beyond_calendar(name: &str, text: &str) -> String {
    format!("the {name} {text} is beyond Jing's calendar")
}

/// The datatype as Jing takes it. If that may have more values, it comes with the message for the loss.
pub(super) fn fit_datatype(datatype: &Datatype) -> (Datatype, Option<String>) {
    if is_entity_value(datatype) {
        return entity_by_pattern(datatype);
    }
    let builtin = datatype.builtin();
    let mut fitted = Datatype::from(builtin);
    if let Some(value) = datatype.literal() {
        return match respelled(builtin, value.text()).and_then(|text| Datatype::value(builtin, &text, &Detached).ok()) {
            Some(same) => (same, None),
            None => (fitted, Some(beyond_calendar("value", value.text()))),
        };
    }
    let mut loss = None;
    // Each was a facet of this very type, so none can be refused.
    for (name, text) in datatype.facets() {
        if name == "pattern" {
            _ = fitted.restrict_by(for_jing(&text).as_ref().unwrap_or(&text), datatype.meaning_of(&text));
        } else if let Some(same) = respelled(builtin, &text) {
            _ = fitted.restrict(name, &same);
        } else {
            loss = Some(beyond_calendar(name, &text));
        }
    }
    (fitted, loss)
}

/// Fits each datatype of the grammar that needs it.
pub(crate) fn fit_datatypes(work: &mut Rewriting) {
    if work.grammar.exprs().any(|(_, expr)| matches!(expr, Expr::Data(datatype) if needs_fitting(datatype))) {
        each_part(work, fit_literals);
    }
}

fn fit_literals(grammar: &mut Grammar, id: ExprId) -> Fitted {
    match grammar[id].clone() {
        Expr::Data(datatype) if needs_fitting(&datatype) => {
            let (fitted, loss) = fit_datatype(&datatype);
            let fitted = grammar.data(fitted);
            Fitted {
                expr: grammar.at(fitted, grammar.span(id)),
                loss: loss.map(|message| (LossKind::Datatype, message)),
            }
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
