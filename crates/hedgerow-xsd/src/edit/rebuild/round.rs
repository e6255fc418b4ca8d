//! One round of changes. Working out what types inherit takes a whole schema, so a round reads the schema as it was
//! when the round began, and writes to the editor's.

use hedgerow_grammar::Span;
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::components::Components;
use crate::edit::documents::dissolve_redefinitions;
use crate::edit::editor::{Editing, Editor, Owners, owners};
use crate::model::{ComplexId, ComplexType, DerivationMethods, DocumentId, ElementId, Item, Schema, Type};

/// How far the content of a stand-in was widened so that the types which it stands for restrict it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Looseness {
    /// It has the content of one or another of them.
    Union,
    /// It has their elements in any order and number.
    AnyOrder,
    /// It has any elements.
    AnyElements,
}

/// What the rounds remember.
#[derive(Default)]
pub(crate) struct Memory {
    /// The type that was made for each set of types.
    pub unions: FxHashMap<Vec<Type>, Type>,
    /// The types whose bases were widened for them.
    pub covered: FxHashSet<ComplexId>,
    /// The types that were made to stand in for several others, where those must stay as they are.
    pub stand_ins: FxHashMap<ComplexId, Looseness>,
}

pub(crate) struct Round<'a> {
    /// The schema as it was when the round began.
    pub components: &'a Components<'a>,
    pub editor: &'a mut Editor,
    pub memory: &'a mut Memory,
    /// What this round has changed, and so is not as `components` has it.
    pub touched: FxHashSet<Item>,
    owners: Owners,
}

impl<'a> Round<'a> {
    pub fn new(components: &'a Components<'a>, editor: &'a mut Editor, memory: &'a mut Memory) -> Self {
        Self { components, editor, memory, touched: FxHashSet::default(), owners: owners(components.schema) }
    }

    /// Runs one round on the editor's schema. Redefinitions go first, since no other component could refer to what they
    /// replace.
    pub fn run<T>(editor: &mut Editor, work: impl FnOnce(&mut Round<'_>) -> T) -> Editing<T> {
        dissolve_redefinitions(editor);
        let before = editor.schema.clone();
        let components = Components::of(&before)?;
        Ok(work(&mut Round::new(&components, editor, &mut Memory::default())))
    }

    pub fn document_of(&self, item: Item) -> DocumentId {
        self.owners.get(&item).map_or(Schema::MAIN, |place| place.1)
    }

    /// The name of the global component that this one is, or stands in.
    pub fn owner_name(&self, item: Item) -> &'a str {
        let global = self.owners.get(&item).and_then(|place| self.components.schema.name(place.0));
        global.map_or("local", |name| &name.local)
    }

    pub fn span(&self, id: ComplexId) -> Span {
        self.components.schema[id].meta.span
    }

    /// The type itself, or the types that use a group or an attribute group, directly or through other groups.
    pub fn types_with(&self, owner: Item) -> Vec<ComplexId> {
        let uses_it = |&id: &ComplexId| self.components.schema.groups_below(Item::Complex(id)).contains(&owner);
        match owner {
            Item::Complex(id) => vec![id],
            _ => self.components.complex_types().filter(uses_it).collect(),
        }
    }

    /// The types that some element is declared with, or can be given by an alternative.
    pub fn declared_types(&self) -> FxHashSet<Type> {
        let schema = self.components.schema;
        let of_element = |id| schema.selectable_types(id).chain([schema.element_type(id)]);
        self.components.elements().flat_map(of_element).collect()
    }

    /// Whether a document can tell that the type derives from its bases: by naming it with `xsi:type` in the place of one
    /// that is `declared`, or by a member of a substitution group.
    pub fn derivation_shows(&self, id: ComplexId, declared: &FxHashSet<Type>) -> bool {
        let schema = self.components.schema;
        let kind = Type::Complex(id);
        if schema.is_anonymous(kind) {
            let must_derive = |element: ElementId| {
                (schema[element].kind == Some(kind) && schema[element].head().is_some())
                    || schema[element].alternatives.iter().any(|alternative| alternative.kind == kind)
            };
            return self.components.elements().any(must_derive);
        }
        schema.lineage(kind).skip(1).any(|base| matches!(base, Type::Complex(_)) && declared.contains(&base))
    }

    /// Gives an element a type from which its old one derives.
    pub fn retype(&mut self, id: ElementId, kind: Type) {
        let components = self.components;
        let old = components.schema.element_type(id);
        // A substitute without a type of its own would follow its head.
        let follows = |&member: &ElementId| {
            let member = &self.editor.schema[member];
            member.kind.is_none() && member.head() == Some(id)
        };
        if !components.schema.is_anonymous(old) {
            for member in components.global_elements().filter(follows).collect_vec() {
                self.editor.schema[member].kind = Some(old);
            }
        }
        let element = &mut self.editor.schema[id];
        element.kind = Some(kind);
        element.blocked = element.blocked.without(DerivationMethods::OF_COMPLEX);
        element.finals = DerivationMethods::NONE;
        // The value may be another under the new type. As a default, it still lets the element be empty.
        element.constraint.iter_mut().for_each(|constraint| constraint.is_fixed = false);
    }

    /// Gives the type another body, and leaves its name and its annotations.
    pub fn replace_body(&mut self, id: ComplexId, body: ComplexType) {
        let old = &mut self.editor.schema[id];
        let ComplexType { meta, name, is_abstract, blocked, finals, .. } = std::mem::take(old);
        *old = ComplexType { meta, name, is_abstract, blocked, finals, ..body };
        self.touched.insert(Item::Complex(id));
    }
}
