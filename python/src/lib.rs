//! `hedgerow._native`. The public classes, with their types and docstrings, are Python, in `../hedgerow`.

mod calls;
mod formatting;
mod inputs;
mod options;
mod records;
mod reports;
mod schema;

use pyo3::prelude::*;

/// The allocator of the native command, for the same speed. Python's own memory does not go through it.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

#[pymodule]
mod _native {
    use std::ffi::OsString;

    use hedgerow::{ChangeKind, LossKind, Pass, Syntax};
    use pyo3::prelude::*;

    use crate::calls::unlocked;
    #[pymodule_export]
    use crate::formatting::{format_bytes, format_file};
    #[pymodule_export]
    use crate::reports::{new_losses, read_report, write_files, write_report};
    #[pymodule_export]
    use crate::schema::Schema;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pyfunction]
    fn run_command(py: Python<'_>, arguments: Vec<OsString>) -> PyResult<u8> {
        unlocked(py, || Ok(hedgerow::cli::main(&arguments)))
    }

    /// The members of the enums that list them, by the name of the `Literal` that must have the same.
    #[pyfunction]
    fn names() -> Vec<(&'static str, Vec<String>)> {
        fn spelled(members: &[impl ToString]) -> Vec<String> {
            members.iter().map(ToString::to_string).collect()
        }
        vec![
            ("ChangeKind", spelled(ChangeKind::ALL)),
            ("InputSyntax", spelled(Syntax::READABLE)),
            ("LossKind", spelled(LossKind::ALL)),
            ("Pass", spelled(Pass::ALL)),
            ("Syntax", spelled(Syntax::ALL)),
        ]
    }
}
