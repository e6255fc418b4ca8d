//! Attribute uses, their groups and their wildcards.

use hedgerow_grammar::{Annotations, Expr, ExprId, Has, Memo, Name, Role, Span};
use hedgerow_xml::{XML, XSI};
use itertools::Itertools;

use super::lowering::{Instances, Lowering, annotations, scope_of};
use crate::components::AttributeSet;
use crate::model::{AttributeGroupId, AttributeId, AttributeItem, AttributeUse, Attributes, Item, Type, Usage, UseId};
use crate::options::ProcessContents;

impl Lowering<'_> {
    /// The attributes that stand in a type or a group, which come to `set`.
    pub(super) fn attribute_list(&mut self, written: &Attributes, set: &AttributeSet) -> ExprId {
        let schema = self.components.schema;
        let mut seen = rustc_hash::FxHashSet::default();
        let mut items = Vec::new();
        for item in &written.items {
            match *item {
                AttributeItem::Use(id) if set.uses.get(&schema[schema[id].attribute].name) == Some(&id) => {
                    seen.insert(id);
                    items.push(self.attribute_use(id));
                }
                AttributeItem::Use(_) => {}
                AttributeItem::Group(_, id) => {
                    let uses = &self.components.attribute_group(id).uses;
                    let known = uses.iter().filter(|&(name, &id)| set.uses.get(name) != Some(&id) || !seen.insert(id));
                    let known = known.map(|entry| entry.0).collect_vec();
                    let group = self.attribute_group(id);
                    items.push(self.list_without(group, &known));
                }
            }
        }
        self.grammar.seq(items)
    }

    fn attribute_group(&mut self, id: AttributeGroupId) -> ExprId {
        if let Some(&known) = self.attribute_groups.get(&id) {
            return known;
        }
        let list = self.attribute_list(&self.components.schema[id].attributes, self.components.attribute_group(id));
        let named = self.defined(Item::AttributeGroup(id), list);
        *self.attribute_groups.entry(id).or_insert(named)
    }

    pub(super) fn list_without(&mut self, list: ExprId, unwanted: &[&Name]) -> ExprId {
        if unwanted.is_empty() {
            return list;
        }
        let unwanted: rustc_hash::FxHashSet<&Name> = unwanted.iter().copied().collect();
        self.grammar.map_leaves(list, Has::ATTRIBUTES, &mut Memo::default(), &mut |grammar, leaf| match grammar[leaf] {
            Expr::Attribute(names, _) if grammar[names].listed().any(|name| unwanted.contains(name)) => ExprId::EMPTY,
            _ => leaf,
        })
    }

    fn attribute_use(&mut self, id: UseId) -> ExprId {
        if let Some(&known) = self.uses.get(&id) {
            return known;
        }
        let usage = &self.components.schema[id];
        let attribute = self.attribute(usage.attribute, Some(usage));
        *self.uses.entry(id).or_insert(attribute)
    }

    /// A global attribute as any wildcard has it.
    fn looked_up(&mut self, id: AttributeId) -> ExprId {
        if let Some(&known) = self.global_attributes.get(&id) {
            return known;
        }
        let attribute = self.attribute(id, None);
        *self.global_attributes.entry(id).or_insert(attribute)
    }

    /// An attribute as a use has it, or with none, as a wildcard does.
    fn attribute(&mut self, id: AttributeId, usage: Option<&AttributeUse>) -> ExprId {
        let declaration = &self.components.schema[id];
        let space = self.components.space(declaration.kind);
        let constraint = usage.and_then(|usage| usage.constraint.as_ref()).or(declaration.constraint.as_ref());
        let value = match constraint {
            Some(fixed) if fixed.is_fixed => self.fixed(space, &fixed.value),
            _ if declaration.kind == Type::AnySimple => ExprId::TEXT,
            Some(default) => self.with_default(space, &default.value),
            None => self.simple(space),
        };
        let is_required = usage.is_some_and(|usage| usage.usage == Usage::Required);
        let default = constraint.filter(|_| !is_required);
        let mut notes =
            default.map_or_else(Annotations::default, |default| Annotations::with_default(&default.value.text));
        let meta = usage.map_or(&declaration.meta, |usage| &usage.meta);
        // The schema of the XML namespace has pages of documentation for each attribute.
        let borrows = meta.annotation.is_none() && *declaration.name.namespace != *XML;
        notes.absorb(annotations(if borrows { &declaration.meta } else { meta }));
        let names = self.grammar.names(declaration.name.clone().into());
        let attribute = self.grammar.attribute(names, value);
        let attribute = self.noted(meta, notes, attribute);
        if is_required { attribute } else { self.grammar.optional(attribute) }
    }

    /// What the wildcard adds to the declared attributes.
    pub(super) fn attribute_wildcard(&mut self, set: &AttributeSet) -> ExprId {
        let Some((names, mode)) = &set.wildcard else { return ExprId::EMPTY };
        let schema = self.components.schema;
        let of_instance = ["type", "nil"].into_iter().filter(|_| self.instances != Instances::Ignored);
        let open =
            names.minus(&set.uses.keys().cloned().chain(of_instance.map(|local| Name::new(XSI, local))).collect());
        let key = (self.grammar.names(open.clone()), *mode);
        if let Some(&known) = self.attribute_wildcards.get(&key) {
            return known;
        }
        let is_checked = |id: &AttributeId| *mode != ProcessContents::Skip && open.contains(&schema[*id].name);
        let globals = self.components.global_attributes().filter(is_checked).collect_vec();
        let mut items = globals.iter().map(|&id| self.looked_up(id)).collect_vec();
        if *mode != ProcessContents::Strict {
            items.push(
                self.grammar.any_attributes(open.minus(&globals.iter().map(|&id| schema[id].name.clone()).collect())),
            );
        }
        let mut list = self.grammar.seq(items);
        if globals.len() > 1 {
            let name = format!("{}.{}.attributes", scope_of(names), mode.name());
            list = self.grammar.define_as(Role::Wildcard, name, Span::NONE, list);
        }
        *self.attribute_wildcards.entry(key).or_insert(list)
    }
}
