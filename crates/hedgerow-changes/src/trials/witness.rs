//! From the content of one element to a whole document, which the validator judges against both versions.

use hedgerow_analysis::generate::{Generator, Piece, Spelling, WitnessMender};
use hedgerow_analysis::validate::Validator;
use hedgerow_grammar::ExprId;

use super::paths::PathsFromRoot;
use crate::pair::{Pair, SIDES};
use crate::versions::Versions;

pub(super) struct Witnesses<'a> {
    paths: &'a PathsFromRoot,
    validators: Pair<Validator<'a>>,
    spellings: Pair<Spelling>,
    menders: Pair<WitnessMender<'a>>,
}

impl<'a> Witnesses<'a> {
    pub fn new(versions: &Versions<'a>, paths: &'a PathsFromRoot) -> Self {
        let grammars = versions.originals;
        let spellings = SIDES.map(|side| Spelling::new(&[grammars[1 - side], grammars[side]]));
        Self { paths, validators: grammars.map(Validator::new), spellings, menders: grammars.map(WitnessMender::new) }
    }

    /// A document in which the element has this content. If it can, it keeps the rules for IDs and keys too.
    pub fn around(
        &mut self,
        generator: &mut Generator<'_>,
        side: usize,
        element: Option<ExprId>,
        pieces: Vec<Piece>,
    ) -> Option<String> {
        let route = element.and_then(|element| self.paths.route(side, element)).unwrap_or_default();
        let tree = generator.document_along(&route, pieces)?;
        let text = self.spellings[side].compact(&tree);
        let [ours, theirs] = self.validators.get_disjoint_mut([side, 1 - side]).ok()?;
        // The other side must reject it for its structure, so IDs never count there.
        if !ours.matches_grammar(&text) || theirs.matches_grammar(&text) {
            return None;
        }
        if ours.is_valid(&text) {
            return Some(text);
        }
        self.menders[side].mended(&tree, &self.spellings[side], theirs).or(Some(text))
    }
}
