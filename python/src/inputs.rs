//! Documents and files that Python supplies.

use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use hedgerow::Resolver;
use pyo3::exceptions::PyFileNotFoundError;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

/// Each read of a stream waits for the interpreter lock, so there should be few.
const CHUNK: usize = 1 << 20;

#[derive(FromPyObject)]
pub enum Document {
    Bytes(PyBackedBytes),
    File(PathBuf),
    /// The `read` method of a binary file.
    Stream(Py<PyAny>),
}

/// A Python function that gives bytes, for the library to call while the lock is released.
pub struct Callback {
    function: Py<PyAny>,
    /// The library knows only `io::Error`, so what the function raised waits here.
    raised: OnceLock<PyErr>,
}

impl Callback {
    pub fn new(function: Py<PyAny>) -> Self {
        Self { function, raised: OnceLock::new() }
    }

    /// The outcome of the work that used this, unless the function raised an exception meanwhile.
    pub fn finish<T>(self, outcome: PyResult<T>) -> PyResult<T> {
        self.raised.into_inner().map_or(outcome, Err)
    }

    /// The bytes of a function that is a file's `read`.
    pub fn stream(&self) -> impl Read + Send {
        Stream { source: self, chunk: io::Cursor::default() }
    }

    fn call<'py>(&self, py: Python<'py>, argument: impl IntoPyObject<'py>) -> PyResult<Vec<u8>> {
        Ok(self.function.bind(py).call1((argument,))?.extract::<PyBackedBytes>()?.to_vec())
    }

    fn keep(&self, exception: PyErr) -> io::Error {
        _ = self.raised.set(exception);
        io::Error::other("Python raised an exception")
    }
}

impl Resolver for Callback {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        Python::attach(|py| {
            self.call(py, path).map_err(|exception| {
                let is_missing = exception.is_instance_of::<PyFileNotFoundError>(py);
                if is_missing { io::ErrorKind::NotFound.into() } else { self.keep(exception) }
            })
        })
    }
}

struct Stream<'a> {
    source: &'a Callback,
    chunk: io::Cursor<Vec<u8>>,
}

impl Read for Stream<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.chunk.position() == self.chunk.get_ref().len() as u64 {
            let next = Python::attach(|py| self.source.call(py, CHUNK));
            self.chunk = io::Cursor::new(next.map_err(|exception| self.source.keep(exception))?);
        }
        self.chunk.read(buffer)
    }
}
