//! A schema that is being edited, with what the edits have to say.

use std::sync::Arc;

use hedgerow_grammar::{Diagnostic, LossKind, Name, Namer, Span};
use hedgerow_rewrite::Cause;
use rustc_hash::FxHashMap;

use crate::model::{Document, DocumentId, ElementId, Item, Link, Relation, Schema, Type};

/// The result of an edit. An error says why the schema cannot be edited in place, and must be made anew.
pub(crate) type Editing<T> = Result<T, Diagnostic>;

#[derive(Default)]
pub(crate) struct Editor {
    pub schema: Schema,
    pub causes: Vec<Cause>,
    pub warnings: Vec<Diagnostic>,
    pub notes: Vec<String>,
    /// The elements that a wildcard now matches without checking them.
    pub absorbed: Vec<ElementId>,
    /// The names in use, by symbol space and namespace.
    names: FxHashMap<(&'static str, Arc<str>), Namer>,
}

impl Editor {
    pub fn new(schema: Schema) -> Self {
        Self { schema, ..Self::default() }
    }

    /// Says what was repaired.
    pub fn repaired(&mut self, span: Span, what: impl std::fmt::Display) {
        let warning = Diagnostic::new(span, format!("repaired for validators: {what}"));
        if !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }

    /// Records that the language of a type may have changed, and so that of all that derive from it.
    pub fn may_widen(&mut self, kind: LossKind, changed: Type, span: Span, message: impl Into<String>) {
        let schema = &self.schema;
        let is_affected = |id| schema.lineage(schema.element_type(id)).any(|step| step == changed);
        let elements = schema.element_ids().filter(|&id| is_affected(id)).map(|id| schema[id].meta.span).collect();
        self.causes.push(Cause { kind, span, message: message.into(), elements });
    }

    /// A name like `wanted` that no component of the space has.
    pub fn fresh_name(&mut self, space: &'static str, namespace: &Arc<str>, wanted: &str) -> Name {
        let schema = &self.schema;
        let namer = self.names.entry((space, namespace.clone())).or_insert_with(|| {
            let mut namer = Namer::default();
            let globals =
                schema.documents.iter().filter(|document| document.target == *namespace).flat_map(Document::globals);
            globals
                .filter(|item| item.space() == space)
                .filter_map(|item| schema.name(item))
                .for_each(|name| _ = namer.claim(&name.local));
            namer
        });
        Name::new(namespace.clone(), namer.claim(wanted))
    }

    /// Gives a type or a group a name like `wanted`, and a place at the end of a document.
    pub fn publish(&mut self, item: Item, document: DocumentId, wanted: &str) {
        let name = self.fresh_name(item.space(), &self.schema[document].target.clone(), wanted);
        self.schema.rename(item, name);
        self.schema[document].items.push(item);
    }

    /// A document for the namespace: `near` if that is one, or else the first, or else a new one.
    pub fn document_for(&mut self, namespace: &Arc<str>, near: DocumentId) -> DocumentId {
        let schema = &mut self.schema;
        if schema[near].target == *namespace {
            return near;
        }
        schema.live_documents().into_iter().find(|&id| schema[id].target == *namespace).unwrap_or_else(|| {
            let stem = format!("{}.local", schema[near].stem);
            let id = schema.add(Document { stem, target: namespace.clone(), ..Document::default() });
            schema[near].links.push(Link::new(Relation::Import(namespace.clone()), id));
            id
        })
    }
}

/// For every component, the global one that it stands in and the document of that.
pub(crate) type Owners = FxHashMap<Item, (Item, DocumentId)>;

pub(crate) fn owners(schema: &Schema) -> Owners {
    let inside =
        |(document, global)| schema.inside(global).declared.into_iter().map(move |item| (item, (global, document)));
    schema.globals().into_iter().flat_map(inside).collect()
}
