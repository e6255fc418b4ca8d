//! Decides which attributes and attribute wildcards stay.

use hedgerow_datatypes::Builtin;
use hedgerow_format::subset::Reason;
use hedgerow_grammar::NameSet;
use itertools::Itertools;

use super::marks::Marks;
use crate::model::{DerivationMethods, Item, Type, Usage};

impl Marks<'_> {
    /// The types and groups whose wildcards make up that of a type. `None` stands for `anyType`.
    fn wildcard_holders(&self, kind: Type) -> Vec<Option<Item>> {
        let schema = self.components.schema;
        let is_extension = |step: &Type| schema.base(*step).is_some_and(|base| base.1 == DerivationMethods::EXTENSION);
        let has_wildcard = |item: &Item| schema.attributes_of(*item).is_some_and(|list| list.wildcard.is_some());
        let mut holders = Vec::new();
        for step in schema.lineage(kind).take_while_inclusive(is_extension) {
            let own = step.item().into_iter().flat_map(|item| schema.groups_below(item).into_iter().chain([item]));
            holders.extend(own.filter(has_wildcard).map(Some).chain((step == Type::Any).then_some(None)));
        }
        holders
    }

    fn keep_attribute_wildcard(&mut self, kind: Type) {
        let holders = self.wildcard_holders(kind);
        self.attributes.wildcards.extend(holders.into_iter().flatten());
    }

    /// What the attribute wildcard of a type matches, if that stays.
    fn narrow_attribute_wildcard(&mut self, kind: Type) -> NameSet {
        let set = &self.components.complex(kind).attributes;
        let Some((names, _)) = &set.wildcard else { return NameSet::default() };
        let is_used = self.instances.is_none_or(|instances| {
            instances
                .types
                .get(&kind)
                .is_some_and(|used| used.attributes.iter().any(|name| !set.uses.contains_key(name)))
        });
        let is_kept = |holder: &Option<Item>| holder.is_none_or(|holder| self.attributes.wildcards.contains(&holder));
        if !(is_used || self.whole.contains(&kind) || self.wildcard_holders(kind).iter().any(is_kept)) {
            return NameSet::default();
        }
        self.keep_attribute_wildcard(kind);
        names.clone()
    }

    pub(super) fn narrow_attributes(&mut self, kind: Type) {
        let components = self.components;
        let schema = components.schema;
        let set = &components.complex(kind).attributes;
        let shadow = self.narrow_attribute_wildcard(kind);
        let used = self.instances.map(|instances| instances.types.get(&kind));
        for (name, &id) in &set.uses {
            let attribute = &schema[schema[id].attribute];
            let has_default = schema[id].constraint.is_some() || attribute.constraint.is_some();
            let is_reference = |builtin| matches!(builtin, Builtin::Id | Builtin::IdRef | Builtin::IdRefs);
            // An element that leaves the attribute out uses its default.
            let is_used =
                used.is_none_or(|used| used.is_some_and(|used| has_default || used.attributes.contains(name)));
            let reason = match () {
                _ if is_used && !self.asked.dropped.attributes.contains(name) => None,
                _ if schema[id].usage == Usage::Required => Some(Reason::Required),
                _ if shadow.contains(name) => Some(Reason::Wildcard),
                _ if self.whole.contains(&kind) => Some(Reason::Restriction),
                _ if has_default
                    && (self.attributes.is_read(name) || schema.rests_on(attribute.kind, is_reference)) =>
                {
                    Some(Reason::Constraint)
                }
                _ => continue,
            };
            self.attributes.keep(id, kind, reason);
        }
        // Of several uses with one name the first counts, so it must stay if another does.
        for &repeated in &components.complex(kind).own.repeated {
            let first = set.uses.get(&schema[schema[repeated].attribute].name);
            if let Some(&first) = first.filter(|_| self.attributes.uses.contains_key(&repeated)) {
                self.attributes.keep(first, kind, Some(Reason::Restriction));
            }
        }
        if let Type::Complex(id) = kind {
            self.tie_to_base(kind, schema[id].base(), &shadow);
        }
    }

    /// Keeps a type's attributes and those of its base in step. `shadow` has what the type's wildcard matches.
    fn tie_to_base(&mut self, kind: Type, (base, method): (Type, DerivationMethods), shadow: &NameSet) {
        let components = self.components;
        let schema = components.schema;
        let inherited = &components.complex(base).attributes.uses;
        let mut needs_wildcard = !shadow.is_empty();
        for (name, &own) in &components.complex(kind).own.uses {
            let is_kept = |id| self.attributes.uses.contains_key(&id);
            match inherited.get(name) {
                Some(&old) if is_kept(own) || is_kept(old) => {
                    self.attributes.keep(own, kind, Some(Reason::Restriction));
                    self.attributes.keep(old, base, Some(Reason::Restriction));
                }
                Some(_) => {}
                None => needs_wildcard |= is_kept(own),
            }
        }
        if needs_wildcard && method == DerivationMethods::RESTRICTION {
            self.keep_attribute_wildcard(base);
        }
        let own = kind.item().and_then(|item| schema.attributes_of(item)).into_iter().flat_map(|list| list.uses());
        for prohibition in own.filter(|&id| schema[id].usage == Usage::Prohibited) {
            let name = &schema[schema[prohibition].attribute].name;
            if shadow.contains(name) || inherited.get(name).is_some_and(|old| self.attributes.uses.contains_key(old)) {
                self.attributes.keep(prohibition, kind, None);
            }
        }
    }
}
