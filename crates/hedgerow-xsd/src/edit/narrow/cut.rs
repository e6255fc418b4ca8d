//! Takes out of a schema what has no mark.

use hedgerow_grammar::{KeyRoute, NameSet, Occurs, OrderedSet};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::marks::Marks;
use crate::components::{Components, named_by_tests};
use crate::edit::editor::{Editing, Editor};
use crate::edit::subset::trim;
use crate::model::{
    AttributeItem, Compositor, Content, DerivationMethods, Element, GroupId, Item, KeyCategory, KeyId, Meta, Particle,
    Schema, Term, Type,
};
use crate::workarounds::counts::LARGEST_COUNT;

pub(super) fn cut(marks: &Marks<'_>) -> Editing<Editor> {
    let source = marks.components.schema;
    let mut editor = Editor::new(source.clone());
    let schema = &mut editor.schema;
    let mut cutter = Cutter { marks, groups: FxHashMap::default() };
    let mut lists = FxHashMap::default();
    for id in marks.types.iter().filter_map(|kind| if let Type::Complex(id) = kind { Some(*id) } else { None }) {
        if let Some(particle) = source[id].particle() {
            let narrowed = cutter.particle(particle).map(Particle::into_type_body);
            schema[id].content = Content::Elements(narrowed);
        }
        schema[id].open_content.take_if(|_| !marks.keeps_open_content);
        cut_attributes(schema, Item::Complex(id), marks, &mut lists);
    }
    for (id, model) in cutter.groups {
        schema[id].model = model.map_or(Particle::sequence(Vec::new()), Particle::into_group_body);
    }
    allow_blanks(schema, marks);
    for id in marks.components.global_elements().filter(|id| !marks.occurring.contains(id)) {
        // It goes with the next step, unless it is a head or a wildcard looks it up.
        if !marks.declared.contains(&Item::Element(id)) {
            schema[id] = Element {
                meta: Meta::at(source[id].meta.span),
                is_global: true,
                ..Element::new(source[id].name.clone())
            };
        }
        schema[id].is_abstract = true;
    }
    retain_globals(schema, |item| !matches!(item, Item::Complex(_)) || marks.declared.contains(&item));
    drop_unused_groups(schema);
    trim(&mut editor, Some(&marks.roots))?;
    if marks.instances.is_some() {
        drop_unused_simple_types(&mut editor.schema, marks);
    }
    let idle = idle_keys(&Components::of(&editor.schema)?);
    idle.into_iter().for_each(|key| _ = editor.schema.drop_key(key));
    Ok(editor)
}

struct Cutter<'a> {
    marks: &'a Marks<'a>,
    /// What is left of each group that is still in use.
    groups: FxHashMap<GroupId, Option<Particle>>,
}

impl Cutter<'_> {
    /// What is left of a particle, or `None` if that matches only empty content.
    fn particle(&mut self, particle: &Particle) -> Option<Particle> {
        let particles = &self.marks.particles;
        let schema = self.marks.components.schema;
        let term = particles.parts(particle).map(|parts| parts.term).filter(|&term| particles.models.is_kept(term))?;
        let mut occurs = particle.occurs;
        let term = match &particle.term {
            Term::Element(_) => particle.term.clone(),
            Term::Group(id) => {
                if !self.groups.contains_key(id) {
                    let model = self.particle(&schema[*id].model);
                    self.groups.insert(*id, model);
                }
                self.groups[id].as_ref().map(|_| Term::Group(*id))?
            }
            Term::Any(_) => {
                let elements = self.marks.replacements.get(&term).into_iter().flatten().flatten();
                match &elements.sorted().map(|&id| Term::Element(id)).collect_vec()[..] {
                    [] => particle.term.clone(),
                    [only] => only.clone(),
                    several => Term::Model(Compositor::Choice, several.iter().cloned().map(Particle::from).collect()),
                }
            }
            Term::Model(compositor, _) => {
                let is_kept =
                    |part: &&Particle| particles.parts(part).is_some_and(|own| particles.models.is_kept(own.whole));
                let parts = particle.parts().filter(is_kept).map(|part| self.particle(part)).collect_vec();
                let is_choice = *compositor == Compositor::Choice;
                // A choice of nothing matches nothing, and so is not empty content.
                if parts.iter().all(Option::is_none) && !(is_choice && parts.is_empty()) {
                    return None;
                }
                let is_optional = parts.iter().flatten().any(|part| part.occurs.min == 0);
                if is_choice && !is_optional && parts.iter().any(Option::is_none) {
                    occurs = Occurs { min: 0, ..occurs };
                }
                let mut parts = parts.into_iter().flatten().collect_vec();
                if parts.len() == 1 && particle.parts().count() > 1 && self.can_give_way(particle, occurs, &parts[0]) {
                    let only = parts.remove(0);
                    return Some(Particle { occurs: only.occurs.times(occurs), ..only });
                }
                Term::Model(*compositor, parts)
            }
        };
        Some(Particle { meta: particle.meta.clone(), occurs, term })
    }

    /// Whether a sequence or a choice with this count can be written as the one member that it has left.
    fn can_give_way(&self, model: &Particle, occurs: Occurs, only: &Particle) -> bool {
        // Whether one particle restricts another depends on where their counts stand.
        let can_move_count = only.occurs == Occurs::ONCE && !self.marks.has_restrictions();
        // Xerces needs a sequence around a large count.
        let is_small = [occurs, only.occurs].iter().all(|count| count.max <= Some(LARGEST_COUNT));
        model.meta.is_bare() && !model.is_all() && is_small && (occurs == Occurs::ONCE || can_move_count)
    }
}

/// Narrows the attributes of a type or a group, and tells whether any are left. `known` has the answers so far.
fn cut_attributes(schema: &mut Schema, holder: Item, marks: &Marks<'_>, known: &mut FxHashMap<Item, bool>) -> bool {
    if let Some(&has_any) = known.get(&holder) {
        return has_any;
    }
    let Some(mut list) = schema.attributes_of_mut(holder).map(std::mem::take) else { return false };
    list.items.retain(|item| match item {
        AttributeItem::Use(id) => marks.attributes.uses.contains_key(id),
        AttributeItem::Group(_, id) => cut_attributes(schema, Item::AttributeGroup(*id), marks, known),
    });
    list.wildcard.take_if(|_| !marks.attributes.wildcards.contains(&holder));
    let has_any = !list.items.is_empty() || list.wildcard.is_some() || !list.required_xsi.is_empty();
    *schema.attributes_of_mut(holder).expect("it had a list above") = list;
    *known.entry(holder).or_insert(has_any)
}

/// A type without a particle allows no blanks. Where an example has some, it gets a sequence that holds an empty one.
fn allow_blanks(schema: &mut Schema, marks: &Marks<'_>) {
    let source = marks.components;
    let types = marks.instances.iter().flat_map(|instances| &instances.types);
    for (&kind, _) in types.filter(|entry| entry.1.is_filled_without_children) {
        let (Type::Complex(id), old) = (kind, source.complex(kind)) else { continue };
        let has_particle = |step: Type| step.item().is_some_and(|item| schema.particle_of(item).is_some());
        let extends = |step: &Type| schema.base(*step).is_some_and(|base| base.1 == DerivationMethods::EXTENSION);
        if !old.is_mixed()
            && !old.parts().is_empty()
            && !schema.lineage(kind).take_while_inclusive(extends).any(has_particle)
        {
            schema.set_particle(Item::Complex(id), Particle::sequence(vec![Particle::sequence(Vec::new())]));
        }
    }
}

fn retain_globals(schema: &mut Schema, stays: impl Fn(Item) -> bool) {
    schema.documents.iter_mut().for_each(|document| document.items.retain(|&item| stays(item)));
}

/// Drops the global components that pass the test, unless one that stays refers to them.
fn drop_unreferenced(schema: &mut Schema, may_go: impl Fn(Item) -> bool) {
    let globals = schema.globals().into_iter().map(|global| global.1).collect_vec();
    let mut needed: OrderedSet<Item> = globals.iter().copied().filter(|&item| !may_go(item)).collect();
    for next in 0.. {
        let Some(&item) = needed.get_index(next) else { break };
        needed.extend(schema.inside(item).referenced.into_iter().chain(named_by_tests(schema, item, &globals)));
    }
    retain_globals(schema, |item| needed.contains(&item));
}

/// A group that no type uses any more may refer to types that are gone.
fn drop_unused_groups(schema: &mut Schema) {
    drop_unreferenced(schema, |item| matches!(item, Item::Group(_) | Item::AttributeGroup(_)));
}

/// `xsi:type` could name the other simple types, but no example does.
fn drop_unused_simple_types(schema: &mut Schema, marks: &Marks<'_>) {
    let is_used =
        |item: Item| marks.instances.zip(item.as_type()).is_some_and(|(own, kind)| own.types.contains_key(&kind));
    drop_unreferenced(schema, |item| matches!(item, Item::Simple(_)) && !is_used(item));
}

/// The keys that select only elements which are gone, unless one that does not refers to them.
fn idle_keys(components: &Components<'_>) -> Vec<KeyId> {
    let schema = components.schema;
    let keys = components.keys().collect_vec();
    // A wildcard lets in elements that have no declaration, and a selector may find those.
    let has_wildcard = |kind| components.complex(kind).open.is_some() || !components.leaves(kind).wildcards.is_empty();
    let untyped =
        components.elements().filter(|&id| !schema[id].is_abstract).flat_map(|id| schema.selectable_types(id));
    let untyped = untyped.filter(|&kind| kind == Type::Any);
    if keys.is_empty() || components.complex_types().map(Type::Complex).chain(untyped).any(has_wildcard) {
        return Vec::new();
    }
    let declared: NameSet = components.elements().map(|id| schema[id].name.clone()).collect();
    let can_match = |route: &KeyRoute| route.steps.iter().all(|names| names.overlaps(&declared));
    let selects = |key: KeyId| schema[key].paths.first().is_some_and(|path| path.2.routes.iter().any(can_match));
    let is_needed = |key: KeyId| {
        selects(key) || keys.iter().any(|&other| schema[other].role == KeyCategory::Reference(key) && selects(other))
    };
    keys.iter().copied().filter(|&key| !is_needed(key)).collect()
}
