//! libxml2 2.9.14 loses count when it backtracks over the edge of a counted piece (`patterns/backtracked-count`), and
//! does not count an empty round (`patterns/empty-round`). Such a piece is written out, unless that is too long.

use hedgerow_automata::Occurs;

use super::conflicts::{self, Conflicts};
use crate::pattern::syntax::{Atom, Branches, Piece};

/// The most bytes that writing out may add to a pattern.
const MOST_ADDED: u64 = 2_000;
/// Each optional round nests in the one before, and libxml2 refuses more than 50 levels.
const MOST_OPTIONAL_ROUNDS: u64 = 20;
/// Each pass searches the whole pattern again, so their number is bounded.
const MOST_PASSES: usize = 8;

pub(super) fn respell(tree: &mut Branches) {
    let mut room = MOST_ADDED;
    // The copies of a piece can be in new conflicts with the counted pieces in and around it.
    for _ in 0..MOST_PASSES {
        let mut pass = Pass { found: conflicts::find(tree).into_iter(), room, has_changed: false };
        pass.branches(tree);
        if !pass.has_changed {
            break;
        }
        room = pass.room;
    }
}

struct Pass {
    /// One for each piece that is still to come. The pass meets the pieces in the same order as the search did.
    found: std::vec::IntoIter<Conflicts>,
    /// How many more bytes may be added.
    room: u64,
    has_changed: bool,
}

impl Pass {
    fn branches(&mut self, branches: &mut Branches) {
        for pieces in &mut branches.0 {
            *pieces = std::mem::take(pieces).into_iter().flat_map(|piece| self.piece(piece)).collect();
        }
    }

    fn piece(&mut self, mut piece: Piece) -> Vec<Piece> {
        let mut round_may_be_empty = false;
        if let Atom::Group(inside) = &mut piece.atom {
            self.branches(inside);
            round_may_be_empty = inside.may_be_empty();
        }
        let has_conflict = self.found.next().is_some_and(|conflicts_of_piece| conflicts_of_piece.is_at_edge);
        if !piece.is_counted() || !(has_conflict || round_may_be_empty) {
            return vec![piece];
        }
        // Empty rounds meet any minimum.
        if round_may_be_empty && piece.occurs.min > 1 {
            piece = Piece::new(piece.atom, Occurs::new(0, piece.occurs.max));
        }
        let copies = piece.occurs.max.unwrap_or(piece.occurs.min);
        let added = copies.saturating_sub(1).saturating_mul(piece.to_string().len() as u64);
        // A round that may be empty is optional as it stands.
        let occurs = if round_may_be_empty {
            Occurs::new(piece.occurs.max.unwrap_or(0), piece.occurs.max)
        } else {
            piece.occurs
        };
        let optional_rounds = copies.saturating_sub(occurs.min);
        if added > self.room || optional_rounds > MOST_OPTIONAL_ROUNDS {
            return vec![piece];
        }
        self.room -= added;
        self.has_changed = true;
        written_out(&piece.atom, occurs)
    }
}

/// `aa(aa?)?` for `a{2,4}`.
fn written_out(atom: &Atom, occurs: Occurs) -> Vec<Piece> {
    let with = |occurs| Piece::new(atom.clone(), occurs);
    let (plain_rounds, last) = match occurs.max {
        None if occurs.min == 0 => (0, Some(with(Occurs::STAR))),
        None => (occurs.min - 1, Some(with(Occurs::PLUS))),
        Some(max) => {
            let optional = (occurs.min..max).fold(None, |later, _| {
                Some(match later {
                    Some(later) => {
                        Piece::new(Atom::Group(Branches(vec![vec![with(Occurs::ONCE), later]])), Occurs::OPTIONAL)
                    }
                    None => with(Occurs::OPTIONAL),
                })
            });
            (occurs.min, optional)
        }
    };
    (0..plain_rounds).map(|_| with(Occurs::ONCE)).chain(last).collect()
}
