//! From the content of one element to a whole document, which the validator judges against both versions.

use hedgerow_analysis::generate::{Generator, Piece, Spelling, Tree};
use hedgerow_analysis::validate::Validator;
use hedgerow_grammar::ExprId;

use super::paths::PathsFromRoot;
use crate::pair::{Pair, SIDES};
use crate::versions::Versions;

/// Whether a witness must keep the rules for IDs and references to them.
#[derive(Clone, Copy, PartialEq)]
enum Ids {
    Checked,
    Ignored,
}

pub(super) struct Witnesses<'a> {
    paths: &'a PathsFromRoot,
    validators: Pair<Validator<'a>>,
    spellings: Pair<Spelling>,
}

impl<'a> Witnesses<'a> {
    pub fn new(versions: &Versions<'a>, paths: &'a PathsFromRoot) -> Self {
        let grammars = versions.originals;
        let spellings = SIDES.map(|side| Spelling::new(&[grammars[1 - side], grammars[side]]));
        Self { paths, validators: grammars.map(Validator::new), spellings }
    }

    /// The document as text, if only this side accepts it.
    fn check(&mut self, side: usize, tree: &Tree, ids: Ids) -> Option<String> {
        let text = self.spellings[side].compact(tree);
        let ours = &mut self.validators[side];
        let is_accepted = if ids == Ids::Checked { ours.is_valid(&text) } else { ours.matches_grammar(&text) };
        // The other side must reject it for its structure, so IDs never count there.
        (is_accepted && !self.validators[1 - side].matches_grammar(&text)).then_some(text)
    }

    /// A document in which the element has this content. If it can, it keeps the rules for IDs too.
    pub fn around(
        &mut self,
        generator: &mut Generator<'_>,
        side: usize,
        element: Option<ExprId>,
        pieces: Vec<Piece>,
    ) -> Option<String> {
        let route = element.and_then(|element| self.paths.route(side, element)).unwrap_or_default();
        let tree = generator.document_along(&route, pieces.clone())?;
        if let Some(text) = self.check(side, &tree, Ids::Checked) {
            return Some(text);
        }
        let text = self.check(side, &tree, Ids::Ignored)?;
        // It is a witness but for its IDs. Try to point its references at IDs that it has, or at ones that it is given.
        let with_targets = generator.giving_ids(|generator| generator.document_along(&route, pieces));
        let linked =
            [tree].into_iter().chain(with_targets).find_map(|tree| self.check(side, &tree.linked(), Ids::Checked));
        linked.or(Some(text))
    }
}
