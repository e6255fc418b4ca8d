//! The annotations, names and datatypes of a model, each kept once and as it was first written.

use std::ops::Index;

use hedgerow_datatypes::Datatype;
use hedgerow_format::{needs_context, rule_markup};
use hedgerow_grammar::schema::{DatatypeName, NameClass, Namespace, Pattern, PatternKind, Visit};
use hedgerow_grammar::{Annotations, FileId, Name, NameSet, OrderedMap, datatype_of};
use hedgerow_xml::Element;

/// The annotations and comments of one construct.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct NotesId(usize);

impl NotesId {
    pub const NONE: Self = Self(0);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct LabelId(usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ValueId(usize);

/// The name class of an element or an attribute.
pub struct Label {
    pub written: NameClass,
    pub names: NameSet,
    pub has_notes: bool,
}

/// A `data` or `value` pattern.
pub struct Value {
    pub written: Pattern,
    /// `None` if its library is unknown.
    pub datatype: Option<Datatype>,
    /// Whether a parameter has annotations.
    pub has_notes: bool,
}

/// What annotations say, apart from where they stand. Markup counts with its file, whose prefixes a rule may use.
#[derive(PartialEq, Eq, Hash)]
struct NotesKey {
    comments: [Vec<String>; 3],
    attributes: Vec<(Name, String)>,
    markup: [Vec<(FileId, String)>; 2],
}

#[derive(PartialEq, Eq, Hash)]
enum ValueKey {
    Data(DatatypeName, Vec<((String, String), NotesId)>),
    Literal(DatatypeName, String, Option<Namespace>),
}

pub struct Leaves {
    notes: OrderedMap<NotesKey, Annotations>,
    labels: OrderedMap<(NameSet, Vec<NotesId>), Label>,
    values: OrderedMap<ValueKey, Value>,
}

impl Default for Leaves {
    fn default() -> Self {
        let notes = OrderedMap::from_iter([(NotesKey::of(&Annotations::default()), Annotations::default())]);
        Self { notes, labels: OrderedMap::default(), values: OrderedMap::default() }
    }
}

impl NotesKey {
    fn of(annotations: &Annotations) -> Self {
        let Annotations { comments, attributes, elements, following, trailing, below } = annotations;
        let written = |markup: &Vec<Element>| markup.iter().map(|element| (element.file, element.write())).collect();
        Self {
            comments: [comments.clone(), trailing.clone(), below.clone()],
            attributes: attributes.iter().map(|attribute| (attribute.name.clone(), attribute.value.clone())).collect(),
            markup: [elements, following].map(written),
        }
    }
}

impl Leaves {
    pub fn notes(&mut self, annotations: Annotations) -> NotesId {
        if annotations.is_empty() {
            return NotesId::NONE;
        }
        let entry = self.notes.entry(NotesKey::of(&annotations));
        let id = NotesId(entry.index());
        entry.or_insert(annotations);
        id
    }

    /// The annotations of one construct, and then those of another.
    pub fn both(&mut self, outer: NotesId, inner: NotesId) -> NotesId {
        match (outer, inner) {
            (NotesId::NONE, only) | (only, NotesId::NONE) => only,
            _ => {
                let mut all = self[outer].clone();
                all.absorb(self[inner].clone());
                self.notes(all)
            }
        }
    }

    /// Whether what the annotations mean depends on the kind of pattern that has them. An assertion without a context is
    /// about an element if it annotates that, but about the parent if it annotates a group. Likewise a default value counts
    /// only on an attribute.
    pub fn are_bound_to_place(&self, notes: NotesId) -> bool {
        let Annotations { attributes, elements, following, .. } = &self[notes];
        !attributes.is_empty() || elements.iter().chain(following).flat_map(rule_markup).any(needs_context)
    }

    pub fn label(&mut self, mut written: NameClass) -> LabelId {
        let mut notes = Vec::new();
        Visit::NameClass(&mut written).walk(&mut |visit| {
            notes.extend(visit.parts().1.clone().map(|annotations| self.notes(*annotations)));
        });
        notes.retain(|&notes| notes != NotesId::NONE);
        let (names, has_notes) = (written.names(), !notes.is_empty());
        let entry = self.labels.entry((names.clone(), notes));
        let id = LabelId(entry.index());
        entry.or_insert(Label { written, names, has_notes });
        id
    }

    /// The pattern must be a `data` or a `value`, with its own annotations taken off.
    pub fn value(&mut self, written: Pattern) -> ValueId {
        let key = match &written.kind {
            PatternKind::Data(name, parameters) => {
                let keys = parameters.iter().map(|one| (one.kind.clone(), self.notes(one.annotations().clone())));
                ValueKey::Data(name.clone(), keys.collect())
            }
            PatternKind::Value(name, text, namespace) => {
                ValueKey::Literal(name.clone(), text.clone(), namespace.clone())
            }
            _ => unreachable!("the caller passes only data and values"),
        };
        let has_notes = matches!(&key, ValueKey::Data(_, all) if all.iter().any(|one| one.1 != NotesId::NONE));
        let entry = self.values.entry(key);
        let id = ValueId(entry.index());
        entry.or_insert_with(|| Value { datatype: datatype_of(&written), written, has_notes });
        id
    }
}

impl Index<NotesId> for Leaves {
    type Output = Annotations;

    fn index(&self, id: NotesId) -> &Annotations {
        &self.notes[id.0]
    }
}

impl Index<LabelId> for Leaves {
    type Output = Label;

    fn index(&self, id: LabelId) -> &Label {
        &self.labels[id.0]
    }
}

impl Index<ValueId> for Leaves {
    type Output = Value;

    fn index(&self, id: ValueId) -> &Value {
        &self.values[id.0]
    }
}
