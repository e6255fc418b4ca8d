//! The grammar of the documents that meet another grammar and some rules.
//!
//! A grammar cannot look upward, so what a context asks of ancestors is handed down. An *ancestor test* is an atom of a
//! context that looks upward, such as `parent::book`. Going down from the root, each rule of the grammar gets a copy
//! for each set of ancestor tests that can hold at it, counting only those that it or a descendant will be asked about.
//! Each copy then knows which contexts match it, and gets their conditions.

use hedgerow_automata::{Budget, Exhausted, OrderedMap, OrderedSet, budgets};
use hedgerow_grammar::{ExprId, Grammar, Memo, NameSet, RuleId};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::rule::Rule;
use crate::{Axis, Condition, Limits, Marks};

/// What a copy of a rule costs, in steps of the budget, beside the size of its content.
const COPY_STEPS: usize = 200;

/// Ancestor tests by their numbers, sorted.
type AncestorTests = Vec<usize>;

/// The elements of a rule that have some of its names, which every context and ancestor test treats alike.
struct Part {
    names: NameSet,
    /// The contexts that such an element may match, by their numbers, with what is left to ask of its ancestors.
    contexts: Vec<(usize, Condition)>,
    /// For an ancestor test, what must hold at such an element for the ancestor test to hold at its children.
    ancestor_tests: FxHashMap<usize, Condition>,
}

struct Enforcer<'a> {
    rules: &'a [Rule],
    ancestor_tests: OrderedSet<Condition>,
    parts: OrderedMap<RuleId, Vec<Part>>,
    /// The ancestor tests that the children of each rule need to know.
    needed_below: FxHashMap<RuleId, FxHashSet<usize>>,
    /// The copy for a rule of the grammar, some of its names, the Schematron rules that apply, and the ancestor tests
    /// that hold below.
    copies: OrderedMap<(RuleId, NameSet, Vec<usize>, AncestorTests), RuleId>,
    budget: Budget,
}

impl Enforcer<'_> {
    fn ancestor_tests_in(&self, condition: &Condition) -> AncestorTests {
        condition.atoms().into_iter().filter_map(|atom| self.ancestor_tests.get_index_of(atom)).collect()
    }

    /// Divides the names of each rule into its parts.
    fn add_parts(&mut self, grammar: &Grammar) -> Result<(), Exhausted> {
        let passed_on = |ancestor_test: &Condition| match ancestor_test {
            Condition::Has(Axis::Parent, test) => (**test).clone(),
            // A child has such an ancestor if this element is one, or has one itself.
            Condition::Has(_, test) => Condition::Any(vec![(**test).clone(), ancestor_test.clone()]),
            Condition::Enclosed(sets) => {
                let [passed, wanted] = &**sets;
                let further = Condition::All(vec![Condition::named(passed.clone()), ancestor_test.clone()]);
                Condition::Any(vec![Condition::named(wanted.minus(passed)), further])
            }
            _ => Condition::FALSE,
        };
        let ancestor_tests = self.ancestor_tests.iter().map(passed_on).collect_vec();
        let all =
            Condition::Any(self.rules.iter().map(|rule| rule.context.clone()).chain(ancestor_tests.clone()).collect());
        for rule in grammar.reachable() {
            let mut parts = Vec::new();
            for names in all.partition(grammar.label(rule)) {
                self.budget.spend(1 + ancestor_tests.len() + self.rules.len())?;
                let left = |(number, test): (usize, &Condition)| {
                    Some((number, test.for_names(&names))).filter(|left| left.1 != Condition::FALSE)
                };
                let contexts = self.rules.iter().map(|rule| &rule.context).enumerate().filter_map(left).collect();
                let ancestor_tests = ancestor_tests.iter().enumerate().filter_map(left).collect();
                parts.push(Part { names, contexts, ancestor_tests });
            }
            self.parts.insert(rule, parts);
        }
        Ok(())
    }

    /// The ancestor tests that must be known at an element of the rule.
    fn needed_at(&self, rule: RuleId) -> FxHashSet<usize> {
        let below = self.needed_below.get(&rule).into_iter().flatten();
        let of_part = |part: &Part| {
            let asked = part
                .contexts
                .iter()
                .map(|context| &context.1)
                .chain(below.clone().filter_map(|ancestor_test| part.ancestor_tests.get(ancestor_test)));
            asked.flat_map(|condition| self.ancestor_tests_in(condition)).collect_vec()
        };
        self.parts[&rule].iter().flat_map(of_part).collect()
    }

    /// Fills `needed_below`, by handing what each rule needs up to its parents until nothing changes.
    fn find_needs(&mut self, grammar: &Grammar) -> Result<(), Exhausted> {
        let edges = self
            .parts
            .keys()
            .flat_map(|&rule| grammar.children(grammar[rule].content).into_iter().map(move |child| (child, rule)));
        let parents = if self.ancestor_tests.is_empty() { Default::default() } else { edges.into_group_map() };
        let mut pending: OrderedSet<RuleId> = self.parts.keys().copied().collect();
        while let Some(rule) = pending.pop() {
            let needed = self.needed_at(rule);
            for &parent in parents.get(&rule).into_iter().flatten() {
                self.budget.spend(1 + needed.len())?;
                let known = self.needed_below.entry(parent).or_default();
                if !needed.is_subset(known) {
                    known.extend(&needed);
                    pending.insert(parent);
                }
            }
        }
        Ok(())
    }

    /// The copies of a rule for an element at which these ancestor tests hold.
    fn copies(&mut self, grammar: &mut Grammar, rule: RuleId, holding: &AncestorTests) -> ExprId {
        let holds = |condition: &Condition| {
            condition.holds(&mut |atom| {
                self.ancestor_tests.get_index_of(atom).is_some_and(|ancestor_test| holding.contains(&ancestor_test))
            })
        };
        // Parts that come to the same share a copy.
        let mut groups = OrderedMap::<(Vec<usize>, AncestorTests), Vec<NameSet>>::default();
        for part in &self.parts[&rule] {
            let applying = part.contexts.iter().filter(|context| holds(&context.1)).map(|context| context.0).collect();
            let below = self.needed_below.get(&rule).into_iter().flatten().copied();
            let below = below
                .filter(|ancestor_test| part.ancestor_tests.get(ancestor_test).is_some_and(holds))
                .sorted()
                .collect();
            groups.entry((applying, below)).or_default().push(part.names.clone());
        }
        let mut copy = |((applying, below), names): (_, Vec<NameSet>)| {
            *self.copies.entry((rule, NameSet::union_all(names), applying, below)).or_insert_with_key(|key| {
                let label = grammar.names(key.1.clone());
                grammar.add_rule(hedgerow_grammar::Rule { label, ..grammar[rule].clone() })
            })
        };
        let copies = groups.into_iter().map(&mut copy).collect_vec();
        grammar.any_of(copies)
    }

    /// Makes the copies from the start down, and applies the conditions. Returns those that could not be applied.
    fn run(&mut self, grammar: &mut Grammar, limits: Limits) -> Result<Vec<Condition>, Exhausted> {
        self.add_parts(grammar)?;
        self.find_needs(grammar)?;
        let mut memos = FxHashMap::<AncestorTests, Memo>::default();
        let mut below = |enforcer: &mut Self, grammar: &mut Grammar, model, holding: AncestorTests| {
            grammar.map_elements(model, memos.entry(holding.clone()).or_default(), |grammar, rule| {
                Some(enforcer.copies(grammar, rule, &holding))
            })
        };
        grammar.start = below(self, grammar, grammar.start, AncestorTests::new());
        let mut marks = Marks::default();
        let mut marked = FxHashMap::default();
        for next in 0.. {
            let Some(((rule, names, applying, holding), &copy)) =
                self.copies.get_index(next).map(|(key, copy)| (key.clone(), copy))
            else {
                break;
            };
            self.budget.spend(COPY_STEPS + grammar.size(grammar[rule].content).min(10_000))?;
            grammar[copy].content = below(self, grammar, grammar[rule].content, holding);
            let conditions = applying.iter().flat_map(|&rule| &self.rules[rule].conditions).collect_vec();
            // Only the rule for the root asks for the element's own name.
            let (of_names, conditions): (Vec<&Condition>, Vec<_>) =
                conditions.into_iter().partition(|condition| matches!(condition, Condition::Named(_)));
            // If no name is left, the copy matches nothing.
            if let Condition::Named(allowed) =
                Condition::all(of_names.into_iter().cloned().chain([Condition::named(names)]))
            {
                grammar[copy].label = grammar.names(allowed);
            } else {
                grammar[copy].content = ExprId::NOT_ALLOWED;
            }
            if !conditions.is_empty() {
                let (content, mark) = marks.mark(grammar, grammar[copy].content);
                grammar[copy].content = content;
                conditions.iter().for_each(|&condition| marks.add_condition(mark, condition.clone()));
                marked.insert(mark, conditions);
            }
        }
        Ok(marks.apply(grammar, limits).into_iter().map(|(mark, number)| marked[&mark][number].clone()).collect())
    }
}

/// Makes the grammar accept only what also meets the rules. Returns the conditions that could not be applied, which
/// documents of the grammar may still break.
pub fn enforce(grammar: &mut Grammar, rules: &[Rule], limits: Limits) -> Vec<Condition> {
    let tests =
        rules.iter().flat_map(|rule| rule.context.steps().into_iter().map(|step| step.1).chain([&rule.context]));
    let mut enforcer = Enforcer {
        rules,
        ancestor_tests: tests
            .flat_map(Condition::atoms)
            .filter(|atom| !matches!(atom, Condition::Named(_)))
            .cloned()
            .collect(),
        parts: OrderedMap::default(),
        needed_below: FxHashMap::default(),
        copies: OrderedMap::default(),
        budget: Budget::new(budgets::ENFORCE_CONTEXTS),
    };
    let start = grammar.start;
    let failed = enforcer.run(grammar, limits).unwrap_or_else(|_| {
        // Only copies were changed, so the old start still leads to the grammar as it was.
        grammar.start = start;
        rules.iter().flat_map(|rule| rule.conditions.clone()).collect()
    });
    grammar.reduce();
    failed
}
