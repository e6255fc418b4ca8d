//! OASIS XML Catalogs 1.1, read when they are first needed, and searched in the order of its section 7.

mod entries;

use std::cmp::Reverse;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use hedgerow_grammar::{Diagnostic, FileId, OrderedMap, Span};
use hedgerow_xml::Document;
use hedgerow_xml::dtd::NoLoader;
use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::resolver::{MOST_FILES, Resolver};
use super::uri;
use entries::{Action, CATALOG, Catalog, Subject, normal_public, normal_uri, public_id_in_urn};

/// What refers to a file.
#[derive(Clone, Copy)]
pub(super) enum Reference<'a> {
    /// An `href` or a `schemaLocation`.
    Uri(&'a str),
    /// A system identifier, and perhaps a public one.
    Entity(&'a str, Option<&'a str>),
}

/// The identifiers to look for, in the order in which they count.
type Query = Vec<(Subject, String)>;

impl<'a> Reference<'a> {
    pub fn href(self) -> &'a str {
        let (Reference::Uri(href) | Reference::Entity(href, _)) = self;
        href
    }

    /// The specification's own query, and then the other kind: catalogs often list a file as only one of the two.
    fn queries(self) -> [Query; 2] {
        let (public, subjects) = match self {
            Reference::Uri(_) => (None, [Subject::Uri, Subject::System]),
            Reference::Entity(_, public) => (public, [Subject::System, Subject::Uri]),
        };
        // A `urn:publicid:` name is no location, but a public identifier in disguise.
        let wrapped = public_id_in_urn(self.href());
        let location = |subject| wrapped.is_none().then(|| (subject, normal_uri(self.href())));
        let public =
            public.map(|public| public_id_in_urn(public).unwrap_or_else(|| normal_public(public))).or(wrapped.clone());
        let first = location(subjects[0]).into_iter().chain(public.map(|public| (Subject::Public, public)));
        [first.collect(), Vec::from_iter(location(subjects[1]))]
    }
}

/// The catalog files that have been read, by their paths.
#[derive(Default)]
pub(super) struct Catalogs(OrderedMap<PathBuf, Rc<Catalog>>);

impl Catalogs {
    pub fn paths(&self) -> impl Iterator<Item = &PathBuf> {
        self.0.keys()
    }

    pub fn load(&mut self, resolver: &dyn Resolver, path: &Path) -> Result<(), Diagnostic> {
        if self.0.contains_key(path) {
            return Ok(());
        }
        let problem =
            |why: String| Diagnostic::new(Span::NONE, format!("cannot read the catalog `{}`: {why}", path.display()));
        let bytes = resolver.read(path).map_err(|error| problem(error.to_string()))?;
        let text = hedgerow_xml::decode(&bytes, None)
            .map_err(|(error, _)| problem(error.to_string()).with_xml_advice(error.advice()))?;
        let root = Document::parse(&text, FileId::MAIN, &mut NoLoader)
            .map_err(|error| problem(format!("line {}: {error}", error.position.line)).with_xml_advice(error.advice))?
            .root;
        if !root.name.is(CATALOG, "catalog") {
            return Err(problem(format!("its root is not `catalog` in the namespace {CATALOG}")));
        }
        self.0.insert(path.into(), Rc::new(Catalog::new(&root)));
        Ok(())
    }

    /// The local file to which these catalogs map the reference.
    pub fn resolve(&mut self, resolver: &dyn Resolver, catalogs: &[PathBuf], wanted: Reference<'_>) -> Option<PathBuf> {
        wanted.queries().into_iter().find_map(|query| self.search(resolver, catalogs, query))
    }

    fn search(&mut self, resolver: &dyn Resolver, catalogs: &[PathBuf], mut query: Query) -> Option<PathBuf> {
        // A stack, so that a catalog's `nextCatalog` entries come before the catalogs that follow it.
        let mut pending = catalogs.iter().rev().cloned().collect_vec();
        let mut seen = FxHashSet::default();
        while let Some(path) = pending.pop() {
            // Catalogs may name each other in a circle, so each is searched once, or again if delegation has shortened
            // the query. As the specification asks, one that cannot be read is passed over.
            if seen.len() >= MOST_FILES
                || !seen.insert((path.clone(), query.len()))
                || self.load(resolver, &path).is_err()
            {
                continue;
            }
            let catalog = &self.0[&path];
            let local = |href: &str| uri::local_paths(href, &path).into_iter().next();
            let matching = query.iter().find_map(|(subject, id)| {
                let entries = catalog.entries.iter().filter(|entry| entry.subject == *subject && entry.matches(id));
                let entries = entries.filter(|entry| !entry.needs_no_system_id || query.len() == 1);
                // Of several entries with one action, that with the longest key wins.
                let entries = entries.sorted_by_key(|entry| (entry.action, Reverse(entry.key.len()))).collect_vec();
                Some((*entries.first()?, entries, id.clone()))
            });
            match matching {
                None => pending.extend(catalog.next.iter().rev().filter_map(|next| local(next))),
                // Only the delegates count from here on, and they get only the identifier that matched.
                Some((best, delegates, id)) if best.action == Action::Delegate => {
                    pending = delegates.iter().rev().filter_map(|entry| local(&entry.target)).collect();
                    query = vec![(best.subject, id)];
                }
                Some((best, _, id)) if best.action == Action::Rewrite => {
                    return local(&format!("{}{}", best.target, &id[best.key.len()..]));
                }
                Some((best, ..)) => return local(&best.target),
            }
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use std::io;

    use super::*;

    /// The entries of `main.cat` and of `other.cat`.
    struct Two<'a>(&'a str, &'a str);

    impl Resolver for Two<'_> {
        fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
            let entries = match path.to_str() {
                Some("main.cat") => self.0,
                Some("other.cat") => self.1,
                _ => return Err(io::ErrorKind::NotFound.into()),
            };
            Ok(format!("<catalog xmlns='{CATALOG}'>{entries}</catalog>").into())
        }
    }

    const SYSTEM: &str = "<system systemId='s:/a/b c' uri='system'/>";
    const PUBLIC: &str = "<public publicId=' -//A//B  C' uri='public'/>";
    const URI: &str = "<uri name='s:/a/b%20c' uri='uri'/>";
    const SUFFIX: &str = "<systemSuffix systemIdSuffix='c' uri='suffix'/>";
    const DELEGATE: &str = "<delegateSystem systemIdStartString='s:' catalog='other.cat'/>";
    const NEXT: &str = "<nextCatalog catalog='absent.cat'/><nextCatalog catalog='other.cat'/>";
    const ENTITY: Reference<'_> = Reference::Entity("s:/a/b c", Some("-//A//B C"));

    fn found(main: &[&str], other: &str, wanted: Reference<'_>) -> String {
        let path = Catalogs::default().resolve(&Two(&main.concat(), other), &["main.cat".into()], wanted);
        path.unwrap_or_default().to_string_lossy().replace('\\', "/")
    }

    #[test]
    fn entries_count_in_the_order_of_the_specification() {
        let rewrite =
            |start, prefix| format!("<rewriteSystem systemIdStartString='{start}' rewritePrefix='{prefix}'/>");
        let short = rewrite("s:/", ".");
        let long = rewrite("s:/a/", "long/");
        for (main, other, file) in [
            (&[PUBLIC, URI, &short, SYSTEM][..], "", "system"),
            (&[SUFFIX, &short], "", "a/b c"),
            (&[&short, &long], "", "long/b c"),
            (&[DELEGATE, SUFFIX], SYSTEM, "suffix"),
            (&[PUBLIC, DELEGATE], SYSTEM, "system"),
            (&[PUBLIC, DELEGATE, NEXT], PUBLIC, ""),
            (&[NEXT, PUBLIC], SYSTEM, "public"),
            (&[NEXT, URI], SYSTEM, "system"),
            (&[URI], "", "uri"),
            (&[NEXT], "<nextCatalog catalog='main.cat'/>", ""),
            (&["<group xml:base='x/y/..'>", SYSTEM, "</group>"], "", "x/system"),
        ] {
            assert_eq!(found(main, other, ENTITY), file, "{main:?}");
        }
        assert_eq!(found(&[SYSTEM, URI], "", Reference::Uri("s:/a/b c")), "uri");
    }

    #[test]
    fn a_public_identifier_can_give_way_or_come_as_a_urn() {
        let yielding = ["<group prefer='system'>", PUBLIC, "</group>"];
        assert_eq!(found(&yielding, "", ENTITY), "");
        assert_eq!(found(&yielding, "", Reference::Entity("urn:publicid:-:A:B+C", None)), "public");
        assert_eq!(found(&[PUBLIC], "", Reference::Uri("urn:publicid:-:A:B+C")), "public");
    }
}
