//! What is remembered of the elements of one kind.

use hedgerow_grammar::OrderedMap;

use crate::values::Values;

/// The number of a name, in the order in which names were first met.
pub(crate) type NameId = u32;

/// A step from one child to the next. `None` is the start on the left, and the end on the right.
pub(crate) type Transition = (Option<NameId>, Option<NameId>);

/// How the elements use `xsi:nil`. Each variant allows all that those before it do.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Nil {
    #[default]
    Never,
    /// As an XSD means it: an element that says `true` is empty.
    Proper,
    /// One says `true` and has content all the same.
    WithContent,
    /// One has a value that is no boolean.
    NotBoolean,
}

#[derive(Clone, Default)]
pub(crate) struct Summary {
    /// How many elements were seen.
    pub count: u64,
    /// How many of them were nil. Those say nothing of the content, and are in neither `steps` nor `values`.
    pub nilled: u64,
    pub nil: Nil,
    /// All attributes but `xsi:nil`.
    pub attributes: OrderedMap<NameId, Values>,
    /// How often each step was taken. An element without children steps from the start to the end.
    pub steps: OrderedMap<Transition, u64>,
    /// The texts of the elements without children.
    pub values: Values,
    /// How many had both children and text.
    pub mixed: u64,
    /// Whether an element without children had anything inside, even white space or a comment, which a DTD's `EMPTY`
    /// forbids.
    pub is_not_empty: bool,
    /// Whether one had a CDATA section. A DTD and libxml2 take that for text, even if it is blank.
    pub has_cdata: bool,
    /// Whether one had a blank that is written as a character reference.
    pub has_escaped_blanks: bool,
}

impl Summary {
    pub fn merge(&mut self, other: &Summary) {
        self.count += other.count;
        self.nilled += other.nilled;
        self.nil = self.nil.max(other.nil);
        self.has_escaped_blanks |= other.has_escaped_blanks;
        self.has_cdata |= other.has_cdata;
        self.mixed += other.mixed;
        self.is_not_empty |= other.is_not_empty;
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
