//! Follows the elements of one document with their types.

use std::sync::Arc;

use hedgerow_grammar::assessment::{
    Assessment, AttributeDeclaration, ContentKind, ElementDeclaration, ElementType, SimpleType, TypeAlternative,
};
use hedgerow_grammar::{Name, RuleId};
use hedgerow_xml::XSI;
use hedgerow_xml::parser::{At, Position, Scope, Tag};
use hedgerow_xpath::{Annotation, Atomic, NodeId, SchemaType, Tree, TypedValue};
use itertools::Itertools;

use super::alternatives::{Selector, refusal};
use super::judge::Judge;
use super::values::{Source, Value, typed};
use super::xerces::{Waiting, can_look_outside};
use crate::keys::row::says_nil;
use crate::validate::explain::excerpt;
use crate::validate::outcome::{Blame, Checks, Problem};
use crate::validate::spelled::NameOf;

/// An open element.
#[derive(Default)]
struct Open<'g> {
    /// Its rule and its declaration, unless it is not assessed.
    declared: Option<(RuleId, &'g ElementDeclaration)>,
    /// The governing type.
    kind: Option<&'g ElementType>,
    is_nil: bool,
    has_content: bool,
    /// Its copy in the tree, while that is open.
    node: Option<NodeId>,
    /// Where it starts, if it has a test that can fail.
    position: Position,
    /// Its place among the elements, from one.
    number: u64,
    /// How many flaws there were before it.
    flaws: usize,
}

/// The evaluation of all tests for one document.
pub(in crate::validate) struct Assessor<'g> {
    assessment: &'g Assessment,
    judge: Judge<'g>,
    top: Open<'g>,
    outer: Vec<Open<'g>>,
    /// The outermost open element whose assertions need its content, with all of that so far.
    tree: Tree,
    selector: Selector<'g>,
    /// The assertions in that tree that get a second reading, if that is asked for.
    waiting: Option<Vec<Waiting>>,
    /// The text of the innermost element, if its typed value is needed.
    value: String,
    /// How many faults of structure and of values there have been. An element with one inside it has no typed values to
    /// speak of, so its assertions are left out: they would only repeat the fault in worse words.
    pub flaws: usize,
    /// What has failed and is yet to be reported.
    pub problems: Vec<Problem>,
    /// Where the budget ran out.
    pub undecided: Option<Problem>,
}

impl<'g> Assessor<'g> {
    pub fn new(assessment: &'g Assessment, checks: Checks) -> Self {
        Self {
            assessment,
            judge: Judge::new(assessment),
            top: Open::default(),
            outer: Vec::new(),
            tree: Tree::new(),
            selector: Selector::default(),
            waiting: checks.as_in_xerces.then(Vec::new),
            value: String::new(),
            flaws: 0,
            problems: Vec::new(),
            undecided: None,
        }
    }

    /// What a fault in the innermost element may be due to, beside its content.
    pub fn blame(&self) -> Option<Blame> {
        let (rule, declaration) = self.top.declared?;
        (!declaration.alternatives.is_empty()).then_some(Blame::Alternatives(rule))
    }

    /// Starts an element, which follows the rule if it is in its place. Gives the alternative that it selects.
    pub fn open(
        &mut self,
        rule: Option<RuleId>,
        number: u64,
        tag: &Tag<'_>,
        at: At<'_>,
    ) -> Option<&'g TypeAlternative> {
        let is_assessed = self.outer.is_empty() || self.top.declared.is_some();
        let declared =
            rule.filter(|_| is_assessed).and_then(|rule| Some((rule, self.assessment.declarations.get(&rule)?)));
        let open = Open { declared, number, flaws: self.flaws, ..Open::default() };
        self.top.has_content = true;
        self.outer.push(std::mem::replace(&mut self.top, open));
        self.value.clear();
        self.judge.allow_for(1 + tag.attributes().size_hint().0);

        let (_, declaration) = declared?;
        let alternative = self.selector.select(&declaration.alternatives, tag, &mut self.judge);
        self.note_if_undecided(|| at.position());
        let mut kind = alternative.map_or(&declaration.declared, |alternative| &alternative.selected);
        for attribute in tag.attributes().filter(|attribute| attribute.namespace == XSI) {
            self.top.is_nil |= declaration.is_nillable && says_nil(XSI, attribute.local, attribute.value);
            if attribute.local == "type" {
                kind = self.named_type(attribute.value, tag.scope).unwrap_or(kind);
            }
        }
        self.top.kind = Some(kind);
        alternative
    }

    /// Reports that nothing is valid under the alternative that the innermost element has selected.
    pub fn refuse(&mut self, rule: RuleId, alternative: &TypeAlternative, tag: &Tag<'_>, at: At<'_>) {
        let blame = Blame::Refusal(rule, alternative.span);
        self.problems.push(self.problem(at.position(), refusal(tag.written, alternative), blame));
        self.flaws += 1;
        self.abandon();
    }

    /// Leaves the innermost element and all in it to the grammar.
    pub fn abandon(&mut self) {
        (self.top.declared, self.top.kind) = (None, None);
    }

    fn named_type(&self, name: &str, scope: &Scope) -> Option<&'g Arc<ElementType>> {
        let (prefix, local) = name.trim().split_once(':').unwrap_or(("", name.trim()));
        self.assessment.named_types.get(&Name::new(scope.namespace(prefix)?, local))
    }

    /// Takes the attributes of the element that was just opened, once the grammar has judged them.
    pub fn attributes(&mut self, tag: &Tag<'_>, at: At<'_>) {
        let kind = self.top.kind.filter(|_| self.flaws == self.top.flaws);
        let has_assertions = kind.is_some_and(|kind| !kind.assertions.is_empty());
        let is_inside_copy = self.outer.last().is_some_and(|parent| parent.node.is_some());
        if is_inside_copy || has_assertions {
            self.top.node = Some(self.tree.start_element(tag.namespace, tag.written, tag.scope.bindings()));
        }
        if has_assertions || self.simple_type().is_some_and(|simple| simple.is_tested) {
            self.top.position = at.position();
        }
        let source = Source::Document(tag.scope);
        for one in tag.attributes() {
            let declaration = kind.and_then(|kind| self.attribute_declaration(kind, one.namespace, one.local));
            let at = at.plus(one.offset);
            self.attribute(declaration, [one.namespace, one.written, one.value], source, at);
        }
        for declaration in kind.into_iter().flat_map(|kind| &kind.attributes) {
            let name = &declaration.name;
            let Some(default) = &declaration.default else { continue };
            let is_seen = self.top.node.is_some() || declaration.is_inheritable || declaration.values.is_tested;
            if is_seen && tag.get(&name.namespace, &name.local).is_none() {
                let written = spelled(name, tag.scope);
                self.attribute(
                    Some(declaration),
                    [&name.namespace, &written, &default.text],
                    Source::Schema(default),
                    at,
                );
            }
        }
        for &(local, span) in kind.into_iter().flat_map(|kind| &kind.required_xsi).unique_by(|demand| demand.0) {
            if tag.get(XSI, local).is_none() {
                let message = format!("element `{}` lacks the attribute `xsi:{local}`", tag.written);
                self.problems.push(self.problem(at.position(), message, Blame::Lack(local, span)));
            }
        }
        // Assertions that see only attributes are settled at once, so that the content still streams.
        if !is_inside_copy && self.waiting.is_none() && kind.is_some_and(|kind| has_assertions && !kind.tests_content) {
            self.close_copy(tag.written, &[]);
            self.tree.clear();
        }
    }

    fn attribute_declaration(
        &self,
        kind: &'g ElementType,
        namespace: &str,
        local: &str,
    ) -> Option<&'g AttributeDeclaration> {
        let global = &self.assessment.global_attributes;
        match kind.attributes.iter().find(|declaration| declaration.name.is(namespace, local)) {
            Some(declaration) => Some(declaration),
            None if kind.looks_up_attributes || namespace == XSI => global.get(&Name::new(namespace, local)),
            None => None,
        }
    }

    fn attribute(
        &mut self,
        declaration: Option<&'g AttributeDeclaration>,
        [namespace, written, text]: [&str; 3],
        source: Source<'_>,
        at: At<'_>,
    ) {
        if let Some(declaration) = declaration.filter(|declaration| declaration.is_inheritable) {
            self.selector.hand_down(self.outer.len(), &declaration.name, written, text);
        }
        let is_copied = self.top.node.is_some();
        let values = declaration.map(|declaration| &*declaration.values).filter(|values| is_copied || values.is_tested);
        let holder = (written, NameOf::Attribute);
        let value = values.and_then(|values| self.typed_value(values, text, source, holder, &|| at.position()));
        match value {
            _ if !is_copied => {}
            Some(value) => {
                let node = self.tree.attribute(namespace, written, &value.whitespace.apply(text));
                self.tree.annotate(node, value.annotation());
            }
            None => _ = self.tree.attribute(namespace, written, text),
        }
    }

    /// The value of an attribute or an element. If an assertion refuses it, that is a problem and a flaw.
    fn typed_value(
        &mut self,
        kind: &SimpleType,
        text: &str,
        source: Source<'_>,
        (written, of): (&str, NameOf),
        position: &dyn Fn() -> Position,
    ) -> Option<Value> {
        // The items of a list are so many nodes to a test.
        self.judge.allow_for(text.len() / 4);
        let result = typed(kind, text, source, &mut self.judge);
        self.note_if_undecided(position);
        let failure = match result {
            Ok(value) => return Some(value),
            Err(failure) => failure,
        };
        let predicate = failure.predicate(Some(text));
        let (holder, blame) = match of {
            NameOf::Element => ("element", Blame::Test(failure.test)),
            NameOf::Attribute => ("attribute", Blame::OfAttribute(failure.test, written.into())),
        };
        let message = format!("{holder} `{written}` has the value {}, which {predicate}", excerpt(text));
        self.problems.push(self.problem(position(), message, blame));
        self.flaws += 1;
        None
    }

    fn problem(&self, position: Position, message: String, blame: Blame) -> Problem {
        Problem { position, message, element: self.top.number, blame: Some(blame) }
    }

    fn note_if_undecided(&mut self, position: impl FnOnce() -> Position) {
        if let Some(test) = self.judge.unfinished.as_ref().filter(|_| self.undecided.is_none()) {
            let message = format!("the step budget for tests ran out at {}", test.quoted());
            self.undecided = Some(self.problem(position(), message, Blame::Unfinished(test.span)));
        }
    }

    /// The type of the innermost element's text, if it has a value.
    fn simple_type(&self) -> Option<&'g SimpleType> {
        match &self.top.kind?.content {
            ContentKind::Simple(simple) if !self.top.is_nil => Some(simple),
            _ => None,
        }
    }

    /// The same, but only if some test needs that value.
    fn needed_type(&self) -> Option<&'g SimpleType> {
        self.simple_type().filter(|simple| simple.is_tested || self.top.node.is_some())
    }

    pub fn text(&mut self, text: &str) {
        self.top.has_content |= !text.is_empty();
        if self.top.node.is_some() {
            self.tree.add_text(text);
            self.judge.allow_for(1 + text.len() / 16);
        }
        if self.needed_type().is_some() {
            self.value.push_str(text);
        }
    }

    /// Ends the innermost element, once the grammar has judged its content.
    pub fn close(&mut self, written: &str, scope: &Scope) {
        let default = self.top.declared.and_then(|(_, declaration)| declaration.default.as_ref());
        let default = default.filter(|_| !self.top.has_content && !self.top.is_nil);
        default.iter().for_each(|default| self.text(&default.text));

        let mut value = None;
        if let Some(simple) = self.needed_type().filter(|_| self.flaws == self.top.flaws) {
            let text = std::mem::take(&mut self.value);
            let source = default.map_or(Source::Document(scope), Source::Schema);
            let position = self.top.position;
            value = self.typed_value(simple, &text, source, (written, NameOf::Element), &|| position);
            self.value = text;
        }
        self.value.clear();

        let node = self.close_copy(written, value.as_ref().map_or(&[], |value| &value.items));
        let complex = |value| Some(Annotation { kind: SchemaType::Any, value });
        let annotation = match self.top.kind.map(|kind| &kind.content) {
            Some(_) if self.top.is_nil => complex(TypedValue::Nilled),
            Some(ContentKind::Simple(_)) => value.map(Value::annotation),
            Some(ContentKind::Empty) => complex(TypedValue::Values(Vec::new())),
            Some(ContentKind::Elements) => complex(TypedValue::ElementOnly),
            Some(ContentKind::Mixed) => complex(TypedValue::Untyped),
            None => None,
        };
        self.selector.close(self.outer.len());
        self.top = self.outer.pop().unwrap_or_default();
        match (node, annotation) {
            (Some(outermost), _) if self.top.node.is_none() => {
                for waiting in self.waiting.iter_mut().flat_map(|all| all.drain(..)) {
                    self.problems.extend(waiting.problem(&self.tree, outermost, &mut self.judge));
                }
                self.tree.clear();
            }
            (Some(node), Some(annotation)) => self.tree.annotate(node, annotation),
            _ => {}
        }
    }

    /// Ends the copy of the innermost element, if it has one, and evaluates its assertions (part 1, section 3.13.4.1).
    fn close_copy(&mut self, written: &str, value: &[Atomic]) -> Option<NodeId> {
        let node = self.top.node.take()?;
        self.tree.end_element();
        let position = self.top.position;
        for test in self.top.kind.filter(|_| self.flaws == self.top.flaws).into_iter().flat_map(|kind| &kind.assertions)
        {
            if let Err(failure) = self.judge.holds(test, Some((&self.tree, node)), value) {
                let message = format!("element `{written}` {}", failure.predicate(None));
                self.problems.push(self.problem(position, message, Blame::Test(failure.test)));
            } else if let Some(all) = self.waiting.as_mut().filter(|_| can_look_outside(&test.expr)) {
                all.push(Waiting {
                    test: test.clone(),
                    node,
                    value: value.to_vec(),
                    position,
                    number: self.top.number,
                });
            }
        }
        self.note_if_undecided(|| position);
        Some(node)
    }
}

/// The name of an attribute that the schema supplies, with a prefix of the document's if there is one.
fn spelled(name: &Name, scope: &Scope) -> String {
    if name.namespace.is_empty() {
        return name.local.to_string();
    }
    let mut prefixes = scope.bindings().iter().rev().map(|binding| &*binding.0).chain(["xml"]);
    let prefix = prefixes.find(|prefix| !prefix.is_empty() && scope.namespace(prefix) == Some(&name.namespace));
    format!("{}:{}", prefix.unwrap_or("ns"), name.local)
}
