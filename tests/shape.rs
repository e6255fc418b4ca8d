//! The shape of the source: which files may import from which.

mod imports;
mod tokens;

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::path::Path;

use crate::support::project;
use imports::{Imports, Sources, imports};

/// The files of the library whose root is in this folder.
fn sources(root: &Path) -> Sources {
    let mut sources = Sources::new();
    let mut pending = vec![root.to_owned()];
    while let Some(path) = pending.pop() {
        if path.is_dir() {
            pending.extend(path.read_dir().unwrap().map(|entry| entry.unwrap().path()));
        } else if path.extension().is_some_and(|extension| extension == "rs") && path != root.join("main.rs") {
            let name = path.strip_prefix(root).unwrap().to_string_lossy().replace('\\', "/");
            sources.insert(name, std::fs::read_to_string(&path).unwrap());
        }
    }
    sources
}

/// A shortest way from the file back to itself, which is named at both ends.
fn circle_through<'a>(imports: &'a Imports, start: &'a str) -> Option<Vec<&'a str>> {
    let mut seen = BTreeSet::new();
    let mut ways = VecDeque::from([vec![start]]);
    while let Some(way) = ways.pop_front() {
        for next in imports[way[way.len() - 1]].iter().filter(|&next| seen.insert(next)) {
            let longer = [&way[..], &[next.as_str()]].concat();
            if next == start {
                return Some(longer);
            }
            ways.push_back(longer);
        }
    }
    None
}

/// Enough circles to show each file that is in one.
fn circles(sources: &Sources) -> Vec<String> {
    let imports = imports(sources);
    let mut found: Vec<Vec<&str>> = Vec::new();
    for file in imports.keys() {
        if !found.iter().flatten().any(|shown| shown == file) {
            found.extend(circle_through(&imports, file));
        }
    }
    found.iter().map(|circle| circle.join(" -> ")).collect()
}

fn folder(file: &str) -> Option<&str> {
    file.split_once('/').map(|(folder, _)| folder)
}

fn format_folders(sources: &Sources) -> BTreeSet<&str> {
    let has_format = |text: &str| tokens::tokens(text).windows(2).any(|pair| pair == ["Format", "for"]);
    sources.iter().filter(|(_, text)| has_format(text)).filter_map(|(file, _)| folder(file)).collect()
}

/// The imports from a format's folder by files that should not know of it.
fn trespasses(sources: &Sources) -> Vec<String> {
    let formats = format_folders(sources);
    let mut found = Vec::new();
    for (file, targets) in imports(sources).iter().filter(|(file, _)| *file != "table.rs") {
        let is_foreign =
            |target: &&String| folder(target).is_some_and(|home| formats.contains(home) && Some(home) != folder(file));
        found.extend(targets.iter().filter(is_foreign).map(|target| format!("{file} -> {target}")));
    }
    found
}

#[test]
fn no_files_import_each_other_in_a_circle() {
    let roots: Vec<_> = project("crates").read_dir().unwrap().map(|entry| entry.unwrap().path().join("src")).collect();
    assert!(roots.iter().any(|root| root.ends_with("hedgerow/src")));
    let found: BTreeMap<_, _> =
        roots.iter().map(|root| (root, circles(&sources(root)))).filter(|(_, circles)| !circles.is_empty()).collect();
    assert!(found.is_empty(), "circles of imports: {found:#?}");
}

#[test]
fn only_the_table_knows_the_formats() {
    let sources = sources(&project("crates/hedgerow-syntax/src"));
    let formats = format_folders(&sources);
    assert!(
        formats.is_superset(&["dsd", "dtd", "relaxcore", "relaxng", "rtg", "trex", "xduce", "xsd"].into()),
        "formats found: {formats:?}"
    );
    let found = trespasses(&sources);
    assert!(found.is_empty(), "imports from a format's folder: {found:#?}");
}

fn made_up(files: &[(&str, &str)]) -> Sources {
    files.iter().map(|&(name, text)| (name.into(), text.into())).collect()
}

#[test]
fn a_circle_is_found_however_it_is_written() {
    let circles_with = |last: &str| {
        circles(&made_up(&[
            ("lib.rs", "mod a; mod b; pub use a::A;"),
            ("a.rs", "use crate::b::{self, B}; pub struct A(B);"),
            ("b/mod.rs", "mod c; pub struct B(c::C);"),
            ("b/c.rs", last),
        ]))
    };
    for closing in [
        "use crate::A;",
        "use super::super::{a::{A as Other}};",
        "use crate::a::*;",
        "use crate::a; fn f<'x>() { g('\"'); println!(\"{}\", a::A); }",
    ] {
        assert_eq!(circles_with(closing), ["a.rs -> b/mod.rs -> b/c.rs -> a.rs"], "{closing}");
    }
    for harmless in [
        "// use crate::A;",
        "/* crate::A */ const S: &str = \"\\\" crate::A\";",
        "const S: &str = r#\"\" crate::A\"#;",
        "pub(in crate::b) struct C;",
        "#[cfg(test)] mod tests { use crate::A; }",
    ] {
        assert_eq!(circles_with(harmless), [""; 0], "{harmless}");
    }
}

#[test]
fn an_import_from_another_format_is_found() {
    let sources = made_up(&[
        ("lib.rs", "mod one; mod two; mod table; mod shared;"),
        ("one/mod.rs", "impl Format for One {}"),
        ("two/mod.rs", "use crate::one::One; use crate::shared::Help; impl Format for Two {}"),
        ("table.rs", "use crate::{one::One, two::Two};"),
        ("shared.rs", "use crate::one::One;"),
    ]);
    assert_eq!(trespasses(&sources), ["shared.rs -> one/mod.rs", "two/mod.rs -> one/mod.rs"]);
}
