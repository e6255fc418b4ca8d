//! Assertions and alternatives. Those that are regular cut the grammar down; the others are listed as unchecked.

use hedgerow_conditions::{Condition, Limits, Mark, Marks, ParsedTest, Reader, Scope, restrict_value};
use hedgerow_datatypes::Whitespace;
use hedgerow_grammar::{ExprId, NameSet, Span};
use hedgerow_xml::namespace_in;
use rustc_hash::FxHashMap;

use super::lowering::{Asserted, Declared, Instances, Lowering};
use crate::components::ValueSpace;
use crate::model::{ElementId, Literal, Test, Type};

/// How much of a test a message quotes.
const LONGEST_QUOTE: usize = 60;

/// Reads a test with the prefixes that are in scope where it is written.
fn with_reader<T>(xpath: &Literal, default_namespace: &str, read: impl FnOnce(Reader<'_>) -> T) -> T {
    let namespace = |prefix: &str| {
        if prefix.is_empty() { Some(default_namespace) } else { namespace_in(&xpath.scope, prefix) }.map(String::from)
    };
    read(Reader { namespace: &namespace, variable: &|_| None })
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
            format!("the test `{}{cut}`", text.chars().take(LONGEST_QUOTE).collect::<String>()),
        );
    }

    /// The values of a space that pass its assertions.
    pub(super) fn asserted_values(&mut self, space: &ValueSpace<'a>, mut values: ExprId) -> ExprId {
        let whole = values;
        for facet in &space.assertions {
            let scope = Scope::facet(&self.grammar, whole).as_declared_if(self.instances == Instances::All);
            let test = with_reader(&facet.value, facet.value.default_namespace(), |reader| {
                reader.test(&facet.value.text, scope)
            });
            match test.and_then(|test| restrict_value(&mut self.grammar, values, &test)) {
                Some(passing) => values = passing,
                None => self.leave_test(&facet.value),
            }
        }
        values
    }

    /// The content of an element of this type, marked for the type's assertions. `has_its_value` says that an element
    /// with this content has just the value that it spells out.
    pub(super) fn asserted(&mut self, kind: Type, content: ExprId, has_its_value: bool) -> ExprId {
        if self.components.complex(kind).assertions.is_empty() || content == ExprId::NOT_ALLOWED {
            return content;
        }
        let (marked, mark) = self.marks.mark(&mut self.grammar, content);
        self.asserted.push(Asserted { mark, content, kind, has_its_value });
        marked
    }

    /// The content of an element whose attributes choose its type.
    pub(super) fn by_alternatives(&mut self, id: ElementId, declared: Declared) -> ExprId {
        let schema = self.components.schema;
        let inheritable: NameSet = schema.inheritable.iter().map(|&id| schema[id].name.clone()).collect();
        let alternatives =
            schema[id].alternatives.iter().map(|alternative| (alternative.test.as_ref(), alternative.kind));
        let mut none_so_far = Vec::new();
        let mut contents = Vec::new();
        for (test, kind) in alternatives.chain([(None, declared.kind)]) {
            let condition = test.and_then(|Test { xpath, default_namespace }| {
                // An attribute that an ancestor may supply is not in the element's own content, so no grammar can test
                // it.
                let is_inherited =
                    |test: &Condition| inheritable.listed().any(|name| test.mentions_attribute(&name.clone().into()));
                let condition =
                    with_reader(xpath, default_namespace, |reader| reader.test(&xpath.text, Scope::untyped()))
                        .filter(|test| test.is_of_attributes() && !is_inherited(test));
                condition.is_none().then(|| self.leave_test(xpath));
                condition
            });
            let content = self.declared(Declared { kind, ..declared });
            let (marked, mark) = self.marks.mark(&mut self.grammar, content);
            // An alternative is taken if its test holds and none before it does. One whose test is unknown may always
            // be.
            self.marks.add_condition(mark, Condition::all(condition.iter().chain(&none_so_far).cloned()));
            self.selected.push((mark, id));
            contents.push(marked);
            none_so_far.extend(condition.map(|condition| !condition));
            if test.is_none() {
                break;
            }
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
        for Asserted { mark, content, kind, has_its_value } in std::mem::take(&mut self.asserted) {
            let mut unread = Vec::new();
            let scope = Scope::typed(&self.grammar, content).as_declared_if(self.instances == Instances::All);
            for Test { xpath, default_namespace } in
                components.complex(kind).assertions.iter().map(|assertion| &assertion.test)
            {
                let test = parsed.entry(&xpath.text).or_insert_with(|| ParsedTest::new(&xpath.text));
                let condition = test.as_ref().and_then(|test| {
                    with_reader(xpath, default_namespace, |reader| reader.parsed_test(test, scope.clone()))
                });
                // A default or a nil is not in the content, so a test of the value would look at the wrong thing.
                match condition.filter(|condition| has_its_value || !condition.is_of_value()) {
                    Some(condition) => {
                        marks.add_condition(mark, condition);
                        demanded.entry(mark).or_default().push(xpath);
                    }
                    None => unread.push(xpath),
                }
            }
            drop(scope);
            unread.into_iter().for_each(|xpath| self.leave_test(xpath));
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
