//! A grammar for the documents that Schematron without a grammar may be about.

use hedgerow_grammar::{ExprId, Grammar, Name, Occurs, OrderedSet, Rule};
use hedgerow_schematron::changes::{Check, Checks};
use hedgerow_xpath::syntax::Axis;
use itertools::Itertools;

use crate::Schema;

/// How many names the grammar has. Each element may hold all of them.
const MOST_NAMES: usize = 60;

/// A grammar in which the names of the check stand in any way. So do those that the `accepting` rules may ask for at the
/// same elements.
pub(super) fn vocabulary(check: &Check<'_>, accepting: &Schema) -> Grammar {
    let mut names = check.names();
    let own: OrderedSet<_> = names.iter().map(|name| name.1.clone()).collect();
    for other in Checks::of(accepting.rule_sets(), accepting.phase()).all {
        if other.aims().iter().any(|aim| aim.element.as_ref().is_none_or(|name| own.contains(name))) {
            names.extend(other.names());
        }
    }
    let (attributes, elements): (Vec<_>, Vec<_>) =
        names.into_iter().take(MOST_NAMES).partition(|name| name.0 == Axis::Attribute);
    let elements = elements.into_iter().map(|name| name.1).chain([Name::new("", "any")]).unique();

    let mut grammar = Grammar::default();
    let mut add_rule = |name: Name| {
        let rule = Rule::new(name.local.clone(), grammar.names(name.into()), ExprId::NOT_ALLOWED);
        grammar.add_rule(rule)
    };
    let rules = elements.map(&mut add_rule).collect_vec();
    grammar.start = grammar.any_of(rules.iter().copied());
    let mut parts = vec![ExprId::TEXT, grammar.repeat(grammar.start, Occurs::STAR)];
    for (_, name) in attributes {
        let name = grammar.names(name.into());
        let attribute = grammar.attribute(name, ExprId::TEXT);
        parts.push(grammar.optional(attribute));
    }
    let content = grammar.interleave(parts);
    rules.into_iter().for_each(|rule| grammar[rule].content = content);
    std::sync::Arc::make_mut(&mut grammar.origin).prefixes = check.set.namespaces.to_vec();
    grammar
}
