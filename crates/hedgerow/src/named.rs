//! Finds the schema that a document names.

use std::fmt::Display;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use hedgerow_format::{Files, ISO_SCHEMATRON};
use hedgerow_grammar::stack::deep;
use hedgerow_grammar::{FileId, Span};
use hedgerow_xml::escape_attribute;
use itertools::Itertools;

use crate::advice::worded_parse_error;
use crate::hints::{Head, Hint};
use crate::load::Adapter;
use crate::rules::{Use, check_phase};
use crate::{Diagnostic, Error, ErrorKind, FileSystem, LoadOptions, Resolver, Schema, Syntax, local_path};

/// The local files, but for one that has this text.
struct WithText(PathBuf, String);

impl Resolver for WithText {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        // The mark overrules an encoding that the text declares.
        if path == self.0 { Ok(format!("\u{FEFF}{}", self.1).into()) } else { FileSystem.read(path) }
    }

    fn gives_local_files(&self) -> bool {
        true
    }
}

pub(crate) fn open(path: &Path) -> Result<File, Error> {
    File::open(path).map_err(|error| unreadable(path, error))
}

pub(crate) fn unreadable(path: &Path, why: impl Display) -> Error {
    Error::new(ErrorKind::File, format!("cannot read `{}`: {why}", path.display()))
}

pub(crate) fn head_of(document: impl Read, options: &LoadOptions) -> Result<Head, Error> {
    Ok(Head::read(document, crate::options::encoding(options.encoding.as_deref())?))
}

/// The text of an XSD that imports each of these pairs of namespace and location, and includes one with no namespace.
fn importing_all(locations: &[(String, String)]) -> String {
    let mut text = String::from("<schema xmlns='http://www.w3.org/2001/XMLSchema'>\n");
    for (namespace, href) in locations {
        if namespace.is_empty() {
            text += "  <include";
        } else {
            text += "  <import namespace=\"";
            escape_attribute(namespace, &mut text);
            text += "\"";
        }
        text += " schemaLocation=\"";
        escape_attribute(href, &mut text);
        text += "\"/>\n";
    }
    text + "</schema>"
}

impl Schema {
    /// Loads the schema that a document names: by an `xml-model` instruction, or else by `xsi:schemaLocation` or
    /// `xsi:noNamespaceSchemaLocation` on its root, or else by its DOCTYPE. The first that leads to a local file counts,
    /// and the schema's [`warnings`](Schema::warnings) name what was passed over. If there are several `xml-model`
    /// instructions, the result is the first one's schema, but it validates against them all. With
    /// [`LoadOptions::rules`], it also has the Schematron rules that they name.
    ///
    /// ```no_run
    /// let schema = hedgerow::Schema::for_document("chapter.xml", &Default::default())?;
    /// # Ok::<(), hedgerow::Error>(())
    /// ```
    pub fn for_document(path: impl AsRef<Path>, options: &LoadOptions) -> Result<Schema, Error> {
        let path = &local_path(path);
        let head = head_of(open(path)?, options)?;
        deep(|| Self::named_in(path, &head, options))
    }

    /// As [`Schema::for_document`], for a document whose start has been read.
    pub(crate) fn named_in(path: &Path, head: &Head, options: &LoadOptions) -> Result<Schema, Error> {
        let access = options.access()?;
        let mut files = Files::new(&Adapter(&FileSystem), &access, Vec::new());
        let document = files.sources.add(path.into(), head.text.as_str().into(), Span::NONE);
        let sources = Arc::new(files.sources.clone());
        let mut not_found = Vec::new();
        let mut find = |href: &str, at| files.fetch(href, document, at).map_err(|why| not_found.push(why)).ok();
        let load = |path: &Path, resolver: &dyn Resolver, syntax| {
            let options = LoadOptions { syntax: Some(syntax), rules_from: Vec::new(), ..options.clone() };
            Schema::load_with(path, resolver, &options)
        };
        let load_text = |path: PathBuf, text, syntax| load(&path.clone(), &WithText(path, text), syntax);
        // The first hint whose file is there counts, even if that file then fails to load.
        let mut hints = head.hints.iter();
        let schema = hints.find_map(|&(ref hint, at)| match hint {
            Hint::Model(href, syntax) => Some(load(&find(href, at)?.0, &FileSystem, *syntax)),
            Hint::Locations(all) => {
                let own = find(&all[0].1, at)?.0;
                let others = all[1..].iter().filter(|(_, href)| find(href, at).is_some());
                let found: Vec<_> = all[..1].iter().chain(others).cloned().collect();
                Some(match found.len() {
                    1 => load(&own, &FileSystem, Syntax::Xsd),
                    _ => load_text(path.with_file_name("<xsi:schemaLocation>"), importing_all(&found), Syntax::Xsd),
                })
            }
            // The reader of DTDs takes a document up to the end of its DOCTYPE, and reads both subsets.
            Hint::Doctype(_) => Some(load_text(path.into(), head.text[..at.end as usize].into(), Syntax::Dtd)),
        });
        let named_rules = head.rules.iter().filter(|_| options.rules).filter_map(|(named, at)| {
            let span = Span::new(FileId::MAIN, at.offset..at.offset + "<?xml-model".len());
            Some((find(&named.href, span)?.0, options.phase.as_deref().or(named.phase.as_deref())))
        });
        let named_rules = named_rules.collect_vec();
        // Rules can do without a grammar.
        let has_rules = !named_rules.is_empty() || !options.rules_from.is_empty();
        let Some(schema) = schema.or_else(|| has_rules.then(|| without_grammar(path, options))) else {
            let why = not_found.into_iter().chain(head.ignored.clone()).next().unwrap_or_else(|| no_hint(path, head));
            return Err(Error::at(ErrorKind::Schema, why, sources));
        };
        let mut schema = schema?;
        // `hints` goes on after the one that counted.
        let other_models = hints.filter_map(|&(ref hint, at)| match hint {
            Hint::Model(href, syntax) => Some((find(href, at)?.0, *syntax)),
            _ => None,
        });
        let mut further: Vec<Schema> = other_models
            .filter(|(path, _)| *path != schema.files[0])
            .unique()
            .map(|(path, syntax)| load(&path, &FileSystem, syntax))
            .try_collect()?;
        let embedded = further.iter_mut().flat_map(|other| std::mem::take(&mut other.rules.sets));
        schema.rules.sets.extend(embedded);
        let given = options.rules_from.iter().map(|path| (local_path(path), options.phase.as_deref()));
        for (file, phase) in named_rules.into_iter().chain(given) {
            schema.add_rules_from(&file, &FileSystem, phase)?;
            check_phase(&schema.rules.sets, phase.filter(|_| options.phase.is_none()))?;
        }
        if options.rules {
            schema.rules.use_of_own = Use::RunAsNamed;
        }
        let passed_over = head.ignored.iter().cloned().chain(not_found);
        let warnings = passed_over.map(|inner| Diagnostic::warning(inner, sources.clone()));
        schema.warnings.splice(..0, warnings.chain(further.iter().flat_map(|other| other.warnings.clone())));
        schema.files = schema.files.iter().chain(further.iter().flat_map(Schema::files)).unique().cloned().collect();
        schema.further = further;
        Ok(schema)
    }
}

/// A schema that accepts every document, for one that is held only against rules.
fn without_grammar(document: &Path, options: &LoadOptions) -> Result<Schema, Error> {
    let path = document.with_file_name("<xml-model>");
    let resolver = WithText(path.clone(), format!("<schema xmlns='{ISO_SCHEMATRON}'/>"));
    let for_empty = LoadOptions { syntax: Some(Syntax::Sch), rules_from: Vec::new(), phase: None, ..options.clone() };
    let mut schema = Schema::load_with(path, &resolver, &for_empty)?;
    schema.rules.sets.clear();
    schema.rules.phase = options.phase.clone();
    Ok(schema)
}

/// The error for a document that names no schema, or that is ill-formed before it could.
fn no_hint(path: &Path, head: &Head) -> hedgerow_grammar::Diagnostic {
    if !head.rules.is_empty() {
        let message = format!("`{}` names only Schematron rules, which were not asked for", path.display());
        return hedgerow_grammar::Diagnostic::new(Span::NONE, message).help("`--rules` runs them");
    }
    let (span, message) = match &head.fault {
        Some(fault) => {
            (Span::new(FileId::MAIN, fault.position.offset..fault.position.offset), worded_parse_error(fault))
        }
        None => (
            Span::NONE,
            format!("`{}` names no schema by `xml-model`, `xsi:schemaLocation` or DOCTYPE", path.display()),
        ),
    };
    hedgerow_grammar::Diagnostic::new(span, message)
        .help("name the schema before the documents, and its syntax with `--from` if its extension does not say that")
}
