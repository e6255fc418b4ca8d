//! Finds a context for each condition: one that has the elements of its types, and none that could break it and be valid.
//!
//! Most often the name is enough. If a `title` in a `book` has a condition that one in an `article` may break, the
//! context grows upward until the two part: `book/title`. Where no short path parts them, the condition is left out.

use hedgerow_automata::{Budget, OrderedMap, OrderedSet, budgets};
use hedgerow_grammar::{Name, NameSet, RuleId};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::map::{Map, Node};
use super::rule::Rule;
use crate::apply::Refiner;
use crate::learn::Learned;
use crate::{Axis, Condition};

const LONGEST_PATH: usize = 6;
const MOST_PATHS: usize = 60;
const MOST_BARRED: usize = 4;

struct Chooser<'a> {
    map: &'a Map<'a>,
    budget: Budget,
    /// For the questions that walk the whole map.
    far_budget: Budget,
}

impl Chooser<'_> {
    /// Conditions on what is above a node, which none of the others meets. Also says whether all the wanted ones do.
    fn ways_up(&mut self, wanted: &[Node], others: &[Node], barred: &NameSet, steps: usize) -> (Vec<Condition>, bool) {
        let map = self.map;
        let is_barred = |label: &NameSet| {
            label.single().map_or_else(|| label.minus(barred).is_empty(), |name| barred.contains(name))
        };
        let is_open = |node: &Node| !map.label(*node).is_some_and(is_barred);
        if others.is_empty() {
            return (vec![Condition::TRUE], true);
        }
        let wanted = self.map.parents(wanted);
        let others = self.map.parents(others).into_iter().filter(is_open).collect_vec();
        let is_root = wanted.contains(&Node::Document);
        let mut is_complete = !(is_root && others.contains(&Node::Document));
        let mut ways =
            Vec::from_iter((is_root && is_complete).then(|| !Condition::has(Axis::Parent, Condition::any_name())));
        let names = wanted.iter().filter_map(|&node| self.map.label(node)).flat_map(NameSet::listed).unique();
        let mut names = names.collect_vec();
        // Where the others have fewer parents, it is shorter to say which are not meant.
        let labels = others.iter().filter(|_| steps > 0).filter_map(|&node| map.label(node));
        let theirs = NameSet::union_all(labels.cloned());
        let free = names.iter().filter(|name| !theirs.contains(name)).count();
        if steps > 0 && !theirs.is_wildcard() && theirs.mentioned().len() + 1 < free {
            ways.push(Condition::has(Axis::Parent, Condition::named(NameSet::any().minus(&theirs))));
            names.retain(|name| theirs.contains(name));
        }
        if steps == 0 && !names.is_empty() {
            return (ways, false);
        }
        let [wanted_named, others_named] = [&wanted, &others].map(|nodes| map.by_name(nodes));
        for name in names {
            if self.budget.spend(wanted.len() + others.len()).is_err() {
                return (ways, false);
            }
            let wanted = wanted_named(name);
            let others = others_named(name);
            let (mut further, mut are_all) = self.ways_up(&wanted, &others, barred, steps - 1);
            if !are_all
                && steps == 1
                && let Some(way) = self.outside(&wanted, &others, barred)
            {
                further = vec![way];
                are_all = true;
            }
            is_complete &= are_all;
            ways.extend(
                further.into_iter().map(|way| {
                    Condition::has(Axis::Parent, Condition::all([Condition::named(name.clone().into()), way]))
                }),
            );
        }
        (ways, is_complete)
    }

    /// The shortest paths that part the nodes, or else the longest that are not too many.
    fn paths(&mut self, wanted: &[Node], others: &[Node], barred: &NameSet) -> (Vec<Condition>, bool) {
        let mut best = (Vec::new(), false);
        for steps in 0..=LONGEST_PATH {
            let found = self.ways_up(wanted, others, barred, steps);
            if found.0.len() > MOST_PATHS {
                break;
            }
            best = found;
            if best.1 {
                break;
            }
        }
        best
    }

    /// That no ancestor has certain names, if that parts the nodes beyond what is barred already.
    fn outside(&mut self, wanted: &[Node], others: &[Node], barred: &NameSet) -> Option<Condition> {
        self.far_budget.spend(self.map.size).ok()?;
        let more = self.map.bar(wanted, others).minus(barred);
        (more.mentioned().len() <= MOST_BARRED && !self.map.is_reached(others, &more.union(barred)))
            .then(|| !Condition::has(Axis::Ancestor, Condition::named(more)))
            .or_else(|| self.past_shared(wanted, others, barred))
    }

    /// The same of the nearest ancestor past those that both can have, such as sections that nest.
    fn past_shared(&self, wanted: &[Node], others: &[Node], barred: &NameSet) -> Option<Condition> {
        let mut shared = NameSet::default();
        loop {
            let exits = |nodes: &[Node]| {
                let mut seen: OrderedSet<Node> = self.map.parents(nodes).into_iter().collect();
                for next in 0.. {
                    let Some(&node) = seen.get_index(next) else { break };
                    if self.map.label(node).is_some_and(|label| label.overlaps(&shared)) {
                        seen.extend(self.map.parents(&[node]));
                    }
                }
                seen
            };
            let names = |nodes: &OrderedSet<Node>| {
                NameSet::union_all(nodes.iter().filter_map(|&node| self.map.label(node).cloned())).minus(&shared)
            };
            let mut theirs = exits(others);
            theirs.retain(|&node| node == Node::Document || self.map.is_reached(&[node], barred));
            let refused = names(&theirs).minus(barred);
            let common = refused.intersect(&names(&exits(wanted)));
            let is_long = |names: &NameSet| names.is_wildcard() || names.mentioned().len() > MOST_BARRED;
            if theirs.contains(&Node::Document) || is_long(&refused) || is_long(&shared) {
                return None;
            } else if common.is_empty() {
                return (!shared.is_empty()).then(|| !Condition::Enclosed(Box::new([shared, refused])));
            }
            shared = shared.union(&common);
        }
    }

    fn context(&mut self, name: &Name, wanted: &[Node], others: &[Node]) -> Condition {
        let named = Condition::named(name.clone().into());
        let context = |ways: Vec<Condition>, barred: NameSet| {
            let outside = !Condition::has(Axis::Ancestor, Condition::named(barred));
            Condition::any(ways.into_iter().map(|way| Condition::all([named.clone(), outside.clone(), way])))
        };
        let (ways, is_complete) = self.paths(wanted, others, &NameSet::default());
        let by_paths = context(ways, NameSet::default());
        if is_complete && by_paths.disjuncts().len() == 1 {
            return by_paths;
        }
        let barred = self.map.bar(wanted, others);
        let reached = others.iter().copied().filter(|&node| self.map.is_reached(&[node], &barred)).collect_vec();
        let (ways, is_parted) = self.paths(wanted, &reached, &barred);
        let by_bar = context(ways, barred);
        if !is_complete || is_parted && by_bar.length() < by_paths.length() { by_bar } else { by_paths }
    }
}

/// The conditions as rules, each written once. If the result has more roots than its source, one rule says which they are.
pub fn rules(learned: Learned) -> Vec<Rule> {
    let Learned { conditions, mut grammar, source, correspondences } = learned;
    let mut owners = OrderedMap::<&Condition, Vec<RuleId>>::default();
    for (&rule, conditions) in &conditions {
        conditions.iter().for_each(|condition| owners.entry(condition).or_default().push(rule));
    }
    let fixed = grammar.clone();
    let map = &Map::new(&fixed, &correspondences);
    let mut chooser = Chooser {
        map,
        budget: Budget::new(budgets::CHOOSE_CONTEXTS),
        far_budget: Budget::new(budgets::CHOOSE_CONTEXTS),
    };
    let mut known = FxHashMap::default();
    let refiner = &mut Refiner::new(budgets::CHOOSE_CONTEXTS);
    let mut by_context = OrderedMap::<Condition, Vec<Condition>>::default();
    let roots = |start| NameSet::union_all(fixed.children(start).into_iter().map(|rule| fixed.label(rule).clone()));
    // A DTD would take a root that leaves its namespace out.
    let supplies_namespace =
        fixed.origin.fixes_prefixes() && roots(source).listed().any(|name| !name.namespace.is_empty());
    if supplies_namespace || !roots(fixed.start).minus(&roots(source)).is_empty() {
        let root = Condition::all([Condition::any_name(), !Condition::has(Axis::Parent, Condition::any_name())]);
        by_context.insert(root, vec![Condition::named(roots(source))]);
    }
    for (condition, owners) in owners {
        let mut contexts = Vec::new();
        for name in owners.iter().flat_map(|&rule| fixed.label(rule).listed()).unique() {
            let namesakes =
                map.parents.keys().copied().filter(|&node| map.label(node).is_some_and(|label| label.contains(name)));
            let (wanted, mut others): (Vec<_>, Vec<_>) =
                namesakes.partition(|node| matches!(node, Node::Typed(rule) if owners.contains(rule)));
            others.retain(|&node| {
                let model = match node {
                    Node::Typed(rule) => grammar.choice(correspondences[&rule].contents.iter().copied()),
                    Node::Skipped(rule) => grammar[rule].content,
                    Node::Document => return false,
                };
                refiner.sharing(budgets::CHECK_A_CONTEXT, |refiner| {
                    refiner.may_meet(&mut grammar, model, &!condition.clone())
                })
            });
            let context =
                known.entry((name, wanted, others)).or_insert_with_key(|key| chooser.context(name, &key.1, &key.2));
            contexts.push(context.clone());
        }
        let context = Condition::any(contexts);
        if context != Condition::FALSE {
            by_context.entry(context).or_default().push(condition.clone());
        }
    }
    by_context.into_iter().map(|(context, conditions)| Rule { context, conditions }).collect()
}
