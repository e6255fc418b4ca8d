//! The models that are not deterministic over labels, each with the cure if there is one.

use hedgerow_analysis::{Determinism, Positions};
use hedgerow_grammar::{Expr, ExprId, Grammar, Has, Memo, RuleId};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::Determinizer;
use crate::competition::{Labels, by_label, every_rule};

const MOST_CONFLICTS: usize = 20;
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
    /// A shortest run of children whose last can, if the model is small enough to search.
    pub example: Option<String>,
    /// The cure.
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
    let determinizer = &mut Determinizer::new(original, false);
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

fn form(grammar: &mut Grammar, labels: &mut Labels, determinizer: &mut Determinizer, model: ExprId) -> Form {
    let mut model = [grammar.without(model, Has::ATTRIBUTES | Has::TEXT | Has::DATA, &mut Memo::default())];
    let rules = labels.separate(grammar, &mut model, every_rule);
    let groups = by_label(grammar, rules);
    let first: FxHashMap<RuleId, RuleId> =
        groups.iter().flat_map(|group| group.iter().map(|&rule| (rule, group[0]))).collect();
    let by_label =
        grammar.map_elements(model[0], &mut Memo::default(), |grammar, rule| Some(grammar.element(first[&rule])));
    let known = grammar.expr_count();
    let exact = determinizer.exactly(grammar, by_label);
    if determinizer.offends(grammar, exact) {
        return if determinizer.is_hopeless(grammar, by_label) { Form::Impossible } else { Form::TooLarge };
    }
    // A group that had to change no longer is what its name says.
    let unchanged = |id: ExprId| id.index() < known;
    (grammar.size(exact) <= LONGEST_FORM)
        .then(|| spell(grammar, exact, true, &unchanged))
        .map_or(Form::TooLarge, Form::Found)
}

fn spell(grammar: &Grammar, id: ExprId, is_outermost: bool, keeps_name: &impl Fn(ExprId) -> bool) -> String {
    let part = |&part: &ExprId| spell(grammar, part, false, keeps_name);
    let (parts, separator) = match &grammar[id] {
        Expr::Noted(note, inner) => {
            return grammar[*note]
                .name
                .as_deref()
                .filter(|_| !is_outermost && keeps_name(id))
                .map_or_else(|| spell(grammar, *inner, is_outermost, keeps_name), |name| format!("%{name}"));
        }
        Expr::Element(rule) if grammar.label(*rule).single().is_some() => return grammar.label(*rule).to_string(),
        Expr::Element(rule) => return format!("({})", grammar.label(*rule)),
        Expr::Repeat(body, occurs) if matches!(grammar[grammar.peel(*body)], Expr::Repeat(..)) => {
            return format!("({}){occurs}", part(body));
        }
        Expr::Repeat(body, occurs) => return format!("{}{occurs}", part(body)),
        Expr::Choice(parts) => (&parts[..], " | "),
        Expr::Interleave(parts) => (&parts[..], " & "),
        _ => (grammar.operands(id), ", "),
    };
    let text = parts.iter().map(part).join(separator);
    if is_outermost && !parts.is_empty() { text } else { format!("({text})") }
}
