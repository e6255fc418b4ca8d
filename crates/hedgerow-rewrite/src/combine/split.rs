//! Boolean operations on content models, with attributes and values.
//!
//! Attributes are read name by name into a decision diagram, whose ends are models of children alone. Those are
//! combined by automata, and the diagram is then written back as a term.
//!
//! For `(@x, a) | b` and `@x?, a`, the diagram has one decision. With `x`, both models are left with `a`. Without it,
//! they are left with `b` and with `a`. So both accept `@x, a`, only the first accepts `b`, and only the second accepts
//! `a`.

use std::rc::Rc;

use hedgerow_analysis::{AttributePhase, Engine, TEXT};
use hedgerow_automata::{Dfa, Symbol, TermId, components};
use hedgerow_grammar::{Atom, Budget, Exhausted, Expr, ExprId, Grammar, Occurs, OrderedMap};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::values;

/// The most leaves in a model that is built from an automaton.
pub(crate) const LARGEST_TERM: usize = 20_000;

/// Disjoint terms, each with the positions of the inputs that accept it.
pub(crate) type Parts = Vec<(Vec<usize>, TermId)>;
/// Splits what is left of the inputs once all attributes are read.
type AtEnd<'f> = dyn FnMut(&mut Splitter<'_>, &[TermId]) -> Result<Parts, Exhausted> + 'f;

/// What the operations work with. It has no state of its own.
pub(crate) struct Splitter<'a> {
    pub grammar: &'a mut Grammar,
    pub engine: &'a mut Engine,
    pub budget: &'a mut Budget,
}

/// Which parts of a partition the caller has a use for.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Wanted {
    EveryPart,
    /// Only what all inputs accept, so the work can stop wherever one of them fails.
    Intersection,
}

/// One decision: which of these attributes, if any, is there. Each comes as a letter and as a term.
struct Decision {
    options: Vec<(TermId, TermId)>,
    /// As a letter, the attribute leaves that no later decision can match.
    finished: TermId,
}

/// One walk through the decisions.
struct Diagram<'a, 'f> {
    decisions: Vec<Decision>,
    at_end: &'a mut AtEnd<'f>,
    wanted: Wanted,
    /// The parts for each decision and what is left of the inputs before it.
    done: FxHashMap<(usize, Vec<TermId>), Rc<Parts>>,
}

/// What ties two members of an interleave together, so that they cannot be intersected apart.
#[derive(PartialEq, Eq, Hash)]
enum Shared {
    Attribute(Atom),
    Child(Symbol),
}

impl Splitter<'_> {
    fn spend(&mut self, steps: usize) -> Result<(), Exhausted> {
        self.budget.spend(steps + self.engine.terms.take_work())
    }

    /// The decisions for one class of attribute names, with an option for each range of values that the leaves tell
    /// apart.
    fn decisions(&mut self, phase: &AttributePhase) -> Result<Vec<Decision>, Exhausted> {
        // The values of each leaf may have to be compared with those of every other.
        self.spend(100 * phase.symbols.len().pow(2))?;
        let value_of = |&symbol: &Symbol| match self.engine.leaf(symbol).map(|leaf| &self.grammar[leaf.1]) {
            Some(Expr::Attribute(_, value)) => *value,
            _ => ExprId::NOT_ALLOWED,
        };
        let sets = phase.symbols.iter().map(value_of).collect_vec();
        let names = self.grammar.names(self.engine.alphabet.set(&phase.atoms));
        let mut options = Vec::new();
        for (holders, value) in values::regions(self.grammar, &sets, self.budget)? {
            let attribute = self.grammar.attribute(names, value);
            let attribute = self.grammar.repeat(attribute, if phase.is_infinite { Occurs::PLUS } else { Occurs::ONCE });
            options.push((
                self.engine.terms.one_of(holders.iter().map(|&holder| phase.symbols[holder])),
                self.engine.term(self.grammar, attribute),
            ));
        }
        if !phase.is_infinite {
            return Ok(vec![Decision { options, finished: phase.finished }]);
        }
        // A wildcard is always repeated, so all that counts is which kinds of value occur.
        let each = options.into_iter().map(|option| Decision { options: vec![option], finished: TermId::FAIL });
        Ok(each.chain([Decision { options: Vec::new(), finished: phase.finished }]).collect())
    }

    /// Splits `state`, which is what is left of each input before the decision at `index`.
    fn decide(
        &mut self,
        diagram: &mut Diagram<'_, '_>,
        index: usize,
        state: Vec<TermId>,
    ) -> Result<Rc<Parts>, Exhausted> {
        let dead = state.iter().filter(|&&term| term == TermId::FAIL).count();
        if dead == state.len() || (dead > 0 && diagram.wanted == Wanted::Intersection) {
            return Ok(Rc::default());
        }
        let key = (index, state);
        if let Some(known) = diagram.done.get(&key) {
            return Ok(known.clone());
        }
        self.spend(key.1.len())?;
        let parts = match diagram.decisions.get(index) {
            None => (diagram.at_end)(self, &key.1)?,
            Some(decision) => {
                let options = decision.options.clone();
                let finished = decision.finished;
                // By the inputs that accept, and then by what follows: options with the same rest become one choice.
                let mut branches = OrderedMap::<Vec<usize>, OrderedMap<TermId, Vec<TermId>>>::default();
                // The first option is that the attribute is absent.
                for (letter, attribute) in [(TermId::EMPTY, TermId::EMPTY)].into_iter().chain(options) {
                    let terms = &mut self.engine.terms;
                    let after = |&term: &TermId| {
                        let read = if letter == TermId::EMPTY { term } else { terms.derive_unordered(term, letter) };
                        terms.forbid(read, finished)
                    };
                    let next = key.1.iter().map(after).collect();
                    for (holders, rest) in self.decide(diagram, index + 1, next)?.iter() {
                        branches.entry(holders.clone()).or_default().entry(*rest).or_default().push(attribute);
                    }
                }
                let terms = &mut self.engine.terms;
                let mut join = |branches: OrderedMap<TermId, Vec<TermId>>| {
                    let mut branch = |(rest, attributes)| {
                        let attributes = terms.choice(attributes);
                        terms.interleave([attributes, rest])
                    };
                    let alternatives = branches.into_iter().map(&mut branch).collect_vec();
                    terms.choice(alternatives)
                };
                branches.into_iter().map(|(holders, branches)| (holders, join(branches))).collect()
            }
        };
        Ok(diagram.done.entry(key).or_insert(Rc::new(parts)).clone())
    }

    /// Runs `at_end` on what is left of the inputs for each set of attributes, and puts the attributes back.
    fn by_attributes(&mut self, inputs: &[TermId], wanted: Wanted, at_end: &mut AtEnd<'_>) -> Result<Parts, Exhausted> {
        let terms = &mut self.engine.terms;
        // Attributes that all inputs have alike decide nothing, and stay out of the diagram.
        let factors = inputs.iter().map(|&input| terms.factors(input)).collect_vec();
        let is_common = |factor: &TermId| {
            !terms.has_ordered(*factor) && factors.iter().all(|list| list.binary_search(factor).is_ok())
        };
        let common = factors[0].iter().copied().filter(is_common).collect_vec();
        let rests = factors
            .iter()
            .map(|list| terms.interleave(list.iter().copied().filter(|factor| common.binary_search(factor).is_err())))
            .collect_vec();
        let mut decisions = Vec::new();
        for phase in self.engine.attribute_phases(&rests) {
            decisions.extend(self.decisions(&phase)?);
        }
        let parts = self.decide(&mut Diagram { decisions, at_end, wanted, done: FxHashMap::default() }, 0, rests)?;
        Ok(parts
            .iter()
            .map(|(holders, term)| {
                (holders.clone(), self.engine.terms.interleave(common.iter().copied().chain([*term])))
            })
            .collect())
    }

    /// The model with the children changed for each set of attributes.
    pub fn map_children(
        &mut self,
        model: TermId,
        change: &mut dyn FnMut(&mut Splitter<'_>, TermId) -> Result<TermId, Exhausted>,
    ) -> Result<TermId, Exhausted> {
        let mut is_unchanged = true;
        let parts = self.by_attributes(&[model], Wanted::Intersection, &mut |splitter, children| {
            let changed = change(splitter, children[0])?;
            is_unchanged &= changed == children[0];
            Ok(vec![(vec![0], changed)])
        })?;
        Ok(if is_unchanged { model } else { self.engine.terms.choice(parts.into_iter().map(|part| part.1)) })
    }

    /// Splits the union of the models into the parts that they tell apart. Distinct rules count as disjoint.
    pub fn partition(&mut self, models: &[TermId]) -> Result<Parts, Exhausted> {
        self.by_attributes(models, Wanted::EveryPart, &mut |splitter, children| {
            splitter.partition_children(children, Wanted::EveryPart)
        })
    }

    /// What both models accept. Distinct rules count as disjoint.
    pub fn meet(&mut self, a: TermId, b: TermId) -> Result<TermId, Exhausted> {
        if a == b || a == TermId::FAIL || b == TermId::FAIL {
            // `FAIL` is the least of all ids.
            return Ok(a.min(b));
        }
        let engine = &*self.engine;
        let has_values = self.engine.has_values(&[a, b]);
        let factors = [a, b]
            .into_iter()
            .enumerate()
            .flat_map(|(side, term)| engine.terms.factors(term).into_iter().map(move |factor| (side, factor)));
        let factors = factors.collect_vec();
        // Members that share nothing are intersected apart, which avoids the states of their interleave. A typed value
        // is the whole content, so then all children are tied together.
        let keys = factors.iter().map(|&(_, factor)| {
            let atoms =
                engine.terms.unordered_symbols(&[factor]).into_iter().flat_map(|symbol| engine.attribute_atoms(symbol));
            let symbols = engine
                .terms
                .symbols(&[factor])
                .into_iter()
                .map(|symbol| Shared::Child(if has_values { TEXT } else { symbol }));
            atoms.map(|&atom| Shared::Attribute(atom)).chain(symbols).collect_vec()
        });
        let size =
            |component: &Vec<usize>| component.iter().map(|&index| engine.terms.size(factors[index].1)).sum::<usize>();
        let mut results = Vec::new();
        // The small ones go first, since one empty intersection settles the whole.
        for component in components(keys).into_iter().sorted_by_cached_key(size).collect_vec() {
            let side = |wanted| {
                component
                    .iter()
                    .filter(|&&index| factors[index].0 == wanted)
                    .map(|&index| factors[index].1)
                    .collect_vec()
            };
            let pair = [0, 1].map(|wanted| self.engine.terms.interleave(side(wanted)));
            let parts = if pair[0] == pair[1] {
                vec![(Vec::new(), pair[0])]
            } else {
                self.by_attributes(&pair, Wanted::Intersection, &mut |splitter, children| {
                    splitter.partition_children(children, Wanted::Intersection)
                })?
            };
            match self.engine.terms.choice(parts.into_iter().map(|part| part.1)) {
                TermId::FAIL => return Ok(TermId::FAIL),
                both => results.push(both),
            }
        }
        Ok(self.engine.terms.interleave(results))
    }

    /// The model with only those children that the constraint allows, whatever the attributes.
    pub fn constrain_children(&mut self, model: TermId, constraint: TermId) -> Result<TermId, Exhausted> {
        let terms = &self.engine.terms;
        let (ordered, attributes): (Vec<_>, Vec<_>) =
            terms.factors(model).into_iter().partition(|&factor| terms.has_ordered(factor));
        let children = self.engine.terms.interleave(ordered);
        let alternatives = self.engine.terms.alternatives(children);
        let constrained = if !self.engine.terms.has_unordered(children) {
            self.meet_words(children, constraint)?
        } else if alternatives.len() > 1 {
            let each: Vec<_> = alternatives
                .into_iter()
                .map(|alternative| self.constrain_children(alternative, constraint))
                .try_collect()?;
            self.engine.terms.choice(each)
        } else {
            self.map_children(children, &mut |splitter, children| splitter.meet_words(children, constraint))?
        };
        Ok(self.engine.terms.interleave(attributes.into_iter().chain([constrained])))
    }

    /// The words that two terms without attributes share, with every symbol taken at face value.
    fn meet_words(&mut self, a: TermId, b: TermId) -> Result<TermId, Exhausted> {
        Ok(self.partition_words(&[a, b], 0, Wanted::Intersection)?.pop().map_or(TermId::FAIL, |part| part.1))
    }

    /// Splits terms without attributes by their product automaton. The last `filters` inputs only restrict the words,
    /// and are not listed among those that accept a part.
    fn partition_words(&mut self, inputs: &[TermId], filters: usize, wanted: Wanted) -> Result<Parts, Exhausted> {
        let terms = &mut self.engine.terms;
        let (dfa, states) = Dfa::product(terms, inputs, self.budget)?;
        let holders =
            states.iter().map(|state| state.iter().positions(|&term| terms.nullable(term)).collect_vec()).collect_vec();
        let count = inputs.len() - filters;
        let is_wanted = |holders: &&Vec<usize>| {
            holders.len() > filters
                && (count..inputs.len()).all(|filter| holders.contains(&filter))
                && (wanted == Wanted::EveryPart || holders.len() == inputs.len())
        };
        let part = |accepting: &Vec<usize>| {
            let term = dfa.accepting_where(|state| holders[state] == *accepting).minimize(self.budget)?.term(
                terms,
                LARGEST_TERM,
                self.budget,
            )?;
            Ok((accepting[..accepting.len() - filters].to_vec(), term))
        };
        holders.iter().filter(is_wanted).unique().map(part).collect()
    }

    /// Splits terms without attributes, in which two different values may have strings in common.
    fn partition_children(&mut self, inputs: &[TermId], wanted: Wanted) -> Result<Parts, Exhausted> {
        let live = inputs.iter().positions(|&term| term != TermId::FAIL).collect_vec();
        if let Ok(only) = live.iter().map(|&index| inputs[index]).all_equal_value() {
            return Ok(vec![(live, only)]);
        }
        let symbols = self.engine.terms.symbols(inputs);
        let (rules, others): (Vec<_>, Vec<_>) = symbols.iter().partition(|&&symbol| Engine::rule(symbol).is_some());
        if others.is_empty() || (others == [TEXT] && (wanted == Wanted::Intersection || !rules.is_empty())) {
            return self.partition_words(inputs, 0, wanted);
        }
        // Content without elements is one string, and is split as a value.
        let mut parts = OrderedMap::<Vec<usize>, Vec<TermId>>::default();
        let sets = inputs.iter().map(|&input| self.string_content(input)).collect_vec();
        for (holders, value) in values::regions(self.grammar, &sets, self.budget)? {
            parts.entry(holders).or_default().push(self.engine.term(self.grammar, value));
        }
        let terms = &mut self.engine.terms;
        // That leaves the content with at least one element, which is split as words.
        let element = terms.one_of(rules);
        let anything = terms.one_of(symbols);
        let anything = terms.repeat(anything, Occurs::STAR);
        let with_element = terms.seq_all([anything, element, anything]);
        for (holders, term) in self.partition_words(&[inputs, &[with_element]].concat(), 1, wanted)? {
            parts.entry(holders).or_default().push(term);
        }
        let kept = parts.into_iter().filter(|part| wanted == Wanted::EveryPart || part.0.len() == inputs.len());
        Ok(kept.map(|(holders, terms)| (holders, self.engine.terms.choice(terms))).collect())
    }

    /// The strings that a term accepts as the whole content, as a value expression.
    fn string_content(&mut self, term: TermId) -> ExprId {
        let symbols = self.engine.whole_strings(term);
        let members = symbols
            .into_iter()
            .filter_map(|symbol| self.engine.leaf(symbol))
            .map(|leaf| if leaf.1 == ExprId::TEXT { ExprId::CHARS } else { leaf.1 });
        self.grammar.choice(members.chain(self.engine.terms.nullable(term).then_some(ExprId::EMPTY)))
    }
}
