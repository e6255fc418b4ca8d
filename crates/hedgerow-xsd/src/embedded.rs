//! Finds the Schematron among a schema's annotations, and the nodes that each annotated construct describes.
//!
//! An annotation of a declaration is about its elements or attributes. One of a type is about all that have this type
//! or a type derived from it, as an `xs:assert` would be. One of a group is about the elements whose type uses it.

use std::cell::OnceCell;

use hedgerow_format::{Embedded, Part, Subject, Subjects, needs_context, rule_markup};
use hedgerow_grammar::{NameSet, OrderedMap, OrderedSet};
use hedgerow_xml::Element;
use itertools::Itertools;

use crate::model::{
    AttributeItem, Compositor, DerivationMethods, ElementId, Item, Meta, Particle, Schema, Term, Type, Usage,
};

const CHOSEN_TYPE: &str =
    "it is checked by the declared type of an element, and not by one that `xsi:type` or an alternative chooses";

struct Finder<'a> {
    schema: &'a Schema,
    /// Every component that counts, global or not.
    items: Vec<Item>,
    /// For each type, group and attribute, the elements that have it. Few schemas need this.
    users: OnceCell<OrderedMap<Item, OrderedSet<ElementId>>>,
}

/// The rules in a schema.
pub(crate) fn embedded(schema: &Schema) -> Vec<Embedded> {
    let documents = schema.live_documents();
    // A redefined type stays as the base of the new one, but a redefined group only if the new one refers to it.
    let redefined = documents.iter().flat_map(|&id| &schema[id].links).flat_map(|link| link.redefinitions());
    let replaced = redefined.filter(|(new, old)| old.as_type().is_none() && !schema.groups_below(*new).contains(old));
    let replaced: OrderedSet<Item> = replaced.map(|pair| pair.1).collect();
    let globals = schema.globals().into_iter().map(|global| global.1).filter(|item| !replaced.contains(item));
    let items = globals.flat_map(|global| schema.inside(global).declared).collect();
    let finder = Finder { schema, items, users: OnceCell::new() };

    let mut found = Vec::new();
    for document in documents.into_iter().map(|id| &schema[id]) {
        let metas = [&document.meta].into_iter().chain(document.links.iter().map(|link| &link.meta));
        let loose = document.items.iter().filter_map(|&item| match item {
            Item::Annotation(id) => Some(schema[id].parts.iter().filter_map(|part| part.element())),
            _ => None,
        });
        add(metas.flat_map(Meta::notes).chain(loose.flatten()), Subjects::default, &mut found);
    }
    finder.items.iter().for_each(|&item| finder.component(item, &mut found));
    found
}

fn add<'a>(notes: impl Iterator<Item = &'a Element>, subjects: impl FnOnce() -> Subjects, found: &mut Vec<Embedded>) {
    let markup = notes.flat_map(rule_markup).cloned().collect_vec();
    if !markup.is_empty() {
        let subjects = if markup.iter().any(needs_context) { subjects() } else { Subjects::default() };
        found.push(Embedded { markup, subjects, ..Embedded::default() });
    }
}

impl Finder<'_> {
    fn component(&self, item: Item, found: &mut Vec<Embedded>) {
        let schema = self.schema;
        // The inner markup of a component speaks for the component.
        let mut metas = vec![schema.meta(item)];
        match item {
            Item::Element(id) => metas.extend(schema[id].alternatives.iter().map(|alternative| &alternative.meta)),
            Item::Simple(id) => metas.push(&schema[id].step),
            Item::Complex(id) => {
                metas.extend(schema[id].derivation.iter().flat_map(|step| [&step.wrapper, &step.step]));
                metas.extend(schema[id].assertions.iter().map(|assertion| &assertion.meta));
                metas.extend(schema[id].open_content.iter().map(|open| &open.meta));
            }
            Item::Key(id) => metas.extend(schema[id].paths.iter().map(|path| &path.0)),
            _ => {}
        }
        metas.extend(item.as_type().into_iter().flat_map(|kind| schema.facets(kind)).map(|facet| &facet.meta));
        let attributes = schema.attributes_of(item);
        metas.extend(attributes.and_then(|attributes| attributes.wildcard.as_ref()).map(|wildcard| &wildcard.0));
        for attribute in attributes.into_iter().flat_map(|attributes| &attributes.items) {
            match attribute {
                AttributeItem::Group(meta, _) => metas.push(meta),
                AttributeItem::Use(id) => {
                    let part = Part::Attributes(schema[schema[*id].attribute].name.clone().into());
                    add(schema[*id].meta.notes(), || self.parts_of(item, part), found);
                }
            }
        }
        add(metas.into_iter().flat_map(Meta::notes), || self.subjects(item), found);
        schema.particle_of(item).into_iter().for_each(|particle| self.particle(particle, item, None, found));
    }

    fn particle(&self, particle: &Particle, owner: Item, doubt: Option<&'static str>, found: &mut Vec<Embedded>) {
        let schema = self.schema;
        let subjects = || match particle.term {
            Term::Element(id) => {
                let stands_for_it = |&other: &ElementId| other == id || schema.transitive_heads(other).contains(&id);
                let names = self.elements().filter(stands_for_it).map(|member| schema[member].name.clone());
                self.parts_of(owner, Part::Children(names.collect()))
            }
            _ => {
                let subjects = self.parts_of(owner, Part::Whole);
                Subjects { doubt: doubt.or(subjects.doubt), ..subjects }
            }
        };
        add(particle.meta.notes(), subjects, found);
        let is_optional = particle.occurs.min == 0 || matches!(particle.term, Term::Model(Compositor::Choice, _));
        let doubt = if is_optional { Some(Subjects::OPTIONAL) } else { doubt };
        particle.parts().for_each(|part| self.particle(part, owner, doubt, found));
    }

    fn elements(&self) -> impl Iterator<Item = ElementId> {
        self.items.iter().filter_map(|item| item.as_element())
    }

    /// The nodes that a component describes.
    fn subjects(&self, item: Item) -> Subjects {
        let schema = self.schema;
        let whole = |id: ElementId| Subject { element: schema[id].meta.span, part: Part::Whole };
        match item {
            Item::Element(id) => Subjects { all: vec![whole(id)], doubt: None },
            Item::Key(key) => Subjects {
                all: self.elements().filter(|&id| schema[id].keys.contains(&key)).map(whole).collect(),
                doubt: None,
            },
            Item::Attribute(id) => self.parts_of(item, Part::Attributes(NameSet::from(schema[id].name.clone()))),
            _ => {
                let mut subjects = self.parts_of(item, Part::Whole);
                for &other in &self.items {
                    if let Item::Attribute(id) = other
                        && schema.lineage(schema[id].kind).any(|kind| kind.item() == Some(item))
                    {
                        subjects.all.extend(self.subjects(other).all);
                    }
                }
                subjects
            }
        }
    }

    /// A part of each element whose type is this component, derives from it or uses it.
    fn parts_of(&self, item: Item, part: Part) -> Subjects {
        let schema = self.schema;
        let users = self.users.get_or_init(|| {
            let mut users = OrderedMap::<Item, OrderedSet<ElementId>>::default();
            for id in self.elements() {
                self.used_by(schema.element_type(id))
                    .into_iter()
                    .for_each(|used| _ = users.entry(used).or_default().insert(id));
            }
            users
        });
        let all = users.get(&item).into_iter().flatten();
        let all = all.map(|&id| Subject { element: schema[id].meta.span, part: part.clone() }).collect();
        // An element of a base type may choose this type, and is then not among the users.
        let bases = item.as_type().into_iter().flat_map(|kind| schema.lineage(kind).skip(1)).filter_map(Type::item);
        let may_choose = |base: Item| self.elements().any(|id| schema.element_type(id).item() == Some(base));
        let is_alternative =
            |id: ElementId| schema[id].alternatives.iter().any(|one| self.used_by(one.kind).contains(&item));
        let is_chosen =
            (schema.is_global(item) && bases.into_iter().any(may_choose)) || self.elements().any(is_alternative);
        Subjects { all, doubt: is_chosen.then_some(CHOSEN_TYPE) }
    }

    /// The type and its bases, with the groups and the attributes that it has.
    fn used_by(&self, kind: Type) -> Vec<Item> {
        let schema = self.schema;
        let mut used = Vec::new();
        let mut inherits_content = true;
        // A restriction may declare an attribute again, or prohibit it.
        let mut names = OrderedSet::default();
        for (kind, item) in schema.lineage(kind).filter_map(|kind| Some((kind, kind.item()?))) {
            let groups = schema.groups_below(item).into_iter();
            let groups = groups.filter(|group| inherits_content || matches!(group, Item::AttributeGroup(_)));
            for owner in [item].into_iter().chain(groups) {
                let uses = schema.attributes_of(owner).into_iter().flat_map(|attributes| attributes.uses());
                let uses = uses.map(|id| &schema[id]).filter(|usage| names.insert(&schema[usage.attribute].name));
                used.extend(
                    uses.filter(|usage| usage.usage != Usage::Prohibited).map(|usage| Item::Attribute(usage.attribute)),
                );
                used.push(owner);
            }
            inherits_content &= schema.base(kind).is_some_and(|base| base.1 == DerivationMethods::EXTENSION);
        }
        used
    }
}
