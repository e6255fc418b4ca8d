//! Decides what stays, where each element has one content model and nothing else bears on it.

use hedgerow_grammar::{Name, NameSet, OrderedSet, Span};
use rustc_hash::FxHashMap;

use super::models::{Leaf, LeafKind, Models, PartId, Wish};
use super::request::{Reason, Stay, Subset};
use super::usage::Use;

/// What a subset keeps of some models.
pub struct Selection {
    /// The models, with what is kept of them.
    pub models: Models,
    /// Where a dropped name is required.
    pub stays: Vec<Stay>,
    /// What is kept of each leaf that lists several names.
    names: FxHashMap<PartId, NameSet>,
    /// The elements that are kept. Those from `done` on have yet to have their content looked at.
    elements: OrderedSet<PartId>,
    done: usize,
}

impl Subset<'_> {
    /// What the examples have in the elements of this declaration.
    fn use_of(&self, element: &Leaf) -> Option<Use> {
        let mut all = Use::default();
        let instances = self.examples?.at(element.span).filter(|instance| element.names.contains(instance.0));
        instances.for_each(|instance| all.absorb(instance.2));
        Some(all)
    }

    fn dropped_of(&self, leaf: &Leaf) -> &NameSet {
        if matches!(leaf.kind, LeafKind::Element(_)) { &self.dropped.elements } else { &self.dropped.attributes }
    }

    /// The names of a leaf that are wanted in an element. `used` is what the examples have there.
    fn wanted(&self, leaf: &Leaf, used: Option<&Use>) -> NameSet {
        let is_matched = |name: &&Name| leaf.names.contains(name);
        let names = match (used, leaf.kind) {
            // An element that leaves such an attribute out uses its default.
            (None, _) | (_, LeafKind::DefaultedAttribute) => leaf.names.clone(),
            (Some(used), LeafKind::Attribute) => used.attributes.iter().filter(is_matched).cloned().collect(),
            (Some(used), LeafKind::Element(_)) => {
                let children = used.children.iter().filter(|child| child.span == leaf.span);
                children.map(|child| &child.name).filter(is_matched).cloned().collect()
            }
        };
        names.minus(self.dropped_of(leaf))
    }

    fn wish(&self, leaf: &Leaf, used: Option<&Use>) -> Wish {
        if self.wanted(leaf, used).is_empty() { Wish::Unwanted } else { Wish::Wanted }
    }
}

impl Selection {
    /// Narrows the models from `start` down, which is a choice of the roots.
    pub fn of(models: Models, start: PartId, subset: &Subset<'_>) -> Self {
        let mut this =
            Self { models, stays: Vec::new(), names: FxHashMap::default(), elements: OrderedSet::default(), done: 0 };
        let used = subset.examples.map(|usage| &usage.documents).filter(|_| !subset.has_chosen_roots);
        let wish = |_, leaf: &Leaf| if subset.has_chosen_roots { Wish::Pinned } else { subset.wish(leaf, used) };
        let roots = this.models.keep(start, wish);
        this.record(None, roots, used, subset);
        this.finish(subset);
        this
    }

    /// Keeps one more leaf of an element's model, with all that it needs.
    pub fn pin(&mut self, element: PartId, pinned: PartId, subset: &Subset<'_>) {
        self.narrow(element, Some(pinned), subset);
        self.finish(subset);
    }

    /// The names that stay of a leaf which lists several.
    pub fn names(&self, leaf: PartId) -> Option<&NameSet> {
        self.names.get(&leaf)
    }

    fn finish(&mut self, subset: &Subset<'_>) {
        loop {
            while let Some(&element) = self.elements.get_index(self.done) {
                self.done += 1;
                self.narrow(element, None, subset);
            }
            let wish_in = |element: &Leaf| {
                let used = subset.use_of(element);
                move |_, leaf: &Leaf| subset.wish(leaf, used.as_ref())
            };
            let Some((element, leaves)) = self.models.end_recursion(wish_in) else { return };
            let used = self.models.leaf(element).and_then(|leaf| subset.use_of(leaf));
            self.record(Some(element), leaves, used.as_ref(), subset);
        }
    }

    fn narrow(&mut self, element: PartId, pinned: Option<PartId>, subset: &Subset<'_>) {
        let Some(leaf @ &Leaf { kind: LeafKind::Element(content), .. }) = self.models.leaf(element) else { return };
        let used = subset.use_of(leaf);
        let wish = |id, leaf: &Leaf| if Some(id) == pinned { Wish::Pinned } else { subset.wish(leaf, used.as_ref()) };
        let leaves = self.models.keep(content, wish);
        self.record(Some(element), leaves, used.as_ref(), subset);
    }

    /// Takes note of the leaves that an element keeps, or with `None`, the start.
    fn record(&mut self, owner: Option<PartId>, leaves: Vec<PartId>, used: Option<&Use>, subset: &Subset<'_>) {
        let grammar = subset.grammar;
        let chosen =
            if owner.is_none() && subset.has_chosen_roots { grammar.children(grammar.start) } else { Vec::new() };
        let chosen = NameSet::union_all(chosen.into_iter().map(|root| grammar.label(root).clone()));
        let owner = owner.and_then(|owner| self.models.leaf(owner));
        for (id, leaf) in leaves.into_iter().filter_map(|id| Some((id, self.models.leaf(id)?))) {
            let is_attribute = !matches!(leaf.kind, LeafKind::Element(_));
            self.elements.extend((!is_attribute).then_some(id));
            let mut names = match subset.wanted(leaf, used) {
                _ if chosen.overlaps(&leaf.names) => chosen.intersect(&leaf.names),
                // It is required, so any of its names will do that is not dropped.
                wanted if wanted.is_empty() => leaf.names.minus(subset.dropped_of(leaf)),
                wanted => wanted,
            };
            if names.is_empty() {
                names = leaf.names.clone();
            }
            self.stays.extend(names.listed().filter(|name| subset.dropped_of(leaf).contains(name)).map(|name| Stay {
                name: name.clone(),
                is_attribute,
                owner: owner.map(|owner| owner.names.to_string()),
                span: owner.map_or(Span::NONE, |owner| owner.span).or(leaf.span),
                reason: Reason::Required,
            }));
            if leaf.names.listed().next().is_some() && leaf.names.single().is_none() {
                let kept = self.names.entry(id).or_default();
                *kept = kept.union(&names);
            }
        }
    }
}
