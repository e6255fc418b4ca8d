//! What a grammar remembers of its source, beyond the language. It holds meanings, and never the name of a syntax.

use std::sync::Arc;

use hedgerow_xml::dtd::{Entities, ExternalId, LooseComments, Outline};

use super::ids::ExprId;
use crate::assessment::Assessment;
use crate::{Annotations, FileId, Keys, Name, NameSet, OrderedMap, OrderedSet, Span};

/// What a grammar remembers of its source.
#[derive(Clone, Debug, Default)]
pub struct Origin {
    /// The source's prefixes, with their namespaces. The empty prefix is its default namespace.
    pub prefixes: Vec<(Arc<str>, Arc<str>)>,
    /// Whether the source itself writes its default namespace with a prefix, so that samples should too.
    pub prefixes_default_namespace: bool,
    /// How the names in a document are held against those in the grammar.
    pub names: NameMatching,
    /// Whether the `xsi:` attributes have their standard meaning: an element may choose its type or be nil where the
    /// grammar has that attribute, and any element may say where its schema is.
    pub interprets_xsi: bool,
    /// Whether the roots are all the elements that were declared, rather than a choice of the author's.
    pub has_implied_roots: bool,
    /// Whether it was learned from documents. Nobody has then chosen its roots, or ruled out any `xsi:type`.
    pub is_inferred: bool,
    /// The annotations of the schema as a whole.
    pub annotations: Annotations,
    /// What the source says and the grammar does not.
    pub gaps: Gaps,
    /// Identity constraints. They hold for the rules as they were read, and not after a pass.
    pub keys: Arc<Keys>,
    /// The names of all types that the source defines, whether a document can use them or not.
    pub type_names: Arc<OrderedSet<Name>>,
    /// The global elements that it declares as abstract. They have no rule.
    pub abstract_elements: Arc<OrderedSet<Name>>,
    /// The value that an empty element takes, by the place of its rule.
    pub element_defaults: Arc<OrderedMap<Span, String>>,
    /// What elements, types and attribute groups state, by the place of their rule or note.
    pub stated: Arc<OrderedMap<Span, Arc<Stated>>>,
    /// The tests that a validator is to evaluate beside the rules. Like the keys, they do not outlast a pass.
    pub assessment: Option<Arc<Assessment>>,
    /// The files that declare nothing that a grammar holds, such as sets of character entities.
    pub idle_files: Vec<FileId>,
    /// What a document that names the source in its DOCTYPE gets from it.
    pub doctype: Doctype,
}

/// What a declaration states, of which a grammar has only the outcome. A fixed value looks like any other set of values
/// there, and a strict wildcard that finds no attribute to look up leaves no trace.
#[derive(Clone, Debug, Default)]
pub struct Stated {
    /// The fixed values, by the name of their attribute, or by `None` for the element itself.
    pub fixed: OrderedMap<Option<Name>, Arc<str>>,
    /// The names that are left to its wildcard for attributes, and the `processContents` of that.
    pub attribute_wildcard: Option<(NameSet, &'static str)>,
}

/// How the names in a document are held against those in a grammar.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum NameMatching {
    /// By namespace and local name. A document may use any prefixes.
    #[default]
    ByNamespace,
    /// By namespace and local name, but a document must use just the prefixes of the [`Origin`].
    WithFixedPrefixes,
    /// As they are spelled: every name is in no namespace, and any prefix but `xml` is part of the local name.
    AsSpelled,
}

/// What a source says and its grammar does not.
#[derive(Clone, Debug, Default)]
pub struct Gaps {
    /// The datatypes that were read as plain strings because their library is unknown.
    pub unknown_datatypes: Vec<(Span, String)>,
    /// What the source demands and the grammar does not, such as an assertion that is not regular, each with its place.
    pub unchecked: Vec<(Span, String)>,
    /// Whether some of that was understood, and only too costly.
    pub has_costly_conditions: bool,
    /// What lies outside the verdict and no grammar holds, as notes for a conversion.
    pub unmodelled: Vec<String>,
}

/// The declarations that bear on how a document is written, rather than on its tree.
#[derive(Clone, Debug, Default)]
pub struct Doctype {
    /// The spelling of each element and attribute, and the namespace declarations that each element may have.
    pub outline: Option<Arc<Outline>>,
    /// General entities. System identifiers are relative to the first file.
    pub entities: Entities,
    /// Notations, by name.
    pub notations: OrderedMap<String, ExternalId>,
    /// The values of the attributes that name a notation.
    pub notation_values: Vec<ExprId>,
    /// The places of the rules in which documents write blanks between children as character references. Under a DTD,
    /// only mixed content allows that.
    pub escaped_blanks: Vec<Span>,
    /// The prefixes that documents are known to declare, with their namespaces. A DTD must allow even an unused one.
    pub declared_prefixes: Vec<(Arc<str>, Arc<str>)>,
    /// The comments that no element and no entity has.
    pub comments: LooseComments,
}

impl Origin {
    /// Whether documents must use just the source's prefixes.
    pub fn fixes_prefixes(&self) -> bool {
        self.names != NameMatching::ByNamespace
    }

    /// Whether names are compared [as they are spelled](NameMatching::AsSpelled).
    pub fn is_as_spelled(&self) -> bool {
        self.names == NameMatching::AsSpelled
    }
}
