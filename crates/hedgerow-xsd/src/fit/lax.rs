//! Declared elements below a wildcard. A lax wildcard checks a global element at any depth below it.
//!
//! ```text
//! sum     = element m:sum { attribute of { xsd:int }, foreign* }
//! foreign = element * - m:* { (foreign | sum)* }
//! ```
//!
//! If `foreign` skips what it matches, no `sum` inside it is checked. If it is lax, each is checked against the global
//! `sum`. That loses no document, since every element of that name down there is of just that kind. With
//! `foreign = element * { foreign* }` it would, so that wildcard must skip.
//!
//! Every global element may be the root. So further elements are made global only if Schematron can say which are roots,
//! or if the user has asked for global elements.

use hedgerow_grammar::{ExprId, Grammar, LossKind, Memo, Name, NameSet, OrderedSet, Rule, RuleId, Span};
use hedgerow_rewrite::{Rewriting, Suspect};
use itertools::Itertools;
use rustc_hash::FxHashSet;

use crate::model::Version;
use crate::options::XsdOptions;

/// How often a grammar is fitted again to keep absorbed elements. Each attempt gets one level further down.
const MOST_ATTEMPTS: usize = 5;
/// The most roots that get the content of a wildcard as a further kind. Each needs conditions that tell the two apart.
const MOST_SHARED_ROOTS: usize = 24;
/// The most names whose kinds may come to share a type for a wildcard's sake. With more, the wildcard is left as it is.
const MOST_SHARED_NAMES: usize = 8;

/// What it would do to look up the elements of a rule, and all inside them, among the global declarations. The variants
/// are ordered so that the effect on several rules is the greatest of their own.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Lookup {
    /// Nothing would be found.
    Idle,
    /// Some would be checked, and rightly.
    Tighter,
    /// Some would be checked against a declaration that is not theirs.
    Unsafe,
}

fn is_wildcard(grammar: &Grammar, rule: RuleId) -> bool {
    grammar.label(rule).is_wildcard()
}

/// Whether some rule is a wildcard.
pub(super) fn has_wildcards(grammar: &Grammar) -> bool {
    (0..grammar.rule_count() as u32).any(|rule| is_wildcard(grammar, RuleId(rule)))
}

/// The names of these rules.
fn names_of(grammar: &Grammar, rules: impl IntoIterator<Item = RuleId>) -> NameSet {
    NameSet::union_all(rules.into_iter().map(|rule| grammar.label(rule).clone()))
}

/// The wildcard, and the rules below it down to the first that have names of their own.
fn down_to_names(grammar: &Grammar, wildcard: RuleId) -> Vec<RuleId> {
    let below = grammar.rules_below([grammar[wildcard].content], |rule| is_wildcard(grammar, rule));
    [wildcard].into_iter().chain(below).unique().collect()
}

/// Whether the wildcard plainly asks something of the elements inside it: it has declared ones, or leaves out some name.
pub(super) fn restricts_children(grammar: &Grammar, wildcard: RuleId) -> bool {
    let takes_any = |rule: RuleId| {
        let children = grammar.children(grammar[rule].content);
        children.iter().any(|&child| *grammar.label(child) == NameSet::any())
    };
    !down_to_names(grammar, wildcard).into_iter().filter(|&rule| is_wildcard(grammar, rule)).all(takes_any)
}

/// Takes these names out of the wildcards that restrict their children, and gives them rules of their own. Each is
/// then merged with its declared namesake, whose content stays known.
fn split_wildcards(grammar: &mut Grammar, names: &NameSet) {
    if names.is_empty() {
        return;
    }
    let rules = grammar.reachable();
    let memo = &mut Memo::default();
    let mut parts = Vec::new();
    for &rule in &rules {
        let shared = grammar.label(rule).intersect(names);
        if is_wildcard(grammar, rule) && !shared.is_empty() && restricts_children(grammar, rule) {
            let singles = shared.listed().map(|name| name.clone().into());
            let labels = [grammar.label(rule).minus(&shared)].into_iter().chain(singles).collect_vec();
            let own = labels.into_iter().map(|names| {
                let label = grammar.names(names);
                grammar.add_rule(Rule { label, ..grammar[rule].clone() })
            });
            let own = own.collect_vec();
            memo.insert(grammar.element(rule), grammar.any_of(own.iter().copied()));
            parts.extend(own);
        }
    }
    for rule in rules.into_iter().chain(parts) {
        grammar[rule].content = grammar.map_elements(grammar[rule].content, memo, |_, _| None);
    }
}

/// The names of the declared elements that wildcards had to absorb in earlier attempts at fitting.
#[derive(Default)]
pub(super) struct Absorbed {
    names: NameSet,
    attempts: usize,
}

impl Absorbed {
    /// Adds the names. Says whether any is new, so that another attempt is of use. `grammar` is not fitted yet.
    pub fn add(&mut self, grammar: &Grammar, names: &NameSet) -> bool {
        let all = self.names.union(names);
        if self.attempts == MOST_ATTEMPTS || all == self.names {
            return false;
        }
        let is_split = |&rule: &RuleId| is_wildcard(grammar, rule) && restricts_children(grammar, rule);
        let shared = names_of(grammar, grammar.reachable().into_iter().filter(is_split)).intersect(&all);
        if shared.mentioned().len() > MOST_SHARED_NAMES {
            // What earlier attempts have saved would only lead to these, so it is given up too.
            self.attempts = MOST_ATTEMPTS;
            return !std::mem::take(&mut self.names).is_empty();
        }
        (self.names, self.attempts) = (all, self.attempts + 1);
        true
    }

    /// Saves these names from being absorbed again.
    pub fn split_wildcards(&self, grammar: &mut Grammar) {
        split_wildcards(grammar, &self.names);
    }

    /// Makes roots of the absorbed elements and of those right below a wildcard, where a lax wildcard could check them.
    pub fn add_globals(&self, work: &mut Rewriting, roots: Roots) {
        let grammar = &mut work.grammar;
        let own_roots = grammar.children(grammar.start);
        let root_names = names_of(grammar, own_roots.iter().copied());
        let mut merged = self.names.clone();
        if roots == Roots::ToldByRules {
            // Where a wildcard above declared elements also matches roots, those get its content as a further kind.
            let above_declared = wildcards_above_declared(grammar);
            let matched = NameSet::union_all(above_declared.into_iter().map(|own| own.0)).intersect(&root_names);
            if matched.mentioned().len() <= MOST_SHARED_ROOTS {
                merged = merged.union(&matched);
            }
            split_wildcards(grammar, &merged);
        }
        let is_merged = |rule: &RuleId| !is_wildcard(grammar, *rule) && grammar.label(*rule).overlaps(&merged);
        let mut globals: OrderedSet<RuleId> = grammar.reachable().into_iter().filter(is_merged).collect();
        // A wildcard that still matches a root must skip, and has no use for global elements.
        let useful = wildcards_above_declared(grammar).into_iter().filter(|own| !own.0.overlaps(&root_names));
        globals.extend(useful.flat_map(|own| own.1));
        if roots == Roots::KeepTheirTypes {
            globals.retain(|&rule| !grammar.label(rule).overlaps(&root_names));
        }
        // A name of several kinds gets one declaration, and conditions must tell the kinds apart again at every depth.
        let declared = globals.iter().filter(|&&rule| !grammar.label(rule).overlaps(&merged));
        let shared = declared.flat_map(|&rule| grammar.label(rule).listed()).duplicates().count();
        if shared <= MOST_SHARED_NAMES && globals.iter().any(|rule| !own_roots.contains(rule)) {
            let all = grammar.any_of(own_roots.into_iter().chain(globals).unique());
            let suspect = Suspect::new(LossKind::Root, Span::NONE, "every global element may be the root");
            work.widen(None, all, vec![suspect]);
        }
    }
}

/// Whether the declaration of a root may also stand for other kinds of its name.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Roots {
    /// It may, since Schematron can ask more of an element that is the root.
    ToldByRules,
    KeepTheirTypes,
}

/// For each wildcard with declared elements below it: the names that it and the wildcards inside it match, and the
/// first declared elements. One that also matches those names with other content has no use for them, and is left out.
fn wildcards_above_declared(grammar: &Grammar) -> Vec<(NameSet, Vec<RuleId>)> {
    let of_wildcard = |wildcard| {
        let (open, declared): (Vec<_>, Vec<_>) =
            down_to_names(grammar, wildcard).into_iter().partition(|&rule| is_wildcard(grammar, rule));
        let matched = names_of(grammar, open);
        let is_of_use = !declared.is_empty() && !matched.overlaps(&names_of(grammar, declared.iter().copied()));
        is_of_use.then_some((matched, declared))
    };
    grammar.reachable().into_iter().filter(|&rule| is_wildcard(grammar, rule)).filter_map(of_wildcard).collect()
}

/// The global elements, and the rules whose elements they are known to accept.
pub(super) struct Globals {
    names: NameSet,
    /// The rules that were roots before or after those of one name were merged.
    pub rules: FxHashSet<RuleId>,
    /// The names that some element has which is of no such rule.
    ambiguous: NameSet,
    /// The names that may become global later, with a declaration that is not known yet.
    undecided: NameSet,
    /// The version that is written.
    version: Version,
}

impl Globals {
    /// Those of a grammar that has not been made single-type yet.
    pub fn of(grammar: &Grammar, version: Version, options: XsdOptions) -> Self {
        let rules: FxHashSet<RuleId> = grammar.children(grammar.start).into_iter().collect();
        let names: NameSet = rules.iter().flat_map(|&rule| grammar.label(rule).listed()).cloned().collect();
        let others = grammar.reachable().into_iter().filter(|rule| !rules.contains(rule));
        let local: NameSet = others.flat_map(|rule| grammar.label(rule).listed()).cloned().collect();
        let undecided = if options.global_elements { local.minus(&names) } else { NameSet::default() };
        Self { ambiguous: local.intersect(&names), undecided, names, rules, version }
    }

    /// What it would do to give the place of this rule to a lax wildcard.
    pub fn lookup(&self, grammar: &Grammar, rule: RuleId) -> Lookup {
        // An element that is not declared is looked into, and one that is has its declaration's word for its content.
        let is_entered = |rule| !grammar.label(rule).minus(&self.names).is_empty();
        let below = grammar.rules_below(is_entered(rule).then(|| grammar[rule].content), is_entered);
        let own = |rule: RuleId| match grammar.label(rule) {
            label if label.overlaps(&self.undecided) => Lookup::Unsafe,
            label if !label.overlaps(&self.names) => Lookup::Idle,
            label if label.is_wildcard() => Lookup::Unsafe,
            label if self.rules.contains(&rule) || !label.overlaps(&self.ambiguous) => Lookup::Tighter,
            _ => Lookup::Unsafe,
        };
        below.into_iter().map(own).fold(own(rule), Lookup::max)
    }

    /// Whether a lax wildcard with these names may stand in the model. In XSD 1.1, what it matches must also have the
    /// type of a local element of the same name there (Structures 3.4.4.2, clause 5).
    pub fn allows_lax(&self, grammar: &Grammar, model: ExprId, names: &NameSet, absorbed: &[RuleId]) -> bool {
        let roots = || grammar.children(grammar.start);
        let is_local_namesake = |rule: RuleId| {
            let is_matched = |name: &Name| names.contains(name);
            !absorbed.contains(&rule) && grammar.label(rule).listed().any(is_matched) && !roots().contains(&rule)
        };
        self.version == Version::Xsd10 || !grammar.children(model).into_iter().any(is_local_namesake)
    }
}
