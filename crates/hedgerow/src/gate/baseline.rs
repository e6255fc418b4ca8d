//! Reads the JSON of an earlier comparison.

use std::collections::BTreeSet;
use std::io::Read;
use std::path::Path;

use hedgerow_format::LARGEST_FILE;
use serde::Deserialize;
use serde_json::Value;

use crate::{Error, ErrorKind};

/// The version of the JSON of a comparison. The first releases wrote none.
pub(crate) const VERSION: u64 = 1;

/// The changes that an earlier comparison listed, and that are accepted.
#[derive(Clone, Debug)]
pub struct Baseline(pub(super) Stored);

/// As much of the JSON as a baseline needs.
#[derive(Clone, Debug, Deserialize)]
pub(super) struct Stored {
    pub changes: Vec<Listed>,
    /// The [places](super::Coverage::places) for each version. JSON without a version has none.
    pub differs_in: Option<Places>,
    /// These two stand in for them there.
    #[serde(default)]
    pub differences: Vec<ListedDifference>,
    #[serde(default)]
    pub unlisted: usize,
}

#[derive(Clone, Debug, Deserialize)]
pub(super) struct ListedDifference {
    pub only: String,
    pub element: Option<String>,
}

#[derive(Clone, Debug, Deserialize)]
pub(super) struct Places {
    pub old: BTreeSet<String>,
    pub new: BTreeSet<String>,
}

/// One entry of the earlier change log.
#[derive(Clone, Debug, Deserialize)]
pub(super) struct Listed {
    pub kind: String,
    pub definition: String,
    pub message: String,
    breaking: Option<bool>,
    /// JSON without a version has only the witness to tell.
    #[serde(default, deserialize_with = "said")]
    allows_more: Option<Option<bool>>,
    only_new: Option<String>,
    /// JSON without a version has none.
    #[serde(default)]
    pub subjects: Vec<ListedSubject>,
}

#[derive(Clone, Debug, Deserialize)]
pub(super) struct ListedSubject {
    pub id: String,
}

/// Tells a `null` from a field that is missing.
fn said<'de, D: serde::Deserializer<'de>>(field: D) -> Result<Option<Option<bool>>, D::Error> {
    Option::deserialize(field).map(Some)
}

impl Listed {
    /// Whether it was listed as giving that version, 0 for the old one, documents of its own, or as perhaps doing so.
    pub fn bears_on(&self, side: usize) -> bool {
        match (side, self.allows_more) {
            (0, _) => self.breaking != Some(false),
            (_, Some(allows_more)) => allows_more != Some(false),
            (_, None) => self.only_new.is_some() || self.breaking != Some(true),
        }
    }
}

/// The baseline in a file's bytes, or why they are none.
fn parse(bytes: &[u8]) -> Result<Baseline, String> {
    let text =
        hedgerow_xml::decode(bytes, None).map_err(|(error, _)| format!("{error}; save it as UTF-8 or UTF-16"))?;
    if text.trim().is_empty() {
        // A shell empties the file before the command runs.
        return Err("it is empty. A result cannot be redirected to the file that is its own baseline".into());
    }
    let json: Value = serde_json::from_str(&text).map_err(|error| format!("it is not JSON: {error}"))?;
    if json.get("fidelity").is_some() {
        return Err("it is the report of a conversion, and not the JSON of a comparison".into());
    } else if json.get("relation").is_none() && json.get("version").is_none() {
        return Err("it is not the JSON of a comparison, which has a `relation` and `changes`".into());
    }
    // The version is looked at first, since a later one may have any shape.
    match json.get("version").map(|version| (version, version.as_u64())) {
        None | Some((_, Some(1..=VERSION))) => {}
        Some((_, Some(later @ 1..))) => {
            return Err(format!("its version, {later}, is that of a later release; this one reads up to {VERSION}"));
        }
        Some((other, _)) => return Err(format!("it is not the JSON of a comparison, since its version is {other}")),
    }
    // From the text, an error has its line.
    serde_json::from_str(&text).map(Baseline).map_err(|error| format!("it is not the JSON of a comparison: {error}"))
}

impl Baseline {
    /// Reads what [`Comparison::to_json`](crate::Comparison::to_json) wrote, in this release or an earlier one. It may
    /// be UTF-8 or UTF-16, with or without a byte-order mark.
    pub fn from_json(json: impl AsRef<[u8]>) -> Result<Baseline, Error> {
        parse(json.as_ref()).map_err(|why| Error::new(ErrorKind::File, format!("cannot use the baseline: {why}")))
    }

    /// The same from a file.
    pub fn load(path: impl AsRef<Path>) -> Result<Baseline, Error> {
        let path = path.as_ref();
        let unusable =
            |why| Error::new(ErrorKind::File, format!("cannot use `{}` as a baseline: {why}", path.display()));
        let mut bytes = Vec::new();
        // It may be a pipe, as from `<(git show main:known.json)`, so it is read up to a limit.
        std::fs::File::open(path)
            .and_then(|file| file.take(LARGEST_FILE as u64 + 1).read_to_end(&mut bytes))
            .map_err(|error| unusable(error.to_string()))?;
        if bytes.len() > LARGEST_FILE {
            return Err(unusable(format!("it is larger than the limit of {} MiB", LARGEST_FILE >> 20)));
        }
        parse(&bytes).map_err(unusable)
    }
}
