//! What the methods of `Report` and `Output` need. Those are plain data in Python, so a report comes back as JSON.

use std::path::PathBuf;

use hedgerow::Report;
use pyo3::prelude::*;

use crate::calls::unlocked;
use crate::records::{ToPython, Value};

#[pyfunction]
pub fn read_report<'py>(py: Python<'py>, json: &str) -> Value<'py> {
    unlocked(py, || Report::from_json(json))?.to_python(py)
}

/// The same report in the bytes that the command writes.
#[pyfunction]
pub fn write_report(py: Python<'_>, json: &str) -> PyResult<String> {
    unlocked(py, || Ok(Report::from_json(json)?.to_json()))
}

/// For each loss of the report, whether the baseline lacks it.
#[pyfunction]
pub fn new_losses(py: Python<'_>, report: &str, baseline: &str) -> PyResult<Vec<bool>> {
    unlocked(py, || {
        let report = Report::from_json(report)?;
        let mut new = report.losses_since(&Report::from_json(baseline)?).into_iter().peekable();
        Ok(report.losses.iter().map(|loss| new.next_if(|&next| std::ptr::eq(next, loss)).is_some()).collect())
    })
}

#[pyfunction]
pub fn write_files(py: Python<'_>, files: Vec<(PathBuf, String)>, inputs: Vec<PathBuf>) -> PyResult<()> {
    unlocked(py, || hedgerow::write_files(files.iter().map(|(path, text)| (path.clone(), text.as_str())), &inputs))
}
