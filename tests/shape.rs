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

#[test]
fn no_files_import_each_other_in_a_circle() {
    let roots: Vec<_> = project("crates").read_dir().unwrap().map(|entry| entry.unwrap().path().join("src")).collect();
    assert!(roots.iter().any(|root| root.ends_with("hedgerow/src")));
    let found: BTreeMap<_, _> =
        roots.iter().map(|root| (root, circles(&sources(root)))).filter(|(_, circles)| !circles.is_empty()).collect();
    assert!(found.is_empty(), "circles of imports: {found:#?}");
}

/// The compiler keeps a crate from naming what its manifest does not list, so it is enough to check the manifests.
#[test]
fn only_the_top_crate_depends_on_a_family_of_syntaxes() {
    let families = ["dtd", "legacy", "relaxng", "schematron", "xsd"].map(|name| format!("hedgerow-{name}"));
    let crates = project("crates").read_dir().unwrap().map(|entry| entry.unwrap().path()).filter(|path| path.is_dir());
    for folder in crates {
        let manifest = std::fs::read_to_string(folder.join("Cargo.toml")).unwrap();
        let is_dependency = |family: &&String| manifest.lines().any(|line| line.starts_with(*family));
        let expected = if folder.ends_with("hedgerow") { families.len() } else { 0 };
        assert_eq!(families.iter().filter(is_dependency).count(), expected, "{}", folder.display());
    }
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
