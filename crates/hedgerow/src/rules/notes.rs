//! Says that there are rules which were not run. That must cost next to nothing, since it is done for every document.

use std::io::{self, Read};

use super::asked::Use;
use crate::hints::Head;
use crate::{Schema, Syntax};

/// How many bytes of a document are searched for an `xml-model`.
const OPENING: usize = 8 << 10;

/// The start of a document, as it passes on its way to the parser.
#[derive(Default)]
pub(crate) struct Opening(Vec<u8>);

impl Opening {
    /// A reader of the same bytes, which keeps the first ones here.
    pub fn of(&mut self, mut document: impl Read) -> io::Result<impl Read> {
        document.by_ref().take(OPENING as u64).read_to_end(&mut self.0)?;
        Ok(self.0.as_slice().chain(document))
    }

    /// The notes for a document that has been held against this schema.
    pub fn notes(&self, schema: &Schema) -> Vec<String> {
        if schema.rules.use_of_own != Use::Noted {
            return Vec::new();
        }
        let mut notes: Vec<_> = [schema].into_iter().chain(&schema.further).filter_map(Schema::note_of_rules).collect();
        if memchr::memmem::find(&self.0, b"<?xml-model").is_some() {
            let head = Head::read(&self.0[..], schema.access.encoding);
            // Rules that were given by their file are most likely the ones that are named.
            let is_run = |href: &str| {
                schema.rules.sets.iter().any(|set| set.path().file_name() == href.rsplit('/').next().map(AsRef::as_ref))
            };
            let named = head.rules.iter().map(|named| &named.0.href).filter(|href| !is_run(href));
            notes.extend(named.map(|href| {
                format!(
                    "an `xml-model` names the Schematron rules in `{href}`, which were not run; `--rules` runs them"
                )
            }));
        }
        notes
    }
}

impl Schema {
    /// The note that it embeds rules which were not asked for.
    pub(crate) fn note_of_rules(&self) -> Option<String> {
        let note = || {
            let is_unused = self.rules.use_of_own == Use::Noted && self.syntax != Syntax::Sch;
            let is_given = self.rules.sets.iter().any(|set| set.is_from(&self.files[0]));
            let name = self.files[0].display();
            (is_unused && !is_given && self.has_embedded_rules())
                .then(|| format!("`{name}` embeds Schematron rules, which were not run; `--rules` runs them"))
        };
        self.rules.note.get_or_init(note).clone()
    }
}
