//! Decides which elements, types and wildcards stay. Marks are only ever added, in rounds, until a round adds none.

use hedgerow_format::subset::{Leaf, PartId, Reason, Subset, UsedWildcards, Wish};
use hedgerow_grammar::{Name, NameSet, OrderedSet, Span};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::attribute_marks::AttributeMarks;
use super::instances::{Children, Instances};
use super::particles::{Meaning, Particles};
use crate::components::{Components, named_by_tests};
use crate::edit::editor::{Owners, owners};
use crate::model::{DerivationMethods, ElementId, Item, KeyCategory, KeyId, Type};
use crate::options::ProcessContents;

/// What the restrictions of a type have kept, and it must therefore allow.
#[derive(Default)]
struct Restricted {
    names: FxHashSet<Name>,
    /// Whether it must do so with a wildcard.
    needs_wildcard: bool,
}

pub(super) struct Marks<'a> {
    pub components: &'a Components<'a>,
    pub asked: &'a Subset<'a>,
    pub instances: Option<&'a Instances>,
    pub particles: Particles<'a>,
    pub attributes: AttributeMarks,
    pub roots: Vec<ElementId>,
    /// The elements and types whose declarations stay.
    pub declared: OrderedSet<Item>,
    /// The elements that a document can still have. The others are only heads.
    pub occurring: FxHashSet<ElementId>,
    /// The types whose content is narrowed: the declared ones, and `anyType` if an element has it.
    pub types: OrderedSet<Type>,
    /// The wildcards that may give way to these elements, and with `None`, those that may not.
    pub replacements: FxHashMap<PartId, Option<OrderedSet<ElementId>>>,
    pub keeps_open_content: bool,
    /// The types of which nothing may go.
    pub whole: FxHashSet<Type>,
    restricted: FxHashMap<Type, Restricted>,
    /// The local elements that have a key to which another refers, and those around them.
    key_holders: FxHashSet<ElementId>,
    /// The leaves that stay against a wish, but not because they are required.
    pub reasons: FxHashMap<PartId, Reason>,
    /// The names for which wildcards have had the global elements marked.
    looked_up: NameSet,
    owners: Owners,
    /// How many of the declared items have had what they refer to marked.
    followed: usize,
}

impl<'a> Marks<'a> {
    pub fn new(
        components: &'a Components<'a>,
        asked: &'a Subset<'a>,
        instances: Option<&'a Instances>,
        chosen: Option<&[ElementId]>,
    ) -> Self {
        let schema = components.schema;
        let dropped = &asked.dropped.elements;
        let is_root = |id: &ElementId| !dropped.contains(&schema[*id].name) && !schema[*id].is_abstract;
        let roots = match (chosen, instances) {
            (Some(chosen), _) => chosen.to_vec(),
            (None, Some(instances)) => instances.roots.clone(),
            (None, None) if components.global_elements().any(|id| is_root(&id)) => {
                components.global_elements().filter(is_root).collect()
            }
            (None, None) => components.global_elements().collect(),
        };
        let uses_open_content = |(kind, children): (&Type, &Children)| {
            let names = children.looked_up.iter().chain(&children.referenced).map(|&id| &schema[id].name);
            let open = components.complex(*kind).open.as_ref();
            open.is_some_and(|open| names.chain(&children.undeclared).any(|name| open.names.contains(name)))
        };
        let mut this = Self {
            components,
            asked,
            instances,
            particles: Particles::of(components, dropped),
            attributes: AttributeMarks::new(components),
            roots: roots.clone(),
            declared: OrderedSet::default(),
            occurring: FxHashSet::default(),
            types: OrderedSet::default(),
            replacements: FxHashMap::default(),
            keeps_open_content: instances.is_none_or(|instances| instances.children.iter().any(uses_open_content)),
            whole: FxHashSet::default(),
            restricted: FxHashMap::default(),
            key_holders: FxHashSet::default(),
            reasons: FxHashMap::default(),
            looked_up: NameSet::default(),
            owners: owners(schema),
            followed: 0,
        };
        roots.into_iter().for_each(|id| this.occurs(id));
        if let Some(instances) = instances {
            instances.elements.iter().filter(|id| is_root(id)).for_each(|&id| this.occurs(id));
            instances.types.keys().for_each(|&kind| this.has_type(kind));
        }
        this
    }

    /// Has nothing go from these types. Tells whether that is new for any.
    pub fn keep_whole(&mut self, types: impl IntoIterator<Item = Type>) -> bool {
        let before = self.whole.len();
        self.whole.extend(types.into_iter().filter(|&kind| kind != Type::Any));
        self.whole.len() > before
    }

    /// Whether a type that stays restricts the particles of another.
    pub fn has_restrictions(&self) -> bool {
        self.restricted.values().any(|base| base.needs_wildcard || !base.names.is_empty())
    }

    pub fn settle(&mut self) {
        loop {
            let before = self.progress();
            for next in 0.. {
                self.follow_references();
                let Some(&kind) = self.types.get_index(next) else { break };
                self.narrow(kind);
                self.narrow_attributes(kind);
            }
            if self.progress() == before && !self.end_recursion() {
                return;
            }
        }
    }

    /// A sum that grows with every mark.
    fn progress(&self) -> usize {
        let restricted = self.restricted.values().map(|base| base.names.len() + usize::from(base.needs_wildcard));
        let sizes = [self.declared.len(), self.occurring.len(), self.key_holders.len(), self.attributes.count()];
        self.particles.models.kept_count() + sizes.into_iter().chain(restricted).sum::<usize>()
    }

    fn end_recursion(&mut self) -> bool {
        let dropped = &self.asked.dropped.elements;
        // What an example has ends, so with examples this is about content that none of them has.
        let has_examples = self.instances.is_some();
        let wish = |_, leaf: &Leaf| match leaf.names.single() {
            _ if has_examples => Wish::Unwanted,
            Some(name) if dropped.contains(name) => Wish::Unwanted,
            _ => Wish::Wanted,
        };
        self.particles.models.end_recursion(|_| wish).is_some()
    }

    fn has_type(&mut self, kind: Type) {
        self.declared.extend(kind.item());
        self.types.extend((!kind.is_simple()).then_some(kind));
    }

    fn occurs(&mut self, id: ElementId) {
        let components = self.components;
        self.declared.insert(Item::Element(id));
        if self.occurring.insert(id) {
            for kind in components.schema.selectable_types(id) {
                self.has_type(kind);
                if self.instances.is_none() && kind != Type::Any {
                    let named = components.substitutable_types(kind, components.schema[id].blocked);
                    named.into_iter().for_each(|named| self.has_type(named));
                }
            }
        }
    }

    /// Marks what the declarations cannot be written without, apart from their content.
    fn follow_references(&mut self) {
        let schema = self.components.schema;
        while let Some(&item) = self.declared.get_index(self.followed) {
            self.followed += 1;
            match item {
                Item::Element(id) => {
                    self.declared.extend(schema[id].heads.iter().copied().map(Item::Element));
                    self.declared
                        .extend(schema.selectable_types(id).chain([schema.element_type(id)]).filter_map(Type::item));
                    let of_references = schema[id].keys.iter().filter_map(|&key| match schema[key].role {
                        KeyCategory::Reference(target) => Some(target),
                        _ => None,
                    });
                    let keys = of_references.chain(schema[id].referenced_keys.iter().copied());
                    keys.filter(|key| !schema[id].keys.contains(key)).for_each(|key| self.keep_key(key));
                }
                Item::Complex(id) => {
                    self.types.insert(Type::Complex(id));
                    self.declared.extend(schema[id].base().0.item());
                }
                _ => {}
            }
            for named in named_by_tests(schema, item, &self.components.globals) {
                self.declared.insert(named);
                named.as_element().into_iter().for_each(|id| self.occurs(id));
            }
        }
    }

    /// Keeps the element that has a key, and all around it up to a global component.
    fn keep_key(&mut self, key: KeyId) {
        let schema = self.components.schema;
        let Some(&(global, _)) = self.owners.get(&Item::Key(key)) else { return };
        let holds_key = |item: &Item| schema.inside(*item).declared.contains(&Item::Key(key));
        let around = schema.inside(global).declared.into_iter().filter(holds_key).collect_vec();
        self.key_holders.extend(around.iter().filter_map(|item| item.as_element()));
        self.declared.extend(around);
    }

    /// Whether the examples may have used a wildcard of the type. If all that it took had a declaration, gives those.
    fn taken_by(&self, names: &NameSet, children: &Children) -> Option<OrderedSet<ElementId>> {
        let schema = self.components.schema;
        let doubtful = children.referenced.iter().filter(|_| self.asked.wildcards == UsedWildcards::Keep);
        let taken = children.looked_up.iter().chain(doubtful).copied().filter(|&id| names.contains(&schema[id].name));
        (!children.undeclared.iter().any(|name| names.contains(name))).then(|| taken.collect())
    }

    /// The wish for a leaf in a type, with the reason if it is not the user's. `shadow` has what the type's wildcards
    /// would take in the place of an element.
    fn wish(&self, kind: Type, id: PartId, leaf: &Leaf, shadow: &NameSet) -> (Wish, Option<Reason>) {
        let restricted = self.restricted.get(&kind);
        let children = self.instances.map(|instances| instances.children.get(&kind));
        let wanted = |is_wanted| (if is_wanted { Wish::Wanted } else { Wish::Unwanted }, None);
        match self.particles.leaves[&id].0 {
            _ if self.whole.contains(&kind) => (Wish::Pinned, Some(Reason::Restriction)),
            // That of `anyType` is not written anywhere, and so cannot go.
            Meaning::Wildcard(_) if leaf.span == Span::NONE => (Wish::Pinned, None),
            Meaning::Wildcard(_) => {
                let is_used = |children| self.taken_by(&leaf.names, children).is_none_or(|taken| !taken.is_empty());
                wanted(
                    restricted.is_some_and(|own| own.needs_wildcard)
                        || children.is_none_or(|own| own.is_some_and(is_used)),
                )
            }
            Meaning::Element(element) => {
                let name = &self.components.schema[element].name;
                match () {
                    _ if self.key_holders.contains(&element) => (Wish::Pinned, Some(Reason::Constraint)),
                    _ if shadow.contains(name) => (Wish::Pinned, Some(Reason::Wildcard)),
                    _ if restricted.is_some_and(|own| own.names.contains(name)) => {
                        (Wish::Wanted, Some(Reason::Restriction))
                    }
                    _ if self.asked.dropped.elements.contains(name) => wanted(false),
                    _ => wanted(children.is_none_or(|own| own.is_some_and(|own| own.declared.contains(name)))),
                }
            }
        }
    }

    /// In XSD 1.1 an element beats a wildcard that competes with it, so the wildcard would take over if the element went.
    fn shadow(&self, kind: Type) -> NameSet {
        if !self.components.schema.is_xsd11() {
            return NameSet::default();
        }
        let open = self.components.complex(kind).open.as_ref().filter(|_| self.keeps_open_content);
        let wildcards = self.particles.kept(kind).into_iter().filter_map(|leaf| match leaf.1 {
            Meaning::Wildcard(wildcard) => Some(wildcard.namespaces.names()),
            Meaning::Element(_) => None,
        });
        NameSet::union_all(wildcards.chain(open.map(|open| open.names.clone())))
    }

    fn narrow(&mut self, kind: Type) {
        let components = self.components;
        let model = self.particles.model(kind);
        let shadow = self.shadow(kind);
        let models = &self.particles.models;
        let leaves = models.leaves(model, |_| true).into_iter().filter_map(|id| Some((id, models.leaf(id)?)));
        let wishes: FxHashMap<_, _> = leaves.map(|(id, leaf)| (id, self.wish(kind, id, leaf, &shadow))).collect();
        for id in self.particles.models.keep(model, |id, _| wishes[&id].0) {
            self.reasons.extend(wishes[&id].1.map(|reason| (id, reason)));
        }
        // A group is shared, so the type may now have more than it has asked for.
        let kept = self.particles.kept(kind);
        let base = components.schema.base(kind).filter(|base| base.1 == DerivationMethods::RESTRICTION);
        let base = base.map(|base| base.0).filter(|&base| base != Type::Any);
        for &(id, meaning) in &kept {
            match meaning {
                Meaning::Element(element) => self.occurs(element),
                Meaning::Wildcard(wildcard) if wildcard.mode != ProcessContents::Skip => {
                    let names = wildcard.namespaces.names();
                    self.look_up(&names);
                    let is_tied = base.is_some() || self.restricted.contains_key(&kind) || self.whole.contains(&kind);
                    self.offer_replacement(id, &names, (!is_tied).then_some(kind));
                }
                Meaning::Wildcard(_) => {}
            }
        }
        if let Some(open) = components.complex(kind).open.as_ref().filter(|open| open.mode != ProcessContents::Skip) {
            self.look_up(&open.names);
        }
        base.into_iter().for_each(|base| self.restrict(base, &kept));
    }

    /// Has a base allow the leaves of its restriction.
    fn restrict(&mut self, base: Type, kept: &[(PartId, Meaning<'_>)]) {
        let schema = self.components.schema;
        let explicit: FxHashSet<&Name> =
            self.components.leaves(base).elements.iter().map(|&id| &schema[id].name).collect();
        let restricted = self.restricted.entry(base).or_default();
        for (_, meaning) in kept {
            match *meaning {
                Meaning::Element(id) if explicit.contains(&schema[id].name) => {
                    _ = restricted.names.insert(schema[id].name.clone())
                }
                _ => restricted.needs_wildcard = true,
            }
        }
    }

    /// Without examples, a wildcard keeps all that it could take before, but for the dropped elements.
    fn look_up(&mut self, names: &NameSet) {
        let components = self.components;
        if self.instances.is_some() || names.minus(&self.looked_up).is_empty() {
            return;
        }
        // Below an element that has no declaration, any global element and any named type may come.
        self.looked_up = NameSet::any();
        let schema = components.schema;
        let is_allowed =
            |id: &ElementId| !self.asked.dropped.elements.contains(&schema[*id].name) && !schema[*id].is_abstract;
        components.global_elements().filter(is_allowed).collect_vec().into_iter().for_each(|id| self.occurs(id));
        components.globals.iter().filter_map(|item| item.as_type()).for_each(|kind| self.has_type(kind));
    }

    /// Adds what a wildcard has taken in a type to the elements that may replace it. With `None`, it must stay.
    fn offer_replacement(&mut self, id: PartId, names: &NameSet, kind: Option<Type>) {
        let taken = self.instances.zip(kind).filter(|_| self.asked.wildcards == UsedWildcards::Replace);
        let taken = taken.and_then(|(instances, kind)| match instances.children.get(&kind) {
            Some(children) => self.taken_by(names, children),
            None => Some(OrderedSet::default()),
        });
        // A reference to a head would let in its substitutes too, which the wildcard may not match.
        let taken = taken.filter(|taken| !taken.iter().any(|&id| self.components.is_head(id)));
        let known = self.replacements.entry(id).or_insert(Some(OrderedSet::default()));
        *known = known.take().zip(taken).map(|(known, taken)| known.into_iter().chain(taken).collect());
    }
}
