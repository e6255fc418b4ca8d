//! The models that are not deterministic over labels, each with the cure if there is one.

use hedgerow_analysis::{Determinism, Positions};
use hedgerow_grammar::{Expr, ExprId, Grammar, Has, Memo, RuleId};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::Determinizer;
use crate::competition::{Labels, by_label, every_rule};

/// How many conflicts are described. Each takes an automaton, and the rest are only counted.
const MOST_CONFLICTS: usize = 20;
/// A deterministic form with more leaves is not shown.
const LONGEST_FORM: usize = 4_000;

/// Whether a model's language has a deterministic form.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Form {
    /// This one, over element names and named groups.
    Found(String),
    /// It has none.
    Impossible,
    /// If it has one, that is too large to find or to show.
    TooLarge,
}

/// A model that is not deterministic.
#[derive(Clone, Debug)]
pub struct Conflict {
    /// Whose model it is; `None` for the start.
    pub owner: Option<RuleId>,
    /// The name that can match two places.
    pub name: String,
    /// A shortest run of children whose last can match two places, if the model is small enough to search.
    pub example: Option<String>,
    /// An equal model that is deterministic, or why there is none.
    pub form: Form,
}

/// The first conflicts, and how many there are.
pub(super) fn conflicts(original: &Grammar) -> (Vec<Conflict>, usize) {
    let mut test = Determinism::new(original);
    let found = original
        .owners()
        .into_iter()
        .filter_map(|owner| Some((owner, test.conflict(original, original.model(owner))?)))
        .collect_vec();
    let grammar = &mut original.clone();
    let labels = &mut Labels::new(original);
    let determinizer = &mut Determinizer::keeping_interleaves(original);
    let describe = |&(owner, atom): &(Option<RuleId>, u32)| {
        let run = Positions::of(original, original.model(owner))
            .ok()
            .and_then(|positions| positions.shortest_conflict(original));
        let name = run
            .as_ref()
            .and_then(|run| run.last())
            .map_or_else(|| test.alphabet.set(&[atom]).to_string(), |&rule| original.label(rule).to_string());
        let example = run.map(|run| run.into_iter().map(|rule| original.label(rule)).join(", "));
        Conflict { owner, name, example, form: form(grammar, labels, determinizer, original.model(owner)) }
    };
    (found.iter().take(MOST_CONFLICTS).map(describe).collect(), found.len())
}

/// The deterministic form of a model's elements, with their types left aside.
fn form(grammar: &mut Grammar, labels: &mut Labels, determinizer: &mut Determinizer, model: ExprId) -> Form {
    let mut model = [grammar.without(model, Has::ATTRIBUTES | Has::TEXT | Has::DATA, &mut Memo::default())];
    let rules = labels.separate(grammar, &mut model, every_rule);
    let groups = by_label(grammar, rules);
    // The determinizer tells rules apart, so one rule must stand for all that have a label.
    let first: FxHashMap<RuleId, RuleId> =
        groups.iter().flat_map(|group| group.iter().map(|&rule| (rule, group[0]))).collect();
    let by_label =
        grammar.map_elements(model[0], &mut Memo::default(), |grammar, rule| Some(grammar.element(first[&rule])));
    let known = grammar.expr_count();
    let exact = determinizer.determinize_exactly(grammar, by_label);
    if determinizer.needs_rewriting(grammar, exact) {
        return if determinizer.has_no_deterministic_form(grammar, by_label) {
            Form::Impossible
        } else {
            Form::TooLarge
        };
    }
    // A group that had to change no longer is what its name says.
    let unchanged = |id: ExprId| id.index() < known;
    if grammar.size(exact) > LONGEST_FORM {
        return Form::TooLarge;
    }
    // To give the name of the whole model would say nothing.
    let body = grammar.peel(exact);
    Form::Found(joined(grammar, body, &unchanged).unwrap_or_else(|| spell(grammar, body, &unchanged)))
}

/// A model as an operand, in the manner of a DTD. A named group is `%name` where `keeps_name` allows that.
fn spell(grammar: &Grammar, id: ExprId, keeps_name: &impl Fn(ExprId) -> bool) -> String {
    let part = |&part: &ExprId| spell(grammar, part, keeps_name);
    match &grammar[id] {
        Expr::Noted(note, inner) => match &grammar[*note].name {
            Some(name) if keeps_name(id) => format!("%{name}"),
            _ => part(inner),
        },
        Expr::Element(rule) if grammar.label(*rule).single().is_some() => grammar.label(*rule).to_string(),
        Expr::Element(rule) => format!("({})", grammar.label(*rule)),
        Expr::Repeat(body, occurs) if matches!(grammar[grammar.peel(*body)], Expr::Repeat(..)) => {
            format!("({}){occurs}", part(body))
        }
        Expr::Repeat(body, occurs) => format!("{}{occurs}", part(body)),
        _ => format!("({})", joined(grammar, id, keeps_name).unwrap_or_default()),
    }
}

/// The members of a sequence, a choice or an interleave, with their operator between them.
fn joined(grammar: &Grammar, id: ExprId, keeps_name: &impl Fn(ExprId) -> bool) -> Option<String> {
    let (parts, separator) = match &grammar[id] {
        Expr::Seq(parts) => (parts, ", "),
        Expr::Choice(parts) => (parts, " | "),
        Expr::Interleave(parts) => (parts, " & "),
        _ => return None,
    };
    Some(parts.iter().map(|&part| spell(grammar, part, keeps_name)).join(separator))
}
