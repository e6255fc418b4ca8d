//! One entry of the change log.

use hedgerow_changes::Effect;

use crate::{ChangeKind, Location};

/// One entry of the change log: the changes of one kind in one definition.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Change {
    /// Its sort.
    pub kind: ChangeKind,
    /// The definition, type, group or global element that changed; `start` for the roots. For Schematron, the
    /// context of the rule.
    pub definition: String,
    /// What happened to it: "attribute `id` now required". Names and values stand in backticks.
    pub message: String,
    /// All that it is about. There is at least one.
    pub subjects: Vec<Subject>,
    /// Whether the new version rejects a document of the old one because of it, if that was decided.
    pub is_breaking: Option<bool>,
    /// Its place in the old schema.
    pub old: Option<Location>,
    /// And in the new one.
    pub new: Option<Location>,
    /// A document that it makes invalid.
    pub only_old: Option<String>,
    /// A document that it makes valid.
    pub only_new: Option<String>,
    /// A document that shows a change which the relation leaves out, such as one that relies on a changed default.
    pub example: Option<String>,
    /// The part of [`Self::only_old`] that the new version objects to.
    pub only_old_mark: Option<Mark>,
    /// The part of [`Self::only_new`] that the old version objects to.
    pub only_new_mark: Option<Mark>,
    /// The part of [`Self::example`] that the change bears on.
    pub example_mark: Option<Mark>,
    /// Whether a [baseline](crate::CompareOptions::baseline) lets it pass. `None` without one, or if it does not go
    /// against the requirement.
    pub is_accepted: Option<bool>,
    /// Whether it does not count for the relation, as a change of rules that were not asked for does not.
    pub(crate) is_outside_relation: bool,
    /// Whether its witnesses must not be indented, since a test would see that.
    pub(crate) keeps_spacing: bool,
    /// For an edit of a grammar, whether it makes the new version accept more. Its witness is in [`Self::only_new`].
    pub(crate) gain: Option<Effect>,
    /// Its section, if [`Self::is_breaking`] does not decide that.
    pub(crate) set_apart: Option<Section>,
}

/// One element, attribute, value, type or rule that an entry is about.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Subject {
    /// Its name, or the value itself.
    pub name: String,
    /// What happened to it, and where, as a key to be compared as a whole. It does not depend on the wording of the
    /// message, on lines, or on the other subjects of the entry. Another change of the same thing has another key.
    pub id: String,
    /// The message that the entry would have if this were its only subject.
    pub(crate) words: String,
    /// The kind of the edit, if those words tell one of its effects and not the edit itself.
    pub(crate) effect_of: Option<ChangeKind>,
}

/// A place in a witness. It stays the same when the document is laid out anew.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Mark {
    /// How many elements start before the one that matters, so 0 for the root.
    pub element: usize,
    /// The local name of the attribute that matters, if the element has it.
    pub attribute: Option<String>,
}

/// A section of the change log. They are ordered as they are listed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Section {
    /// Changes that reject old documents.
    Breaking,
    /// Changes for which that was not decided.
    Undecided,
    /// Changes that only allow more.
    Widening,
    /// Changes that only a document with `xsi:type` shows. [`Change::is_breaking`] says whether one rejects any.
    XsiType,
    /// Changes of defaults, keys and IDs, which the relation leaves out.
    DefaultsAndKeys,
    /// Changes that leave every document as valid or invalid as it was, as a rule's new message does.
    Neutral,
}

impl Section {
    /// The name that JSON uses.
    pub fn name(self) -> &'static str {
        match self {
            Section::Breaking => "breaking",
            Section::Undecided => "undecided",
            Section::Widening => "widening",
            Section::XsiType => "xsi-type",
            Section::DefaultsAndKeys => "defaults-and-keys",
            Section::Neutral => "neutral",
        }
    }

    /// Its heading.
    pub fn heading(self) -> &'static str {
        match self {
            Section::Breaking => "Changes that reject old documents",
            Section::Undecided => "Changes that may reject old documents",
            Section::Widening => "Changes that only allow more",
            Section::XsiType => "Changes that show only through xsi:type",
            Section::DefaultsAndKeys => "Changes of defaults, keys and IDs",
            Section::Neutral => "Changes that neither reject nor allow more",
        }
    }
}

impl Change {
    /// An entry that has no place and no witness yet, and of which nothing is decided.
    pub(crate) fn new(kind: ChangeKind, definition: String, message: String, subjects: Vec<Subject>) -> Self {
        Self {
            kind,
            definition,
            message,
            subjects,
            is_breaking: None,
            old: None,
            new: None,
            only_old: None,
            only_new: None,
            example: None,
            only_old_mark: None,
            only_new_mark: None,
            example_mark: None,
            is_accepted: None,
            is_outside_relation: false,
            keeps_spacing: false,
            gain: None,
            set_apart: None,
        }
    }

    /// The same, about one thing. `detail` tells this change of it from any other.
    pub(crate) fn about(kind: ChangeKind, definition: String, message: String, name: &str, detail: &str) -> Self {
        let id = format!("{kind} {definition} {name} {detail}").trim_end().to_owned();
        Self::new(
            kind,
            definition,
            message.clone(),
            vec![Subject { name: name.into(), id, words: message, effect_of: None }],
        )
    }

    /// The section in which it is listed.
    pub fn section(&self) -> Section {
        self.set_apart.unwrap_or(match self.is_breaking {
            Some(true) => Section::Breaking,
            None => Section::Undecided,
            Some(false) => Section::Widening,
        })
    }

    /// Whether the new version accepts more because of it, if that was decided.
    pub(crate) fn allows_more(&self) -> Option<bool> {
        match (&self.gain, self.section()) {
            _ if self.only_new.is_some() => Some(true),
            (Some(Effect::None), _) | (_, Section::DefaultsAndKeys | Section::Neutral) => Some(false),
            // A witness that was shown and is gone has broken the rules of its own version.
            (Some(Effect::Unknown | Effect::Shown(Some(_))), _) => None,
            (Some(Effect::Shown(None)), _) => Some(true),
            _ => (self.is_breaking == Some(true)).then_some(false),
        }
    }

    /// The first of [`Self::only_old`], [`Self::only_new`] and [`Self::example`].
    pub fn witness(&self) -> Option<&str> {
        self.only_old.as_deref().or(self.only_new.as_deref()).or(self.example.as_deref())
    }
}
