//! What is known of the node that an expression is about: where it stands, and which types it can have.

use std::rc::Rc;

use hedgerow_grammar::{Expr, ExprId, Grammar, Has, NameSet, OrderedSet, RuleId};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::dialect::Dialect;
use super::typing::{ElementTyping, Reading, SimpleTyping, Typings};

/// The node itself.
#[derive(Clone)]
pub(super) enum Node<'a> {
    /// An element that has not been validated.
    Untyped,
    /// The element of an assertion. It has neither a parent nor siblings, and only its `$value` is typed.
    Asserted(&'a ElementTyping),
    /// An element below that one.
    Below {
        /// It follows one of these rules, which its siblings do too.
        rules: Rc<[RuleId]>,
        names: NameSet,
    },
    Attribute(SimpleTyping),
    /// A text node, of which a condition can ask nothing.
    Text,
    /// No node: an `xs:assertion` has only a `$value`.
    Facet(&'a SimpleTyping),
}

/// The node that an expression starts from.
#[derive(Clone)]
pub struct Scope<'a> {
    pub(super) node: Node<'a>,
    /// The grammar and the types of its elements, if the node has been validated.
    schema: Option<(&'a Grammar, &'a Typings)>,
    /// Whether the node's ancestors can be seen.
    pub(super) is_in_document: bool,
    pub(super) dialect: Dialect,
    /// Attributes that the grammar has and no document does.
    pub(super) hidden: Option<&'a NameSet>,
}

impl<'a> Scope<'a> {
    /// An element of this type, as an `xs:assert` sees it.
    pub fn typed(grammar: &'a Grammar, typings: &'a Typings, element: &'a ElementTyping) -> Self {
        Self { node: Node::Asserted(element), schema: Some((grammar, typings)), ..Self::untyped() }
    }

    /// A value of this type, as an `xs:assertion` sees it.
    pub fn facet(value: &'a SimpleTyping) -> Self {
        Self { node: Node::Facet(value), ..Self::untyped() }
    }

    /// An element by itself, before it is validated.
    pub fn untyped() -> Self {
        Self { node: Node::Untyped, schema: None, is_in_document: false, dialect: Dialect::XPath2, hidden: None }
    }

    /// An element of a document, as Schematron sees it.
    pub fn in_document() -> Self {
        Self { is_in_document: true, ..Self::untyped() }
    }

    /// The same scope, for expressions of this dialect in place of XPath 2.0.
    pub fn in_dialect(self, dialect: Dialect) -> Self {
        Self { dialect, ..self }
    }

    /// The same scope, in which no test sees attributes of these names.
    pub fn hiding(self, hidden: Option<&'a NameSet>) -> Self {
        Self { hidden, ..self }
    }

    pub(super) fn at(&self, node: Node<'a>) -> Self {
        Self { node, ..*self }
    }

    pub(super) fn is_attribute(&self) -> bool {
        matches!(self.node, Node::Attribute(_))
    }

    /// The scope of an attribute that has not been validated.
    pub(super) fn untyped_attribute(&self) -> Self {
        self.at(Node::Attribute(Reading::UNTYPED.into()))
    }

    /// The types that the element can have, each with the names that it can then have. `None` unless it is a validated
    /// element.
    pub(super) fn typings(&self) -> Option<Vec<(NameSet, &'a ElementTyping)>> {
        let (grammar, typings) = self.schema?;
        match &self.node {
            Node::Asserted(element) => Some(vec![(NameSet::any(), element)]),
            Node::Below { rules, names } => {
                let matching = rules.iter().filter(|&&rule| grammar.label(rule).overlaps(names));
                let of_rule = |&rule: &RuleId| {
                    let own = grammar.label(rule).intersect(names);
                    typings.get(&rule).into_iter().flatten().map(move |typing| (own.clone(), &**typing))
                };
                Some(matching.flat_map(of_rule).collect())
            }
            _ => None,
        }
    }

    /// The scope of the children that have one of these names.
    pub(super) fn child(&self, names: &NameSet) -> Self {
        let rules = match self.typings().as_deref() {
            None => return self.clone(),
            Some([(_, only)]) => only.children.clone(),
            Some(all) => {
                let distinct = all.iter().map(|one| one.1).unique_by(|typing| typing.model);
                distinct.flat_map(|typing| typing.children.iter().copied()).unique().collect()
            }
        };
        self.at(Node::Below { rules, names: names.clone() })
    }

    /// The scope of the descendants that have one of these names.
    pub(super) fn descendant(&self, names: &NameSet) -> Self {
        let (Node::Below { rules, .. }, Some((_, typings))) = (self.child(names).node, self.schema) else {
            return self.clone();
        };
        let mut rules: OrderedSet<RuleId> = rules.iter().copied().collect();
        let mut models = OrderedSet::default();
        for next in 0.. {
            let Some(rule) = rules.get_index(next) else { break };
            let unseen = typings.get(rule).into_iter().flatten().filter(|typing| models.insert(typing.model));
            rules.extend(unseen.flat_map(|typing| typing.children.iter().copied()));
        }
        self.at(Node::Below { rules: rules.into_iter().collect(), names: names.clone() })
    }

    /// The scope of the siblings that have one of these names.
    pub(super) fn sibling(&self, names: &NameSet) -> Self {
        match &self.node {
            Node::Below { rules, .. } => self.at(Node::Below { rules: rules.clone(), names: names.clone() }),
            _ => self.clone(),
        }
    }

    /// The same node, once it is known to have one of these names.
    pub(super) fn narrowed(&self, known: &NameSet) -> Self {
        match &self.node {
            Node::Below { names, .. } => self.sibling(&names.intersect(known)),
            _ => self.clone(),
        }
    }

    /// Whether the element's types allow at most one child with any of these names.
    pub(super) fn has_one_at_most(&self, names: &NameSet) -> bool {
        let Some(((grammar, _), typings)) = self.schema.zip(self.typings()) else { return false };
        let known = &mut FxHashMap::default();
        typings.iter().all(|(_, typing)| most(grammar, typing.model, names, known) <= 1)
    }
}

/// How many elements with these names a word of the model can have. Two stands for any more.
fn most(grammar: &Grammar, model: ExprId, names: &NameSet, known: &mut FxHashMap<ExprId, u64>) -> u64 {
    if !grammar.has(model, Has::ELEMENTS) {
        return 0;
    } else if let Some(&count) = known.get(&model) {
        return count;
    }
    let parts = grammar.operands(model).iter().map(|&part| most(grammar, part, names, known));
    let count = match grammar[model] {
        Expr::Element(rule) => grammar.label(rule).overlaps(names).into(),
        Expr::Choice(_) => parts.max().unwrap_or(0),
        Expr::Repeat(_, occurs) => parts.sum::<u64>().saturating_mul(occurs.max.unwrap_or(2)),
        _ => parts.sum(),
    };
    *known.entry(model).or_insert(count.min(2))
}
