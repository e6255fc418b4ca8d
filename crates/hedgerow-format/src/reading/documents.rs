//! All files of a schema in XML, read before any is looked at.

use hedgerow_grammar::{Annotations, FileId, Origin, Span};
use hedgerow_xml::Document;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::markup::{Markup, Outcome};
use crate::files::Files;
use crate::text::dedent;

type Parse<'p> = &'p dyn Fn(&mut Files<'_>, FileId) -> Outcome<Document>;
/// The address of the file that an element includes, if it does.
type Link = fn(Markup<'_>) -> Option<Outcome<String>>;

/// The parsed files of a schema, and which element includes which of them.
pub struct Documents {
    first: FileId,
    by_file: FxHashMap<FileId, Document>,
    /// The file that the element at each place includes.
    included: FxHashMap<Span, FileId>,
}

/// Collects the references in an element and below it. Foreign markup is not entered.
fn links(markup: Markup<'_>, link: Link, found: &mut Vec<(String, Span)>) -> Outcome<()> {
    found.extend(link(markup).transpose()?.map(|href| (href, markup.span())));
    let mut own = markup.elements().filter(|child| child.element.name.namespace == markup.element.name.namespace);
    own.try_for_each(|child| links(child, link, found))
}

impl Documents {
    /// Parses the file `first` with `parse`, and then each file to which `link` finds a reference, to any depth.
    pub fn load(files: &mut Files<'_>, first: FileId, parse: Parse<'_>, link: Link) -> Outcome<Self> {
        let mut documents = Self { first, by_file: FxHashMap::default(), included: FxHashMap::default() };
        documents.add(files, &[first], parse, link)?;
        Ok(documents)
    }

    /// Adds the last of the `open` files, and all that it includes.
    fn add(&mut self, files: &mut Files<'_>, open: &[FileId], parse: Parse<'_>, link: Link) -> Outcome<()> {
        let Some(&file) = open.last().filter(|file| !self.by_file.contains_key(file)) else { return Ok(()) };
        let document = parse(files, file)?;
        let mut found = Vec::new();
        links(Markup::root(&document.root, file), link, &mut found)?;
        self.by_file.insert(file, document);
        for (href, span) in found {
            let target = files.enter(&href, open, span)?;
            self.included.insert(span, target);
            self.add(files, &[open, &[target]].concat(), parse, link)?;
        }
        Ok(())
    }

    fn root_of(&self, file: FileId) -> Markup<'_> {
        Markup::root(&self.by_file[&file].root, file)
    }

    /// The root element of the first file.
    pub fn root(&self) -> Markup<'_> {
        self.root_of(self.first)
    }

    /// The root of the file that the element includes.
    pub fn included_by(&self, markup: Markup<'_>) -> Outcome<Markup<'_>> {
        let file = self.included.get(&markup.span()).ok_or_else(|| markup.problem("nothing can be included here"))?;
        Ok(self.root_of(*file))
    }

    /// What a grammar remembers of the first file: its comments and its prefixes. The empty prefix is bound to
    /// `default`.
    pub fn origin(&self, default: &str) -> Origin {
        let Document { before, root, .. } = &self.by_file[&self.first];
        let declared = root.bindings.iter().filter(|binding| !binding.0.is_empty()).cloned();
        let prefixes = [("".into(), default.into())].into_iter().chain(declared).collect_vec();
        let annotations =
            Annotations { comments: before.iter().map(|text| dedent(text)).collect(), ..Annotations::default() };
        Origin { prefixes, annotations, ..Origin::default() }
    }
}
