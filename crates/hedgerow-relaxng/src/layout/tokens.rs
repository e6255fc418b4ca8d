//! A text as tokens, each with the comments and the line ends before it.

use std::borrow::Cow;
use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    /// A name or a keyword.
    Word,
    /// A quoted string.
    Literal,
    Sign,
    /// One line of documentation.
    Documentation,
    Comment,
    End,
}

/// A token or a comment, as a lexer finds it.
pub(crate) struct Piece<'a> {
    pub kind: Kind,
    /// Where it stands in the text.
    pub range: Range<usize>,
    /// A word or a sign as the grammar knows it, with any escapes replaced.
    pub meaning: Cow<'a, str>,
}

/// The line that something stands on, seen from what comes before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Line {
    Same,
    Next,
    AfterBlank,
}

pub(super) struct Comment<'a> {
    pub position: Line,
    /// Only a comment that ends a line of code has more than one: those that go on in its column.
    pub lines: Vec<&'a str>,
}

pub(super) struct Token<'a> {
    /// Those between it and the token before.
    pub comments: Vec<Comment<'a>>,
    pub position: Line,
    pub kind: Kind,
    /// As it is spelled.
    pub text: &'a str,
    pub meaning: Cow<'a, str>,
}

/// The tokens of a text. The last is [`Kind::End`].
pub(crate) struct Tokens<'a>(pub(super) Vec<Token<'a>>);

impl<'a> Tokens<'a> {
    /// `pieces` are in the order of the text, with nothing but white space between them.
    pub fn new(source: &'a str, pieces: Vec<Piece<'a>>) -> Self {
        let end = Piece { kind: Kind::End, range: source.trim_end().len()..source.len(), meaning: "".into() };
        let mut tokens = Vec::new();
        let mut comments = Vec::<Comment<'a>>::new();
        let (mut done, mut last_column) = (0, 0);
        for Piece { kind, range, meaning } in pieces.into_iter().chain([end]) {
            // White space that is spelled as an escape stays, as the start of what follows it.
            let text = source[done..range.end].trim_start();
            let start = range.end - text.len();
            let position = match source[done..start].matches('\n').count() {
                0 if done > 0 => Line::Same,
                0 | 1 => Line::Next,
                _ => Line::AfterBlank,
            };
            done = range.end;
            if kind != Kind::Comment {
                let text = if kind == Kind::End { text.trim_end() } else { text };
                tokens.push(Token { comments: std::mem::take(&mut comments), position, kind, text, meaning });
                continue;
            }
            let column = source[..start].chars().rev().take_while(|&character| character != '\n').count();
            let line = text.trim_end_matches([' ', '\t']);
            let goes_on = position == Line::Next && column == last_column;
            match comments.last_mut().filter(|last| goes_on && last.position == Line::Same) {
                Some(last) => last.lines.push(line),
                None => comments.push(Comment { position, lines: vec![line] }),
            }
            last_column = column;
        }
        Self(tokens)
    }

    /// Each token and each line of a comment, with whether it continues the documentation of the line before.
    fn spelled(&self) -> impl Iterator<Item = (&'a str, bool)> {
        self.0.iter().enumerate().flat_map(|(index, token)| {
            let continues = self.0[..index].last().is_some_and(|last| last.kind == Kind::Documentation)
                && token.kind == Kind::Documentation
                && token.position == Line::Next;
            let lines = token.comments.iter().flat_map(|comment| &comment.lines);
            lines.map(|&line| (line, false)).chain([(token.text, continues)])
        })
    }

    /// Whether the two differ only in white space that means nothing.
    pub fn is_same_as(&self, other: &Tokens<'_>) -> bool {
        self.spelled().eq(other.spelled())
    }
}
