//! Makes a model's attributes a plain list, keeping as many of the author's groups as possible.
//!
//! `(@href, @type?) | (@name, title)` becomes the list `@href?, @type?, @name?` beside the children `title?`. That is
//! wider, so the choice becomes a suspect.

use hedgerow_grammar::{
    Expr, ExprId, ExprMap, Grammar, Has, LossKind, Memo, NameSet, NamesId, Occurs, OrderedMap, RuleId,
};
use itertools::Itertools;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::groups::{is_group, open_colliding_groups};
use super::overlaps::{any_value, without_overlaps};
use super::{AttributeUse, Shape, attribute_uses};
use crate::{Rewriting, Suspect};

/// Separates attributes, model by model. It remembers each named group, so that all models still share its new form.
#[derive(Default)]
pub struct Attributes {
    only_attributes: Memo,
    only_children: Memo,
    plain: ExprMap<ExprId>,
    optional: Memo,
    suspects: ExprMap<Vec<Suspect>>,
}

/// What makes items of several lists one item.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum ItemKey {
    /// Lone attributes are merged by name.
    Attribute(NamesId),
    /// A group is only the same as itself.
    Group(ExprId),
}

impl Attributes {
    /// Separates the owner's attributes from each other and from its children.
    pub fn separate(&mut self, work: &mut Rewriting, owner: Option<RuleId>) -> Shape {
        let grammar = &mut work.grammar;
        let model = grammar.model(owner);
        let shape = self.shape(grammar, model);
        let suspects = self.suspects(grammar, model);
        shape.commit(work, owner, suspects);
        shape
    }

    /// The least shape that includes the expression.
    fn shape(&mut self, grammar: &mut Grammar, id: ExprId) -> Shape {
        let attributes = grammar.without(id, Has::CHILDREN, &mut self.only_attributes);
        Shape {
            attributes: self.plain(grammar, attributes),
            is_mixed: false,
            children: grammar.without(id, Has::ATTRIBUTES, &mut self.only_children),
        }
    }

    /// The largest parts in which attributes may depend on something.
    fn suspects(&mut self, grammar: &mut Grammar, id: ExprId) -> Vec<Suspect> {
        if !grammar.has(id, Has::ATTRIBUTES) {
            return Vec::new();
        }
        if let Some(known) = self.suspects.get(id) {
            return known.clone();
        }
        let is_alone = !grammar.has(id, Has::CHILDREN);
        let suspects = match grammar[id] {
            Expr::Attribute(names, _) if grammar[names].single().is_some() => Vec::new(),
            Expr::Repeat(_, Occurs::STAR) if is_alone => Vec::new(),
            // In `(@a, @b)?` or `(@a, b)?`, the parts must come together or not at all.
            Expr::Repeat(body, Occurs::OPTIONAL)
                if !(grammar.nullable(body) || is_alone && grammar.size(body) == 1) =>
            {
                vec![self.suspect(grammar, id)]
            }
            Expr::Seq(_) | Expr::Interleave(_) | Expr::Noted(..) | Expr::Repeat(_, Occurs::OPTIONAL) => {
                grammar.parts(id).into_iter().flat_map(|part| self.suspects(grammar, part)).collect()
            }
            _ => vec![self.suspect(grammar, id)],
        };
        self.suspects.insert(id, suspects.clone());
        suspects
    }

    /// The suspect for one part, with a message that names the attributes at fault.
    fn suspect(&mut self, grammar: &mut Grammar, part: ExprId) -> Suspect {
        let alternatives = if let Expr::Choice(parts) = &grammar[part] { parts.to_vec() } else { Vec::new() };
        let mut counts = FxHashMap::<ExprId, usize>::default();
        for leaf in alternatives.iter().flat_map(|&alternative| grammar.leaves(alternative, Has::ATTRIBUTES)) {
            *counts.entry(leaf).or_default() += 1;
        }
        // An attribute that every alternative has does not depend on the choice.
        let distinguishing = grammar
            .leaves(part, Has::ATTRIBUTES)
            .into_iter()
            .filter(|leaf| alternatives.is_empty() || counts[leaf] < alternatives.len());
        let names = distinguishing
            .filter_map(|leaf| if let Expr::Attribute(names, _) = grammar[leaf] { Some(names) } else { None })
            .unique()
            .take(5)
            .collect_vec();
        let listed = names
            .iter()
            .take(4)
            .map(|&names| format!("`{}`", grammar[names]))
            .chain((names.len() > 4).then(|| "others".into()))
            .join(", ");
        let contents = alternatives
            .iter()
            .map(|&alternative| grammar.without(alternative, Has::ATTRIBUTES, &mut self.only_children))
            .collect_vec();
        let involves_content =
            if alternatives.is_empty() { grammar.has(part, Has::CHILDREN) } else { !contents.iter().all_equal() };
        let message = match (names.len(), involves_content) {
            (0, _) => "attributes cannot depend on the content".into(),
            (1, true) => format!("attribute {listed} and the content cannot depend on each other"),
            (1, false) => format!("one attribute of {listed} cannot be demanded, or tied to others"),
            (_, true) => format!("attributes {listed} cannot depend on each other or on the content"),
            (_, false) => format!("attributes {listed} cannot depend on each other"),
        };
        let widened = self.shape(grammar, part).model(grammar);
        Suspect::of_part(LossKind::AttributeChoice, grammar, part, widened, message)
    }

    /// The least plain list that includes an expression of attributes alone.
    fn plain(&mut self, grammar: &mut Grammar, id: ExprId) -> ExprId {
        if let Some(&known) = self.plain.get(id) {
            return known;
        }
        let mut parts = SmallVec::<[ExprId; 8]>::from_slice(grammar.operands(id));
        parts.iter_mut().for_each(|part| *part = self.plain(grammar, *part));
        let list = match grammar[id] {
            Expr::Attribute(names, value) if grammar[names].single().is_none() => {
                // A name class becomes an optional attribute for each listed name, and a wildcard for the rest.
                let listed = grammar[names].listed().cloned().collect_vec();
                let wildcard = grammar[names].minus(&listed.iter().cloned().collect());
                let sets = listed.into_iter().map(NameSet::from).chain([wildcard]);
                let items = sets
                    .map(|set| {
                        AttributeUse { names: grammar.names(set), value, is_required: false, notes: Vec::new() }
                            .expr(grammar)
                    })
                    .collect_vec();
                grammar.seq(items)
            }
            Expr::Seq(_) | Expr::Interleave(_) => grammar.seq(parts),
            Expr::Choice(_) => self.either(grammar, &parts),
            Expr::Repeat(_, occurs) if occurs.min == 0 => self.optional(grammar, parts[0]),
            Expr::Repeat(..) => parts[0],
            Expr::Noted(note, _) => grammar.noted(note, parts[0]),
            _ => id,
        };
        self.plain.insert(id, list);
        list
    }

    /// The plain list with nothing required.
    fn optional(&mut self, grammar: &mut Grammar, list: ExprId) -> ExprId {
        grammar.rewrite(list, &mut self.optional, &mut |grammar, part| match grammar[part] {
            _ if grammar.nullable(part) => Some(part),
            Expr::Attribute(..) => Some(grammar.optional(part)),
            _ => None,
        })
    }

    /// The least plain list that includes all these.
    fn either(&mut self, grammar: &mut Grammar, lists: &[ExprId]) -> ExprId {
        let items = open_colliding_groups(grammar, lists);
        let wildcards = items.keys().flat_map(|&item| wildcards_in(grammar, item)).collect_vec();
        let mut merged = OrderedMap::<ItemKey, (usize, Vec<ExprId>)>::default();
        for (item, count) in items {
            let key = if is_group(grammar, item) {
                ItemKey::Group(item)
            } else {
                attribute_uses(grammar, item)
                    .first()
                    .map_or(ItemKey::Group(item), |only| ItemKey::Attribute(only.names))
            };
            let (total, same) = merged.entry(key).or_default();
            *total += count;
            same.push(item);
        }
        let mut result = Vec::new();
        for (key, (count, items)) in merged {
            let covering = |names: NamesId| {
                wildcards
                    .iter()
                    .filter(move |wildcard| wildcard.names != names)
                    .filter(|wildcard| {
                        grammar[names].single().is_some_and(|name| grammar[wildcard.names].contains(name))
                    })
                    .collect_vec()
            };
            // Where another list allows this name through a wildcard, the attribute must take that wildcard's values too.
            let extra = match key {
                ItemKey::Attribute(names) => covering(names).into_iter().map(|wildcard| wildcard.value).collect(),
                ItemKey::Group(_) => Vec::new(),
            };
            let item = if items.len() == 1 && extra.is_empty() { items[0] } else { merge_uses(grammar, &items, extra) };
            // Only what every list has can stay required.
            result.push(if count >= lists.len() { item } else { self.optional(grammar, item) });
        }
        let list = grammar.seq(result);
        if wildcards.is_empty() { list } else { without_overlaps(grammar, list) }
    }
}

fn wildcards_in(grammar: &Grammar, item: ExprId) -> Vec<AttributeUse> {
    attribute_uses(grammar, item).into_iter().filter(|attribute| grammar[attribute.names].is_wildcard()).collect()
}

/// One attribute that allows what any of these, which have one name, do, and the `extra` values.
fn merge_uses(grammar: &mut Grammar, items: &[ExprId], extra: Vec<ExprId>) -> ExprId {
    let uses = items.iter().flat_map(|&item| attribute_uses(grammar, item)).collect_vec();
    let values = uses.iter().map(|attribute| attribute.value).chain(extra).collect_vec();
    let value = any_value(grammar, values);
    // A default stays only if all have the same.
    let agree = uses.iter().map(|attribute| attribute.default_value(grammar)).all_equal();
    let notes = uses[0]
        .notes
        .iter()
        .copied()
        .filter(|&note| agree || grammar[note].annotations.default_value().is_none())
        .collect();
    AttributeUse { names: uses[0].names, value, is_required: uses.iter().all(|attribute| attribute.is_required), notes }
        .expr(grammar)
}
