//! Passes on the part of a document that a pointer selects.
//!
//! The path runs as a nondeterministic automaton down the tree. Each open element has the steps that its children may
//! take next. A child that takes the last step is selected.

use hedgerow_xml::XML;
use hedgerow_xml::parser::{At, Error, Handler, Scope, Tag};

use super::pointer::{Pointer, Predicate};

/// A step that is tried on the children of an open element, with how many of them have had its name.
type Attempt = (usize, usize);

/// A handler that passes on to `inner` only the events inside the selection.
pub(super) struct Selecting<'a> {
    pointer: &'a Pointer,
    inner: &'a mut dyn Handler,
    /// For the document, and for each open element outside the selection.
    attempts: Vec<Vec<Attempt>>,
    /// How many elements of the selection are open.
    depth: usize,
    has_found: bool,
    /// Whether it has ended the parse, as nothing more can be selected.
    has_stopped: bool,
}

impl<'a> Selecting<'a> {
    pub fn new(pointer: &'a Pointer, inner: &'a mut dyn Handler) -> Self {
        Self { pointer, inner, attempts: vec![vec![(0, 0)]], depth: 0, has_found: false, has_stopped: false }
    }

    /// Whether anything was selected, given how the parse has ended.
    pub fn outcome(self, parsed: Result<(), Error>) -> Result<bool, Error> {
        if self.has_stopped { Ok(true) } else { parsed.map(|()| self.has_found) }
    }

    /// What is to be tried on the children of this element, or `None` if the path ends at it.
    fn below(&mut self, tag: &Tag<'_>) -> Option<Vec<Attempt>> {
        let mut below = Vec::new();
        for (number, count) in self.attempts.last_mut()? {
            let step = &self.pointer.steps[*number];
            let has_name = step.name.as_ref().is_none_or(|name| name.0 == tag.namespace && name.1 == tag.local);
            *count += usize::from(has_name);
            let passes = match &step.test {
                Predicate::Any => true,
                Predicate::Position(position) => position == count,
                Predicate::Id(id) => {
                    [XML, ""].iter().any(|namespace| tag.get(namespace, "id").map(str::trim) == Some(id))
                }
                Predicate::Attribute((namespace, local), value) => tag.get(namespace, local) == Some(value),
            };
            // A step to any depth is also tried further down, whether or not it matches here.
            below.extend(step.is_deep.then_some((*number, 0)));
            below.extend((has_name && passes).then_some((*number + 1, 0)));
        }
        below.sort_unstable();
        below.dedup();
        below.iter().all(|attempt| attempt.0 < self.pointer.steps.len()).then_some(below)
    }

    /// Whether the innermost open element is passed on.
    fn is_passed(&self) -> bool {
        // If only the content is meant, the selected element itself is left out.
        self.depth > usize::from(self.pointer.is_content)
    }
}

impl Handler for Selecting<'_> {
    fn start(&mut self, tag: &Tag<'_>, at: At<'_>) -> Result<(), String> {
        if self.depth == 0 {
            if self.has_found && self.pointer.is_single() {
                // An error is a handler's only means to end the parse. `outcome` discards it.
                self.has_stopped = true;
                return Err("the selection has ended".into());
            }
            if let Some(below) = self.below(tag) {
                self.attempts.push(below);
                return Ok(());
            }
            self.has_found = true;
        }
        self.depth += 1;
        if self.is_passed() { self.inner.start(tag, at) } else { Ok(()) }
    }

    fn text(&mut self, text: &str, scope: &Scope, at: At<'_>) {
        if self.depth > 0 {
            self.inner.text(text, scope, at);
        }
    }

    fn end(&mut self, scope: &Scope, at: At<'_>) {
        if self.is_passed() {
            self.inner.end(scope, at);
        }
        match self.depth {
            0 => drop(self.attempts.pop()),
            _ => self.depth -= 1,
        }
    }
}

#[cfg(test)]
mod tests {
    use hedgerow_xml::dtd::NoLoader;

    use super::super::pointer::parts;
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

    #[test]
    fn pointers_select_what_they_should() {
        let document = "<r><a xml:id='x'>1<b/><c k='v'/></a><d id='y'><b>2</b><b xmlns='urn:n'>3</b><b>4</b></d></r>";
        for (text, expected) in [
            ("x", "a(1b()c())"),
            ("element(y/2)", "b(3)"),
            ("element(/1/1/2)", "c()"),
            ("xpointer(id('x')/node())", "1b()c()"),
            ("xpointer(/r/a/*)", "b()c()"),
            ("xpointer(//b)", "b()b(2)b(4)"),
            ("xpointer(//b[2])", "b(4)"),
            ("xpointer(//*[@k=\"v\"])", "c()"),
            ("xmlns(n=urn:n) xpointer(//n:b)", "b(3)"),
            ("z", ""),
        ] {
            let mut trace = Trace(String::new());
            let pointer = parts(text).remove(0).unwrap();
            let mut selecting = Selecting::new(&pointer, &mut trace);
            let parsed =
                hedgerow_xml::parser::parse(document.as_bytes(), Default::default(), &mut NoLoader, &mut selecting);
            assert_eq!(selecting.outcome(parsed).unwrap(), !expected.is_empty());
            assert_eq!(trace.0, expected, "{text}");
        }
    }

    #[test]
    fn what_is_not_a_path_down_is_not_understood() {
        for text in ["", "element(", "element()", "xpointer(//a/..)", "xpointer(//p:a)", "xpointer(/a[last()])", "a b"]
        {
            assert_eq!(parts(text), [None], "{text}");
        }
    }
}
