//! Walks a DTD's text through its parameter entities and conditional sections, and records its declarations.

use std::sync::Arc;

use super::declaration::{self, Declaration, EntityValue};
use super::flat::Flat;
use super::{AttributeType, Attributes, Dtd, Entity, Loader, Place, Presence, Problem, Replacement};
use crate::limits;
use crate::name::{leading_name, skip_space};
use crate::reference::{Expansion, Reference, reference};

/// Text that is being read: a file, or an entity.
struct Frame {
    text: Arc<str>,
    at: usize,
    /// The file's start, or for an internal entity, its declaration.
    origin: Place,
    is_file: bool,
    entity: Arc<str>,
    /// Where its text starts in the current declaration.
    flat_start: usize,
}

struct Scanner<'a> {
    frame: Frame,
    outer: Vec<Frame>,
    dtd: Dtd,
    loader: &'a mut dyn Loader,
    expansion: Expansion,
    comments: Vec<String>,
}

/// Reads an external DTD, the text of file number `file`.
pub fn read(text: Arc<str>, file: u32, loader: &mut dyn Loader) -> Result<Dtd, Problem> {
    let mut scanner = Scanner::new(Frame::file(text, file), loader);
    scanner.declarations(false)?;
    Ok(scanner.dtd)
}

/// Reads the DOCTYPE of a document, with both its subsets. `None` if the text does not start as such a document does.
pub fn read_doctype_of(text: Arc<str>, file: u32, loader: &mut dyn Loader) -> Option<Result<Dtd, Problem>> {
    let mut rest = skip_space(&text);
    while !rest.starts_with("<!DOCTYPE") {
        let end = [("<?", "?>"), ("<!--", "-->")].into_iter().find(|ends| rest.starts_with(ends.0))?.1;
        rest = skip_space(rest.split_once(end)?.1);
    }
    let offset = text.len() - rest.len();
    Some(read_doctype(text, Place { file, offset }, loader).map(|(dtd, _)| dtd))
}

/// Reads the DOCTYPE at `start`, and gives the offset after it.
pub(crate) fn read_doctype(text: Arc<str>, start: Place, loader: &mut dyn Loader) -> Result<(Dtd, usize), Problem> {
    let mut scanner =
        Scanner::new(Frame { at: start.offset + "<!DOCTYPE".len(), ..Frame::file(text.clone(), start.file) }, loader);
    scanner.skip_space();
    let root = leading_name(scanner.rest());
    if root.is_empty() {
        return Err(scanner.problem("expected the name of the root element"));
    }
    let rest = skip_space(&text[scanner.frame.at + root.len()..]);
    let (rest, external) =
        declaration::external_id(rest).map_or((rest, None), |(rest, id)| (skip_space(rest), Some(id)));
    scanner.frame.at = text.len() - rest.len();
    if scanner.eat("[") {
        scanner.declarations(true)?;
        scanner.skip_space();
    }
    if !scanner.eat(">") {
        return Err(scanner.problem("expected `>` to end the DOCTYPE"));
    }
    let end = scanner.frame.at;
    if let Some(id) = external.filter(|id| id.system.is_some()) {
        match scanner.loader.load(&id, start.file, start).map_err(|message| Problem { message, place: start })? {
            Some((file, text)) => {
                scanner.frame = Frame::file(text, file);
                scanner.declarations(false)?;
            }
            None => scanner.dtd.incomplete = true,
        }
    }
    Ok((scanner.dtd, end))
}

/// The text of an external entity, less its `<?xml ... ?>`.
pub(crate) fn after_text_declaration(text: &str) -> &str {
    let declared = text.strip_prefix("<?xml").filter(|rest| rest.starts_with(|character| character <= ' '));
    declared.and_then(|rest| rest.split_once("?>")).map_or(text, |parts| parts.1)
}

impl Frame {
    fn file(text: Arc<str>, file: u32) -> Frame {
        let at = text.len() - after_text_declaration(&text).len();
        Frame { text, at, origin: Place { file, offset: 0 }, is_file: true, entity: "".into(), flat_start: 0 }
    }
}

/// The name in the `%name;` that the text starts with.
fn parameter_reference(text: &str) -> Option<&str> {
    let name = leading_name(text.strip_prefix('%')?);
    (!name.is_empty() && text[1 + name.len()..].starts_with(';')).then_some(name)
}

impl<'a> Scanner<'a> {
    fn new(frame: Frame, loader: &'a mut dyn Loader) -> Self {
        let expansion = Expansion::new(limits::DTD_EXPANSION);
        Self { frame, outer: Vec::new(), dtd: Dtd::default(), loader, expansion, comments: Vec::new() }
    }

    fn rest(&self) -> &str {
        &self.frame.text[self.frame.at..]
    }

    fn place(&self) -> Place {
        if self.frame.is_file { Place { offset: self.frame.at, ..self.frame.origin } } else { self.frame.origin }
    }

    fn problem(&self, message: impl Into<String>) -> Problem {
        Problem { message: message.into(), place: self.place() }
    }

    fn skip_space(&mut self) {
        self.frame.at = self.frame.text.len() - skip_space(self.rest()).len();
    }

    fn eat(&mut self, token: &str) -> bool {
        let found = self.rest().starts_with(token);
        self.frame.at += if found { token.len() } else { 0 };
        found
    }

    fn take_through(&mut self, end: &str) -> Result<String, Problem> {
        let body = self.rest().split_once(end).ok_or_else(|| self.problem(format!("`{end}` is missing")))?.0.to_owned();
        self.frame.at += body.len() + end.len();
        Ok(body)
    }

    /// The text of a parameter entity, entered in the expansion record. An absent one reads as empty.
    fn open(&mut self, name: &str, place: Place) -> Result<Frame, Problem> {
        let problem = |message| Problem { message, place };
        let internal = |text: Arc<str>, origin| Frame { at: 0, origin, is_file: false, ..Frame::file(text, 0) };
        let frame = match self.dtd.parameters.get(name) {
            Some(Entity { replacement: Replacement::Text(text), place, .. }) => internal(text.clone(), *place),
            Some(Entity {
                replacement: Replacement::External(id) | Replacement::Unparsed(id, _),
                place: declared,
                ..
            }) => {
                let loaded = self.loader.load(id, declared.file, place).map_err(problem)?;
                self.dtd.incomplete |= loaded.is_none();
                loaded.map_or_else(|| internal("".into(), place), |(file, text)| Frame::file(text, file))
            }
            None => {
                let warning = problem(format!("the parameter entity `%{name};` is not declared, and is read as empty"));
                if self.dtd.warnings.len() < 100 && self.dtd.warnings.iter().all(|old| old.message != warning.message) {
                    self.dtd.warnings.push(warning);
                }
                internal("".into(), place)
            }
        };
        self.expansion.enter(name, frame.text.len()).map_err(problem)?;
        Ok(Frame { entity: name.into(), ..frame })
    }

    /// Steps into the entity that is referred to here, if one is.
    fn enter(&mut self, flat_start: usize) -> Result<bool, Problem> {
        let text = self.frame.text.clone();
        let Some(name) = parameter_reference(&text[self.frame.at..]) else { return Ok(false) };
        let frame = Frame { flat_start, ..self.open(name, self.place())? };
        self.frame.at += name.len() + 2;
        self.outer.push(std::mem::replace(&mut self.frame, frame));
        Ok(true)
    }

    fn leave(&mut self) -> Option<Frame> {
        let outer = self.outer.pop()?;
        self.expansion.leave();
        Some(std::mem::replace(&mut self.frame, outer))
    }

    fn declarations(&mut self, internal: bool) -> Result<(), Problem> {
        let mut sections = Vec::new();
        loop {
            self.skip_space();
            let place = self.place();
            if self.rest().is_empty() {
                if self.leave().is_some() {
                    continue;
                }
                return match sections.pop() {
                    Some(place) => Err(Problem { message: "this conditional section is not closed".into(), place }),
                    None if internal => Err(self.problem("`]` is missing at the end of the internal subset")),
                    None => Ok(()),
                };
            } else if self.eat("<!--") {
                let comment = self.take_through("-->")?;
                self.comments.push(comment);
            } else if self.eat("<?") {
                self.take_through("?>")?;
            } else if self.eat("<![") {
                match self.flatten(b'[')?.text.trim_end_matches('[').trim() {
                    "INCLUDE" => sections.push(place),
                    "IGNORE" => self.skip_section(place)?,
                    other => {
                        return Err(Problem { message: format!("expected INCLUDE or IGNORE, found `{other}`"), place });
                    }
                }
            } else if !sections.is_empty() && self.eat("]]>") {
                sections.pop();
            } else if internal && self.outer.is_empty() && self.eat("]") {
                return Ok(());
            } else if self.rest().starts_with("<!") {
                let flat = self.flatten(b'>')?;
                self.declare(declaration::parse(&flat)?, place)?;
            } else if !self.enter(0)? {
                return Err(self.problem("expected a declaration, a comment or a parameter entity"));
            }
        }
    }

    fn skip_section(&mut self, place: Place) -> Result<(), Problem> {
        let mut depth = 1;
        while depth > 0 {
            let skipped = self.take_through("]]>").map_err(|problem| Problem { place, ..problem })?;
            depth = depth + skipped.matches("<![").count() - 1;
        }
        self.comments.clear();
        Ok(())
    }

    /// The text up to and with `end`, with parameter entities expanded outside quotes.
    fn flatten(&mut self, end: u8) -> Result<Flat, Problem> {
        let (mut flat, start) = (Flat::default(), self.place());
        let unclosed = |what: &str| Problem { message: format!("{what} is not closed"), place: start };
        loop {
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
                    let frame = self.leave().ok_or_else(|| unclosed("this declaration"))?;
                    flat.end_entity(frame.entity, frame.flat_start.min(flat.text.len()));
                    flat.text.push(' ');
                }
                Some(b'%') if self.enter(flat.text.len())? => flat.text.push(' '),
                Some(b'%') => {
                    flat.text.push('%');
                    self.frame.at += 1;
                }
                Some(byte) if byte == end => {
                    // An entity that runs on past this declaration starts the next one.
                    self.outer.iter_mut().chain([&mut self.frame]).for_each(|frame| frame.flat_start = 0);
                    return Ok(flat);
                }
                Some(_) => {}
            }
        }
    }

    fn entity_value(&mut self, mut literal: &str, place: Place, value: &mut String) -> Result<(), Problem> {
        while let Some(at) = memchr::memchr2(b'%', b'&', literal.as_bytes()) {
            value.push_str(&literal[..at]);
            literal = &literal[at..];
            let mut length = 1;
            if let Some(name) = parameter_reference(literal) {
                let frame = self.open(name, place)?;
                self.entity_value(&frame.text[frame.at..], place, value)?;
                self.expansion.leave();
                length = name.len() + 2;
            } else if literal.starts_with("&#") {
                let found = reference(literal).map_err(|message| Problem { message, place })?;
                if let Reference::Character(character) = found.0 {
                    value.push(character);
                }
                length = found.1;
            } else {
                value.push_str(&literal[..1]);
            }
            literal = &literal[length..];
        }
        value.push_str(literal);
        Ok(())
    }

    fn normalize_defaults(&mut self, list: &mut [Attributes]) -> Result<(), Problem> {
        for part in list {
            let definition = match part {
                Attributes::One(definition) => definition,
                Attributes::Named(_, parts) => {
                    self.normalize_defaults(parts)?;
                    continue;
                }
            };
            if let Presence::Default(value) | Presence::Fixed(value) = &mut definition.presence {
                let (raw, place) = (std::mem::take(value), definition.place);
                self.expansion
                    .attribute_value(&raw, &self.dtd.entities, value)
                    .map_err(|message| Problem { message, place })?;
                if definition.kind != AttributeType::Keyword("CDATA") {
                    *value = value.split_ascii_whitespace().collect::<Vec<_>>().join(" ");
                }
            }
        }
        Ok(())
    }

    fn declare(&mut self, declaration: Declaration<'_>, place: Place) -> Result<(), Problem> {
        let comments = std::mem::take(&mut self.comments);
        match declaration {
            Declaration::Element(name, model) => {
                let element = self.dtd.elements.entry(name.into()).or_default();
                if element.model.is_some() {
                    let message = format!("the element `{name}` is declared again; the first declaration counts");
                    self.dtd.warnings.push(Problem { message, place });
                } else {
                    (element.model, element.place) = (Some(model), place);
                    element.comments.extend(comments);
                }
            }
            Declaration::Attributes(name, mut list) => {
                self.normalize_defaults(&mut list)?;
                let element = self.dtd.elements.entry(name.into()).or_default();
                element.attributes.extend(list);
                element.comments.extend(comments);
            }
            Declaration::Entity { name, parameter, value } => {
                if (if parameter { &self.dtd.parameters } else { &self.dtd.entities }).contains_key(name) {
                    return Ok(());
                }
                let replacement = match value {
                    EntityValue::External(id, None) => Replacement::External(id),
                    EntityValue::External(id, Some(notation)) => Replacement::Unparsed(id, notation.into()),
                    EntityValue::Literal(literal) => {
                        let mut value = String::new();
                        self.entity_value(literal, place, &mut value)?;
                        Replacement::Text(value.into())
                    }
                };
                let entities = if parameter { &mut self.dtd.parameters } else { &mut self.dtd.entities };
                entities.insert(name.into(), Entity { replacement, place, comments });
            }
            Declaration::Notation(name, id) => _ = self.dtd.notations.entry(name.into()).or_insert(id),
        }
        Ok(())
    }
}
