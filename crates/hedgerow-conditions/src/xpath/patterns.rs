//! XSD's patterns as the regular expressions of XPath's `matches`, and back.

use super::workarounds;

/// The pattern for any string. A `.` would not match a line break.
pub(super) const ANYTHING: &str = r"[\s\S]*";

/// An XSD pattern as an expression for `matches`, which needs anchors. `None` if a validator would misread it.
pub(super) fn anchored(pattern: &str) -> Option<String> {
    // In XSD these two are ordinary characters.
    respelled(pattern, &['^', '$']).map(|body| format!("^({body})$"))
}

/// The same for a processor that follows the specification, whose classes and escapes are those of XSD.
pub(super) fn anchored_as_written(pattern: &str) -> String {
    let mut body = String::new();
    let mut depth = 0_usize;
    let mut characters = pattern.chars();
    while let Some(character) = characters.next() {
        match character {
            '\\' => body.extend([character].into_iter().chain(characters.next())),
            '^' | '$' if depth == 0 => body.extend(['\\', character]),
            _ => {
                depth = (depth + usize::from(character == '[')).saturating_sub(usize::from(character == ']'));
                body.push(character);
            }
        }
    }
    format!("^({body})$")
}

/// An expression for `matches` in a spelling that Xerces reads rightly, if it has one.
pub fn regex_for_xerces(expression: &str) -> Option<String> {
    respelled(expression, &[])
}

/// Outside a class, the `ordinary` characters are escaped.
fn respelled(pattern: &str, ordinary: &[char]) -> Option<String> {
    let mut out = String::new();
    let mut depth = 0_usize;
    let mut characters = pattern.chars();
    while let Some(character) = characters.next() {
        match character {
            '\\' => {
                let letter = characters.next()?;
                match letter {
                    'w' if depth == 0 => out.push_str(workarounds::WORD_CHARACTER),
                    _ => out.push_str(&workarounds::escape(letter, characters.as_str())?),
                }
            }
            _ if depth == 0 && ordinary.contains(&character) => out.extend(['\\', character]),
            _ if depth > 0 && workarounds::is_misread_in_a_class(character, characters.as_str()) => return None,
            _ => {
                depth = (depth + usize::from(character == '[')).saturating_sub(usize::from(character == ']'));
                out.push(character);
            }
        }
    }
    Some(out)
}

/// The expression for a string with [`workarounds::END_MARK`] after it. `None` unless it has one branch, which ends in `$`.
pub fn with_end_mark(expression: &str) -> Option<String> {
    let [(_, [_, true])] = branches(expression)?[..] else { return None };
    Some(format!("{}{}$", expression.strip_suffix('$')?, workarounds::END_MARK))
}

/// The reverse of [`with_end_mark`].
pub(super) fn without_end_mark(expression: &str) -> Option<String> {
    let plain = format!("{}$", expression.strip_suffix('$')?.strip_suffix(workarounds::END_MARK)?);
    with_end_mark(&plain).map(|_| plain)
}

/// The XSD pattern for the strings in which `matches` finds the expression. `None` for a back-reference, or an anchor
/// that is not at an end of a top-level branch.
pub(super) fn as_xsd_pattern(expression: &str) -> Option<String> {
    let open = |is_anchored| if is_anchored { "" } else { ANYTHING };
    let branches = branches(expression)?.into_iter();
    Some(itertools::join(branches.map(|(branch, [start, end])| format!("{}{branch}{}", open(start), open(end))), "|"))
}

/// The top-level branches as XSD patterns, each with whether it is anchored at its start and at its end.
fn branches(expression: &str) -> Option<Vec<(String, [bool; 2])>> {
    let mut branches = vec![String::new()];
    let mut anchors = vec![[false; 2]];
    let mut classes = 0_usize;
    let mut groups = 0_usize;
    let mut characters = expression.chars().peekable();
    while let Some(character) = characters.next() {
        let branch = branches.last_mut()?;
        let ends_branch = matches!(characters.peek(), None | Some('|'));
        match character {
            '\\' => match characters.next()? {
                '$' => branch.push('$'),
                '0'..='9' => return None,
                other => branch.extend(['\\', other]),
            },
            '[' | ']' => {
                classes = if character == '[' { classes + 1 } else { classes.checked_sub(1)? };
                branch.push(character);
            }
            _ if classes > 0 => branch.push(character),
            '^' if groups == 0 && branch.is_empty() => anchors.last_mut()?[0] = true,
            '$' if groups == 0 && ends_branch => anchors.last_mut()?[1] = true,
            '^' | '$' => return None,
            '|' if groups == 0 => {
                branches.push(String::new());
                anchors.push([false; 2]);
            }
            _ => {
                groups = (groups + usize::from(character == '(')).checked_sub(usize::from(character == ')'))?;
                branch.push(character);
            }
        }
    }
    Some(branches.into_iter().zip(anchors).collect())
}

/// The letters and digits that the pattern starts with, if there are any, and what follows them.
pub(super) fn first_word(pattern: &str) -> Option<(&str, &str)> {
    let end = pattern.find(|character: char| !character.is_alphanumeric()).unwrap_or(pattern.len());
    Some(pattern.split_at(end)).filter(|parts| !parts.0.is_empty())
}

/// The pattern for just this text.
pub(super) fn escaped(text: &str) -> String {
    let escape = |character| r"\|.?*+(){}-[]^".contains(character).then_some('\\').into_iter().chain([character]);
    text.chars().flat_map(escape).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn anchors_are_added_and_taken_off() {
        assert_eq!(anchored(r"$\d+|[$^]").unwrap(), r"^(\$\p{Nd}+|[$^])$");
        assert_eq!(as_xsd_pattern(r"^(\$a|[$^])$").unwrap(), r"($a|[$^])");
        assert_eq!(as_xsd_pattern("^a|b").unwrap(), r"a[\s\S]*|[\s\S]*b[\s\S]*");
        assert_eq!((anchored(r"\i\c*"), anchored("[a-z-[b]]"), as_xsd_pattern(r"(a)\1")), (None, None, None));
    }

    #[test]
    fn only_an_end_that_all_matches_reach_is_marked() {
        assert_eq!(with_end_mark("^(a|b)$").unwrap(), "^(a|b)#$");
        assert_eq!(without_end_mark("^(a|b)#$").unwrap(), "^(a|b)$");
        assert_eq!([with_end_mark("a|b$"), with_end_mark(r"a\$"), without_end_mark("a|#$")], [None, None, None]);
    }
}
