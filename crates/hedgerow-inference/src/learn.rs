//! From the summaries to a grammar.

use std::sync::Arc;

use hedgerow_automata::Terms;
use hedgerow_grammar::{ExprId, FileId, Grammar, Occurs, OrderedMap, Origin, Rule, RuleId, Span};
use hedgerow_xml::XSI;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::summary::{NameId, Summary};
use crate::{Examples, children, types};

/// It takes this many values of an attribute to believe that none will ever have two words.
const MIN_WORDS_OF_AN_ATTRIBUTE: u64 = 8;
/// The same for the content of an element, which is likelier to be prose.
const MIN_WORDS_OF_AN_ELEMENT: u64 = 30;

/// A grammar that accepts every example. All its places are the start of the first file.
pub fn learn(examples: &Examples) -> Grammar {
    let mut by_name = OrderedMap::<NameId, (Vec<Option<NameId>>, Vec<&Summary>)>::default();
    for (&(parent, name), summary) in &examples.summaries {
        let (parents, summaries) = by_name.entry(name).or_default();
        parents.push(parent);
        summaries.push(summary);
    }
    // All rules are made before any content, since contents refer to them.
    let mut grammar = Grammar::default();
    let mut rules = FxHashMap::default();
    let mut waiting = Vec::new();
    for (&name, (parents, summaries)) in &by_name {
        let types = types::types(summaries);
        let are_several = types.len() > 1;
        for (group, summary) in types {
            let local = &examples.names[name as usize].local;
            let parent = parents[group[0]].filter(|_| are_several).map(|parent| &examples.names[parent as usize].local);
            let title = parent.map_or(local.clone(), |parent| format!("{local}.in.{parent}").into());
            let label = grammar.names(examples.names[name as usize].clone().into());
            // Definitions are written in the order of their places.
            let span = Span::new(FileId::MAIN, 0..waiting.len());
            let rule = grammar.add_rule(Rule { declared: true, span, ..Rule::new(title, label, ExprId::NOT_ALLOWED) });
            rules.extend(group.into_iter().map(|at| ((parents[at], name), rule)));
            waiting.push((rule, name, summary));
        }
    }
    let mut everywhere = Summary::default();
    examples.summaries.values().for_each(|summary| everywhere.merge_attributes(summary));
    for (rule, name, summary) in waiting {
        let parts = [
            attributes(&mut grammar, examples, &summary, &everywhere),
            content(&mut grammar, &summary, |child| rules[&(Some(name), child)]),
        ];
        grammar[rule].content = grammar.seq(parts);
    }
    grammar.start = grammar.any_of(examples.summaries.keys().filter(|key| key.0.is_none()).map(|key| rules[key]));
    let prefixes = examples.prefixes.iter().map(|(namespace, prefix)| (prefix.clone(), namespace.clone()));
    let prefixes = prefixes.unique_by(|pair| pair.0.clone()).collect();
    // Documents that name their types were made for an XSD, and need those types in the next one.
    grammar.origin = Arc::new(Origin { prefixes, interprets_xsi: grammar.knows_types(), ..Origin::default() });
    grammar
}

/// The attributes of one type. `everywhere` has those of all elements, for where this type has too few values to tell.
fn attributes(grammar: &mut Grammar, examples: &Examples, summary: &Summary, everywhere: &Summary) -> ExprId {
    let mut list = Vec::new();
    for (&name, values) in &summary.attributes {
        let value = if values.are_few() { &everywhere.attributes[&name] } else { values }
            .expr(grammar, MIN_WORDS_OF_AN_ATTRIBUTE);
        let name = &examples.names[name as usize];
        let names = grammar.names(name.clone().into());
        let attribute = grammar.attribute(names, value);
        // No XSD can demand a hint of where it is, or that an element be nil.
        let is_hint = *name.namespace == *XSI && *name.local != *"type";
        list.push(if values.count == summary.count && !is_hint { attribute } else { grammar.optional(attribute) });
    }
    grammar.seq(list)
}

/// The text or the children of one type. `rule_of` gives the rule of a child.
fn content(grammar: &mut Grammar, summary: &Summary, rule_of: impl Fn(NameId) -> RuleId) -> ExprId {
    match (summary.children().next().is_some(), summary.has_text()) {
        (false, true) => summary.values.expr(grammar, MIN_WORDS_OF_AN_ELEMENT),
        // Only `text` lets the white space and the comments that were seen stay valid in a DTD.
        (false, false) if summary.is_not_empty => ExprId::TEXT,
        (false, false) => ExprId::EMPTY,
        // The order of children in mixed content is not learned.
        (true, true) => {
            let any = grammar.any_of(summary.children().unique().map(rule_of));
            let children = grammar.repeat(any, Occurs::STAR);
            grammar.interleave([ExprId::TEXT, children])
        }
        (true, false) => {
            let terms = &mut Terms::default();
            let model = children::model(terms, &summary.steps);
            grammar.of_term(terms, model, &mut |grammar, name| grammar.element(rule_of(name)))
        }
    }
}
