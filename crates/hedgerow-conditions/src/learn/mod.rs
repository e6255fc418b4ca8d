//! Finds conditions that make a fitted grammar as narrow as its source.
//!
//! Each type of the result has a *wide* model, its own, and an *exact* one: those of the source's rules that it stands
//! for (`sites`). The two become a puzzle over a small alphabet (`abstraction`), which is solved by counterexamples
//! (`solve`). A clause is kept only once no exact word can break it, so the conditions never lose a valid document.
//! Whether they are enough is for the proof to say.

mod abstraction;
mod bans;
mod brevity;
mod cells;
mod common;
mod facts;
mod kinds;
mod learner;
mod presence;
mod puzzle;
mod sites;
mod solve;
mod suspects;
mod telltales;

use hedgerow_automata::OrderedMap;
use hedgerow_grammar::{ExprId, FileId, Grammar, Memo, RuleId};

pub use brevity::Ruler;
pub(crate) use sites::Site;
pub use sites::Variants;

use crate::{Condition, Dialect, TypeSelector};

/// The conditions for the rules of a result.
pub struct Learned {
    /// Those of each rule that has any.
    pub conditions: OrderedMap<RuleId, Vec<Condition>>,
    /// The result, with the source beside it.
    pub(crate) grammar: Grammar,
    pub(crate) source: ExprId,
    pub(crate) sites: OrderedMap<RuleId, Site>,
}

/// Conditions in the dialect for the rules of `result`, which was fitted from `source`.
pub fn learn(source: &Grammar, result: &Grammar, variants: &Variants, dialect: Dialect) -> Learned {
    let mut grammar = result.clone();
    let source = grammar.import(source, FileId::MAIN)[source.start.index()];
    let type_selector = &mut TypeSelector::default();
    let sites = sites::sites(&mut grammar, source, variants, type_selector);
    let memo = &mut Memo::default();
    let selectors: OrderedMap<RuleId, &Condition> =
        variants.values().flatten().map(|variant| (variant.0, &variant.1)).collect();
    let mut puzzles = Vec::new();
    for (&rule, site) in
        sites.iter().filter(|site| !variants.contains_key(site.0) && !result.label(*site.0).is_wildcard())
    {
        let exact = grammar.choice(site.contents.iter().copied());
        let wide = sites::over_members(&mut grammar, rule, &sites, memo);
        let selected =
            selectors.get(&rule).and_then(|selector| type_selector.restrict(&mut grammar, wide, selector).ok());
        puzzles.push((rule, exact, selected.unwrap_or(wide)));
    }
    let mut learner = learner::Learner::new(grammar, dialect);
    let conditions = puzzles.into_iter().map(|(rule, exact, wide)| (rule, learner.clauses(exact, wide)));
    let conditions = conditions.filter(|entry| !entry.1.is_empty()).collect();
    Learned { conditions, grammar: learner.grammar, source, sites }
}
