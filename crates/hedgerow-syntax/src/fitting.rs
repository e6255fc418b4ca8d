//! Steps that more than one target takes.

use std::rc::Rc;

use hedgerow_datatypes::Builtin;
use hedgerow_grammar::{Expr, ExprId, Grammar, Has, LossKind, Memo, OrderedSet, Span};
use hedgerow_rewrite::separate::{Shape, any_order};
use hedgerow_rewrite::{Rewriting, Suspect};
use itertools::Itertools;
use rustc_hash::FxHashMap;

/// A part in a target's terms, and what that may have cost.
pub(crate) struct Fitted {
    pub expr: ExprId,
    pub loss: Option<(LossKind, String)>,
}

impl From<ExprId> for Fitted {
    fn from(expr: ExprId) -> Self {
        Self { expr, loss: None }
    }
}

type Done = FxHashMap<ExprId, (ExprId, Rc<[Suspect]>)>;

/// Fits every part of every model, inner parts first. What an exception excludes is left to the exception, since
/// widening it would narrow the whole.
pub(crate) fn each_part(work: &mut Rewriting, mut fit: impl FnMut(&mut Grammar, ExprId) -> Fitted) {
    let done = &mut Done::default();
    for owner in work.grammar.owners() {
        let model = work.grammar.model(owner);
        let (after, suspects) = fit_part(&mut work.grammar, model, done, &mut fit);
        work.widen(owner, after, suspects.to_vec());
    }
}

fn fit_part(
    grammar: &mut Grammar,
    id: ExprId,
    done: &mut Done,
    fit: &mut impl FnMut(&mut Grammar, ExprId) -> Fitted,
) -> (ExprId, Rc<[Suspect]>) {
    if let Some(known) = done.get(&id) {
        return known.clone();
    }
    let (mut suspects, mut left) =
        (Vec::<Suspect>::new(), if matches!(grammar[id], Expr::Except(..)) { 1 } else { usize::MAX });
    let rebuilt = grammar.map_parts(id, |grammar, part| {
        let Some(rest) = left.checked_sub(1) else { return part };
        let (fitted, inner) = fit_part(grammar, part, done, fit);
        left = rest;
        suspects.extend(inner.iter().cloned());
        fitted
    });
    let Fitted { expr, loss } = fit(grammar, rebuilt);
    suspects.extend(loss.map(|(kind, message)| Suspect::of_part(kind, grammar, id, expr, message)));
    let suspects = if suspects.is_empty() {
        Rc::default()
    } else {
        suspects.into_iter().unique_by(|suspect| suspect.parts.clone()).collect()
    };
    done.entry(id).or_insert((expr, suspects)).clone()
}

/// The value with plain names for its IDs, and for its references too if `also_references`.
pub(crate) fn without_ids(grammar: &mut Grammar, value: ExprId, also_references: bool) -> ExprId {
    grammar.rewrite_up(value, &mut Memo::default(), &mut |grammar, id| {
        let Expr::Data(datatype) = grammar[id].clone() else { return id };
        match datatype.builtin() {
            Builtin::IdRef | Builtin::IdRefs if !also_references => id,
            Builtin::Id | Builtin::IdRef => grammar.data(datatype.rebased(Builtin::NcName)),
            Builtin::IdRefs if datatype.is_plain() => {
                let name = grammar.data(Builtin::NcName.into());
                let names = grammar.repeat(name, hedgerow_grammar::Occurs::PLUS);
                grammar.list(names)
            }
            Builtin::IdRefs => {
                let mut tokens = datatype.rebased(Builtin::NmTokens);
                // The pattern is fixed and well formed.
                _ = tokens.restrict("pattern", r"[\i-[:]][\c-[:]]*( [\i-[:]][\c-[:]]*)*");
                grammar.data(tokens)
            }
            _ => id,
        }
    })
}

/// Notes the foreign annotations, such as Schematron rules, that the target has no place for.
pub(crate) fn note_foreign_annotations(work: &mut Rewriting) {
    let grammar = &work.grammar;
    let annotations = grammar.exprs_in_use().into_iter().filter_map(|id| match grammar[id] {
        Expr::Element(rule) => Some(&*grammar[rule].annotations),
        Expr::Noted(note, _) => Some(&*grammar[note].annotations),
        _ => None,
    });
    let namespaces: OrderedSet<&str> = annotations
        .chain([&grammar.origin.annotations])
        .flat_map(|annotations| annotations.foreign_namespaces())
        .collect();
    work.notes.extend(namespaces.into_iter().map(|namespace| match namespace {
        _ if namespace.contains("schematron") => "embedded Schematron rules were dropped".into(),
        "" => "annotations in no namespace were dropped".into(),
        _ => format!("annotations in the namespace {namespace} were dropped"),
    }));
}

/// Validators write every group out, so a model that doubles at each level must go.
pub(crate) fn bound_size(work: &mut Rewriting, owner: Option<hedgerow_grammar::RuleId>, shape: &mut Shape) {
    const MOST_GROWTH: usize = 4_000;
    let grammar = &mut work.grammar;
    let size = grammar.size(shape.children);
    if size > MOST_GROWTH
        && grammar.has(shape.children, Has::ELEMENTS)
        && size > MOST_GROWTH + 4 * written_size(grammar, shape.children)
    {
        shape.children = any_order(grammar, shape.children);
        let message = "the model is too large for validators once its groups are written out, so its elements may now come in any order";
        shape.commit(work, owner, vec![Suspect::new(LossKind::Budget, Span::NONE, message)]);
    }
}

/// How many operands the expression has, counting each shared part once.
fn written_size(grammar: &Grammar, id: ExprId) -> usize {
    let (mut seen, mut total) = (OrderedSet::from_iter([id]), 0);
    for next in 0.. {
        let Some(&part) = seen.get_index(next) else { break };
        total += grammar.operands(part).len();
        seen.extend(grammar.operands(part));
    }
    total
}
