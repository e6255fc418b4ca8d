//! Escaping URIs (F&O 7.4.10 to 7.4.12) and resolving them (RFC 3986, section 5.2).

use percent_encoding::{AsciiSet, CONTROLS, NON_ALPHANUMERIC, utf8_percent_encode};

use crate::Error;
use crate::error::quoted;

/// `fn:encode-for-uri`
pub fn encode_for_uri(text: &str) -> String {
    const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'_').remove(b'.').remove(b'~');
    utf8_percent_encode(text, ESCAPED).to_string()
}

/// `fn:iri-to-uri`
pub fn iri_to_uri(text: &str) -> String {
    const BRACKETS: AsciiSet = CONTROLS.add(b'<').add(b'>').add(b'{').add(b'}');
    const ESCAPED: &AsciiSet = &BRACKETS.add(b' ').add(b'"').add(b'|').add(b'\\').add(b'^').add(b'`');
    utf8_percent_encode(text, ESCAPED).to_string()
}

/// `fn:escape-html-uri`
pub fn escape_html_uri(text: &str) -> String {
    utf8_percent_encode(text, CONTROLS).to_string()
}

/// The parts of a URI reference, each with its delimiters, and empty if it is absent.
struct Parts<'a> {
    scheme: &'a str,
    authority: &'a str,
    path: &'a str,
    query: &'a str,
    fragment: &'a str,
}

impl<'a> Parts<'a> {
    fn of(text: &'a str) -> Result<Self, Error> {
        let before = |text: &'a str, mark: char| text.split_at(text.find(mark).unwrap_or(text.len()));
        let (rest, fragment) = before(text, '#');
        let (rest, query) = before(rest, '?');
        let (scheme, rest) = rest.split_at(before(rest, '/').0.find(':').map_or(0, |colon| colon + 1));
        let (authority, path) = rest.split_at(rest.strip_prefix("//").map_or(0, |host| 2 + before(host, '/').0.len()));
        let is_scheme = scheme.starts_with(|first: char| first.is_ascii_alphabetic())
            && scheme.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"+-.:".contains(&byte));
        let is_escape = |after: &str| after.bytes().take(2).filter(u8::is_ascii_hexdigit).count() == 2;
        if (!scheme.is_empty() && !is_scheme)
            || fragment.matches('#').count() > 1
            || !text.split('%').skip(1).all(is_escape)
        {
            return Err(Error::new("FORG0002", format!("{} is not a URI", quoted(text))));
        }
        Ok(Self { scheme, authority, path, query, fragment })
    }
}

fn without_dot_segments(path: &str) -> String {
    let (root, relative) = path.split_at(usize::from(path.starts_with('/')));
    let mut kept = Vec::new();
    for segment in relative.split('/') {
        match segment {
            "." => {}
            ".." => drop(kept.pop()),
            _ => kept.push(segment),
        }
    }
    // A path that ends in dots names a folder.
    kept.extend(matches!(relative.rsplit('/').next(), Some("." | "..")).then_some(""));
    format!("{root}{}", kept.join("/"))
}

/// `fn:resolve-uri`
pub fn resolve_uri(relative: &str, base: &str) -> Result<String, Error> {
    let Parts { scheme, authority, path, query, fragment } = Parts::of(relative)?;
    if !scheme.is_empty() {
        return Ok(relative.into());
    }
    let from = Parts::of(base)?;
    if from.scheme.is_empty() {
        let message =
            format!("{} cannot be resolved against {}, which is not absolute", quoted(relative), quoted(base));
        return Err(Error::new("FORG0002", message));
    }
    let (authority, path, query) = match (authority, path) {
        ("", "") => (from.authority, from.path.into(), if query.is_empty() { from.query } else { query }),
        ("", _) if path.starts_with('/') => (from.authority, without_dot_segments(path), query),
        ("", _) => {
            let root = if from.authority.is_empty() { "" } else { "/" };
            let folder = from.path.rfind('/').map_or(root, |last| &from.path[..=last]);
            (from.authority, without_dot_segments(&format!("{folder}{path}")), query)
        }
        _ => (authority, without_dot_segments(path), query),
    };
    Ok([from.scheme, authority, &path, query, fragment].concat())
}

#[cfg(test)]
mod tests {
    use super::{encode_for_uri, escape_html_uri, iri_to_uri, resolve_uri};

    #[test]
    fn each_function_escapes_its_own_characters() {
        assert_eq!(encode_for_uri("é /~%"), "%C3%A9%20%2F~%25");
        assert_eq!(iri_to_uri("é /~%"), "%C3%A9%20/~%");
        assert_eq!(escape_html_uri("é /~%"), "%C3%A9 /~%");
    }

    #[test]
    fn references_are_resolved() {
        for (relative, absolute) in [
            ("g:h", "g:h"),
            ("//g", "http://g"),
            ("?y", "http://a/b/c/d?y"),
            ("#s", "http://a/b/c/d?q#s"),
            ("./g/.", "http://a/b/c/g/"),
            ("..", "http://a/b/"),
            ("../../../g", "http://a/g"),
            ("/./g?y/../x", "http://a/g?y/../x"),
        ] {
            assert_eq!(resolve_uri(relative, "http://a/b/c/d?q").unwrap(), absolute);
        }
        for (relative, base) in [(":", "http://a/"), ("a", "b"), ("%g", "http://a/")] {
            assert_eq!(resolve_uri(relative, base).unwrap_err().code, "FORG0002");
        }
    }
}
