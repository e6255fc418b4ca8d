//! Finds the places in which a dropped name stays.

use hedgerow_format::subset::{Reason, Stay};
use itertools::Itertools;

use super::marks::Marks;
use super::particles::Meaning;
use crate::model::{ElementId, Item, Type};

impl Marks<'_> {
    /// A type or a group as a message has it. A type without a name goes by that of its element.
    fn title(&self, holder: Item) -> Option<String> {
        let schema = self.components.schema;
        let has_it = |id: &ElementId| schema.selectable_types(*id).any(|kind| kind.item() == Some(holder));
        let name = schema.name(holder).or_else(|| Some(&schema[schema.element_ids().find(has_it)?].name));
        name.map(|name| name.local.to_string())
    }

    /// The places in which a dropped name stays.
    pub fn stays(&self) -> Vec<Stay> {
        let schema = self.components.schema;
        let stay = |id: ElementId, owner, span, reason| {
            let name = Some(schema[id].name.clone()).filter(|name| self.asked.dropped.elements.contains(name))?;
            Some(Stay {
                name,
                is_attribute: false,
                owner: Option::and_then(owner, |owner| self.title(owner)),
                span,
                reason,
            })
        };
        let roots = self.roots.iter().filter_map(|&id| stay(id, None, schema[id].meta.span, Reason::Required));
        let models = &self.particles.models;
        // A member of a substitution group that stays anywhere stays wherever its group does.
        let of_type = |&kind: &Type| {
            models.leaves(self.particles.model(kind), |part| models.is_kept(part) || models.leaf(part).is_some())
        };
        let inner = self.types.iter().flat_map(of_type).unique().filter_map(|leaf| {
            let (Meaning::Element(id), holder) = self.particles.leaves[&leaf] else { return None };
            let reason = match self.reasons.get(&leaf) {
                _ if !models.is_kept(leaf) => self.occurring.contains(&id).then_some(Reason::Substitution)?,
                reason => reason.copied().unwrap_or(Reason::Required),
            };
            stay(id, holder, models.leaf(leaf)?.span, reason)
        });
        roots.chain(inner).chain(self.staying_attributes()).collect()
    }

    /// The places in which a dropped attribute stays.
    fn staying_attributes(&self) -> impl Iterator<Item = Stay> {
        let schema = self.components.schema;
        self.attributes.uses.iter().filter_map(|(&id, &(kind, reason))| {
            let attribute = &schema[schema[id].attribute];
            let name = Some(attribute.name.clone()).filter(|name| self.asked.dropped.attributes.contains(name))?;
            let holds = |item: &Item| schema.attributes_of(*item).is_some_and(|list| list.uses().contains(&id));
            let holders = schema.lineage(kind).filter_map(Type::item);
            let holder = holders.flat_map(|item| schema.groups_below(item).into_iter().chain([item])).find(holds)?;
            let span = schema[id].meta.span.or(attribute.meta.span);
            Some(Stay { name, is_attribute: true, owner: self.title(holder), span, reason: reason? })
        })
    }
}
