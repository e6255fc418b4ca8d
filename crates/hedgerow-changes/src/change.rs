//! What a comparison lists.

use hedgerow_grammar::{Name, Span};

use crate::kind::ChangeKind;
use crate::phrase::{Phrase, message};

/// Whether a change makes one version accept a document that the other rejects.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Effect {
    /// It does not.
    #[default]
    None,
    /// That could not be decided.
    Unknown,
    /// It does, and this is one, unless it is too large to write.
    Shown(Option<String>),
}

impl Effect {
    /// A key for sorting: what is shown comes first, and what has no effect last.
    pub(crate) fn rank(&self) -> u8 {
        match self {
            Effect::Shown(_) => 0,
            Effect::Unknown => 1,
            Effect::None => 2,
        }
    }

    pub(crate) fn is_shown(&self) -> bool {
        matches!(self, Effect::Shown(_))
    }
}

/// One change. Each pair has the old version first.
#[derive(Clone, Debug)]
pub struct Change {
    /// What sort of change it is.
    pub kind: ChangeKind,
    /// The definition that changed.
    pub definition: String,
    /// The local element in it that changed, unless the definition itself did.
    pub(crate) element: Option<String>,
    /// What happened to it.
    pub(crate) phrases: Vec<Phrase>,
    /// Where it stands, each in the files of its own version.
    pub places: [Span; 2],
    /// For each version, whether the change makes it accept a document that the other rejects.
    pub effects: [Effect; 2],
    /// Why it is listed apart from the changes that plain documents show.
    pub aside: Option<Aside>,
    /// A document for a change that no verdict shows.
    pub example: Option<Example>,
}

impl Change {
    /// What happened, in words.
    pub fn message(&self) -> String {
        message(&self.phrases)
    }

    /// Each thing that it is about.
    pub fn subjects(&self) -> impl Iterator<Item = Subject> {
        self.phrases.iter().map(|phrase| Subject {
            name: phrase.subject(&self.definition).into(),
            id: phrase.id(&self.definition),
            words: message([phrase]),
            effect_of: phrase.effect_of,
        })
    }
}

/// One thing that a change is about.
#[derive(Clone, Debug)]
pub struct Subject {
    /// Its name.
    pub name: String,
    /// A key for what happened to it.
    pub id: String,
    /// What happened to it, in words.
    pub words: String,
    /// The kind of the edit, if those words tell one of its effects and not the edit itself.
    pub effect_of: Option<ChangeKind>,
}

/// Why a change is listed apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Aside {
    /// Only a document with `xsi:type` shows it.
    XsiType,
    /// It is of a default, an ID or a key.
    DefaultsAndKeys,
}

/// A document of the new version on which a change bears.
#[derive(Clone, Debug)]
pub struct Example {
    /// Its text.
    pub document: String,
    /// The element that matters.
    pub element: Option<Name>,
    /// And the attribute.
    pub attribute: Option<Name>,
}

/// The changes between two versions.
#[derive(Clone, Debug)]
pub struct Log {
    /// They are yet to be gathered into [`entries`](crate::entries).
    pub changes: Vec<Change>,
    /// Whether the budget lasted for every definition.
    pub is_complete: bool,
}
