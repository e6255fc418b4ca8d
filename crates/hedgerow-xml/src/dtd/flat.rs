//! One declaration as flat text, with a record of where its pieces came from.

use std::cell::RefCell;
use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Place, Problem};

/// The start and the name of each entity that ends at one offset, innermost first.
type Ending = Vec<(usize, Arc<str>)>;

#[derive(Default)]
pub(super) struct Flat {
    pub text: String,
    /// For each piece: its offset here, its place, and whether it is the file's own text.
    origins: Vec<(usize, Place, bool)>,
    entities: RefCell<FxHashMap<usize, Ending>>,
    /// The offsets after the spaces that end the text of an entity.
    paddings: Vec<usize>,
    /// Where the parser found it ill-formed, and read on.
    pub malformed: RefCell<Vec<Problem>>,
}

impl Flat {
    pub fn push(&mut self, piece: &str, place: Place, verbatim: bool) {
        self.origins.push((self.text.len(), place, verbatim));
        self.text.push_str(piece);
    }

    /// Records that the text since `start` is that of an entity, and ends it with a space. Separators at its ends do not count.
    pub fn end_entity(&mut self, name: Arc<str>, start: usize) {
        let filler = |character: char| character <= ' ' || character == '|' || character == ',';
        let inner = self.text[start..].trim_start_matches(filler);
        let start = self.text.len() - inner.len();
        let end = start + inner.trim_end_matches(filler).len();
        if start < end {
            self.entities.get_mut().entry(end).or_default().push((start, name));
        }
        self.text.push(' ');
        self.paddings.push(self.text.len());
    }

    /// Whether `rest`, an ending of the text, follows right on an entity.
    pub fn follows_entity(&self, rest: &str) -> bool {
        self.paddings.binary_search(&self.offset(rest)).is_ok()
    }

    pub fn object(&self, rest: &str, message: &str) {
        self.malformed.borrow_mut().push(Problem::new(self.place(rest), message));
    }

    /// The offset at which `rest`, an ending of the text, starts.
    pub fn offset(&self, rest: &str) -> usize {
        self.text.len() - rest.len()
    }

    pub fn place(&self, rest: &str) -> Place {
        let offset = self.offset(rest);
        match self.origins[..self.origins.partition_point(|origin| origin.0 <= offset)].last() {
            Some(&(start, place, true)) => Place { offset: place.offset + offset - start, ..place },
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
