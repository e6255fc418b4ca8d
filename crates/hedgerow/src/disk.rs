//! How texts reach the disk: whole or not at all, and never over an input.

use std::fs;
use std::io::{self, Write};
use std::path::{Component, Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};

use crate::error::{Error, ErrorKind};

/// How many symbolic links are followed in one path. Linux gives up after as many.
const MOST_LINKS: usize = 40;

/// What a path leads to.
#[derive(PartialEq)]
enum Destination {
    /// A file, whether or not it is there yet, by its one true path.
    File(PathBuf),
    /// A descriptor of this process, as `/dev/stdout` is. There may be a file behind it that others write to.
    Descriptor(u32),
    /// A pipe, a terminal or the like.
    Device,
}

/// The number of the descriptor of this process that the path names, if it names one.
fn descriptor(path: &Path) -> Option<u32> {
    let own = PathBuf::from(format!("/proc/{}/fd", std::process::id()));
    path.parent().filter(|&folder| folder == own || folder == Path::new("/dev/fd"))?;
    path.file_name()?.to_str()?.parse().ok()
}

/// Follows links, also those to nothing, and takes `..` after a folder that is not there as if it were.
fn destination(path: &Path) -> io::Result<Destination> {
    if matches!(path.to_string_lossy().rsplit(std::path::is_separator).next(), Some("" | "." | "..")) {
        return Err(io::Error::other("it names a folder"));
    }
    // The path is walked one component at a time, since `canonicalize` fails on a file that is not there yet, and would
    // go through a descriptor to the file behind it.
    let mut reached = PathBuf::new();
    let mut ahead = std::path::absolute(path)?;
    let mut links = 0;
    loop {
        let mut components = ahead.components();
        let Some(step) = components.next() else { break };
        let mut rest = components.as_path().to_owned();
        match step {
            Component::CurDir => {}
            Component::ParentDir => _ = reached.pop(),
            _ => reached.push(step),
        }
        if let Some(number) = descriptor(&reached).filter(|_| rest.as_os_str().is_empty()) {
            return Ok(Destination::Descriptor(number));
        } else if let Ok(target) = fs::read_link(&reached) {
            links += 1;
            if links > MOST_LINKS {
                return Err(io::Error::other("its links lead in a circle"));
            }
            reached.pop();
            rest = target.components().chain(rest.components()).collect();
        }
        ahead = rest;
    }
    Ok(match fs::metadata(&reached) {
        Ok(found) if !found.is_file() && !found.is_dir() => Destination::Device,
        // Some file systems ignore case.
        _ => Destination::File(reached.canonicalize().unwrap_or(reached)),
    })
}

/// Writes to what is not a file, and so cannot be replaced.
fn stream(path: &Path, destination: &Destination, bytes: &[u8]) -> io::Result<()> {
    let mut out: Box<dyn Write> = match destination {
        Destination::Descriptor(1) => Box::new(io::stdout()),
        Destination::Descriptor(2) => Box::new(io::stderr()),
        _ => Box::new(fs::OpenOptions::new().append(true).open(path)?),
    };
    out.write_all(bytes)?;
    out.flush()
}

/// A file that is written beside its destination, and removed unless it is moved there.
struct Staged {
    temporary: PathBuf,
    destination: PathBuf,
}

impl Drop for Staged {
    fn drop(&mut self) {
        _ = fs::remove_file(&self.temporary);
    }
}

/// Writes the bytes to a temporary file in the destination's folder, from where a rename is atomic.
fn stage(destination: PathBuf, bytes: &[u8]) -> io::Result<Staged> {
    let folder = destination.parent().unwrap_or(Path::new(""));
    fs::create_dir_all(folder)?;
    let earlier = fs::metadata(&destination).ok();
    // A rename would replace even a read-only file, so that is checked here.
    if earlier.as_ref().is_some_and(|earlier| earlier.is_dir() || earlier.permissions().readonly()) {
        return Err(io::Error::other(if destination.is_dir() { "it is a folder" } else { "it is read-only" }));
    }
    let name = destination.file_name().unwrap_or_default().to_string_lossy();
    // Threads may write to one path at once.
    static STAGED: AtomicUsize = AtomicUsize::new(0);
    let temporary =
        folder.join(format!(".{name}.{}-{}.tmp", std::process::id(), STAGED.fetch_add(1, Ordering::Relaxed)));
    let staged = Staged { temporary, destination };
    let mut file = fs::File::create(&staged.temporary)?;
    file.write_all(bytes)?;
    earlier.map_or(Ok(()), |earlier| file.set_permissions(earlier.permissions()))?;
    Ok(staged)
}

/// Writes texts to their paths. A file that already has its text is not touched, none of the `inputs` is overwritten,
/// and no file changes until all are safely on the disk. A link stays a link, and a stream is written to.
pub fn write_files<'a>(files: impl IntoIterator<Item = (PathBuf, &'a str)>, inputs: &[PathBuf]) -> Result<(), Error> {
    write_bytes(files.into_iter().map(|(path, text)| (path, text.as_bytes())), inputs)
}

/// The same for texts in any encoding.
pub(crate) fn write_bytes<'a>(
    files: impl IntoIterator<Item = (PathBuf, &'a [u8])>,
    inputs: &[PathBuf],
) -> Result<(), Error> {
    let failed = |path: &Path, why: &dyn std::fmt::Display| {
        Error::new(ErrorKind::File, format!("cannot write `{}`: {why}", path.display()))
    };
    let inputs: Vec<_> =
        inputs.iter().filter(|input| input.is_file()).filter_map(|input| input.canonicalize().ok()).collect();
    // First every destination is checked, then the files are staged, and only then is anything visible written.
    let mut planned: Vec<(PathBuf, Destination, &[u8])> = Vec::new();
    for (path, bytes) in files {
        let destination = destination(&path).map_err(|error| failed(&path, &error))?;
        let real =
            if let Destination::File(real) = &destination { Some(real.clone()) } else { path.canonicalize().ok() };
        if real.is_some_and(|real| inputs.contains(&real)) {
            return Err(failed(&path, &"it is one of the inputs"));
        } else if matches!(destination, Destination::File(_)) && planned.iter().any(|other| other.1 == destination) {
            return Err(failed(&path, &"two outputs have this name"));
        }
        planned.push((path, destination, bytes));
    }
    let mut staged = Vec::new();
    for (path, destination, bytes) in &planned {
        // A file that is not touched keeps its time, so that a build does not redo what depends on it.
        if let Destination::File(real) = destination
            && fs::read(real).ok().as_deref() != Some(*bytes)
        {
            staged.push(stage(real.clone(), bytes).map_err(|error| failed(path, &error))?);
        }
    }
    for (path, destination, bytes) in planned.iter().filter(|plan| !matches!(plan.1, Destination::File(_))) {
        stream(path, destination, bytes).map_err(|error| failed(path, &error))?;
    }
    staged.iter().try_for_each(|file| {
        fs::rename(&file.temporary, &file.destination).map_err(|error| failed(&file.destination, &error))
    })
}
