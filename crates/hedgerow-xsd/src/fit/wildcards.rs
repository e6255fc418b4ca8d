//! `xs:any` says nothing of content, and is not to compete with anything. In XSD 1.0 it names only whole namespaces.

use hedgerow_grammar::{ExprId, ExprMap, Grammar, LossKind, Memo, Name, NameSet, NamesId, Rule, RuleId, Span};
use hedgerow_rewrite::{Rewriting, Suspect};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::lax::{Globals, Lookup, restricts_children};
use super::standard_attributes::has_usual_schema;
use crate::any_content::any_content;
use crate::model::Version;
use crate::options::ProcessContents;

/// Whether the rule matches infinitely many names, and so becomes an `xs:any`.
pub(crate) fn is_wildcard(grammar: &Grammar, rule: RuleId) -> bool {
    grammar.label(rule).is_wildcard()
}

/// Whether one of the model's children is a wildcard.
pub(super) fn holds_wildcard(grammar: &Grammar, model: ExprId, known: &mut ExprMap<bool>) -> bool {
    if let Some(rule) = grammar.rule_of(model) {
        return is_wildcard(grammar, rule);
    }
    known.get(model).copied().unwrap_or_else(|| {
        let holds = grammar.operands(model).iter().any(|&part| holds_wildcard(grammar, part, known));
        *known.insert(model, holds)
    })
}

/// Gives the names that a label lists beside a wildcard a rule of their own, so that they keep their content.
pub(super) fn split_labels(grammar: &mut Grammar) {
    let memo = &mut Memo::default();
    for rule in grammar.reachable() {
        let listed: NameSet = grammar.label(rule).listed().filter(|_| is_wildcard(grammar, rule)).cloned().collect();
        if !listed.is_empty() {
            let labels = [grammar.label(rule).minus(&listed), listed].map(|set| grammar.names(set));
            let parts = labels.map(|label| grammar.add_rule(Rule { label, ..grammar[rule].clone() }));
            memo.insert(grammar.element(rule), grammar.any_of(parts));
        }
    }
    // The new rules are not reachable yet, and may hold split ones too. They have the highest ids.
    if let Some(first) = memo.values().flat_map(|&parts| grammar.children(parts)).min() {
        for owner in
            grammar.owners().into_iter().chain((first.0..grammar.rule_count() as u32).map(|rule| Some(RuleId(rule))))
        {
            let model = grammar.map_elements(grammar.model(owner), memo, |_, _| None);
            grammar.set_model(owner, model);
        }
    }
}

/// The least set that one or two `xs:any` can name and that includes these names. Of the namespaces that are left out,
/// XSD 1.0 can keep only one out. That is the one with the most `neighbours`, the names that the wildcard would
/// otherwise compete with.
fn expressible(names: &NameSet, neighbours: &[Name], version: Version) -> NameSet {
    if version == Version::Xsd11 {
        // A wildcard of XSD 1.1 can leave out single names, but cannot list them.
        return names.union(&NameSet::union_all(names.listed().map(|name| NameSet::namespace(name.namespace.clone()))));
    }
    let hull = names.wildcard_hull();
    let left_out = hull.namespaces().iter().filter(|namespace| hull.is_open() && !namespace.is_empty());
    let count = |namespace: &&std::sync::Arc<str>| {
        std::cmp::Reverse(neighbours.iter().filter(|name| name.namespace == **namespace).count())
    };
    // `##other` must stand in the document of its namespace, and that for XML or XLink has only attributes.
    let (usual, own): (Vec<_>, Vec<_>) =
        left_out.partition(|namespace| has_usual_schema(namespace) && count(namespace).0 == 0);
    own.into_iter()
        .sorted_by_key(count)
        .skip(1)
        .chain(usual)
        .fold(hull.clone(), |set, namespace| set.union(&NameSet::namespace(namespace.clone())))
}

/// Makes the rules that stand for `xs:any`, which accept any content.
#[derive(Default)]
pub(super) struct Wildcards {
    version: Version,
    /// `None` if no wildcard is to be made lax.
    globals: Option<Globals>,
    /// The one for each set of names and mode.
    rules: FxHashMap<(NamesId, ProcessContents), RuleId>,
    /// What a lookup would do to all that each of them stands for.
    lookups: FxHashMap<RuleId, Lookup>,
    /// The same for the rules that those replace. Each takes a walk of all below it, and many models have the same rules.
    lookups_of_source: FxHashMap<RuleId, Lookup>,
    /// Those that stand for a wildcard which restricts its children.
    restricting: FxHashSet<RuleId>,
    /// The names of the declared elements that were absorbed, and that another attempt may be able to keep.
    pub absorbed: NameSet,
    /// The rules whose place they took, and whose content is no longer looked at there.
    pub skipped: Vec<RuleId>,
}

impl Wildcards {
    /// The rules that are to be written as lax wildcards. Their content is still that of one that skips.
    pub fn lax(&self, grammar: &Grammar) -> FxHashSet<RuleId> {
        let mut lax: FxHashSet<RuleId> =
            self.rules.iter().filter(|entry| entry.0.1 == ProcessContents::Lax).map(|entry| *entry.1).collect();
        if !lax.is_empty() {
            lax = grammar.reachable().into_iter().filter(|rule| lax.contains(rule)).collect();
        }
        lax
    }

    /// What it would do if a lax wildcard with these names took the place of some rules in the model.
    fn lookup(&mut self, grammar: &Grammar, model: ExprId, names: &NameSet, rules: &[RuleId]) -> Lookup {
        let Some(globals) = &self.globals else { return Lookup::Unsafe };
        let mut of_source = |rule| *self.lookups_of_source.entry(rule).or_insert_with(|| globals.lookup(grammar, rule));
        let own = |rule: &RuleId| self.lookups.get(rule).copied().unwrap_or_else(|| of_source(*rule));
        match rules.iter().map(own).fold(Lookup::Idle, Lookup::max) {
            Lookup::Tighter if !globals.allows_lax(grammar, model, names, rules) => Lookup::Unsafe,
            lookup => lookup,
        }
    }

    /// An element of these names with any content. It is lax if that is tighter.
    fn any(&mut self, grammar: &mut Grammar, names: NameSet, lookup: Lookup) -> ExprId {
        if names.is_empty() {
            return ExprId::NOT_ALLOWED;
        }
        let label = grammar.names(names);
        let mode = if lookup == Lookup::Tighter { ProcessContents::Lax } else { ProcessContents::Skip };
        if let Some(&rule) = self.rules.get(&(label, mode)) {
            self.lookups.entry(rule).and_modify(|known| *known = lookup.max(*known));
            return grammar.element(rule);
        }
        let rule = grammar.add_rule(Rule::new("anything", label, ExprId::EMPTY));
        // It is entered before it has content, since the rule for all names is its own child.
        self.rules.insert((label, mode), rule);
        self.lookups.insert(rule, lookup);
        let child = self.any(grammar, NameSet::any(), Lookup::Idle);
        grammar[rule].content = any_content(grammar, child);
        grammar.element(rule)
    }

    /// Replaces each wildcard of the grammar by one that XSD can write.
    pub fn widen_all(work: &mut Rewriting, version: Version, mut globals: Option<Globals>) -> Self {
        globals.iter_mut().for_each(|globals| globals.rules.extend(work.grammar.children(work.grammar.start)));
        let mut wildcards = Self { version, globals, ..Self::default() };
        if !work.grammar.name_sets().any(NameSet::is_wildcard) {
            return wildcards;
        }
        let known = &mut ExprMap::default();
        let mut owners = work.grammar.reachable();
        owners.retain(|&rule| {
            !is_wildcard(&work.grammar, rule) && holds_wildcard(&work.grammar, work.grammar[rule].content, known)
        });
        for owner in owners {
            let grammar = &mut work.grammar;
            let children = grammar.children(grammar[owner].content);
            let memo = &mut Memo::default();
            let mut suspects = Vec::new();
            for &rule in children.iter().filter(|&&rule| is_wildcard(grammar, rule)).collect_vec() {
                let neighbours = children
                    .iter()
                    .chain([&owner])
                    .flat_map(|&rule| grammar.label(rule).listed())
                    .cloned()
                    .collect_vec();
                let before = grammar.element(rule);
                let names = expressible(grammar.label(rule), &neighbours, version);
                let lookup = wildcards.lookup(grammar, grammar[owner].content, &names, &[rule]);
                let after = wildcards.any(grammar, names, lookup);
                wildcards.restricting.extend(grammar.rule_of(after).filter(|_| restricts_children(grammar, rule)));
                let message = match version {
                    Version::Xsd10 => {
                        "an element wildcard can leave out only one namespace, no single name, and cannot restrict content"
                    }
                    Version::Xsd11 => "an element wildcard cannot restrict content",
                };
                suspects.push(Suspect::of_part(LossKind::Wildcard, grammar, before, after, message));
                memo.insert(before, after);
                wildcards.skipped.push(rule);
            }
            if !suspects.is_empty() {
                let model = grammar.map_elements(grammar[owner].content, memo, |_, _| None);
                work.widen(Some(owner), model, suspects);
            }
        }
        wildcards
    }

    /// Ends a competition for this name: the model with two rules that match it made one wildcard, or split into
    /// disjoint ones. Gives none if there are no two.
    pub fn absorb(&mut self, grammar: &mut Grammar, model: ExprId, name: &Name) -> Option<ExprId> {
        let rivals =
            grammar.children(model).into_iter().filter(|&rule| grammar.label(rule).contains(name)).collect_vec();
        // A rule with names goes before the wildcards.
        let [first, second, ..] =
            rivals.iter().copied().sorted_by_key(|&rule| is_wildcard(grammar, rule)).collect_vec()[..]
        else {
            return None;
        };
        let ours = grammar.label(first).clone();
        let theirs = grammar.label(second).clone();
        // What each of the two becomes.
        let pieces = if ours.is_wildcard() {
            // Two wildcards are cut so that what they share is one rule, if XSD can write the pieces.
            let both = ours.intersect(&theirs);
            let split = [vec![ours.minus(&both), both.clone()], vec![theirs.minus(&both), both]];
            let whole = vec![expressible(&ours.union(&theirs), &[], self.version)];
            if split.iter().flatten().all(|piece| expressible(piece, &[], self.version) == *piece) {
                split
            } else {
                [whole.clone(), whole]
            }
        } else if self.version == Version::Xsd11 && ours.minus(&theirs).is_empty() {
            // The wildcard covers the element, and takes its place.
            [vec![theirs.clone()], vec![theirs]]
        } else {
            // The element becomes a wildcard for its namespaces, which a later round may cut.
            [
                vec![NameSet::union_all(ours.listed().map(|name| NameSet::namespace(name.namespace.clone())))],
                vec![theirs],
            ]
        };
        let is_restricting = [first, second].iter().any(|rule| self.restricting.contains(rule));
        if !ours.is_wildcard() && (is_restricting || self.lookup(grammar, model, &ours, &[second]) != Lookup::Unsafe) {
            self.absorbed = self.absorbed.union(&ours);
        }
        let all = NameSet::union_all(pieces.iter().flatten().cloned());
        let lookup = self.lookup(grammar, model, &all, &[first, second]);
        let memo = &mut Memo::default();
        for (rule, pieces) in [first, second].into_iter().zip(pieces) {
            let pieces = pieces.into_iter().map(|piece| self.any(grammar, piece, lookup)).collect_vec();
            self.restricting
                .extend(pieces.iter().filter_map(|&piece| grammar.rule_of(piece).filter(|_| is_restricting)));
            memo.insert(grammar.element(rule), grammar.choice(pieces));
            self.skipped.push(rule);
        }
        Some(grammar.map_elements(model, memo, |_, _| None))
    }
}

/// Makes the grammar mean what the printed wildcards do, if they validate what they match. That is all of them in a
/// `mode` other than skip, and otherwise the `chosen` ones. Likewise for the `untyped` rules, which are printed as
/// `anyType`, whose wildcard is lax.
pub(super) fn apply_process_contents(
    work: &mut Rewriting,
    mode: ProcessContents,
    chosen: &FxHashSet<RuleId>,
    untyped: &FxHashSet<RuleId>,
) {
    if mode == ProcessContents::Skip && chosen.is_empty() && untyped.is_empty() {
        return;
    }
    work.seal();
    let grammar = &mut work.grammar;
    let globals = grammar.children(grammar.start);
    // The variants of a rule with alternatives are not reachable, and have wildcards too.
    let owners =
        if chosen.is_empty() { grammar.reachable() } else { (0..grammar.rule_count() as u32).map(RuleId).collect() };
    let declared = NameSet::union_all(globals.iter().map(|&rule| grammar.label(rule).clone()));
    // The global elements among some names, and if there is content for `undeclared` ones, a new rule for those.
    let matching = |grammar: &mut Grammar, names: &NameSet, undeclared: Option<ExprId>| {
        let label = grammar.names(names.minus(&declared));
        let rest = undeclared.map(|content| grammar.add_rule(Rule::new("undeclared", label, content)));
        let known = globals.iter().copied().filter(|&rule| grammar.label(rule).overlaps(names)).collect_vec();
        (grammar.any_of(known.into_iter().chain(rest)), rest)
    };
    // An undeclared element has lax content itself, so its rule gets that once it exists.
    let (child, rule) = matching(grammar, &NameSet::any(), Some(ExprId::EMPTY));
    let lax = any_content(grammar, child);
    rule.into_iter().for_each(|rule| grammar[rule].content = lax);
    let memo = &mut Memo::default();
    for owner in owners.into_iter().filter(|&rule| !is_wildcard(&work.grammar, rule)).collect_vec() {
        let model = work.grammar.map_elements(work.grammar[owner].content, memo, |grammar, rule| {
            let names = grammar.label(rule).clone();
            let looks_up = if mode == ProcessContents::Skip { chosen.contains(&rule) } else { names.is_wildcard() };
            looks_up.then(|| matching(grammar, &names, (mode != ProcessContents::Strict).then_some(lax)).0)
        });
        if mode == ProcessContents::Skip {
            // These were chosen because they lose no document. That is proved with the whole result.
            work.grammar[owner].content = model;
            continue;
        }
        let message = format!(
            "with processContents {}, a wildcard validates what it matches against the global elements",
            mode.name()
        );
        work.narrow(Some(owner), model, vec![Suspect::new(LossKind::Wildcard, Span::NONE, message)]);
    }
    work.seal();
    untyped.iter().for_each(|&rule| work.grammar[rule].content = lax);
    work.grammar.reduce();
}
