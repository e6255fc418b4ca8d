//! Finds short content that only one version allows, with children and attributes known by their names alone.

use hedgerow_analysis::compare::Search;
use hedgerow_analysis::generate::Piece;
use hedgerow_datatypes::Detached;
use hedgerow_grammar::{Expr, ExprId, Grammar, Has, Memo, NamesId, Rule, Values};
use rustc_hash::FxHashMap;

use crate::items::{Sort, Thing};

/// Makes *outlines*: models in which each child is empty, and each value is any text.
#[derive(Default)]
pub(super) struct Outlines {
    memo: Memo,
    elements: FxHashMap<NamesId, ExprId>,
}

impl Outlines {
    pub fn of(&mut self, grammar: &mut Grammar, model: ExprId) -> ExprId {
        let kinds = Has::ELEMENTS | Has::ATTRIBUTES | Has::DATA;
        grammar.map_leaves(model, kinds, &mut self.memo, &mut |grammar, leaf| match grammar[leaf] {
            Expr::Element(rule) => {
                let label = grammar[rule].label;
                *self.elements.entry(label).or_insert_with(|| {
                    let rule = grammar.add_rule(Rule::new("outline", label, ExprId::EMPTY));
                    grammar.element(rule)
                })
            }
            Expr::Attribute(names, _) => grammar.attribute(names, ExprId::TEXT),
            _ if Values::default().strings(grammar, leaf).contains("", &Detached) => ExprId::TEXT,
            _ => ExprId::CHARS,
        })
    }
}

/// Content that one version allows and the other does not.
pub(super) struct OwnContent {
    pub things: Vec<Thing>,
    pub has_text: bool,
}

/// Content that matches the first outline and not the second.
pub(super) fn own_content(search: &mut Search<'_>, more: ExprId, less: ExprId) -> Option<OwnContent> {
    let pieces = search.models(more, less, 1).counterexamples.pop()?.pieces;
    let has_text = pieces.iter().any(|piece| matches!(piece, Piece::Text(_)));
    let thing = |piece| match piece {
        Piece::Element(tree) => Some(Thing { sort: Sort::Element, name: tree.name }),
        Piece::Attribute(name, _) => Some(Thing { sort: Sort::Attribute, name }),
        Piece::Text(_) => None,
    };
    Some(OwnContent { things: pieces.into_iter().filter_map(thing).collect(), has_text })
}
