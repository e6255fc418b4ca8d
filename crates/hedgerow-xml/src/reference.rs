//! Character and entity references, and the bookkeeping that keeps their expansion finite.

use crate::dtd::{Entities, Replacement};
use crate::name::leading_name;
use crate::{is_xml_char, limits};

/// What each expansion is charged beyond its text. Even an empty entity takes time, and must use up the limit.
const COST_OF_AN_ENTITY: usize = 32;

/// What stands between `&` and `;`.
pub(crate) enum Reference<'a> {
    Character(char),
    /// One of the five entities that need no declaration, such as `&lt;`.
    Predefined(char),
    Entity(&'a str),
}

/// The reference at the start of the text, which must be a `&`, and its length.
pub(crate) fn reference(text: &str) -> Result<(Reference<'_>, usize), String> {
    let body = match text[1..].strip_prefix('#') {
        Some(digits) => &text[1..2 + digits.bytes().take_while(u8::is_ascii_alphanumeric).count()],
        None => leading_name(&text[1..]),
    };
    if body.is_empty() || !text[1 + body.len()..].starts_with(';') {
        return Err("a `&` must start a reference; write `&amp;` for the character itself".into());
    }
    let reference = match body {
        "lt" => Reference::Predefined('<'),
        "gt" => Reference::Predefined('>'),
        "amp" => Reference::Predefined('&'),
        "quot" => Reference::Predefined('"'),
        "apos" => Reference::Predefined('\''),
        _ if body.starts_with('#') => {
            let code = body.strip_prefix("#x").map_or_else(|| body[1..].parse(), |hex| u32::from_str_radix(hex, 16));
            let character = code.ok().and_then(char::from_u32).filter(|&character| is_xml_char(character));
            Reference::Character(character.ok_or_else(|| format!("`&{body};` is not a character that XML allows"))?)
        }
        _ => Reference::Entity(body),
    };
    Ok((reference, body.len() + 2))
}

/// The entities that are being expanded, and the room that is left for their text.
pub(crate) struct Expansion {
    open: Vec<String>,
    limit: usize,
    /// How many more bytes entities may expand to.
    pub room: usize,
}

impl Expansion {
    pub fn new(limit: usize) -> Self {
        Self { open: Vec::new(), limit, room: limit }
    }

    /// Begins to expand an entity whose text has `size` bytes, unless it is circular or passes a limit.
    pub fn enter(&mut self, name: &str, size: usize) -> Result<(), String> {
        if let Some(first) = self.open.iter().position(|open| open == name) {
            return Err(format!("the entity `{name}` refers to itself: {} -> {name}", self.open[first..].join(" -> ")));
        }
        if self.open.len() >= limits::ENTITY_DEPTH {
            return Err(format!("entities nest deeper than the limit of {}", limits::ENTITY_DEPTH));
        }
        let room = self.room.checked_sub(size + COST_OF_AN_ENTITY);
        self.room = room.ok_or_else(|| format!("entity expansion exceeds the limit of {} MiB", self.limit >> 20))?;
        self.open.push(name.into());
        Ok(())
    }

    /// Ends the innermost expansion.
    pub fn leave(&mut self) {
        self.open.pop().expect("an entity is being expanded");
    }

    /// Appends the normalized value of an attribute, as section 3.3.3 of XML 1.0 defines it for CDATA.
    pub fn attribute_value(&mut self, mut raw: &str, entities: &Entities, value: &mut String) -> Result<(), String> {
        while let Some(at) = raw.bytes().position(|byte| matches!(byte, b'&' | b'<' | b'\t' | b'\n' | b'\r')) {
            value.push_str(&raw[..at]);
            let (found, length) = match raw.as_bytes()[at] {
                b'<' => return Err("an attribute value may not hold `<`; write `&lt;`".into()),
                b'&' => reference(&raw[at..])?,
                // A literal tab or line end becomes a space. One that is written as a reference stays what it is.
                _ => (Reference::Character(' '), 1),
            };
            match found {
                Reference::Character(character) | Reference::Predefined(character) => value.push(character),
                Reference::Entity(name) => match entities.get(name).map(|entity| &entity.replacement) {
                    Some(Replacement::Text(text)) => {
                        self.enter(name, text.len())?;
                        self.attribute_value(text, entities, value)?;
                        self.leave();
                    }
                    Some(_) => return Err(format!("an attribute value may not refer to the external entity `{name}`")),
                    None => return Err(format!("the entity `{name}` is not declared")),
                },
            }
            raw = &raw[at + length..];
        }
        value.push_str(raw);
        Ok(())
    }
}
