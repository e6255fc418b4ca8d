//! The comments and the documentation around a statement, and inside it.

use hedgerow_grammar::Annotations;
use hedgerow_xml::Node;

/// What a line says after its marker, if it starts with that.
fn after_marker<'a>(marker: &str, line: &'a str) -> Option<&'a str> {
    line.trim().strip_prefix(marker).map(|text| text.strip_prefix(' ').unwrap_or(text))
}

/// Those on lines of their own in a gap between statements, without the first line of the gap if that ends a statement.
pub(super) fn leading(gap: &str, is_file_start: bool) -> Annotations {
    let lines = |marker: &str| {
        let own = gap.split('\n').skip(usize::from(!is_file_start));
        let own = own.filter(|line| line.trim_start().starts_with("##") == (marker == "##"));
        let texts: Vec<_> = own.filter_map(|line| after_marker(marker, line)).collect();
        (!texts.is_empty()).then(|| texts.join("\n"))
    };
    let documentation = lines("##").map(|text| Annotations::documentation_of(vec![Node::Text(text)]));
    Annotations {
        comments: Vec::from_iter(lines("#")),
        elements: Vec::from_iter(documentation),
        ..Annotations::default()
    }
}

/// The comments inside a statement. A model has no place for them, so they are about the whole.
pub(super) fn inside(mut statement: &str, past_string: impl Fn(&str) -> Option<&str>) -> Vec<String> {
    let mut comments = Vec::new();
    while let Some(at) = statement.find(['#', '"']) {
        let (line, rest) = statement[at..].split_once('\n').unwrap_or((&statement[at..], ""));
        comments.extend(after_marker("#", line).map(String::from));
        statement = if line.starts_with('#') { rest } else { past_string(&statement[at..]).unwrap_or(rest) };
    }
    comments
}

/// The comment that ends the line, given the text after a statement.
pub(super) fn trailing(rest: &str) -> Option<String> {
    let rest = rest.trim_start_matches(|character: char| character.is_whitespace() && character != '\n');
    rest.starts_with('#').then(|| after_marker("#", rest.lines().next()?).map(String::from))?
}

/// The comments in the gap that ends the file. With nothing to describe, documentation is one too.
pub(super) fn last(gap: &str) -> Option<String> {
    let lines = gap.split('\n').skip(1).filter_map(|line| after_marker("##", line).or(after_marker("#", line)));
    let lines: Vec<_> = lines.collect();
    (!lines.is_empty()).then(|| lines.join("\n"))
}
