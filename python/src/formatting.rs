//! What `format` and `format_file` need.

use std::path::PathBuf;

use hedgerow::Formatted;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict};

use crate::calls::unlocked;
use crate::options::format_options;

#[pyfunction]
pub fn format_bytes<'py>(content: &[u8], syntax: &str, options: &Bound<'py, PyDict>) -> PyResult<Bound<'py, PyBytes>> {
    let py = options.py();
    let options = format_options(Some(syntax), options)?;
    let formatted = unlocked(py, || Formatted::of_bytes("<string>", content, &options))?;
    Ok(PyBytes::new(py, formatted.bytes()))
}

/// Whether the layout changes.
#[pyfunction]
pub fn format_file(path: PathBuf, syntax: Option<&str>, check: bool, options: &Bound<'_, PyDict>) -> PyResult<bool> {
    let py = options.py();
    let options = format_options(syntax, options)?;
    unlocked(py, || {
        let formatted = Formatted::of_file(&path, &options)?;
        if formatted.is_changed() && !check {
            formatted.write_to(&path)?;
        }
        Ok(formatted.is_changed())
    })
}
