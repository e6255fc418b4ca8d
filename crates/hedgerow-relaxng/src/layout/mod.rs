//! Lays out the tokens of a textual notation. Only the white space between them changes.
//!
//! A notation cuts its text into [`Tokens`], and walks them by its grammar with a [`Printer`]. Comments belong to the gaps
//! between tokens, and the walk writes each gap once, so it needs no case for them:
//!
//! ```text
//! a,# one          a, # one      A comment at the end of a line stays there.
//!
//!
//!    # two    =>                 Blank lines become one.
//! b,c              # two         A comment on a line of its own is indented like what follows.
//!                  b,            A list that holds a comment is broken at every operator.
//!                  c
//! ```

mod printer;
mod tokens;

use hedgerow_format::NotLaidOut;
use hedgerow_xml::Layout;
use pretty::Arena;

pub(crate) use printer::Printer;
pub(crate) use tokens::{Kind, Piece, Tokens};

/// What a layout must know of a notation.
pub(crate) struct Notation {
    /// Cuts up a text, unless it has something that is no token.
    pub tokens: fn(&str) -> Option<Tokens<'_>>,
    /// Writes one of the things that a file is a list of.
    pub statement: for<'a> fn(&mut Printer<'a>) -> hedgerow_format::text::Doc<'a>,
    /// How far the later lines of an operand are indented after `|` or `&`.
    pub operand_indent: isize,
}

impl Notation {
    /// Lays out a text that its parser has accepted, and checks that the result has the same tokens and comments.
    pub fn lay_out(&self, text: &str, layout: Layout) -> Result<String, NotLaidOut> {
        let tokens = (self.tokens)(text).ok_or(NotLaidOut::Changed)?;
        let arena = Arena::new();
        let result = Printer::new(&arena, &tokens, layout, self.operand_indent).file(self.statement);
        let is_same = (self.tokens)(&result).is_some_and(|again| tokens.is_same_as(&again));
        if is_same { Ok(result) } else { Err(NotLaidOut::Changed) }
    }
}
