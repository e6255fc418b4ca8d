//! Evaluates the terms of an element under what is known of its attributes, and says what else must be known.
//!
//! For "if `kind` is `a`, then ...", an evaluation that knows nothing stops to ask whether `kind` is there. The caller tries
//! both answers. With it there, the next one asks whether its value is `a`. So only the cases that matter are told apart.

use std::rc::Rc;

use hedgerow_datatypes::Detached;
use hedgerow_grammar::{Budget, ExprId, Grammar, Name, Occurs, OrderedMap, OrderedSet, Values};
use itertools::Itertools;

use super::model::{
    AttributeTest, Connective, Content, ContentLeaf, ContextStep, Declaration, Description, Letter, Model, Term, Test,
};

/// How far the path to an element has matched the context patterns: pairs of a pattern and a number of its steps.
///
/// A match may start anywhere, so zero steps are always possible, and are not listed.
pub(super) type ContextState = Rc<[(usize, usize)]>;

/// What is known of an attribute that is there.
#[derive(Clone)]
pub(super) struct Present {
    pub values: ExprId,
    /// Sets of strings, each with whether it has the value.
    pub tests: Vec<(ExprId, bool)>,
}

/// `None` for an attribute that is missing.
pub(super) type Facts = OrderedMap<Name, Option<Present>>;

/// Why there is no answer yet.
pub(super) enum Undecided {
    /// It depends on whether this attribute is there.
    Presence(Name),
    /// It depends on whether the value of an attribute passes this test.
    Value(AttributeTest),
    Budget,
}

/// What the terms come to.
#[derive(Default)]
pub(super) struct Evaluation {
    pub declarations: Vec<Rc<Declaration>>,
    pub contents: Vec<Rc<Model<Letter>>>,
    /// The attributes that are missing, and that a default supplies.
    pub supplied: OrderedMap<Name, String>,
    /// That of the children.
    pub state: ContextState,
}

pub(super) struct Case<'a> {
    pub description: &'a Description,
    pub grammar: &'a Grammar,
    pub values: &'a mut Values,
    pub budget: &'a mut Budget,
    pub element: usize,
    pub state: &'a ContextState,
    pub facts: &'a Facts,
    /// A default's own test sees only what the document has.
    pub sees_defaults: bool,
    /// Whether the content names an element. If not, no context is passed on, and its tests need not be decided.
    pub has_children: bool,
}

impl Case<'_> {
    fn spend(&mut self, steps: usize) -> Result<(), Undecided> {
        self.budget.spend(steps).map_err(|_| Undecided::Budget)
    }

    /// What the terms of the element come to, or `None` if one of its tests fails.
    pub fn evaluate(&mut self) -> Result<Option<Evaluation>, Undecided> {
        let mut evaluation = Evaluation::default();
        if !self.terms(&self.description.elements[self.element].terms, &mut evaluation)? {
            return Ok(None);
        }
        let description = self.description;
        for name in evaluation.declarations.iter().map(|declaration| &declaration.name) {
            let may_be_supplied =
                description.defaults.iter().flat_map(|one| &one.attributes).any(|pair| pair.0 == *name);
            if may_be_supplied && !matches!(self.facts.get(name), Some(Some(_))) {
                evaluation.supplied.extend(self.default_for(name)?.map(|value| (name.clone(), value)));
            }
        }
        if self.has_children {
            let patterns = 0..description.contexts.len();
            let after: Vec<Vec<_>> = patterns
                .map(|pattern| Ok(self.after(pattern)?.into_iter().map(|at| (pattern, at)).collect()))
                .try_collect()?;
            evaluation.state = after
                .concat()
                .into_iter()
                .filter(|&(pattern, at)| 0 < at && at < description.contexts[pattern].len())
                .collect();
        }
        Ok(Some(evaluation))
    }

    fn terms(&mut self, terms: &[Term], evaluation: &mut Evaluation) -> Result<bool, Undecided> {
        self.spend(1 + terms.len())?;
        for term in terms {
            let holds = match term {
                Term::Holds(test) => self.test(test)?,
                Term::All(terms) => self.terms(terms, evaluation)?,
                Term::If(test, [then, otherwise]) => {
                    let branch = if self.test(test)? { then } else { otherwise };
                    self.terms(branch, evaluation)?
                }
                Term::Attribute(declaration) => {
                    evaluation.declarations.push(declaration.clone());
                    true
                }
                Term::Content(content) => {
                    evaluation.contents.push(self.model(content)?);
                    true
                }
            };
            if !holds {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn model(&mut self, content: &Content) -> Result<Rc<Model<Letter>>, Undecided> {
        self.spend(10)?;
        let all = |case: &mut Self, parts: &[Rc<Content>]| parts.iter().map(|part| case.model(part)).try_collect();
        Ok(Rc::new(match content {
            Model::Sequence(parts) => Model::Sequence(all(self, parts)?),
            Model::Union(parts) => Model::Union(self.alternatives(parts)?),
            Model::Repeat(body, occurs) => Model::Repeat(self.model(body)?, *occurs),
            Model::Named(name, span, body) => Model::Named(name.clone(), *span, self.model(body)?),
            Model::Leaf(ContentLeaf::If(test, [then, otherwise])) => {
                let branch = if self.test(test)? { then } else { otherwise };
                return self.model(branch);
            }
            Model::Leaf(ContentLeaf::Letter(letter)) if self.may_be_missing(*letter)? => {
                Model::Repeat(Rc::new(Model::Leaf(*letter)), Occurs::OPTIONAL)
            }
            Model::Leaf(ContentLeaf::Letter(letter)) => Model::Leaf(*letter),
        }))
    }

    /// A letter that may be missing is so only once no other alternative matches.
    fn alternatives(&mut self, parts: &[Rc<Content>]) -> Result<Vec<Rc<Model<Letter>>>, Undecided> {
        let mut alternatives = Vec::new();
        let mut may_be_empty = false;
        for part in parts {
            alternatives.push(match **part {
                Model::Leaf(ContentLeaf::Letter(letter)) => {
                    may_be_empty |= self.may_be_missing(letter)?;
                    Rc::new(Model::Leaf(letter))
                }
                _ => self.model(part)?,
            });
        }
        alternatives.extend(may_be_empty.then(|| Rc::new(Model::Sequence(Vec::new()))));
        Ok(alternatives)
    }

    /// Whether the child need not be in the document: text that may be empty, or what a default would supply.
    fn may_be_missing(&mut self, letter: Letter) -> Result<bool, Undecided> {
        let description = self.description;
        self.has_children |= matches!(letter, Letter::Element(_));
        if matches!(letter, Letter::Text(value) if self.values.strings(self.grammar, value).contains("", &Detached)) {
            return Ok(true);
        }
        for defaults in &description.defaults {
            let has_it = match letter {
                Letter::Element(index) => {
                    description.elements[index].is_defaultable
                        && defaults.elements.contains(&description.elements[index].name)
                }
                Letter::Text(_) => defaults.has_text,
                Letter::AnyElement => false,
            };
            if has_it && self.test(&defaults.test)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The value that the last default whose test holds gives the attribute.
    fn default_for(&mut self, name: &Name) -> Result<Option<String>, Undecided> {
        self.sees_defaults = false;
        let mut found = None;
        for defaults in self.description.defaults.iter().rev() {
            let value = defaults.attributes.iter().rfind(|pair| pair.0 == *name);
            if found.is_none() && value.is_some() && self.test(&defaults.test)? {
                found = value.map(|pair| pair.1.clone());
            }
        }
        self.sees_defaults = true;
        Ok(found)
    }

    fn attribute(&mut self, test: &AttributeTest) -> Result<bool, Undecided> {
        match self.facts.get(&test.name) {
            None => Err(Undecided::Presence(test.name.clone())),
            Some(None) if !self.sees_defaults => Ok(false),
            Some(None) => Ok(self
                .default_for(&test.name)?
                .is_some_and(|value| self.values.strings(self.grammar, test.value).contains(&value, &Detached))),
            Some(Some(_)) if test.value == ExprId::TEXT => Ok(true),
            Some(Some(Present { tests, .. })) => tests
                .iter()
                .find(|known| known.0 == test.value)
                .map(|known| known.1)
                .ok_or_else(|| Undecided::Value(test.clone())),
        }
    }

    /// Stops at the first test that holds, so that the attributes of the others need not be known.
    fn any_holds(&mut self, tests: &[Rc<Test>]) -> Result<bool, Undecided> {
        tests.iter().map(|test| self.test(test)).process_results(|mut answers| answers.any(|holds| holds))
    }

    /// Stops at the first test that fails.
    fn all_hold(&mut self, tests: &[Rc<Test>]) -> Result<bool, Undecided> {
        tests.iter().map(|test| self.test(test)).process_results(|mut answers| answers.all(|holds| holds))
    }

    fn test(&mut self, test: &Test) -> Result<bool, Undecided> {
        self.spend(1)?;
        let (connective, parts) = match test {
            Test::Attribute(test) => return self.attribute(test),
            Test::Context(pattern) => {
                return Ok(self.after(*pattern)?.contains(&self.description.contexts[*pattern].len()));
            }
            Test::Joined(connective, parts) => (connective, parts),
        };
        let answers = |case: &mut Self| parts.iter().map(|part| case.test(part)).collect::<Result<Vec<_>, _>>();
        Ok(match connective {
            Connective::And => self.all_hold(parts)?,
            Connective::Not => !self.all_hold(parts)?,
            Connective::Or => self.any_holds(parts)?,
            Connective::Imply => !self.test(&parts[0])? || self.test(&parts[1])?,
            Connective::OneOf => answers(self)?.into_iter().filter(|&holds| holds).count() == 1,
            Connective::Equiv => answers(self)?.into_iter().all_equal(),
        })
    }

    /// How many steps of a pattern the path may have matched, with this element. They are sorted.
    fn after(&mut self, pattern: usize) -> Result<Vec<usize>, Undecided> {
        let steps = &self.description.contexts[pattern];
        let element = &self.description.elements[self.element];
        // `SomeElements` may be none.
        let and_beyond = |at: usize| {
            at..=at + steps[at..].iter().take_while(|step| matches!(step, ContextStep::SomeElements)).count()
        };
        let known = self.state.iter().filter(|entry| entry.0 == pattern).map(|entry| entry.1);
        let before: OrderedSet<usize> = and_beyond(0).chain(known).collect();
        self.spend(self.state.len() + before.len())?;
        let mut after = and_beyond(0).collect_vec();
        for at in before {
            match steps.get(at) {
                Some(ContextStep::SomeElements) => after.extend(and_beyond(at)),
                Some(ContextStep::Element { id, name, attributes }) => {
                    let is_named = (id.is_none() || *id == element.id) && name.iter().all(|name| *name == element.name);
                    if is_named
                        && attributes
                            .iter()
                            .map(|test| self.attribute(test))
                            .process_results(|mut all| all.all(|holds| holds))?
                    {
                        after.extend(and_beyond(at + 1));
                    }
                }
                None => {}
            }
        }
        Ok(after.into_iter().sorted().dedup().collect())
    }
}
