//! What a user can ask of `simplify`.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use hedgerow_format::{Simplification, Strip};

use crate::ValidateOptions;

/// How to simplify a schema. By default its names stay, and so does all that it says to people.
///
/// With [`examples`](Self::examples) or [`drop`](Self::drop), the result is a subset. It accepts nothing that the source
/// rejects, and its report has one loss of the kind [`Subset`](crate::LossKind::Subset).
///
/// ```
/// use hedgerow::{Example, Fidelity, Schema, SimplifyOptions, Syntax};
///
/// let schema = Schema::parse("element pond { element frog { empty }*, element newt { empty }* }", Syntax::Rnc)?;
/// let mut how = SimplifyOptions::default();
/// how.examples.push(Example::document("pond.xml", "<pond><frog/></pond>"));
/// let subset = schema.simplify_with(&how, Syntax::Rnc)?.output;
/// assert!(subset.text().contains("frog") && !subset.text().contains("newt"));
/// assert_eq!(subset.report().fidelity, Fidelity::Narrower);
/// # Ok::<(), hedgerow::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct SimplifyOptions {
    /// Whether to write definitions out where that is shorter, and to give a definition to each part that is repeated.
    pub smallest: bool,
    /// What to leave out besides.
    pub strip: Option<Strip>,
    /// Valid documents. If there are any, only what they use stays, and what the schema requires.
    pub examples: Vec<Example>,
    /// How the examples are read and validated. `types` and `svrl` have no effect.
    pub validation: ValidateOptions,
    /// The elements and attributes to take out wherever they are optional: `name`, `prefix:name` or `{namespace}name`.
    /// With `@` before it, a name means only the attribute. The report's notes say where one is required, and so stays.
    pub drop: Vec<String>,
    /// Whether a subset of an XSD leaves its global elements global. Otherwise they become local where they can, so that
    /// they cannot be the root.
    pub keep_global: bool,
}

/// One or more documents that a subset is to accept.
#[derive(Clone, Debug)]
pub struct Example {
    pub(super) path: PathBuf,
    /// With none, it is on the disk.
    pub(super) bytes: Option<Arc<[u8]>>,
}

impl Example {
    /// A file, or a folder. Of the files in a folder and below it, those count whose root element the schema allows.
    pub fn path(path: impl AsRef<Path>) -> Self {
        Self { path: crate::local_path(path), bytes: None }
    }

    /// A document in memory. The name is for messages.
    pub fn document(name: impl AsRef<Path>, bytes: impl AsRef<[u8]>) -> Self {
        Self { path: name.as_ref().into(), bytes: Some(bytes.as_ref().into()) }
    }
}

impl SimplifyOptions {
    pub(super) fn asks_for_subset(&self) -> bool {
        !(self.examples.is_empty() && self.drop.is_empty())
    }

    pub(super) fn for_format(&self) -> Simplification {
        Simplification { is_smallest: self.smallest, strip: self.strip, keeps_global: self.keep_global }
    }
}
