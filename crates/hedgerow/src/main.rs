//! The `hedgerow` command.

use std::process::ExitCode;

/// A conversion makes many small allocations, and is a tenth faster with this than with the system's.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    let arguments: Vec<_> = std::env::args_os().collect();
    hedgerow::cli::main(&arguments).into()
}
