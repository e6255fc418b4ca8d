//! Reads documents into summaries.

use std::io::Read;
use std::sync::Arc;

use hedgerow_datatypes::{is_blank, is_space};
use hedgerow_grammar::{Name, OrderedMap, OrderedSet};
use hedgerow_xml::dtd::Loader;
use hedgerow_xml::parser::{self, At, Escape, Handler, Options, Scope, Tag};
use hedgerow_xml::{XSI, are_equal, is_nc_name};
use rustc_hash::FxHashMap;

use crate::summary::{NameId, Nil, Summary};
use crate::values::MAX_VALUE_LENGTH;

/// The most pairs of names, as parent and child, as neighbours, or as element and attribute. It bounds the memory.
const MAX_PAIRS: usize = 1_000_000;
/// The most namespace declarations that are remembered. Some programs make up a new prefix for each element.
const MAX_DECLARATIONS: usize = 200;

/// An element whose end is yet to come.
#[derive(Default)]
struct Open {
    name: NameId,
    /// The index of its summary.
    summary: usize,
    last_child: Option<NameId>,
    has_text: bool,
    /// Whether it has a comment, a processing instruction or an escape inside.
    has_markup: bool,
    /// Whether it has any characters, even white space.
    has_characters: bool,
    has_cdata: bool,
    has_escaped_blanks: bool,
    /// Whether its `xsi:nil` is true.
    is_nil: bool,
    /// How many namespace declarations are in scope.
    bindings: usize,
}

/// What the documents so far have shown.
#[derive(Default)]
pub struct Examples {
    pub(crate) names: Vec<Name>,
    by_local: FxHashMap<Arc<str>, Vec<NameId>>,
    /// A summary for each name under each parent's name. A root has no parent.
    pub(crate) summaries: OrderedMap<(Option<NameId>, NameId), Summary>,
    /// The first prefix of each namespace.
    pub(crate) prefixes: OrderedMap<Arc<str>, Arc<str>>,
    /// Each prefix that was declared, with its namespace, up to [`MAX_DECLARATIONS`].
    pub(crate) declared: OrderedSet<(Arc<str>, Arc<str>)>,
    /// How many pairs there are, for [`MAX_PAIRS`].
    pairs: usize,
    open: Vec<Open>,
    /// The start of the innermost element's text, while that has no child.
    text: String,
}

impl Examples {
    /// Adds a document. After an error, a part of it has been added.
    pub fn add(&mut self, document: impl Read, options: Options, loader: &mut dyn Loader) -> Result<(), parser::Error> {
        self.open.clear();
        parser::parse(document, options, loader, self)
    }

    /// The number of a name. A new name's prefix is remembered for its namespace, unless that has one.
    fn name(&mut self, namespace: &str, local: &str, written: &str) -> NameId {
        let mut namesakes = self.by_local.get(local).into_iter().flatten();
        if let Some(&known) = namesakes.find(|&&id| are_equal(&self.names[id as usize].namespace, namespace)) {
            return known;
        }
        let name = Name::new(namespace, local);
        if !namespace.is_empty() {
            self.prefixes
                .entry(name.namespace.clone())
                .or_insert_with(|| written.split_once(':').map_or("", |parts| parts.0).into());
        }
        let id = self.names.len() as NameId;
        self.by_local.entry(name.local.clone()).or_default().push(id);
        self.names.push(name);
        id
    }

    fn step(&mut self, summary: usize, from: Option<NameId>, to: Option<NameId>) {
        let count = self.summaries[summary].steps.entry((from, to)).or_default();
        self.pairs += usize::from(*count == 0);
        *count += 1;
    }

    /// Notes that the innermost element has markup inside.
    fn note_markup(&mut self) {
        self.open.last_mut().into_iter().for_each(|open| open.has_markup = true);
    }
}

/// The type that a value of `xsi:type` names, as `{namespace}local`.
fn named_type(value: &str, scope: &Scope) -> Result<String, String> {
    let value = value.trim_matches(is_space);
    let (prefix, local) = value.split_once(':').unwrap_or(("", value));
    let namespace = scope.namespace(prefix).filter(|_| is_nc_name(local));
    namespace
        .map(|namespace| format!("{{{namespace}}}{local}"))
        .ok_or_else(|| format!("`{value}` is not the name of a type"))
}

impl Handler for Examples {
    fn start(&mut self, tag: &Tag<'_>, _: At<'_>) -> Result<(), String> {
        let name = self.name(tag.namespace, tag.local, tag.written);
        let parent = self.open.last_mut().map(|parent| (parent.name, parent.summary, parent.last_child.replace(name)));
        parent.into_iter().for_each(|(_, summary, before)| self.step(summary, before, Some(name)));
        let entry = self.summaries.entry((parent.map(|parent| parent.0), name));
        let summary = entry.index();
        entry.or_default().count += 1;
        let bindings = tag.scope.bindings();
        let own = bindings.get(self.open.last().map_or(0, |parent| parent.bindings)..).unwrap_or_default();
        let room = MAX_DECLARATIONS.saturating_sub(self.declared.len());
        self.declared.extend(own.iter().filter(|binding| *binding.0 != *"xml").take(room).cloned());
        let mut is_nil = false;
        for attribute in tag.attributes() {
            let id = self.name(attribute.namespace, attribute.local, attribute.written);
            if attribute.local == "nil" && attribute.namespace == XSI {
                let value = attribute.value.trim_matches(is_space);
                is_nil = matches!(value, "true" | "1");
                let nil = if is_nil || matches!(value, "false" | "0") { Nil::Proper } else { Nil::NotBoolean };
                self.summaries[summary].nil = self.summaries[summary].nil.max(nil);
                continue;
            }
            let values = self.summaries[summary].attributes.entry(id).or_default();
            self.pairs += usize::from(values.count == 0);
            values.is_ever_supplied |= attribute.offset == 0;
            if attribute.local == "type" && attribute.namespace == XSI {
                self.pairs += usize::from(values.add_name(&named_type(attribute.value, tag.scope)?));
            } else {
                values.add_of_attribute(attribute.value);
            }
        }
        self.text.clear();
        self.open.push(Open { name, summary, is_nil, bindings: bindings.len(), ..Open::default() });
        if self.pairs > MAX_PAIRS {
            return Err(format!("the documents have more pairs of names than the limit of {MAX_PAIRS}"));
        }
        Ok(())
    }

    fn text(&mut self, text: &str, _: &Scope, _: At<'_>) {
        let Some(open) = self.open.last_mut() else { return };
        open.has_characters |= !text.is_empty();
        open.has_text = open.has_text || !is_blank(text);
        if open.last_child.is_none() && self.text.len() <= MAX_VALUE_LENGTH {
            // Keep enough to see that a text is too long: the cut may fall up to three bytes early, at a character's
            // start.
            let end = (0..=text.len().min(MAX_VALUE_LENGTH + 4)).rfind(|&end| text.is_char_boundary(end));
            self.text.push_str(&text[..end.unwrap_or(0)]);
        }
    }

    fn end(&mut self, _: &Scope, _: At<'_>) {
        let Some(open) = self.open.pop() else { return };
        let summary = &mut self.summaries[open.summary];
        if open.last_child.is_none() {
            summary.is_not_empty |= open.has_markup || open.has_characters;
        }
        if open.is_nil {
            if open.last_child.is_none() && !open.has_characters && !open.has_cdata {
                summary.nilled += 1;
                return;
            }
            summary.nil = summary.nil.max(Nil::WithContent);
        }
        summary.has_cdata |= open.has_cdata;
        summary.has_escaped_blanks |= open.has_escaped_blanks;
        if open.last_child.is_some() {
            summary.mixed += u64::from(open.has_text);
        } else {
            summary.values.add(if open.has_text { &self.text } else { "" });
        }
        self.step(open.summary, open.last_child, None);
    }

    fn escape(&mut self, escape: Escape) {
        let Some(open) = self.open.last_mut() else { return };
        open.has_markup = true;
        open.has_cdata |= escape == Escape::CdataSection;
        open.has_escaped_blanks |= escape == Escape::BlankReference;
    }

    fn comment(&mut self, _: &str, _: At<'_>) {
        self.note_markup();
    }

    fn instruction(&mut self, _: &str, _: At<'_>) {
        self.note_markup();
    }
}
