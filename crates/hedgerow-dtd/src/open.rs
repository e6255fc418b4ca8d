//! Namespaces that a DTD leaves to the document. A grammar must pick one, and so rejects documents with another.

use std::sync::Arc;

use hedgerow_analysis::generate::{Generator, Piece, Routes, Spelling, Value};
use hedgerow_analysis::validate::Validator;
use hedgerow_datatypes::Strings;
use hedgerow_format::Assumption;
use hedgerow_grammar::{Alphabet, Expr, ExprId, Grammar, Name, RuleId, Span};
use hedgerow_xml::XSI;
use hedgerow_xml::dtd::{AttributeDefinition, Presence, declared_prefix};
use itertools::Itertools;

use super::lower::span;
use super::namespaces::{Namespaces, prefix_of};

/// The namespace that a witness declares in the place of the one that was picked.
const OTHER: &str = "urn:example:other";
/// How many elements, and names below each, are tried for a witness.
const TRIES: usize = 12;

/// A prefix that is left open, where that matters.
pub(crate) struct OpenPrefix {
    prefix: String,
    message: String,
    /// The elements that leave it open, by number, each with the place of its declaration.
    elements: Vec<(usize, Span)>,
}

/// The prefixes that some element leaves open and that it or its content uses.
pub(crate) fn find(namespaces: &Namespaces<'_>) -> Vec<OpenPrefix> {
    let fixes = |definition: &&AttributeDefinition| matches!(definition.presence, Presence::Fixed(_));
    let attributes = namespaces.elements.iter().flat_map(|element| element.written.binding_attributes());
    let fixed: rustc_hash::FxHashSet<_> =
        attributes.filter(fixes).filter_map(|one| declared_prefix(&one.name)).collect();
    let mut open = hedgerow_grammar::OrderedMap::<&str, OpenPrefix>::default();
    for (number, element) in namespaces.elements.iter().enumerate() {
        for declaration in element.declarations.iter().filter(|one| one.is_open && element.needs.contains(&one.prefix))
        {
            let prefix = declaration.prefix;
            let picked = declaration.namespaces.first().unwrap_or(&namespaces.meanings[prefix][0]);
            // The prefixes that a DTD fixes, and `xsi:` attributes, lie outside the verdict.
            let is_fixed = fixed.contains(prefix) && namespaces.meanings[prefix].len() == 1;
            if !prefix.is_empty() && (is_fixed || **picked == *XSI) {
                continue;
            }
            let new = || OpenPrefix { prefix: prefix.into(), message: message(prefix, picked), elements: Vec::new() };
            open.entry(prefix).or_insert_with(new).elements.push((number, span(declaration.place)));
        }
    }
    open.into_values().collect()
}

fn attribute_name(prefix: &str) -> String {
    if prefix.is_empty() { "xmlns".into() } else { format!("xmlns:{prefix}") }
}

fn message(prefix: &str, picked: &str) -> String {
    let picked = if picked.is_empty() { "no namespace" } else { picked };

    format!("`{}` is not fixed, and was taken to mean {picked}", attribute_name(prefix))
}

impl OpenPrefix {
    /// What `meaning` assumes here, unless its roots lead to none of these elements. `spelled` has a rule for each element.
    pub fn assumption(&self, spelled: &Grammar, meaning: &Grammar) -> Option<Assumption> {
        let reachable: rustc_hash::FxHashSet<_> = spelled.reachable().into_iter().collect();
        let in_use = self.elements.iter().map(|&(number, span)| (RuleId(number as u32), span));
        let in_use = in_use.filter(|entry| reachable.contains(&entry.0)).collect_vec();
        let shown = in_use.iter().take(TRIES).find_map(|entry| Some((entry, self.witness(entry.0, spelled, meaning)?)));
        let &(rule, span) = shown.as_ref().map(|shown| shown.0).or(in_use.first())?;
        Some(Assumption {
            subject: attribute_name(&self.prefix),
            span,
            element: spelled.label(rule).to_string(),
            message: self.message.clone(),
            witness: shown.map(|shown| shown.1),
        })
    }

    /// Whether the expression is an element or an attribute whose name has this prefix.
    fn is_used_by(&self, spelled: &Grammar, id: ExprId) -> bool {
        let prefix = |name: &Name| prefix_of(&name.local).unwrap_or_default() == self.prefix;
        match spelled[id] {
            Expr::Element(rule) => spelled.label(rule).listed().any(prefix),
            Expr::Attribute(names, _) => !self.prefix.is_empty() && spelled[names].listed().any(prefix),
            _ => false,
        }
    }

    /// A valid document in which an element of the rule binds the prefix to another namespace, and something uses it.
    fn witness(&self, rule: RuleId, spelled: &Grammar, meaning: &Grammar) -> Option<String> {
        let mut generator = Generator::new(spelled, Alphabet::new(spelled.name_sets()));
        let element = generator.element_of(rule)?;
        let routes = Routes::at_any_depth(spelled, &generator.costs, element);
        let users = spelled.exprs().filter(|(id, _)| self.is_used_by(spelled, *id));
        // The nearest use gives the smallest document.
        let nearest_first = users.filter_map(|(id, _)| Some((routes.extra(id)?, id))).sorted();
        let spelling = Spelling::new(&[spelled]);
        let mut by_spelling = Validator::new(spelled);
        let mut by_meaning = Validator::new(meaning);
        let other = Value { text: OTHER.into(), from: Strings::any() };
        let declaration = Piece::Attribute(Name::new(Arc::default(), attribute_name(&self.prefix)), other);
        nearest_first.take(TRIES).find_map(|(_, user)| {
            generator.begin();
            let mut tree = Generator::root(generator.along(&routes.route(user)?, None)?)?;
            tree.pieces.insert(0, declaration.clone());
            let text = spelling.compact(&generator.document_with(element, Some(Piece::Element(tree)))?);
            // It is a witness only if the DTD accepts it and the grammar does not.
            (by_spelling.matches_grammar(&text) && !by_meaning.matches_grammar(&text)).then_some(text)
        })
    }
}
