//! Hints for xjc, which gives up where two things would get one Java name.
//!
//! It drops punctuation from names, so `Frame_Rate` and `FrameRate` are one property, and `list-item` and `listItem` one
//! class or factory method. The first keeps its name, and each later one gets an annotation with another. xjc also
//! refuses a hint that it has no use for, so each goes only where its kind of name is made.

mod names;

use hedgerow_datatypes::Builtin;
use hedgerow_grammar::Name;
use hedgerow_xml::{Attribute, Element};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) use names::code_name;

use super::editor::owners;
use crate::components::Components;
use crate::model::{ComplexId, DerivationMethods, ElementId, Item, Meta, Particle, Schema, Term, Type, UseId, xs};
use names::{Taken, camel, package};

/// The namespace of the hints.
const JAXB: &str = "http://java.sun.com/xml/ns/jaxb";

/// Where a hint goes. A particle is known by its address, which stays while only annotations change.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Site {
    Item(Item),
    Use(UseId),
    Particle(*const Particle),
}

/// Follows how xjc names things, and collects the hints that it needs.
struct Hints<'a> {
    components: &'a Components<'a>,
    /// The hints for each site, at most one of a kind.
    found: FxHashMap<Site, Vec<Element>>,
    /// The classes and the factory methods of each package.
    classes: FxHashMap<String, Taken>,
    factories: FxHashMap<String, Taken>,
    /// The properties of each class, with those that it inherits.
    properties: FxHashMap<ComplexId, Taken>,
    /// The names of each class and of those around it, the outermost first.
    paths: FxHashMap<ComplexId, Vec<String>>,
    /// The package of each component.
    packages: FxHashMap<Item, String>,
    /// The classes that have each site as a property. One in a group can be in many.
    holders: FxHashMap<Site, Vec<ComplexId>>,
}

/// A hint that gives a `class`, a `property` or a `factoryMethod` a name. That of a property starts in lower case.
fn hint(kind: &str, name: String) -> Element {
    let (first, rest) = name.split_at(name.chars().next().map_or(0, char::len_utf8));
    let name = if kind == "property" { first.to_lowercase() + rest } else { name };
    Element::new(Name::new(JAXB, kind)).with("name", name)
}

fn has_hint(meta: &Meta) -> bool {
    meta.notes().flat_map(Element::elements).any(|hint| *hint.name.namespace == *JAXB)
}

/// Adds the hints that xjc needs to take the schema, as `appinfo`.
/// Tells whether any was needed.
pub(crate) fn add_hints(schema: &mut Schema) -> bool {
    let places = owners(schema);
    let Ok(components) = Components::of(schema) else { return false };
    let mut hints = Hints {
        components: &components,
        found: FxHashMap::default(),
        classes: FxHashMap::default(),
        factories: FxHashMap::default(),
        properties: FxHashMap::default(),
        paths: FxHashMap::default(),
        packages: places.iter().map(|(&item, place)| (item, package(&schema[place.1].target))).collect(),
        holders: FxHashMap::default(),
    };
    hints.name_globals();
    components.complex_types().for_each(|id| hints.name_members(id));
    let mut found = hints.found;
    drop(components);
    let mut has_added = false;
    let mut mark = |site: Site, meta: &mut Meta| {
        // The author's own hints know better.
        if let Some(hints) = found.remove(&site).filter(|_| !has_hint(meta)) {
            meta.annotate(xs("appinfo").holding(hints));
            has_added = true;
        }
    };
    places.keys().for_each(|&item| mark(Site::Item(item), schema.meta_mut(item)));
    schema.uses.iter_mut().enumerate().for_each(|(index, usage)| mark(Site::Use(UseId(index)), &mut usage.meta));
    schema.change_particles(|particle| mark(Site::Particle(particle), &mut particle.meta));
    // xjc reads hints only in a document that gives their version.
    for document in &mut schema.documents {
        if document.meta.foreign.iter().all(|attribute| !attribute.name.is(JAXB, "version")) {
            document.meta.foreign.push(Attribute::new(Name::new(JAXB, "version"), "2.1"));
        }
        if document.prefixes.iter().all(|binding| *binding.0 != *"jaxb" && *binding.1 != *JAXB) {
            document.prefixes.push(("jaxb".into(), JAXB.into()));
        }
    }
    has_added
}

impl<'a> Hints<'a> {
    /// Adds a hint. A later one for a property is merged into the earlier; of the other kinds, the first stays.
    fn add(&mut self, site: Site, hint: Element) {
        let hints = self.found.entry(site).or_default();
        match hints.iter_mut().find(|known| known.name == hint.name) {
            None => hints.push(hint),
            Some(known) if *hint.name.local == *"property" => {
                known.attributes.retain(|old| hint.get(&old.name.local).is_none());
                known.attributes.extend(hint.attributes);
            }
            Some(_) => {}
        }
    }

    /// Takes a name for a property, and gives another if that is needed. It is free in every class that has the site.
    fn name_property(&mut self, owner: ComplexId, site: Site, taken: &mut Taken, name: &str) -> Option<String> {
        let suffix = if matches!(site, Site::Use(_)) { "Attribute" } else { "" };
        // A site in a group may have been renamed for another class already.
        let hints = self.found.get(&site).into_iter().flatten();
        let earlier = hints.filter(|hint| *hint.name.local == *"property").find_map(|hint| hint.get("name"));
        let name = earlier.unwrap_or(name);
        let holders = self.holders.entry(site).or_default();
        let is_free = |other: &String| {
            holders.iter().filter_map(|id| self.properties.get(id)).all(|names| !names.0.contains(&code_name(other)))
        };
        // A claim gives nothing if the name is free. Otherwise each gives a further name, until one suits all.
        let other = std::iter::from_fn(|| taken.claim("", name, suffix)).find(is_free);
        for id in holders.iter() {
            self.properties.entry(*id).and_modify(|names| names.0.extend(other.as_deref().map(code_name)));
        }
        holders.push(owner);
        other
    }

    /// The class that an element's own type becomes, if it becomes one.
    fn own_class(&self, id: ElementId) -> Option<ComplexId> {
        let schema = self.components.schema;
        if let Some(Type::Complex(own)) = schema[id].kind { schema[own].name.is_none().then_some(own) } else { None }
    }

    /// Takes a name for the class of a type, which is nested in the `outer` ones.
    fn name_class(&mut self, id: ComplexId, name: &str, outer: &[String]) {
        let package = self.packages.get(&Item::Complex(id)).cloned().unwrap_or_default();
        // xjc makes an `ObjectFactory` in each package. That has a method for each class, named with those around it.
        let taken =
            self.classes.entry(package).or_insert_with(|| Taken(["objectfactory".into()].into_iter().collect()));
        let prefix = outer.concat();
        // A class cannot have the name of one around it.
        outer.iter().for_each(|around| _ = taken.0.insert(code_name(&format!("{prefix}{around}"))));
        let other = taken.claim(&prefix, name, "");
        self.paths.insert(id, outer.iter().cloned().chain([other.clone().unwrap_or(name.into())]).collect());
        other.into_iter().for_each(|other| self.add(Site::Item(Item::Complex(id)), hint("class", other)));
    }

    /// Names what the global components become.
    fn name_globals(&mut self) {
        let components = self.components;
        let schema = components.schema;
        let is_element = |item: &Item| matches!(item, Item::Element(_));
        // The first to ask keeps its name: simple types, then complex ones, then elements.
        for item in components
            .globals
            .iter()
            .copied()
            .sorted_by_key(|item| (is_element(item), !matches!(item, Item::Simple(_))))
        {
            let Some(name) = schema.name(item) else { continue };
            match item {
                Item::Complex(id) => self.name_class(id, &name.local, &[]),
                Item::Simple(id) => {
                    let space = components.space(Type::Simple(id));
                    let is_text = space.datatype().is_some_and(|own| own.builtin().primitive() == Builtin::String);
                    let taken = self.classes.entry(package(&name.namespace)).or_default();
                    // An enumeration of strings becomes a Java enum. If its name is taken, it stays a string.
                    if is_text && space.enumeration.is_some() && taken.claim("", &name.local, "").is_some() {
                        self.add(
                            Site::Item(item),
                            Element::new(Name::new(JAXB, "typesafeEnumClass")).with("map", "false"),
                        );
                    }
                }
                Item::Element(id) => {
                    let own = self.own_class(id);
                    own.into_iter().for_each(|own| self.name_class(own, &name.local, &[]));
                    // An element that is not just its own class is made by a factory method.
                    if own.is_none() || schema[id].head().is_some() || components.is_head(id) || schema[id].is_nillable
                    {
                        self.name_factory(id, &package(&name.namespace), "");
                    }
                }
                _ => {}
            }
        }
    }

    /// Takes a name for the factory method of an element in the class `owner`. Says whether it needed another.
    fn name_factory(&mut self, id: ElementId, package: &str, owner: &str) -> bool {
        let local = &self.components.schema[id].name.local;
        let other = self.factories.entry(package.into()).or_default().claim(owner, local, "");
        other
            .map(|other| self.add(Site::Item(Item::Element(id)), hint("factoryMethod", camel(owner) + &other)))
            .is_some()
    }

    /// The particles that each become one property. Whatever repeats is one.
    fn property_particles(&self, particle: &'a Particle, found: &mut Vec<&'a Particle>) {
        match particle.term {
            _ if particle.occurs.repeats() => found.push(particle),
            Term::Group(id) => self.property_particles(&self.components.schema[id].model, found),
            Term::Model(..) => particle.parts().for_each(|part| self.property_particles(part, found)),
            _ => found.push(particle),
        }
    }

    /// The distinct elements of a particle, and whether it has a wildcard.
    fn leaves(&self, particle: &Particle) -> (Vec<ElementId>, bool) {
        let schema = self.components.schema;
        let mut pending = vec![particle];
        let mut seen = FxHashSet::default();
        let mut leaves = (Vec::new(), false);
        while let Some(next) = pending.pop() {
            match next.term {
                Term::Element(id) if seen.insert(Item::Element(id)) => leaves.0.push(id),
                Term::Group(id) if seen.insert(Item::Group(id)) => pending.push(&schema[id].model),
                Term::Any(_) => leaves.1 = true,
                _ => pending.extend(next.parts().collect_vec().into_iter().rev()),
            }
        }
        leaves
    }

    /// Where the hint for a particle goes. A local declaration has the annotation of its particle.
    fn site(&self, particle: &Particle) -> Site {
        match particle.term {
            Term::Element(id) if !self.components.schema[id].is_global => Site::Item(Item::Element(id)),
            _ => Site::Particle(particle),
        }
    }

    /// Names the properties of a type's class, after those of its bases.
    fn name_members(&mut self, id: ComplexId) {
        let components = self.components;
        let schema = components.schema;
        if self.properties.contains_key(&id) {
            return;
        }
        let (base, method) = schema[id].base();
        let mut taken = Taken::default();
        if let Type::Complex(base) = base {
            self.name_members(base);
            taken = self.properties[&base].clone();
        }
        let complex = components.complex(Type::Complex(id));
        // A restriction has the properties of its base, and no more.
        if method == DerivationMethods::EXTENSION || base == Type::Any {
            // xjc has fixed names for simple content, mixed content and the attribute wildcard.
            taken.0.extend(complex.space().map(|_| "value".into()));
            taken.0.extend(complex.is_mixed().then(|| "content".into()));
            taken.0.extend(complex.attributes.wildcard.as_ref().map(|_| "otherattributes".into()));
            schema[id]
                .particle()
                .into_iter()
                .for_each(|particle| self.name_children(id, particle, complex.is_mixed(), &mut taken));
            // Of two attributes with one local name, the one without a namespace keeps it.
            for (name, &usage) in complex.own.uses.iter().sorted_by_key(|entry| !entry.0.namespace.is_empty()) {
                if let Some(other) = self.name_property(id, Site::Use(usage), &mut taken, &name.local) {
                    self.add(Site::Use(usage), hint("property", other));
                }
            }
        }
        self.properties.insert(id, taken);
    }

    /// Names the nested classes, the properties and the factory methods that a type's model becomes.
    fn name_children(&mut self, owner: ComplexId, model: &'a Particle, is_mixed: bool, taken: &mut Taken) {
        let schema = self.components.schema;
        let path = self.paths.get(&owner).cloned().unwrap_or_default();
        let package = self.packages.get(&Item::Complex(owner)).cloned().unwrap_or_default();
        for element in self.leaves(model).0.into_iter().filter(|&id| !schema[id].is_global) {
            if let Some(own) = self.own_class(element).filter(|own| !self.paths.contains_key(own)) {
                self.name_class(own, &schema[element].name.local, &path);
            }
        }
        let mut properties = Vec::new();
        self.property_particles(model, &mut properties);
        let names = |particle: &&Particle| {
            let (elements, has_wildcard) = self.leaves(particle);
            elements
                .into_iter()
                .map(|id| Some(&schema[id].name))
                .unique()
                .chain(has_wildcard.then_some(None))
                .collect_vec()
        };
        // An element can belong to one property only. If one would be in two, all content becomes one list.
        let is_one_list = !properties.iter().flat_map(names).all_unique();
        for particle in if is_mixed || is_one_list { vec![model] } else { properties } {
            let (elements, has_wildcard) = self.leaves(particle);
            let elements = elements.into_iter().unique_by(|&id| &schema[id].name).collect_vec();
            let site = self.site(particle);
            let name = match particle.term {
                _ if is_mixed => None,
                _ if is_one_list => Some(taken.claim("", "content", "").unwrap_or("content".into())),
                Term::Group(id) => self.name_property(owner, site, taken, &schema[id].name.local),
                _ => {
                    // xjc names a property for its first three elements, as in `aOrBOrC`.
                    let words = elements.iter().map(|&id| &*schema[id].name.local).chain(has_wildcard.then_some("any"));
                    self.name_property(owner, site, taken, &words.take(3).join("-or-"))
                }
            };
            let mut property = name.map(|name| hint("property", name));
            let local = elements.iter().copied().filter(|&id| !schema[id].is_global);
            let may_be_wrapped = |&id: &ElementId| is_mixed || elements.len() > 1 || schema[id].is_nillable;
            let renamed =
                local.filter(may_be_wrapped).filter(|&id| self.name_factory(id, &package, &path.concat())).count();
            // Only an element in a wrapper has a factory method, so there must be wrappers for the hint to be used.
            if renamed > 0 && !is_mixed {
                property = Some(
                    property
                        .unwrap_or(Element::new(Name::new(JAXB, "property")))
                        .with("generateElementProperty", "true"),
                );
            }
            property.into_iter().for_each(|property| self.add(site, property));
        }
    }
}
