//! Bottom-up determinization, for the competitors that meet: a rule for each exact set of them that some tree has.
//!
//! If `a = x[p | q]` and `b = x[q | r]` meet, they become three disjoint rules: `a.only = x[p]`, `a-and-b = x[q]` and
//! `b.only = x[r]`. Then `a` is replaced by `a.only | a-and-b`, and distinct rules can be treated as distinct letters.
//!
//! Which sets have a tree depends on the sets among the children. So this is a fixed point: a group is split again
//! whenever a group below it gains a rule.

use std::collections::VecDeque;

use hedgerow_analysis::Engine;
use hedgerow_automata::TermId;
use hedgerow_grammar::{Budget, Exhausted, ExprId, Grammar, Memo, OrderedMap, Rule, RuleId};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::Splitter;
use crate::competition::{Labels, by_label, every_rule};
use crate::lift::Lift;

/// What a new rule costs. It bounds how many there can be, and so the size of the output.
const RULE_STEPS: usize = 2000;

/// Models that are split together: those of a group of competitors, or those that the caller gave.
#[derive(Default)]
struct Group {
    models: Vec<ExprId>,
    /// The groups of their children, once their labels are separated.
    below: Option<Vec<usize>>,
    /// The groups whose models have members of this one as children.
    users: Vec<usize>,
    /// The rule for each set of members that is known to have a tree.
    exact: OrderedMap<Vec<usize>, RuleId>,
    queued: bool,
}

/// One run of the construction.
pub(super) struct Partition {
    engine: Engine,
    labels: Labels,
    /// The groups by their members. Group 0 has the caller's models, and no members.
    groups: OrderedMap<Vec<RuleId>, Group>,
    queue: VecDeque<usize>,
}

impl Partition {
    pub fn new(grammar: &Grammar) -> Self {
        Self {
            engine: Engine::new(&[grammar]),
            labels: Labels::new(grammar),
            groups: OrderedMap::default(),
            queue: VecDeque::new(),
        }
    }

    /// Splits the models into disjoint parts, each with the positions of the models that accept it.
    pub fn run(
        &mut self,
        grammar: &mut Grammar,
        models: Vec<ExprId>,
        budget: &mut Budget,
    ) -> Result<Vec<(Vec<usize>, ExprId)>, Exhausted> {
        self.groups.insert(Vec::new(), Group { models, ..Group::default() });
        self.queue.push_back(0);
        let mut result = Vec::new();
        while let Some(index) = self.queue.pop_front() {
            self.groups[index].queued = false;
            let parts = self.split(grammar, index, budget)?;
            if index == 0 {
                result = parts;
                continue;
            }
            let known = self.groups[index].exact.len();
            for (holders, content) in parts {
                let rule = self.rule(grammar, index, holders);
                grammar[rule].content = content;
            }
            let gained = self.groups[index].exact.len() - known;
            budget.spend(RULE_STEPS * gained)?;
            if gained > 0 {
                for user in self.groups[index].users.clone() {
                    if !self.groups[user].queued {
                        self.groups[user].queued = true;
                        self.queue.push_back(user);
                    }
                }
            }
        }
        self.name_remainders(grammar);
        Ok(result)
    }

    /// Whether some tree has several types among competitors that meet.
    pub fn found_overlap(&self) -> bool {
        self.groups.values().any(|group| group.exact.keys().any(|holders| holders.len() > 1))
    }

    /// A rule that shares some trees with a competitor no longer has them all, and its name says so.
    fn name_remainders(&self, grammar: &mut Grammar) {
        for group in self.groups.values() {
            let shared = group.exact.keys().filter(|holders| holders.len() > 1).flatten().unique();
            for &rule in shared.filter_map(|&holder| group.exact.get(&vec![holder])) {
                grammar[rule].name = format!("{}.only", grammar[rule].name).into();
            }
        }
    }

    /// The rule for the trees that just these members of a group accept. Its content is filled in later.
    fn rule(&mut self, grammar: &mut Grammar, index: usize, holders: Vec<usize>) -> RuleId {
        let (members, group) = self.groups.get_index_mut(index).expect("groups are never removed");
        *group.exact.entry(holders).or_insert_with_key(|holders| {
            let names = holders.iter().map(|&holder| &grammar[members[holder]].name).unique().take(3).join("-and-");
            grammar.add_rule(Rule {
                name: names.into(),
                content: ExprId::NOT_ALLOWED,
                ..grammar[members[holders[0]]].clone()
            })
        })
    }

    /// The number of the group of these competitors, which is queued if it is new.
    fn group(&mut self, grammar: &mut Grammar, members: Vec<RuleId>, user: usize) -> usize {
        let index = self.groups.get_index_of(&members).unwrap_or_else(|| {
            let models = members.iter().map(|&member| grammar[member].content).collect_vec();
            let alone = models.len() == 1;
            let index = self.groups.insert_full(members, Group { models, queued: true, ..Group::default() }).0;
            self.queue.push_back(index);
            // The grammar is reduced, so a rule without competitors is known to have a tree.
            if alone {
                self.rule(grammar, index, vec![0]);
            }
            index
        });
        self.groups[index].users.push(user);
        index
    }

    /// Splits the models of a group, by what is known of their children so far.
    fn split(
        &mut self,
        grammar: &mut Grammar,
        index: usize,
        budget: &mut Budget,
    ) -> Result<Vec<(Vec<usize>, ExprId)>, Exhausted> {
        if self.groups[index].below.is_none() {
            let rules = self.labels.separate(grammar, &mut self.groups[index].models, every_rule);
            let groups = by_label(grammar, rules);
            self.groups[index].below =
                Some(groups.into_iter().map(|members| self.group(grammar, members, index)).collect());
        }
        // Each old rule is the choice of the new rules whose sets have it.
        let mut exact = FxHashMap::<RuleId, Vec<RuleId>>::default();
        for (members, group) in
            self.groups[index].below.iter().flatten().filter_map(|&below| self.groups.get_index(below))
        {
            for (holders, &rule) in &group.exact {
                holders.iter().for_each(|&holder| exact.entry(members[holder]).or_default().push(rule));
            }
        }
        budget.spend(10 + 4 * exact.len())?;
        let memo = &mut Memo::default();
        let mut over_exact = |&model: &ExprId| {
            grammar.map_elements(model, memo, |grammar, rule| {
                Some(grammar.any_of(exact.get(&rule).into_iter().flatten().copied()))
            })
        };
        let models = self.groups[index].models.iter().map(&mut over_exact).collect_vec();
        if let [only] = models[..] {
            return Ok(vec![(vec![0], only)]);
        }
        let engine = &mut self.engine;
        let terms = models.iter().map(|&model| engine.term(grammar, model)).collect_vec();
        let parts = Splitter { grammar, engine, budget }.partition(&terms)?;
        let mut lift = Lift::new(engine, grammar, &models, |_| true);
        // A part that is a whole model stays the expression that the author wrote.
        let mut expr = |term| {
            terms
                .iter()
                .position(|&whole| whole == term)
                .map_or_else(|| lift.expr(engine, grammar, term), |side| models[side])
        };
        Ok(parts
            .into_iter()
            .filter(|part| part.1 != TermId::FAIL)
            .map(|(holders, term)| (holders, expr(term)))
            .collect())
    }
}
