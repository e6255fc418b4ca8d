//! The way into the library and back: without the interpreter lock, and with failures as exceptions.

use std::panic::{AssertUnwindSafe, catch_unwind};

use hedgerow::{Error, ErrorKind};
use pyo3::prelude::*;

/// Runs the work while other Python threads go on.
pub fn unlocked<T: Send>(py: Python<'_>, work: impl FnOnce() -> Result<T, Error> + Send) -> PyResult<T> {
    // PyO3's own exception for a panic would slip past `except Exception`.
    let outcome = py.detach(|| catch_unwind(AssertUnwindSafe(work))).unwrap_or_else(|panic| {
        let cause = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        Err(Error::new(ErrorKind::Internal, format!("a bug in Hedgerow: {}", cause.unwrap_or("a panic"))))
    });
    outcome.map_err(|error| exception(py, &error))
}

pub fn usage_error(py: Python<'_>, message: String) -> PyErr {
    exception(py, &Error::new(ErrorKind::Usage, message))
}

fn exception(py: Python<'_>, error: &Error) -> PyErr {
    instance(py, error).map_or_else(|failure| failure, PyErr::from_value)
}

fn instance<'py>(py: Python<'py>, error: &Error) -> PyResult<Bound<'py, PyAny>> {
    let class = match error.kind() {
        ErrorKind::Usage => "UsageError",
        ErrorKind::Schema => "SchemaError",
        ErrorKind::File => "FileError",
        ErrorKind::Budget => "BudgetError",
        ErrorKind::Internal => "InternalError",
        _ => "Error",
    };
    let diagnostic = error.diagnostic();
    let rendered = diagnostic.render(false);
    // The traceback says already that it is an error.
    let exception = py.import("hedgerow")?.call_method1(class, (rendered.trim_start_matches("error: "),))?;
    let mut message = diagnostic.message();
    if let Some(place) = error.location() {
        message = message.strip_prefix(&format!("{place}: ")).unwrap_or(message);
        exception.setattr("file", place.file)?;
        exception.setattr("line", place.line)?;
        exception.setattr("column", place.column)?;
    }
    exception.setattr("message", message)?;
    exception.setattr("help", diagnostic.help())?;
    Ok(exception)
}
