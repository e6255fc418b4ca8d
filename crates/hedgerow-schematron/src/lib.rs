//! ISO Schematron, as the companion of a schema in a syntax that has no place for conditions.

pub mod changes;
mod embedded;
mod format;
mod load;
mod markup;
pub mod model;
mod read;
mod reread;
pub mod run;
pub mod travel;
mod write;

use std::sync::Arc;

use hedgerow_conditions::context::{Rule, enforce, rules};
use hedgerow_conditions::{Definitions, Dialect, Learned, Limits, Variants, learn, learn_by_ancestors};
use hedgerow_format::Alteration;
use hedgerow_grammar::{Grammar, OrderedSet, RuleId, stack};
use hedgerow_xml::Layout;

pub use embedded::{Gathered, gather, merge};
pub use format::Schematron;
pub use load::resolve_includes;
use model::Binding;
pub use reread::Obligations;

/// How often the rules are made a grammar. Each round leaves out the conditions that failed in the one before. If the
/// last round still has failures, no rules are written.
const MAX_ROUNDS: usize = 5;

/// The XPath in which conditions are written for a binding.
fn dialect_of(binding: Binding) -> Dialect {
    if binding == Binding::Xslt { Dialect::XPath1 } else { Dialect::Xslt2 }
}

/// Rules for what a result cannot say of its source.
pub struct Companion {
    /// The Schematron schema.
    pub text: String,
    /// What the result and the rules accept together, unless there are no rules.
    pub grammar: Option<Grammar>,
    rules: Vec<Rule>,
    /// The rules of the result whose conditions were given up.
    incomplete: OrderedSet<RuleId>,
    /// Whether the rules check all that XPath can see, so that no other rules could be tighter.
    is_complete: bool,
    /// The result by itself, unless there are no rules.
    result: Option<Grammar>,
}

impl Companion {
    /// The rules for a result that was made from the source, and whose main file has this name.
    pub fn of(source: &Grammar, result: &Grammar, binding: Binding, file_name: &str, layout: Layout) -> Self {
        let learned = learn(source, result, &Variants::default(), dialect_of(binding));
        Self::of_learned(learned, source, result, binding, file_name, layout)
    }

    /// Other rules, whose contexts tell kinds that recur apart. `None` if it is plain that they would do no better.
    pub fn by_ancestors(
        &self,
        source: &Grammar,
        result: &Grammar,
        binding: Binding,
        file_name: &str,
        layout: Layout,
    ) -> Option<Self> {
        if self.is_complete {
            return None;
        }
        let learned = learn_by_ancestors(source, result, &self.incomplete, dialect_of(binding))?;
        Some(Self::of_learned(learned, source, result, binding, file_name, layout))
    }

    /// Whether a rule could give another verdict once a parser has done this to a document.
    pub fn notices(&self, alteration: &Alteration) -> bool {
        self.rules.iter().any(|rule| match alteration {
            Alteration::Default(name, value) => rule.notices_default(name, value),
            Alteration::Trimming(name) => rule.notices_blanks(name),
        })
    }

    fn of_learned(
        learned: Learned,
        source: &Grammar,
        result: &Grammar,
        binding: Binding,
        file_name: &str,
        layout: Layout,
    ) -> Self {
        let dialect = dialect_of(binding);
        let incomplete = learned.incomplete.clone();
        let confuses_kinds = learned.confuses_kinds;
        let (mut rules, finds_all) = rules(learned);
        let mut is_complete = finds_all && !confuses_kinds;
        let definitions = Definitions::of(source);
        let text =
            |rules: &[Rule]| write::write(rules, dialect, &definitions, &result.origin.prefixes, file_name, layout);
        // A context can be too long to be read again.
        let is_readable = |rule: &Rule| read::read(&text(std::slice::from_ref(rule))).is_some();
        // A condition is written only if the proof can make a grammar of it.
        for _ in 0..MAX_ROUNDS {
            if rules.is_empty() {
                break;
            }
            let mut grammar = result.clone();
            let printing = || {
                let written = text(&rules);
                (read::read(&written).is_some(), written)
            };
            let ((are_readable, written), failed) =
                stack::join(printing, || enforce(&mut grammar, &rules, Limits::WRITING));
            if failed.is_empty() && are_readable {
                let (grammar, result) = (Some(grammar), Some(result.clone()));
                return Self { text: written, grammar, rules, incomplete, is_complete, result };
            } else if are_readable {
                rules.iter_mut().for_each(|rule| rule.conditions.retain(|condition| !failed.contains(condition)));
                rules.retain(|rule| !rule.conditions.is_empty());
            } else {
                rules.retain(is_readable);
            }
            is_complete = false;
        }
        Self { incomplete, is_complete, ..Self::without_rules(binding, file_name, layout) }
    }

    /// A schema that every document meets.
    pub fn without_rules(binding: Binding, file_name: &str, layout: Layout) -> Self {
        Self {
            text: write::write(&[], dialect_of(binding), &Definitions::default(), &[], file_name, layout),
            grammar: None,
            rules: Vec::new(),
            incomplete: OrderedSet::default(),
            is_complete: false,
            result: None,
        }
    }

    /// Reads the text again, and gives what is enough to prove of the printed files. If that fails, or if there is no
    /// such short way, [`Companion::read_onto`] decides.
    pub fn obligations(&self) -> Option<Obligations<'_>> {
        Obligations::of(self.result.as_ref()?, &self.rules, &read::read(&self.text)?)
    }

    /// The grammar of what meets both `grammar` and the printed rules. `None` if the text has more of Schematron than
    /// this crate writes.
    pub fn read_onto(text: &str, grammar: &Grammar) -> Option<Grammar> {
        let rules = read::read(text)?;
        let mut both = grammar.clone();
        if !rules.is_empty() && !enforce(&mut both, &rules, Limits::READING).is_empty() {
            Arc::make_mut(&mut both.origin).gaps.has_costly_conditions = true;
        }
        Some(both)
    }
}
