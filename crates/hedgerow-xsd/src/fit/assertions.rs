//! In XSD 1.1, assertions say what the types leave open.

use hedgerow_conditions::{Condition, Dialect, Learned, Limits, Marks, learn};
use hedgerow_grammar::{Expr, Grammar, Has, NamesId, OrderedMap, OrderedSet, RuleId};
use hedgerow_rewrite::Rewriting;
use itertools::Itertools;

use super::alternatives::Alternatives;
use super::blanks::{self, Verbatim};
use super::xsi::InstanceTypes;
use crate::workarounds::xerces::assertions::breaks_assertions;
use crate::workarounds::xmlschema::names::has_marks;

/// How often to try making a grammar of the conditions. Each round leaves out those that were too costly in the last.
/// After that many, all are left out.
const MOST_ROUNDS: usize = 4;

/// The conditions that are to be written as assertions.
#[derive(Default)]
pub(crate) struct Assertions {
    pub of_rule: OrderedMap<RuleId, Vec<Condition>>,
    /// The source, whose definitions the sentences name. It is kept only if there are conditions.
    pub source: Option<Grammar>,
    /// The defaults, by attribute and value, that an assertion would take for what the document says.
    pub noticed_defaults: OrderedSet<(NamesId, String)>,
    pub verbatim: Verbatim,
    /// The rules whose conditions were given up before they were complete.
    pub incomplete: OrderedSet<RuleId>,
    /// Whether the conditions of each rule have been joined into as few as can be.
    pub are_joined: bool,
}

impl Assertions {
    /// Those that make the fitted grammar as narrow as `source`, where that can be said.
    pub(super) fn find(
        source: &Grammar,
        fitted: &Grammar,
        alternatives: &Alternatives,
        instances: &InstanceTypes,
    ) -> Self {
        let Learned { conditions: mut of_rule, incomplete, .. } =
            learn(source, fitted, &alternatives.selected(), Dialect::XPath2);
        // Those types are shared by several rules, or not written at all.
        of_rule.retain(|rule, _| {
            !instances.names.contains_key(rule)
                && !instances.untyped.contains(rule)
                && !instances.builtin.contains_key(rule)
        });
        of_rule.retain(|&rule, _| !breaks_assertions(fitted, fitted[rule].content));
        of_rule.values_mut().for_each(|conditions| conditions.retain(|condition| !has_marks(condition)));
        let verbatim = blanks::expose(fitted, &mut of_rule);
        Self { source: (!of_rule.is_empty()).then(|| source.clone()), of_rule, verbatim, incomplete, ..Self::default() }
    }

    /// What the fitted grammar accepts with its assertions and alternatives, unless it has none. `finish` makes the
    /// last changes to that grammar.
    ///
    /// A condition of which no grammar can be made cannot be proved to keep every valid document, so it is dropped.
    pub(super) fn apply(
        &mut self,
        fitted: &Grammar,
        alternatives: &Alternatives,
        finish: impl Fn(Grammar) -> Grammar,
    ) -> Option<Grammar> {
        let selected = alternatives.selected();
        for round in 0..=MOST_ROUNDS {
            self.of_rule.retain(|_, conditions| !conditions.is_empty() && round < MOST_ROUNDS);
            if self.of_rule.is_empty() && selected.is_empty() {
                break;
            }
            let mut grammar = fitted.clone();
            let mut marks = Marks::default();
            let mut demand = |rule: RuleId, conditions: &[Condition]| {
                let unmarked = grammar[rule].content;
                let (content, mark) = marks.mark(&mut grammar, unmarked);
                grammar[rule].content = content;
                conditions.iter().for_each(|condition| marks.add_condition(mark, condition.clone()));
                mark
            };
            let owners: OrderedMap<_, _> = self.of_rule.iter().map(|(&rule, all)| (demand(rule, all), rule)).collect();
            // A variant applies only where its alternative is selected. That test cannot be dropped, so it has no owner.
            for (variant, selector) in selected.values().flatten() {
                demand(*variant, std::slice::from_ref(selector));
            }
            alternatives.join(&mut grammar);
            let mut grammar = finish(grammar);
            let failed = marks
                .apply(&mut grammar, Limits::WRITING)
                .into_iter()
                .filter_map(|(mark, number)| Some((*owners.get(&mark)?, number)))
                .collect_vec();
            if failed.is_empty() {
                grammar.reduce();
                return Some(grammar);
            }
            // From the last to the first, so that the numbers stay right.
            for (rule, number) in failed.into_iter().sorted().rev() {
                self.of_rule[&rule].remove(number);
                self.incomplete.insert(rule);
            }
        }
        None
    }

    /// An assertion sees an attribute's default as if the document had it, so a default that one would notice must go.
    pub(super) fn drop_noticed_defaults(&mut self, work: &mut Rewriting) {
        let grammar = &work.grammar;
        let conditions = self.of_rule.values().flatten().unique().collect_vec();
        if conditions.is_empty() {
            return;
        }
        for id in grammar.exprs_in_use() {
            if let Expr::Noted(note, inner) = grammar[id]
                && let Some(value) = grammar[note].annotations.default_value()
                && let [only] = grammar.leaves(inner, Has::ATTRIBUTES)[..]
                && let Expr::Attribute(names, _) = grammar[only]
                && conditions.iter().any(|condition| condition.notices(&grammar[names], value))
            {
                let name = &grammar[names];
                work.notes.insert(format!(
                    "the default `{value}` of attribute `{name}` was dropped: an assertion would take it for given"
                ));
                self.noticed_defaults.insert((names, value.into()));
            }
        }
    }
}
