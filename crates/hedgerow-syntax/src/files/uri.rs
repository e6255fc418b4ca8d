//! URI references, as far as they name local files.

use std::path::{Component, Path, PathBuf};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

/// The scheme, if the reference has one. A single letter is a drive.
fn scheme(href: &str) -> Option<&str> {
    let (scheme, _) = href.split_once(':')?;
    (scheme.len() > 1 && scheme.chars().all(|character| character.is_ascii_alphanumeric() || "+-.".contains(character)))
        .then_some(scheme)
}

/// The reference as seen from where `base` is seen.
pub(crate) fn join(base: &str, href: &str) -> String {
    if scheme(href).is_some() || href.starts_with('/') {
        href.into()
    } else {
        format!("{}{href}", &base[..base.rfind('/').map_or(0, |slash| slash + 1)])
    }
}

/// A file name as a URI reference.
pub(crate) fn escape(name: &str) -> String {
    const RESERVED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'.').remove(b'-').remove(b'_').remove(b'~');
    utf8_percent_encode(name, RESERVED).to_string()
}

/// The path without `.`, and without `..` where a name precedes it.
pub(super) fn normalize(path: &Path) -> PathBuf {
    let mut normal = PathBuf::new();
    for component in path.components() {
        match (component, normal.components().next_back()) {
            (Component::CurDir, _) => {}
            (Component::ParentDir, Some(Component::Normal(_))) => _ = normal.pop(),
            _ => normal.push(component),
        }
    }
    normal
}

/// The files that a reference may mean: with its escapes decoded, then as written. None if it is a remote URL.
pub(super) fn local_paths(href: &str, base: &Path) -> Vec<PathBuf> {
    let path = match scheme(href) {
        None => href,
        Some(scheme) if scheme.eq_ignore_ascii_case("file") => {
            let rest = &href[5..];
            match rest.strip_prefix("//").map(|rest| rest.strip_prefix("localhost").unwrap_or(rest)) {
                Some(path) if !path.starts_with('/') => return Vec::new(),
                Some(path) if path.get(2..3) == Some(":") => &path[1..],
                path => path.unwrap_or(rest),
            }
        }
        Some(_) => return Vec::new(),
    };
    let mut spellings =
        vec![percent_decode_str(path).decode_utf8_lossy().into_owned(), path.into(), path.replace('\\', "/")];
    spellings.dedup();
    let beside = |spelling: String| {
        if spelling.is_empty() {
            base.into()
        } else {
            normalize(&base.parent().unwrap_or(Path::new("")).join(spelling))
        }
    };
    spellings.into_iter().filter(|spelling| !spelling.starts_with("//")).map(beside).collect()
}
