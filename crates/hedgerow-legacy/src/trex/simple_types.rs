//! Writes a fitted value as a `simpleType` of XSD.

use std::sync::Arc;

use hedgerow_datatypes::{Builtin, Datatype};
use hedgerow_format::text::padded;
use hedgerow_grammar::{Expr, ExprId, Grammar, Has, Name, Occurs, Prefixes};
use hedgerow_xml::{Element, Node};
use itertools::Itertools;

use super::vocabulary::DATATYPES;

pub(super) struct SimpleTypes<'a> {
    pub grammar: &'a Grammar,
    pub prefixes: Prefixes,
}

impl SimpleTypes<'_> {
    pub fn qualified(&mut self, name: &Name) -> String {
        format!("{}:{}", self.prefixes.get(&name.namespace), name.local)
    }

    pub fn type_name(&mut self, builtin: Builtin) -> String {
        self.prefixes.reserve("xsd", DATATYPES[0]);
        self.qualified(&Name::new(DATATYPES[0], builtin.name()))
    }

    pub fn simple(&mut self, id: ExprId) -> Element {
        let grammar = self.grammar;
        let body = match &grammar[grammar.peel(id)] {
            Expr::Data(datatype) => return self.datatype(datatype),
            Expr::List(tokens) => {
                let tokens = grammar.peel(*tokens);
                let (item, Occurs { min, max }) = if let Expr::Repeat(item, occurs) = grammar[tokens] {
                    (item, occurs)
                } else {
                    (tokens, Occurs::ONCE)
                };
                let list = simple_type(xsd("list").holding([self.simple(item)]));
                let lengths = [("minLength", (min > 0).then_some(min)), ("maxLength", max)];
                let facets = lengths
                    .into_iter()
                    .filter_map(|(name, count)| Some(facet(name, &count?.to_string())))
                    .collect_vec();
                return if facets.is_empty() {
                    list
                } else {
                    simple_type(xsd("restriction").holding([list]).holding(facets))
                };
            }
            // The fitter leaves only one kind of exception: a value that must also match a pattern.
            Expr::Except(base, outside) => {
                let token = grammar.parts(*outside).pop().map(|token| &grammar[token]);
                let patterns = if let Some(Expr::Data(token)) = token { facets(token).concat() } else { Vec::new() };
                xsd("restriction").holding([self.simple(*base)]).holding(patterns)
            }
            _ => xsd("union")
                .holding(grammar.leaves(id, Has::DATA).into_iter().map(|member| self.simple(member)).collect_vec()),
        };
        simple_type(body)
    }

    fn datatype(&mut self, datatype: &Datatype) -> Element {
        let mut restriction = xsd("restriction").with("base", self.type_name(datatype.builtin()));
        let steps = match datatype.literal().map(|value| (value.text(), value.qualified())) {
            None => facets(datatype),
            Some((_, Some(("", local)))) => {
                // The name is in no namespace, so TREX's must not be the default here.
                restriction.bindings = Arc::new([("".into(), "".into())]);
                vec![vec![facet("enumeration", local).into()]]
            }
            Some((_, Some((namespace, local)))) => {
                vec![vec![facet("enumeration", &self.qualified(&Name::new(namespace, local))).into()]]
            }
            // A truth value cannot be enumerated.
            Some((text, _)) if datatype.builtin() == Builtin::Boolean => {
                vec![vec![facet("pattern", if matches!(text, "true" | "1") { "true|1" } else { "false|0" }).into()]]
            }
            Some((text, _)) => vec![vec![facet("enumeration", text).into()]],
        };
        let mut steps = steps.into_iter();
        let first = simple_type(restriction.holding(steps.next().unwrap_or_default()));
        steps.fold(first, |base, step| simple_type(xsd("restriction").holding([base]).holding(step)))
    }
}

fn xsd(local: &str) -> Element {
    Element::new(Name::new(DATATYPES[0], local))
}

fn simple_type(body: Element) -> Element {
    xsd("simpleType").holding([body])
}

fn facet(name: &str, value: &str) -> Element {
    xsd(name).with("value", value)
}

/// The facets of each step of restriction. Patterns of one step are alternatives, so each further one takes another.
fn facets(datatype: &Datatype) -> Vec<Vec<Node>> {
    let mut steps = vec![Vec::new()];
    let mut has_pattern = false;
    for (name, value) in datatype.facets() {
        let meaning =
            datatype.meaning_of(&value).filter(|_| name == "pattern").map(|meaning| Node::Comment(padded(meaning)));
        let nodes = meaning.into_iter().chain([facet(name, &value).into()]);
        if name == "pattern" && std::mem::replace(&mut has_pattern, true) {
            steps.push(nodes.collect());
        } else {
            steps[0].extend(nodes);
        }
    }
    steps
}
