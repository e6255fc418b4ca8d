//! From a description to a grammar.

use std::rc::Rc;
use std::sync::Arc;

use hedgerow_datatypes::{Builtin, Detached, Strings};
use hedgerow_format::reading::Outcome;
use hedgerow_grammar::{
    Budget, Diagnostic, Exhausted, ExprId, Grammar, Has, Name, NameSet, Occurs, OrderedMap, OrderedSet, Rule, RuleId,
    Span, Values, budgets, check_restrictions, identifier,
};
use hedgerow_rewrite::values::divide;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::cases::{Case, ContextState, Evaluation, Facts, Present, Undecided};
use super::eager::{Classes, Ordinary, ordinary};
use super::model::{AttributeTest, Description, Letter, Model};

/// What a case costs apart from its tests: its facts are copied, and its attributes are built.
const STEPS_FOR_A_CASE: usize = 2_000;

type Content = Rc<Model<Letter>>;

struct Lowering<'a> {
    description: &'a Description,
    grammar: Grammar,
    values: Values,
    budget: Budget,
    /// The rule for each element definition in each context.
    rules: OrderedMap<(usize, ContextState), RuleId>,
    /// For each content expression, an ordinary one if it is none itself.
    ordinary: FxHashMap<Content, Option<Rc<Ordinary>>>,
    definitions: FxHashMap<(Span, ExprId), ExprId>,
    any_elements: FxHashMap<NameSet, RuleId>,
    unchecked: OrderedSet<(Span, String)>,
}

pub(super) fn lower(description: &Description, grammar: Grammar) -> Outcome<Grammar> {
    let mut lowering = Lowering {
        description,
        grammar,
        values: Values::default(),
        budget: Budget::new(budgets::DSD),
        rules: OrderedMap::default(),
        ordinary: FxHashMap::default(),
        definitions: FxHashMap::default(),
        any_elements: FxHashMap::default(),
        unchecked: OrderedSet::default(),
    };
    lowering.grammar.start = lowering.element(0, &ContextState::default());
    // The content of one rule can add further rules.
    for next in 0.. {
        let Some(((element, state), &rule)) = lowering.rules.get_index(next).map(|(key, rule)| (key.clone(), rule))
        else {
            break;
        };
        let message = "the cases of attributes, contexts and eager matching are past the limit of their step budget";
        lowering.grammar[rule].content = lowering
            .content(element, &state)
            .map_err(|_| Diagnostic::new(description.elements[element].span, message))?;
    }
    let Lowering { mut grammar, unchecked, .. } = lowering;
    Arc::make_mut(&mut grammar.origin).gaps.unchecked = unchecked.into_iter().collect();
    check_restrictions(&grammar, description.elements[0].span)?;
    // Most patterns are of no concern to most elements.
    if !description.contexts.is_empty() {
        grammar.reduce();
        hedgerow_rewrite::merge_duplicates(&mut grammar);
    }
    Ok(grammar)
}

fn letters(model: &Model<Letter>, found: &mut OrderedSet<Letter>) {
    match model {
        Model::Leaf(letter) => _ = found.insert(*letter),
        Model::Sequence(parts) | Model::Union(parts) => parts.iter().for_each(|part| letters(part, found)),
        Model::Repeat(body, _) | Model::Named(.., body) => letters(body, found),
    }
}

/// The children that a content expression sees.
#[derive(Default)]
struct Projection {
    names: OrderedSet<Name>,
    has_any: bool,
    has_text: bool,
}

impl Projection {
    fn of(description: &Description, model: &Model<Letter>) -> Self {
        let mut all = OrderedSet::default();
        letters(model, &mut all);
        let name = |letter: &Letter| {
            if let Letter::Element(index) = letter { Some(description.elements[*index].name.clone()) } else { None }
        };
        let has_text = all.iter().any(|letter| matches!(letter, Letter::Text(_)));
        Self { names: all.iter().filter_map(name).collect(), has_any: all.contains(&Letter::AnyElement), has_text }
    }

    fn elements(&self) -> NameSet {
        if self.has_any { NameSet::any() } else { self.names.iter().cloned().collect() }
    }

    /// The names have a class each. The next is for all other names, and the last for text.
    fn class(&self, class: usize) -> NameSet {
        self.names
            .get_index(class)
            .map_or_else(|| NameSet::any().minus(&self.names.iter().cloned().collect()), |name| name.clone().into())
    }
}

impl Lowering<'_> {
    fn element(&mut self, index: usize, state: &ContextState) -> ExprId {
        let definition = &self.description.elements[index];
        let rule = *self.rules.entry((index, state.clone())).or_insert_with(|| {
            let label = self.grammar.names(definition.name.clone().into());
            let rule = Rule::new(
                identifier(definition.id.as_deref().unwrap_or(&definition.name.local)),
                label,
                ExprId::NOT_ALLOWED,
            );
            self.grammar.add_rule(Rule {
                declared: definition.id.is_some(),
                span: definition.span,
                annotations: definition.annotations.clone(),
                ..rule
            })
        });
        self.grammar.element(rule)
    }

    /// The choice of all cases. Each question about an attribute splits one in two.
    fn content(&mut self, element: usize, state: &ContextState) -> Result<ExprId, Exhausted> {
        // Cases that have the same children share them, and differ only in their lists of attributes.
        let mut by_children = OrderedMap::<ExprId, Vec<ExprId>>::default();
        let mut pending = vec![Facts::default()];
        while let Some(facts) = pending.pop() {
            self.budget.spend(STEPS_FOR_A_CASE)?;
            let Self { description, grammar, values, budget, .. } = self;
            let mut case = Case {
                description,
                grammar,
                values,
                budget,
                element,
                state,
                facts: &facts,
                sees_defaults: true,
                has_children: false,
            };
            let with = |name: &Name, fact| facts.clone().into_iter().chain([(name.clone(), fact)]).collect();
            match case.evaluate() {
                Err(Undecided::Budget) => return Err(Exhausted),
                Err(Undecided::Presence(name)) => pending.extend(
                    [Some(Present { values: ExprId::TEXT, tests: Vec::new() }), None].map(|fact| with(&name, fact)),
                ),
                Err(Undecided::Value(test)) => {
                    pending.extend(self.outcomes(&facts, &test).map(|fact| with(&test.name, Some(fact))))
                }
                Ok(None) => {}
                Ok(Some(evaluation)) => {
                    let attributes = self.attributes(&facts, &evaluation);
                    if attributes != ExprId::NOT_ALLOWED {
                        by_children.entry(self.children(element, &evaluation)?).or_default().push(attributes);
                    }
                }
            }
        }
        let alternative = |(children, lists)| {
            let attributes = self.grammar.choice(lists);
            self.grammar.seq([attributes, children])
        };
        let alternatives = by_children.into_iter().map(alternative).collect_vec();
        Ok(self.grammar.choice(alternatives))
    }

    /// The strings of the first that are in the second, and those that are not.
    fn divided(&mut self, values: ExprId, by: ExprId) -> [ExprId; 2] {
        match (values, by) {
            (_, ExprId::TEXT) => [values, ExprId::NOT_ALLOWED],
            (ExprId::TEXT, _) => {
                let any = self.grammar.data(Builtin::String.into());
                [by, self.grammar.except(any, by)]
            }
            _ => divide(&mut self.grammar, &mut self.values, values, by, &mut self.budget).into(),
        }
    }

    fn outcomes(&mut self, facts: &Facts, test: &AttributeTest) -> impl Iterator<Item = Present> + use<> {
        let known = facts[&test.name].clone().unwrap_or(Present { values: ExprId::TEXT, tests: Vec::new() });
        let tested = test.value;
        let halves = self
            .divided(known.values, tested)
            .into_iter()
            .zip([true, false])
            .filter(|half| half.0 != ExprId::NOT_ALLOWED);
        halves
            .rev()
            .map(move |(values, holds)| Present { values, tests: [&known.tests[..], &[(tested, holds)]].concat() })
    }

    fn attributes(&mut self, facts: &Facts, evaluation: &Evaluation) -> ExprId {
        let mut declared = OrderedMap::<&Name, (ExprId, bool, Span)>::default();
        // All declarations of one attribute must hold.
        for declaration in &evaluation.declarations {
            let (value, is_optional, _) =
                declared.entry(&declaration.name).or_insert((ExprId::TEXT, true, declaration.span));
            *value = self.divided(*value, declaration.value)[0];
            *is_optional &= declaration.is_optional;
        }
        // An attribute that is there must be declared in this case.
        if facts.iter().any(|(name, fact)| fact.is_some() && !declared.contains_key(name)) {
            return ExprId::NOT_ALLOWED;
        }
        let mut list = Vec::new();
        for (name, (value, is_optional, span)) in declared {
            let fits = |supplied: &String| self.values.strings(&self.grammar, value).contains(supplied, &Detached);
            // Where a default supplies it, it may be missing just if that value is valid.
            let may_be_missing = evaluation.supplied.get(name).map_or(is_optional, fits);
            let (value, may_be_missing) = match facts.get(name) {
                None => (value, may_be_missing),
                Some(None) => (ExprId::NOT_ALLOWED, may_be_missing),
                Some(Some(present)) => (self.divided(value, present.values)[0], false),
            };
            let names = self.grammar.names(name.clone().into());
            let attribute = self.grammar.attribute(names, value);
            self.grammar.at(attribute, span);
            list.push(if may_be_missing { self.grammar.optional(attribute) } else { attribute });
        }
        self.grammar.seq(list)
    }

    /// Each content expression sees only the children that it mentions.
    fn children(&mut self, element: usize, evaluation: &Evaluation) -> Result<ExprId, Exhausted> {
        let span = self.description.elements[element].span;
        let projections = evaluation.contents.iter().map(|model| Projection::of(self.description, model)).collect_vec();
        if projections.iter().all(|one| one.elements().is_empty()) {
            let all = Model::Sequence(evaluation.contents.clone());
            return Ok(self.value(&all));
        }
        let overlap = |[a, b]: [&Projection; 2]| (a.has_text && b.has_text) || a.elements().overlaps(&b.elements());
        self.budget.spend(projections.len().pow(2))?;
        // If no two see the same child, an interleave says just what they do together.
        let are_apart = !projections.iter().array_combinations().any(overlap);
        self.unchecked.extend(
            (!are_apart)
                .then(|| (span, "the order in which content expressions take the children that they share".into())),
        );
        let mut members = Vec::new();
        for (model, projection) in evaluation.contents.iter().zip(&projections) {
            let ordinary = if are_apart { self.ordinary(model, projection)? } else { None };
            members.push(match ordinary.as_deref() {
                None => self.as_written(model, &evaluation.state, span),
                Some(Ordinary { terms, term, symbols }) => {
                    let leaves = symbols
                        .iter()
                        .map(|&(letter, class)| self.letter(letter, projection.class(class), &evaluation.state, span))
                        .collect_vec();
                    self.grammar.of_term(terms, *term, &mut |_, symbol| leaves[symbol as usize])
                }
            });
        }
        Ok(self.grammar.interleave(members))
    }

    fn ordinary(&mut self, model: &Content, projection: &Projection) -> Result<Option<Rc<Ordinary>>, Exhausted> {
        if let Some(known) = self.ordinary.get(model) {
            return Ok(known.clone());
        }
        let others = projection.names.len();
        let of = |letter| match letter {
            Letter::Element(index) => {
                Vec::from_iter(projection.names.get_index_of(&self.description.elements[index].name))
            }
            Letter::AnyElement => (0..=others).collect(),
            Letter::Text(_) => vec![others + 1],
        };
        let found = ordinary(model, &Classes { count: others + 2, of: &of }, &mut self.budget)?.map(Rc::new);
        Ok(self.ordinary.entry(model.clone()).or_insert(found).clone())
    }

    /// What an expression without elements allows. There is one piece of text at most.
    fn value(&mut self, model: &Model<Letter>) -> ExprId {
        let strings = self.with_leaves(model, &mut |_, letter| {
            if let Letter::Text(value) = letter { value } else { ExprId::NOT_ALLOWED }
        });
        one_text(&mut self.grammar, strings)
    }

    fn as_written(&mut self, model: &Model<Letter>, state: &ContextState, span: Span) -> ExprId {
        self.with_leaves(model, &mut |lowering, letter| lowering.letter(letter, NameSet::any(), state, span))
    }

    fn with_leaves(&mut self, model: &Model<Letter>, leaf: &mut dyn FnMut(&mut Self, Letter) -> ExprId) -> ExprId {
        let parts = match model {
            Model::Leaf(letter) => return leaf(self, *letter),
            Model::Sequence(parts) | Model::Union(parts) => &parts[..],
            Model::Repeat(body, _) | Model::Named(.., body) => std::slice::from_ref(body),
        };
        let parts = parts.iter().map(|part| self.with_leaves(part, leaf)).collect_vec();
        match model {
            Model::Union(_) => self.grammar.choice(parts),
            Model::Repeat(_, occurs) => self.grammar.repeat(parts[0], *occurs),
            Model::Named(name, span, _) => *self
                .definitions
                .entry((*span, parts[0]))
                .or_insert_with(|| self.grammar.define(name.clone(), *span, parts[0])),
            _ => self.grammar.seq(parts),
        }
    }

    /// One child among others. `names` are those that `AnyElement` has here.
    fn letter(&mut self, letter: Letter, names: NameSet, state: &ContextState, span: Span) -> ExprId {
        match letter {
            Letter::Element(index) => self.element(index, state),
            Letter::AnyElement => self.any_element(names),
            Letter::Text(value) => {
                if !self.values.strings(&self.grammar, value).includes(&Strings::any().except(Strings::blank())) {
                    self.unchecked
                        .insert((self.grammar.span(value).or(span), "the type of text among elements".into()));
                }
                ExprId::CHARS
            }
        }
    }

    fn any_element(&mut self, names: NameSet) -> ExprId {
        if let Some(&known) = self.any_elements.get(&names) {
            return self.grammar.element(known);
        }
        let rule = Rule::new("any.element", self.grammar.names(names.clone()), ExprId::NOT_ALLOWED);
        let rule = self.grammar.add_rule(rule);
        self.any_elements.insert(names, rule);
        let child = self.any_element(NameSet::any());
        let node = self.grammar.choice([ExprId::TEXT, child]);
        let parts = [self.grammar.any_attributes(NameSet::any()), self.grammar.repeat(node, Occurs::STAR)];
        self.grammar[rule].content = self.grammar.seq(parts);
        self.grammar.element(rule)
    }
}

/// The matches of an expression over strings that are one string, or none.
fn one_text(grammar: &mut Grammar, id: ExprId) -> ExprId {
    if grammar.operands(id).is_empty() || (grammar.is_one_value(id) && !grammar.has(id, Has::TEXT)) {
        return id;
    }
    let mut parts = grammar.alone_in(id).into_iter().map(|part| one_text(grammar, part)).collect_vec();
    parts.extend(grammar.nullable(id).then_some(ExprId::EMPTY));
    if parts.contains(&ExprId::TEXT) { ExprId::TEXT } else { grammar.choice(parts) }
}
