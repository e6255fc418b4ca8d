//! A small set of documents that uses every element and every attribute.

use hedgerow_grammar::{Expr, ExprId, Grammar, NamesId, Span};
use rustc_hash::FxHashSet;

use super::generator::Variation;
use super::plain::is_xsi;
use super::sample::{ATTEMPTS, Sampler};

/// Documents that together use every element and attribute.
#[derive(Debug, Default)]
pub struct Cover {
    /// The documents.
    pub documents: Vec<String>,
    /// The elements and attributes for which no valid document was found.
    pub missed: Vec<ExprId>,
}

/// The place and the names of the XSD declaration behind an element or an attribute. Assertions can cut one into several
/// pieces, and a cover needs only one of those.
fn declaration(grammar: &Grammar, leaf: ExprId) -> Option<(Span, NamesId)> {
    let (span, names) = match grammar[leaf] {
        Expr::Element(rule) => (grammar[rule].span, grammar[rule].label),
        Expr::Attribute(names, _) => (grammar.span(leaf), names),
        _ => return None,
    };
    (grammar.origin.interprets_xsi && span != Span::NONE).then_some((span, names))
}

impl Sampler<'_> {
    /// A small set of documents that uses every element and every attribute.
    pub fn cover(&mut self) -> Cover {
        let grammar = self.generator.grammar;
        let targets = grammar
            .exprs_in_use()
            .into_iter()
            .filter(|&id| matches!(grammar[id], Expr::Element(_) | Expr::Attribute(..)));
        // A plain cover names a type only to reach what that type adds.
        let is_plain = self.generator.plainness.is_some();
        let targets = targets.filter(|&id| !(is_plain && is_xsi(grammar, id)));
        let mut cover = Cover::default();
        let mut used = FxHashSet::default();
        let mut covered = FxHashSet::default();
        for target in targets {
            if used.contains(&target) || declaration(grammar, target).is_some_and(|own| covered.contains(&own)) {
                continue;
            }
            // A large document is tried first; then small ones, in case some other part spoils it.
            let found = (0..ATTEMPTS).find_map(|attempt| {
                self.begin_attempt(attempt);
                let (fuel, spent) =
                    if attempt < 2 { (1000, Some(used.clone())) } else { (u64::from(attempt - 2) * 4, None) };
                self.attempt(
                    target,
                    Variation { rng: self.rng.clone(), fuel, at_random: attempt > 2, wants_ids: attempt > 0, spent },
                )
            });
            self.conclude(found.as_ref());
            let spent =
                self.generator.variation.take().and_then(|variation| variation.spent).filter(|_| found.is_some());
            for leaf in spent.into_iter().flatten().filter(|&id| grammar.operands(id).is_empty()) {
                used.insert(leaf);
                covered.extend(declaration(grammar, leaf));
            }
            covered.extend(declaration(grammar, target).filter(|_| found.is_some()));
            cover.missed.extend(found.is_none().then_some(target));
            cover.documents.extend(found);
        }
        cover.missed.retain(|&target| declaration(grammar, target).is_none_or(|own| !covered.contains(&own)));
        cover
    }
}
