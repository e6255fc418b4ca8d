//! The datatypes that MSV, the only validator of TREX and RELAX Core, takes from a draft of XSD.
//!
//! It refuses the URI `a?`, the language `es-419` and the month `--02`, and skips stray characters in Base64.

use hedgerow_datatypes::{Builtin, Datatype, Detached, Strings};
use hedgerow_format::fitting::{Fitted, fit_literals};
use hedgerow_grammar::{Expr, ExprId, Grammar, LossKind};

/// The type as a `token` that is spelled as it must be. That is the same, unless it has bounds.
fn by_spelling(datatype: &Datatype) -> Option<Datatype> {
    let builtin = datatype.builtin();
    let mut token = match datatype.literal() {
        _ if builtin == Builtin::GMonth && !datatype.is_plain() => {
            return Strings::from(datatype.clone()).as_patterned();
        }
        Some(value) => return Datatype::value(Builtin::Token, value.text(), &Detached).ok(),
        None => datatype.rebased(Builtin::Token),
    };
    token.restrict_by(builtin.spelling()?, Some(&format!("any {}", builtin.name()))).ok()?;
    Some(token)
}

/// The part in a form that MSV reads as XSD does.
pub(crate) fn fit_for_msv(grammar: &mut Grammar, id: ExprId) -> Fitted {
    let Expr::Data(datatype) = grammar[id].clone() else { return fit_literals(grammar, id) };
    let builtin = datatype.builtin();
    let (form, loss) = match builtin {
        Builtin::AnyUri | Builtin::Language | Builtin::GMonth => match by_spelling(&datatype) {
            None => (
                by_spelling(&builtin.into()),
                Some((LossKind::Datatype, format!("MSV cannot restrict a {}", builtin.name()))),
            ),
            form => (form, None),
        },
        Builtin::Base64Binary if datatype.literal().is_none() && !datatype.has_patterns() => {
            let mut strict = Datatype::clone(&datatype);
            (strict.restrict_by("[A-Za-z0-9+/= ]*", Some("the characters of Base64")).ok().and(Some(strict)), None)
        }
        _ => (None, None),
    };
    let Some(form) = form.map(|form| grammar.data(form)) else { return fit_literals(grammar, id) };
    let fitted = fit_literals(grammar, form);
    let span = grammar.span(id);
    let expr = if datatype.is_plain() { grammar.define(builtin.name(), span, fitted.expr) } else { fitted.expr };
    Fitted { expr: grammar.at(expr, span), loss: loss.or(fitted.loss) }
}
