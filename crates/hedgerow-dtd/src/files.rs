//! The text of each module. The main file ends by reading the others in order, so an entity can stand in its own module
//! only if that comes no later than its first use, and no sooner than the entities that it uses.

use hedgerow_format::text::padded;
use hedgerow_format::{NOTHING_LEFT, OutputFile, Target, escape};
use hedgerow_grammar::Namer;
use hedgerow_xml::comment;

const DECLARATION: &str = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n";

/// The text of each module of a DTD that is being printed. Module 0 is the main file.
pub(crate) struct Texts {
    modules: Vec<String>,
    /// The module of the element that is being written.
    pub current: usize,
    /// The last module that has an entity which the declaration at hand refers to.
    pub last_needed: usize,
}

impl Texts {
    pub fn new(target: &Target) -> Self {
        Self { modules: vec![DECLARATION.into(); target.modules.count()], current: 0, last_needed: 0 }
    }

    /// The module for an entity that the source has in `own`: that one, or the nearest in which the entity can stand.
    pub fn module_for(&self, own: usize) -> usize {
        own.max(self.last_needed).min(self.current)
    }

    /// How much a parser has read when it comes to the end of a module.
    pub fn length_through(&self, module: usize) -> usize {
        self.modules[..=module].iter().map(String::len).sum()
    }

    pub fn add(&mut self, module: usize, text: &str) {
        self.modules[module] += text;
    }

    /// Starts the main file with those of the comments in `heading` that no declaration has, and ends the last file with
    /// `closing`.
    pub fn enclose(&mut self, mut heading: Vec<String>, closing: &str) {
        heading.retain(|comment| self.modules.iter().all(|text| !text.contains(comment)));
        self.modules[0].insert_str(DECLARATION.len(), &heading.concat());
        if !closing.is_empty() {
            self.add(self.modules.len() - 1, &format!("\n{closing}"));
        }
    }

    /// The files, with a reference to each module at the end of the main one. `namer` knows the names of the parameter
    /// entities that are taken.
    pub fn into_files(mut self, namer: &mut Namer, target: &Target) -> Vec<OutputFile> {
        let stems = target.modules.stems();
        let names = target.file_names(&stems, "mod");
        for (stem, name) in stems.iter().zip(&names[1..]) {
            let entity = namer.claim(&format!("{stem}.module"));
            self.modules[0] += &format!("\n<!ENTITY % {entity} SYSTEM \"{}\">\n%{entity};\n", escape(name));
        }
        for empty in self.modules[1..].iter_mut().filter(|text| *text == DECLARATION) {
            *empty += &(comment(&padded(NOTHING_LEFT)) + "\n");
        }
        names.into_iter().zip(self.modules).map(|(name, text)| OutputFile { name, text }).collect()
    }
}
