//! A schema that is being edited, with what the edits have to say.

use std::sync::Arc;

use hedgerow_grammar::{Diagnostic, LossKind, Name, Namer, Span};
use hedgerow_rewrite::Cause;
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::model::{
    Assertion, ComplexId, Document, DocumentId, ElementId, GroupId, Item, Link, Relation, Schema, Type, Version,
};

/// The result of an edit. An error says why the schema cannot be edited in place, and must be made anew.
pub(crate) type Editing<T> = Result<T, Diagnostic>;

#[derive(Default)]
pub(crate) struct Editor {
    pub schema: Schema,
    /// The version that the schema is going to, or has gone to.
    pub new_version: Option<Version>,
    /// Whether xjc is to take the result.
    pub is_for_xjc: bool,
    /// The edits that may have changed the language. With none, the result needs no proof.
    pub causes: Vec<Cause>,
    pub warnings: Vec<Diagnostic>,
    pub notes: Vec<String>,
    /// The elements that a wildcard now matches without checking them.
    pub absorbed: Vec<ElementId>,
    /// The group that holds a local declaration which has come to stand in several places.
    pub holders: FxHashMap<ElementId, GroupId>,
    /// The places of the tests of assertions and alternatives that are gone.
    pub dropped_tests: FxHashSet<Span>,
    /// The types whose language may have changed, each with the index of its cause.
    pub changed_types: Vec<(Type, usize)>,
    /// The names in use, by symbol space and namespace.
    names: FxHashMap<(&'static str, Arc<str>), Namer>,
}

impl Editor {
    pub fn new(schema: Schema) -> Self {
        Self { schema, ..Self::default() }
    }

    /// Whether the schema has come down from XSD 1.1.
    pub fn is_downgraded(&self) -> bool {
        self.new_version == Some(Version::Xsd10)
    }

    /// Says what was repaired.
    pub fn repaired(&mut self, span: Span, what: impl std::fmt::Display) {
        self.warn(Diagnostic::new(span, format!("repaired for validators: {what}")));
    }

    /// Says what was changed to meet a rule. After a change of version, that need have been no flaw of the source.
    pub fn changed(&mut self, span: Span, what: impl std::fmt::Display) {
        match self.new_version {
            Some(version) => self.warn(Diagnostic::new(span, format!("changed for {version}: {what}"))),
            None => self.repaired(span, what),
        }
    }

    fn warn(&mut self, warning: Diagnostic) {
        if !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }

    /// Tells of something that lies outside the verdict.
    pub fn note(&mut self, note: String) {
        if !self.notes.contains(&note) {
            self.notes.push(note);
        }
    }

    /// Records that the language of a type may have changed, and so that of all that derive from it.
    pub fn may_widen(&mut self, kind: LossKind, changed: Type, span: Span, message: impl Into<String>) {
        let schema = &self.schema;
        let is_affected = |id| schema.lineage(schema.element_type(id)).any(|step| step == changed);
        let elements = schema.element_ids().filter(|&id| is_affected(id)).map(|id| schema[id].meta.span).collect();
        self.changed_types.push((changed, self.causes.len()));
        self.causes.push(Cause { kind, span, message: message.into(), elements });
    }

    /// Takes these assertions off a type, and records that. `why` is the message of the loss.
    pub fn drop_assertions(&mut self, id: ComplexId, goes: impl Fn(&Assertion) -> bool, why: &str) {
        let gone = self.schema[id].assertions.extract_if(.., |assertion| goes(assertion)).collect_vec();
        for assertion in &gone {
            self.dropped_tests.insert(assertion.test.xpath.span);
            self.may_widen(LossKind::Assertion, Type::Complex(id), assertion.meta.span, why);
        }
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

    /// The document that a validator reads first for the namespace, if the schema has any.
    pub fn document_of(&self, namespace: &str) -> Option<DocumentId> {
        self.schema.live_documents().into_iter().find(|&id| *self.schema[id].target == *namespace)
    }

    /// A document for the namespace: `near` if that is one, or else the first, or else a new one.
    pub fn document_for(&mut self, namespace: &Arc<str>, near: DocumentId) -> DocumentId {
        if self.schema[near].target == *namespace {
            return near;
        }
        self.document_of(namespace).unwrap_or_else(|| {
            let schema = &mut self.schema;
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
