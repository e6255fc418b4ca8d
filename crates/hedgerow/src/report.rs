//! The verdict on a result, and its stored form.

use std::collections::HashMap;

use hedgerow_grammar::Sources;
use serde::{Deserialize, Serialize};

use crate::{Direction, Error, ErrorKind, Fidelity, Location, LossKind};

/// The version of the JSON form. A report without one has this version too.
const VERSION: u32 = 1;

/// One difference between a schema and what was made of it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Loss {
    /// Why.
    pub kind: LossKind,
    /// Which way.
    pub direction: Direction,
    /// The element in which it shows, unless it concerns the root or a datatype at large.
    pub element: Option<String>,
    /// Where, in the source.
    pub location: Location,
    /// What could not be said.
    pub message: String,
    /// A whole document that only one of the two accepts, checked against both.
    pub witness: Option<String>,
}

/// How a result stands to its source.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Report {
    /// The verdict.
    pub fidelity: Fidelity,
    /// The differences, in the order of the source.
    pub losses: Vec<Loss>,
    /// What was dropped that lies outside the verdict, such as keys and Schematron rules.
    pub notes: Vec<String>,
}

/// The JSON form. It is apart from the public types, so that those can change while stored reports keep opening.
#[derive(Serialize, Deserialize)]
struct StoredReport {
    #[serde(default)]
    version: u32,
    fidelity: String,
    losses: Vec<StoredLoss>,
    #[serde(default)]
    notes: Vec<String>,
}

#[derive(Serialize, Deserialize)]
struct StoredLoss {
    kind: String,
    direction: String,
    element: Option<String>,
    file: String,
    line: usize,
    column: usize,
    message: String,
    witness: Option<String>,
}

impl Loss {
    pub(crate) fn new(loss: hedgerow_rewrite::Loss, sources: &Sources) -> Self {
        // A loss that has no place of its own is put at the start of the first file.
        let whole = || Location {
            file: sources.files.first().map(|file| file.path.clone()).unwrap_or_default(),
            line: 1,
            column: 1,
        };
        let location = Location::of(sources, loss.span).unwrap_or_else(whole);
        Self {
            kind: loss.kind,
            direction: loss.direction,
            element: loss.element,
            location,
            message: loss.message,
            witness: loss.witness,
        }
    }
}

impl Report {
    /// The report as JSON, which every later release can read.
    pub fn to_json(&self) -> String {
        let stored = |loss: &Loss| StoredLoss {
            kind: loss.kind.name().into(),
            direction: loss.direction.name().into(),
            element: loss.element.clone(),
            file: loss.location.file.to_string_lossy().into(),
            line: loss.location.line,
            column: loss.location.column,
            message: loss.message.clone(),
            witness: loss.witness.clone(),
        };
        let report = StoredReport {
            version: VERSION,
            fidelity: self.fidelity.name().into(),
            losses: self.losses.iter().map(stored).collect(),
            notes: self.notes.clone(),
        };
        serde_json::to_string_pretty(&report).expect("strings and numbers can always be written") + "\n"
    }

    /// Reads what [`Report::to_json`] wrote.
    pub fn from_json(text: &str) -> Result<Report, Error> {
        let wrong = |why: String| Error::new(ErrorKind::File, format!("this is not a report that can be read: {why}"));
        let stored: StoredReport =
            serde_json::from_str(text.trim_start_matches('\u{FEFF}')).map_err(|error| wrong(error.to_string()))?;
        if stored.version > VERSION {
            return Err(wrong(format!("its version, {}, is that of a later release", stored.version)));
        }
        let loss = |loss: StoredLoss| {
            let direction = [Direction::Wider, Direction::Narrower]
                .into_iter()
                .find(|direction| direction.name() == loss.direction);
            Ok(Loss {
                kind: loss.kind.parse().map_err(wrong)?,
                direction: direction.ok_or_else(|| wrong(format!("`{}` is not a direction", loss.direction)))?,
                element: loss.element,
                location: Location { file: loss.file.into(), line: loss.line, column: loss.column },
                message: loss.message,
                witness: loss.witness,
            })
        };
        let verdicts = [Fidelity::Exact, Fidelity::Wider, Fidelity::Narrower, Fidelity::Different, Fidelity::Unproven];
        let fidelity = verdicts
            .into_iter()
            .find(|verdict| verdict.name() == stored.fidelity)
            .ok_or_else(|| wrong(format!("`{}` is not a verdict", stored.fidelity)))?;
        Ok(Report {
            fidelity,
            losses: stored.losses.into_iter().map(loss).collect::<Result<_, Error>>()?,
            notes: stored.notes,
        })
    }

    /// The losses that an earlier report does not have. Places, witnesses and wording do not count: a loss is known
    /// by its kind, its direction, its element, and the names in its message.
    pub fn losses_since(&self, baseline: &Report) -> Vec<&Loss> {
        // The names are what stands between backticks.
        let names = |loss: &Loss| loss.message.split('`').skip(1).step_by(2).map(str::to_owned).collect::<Vec<_>>();
        let key = |loss: &Loss| (loss.kind, loss.direction, names(loss));
        let mut earlier = HashMap::<_, Vec<&Option<String>>>::new();
        baseline.losses.iter().for_each(|loss| earlier.entry(key(loss)).or_default().push(&loss.element));
        // Each earlier loss excuses only one new one. With `Some`, it must also be in that element.
        let mut take = |loss: &Loss, wanted: Option<&Option<String>>| {
            let Some(elements) = earlier.get_mut(&key(loss)) else { return false };
            let index = elements.iter().position(|&element| wanted.is_none_or(|wanted| element == wanted));
            index.map(|index| elements.swap_remove(index)).is_some()
        };
        let mut new: Vec<&Loss> = self.losses.iter().filter(|loss| !take(loss, Some(&loss.element))).collect();
        // A loss in a shared definition shows in whichever element uses it first, and that may change.
        new.retain(|loss| names(loss).is_empty() || !take(loss, None));
        new
    }
}
