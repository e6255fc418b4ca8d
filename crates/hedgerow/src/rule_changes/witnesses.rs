//! Looks for documents that one version accepts with its rules, and the other rejects.
//!
//! The sampler does the work. It makes a small document of the accepting grammar that has the element which a rule is
//! about, and repairs it until two judges are content: the rules of the accepting version, and one that objects for as
//! long as the rule of the other version is *not* broken.

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;
use std::sync::Arc;

use hedgerow_analysis::generate::{Fault, Judge, Sampler};
use hedgerow_grammar::{Budget, Expr, ExprId, Grammar, Name, Span, budgets};
use hedgerow_schematron::changes::{Check, title};
use hedgerow_schematron::model::{Assertion, Severity};
use hedgerow_xml::Element;
use hedgerow_xpath::syntax::Axis;
use itertools::Itertools;

use super::shrink::{parsed, shrunk};
use super::vocabulary::vocabulary;
use crate::rules::RuleJudge;
use crate::witnesses::on_one_line;
use crate::{Error, Schema, Syntax, ValidateOptions};

/// How many documents are begun for one rule.
const ATTEMPTS: usize = 24;
/// What judging a document costs beside its length.
const COST_OF_A_DOCUMENT: usize = 500;

/// What a document should do.
struct Wanted {
    /// The assertion that it should break, which is known by its address.
    assertion: *const Assertion,
    /// The element to work at has this name. Without one, it has one of the attributes.
    element: Option<Name>,
    attributes: Vec<Name>,
    fault: Fault,
}

/// What the search and its judge share.
struct State {
    wanted: Option<Wanted>,
    budget: Budget,
}

/// Objects to a document until it breaks the wanted assertion.
struct Provoker<'a> {
    rejecting: &'a Schema,
    state: Rc<RefCell<State>>,
}

fn breaks(schema: &Schema, assertion: *const Assertion, document: &str) -> Option<bool> {
    let mut is_broken = false;
    schema.findings(document, |finding, _, _| {
        is_broken |=
            finding.severity() == Severity::Error && finding.assertion.is_some_and(|own| std::ptr::eq(own, assertion));
    })?;
    Some(is_broken)
}

impl Judge for Provoker<'_> {
    fn faults(&mut self, document: &str) -> Option<Vec<Fault>> {
        let State { wanted, budget } = &mut *self.state.borrow_mut();
        budget.spend(COST_OF_A_DOCUMENT + document.len()).ok()?;
        let Some(wanted) = wanted else { return Some(Vec::new()) };
        if breaks(self.rejecting, wanted.assertion, document)? {
            return Some(Vec::new());
        }
        let root = parsed(document)?;
        let elements = root.in_document_order();
        let has_attribute =
            |element: &&Element| element.attributes.iter().any(|own| wanted.attributes.contains(&own.name));
        let element = match &wanted.element {
            Some(name) => elements.iter().position(|element| element.name == *name)?,
            None => elements.iter().position(has_attribute).unwrap_or(0),
        };
        Some(vec![Fault { element, ..wanted.fault.clone() }])
    }
}

/// The search in one direction.
pub(super) struct Search<'a> {
    accepting: &'a Schema,
    rejecting: &'a Schema,
    /// It is made on first use.
    sampler: Option<Sampler<'a>>,
    grammar: &'a Grammar,
    state: Rc<RefCell<State>>,
    /// The steps that are left for all further searches.
    left: u64,
}

fn problems(schema: &Schema, document: &str, ignore_ids: bool) -> Option<Vec<String>> {
    let options = ValidateOptions { ignore_ids, ..ValidateOptions::default() };
    let problems = schema.validate_reader(document.as_bytes(), &options).ok()?.problems;
    Some(problems.into_iter().map(|problem| problem.message).collect())
}

/// The parts of the grammar that make such an element, or else such attributes.
fn targets(grammar: &Grammar, wanted: &Wanted) -> Vec<ExprId> {
    let is_fit = |&id: &ExprId| match (&grammar[id], &wanted.element) {
        (Expr::Element(rule), Some(name)) => grammar.label(*rule).listed().contains(name),
        (Expr::Attribute(names, _), None) => grammar[*names].listed().any(|name| wanted.attributes.contains(name)),
        _ => false,
    };
    let mut found = grammar.exprs_in_use().into_iter().filter(is_fit).collect_vec();
    found.extend(wanted.element.is_none().then_some(grammar.start));
    found
}

impl<'a> Search<'a> {
    pub fn new(accepting: &'a Schema, rejecting: &'a Schema) -> Result<Self, Error> {
        let state = Rc::new(RefCell::new(State { wanted: None, budget: Budget::new(0) }));
        Ok(Self {
            accepting,
            rejecting,
            sampler: None,
            grammar: accepting.grammar()?,
            state,
            left: budgets::RULE_WITNESSES,
        })
    }

    /// Limits all its searches together to so many steps.
    pub fn within(self, steps: u64) -> Self {
        Self { left: steps, ..self }
    }

    fn provoker(&self) -> Box<Provoker<'a>> {
        Box::new(Provoker { rejecting: self.rejecting, state: self.state.clone() })
    }

    fn sampler(&mut self) -> Option<&mut Sampler<'a>> {
        if self.sampler.is_none() {
            self.sampler = Some(self.accepting.sampler(0).ok()?.judged_by(self.provoker()));
        }
        self.sampler.as_mut()
    }

    /// Runs one of so many searches that are still to come, on its share of the budget.
    fn sharing<T>(&mut self, searches: usize, search: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        // Most searches need little, so one may take several times its even share.
        let share = (4 * self.left / searches as u64).min(budgets::RULE_WITNESS).min(self.left);
        self.state.replace(State { wanted: None, budget: Budget::new(share) });
        let found = (share > 0).then(|| search(self)).flatten();
        self.left -= share - self.state.borrow().budget.left();
        found
    }

    /// What the rejecting version says of a document.
    pub fn objection(&self, document: &str) -> Option<String> {
        problems(self.rejecting, document, true)?.into_iter().next()
    }

    /// A witness of the grammars, changed if need be to keep the rules of the accepting version. The other still rejects
    /// it for the same reason.
    pub fn obeying(&mut self, document: &str) -> Option<String> {
        let (accepting, rejecting) = (self.accepting, self.rejecting);
        if problems(accepting, document, true)?.is_empty() {
            return Some(document.into());
        }
        let objection = self.objection(document)?;
        let is_witness = |text: &str, ignore_ids| {
            problems(accepting, text, ignore_ids).is_some_and(|all| all.is_empty())
                && problems(rejecting, text, true).is_some_and(|all| all.contains(&objection))
        };
        let root = parsed(document)?;
        self.sharing(ATTEMPTS, |search| {
            let sampler = search.sampler()?;
            // A repair does not mind IDs and keys. One that happens to break them is kept only if all do.
            let mut apart_from_ids = None;
            for repaired in (0..3).filter_map(|_| sampler.repaired(&root)) {
                if let Some(witness) = shrunk(&repaired, |text| is_witness(text, false)) {
                    return Some(witness);
                }
                apart_from_ids = apart_from_ids.or_else(|| shrunk(&repaired, |text| is_witness(text, true)));
            }
            apart_from_ids
        })
    }

    /// A document that the accepting version takes and that breaks this check of the other, with what that says of it.
    /// `searches` is how many are still to come, with this one.
    pub fn breaking(&mut self, check: &Check<'_>, searches: usize) -> Option<(String, String)> {
        let document = self.sharing(searches, |search| {
            if search.accepting.syntax != Syntax::Sch {
                let mut sampler = search.sampler().is_some().then(|| search.sampler.take())??;
                let found = search.provoke(check, &mut sampler, search.grammar);
                search.sampler = Some(sampler);
                return found;
            }
            // Rules alone allow any name, and a sampler would never hit on the right ones.
            let grammar = vocabulary(check, search.accepting);
            let judge = Box::new(RuleJudge::of(search.accepting)?);
            let mut sampler = Sampler::new(&grammar, 0).judged_by(judge).judged_by(search.provoker());
            search.provoke(check, &mut sampler, &grammar)
        })?;
        let objection = self.objection(&document)?;
        Some((document, objection))
    }

    fn provoke(&self, check: &Check<'_>, sampler: &mut Sampler<'_>, grammar: &Grammar) -> Option<String> {
        let is_witness = |text: &str| {
            breaks(self.rejecting, check.assertion, text) == Some(true)
                && problems(self.accepting, text, false).is_some_and(|all| all.is_empty())
        };
        let attributes =
            check.names().into_iter().filter(|name| name.0 == Axis::Attribute).map(|name| name.1).collect_vec();
        let aims = check.aims();
        for (attempt, aim) in aims.iter().cycle().take(ATTEMPTS).enumerate() {
            let label = format!("the opposite of the {}", title(check.assertion));
            let fault = Fault { element: 0, test: Arc::new(aim.test.clone()), label, span: Span::NONE };
            let wanted = Wanted {
                assertion: check.assertion,
                element: aim.element.clone(),
                attributes: attributes.clone(),
                fault,
            };
            let round = attempt / aims.len();
            let Some(target) = targets(grammar, &wanted).into_iter().cycle().nth(round) else { continue };
            self.state.borrow_mut().wanted = Some(wanted);
            let found =
                sampler.document_with(target, 3 * round as u64).and_then(|document| shrunk(&document, is_witness));
            if found.is_some() || self.state.borrow().budget.left() == 0 {
                return found;
            }
        }
        None
    }
}

/// Makes small documents that have the element which a rule is about, without running any rule.
pub(super) struct Contexts<'a> {
    sampler: Sampler<'a>,
    elements: HashMap<&'a Name, ExprId>,
}

impl<'a> Contexts<'a> {
    pub fn new(grammar: &'a Grammar) -> Self {
        let mut elements = HashMap::new();
        for (id, rule) in grammar.exprs_in_use().into_iter().filter_map(|id| Some((id, grammar.rule_of(id)?))) {
            grammar.label(rule).listed().for_each(|name| _ = elements.entry(name).or_insert(id));
        }
        Self { sampler: Sampler::new(grammar, 0), elements }
    }

    pub fn document_for(&mut self, check: &Check<'_>) -> Option<String> {
        let target = check.aims().iter().find_map(|aim| self.elements.get(aim.element.as_ref()?).copied())?;
        Some(on_one_line(&self.sampler.document_with(target, 0)?))
    }
}
