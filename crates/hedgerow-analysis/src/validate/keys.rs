//! Feeds the check of keys with what the validator knows of each element, and words what it finds.

use hedgerow_automata::TermId;
use hedgerow_datatypes::{Context, Strings};
use hedgerow_grammar::{Has, KeyKind, Keys};
use hedgerow_xml::XSI;
use hedgerow_xml::parser::{At, Tag};
use itertools::Itertools;

use super::automaton::{Automaton, DEAD, Event, StateId};
use super::explain::excerpt;
use crate::keys::checker::Checker;
use crate::keys::index::Index;
use crate::keys::row::{Breach, Content, Fault, Found, Written, keyword, says_nil};

/// Some paths make each node count for every element around it. These bound that work, which is quadratic in the depth.
const OVERLAPS: usize = 5_000_000;
const OVERLAPS_PER_ELEMENT: usize = 50;

/// The check of keys for one document.
pub(super) struct KeyRun<'i, 'g> {
    checker: Checker<'i, 'g>,
    elements: usize,
    /// The values of the innermost element's simple type, if a field wants its content and it has such a type.
    strings: Option<Strings>,
    is_nil: bool,
    text: String,
}

/// The values of the type of the attribute at `wanted`. Where several types allow it, the other attributes, such as a
/// later `xsi:type`, decide.
fn attribute_type(
    automaton: &mut Automaton<'_>,
    opened: StateId,
    written: &[Written<'_>],
    wanted: usize,
    context: &dyn Context,
) -> Option<Strings> {
    let named = |automaton: &mut Automaton<'_>, attribute: &Written<'_>| {
        let atom = automaton.engine.alphabet.atom(attribute.namespace, attribute.local);
        automaton.attributes(opened, atom)
    };
    let candidates = named(automaton, &written[wanted]);
    match &candidates[..] {
        // An `xsi:` attribute needs no declaration.
        [] => return (written[wanted].namespace == XSI).then(Strings::any),
        [only] => return Some(only.strings.clone()),
        _ => {}
    }
    let mut state = opened;
    for (_, other) in written.iter().enumerate().filter(|&(at, _)| at != wanted) {
        let candidates = named(automaton, other);
        let letter = automaton.letter_for(&candidates, other.text, context);
        if letter != TermId::FAIL {
            state = automaton.step(state, Event::Attribute(letter));
        }
    }
    let mut accepting = candidates.iter().filter(|candidate| candidate.strings.contains(written[wanted].text, context));
    let fitting = accepting.find(|candidate| {
        let after = automaton.step(state, Event::Attribute(candidate.letter));
        automaton.step(after, Event::EndAttributes) != DEAD
    });
    fitting.map(|candidate| candidate.strings.clone())
}

impl<'i, 'g> KeyRun<'i, 'g> {
    pub fn new(index: &'i Index<'g>) -> Self {
        Self { checker: Checker::new(index), elements: 0, strings: None, is_nil: false, text: String::new() }
    }

    /// Starts an element, given its states before and after its attributes.
    pub fn start(
        &mut self,
        automaton: &mut Automaton<'_>,
        [opened, entered]: [StateId; 2],
        tag: &Tag<'_>,
        context: &dyn Context,
        at: At<'_>,
    ) -> Result<(), String> {
        self.elements += 1;
        let threads = automaton.threads(opened);
        let rules = threads.iter().filter_map(|thread| thread.0);
        self.checker.start(self.elements, tag.namespace, tag.local, rules.clone(), &|| at.position());
        if self.checker.overlaps() > OVERLAPS + OVERLAPS_PER_ELEMENT * self.elements {
            return Err(format!("the scopes of keys nest deeper than the limit of {OVERLAPS_PER_ELEMENT} on average"));
        }
        if self.checker.wants_attributes() {
            let written =
                tag.attributes().map(|one| Written { namespace: one.namespace, local: one.local, text: one.value });
            let written = written.collect_vec();
            let strings_of = &mut |wanted| attribute_type(automaton, opened, &written, wanted, context);
            self.checker.attributes(&written, context, strings_of);
        }
        self.forget_content();
        if self.checker.wants_content() {
            let grammar = automaton.grammar;
            self.strings = automaton.simple_type(entered);
            self.is_nil = rules.into_iter().any(|rule| grammar.has(grammar[rule].content, Has::DATA))
                && tag.attributes().any(|attribute| says_nil(attribute.namespace, attribute.local, attribute.value));
        }
        Ok(())
    }

    fn forget_content(&mut self) {
        self.strings = None;
        self.is_nil = false;
        self.text.clear();
    }

    pub fn text(&mut self, text: &str) {
        if self.strings.is_some() {
            self.text.push_str(text);
        }
    }

    pub fn end(&mut self, context: &dyn Context) -> Vec<Breach> {
        if self.checker.wants_content() {
            let content = match self.strings.take() {
                Some(strings) => Content::Simple(&self.text, strings),
                None if self.is_nil => Content::Nil,
                None => Content::Complex,
            };
            self.checker.content(&content, context);
        }
        self.forget_content();
        self.checker.end();
        self.checker.take_breaches()
    }
}

/// The message for a breach that was found at the end of the element `closing`.
pub(super) fn describe(keys: &Keys, Breach { row, fault }: &Breach, closing: &str) -> String {
    let named = |constraint: usize| {
        let key = &keys.constraints[constraint];
        format!("{} `{}`", keyword(key.kind), key.name.local)
    };
    let key = &keys.constraints[row.constraint];
    let name = named(row.constraint);
    let target = if let KeyKind::Reference(target) = key.kind { named(target) } else { String::new() };
    let values = row.matched().map(|field| excerpt(field.1.text())).join(", ");
    let values = if row.fields.len() == 1 { format!("the value {values}") } else { format!("the values ({values})") };
    match *fault {
        Fault::Duplicate { line } => format!("element `{closing}` repeats {values} of {name}, from line {line}"),
        Fault::Dangling { .. } => format!("{name} refers to {values}, which {target} does not have in `{closing}`"),
        Fault::Ambiguous { .. } => {
            format!("{name} refers to {values}, which {target} has more than once in `{closing}`")
        }
        Fault::Field(at) => {
            let field = format!("the field `{}` of {name}", key.fields[at].text.trim());
            let matched = match &row.fields[at] {
                None => return format!("element `{closing}` lacks {field}"),
                Some((_, Found::Several)) => "more than one node",
                Some((_, Found::Nillable)) => "a nillable element",
                Some(_) => "an element without a simple type",
            };
            format!("in element `{closing}`, {field} matches {matched}")
        }
    }
}
