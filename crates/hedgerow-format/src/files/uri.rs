//! URI references, as far as they name local files.

use std::path::{Component, Path, PathBuf};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

/// The scheme, if the reference has one. A single letter is a drive.
fn scheme(href: &str) -> Option<&str> {
    let (scheme, _) = href.split_once(':')?;
    (scheme.len() > 1 && scheme.chars().all(|character| character.is_ascii_alphanumeric() || "+-.".contains(character)))
        .then_some(scheme)
}

/// Resolves `href` against `base`, which may be relative itself: `a/b.xml` and `c.xml` give `a/c.xml`.
pub fn join(base: &str, href: &str) -> String {
    // A last step of `.` or `..` names a folder.
    let end = if matches!(href.rsplit('/').next(), Some("." | "..")) { "/" } else { "" };
    if scheme(href).is_some() || href.starts_with('/') {
        format!("{href}{end}")
    } else {
        format!("{}{href}{end}", &base[..base.rfind('/').map_or(0, |slash| slash + 1)])
    }
}

/// A file name as a URI reference.
pub fn escape(name: &str) -> String {
    const RESERVED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'.').remove(b'-').remove(b'_').remove(b'~');
    utf8_percent_encode(name, RESERVED).to_string()
}

/// The folder `to` as seen from the folder `from`, as a URI reference that is empty or ends in `/`. `None` is the
/// current folder.
pub fn relative_folder(from: Option<&Path>, to: Option<&Path>) -> String {
    let [from, to] = [from, to].map(|folder| normalize(folder.unwrap_or(Path::new(""))));
    let step = |component| match component {
        Component::RootDir => "/".into(),
        other => escape(&other.as_os_str().to_string_lossy()) + "/",
    };
    pathdiff::diff_paths(&to, from).unwrap_or(to).components().map(step).collect()
}

/// The path without `.`, and without `..` where a name precedes it.
pub fn normalize(path: &Path) -> PathBuf {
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

/// The path of a `file:` URL, still escaped. `None` for any other, and for a file on another machine.
fn file_path(url: &str) -> Option<&str> {
    let rest = &url[scheme(url).filter(|scheme| scheme.eq_ignore_ascii_case("file"))?.len() + 1..];
    let path = match rest.strip_prefix("//").map(|rest| rest.strip_prefix("localhost").unwrap_or(rest)) {
        Some(path) if !path.starts_with('/') => return None,
        path => path.unwrap_or(rest),
    };
    // `file:///C:/a` names `C:/a`, without the first slash.
    let has_drive = path.starts_with('/') && path.get(2..4) == Some(":/");
    Some(if has_drive { &path[1..] } else { path })
}

/// The local file that a `file:` URL names by an absolute path.
pub fn path_of_url(url: &str) -> Option<PathBuf> {
    let path = file_path(url).filter(|_| url["file:".len()..].starts_with('/'))?;
    Some(percent_decode_str(path).decode_utf8_lossy().into_owned().into())
}

/// The files that a reference in the file `base` may mean: with its escapes decoded, then as written, then with its
/// backslashes read as slashes. There are none if it is a remote URL.
pub(super) fn local_paths(href: &str, base: &Path) -> Vec<PathBuf> {
    let Some(path) = file_path(href).or(scheme(href).is_none().then_some(href)) else { return Vec::new() };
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
    // `//host/share` is on another machine, and Windows would reach for it over the network.
    spellings.into_iter().filter(|spelling| !spelling.starts_with("//")).map(beside).collect()
}
