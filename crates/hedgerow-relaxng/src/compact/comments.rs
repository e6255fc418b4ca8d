//! Gives each comment to the construct that it stands before, or on whose line it stands.

use std::collections::{BTreeMap, VecDeque};

use hedgerow_grammar::schema::{NameClassKind, Node, PatternKind, Visit};

pub(super) struct Comments<'a> {
    source: &'a str,
    /// Each with its offset. Comments on adjacent lines of their own are one.
    waiting: VecDeque<(u32, String)>,
}

impl<'a> Comments<'a> {
    pub fn new(source: &'a str, lines: BTreeMap<u32, &str>) -> Self {
        let mut waiting = VecDeque::<(u32, String)>::new();
        // Where the next line starts, if the last comment stood alone on its own.
        let mut joinable_end = None;
        for (offset, line) in lines {
            let line_start = source[..offset as usize].rfind('\n').map_or(0, |newline| newline + 1);
            let is_alone = source[line_start..offset as usize].trim().is_empty();
            let text = super::lex::restore_line_ends(line.strip_prefix(' ').unwrap_or(line).trim_end());
            match waiting.back_mut() {
                Some(previous) if is_alone && joinable_end == Some(line_start) => previous.1.extend(["\n", &text]),
                _ => waiting.push_back((offset, text)),
            }
            joinable_end =
                source[offset as usize..].find('\n').filter(|_| is_alone).map(|length| offset as usize + length + 1);
        }
        Self { source, waiting }
    }

    /// Takes the comments that start before the offset.
    pub fn before(&mut self, offset: u32) -> Vec<String> {
        let count = self.waiting.partition_point(|comment| comment.0 < offset);
        self.waiting.drain(..count).map(|comment| comment.1).collect()
    }

    /// Gives the construct, and all inside it, their comments. The walk goes in the order of the text.
    pub fn attach(&mut self, visit: &mut Visit<'_>) {
        if self.waiting.is_empty() {
            return;
        }
        let span = visit.parts().0;
        // An operator starts where its first operand does, which is the better owner.
        let is_operator = match visit {
            Visit::Pattern(Node { kind: PatternKind::Grammar(members), .. }) => {
                members.first().is_some_and(|first| first.span.start <= span.start)
            }
            Visit::Pattern(Node { kind: PatternKind::Join(..), .. })
            | Visit::NameClass(Node { kind: NameClassKind::Choice(_), .. }) => true,
            _ => false,
        };
        let leading = if is_operator { Vec::new() } else { self.before(span.start) };
        let mut children = visit.children();
        children.iter_mut().for_each(|child| self.attach(child));
        // What is left inside the construct comes after its last child.
        let mut trailing = self.before(span.end);
        if let Some(last) = children.last_mut().filter(|_| !trailing.is_empty()) {
            last.parts().1.get_or_insert_default().trailing.append(&mut trailing);
        }
        let on_same_line = |offset: u32| {
            self.source[span.end as usize..offset as usize].chars().all(|between| " \t,|&".contains(between))
        };
        if self.waiting.front().is_some_and(|comment| on_same_line(comment.0)) {
            trailing.extend(self.waiting.pop_front().map(|comment| comment.1));
        }
        if !leading.is_empty() || !trailing.is_empty() {
            let annotations = visit.parts().1.get_or_insert_default();
            annotations.comments.extend(leading);
            annotations.trailing.extend(trailing);
        }
    }
}
