//! Gives a rule of the result one copy for each set of kinds that its ancestors leave open.
//!
//! ```text
//! prose = element div { attribute mode { "prose" }?, (p | prose | starts_verse)* }
//! verse = element div { attribute mode { "verse" }?, (line | verse | starts_prose)* }
//! starts_prose = element div { attribute mode { "prose" }, (p | prose | starts_verse)* }
//! starts_verse = element div { attribute mode { "verse" }, (line | verse | starts_prose)* }
//! ```
//!
//! An XSD has one type for all kinds of `div`. No test that looks down can say that a `line` needs a `mode` of `verse`
//! at some depth above it, with no other `mode` between. But seen from above, the kind is plain. So `div` is divided
//! into *cases* by its `mode`, and the children of each case get the copy for the kinds that they can have there. The
//! copies accept the same as the rule did. Each gets its own conditions, and a context that finds it by its ancestors
//! and their cases.
//!
//! A DTD has one type for a name wherever it stands, so there the names of the ancestors may be enough. And a
//! context can find the elements that a wildcard matches, so its copies can have conditions too.

use hedgerow_automata::{Budget, OrderedMap, OrderedSet, budgets};
use hedgerow_grammar::{ExprId, Grammar, Memo, Name, NameSet, NamesId, Rule, RuleId};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::correspondence::{Children, Correspondence, Variants, correspondences};
use super::unfoldable::{Candidates, by_names};
use crate::features::features;
use crate::{Condition, TypeSelector};

/// The most tests that divide the elements of one name.
const MAX_TESTS: usize = 6;
/// How many features of one content are tried as a further test.
const MAX_FEATURES: usize = 32;
/// What a copy of a rule, or a try of one test, costs in steps of the budget, beside the size of its content.
const COPY_STEPS: usize = 500;

/// How the elements of some names are divided, for the sake of what is below them.
#[derive(Default)]
pub(crate) struct Cases {
    /// For each such name, what its valid elements meet in each case. Of any two cases, one has a fact that the other
    /// denies.
    pub facts: OrderedMap<Name, Vec<Vec<Condition>>>,
    /// The rules that stand for one case of a copy, each with the number of that. They are only ever parents.
    pub rules: FxHashMap<RuleId, usize>,
}

/// For each child in a model of the result, the rules of the source that it meets, sorted.
type Kinds = OrderedMap<RuleId, Vec<RuleId>>;

struct Unfolder<'a> {
    grammar: &'a mut Grammar,
    plain: OrderedMap<RuleId, Correspondence>,
    /// As in [`Candidates`].
    unfolded: FxHashSet<RuleId>,
    deep: FxHashSet<RuleId>,
    /// For each name, the tests of its cases. The first that holds selects the case, and a last case has none.
    tests: OrderedMap<Name, Vec<Condition>>,
    /// The contents for which no test tells more.
    settled: FxHashSet<ExprId>,
    selector: TypeSelector,
    budget: Budget,
}

/// The result of one walk down from the root.
#[derive(Default)]
struct Walk {
    /// The copy for a rule of the result, some of its names, and some kinds.
    copies: OrderedMap<(RuleId, NamesId, Vec<RuleId>), RuleId>,
    correspondences: OrderedMap<RuleId, Correspondence>,
    /// The rule for each case of a copy, with that copy and the number of the case.
    cases: Vec<(RuleId, RuleId, usize)>,
    /// The rules of which some copy has fewer kinds than the rule, or children that depend on its case.
    changed: FxHashSet<RuleId>,
    /// Further tests that would leave fewer kinds open.
    tests: OrderedMap<Name, Condition>,
}

/// The guard of each case: its test holds, and no earlier one does.
fn guards(tests: &[Condition]) -> Vec<Condition> {
    let guard =
        |number| Condition::all(tests.iter().take(number).map(|test| !test.clone()).chain(tests.get(number).cloned()));
    (0..=tests.len()).map(guard).collect()
}

impl Unfolder<'_> {
    fn kinds(&self, children: &Children, content: ExprId) -> Kinds {
        let pairs = self
            .grammar
            .children(content)
            .into_iter()
            .sorted()
            .flat_map(|kind| children.validating(self.grammar, kind).into_iter().map(move |child| (child, kind)));
        let mut kinds = Kinds::default();
        for (child, kind) in pairs {
            // A child may validate several names of one kind.
            let own = kinds.entry(child).or_default();
            own.extend((own.last() != Some(&kind)).then_some(kind));
        }
        kinds
    }

    fn restrict(&mut self, model: ExprId, test: &Condition) -> Option<ExprId> {
        self.budget.spend(COPY_STEPS + self.grammar.size(model).min(10_000)).ok()?;
        self.selector.restrict(self.grammar, model, test).ok()
    }

    /// A test of this content whose answer leaves fewer kinds open for some child that holds further kinds.
    fn telling_test(&mut self, children: &Children, content: ExprId, kinds: &Kinds) -> Option<Condition> {
        let open = kinds.iter().filter(|entry| entry.1.len() > 1 && self.deep.contains(entry.0)).collect_vec();
        if open.is_empty() || self.settled.contains(&content) {
            return None;
        }
        // Text with braces must stand in a variable, and the context of a rule cannot have one.
        let has_braces = |atom: &Condition| match atom {
            Condition::Value(datatype) => datatype.literal().is_some_and(|own| own.text().contains(['{', '}'])),
            _ => false,
        };
        let is_writable = |test: &Condition| !test.steps().into_iter().flat_map(|step| step.1.atoms()).any(has_braces);
        let tests = features(self.grammar, content).into_iter().filter(is_writable).unique().take(MAX_FEATURES);
        let scored = tests.filter_map(|test| {
            let halves = [self.restrict(content, &test)?, self.restrict(content, &!test.clone())?];
            let ruled_out = |half| {
                let left = self.kinds(children, half);
                let fewer =
                    |(child, all): &(&RuleId, &Vec<RuleId>)| Some(all.len().saturating_sub(left.get(*child)?.len()));
                open.iter().filter_map(fewer).sum::<usize>()
            };
            Some((halves.into_iter().map(ruled_out).sum::<usize>(), test)).filter(|scored| scored.0 > 0)
        });
        // Of equal ones the first is best, since attributes come before children.
        let best = scored.min_by_key(|scored| std::cmp::Reverse(scored.0)).map(|scored| scored.1);
        self.settled.extend(best.is_none().then_some(content));
        best
    }

    /// The model with copies in the place of each child, for the kinds that it has there.
    fn with_copies(&mut self, walk: &mut Walk, model: ExprId, kinds: &Kinds, parent: Option<RuleId>) -> ExprId {
        self.grammar.map_elements(model, &mut Memo::default(), |grammar, child| {
            let all = self.plain.get(&child)?.source_rules.iter().copied().sorted().collect_vec();
            let here = kinds.get(&child);
            let label = grammar.label(child).clone();
            let is_unfolded = self.unfolded.contains(&child);
            // A child that no valid document has here needs no copy of its own.
            let own = if is_unfolded { here? } else { &all };
            let is_opened = is_unfolded && label.is_wildcard();
            walk.changed.extend((own.len() < all.len()).then_some(child));
            let takes_conditions = is_unfolded || !label.is_wildcard();
            let parts = if is_opened { by_names(grammar, label, own) } else { vec![(label, own.clone())] };
            let mut copy = |(names, own): (NameSet, Vec<RuleId>)| {
                let label = grammar.names(names);
                let copy = Rule { label, ..grammar[child].clone() };
                if own.is_empty() {
                    return grammar.add_rule(copy);
                }
                let copy = *walk.copies.entry((child, label, own.clone())).or_insert_with(|| grammar.add_rule(copy));
                let correspondence = walk.correspondences.entry(copy).or_insert_with(|| Correspondence {
                    contents: own.iter().map(|&kind| grammar[kind].content).collect(),
                    source_rules: own.into_iter().collect(),
                    parents: OrderedSet::default(),
                    takes_conditions,
                });
                correspondence.parents.extend(here.map(|_| parent));
                copy
            };
            let copies = parts.into_iter().map(&mut copy).collect_vec();
            Some(grammar.any_of(copies))
        })
    }

    /// Gives a copy its content, with the copies of its children.
    fn fill(&mut self, walk: &mut Walk, rule: RuleId, copy: RuleId) -> Option<()> {
        let wide = self.grammar[rule].content;
        self.budget.spend(COPY_STEPS + self.grammar.size(wide).min(10_000)).ok()?;
        let exact = self.grammar.choice(walk.correspondences[&copy].contents.iter().copied());
        let children = Children::of(self.grammar, wide);
        let name = self.grammar.label(copy).single().cloned();
        let tests = name.as_ref().and_then(|name| self.tests.get(name)).cloned().unwrap_or_default();
        let mut cases = Vec::new();
        for (number, guard) in guards(&tests).into_iter().enumerate() {
            let content = if tests.is_empty() { exact } else { self.restrict(exact, &guard)? };
            if content == ExprId::NOT_ALLOWED {
                continue;
            }
            let kinds = self.kinds(&children, content);
            if let Some(name) = name.clone().filter(|_| tests.len() < MAX_TESTS)
                && let Some(test) = self.telling_test(&children, content, &kinds)
            {
                // The walk will be made again. Below here it would only find tests that this one makes needless.
                walk.tests.entry(name).or_insert(test);
                return Some(());
            }
            let mut parent = copy;
            if !tests.is_empty() {
                parent = self.grammar.add_rule(self.grammar[copy].clone());
                walk.cases.push((parent, copy, number));
            }
            cases.push((guard, self.with_copies(walk, wide, &kinds, Some(parent))));
        }
        self.grammar[copy].content = match cases.iter().map(|case| case.1).all_equal_value() {
            Ok(content) => content,
            Err(_) => {
                walk.changed.insert(rule);
                // The cases that no valid element is in stay as they were, so that conditions rule them out.
                let others = !Condition::any(cases.iter().map(|case| case.0.clone()));
                let parts = cases.into_iter().chain([(others, wide)]);
                let parts: Vec<_> =
                    parts.map(|(guard, content)| self.restrict(content, &guard)).collect::<Option<_>>()?;
                self.grammar.choice(parts)
            }
        };
        Some(())
    }

    /// Makes the copies from the start down, with the tests so far. Gives the new start too.
    fn walk(&mut self, source: ExprId) -> Option<(Walk, ExprId)> {
        let mut walk = Walk::default();
        let kinds = self.kinds(&Children::of(self.grammar, self.grammar.start), source);
        let start = self.with_copies(&mut walk, self.grammar.start, &kinds, None);
        for next in 0.. {
            let Some((&(rule, ..), &copy)) = walk.copies.get_index(next) else { break };
            self.fill(&mut walk, rule, copy)?;
        }
        Some((walk, start))
    }

    /// For each case of a name, the tests and the denials of tests that all its valid elements meet.
    fn facts(&mut self, name: &Name, tests: &[Condition]) -> Option<Vec<Vec<Condition>>> {
        let holders = self.plain.iter().filter(|entry| self.grammar.label(*entry.0).contains(name));
        let contents = holders.flat_map(|entry| entry.1.contents.iter().copied()).collect_vec();
        let valid = self.grammar.choice(contents);
        let mut facts = Vec::new();
        for guard in guards(tests) {
            let case = self.restrict(valid, &guard)?;
            let mut own = Vec::new();
            for fact in tests.iter().flat_map(|test| [test.clone(), !test.clone()]) {
                own.extend((self.restrict(case, &!fact.clone())? == ExprId::NOT_ALLOWED).then_some(fact));
            }
            facts.push(own);
        }
        Some(facts)
    }
}

/// Unfolds the result in `grammar`, which also holds the source below the start `source`. `None` if that costs too much,
/// changes nothing, or leaves one of the `incomplete` rules as it was, so that the result could not become exact.
pub(super) fn unfold(
    grammar: &mut Grammar,
    source: ExprId,
    incomplete: &OrderedSet<RuleId>,
) -> Option<(OrderedMap<RuleId, Correspondence>, Cases)> {
    let mut selector = TypeSelector::default();
    let plain = correspondences(grammar, source, &Variants::default(), &mut selector);
    let Candidates { unfolded, deep, holders } = Candidates::of(grammar, &plain);
    if unfolded.is_empty() || !incomplete.iter().all(|rule| unfolded.contains(rule) || holders.contains(rule)) {
        return None;
    }
    let above_wildcards = unfolded.iter().filter(|&&rule| grammar.label(rule).is_wildcard());
    let above_wildcards = above_wildcards.flat_map(|rule| plain[rule].parents.iter().flatten().copied()).collect_vec();
    let budget = Budget::new(budgets::UNFOLD_KINDS);
    let (tests, settled) = Default::default();
    let mut unfolder = Unfolder { grammar, plain, unfolded, deep, tests, settled, selector, budget };
    // Each further round has a further test for some name, and those are limited.
    let (mut walk, start) = loop {
        let (walk, start) = unfolder.walk(source)?;
        if walk.tests.is_empty() {
            break (walk, start);
        }
        walk.tests.into_iter().for_each(|(name, test)| unfolder.tests.entry(name).or_default().push(test));
    };
    walk.changed.extend(above_wildcards);
    if walk.changed.is_empty() || !incomplete.iter().all(|rule| walk.changed.contains(rule)) {
        return None;
    }
    let mut cases = Cases::default();
    for (name, tests) in unfolder.tests.clone() {
        cases.facts.insert(name.clone(), unfolder.facts(&name, &tests)?);
    }
    for (case, copy, number) in walk.cases {
        walk.correspondences.insert(case, walk.correspondences[&copy].clone());
        cases.rules.insert(case, number);
    }
    grammar.start = start;
    Some((walk.correspondences, cases))
}
