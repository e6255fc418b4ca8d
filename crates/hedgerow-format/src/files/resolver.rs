//! Where bytes come from, and how many there may be.

use std::io;
use std::path::Path;

/// The bytes in one file of a schema.
pub const LARGEST_FILE: usize = 64 << 20;
/// The files in one schema.
pub const MOST_FILES: usize = 5_000;

/// Gives the bytes of a file.
pub trait Resolver: Sync {
    /// The file's bytes. It need give no more than one byte beyond [`LARGEST_FILE`].
    fn read(&self, path: &Path) -> io::Result<Vec<u8>>;
}
