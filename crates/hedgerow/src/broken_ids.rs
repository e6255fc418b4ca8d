//! Says so where a witness is valid only apart from its IDs and keys.

use crate::{Comparison, Error, Schema};

/// What follows a witness for which IDs and keys could not be made to hold.
const APART_FROM_IDS: &str = "<!-- Valid only apart from IDs and keys: no witness was found that keeps them too. -->";

impl Comparison {
    /// Ends each witness that breaks the IDs or keys of its own version with a comment that says so. The relation is
    /// about the grammars, so a difference counts even if every document that shows it breaks them.
    pub(crate) fn with_broken_ids_flagged(mut self, [old, new]: [&Schema; 2]) -> Result<Self, Error> {
        let (lost, gained): (Vec<_>, Vec<_>) =
            self.changes.iter_mut().map(|change| (change.only_old.as_mut(), change.only_new.as_mut())).unzip();
        for (schema, of_changes, differences) in [(old, lost, &mut self.only_old), (new, gained, &mut self.only_new)] {
            let mut validator = None;
            let whole = differences.iter_mut().map(|difference| &mut difference.document);
            for witness in of_changes.into_iter().flatten().chain(whole) {
                let validator = match &mut validator {
                    Some(validator) => validator,
                    None => validator.insert(schema.authority()?),
                };
                if !validator.is_valid(witness) && validator.matches_grammar(witness) {
                    witness.push_str(APART_FROM_IDS);
                }
            }
        }
        Ok(self)
    }
}
