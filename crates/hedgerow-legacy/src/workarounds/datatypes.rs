//! The datatypes that MSV 2009.1 takes from a draft of XSD.
//!
//! It rejects some URIs (`trex/uri`), the language `es-419` (`trex/language`) and the month `--02` (`trex/month`), and
//! it skips stray characters in Base64 (`trex/base64`).

use hedgerow_datatypes::{Builtin, Datatype, Detached, Strings};
use hedgerow_format::fitting::{Fitted, fit_literals};
use hedgerow_grammar::{Expr, ExprId, Grammar, LossKind};

/// The type as a `token` with a pattern for its spelling, which has the same strings. `None` if there is no such
/// pattern.
fn by_spelling(datatype: &Datatype) -> Option<Datatype> {
    let builtin = datatype.builtin();
    let mut token = match datatype.literal() {
        // A token has no bounds, and one month has several spellings, so the pattern must say it all.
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
    // A plain type is used again and again, so its long pattern is written once, under the name of the type.
    let expr = if datatype.is_plain() { grammar.define(builtin.name(), span, fitted.expr) } else { fitted.expr };
    Fitted { expr: grammar.at(expr, span), loss: loss.or(fitted.loss) }
}
