//! Finds where a pattern is not deterministic, which is where libxml2 must backtrack, and where it errs.
//!
//! As in a Glushkov automaton, each occurrence of a set is a *position*. Two positions *conflict* if, after some text,
//! both can match the next character. In `\d{2}|\w`, the first `\d` conflicts with `\w`, and the second with nothing.

use crate::pattern::CharSet;
use crate::pattern::syntax::{Atom, Branches, Piece, Set};

/// The most ranges to look up in other sets. Past this, every piece counts as having conflicts.
const MOST_STEPS: usize = 5_000_000;

/// What is found out about one piece.
#[derive(Clone, Copy)]
pub(super) struct Conflicts {
    /// Whether it is a set whose spelling hides a conflict from libxml2.
    pub is_hidden: bool,
    /// Whether the next character may fail to tell if the piece is entered; for a group, also if it repeats or is left.
    pub is_at_edge: bool,
}

/// One for each piece, in the order of [`Branches::for_each_piece`].
pub(super) fn find(tree: &Branches) -> Vec<Conflicts> {
    let mut search = Search::default();
    search.branches(tree);
    let gave_up = search.steps > MOST_STEPS;
    let conflicts_of_piece = |piece: &VisitedPiece| {
        let mut edge = piece.edge.iter().map(|&position| &search.positions[position]);
        Conflicts {
            is_hidden: gave_up || piece.own.iter().any(|&position| search.positions[position].is_hidden),
            // A conflict that was found before the inside was done lies within the piece, and not at its edge.
            is_at_edge: gave_up || edge.any(|position| position.last_conflict > piece.steps_before),
        }
    };
    search.pieces.iter().map(conflicts_of_piece).collect()
}

/// Whether libxml2 may take the sets for disjoint because of how the first is spelled.
fn hides(ours: &Set, theirs: &Set) -> bool {
    match (ours, theirs) {
        (_, Set::Dot) => false,
        (Set::Escape(escape), _) if escape.letter == 'P' => true,
        (Set::Escape(_), Set::Escape(other)) => ours != theirs && other.letter != 'P',
        (Set::Class(class), Set::Class(_)) => class.is_negated,
        // That escape may be about to become a class.
        (Set::Class(class), Set::Escape(_)) => class.is_negated,
        _ => false,
    }
}

/// One occurrence of a set.
struct Position<'a> {
    set: &'a Set,
    chars: CharSet,
    is_hidden: bool,
    /// The count of steps when it last had a conflict, which tells how far out in the pattern that was.
    last_conflict: usize,
}

struct VisitedPiece {
    /// The positions of a piece that is a set.
    own: Vec<usize>,
    /// The positions by which the piece is entered; for a group, also those by which it goes on where it could end.
    edge: Vec<usize>,
    /// The count of steps when the inside of the piece was done.
    steps_before: usize,
}

/// The positions at the edges of a part of the pattern.
#[derive(Default)]
struct Edges {
    may_be_empty: bool,
    /// Those that can match its first character.
    first: Vec<usize>,
    /// Those with which the part can go on at a point where it could end.
    further: Vec<usize>,
}

#[derive(Default)]
struct Search<'a> {
    positions: Vec<Position<'a>>,
    pieces: Vec<VisitedPiece>,
    steps: usize,
}

impl<'a> Search<'a> {
    fn compare(&mut self, these: &[usize], those: &[usize]) {
        if those.is_empty() {
            return;
        }
        for (&this, &that) in itertools::iproduct!(these, those) {
            if self.steps > MOST_STEPS {
                return;
            }
            self.steps += self.positions[this].chars.ranges().len().max(1);
            if self.positions[this].chars.overlaps(&self.positions[that].chars) {
                self.note_conflict(this, that);
                self.note_conflict(that, this);
            }
        }
    }

    fn note_conflict(&mut self, position: usize, other: usize) {
        let is_hidden = position != other && hides(self.positions[position].set, self.positions[other].set);
        self.positions[position].is_hidden |= is_hidden;
        self.positions[position].last_conflict = self.steps;
    }

    fn branches(&mut self, branches: &'a Branches) -> Edges {
        let mut all = Edges::default();
        for pieces in &branches.0 {
            let branch = self.sequence(pieces);
            self.compare(&all.first, &branch.first);
            all.may_be_empty |= branch.may_be_empty;
            all.first.extend(branch.first);
            all.further.extend(branch.further);
        }
        all
    }

    fn sequence(&mut self, pieces: &'a [Piece]) -> Edges {
        let mut all = Edges { may_be_empty: true, ..Edges::default() };
        for piece in pieces {
            let next = match &piece.atom {
                Atom::Set(set) => self.set(piece, set),
                Atom::Group(inside) => self.group(piece, inside),
            };
            self.compare(&all.further, &next.first);
            if all.may_be_empty {
                all.first.extend(&next.first);
            }
            if !next.may_be_empty {
                all.may_be_empty = false;
                all.further.clear();
            }
            all.further.extend(next.further);
        }
        all
    }

    /// A set has one position for its first character, and one for the rest.
    fn set(&mut self, piece: &Piece, set: &'a Set) -> Edges {
        let entry = self.positions.len();
        let again = entry + 1;
        let chars = set.chars();
        self.positions.extend([chars.clone(), chars].map(|chars| Position {
            set,
            chars,
            is_hidden: false,
            last_conflict: 0,
        }));
        self.pieces.push(VisitedPiece { own: vec![entry, again], edge: vec![entry], steps_before: self.steps });
        let may_be_empty = piece.occurs.min == 0;
        let may_go_on = piece.occurs.max.is_none_or(|max| max > piece.occurs.min.max(1));
        let further = may_be_empty.then_some(entry).into_iter().chain(may_go_on.then_some(again)).collect();
        Edges { may_be_empty, first: vec![entry], further }
    }

    fn group(&mut self, piece: &Piece, inside: &'a Branches) -> Edges {
        let mut edges = self.branches(inside);
        let edge = [&edges.first[..], &edges.further].concat();
        self.pieces.push(VisitedPiece { own: Vec::new(), edge, steps_before: self.steps });
        // libxml2 gives a counter its way back even where the count is one.
        if piece.is_counted() || piece.occurs.max.is_none() {
            self.compare(&edges.further, &edges.first);
        }
        edges.may_be_empty |= piece.occurs.min == 0;
        // Where the group may be skipped or left, it may also start a round.
        if edges.may_be_empty || piece.occurs.max != Some(piece.occurs.min) {
            edges.further.extend(&edges.first);
            edges.further.sort_unstable();
            edges.further.dedup();
        }
        edges
    }
}
