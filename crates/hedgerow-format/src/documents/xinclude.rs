//! XInclude, while the document streams: the events of an included file stand in for those of its `xi:include`.

use std::cell::{Cell, RefCell};
use std::io::Read;
use std::sync::Arc;

use hedgerow_automata::{Budget, budgets};
use hedgerow_grammar::{FileId, Span};
use hedgerow_xml::dtd::{Dtd, ExternalId, FileOffset, Loader, Problem};
use hedgerow_xml::parser::{self, At, Error, Handler, Options, Scope, Tag};
use hedgerow_xml::{Encoding, XML};

use super::pointer::{self, Pointer};
use super::query::{NumberedTree, Query, Refusal};
use super::selecting::{Selecting, Selection};
use crate::files::{DEEPEST_INCLUDE, Entities, Files, join};

const XINCLUDE: &str = "http://www.w3.org/2001/XInclude";
/// The bytes of all inclusions, where each counts for [`LEAST_SIZE`] or more.
const MOST_INCLUDED: usize = 1 << 30;
/// What even the smallest inclusion counts for, since opening a file takes time too.
const LEAST_SIZE: usize = 4 << 10;

/// Parses a document, which is file 0 of `files`, with its inclusions resolved. Those are added to `files`.
pub fn parse_with_inclusions(
    document: impl Read,
    options: Options,
    files: &mut Files<'_>,
    reads_entities: bool,
    handler: &mut dyn Handler,
) -> Result<(), Error> {
    let inclusions = Inclusions {
        files: RefCell::new(files),
        options,
        reads_entities,
        chain: RefCell::new(vec![(FileId::MAIN, None)]),
        included: Cell::new(0),
        budget: RefCell::new(Budget::new(budgets::XPOINTER)),
    };
    inclusions.parse(document, FileId::MAIN, handler)
}

/// What the files of one document share.
struct Inclusions<'a, 'f> {
    files: RefCell<&'a mut Files<'f>>,
    options: Options,
    reads_entities: bool,
    /// The files that are being included, outermost first, each with its pointer.
    chain: RefCell<Vec<(FileId, Option<String>)>>,
    /// The bytes counted so far against [`MOST_INCLUDED`].
    included: Cell<usize>,
    /// What is left for evaluating pointers.
    budget: RefCell<Budget>,
}

impl Loader for &Inclusions<'_, '_> {
    fn load(&mut self, id: &ExternalId, base: FileId, at: FileOffset) -> Result<Option<(FileId, Arc<str>)>, Problem> {
        if self.reads_entities { Entities::needed(&mut self.files.borrow_mut()).load(id, base, at) } else { Ok(None) }
    }

    fn is_allowed_to_read(&self) -> bool {
        self.reads_entities
    }
}

/// Why an inclusion failed.
enum Failure {
    /// What it names is not there, so its fallback counts.
    Missing(Error),
    Fatal(Error),
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Failure::Fatal(error)
    }
}

impl Inclusions<'_, '_> {
    fn options(&self, file: FileId) -> Options {
        Options { file, ..self.options.clone() }
    }

    /// Parses one file, and passes its events to `inner` with its own inclusions resolved.
    fn parse(&self, input: impl Read, file: FileId, inner: &mut dyn Handler) -> Result<(), Error> {
        let mut including = Including::new(self, file, inner);
        let parsed = parser::parse(input, self.options(file), &mut &*self, &mut including);
        // A handler can stop the parser only with a text. The error with its true place was kept aside.
        including.failure.map_or(parsed, Err)
    }

    /// Counts a file that is about to be gone through.
    fn spend(&self, bytes: &[u8], at: At<'_>) -> Result<(), Error> {
        self.included.set(self.included.get() + bytes.len().max(LEAST_SIZE));
        if self.included.get() > MOST_INCLUDED {
            return Err(at.error(format!("the inclusions pass the limit of {} GiB", MOST_INCLUDED >> 30)));
        }
        Ok(())
    }

    /// The number and the bytes of a file that another refers to.
    fn fetch(&self, href: &str, base: FileId, at: At<'_>) -> Result<(FileId, Vec<u8>), Failure> {
        let mut files = self.files.borrow_mut();
        let (path, bytes) = files.fetch(href, base, Span::NONE).map_err(|problem| match at.error(problem.message) {
            past_limit if past_limit.unreadable => Failure::Fatal(past_limit),
            missing => Failure::Missing(missing),
        })?;
        Ok((files.id_of_document(&path), bytes))
    }

    /// Passes on what a pointer in the file `from` selects in `file`, and says whether that is anything.
    fn select(
        &self,
        bytes: &[u8],
        file: FileId,
        from: FileId,
        selection: Selection<'_>,
        inner: &mut dyn Handler,
    ) -> Result<bool, Error> {
        // A document points into itself as it is written, and into another once that has its inclusions.
        if file == from {
            let mut including = Including::new(self, file, inner);
            let mut selecting = Selecting::new(selection, &mut including);
            let parsed = parser::parse(bytes, self.options(file), &mut &*self, &mut selecting);
            let found = selecting.outcome(parsed);
            including.failure.map_or(found, Err)
        } else {
            let mut selecting = Selecting::new(selection, inner);
            let parsed = self.parse(bytes, file, &mut selecting);
            selecting.outcome(parsed)
        }
    }

    /// What a pointer in the file `from` sees of `file`: the same events as in [`Inclusions::select`].
    fn tree(&self, bytes: &[u8], file: FileId, from: FileId) -> Result<NumberedTree, Error> {
        let mut tree = NumberedTree::new();
        if file == from {
            parser::parse(bytes, self.options(file), &mut &*self, &mut tree)?;
        } else {
            self.parse(bytes, file, &mut tree)?;
        }
        Ok(tree)
    }
}

/// What becomes of an open element.
enum Treatment {
    Passed,
    /// An `xi:include`, with why it has failed until its fallback is met.
    Include(Option<Error>),
    /// A fallback whose content is passed on.
    Fallback,
    Skipped,
}

/// The handler of one file. It does not pass on breaches of a DTD's rules for how a document is written, since it is
/// the result of inclusion that is validated, and that is written nowhere.
struct Including<'a, 'w, 'f> {
    inclusions: &'a Inclusions<'w, 'f>,
    file: FileId,
    inner: &'a mut dyn Handler,
    open: Vec<Treatment>,
    /// Each `xml:base` in force, as seen from the file, with the depth of its element.
    bases: Vec<(usize, String)>,
    /// The error that has ended the parse, where it stands in an included file or at an earlier tag.
    failure: Option<Error>,
}

impl<'a, 'w, 'f> Including<'a, 'w, 'f> {
    fn new(inclusions: &'a Inclusions<'w, 'f>, file: FileId, inner: &'a mut dyn Handler) -> Self {
        Self { inclusions, file, inner, open: Vec::new(), bases: Vec::new(), failure: None }
    }

    fn resolved(&self, href: &str) -> String {
        self.bases.last().map_or_else(|| href.into(), |base| join(&base.1, href))
    }

    fn include(&mut self, tag: &Tag<'_>, at: At<'_>) -> Result<(), Failure> {
        let href = tag.get("", "href").unwrap_or_default();
        let pointer = tag.get("", "xpointer").or(tag.get("", "fragid"));
        let is_text = match tag.get("", "parse").unwrap_or("xml") {
            "xml" | "application/xml" => false,
            "text" | "text/plain" => true,
            other => Err(at.error(format!("`parse` must be `xml` or `text`, and not `{other}`")))?,
        };
        if href.contains('#') {
            Err(at.error("an `href` cannot have a fragment; use `xpointer`"))?;
        }
        // An empty `href` means this very document, whatever `xml:base` says.
        let href = if href.is_empty() { href.into() } else { self.resolved(href) };
        let (file, bytes) = self.inclusions.fetch(&href, self.file, at)?;
        if is_text {
            return Ok(self.include_text(&bytes, tag, at)?);
        }
        // A file may include another part of itself. Only the same file with the same pointer is a loop.
        let link = (file, pointer.map(String::from));
        if self.inclusions.chain.borrow().contains(&link) {
            Err(at.error(format!("`{href}` includes itself")))?;
        } else if self.inclusions.chain.borrow().len() > DEEPEST_INCLUDE {
            Err(at.error(format!("inclusions nest deeper than the limit of {DEEPEST_INCLUDE}")))?;
        }
        self.inclusions.chain.borrow_mut().push(link);
        let outcome = self.include_markup(&bytes, file, pointer, at);
        self.inclusions.chain.borrow_mut().pop();
        outcome
    }

    fn include_text(&mut self, bytes: &[u8], tag: &Tag<'_>, at: At<'_>) -> Result<(), Error> {
        if tag.get("", "xpointer").is_some() {
            return Err(at.error("text cannot have an `xpointer`"));
        } else if tag.get("", "fragid").is_some() {
            return Err(Error { unreadable: true, ..at.error("a `fragid` for text is not supported") });
        }
        self.inclusions.spend(bytes, at)?;
        let named = |label| Encoding::named(label).ok_or_else(|| at.error(format!("there is no encoding `{label}`")));
        let encoding = tag.get("", "encoding").map(named).transpose()?.or(self.inclusions.options.encoding);
        let text = hedgerow_xml::decode(bytes, encoding)
            .map_err(|(why, _)| Error { advice: why.advice(), ..at.error(format!("in the included text: {why}")) })?;
        self.inner.text(&text, tag.scope, at);
        Ok(())
    }

    fn include_markup(&mut self, bytes: &[u8], file: FileId, pointer: Option<&str>, at: At<'_>) -> Result<(), Failure> {
        let Some(pointer) = pointer else {
            self.inclusions.spend(bytes, at)?;
            return Ok(self.inclusions.parse(bytes, file, self.inner)?);
        };
        let mut first_refusal = None;
        for part in pointer::parts(pointer) {
            self.inclusions.spend(bytes, at)?;
            let found = match part {
                Ok(Pointer::Child(way)) => {
                    Ok(self.inclusions.select(bytes, file, self.file, Selection::Child(&way), self.inner)?)
                }
                Ok(Pointer::Query(query)) => self.include_query(bytes, file, &query, at)?,
                Err(reason) => Err(Refusal::Failed(reason)),
            };
            match found {
                Ok(true) => return Ok(()),
                Ok(false) => {}
                Err(Refusal::Failed(reason)) => first_refusal = first_refusal.or(Some(reason)),
                Err(Refusal::Attribute) => {
                    Err(at.error(format!("the pointer `{pointer}` selects an attribute, which cannot be included")))?;
                }
            }
        }
        Err(match first_refusal {
            // A part that we cannot follow might have selected something, so taking the fallback could be wrong.
            Some(reason) => {
                let message = format!("the pointer `{pointer}` cannot be followed: {reason}");
                Failure::Fatal(Error { unreadable: true, ..at.error(message) })
            }
            None => Failure::Missing(at.error(format!("the pointer `{pointer}` selects nothing"))),
        })
    }

    /// Includes what a path selects, and says whether that is anything.
    fn include_query(
        &mut self,
        bytes: &[u8],
        file: FileId,
        query: &Query,
        at: At<'_>,
    ) -> Result<Result<bool, Refusal>, Error> {
        let tree = self.inclusions.tree(bytes, file, self.file)?;
        let runs = query.select(&tree, &mut self.inclusions.budget.borrow_mut());
        drop(tree);
        for (number, run) in runs.iter().flatten().enumerate() {
            // The caller has counted the file once.
            if number > 0 {
                self.inclusions.spend(bytes, at)?;
            }
            self.inclusions.select(bytes, file, self.file, Selection::Events(run), self.inner)?;
        }
        Ok(runs.map(|runs| !runs.is_empty()))
    }

    /// Whether the content of the innermost open element belongs to the result.
    fn is_passing(&self) -> bool {
        self.failure.is_none() && matches!(self.open.last(), None | Some(Treatment::Passed | Treatment::Fallback))
    }

    /// Decides what becomes of an element that starts, and makes the inclusion if it is one.
    fn treatment(&mut self, tag: &Tag<'_>, at: At<'_>) -> Result<Treatment, String> {
        let own_name = (tag.namespace == XINCLUDE).then_some(tag.local);
        Ok(match (self.open.last_mut(), own_name) {
            (Some(Treatment::Include(missing)), Some("fallback")) => {
                missing.take().map_or(Treatment::Skipped, |_| Treatment::Fallback)
            }
            (Some(Treatment::Include(_)), Some(_)) => Err(format!("`{}` cannot stand in an inclusion", tag.written))?,
            (Some(Treatment::Include(_) | Treatment::Skipped), _) => Treatment::Skipped,
            (_, Some("fallback")) => Err(format!("`{}` must stand in an inclusion", tag.written))?,
            (_, Some("include")) => match self.include(tag, at) {
                Ok(()) => Treatment::Include(None),
                Err(Failure::Missing(why)) => Treatment::Include(Some(why)),
                Err(Failure::Fatal(error)) => Err(self.failure.insert(error).message.clone())?,
            },
            _ => self.inner.start(tag, at).map(|()| Treatment::Passed)?,
        })
    }
}

impl Handler for Including<'_, '_, '_> {
    fn start(&mut self, tag: &Tag<'_>, at: At<'_>) -> Result<(), String> {
        if let Some(failure) = &self.failure {
            return Err(failure.message.clone());
        }
        if let Some(base) = tag.get(XML, "base").map(|base| self.resolved(base)) {
            // Each relative base is appended to the one around it, so nested ones could take quadratic memory.
            if base.len() > LEAST_SIZE {
                self.inclusions.spend(base.as_bytes(), at).map_err(|error| error.message)?;
            }
            self.bases.push((self.open.len(), base));
        }
        self.treatment(tag, at).map(|treatment| self.open.push(treatment))
    }

    fn text(&mut self, text: &str, scope: &Scope, at: At<'_>) {
        if self.is_passing() {
            self.inner.text(text, scope, at);
        }
    }

    fn comment(&mut self, text: &str, at: At<'_>) {
        if self.is_passing() {
            self.inner.comment(text, at);
        }
    }

    fn instruction(&mut self, text: &str, at: At<'_>) {
        if self.is_passing() {
            self.inner.instruction(text, at);
        }
    }

    fn doctype(&mut self, text: &str, dtd: &Dtd, at: At<'_>) {
        if self.file == FileId::MAIN && self.inclusions.chain.borrow().len() == 1 {
            self.inner.doctype(text, dtd, at);
        }
    }

    fn end(&mut self, scope: &Scope, at: At<'_>) {
        match self.open.pop().filter(|_| self.failure.is_none()) {
            Some(Treatment::Passed) => self.inner.end(scope, at),
            // If no fallback has taken the error, it counts now. `end` cannot fail, so the next start tag or the end of
            // the file reports it.
            Some(Treatment::Include(missing)) => self.failure = missing,
            _ => {}
        }
        self.bases.pop_if(|base| base.0 == self.open.len());
    }
}
