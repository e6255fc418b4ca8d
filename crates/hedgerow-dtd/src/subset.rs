//! Narrows a DTD's declarations. A parameter entity is narrowed alike wherever it is used, so it can still be shared.

use std::sync::Arc;

use hedgerow_format::subset::{
    Dropped, Leaf, LeafKind, Models, Part, PartId, Place, Reason, Selection, Stay, Subset, Usage,
};
use hedgerow_grammar::{Name, NameSet};
use hedgerow_xml::XML;
use hedgerow_xml::dtd::{AttributeDefinition, Attributes, Dtd, ElementType, Particle, Presence, declared_prefix};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::lower::span;
use crate::namespaces::prefix_of;

/// The subset, and the places in which a dropped name stays.
pub(crate) fn narrow(dtd: &Dtd, subset: &Subset<'_>) -> (Dtd, Vec<Stay>) {
    let examples = subset.examples.map(|usage| as_spelled(usage, dtd));
    let is_dropped = |name: &&String| is_among(name, &subset.dropped.elements, Kind::Element, subset);
    let elements = dtd.elements.keys().filter(is_dropped).map(|name| spelled(name)).collect();
    let by_spelling =
        Subset { examples: examples.as_ref(), dropped: &Dropped { elements, ..Dropped::default() }, ..*subset };

    let mut builder = Builder::new(dtd);
    let grammar = subset.grammar;
    let roots: FxHashSet<_> = grammar.children(grammar.start).into_iter().map(|rule| grammar[rule].span).collect();
    let roots = dtd.elements.iter().filter(|entry| roots.contains(&span(entry.1.place)));
    let roots = roots.map(|entry| builder.element(entry.0)).collect();
    let start = builder.models.add(Part::Any(roots));
    let Builder { models, elements, .. } = builder;
    let mut selection = Selection::of(models, start, &by_spelling);
    keep_from_becoming_empty(dtd, &elements, &mut selection, &by_spelling);

    let mut narrowed = dtd.clone();
    narrowed.elements.retain(|name, element| {
        let Some(&(_, content)) = elements.get(&**name).filter(|parts| selection.models.is_kept(parts.0)) else {
            return false;
        };
        let model = selection.models.inside(content)[0];
        element.model = element.model.as_ref().map(|particle| particle_of(particle, model, &selection.models));
        true
    });
    narrowed.root.take_if(|root| !narrowed.elements.contains_key(root));
    let mut stays = selection.stays;
    narrow_attributes(&mut narrowed, subset, &mut stays);
    (narrowed, stays)
}

fn spelled(name: &str) -> Name {
    Name::new("", name)
}

fn local_part(written: &str) -> &str {
    prefix_of(written).map_or(written, |prefix| &written[prefix.len() + 1..])
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Element,
    Attribute,
}

/// Whether a name as the DTD spells it can be one of these.
fn is_among(written: &str, names: &NameSet, kind: Kind, subset: &Subset<'_>) -> bool {
    let is_bound = |prefix: &str, name: &Name| {
        subset.grammar.origin.prefixes.iter().any(|binding| *binding.0 == *prefix && binding.1 == name.namespace)
    };
    names.listed().filter(|name| *name.local == *local_part(written)).any(|name| match prefix_of(written) {
        Some("xml") => *name.namespace == *XML,
        Some(prefix) => is_bound(prefix, name),
        None => name.namespace.is_empty() || (kind == Kind::Element && is_bound("", name)),
    })
}

/// The usage with each element under the name that its declaration spells.
fn as_spelled(usage: &Usage, dtd: &Dtd) -> Usage {
    let declared = dtd.elements.iter().into_group_map_by(|entry| span(entry.1.place));
    let respelled = |Place { span, name }: &Place| {
        // The declarations that one parameter entity holds have one place.
        let written = declared.get(span).into_iter().flatten().filter(|entry| *local_part(entry.0) == *name.local);
        written.map(|entry| Place { span: *span, name: spelled(entry.0) }).collect_vec()
    };
    let mut result = Usage::default();
    result.documents.children.extend(usage.documents.children.iter().flat_map(respelled));
    for span in usage.spans() {
        for (name, _, used) in usage.at(span) {
            for place in respelled(&Place { span, name: name.clone() }) {
                let entry = result.entry(place, None);
                entry.children.extend(used.children.iter().flat_map(respelled));
                entry.is_filled_without_children |= used.is_filled_without_children;
            }
        }
    }
    result
}

/// The leaf of each declared element, and the part that holds its model.
type ElementParts<'a> = FxHashMap<&'a str, (PartId, PartId)>;

/// Makes a part for each particle, whose own parts are those of the particles in it.
struct Builder<'a> {
    models: Models,
    elements: ElementParts<'a>,
    /// What each parameter entity stands for. Within a group it may lack the parentheses that it has elsewhere.
    entities: FxHashMap<&'a str, Vec<(&'a Particle, PartId)>>,
    /// A choice of all elements, for `ANY`.
    any: PartId,
}

impl<'a> Builder<'a> {
    fn new(dtd: &'a Dtd) -> Self {
        let mut models = Models::default();
        let any = models.reserve();
        let mut this = Self { models, elements: FxHashMap::default(), entities: FxHashMap::default(), any };
        let declared = dtd.elements.iter().filter_map(|(name, one)| Some((&**name, one.place, one.model.as_ref()?)));
        for (name, place, _) in declared.clone() {
            let content = this.models.reserve();
            let leaf = Leaf { kind: LeafKind::Element(content), names: spelled(name).into(), span: span(place) };
            this.elements.insert(name, (this.models.add(Part::Leaf(leaf)), content));
        }
        let all = declared.clone().map(|element| this.element(element.0)).chain([Models::FREE]).collect();
        this.models.set(any, Part::Any(all));
        for (name, _, model) in declared {
            let model = this.particle(model);
            this.models.set(this.elements[name].1, Part::All(vec![model]));
        }
        this
    }

    /// One mention of an element. One that is not declared matches nothing.
    fn element(&mut self, name: &str) -> PartId {
        self.models.add(self.elements.get(name).map_or(Part::Any(Vec::new()), |parts| Part::All(vec![parts.0])))
    }

    fn particle(&mut self, particle: &'a Particle) -> PartId {
        let part = match particle {
            Particle::Empty | Particle::Text => return Models::FREE,
            Particle::Name(name) => return self.element(name),
            Particle::Any => Part::All(vec![self.any]),
            Particle::Seq(parts) => Part::All(parts.iter().map(|part| self.particle(part)).collect()),
            Particle::Choice(parts) => Part::Any(parts.iter().map(|part| self.particle(part)).collect()),
            Particle::Repeat(body, '+') => Part::All(vec![self.particle(body)]),
            Particle::Repeat(body, _) => Part::Any(vec![self.particle(body), Models::FREE]),
            Particle::Named(name, inner) => {
                let known = self.entities.get(&**name).into_iter().flatten().find(|entry| *entry.0 == **inner);
                let shared = known.map(|entry| entry.1).unwrap_or_else(|| {
                    let shared = self.particle(inner);
                    self.entities.entry(name).or_default().push((inner, shared));
                    shared
                });
                Part::All(vec![shared])
            }
        };
        self.models.add(part)
    }
}

/// `EMPTY` allows neither blanks nor comments. Where an example has those, the element keeps its first child.
fn keep_from_becoming_empty(dtd: &Dtd, parts: &ElementParts<'_>, selection: &mut Selection, subset: &Subset<'_>) {
    let Some(usage) = subset.examples else { return };
    for (name, element) in &dtd.elements {
        let (Some(&(id, content)), Some(model)) = (parts.get(&**name), &element.model) else { continue };
        let models = &selection.models;
        let is_filled = usage.at(span(element.place)).any(|instance| instance.2.is_filled_without_children);
        if is_filled && models.is_kept(id) && particle_of(model, models.inside(content)[0], models) == Particle::Empty {
            let is_allowed =
                |&child: &PartId| models.leaf(child).is_some_and(|leaf| !leaf.names.overlaps(&subset.dropped.elements));
            if let Some(first) = models.leaves(content, |_| true).into_iter().find(is_allowed) {
                selection.pin(id, first, subset);
            }
        }
    }
}

/// What is kept of a particle, whose part is `id`.
fn particle_of(particle: &Particle, id: PartId, models: &Models) -> Particle {
    let kept = |parts: &[Particle]| {
        let parts = parts.iter().zip(models.inside(id)).filter(|entry| models.is_kept(*entry.1));
        parts.map(|(particle, &id)| particle_of(particle, id, models)).collect_vec()
    };
    let only = |inner: &Particle| kept(std::slice::from_ref(inner)).pop().filter(|inner| *inner != Particle::Empty);
    match particle {
        Particle::Seq(parts) => {
            let parts = kept(parts).into_iter().filter(|part| *part != Particle::Empty).collect_vec();
            if parts.is_empty() { Particle::Empty } else { Particle::Seq(parts) }
        }
        Particle::Choice(parts) => {
            match kept(parts).into_iter().partition::<Vec<_>, _>(|part| *part == Particle::Empty) {
                (_, others) if others.is_empty() => Particle::Empty,
                (empty, others) if empty.is_empty() => Particle::Choice(others),
                (_, others) => Particle::Repeat(Box::new(Particle::Choice(others)), '?'),
            }
        }
        Particle::Repeat(body, suffix) => {
            only(body).map_or(Particle::Empty, |body| Particle::Repeat(body.into(), *suffix))
        }
        Particle::Named(name, inner) => {
            only(inner).map_or(Particle::Empty, |inner| Particle::Named(name.clone(), inner.into()))
        }
        _ => particle.clone(),
    }
}

/// Each attribute of a list, with the innermost parameter entity that it stands in.
fn with_entities<'a>(
    list: &'a [Attributes],
    entity: Option<&'a Arc<str>>,
) -> Vec<(Option<&'a Arc<str>>, &'a AttributeDefinition)> {
    let of_part = |part: &'a Attributes| match part {
        Attributes::One(definition) => vec![(entity, definition)],
        Attributes::Named(name, parts) => with_entities(parts, Some(name)),
    };
    list.iter().flat_map(of_part).collect()
}

fn narrow_attributes(dtd: &mut Dtd, subset: &Subset<'_>, stays: &mut Vec<Stay>) {
    let is_dropped = |name: &str| is_among(name, &subset.dropped.attributes, Kind::Attribute, subset);
    let is_used = |element: &ElementType, written: &str| {
        let is_meant = |name: &Name| {
            *name.local == *local_part(written) && name.namespace.is_empty() == prefix_of(written).is_none()
        };
        let uses = |usage: &Usage| usage.at(span(element.place)).flat_map(|one| &one.2.attributes).any(is_meant);
        subset.examples.is_none_or(uses)
    };
    // What one element needs of a parameter entity stays in all that use the entity.
    let mut shared = FxHashSet::default();
    let mut own = Vec::new();
    for (owner, element) in &dtd.elements {
        let mut names = FxHashSet::default();
        for (entity, definition) in with_entities(&element.attributes, None).into_iter().unique_by(|one| &one.1.name) {
            let name = &definition.name;
            let is_required = definition.presence == Presence::Required;
            let is_wanted = (definition.value().is_some() || is_used(element, name)) && !is_dropped(name);
            if is_required || is_wanted || declared_prefix(name).is_some() {
                names.insert(name.clone());
                shared.extend(entity.map(|entity| (entity.clone(), name.clone())));
            }
            stays.extend((is_required && is_dropped(name)).then(|| Stay {
                name: spelled(name),
                is_attribute: true,
                owner: Some(owner.clone()),
                span: span(element.place),
                reason: Reason::Required,
            }));
        }
        own.push(names);
    }
    for (element, mut names) in dtd.elements.values_mut().zip(own) {
        // All definitions of a name go or stay together, or else a later one would become binding.
        let binding = with_entities(&element.attributes, None).into_iter().unique_by(|one| &one.1.name);
        let of_entities = binding.filter_map(|(entity, one)| Some((entity?.clone(), one.name.clone())));
        names.extend(of_entities.filter(|key| shared.contains(key)).map(|key| key.1));
        retain_attributes(&mut element.attributes, &names);
    }
}

fn retain_attributes(list: &mut Vec<Attributes>, names: &FxHashSet<String>) {
    list.retain_mut(|part| match part {
        Attributes::One(definition) => names.contains(&definition.name),
        Attributes::Named(_, parts) => {
            retain_attributes(parts, names);
            !parts.is_empty()
        }
    });
}
