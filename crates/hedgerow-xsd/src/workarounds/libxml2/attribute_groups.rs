//! libxml2 2.9.14 takes an attribute that reaches a type through two groups for two attributes, and refuses the type
//! (`xsd/attribute-by-two-groups`).
//!
//! Where `g` and `h` both refer to `common`, a type with both keeps `g`. In place of `h` it refers to `h.own`: a new
//! group for what `h` declares itself.

use hedgerow_grammar::{Diagnostic, Name, OrderedMap};
use itertools::Itertools;
use rustc_hash::FxHashSet;

use crate::components::Components;
use crate::edit::documents::dissolve_redefinitions;
use crate::edit::editor::{Editing, Editor, owners};
use crate::model::{
    AttributeGroup, AttributeGroupId, AttributeItem, Attributes, DerivationMethods, Item, Meta, Namespaces, Type,
    UseId, Wildcard,
};

/// The attributes that an extension has already.
fn inherited(components: &Components<'_>, owner: Item) -> FxHashSet<UseId> {
    let Item::Complex(id) = owner else { return FxHashSet::default() };
    let (base, method) = components.schema[id].base();
    components
        .complex(base)
        .attributes
        .uses
        .values()
        .copied()
        .filter(|_| method == DerivationMethods::EXTENSION)
        .collect()
}

/// Whether a type or an attribute group gets some attribute from two groups, or from a group and its base.
pub(crate) fn has_repeats(components: &Components<'_>, owner: Item) -> bool {
    let mut groups = components.schema.attributes_of(owner).into_iter().flat_map(Attributes::groups).peekable();
    if groups.peek().is_none() {
        return false;
    }
    let mut present = inherited(components, owner);
    groups.flat_map(|id| components.attribute_group(id).uses.values()).any(|&usage| !present.insert(usage))
}

/// The references to attribute groups that one type or group is to have.
struct NewReferences<'a> {
    /// The schema as it was, in which every group is still whole.
    components: &'a Components<'a>,
    /// The attributes that it has so far.
    present: FxHashSet<UseId>,
    /// The groups that have been dealt with.
    opened: FxHashSet<AttributeGroupId>,
    parts: Vec<(AttributeGroupId, Extent)>,
}

/// How much of a group is referred to.
#[derive(Clone, Copy, PartialEq)]
enum Extent {
    Whole,
    /// What it declares itself, without the groups that it refers to.
    Own,
}

impl NewReferences<'_> {
    /// Adds references for what is new in the group: to the whole if all is new, or else to its parts.
    fn add(&mut self, group: AttributeGroupId) {
        let all = &self.components.attribute_group(group).uses;
        let written = &self.components.schema[group].attributes;
        if all.values().all(|usage| !self.present.contains(usage)) {
            self.present.extend(all.values());
            self.opened.insert(group);
            self.parts.push((group, Extent::Whole));
        } else if self.opened.insert(group) {
            let is_new = written.uses().all(|usage| !self.present.contains(&usage));
            if is_new && (written.uses().next().is_some() || written.wildcard.is_some()) {
                self.present.extend(written.uses());
                self.parts.push((group, Extent::Own));
            }
            written.groups().for_each(|inner| self.add(inner));
        }
    }
}

/// Moves what a group declares itself into a new one, to which it then refers first.
fn split(editor: &mut Editor, group: AttributeGroupId) -> AttributeGroupId {
    let attributes = &mut editor.schema[group].attributes;
    let items = attributes.items.extract_if(.., |item| matches!(item, AttributeItem::Use(_))).collect_vec();
    let attributes = Attributes { items, wildcard: attributes.wildcard.take(), ..Attributes::default() };
    let own = editor.schema.add(AttributeGroup { meta: Meta::default(), name: Name::new("", ""), attributes });
    editor.schema[group].attributes.items.insert(0, AttributeItem::Group(Box::default(), own));
    own
}

/// Changes the references to attribute groups so that each type and group gets each attribute once.
pub(crate) fn refer_once(editor: &mut Editor) -> Editing<()> {
    // A redefined group and its original have one name, so no reference could tell them apart.
    dissolve_redefinitions(editor);
    let before = editor.schema.clone();
    let components = Components::of(&before)?;
    let places = owners(&before);
    // The groups whose own attributes are needed alone, each with those that need them.
    let mut splits = OrderedMap::<AttributeGroupId, Vec<Item>>::default();
    for &owner in components.all.iter().filter(|&&owner| has_repeats(&components, owner)) {
        let present = inherited(&components, owner);
        let mut new =
            NewReferences { components: &components, present, opened: FxHashSet::default(), parts: Vec::new() };
        let mut items = Vec::new();
        for item in &before.attributes_of(owner).expect("only an owner of attributes has repeats").items {
            let AttributeItem::Group(meta, group) = item else {
                items.push(item.clone());
                continue;
            };
            new.add(*group);
            for (index, (part, extent)) in new.parts.drain(..).enumerate() {
                if extent == Extent::Own {
                    splits.entry(part).or_default().push(owner);
                }
                // The first of the new references has the annotation of the old one.
                items.push(AttributeItem::Group(if index == 0 { meta.clone() } else { Box::default() }, part));
            }
        }
        editor.schema.attributes_of_mut(owner).expect("only an owner of attributes has repeats").items = items;
        // The wildcard of a group that the base has too still narrows the extension's own.
        if let Item::Complex(id) = owner
            && before[id].base().1 == DerivationMethods::EXTENSION
            && new.opened.iter().any(|&group| before[group].attributes.wildcard.is_some())
            && let Some((names, mode)) = &components.complex(Type::Complex(id)).own.wildcard
        {
            let namespaces = Namespaces::around(names);
            if matches!(&namespaces, Namespaces::Other(own) if *own != before[places[&owner].1].target) {
                return Err(Diagnostic::new(
                    before[id].meta.span,
                    "this document cannot write the attribute wildcard of this type",
                ));
            }
            let own = &mut editor.schema[id].attributes.wildcard;
            *own = Some((own.take().map(|old| old.0).unwrap_or_default(), Wildcard { namespaces, mode: *mode }));
        }
        editor.repaired(before.meta(owner).span, "libxml2 takes no attribute by two ways, so this has each once");
    }
    // Until now, a reference to what a group declares itself has named the whole group.
    for (group, owners) in splits {
        let own = split(editor, group);
        let home = places[&Item::AttributeGroup(group)].1;
        editor.publish(Item::AttributeGroup(own), home, &format!("{}.own", before[group].name.local));
        for owner in owners {
            for item in
                &mut editor.schema.attributes_of_mut(owner).expect("only an owner of attributes has repeats").items
            {
                match item {
                    AttributeItem::Group(_, id) if *id == group => *id = own,
                    _ => {}
                }
            }
        }
    }
    Ok(())
}
