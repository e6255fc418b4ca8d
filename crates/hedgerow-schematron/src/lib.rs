//! ISO Schematron, as the companion of a schema in a syntax that has no place for conditions.

pub mod changes;
mod embedded;
mod format;
mod load;
mod markup;
pub mod model;
mod read;
pub mod run;
pub mod travel;
mod write;

use std::sync::Arc;

use hedgerow_conditions::context::{enforce, rules};
use hedgerow_conditions::{Dialect, Limits, Variants, learn};
use hedgerow_grammar::Grammar;
use hedgerow_xml::Layout;

pub use embedded::{Gathered, gather, merge};
pub use format::Schematron;
pub use load::resolve_includes;
use model::Binding;

/// How often the rules are made a grammar. Each round leaves out the conditions that failed in the one before. If the
/// last round still has failures, no rules are written.
const MAX_ROUNDS: usize = 4;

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
}

impl Companion {
    /// The rules for a result that was made from the source, and whose main file has this name.
    pub fn of(source: &Grammar, result: &Grammar, binding: Binding, file_name: &str, layout: Layout) -> Self {
        let dialect = dialect_of(binding);
        let mut rules = rules(learn(source, result, &Variants::default(), dialect));
        // A context can be too long to be read again.
        rules.retain(|rule| {
            read::read(&write::write(std::slice::from_ref(rule), dialect, &[], file_name, layout)).is_some()
        });
        // A condition is written only if the proof can make a grammar of it.
        for _ in 0..MAX_ROUNDS {
            if rules.is_empty() {
                break;
            }
            let mut grammar = result.clone();
            let failed = enforce(&mut grammar, &rules, Limits::WRITING);
            if failed.is_empty() {
                return Self {
                    text: write::write(&rules, dialect, &result.origin.prefixes, file_name, layout),
                    grammar: Some(grammar),
                };
            }
            rules.iter_mut().for_each(|rule| rule.conditions.retain(|condition| !failed.contains(condition)));
            rules.retain(|rule| !rule.conditions.is_empty());
        }
        Self::without_rules(binding, file_name, layout)
    }

    /// A schema that every document meets.
    pub fn without_rules(binding: Binding, file_name: &str, layout: Layout) -> Self {
        Self { text: write::write(&[], dialect_of(binding), &[], file_name, layout), grammar: None }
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
