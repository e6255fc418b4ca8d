//! libxml2 2.9.14 ends a repeated group in the state from which it repeats. Whatever else is led to that state can enter the
//! loop too, so that `(a(bc)*)*` matches `bc`. An empty group after the loop gives it a state of its own.
//! The entry is `patterns/loop-at-end`.

use hedgerow_automata::Occurs;

use crate::pattern::syntax::{Atom, Branches, Piece};

pub(super) fn respell(tree: &mut Branches) {
    tree.for_each_piece(&mut |piece| {
        if let Atom::Group(inside) = &mut piece.atom
            && (piece.quantifier == "*" || inside.0.len() > 1)
        {
            close_loop(inside);
        }
    });
    if tree.0.len() > 1 {
        close_loop(tree);
    }
}

fn close_loop(branches: &mut Branches) {
    if ends_in_loop(branches) {
        branches.0[0].push(Piece::new(Atom::Group(Branches(vec![Vec::new()])), Occurs::ONCE));
    }
}

/// All branches end in the last state of the first.
fn ends_in_loop(branches: &Branches) -> bool {
    match branches.0.first().and_then(|pieces| pieces.last()) {
        Some(Piece { atom: Atom::Group(inside), quantifier, .. }) => match quantifier.as_str() {
            "*" | "+" => true,
            "" => ends_in_loop(inside),
            _ => false,
        },
        _ => false,
    }
}
