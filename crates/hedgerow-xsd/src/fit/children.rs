//! The children of a type must have a deterministic model, with no interleave but an `xs:all`.

use hedgerow_analysis::Determinism;
use hedgerow_grammar::{ExprId, ExprMap, Grammar, Has, LossKind, Span};
use hedgerow_rewrite::separate::{expand_interleaves, free_interleaves, relax_interleaves};
use hedgerow_rewrite::{Determinizer, Suspect};
use rustc_hash::FxHashMap;

use super::all;
use super::wildcards::{Wildcards, holds_wildcard};
use crate::model::Version;

/// About how long Xerces may take over the exact form of one model.
const SECONDS_TO_LOAD: u64 = 3;
/// The same if Schematron is written too. Whoever asks for that wants an exact result, and rules may be unable to say a
/// long order that the schema gives up.
const SECONDS_TO_LOAD_WITH_RULES: u64 = 30;

/// Models that each include the one before, each with the suspects for what it may have lost. They are committed one by
/// one, so that a loss is blamed on the right step.
type Widenings = Vec<(ExprId, Vec<Suspect>)>;

/// Makes models of children deterministic and free of interleaves.
pub(super) struct ChildrenFitter {
    pub determinizer: Determinizer,
    determinism: Determinism,
    holds_wildcard: ExprMap<bool>,
    /// The result for each model so far, since many rules have the same children.
    done: FxHashMap<ExprId, Widenings>,
    version: Version,
    /// Whether Schematron will say the rest, which is briefest where no orders are written out.
    has_rules: bool,
}

impl ChildrenFitter {
    pub fn new(grammar: &Grammar, version: Version, has_rules: bool) -> Self {
        let seconds = if has_rules { SECONDS_TO_LOAD_WITH_RULES } else { SECONDS_TO_LOAD };
        let determinizer = Determinizer::expanding_interleaves(grammar).for_xerces(seconds);
        Self {
            determinizer,
            determinism: Determinism::new(grammar),
            holds_wildcard: ExprMap::default(),
            done: FxHashMap::default(),
            version,
            has_rules,
        }
    }

    /// The steps from a model to one that XSD can spell.
    pub fn widenings(&mut self, grammar: &mut Grammar, wildcards: &mut Wildcards, model: ExprId) -> Widenings {
        if !grammar.has(model, Has::ELEMENTS) {
            return allow_blank_text(grammar, model);
        }
        if let Some(known) = self.done.get(&model) {
            return known.clone();
        }
        let mut widenings = Widenings::new();
        let mut current = model;
        // Absorbing changes the leaves of the model, so each time it is made deterministic anew.
        loop {
            let mut further = self.deterministic(grammar, current);
            let result = further.last().map_or(current, |step| step.0);
            // The determinizer takes different rules for different names. Two rules of one name were merged before, so
            // a conflict that is left involves a wildcard.
            let Some(absorbed) = holds_wildcard(grammar, result, &mut self.holds_wildcard)
                .then(|| self.determinism.conflict(grammar, result))
                .flatten()
                .and_then(|atom| wildcards.absorb(grammar, current, &self.determinism.alphabet.example(atom, 0)))
            else {
                widenings.append(&mut further);
                break;
            };
            widenings.push((
                absorbed,
                vec![Suspect::new(
                    LossKind::Wildcard,
                    Span::NONE,
                    "a wildcard competes with other elements here, and had to absorb them",
                )],
            ));
            current = absorbed;
        }
        self.done.entry(model).or_insert(widenings).clone()
    }

    /// The steps to a model that is an `xs:all`, or is deterministic and has no interleave.
    fn deterministic(&mut self, grammar: &mut Grammar, mut model: ExprId) -> Widenings {
        let mut widenings = Widenings::new();
        if grammar.has(model, Has::INTERLEAVE) {
            let spelled = match self.version {
                Version::Xsd10 => self.interleave_in_xsd10(grammar, model),
                Version::Xsd11 => self.interleave_in_xsd11(grammar, model),
            };
            if let Some(spelled) = spelled {
                return vec![spelled];
            }
            // Where conditions can say the rest, a free order is the best start for them.
            let has_conditions = self.has_rules || self.version == Version::Xsd11;
            let relax = if has_conditions { free_interleaves } else { relax_interleaves };
            widenings.push(relax(grammar, &mut self.determinizer, model));
            model = widenings[0].0;
        }
        let mut suspects = Vec::new();
        widenings.push((self.determinizer.determinize_or_widen(grammar, model, &mut suspects), suspects));
        widenings
    }

    /// The first that can be had of: an exact `xs:all`, all orders written out, and a wider `xs:all`.
    fn interleave_in_xsd10(&mut self, grammar: &mut Grammar, model: ExprId) -> Option<(ExprId, Vec<Suspect>)> {
        match all::as_written(grammar, model).or_else(|| expand_interleaves(grammar, &mut self.determinizer, model)) {
            Some(exact) => Some((exact, Vec::new())),
            None => all::widened(grammar, model).map(|(all, suspect)| (all, vec![suspect])),
        }
    }

    /// The same, where an `xs:all` can have counts. If one of those is just the model, no orders are written out.
    fn interleave_in_xsd11(&mut self, grammar: &mut Grammar, model: ExprId) -> Option<(ExprId, Vec<Suspect>)> {
        let counted = if all::is_unordered(grammar, model) { all::counted(grammar, model) } else { None };
        let is_counted_all = counted.is_some() && all::has_plain_members(grammar, model);
        let mut exact = all::as_written(grammar, model);
        if exact.is_none() && !is_counted_all {
            exact = expand_interleaves(grammar, &mut self.determinizer, model);
        }
        match exact {
            Some(exact) => Some((exact, Vec::new())),
            None => counted.map(|(all, suspect)| (all, vec![suspect])),
        }
    }
}

/// For a model without elements. Text alone becomes `xs:string`, which may be blank, so a model that demands some text
/// widens.
fn allow_blank_text(grammar: &Grammar, value: ExprId) -> Widenings {
    if !grammar.has(value, Has::TEXT) || grammar.nullable(value) {
        return Widenings::new();
    }
    vec![(ExprId::TEXT, vec![Suspect::new(LossKind::MixedContent, Span::NONE, "text cannot be demanded")])]
}
