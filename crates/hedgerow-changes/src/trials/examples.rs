//! A document for a change that no verdict shows: one that relies on the default, or has the ID or the key's element.

use hedgerow_analysis::compare::Search;
use hedgerow_analysis::generate::{Piece, Spelling, WitnessMender};
use hedgerow_analysis::validate::Validator;
use hedgerow_grammar::{Expr, ExprId, Grammar, Has, Memo, NameSet, Occurs};
use itertools::Itertools;

use super::WitnessSearch;
use crate::candidates::Candidate;
use crate::versions::body;
use crate::{ChangeKind, Example};

/// The examples are documents of the new version.
const NEW: usize = 1;

/// The content, with the attribute required wherever it is optional.
fn with_attribute(grammar: &mut Grammar, content: ExprId, wanted: &NameSet) -> ExprId {
    let has_it = |grammar: &Grammar, part| {
        let is_it = |leaf| matches!(grammar[leaf], Expr::Attribute(names, _) if grammar[names] == *wanted);
        grammar.leaves(part, Has::ATTRIBUTES).into_iter().any(is_it)
    };
    grammar.rewrite_up(content, &mut Memo::default(), &mut |grammar, part| match grammar[part] {
        Expr::Repeat(inner, Occurs { min: 0, max }) if has_it(grammar, inner) => {
            grammar.repeat(inner, Occurs::new(1, max))
        }
        _ => part,
    })
}

impl WitnessSearch<'_> {
    /// Gives each candidate its example, if a valid one is found.
    pub fn find_examples(&mut self, candidates: &mut [Candidate]) {
        let mut wanted = Vec::new();
        for candidate in candidates {
            let (pairing, edit) = &candidate.edits[0];
            let definition = self.pairings.pair(*pairing)[NEW];
            let owners = self.owners.of(&self.versions, &self.paths, NEW, Some(definition));
            let Some(owner) = owners.into_iter().min_by_key(|owner| owner.cost) else { continue };
            let grammar = &mut self.versions.grammar;
            let mut content = body(grammar, definition);
            if let Some(names) = edit.attribute.as_ref().filter(|_| edit.kind == ChangeKind::IdChanged) {
                content = with_attribute(grammar, content, names);
            }
            let content = owner.around(grammar, content);
            wanted.extend(owner.element.map(|element| (candidate, element, content)));
        }
        if wanted.is_empty() {
            return;
        }
        let Self { versions, paths, .. } = self;
        let grammar = &versions.grammar;
        let mut generator = Search::new(grammar, grammar).generator;
        let spelling = Spelling::new(&versions.originals);
        let mut validator = Validator::new(versions.originals[NEW]);
        let mut mender = WitnessMender::new(versions.originals[NEW]);
        for (candidate, element, content) in wanted {
            let edit = &candidate.edits[0].1;
            let Some(mut pieces) = generator.smallest(content) else { continue };
            // An element takes its default only if it is empty.
            if edit.kind == ChangeKind::DefaultChanged && edit.attribute.is_none() {
                pieces.retain(|piece| !matches!(piece, Piece::Text(_)));
            }
            let route = paths.route(NEW, element).unwrap_or_default();
            let Some(tree) = generator.document_along(&route, pieces) else { continue };
            let text = spelling.compact(&tree);
            let mended = (!validator.is_valid(&text)).then(|| mender.valid(&tree, &spelling)).flatten();
            let document = mended.or(validator.matches_grammar(&text).then_some(text));
            let name = grammar.rule_of(element).and_then(|rule| grammar.label(rule).listed().next().cloned());
            let attribute = edit.attribute.iter().flat_map(NameSet::listed).exactly_one().ok().cloned();
            candidate.change.example = document.map(|document| Example { document, element: name, attribute });
        }
    }
}
