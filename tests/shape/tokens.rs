//! Just enough of Rust's lexical syntax to find paths, also inside macros.

fn is_word(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

/// The length of the comment or literal at the front, if there is one.
fn opaque_length(text: &str) -> Option<usize> {
    let through = |from: usize, end: &str| text[from..].find(end).map_or(text.len(), |at| from + at + end.len());
    let unprefixed = text.strip_prefix(['b', 'c']).unwrap_or(text);
    if let Some(raw) = unprefixed.strip_prefix('r')
        && let Some(body) = raw.trim_start_matches('#').strip_prefix('"')
    {
        let hashes = &raw[..raw.len() - body.len() - 1];
        return Some(through(text.len() - body.len(), &format!("\"{hashes}")));
    }
    let mut characters = text.char_indices();
    match (characters.next()?.1, characters.clone().next()?.1) {
        ('/', '/') => Some(through(2, "\n")),
        ('/', '*') => Some(through(2, "*/")),
        ('\'', '\\') => Some(through(3, "'")),
        // Without the second quote it is a lifetime.
        ('\'', _) => characters.nth(1).filter(|&(_, closer)| closer == '\'').map(|(at, _)| at + 1),
        ('"', _) => loop {
            match characters.next()? {
                (at, '"') => return Some(at + 1),
                (_, '\\') => _ = characters.next(),
                _ => {}
            }
        },
        _ => None,
    }
}

/// The string literals, with their quotes.
pub fn strings(mut text: &str) -> Vec<&str> {
    let mut found = Vec::new();
    while let Some(first) = text.chars().next() {
        // A word is skipped whole, so that its last `r` does not seem to open a raw string.
        let word_length = text.find(|character| !is_word(character)).unwrap_or(text.len());
        let (token, rest) = text.split_at(opaque_length(text).unwrap_or(word_length.max(first.len_utf8())));
        if !token.starts_with('/') && token.ends_with(['"', '#']) && token.contains('"') {
            found.push(token);
        }
        text = rest;
    }
    found
}

/// The words and signs, without comments, literals and items that are only for tests.
pub fn tokens(mut text: &str) -> Vec<&str> {
    const TEST_ONLY: [&str; 7] = ["#", "[", "cfg", "(", "test", ")", "]"];
    let mut tokens = Vec::new();
    // Inside an item for tests, how many brackets are open.
    let mut test_depth = None;
    while let Some(first) = text.chars().next() {
        if let Some(length) = opaque_length(text).or(first.is_whitespace().then_some(first.len_utf8())) {
            text = &text[length..];
            continue;
        }
        let word_length = text.find(|character| !is_word(character)).unwrap_or(text.len());
        let length = if text.starts_with("::") { 2 } else { word_length.max(first.len_utf8()) };
        let (token, rest) = text.split_at(length);
        text = rest;
        match (test_depth, token) {
            (None, _) => tokens.push(token),
            (Some(0), ";") | (Some(0 | 1), "}") => test_depth = None,
            (Some(depth), "{" | "[" | "(") => test_depth = Some(depth + 1),
            (Some(depth), "}" | "]" | ")") => test_depth = Some(depth - 1),
            _ => {}
        }
        if tokens.ends_with(&TEST_ONLY) {
            tokens.truncate(tokens.len() - TEST_ONLY.len());
            test_depth = Some(0);
        }
    }
    tokens
}

pub fn is_name(token: &str) -> bool {
    token.starts_with(is_word)
}
