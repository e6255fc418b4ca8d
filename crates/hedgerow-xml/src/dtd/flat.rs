//! One declaration with its parameter entities expanded, and a record of where its pieces came from.
//!
//! With `<!ENTITY % inline "b | i">`, the declaration `<!ELEMENT p (a | %inline;)*>` becomes
//! `<!ELEMENT p (a |  b | i )*>`. The record says that `b | i` is the text of `inline`. When the parser has read the
//! particles `b` and `i`, it finds that they cover just that range, and wraps them in a node with the entity's name.

use std::cell::RefCell;
use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Entities, Entity, FileOffset, Problem, Replacement};

/// How many entities inside each other keep their names. Each is one more level of the model.
const DEEPEST_NAMED: usize = 16;

/// The start and the name of each entity that ends at one offset, innermost first.
type Ending = Vec<(usize, Arc<str>)>;

/// The parser's combinators share it by reference, so what they change is in cells.
#[derive(Default)]
pub(super) struct Flat {
    pub text: String,
    /// For each piece: its offset here, its place, and whether it is the file's own text.
    origins: Vec<(usize, FileOffset, bool)>,
    /// The entities that have yet to give their name to something, by the offset at which their text ends.
    entities: RefCell<FxHashMap<usize, Ending>>,
    /// The offsets after the spaces that end the text of an entity.
    paddings: Vec<usize>,
    /// Where the parser found it ill-formed, and read on.
    pub malformed: RefCell<Vec<Problem>>,
}

impl Flat {
    /// Appends a piece of text. If it is `verbatim`, it stands in a file at `place`, and so each of its bytes has a
    /// place of its own. Otherwise it is the text of an internal entity, which is declared at `place`.
    pub fn push(&mut self, piece: &str, place: FileOffset, verbatim: bool) {
        self.origins.push((self.text.len(), place, verbatim));
        self.text.push_str(piece);
    }

    /// Records that the text since `start` is that of an entity, and ends it with a space, as XML asks.
    pub fn end_entity(&mut self, name: Arc<str>, start: usize, parameters: &Entities) {
        // A space stands before the text too.
        self.record_nested(&name, (start + 1).min(self.text.len())..self.text.len(), parameters, 0);
        self.record(name, start..self.text.len());
        self.text.push(' ');
        self.paddings.push(self.text.len());
    }

    fn record(&mut self, name: Arc<str>, range: Range<usize>) {
        // Entities such as `"| b | i"` are common. Without the separators at their ends they cover whole particles.
        let filler = |character: char| character <= ' ' || character == '|' || character == ',';
        let inner = self.text[range.clone()].trim_start_matches(filler);
        let start = range.end - inner.len();
        let end = start + inner.trim_end_matches(filler).len();
        if start < end {
            self.entities.get_mut().entry(end).or_default().push((start, name));
        }
    }

    /// Records the entities that were expanded when this one was declared, if its text stands here unchanged.
    fn record_nested(&mut self, name: &str, range: Range<usize>, parameters: &Entities, depth: usize) {
        let Some(Entity { replacement: Replacement::Text(text), nested, .. }) = parameters.get(name) else { return };
        if depth < DEEPEST_NAMED && !nested.is_empty() && self.text.get(range.clone()) == Some(text) {
            for (inner, part) in nested {
                let part = range.start + part.start..range.start + part.end;
                self.record_nested(inner, part.clone(), parameters, depth + 1);
                self.record(inner.clone(), part);
            }
        }
    }

    /// Whether `rest`, an ending of the text, follows right on an entity.
    pub fn follows_entity(&self, rest: &str) -> bool {
        self.paddings.binary_search(&self.offset(rest)).is_ok()
    }

    /// Records that the declaration is not well-formed where `rest` starts.
    pub fn report_malformed(&self, rest: &str, message: &str) {
        self.malformed.borrow_mut().push(Problem::new(self.place(rest), message));
    }

    /// The offset at which `rest`, an ending of the text, starts.
    pub fn offset(&self, rest: &str) -> usize {
        self.text.len() - rest.len()
    }

    /// The place in a file at which `rest`, an ending of the text, starts.
    pub fn place(&self, rest: &str) -> FileOffset {
        let offset = self.offset(rest);
        match self.origins[..self.origins.partition_point(|origin| origin.0 <= offset)].last() {
            Some(&(start, place, true)) => FileOffset { offset: place.offset + offset - start, ..place },
            other => other.map(|origin| origin.1).unwrap_or_default(),
        }
    }

    /// Appends an item, then wraps each run of items that is exactly the text of an entity.
    pub fn push_named<T>(
        &self,
        items: &mut Vec<(Range<usize>, T)>,
        item: (Range<usize>, T),
        wrap: impl Fn(Arc<str>, Vec<T>) -> T,
    ) {
        let end = item.0.end;
        items.push(item);
        let mut entities = self.entities.borrow_mut();
        let Some(ending) = entities.get_mut(&end) else { return };
        // An entity that starts inside an item is kept: a larger item that ends here may yet start where it does.
        ending.retain(|(start, name)| {
            let Ok(first) = items.binary_search_by_key(start, |item| item.0.start) else { return true };
            let run = items.drain(first..).map(|item| item.1).collect();
            items.push((*start..end, wrap(name.clone(), run)));
            false
        });
    }

    /// The outermost entity whose text is exactly this range.
    pub fn entity_at(&self, range: Range<usize>) -> Option<Arc<str>> {
        let entities = self.entities.borrow();
        entities.get(&range.end)?.iter().rfind(|entity| entity.0 == range.start).map(|entity| entity.1.clone())
    }
}
