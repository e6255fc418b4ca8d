//! Narrows a grammar, for a schema whose syntax has no model of its own.

use hedgerow_grammar::{Expr, ExprId, Grammar, Has, Memo, NameSet, RuleId};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::models::{Leaf, LeafKind, Models, Part, PartId};
use super::request::{Stay, Subset};
use super::selection::Selection;

/// The subset of the schema's grammar. It is not yet reduced. With it come the places in which a dropped name stays.
pub fn narrow_grammar(subset: &Subset<'_>) -> (Grammar, Vec<Stay>) {
    let source = subset.grammar;
    let mut builder =
        Builder { grammar: source, models: Models::default(), parts: FxHashMap::default(), rules: Vec::new() };
    let start = builder.part(source.start);
    // The content of an element waits, so that references through elements never recurse.
    while let Some((rule, reserved)) = builder.rules.pop() {
        let content = builder.part(source[rule].content);
        builder.models.set(reserved, Part::All(vec![content]));
    }
    let Builder { models, parts, .. } = builder;
    let selection = Selection::of(models, start, subset);
    let mut grammar = source.clone();
    let mut narrowing = Narrowing { selection: &selection, parts: &parts, memo: Memo::default() };
    grammar.map_models(|grammar, model| narrowing.expression(grammar, model));
    (grammar, selection.stays)
}

struct Builder<'a> {
    grammar: &'a Grammar,
    models: Models,
    parts: FxHashMap<ExprId, PartId>,
    /// The rules whose content is yet to be added, each with the part that is reserved for it.
    rules: Vec<(RuleId, PartId)>,
}

impl Builder<'_> {
    fn part(&mut self, id: ExprId) -> PartId {
        let grammar = self.grammar;
        if !grammar.has(id, Has::ELEMENTS | Has::ATTRIBUTES) {
            return Models::FREE;
        } else if let Some(&known) = self.parts.get(&id) {
            return known;
        }
        let leaf = |kind, names: &NameSet, span| Part::Leaf(Leaf { kind, names: names.clone(), span });
        let has_default = grammar.annotations(id).is_some_and(|annotations| annotations.default_value().is_some());
        let part = match grammar[if has_default { grammar.peel(id) } else { id }] {
            Expr::Element(rule) => {
                let content = self.models.reserve();
                self.rules.push((rule, content));
                leaf(LeafKind::Element(content), grammar.label(rule), grammar[rule].span)
            }
            Expr::Attribute(names, _) => {
                let kind = if has_default { LeafKind::DefaultedAttribute } else { LeafKind::Attribute };
                leaf(kind, &grammar[names], grammar.span(id))
            }
            Expr::Choice(_) if !has_default => {
                Part::Any(grammar.operands(id).iter().map(|&one| self.alternative(one)).collect())
            }
            Expr::Repeat(body, occurs) if occurs.min == 0 && !has_default => {
                Part::Any(vec![self.alternative(body), Models::FREE])
            }
            _ => Part::All(grammar.operands(id).iter().map(|&one| self.part(one)).collect()),
        };
        let part = self.models.add(part);
        *self.parts.entry(id).or_insert(part)
    }

    /// Expressions are shared, and one may go from this choice and stay in another. So it gets a part of its own here.
    fn alternative(&mut self, id: ExprId) -> PartId {
        let shared = self.part(id);
        self.models.add(Part::All(vec![shared]))
    }
}

struct Narrowing<'a> {
    selection: &'a Selection,
    parts: &'a FxHashMap<ExprId, PartId>,
    memo: Memo,
}

impl Narrowing<'_> {
    fn expression(&mut self, grammar: &mut Grammar, id: ExprId) -> ExprId {
        let models = &self.selection.models;
        let Some(&part) = self.parts.get(&id).filter(|&&part| models.is_kept(part)) else { return id };
        if let Some(&known) = self.memo.get(&id) {
            return known;
        }
        let names =
            self.selection.names(part).filter(|_| models.leaf(part).is_some_and(|leaf| !leaf.names.is_wildcard()));
        let narrowed = match (grammar[id].clone(), names.map(|names| grammar.names(names.clone()))) {
            (Expr::Element(rule), Some(names)) => {
                grammar[rule].label = names;
                id
            }
            (Expr::Attribute(_, value), Some(names)) => grammar.attribute(names, value),
            _ if models.leaf(part).is_some() => id,
            _ => {
                let operands = grammar.operands(id).to_vec().into_iter().zip(models.inside(part));
                let narrow = |(operand, &inner)| match models.is_kept(inner) {
                    true => self.expression(grammar, operand),
                    false => ExprId::NOT_ALLOWED,
                };
                let operands = operands.map(narrow).collect_vec();
                grammar.rebuild(id, &operands)
            }
        };
        *self.memo.entry(id).or_insert(narrowed)
    }
}
