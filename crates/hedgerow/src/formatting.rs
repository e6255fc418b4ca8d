//! Lays out one schema file, and changes nothing else in it.

use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;

use hedgerow_format::{Access, Files, Format, NotLaidOut};
use hedgerow_grammar::stack::deep;
use hedgerow_xml::{Layout, Storage};

use crate::load::Adapter;
use crate::options::{encoding, syntax_of};
use crate::syntax::signatures;
use crate::{Error, ErrorKind, FileSystem, Resolver, Syntax, disk};

/// How to lay out a file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct FormatOptions {
    /// The syntax, if not that of the file's extension: RNC, RNG, XSD of either version, or RTG.
    pub syntax: Option<Syntax>,
    /// The encoding of a file that neither marks nor declares one, if not UTF-8.
    pub encoding: Option<String>,
    /// Spaces for each level; 2 by default, and at most 16.
    pub indent: usize,
    /// The width at which lines wrap where they can; 100 by default.
    pub width: usize,
}

impl Default for FormatOptions {
    fn default() -> Self {
        let Layout { indent, width } = Layout::default();
        Self { syntax: None, encoding: None, indent, width }
    }
}

/// A file as it was, and as it is once laid out. The two differ only in white space that means nothing.
///
/// ```
/// use hedgerow::{FormatOptions, Formatted};
///
/// let formatted = Formatted::of_bytes("pot.rnc", b"element pot{text}# Any.\r\n", &FormatOptions::default())?;
/// assert!(formatted.is_changed());
/// assert_eq!(formatted.bytes(), b"element pot { text } # Any.\r\n");
/// # Ok::<(), hedgerow::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Formatted {
    bytes: Vec<u8>,
    is_changed: bool,
    original_text: Arc<str>,
    text: String,
}

impl Formatted {
    /// Lays out the content of a file. The `name` gives its syntax, unless the options do, and stands in errors. No file
    /// is read, so it may be a lone module.
    pub fn of_bytes(name: impl AsRef<Path>, bytes: &[u8], options: &FormatOptions) -> Result<Self, Error> {
        let name = name.as_ref();
        Self::through(&HashMap::from([(name.to_owned(), bytes)]), name, options)
    }

    /// Lays out what a file holds. It is not written until [`write_to`](Formatted::write_to) is called.
    pub fn of_file(path: impl AsRef<Path>, options: &FormatOptions) -> Result<Self, Error> {
        Self::through(&FileSystem, path.as_ref(), options)
    }

    pub(crate) fn through(resolver: &dyn Resolver, path: &Path, options: &FormatOptions) -> Result<Self, Error> {
        let syntax = options.syntax.map_or_else(|| syntax_of(path, "--from"), Ok)?;
        let access = Access { encoding: encoding(options.encoding.as_deref())?, ..Access::default() };
        let name = path.display();
        let original = resolver.read(path).map_err(|error| {
            let is_missing = error.kind() == std::io::ErrorKind::NotFound;
            let why = if is_missing { "there is no such file".into() } else { error.to_string() };
            Error::new(ErrorKind::Schema, format!("cannot read `{name}`: {why}"))
        })?;
        let layout = Layout { indent: options.indent.min(16), width: options.width };
        let (original_text, text) = deep(|| lay_out(path, &original, syntax, &access, layout))?;
        let storage = Storage::of(&original, access.encoding);
        let bytes = match storage.filter(|storage| text != *original_text || storage.has_mixed_line_ends()) {
            Some(storage) => storage.encode(&text).ok_or_else(|| {
                let message = format!("`{name}` has a character that can be read in its encoding, but not written");
                Error::new(ErrorKind::File, message)
            })?,
            None => original.clone(),
        };
        Ok(Self { is_changed: bytes != original, bytes, original_text, text })
    }

    /// Whether the layout differs from the original.
    pub fn is_changed(&self) -> bool {
        self.is_changed
    }

    /// The result, with the encoding, the byte-order mark and the line ends of the original.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// The result, decoded, with `\n` for each line end.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The original in the same form, to show what has changed.
    pub fn original_text(&self) -> &str {
        &self.original_text
    }

    /// Replaces a file by the result, whole or not at all. The file keeps its permissions, a link to it stays a link, and it
    /// is not touched if it has these bytes already.
    pub fn write_to(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        disk::write_bytes([(path.as_ref().to_owned(), &self.bytes[..])], &[])
    }
}

/// The decoded text of a file, and the same laid out.
fn lay_out(
    path: &Path,
    bytes: &[u8],
    syntax: Syntax,
    access: &Access,
    layout: Layout,
) -> Result<(Arc<str>, String), Error> {
    let only_file = HashMap::from([(path.to_owned(), bytes)]);
    let adapter = Adapter(&only_file);
    let mut files = Files::new(&adapter, access, signatures());
    let result = files.open_first(path).map_err(NotLaidOut::from).and_then(|file| {
        <&dyn Format>::from(syntax).lay_out(&mut files, file, layout).map(|text| (files.text(file), text))
    });
    let name = path.display();
    result.map_err(|failure| match failure {
        NotLaidOut::Malformed(problem) => Error::at(ErrorKind::Schema, problem, Arc::new(files.sources)),
        NotLaidOut::Unsupported => {
            Error::new(ErrorKind::Usage, format!("`{name}` is {syntax}; only rnc, rng, xsd and rtg can be formatted"))
        }
        NotLaidOut::Changed => Error::new(
            ErrorKind::Internal,
            format!("a bug in Hedgerow: more than the layout of `{name}` would have changed, so it is left as it is"),
        ),
    })
}
