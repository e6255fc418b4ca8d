//! Finds the rules of a model that compete, and the smallest parts in which they do.

use std::rc::Rc;

use hedgerow_automata::{Symbol, components, partition_by_membership};
use hedgerow_grammar::{Alphabet, Atom, Expr, ExprId, Grammar, Has, Memo, NamesId, Occurs, OrderedMap, Rule, RuleId};
use itertools::Itertools;
use rustc_hash::FxHashMap;

/// Splits labels so that, within some models, any two are equal or disjoint. Beside a rule for `a`, one for any name
/// becomes two *pieces*: one for `a`, and one for all other names.
pub(crate) struct Labels {
    alphabet: Alphabet,
    /// The atoms of each label.
    atoms: FxHashMap<NamesId, Rc<[Atom]>>,
    /// The label for each set of atoms.
    sets: FxHashMap<Vec<Atom>, NamesId>,
    /// The copy of a rule for a part of its label.
    pieces: FxHashMap<(RuleId, NamesId), RuleId>,
    /// For each piece, the rule that it is a copy of.
    originals: FxHashMap<RuleId, RuleId>,
}

impl Labels {
    pub fn new(grammar: &Grammar) -> Self {
        Self {
            alphabet: Alphabet::new(grammar.name_sets()),
            atoms: FxHashMap::default(),
            sets: FxHashMap::default(),
            pieces: FxHashMap::default(),
            originals: FxHashMap::default(),
        }
    }

    /// The rule of which this one is a piece, or itself.
    pub fn original(&self, rule: RuleId) -> RuleId {
        self.originals.get(&rule).copied().unwrap_or(rule)
    }

    /// For each of the rules whose label overlaps another without being equal to it, its pieces.
    pub fn split(&mut self, grammar: &mut Grammar, rules: &[RuleId]) -> FxHashMap<RuleId, Vec<RuleId>> {
        let mut split = FxHashMap::default();
        // Single names are equal or disjoint already, which is by far the most common case.
        if rules.iter().all(|&rule| grammar.label(rule).single().is_some()) {
            return split;
        }
        let labels = rules.iter().map(|&rule| grammar[rule].label).unique().collect_vec();
        let atoms = labels.iter().map(|&label| {
            self.atoms.entry(label).or_insert_with(|| self.alphabet.atoms(&grammar[label]).into()).clone()
        });
        let mut parts = FxHashMap::<NamesId, Vec<NamesId>>::default();
        for (class, holders) in partition_by_membership(atoms.collect_vec().iter().map(|atoms| &atoms[..])) {
            let part = *self.sets.entry(class).or_insert_with_key(|class| grammar.names(self.alphabet.set(class)));
            holders.into_iter().for_each(|holder| parts.entry(labels[holder]).or_default().push(part));
        }
        for &rule in rules {
            if let Some(parts) = parts.get(&grammar[rule].label).filter(|parts| parts.len() > 1) {
                split.insert(rule, parts.iter().map(|&label| self.piece(grammar, rule, label)).collect());
            }
        }
        split
    }

    fn piece(&mut self, grammar: &mut Grammar, rule: RuleId, label: NamesId) -> RuleId {
        let original = self.original(rule);
        let piece = *self.pieces.entry((original, label)).or_insert_with(|| {
            let name = format!("{}.as.{}", grammar[original].name, grammar[label].stem()).into();
            grammar.add_rule(Rule { name, label, ..grammar[original].clone() })
        });
        self.originals.insert(piece, original);
        piece
    }

    /// Splits the labels in the models, and gives their rules. Rules that `takes_part` refuses stay as they are and are
    /// left out.
    pub fn separate(
        &mut self,
        grammar: &mut Grammar,
        models: &mut [ExprId],
        takes_part: fn(&Grammar, RuleId) -> bool,
    ) -> Vec<RuleId> {
        let mut rules = models
            .iter()
            .flat_map(|&model| grammar.children(model))
            .filter(|&rule| takes_part(grammar, rule))
            .collect_vec();
        let split = self.split(grammar, &rules);
        let memo = &mut Memo::default();
        if !split.is_empty() {
            for model in models {
                *model = grammar.map_elements(*model, memo, |grammar, rule| {
                    split.get(&rule).map(|pieces| grammar.any_of(pieces.iter().copied()))
                });
            }
            rules = rules
                .iter()
                .flat_map(|rule| split.get(rule).map_or(std::slice::from_ref(rule), Vec::as_slice))
                .copied()
                .collect();
        }
        rules
    }
}

/// The filter for a pass in which all rules take part.
pub(crate) fn every_rule(_: &Grammar, _: RuleId) -> bool {
    true
}

/// The rules grouped by label, each group sorted.
pub(crate) fn by_label(grammar: &Grammar, rules: impl IntoIterator<Item = RuleId>) -> Vec<Vec<RuleId>> {
    let mut groups = OrderedMap::<NamesId, Vec<RuleId>>::default();
    rules.into_iter().for_each(|rule| groups.entry(grammar[rule].label).or_default().push(rule));
    groups
        .into_values()
        .map(|group| if group.len() > 1 { group.into_iter().sorted().dedup().collect() } else { group })
        .collect()
}

/// The groups of competitors in a model whose labels are separated.
pub(crate) fn competitors(grammar: &Grammar, model: ExprId) -> Vec<Vec<RuleId>> {
    competing_groups(grammar, grammar.children(model))
}

/// Those groups of [`by_label`] that have several rules. Most labels have one, and get no group.
pub(crate) fn competing_groups(grammar: &Grammar, mut rules: Vec<RuleId>) -> Vec<Vec<RuleId>> {
    let labels = rules.iter().map(|&rule| grammar[rule].label).sorted_unstable();
    let shared = labels.tuple_windows().filter(|(a, b)| a == b).map(|pair| pair.0).collect_vec();
    rules.retain(|&rule| shared.binary_search(&grammar[rule].label).is_ok());
    by_label(grammar, rules).into_iter().filter(|group| group.len() > 1).collect()
}

/// The symbol of a rule of the only grammar.
pub(crate) fn symbol(rule: RuleId) -> Symbol {
    hedgerow_analysis::Engine::symbol(hedgerow_analysis::Side::Left, rule)
}

/// Replaces each *unit* of a model whose labels are separated: each smallest part that holds competitors, is not
/// repeated, and shares no label with the rest. What stands outside a unit tells nothing about its types.
///
/// If `book` and `disc` compete, the one unit of `title, (book | disc)*, book, note?` is `(book | disc)*, book`. Only
/// that needs an automaton, and the rest keeps its names.
pub(crate) fn map_units<E>(
    grammar: &mut Grammar,
    model: ExprId,
    change: &mut impl FnMut(&mut Grammar, ExprId) -> Result<ExprId, E>,
) -> Result<ExprId, E> {
    if competitors(grammar, model).is_empty() {
        return Ok(model);
    }
    let parts = grammar.operands(model).to_vec();
    let labels =
        parts.iter().map(|&part| grammar.children(part).into_iter().map(|rule| grammar[rule].label).collect_vec());
    let blocks = match grammar[model] {
        Expr::Noted(..) | Expr::Repeat(_, Occurs::OPTIONAL) | Expr::Choice(_) | Expr::Interleave(_) => {
            components(labels)
        }
        // Members of a sequence cannot be reordered, so a unit takes in all that stands between its members.
        Expr::Seq(_) => contiguous(components(labels)),
        // The rounds of a repetition are siblings of each other, so it cannot be taken apart.
        _ => return change(grammar, model),
    };
    let mut changed = Vec::new();
    for block in blocks {
        let members = block.into_iter().map(|index| parts[index]).collect_vec();
        if let [only] = members[..] {
            changed.push(map_units(grammar, only, change)?);
        } else {
            let unit = grammar.rebuild(model, &members);
            changed.push(if grammar.has(unit, Has::ELEMENTS) && !competitors(grammar, unit).is_empty() {
                change(grammar, unit)?
            } else {
                unit
            });
        }
    }
    Ok(grammar.rebuild(model, &changed))
}

/// Joins groups of positions, sorted by their first, until each is a range.
fn contiguous(groups: Vec<Vec<usize>>) -> Vec<Vec<usize>> {
    let ranges = groups.into_iter().map(|group| (group[0], group[group.len() - 1]));
    let joined = ranges.coalesce(|a, b| if b.0 < a.1 { Ok((a.0, a.1.max(b.1))) } else { Err((a, b)) });
    joined.map(|(first, last)| (first..=last).collect()).collect()
}
