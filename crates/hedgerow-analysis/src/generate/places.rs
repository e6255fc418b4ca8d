//! The elements of a generated document by their numbers in document order, as the validator counts them.

use hedgerow_grammar::RuleId;

use super::tree::{Piece, Tree};

/// One element of a document.
pub(super) struct Place {
    /// The indexes of the pieces that lead to it from the root.
    pub path: Vec<usize>,
    pub parent: Option<usize>,
    /// The number after that of its last descendant.
    pub end: usize,
    /// The rule that it follows, once that is known.
    pub rule: Option<RuleId>,
}

/// The elements of a document, in document order.
pub(super) fn places(root: &Tree) -> Vec<Place> {
    fn add(element: &Tree, path: Vec<usize>, parent: Option<usize>, places: &mut Vec<Place>) {
        let number = places.len();
        places.push(Place { path, parent, end: number, rule: None });
        for (index, piece) in element.pieces.iter().enumerate() {
            if let Piece::Element(child) = piece {
                add(child, [&places[number].path[..], &[index]].concat(), Some(number), places);
            }
        }
        places[number].end = places.len();
    }
    let mut places = Vec::new();
    add(root, Vec::new(), None, &mut places);
    places
}

/// The numbers of an element's children.
pub(super) fn children(places: &[Place], number: usize) -> Vec<usize> {
    let after = |&child: &usize| places.get(child).map(|place| place.end);
    std::iter::successors(Some(number + 1), after).take_while(|&child| child < places[number].end).collect()
}

impl Place {
    /// Its element, in the tree that the places were taken from.
    pub fn element<'t>(&self, root: &'t mut Tree) -> &'t mut Tree {
        self.path.iter().fold(root, |parent, &index| match &mut parent.pieces[index] {
            Piece::Element(child) => child,
            _ => unreachable!("the places are those of this tree, which is changed only once"),
        })
    }
}
