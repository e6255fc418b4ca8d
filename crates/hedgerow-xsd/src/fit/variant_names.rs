//! The names of the types that an element's alternatives select.
//!
//! Where the source has a definition for just that kind of element, as `Footnote` beside `CrossReference`, the type has
//! its name. Otherwise it is named for what selects it, as `pay.by-card` is.

use std::sync::Arc;

use hedgerow_conditions::{Condition, TypeSelector};
use hedgerow_grammar::{ExprId, Grammar, Name, RuleId, identifier};
use itertools::Itertools;

/// Of a rule that stands for more definitions than this, none is looked at. Each costs a restriction for each variant.
const MOST_DEFINITIONS: usize = 8;

/// What a name says of the tokens that select a type: `by-card`, `type-text-or-html` or `style-mt1-etc`.
pub(super) fn of_tokens(attribute: &Name, tokens: &[String]) -> String {
    // Of a URI, the last part says the most.
    let word = |token: &String| {
        token.rsplit(['/', ':', '#']).find(|part| !part.is_empty()).unwrap_or("blank").replace(' ', "-")
    };
    let values = match tokens {
        [first, _, _, ..] => format!("{}-etc", word(first)),
        few => few.iter().map(word).join("-or-"),
    };
    format!("{}-{values}", attribute.local)
}

/// The name of each variant of a rule. Each comes with all that selects it, and with the words for that.
pub(super) fn names(
    grammar: &mut Grammar,
    rule: RuleId,
    variants: &[(Condition, &str)],
    type_selector: &mut TypeSelector,
) -> Vec<Arc<str>> {
    let members = grammar[rule].merged_from.clone();
    let stem = if members.is_empty() { grammar[rule].name.clone() } else { grammar.label(rule).stem().into() };
    let members = if members.len() <= MOST_DEFINITIONS { members } else { Vec::new() };
    let mut selected_by = |condition: &Condition| {
        let is_selected = |member: &&RuleId| {
            let content = grammar[**member].content;
            !matches!(type_selector.restrict(grammar, content, condition), Ok(ExprId::NOT_ALLOWED))
        };
        members.iter().filter(is_selected).copied().collect_vec()
    };
    let selected = variants.iter().map(|variant| selected_by(&variant.0)).collect_vec();
    let name = |(own, (_, words)): (&Vec<RuleId>, &(Condition, &str))| match own[..] {
        [only] if grammar[only].declared => match selected.iter().filter(|other| other.contains(&only)).count() {
            1 => grammar[only].name.clone(),
            _ => identifier(&format!("{}.{words}", grammar[only].name)).into(),
        },
        _ => identifier(&format!("{stem}.{words}")).into(),
    };
    selected.iter().zip(variants).map(name).collect()
}
