//! What is known of the node that an expression is about. XSD 1.1 compares typed values, and sees defaults.

use std::cell::OnceCell;
use std::rc::Rc;

use hedgerow_datatypes::Builtin;
use hedgerow_grammar::{Expr, ExprId, Grammar, Has, NameSet};
use itertools::Itertools;
use rustc_hash::FxHashSet;

use crate::Condition;
use crate::condition::NodeKind;

/// The type that a node's value has in an expression.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Typed {
    /// The value is `xs:untypedAtomic`, and is converted to the type of whatever it is compared with.
    Untyped,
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
    /// Whether there is a value but no node, as in an `xs:assertion`.
    pub(super) is_facet: bool,
    /// Whether the node's ancestors can be seen.
    pub(super) is_in_document: bool,
    /// See [`Self::as_declared_if`].
    is_as_declared: bool,
    /// The attributes of each model, found once: a type has many tests, and each has many steps to an attribute.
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

    /// The scope after a step to a node of this kind, whose models follow from those here.
    fn moved(&self, kind: NodeKind, models: impl FnOnce(&Grammar, &[ExprId]) -> Vec<ExprId>) -> Self {
        let models =
            self.models.as_ref().map(|(grammar, own)| (*grammar, models(grammar, own).into_iter().unique().collect()));
        Self { models, is_attribute: kind == NodeKind::Attribute, is_start: false, attributes: Rc::default(), ..*self }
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
        self.moved(NodeKind::Attribute, |_, _| {
            let all = self.attributes().iter().flat_map(|attributes| &attributes.values);
            all.filter(|(own, _)| own.overlaps(names)).map(|&(_, value)| value).collect()
        })
    }

    pub(super) fn child(&self, names: &NameSet) -> Self {
        self.moved(NodeKind::Element, |grammar, models| {
            let rules = models.iter().flat_map(|&model| grammar.children(model));
            rules.filter(|&rule| grammar.label(rule).overlaps(names)).map(|rule| grammar[rule].content).collect()
        })
    }

    /// The scope of any element of the grammar that has one of the names.
    pub(super) fn anywhere(&self, names: &NameSet) -> Self {
        self.moved(NodeKind::Element, |grammar, models| {
            let rules = (0..grammar.rule_count() as u32).map(hedgerow_grammar::RuleId).filter(|_| !models.is_empty());
            rules.filter(|&rule| grammar.label(rule).overlaps(names)).map(|rule| grammar[rule].content).collect()
        })
    }

    /// Whether the node's content can be simple.
    pub(super) fn has_value(&self) -> bool {
        self.models.as_ref().is_none_or(|(grammar, models)| {
            models.iter().any(|&model| !grammar.has(model, Has::ELEMENTS) && grammar.has(model, Has::TEXT | Has::DATA))
        })
    }

    /// The same scope. If the argument is true, a value counts as of its declared type even where `xsi:type` names a
    /// type that is derived from that.
    pub fn as_declared_if(self, is_as_declared: bool) -> Self {
        Self { is_as_declared, ..self }
    }

    /// The type of the node's value: that of its first datatype, if all others are compared in the same way.
    pub(super) fn typed_as(&self) -> Typed {
        let Some((grammar, models)) = &self.models else { return Typed::Untyped };
        let of_leaf = |mut leaf| loop {
            match &grammar[leaf] {
                Expr::Data(datatype) if datatype.builtin().item().is_none() => return Typed::As(datatype.builtin()),
                Expr::Text => return Typed::Untyped,
                Expr::Except(base, _) => leaf = grammar.peel(*base),
                _ => return Typed::Unknown,
            }
        };
        let leaves = models.iter().flat_map(|&model| grammar.leaves(model, Has::TEXT | Has::DATA));
        let mut types = leaves.map(of_leaf);
        let first = types.next().unwrap_or(Typed::Untyped);
        let reads_alike = |other: Typed| match (first, other) {
            // A token beside a type is a further spelling of its values, such as `+INF`, which only XSD 1.1 has.
            (Typed::As(_), Typed::As(Builtin::Token)) if self.is_as_declared => true,
            (Typed::As(base), Typed::As(own)) => {
                own.derives_from(base) && (self.is_as_declared || own.whitespace() == base.whitespace())
            }
            _ => first == other,
        };
        if types.all(reads_alike) { first } else { Typed::Unknown }
    }

    /// The attributes that pass a test even where they are absent, since their default is then supplied. `None` if that
    /// differs from model to model.
    pub(super) fn supplied(&self, test: &Condition) -> Option<Vec<NameSet>> {
        let of_model = |attributes: &Attributes<'_>| {
            let passing = attributes.defaults.iter().filter(|(own, value)| test.for_names(own).holds_of(value));
            passing.map(|&(own, _)| own.clone()).collect_vec()
        };
        let mut each = self.attributes().iter().map(of_model);
        let first = each.next().unwrap_or_default();
        each.all(|other| other == first).then_some(first)
    }
}
