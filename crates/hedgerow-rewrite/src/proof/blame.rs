//! Where conditions have made up for some widenings of an element but not for all, which of them does a counterexample
//! show?

use hedgerow_analysis::generate::{Piece, Tree};
use hedgerow_datatypes::Detached;
use hedgerow_grammar::{Expr, ExprId, Grammar, Has, Name, Values};
use itertools::Itertools;

/// Whether some element of this name, among the pieces or below them, has an attribute or a text whose value the source
/// allows in no element of the name. A datatype is then to blame, whatever else is wrong.
pub(super) fn has_wrong_value(source: &Grammar, element: &Name, pieces: &[Piece]) -> bool {
    let rules = source.reachable().into_iter().filter(|&rule| source.label(rule).contains(element));
    let contents = rules.map(|rule| source[rule].content).collect_vec();
    let leaves = |kind| contents.iter().flat_map(|&content| source.leaves(content, kind)).unique().collect_vec();
    let (attributes, texts) = (leaves(Has::ATTRIBUTES), leaves(Has::DATA | Has::TEXT));
    let mut values = Values::default();
    // Where nothing is declared, the value is not what is wrong.
    let mut refuse = |declared: &[ExprId], text: &str| {
        !declared.is_empty() && !declared.iter().any(|&value| values.strings(source, value).contains(text, &Detached))
    };
    let mut is_wrong = |piece: &Piece| match piece {
        Piece::Attribute(name, value) => {
            let declared = attributes.iter().filter_map(|&leaf| match source[leaf] {
                Expr::Attribute(names, value) if source[names].contains(name) => Some(value),
                _ => None,
            });
            refuse(&declared.collect_vec(), &value.text)
        }
        Piece::Text(value) => !value.text.trim().is_empty() && refuse(&texts, &value.text),
        Piece::Element(_) => false,
    };
    let mut pending = pieces.iter().collect_vec();
    while let Some(piece) = pending.pop() {
        if let Piece::Element(Tree { name, pieces }) = piece {
            if name == element && pieces.iter().any(&mut is_wrong) {
                return true;
            }
            pending.extend(pieces);
        }
    }
    false
}
