//! The grammar of the documents that meet another grammar and some rules.
//!
//! A grammar cannot look upward, so what a context asks of ancestors is handed down. Going down from the root, each rule of the grammar gets a copy
//! for each set of ancestor tests that can hold at it, counting only those that it or a descendant will be asked about.
//! Each copy then knows which contexts match it, and gets their conditions.

use hedgerow_automata::{Budget, Exhausted, OrderedMap, OrderedSet, budgets};
use hedgerow_grammar::{ExprId, Grammar, Memo, NameSet, RuleId};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::parts::{Divider, Part};
use super::rule::Rule;
use crate::{Condition, Limits, Marks};

/// What a copy of a rule costs, in steps of the budget, beside the size of its content.
const COPY_STEPS: usize = 200;

/// Ancestor tests by their numbers, sorted.
type AncestorTests = Vec<usize>;

/// What becomes of some elements of a rule.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Treatment {
    content: ExprId,
    /// The numbers of the Schematron rules that apply.
    applying: Vec<usize>,
    /// The ancestor tests that hold at their children.
    holding: AncestorTests,
}

struct Enforcer<'a> {
    rules: &'a [Rule],
    divider: Divider,
    parts: OrderedMap<RuleId, Vec<Part>>,
    /// The ancestor tests that the children of each rule need to know, of those that can hold there.
    needed_below: FxHashMap<RuleId, FxHashSet<usize>>,
    /// The copy for a rule of the grammar and some of its names.
    copies: OrderedMap<(RuleId, NameSet, Treatment), RuleId>,
    budget: Budget,
}

impl Enforcer<'_> {
    /// Divides each rule into its parts, and gives the parents of each.
    fn add_parts(&mut self, grammar: &mut Grammar) -> Result<FxHashMap<RuleId, Vec<RuleId>>, Exhausted> {
        let mut parents = FxHashMap::<RuleId, Vec<RuleId>>::default();
        // To divide a content by its children may make new rules, so the rules are not all known beforehand.
        let mut rules: OrderedSet<RuleId> = grammar.reachable().into_iter().collect();
        for next in 0.. {
            let Some(&rule) = rules.get_index(next) else { break };
            let parts = self.divider.parts(grammar, rule, &mut self.budget)?;
            let passes_on = parts.iter().any(|part| !part.questions.passed_on.is_empty());
            let contents = parts.iter().map(|part| part.content).chain([grammar[rule].content]).unique().collect_vec();
            // Most rules pass nothing on, and then it does not matter what their children need.
            if passes_on || contents.len() > 1 {
                for child in contents.into_iter().flat_map(|content| grammar.children(content)).unique() {
                    rules.insert(child);
                    parents.entry(child).or_default().push(rule);
                }
            }
            self.parts.insert(rule, parts);
        }
        Ok(parents)
    }

    /// Fills `needed_below`: starts from what the contexts ask, and hands each need up to the parents that can meet it.
    fn find_needs(&mut self, parents: &FxHashMap<RuleId, Vec<RuleId>>) -> Result<(), Exhausted> {
        let passed_on = |rule: &RuleId| self.parts[rule].iter().flat_map(|part| &part.questions.passed_on);
        // Pairs of a rule and an ancestor test that one of its children needs.
        let mut pending = Vec::new();
        for (child, parts) in self.parts.iter().filter(|own| own.1.iter().any(|part| !part.questions.asking.is_empty()))
        {
            for parent in parents.get(child).into_iter().flatten() {
                self.budget.spend(passed_on(parent).count())?;
                let is_asked = |test: &&usize| parts.iter().any(|part| part.questions.asking.contains_key(test));
                pending.extend(passed_on(parent).map(|own| own.0).filter(is_asked).map(|&test| (*parent, test)));
            }
        }
        while let Some((rule, test)) = pending.pop() {
            let own = self.parts[&rule].iter().filter_map(|part| part.questions.passed_on.get(&test)).collect_vec();
            if !own.is_empty() && self.needed_below.entry(rule).or_default().insert(test) {
                let further =
                    own.into_iter().flat_map(|own| self.divider.ancestor_tests_in(own)).unique().collect_vec();
                let above = parents.get(&rule).map_or(&[][..], Vec::as_slice);
                self.budget.spend(1 + further.len() * above.len())?;
                pending.extend(above.iter().copied().cartesian_product(further));
            }
        }
        Ok(())
    }

    /// The copies of a rule for an element at which these ancestor tests hold.
    fn copies(&mut self, grammar: &mut Grammar, rule: RuleId, holding: &AncestorTests) -> ExprId {
        let treatment = |Part { content, questions, .. }: &Part| {
            let holds =
                |test: &usize| questions.passed_on.get(test).is_some_and(|own| self.divider.holds(own, holding));
            let below = self.needed_below.get(&rule).into_iter().flatten().copied().filter(holds).sorted().collect();
            Treatment { content: *content, applying: self.divider.matching(questions, holding), holding: below }
        };
        // Parts that come to the same share a copy.
        let mut groups = OrderedMap::<Treatment, Vec<NameSet>>::default();
        for parts in self.parts[&rule].chunk_by(|one, other| one.names == other.names) {
            let mut treatments = parts.iter().map(treatment).collect_vec();
            if treatments.iter().map(|own| (&own.applying, &own.holding)).all_equal() {
                treatments.truncate(1);
                treatments[0].content = grammar[rule].content;
            }
            treatments.into_iter().for_each(|own| groups.entry(own).or_default().push(parts[0].names.clone()));
        }
        let mut copy = |(treatment, names): (_, Vec<NameSet>)| {
            *self.copies.entry((rule, NameSet::union_all(names), treatment)).or_insert_with_key(|key| {
                let label = grammar.names(key.1.clone());
                grammar.add_rule(hedgerow_grammar::Rule { label, ..grammar[rule].clone() })
            })
        };
        let copies = groups.into_iter().map(&mut copy).collect_vec();
        grammar.any_of(copies)
    }

    /// Makes the copies from the start down, and applies the conditions. Returns those that could not be applied.
    fn run(&mut self, grammar: &mut Grammar, limits: Limits) -> Result<Vec<Condition>, Exhausted> {
        let parents = self.add_parts(grammar)?;
        self.find_needs(&parents)?;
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
            let Some(((_, names, Treatment { content, applying, holding }), &copy)) =
                self.copies.get_index(next).map(|(key, copy)| (key.clone(), copy))
            else {
                break;
            };
            self.budget.spend(COPY_STEPS + grammar.size(content).min(10_000))?;
            grammar[copy].content = below(self, grammar, content, holding);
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
    let mut enforcer = Enforcer {
        rules,
        divider: Divider::new(rules),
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
