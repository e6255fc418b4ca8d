//! What is remembered of the elements of one kind.

use hedgerow_grammar::OrderedMap;

use crate::values::Values;

/// The number of a name, in the order in which names were first met.
pub(crate) type NameId = u32;

/// From one child to the next. `None` is the start, or the end.
pub(crate) type Step = (Option<NameId>, Option<NameId>);

#[derive(Clone, Default)]
pub(crate) struct Summary {
    pub count: u64,
    pub attributes: OrderedMap<NameId, Values>,
    /// How often each was taken. An element without children steps from the start to the end.
    pub steps: OrderedMap<Step, u64>,
    /// The text of those without children.
    pub values: Values,
    /// How many had both children and text.
    pub mixed: u64,
    /// Whether one without children had blanks or markup, which a DTD's `EMPTY` forbids.
    pub has_filling: bool,
}

impl Summary {
    pub fn merge(&mut self, other: &Summary) {
        self.count += other.count;
        self.mixed += other.mixed;
        self.has_filling |= other.has_filling;
        self.values.merge(&other.values);
        self.merge_attributes(other);
        other.steps.iter().for_each(|(&step, count)| *self.steps.entry(step).or_default() += count);
    }

    pub fn merge_attributes(&mut self, other: &Summary) {
        other.attributes.iter().for_each(|(&name, values)| self.attributes.entry(name).or_default().merge(values));
    }

    /// The names of the children, some more than once.
    pub fn children(&self) -> impl Iterator<Item = NameId> {
        self.steps.keys().filter_map(|step| step.1)
    }

    pub fn has_text(&self) -> bool {
        self.mixed > 0 || self.values.filled() > 0
    }
}
