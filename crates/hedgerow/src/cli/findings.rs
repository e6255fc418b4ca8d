//! Shows the problems of a document, and writes its SVRL.

use std::collections::HashMap;
use std::fmt::Write;
use std::path::{Path, PathBuf};

use itertools::Itertools;
use serde_json::{Value, json};

use super::args::Format;
use super::console::{Console, one_line};
use crate::comparison_json::location_json;
use crate::{Error, ErrorKind, Finding, Problem, Severity, Validation, write_files};

pub fn finding_json(finding: &Finding) -> Value {
    let Finding { id, role, flag, test, see, diagnostics, properties, location, .. } = finding;
    json!({
        "id": id,
        "severity": finding.severity.name(),
        "role": role,
        "flag": flag,
        "test": test,
        "see": see,
        "diagnostics": diagnostics,
        "properties": properties.iter().map(|(id, text)| json!({ "id": id, "text": text })).collect_vec(),
        "location": location_json(location.as_ref()),
    })
}

/// Shows the errors of the grammar, and then what rules have found in the order of the document.
pub fn show_problems(path: &Path, validation: &Validation, details: impl Fn(&Problem) -> Value, console: &Console) {
    let errors = validation.problems.iter().map(|problem| ("error", problem));
    let warnings = validation.warnings.iter().map(|problem| match problem.finding.as_deref() {
        Some(Finding { severity: Severity::Information, .. }) => ("note", problem),
        _ => ("warning", problem),
    });
    let place =
        |problem: &Problem| (problem.finding.is_some(), problem.included.is_some(), problem.line, problem.column);
    let is_first = |error: &(_, &Problem), warning: &(_, &Problem)| {
        error.1.finding.is_none() || place(error.1) <= place(warning.1)
    };
    // There may be thousands, so they are written at once.
    let mut text = String::new();
    for (level, problem) in errors.merge_by(warnings, is_first).filter(|(level, _)| console.shows(level)) {
        let file = problem.included.as_deref().unwrap_or(path).to_string_lossy();
        let place = Some((&*file, problem.line, problem.column));
        let finding = problem.finding.as_deref();
        text += &match (console.format, finding) {
            (Format::Json, _) => console.formatted(level, place, &problem.message, details(problem)),
            (_, None) => console.formatted(level, place, &problem.message, Value::Null),
            (format, Some(finding)) => {
                console.formatted(level, place, &headline(problem, finding, format), Value::Null)
            }
        };
        text.push('\n');
        if let Some(finding) = finding.filter(|_| console.format == Format::Human) {
            add_explanation(finding, problem.line, level, console, &mut text);
        }
    }
    if let Some(lines) = text.strip_suffix('\n') {
        console.line(lines);
    }
}

fn headline(problem: &Problem, finding: &Finding, format: Format) -> String {
    let mut line = problem.message.clone();
    if format == Format::Short {
        line.extend(finding.diagnostics.iter().flat_map(|diagnostic| [" ", diagnostic]));
    }
    // Many rule sets start each message with its id.
    if let Some(id) = finding.id.as_ref().filter(|id| !id.is_empty()) {
        let is_named =
            [['[', ']'], ['`', '`']].iter().any(|[open, close]| line.contains(&format!("{open}{id}{close}")));
        line.extend([" [", id, "]"].into_iter().filter(|_| !is_named));
    }
    line
}

/// Adds the source with its carets, the diagnostics, and the place of the rule.
fn add_explanation(finding: &Finding, line: usize, level: &str, console: &Console, text: &mut String) {
    let margin = " ".repeat(line.to_string().len().max(4));
    if let Some((source, carets)) = finding.excerpt.as_ref().and_then(|excerpt| excerpt.split_once('\n')) {
        _ = writeln!(text, "{line:4} | {source}\n{margin} | {}", console.styled(level, carets));
    }
    let mut add = |label: &str, value: &str| _ = writeln!(text, "{margin} = {label}: {}", one_line(value));
    finding.diagnostics.iter().for_each(|diagnostic| add("help", diagnostic));
    finding.see.iter().for_each(|address| add("see", address));
    finding.location.iter().for_each(|location| add("rule", &location.to_string()));
}

/// The folder that gets a report for each document.
pub struct SvrlFolder<'a> {
    folder: &'a Path,
    /// The documents that a report could be written over.
    inputs: Vec<PathBuf>,
}

impl<'a> SvrlFolder<'a> {
    /// Fails if two of the documents would have one report.
    pub fn new(folder: &'a Path, documents: &[PathBuf]) -> Result<Self, Error> {
        let inputs =
            documents.iter().filter(|path| path.extension().is_some_and(|end| end == "svrl")).cloned().collect();
        let this = Self { folder, inputs };
        let mut owners = HashMap::new();
        for document in documents {
            let report = this.report_of(document);
            if let Some(other) = owners.insert(report.clone(), document).filter(|&other| other != document) {
                let [first, second, report] = [other, document, &report].map(|path| path.display());
                let message =
                    format!("`{first}` and `{second}` would both be reported in `{report}`; validate them apart");
                return Err(Error::new(ErrorKind::Usage, message));
            }
        }
        Ok(this)
    }

    fn report_of(&self, document: &Path) -> PathBuf {
        let name = document.file_name().filter(|&name| name != "-" && name != super::reading::STANDARD_INPUT);
        let mut name = name.unwrap_or("stdin".as_ref()).to_owned();
        name.push(".svrl");
        self.folder.join(name)
    }

    /// Writes the report of a document. If it has none, as it is ill-formed, an earlier one must not stand for it.
    pub fn write(&self, document: &Path, svrl: Option<&str>) -> Result<(), Error> {
        let path = self.report_of(document);
        match svrl {
            Some(text) => write_files([(path, text)], &self.inputs).map(drop),
            None if !path.is_file() || self.inputs.iter().any(|input| input.file_name() == path.file_name()) => Ok(()),
            None => std::fs::remove_file(&path)
                .map_err(|error| Error::new(ErrorKind::File, format!("cannot remove `{}`: {error}", path.display()))),
        }
    }
}
