//! A result with Schematron is fitted again where its first rules show that another would be better.

use hedgerow_analysis::compare::Search;
use hedgerow_format::{Alteration, Target};
use hedgerow_grammar::{Grammar, budgets};
use hedgerow_schematron::Companion;

use crate::OutputOptions;

/// What earlier attempts at one result have found.
#[derive(Default)]
pub(super) struct Retry {
    /// What the schema must not have a parser do, since a rule would notice it.
    pub noticed: Vec<Alteration>,
    /// The rules to write, in place of those that would be learned first.
    pub rules: Option<Companion>,
}

impl Retry {
    /// An attempt without those of the `alterations` that the rules notice, if there are any. The target has what was
    /// noticed before, so each attempt leaves out more.
    pub fn without_noticed(rules: &Companion, alterations: &[Alteration], target: &Target) -> Option<Self> {
        let further = alterations.iter().filter(|own| rules.notices(own) && !target.noticed.contains(own));
        let noticed: Vec<_> = target.noticed.iter().chain(further).cloned().collect();
        (noticed.len() > target.noticed.len()).then_some(Self { noticed, rules: None })
    }

    /// An attempt with contexts that tell kinds apart, if those leave less open than the rules do. The grammars are the
    /// source, the result, and what that accepts with the rules.
    pub fn by_ancestors(
        rules: &Companion,
        [source, result, accepted]: [&Grammar; 3],
        alterations: &[Alteration],
        target: &Target,
        options: &OutputOptions,
    ) -> Option<Self> {
        let other = rules.by_ancestors(source, result, options.binding.of_model(), &target.file_name, target.layout)?;
        let is_safe = !alterations.iter().any(|alteration| other.notices(alteration));
        let is_within = |one, other| {
            let search = Search::new(one, other).with_steps_for_a_model(budgets::COMPARE_RULES_ON_A_MODEL);
            search.stopping_at_first().documents(1).is_included()
        };
        let own = other.grammar.as_ref().filter(|_| is_safe)?;
        let is_tighter = is_within(own, source) || is_within(own, accepted) && !is_within(accepted, own);
        is_tighter.then(|| Self { noticed: target.noticed.clone(), rules: Some(other) })
    }
}
