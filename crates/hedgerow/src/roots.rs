//! Finds elements by the names that users type, and makes them the roots.

use hedgerow_grammar::{Diagnostic, Grammar, Name, NameSet, Rule, RuleId, Span};
use itertools::Itertools;

/// Whether the text is `name`, `prefix:name` or `{namespace}name` for this name.
pub(crate) fn spells(grammar: &Grammar, text: &str, name: &Name) -> bool {
    match (text.strip_prefix('{').and_then(|rest| rest.split_once('}')), text.split_once(':')) {
        (Some((namespace, local)), _) => name.is(namespace, local),
        (None, Some(("xml", local))) => name.is(hedgerow_xml::XML, local),
        (None, Some((prefix, local))) => {
            grammar.origin.prefixes.iter().any(|declared| *declared.0 == *prefix && name.is(&declared.1, local))
        }
        (None, None) => *name.local == *text,
    }
}

/// The rule, or a copy of it, for just these names.
pub(crate) fn with_label(grammar: &mut Grammar, rule: RuleId, names: NameSet) -> RuleId {
    let label = grammar.names(names);
    if label == grammar[rule].label { rule } else { grammar.add_rule(Rule { label, ..grammar[rule].clone() }) }
}

/// The rules among these that list a name which the text spells, each with that name.
pub(crate) fn rules_named(grammar: &Grammar, rules: &[RuleId], text: &str) -> Vec<(RuleId, Name)> {
    let matches = |name: &&Name| spells(grammar, text, name);
    rules
        .iter()
        .flat_map(|&rule| grammar.label(rule).listed().filter(matches).map(move |name| (rule, name.clone())))
        .collect()
}

pub(crate) fn no_such_element(grammar: &Grammar, text: &str) -> Diagnostic {
    let known = grammar.reachable().into_iter().flat_map(|rule| grammar.label(rule).listed()).map(|name| &*name.local);
    Diagnostic::new(Span::NONE, format!("the schema has no element `{text}`")).suggest(text, known)
}

/// Makes the elements with these names the only roots. With no names, the grammar stays as it is.
pub(crate) fn choose_roots(grammar: &mut Grammar, wanted: &[String]) -> Result<(), Diagnostic> {
    let mut chosen = Vec::new();
    for text in wanted {
        // An element that is a root already wins over others of its name.
        let among = [grammar.children(grammar.start), grammar.reachable()]
            .into_iter()
            .map(|rules| rules_named(grammar, &rules, text));
        // Where no element has the name, a definition may.
        let defined =
            grammar.reachable().into_iter().filter(|&rule| grammar[rule].declared && *grammar[rule].name == **text);
        let defined =
            defined.flat_map(|rule| grammar.label(rule).listed().map(move |name| (rule, name.clone()))).collect();
        chosen.extend(
            among.chain([defined]).find(|found| !found.is_empty()).ok_or_else(|| no_such_element(grammar, text))?,
        );
    }
    if !chosen.is_empty() {
        // A rule may match several names, of which only the chosen one is to be a root.
        let narrowed = |(rule, name): (RuleId, Name)| with_label(grammar, rule, name.into());
        let roots = chosen.into_iter().unique().map(narrowed).collect_vec();
        grammar.start = grammar.any_of(roots);
    }
    Ok(())
}
