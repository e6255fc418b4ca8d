//! The body of the parser: one piece of markup or text after another.

mod entities;

use std::sync::Arc;

use super::position::Window;
use super::tag::TagBuffer;
use super::validity::{Trivia, Validity};
use super::{At, Error, Handler, Scope};
use crate::FileId;
use crate::dtd::{Loader, Outline};
use crate::limits;
use crate::name::{leading_name, skip_space};
use crate::parser::Escape;
use crate::prolog::{Declaration, check_instruction, split_declaration};
use crate::reference::Expansion;

/// How many bytes were read, or `None` if the text ends too early to tell.
type Consumed = Result<Option<usize>, Error>;

/// How many bytes of entity text each byte of the document earns, on top of [`limits::ENTITY_EXPANSION`].
const EXPANSION_PER_BYTE: usize = 10;

/// Whether more text may follow that which is at hand.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Input {
    /// Markup that is cut short waits for more.
    Partial,
    /// Markup that is cut short is an error.
    Complete,
}

/// How far the document has come.
#[derive(PartialEq, PartialOrd)]
enum Stage {
    BeforeDoctype,
    BeforeRoot,
    RootSeen,
}

pub(super) struct Parser<'a, H> {
    handler: &'a mut H,
    loader: &'a mut dyn Loader,
    file: FileId,
    scope: Scope,
    tag: TagBuffer,
    expansion: Expansion,
    stage: Stage,
    in_cdata: bool,
    /// For each open element: where its name starts in `names`, and how many bindings there were before it.
    open: Vec<(usize, usize)>,
    /// The names of the open elements, run together so that an element costs no allocation.
    names: String,
    /// How many elements were open when the current entity began. Those cannot end inside it.
    open_outside_entity: usize,
    /// Whether the document declares a later version than 1.0, as its entities then may too.
    declares_later_version: bool,
    validity: Option<Validity>,
}

impl<'a, H: Handler> Parser<'a, H> {
    pub fn new(handler: &'a mut H, loader: &'a mut dyn Loader, file: FileId, dtd: Option<Arc<Outline>>) -> Self {
        Self {
            handler,
            loader,
            file,
            scope: Scope { given: dtd.clone(), ..Scope::default() },
            tag: TagBuffer::default(),
            expansion: Expansion::new(limits::ENTITY_EXPANSION),
            stage: Stage::BeforeDoctype,
            in_cdata: false,
            open: Vec::new(),
            names: String::new(),
            open_outside_entity: 0,
            declares_later_version: false,
            validity: dtd.map(Validity::new),
        }
    }

    /// Reads as much of the window as can be read, and says how much that was.
    pub fn window(&mut self, window: &Window, input: Input) -> Result<usize, Error> {
        self.expansion.room += EXPANSION_PER_BYTE * window.text.len();
        self.run(&window.text, window.at(0), input)
    }

    /// Checks that the document may end here.
    pub fn finish(&self, at: At<'_>) -> Result<(), Error> {
        match self.open.last() {
            Some(&(start, _)) => Err(at.error(format!("the document ends before `</{}>`", &self.names[start..]))),
            None if self.stage < Stage::RootSeen => Err(at.error("the document has no root element")),
            None => Ok(()),
        }
    }

    /// Reads markup and text from the document or from an entity, and says how many bytes that was.
    fn run(&mut self, text: &str, start: At<'_>, input: Input) -> Result<usize, Error> {
        let mut done = 0;
        while done < text.len() {
            let rest = &text[done..];
            let at = start.plus(done);
            let step = match rest.as_bytes() {
                _ if self.in_cdata => self.cdata(rest, at),
                [b'<', b'/', ..] => self.end_tag(rest, at),
                [b'<', b'!', ..] => self.declaration(rest, at, input),
                [b'<', b'?', ..] => self.instruction(rest, at),
                [b'<', ..] => self.start_tag(rest, at),
                _ if self.open.is_empty() => match rest.len() - skip_space(rest).len() {
                    0 => Err(at.error("text is not allowed outside the root element")),
                    blanks => Ok(Some(blanks)),
                },
                [b'&', ..] => self.reference(rest, at, input),
                [b']', b']', b'>', ..] => Err(at.error("text may not hold `]]>`; write `]]&gt;`")),
                // These may turn out to be the start of `]]>`.
                [b']'] | [b']', b']'] if input == Input::Partial => Ok(None),
                bytes => {
                    // The first byte may be a `]` that is plain text, so the search starts after it.
                    let length = memchr::memchr3(b'<', b'&', b']', &bytes[1..]).map_or(rest.len(), |found| found + 1);
                    if self.validity.is_some() && skip_space(&rest[..length]).is_empty() {
                        self.check_trivia(Trivia::Blanks, at);
                    }
                    self.handler.text(&rest[..length], &self.scope, at);
                    Ok(Some(length))
                }
            };
            match step? {
                Some(length) => done += length,
                None if input == Input::Complete => return Err(at.error("this markup is not closed")),
                None => break,
            }
        }
        Ok(done)
    }

    fn check_trivia(&mut self, trivia: Trivia, at: At<'_>) {
        if let Some(message) = self.validity.as_mut().and_then(|validity| validity.check_trivia(trivia)) {
            self.handler.invalid(message, at);
        }
    }

    fn start_tag(&mut self, text: &str, at: At<'_>) -> Consumed {
        let fault = |(message, offset): (String, usize)| at.plus(offset).error(message);
        let Some(scanned) = self.tag.scan(text, &self.scope, &mut self.expansion).map_err(fault)? else {
            return Ok(None);
        };
        if self.open.is_empty() && std::mem::replace(&mut self.stage, Stage::RootSeen) == Stage::RootSeen {
            return Err(at.error("a document has only one root element"));
        }
        if self.open.len() >= limits::DOCUMENT_NESTING {
            return Err(at.error(format!("elements nest deeper than the limit of {}", limits::DOCUMENT_NESTING)));
        }
        self.open.push((self.names.len(), self.scope.bindings.len()));
        self.names.push_str(scanned.name);
        // This needs the attributes as they are written, so it comes before `resolve` supplies defaults.
        if let Some(validity) = &mut self.validity {
            validity.start(scanned.name, &self.tag, &self.scope, &mut |message| self.handler.invalid(message, at));
        }
        let tag = self.tag.resolve(scanned.name, &mut self.scope).map_err(fault)?;
        self.handler.start(&tag, at).map_err(|message| at.error(message))?;
        if scanned.is_empty {
            self.close(at);
        }
        Ok(Some(scanned.length))
    }

    fn close(&mut self, at: At<'_>) {
        self.handler.end(&self.scope, at);
        if let Some(validity) = &mut self.validity {
            validity.end();
        }
        let (name, bindings) = self.open.pop().expect("only an open element is closed");
        self.names.truncate(name);
        self.scope.bindings.truncate(bindings);
    }

    fn end_tag(&mut self, text: &str, at: At<'_>) -> Consumed {
        let expected = self.open[self.open_outside_entity..].last().map(|open| &self.names[open.0..]);
        // Comparing with the expected name is quicker than scanning one. That is left to the errors.
        let rest = expected.and_then(|name| text[2..].strip_prefix(name)).map(skip_space);
        if let Some(rest) = rest.and_then(|rest| rest.strip_prefix('>')) {
            self.close(at);
            return Ok(Some(text.len() - rest.len()));
        }
        let found = leading_name(&text[2..]);
        match expected {
            _ if skip_space(&text[2 + found.len()..]).is_empty() => Ok(None),
            Some(name) if name == found => Err(at.error("expected `>` to end this tag")),
            Some(name) => Err(at.error(format!("expected `</{name}>`, found `</{found}>`"))),
            None => Err(at.error(format!("`</{found}>` has no start tag"))),
        }
    }

    fn instruction(&mut self, text: &str, at: At<'_>) -> Consumed {
        let Some((body, _)) = text[2..].split_once("?>") else { return Ok(None) };
        match split_declaration(text).filter(|_| at.offset() == 0) {
            Some((settings, _)) => {
                let declaration = Declaration::of_document(settings).map_err(|why| at.error(why))?;
                self.scope.is_standalone = declaration.standalone == Some("yes");
                self.declares_later_version = declaration.version != Some("1.0");
            }
            None => {
                check_instruction(body).map_err(|why| at.error(why))?;
                self.handler.instruction(body, at);
            }
        }
        self.check_trivia(Trivia::Markup, at);
        Ok(Some(body.len() + "<??>".len()))
    }

    /// Reads what starts with `<!`: a comment, the start of a CDATA section, or the DOCTYPE.
    fn declaration(&mut self, text: &str, at: At<'_>, input: Input) -> Consumed {
        if let Some(rest) = text.strip_prefix("<!--") {
            let Some((body, after)) = rest.split_once("--").filter(|parts| !parts.1.is_empty()) else {
                return Ok(None);
            };
            if !after.starts_with('>') {
                return Err(at.plus("<!--".len() + body.len()).error("a comment may not hold `--`"));
            }
            self.check_trivia(Trivia::Markup, at);
            self.handler.comment(body, at);
            Ok(Some(body.len() + "<!---->".len()))
        } else if text.starts_with("<![CDATA[") && !self.open.is_empty() {
            self.check_trivia(Trivia::Escaped, at);
            self.handler.escape(Escape::CdataSection);
            self.in_cdata = true;
            Ok(Some("<![CDATA[".len()))
        } else if text.starts_with("<!DOCTYPE") && self.stage == Stage::BeforeDoctype {
            self.doctype(text, at, input)
        } else if text.len() < "<![CDATA[".len() {
            // It is too short to tell. `<!DOCTYPE` is just as long.
            Ok(None)
        } else {
            Err(at.error("this kind of `<!` is not allowed here"))
        }
    }

    /// Passes on the text of a CDATA section as far as it is at hand, so that a long one need not fit in memory.
    fn cdata(&mut self, text: &str, at: At<'_>) -> Consumed {
        let end = text.find("]]>");
        // Brackets at the end are held back, since they may be the start of `]]>`.
        let body =
            end.map_or_else(|| text.strip_suffix("]]").or(text.strip_suffix(']')).unwrap_or(text), |end| &text[..end]);
        self.handler.text(body, &self.scope, at);
        self.in_cdata = end.is_none();
        Ok(end.map(|end| end + 3).or((!body.is_empty()).then_some(body.len())))
    }
}
