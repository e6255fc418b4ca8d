//! The rules that tightening makes: one for each set of competitors that it merges.

use hedgerow_grammar::{Annotations, ExprId, Grammar, NamesId, Rule, RuleId};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::competition::Labels;

/// A union whose members' names are together longer than this is named after its label.
const LONGEST_NAME: usize = 48;

/// Rules that stand for sets of competitors.
pub(crate) struct Unions {
    pub labels: Labels,
    /// The union for each set of old rules and label.
    made: FxHashMap<(Vec<RuleId>, NamesId), RuleId>,
    /// The content of each rule before the pass.
    pub(super) contents: Vec<ExprId>,
}

impl Unions {
    pub fn new(grammar: &Grammar) -> Self {
        let contents = (0..grammar.rule_count() as u32).map(|rule| grammar[RuleId(rule)].content).collect();
        Self { labels: Labels::new(grammar), made: FxHashMap::default(), contents }
    }

    /// Whether no union has been made.
    pub(super) fn is_empty(&self) -> bool {
        self.made.is_empty()
    }

    /// The old rules that a rule stands for.
    pub(super) fn members(&self, grammar: &Grammar, rule: RuleId) -> Vec<RuleId> {
        let original = self.labels.original(rule);
        if original.index() < self.contents.len() { vec![original] } else { grammar[rule].merged_from.clone() }
    }

    /// The rule's content before the pass.
    pub(super) fn content(&self, grammar: &mut Grammar, rule: RuleId) -> ExprId {
        let contents =
            self.members(grammar, rule).into_iter().map(|member| self.contents[member.index()]).collect_vec();
        let union = grammar.choice(contents);
        grammar.at(union, grammar[rule].span)
    }

    /// The rule that accepts what any of these, which have one label, does.
    pub fn of(&mut self, grammar: &mut Grammar, rules: &[RuleId]) -> RuleId {
        if let [only] = rules {
            return *only;
        }
        // A union of unions is one of old rules, so that there are only finitely many. They are in source order.
        let members = rules
            .iter()
            .flat_map(|&rule| self.members(grammar, rule))
            .sorted_by_key(|&rule| (grammar[rule].span, rule))
            .dedup()
            .collect_vec();
        let label = grammar[rules[0]].label;
        if let Some(&known) = self.made.get(&(members.clone(), label)) {
            return known;
        }
        let mut annotations = Annotations::default();
        let documentation = members.iter().flat_map(|&member| grammar[member].annotations.documentation());
        annotations.elements.extend(documentation.unique_by(|element| element.text()).cloned());
        let rule = Rule::new(union_name(grammar, &members, label), label, ExprId::NOT_ALLOWED);
        let span = grammar[members[0]].span;
        let rule =
            grammar.add_rule(Rule { span, annotations: annotations.into(), merged_from: members.clone(), ..rule });
        grammar[rule].content = self.content(grammar, rule);
        self.made.insert((members, label), rule);
        rule
    }
}

/// `book-or-disc` for a few named rules, and `item.any` for the rest.
fn union_name(grammar: &Grammar, members: &[RuleId], label: NamesId) -> String {
    let names = members.iter().map(|&member| &grammar[member].name).unique().join("-or-");
    let is_apt = members.iter().all(|&member| grammar[member].declared) && names.len() <= LONGEST_NAME;
    if is_apt || !names.contains("-or-") { names } else { format!("{}.any", grammar[label].stem()) }
}
