//! Fits a grammar to XDuce, which has no interleave, no counts, and no datatype but `String` and single strings.

use hedgerow_datatypes::{Builtin, Detached, Strings, is_blank};
use hedgerow_format::fitting::{self, each_part};
use hedgerow_grammar::{Expr, ExprId, Grammar, Has, LossKind, Memo, Occurs, OrderedMap, Values};
use hedgerow_rewrite::separate::join_wildcards;
use hedgerow_rewrite::{Rewriting, Suspect, is_choice_of_elements};

pub(super) fn fit(work: &mut Rewriting) {
    fitting::note_entities(work);
    fitting::note_foreign_annotations(work);
    fitting::note_defaults(work);
    if hedgerow_rewrite::ids::has_demands(&work.grammar) {
        work.notes.insert("IDs and references became strings: XDuce has neither".into());
    }
    fitting::allow_schema_locations(&mut work.grammar);
    join_wildcards(work);
    strings(work);
    each_part(work, |grammar, id| fitting::unroll_counters(grammar, id, fitting::OptionalCopies::InARow));
    let with_text = &mut Memo::default();
    each_part(work, |grammar, id| plain_interleave(grammar, id, with_text).into());
    let is_interleave = |grammar: &Grammar, id| matches!(grammar[id], Expr::Interleave(_));
    fitting::write_out_interleaves(
        work,
        is_interleave,
        "XDuce has no interleave, and this one has too many orders to write out",
    );
}

/// The string, if that is all that a datatype has.
pub(super) fn sole_string(expr: &Expr) -> Option<&str> {
    let Expr::Data(datatype) = expr else { return None };
    Some(datatype.literal().filter(|_| datatype.builtin() == Builtin::String)?.text())
}

/// The least that XDuce has for an attribute, or for a value in an element.
fn as_strings(grammar: &mut Grammar, values: &mut Values, leaf: ExprId) -> ExprId {
    match grammar[leaf] {
        Expr::Attribute(names, value) => {
            let is_listed = grammar.is_one_value(value)
                && grammar.leaves(value, Has::DATA).iter().all(|&one| sole_string(&grammar[one]).is_some());
            if is_listed { leaf } else { grammar.attribute(names, ExprId::TEXT) }
        }
        _ if sole_string(&grammar[leaf]).is_some_and(|text| !is_blank(text)) => leaf,
        _ => {
            let strings = values.strings(grammar, leaf);
            let has_no_blank =
                !strings.contains("", &Detached) && Strings::any().except(Strings::blank()).includes(&strings);
            if has_no_blank { ExprId::CHARS } else { ExprId::TEXT }
        }
    }
}

fn strings(work: &mut Rewriting) {
    let kinds = Has::ATTRIBUTES | Has::DATA;
    let values = &mut Values::default();
    let memo = &mut Memo::default();
    for rule in work.grammar.reachable() {
        let grammar = &mut work.grammar;
        let before = grammar[rule].content;
        let after = grammar.map_leaves(before, kinds, memo, &mut |grammar, leaf| as_strings(grammar, values, leaf));
        let changed = grammar.leaves(before, kinds).into_iter().filter(|leaf| memo[leaf] != *leaf);
        // The values of one enumeration are one loss.
        let mut suspects = OrderedMap::<String, Suspect>::default();
        for leaf in changed {
            let message = match grammar[leaf] {
                Expr::Attribute(names, _) => {
                    format!("XDuce has no type for just the values of attribute `{}`", grammar[names])
                }
                _ => "XDuce has no type for just these values".into(),
            };
            let new = || Suspect::new(LossKind::Datatype, grammar.span(leaf), &message);
            suspects.entry(message.clone()).or_insert_with(new).parts.push((leaf, memo[&leaf]));
        }
        work.widen(Some(rule), after, suspects.into_values().collect());
    }
}

/// An interleave without its attributes, which have no order, and without text that may stand anywhere.
fn plain_interleave(grammar: &mut Grammar, id: ExprId, with_text: &mut Memo) -> ExprId {
    let Expr::Interleave(parts) = &grammar[id] else { return id };
    let (mut members, attributes): (Vec<_>, Vec<_>) = parts.iter().partition(|&&part| grammar.has(part, Has::CHILDREN));
    let is_mixed = members.extract_if(.., |&mut part| grammar.peel(part) == ExprId::TEXT).count() > 0;
    let mut children = grammar.interleave(members);
    if is_mixed {
        let spread = text_after_elements(grammar, children, with_text);
        // `(String | a | b)*` has text at its start already.
        let is_free = matches!(grammar[grammar.peel(children)], Expr::Repeat(body, Occurs::STAR) if is_choice_of_elements(grammar, body));
        children = if is_free { spread } else { grammar.seq([ExprId::TEXT, spread]) };
    }
    let whole = grammar.seq(attributes.into_iter().chain([children]));
    grammar.at(whole, grammar.span(id))
}

/// The model with optional text after each element, which with text at the start is mixed content.
fn text_after_elements(grammar: &mut Grammar, id: ExprId, memo: &mut Memo) -> ExprId {
    grammar.rewrite(id, memo, &mut |grammar, part| match grammar[part] {
        _ if !grammar.has(part, Has::CHILDREN) => Some(part),
        Expr::Repeat(body, Occurs::STAR) if is_choice_of_elements(grammar, body) => {
            let any = grammar.choice([ExprId::CHARS, body]);
            Some(grammar.repeat(any, Occurs::STAR))
        }
        _ => is_choice_of_elements(grammar, part).then(|| grammar.seq([part, ExprId::TEXT])),
    })
}
