//! Which rules of the source each type of the result stands for.

use hedgerow_automata::{OrderedMap, OrderedSet};
use hedgerow_grammar::{ExprId, Grammar, Memo, Name, Rule, RuleId};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::{Condition, TypeSelector};

/// The rules of a result that stand for parts of another, each with the condition on the attributes that selects it.
pub type Variants = OrderedMap<RuleId, Vec<(RuleId, Condition)>>;

/// What one rule of the result meets in valid documents.
#[derive(Default)]
pub(crate) struct Site {
    /// The rules of the source.
    pub members: OrderedSet<RuleId>,
    /// Their contents, as far as this rule judges them.
    pub contents: OrderedSet<ExprId>,
    /// The rules of the result under which it meets them. `None` is the document.
    pub parents: OrderedSet<Option<RuleId>>,
}

/// The children of a model of the result, ready to be looked up by name.
struct Children {
    named: FxHashMap<Name, Vec<RuleId>>,
    listed: Vec<RuleId>,
    wildcards: Vec<RuleId>,
}

impl Children {
    fn of(grammar: &Grammar, model: ExprId) -> Self {
        let (wildcards, listed): (Vec<_>, Vec<_>) =
            grammar.children(model).into_iter().partition(|&rule| grammar.label(rule).is_wildcard());
        let mut named = FxHashMap::<_, Vec<_>>::default();
        for &rule in &listed {
            grammar.label(rule).listed().for_each(|name| named.entry(name.clone()).or_default().push(rule));
        }
        Self { named, listed, wildcards }
    }

    /// Those that judge the elements of a rule of the source. Fitting turns a name into a wildcard only if it keeps no
    /// rule for that name, and a wildcard into a name only if it keeps no wildcard for it.
    fn judges(&self, grammar: &Grammar, member: RuleId) -> Vec<RuleId> {
        let label = grammar.label(member);
        let covering = |name| self.wildcards.iter().copied().filter(move |&rule| grammar.label(rule).contains(name));
        let of_name = |name| self.named.get(name).cloned().unwrap_or_else(|| covering(name).collect());
        let mut judges = label.listed().flat_map(of_name).collect_vec();
        if label.is_wildcard() {
            let is_taken_over = |name| label.contains(name) && covering(name).next().is_none();
            judges.extend(self.wildcards.iter().filter(|&&rule| grammar.label(rule).overlaps(label)));
            judges.extend(self.listed.iter().filter(|&&rule| grammar.label(rule).listed().any(is_taken_over)));
        }
        judges
    }
}

/// The sites of a grammar that holds the result, with the source below the start `source`.
pub(crate) fn sites(
    grammar: &mut Grammar,
    source: ExprId,
    variants: &Variants,
    type_selector: &mut TypeSelector,
) -> OrderedMap<RuleId, Site> {
    let mut sites = OrderedMap::<RuleId, Site>::default();
    let mut children = FxHashMap::<Option<RuleId>, Children>::default();
    let mut pending = OrderedSet::from_iter([(None, source)]);
    for next in 0.. {
        let Some(&(parent, content)) = pending.get_index(next) else { break };
        let children = children.entry(parent).or_insert_with(|| Children::of(grammar, grammar.model(parent)));
        for member in grammar.children(content) {
            for rule in children.judges(grammar, member) {
                let whole = grammar[member].content;
                let site = sites.entry(rule).or_default();
                site.parents.insert(parent);
                if !site.members.insert(member) {
                    continue;
                }
                site.contents.insert(whole);
                if !variants.contains_key(&rule) {
                    pending.insert((Some(rule), whole));
                }
                for (variant, selector) in variants.get(&rule).into_iter().flatten() {
                    let part = type_selector.restrict(grammar, whole, selector).unwrap_or(whole);
                    sites.entry(*variant).or_default().contents.insert(part);
                    pending.insert((Some(*variant), part));
                }
            }
        }
    }
    sites
}

/// The rule's content with the members of each child in its place, as the children will have conditions of their own.
/// A wildcard cannot have any, and stays.
pub(crate) fn over_members(
    grammar: &mut Grammar,
    rule: RuleId,
    sites: &OrderedMap<RuleId, Site>,
    memo: &mut Memo,
) -> ExprId {
    grammar.map_elements(grammar[rule].content, memo, |grammar, child| {
        let site = sites.get(&child).filter(|_| !grammar.label(child).is_wildcard())?;
        let label = grammar[child].label;
        let mut piece = |&member: &RuleId| {
            let common = grammar.label(member).intersect(&grammar[label]);
            if common == *grammar.label(member) {
                return member;
            }
            let label = grammar.names(common);
            grammar.add_rule(Rule { label, ..grammar[member].clone() })
        };
        let pieces = site.members.iter().map(&mut piece).collect_vec();
        Some(grammar.any_of(pieces))
    })
}
