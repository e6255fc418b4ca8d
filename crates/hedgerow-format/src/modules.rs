//! The files of a source, as those of a result are to follow them.

use std::sync::Arc;

use hedgerow_grammar::{FileId, Sources, Span};
use itertools::Itertools;

/// What is written into a module that would otherwise be empty.
pub const NOTHING_LEFT: &str = "What this module defined is unused, or stands where it is used.";

/// The modules of a result, in the order of their files. Module 0 is the main one; by default there is no other.
#[derive(Clone, Debug, Default)]
pub struct Modules {
    /// The module that holds what each file defines.
    of_file: Vec<usize>,
    /// From module 1 on: the name without its extension, and the module that first refers to it.
    further: Vec<(Arc<str>, usize)>,
}

impl Modules {
    /// One module for each file that another refers to. An `idle` file gets none, and counts as part of the one that
    /// refers to it.
    pub fn of(sources: &Sources, idle: &[FileId]) -> Self {
        let mut modules = Self::default();
        for (id, file) in (0..).map(FileId::from_index).zip(&sources.files) {
            let parent = modules.at(file.included_at);
            let is_module = file.included_at != Span::NONE && !idle.contains(&id);
            if is_module {
                modules.further.push((file.path.file_stem().unwrap_or_default().to_string_lossy().into(), parent));
            }
            modules.of_file.push(if is_module { modules.further.len() } else { parent });
        }
        modules
    }

    /// The module for what stands at this place.
    pub fn at(&self, span: Span) -> usize {
        self.of_file.get(span.file.index()).copied().unwrap_or(0)
    }

    /// How many modules there are, with the main one.
    pub fn count(&self) -> usize {
        1 + self.further.len()
    }

    /// The module that includes this one, which comes before it.
    pub fn parent(&self, module: usize) -> Option<usize> {
        Some(self.further[module.checked_sub(1)?].1)
    }

    /// The file names, without their extensions, of all modules but the main one.
    pub fn stems(&self) -> Vec<&str> {
        self.further.iter().map(|module| &*module.0).collect_vec()
    }
}
