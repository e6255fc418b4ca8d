//! Gives each comment to the construct that it is about.
//!
//! ```text
//! # Before a construct: about that, here the definition.
//! size =
//!   attribute size { # After an opening brace or `=`: about what opens there, here the attribute.
//!     "small"        # At the end of a line: about what ends there,
//!                    # also where it goes on in the same column.
//!     | "large"
//!     # Before a closing bracket or the end of the file: it stays below what comes last.
//!   }
//! # Right under a definition, with a blank line before the next one: about the one above.
//! ```

use std::collections::{BTreeMap, VecDeque};

use hedgerow_grammar::schema::{NameClassKind, Node, Pattern, PatternKind, Visit};
use hedgerow_grammar::{Annotations, Span};

use super::lex::comment_text;

/// A comment, with those on the next lines that continue it.
struct Comment {
    start: u32,
    /// Where its last line ends.
    end: u32,
    text: String,
    /// The character before it on its line, if it does not stand alone.
    after: Option<char>,
}

pub(super) struct Comments<'a> {
    source: &'a str,
    waiting: VecDeque<Comment>,
}

/// The constructs around one.
#[derive(Clone, Copy)]
struct Around {
    parent_end: u32,
    /// The innermost definition or other member of a grammar.
    member: Span,
}

/// Whether the construct starts where its first operand does, with no token of its own.
fn is_operator(visit: &Visit<'_>) -> bool {
    matches!(
        visit,
        Visit::Pattern(Node { kind: PatternKind::Join(..), .. })
            | Visit::NameClass(Node { kind: NameClassKind::Choice(_), .. })
    )
}

/// How many operators are nested at the start of this one. Each has a parenthesis before the place where all start.
fn nested_at_start(visit: &mut Visit<'_>) -> usize {
    let first = visit.children().into_iter().next();
    first.filter(is_operator).map_or(0, |mut first| 1 + nested_at_start(&mut first))
}

impl<'a> Comments<'a> {
    pub fn new(source: &'a str, lines: BTreeMap<u32, &str>) -> Self {
        let mut waiting = VecDeque::<Comment>::new();
        let mut last_column = 0;
        for (start, line) in lines {
            let (before, rest) = source.split_at(start as usize);
            let line_start = before.rfind('\n').map_or(0, |newline| newline + 1);
            let after = before[line_start..].trim_end().chars().next_back();
            let column = before[line_start..].chars().count();
            let end = start + rest.find('\n').unwrap_or(rest.len()) as u32;
            let continues = |previous: &Comment| {
                let is_next_line = previous.end as usize + 1 == line_start;
                after.is_none() && is_next_line && (previous.after.is_none() || column == last_column)
            };
            match waiting.back_mut().filter(|previous| continues(previous)) {
                Some(previous) => {
                    previous.text.extend(["\n", &comment_text(line)]);
                    previous.end = end;
                }
                None => waiting.push_back(Comment { start, end, text: comment_text(line), after }),
            }
            last_column = column;
        }
        Self { source, waiting }
    }

    /// Takes comments for as long as they pass the test.
    fn take_while(&mut self, test: impl Fn(&Comment) -> bool) -> Vec<String> {
        let count = self.waiting.iter().take_while(|comment| test(comment)).count();
        self.waiting.drain(..count).map(|comment| comment.text).collect()
    }

    /// Takes the comments that start before the offset.
    pub fn before(&mut self, offset: u32) -> Vec<String> {
        self.take_while(|comment| comment.start < offset)
    }

    /// Takes the comment that ends the line, if only blanks and these signs stand between the offset and it.
    pub fn ending_line_after(&mut self, offset: u32, signs: &[char]) -> Vec<String> {
        let source = self.source;
        self.take_while(|comment| {
            let mut between = source[offset as usize..comment.start as usize].chars();
            comment.after.is_some() && between.all(|one| matches!(one, ' ' | '\t') || signs.contains(&one))
        })
    }

    /// Where the first token after the offset starts, and its first character.
    fn next_token(&self, offset: u32) -> (u32, Option<char>) {
        let mut rest = self.source[offset as usize..].trim_start();
        while rest.starts_with('#') && !rest.starts_with("##") {
            rest = rest[rest.find('\n').unwrap_or(rest.len())..].trim_start();
        }
        ((self.source.len() - rest.len()) as u32, rest.chars().next())
    }

    /// Takes the comments after a construct that ends at the offset, also past the parentheses that it stands in.
    fn take_following(&mut self, mut end: u32, around: Around, own: &mut Annotations) {
        let member = self.source.get(around.member.start as usize..around.member.end as usize);
        loop {
            let (next, sign) = self.next_token(end);
            // A comment after a definition of one line is about all of that, and so is any below a definition.
            let ends_member = end == around.member.end;
            if !(ends_member && member.is_some_and(|text| !text.contains('\n'))) {
                own.trailing.extend(self.ending_line_after(end, &[',', '|', '&']));
            }
            if !ends_member && matches!(sign, Some(')' | '}')) {
                own.below.extend(self.before(next));
            }
            if sign != Some(')') || next >= around.parent_end {
                return;
            }
            end = next + 1;
        }
    }

    /// Takes the comment right under a member that ends at the offset, if a blank line parts it from the next one.
    fn under_member(&mut self, end: u32) -> Vec<String> {
        let source = self.source;
        let (next, sign) = self.next_token(end);
        self.take_while(|comment| {
            let is_under = || source[end as usize..comment.start as usize].matches('\n').count() == 1;
            let is_apart = || source[comment.end as usize..].lines().nth(1).is_some_and(|line| line.trim().is_empty());
            sign.is_some() && comment.start < next && is_under() && is_apart()
        })
    }

    /// Takes the comments before the parenthesis that an operator stands in. Later ones are about its first operand.
    fn before_parenthesis(&mut self, operator: &mut Visit<'_>, start: u32) -> Vec<String> {
        if self.waiting.front().is_none_or(|comment| comment.start >= start) {
            return Vec::new();
        }
        let (source, nested) = (self.source, nested_at_start(operator));
        self.take_while(|comment| {
            let lines = source.get(comment.end as usize..start as usize).unwrap_or_default().lines();
            let code = lines.map(|line| line.split('#').next().unwrap_or_default());
            code.flat_map(|line| line.matches('(')).nth(nested).is_some()
        })
    }

    /// Gives out all comments that are left. Those that end the file go below the whole.
    pub fn attach_all(mut self, body: &mut Pattern) {
        let around = Around { parent_end: u32::MAX, member: Span { start: 0, end: u32::MAX, ..body.span } };
        match &mut body.kind {
            // A file that is a list of definitions starts where the first does, which is the better owner.
            PatternKind::Grammar(members)
                if members.first().is_some_and(|first| first.span.start <= body.span.start) =>
            {
                members.iter_mut().for_each(|member| self.attach(&mut Visit::Component(member), around));
            }
            _ => self.attach(&mut Visit::Pattern(body), around),
        }
        body.annotations_mut().below.extend(self.before(u32::MAX));
    }

    /// Gives the construct, and all inside it, their comments. The walk goes in the order of the text.
    fn attach(&mut self, visit: &mut Visit<'_>, around: Around) {
        let Some(first) = self.waiting.front() else { return };
        let span @ Span { start, end, .. } = visit.parts().0;
        let is_member = matches!(visit, Visit::Component(_));
        // No comment beyond the token that follows a member is about anything in it.
        if is_member && first.start > self.next_token(end).0 {
            return;
        }
        let has_tokens = !is_operator(visit);
        let mut leading = if has_tokens { self.before(start) } else { self.before_parenthesis(visit, start) };
        let inside = Around { parent_end: end, member: if is_member { span } else { around.member } };
        for mut child in visit.children() {
            if has_tokens {
                let child_start = child.parts().0.start;
                let follows_opening = |comment: &Comment| matches!(comment.after, Some('{' | '='));
                leading.extend(self.take_while(|comment| comment.start < child_start && follows_opening(comment)));
            }
            self.attach(&mut child, inside);
        }
        // What is left inside has no part to be about.
        leading.extend(self.before(end));
        let mut own = Annotations { comments: leading, ..Annotations::default() };
        self.take_following(end, around, &mut own);
        if is_member {
            own.below.extend(self.under_member(end));
        }
        if own.has_comments() {
            visit.parts().1.get_or_insert_default().absorb(own);
        }
    }
}
