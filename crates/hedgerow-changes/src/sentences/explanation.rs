//! A change on its way to words.

use itertools::Itertools;

use super::proof::Proved;
use super::shortest::Outlines;
use super::site::Site;
use crate::candidates::Candidate;
use crate::edit::{Difference, Edit};
use crate::pair::{Pair, SIDES};
use crate::sentence::Sentence;
use crate::trials::WitnessSearch;
use crate::versions::XsiAttributes;
use crate::{ChangeKind, Effect};

/// A candidate with the sentences that have been proved of it so far.
pub(super) struct Explanation {
    pub candidate: Candidate,
    pub site: Site,
    pub proved: Vec<Proved>,
    /// How many of them its edit proposed.
    pub proposed: usize,
    /// For each side that is unexplained, outlines whose difference may tell why.
    pub questions: Pair<Vec<Difference>>,
}

impl Explanation {
    pub fn new(candidate: Candidate, site: Site, proved: Vec<Proved>, proposed: usize) -> Self {
        Self { candidate, site, proved, proposed, questions: Pair::default() }
    }

    /// Outlines of the content that the edit alone makes a difference to, and that the whole other version rejects too.
    pub fn questions(&self, search: &mut WitnessSearch<'_>, outlines: &mut Outlines, side: usize) -> Vec<Difference> {
        let question = |edit: &Edit| {
            let Difference { more, less } = edit.differences[side];
            let parts = [more, search.with_own_definitions(side, less), self.site.content[1 - side]];
            let [more, less, other] = parts.map(|part| {
                let content = search.versions.without(XsiAttributes::TypeAndNil, part);
                outlines.of(&mut search.versions.grammar, content)
            });
            Difference { more, less: search.versions.grammar.choice([less, other]) }
        };
        self.edits().filter(|edit| edit.attribute.is_none()).map(question).collect()
    }

    /// The sides on which it has an effect for which no sentence gives a reason.
    pub fn unexplained(&self) -> Vec<usize> {
        let is_explained = |side: usize| self.proved.iter().any(|one| one.sentence().explains()[side]);
        let effects = &self.candidate.change.effects;
        // An effect that is only suspected needs no reason, so long as the entry says something.
        let needs_reason =
            |side: usize| effects[side].is_shown() || effects[side] == Effect::Unknown && self.proposed == 0;
        SIDES.into_iter().filter(|&side| needs_reason(side) && !is_explained(side)).collect()
    }

    /// Its edits within the definition that it is listed under.
    pub fn edits(&self) -> impl Iterator<Item = &Edit> {
        let edits = &self.candidate.edits;
        edits.iter().filter(|edit| edit.0 == edits[0].0).map(|edit| &edit.1)
    }

    /// The kind of the edit, unless the sentences tell better.
    pub fn kind(&self) -> ChangeKind {
        let own = self.candidate.change.kind;
        let is_other_edit = |one: &Proved| {
            matches!(one.sentence(), Sentence::Presence { .. } | Sentence::Text { .. } | Sentence::NamedType { .. })
        };
        match self.proved.iter().map(|one| one.sentence().kind()).all_equal_value() {
            Ok(kind) if own == ChangeKind::ContentChanged => kind,
            Ok(kind) if self.proposed == 0 && self.proved.iter().all(is_other_edit) => kind,
            _ => own,
        }
    }
}
