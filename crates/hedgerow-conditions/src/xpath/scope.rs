//! What is known of the node that an expression is about. XSD 1.1 compares typed values, and sees defaults.

use std::cell::OnceCell;
use std::rc::Rc;

use hedgerow_datatypes::Builtin;
use hedgerow_grammar::{Expr, ExprId, Grammar, Has, NameSet};
use itertools::Itertools;
use rustc_hash::FxHashSet;

use crate::Condition;

/// The type that a node's value has in an expression.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Typed {
    /// None: it is converted to that of whatever it is compared with.
    Not,
    As(Builtin),
    /// A union or a list, or what differs from node to node.
    Unknown,
}

/// The node that an expression starts from.
#[derive(Clone)]
pub struct Scope<'a> {
    /// The grammar and the models that the node may have, if it has been validated.
    models: Option<(&'a Grammar, Vec<ExprId>)>,
    pub(super) is_attribute: bool,
    /// Whether `$value` is the node's own value.
    pub(super) is_start: bool,
    /// Whether there is a value but no node.
    pub(super) is_facet: bool,
    /// Whether the node's ancestors can be seen.
    pub(super) is_in_document: bool,
    is_as_declared: bool,
    /// Those of each model. A type has many tests, and each has many steps to an attribute.
    attributes: Rc<OnceCell<Vec<Attributes<'a>>>>,
}

#[derive(Default)]
struct Attributes<'a> {
    values: Vec<(&'a NameSet, ExprId)>,
    defaults: Vec<(&'a NameSet, &'a str)>,
}

impl<'a> Attributes<'a> {
    fn of(grammar: &'a Grammar, model: ExprId) -> Self {
        let mut found = Self::default();
        let mut seen = FxHashSet::default();
        let mut pending = vec![model];
        while let Some(id) = pending.pop() {
            match (&grammar[id], &grammar[grammar.peel(id)]) {
                (Expr::Attribute(names, value), _) => found.values.push((&grammar[*names], *value)),
                (Expr::Noted(note, _), Expr::Attribute(names, _)) => {
                    found
                        .defaults
                        .extend(grammar[*note].annotations.default_value().map(|text| (&grammar[*names], text)));
                }
                _ => {}
            }
            pending.extend(
                grammar.operands(id).iter().filter(|&&part| grammar.has(part, Has::ATTRIBUTES) && seen.insert(part)),
            );
        }
        // The walk went from right to left.
        found.values.reverse();
        found
    }
}

impl<'a> Scope<'a> {
    /// An element with this model, as an `xs:assert` sees it.
    pub fn typed(grammar: &'a Grammar, model: ExprId) -> Self {
        Self { models: Some((grammar, vec![model])), is_start: true, ..Self::untyped() }
    }

    /// One of these values, as an `xs:assertion` sees it.
    pub fn facet(grammar: &'a Grammar, values: ExprId) -> Self {
        Self { is_facet: true, ..Self::typed(grammar, values) }
    }

    /// An element by itself, before it is validated.
    pub fn untyped() -> Self {
        Self {
            models: None,
            is_attribute: false,
            is_start: false,
            is_facet: false,
            is_in_document: false,
            is_as_declared: false,
            attributes: Rc::default(),
        }
    }

    /// An element of a document, as Schematron sees it.
    pub fn in_document() -> Self {
        Self { is_in_document: true, ..Self::untyped() }
    }

    fn moved(&self, is_attribute: bool, models: impl FnOnce(&Grammar, &[ExprId]) -> Vec<ExprId>) -> Self {
        let models =
            self.models.as_ref().map(|(grammar, own)| (*grammar, models(grammar, own).into_iter().unique().collect()));
        Self { models, is_attribute, is_start: false, attributes: Rc::default(), ..*self }
    }

    fn attributes(&self) -> &[Attributes<'a>] {
        self.attributes.get_or_init(|| {
            let each = self
                .models
                .iter()
                .flat_map(|(grammar, models)| models.iter().map(|&model| Attributes::of(grammar, model)));
            each.collect()
        })
    }

    pub(super) fn attribute(&self, names: &NameSet) -> Self {
        self.moved(true, |_, _| {
            let all = self.attributes().iter().flat_map(|attributes| &attributes.values);
            all.filter(|(own, _)| own.overlaps(names)).map(|&(_, value)| value).collect()
        })
    }

    pub(super) fn child(&self, names: &NameSet) -> Self {
        self.moved(false, |grammar, models| {
            let rules = models.iter().flat_map(|&model| grammar.children(model));
            rules.filter(|&rule| grammar.label(rule).overlaps(names)).map(|rule| grammar[rule].content).collect()
        })
    }

    /// Any element of the grammar that has one of the names.
    pub(super) fn anywhere(&self, names: &NameSet) -> Self {
        self.moved(false, |grammar, models| {
            let rules = (0..grammar.rule_count() as u32).map(hedgerow_grammar::RuleId).filter(|_| !models.is_empty());
            rules.filter(|&rule| grammar.label(rule).overlaps(names)).map(|rule| grammar[rule].content).collect()
        })
    }

    /// Whether its content is simple.
    pub(super) fn has_value(&self) -> bool {
        self.models.as_ref().is_none_or(|(grammar, models)| {
            models.iter().any(|&model| !grammar.has(model, Has::ELEMENTS) && grammar.has(model, Has::TEXT | Has::DATA))
        })
    }

    /// The same, where a value counts as of its declared type even if `xsi:type` names one that is derived from that.
    pub fn as_declared_if(self, is_as_declared: bool) -> Self {
        Self { is_as_declared, ..self }
    }

    pub(super) fn typed_as(&self) -> Typed {
        let Some((grammar, models)) = &self.models else { return Typed::Not };
        let of_leaf = |mut leaf| loop {
            match &grammar[leaf] {
                Expr::Data(datatype) if datatype.builtin().item().is_none() => return Typed::As(datatype.builtin()),
                Expr::Text => return Typed::Not,
                Expr::Except(base, _) => leaf = grammar.peel(*base),
                _ => return Typed::Unknown,
            }
        };
        let leaves = models.iter().flat_map(|&model| grammar.leaves(model, Has::TEXT | Has::DATA));
        let mut types = leaves.map(of_leaf);
        let first = types.next().unwrap_or(Typed::Not);
        let reads_alike = |other: Typed| match (first, other) {
            // Such as `+INF`, which only XSD 1.1 has.
            (Typed::As(_), Typed::As(Builtin::Token)) if self.is_as_declared => true,
            (Typed::As(base), Typed::As(own)) => {
                own.derives_from(base) && (self.is_as_declared || own.whitespace() == base.whitespace())
            }
            _ => first == other,
        };
        if types.all(reads_alike) { first } else { Typed::Unknown }
    }

    /// The attributes that pass a test even where they are absent, since they are then supplied. `None` if that differs
    /// from node to node.
    pub(super) fn supplied(&self, test: &Condition) -> Option<Vec<NameSet>> {
        let of_model = |attributes: &Attributes<'_>| {
            let passing = attributes.defaults.iter().filter(|(own, value)| test.for_names(own).holds_of(value));
            passing.map(|&(own, _)| own.clone()).collect_vec()
        };
        self.attributes()
            .iter()
            .map(of_model)
            .all_equal_value()
            .map_or_else(|differing| differing.0.is_none().then(Vec::new), Some)
    }
}
