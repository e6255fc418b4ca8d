//! Text that may not be blank, for the targets that have no such pattern.

use hedgerow_datatypes::{Builtin, Datatype};
use hedgerow_grammar::{Expr, ExprId, Grammar, Has, LossKind, Memo, Occurs, RuleId, Span};
use hedgerow_rewrite::{Rewriting, Suspect};
use itertools::Itertools;

/// The part as a value, if it demands text.
fn as_value(grammar: &mut Grammar, id: ExprId) -> ExprId {
    if !grammar.has(id, Has::TEXT) || grammar.nullable(id) {
        return id;
    }
    let mut not_blank = Datatype::from(Builtin::Token);
    not_blank.restrict("minLength", "1").expect("a token has a length");
    let not_blank = grammar.data(not_blank);
    grammar.choice([not_blank].into_iter().chain(grammar.leaves(id, Has::DATA)))
}

/// The model with a value wherever demanded text is all the content.
fn with_values(grammar: &mut Grammar, model: ExprId, memo: &mut Memo) -> ExprId {
    grammar.rewrite(model, memo, &mut |grammar, id| match &grammar[id] {
        _ if !grammar.has(id, Has::TEXT) => Some(id),
        _ if !grammar.has(id, Has::ELEMENTS | Has::ATTRIBUTES) => Some(as_value(grammar, id)),
        // A value must be all the content, so text stays text beside other children, and where it repeats.
        Expr::Seq(parts) | Expr::Interleave(parts) => {
            (parts.iter().filter(|&&part| grammar.has(part, Has::CHILDREN)).count() > 1).then_some(id)
        }
        Expr::Repeat(_, occurs) => (*occurs != Occurs::OPTIONAL).then_some(id),
        _ => None,
    })
}

/// Makes a datatype of demanded text that is all the content, or the value of an attribute.
pub fn text_as_values(work: &mut Rewriting) {
    let grammar = &mut work.grammar;
    let is_demanded = |(id, expr): (ExprId, &Expr)| {
        matches!(expr, Expr::Attribute(_, ExprId::CHARS)) || grammar.operands(id).contains(&ExprId::CHARS)
    };
    let is_content = |rule: RuleId| grammar[rule].content == ExprId::CHARS;
    // Few grammars demand text anywhere, and the rest are spared the rewriting.
    if !grammar.exprs().any(is_demanded) && !grammar.reachable().into_iter().any(is_content) {
        return;
    }
    let [in_attributes, in_content] = &mut [Memo::default(), Memo::default()];
    grammar.map_models(|grammar, model| {
        let model = grammar
            .map_leaves(model, Has::ATTRIBUTES, in_attributes, &mut |grammar, leaf| grammar.map_parts(leaf, as_value));
        with_values(grammar, model, in_content)
    });
}

/// Also lets text be missing where it was demanded among elements.
pub fn optional_text(work: &mut Rewriting) {
    text_as_values(work);
    let memo = &mut Memo::default();
    for owner in work
        .grammar
        .reachable()
        .into_iter()
        .filter(|&rule| work.grammar.has(work.grammar[rule].content, Has::TEXT))
        .collect_vec()
    {
        let after = work.grammar.map_leaves(work.grammar[owner].content, Has::TEXT, memo, &mut |_, _| ExprId::TEXT);
        work.widen(
            Some(owner),
            after,
            vec![Suspect::new(LossKind::MixedContent, Span::NONE, "text among elements cannot be demanded")],
        );
    }
}
