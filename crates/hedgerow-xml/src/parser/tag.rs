//! Start tags: their attributes, defaults and namespace declarations.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::Scope;
use crate::dtd::{AttributeDefinition, AttributeType, declared_prefix};
use crate::is_nc_name;
use crate::name::{collapse_spaces, leading_name, skip_space};
use crate::reference::Expansion;

const PREFIX_IS_CHECKED: &str = "a tag with an undeclared prefix is refused";
/// Up to this many attributes, comparing all pairs is quicker than hashing.
const FEW_ATTRIBUTES: usize = 8;

/// A start tag.
pub struct Tag<'a> {
    /// The name as written.
    pub written: &'a str,
    /// The namespace, or `""`.
    pub namespace: &'a str,
    /// The local name.
    pub local: &'a str,
    buffer: &'a TagBuffer,
    /// The declarations in force, with the tag's own.
    pub scope: &'a Scope,
}

/// An attribute that is not a namespace declaration.
pub struct TagAttribute<'a> {
    /// The name as written.
    pub written: &'a str,
    /// The namespace, or `""`.
    pub namespace: &'a str,
    /// The local name.
    pub local: &'a str,
    /// The normalized value.
    pub value: &'a str,
    /// How many bytes after the tag's start it stands; 0 if the DTD has supplied it.
    pub offset: usize,
}

impl Tag<'_> {
    /// The value of an attribute.
    pub fn get(&self, namespace: &str, local: &str) -> Option<&str> {
        self.attributes().find(|one| one.local == local && one.namespace == namespace).map(|one| one.value)
    }

    /// The attributes, in order.
    pub fn attributes(&self) -> impl Iterator<Item = TagAttribute<'_>> {
        self.buffer.slots.iter().map(|slot| {
            let written = &self.buffer.text[slot.name.clone()];
            let (prefix, local) = split(written);
            let namespace = if prefix.is_empty() { "" } else { self.scope.namespace(prefix).expect(PREFIX_IS_CHECKED) };
            TagAttribute {
                written,
                namespace,
                local,
                value: &self.buffer.text[slot.value.clone()],
                offset: slot.offset,
            }
        })
    }
}

/// The prefix, or `""`, and the local part.
fn split(name: &str) -> (&str, &str) {
    name.bytes().position(|byte| byte == b':').map_or(("", name), |colon| (&name[..colon], &name[colon + 1..]))
}

/// One attribute, as ranges of the text of the [`TagBuffer`].
struct Slot {
    name: Range<usize>,
    value: Range<usize>,
    offset: usize,
}

/// The attributes of the current tag. The buffers are reused, so that a tag costs no allocation.
#[derive(Default)]
pub(super) struct TagBuffer {
    text: String,
    slots: Vec<Slot>,
}

/// A message, and how far into the tag it points.
pub(super) type TagError = (String, usize);

/// A start tag that has been read. Its attributes are in the [`TagBuffer`].
pub(super) struct Scanned<'a> {
    pub name: &'a str,
    pub length: usize,
    /// Whether it ends in `/>`.
    pub is_empty: bool,
}

impl TagBuffer {
    /// Reads the tag that the text starts with, unless the text ends first.
    pub fn scan<'a>(
        &mut self,
        text: &'a str,
        scope: &Scope,
        expansion: &mut Expansion,
    ) -> Result<Option<Scanned<'a>>, TagError> {
        self.text.clear();
        self.slots.clear();
        let offset = |rest: &str| text.len() - rest.len();
        // At the very end of the text the tag may only be cut short, perhaps between `/` and `>`.
        let expected = |what: &str, rest: &str| {
            if rest.len() <= 1 { Ok(None) } else { Err((format!("expected {what}"), offset(rest))) }
        };
        let name = leading_name(&text[1..]);
        let mut rest = &text[1 + name.len()..];
        if name.is_empty() {
            return expected("an element name after `<`; write `&lt;` for the character itself", rest);
        }
        loop {
            let next = skip_space(rest);
            if let Some(end) = [">", "/>"].into_iter().find(|&end| next.starts_with(end)) {
                return Ok(Some(Scanned { name, length: offset(next) + end.len(), is_empty: end.len() == 2 }));
            }
            let attribute = leading_name(next);
            // Equal lengths mean that no space was skipped.
            if attribute.is_empty() || next.len() == rest.len() {
                return expected("a space and an attribute, or the end of the tag", next);
            }
            rest = skip_space(&next[attribute.len()..]);
            let Some(quoted) = rest.strip_prefix('=').map(skip_space) else { return expected("`=` and a value", rest) };
            let Some(&quote @ (b'"' | b'\'')) = quoted.as_bytes().first() else {
                return expected("a quoted value", quoted);
            };
            let Some(length) = memchr::memchr(quote, &quoted.as_bytes()[1..]) else { return Ok(None) };
            let start = self.text.len();
            self.text.push_str(attribute);
            let value = &quoted[1..=length];
            expansion
                .attribute_value(value, &scope.dtd.entities, &mut self.text)
                .map_err(|message| (message, offset(next)))?;
            let middle = start + attribute.len();
            self.slots.push(Slot { name: start..middle, value: middle..self.text.len(), offset: offset(next) });
            rest = &quoted[length + 2..];
        }
    }

    fn push(&mut self, text: &str) -> Range<usize> {
        self.text.push_str(text);
        self.text.len() - text.len()..self.text.len()
    }

    /// The names and the values of the attributes, namespace declarations too.
    pub fn written(&self) -> impl Iterator<Item = (&str, &str)> {
        self.slots.iter().map(|slot| (&self.text[slot.name.clone()], &self.text[slot.value.clone()]))
    }

    pub fn value_of(&self, name: &str) -> Option<&str> {
        self.written().find(|attribute| attribute.0 == name).map(|attribute| attribute.1)
    }

    /// Supplies the DTD's defaults, and collapses the values that it does not declare as CDATA.
    fn apply<'d>(&mut self, declared: impl IntoIterator<Item = &'d AttributeDefinition>) {
        for definition in declared {
            match (
                self.slots.iter().position(|slot| self.text[slot.name.clone()] == definition.name),
                definition.value(),
            ) {
                (Some(index), _) if definition.kind != AttributeType::Keyword("CDATA") => {
                    let collapsed = collapse_spaces(&self.text[self.slots[index].value.clone()]);
                    self.slots[index].value = self.push(&collapsed);
                }
                (None, Some(value)) => {
                    let slot = Slot { name: self.push(&definition.name), value: self.push(value), offset: 0 };
                    self.slots.push(slot);
                }
                _ => {}
            }
        }
    }

    /// Moves the namespace declarations into the scope, and checks the names.
    pub fn resolve<'a>(&'a mut self, written: &'a str, scope: &'a mut Scope) -> Result<Tag<'a>, TagError> {
        // Defaults come first, since a default can be a namespace declaration. Of the DTD that the document is only
        // held against, nothing but those is taken.
        if let Some(element) = scope.dtd.elements.get(written) {
            self.apply(&element.attributes);
        }
        if let Some(element) = scope.given.as_ref().and_then(|given| given.elements.get(written)) {
            self.apply(element.declarations().map(|declaration| declaration.1));
        }
        let name = |slot: &Slot| &self.text[slot.name.clone()];
        let twice = |offset| ("this attribute is given twice".to_owned(), offset);
        if let Some(index) = repeated(self.slots.len(), |index| name(&self.slots[index])) {
            return Err(twice(self.slots[index].offset));
        }
        let declared = |slot: &Slot| declared_prefix(name(slot));
        for slot in &self.slots {
            if let Some(prefix) = declared(slot) {
                if name(slot) != "xmlns" && !is_nc_name(prefix) {
                    return Err((format!("`{}` is not a qualified name", name(slot)), slot.offset));
                }
                scope.bind(prefix, &self.text[slot.value.clone()]).map_err(|message| (message, slot.offset))?;
            }
        }
        self.slots.retain(|slot| declared(slot).is_none());
        let mut prefixed = 0;
        for (name, offset) in self.slots.iter().map(|slot| (name(slot), slot.offset)).chain([(written, 0)]) {
            let (prefix, local) = split(name);
            if local.len() < name.len() {
                prefixed += 1;
                if prefix.is_empty() || !is_nc_name(local) {
                    return Err((format!("`{name}` is not a qualified name"), offset));
                }
                scope.namespace(prefix).ok_or_else(|| (format!("the prefix `{prefix}` is not declared"), offset))?;
            }
        }
        let (prefix, local) = split(written);
        let tag =
            Tag { written, namespace: scope.namespace(prefix).expect(PREFIX_IS_CHECKED), local, buffer: self, scope };
        // Two attributes that are spelled differently can still have one expanded name, but only if both have a prefix.
        if prefixed > 1 {
            let all: Vec<_> = tag.attributes().collect();
            if let Some(index) = repeated(all.len(), |index| (all[index].namespace, all[index].local)) {
                return Err(twice(all[index].offset));
            }
        }
        Ok(tag)
    }
}

/// The first index whose key an earlier one has.
fn repeated<K: Eq + std::hash::Hash>(count: usize, key: impl Fn(usize) -> K) -> Option<usize> {
    if count <= FEW_ATTRIBUTES {
        return (1..count).find(|&index| (0..index).any(|earlier| key(earlier) == key(index)));
    }
    let mut seen = FxHashSet::default();
    (0..count).find(|&index| !seen.insert(key(index)))
}
