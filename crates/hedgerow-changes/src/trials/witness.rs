//! From the content of one element to a whole document, which the validator judges against both versions.

use hedgerow_analysis::generate::{Generator, Piece, Spelling, Tree};
use hedgerow_analysis::validate::Validator;
use hedgerow_grammar::ExprId;

use super::ways::Ways;
use crate::pair::{Pair, SIDES};
use crate::versions::Versions;

pub(super) struct Witnesses<'a> {
    ways: &'a Ways,
    validators: Pair<Validator<'a>>,
    spellings: Pair<Spelling>,
}

impl<'a> Witnesses<'a> {
    pub fn new(versions: &Versions<'a>, ways: &'a Ways) -> Self {
        let grammars = versions.originals;
        let spellings = SIDES.map(|side| Spelling::new(&[grammars[1 - side], grammars[side]]));
        Self { ways, validators: grammars.map(Validator::new), spellings }
    }

    /// The document as text, if only this side accepts it.
    fn check(&mut self, side: usize, tree: &Tree, with_ids: bool) -> Option<String> {
        let text = self.spellings[side].compact(tree);
        (self.validators[side].accepts(&text, with_ids) && !self.validators[1 - side].accepts(&text, false))
            .then_some(text)
    }

    /// A document in which the element has this content. If it can, it keeps the rules for IDs too.
    pub fn around(
        &mut self,
        generator: &mut Generator<'_>,
        side: usize,
        element: Option<ExprId>,
        pieces: Vec<Piece>,
    ) -> Option<String> {
        let route = element.and_then(|element| self.ways.route(side, element)).unwrap_or_default();
        let tree = generator.document_along(&route, pieces.clone())?;
        if let Some(text) = self.check(side, &tree, true) {
            return Some(text);
        }
        let text = self.check(side, &tree, false)?;
        let with_targets = generator.giving_ids(|generator| generator.document_along(&route, pieces));
        let linked = [tree].into_iter().chain(with_targets).find_map(|tree| self.check(side, &tree.linked(), true));
        linked.or(Some(text))
    }
}
