//! Finds which rules of the source each rule of the result stands for, by walking both grammars down from their roots.

use hedgerow_automata::{OrderedMap, OrderedSet};
use hedgerow_grammar::{ExprId, Grammar, Memo, Name, Rule, RuleId};
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::{Condition, TypeSelector};

/// For a rule of a result, the rules that take its place as XSD's type alternatives do, each with the condition on the
/// attributes that selects it.
pub type Variants = OrderedMap<RuleId, Vec<(RuleId, Condition)>>;

/// What one rule of the result meets in documents that are valid by the source.
#[derive(Clone, Default)]
pub(crate) struct Correspondence {
    /// The rules of the source that match the same elements.
    pub source_rules: OrderedSet<RuleId>,
    /// Their contents. For a variant, only the part that its selector picks.
    pub contents: OrderedSet<ExprId>,
    /// The rules of the result under which it meets them. `None` is the document.
    pub parents: OrderedSet<Option<RuleId>>,
    /// Whether it can have conditions. A wildcard can only where a context finds its elements.
    pub takes_conditions: bool,
}

/// Some rules, most often just one.
type Rules = SmallVec<[RuleId; 4]>;

/// The children of a model of the result, ready to be looked up by name.
pub(super) struct Children {
    named: FxHashMap<Name, Rules>,
    listed: Vec<RuleId>,
    wildcards: Vec<RuleId>,
}

impl Children {
    pub fn of(grammar: &Grammar, model: ExprId) -> Self {
        let (wildcards, listed): (Vec<_>, Vec<_>) =
            grammar.children(model).into_iter().partition(|&rule| grammar.label(rule).is_wildcard());
        let mut named = FxHashMap::<_, Rules>::with_capacity_and_hasher(listed.len(), FxBuildHasher);
        for &rule in &listed {
            grammar.label(rule).listed().for_each(|name| named.entry(name.clone()).or_default().push(rule));
        }
        Self { named, listed, wildcards }
    }

    /// The children that validate the elements of a rule of the source. Fitting turns a name into a wildcard only if it
    /// keeps no rule for that name, and a wildcard into a name only if it keeps no wildcard for it.
    pub fn validating(&self, grammar: &Grammar, source_rule: RuleId) -> Rules {
        let label = grammar.label(source_rule);
        let covering = |name| self.wildcards.iter().copied().filter(move |&rule| grammar.label(rule).contains(name));
        let of_name = |name| self.named.get(name).cloned().unwrap_or_else(|| covering(name).collect());
        if let Some(name) = label.single() {
            return of_name(name);
        }
        let mut validating: Rules = label.listed().flat_map(of_name).collect();
        if label.is_wildcard() {
            let is_taken_over = |name| label.contains(name) && covering(name).next().is_none();
            validating.extend(self.wildcards.iter().copied().filter(|&rule| grammar.label(rule).overlaps(label)));
            validating
                .extend(self.listed.iter().copied().filter(|&rule| grammar.label(rule).listed().any(is_taken_over)));
        }
        validating
    }
}

/// The correspondence of each rule of the result. `grammar` holds the result, and the source below the start `source`.
pub(crate) fn correspondences(
    grammar: &mut Grammar,
    source: ExprId,
    variants: &Variants,
    type_selector: &mut TypeSelector,
) -> OrderedMap<RuleId, Correspondence> {
    let mut correspondences = OrderedMap::<RuleId, Correspondence>::default();
    let mut children = FxHashMap::<Option<RuleId>, Children>::default();
    // Pairs of a rule of the result and some content of the source that it meets. The set grows as it is walked.
    let mut pending = OrderedSet::from_iter([(None, source)]);
    for next in 0.. {
        let Some(&(parent, content)) = pending.get_index(next) else { break };
        let children = children.entry(parent).or_insert_with(|| Children::of(grammar, grammar.model(parent)));
        for source_rule in grammar.children(content) {
            for rule in children.validating(grammar, source_rule) {
                let whole = grammar[source_rule].content;
                let correspondence = correspondences.entry(rule).or_default();
                correspondence.takes_conditions = !grammar.label(rule).is_wildcard();
                correspondence.parents.insert(parent);
                if !correspondence.source_rules.insert(source_rule) {
                    continue;
                }
                correspondence.contents.insert(whole);
                if !variants.contains_key(&rule) {
                    pending.insert((Some(rule), whole));
                }
                for (variant, selector) in variants.get(&rule).into_iter().flatten() {
                    // If the selector cannot be applied, the whole content is safe: it only makes the conditions
                    // weaker.
                    let part = type_selector.restrict(grammar, whole, selector).unwrap_or(whole);
                    let of_variant = correspondences.entry(*variant).or_default();
                    of_variant.takes_conditions = true;
                    of_variant.contents.insert(part);
                    pending.insert((Some(*variant), part));
                }
            }
        }
    }
    correspondences
}

/// The roots of the result that stand for other kinds further down than at the top. Each comes with the content that it
/// has as the root, and the content that it has anywhere.
pub(crate) fn roots(
    grammar: &mut Grammar,
    source: ExprId,
    correspondences: &OrderedMap<RuleId, Correspondence>,
) -> Vec<(RuleId, [ExprId; 2])> {
    let of_source: FxHashSet<RuleId> = grammar.children(source).into_iter().collect();
    let mut roots = Vec::new();
    for rule in grammar.children(grammar.start) {
        let Some(own) = correspondences.get(&rule).filter(|own| own.parents.contains(&None)) else { continue };
        let kinds = own.source_rules.iter().filter(|kind| of_source.contains(kind));
        let contents = kinds.map(|&kind| grammar[kind].content).collect_vec();
        if contents.len() < own.source_rules.len() {
            roots.push((rule, [grammar.choice(contents), grammar.choice(own.contents.iter().copied())]));
        }
    }
    roots
}

/// The wide model of a rule: its content, with each child replaced by the rules of the source that it stands for. The
/// child will get conditions of its own that make it so. A wildcard that cannot have any stays, but if it is lax, the
/// global elements inside it are replaced too.
pub(crate) fn wide_model(
    grammar: &mut Grammar,
    rule: RuleId,
    correspondences: &OrderedMap<RuleId, Correspondence>,
    memo: &mut Memo,
) -> ExprId {
    let mut copies = Vec::new();
    let model = with_source_children(grammar, grammar[rule].content, correspondences, memo, &mut copies);
    // A copy gets its content only now that it is in the memo, since a wildcard is its own child.
    while let Some(copy) = copies.pop() {
        grammar[copy].content =
            with_source_children(grammar, grammar[copy].content, correspondences, memo, &mut copies);
    }
    model
}

/// One level of [`wide_model`]. The copies that it makes of lax wildcards are added to `copies`.
fn with_source_children(
    grammar: &mut Grammar,
    model: ExprId,
    correspondences: &OrderedMap<RuleId, Correspondence>,
    memo: &mut Memo,
    copies: &mut Vec<RuleId>,
) -> ExprId {
    grammar.map_elements(model, memo, |grammar, child| {
        let correspondence = correspondences.get(&child).filter(|own| own.takes_conditions);
        if correspondence.is_none() && grammar.label(child).is_wildcard() {
            let is_lax = grammar.children(grammar[child].content).iter().any(|&own| !grammar.label(own).is_wildcard());
            let copy = is_lax.then(|| grammar.add_rule(grammar[child].clone()))?;
            copies.push(copy);
            return Some(grammar.element(copy));
        }
        let correspondence = correspondence?;
        let label = grammar[child].label;
        let mut piece = |&source_rule: &RuleId| {
            // A rule of the source may have more names than this child, which stands only for its own.
            let common = grammar.label(source_rule).intersect(&grammar[label]);
            if common == *grammar.label(source_rule) {
                return source_rule;
            }
            let label = grammar.names(common);
            grammar.add_rule(Rule { label, ..grammar[source_rule].clone() })
        };
        let pieces = correspondence.source_rules.iter().map(&mut piece).collect_vec();
        Some(grammar.any_of(pieces))
    })
}
