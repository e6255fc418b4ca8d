//! From the summaries to a grammar.

use std::iter::successors;
use std::sync::Arc;

use hedgerow_automata::Terms;
use hedgerow_datatypes::{Builtin, Datatype, Detached};
use hedgerow_grammar::{
    Doctype, Expr, ExprId, FileId, Grammar, Has, Name, Occurs, OrderedMap, Origin, Rule, RuleId, Span,
};
use hedgerow_xml::XSI;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::summary::{NameId, Nil, Summary};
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
    let mut doctype = Doctype { declared_prefixes: examples.declared.iter().cloned().collect(), ..Doctype::default() };
    for (rule, name, summary) in waiting {
        let attributes = attributes(&mut grammar, examples, &summary, &everywhere);
        let content = content(&mut grammar, &summary, |child| rules[&(Some(name), child)]);
        let content = fitting_named_types(&mut grammar, examples, &summary, content);
        let is_element_content = grammar.has(content, Has::ELEMENTS) && !grammar.has(content, Has::TEXT);
        doctype.escaped_blanks.extend((is_element_content && summary.has_escaped_blanks).then_some(grammar[rule].span));
        let content = or_nil(&mut grammar, summary.nil, content);
        grammar[rule].content = grammar.seq([attributes, content]);
    }
    grammar.start = grammar.any_of(examples.summaries.keys().filter(|key| key.0.is_none()).map(|key| rules[key]));
    let prefixes = examples.prefixes.iter().map(|(namespace, prefix)| (prefix.clone(), namespace.clone()));
    let prefixes = prefixes.unique_by(|pair| pair.0.clone()).collect();
    // Documents that name their types were made for an XSD, and need those types in the next one.
    let interprets_xsi = grammar.knows_types();
    grammar.origin = Arc::new(Origin { prefixes, interprets_xsi, is_inferred: true, doctype, ..Origin::default() });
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
        // No XSD can demand a hint of where it is, or that an element name the type that it has anyway.
        let is_hint = *name.namespace == *XSI;
        list.push(if values.count == summary.count && !values.is_ever_supplied && !is_hint {
            attribute
        } else {
            grammar.optional(attribute)
        });
    }
    grammar.seq(list)
}

/// A value that is widened until the built-in types that `xsi:type` names derive from its type, as an XSD demands.
fn fitting_named_types(grammar: &mut Grammar, examples: &Examples, summary: &Summary, content: ExprId) -> ExprId {
    let named = summary.attributes.iter().find(|entry| examples.names[*entry.0 as usize].is(XSI, "type"));
    let Some(named) = named.and_then(|entry| entry.1.builtins()).filter(|_| !grammar.has(content, Has::ELEMENTS))
    else {
        return content;
    };
    let Expr::Data(learned) = &grammar[content] else { return ExprId::TEXT };
    let mut bases = successors(Some(learned.builtin()), |own| Some(own.base()).filter(|base| base != own));
    let common = bases.find(|&base| named.iter().all(|one| one.derives_from(base)));
    common.map_or(ExprId::TEXT, |common| grammar.data(common.into()))
}

/// The content, or in its place `xsi:nil="true"`, as a nillable element of an XSD has it.
fn or_nil(grammar: &mut Grammar, nil: Nil, content: ExprId) -> ExprId {
    let boolean = |grammar: &mut Grammar, text| {
        Datatype::value(Builtin::Boolean, text, &Detached).map_or(ExprId::NOT_ALLOWED, |value| grammar.data(value))
    };
    let beside_content = match nil {
        Nil::Never => return content,
        Nil::Proper => boolean(grammar, "false"),
        Nil::WithContent => grammar.data(Builtin::Boolean.into()),
        Nil::NotBoolean => ExprId::TEXT,
    };
    let names = grammar.names(Name::new(XSI, "nil").into());
    let [beside_content, nilled] =
        [beside_content, boolean(grammar, "true")].map(|value| grammar.attribute(names, value));
    let beside_content = grammar.optional(beside_content);
    let filled = grammar.seq([beside_content, content]);
    grammar.choice([filled, nilled])
}

/// The text or the children of one type. `rule_of` gives the rule of a child.
fn content(grammar: &mut Grammar, summary: &Summary, rule_of: impl Fn(NameId) -> RuleId) -> ExprId {
    let has_children = summary.children().next().is_some();
    match (has_children, summary.has_text() || has_children && summary.has_cdata) {
        (false, true) => summary.values.expr(grammar, MIN_WORDS_OF_AN_ELEMENT),
        // Only `text` lets the white space and the comments that were seen stay valid in a DTD.
        (false, false) if summary.is_not_empty => ExprId::TEXT,
        // An element that was always nil is there for a value of some kind.
        (false, false) if summary.nilled == summary.count => ExprId::TEXT,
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
