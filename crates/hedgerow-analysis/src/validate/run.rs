//! One pass over one document.

use hedgerow_automata::TermId;
use hedgerow_datatypes::{Builtin, Context, Strings, is_blank, tokens};
use hedgerow_grammar::{Atom, Declaration};
use hedgerow_xml::XSI;
use hedgerow_xml::parser::{At, Error, Handler, Position, Scope, Tag, TagAttribute};
use rustc_hash::FxHashSet;

use super::assess::Assessor;
use super::automaton::{Automaton, Candidate, DEAD, Event, StateId};
use super::ids::Ids;
use super::keys::{KeyRun, describe};
use super::outcome::{Checks, Problem, Validation};
use super::spelled::{NameOf, Spelled};
use super::typing::Typing;
use crate::keys::index::Index;

/// The prefixes and entities that a value in the document can use.
struct InDocument<'a>(&'a Scope);

impl Context for InDocument<'_> {
    fn namespace(&self, prefix: &str) -> Option<&str> {
        self.0.namespace(prefix)
    }

    fn has_entity(&self, name: &str) -> bool {
        self.0.has_unparsed_entity(name)
    }
}

/// An open element. In the dead state its content is skipped.
#[derive(Clone, Copy, Default)]
struct Frame {
    state: StateId,
    has_children: bool,
    /// Whether the current run of text has been read, or objected to.
    in_text: bool,
    /// Whether its parent did not allow it here.
    misplaced: bool,
    /// Where its name starts in [`Run::names`].
    name_start: usize,
    /// Its place among the elements, from one.
    number: u64,
}

/// The validation of one document, as a handler of the parser's events.
pub(super) struct Run<'a, 'g> {
    automaton: &'a mut Automaton<'g>,
    checks: Checks,
    /// The innermost open element, or the document itself.
    top: Frame,
    /// Those around it, from the document inwards.
    outer: Vec<Frame>,
    /// The names of the open elements as written, end to end.
    names: String,
    /// The text so far of an element that may hold a typed value.
    value: String,
    ids: Ids,
    elements: u64,
    /// The namespaces that a DTD has objected to, which it does once.
    refused: FxHashSet<String>,
    keys: Option<KeyRun<'a, 'g>>,
    /// There is one only if the grammar leaves tests to be evaluated.
    assessor: Option<Box<Assessor<'g>>>,
    typing: Option<Typing>,
    result: Validation,
}

impl<'a, 'g> Run<'a, 'g> {
    pub fn new(automaton: &'a mut Automaton<'g>, keys: Option<&'a Index<'g>>, checks: Checks) -> Self {
        let top = Frame { state: automaton.start(), ..Frame::default() };
        let assessor = automaton
            .grammar
            .origin
            .assessment
            .as_deref()
            .map(|assessment| Box::new(Assessor::new(assessment, checks)));
        Self {
            assessor,
            automaton,
            checks,
            top,
            outer: Vec::new(),
            names: String::new(),
            value: String::new(),
            ids: Ids::default(),
            elements: 0,
            refused: FxHashSet::default(),
            keys: keys.map(KeyRun::new),
            typing: checks.types.then(Typing::default),
            result: Validation::default(),
        }
    }

    pub fn finish(mut self, fatal: Option<Error>) -> Validation {
        if fatal.is_none() {
            if self.elements == 0 {
                self.report(Position::default, |_| "with its inclusions, the document has no root element".into());
            }
            for (position, id) in self.ids.dangling() {
                self.report_breach(|| position, |_| format!("no element has the ID `{id}`"));
            }
        }
        // References and keys are judged later than where they stand.
        self.result.problems.sort_by_key(|problem| problem.position);
        let types = self.typing.map(|typing| typing.finish(self.automaton)).unwrap_or_default();
        let undecided = self.assessor.and_then(|assessor| assessor.undecided);
        Validation { fatal, types, undecided, ..self.result }
    }

    /// Counts a problem of structure or of a value.
    fn report(&mut self, position: impl FnOnce() -> Position, message: impl FnOnce(&mut Self) -> String) {
        self.assessor.iter_mut().for_each(|assessor| assessor.flaws += 1);
        self.report_breach(position, message);
    }

    /// Counts a problem. Its position and its message take time, and are worked out only if it will be listed.
    fn report_breach(&mut self, position: impl FnOnce() -> Position, message: impl FnOnce(&mut Self) -> String) {
        self.result.count += 1;
        if self.result.problems.len() < self.checks.most_problems {
            let blame = self.assessor.as_ref().and_then(|assessor| assessor.blame());
            let problem = Problem { position: position(), message: message(self), element: self.top.number, blame };
            self.result.problems.push(problem);
        }
    }

    /// Counts the assertions that have just failed.
    fn report_assertions(&mut self) {
        for problem in self.assessor.iter_mut().flat_map(|assessor| assessor.problems.drain(..)) {
            self.result.count += 1;
            if self.result.problems.len() < self.checks.most_problems {
                self.result.problems.push(problem);
            }
        }
    }

    /// Tells the assessor of the element that has just started, and narrows that to the type which it selects.
    fn select_type(&mut self, tag: &Tag<'_>, at: At<'_>) {
        let Some(assessor) = &mut self.assessor else { return };
        let threads = self.automaton.threads(self.top.state);
        // In an XSD the name and the place decide the declaration.
        let rule = threads.first().and_then(|thread| thread.0).filter(|_| !self.top.misplaced);
        let Some((alternative, rule)) = assessor.open(rule, self.elements, tag, at).zip(rule) else { return };
        match self.automaton.enter_with(rule, alternative.content) {
            // Without a verdict of the tests, any type may be the right one.
            _ if assessor.undecided.is_some() => assessor.abandon(),
            DEAD => assessor.refuse(rule, alternative, tag, at),
            state => self.top.state = state,
        }
    }

    fn name(&self) -> &str {
        &self.names[self.top.name_start..]
    }

    /// Under an XSD, a root without a declaration must name its type. One that does not is simply the wrong root.
    fn is_untyped_root(&self, state: StateId, tag: &Tag<'_>) -> bool {
        let grammar = self.automaton.grammar;
        grammar.origin.interprets_xsi
            && self
                .automaton
                .threads(state)
                .iter()
                .flat_map(|thread| thread.0)
                .all(|rule| grammar.label(rule).is_wildcard())
            && tag.get(XSI, "type").is_none()
    }

    /// The atom of a name, whose `written` form has the prefix if it has one.
    fn atom(&mut self, written: &str, namespace: &str, local: &str, of: NameOf, at: At<'_>) -> Atom {
        let grammar = self.automaton.grammar;
        let alphabet = &self.automaton.engine.alphabet;
        if !grammar.origin.fixes_prefixes() {
            return alphabet.atom(namespace, local);
        }
        let name = Spelled { written, namespace, local, of };
        let (atom, is_refused) = name.atom(alphabet, &grammar.origin, self.checks);
        if is_refused && self.refused.insert(namespace.into()) {
            self.report(
                || at.position(),
                |_| format!("the DTD does not let `{written}` be in the namespace {namespace}"),
            );
        }
        atom
    }

    /// Records the IDs and references in a value. `owner` is the number of the element that such an ID identifies.
    fn record_ids(&mut self, strings: &Strings, text: &str, owner: u64, scope: &Scope, at: At<'_>) {
        let context = &InDocument(scope);
        let owner = self.automaton.grammar.origin.keys.are_ids_shared.then_some(owner);
        let Some(reader) = strings.reader_of(text, context) else { return };
        for token in tokens(text) {
            let builtin = reader.builtin_for(token, context);
            // An ID in content identifies the parent, which the root does not have.
            let identifies_nothing = owner == Some(0) && builtin == Some(Builtin::Id);
            if !identifies_nothing && !self.ids.record(builtin, token, owner, at) {
                self.report_breach(|| at.position(), |_| format!("the ID `{token}` is already in use"));
            }
        }
    }

    /// The IDs and references that the open element has where it gives none.
    fn supplied_ids(&self) -> Option<&'g Declaration> {
        let supplied = &self.automaton.grammar.origin.keys.supplied_ids;
        if supplied.is_empty() || !self.checks.ids {
            return None;
        }
        self.automaton.threads(self.top.state).iter().find_map(|thread| supplied.get(&thread.0?.0))
    }

    /// The number of the open element's parent.
    fn parent(&self) -> u64 {
        self.outer.last().map_or(0, |parent| parent.number)
    }

    /// The letter of the candidates that accept the text. IDs are recorded on the way.
    fn matching(&mut self, candidates: &[Candidate], text: &str, owner: u64, scope: &Scope, at: At<'_>) -> TermId {
        let context = &InDocument(scope);
        let mut accepting = candidates.iter().filter(|candidate| candidate.accepts(text, context));
        let Some(first) = accepting.next() else { return TermId::FAIL };
        if self.checks.ids && first.has_ids {
            self.record_ids(&first.strings, text, owner, scope, at);
        }
        match accepting.next() {
            None => first.letter,
            Some(second) => self
                .automaton
                .engine
                .terms
                .one_of([first, second].into_iter().chain(accepting).map(|candidate| candidate.symbol)),
        }
    }

    fn attribute(&mut self, attribute: &TagAttribute<'_>, scope: &Scope, at: At<'_>) {
        let state = self.top.state;
        let is_hint =
            attribute.namespace == XSI && matches!(attribute.local, "schemaLocation" | "noNamespaceSchemaLocation");
        if is_hint && self.automaton.grammar.origin.interprets_xsi {
            return;
        }
        let atom = self.atom(attribute.written, attribute.namespace, attribute.local, NameOf::Attribute, at);
        let candidates = self.automaton.attributes(state, atom);
        let mut letter = self.matching(&candidates, attribute.value, self.top.number, scope, at);
        if candidates.is_empty() {
            return self
                .report(|| at.position(), |run| run.automaton.stray_attribute(state, attribute, run.name(), scope));
        } else if letter == TermId::FAIL {
            self.report(
                || at.position(),
                |_| {
                    super::explain::wrong_value(
                        &format!("attribute `{}`", attribute.written),
                        attribute.value,
                        &candidates,
                    )
                },
            );
            // Go on as if the value were right, so that the attribute is not reported as missing too.
            letter = self.automaton.engine.terms.one_of(candidates.iter().map(|candidate| candidate.symbol));
        }
        self.top.state = self.automaton.step(state, Event::Attribute(letter));
    }

    /// Reads text that is no typed value. A run of text is one letter, however many events it comes in.
    fn read_text(&mut self, text: &str, scope: &Scope, at: At<'_>) {
        if self.top.in_text || is_blank(text) {
            return;
        }
        self.top.in_text = true;
        let state = self.top.state;
        let letter = self.automaton.text;
        match self.automaton.step(state, Event::Read(letter)) {
            DEAD => self.report(|| at.position(), |run| run.automaton.stray_text(state, text, run.name(), scope)),
            next => {
                self.top.state = next;
                self.typing.iter_mut().for_each(|typing| typing.text(letter));
            }
        }
    }

    /// The rules that the element follows, given that its content is the one string.
    fn read_value(&mut self, candidates: &[Candidate], scope: &Scope, at: At<'_>) -> TermId {
        let state = self.top.state;
        let value = std::mem::take(&mut self.value);
        let typed = self.matching(candidates, &value, self.parent(), scope, at);
        if let Some(default) = value.is_empty().then(|| self.supplied_ids()?.value.as_ref()).flatten() {
            self.record_ids(&default.strings, &default.text, self.parent(), scope, at);
        }
        let complete = self.automaton.complete_with(state, &value, typed);
        if complete == TermId::FAIL {
            self.report(
                || at.position(),
                |run| super::explain::wrong_value(&format!("element `{}`", run.name()), &value, candidates),
            );
        }
        self.value = value;
        complete
    }
}

impl Handler for Run<'_, '_> {
    fn start(&mut self, tag: &Tag<'_>, at: At<'_>) -> Result<(), String> {
        // The record of types refers to states and terms, which renewing would renumber.
        if self.automaton.is_heavy() && self.typing.is_none() {
            self.automaton.renew(
                &mut self.outer.iter_mut().chain([&mut self.top]).map(|frame| &mut frame.state).collect::<Vec<_>>(),
            );
        }
        // The parent has a child after all, so what was held back as its value is plain text.
        if !self.value.is_empty() {
            let value = std::mem::take(&mut self.value);
            self.read_text(&value, tag.scope, at);
        }
        let parent = self.top.state;
        let atom = self.atom(tag.written, tag.namespace, tag.local, NameOf::Element, at);
        let mut state = self.automaton.step(parent, Event::Open(atom));
        if self.outer.is_empty() && self.is_untyped_root(state, tag) {
            state = DEAD;
        }
        let misplaced = state == DEAD && (parent != DEAD || self.outer.is_empty());
        if misplaced {
            self.report(|| at.position(), |run| run.automaton.stray_element(parent, tag, run.name()));
            if self.checks.stops_at_misplaced {
                return Err("this element is misplaced".into());
            }
            // Its content can still be checked, by any rule for its name.
            state = self.automaton.open_anywhere(atom);
        }
        self.outer.push(Frame { has_children: true, in_text: false, ..self.top });
        self.elements += 1;
        self.top = Frame { state, misplaced, name_start: self.names.len(), number: self.elements, ..Frame::default() };
        self.names.push_str(tag.written);
        self.select_type(tag, at);
        let state = self.top.state;
        if state != DEAD {
            tag.attributes().for_each(|attribute| self.attribute(&attribute, tag.scope, at.plus(attribute.offset)));
            for (name, default) in self.supplied_ids().map_or(&[][..], |supplied| &supplied.attributes) {
                if tag.get(&name.namespace, &name.local).is_none() {
                    self.record_ids(&default.strings, &default.text, self.elements, tag.scope, at);
                }
            }
            let state = self.top.state;
            self.top.state = self.automaton.step(state, Event::EndAttributes);
            if self.top.state == DEAD {
                self.report(|| at.position(), |run| run.automaton.missing_attributes(state, tag.written, tag.scope));
                self.top.state = self.automaton.excuse_attributes(state);
            }
        }
        if let Some(assessor) = &mut self.assessor {
            assessor.attributes(tag, at);
            self.report_assertions();
        }
        if let Some(keys) = &mut self.keys {
            keys.start(self.automaton, [state, self.top.state], tag, &InDocument(tag.scope), at)?;
        }
        self.typing.iter_mut().for_each(|typing| typing.open(tag.written, at.position(), self.top.state));
        Ok(())
    }

    fn text(&mut self, text: &str, scope: &Scope, at: At<'_>) {
        if let Some(keys) = &mut self.keys {
            keys.text(text);
        }
        if let Some(assessor) = &mut self.assessor {
            assessor.text(text);
        }
        let facts = self.automaton.facts(self.top.state);
        if facts.ignores_text && self.typing.is_none() || self.top.state == DEAD {
            return;
        }
        if self.top.has_children || facts.values.is_empty() {
            self.read_text(text, scope, at);
        } else if facts.values.iter().any(|value| !value.is_universal) || is_blank(&self.value) {
            // Where any string will do, all that matters is whether it is blank, so a long one is not kept.
            self.value.push_str(text);
        }
    }

    fn invalid(&mut self, message: String, at: At<'_>) {
        self.report(|| at.position(), |_| message);
    }

    fn end(&mut self, scope: &Scope, at: At<'_>) {
        let Frame { state, has_children, misplaced, name_start, .. } = self.top;
        let facts = self.automaton.facts(state);
        let mut letter = facts.complete;
        if !has_children && !facts.values.is_empty() {
            let values = facts.values.clone();
            letter = self.read_value(&values, scope, at);
            self.value.clear();
        } else if letter == TermId::FAIL && state != DEAD {
            self.report(|| at.position(), |run| run.automaton.incomplete(state, &run.names[name_start..], scope));
        }
        if letter == TermId::FAIL {
            // The fault has been reported. The parent goes on as if the element were valid.
            letter = self.automaton.rules_where(state, |_, _| true);
        }
        self.typing.iter_mut().for_each(|typing| typing.close(letter));
        if let Some(assessor) = &mut self.assessor {
            assessor.close(&self.names[name_start..], scope);
            self.report_assertions();
        }
        if let Some(keys) = &mut self.keys {
            for breach in keys.end(&InDocument(scope)) {
                self.report_breach(
                    || breach.row.position,
                    |run| describe(&run.automaton.grammar.origin.keys, &breach, run.name()),
                );
            }
        }
        self.names.truncate(name_start);
        self.top = self.outer.pop().unwrap_or_default();
        let parent = self.top.state;
        self.top.state = if misplaced {
            self.automaton.skip_to(parent, letter)
        } else {
            self.automaton.step(parent, Event::Read(letter))
        };
    }
}
