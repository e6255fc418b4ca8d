//! Assertions and alternatives. Those that are regular cut the grammar down; the others are listed as unchecked.

use std::rc::Rc;

use hedgerow_conditions::{Axis, Condition, Limits, Mark, Marks, Reader, Scope, Typings, restrict_value};
use hedgerow_datatypes::Whitespace;
use hedgerow_grammar::{ExprId, Name, NameSet, RuleId, Span, quoted};
use hedgerow_xml::{XSI, namespace_in};
use hedgerow_xpath::syntax::parse;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::lowering::{Asserted, Classes, Declared, Instances, Lowering, Pending};
use super::typing::simple_typing;
use crate::components::{ValueSpace, Variety};
use crate::model::{ElementId, Literal, Test, Type};

/// How much of a test a message quotes.
const LONGEST_QUOTE: usize = 60;

/// Reads a test with the prefixes that are in scope where it is written.
pub(super) fn with_reader<T>(xpath: &Literal, default_namespace: &str, read: impl FnOnce(Reader<'_>) -> T) -> T {
    let namespace = |prefix: &str| {
        if prefix.is_empty() { Some(default_namespace) } else { namespace_in(&xpath.scope, prefix) }.map(String::from)
    };
    read(Reader { namespace: &namespace, variable: &|_| None })
}

/// Whether the space, its items or its members have an assertion.
fn has_assertions(space: &ValueSpace<'_>) -> bool {
    !space.assertions.is_empty()
        || match &space.variety {
            Variety::Atomic(_) => false,
            Variety::List(item, ..) => has_assertions(item),
            Variety::Union(union) => union.members.iter().any(|member| has_assertions(member)),
        }
}

/// That one of two tests holds. Two tests for values of one attribute become one, as `@k = ('a', 'b')` is read.
fn either(first: &Condition, second: &Condition) -> Condition {
    if let (Condition::Has(Axis::Attribute, ours), Condition::Has(Axis::Attribute, theirs)) = (first, second)
        && let ([name @ Condition::Named(_), ours], [same, theirs]) = (ours.conjuncts(), theirs.conjuncts())
        && name == same
    {
        let value = Condition::any([ours.clone(), theirs.clone()]);
        return Condition::has(Axis::Attribute, Condition::all([name.clone(), value]));
    }
    Condition::any([first.clone(), second.clone()])
}

impl<'a> Lowering<'a> {
    pub(super) fn leave_unchecked(&mut self, span: Span, what: impl Into<String>) {
        self.unchecked.insert((span, what.into()));
    }

    fn leave_test(&mut self, xpath: &Literal) {
        let text = Whitespace::Collapse.apply(&xpath.text);
        let cut = if text.chars().nth(LONGEST_QUOTE).is_some() { " ..." } else { "" };
        self.leave_unchecked(
            xpath.span,
            format!("the test {}", quoted(text.chars().take(LONGEST_QUOTE).collect::<String>() + cut)),
        );
    }

    /// The values of a space that pass its assertions.
    pub(super) fn asserted_values(&mut self, space: &ValueSpace<'a>, mut values: ExprId) -> ExprId {
        for facet in &space.assertions {
            let typing = simple_typing(space);
            let test = with_reader(&facet.value, facet.value.default_namespace(), |reader| {
                reader.test(&facet.value.text, Scope::facet(&typing))
            });
            match test.and_then(|test| restrict_value(&mut self.grammar, values, &test)) {
                Some(passing) => values = passing,
                None => self.leave_test(&facet.value),
            }
        }
        values
    }

    /// Whether the literal is a value of the space, and passes those of its assertions that the grammar has.
    pub(super) fn takes(&mut self, space: &Rc<ValueSpace<'a>>, literal: &Literal) -> bool {
        space.value(&literal.text, literal).is_some() && !self.fails_assertions(space, literal)
    }

    /// Whether only an assertion rules the literal out.
    pub(super) fn fails_assertions(&mut self, space: &Rc<ValueSpace<'a>>, literal: &Literal) -> bool {
        has_assertions(space) && space.value(&literal.text, literal).is_some() && {
            let values = self.simple(space);
            !self.strings(values).contains(&literal.text, literal)
        }
    }

    /// Whether the grammar has `xsi:type` or `xsi:nil`, and an assertion can see one. Otherwise the assertions are
    /// applied to the content without those, which keeps the choice among types as it is.
    pub(super) fn tests_see_xsi(&mut self) -> bool {
        let components = self.components;
        let sees_xsi = |Test { xpath, default_namespace }: &Test| {
            let of_instance: NameSet = ["type", "nil"].into_iter().map(|local| Name::new(XSI, local)).collect();
            let sight = |test| with_reader(xpath, default_namespace, |reader| reader.sight(&test));
            parse(&xpath.text).is_ok_and(|test| sight(test).attributes.overlaps(&of_instance))
        };
        let mut assertions = components.complex_types().flat_map(|id| &components.schema[id].assertions);
        let is_translated = !matches!(self.instances, Instances::Ignored | Instances::All);
        *self.tests_see_xsi.get_or_insert_with(|| is_translated && assertions.any(|one| sees_xsi(&one.test)))
    }

    /// Like [`Self::asserted`], for content without the `xsi:` attributes. It is marked only if no test needs those.
    pub(super) fn asserted_without_xsi(
        &mut self,
        kind: Type,
        declared: Declared,
        content: ExprId,
        nil: Condition,
    ) -> ExprId {
        if self.tests_see_xsi() { content } else { self.asserted(kind, declared, content, Some(nil)) }
    }

    /// The content of an element of this type, marked for the type's assertions. `nil` is as in [`Asserted`].
    pub(super) fn asserted(
        &mut self,
        kind: Type,
        declared: Declared,
        content: ExprId,
        nil: Option<Condition>,
    ) -> ExprId {
        let is_idle = self.components.complex(kind).assertions.is_empty() || self.leaves_tests_to_validator();
        if is_idle || content == ExprId::NOT_ALLOWED {
            return content;
        }
        let (marked, mark) = self.marks.mark(&mut self.grammar, content);
        self.asserted.push(Asserted { mark, kind, declared, nil });
        marked
    }

    /// Remembers the declarations that a rule stands for: its own, with the type of each alternative.
    pub(super) fn record_declarations(&mut self, rule: RuleId, pending: &Pending, declared: Declared) {
        match *pending {
            Pending::Declaration(id) if !self.components.schema[id].alternatives.is_empty() => {
                let each = self.choices(id, declared).into_iter();
                self.declarations.extend(each.map(|choice| (rule, Some(choice.1))));
            }
            _ => self.declarations.push((rule, Some(declared))),
        }
    }

    /// The test of each alternative with the declaration that it makes, up to the first that has no test.
    fn choices(&self, id: ElementId, declared: Declared) -> Vec<(Option<&'a Test>, Declared)> {
        let written = self.components.schema[id].alternatives.iter().map(|one| (one.test.as_ref(), one.kind));
        let all = written.chain([(None, declared.kind)]).take_while_inclusive(|choice| choice.0.is_some());
        let choice = |(index, (test, kind))| {
            (test, Declared { kind, alternative: self.classes.is_some().then_some((id, index)), ..declared })
        };
        all.enumerate().map(choice).collect()
    }

    /// The content of an element whose attributes choose its type.
    pub(super) fn by_alternatives(&mut self, id: ElementId, declared: Declared) -> ExprId {
        let schema = self.components.schema;
        let inheritable: NameSet = schema.inheritable.iter().map(|&id| schema[id].name.clone()).collect();
        let hidden = self.classes.as_ref().map(|_| Classes::attribute());
        // Each run of alternatives with one type, with the condition that one of their tests holds, if that is known.
        let mut runs = Vec::<(Declared, Option<Condition>)>::new();
        for (test, declared) in self.choices(id, declared) {
            let condition = test.and_then(|Test { xpath, default_namespace }| {
                // An attribute that an ancestor may supply is not in the element's own content, so no grammar can test
                // it.
                let is_inherited =
                    |test: &Condition| inheritable.listed().any(|name| test.mentions_attribute(&name.clone().into()));
                let condition = with_reader(xpath, default_namespace, |reader| {
                    reader.test(&xpath.text, Scope::untyped().hiding(hidden.as_ref()))
                })
                .filter(|test| test.is_of_attributes() && !is_inherited(test));
                condition.is_none().then(|| self.leave_test(xpath));
                condition
            });
            match (runs.last_mut(), condition) {
                (Some((same, Some(known))), Some(condition)) if *same == declared => {
                    *known = either(known, &condition);
                }
                (_, condition) => runs.push((declared, condition)),
            }
        }
        let mut none_so_far = Vec::new();
        let mut contents = Vec::new();
        for (declared, condition) in runs {
            // A test that repeats an earlier one selects nothing.
            if condition.as_ref().is_some_and(|condition| none_so_far.contains(&!condition.clone())) {
                continue;
            }
            let content = self.declared(declared);
            let (marked, mark) = self.marks.mark(&mut self.grammar, content);
            // An alternative is taken if its test holds and none before it does. One whose test is unknown may always
            // be.
            self.marks.add_condition(mark, Condition::all(condition.iter().chain(&none_so_far).cloned()));
            self.selected.push((mark, id));
            contents.push(marked);
            none_so_far.extend(condition.map(|condition| !condition));
        }
        self.grammar.choice(contents)
    }

    /// Reads the assertions, which can be done only once every rule has its content, and applies all conditions.
    /// Says whether any was too costly.
    pub(super) fn apply_conditions(&mut self) -> bool {
        let components = self.components;
        self.unchecked.extend(components.schema.unchecked.iter().cloned());
        let mut marks: Marks = std::mem::take(&mut self.marks);
        let mut demanded = FxHashMap::<Mark, Vec<&Literal>>::default();
        // Hundreds of types may inherit one long test.
        let mut parsed = FxHashMap::default();
        let hidden = self.classes.as_ref().map(|_| Classes::attribute());
        let known = &mut FxHashMap::default();
        let typings = if self.asserted.is_empty() { Typings::default() } else { self.typings(known) };
        for Asserted { mark, kind, declared, nil } in std::mem::take(&mut self.asserted) {
            let mut element = self.element_typing(kind, declared, known);
            element.nil = nil.unwrap_or(element.nil);
            for Test { xpath, default_namespace } in
                components.complex(kind).assertions.iter().map(|assertion| &assertion.test)
            {
                let scope = Scope::typed(&self.grammar, &typings, &element).hiding(hidden.as_ref());
                let test = parsed.entry(&xpath.text).or_insert_with(|| parse(&xpath.text).ok());
                let condition = test
                    .as_ref()
                    .and_then(|test| with_reader(xpath, default_namespace, |reader| reader.parsed_test(test, scope)));
                match condition {
                    Some(condition) => {
                        marks.add_condition(mark, condition);
                        demanded.entry(mark).or_default().push(xpath);
                    }
                    None => self.leave_test(xpath),
                }
            }
        }
        let selected: FxHashMap<Mark, ElementId> = self.selected.iter().copied().collect();
        let failed = marks.apply(&mut self.grammar, Limits::READING);
        for &(mark, number) in &failed {
            match selected.get(&mark) {
                Some(&id) => {
                    self.leave_unchecked(components.schema[id].meta.span, "the choice among these alternatives")
                }
                None => self.leave_test(demanded[&mark][number]),
            }
        }
        !failed.is_empty()
    }
}
