//! The attributes and attribute wildcards that stay so far.

use hedgerow_format::subset::Reason;
use hedgerow_grammar::{Name, NameSet, OrderedMap};
use itertools::Itertools;
use rustc_hash::FxHashSet;

use crate::components::Components;
use crate::model::{Item, Type, UseId};

pub(super) struct AttributeMarks {
    /// The uses that stay. With each is the type that first kept it, and the reason if that was against a wish.
    pub uses: OrderedMap<UseId, (Type, Option<Reason>)>,
    /// The types and the attribute groups whose wildcard stays.
    pub wildcards: FxHashSet<Item>,
    /// The attributes that are fields of keys.
    fields: NameSet,
    /// The tests of all assertions and alternatives.
    tests: String,
}

impl AttributeMarks {
    pub fn new(components: &Components<'_>) -> Self {
        let schema = components.schema;
        let routes = components.keys().flat_map(|key| &schema[key].paths).flat_map(|path| &path.2.routes);
        let assertions = schema.complex_types.iter().flat_map(|kind| &kind.assertions).map(|one| &one.test);
        let alternatives = schema.elements.iter().flat_map(|one| &one.alternatives).filter_map(|one| one.test.as_ref());
        Self {
            uses: OrderedMap::default(),
            wildcards: FxHashSet::default(),
            fields: NameSet::union_all(routes.filter_map(|route| route.attribute.clone())),
            tests: assertions.chain(alternatives).map(|test| &test.xpath.text).join(" "),
        }
    }

    pub fn count(&self) -> usize {
        self.uses.len() + self.wildcards.len()
    }

    /// Whether a key or a test may read the attribute.
    pub fn is_read(&self, name: &Name) -> bool {
        self.fields.contains(name)
            || [&name.local, "*", "node", "attribute", "deep-equal"].iter().any(|word| self.tests.contains(word))
    }

    pub fn keep(&mut self, id: UseId, kind: Type, reason: Option<Reason>) {
        self.uses.entry(id).or_insert((kind, reason));
    }
}
