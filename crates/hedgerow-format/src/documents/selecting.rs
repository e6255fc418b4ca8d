//! Passes on the part of a streaming document that a pointer selects.

use std::ops::Range;

use hedgerow_xml::XML;
use hedgerow_xml::parser::{At, Error, Handler, Scope, Tag};

use super::pointer::ChildSequence;

/// What is to be passed on.
#[derive(Clone, Copy)]
pub(super) enum Selection<'a> {
    Child(&'a ChildSequence),
    /// The nodes that start at these events, in ascending order. All events but end tags are counted, from 0.
    Events(&'a [Range<usize>]),
}

/// How far a [`ChildSequence`] has been followed.
#[derive(Default)]
struct Progress {
    /// The depth of the last node on the way, where the document has 0. `None` until the ID is found.
    depth: Option<usize>,
    steps_taken: usize,
    /// The children so far of that node.
    children: usize,
}

/// A handler that passes on to `inner` only the events inside the selection.
pub(super) struct Selecting<'a> {
    selection: Selection<'a>,
    inner: &'a mut dyn Handler,
    progress: Progress,
    events: usize,
    /// How many elements are open outside the selection, and how many inside it.
    outside: usize,
    inside: usize,
    has_found: bool,
    /// Whether nothing more can be selected.
    is_done: bool,
    /// Whether it has ended the parse for that reason.
    has_stopped: bool,
}

impl<'a> Selecting<'a> {
    pub fn new(selection: Selection<'a>, inner: &'a mut dyn Handler) -> Self {
        let starts_at_document = matches!(selection, Selection::Child(ChildSequence { id: None, .. }));
        let progress = Progress { depth: starts_at_document.then_some(0), ..Progress::default() };
        Self {
            selection,
            inner,
            progress,
            events: 0,
            outside: 0,
            inside: 0,
            has_found: false,
            is_done: false,
            has_stopped: false,
        }
    }

    /// Whether anything was selected, given how the parse has ended.
    pub fn outcome(self, parsed: Result<(), Error>) -> Result<bool, Error> {
        if self.has_stopped { Ok(self.has_found) } else { parsed.map(|()| self.has_found) }
    }

    /// Follows the way, if it leads to this element, and says whether it ends there.
    fn is_end_of(&mut self, way: &ChildSequence, tag: &Tag<'_>) -> bool {
        let Progress { depth, steps_taken, children } = &mut self.progress;
        let is_on_the_way = match *depth {
            None => [XML, ""].iter().any(|namespace| tag.get(namespace, "id").map(str::trim) == way.id.as_deref()),
            Some(depth) if depth == self.outside => {
                *children += 1;
                way.positions.get(*steps_taken) == Some(children)
            }
            Some(_) => false,
        };
        if is_on_the_way {
            *steps_taken += usize::from(depth.is_some());
            (*depth, *children) = (Some(self.outside + 1), 0);
        }
        is_on_the_way && *steps_taken == way.positions.len()
    }

    /// Counts an event, which has a tag if it is the start of an element, and says whether it is passed on.
    fn takes(&mut self, tag: Option<&Tag<'_>>) -> bool {
        let event = self.events;
        self.events += 1;
        let is_taken = match self.selection {
            _ if self.inside > 0 => true,
            Selection::Child(way) => {
                let is_end = tag.is_some_and(|tag| self.is_end_of(way, tag));
                self.is_done |= is_end;
                is_end
            }
            Selection::Events(ranges) => {
                let next = ranges.get(ranges.partition_point(|range| range.end <= event));
                self.is_done = next.is_none();
                next.is_some_and(|range| range.contains(&event))
            }
        };
        self.has_found |= is_taken;
        is_taken
    }
}

impl Handler for Selecting<'_> {
    fn start(&mut self, tag: &Tag<'_>, at: At<'_>) -> Result<(), String> {
        if self.is_done && self.inside == 0 {
            // An error is a handler's only means to end the parse. `outcome` discards it.
            self.has_stopped = true;
            return Err("the selection has ended".into());
        }
        if self.takes(Some(tag)) {
            self.inside += 1;
            return self.inner.start(tag, at);
        }
        self.outside += 1;
        Ok(())
    }

    fn text(&mut self, text: &str, scope: &Scope, at: At<'_>) {
        if self.takes(None) {
            self.inner.text(text, scope, at);
        }
    }

    fn end(&mut self, scope: &Scope, at: At<'_>) {
        if self.inside > 0 {
            self.inside -= 1;
            return self.inner.end(scope, at);
        }
        // An element on the way has too few children. Another may have the same ID, but only the first counts.
        self.is_done |= self.progress.depth == Some(self.outside);
        self.outside -= 1;
    }

    fn comment(&mut self, text: &str, at: At<'_>) {
        if self.takes(None) {
            self.inner.comment(text, at);
        }
    }

    fn instruction(&mut self, text: &str, at: At<'_>) {
        if self.takes(None) {
            self.inner.instruction(text, at);
        }
    }
}

#[cfg(test)]
mod tests {
    use hedgerow_automata::Budget;
    use hedgerow_xml::dtd::NoLoader;

    use super::super::pointer::{Pointer, parts};
    use super::super::query::NumberedTree;
    use super::*;

    struct Trace(String);

    impl Handler for Trace {
        fn start(&mut self, tag: &Tag<'_>, _: At<'_>) -> Result<(), String> {
            self.0 += &format!("{}(", tag.local);
            Ok(())
        }

        fn text(&mut self, text: &str, _: &Scope, _: At<'_>) {
            self.0 += text;
        }

        fn end(&mut self, _: &Scope, _: At<'_>) {
            self.0 += ")";
        }
    }

    fn parse(handler: &mut impl Handler) -> Result<(), Error> {
        let document = "<r><a xml:id='x'>1&amp;<![CDATA[1]]><!---->5<b/><c k='v'/></a>\
            <d id='y'><b>2</b><b xmlns='urn:n'>3</b><b>4</b></d></r>";
        hedgerow_xml::parser::parse(document.as_bytes(), Default::default(), &mut NoLoader, handler)
    }

    fn selected(selection: Selection<'_>) -> String {
        let mut trace = Trace(String::new());
        let mut selecting = Selecting::new(selection, &mut trace);
        let parsed = parse(&mut selecting);
        assert_eq!(selecting.outcome(parsed).unwrap(), !trace.0.is_empty());
        trace.0
    }

    #[test]
    fn pointers_select_what_they_should() {
        let mut tree = NumberedTree::new();
        parse(&mut tree).unwrap();
        for (text, expected) in [
            ("x", "a(1&15b()c())"),
            ("z", ""),
            ("element(y/2)", "b(3)"),
            ("element(x/3)", ""),
            ("element(/1/1/2)", "c()"),
            ("xpointer(id('x')/node())", "1&15b()c()"),
            ("xpointer(id('y')/*[last()])", "b(4)"),
            ("xpointer(/r/a/text()[1] | //c/preceding-sibling::*)", "1&1b()"),
            ("xpointer(//b)", "b()b(2)b(4)"),
            ("xpointer(//b[. > 3] | //*[@k=\"v\"])", "c()b(4)"),
            ("xmlns(n=urn:n) xpointer(//n:b/.. | //n:b)", "d(b(2)b(3)b(4))b(3)"),
            ("xpointer(/)", "r(a(1&15b()c())d(b(2)b(3)b(4)))"),
            ("xpointer(//b[. = '^)'])", ""),
        ] {
            let trace: String = match parts(text).remove(0).unwrap() {
                Pointer::Child(way) => selected(Selection::Child(&way)),
                Pointer::Query(query) => {
                    let runs = query.select(&tree, &mut Budget::new(10_000)).unwrap();
                    runs.iter().map(|run| selected(Selection::Events(run))).collect()
                }
            };
            assert_eq!(trace, expected, "{text}");
        }
    }
}
