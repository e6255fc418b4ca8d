//! Walks a DTD's text through its parameter entities and conditional sections.

mod declare;

use std::sync::Arc;

use super::declaration;
use super::flat::Flat;
use super::{Dtd, Entity, FileOffset, Loader, Problem, Replacement, validity};
use crate::FileId;
use crate::limits;
use crate::name::{leading_name, skip_space};
use crate::prolog::{self, check_comment, check_instruction, split_declaration};
use crate::reference::Expansion;

/// How many breaches of well-formedness, and how many of validity, are recorded. Each new one is compared with all
/// before.
const MOST_PROBLEMS: usize = 100;
const NOT_IN_SUBSET: &str = "in the internal subset, a parameter entity can stand only between declarations";

/// Text that is being read: a file, or an entity.
struct Frame {
    text: Arc<str>,
    /// The offset in `text` up to which it has been read.
    at: usize,
    /// The file's start, or for an internal entity, its declaration.
    origin: FileOffset,
    is_file: bool,
    /// The name of the parameter entity. It is empty for the outermost frame.
    entity: Arc<str>,
    /// Where its text starts in the current declaration.
    flat_start: usize,
    /// A number that no other frame of the stack has had. XML wants markup to end in the entity in which it starts.
    serial: usize,
}

struct Scanner<'a> {
    frame: Frame,
    /// The frames that wait for the current one to end, outermost first.
    outer: Vec<Frame>,
    dtd: Dtd,
    loader: &'a mut dyn Loader,
    expansion: Expansion,
    /// The comments since the last declaration.
    comments: Vec<String>,
    frames_opened: usize,
    /// Whether the outermost frame is a document, of which the internal subset is being read.
    is_in_doctype: bool,
}

/// Adds a problem, unless it is known. An entity that is used often would repeat its problems.
fn record(problems: &mut Vec<Problem>, place: FileOffset, message: impl Into<String>) {
    let message = message.into();
    if problems.len() < MOST_PROBLEMS && problems.iter().all(|old| old.place != place || old.message != message) {
        problems.push(Problem::new(place, message));
    }
}

/// Reads an external DTD, the text of file number `file`.
pub fn read(text: Arc<str>, file: FileId, loader: &mut dyn Loader) -> Result<Dtd, Problem> {
    let mut scanner = Scanner::new(Frame::of_entity("".into(), FileOffset::default()), loader);
    scanner.frame = scanner.file(text, file);
    scanner.declarations()?;
    Ok(scanner.finish())
}

/// Reads the DOCTYPE of a document, with both its subsets. `None` if the text does not start as such a document does.
pub fn read_doctype_of(text: Arc<str>, file: FileId, loader: &mut dyn Loader) -> Option<Result<Dtd, Problem>> {
    let mut rest = skip_space(&text);
    // Only the XML declaration, instructions and comments can come before it.
    while !rest.starts_with("<!DOCTYPE") {
        let end = [("<?", "?>"), ("<!--", "-->")].into_iter().find(|ends| rest.starts_with(ends.0))?.1;
        rest = skip_space(rest.split_once(end)?.1);
    }
    let offset = text.len() - rest.len();
    Some(read_doctype(text, FileOffset { file, offset }, loader).map(|(dtd, _)| dtd))
}

/// Reads the DOCTYPE at `start`, and gives the offset after it.
pub(crate) fn read_doctype(
    text: Arc<str>,
    start: FileOffset,
    loader: &mut dyn Loader,
) -> Result<(Dtd, usize), Problem> {
    let mut scanner = Scanner::new(Frame::of_file(text.clone(), start), loader);
    scanner.is_in_doctype = true;
    scanner.frame.at = start.offset + "<!DOCTYPE".len();
    if !scanner.rest().starts_with(|character| character <= ' ') {
        scanner.malformed(start, "there must be a space after `<!DOCTYPE`");
    }
    scanner.skip_space();
    let root = leading_name(&text[scanner.frame.at..]);
    if root.is_empty() {
        return Err(scanner.problem("expected the name of the root element"));
    }
    let rest = skip_space(&text[scanner.frame.at + root.len()..]);
    scanner.dtd.root = Some(root.into());
    let (rest, external) =
        declaration::external_id(rest).map_or((rest, None), |(rest, id)| (skip_space(rest), Some(id)));
    scanner.frame.at = text.len() - rest.len();
    if scanner.eat("[") {
        scanner.declarations()?;
        scanner.skip_space();
    }
    if !scanner.eat(">") {
        return Err(scanner.problem("expected `>` to end the DOCTYPE"));
    }
    // The external subset comes after the internal one, so that the document's own declarations are the binding ones.
    let end = scanner.frame.at;
    scanner.is_in_doctype = false;
    if external.as_ref().is_some_and(|id| id.system.is_none()) {
        scanner.malformed(start, "a system identifier must follow the public one");
    } else if let Some(id) = external {
        let id = scanner.checked(id, start);
        match scanner.loader.load(&id, start.file, start)? {
            Some((file, text)) => {
                scanner.frame = scanner.file(text, file);
                scanner.declarations()?;
            }
            None => scanner.dtd.unread = scanner.dtd.unread.take().or(id.system),
        }
    }
    Ok((scanner.finish(), end))
}

impl Frame {
    fn of_file(text: Arc<str>, origin: FileOffset) -> Frame {
        Frame { text, at: 0, origin, is_file: true, entity: "".into(), flat_start: 0, serial: 0 }
    }

    /// The replacement text of an internal entity.
    fn of_entity(text: Arc<str>, declared_at: FileOffset) -> Frame {
        Frame { is_file: false, ..Frame::of_file(text, declared_at) }
    }
}

/// Whether every group that the text opens or closes lies wholly in it.
fn is_balanced(text: &str) -> bool {
    let step = |depth: usize, byte| match byte {
        b'(' => Some(depth + 1),
        b')' => depth.checked_sub(1),
        _ => Some(depth),
    };
    text.bytes().try_fold(0, step) == Some(0)
}

/// The name in the `%name;` that the text starts with.
fn parameter_reference(text: &str) -> Option<&str> {
    let name = leading_name(text.strip_prefix('%')?);
    (!name.is_empty() && text[1 + name.len()..].starts_with(';')).then_some(name)
}

impl<'a> Scanner<'a> {
    fn new(frame: Frame, loader: &'a mut dyn Loader) -> Self {
        let expansion = Expansion::new(limits::DTD_EXPANSION);
        Self {
            frame,
            outer: Vec::new(),
            dtd: Dtd::default(),
            loader,
            expansion,
            comments: Vec::new(),
            frames_opened: 0,
            is_in_doctype: false,
        }
    }

    fn finish(mut self) -> Dtd {
        self.dtd.comments.closing = std::mem::take(&mut self.comments);
        let found = validity::check(&self.dtd);
        found.into_iter().for_each(|problem| record(&mut self.dtd.invalid, problem.place, problem.message));
        self.dtd
    }

    fn malformed(&mut self, place: FileOffset, message: impl Into<String>) {
        record(&mut self.dtd.malformed, place, message);
    }

    /// Records markup as ill-formed if it failed its check.
    fn malformed_unless<T>(&mut self, place: FileOffset, check: Result<T, String>) {
        if let Err(why) = check {
            self.malformed(place, why);
        }
    }

    fn invalid(&mut self, place: FileOffset, message: impl Into<String>) {
        record(&mut self.dtd.invalid, place, message);
    }

    /// Whether this is the document's own text, and not that of a parameter entity or of the external subset.
    fn is_in_internal_subset(&self) -> bool {
        self.is_in_doctype && self.outer.is_empty()
    }

    /// A frame for an external entity, past its text declaration.
    fn file(&mut self, text: Arc<str>, file: FileId) -> Frame {
        let mut frame = Frame::of_file(text.clone(), FileOffset { file, offset: 0 });
        if let Some((body, rest)) = split_declaration(&text) {
            frame.at = text.len() - rest.len();
            self.malformed_unless(frame.origin, prolog::Declaration::of_entity(body));
        }
        frame
    }

    fn rest(&self) -> &str {
        &self.frame.text[self.frame.at..]
    }

    fn place(&self) -> FileOffset {
        if self.frame.is_file { FileOffset { offset: self.frame.at, ..self.frame.origin } } else { self.frame.origin }
    }

    fn problem(&self, message: impl Into<String>) -> Problem {
        Problem::new(self.place(), message.into())
    }

    fn skip_space(&mut self) {
        self.frame.at = self.frame.text.len() - skip_space(self.rest()).len();
    }

    fn eat(&mut self, token: &str) -> bool {
        let found = self.rest().starts_with(token);
        self.frame.at += if found { token.len() } else { 0 };
        found
    }

    /// Reads up to and with `end`, and gives what came before that.
    fn take_through(&mut self, end: &str) -> Result<String, Problem> {
        let body = self.rest().split_once(end).ok_or_else(|| self.problem(format!("`{end}` is missing")))?.0.to_owned();
        self.frame.at += body.len() + end.len();
        Ok(body)
    }

    /// The text of a parameter entity, entered in the expansion record. An absent one reads as empty.
    fn open(&mut self, name: &str, place: FileOffset) -> Result<Frame, Problem> {
        let problem = |message| Problem::new(place, message);

        let frame = match self.dtd.parameters.get(name) {
            Some(Entity { replacement: Replacement::Text(text), place, .. }) => Frame::of_entity(text.clone(), *place),
            Some(Entity {
                replacement: Replacement::External(id) | Replacement::Unparsed(id, _),
                place: declared,
                ..
            }) => {
                let loaded = self.loader.load(id, declared.file, place)?;
                self.dtd.unread = self.dtd.unread.take().or(id.system.clone().filter(|_| loaded.is_none()));
                loaded.map_or_else(|| Frame::of_entity("".into(), place), |(file, text)| self.file(text, file))
            }
            None => {
                let message = format!("the parameter entity `%{name};` is not declared, and is read as empty");
                // A part that was not read may declare it. Otherwise each name is reported once.
                if self.dtd.unread.is_none() && self.dtd.invalid.iter().all(|old| old.message != message) {
                    self.invalid(place, message);
                }
                Frame::of_entity("".into(), place)
            }
        };
        self.expansion.enter(name, frame.text.len()).map_err(problem)?;
        self.frames_opened += 1;
        Ok(Frame { entity: name.into(), serial: self.frames_opened, ..frame })
    }

    /// Steps into the parameter entity that is referred to here, and says whether one is. Its text will start at
    /// `flat_start` in the current declaration.
    fn enter(&mut self, flat_start: usize) -> Result<bool, Problem> {
        let text = self.frame.text.clone();
        let Some(name) = parameter_reference(&text[self.frame.at..]) else { return Ok(false) };
        let frame = Frame { flat_start, ..self.open(name, self.place())? };
        self.frame.at += name.len() + 2;
        self.outer.push(std::mem::replace(&mut self.frame, frame));
        Ok(true)
    }

    /// Returns to the text that referred to the current entity, and gives the frame that has ended. `None` in the
    /// outermost.
    fn leave(&mut self) -> Option<Frame> {
        let outer = self.outer.pop()?;
        self.expansion.leave();
        Some(std::mem::replace(&mut self.frame, outer))
    }

    /// Reads declarations up to the end of the outermost frame, or to the `]` that ends the internal subset.
    fn declarations(&mut self) -> Result<(), Problem> {
        // The place and the frame of each INCLUDE section that is open.
        let mut sections = Vec::new();
        loop {
            self.skip_space();
            let place = self.place();
            let serial = self.frame.serial;
            if self.rest().is_empty() {
                if self.leave().is_some() {
                    continue;
                }
                return match sections.pop() {
                    Some((place, _)) => Err(Problem::new(place, "this conditional section is not closed")),
                    None if self.is_in_doctype => Err(self.problem("`]` is missing at the end of the internal subset")),
                    None => Ok(()),
                };
            } else if self.eat("<!--") {
                let comment = self.take_through("-->")?;
                self.malformed_unless(place, check_comment(&comment));
                self.comments.push(comment);
            } else if self.eat("<?") {
                let body = self.take_through("?>")?;
                self.malformed_unless(place, check_instruction(&body));
            } else if self.eat("<![") {
                if self.is_in_internal_subset() {
                    self.malformed(place, "the internal subset cannot have a conditional section");
                }
                // The keyword is most often a parameter entity.
                match self.flatten(b'[')?.text.trim_end_matches('[').trim() {
                    "INCLUDE" => sections.push((place, serial)),
                    "IGNORE" => self.skip_section(place)?,
                    other => {
                        return Err(Problem::new(place, format!("expected INCLUDE or IGNORE, found `{other}`")));
                    }
                }
            } else if !sections.is_empty() && self.eat("]]>") {
                if let Some((start, _)) = sections.pop().filter(|section| section.1 != serial) {
                    self.invalid(start, "this conditional section starts in one entity and ends in another");
                }
            } else if self.is_in_internal_subset() && self.eat("]") {
                return Ok(());
            } else if self.rest().starts_with("<!") {
                let flat = self.flatten(b'>')?;
                let declaration = declaration::parse(&flat)?;
                flat.malformed.take().into_iter().for_each(|problem| self.malformed(problem.place, problem.message));
                self.declare(declaration, place)?;
            } else if !self.enter(0)? {
                return Err(self.problem("expected a declaration, a comment or a parameter entity"));
            }
        }
    }

    /// Skips the rest of an IGNORE section. Nothing in it has a meaning but the brackets of nested sections.
    fn skip_section(&mut self, place: FileOffset) -> Result<(), Problem> {
        let mut depth = 1;
        while depth > 0 {
            let skipped = self.take_through("]]>").map_err(|problem| Problem { place, ..problem })?;
            depth = depth + skipped.matches("<![").count() - 1;
        }
        // The comments before the section were about what it holds, and not about the next declaration.
        self.comments.clear();
        Ok(())
    }

    /// The text up to and with `end`, with parameter entities expanded outside quotes.
    fn flatten(&mut self, end: u8) -> Result<Flat, Problem> {
        let mut flat = Flat::default();
        let start = self.place();
        let serial = self.frame.serial;
        let is_in_subset = self.is_in_internal_subset();
        let mut has_left_first_entity = false;
        let unclosed = |what: &str| Problem::new(start, format!("{what} is not closed"));
        loop {
            // Copy up to the next byte that matters. A literal is copied whole, since `%` and `end` are plain text in
            // it.
            let rest = self.rest();
            let stop = rest.bytes().position(|byte| byte == end || matches!(byte, b'%' | b'"' | b'\''));
            let length = match stop.map(|at| (at, rest.as_bytes()[at])) {
                None => rest.len(),
                Some((at, b'%')) => at,
                Some((at, byte)) if byte == end => at + 1,
                // An apostrophe in an SGML comment is no quote; stop, so that the comment gets its message.
                Some((at, _)) if rest[..at].contains(" -- ") => {
                    flat.push(&rest[..at], self.place(), self.frame.is_file);
                    return Ok(flat);
                }
                Some((at, quote)) => {
                    at + 2
                        + rest[at + 1..].find(quote as char).ok_or_else(|| unclosed("a quote in this declaration"))?
                }
            };
            let stop = stop.map(|at| rest.as_bytes()[at]);
            flat.push(&rest[..length], self.place(), self.frame.is_file);
            self.frame.at += length;
            match stop {
                None => {
                    // The text of an entity has run out in the middle of the declaration.
                    let frame = self.leave().ok_or_else(|| unclosed("this declaration"))?;
                    let entity_start = frame.flat_start.min(flat.text.len());
                    if frame.serial == serial {
                        has_left_first_entity = true;
                        self.malformed(start, "a declaration that starts in a parameter entity must end in it");
                    } else if flat.text.starts_with("<!ELEMENT") && !is_balanced(&flat.text[entity_start..]) {
                        self.invalid(start, format!("the parentheses of `%{};` do not pair up", frame.entity));
                    }
                    flat.end_entity(frame.entity, entity_start, &self.dtd.parameters);
                }
                Some(b'%') if self.enter(flat.text.len())? => {
                    if is_in_subset {
                        self.malformed(start, NOT_IN_SUBSET);
                    }
                    // XML puts a space before and after the text of a parameter entity, so that it cannot form part of
                    // a token.
                    flat.text.push(' ');
                }
                Some(b'%') => {
                    // It is no reference, but for instance the `%` of `<!ENTITY % name`.
                    flat.text.push('%');
                    self.frame.at += 1;
                }
                Some(byte) if byte == end => {
                    if self.frame.serial != serial && !has_left_first_entity {
                        self.invalid(start, "this markup starts in one entity and ends in another");
                    }
                    // An entity that runs on past this declaration starts the next one.
                    self.outer.iter_mut().chain([&mut self.frame]).for_each(|frame| frame.flat_start = 0);
                    return Ok(flat);
                }
                Some(_) => {}
            }
        }
    }
}
